"""A line for each system while it was watched, with a mark at each repair."""

import numpy as np

from reliajax.plotting import DATA, OTHER, Axes, axes, literal
from . import windows
from .histories import Histories

_MOST_SYSTEMS = 60


def age_label(data: Histories) -> str:
    label = data.time_label
    return "System age" if label.casefold() == "time" else literal(label)


def timeline(data: Histories, ax: Axes | None) -> Axes:
    own, ax, systems = ax is None, axes(ax), data.systems
    real = np.flatnonzero(systems.count > 0)
    drawn = real[np.unique(np.linspace(0, len(real) - 1, _MOST_SYSTEMS).round().astype(int))]
    place = np.full(len(systems.end), -1)
    place[drawn] = np.arange(len(drawn))
    height = place[data.fields["system"]]
    watched, repaired = (height >= 0) & ~data.event & (data.count > 0), (height >= 0) & (data.repairs > 0)
    ax.hlines(height[watched], data.entry[watched], data.time[watched], color="0.55", linewidth=1)
    ages = (data.entry + data.time) / 2 if data.grouped else data.time
    heights, ages, repairs = windows.merged(height[repaired].astype(float), ages[repaired], data.repairs[repaired])
    label = "Repairs in the interval" if data.grouped else "Repair"
    ax.plot(ages, heights, "x", color=OTHER, markersize=5, label=label, rasterized=len(ages) > 10_000)
    label = "End of interval" if data.grouped else "End of observation"
    ax.plot(data.time[watched], height[watched], "|", color=DATA, markersize=7, label=label)
    if (several := np.flatnonzero(repairs > 1)).size <= 200:
        for at in several:
            ax.annotate(f"{repairs[at]:.0f}", (ages[at], heights[at]), (3, 2), textcoords="offset points", fontsize=7)
    names = [
        literal(name) + (f" ({count:,.0f} systems)" if count > 1 else "")
        for name, count in zip(data.labels[drawn].tolist(), systems.count[drawn], strict=True)
    ]
    ax.set_yticks(np.arange(len(drawn)), names, fontsize=8 if len(drawn) > 20 else None)
    ax.grid(False, axis="y")
    label = "System" if len(drawn) == len(real) else f"System ({len(drawn)} of {len(real):,} shown)"
    ax.set(xlabel=age_label(data), ylabel=label, xlim=(0, None), ylim=(len(drawn) - 0.3, -0.7))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    if own:
        ax.figure.set(figheight=np.clip(1.6 + 0.14 * len(drawn), 2.2, 10))
    return ax
