"""A fit's paths with the threshold, its residuals, and the reliability that it implies."""

from typing import Any

import numpy as np

from reliajax import plotting
from reliajax.arrays import Array
from reliajax.cautions import unasked
from reliajax.checks import check_choice, check_level
from reliajax.formulas.groups import GROUP_CODE
from reliajax.life.likelihood.conditions import Conditions, conditions_of, tested_conditions, tested_rows
from reliajax.life.likelihood.quantities import BLife
from .drawing import draw_readings, shown_units

_MOST_COLOURS, _STEPS, _PATHS, _MOST_POINTS = 8, 60, 2000, 5000


@unasked()
def plot_fit(fit: Any, ax: plotting.Axes | None, kind: str, at: Any, level: float | None, method: str) -> plotting.Axes:
    check_choice("kind", kind, ("paths", "residual", "reliability"))
    if level is not None:
        check_level(level)
    if kind == "reliability":
        ax = _reliability(fit, ax, at, level, method)
    else:
        ax = _paths(fit, ax, at, level) if kind == "paths" else _residuals(fit, plotting.axes(ax))
    ax.set_title(plotting.literal(fit.stated_model.name), fontsize="medium", wrap=True)
    ax.legend(fontsize="small")
    return ax


def _tested(fit: Any, ax: plotting.Axes) -> tuple[Conditions | None, Array]:
    """The conditions of the test, if they are few, and a colour for each unit by them."""
    model, rows = fit.problem.model, fit.unit_rows
    colours = np.full(len(rows), plotting.DATA)
    if not model.covariates:
        return conditions_of(model, None), colours
    if (groups := tested_rows(model, rows, _MOST_COLOURS - 1)) is None:
        return None, colours
    for place, group in enumerate(groups):
        colours[group] = plotting.colour(ax, place)
    return conditions_of(model, tested_conditions(model, rows)), colours


def _paths(fit: Any, ax: plotting.Axes | None, at: Any, level: float | None) -> plotting.Axes:
    model, data, threshold = fit.problem.model, fit.data, fit.stated_model.threshold
    start = model.origin
    asked, ax = None if at is None else conditions_of(model, at), plotting.axes(ax)
    (tested, colours), has_own = _tested(fit, ax), bool(model.random)
    draw_readings(ax, data, colours, joined=not has_own)
    if has_own:
        units = shown_units(len(colours))
        time = np.linspace(start, fit.unit_rows.time[units], _STEPS)
        clock = time * model.pace_at(fit.params, fit.unit_rows)[units]
        own = model.reading(model.own_levels(fit, np.tile(units, _STEPS), clock.ravel())).reshape(time.shape)
        for place, unit in enumerate(units):
            ax.plot(time[:, place], own[:, place], color=colours[unit], linewidth=0.6, alpha=0.5)
        ax.plot([], [], color=plotting.DATA, linewidth=0.6, alpha=0.5, label="Each unit's own path")
    low, high = (
        extreme(data.value if threshold is None else np.r_[data.value, threshold]) for extreme in (np.min, np.max)
    )
    curves = [pair for each in (tested, asked) if each for pair in zip(each.labels, each.rows, strict=True)]
    time, tail = start + np.linspace(0, 1.1 * (data.time.max() - start), _STEPS), (1 - (level or 0.5)) / 2
    for label, row in curves:
        pace = 1.0 if row is None else model.pace_at(fit.params, row)[0]
        paths = model.new_paths(fit.params, time * pace, _PATHS, np.random.default_rng(0))
        paths = np.where(np.isnan(paths), model.sign * np.inf, paths)
        lower, median, upper = np.clip(
            np.quantile(paths, [tail, 0.5, 1 - tail], axis=0, method="nearest"), 2 * low - high, 2 * high - low
        )
        colour = plotting.colour(ax)
        ax.plot(
            time,
            median,
            color=colour,
            linewidth=2,
            gid="fit",
            label=plotting.literal(f"Median, {label}" if label else "Median"),
        )
        if level is not None:
            name = f"{100 * level:g}% of new units" if label == curves[0][0] else None
            plotting.draw_band(ax, time, lower, upper, name, colour, alpha=plotting.BAND_ALPHA / 1.5)
    if threshold is not None:
        ax.axhline(threshold, color="#b02020", linestyle="--", linewidth=1.2, label=f"Threshold, {threshold:g}")
    ax.set_xlim(start - 0.01 * np.ptp(time), time[-1])
    ax.set(ylim=(low - 0.06 * (high - low), high + 0.06 * (high - low)))
    return ax


def _residuals(fit: Any, ax: plotting.Axes) -> plotting.Axes:
    rows, found = fit.bound_data, fit.problem.model.residuals(fit)
    shown = np.random.default_rng(0).permutation(len(rows))[:_MOST_POINTS]
    name = f"Readings ({len(shown):,} of {len(rows):,})" if len(shown) < len(rows) else "Readings"
    ax.scatter(
        rows.time[shown],
        found[shown],
        s=9,
        c=_tested(fit, ax)[1][rows[GROUP_CODE][shown]],
        alpha=0.6,
        linewidths=0,
        label=name,
    )
    # By each time, or by stretches of them.
    times, place = np.unique(rows.time, return_inverse=True)
    place = place if len(times) <= 30 else place * 15 // len(times)
    count = np.bincount(place)
    ax.plot(np.bincount(place, rows.time) / count, np.bincount(place, found) / count, color=plotting.FIT, label="Mean")
    for height in (-1.96, 0, 1.96):
        ax.axhline(
            height,
            color="0.35",
            linestyle=":" if height else "-",
            linewidth=0.8,
            label="95% should lie within" if height > 0 else None,
        )
    ax.set(xlabel=plotting.time_label(fit.data), ylabel="Residual (standard deviations)")
    return ax


def _reliability(fit: Any, ax: plotting.Axes | None, at: Any, level: float | None, method: str) -> plotting.Axes:
    model = fit.problem.model
    asked = conditions_of(model, tested_conditions(model, fit.unit_rows) if at is None and model.covariates else at)
    log_hazards = np.log(-np.log1p(-np.array([0.01, 0.1, 0.5, 0.9, 0.98])))
    lives = np.concatenate([fit.estimates(BLife(), log_hazards, row) for row in asked.rows])
    start, last = model.origin, np.max(lives[np.isfinite(lives)], initial=fit.data.time.max())
    time = start + np.linspace(0, 1.15 * (last - start), _STEPS + 1)[1:]
    ax = plotting.axes(ax)
    for place, label in enumerate(asked.labels):
        own = {name: column[place] for name, column in asked.columns.items()} or None
        found, colour = fit.reliability(time, at=own, level=level or 0.95, method=method), plotting.colour(ax)
        ax.plot(time, found["estimate"], color=colour, gid="fit", label=plotting.literal(label or "Fit"))
        if level is not None:
            name = None if place else f"{found.columns.name} bounds (pointwise)"
            plotting.draw_band(ax, time, found["lower"], found["upper"], name, colour)
    ax.set(xlim=(start, time[-1]), ylim=(0, 1.02), xlabel=plotting.time_label(fit.data), ylabel="Reliability")
    return ax
