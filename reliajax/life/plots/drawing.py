"""The marks, limits and labels that the plots of life data share."""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.life.nonparametric.positions import Positions, distinguishable
from reliajax.plotting import Axes, add_legend, literal, time_label
from .paper import Paper


def draw_points(ax: Axes, paper: Paper, data: Positions, color: Any, marker: str, label: str | None) -> Array:
    ages, percent = data.points()
    kept = distinguishable(np.log(ages) if paper.log_time else ages, paper.height(percent))
    size = 4.5 if len(kept) < 100 else 2.5
    if len(kept):
        ax.plot(ages[kept], percent[kept], marker, color=color, markersize=size, zorder=3, gid="data", label=label)
    return percent


def finish(ax: Axes, fit: Any) -> Axes:
    ax.set_xlabel(time_label(fit.data))
    used = fit.bound_data
    title = f"{used.units():,.0f} units, {used.failures():,.0f} failed"
    if fit.problem.model.covariates:
        title = f"{literal(fit.stated_model.name)}\n{title}"
    ax.set_title(title, fontsize="medium", wrap=True)
    add_legend(ax)
    return ax


def widen(ax: Axes, which: str, low: float, high: float, fresh: bool) -> None:
    """Set the limits, keeping in sight what an earlier plot drew."""
    before = (low, high) if fresh else ax.get_xlim() if which == "x" else ax.get_ylim()
    ax.set(**{f"{which}lim": (min(low, before[0]), max(high, before[1]))})


def show_percents(ax: Axes, paper: Paper, percents: Array, fresh: bool) -> None:
    low, high = paper.height([percents.min(), percents.max()])
    usual = np.ptp(paper.height([percents.min() / 2, percents.min()]))
    margin = max(0.1 * (high - low), usual)
    low, high = paper.percent([low - margin, high + margin])
    widen(ax, "y", max(low, 0.0), min(high, 100 - 1e-9), fresh)
