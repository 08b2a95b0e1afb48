"""Many small integrals at once, one for each group, by adaptive Gauss-Hermite quadrature.

`height(scores)` takes a row of up to three numbers for each group, and gives the log of each group's integrand.
The nodes are moved to each integrand's peak and scaled to its width.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp

from reliajax.arrays import Array
from reliajax.numerics import gauss_hermite

Height = Callable[[Array], Array]

# By the number of effects to a group: the nodes along each, from the roughest rule to the finest.
RULES = {1: (9, 15, 25, 51, 101, 201), 2: (5, 9, 15, 25, 41), 3: (3, 5, 9, 15, 21)}
_MOST_STEPS = 80
_TOLERANCE = 1e-9
# A score has a prior of about unit width, and data seldom make it wider.
_LEAST_CURVATURE = 0.25
_CELLS_AT_ONCE = 500_000


class Peaks(NamedTuple):
    centre: Array  # by group and effect
    root: Array  # by group, an upper triangular root of the covariance

    def placed(self, point: Array) -> Array:
        """One standard point, as each group's scores."""
        return self.centre + (self.root * point).sum(axis=2)

    @property
    def log_volume(self) -> Array:
        return sum(jnp.log(self.root[:, at, at]) for at in range(self.centre.shape[1]))


def root_of(curvature: Array) -> Array:
    """The inverse of Cholesky's factor, transposed. Pivots are made positive, so that steps point uphill."""
    width = curvature.shape[1]
    columns: list[Array] = []
    for at in range(width):
        column = jnp.broadcast_to(np.eye(width)[at], curvature.shape[:2])
        for earlier in columns:
            column = column - earlier * (earlier * curvature[:, at]).sum(axis=1, keepdims=True)
        pivot = (column * curvature[:, at]).sum(axis=1, keepdims=True)
        columns.append(column / jnp.sqrt(jnp.maximum(jnp.abs(pivot), _LEAST_CURVATURE)))
    return jnp.stack(columns, axis=2)


def _derivatives(height: Height, scores: Array) -> tuple[Array, Array, Array]:
    """Groups are independent, so one direction moves the same effect of them all."""

    def slopes(scores: Array) -> tuple[Array, tuple[Array, Array]]:
        value, slope = jax.vmap(lambda step: jax.jvp(height, (scores,), (step,)), out_axes=(None, 1))(steps)
        return slope, (value, slope)

    steps = jnp.broadcast_to(np.eye(scores.shape[1])[:, None], (scores.shape[1], *scores.shape))
    _, bend, (value, slope) = jax.vmap(
        lambda step: jax.jvp(slopes, (scores,), (step,), has_aux=True), out_axes=(None, 2, None)
    )(steps)
    return value, slope, -bend


class _Climb(NamedTuple):
    peaks: Peaks
    value: Array
    step: Array
    gain: Array  # twice what the step should bring
    reach: Array


def find_peaks(height: Height, groups: int, width: int) -> Peaks:
    """Newton's method in every group at once. A step that loses height is shortened. It has no derivatives."""

    def advance(state: tuple[_Climb, Array]) -> tuple[_Climb, Array]:
        old, steps = state
        trial = old.peaks.centre + old.step
        value, slope, curvature = _derivatives(height, trial)
        root = root_of(curvature)
        whitened = (root * slope[:, :, None]).sum(axis=1)
        step, gain = (root * whitened[:, None]).sum(axis=2), (whitened**2).sum(axis=1)
        share = jnp.minimum(1.0, old.reach / jnp.abs(step).max(axis=1))
        new = _Climb(Peaks(trial, root), value, share[:, None] * step, gain, old.reach * jnp.where(share < 1, 2, 1))
        shorter = old._replace(step=0.3 * old.step, gain=0.3 * old.gain, reach=jnp.maximum(old.reach / 2, 1.0))
        better = jnp.isfinite(value + gain) & (value >= old.value - 1e-12 * (1 + jnp.abs(old.value)))

        def choose(first: Array, second: Array) -> Array:
            return jnp.where(better.reshape(-1, *[1] * (first.ndim - 1)), first, second)

        return jax.tree.map(choose, new, shorter), steps + 1

    zeros, ones = jnp.zeros((groups, width)), jnp.ones(groups)
    first = _Climb(Peaks(zeros, zeros[:, None] + np.eye(width)), -np.inf * ones, zeros, ones, 3 * ones)
    last, _ = jax.lax.while_loop(
        lambda state: (state[0].gain > _TOLERANCE).any() & (state[1] < _MOST_STEPS), advance, (first, 0)
    )
    return last.peaks


def following(height: Height, peaks: Peaks) -> Peaks:
    """The same peaks, with the derivatives of their places in whatever `height` depends on.

    Where a peak is very narrow, a change of the parameters takes it far from nodes that stay still. The information
    is then the small difference of two huge sums, and is lost in their rounding.
    """
    slope = jax.grad(lambda scores: height(scores).sum())(peaks.centre)
    whitened = (peaks.root * (slope - jax.lax.stop_gradient(slope))[:, :, None]).sum(axis=1)
    return peaks._replace(centre=peaks.centre + (peaks.root * whitened[:, None]).sum(axis=2))


def in_turns(function: Callable[[Array], Array], points: Array, cells: int) -> Array:
    """A function at each point. If it works on many `cells`, the points take turns, which bounds memory."""
    if cells * len(points) <= _CELLS_AT_ONCE or len(points) == 1:
        return jax.vmap(function)(points)
    return jax.lax.map(jax.checkpoint(function, prevent_cse=False), points)


def heights_at(height: Height, peaks: Peaks, points: Array, terms: int) -> Array:
    """By standard point and group."""
    return in_turns(lambda point: height(peaks.placed(point)), points, terms)


def log_integrals(height: Height, peaks: Peaks, nodes: int, terms: int) -> Array:
    """The nodes keep their spacing under differentiation, so a derivative is the same rule's integral of one."""
    points, log_weight = gauss_hermite(nodes, peaks.centre.shape[1])
    return logsumexp(heights_at(height, peaks, points, terms) + log_weight[:, None], axis=0) + peaks.log_volume
