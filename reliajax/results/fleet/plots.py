"""The worst groups with their bounds, and two fleets against each other."""

from typing import Any, cast

import numpy as np

from reliajax import plotting
from reliajax.checks import check_whole
from reliajax.plotting import Axes
from reliajax.plotting.log_axis import log_axis
from reliajax.results.display import group_name, shortened

_LONGEST_NAME = 30


def _is_wide(values: Any) -> bool:
    return bool(len(values) and values.min() > 0 and values.max() > 10 * values.min())


def plot_worst(answer: Any, groups: Any, label: str, ax: Axes | None, worst: int, low_is_bad: bool) -> Axes:
    check_whole("worst", worst, 1)
    if len(answer) != len(groups):
        raise ValueError("The plot needs one row for each group. Ask for one value, under one set of conditions.")
    known = answer[answer["estimate"].notna()]
    if not len(known):
        raise ValueError("No group has an estimate to plot. The fleet's table has the reasons.")
    shown = known.sort_values(["upper" if low_is_bad else "lower", "estimate"], ascending=low_is_bad).head(worst)
    is_new, ax, place = ax is None, plotting.axes(ax), np.arange(len(shown))
    if is_new:
        cast(Any, ax.figure).set_figheight(max(2.4, 1.4 + 0.22 * len(shown)))
    estimate, lower, upper = (shown[name].to_numpy() for name in ("estimate", "lower", "upper"))
    median = known["estimate"].median()
    values = np.r_[estimate, lower, upper, median]
    values, finite = values[np.isfinite(values)], np.r_[estimate, median][np.isfinite(np.r_[estimate, median])]
    if len(finite) and finite.min() > 0 and _is_wide(values[values > 0]):
        log_axis(ax, "x")
        # One group that says next to nothing must not squeeze the rest.
        values = values[(values > finite.min() / 100) & (values < finite.max() * 100)]
    ax.update_datalim([(value, 0) for value in values])
    ax.autoscale_view()
    ends, title = ax.get_xlim(), answer.columns.name or ""
    ax.hlines(place, np.clip(lower, *ends), np.clip(upper, *ends), color=plotting.FIT, label=f"{title} bounds".strip())
    ax.plot(estimate, place, "o", color=plotting.FIT, markersize=5)
    if np.isfinite(median):
        ax.axvline(median, color="0.35", linestyle=":", label="Median of all groups")
    names = ["".join(filter(str.isprintable, group_name(name))) for name in shown.index]
    ax.set_yticks(place, [plotting.literal(shortened(each, _LONGEST_NAME)) for each in names])
    ax.set(xlim=ends, ylim=(len(shown) - 0.4, -0.6), xlabel=plotting.literal(label))
    ax.set_ylabel(plotting.literal(" / ".join(str(name) for name in groups.names if name is not None)))
    ax.set_title(f"The worst {len(shown)} of {len(groups):,} groups", fontsize="medium")
    ax.figure.legend(loc="outside lower center", ncols=2, frameon=False) if is_new else ax.legend(fontsize="small")
    return ax


def plot_against(table: Any, ax: Any) -> list[Any]:
    """A panel for each parameter: each later fleet's estimates against the first's."""
    import matplotlib.pyplot as plt

    names, (first, *others) = (table.index.unique(level) for level in ("parameter", "result"))
    # Pooled groups have parameters that separate fits lack.
    names = [name for name in names if len(table.xs(name, level="parameter").index.unique("result")) > len(others)]
    if ax is None:
        ax = plt.subplots(1, len(names), figsize=(3.6 * len(names), 3.6), layout="constrained")[1]
    if len(panels := list(np.ravel(ax))) != len(names):
        raise ValueError(f"Give one axes for each of the {len(names)} parameters, or leave ax out.")
    for panel, name in zip(map(plotting.axes, panels), names, strict=True):
        own = table["estimate"].xs(name, level="parameter")
        across = own.xs(first, level="result").to_numpy()
        for at, other in enumerate(others):
            panel.plot(across, own.xs(other, level="result"), ".", alpha=0.5, color=plotting.colour(panel, at))
        finite = own[np.isfinite(own)]
        panel.plot([finite.min(), finite.max()], [finite.min(), finite.max()], ":", color="0.35")
        if _is_wide(finite):
            panel.set(xscale="log", yscale="log")
        panel.set(
            title=plotting.literal(name), xlabel=plotting.literal(first), ylabel=plotting.literal(", ".join(others))
        )
    return panels
