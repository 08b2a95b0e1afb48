"""What a printout, a ranking, the command line and the report ask of a fit. A subject's fit fills these in."""

from typing import Any

from reliajax.cautions import Caution
from reliajax.names import Listed
from .content import Plot, Section

IF_RIGHT = "What follows holds only if the model is right, so do not rely on it."


def qualified(failed: list[str], sentences: list[str]) -> list[str]:
    """No conclusion stands alone on a model that failed a check."""
    return [*failed, IF_RIGHT, *sentences] if failed else sentences


class Findings(Listed):
    """`level` and `method` are those of the bounds, and `at` gives the conditions for a fit with a formula."""

    heading = "Maximum likelihood"  # of its report
    prints_key_figures = False  # whether the parameters mean so little that the key figures are always printed
    shares_axes = False  # whether its plot takes a label, and can be drawn over another's
    unlisted = (
        "shares_axes heading prints_key_figures remarks cautions ranking_note ranking_caveat conclusions "
        "key_figures test_sections report_plots record likelihood_of"
    )

    def remarks(self) -> list[str]:
        """What the estimates show, for under their table."""
        return []

    def cautions(self) -> list[Caution]:
        """What to know before trusting them."""
        return []

    def likelihood_of(self) -> str:
        """In words, what its likelihood is of, if a rival's could be of something else in the same data."""
        return ""

    def ranking_note(self) -> str:
        """Why this fit is no true rival in a ranking, if it is only a simpler model's over again."""
        return ""

    def ranking_caveat(self) -> str:
        """What to know if this fit comes first."""
        return ""

    def conclusions(self, level: float, method: str) -> list[str]:
        """The sentences of its verdict, if the model is right."""
        return []

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        """Answers besides the parameters: each frame, with a name for each of its rows."""
        return []

    def test_sections(self, level: float, method: str) -> list[Section]:
        """Tables of the tests that are always worth making."""
        return []

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        """`band` has the options of their bands."""
        return []

    def record(self, level: float, method: str) -> dict[str, Any]:
        """The keys that its JSON has beyond those of every fit."""
        return {}
