"""Pictures of the likelihood of any fit: one parameter's profile, and the joint regions of two."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from reliajax.arrays import Array, float64
from reliajax.checks import check_level
from reliajax.inference.intervals.constrained import constrained
from reliajax.inference.intervals.profile import profile_bounds
from reliajax.inference.intervals.ridge import highest, spread_of, standard_errors
from reliajax.inference.intervals.targets import Coordinate
from reliajax.inference.likelihood.surface import rows_of
from reliajax.plotting import BAND_ALPHA, DATA, Axes, axes, colour, draw_band, literal
from reliajax.plotting.log_axis import log_axis_if_wide, tick_text

# Beyond this many rows each point of a profile is slow, and the curve is smooth enough to need few.
_MANY_ROWS = 20_000


def _scale(ax: Axes, which: str, values: Array, target: Any) -> None:
    if target.scale_name != "linear":
        log_axis_if_wide(ax, which, values)


def _short(value: float, beside: float) -> str:
    """Enough digits to tell the value from the one beside it."""
    if not np.isfinite(value):
        return "infinity" if value > 0 else "-infinity"
    apart = abs(value - beside)
    digits = 3 + (int(np.clip(np.log10(abs(value) / apart), 0, 7)) if value and 0 < apart < np.inf else 0)
    return tick_text(float(f"{value:.{digits}g}"))


def _traced(top: Any, target: Any, root: float, far: float) -> tuple[Array, Array, Array]:
    """Values of psi, the fall of the log-likelihood at each, and the two bounds."""
    [centre] = target.centre
    ends = profile_bounds(top, target, np.zeros(4, dtype=int), np.array([-far, -root, root, far]))
    unit = float(np.nan_to_num(standard_errors(top, target)[0], posinf=1.0)) if target.scale_name == "linear" else 1.0
    # A side that never falls far is shown a little past its bound, or for a fixed stretch if it has none.
    grid = []
    for side, outer, bound in ((-1, *ends.psi[:2]), (1, *ends.psi[:1:-1])):
        reach = min(abs(outer - centre), 2.5 * abs(bound - centre)) if abs(bound - centre) < 50 * unit else 6 * unit
        grid.append(centre + side * reach * np.linspace(0, 1, 11 if rows_of(top.inputs) > _MANY_ROWS else 41))
    psi = np.unique(np.clip(np.concatenate(grid), target.floor, target.ceiling))
    way = np.column_stack([ends.z[:, :2], top.z, ends.z[:, 2:]])
    along = target.psi(way, np.zeros(5, dtype=int))
    starts = np.stack([np.interp(psi, np.sort(along), row[np.argsort(along)]) for row in way])
    ridge = highest(top, target, psi, np.zeros(len(psi), dtype=int), starts)
    return psi, np.maximum(top.loglik - ridge.loglik, 0), ends.psi[1:3]


def _nearly_a_parabola(top: Any, target: Any, root: float, far: float) -> tuple[Array, Array, Array] | None:
    """The same from four points, with much data. None unless their signed roots are within 5% of Wald's."""
    from scipy.interpolate import CubicSpline

    [se], wald = standard_errors(top, target), np.array([-far, -root, root, far])
    if not (isinstance(target, Coordinate) and np.isfinite(se)):
        return None
    psi, starts = target.centre + wald * se, top.z[:, None] + top.top.covariance[:, [target.index]] * wald / se
    ridge = constrained(
        top.surface, top.problem.box, target, starts, psi, np.zeros(4, dtype=int), spread_of(top), tolerance=1e-4
    )
    roots = np.sign(wald) * np.sqrt(2 * np.maximum(top.loglik - ridge.loglik, 0))
    if not (np.abs(roots / wald - 1) < 0.05).all():
        return None
    psi_at = CubicSpline(np.insert(roots, 2, 0.0), np.insert(psi, 2, target.centre))
    fine = np.linspace(roots[0], roots[-1], 101)
    return psi_at(fine), fine**2 / 2, psi_at([-root, root])


