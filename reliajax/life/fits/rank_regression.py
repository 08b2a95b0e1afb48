"""Least squares on a probability plot, for matching the figures of tools that use it."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import betaincinv

from reliajax.arrays import Array, float64
from reliajax.checks import check_choice
from reliajax.distributions import Exponential, Family, LogLogistic, LogNormal, Normal, SmallestExtremeValue, Weibull
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import compiled
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import read_life
from reliajax.life.decisions.as_assumed import AsAssumed
from reliajax.life.likelihood import quantities
from reliajax.life.likelihood.simulation import age_kernel, hazard_kernel, through_rows
from reliajax.plotting import Axes
from reliajax.results.guesses.comparison import PointEstimate
from reliajax.tables.faults import Faults

if TYPE_CHECKING:
    import pandas as pd


_MOST_FAILURES = 5_000_000
_RANKS = {"exact": "exact median ranks", "benard": "Benard's ranks"}
# In each, the age or its log is location + spread · height, where the height depends only on the share failed.
_FAMILIES = (Weibull, LogNormal, LogLogistic, Exponential, Normal, SmallestExtremeValue)


def _params(family: type[Family], location: float, spread: float) -> dict[str, Array]:
    if family is Exponential:
        return {"scale": spread}
    return (
        {"mu": location, "sigma": spread}
        if "mu" in family.parameters
        else {"scale": np.exp(location), "shape": 1 / spread}
    )


def _on_paper(family: type[Family], ages: Array) -> Array:
    return ages if family is Exponential or family.earliest_age < 0 else np.log(ages)


def _mean(life: Family) -> Array:
    return life.mean


def adjusted_ranks(data: LifeData) -> tuple[Array, Array]:
    """Each failure's age, and Johnson's rank of it among all the units. At one age, failures come first."""
    data = data.take(np.lexsort((~data.failed, data.time)))
    failures = np.where(data.failed, data.count, 0).astype(int)
    left = np.cumsum(data.count[::-1])[::-1]
    at_risk = np.repeat(left + np.cumsum(failures) - failures, failures) - np.arange(failures.sum())
    # Each failure takes 1 / (at risk + 1) of the ranks that remain.
    return np.repeat(data.time, failures), (data.units() + 1) * -np.expm1(-np.cumsum(np.log1p(1 / at_risk)))


class RankRegression(AsAssumed, PointEstimate):
    """The outcome of `rj.rank_regression`. It has estimates and no bounds.

    Attributes:
        params: the estimates by name.
        points: for each failure, its time, its rank and the percent failed at which it is plotted.
        correlation: of those points on the family's paper.
    """

    unlisted = "life"

    def __init__(self, family: type[Family], data: LifeData, on: str, ranks: str) -> None:
        import pandas as pd

        self.data, self.model_name, self.title = data, family.__name__, f"{family.__name__}: {family.formula}"
        self.inference, self._ranks = f"rank regression on {on.upper()}", _RANKS[ranks]
        (time, rank), units = adjusted_ranks(data), data.units()
        share = betaincinv(rank, units - rank + 1, 0.5) if ranks == "exact" else (rank - 0.3) / (units + 0.4)
        self.points = pd.DataFrame({"time": time, "rank": rank, "percent failed": 100 * share})
        standard = family(**_params(family, 0.0, 1.0))
        x, y = _on_paper(family, time), _on_paper(family, through_rows(age_kernel, standard, 0, -np.log1p(-share)))
        # The exponential's line passes through the origin.
        x_mean, y_mean = (0.0, 0.0) if family is Exponential else (x.mean(), y.mean())
        across, up = x - x_mean, y - y_mean
        spread = across @ up / (up @ up) if on == "x" else across @ across / (across @ up)
        self.params: dict[str, Array] = {
            name: float(value) for name, value in _params(family, x_mean - spread * y_mean, spread).items()
        }
        self.correlation = float(np.corrcoef(x, y)[0, 1]) if np.ptp(x) else np.nan
        self.life = family(**self.params)

    def _frame(self, values: Array, index: Any, name: str | None = None) -> "pd.DataFrame":
        import pandas as pd

        from reliajax.results.frames import Answered

        frame = Answered({"estimate": values}, pd.Index(index, name=name))
        frame.columns.name = self.inference
        return frame

    def assumed(self) -> tuple[Family, str]:
        return self.life, "This takes the line to be the truth. To allow for the doubt about it, use rj.fit."

    def hazard(self, time: Any) -> "pd.DataFrame":
        """The failures per unit of time among the units that have reached each age."""
        found = self.asked_as_assumed("hazard", time)
        return self._frame(found["estimate"].to_numpy(), found.index, "time")

    @float64
    def b_life(self, percent: Any) -> "pd.DataFrame":
        """The age by which `percent` of the units have failed."""
        percent = quantities.percents(percent)
        return self._frame(through_rows(age_kernel, self.life, 0, -np.log1p(-percent / 100)), percent, "percent failed")

    @float64
    def reliability(self, time: Any) -> "pd.DataFrame":
        """The chance of surviving to each age."""
        time = quantities.ages(time)
        return self._frame(np.exp(-through_rows(hazard_kernel, self.life, 0, time)), time, "time")

    @float64
    def mean_life(self) -> "pd.DataFrame":
        return self._frame([float(compiled(_mean)(self.life))], ["mean life"])

    @float64
    def plot(self, ax: Axes | None = None, *, label: Any = None, color: Any = None) -> Axes:
        """The ranked failures and their line, on probability paper. `fit.plot(ax)` adds the MLE."""
        from reliajax.life.plots.ranks import plot_ranks

        return plot_ranks(self, ax, f"R{self.inference[1:]}" if label is None else label, color, self._ranks)

    def compared(self, level: float, method: str) -> tuple[Any, list[str], list[str]]:
        return self._frame(list(self.params.values()), list(self.params)), [], [f"{self._ranks}; it has no bounds."]

    def parts(self) -> tuple[list[str], Any, list[str]]:
        table = self._frame(list(self.params.values()), list(self.params))
        correlation = f", with correlation {self.correlation:.6g}" if np.isfinite(self.correlation) else ""
        notes = [
            f"Least squares through {self._ranks}{correlation}.",
            "It has no bounds, and uses only the order of the survivors' ages. rj.fit does better.",
        ]
        return [self.title, self.data.describe()], table, notes


def _check(family: type[Family], data: LifeData) -> None:
    if len(data.row_shape) != 1:
        raise DataError(f"These are {len(data)} data sets, one a row. Rank regression takes one at a time.")
    faults, real, cure = Faults(), data.count > 0, "which has no rank. Use rj.fit, which takes any life data."
    faults.check(
        real & data.failed & (data.upper > data.lower),
        lambda row: f"the failure lies between {data.lower[row]:g} and {data.upper[row]:g}, {cure}",
    )
    faults.check(real & (data.entry > 0), lambda row: f"entry is {data.entry[row]:g}: a late entry, {cure}")
    faults.check(real & (data.limit < np.inf), lambda row: f"limit is {data.limit[row]:g}: a truncated life, {cure}")
    faults.raise_first()
    if data.failures() > _MOST_FAILURES:
        raise DataError(
            f"Rank regression plots each of the {data.failures():,.0f} failures, which is too many: the limit is "
            f"{_MOST_FAILURES:,}. Use rj.fit."
        )
    ages = np.unique(np.r_[data.time[real & data.failed], [0.0] * (family is Exponential)])
    if len(ages) < 2:
        raise FitError(
            "A line needs failures at two different ages. With a known Weibull shape, rj.weibayes(data, shape=...) "
            "needs none."
        )


@float64
def rank_regression(family: Any, data: Any, *, on: str = "x", ranks: str = "exact") -> RankRegression:
    """Fit a line to the failures on probability paper. Survivors shift their ranks, by Johnson's method.

    Args:
        family: `rj.Weibull`, `LogNormal`, `LogLogistic`, `Exponential`, `Normal` or `SmallestExtremeValue`.
        data: exact failure times and survivors' ages: life data, a frame or a path.
        on: "x" makes the errors in age least, and "y" those in the share failed.
        ranks: "exact" median ranks, as in Weibull++, or "benard" for (rank - 0.3) / (units + 0.4), as in Minitab.

    Example:
        >>> line = rj.rank_regression(rj.Weibull, rj.example("generator_fans"))
    """
    if not any(family is each for each in _FAMILIES):
        names = ", ".join(each.__name__ for each in _FAMILIES)
        raise TypeError(
            f"Rank regression takes a family that is a straight line on its paper ({names}), not "
            f"{getattr(family, '__name__', type(family).__name__)}. Use rj.fit for any other model."
        )
    check_choice("on", on := str(on).lower(), ("x", "y"))
    check_choice("ranks", ranks := str(ranks).lower(), tuple(_RANKS))
    data = read_life(data, reader=family.__name__, takes_zero=family is Exponential or family.earliest_age < 0)
    _check(family, data)
    return RankRegression(family, data, on, ranks)
