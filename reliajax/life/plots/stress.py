"""Life against stress: the data, some B-lives, and the band that reaches down to the stress of use."""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import unasked
from reliajax.formulas.covariates import label
from reliajax.formulas.formula import Factor, parse
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.conditions import LIFE_MATRIX, conditions_of
from reliajax.life.likelihood.quantities import percents
from reliajax.plotting import DATA, Axes, add_legend, axes, colour, draw_band, literal, time_label
from reliajax.plotting.log_axis import log_axis
from reliajax.refusals import Refusal
from reliajax.results.fit import Fit
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed
from .levels import quick_method

_CURVE_POINTS, _BAND_EVERY = 25, 4
_MOST_MARKS = 2000


def _numeric_factors(model: Any) -> list[Factor]:
    if model.terms is None:
        return []
    pairs = zip(parse(model.terms.text).factors, model.terms.codings, strict=True)
    return [factor for factor, coding in pairs if coding.levels is None]


def stresses_of(model: Any) -> list[str]:
    """The columns of numbers that act on the life."""
    return list(dict.fromkeys(name for factor in _numeric_factors(model) for name in factor.columns))


def _usual(column: Array, count: Array, is_stress: bool) -> Any:
    """The median of a stress, or the commonest level of anything else."""
    if is_stress:
        return np.quantile(column.astype(float), 0.5, weights=count, method="inverted_cdf")
    _, first, which = np.unique([label(cell) for cell in column], return_index=True, return_inverse=True)
    return column[first[np.bincount(which, count).argmax()]]


def _held(model: Any, data: LifeData, stress: str, at: Any) -> tuple[dict[str, Any], Array]:
    """The value of every other covariate, and any values of the stress that were asked for."""
    asked = {} if at is None else {name: np.atleast_1d(np.asarray(at[name], dtype=object)) for name in at}
    if not hasattr(at, "columns") and (unused := [name for name in asked if name not in model.covariates]):
        raise ValueError(
            f"at gives {listed(unused)}, which the model does not use. It uses {listed(model.covariates)}."
        )
    held = {}
    for name in (name for name in model.covariates if name != stress):
        if len(set(asked.get(name, [None]))) != 1:
            raise ValueError(f"Give at= one value of {name}, and draw once for each.")
        held[name] = asked[name][0] if name in asked else _usual(data[name], data.count, name in stresses_of(model))
    return held, np.unique(asked.get(stress, np.zeros(0)).astype(float))


def _ruled(ax: Axes, model: Any, stress: str, seen: Array) -> Array:
    """Rule the axis so that the relation is a line, if one term makes it so. Gives even stresses along it."""
    low, high = seen.min(), seen.max()
    if low == high:
        low, high = sorted((0.9 * low, 1.1 * low)) if low else (-1.0, 1.0)
    factors, fine = [each for each in _numeric_factors(model) if stress in each.columns], np.linspace(low, high, 2001)
    if low > 0 and any(each.name.startswith(("log", "np.log", "poly(log")) for each in factors):
        log_axis(ax, "x")
        ax.set_xlim(low / (high / low) ** 0.05, high * (high / low) ** 0.05)
        return np.geomspace(low, high, _CURVE_POINTS)
    wide = low + (fine - low) * 1.1 - 0.05 * (high - low)
    with np.errstate(all="ignore"):
        term = factors[0].value({stress: wide}) if [each.columns for each in factors] == [(stress,)] else wide
        term = term * np.sign(term[-1] - term[0])
    term = term if np.isfinite(term).all() and (np.diff(term) > 0).all() else wide
    ax.set_xlim(wide[0], wide[-1])
    # The scale must go on rising beyond the axis, or ticks from out there are drawn at its ends.
    wide, term = (np.r_[each[0] - 100 * np.ptp(each), each, each[-1] + 100 * np.ptp(each)] for each in (wide, term))
    ax.set_xscale("function", functions=(lambda x: np.interp(x, wide, term), lambda y: np.interp(y, term, wide)))
    first, last = np.interp([low, high], wide, term)
    return np.interp(np.linspace(first, last, _CURVE_POINTS), term, wide)


