"""A result that can be set against a later extract."""

from typing import TYPE_CHECKING, Any

from reliajax.arrays import float64
from .result import Result

if TYPE_CHECKING:
    from .frames import Changes


class Watched(Result):
    """For a model whose observed sites say what hazard their rows have run."""

    @float64
    def changes(self, later: Any, *, level: float = 0.95) -> "Changes":
        """Set a later extract of the same records against this fit, and flag what has failed more than forecast.

        Args:
            later: all the earlier records, brought up to date, and any new ones. It need not name its units.
            level: 1 less the false discovery rate.

        Returns:
            A frame with a row for each group: the new failures that were observed, those expected, a one-sided pvalue,
            its qvalue, whether it is flagged, and its status. `.new` and `.vanished` list the groups of just one.
        """
        from .changes import changes_of

        return changes_of(self, later, level)
