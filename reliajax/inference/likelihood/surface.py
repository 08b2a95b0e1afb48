"""The log-likelihood and its derivatives at many points at once, for searches that run on the host."""

from typing import Any

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from .problem import Inputs, Problem, joined


def rows_of(inputs: Inputs, axis: int = 0) -> int:
    return max((leaf.shape[axis] for leaf in jax.tree.leaves(inputs.data) if leaf.ndim > axis), default=1)


def derivatives_at(problem: Problem, inputs: Inputs, z: Array) -> Array:
    return joined(problem.derivatives(inputs)(z))


def _at_points(function: Any, problem: Problem, inputs: Inputs, points: Array) -> Array:
    return jax.vmap(lambda point: function(problem, inputs, point))(points)


def in_blocks(call: Any, total: int, block: int) -> Array:
    """Run `call(index)` over 0..total in blocks of one size, and give its rows as columns."""
    blocks = [call(np.minimum(np.arange(first, first + block), total - 1)) for first in range(0, total, block)]
    return np.ascontiguousarray(np.concatenate([np.asarray(each) for each in blocks] or [np.zeros(0)])[:total].T)


def unpack(packed: Array, size: int) -> tuple[Array, Array, Array]:
    """A value, a gradient and a matrix, each with the points along its last axis."""
    return (
        packed[0],
        packed[1 : 1 + size],
        packed[1 + size : 1 + size + size * size].reshape(size, size, packed[0].size),
    )


class Surface:
    """One data set's log-likelihood."""

    def __init__(self, problem: Problem, inputs: Inputs) -> None:
        self.problem, self.inputs = problem, jax.device_put(inputs)
        self._block = 4 if rows_of(inputs) <= 1024 and not problem.model.layout else 1

    def __call__(self, z: Array, which: Array = None) -> tuple[Array, Array, Array]:
        """The value, gradient and information at each column of z."""
        return unpack(self.apply(derivatives_at, z.T), len(z))

    def apply(self, function: Any, points: Array) -> Array:
        """`function(problem, inputs, row)` for each row of points, as columns."""
        kernel = compiled(_at_points, function, self.problem)
        return in_blocks(lambda index: kernel(self.inputs, points[index]), len(points), self._block)
