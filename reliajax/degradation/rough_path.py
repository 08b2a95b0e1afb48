"""One path through all the readings, by least squares, and from it a start for the spread between units."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.solver.newton import invert
from .paths import Path

_ROWS, _CLIMBS, _ROUNDS = 512, 5, 15


def levels(path: Path, time: Array, matrix: Array, values: Array) -> Array:
    """`values` are the path's coefficients, and then the formula's."""
    size = len(path.names)
    return path(time * jnp.exp(-matrix @ values[size:]), *values[:size])


def _with_slopes(path: Path, time: Array, matrix: Array, values: Array) -> Array:
    return jnp.c_[levels(path, time, matrix, values), jax.jacfwd(levels, 3)(path, time, matrix, values)]


def pooled(path: Path, time: Array, matrix: Array, level: Array) -> tuple[Array, Array]:
    """The best values, and how far each could move before the path left the readings behind."""
    from scipy.optimize import least_squares

    rows = np.lexsort((level, time))[np.linspace(0, len(time) - 1, _ROWS).round().astype(int)]
    time, matrix, level, size = time[rows], matrix[rows], level[rows], level.std() or 1.0
    kernel = compiled(_with_slopes, path)

    def parts(values: Array) -> Array:
        found = np.array(kernel(time, matrix, np.asarray(values, dtype=float)))
        found[:, 0] -= level
        return found / size if (np.abs(found) < 1e100).all() else np.full(found.shape, np.inf)

    with np.errstate(all="ignore"):
        guesses = [np.r_[guess, np.zeros(matrix.shape[1])] for guess in path.guesses(time, level)]
        misses = np.array([np.square(parts(guess)[:, 0]).sum() for guess in guesses])
        found = [
            least_squares(
                lambda at: parts(at)[:, 0],
                guesses[at],
                lambda at: parts(at)[:, 1:],
                x_scale="jac",
                gtol=None,
                max_nfev=100,
            )
            for at in np.argsort(misses)[:_CLIMBS]
            if misses[at] < np.inf
        ]
    if not found:
        raise FitError(
            f"The path {path.equation} has no finite value or slope at any start tried. Give each coefficient a "
            "default near its value, as in def path(t, a=2.0, b=0.5)."
        )
    best = min(found, key=lambda each: each.cost)
    pull = np.sqrt(np.mean(best.jac**2, axis=0))
    pull = np.where(pull > 0, pull, 1.0)
    gram = (best.jac / pull).T @ (best.jac / pull) / _ROWS
    return best.x, np.sqrt(np.diag(np.linalg.inv(gram + 1e-6 * np.eye(len(gram))))) / pull


def refitted(misses: Callable[[Array], Array], values: Array, free: Array) -> Array:
    """Levenberg and Marquardt's steps in the `free` values, for when the others have been moved to fixed ones."""

    def step(_: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        values, damping = state
        miss, slopes = misses(values), jax.jacfwd(misses)(values) * free
        size = jnp.where(free, jnp.linalg.norm(slopes, axis=0), 1.0)
        scaled = slopes / size
        trial = values - invert(scaled.T @ scaled + damping * np.eye(len(free)), jnp)[0] @ (miss @ scaled) / size
        better = jnp.square(misses(trial)).sum() < miss @ miss
        return jnp.where(better, trial, values), damping * jnp.where(better, 0.2, 8.0)

    return jax.lax.fori_loop(0, 40, step, (values, jnp.array(1e-3)))[0]


def spreads(miss: Array, slopes: Array, count: Array, owners: Array, groups: int) -> tuple[Array, Array]:
    """The noise's variance and the coefficients' covariance, by EM on the path taken as linear in them."""

    def by_unit(rows: Array) -> Array:
        return jax.ops.segment_sum((rows.T * count).T, owners, groups).T

    total = count @ miss**2
    unit = jnp.sqrt(total / (count @ slopes**2))
    slopes = slopes * unit
    gram, pull, real = (
        by_unit(slopes[:, :, None] * slopes[:, None]),
        by_unit(slopes * miss[:, None]),
        by_unit(count) > 0,
    )

    def improved(_: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        noise, covariance = state
        doubt = invert(gram / noise + invert(covariance, jnp)[0][..., None], jnp)[0]
        mean = (doubt * pull).sum(axis=1) / noise
        square = (doubt + mean * mean[:, None]) * real
        left = total - 2 * (mean * pull).sum() + (gram * square).sum()
        return jnp.maximum(left, 1e-12 * total) / count.sum(), square.sum(axis=2) / real.sum()

    noise, covariance = jax.lax.fori_loop(0, _ROUNDS, improved, (total / count.sum() / 10, jnp.eye(len(unit))))
    return noise, covariance * unit * unit[:, None]
