"""The plot of a follow-up fit."""

from typing import Any

import numpy as np

from reliajax import plotting
from reliajax.arrays import Array
from reliajax.tables.source import Source
from .data import FollowUpData


def weighted_estimate(data: FollowUpData) -> tuple[Array, Array]:
    """The share failed at each claim by Kaplan-Meier, with each reply standing for its part of the silent owners."""
    _, replies, silent = data.tally()
    known = data.take(~data.silent & (data.count > 0))
    miles, place = np.unique(known.miles, return_inverse=True)
    weight = known.count * np.where(known.failed, 1.0, 1 + silent / max(replies, 1))
    at_risk = np.cumsum(np.bincount(place, weight)[::-1])[::-1]
    claims = np.bincount(place, known.count * known.failed)
    return miles[claims > 0], (1 - np.cumprod(1 - claims / at_risk))[claims > 0]


def plot_follow_ups(fit: Any, ax: plotting.Axes | None, level: float, method: str) -> plotting.Axes:
    from matplotlib.ticker import PercentFormatter

    data = fit.data
    _, replies, silent = data.tally()
    farthest = data.miles[data.count > 0].max()
    miles = farthest * np.linspace(0, 1, 41) ** 2
    failed = 1 - fit.reliability(miles, level=level, method=method)
    ax = plotting.axes(ax)
    ax.plot(miles, failed["estimate"], color=plotting.FIT, label=plotting.literal(f"{fit.model.life.__name__} fit"))
    plotting.draw_band(ax, miles, failed["upper"], failed["lower"], f"{failed.columns.name} bounds")
    if replies or not silent:
        at, share = weighted_estimate(data)
        share = np.r_[0, share]
        ax.step(
            np.r_[0, at, farthest], np.r_[share, share[-1]], where="post", color=plotting.DATA, linewidth=1.1,
            label="Kaplan-Meier, with replies weighted for the silent",
        )  # fmt: skip
    ax.set(xlim=(0, farthest), ylim=(0, None), ylabel="Share failed", title=data.describe())
    ax.set_xlabel(plotting.literal(data.source.label if isinstance(data.source, Source) else "Usage"))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="upper left", frameon=False)
    return ax
