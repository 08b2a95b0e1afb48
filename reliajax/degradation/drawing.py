"""Readings as lines, a unit each. Units under the same conditions share a colour."""

from typing import Any

import numpy as np

from reliajax import plotting
from reliajax.arrays import Array

MOST_UNITS = 200


def shown_units(units: int) -> Array:
    return np.unique(np.linspace(0, units - 1, min(units, MOST_UNITS)).round().astype(int))


def draw_readings(ax: plotting.Axes, data: Any, colours: Array | None = None, *, joined: bool = True) -> None:
    """`colours` has one for each unit."""
    from matplotlib.collections import LineCollection

    order, codes = data.order, data.fields["unit"]
    units = len(order.first)
    shown = np.arange(units) if units == len(data) else shown_units(units)
    rows = order.rows[np.isin(codes[order.rows], shown)]
    colours = np.full(units, plotting.DATA) if colours is None else colours
    name = f"Readings ({len(shown)} of {units:,} units)" if len(shown) < units else "Readings"
    ax.scatter(data.time[rows], data.value[rows], s=7, c=colours[codes[rows]], linewidths=0, zorder=3)
    ax.plot([], [], ".", color=plotting.DATA, label=name)
    if joined and units < len(data):
        lines = np.split(np.c_[data.time[rows], data.value[rows]], np.flatnonzero(np.diff(codes[rows])) + 1)
        ax.add_collection(LineCollection(lines, colors=colours[shown], linewidths=0.6, alpha=0.5))
    ax.set(xlabel=plotting.time_label(data), ylabel=plotting.literal(data.value_name))


def plot_readings(data: Any, ax: plotting.Axes | None) -> plotting.Axes:
    draw_readings(ax := plotting.axes(ax), data)
    ax.legend(fontsize="small")
    return ax
