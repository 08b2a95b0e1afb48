"""Draws for a pooled model: of the shared parameters, and then of each group's effects given its own data."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from scipy.special import chdtri, ndtri, softmax, stdtrit

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.profile import profile_bounds
from reliajax.inference.intervals.targets import Coordinate
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.problem import Inputs
from reliajax.inference.solver.newton import direction
from reliajax.results.draws import normal_moves

EACH = 32  # draws of the effects for each draw of the parameters
_STRATA = 16
_TRIED = 64
_TAILS = 6.0  # degrees of freedom of the law that proposes effects
# Below this standard error, the log of a variance is as good as normal.
_WELL_KNOWN = 0.2
# A draw this share of the way from the estimate to an edge is checked against the likelihood region of this size.
_NEAR_EDGE, _RULED_OUT = 0.75, 1e-3
_REDRAWS = 4
_STEPS = np.sqrt([2.0, 3.0])


def shared_draws(top: Any, total: int, widening: float, rng: np.random.Generator) -> Array:
    """Rows of coordinates around a `Maximum`, in an order in which every run of them is a fair sample."""
    draw = _proposal(top, total, widening, rng)
    z = draw()
    again = np.flatnonzero(_is_ruled_out(top, z, widening))
    for _ in range(_REDRAWS):
        if len(again):
            z[again] = draw()[again]
            again = again[_is_ruled_out(top, z[again], widening)]
    return z


def _is_ruled_out(top: Any, z: Array, widening: float) -> Array:
    """A normal law reaches edges that the data rule out, such as a correlation of 1, and answers there are wild."""
    problem, moves = top.problem, z - top.z
    room = np.where(moves > 0, problem.box.upper - top.z, top.z - problem.box.lower)
    suspect = ((np.abs(moves) > _NEAR_EDGE * room) & ~problem.is_spread).any(axis=1)
    if suspect.any():
        values = top.surface(np.vstack([top.z, z[suspect]]).T)[0]
        suspect[suspect] = ~(2 * (values[0] - values[1:]) < widening**2 * chdtri(problem.size, _RULED_OUT))
    return suspect


def _proposal(top: Any, total: int, widening: float, rng: np.random.Generator) -> Callable[[], Array]:
    """What draws so many rows each time that it is called.

    A spread is far from normal, and may be estimated at 0. So the least certain one follows its profile likelihood,
    and the other parameters are normal about that ridge.
    """
    problem, box = top.problem, top.problem.box
    doubt = np.where(top.top.held, np.inf, np.sqrt(np.diag(top.top.covariance)))
    doubt = np.where(problem.is_spread, doubt, 0.0)
    if not doubt.max(initial=0) > _WELL_KNOWN:
        return lambda: np.clip(top.z + widening * normal_moves(top.top.covariance, total, rng), box.lower, box.upper)
    index = int(doubt.argmax())
    site = problem.per_coordinate(lambda site: site, object)[index]
    roots = widening * ndtri((np.arange(_STRATA) + 0.5) / _STRATA)
    found = profile_bounds(top, Coordinate(top, site, index), np.zeros(_STRATA, dtype=int), roots, checked=False)
    ridge = found.z.copy()
    ridge[index] = np.minimum(np.maximum(found.psi, box.lower[index]), ridge[index])
    _, gradients, informations = top.surface(ridge)
    strata = []
    for at, z in enumerate(ridge.T):
        held = np.arange(len(z)) == index
        covariance = direction(z, gradients[:, at], informations[:, :, at], box, held, np).covariance
        # Another spread may be near 0 here, where its log has no useful standard error.
        tamed = np.where(problem.is_spread, 1 / np.sqrt(np.maximum(np.diag(covariance), 1.0)), 1.0)
        strata.append((z, widening * tamed, covariance))

    def draw() -> Array:
        each = 2 * -(-total // (2 * _STRATA))
        blocks = [z + width * normal_moves(covariance, each, rng) for z, width, covariance in strata]
        return np.clip(np.stack(blocks, axis=1).reshape(-1, problem.size)[:total], box.lower, box.upper)

    return draw


def _weighed(problem: Marginal, inputs: Inputs, z: Array, points: Array) -> tuple[Any, Array]:
    return problem.weighed(z, inputs, points)


def wide_points(total: int, width: int, shift: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Even points under a law with long tails, and its log density there, up to a constant."""
    steps = np.r_[1 / total, _STEPS][:width]
    points = stdtrit(_TAILS, ((np.arange(total)[:, None] + shift) * steps + [0, *rng.random(len(steps) - 1)]) % 1)
    return points, -(_TAILS + 1) / 2 * np.log1p(points**2 / _TAILS).sum(axis=1)


def _scores_at(problem: Marginal, inputs: Inputs, z: Array, shifts: Array, rng: np.random.Generator) -> Array:
    """By draw, group and effect. Even points under a wide law about each peak are resampled by their weights.

    `shifts` are uniform: the first moves the points, and the others the draws of each group.
    """
    groups = len(shifts) - 1
    points, proposed = wide_points(_TRIED, problem.width, shifts[0], rng)
    peaks, heights = jax.device_get(compiled(_weighed, problem)(inputs, z, points))
    weights = softmax(np.nan_to_num(heights[:, :groups].T - proposed, nan=-1e300, neginf=-1e300), axis=1)
    # How many of a group's evenly spaced draws fall to each point.
    reached = np.minimum(np.floor(EACH * np.cumsum(weights, axis=1) + shifts[1:, None]), EACH).astype(int)
    reached[:, -1] = EACH
    chosen = np.repeat(np.tile(np.arange(_TRIED), groups), np.diff(reached, axis=1, prepend=0).ravel())
    chosen = rng.permuted(chosen.reshape(groups, EACH), axis=1).T
    return peaks.centre[:groups] + (peaks.root[:groups] * points[chosen][:, :, None, :]).sum(axis=3)


def score_draws(
    problem: Marginal, inputs: Inputs, z: Array, groups: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Each row of z `EACH` times over, and for each such draw the scores of the first `groups` groups."""
    inputs = jax.device_put(inputs)
    # From row to row the shifts fill their range evenly, so that a far tail gets its fair number of draws.
    first, step = rng.random(groups + 1), np.r_[_STEPS[0], np.full(groups, (1 + np.sqrt(5)) / 2)]
    scores = np.concatenate(
        [_scores_at(problem, inputs, row, (first + at * step) % 1, rng) for at, row in enumerate(z)]
    )
    return np.repeat(z, EACH, axis=0), scores