@float64
def plot_profile(fit: Any, name: str, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
    """Draw a parameter's profile likelihood, relative to the maximum, with its bounds, and return the axes."""
    check_level(level)
    top, target, root = fit.maximum, fit.target(name), ndtri((1 + level) / 2)
    far = max(3.0, root + 0.7)
    quick = _nearly_a_parabola(top, target, root, far) if rows_of(top.inputs) > _MANY_ROWS else None
    psi, drop, ends = quick or _traced(top, target, root, far)
    with np.errstate(all="ignore"):
        values, (lower, estimate, upper) = map(target.natural, (psi, np.insert(ends, 1, target.centre)))
    ax, cut = axes(ax), np.exp(-(root**2) / 2)
    color = colour(ax)
    ax.plot(values, np.exp(-drop), color=color, gid="fit", label="Profile likelihood")
    inside = np.unique(np.clip(np.r_[values, lower, upper], max(lower, values[0]), min(upper, values[-1])))
    bounds = f"{100 * level:g}% profile bounds: {_short(lower, upper)} to {_short(upper, lower)}"
    draw_band(ax, inside, 0, np.interp(inside, values, np.exp(-drop)), bounds, color)
    ax.axhline(cut, color="0.45", linestyle="--", linewidth=0.9)
    ax.plot(estimate, 1, "o", color=DATA, markersize=4, clip_on=False, label=f"Estimate: {_short(estimate, lower)}")
    _scale(ax, "x", values, target)
    ax.set(xlabel=literal(name), ylabel="Likelihood relative to its maximum", ylim=(0, 1.25))
    ax.set_yticks(np.linspace(0, 1, 6))
    ax.set_title(literal(fit.stated_model.name), fontsize="medium", wrap=True)
    ax.legend(loc="upper right", fontsize="small")
    return ax


@float64
def plot_region(
    fit: Any, first: str, second: str, ax: Axes | None = None, *, level: Any = (0.5, 0.9, 0.95), label: Any = None
) -> Axes:
    """Draw the joint likelihood region of two parameters at one level or several, and return the axes."""
    levels = np.unique(np.asarray(level, dtype=float))[::-1]
    if not len(levels):
        raise ValueError("level is empty. Give a share such as 0.95, or a list of them.")

    regions = _edges(fit, first, second, levels)
    targets = [fit.target(name) for name in (first, second)]
    ax = axes(ax)
    color, prefix = colour(ax), "" if label is None else f"{literal(label)}: "
    widest = regions[0][0]
    for at, (each, (edge, closed)) in enumerate(zip(levels, regions, strict=True)):
        # An open side is drawn up to the farthest point that was found.
        ends = np.ma.masked_invalid(np.vstack([widest, edge]))
        ax.fill(*np.clip(edge, ends.min(axis=0), ends.max(axis=0)).T, color=color, alpha=BAND_ALPHA / 2, linewidth=0)
        text = f"{prefix}{100 * each:g}% likelihood region" + ("" if closed else " (open)")
        style = ("-", "--", ":", "-.")[at % 4]
        ax.plot(*edge.T, style, color=color, linewidth=1.3, label=text, gid=None if at else "fit")
    estimate = [target.natural(target.centre) for target in targets]
    ax.plot(*estimate, "+", color=color, markersize=9, label="Estimate" if label is None else None)
    for which, values, target in zip("xy", widest.T, targets, strict=True):
        _scale(ax, which, values, target)
    ax.set(xlabel=literal(first), ylabel=literal(second))
    ax.set_title(literal(fit.stated_model.name), fontsize="medium", wrap=True)
    # The corner that a sloping region leaves free.
    ranks = np.argsort(np.argsort(widest, axis=0), axis=0)
    rises = np.prod(ranks - ranks.mean(), axis=1).sum() > 0
    ax.margins(0.15)
    ax.legend(fontsize="small", loc="upper left" if rises else "upper right")
    return ax


def _edges(fit: Any, first: str, second: str, levels: Array) -> list[tuple[Array, bool]]:
    """For each level, from the highest: points around its region, and whether that is closed."""
    for level in levels:
        check_level(level)
    if rows_of(fit.maximum.inputs) > _MANY_ROWS and (edges := _nearly_an_ellipse(fit, first, second, levels)):
        return [(edge, True) for edge in edges]
    regions = [fit.region(first, second, level=float(level)) for level in levels]
    return [(region.boundary.to_numpy(), region.closed) for region in regions]


def _nearly_an_ellipse(fit: Any, first: str, second: str, levels: Array) -> list[Array] | None:
    """With much data: the information's ellipse, stretched to fit the likelihood at eight points around it.

    None if that takes a stretch of more than 5%, or leaves a parameter's range.
    """
    from scipy.interpolate import CubicSpline

    top, targets = fit.maximum, [fit.target(name) for name in (first, second)]
    pair = [target.index if isinstance(target, Coordinate) else -1 for target in targets]
    if first == second or min(pair) < 0 or fit.status != "converged":
        return None
    radii = np.sqrt(-2 * np.log1p(-levels))
    covariance, radius = top.top.covariance, radii[0]
    # The other parameters follow their regression on the pair.
    spokes = radius * covariance[:, pair] @ np.linalg.inv(np.linalg.cholesky(covariance[np.ix_(pair, pair)])).T
    coarse, fine = np.linspace(0, 2 * np.pi, 9), np.linspace(0, 2 * np.pi, 121)
    z = top.z[:, None] + spokes @ [np.cos(coarse[:-1]), np.sin(coarse[:-1])]
    if ((z < top.problem.box.lower[:, None]) | (z > top.problem.box.upper[:, None])).any():
        return None
    loglik, gradient, _ = top.surface(z)
    others = np.setdiff1d(np.arange(len(z)), pair)
    refit = (gradient[others] * np.linalg.solve(top.information[np.ix_(others, others)], gradient[others])).sum(axis=0)
    with np.errstate(all="ignore"):
        stretch = radius / np.sqrt(2 * (top.loglik - loglik) - refit)
    if not (np.abs(stretch - 1) < 0.05).all():
        return None
    lengths = CubicSpline(coarse, np.r_[stretch, stretch[0]], bc_type="periodic")(fine)
    # To first order, the stretch of a smaller region is smaller in proportion.
    around = spokes @ [np.cos(fine), np.sin(fine)]
    loops = [top.z[:, None] + around * share * (1 + (lengths - 1) * share) for share in radii / radius]
    return [np.column_stack([target.natural(z[target.index]) for target in targets]) for z in loops]
