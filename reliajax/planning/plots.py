"""Plots of plans: the chance of passing a demonstration, and the precision of an estimate."""

from typing import Any

import numpy as np
from matplotlib.ticker import PercentFormatter
from scipy.special import ndtr, ndtri

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.plotting import DATA, FIT, OTHER, Axes, axes, colour, literal
from reliajax.plotting.log_axis import log_axis, log_axis_if_wide
from .figures import chance, figure


def _capital(text: str) -> str:
    return literal(text[4].upper() + text[5:] if text.startswith("the ") else text)


def plot_passing(plan: Any, ax: Axes | None, assurance: Any) -> Axes:
    if np.ndim(assurance):
        raise ValueError("truth is a list, and the curve shows those already. Give one truth, or none.")
    goal = plan.goal
    marked = [goal.value] + [plan.good] * (plan.good is not None and plan.good < np.inf)
    lowest = min(max(plan.consumer_risk / 4, 1e-9), 0.02)
    truths = np.unique(np.r_[plan.truths_at(ndtr(np.linspace(ndtri(lowest), ndtri(0.99), 200))), marked])
    truths = np.r_[truths, np.linspace(truths[-1], 1, 20) if goal.is_reliability else []]
    truths = truths[(truths > 0) & (truths < np.inf)]
    ax = axes(ax)
    shade = colour(ax)
    name = f"{counted(plan.units, 'unit')} for {figure(plan.duration, 4)}"
    name = f"{figure(plan.total_time, 4)} in all" if plan.replace else name
    name += f", {counted(plan.failures, 'failure')} allowed"
    ax.plot(truths, plan.pass_chance(truths), color=shade, gid="fit", label=name)
    for value, mark, meaning in zip(marked, "os", ("Just meets the goal", "Good"), strict=False):
        passing = plan.pass_chance(value)
        ax.plot(value, passing, mark, color=shade, label=f"{meaning}: {chance(passing)}")
    if assurance is not None:
        ax.axhline(assurance, color=shade, ls="--", lw=1, label=f"For the truth given: {chance(assurance)}")
    if not goal.is_reliability:
        log_axis_if_wide(ax, "x", truths)
    ax.set(xlabel=f"Real {goal.name}", ylabel="Chance of passing", ylim=(0, 1.02))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(fontsize="small")
    return ax


def plot_estimates(plan: Any, ax: Axes | None) -> Axes:
    aim, errors = plan.aim, plan.aim.errors(plan.trials.figures)
    if np.isfinite(errors).sum() < 2:
        raise ValueError("No simulated tests were fitted, so there are no estimates to draw. Use kind='units'.")
    low, high = np.quantile(errors[np.isfinite(errors)], [0.005, 0.995])
    # A few wild estimates would squeeze the rest into one bar.
    edges = np.linspace(np.clip(low, -8 * plan.se, -3.5 * plan.se), np.clip(high, 3.5 * plan.se, 8 * plan.se), 49)
    shares = np.histogram(errors, edges)[0] / plan.trials.total
    ax = axes(ax)
    ax.stairs(
        shares, aim.moved(edges), fill=True, color=FIT, alpha=0.45, label=f"{plan.trials.total:,} simulated tests"
    )
    fine = np.linspace(edges[0], edges[-1], 200) / plan.se
    density = np.exp(-(fine**2) / 2) / np.sqrt(2 * np.pi) * (edges[1] - edges[0]) / plan.se
    ax.plot(aim.moved(fine * plan.se), density, color=OTHER, label="Large-sample theory")
    ax.axvline(aim.shown(aim.value), color=DATA, ls=":", label="The planning value")
    if aim.by_factor:
        log_axis(ax, "x")
    beyond = max(1 - plan.no_fit - shares.sum(), 0.0)
    title = f"{counted(plan.units, 'unit')}: {plan.no_fit:.1%} of tests have no fit, and {beyond:.1%} lie off the axis"
    ax.set(xlabel=f"{_capital(aim.name)}, as estimated", ylabel="Share of tests")
    ax.set_title(title, fontsize="medium")
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.legend(fontsize="small")
    return ax


def _draw_precision(plan: Any, ax: Axes | None, along: Array, se: Array, own: float) -> Axes:
    """The large-sample precision along some choice, and the plan's own."""
    ax, reach, by_factor = axes(ax), ndtri(0.5 + plan.level / 2) * se, plan.aim.by_factor
    ax.plot(along, np.exp(np.minimum(reach, 50)) if by_factor else reach, color=FIT, label="Large-sample theory")
    for (source, size), mark in zip(plan.precision.iloc[:, 1].items(), "os", strict=False):
        ax.plot(own, size, mark, color=FIT if mark == "o" else OTHER, label=f"This plan, {source}")
    if by_factor:
        log_axis(ax, "y")
    ax.set_ylabel(f"{'Factor' if by_factor else 'Margin'} that holds {100 * plan.level:g}% of estimates")
    ax.set_title(f"Precision of {literal(plan.aim.name)}", fontsize="medium")
    ax.legend(fontsize="small")
    return ax


def plot_units(plan: Any, ax: Axes | None) -> Axes:
    units = np.geomspace(max(plan.units / 4, 1), 8 * plan.units, 100)
    ax = _draw_precision(plan, ax, units, plan.unit_se / np.sqrt(units), plan.units)
    log_axis(ax, "x")
    ax.set_xlabel("Units on test")
    return ax


def plot_stress(plan: Any, ax: Axes | None) -> Axes:
    if plan.allocation.scan is None:
        raise ValueError("kind='stress' shows the search for the best low stress. Plan with highest=.")
    stresses, variances = plan.allocation.scan
    name, levels = next(pair for pair in plan.allocation.conditions.items() if pair[1][0] != pair[1][-1])
    stresses, se = np.r_[stresses, levels[0]], np.r_[np.sqrt(variances / plan.units), plan.se]
    order = np.argsort(stresses)
    order = order[se[order] < 4 * plan.se]
    ax = _draw_precision(plan, ax, stresses[order], se[order], levels[0])
    ax.set_xlabel(f"The low level of {literal(name)}, with its best share")
    return ax
