"""A rank regression's points and line, on probability paper."""

from typing import Any

import numpy as np

from reliajax.life.nonparametric.positions import distinguishable
from reliajax.plotting import Axes, add_legend, axes, colour, literal, time_label
from .drawing import show_percents, widen
from .paper import paper_of, paper_on


def plot_ranks(line: Any, ax: Axes | None, label: Any, color: Any, ranks: str) -> Axes:
    ax = axes(ax)
    fresh, before = paper_on(ax) is None, {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    paper, color = paper_on(ax) or paper_of(line.life), color or colour(ax)
    paper.rule(ax)
    points = line.points[line.points["time"] > 0] if paper.log_time else line.points
    ages, percent = points["time"].to_numpy(), points["percent failed"].to_numpy()
    low, high = ages[0], line.data.time[line.data.count > 0].max()
    if paper.log_time:
        margin = (high / low) ** 0.08 if high > low else 2.0
        view = np.geomspace(low / margin, high * margin, 200)
    else:
        margin = 0.08 * ((high - low) or high)
        view = np.linspace(max(low - margin, 0.0), high + margin, 200)
    kept = distinguishable(np.log(ages) if paper.log_time else ages, paper.height(percent))
    ax.plot(view, 100 * (1 - line.reliability(view)["estimate"]), color=color, gid="fit", label=literal(label))
    marks = {"color": color, "markersize": 6 if len(kept) < 100 else 2.5, "fillstyle": "none", "zorder": 4}
    ax.plot(ages[kept], percent[kept], "s", gid="data", label=f"Data ({ranks})", **marks)
    ax.set(**{"xlim": view[[0, -1]], "ylim": (1, 50)} if fresh else before)
    widen(ax, "x", view[0], view[-1], fresh)
    show_percents(ax, paper, percent, fresh)
    ax.set_xlabel(time_label(line.data))
    ax.set_title(f"{line.data.units():,.0f} units, {line.data.failures():,.0f} failed", fontsize="medium")
    add_legend(ax)
    return ax
