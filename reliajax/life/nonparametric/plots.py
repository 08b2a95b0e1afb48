"""An estimate that assumes no family, drawn as steps."""

from typing import Any

import numpy as np

from reliajax.inference.intervals.request import Request
from reliajax.plotting import Axes, add_legend, axes, colour, draw_band, literal, time_label
from reliajax.plotting.log_axis import tick_text
from .positions import Positions, distinguishable


def draw_steps(ax: Axes, data: Positions, color: Any, label: str | None) -> None:
    """The reliability, level between the steps and sloping where the data leave a step's place open."""
    kept = distinguishable(data.end, data.after)
    ages = np.r_[data.watched[0], np.column_stack([data.start, data.end])[kept].ravel(), data.watched[1]]
    share = np.column_stack([data.before, data.after])[kept].ravel()
    share = np.r_[share[0], share, share[-1]] if len(share) else np.zeros(2)
    ax.plot(ages, 1 - share, color=color, linewidth=1.1, gid="data", label=label)


def plot_steps(curve: Any, ax: Axes | None, request: Request | None, label: Any, color: Any) -> Axes:
    """A Kaplan-Meier or Turnbull estimate by itself."""
    ax, steps, span = axes(ax), curve.steps, (curve.origin, curve.oldest)
    color, after = color or colour(ax), -np.expm1(-steps.hazard)
    data = Positions(steps.start, steps.end, np.r_[0.0, after][:-1], after, span, curve.name)
    draw_steps(ax, data, color, literal(f"{curve.name} estimate" if label is None else label))
    ax.lines[-1].set(gid="fit", linewidth=1.5)
    if request is not None:
        ages = np.unique(np.r_[span, curve.corners()])
        ages = ages[distinguishable(ages, np.r_[0.0, after][np.searchsorted(steps.end, ages, "right")])]
        answer = curve.answer_at((ages[1:] + ages[:-1]) / 2, request)
        lower, upper = [np.r_[end, end[-1:]] for end in (answer.lower, answer.upper)]
        text = f"{request.title} bounds (pointwise)"
        draw_band(ax, ages, lower, upper, text, color, step="post")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_ylabel("Reliability" + (f", given survival to {tick_text(span[0])}" if span[0] > 0 else ""))
    add_legend(ax)
    ax.set_xlabel(time_label(curve.data))
    return ax
