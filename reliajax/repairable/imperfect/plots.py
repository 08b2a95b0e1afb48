"""The profile likelihood of q over its whole range, where any second peak can be seen."""

from typing import Any

import numpy as np
from scipy.special import chdtri

from reliajax.arrays import float64
from reliajax.inference.intervals.ridge import highest
from reliajax.plotting import DATA, FIT, Axes, axes, draw_band, literal
from reliajax.results.display import rounded

_POINTS = 81


@float64
def plot_q(fit: Any, ax: Axes | None, level: float) -> Axes:
    top, target, best = fit.maximum, fit.target("q"), fit.params["q"]
    lower, upper = fit.interval("q", level=level, method="profile")
    q = np.unique(np.r_[np.sin(np.linspace(0, np.pi / 2, _POINTS)) ** 2, np.linspace(lower, upper, 21), best])
    with np.errstate(all="ignore"):
        psi, starts = np.maximum(np.log(q), target.floor), np.repeat(top.z[:, None], len(q), axis=1)
        height = np.exp(
            np.minimum(highest(top, target, psi, np.zeros(len(q), dtype=int), starts).loglik - top.loglik, 0)
        )
    ax, bounds = axes(ax), f"{100 * level:g}% profile bounds: {rounded(lower)} to {rounded(upper)}"
    ax.plot(q, height, color=FIT, gid="fit", label="Profile likelihood")
    draw_band(ax, q, 0, np.where((lower <= q) & (q <= upper), height, np.nan), bounds)
    ax.axhline(np.exp(-chdtri(1, 1 - level) / 2), color="0.45", linestyle="--", linewidth=0.9)
    ax.plot(best, 1, "o", color=DATA, markersize=4, clip_on=False, label=f"Estimate: {rounded(best)}")
    ax.set(xlabel="q (0 is as good as new, and 1 as bad as old)", xlim=(-0.01, 1.01))
    ax.set(ylabel="Likelihood relative to its maximum", ylim=(0, 1.25), yticks=np.linspace(0, 1, 6))
    ax.set_title(literal(fit.stated_model.name), fontsize="medium")
    ax.legend(fontsize="small")
    return ax
