"""The mean cumulative function with a fit, and the Duane plot."""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import unasked
from reliajax.plotting import DATA, FIT, OTHER, Axes, axes, colour, draw_band, literal
from .data import windows
from .data.timeline import age_label

_MOST_POINTS = 2000


def _thinned(total: int, most: int) -> Array:
    """Positions spread evenly and also geometrically, so that log axes keep their early points."""
    if total <= most:
        return np.arange(total)
    return np.unique(np.r_[np.linspace(1, total, most // 2), np.geomspace(1, total, most // 2)].round().astype(int)) - 1


def _observed(fit: Any, level: float) -> tuple[Any, str]:
    """The data's mean cumulative function. Ages at which no system was watched take the fit's repairs."""
    frame = fit.data.mcf(level=level)
    frame = frame.iloc[_thinned(len(frame), _MOST_POINTS)].copy()
    entry, end, _ = windows.watched(fit.data)
    reached = np.r_[0, np.maximum.accumulate(end)[:-1]]
    if not (gaps := entry > reached).any():
        return frame, "Data"
    unseen = np.r_[0, np.cumsum(np.exp(fit.log_expected(reached[gaps], entry[gaps])))][
        np.searchsorted(entry[gaps], frame.index)
    ]
    frame[["estimate", "lower", "upper"]] += unseen[:, None]
    return frame, "Data, plus the fit at ages not watched"


def _draw_fit(ax: Axes, fit: Any, frame: Any, label: str) -> None:
    ax.plot(frame.index, frame["estimate"], color=FIT, label=label)
    draw_band(ax, frame.index, frame["lower"], frame["upper"], f"{frame.columns.name} bounds on the fit")
    ax.set_xlabel(age_label(fit.data))


@unasked()
def mean_repairs(fit: Any, ax: Axes | None, level: float, method: str) -> Axes:
    ax, (seen, name), systems = axes(ax), _observed(fit, level), fit.data.systems
    last = systems.end.max()
    if fit.data.grouped:
        ax.plot(seen.index, seen["estimate"], "o", color=DATA, markersize=4, label=name, zorder=3)
    else:
        ages, mean = np.r_[seen.index, last], np.r_[seen["estimate"], seen["estimate"].iloc[-1]]
        if name == "Data":
            ages, mean = np.r_[0, ages], np.r_[0, mean]
        ax.step(ages, mean, where="post", color=DATA, linewidth=1.2, label=name, zorder=3)
    if systems.count.sum() > 1:
        style: dict[str, Any] = {"color": DATA, "linewidth": 0.8, "linestyle": ":"}
        style["drawstyle"] = "default" if fit.data.grouped else "steps-post"
        ax.plot(seen.index, seen["lower"], label=f"{seen.columns.name} bounds on the data", **style)
        ax.plot(seen.index, seen["upper"], **style)
    curve = fit.expected_repairs(last * np.linspace(0, 1, 33) ** 2, level=level, method=method)
    _draw_fit(
        ax,
        fit,
        curve,
        f"{fit.stated_model.name}: " + ", ".join(f"{name} {value:.4g}" for name, value in fit.params.items()),
    )
    ax.set(ylabel="Mean cumulative repairs per system", xlim=(0, 1.02 * last), ylim=(0, None))
    ax.set_title(literal(fit.data.describe()), fontsize="medium")
    ax.legend(loc="upper left", fontsize="small")
    return ax


@unasked()
def mean_repairs_at(fit: Any, ax: Axes | None, asked: Any, level: float, method: str) -> Axes:
    """For a formula: the mean of all the systems, and the fit under each of some conditions."""
    ax, seen, last = axes(ax), fit.data.mcf(level=level), fit.data.systems.end.max()
    seen = seen.iloc[_thinned(len(seen), _MOST_POINTS)]
    ax.step(np.r_[0, seen.index], np.r_[0, seen["estimate"]], where="post", color=DATA, label="Data, all systems")
    for at, label in enumerate(asked.labels):
        one, color = {name: column[at] for name, column in asked.columns.items()}, colour(ax)
        curve = fit.expected_repairs(last * np.linspace(0, 1, 17) ** 2, at=one, level=level, method=method)
        ax.plot(curve.index, curve["estimate"], color=color, label=literal(label))
        draw_band(ax, curve.index, curve["lower"], curve["upper"], color=color)
    ax.set(
        xlabel=age_label(fit.data), ylabel="Mean cumulative repairs per system", xlim=(0, 1.02 * last), ylim=(0, None)
    )
    ax.legend(loc="upper left", fontsize="small")
    return ax


@unasked()
def duane(fit: Any, ax: Axes | None, level: float, method: str) -> Axes:
    from reliajax.plotting.log_axis import log_axis

    ax, (seen, name) = axes(ax), _observed(fit, level)
    seen = seen[seen["estimate"] > 0]
    ax.plot(seen.index, seen.index / seen["estimate"], "o", color=DATA, markersize=3.5, label=name, zorder=3)
    ages = np.geomspace(seen.index[0] / 1.25, fit.data.systems.end.max(), 24)
    curve, shape = fit.mtbf(ages, cumulative=True, level=level, method=method), fit.params["shape"]
    _draw_fit(ax, fit, curve, f"Cumulative MTBF: growth rate {1 - shape:.3g}")
    ax.plot(ages, curve["estimate"] / shape, color=OTHER, linestyle="--", label="Instantaneous MTBF")
    ax.set_ylabel("Mean time between failures")
    log_axis(ax, "x")
    log_axis(ax, "y")
    ax.legend(fontsize="small")
    return ax
