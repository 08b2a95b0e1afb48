"""Probability paper: axes on which a family's distributions are straight lines.

The vertical axis stays in percent failed, so a user can add to a plot in the units that it shows.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator
from scipy.special import expit, gammainc, gammaincinv, logit, ndtr, ndtri

from reliajax import distributions as families
from reliajax.arrays import Array
from reliajax.checks import check_choice
from reliajax.plotting import Axes
from reliajax.plotting.log_axis import log_axis, tick_text

# In order of preference, for as long as there is room.
_TICKS = (
    10, 1, 50, 90, 99, *(10.0**-power for power in range(1, 13)), 99.9, 99.99, 99.999, 99.9999, 5, 20, 2, 70, 30, 95,
    *(digit * 10.0**-power for digit in (5, 2) for power in range(1, 13)), 80, 40, 60, 3,
    *(3 * 10.0**-power for power in range(1, 13)), 98,
)  # fmt: skip


def _hazard(share: Array) -> Array:
    return -np.log1p(-share)


def _from_hazard(hazard: Array) -> Array:
    return -np.expm1(-hazard)


def _log_hazard(share: Array) -> Array:
    return np.log(_hazard(share))


def _from_log_hazard(height: Array) -> Array:
    return _from_hazard(np.exp(height))


def _log_gamma(shape: float, share: Array) -> Array:
    return np.log(np.maximum(gammaincinv(shape, share), 1e-300))


def _from_log_gamma(shape: float, height: Array) -> Array:
    return gammainc(shape, np.exp(height))


class Paper(NamedTuple):
    name: str
    log_time: bool
    forward: Callable[[Array], Array]  # from the share failed to the height
    backward: Callable[[Array], Array]

    def height(self, percent: Array) -> Array:
        return self.forward(np.clip(np.asarray(percent) / 100, 1e-100, 1 - 1e-15))

    def percent(self, height: Array) -> Array:
        with np.errstate(over="ignore"):
            return 100 * self.backward(np.asarray(height))

    def rule(self, ax: Axes) -> None:
        """Give the axes this paper's scales."""
        if self.log_time:
            log_axis(ax, "x")
        else:
            ax.set_xscale("linear")
        ax.set_yscale("function", functions=(self.height, self.percent))
        ax.yaxis.set_major_locator(_PercentTicks(self))
        ax.yaxis.set_minor_locator(NullLocator())
        ax.yaxis.set_major_formatter(FuncFormatter(tick_text))
        ax.set_ylabel(f"Percent failed ({self.name} paper)")


class _PercentTicks(Locator):
    """Round percentages that do not crowd each other, at any zoom."""

    axis: Axis

    def __init__(self, paper: Paper) -> None:
        self.paper = paper

    def __call__(self) -> Array:
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Array:
        low, high = sorted((vmin, vmax))
        room = 1.1 / max(self.axis.get_tick_space(), 4) * np.ptp(self.paper.height([low, high]))
        ticks: list[float] = []
        for tick in (tick for tick in _TICKS if low <= tick <= high):
            if (np.abs(self.paper.height(ticks) - self.paper.height(tick)) > 0.8 * room).all():
                ticks.append(tick)
        even = len(ticks) < 4 or (self.paper.forward is _hazard and high < 70)
        return MaxNLocator(6).tick_values(low, high) if even else sorted(ticks)


PAPERS = {
    "weibull": Paper("Weibull", True, _log_hazard, _from_log_hazard),
    "lognormal": Paper("lognormal", True, ndtri, ndtr),
    "loglogistic": Paper("log-logistic", True, logit, expit),
    "exponential": Paper("exponential", False, _hazard, _from_hazard),
    "normal": Paper("normal", False, ndtri, ndtr),
    "smallestextremevalue": Paper("extreme-value", False, _log_hazard, _from_log_hazard),
}
_OWN = {
    families.LogNormal: "lognormal",
    families.LogNormal3: "lognormal",
    families.BirnbaumSaunders: "lognormal",
    families.InverseGaussian: "lognormal",
    families.LogLogistic: "loglogistic",
    families.Exponential: "exponential",
    families.Normal: "normal",
    families.SmallestExtremeValue: "smallestextremevalue",
}


def paper_on(ax: Axes) -> Paper | None:
    """The paper that an earlier plot left on these axes."""
    ticks = ax.yaxis.get_major_locator()
    return ticks.paper if isinstance(ticks, _PercentTicks) else None


def paper_named(name: str) -> Paper:
    check_choice("paper", str(name).lower(), tuple(PAPERS))
    return PAPERS[name.lower()]


def paper_of(life: Any) -> Paper:
    """The life's own paper, or that of its parts. Any other life goes on Weibull paper."""
    if isinstance(life, families.Gamma):
        shape = float(np.ravel(life.params["shape"])[0])
        both = (functools.partial(function, shape) for function in (_log_gamma, _from_log_gamma))
        return Paper(f"gamma, shape {shape:.3g}", True, *both)
    if isinstance(life, families.Family):
        return PAPERS[next((name for family, name in _OWN.items() if isinstance(life, family)), "weibull")]
    import jax

    parts = jax.tree.leaves(life, is_leaf=lambda part: isinstance(part, families.Family))
    papers = {paper_of(part) for part in parts if isinstance(part, families.Family)}
    # A plateau or a bend on exponential paper is squeezed against the axis.
    own = papers.pop() if len(papers) == 1 else None
    return own if own and own.forward is not _hazard else PAPERS["weibull"]
