"""Draws of the scores at several levels, given the data."""

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.multilevel import Multilevel
from reliajax.inference.likelihood.problem import Inputs, joined
from .draws import EACH, wide_points

_TRIED = 24  # points for each of an inner group's effects
_MANY_ROWS = 20_000


def _owners(problem: Multilevel, inputs: Inputs, z: Array) -> list[Array]:
    return problem.owners(z[: problem.size], inputs)


def level_owners(problem: Multilevel, inputs: Inputs, data: object, z: Array) -> Array:
    """By level and row, the group; or -1."""
    owners = problem.model.level_owners(data)
    return np.array(compiled(_owners, problem)(inputs, z) if owners is None else owners)


def _drawn(problem: Multilevel, inputs: Inputs, z: Array, seed: Array, tries: Array, log_weight: Array) -> Array:
    frame, (key, *keys) = problem.frame(z, inputs), jax.random.split(jax.random.key(seed), 1 + EACH)
    points = frame.drawn_points(key, EACH, EACH if problem.rows > _MANY_ROWS else 4 * EACH)
    return jax.lax.map(
        lambda each: joined(frame.drawn_scores(*each)), (points, jax.numpy.stack(keys), tries, log_weight)
    )


def level_draws(problem: Multilevel, inputs: Inputs, z: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Each row of z `EACH` times over, and for each such draw every group's scores."""
    kernel, inputs, width = (
        compiled(_drawn, problem),
        jax.device_put(inputs),
        problem.levels[problem.layout.inner].width,
    )

    def at(row: Array) -> Array:
        tries, proposed = zip(
            *(wide_points(_TRIED * width, width, rng.random(), rng) for _ in range(EACH)), strict=True
        )
        return kernel(inputs, row, np.asarray(rng.integers(2**62)), np.array(tries), -np.array(proposed))

    return np.repeat(z, EACH, axis=0), np.concatenate([at(row) for row in z])
