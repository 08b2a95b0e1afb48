"""Two views of ageing that need no model."""

from typing import Any, Literal

import numpy as np

from reliajax.arrays import Array
from reliajax.plotting import DATA, FIT, OTHER, Axes, axes, literal

_MOST_POINTS = 400
_MOST_MARKED = 60
_GRID = 16
_STYLES: tuple[dict[str, Any], ...] = ({"color": FIT, "marker": "o"}, {"color": OTHER, "marker": "s"})


def _thinned(total: int, most: int) -> Array:
    return np.unique(np.linspace(0, total - 1, most).round().astype(int))


def _label(name: str, lives: Array) -> str:
    return f"{literal(name)} ({len(lives):,} units)"


def _finish(ax: Axes, side: Literal["best", "upper left"], **labels: str) -> Axes:
    ax.plot([0, 1], [0, 1], color=DATA, linestyle="--", linewidth=1, label="No ageing (exponential)", zorder=1)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), **labels)
    ax.legend(loc=side)
    return ax


def total_time_on_test(samples: dict[str, Array], ax: Axes | None) -> Axes:
    ax = axes(ax)
    for (name, lives), style in zip(samples.items(), _STYLES, strict=False):
        units = len(lives)
        on_test = np.r_[0, np.cumsum(lives) + lives * np.arange(units)[::-1]]
        shown = _thinned(units + 1, _MOST_POINTS)
        size = 4 if units <= _MOST_MARKED else 0
        ax.plot(shown / units, on_test[shown] / on_test[-1], markersize=size, label=_label(name, lives), **style)
    return _finish(
        ax,
        "best",
        xlabel="Fraction failed",
        ylabel="Fraction of the total time on test",
        title="Scaled total time on test: above the diagonal, units age",
    )


def _survival(lives: Array, ages: Array) -> Array:
    return 1 - np.searchsorted(lives, ages, side="right") / len(lives)


def used_against_new(samples: dict[str, Array], age: float | None, ax: Axes | None) -> Axes:
    ax, top = axes(ax), 0.0
    for (name, lives), style in zip(samples.items(), _STYLES, strict=False):
        if age is None:
            grid = lives[_thinned(len(lives), _GRID)]
            x, t = (grid[index] for index in np.triu_indices(len(grid)))
            options: dict[str, Any] = {"linestyle": "none", "markersize": 4, "alpha": 0.6}
        else:
            # The curve turns wherever either survival function drops.
            turns = np.unique(np.r_[0, lives, lives[lives > age] - age])
            between = np.r_[(turns[:-1] + turns[1:]) / 2, 2 * turns[-1]]
            x, t, options = between[_thinned(len(between), _MOST_POINTS)], age, {"markersize": 0}
        new, used = _survival(lives, x) * _survival(lives, t), _survival(lives, x + t)
        ax.plot(new, used, label=_label(name, lives), **style, **options)
        top = max(top, new.max(), used.max())
    when = "" if age is None else f" = {age:g}"
    _finish(
        ax,
        "upper left",
        xlabel=f"S(x) S(t): survival with renewal at age t{when}",
        ylabel="S(x + t): survival without renewal",
        title="Used against new: below the diagonal, new is better",
    )
    ax.set(xlim=(-0.02 * top, 1.05 * top), ylim=(-0.02 * top, 1.05 * top))
    return ax
