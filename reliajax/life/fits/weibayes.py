"""A lower bound on life when the Weibull shape is known, even with no failures at all."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import gamma, gammaincinv

from reliajax import plotting
from reliajax.arrays import Array
from reliajax.checks import check_level
from reliajax.distributions import Weibull
from reliajax.errors import DataError
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import read_life
from reliajax.life.decisions.as_assumed import AsAssumed
from reliajax.life.likelihood import quantities
from reliajax.results.content import B_LIFE, Plot, Report, Section
from reliajax.results.display import Display, rounded, unit_of_age

if TYPE_CHECKING:
    import pandas as pd


class Weibayes(AsAssumed, Display):
    """One-sided bounds from the total of age^shape, which for a known shape is a Poisson exposure.

    Attributes:
        scale: the lower confidence bound on the Weibull scale.
    """

    name, equation = "Weibayes", Weibull.formula
    unlisted = "name equation figures verdict report"

    def __init__(self, data: LifeData, shape: float, level: float) -> None:
        check_level(level)
        if not 0 < shape < np.inf:
            raise ValueError(f"shape is {shape}. Give the known Weibull shape, a positive number.")
        if "upper" in data.fields or "limit" in data.fields or len(data.row_shape) != 1:
            raise DataError(
                "Weibayes needs one data set of exact failure times and survivors' ages. For intervals or right "
                "truncation, use rj.fit(rj.Weibull, data, fixed={'shape': ...})."
            )
        self._unit, data = unit_of_age(data), data.take(data.count > 0)
        oldest = data.time.max(initial=1e-300)
        exposure = (data.count * ((data.time / oldest) ** shape - (data.entry / oldest) ** shape)).sum()
        if not exposure > 0:
            raise DataError(
                "No unit has run for any time, so there is nothing to bound the life with. Give their ages."
            )
        self.data, self.shape, self.level = data, float(shape), level
        failures = data.failures()
        self.scale = float(oldest * (exposure / gammaincinv(failures + 1, level)) ** (1 / shape))
        self._estimate = oldest * (exposure / failures) ** (1 / shape) if failures else np.inf

    def _frame(self, of_scale: Callable[[float], Array], index: Any) -> "pd.DataFrame":
        from reliajax.results.frames import Answered

        scales = {"estimate": self._estimate, "lower": self.scale, "upper": np.inf}
        frame = Answered({name: of_scale(scale) for name, scale in scales.items()}, index=index)
        frame.columns.name = f"{100 * self.level:.6g}% lower Weibayes"
        return frame

    def b_life(self, percent: Any) -> "pd.DataFrame":
        """The age by which `percent` have failed. With no failures the estimate is infinite; use `lower`."""
        import pandas as pd

        percent = quantities.percents(percent)
        factor: Array = (-np.log1p(-percent / 100)) ** (1 / self.shape)
        return self._frame(lambda scale: scale * factor, pd.Index(percent, name="percent failed"))

    def reliability(self, time: Any) -> "pd.DataFrame":
        """The chance of surviving to each age."""
        import pandas as pd

        time = quantities.ages(time)
        with np.errstate(over="ignore"):
            return self._frame(lambda scale: np.exp(-((time / scale) ** self.shape)), pd.Index(time, name="time"))

    def mean_life(self) -> "pd.DataFrame":
        return self._frame(lambda scale: scale * gamma(1 + 1 / self.shape), ["mean life"])

    def hazard(self, time: Any) -> "pd.DataFrame":
        """The failures per unit of time at each age. Its bound is the upper one."""
        import pandas as pd

        time = quantities.ages_above_zero(time)
        frame = self._frame(lambda scale: self.shape / time * (time / scale) ** self.shape, pd.Index(time, name="time"))
        frame[["lower", "upper"]] = frame[["upper", "lower"]].to_numpy()
        frame.columns.name = frame.columns.name.replace("lower", "upper")
        return frame

    def assumed(self) -> tuple[Weibull, str]:
        said = f"This takes the scale to be its {100 * self.level:g}% lower bound, and so errs on the safe side."
        return Weibull(self.scale, self.shape), said

    def parts(self) -> tuple[list[str], Any, list[str]]:
        b10 = (-np.log1p(-0.1)) ** (1 / self.shape)
        table = self._frame(lambda scale: [scale, scale * b10], ["scale", "B10 life"])
        above = [f"Weibayes: R(t) = exp(-(t/scale)^{self.shape:g})", self.data.describe()]
        return above, table, ["The bounds are only as good as the assumed shape."]

    def figures(self) -> "pd.DataFrame":
        """The scale, the shape and three B-lives, laid out as a fit's summary."""
        import pandas as pd

        lives, nothing = self.b_life([1, 10, 50]), np.nan
        lower = {"scale": self.scale} | {f"B{percent:g} life": life for percent, life in lives["lower"].items()}
        rows = [(name, nothing, nothing, bound, np.inf, lives.columns.name) for name, bound in lower.items()]
        rows.insert(1, ("shape", self.shape, 0.0, self.shape, self.shape, "fixed"))
        return (
            pd.DataFrame(rows, columns=["", "estimate", "se", "lower", "upper", "method"])
            .set_index("")
            .rename_axis(None)
        )

    def verdict(self) -> list[str]:
        return [
            "No unit has failed, so life has a lower bound but no estimate.",
            f"If the Weibull shape is {self.shape:g}, the B10 life, by which a tenth of the units fail, is above "
            f"{rounded(self.b_life(10)['lower'].iloc[0])}{self._unit} with {100 * self.level:g}% confidence.",
        ]

    def report(self, data: LifeData) -> Report:
        """`data` are those that were read, with the rows of no units too."""
        (title, _), _, cautions = self.parts()
        caption = "The lower bound on the chance that a new unit survives to each age."
        how = [
            f"{title}.",
            "With no failures the likelihood has no maximum. For a known shape, the total of age^shape is a Poisson "
            f"exposure, which gives an exact one-sided {100 * self.level:g}% bound on the scale.",
        ]
        sections = [Section("Lower bounds", [title], self.figures().drop(index="shape")[["lower", "method"]], [B_LIFE])]
        plot = Plot(caption, functools.partial(_draw_bound, self, data.time_label))
        return Report("A test with no failures", data, self.verdict(), sections, [plot], how, cautions)


def _draw_bound(bound: Weibayes, label: str, ax: plotting.Axes | None) -> None:
    ax, oldest = plotting.axes(ax), bound.data.time.max()
    ages = np.linspace(0, 2 * oldest, 200)
    lower = bound.reliability(ages)["lower"]
    ax.plot(ages, lower, color=plotting.FIT, label=f"{100 * bound.level:g}% lower bound, for shape {bound.shape:g}")
    plotting.draw_band(ax, ages, lower, 1)
    ax.axvline(oldest, color="0.35", linestyle=":", label="The oldest unit")
    ax.set(xlim=(0, 2 * oldest), xlabel=plotting.literal(label), ylabel="Reliability")
    ax.legend(loc="lower left")


def weibayes(data: Any, *, shape: float, level: float = 0.95) -> Weibayes:
    """Lower bounds on life for a known Weibull shape. They need no failures.

    The result has `.scale`, `.b_life(percent)`, `.reliability(time)` and `.mean_life()`.

    Args:
        data: life data, a frame or a path.
        shape: the Weibull shape that is taken as known.
        level: the confidence of the bounds.

    Example:
        >>> b10 = rj.weibayes(rj.LifeData([500], [0], count=[20]), shape=2).b_life(10)
    """
    return Weibayes(read_life(data, reader="Weibull"), shape, level)
