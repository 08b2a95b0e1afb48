"""Flags for many groups at once, with the false discovery rate controlled (Benjamini and Hochberg 1995)."""

from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array, float64
from .fleet import Fleet

if TYPE_CHECKING:
    from pandas import DataFrame


def check_fdr(fdr: float) -> None:
    if not 0 < fdr < 1:
        raise ValueError(f"fdr is {fdr}. Give a share between 0 and 1, such as 0.05.")


class Screened(Fleet):
    """A fleet of fits, each of which can be tested against a goal."""

    inference = "maximum likelihood"
    unlisted = "tested"

    def tested(self, goal: dict[str, Any]) -> tuple[Array, Array]:
        """Each group's estimate of what the goal is about, and its one-sided p-value or NaN."""
        raise NotImplementedError

    @float64
    def screen(self, *, fdr: float = 0.05, **goal: Any) -> "DataFrame":
        """Flag the groups that are worse than a goal or, with none given, that are wearing out.

        Args:
            fdr: the false discovery rate: on average, at most this share of the flags are false.
            goal: for life, `b_life=500` (with `percent=10`), or `reliability=0.9, time=500`, and `at=` with a
                formula. For repairs, `mtbf=100` (with `time=`). For any model, `above={"rate": 2}` or `below=`
                flags a parameter that is on that side.

        Returns:
            A frame with each group's estimate, one-sided pvalue, qvalue and whether it is flagged. A group with no
            p-value is never flagged, but counts among the tests.
        """
        import pandas as pd
        from scipy.stats import false_discovery_control

        from reliajax.results.frames import with_cautions

        check_fdr(fdr)
        words, (estimate, pvalue) = self.goal_of(**goal).words, self.tested(goal)
        qvalue = np.where(np.isnan(pvalue), np.nan, false_discovery_control(np.nan_to_num(pvalue, nan=1.0)))
        columns = {"estimate": estimate, "pvalue": pvalue, "qvalue": qvalue, "flagged": qvalue <= fdr}
        frame = pd.DataFrame(columns, self.group_index).rename_axis(columns=words)
        said = f"{frame['flagged'].sum():,} of {len(frame):,} groups show {words}, at a false discovery rate of"
        untested = f" {np.isnan(pvalue).sum():,} could not be tested." if np.isnan(pvalue).any() else ""
        is_doubted = np.zeros(len(self), dtype=bool)
        is_doubted[self.misfit_groups()] = True
        doubt = f"The model misses the data of {is_doubted.sum():,} groups, so do not rely on their flags."
        frame.attrs["description"] = f"{said} {100 * fdr:g}%.{untested}" + (f" {doubt}" if is_doubted.any() else "")
        lines = [f"{doubt} .cautions marks them, and check() says why."] if is_doubted.any() else []
        return with_cautions(frame, [], lines, np.where(is_doubted, "misfit", ""))