def _draw_data(ax: Axes, stress: Array, data: LifeData, factor: Array) -> None:
    timed, running = data.failed & (data.upper == data.time), ~data.failed & (data.time > 0)
    found = data.failed & ~timed
    for rows, ages, marker, name in (
        (timed, data.time, "o", "Failed"),
        (found, data.upper, "v", "Found failed"),
        (running, data.time, "^", "Still running"),
    ):
        points = np.unique(np.c_[stress, ages * factor][rows], axis=0)
        points = points[:: len(points) // _MOST_MARKS + 1]
        if len(points):
            face = "none" if rows is running else DATA
            ax.plot(*points.T, marker, color=DATA, markerfacecolor=face, markersize=4.5, zorder=3, label=name)


@unasked()
def plot_stress(result: Any, ax: Axes | None, stress: str | None, at: Any, percent: Any, **band: Any) -> Axes:
    """The options are those of `plot_stress`; `band` has its level, method and seed."""
    from scipy.interpolate import PchipInterpolator

    model, percent = result.problem.model, percents(percent)
    stresses = stresses_of(model)
    stress = stress or next(iter(stresses), "")
    if not model.covariates:
        raise ValueError(Refusal.NO_COVARIATE)
    if stress not in stresses:
        cure = f"Choose one of {listed(stresses)}" if stresses else "Give the model a formula such as 'log(volts)'"
        raise ValueError(f"There is no stress{f' {stress!r}' if stress else ''} that acts on the life. {cure}.")
    data = result.steady_data
    data = data.take((data.count > 0) & (data.failed | (data.time > 0)))
    (held, use), tested = _held(model, data, stress, at), data[stress].astype(float)
    if len(use):
        conditions_of(model, held | {stress: use})
    ax, predictor = axes(ax), model.predictors[0]
    grid = _ruled(ax, model, stress, np.r_[tested, use])
    log_axis(ax, "y")

    columns = {
        name: np.full(len(data), value, dtype=object if isinstance(value, str) else None)
        for name, value in held.items()
    }
    moved = (
        model.coded(data.from_fields(data.fields, columns | {stress: tested}), Faults())[LIFE_MATRIX]
        - data[LIFE_MATRIX]
    )
    _draw_data(ax, tested, data, np.exp(moved @ [result.params[name] for name in predictor.names]))

    is_fit, of_defectives = isinstance(result, Fit), model.stated.has_durables
    lives = result.b_life(
        percent, at=held | {stress: grid}, defective_only=of_defectives, method="wald" if is_fit else "auto"
    )
    curves, colors = (
        lives["estimate"].to_numpy().reshape(len(grid), -1).T,
        [colour(ax, at) for at in range(len(percent))],
    )
    whose = " of the defectives" if of_defectives else ""
    for each, curve, color in zip(percent, curves, colors, strict=True):
        ax.plot(grid, curve, color=color, gid="fit", label=f"B{each:g} life{whose}")
    if len(use):
        ax.vlines(use, 0, 1, transform=ax.get_xaxis_transform(), color="0.35", linestyle=":", label="Asked for")
    limits = ax.get_ylim()
    if band["level"] is not None and (curves[0] > 0).all():
        band["method"] = band["method"] or (quick_method(result) if is_fit else "auto")
        knots = np.arange(0, len(grid), _BAND_EVERY)
        bounds = result.b_life(percent[0], at=held | {stress: grid[knots]}, defective_only=of_defectives, **band)
        ratios = np.log(np.clip(bounds[["lower", "upper"]].to_numpy() / curves[0, knots, None], 1e-30, 1e30))
        ends = curves[0] * np.exp(PchipInterpolator(knots, ratios)(np.arange(len(grid)))).T
        text = f"{bounds.columns.name.replace('wald', 'Wald')} band on B{percent[0]:g} (pointwise)"
        draw_band(ax, grid, ends[0], ends[1], text, colors[0])
        limits = np.clip(ends.min(), limits[0] / 10, limits[0]), np.clip(ends.max(), limits[1], limits[1] * 10)
    notes = [] if result.tested_data is result.bound_data else ["Each age is converted to the unit's last stress"]
    if held:
        values = ", ".join(f"{name} = {f'{v:.4g}' if name in stresses else label(v)}" for name, v in held.items())
        notes.append(f"At {values}, to which the data are moved" if moved.any() else f"At {values}")
    ax.set(xlabel=literal(stress), ylabel=time_label(result.data), ylim=limits)
    ax.set_title(literal("\n".join([result.stated_model.name, *notes])), fontsize="medium", wrap=True)
    add_legend(ax)
    return ax
