"""One known group with its data, and each group's separate estimate against its pooled one."""

from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax import plotting
from reliajax.plotting import Axes
from reliajax.plotting.log_axis import log_axis
from reliajax.results.fleet.plots import plot_worst
from reliajax.results.posterior.predictive import draw_curve
from reliajax.tables.rows import Rows

if TYPE_CHECKING:
    from pandas import DataFrame

_AGES = 48


def plot_group(group: Any, ax: Axes | None, at: Any, level: float) -> Axes:
    own = group.data.take(group.own_rows) if isinstance(group.data, Rows) and group.problem.model.row_wise else None
    if own is None or (curve := group.data_curve(own)) is None:
        effects = group.summary(level=level)
        ax = plot_worst(effects, effects.index, "Estimate", ax, len(effects), True)
    else:
        ax, ages = plotting.axes(ax), np.linspace(0, curve.end, _AGES + 1)[1:]
        at = {name: own[name][0] for name in group.problem.model.covariates} if at is None else at
        fitted = group.model_curve(ages, level=level, **({"at": at} if at else {}))
        draw_curve(ax, curve, 0.0, color=plotting.DATA, label="Observed")
        ax.plot(ages, fitted["estimate"], color=plotting.FIT, label="Pooled estimate")
        plotting.draw_band(ax, ages, fitted["lower"], fitted["upper"], f"{100 * level:g}% (pointwise)")
        ax.set(xlim=(0, None), xlabel=plotting.time_label(group.data), ylabel=curve.label)
        plotting.add_legend(ax)
    ax.set_title(plotting.literal(group.inference), fontsize="medium")
    return ax


def plot_pooling(separate: "DataFrame", pooled: "DataFrame", label: str, ax: Axes | None) -> Axes:
    if pooled.index.nlevels > 1:
        raise ValueError("The plot needs one row for each group. Ask under one set of conditions.")
    ax, across, up = plotting.axes(ax), separate["estimate"].to_numpy(), pooled["estimate"].to_numpy()
    known, drawn = np.isfinite(across), np.isfinite(up)
    if (np.r_[across[known], up] > 0).all():
        log_axis(ax, "x")
        log_axis(ax, "y")
    style: dict[str, Any] = {"color": plotting.FIT, "alpha": 0.6, "markersize": 4}
    ax.plot(across[known], up[known], "o", label=f"{known.sum():,} groups", **style)
    if not known.all():
        name, edge = f"{(~known).sum():,} with no separate estimate", np.full((~known).sum(), 0.98)
        style["color"] = plotting.OTHER
        ax.plot(edge, up[~known], ">", label=name, transform=ax.get_yaxis_transform(), **style)
    if drawn.any():
        ends = [up[drawn].min(), up[drawn].max()]
        ax.plot(ends, ends, ":", color="0.35", label="Equal")
    ax.set(xlabel=plotting.literal(f"{label}, each group apart"), ylabel=plotting.literal(f"{label}, pooled"))
    ax.legend(fontsize="small")
    return ax
