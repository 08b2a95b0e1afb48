"""The maxima of one problem on any number of data sets, as the intervals take them. Sets lie along the last axis."""

import functools
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from reliajax.arrays import Array, namespace
from reliajax.inference.likelihood.coordinates import Box
from reliajax.inference.likelihood.problem import Problem
from reliajax.inference.likelihood.surface import derivatives_at, unpack
from reliajax.tables.rows import Rows
from .chunks import Sets
from .newton import Direction, direction


class Maxima:
    """A subclass says how to reach the data sets. `example` is data with the same fields as theirs."""

    sets: Sets | None = None  # if they are many of one shape, which a kernel can search together

    def __init__(
        self, problem: Problem, example: Any, z: Array, loglik: Array, gradient: Array, information: Array
    ) -> None:
        self.problem, self.example = problem, example
        self.z, self.loglik, self.gradient, self.information = z, loglik, gradient, information

    @functools.cached_property
    def starts(self) -> Array:
        """The model's own, by start, coordinate and set."""
        raise NotImplementedError

    def apply(self, function: Callable[..., Array], rows: Array, which: Array) -> Array:
        """`function(problem, inputs, row)` for each row and the set that `which` gives it, as columns."""
        raise NotImplementedError

    @functools.cached_property
    def sparseness(self) -> tuple[Array, Array] | None:
        """By set, as `Rows.sparseness` gives it."""
        return self.example.sparseness() if isinstance(self.example, Rows) and len(self.members) == 1 else None

    def is_mirror(self, z: Array, which: int) -> bool:
        """Whether z belongs to that set's maximum with a mixture's components swapped."""
        raise NotImplementedError

    @property
    def members(self) -> list[tuple["Maxima", slice]]:
        """The independent likelihoods whose sum this is, and where each one's coordinates lie."""
        return [(self, slice(0, len(self.z)))]

    @property
    def columns(self) -> Self:
        return self

    def surface(self, z: Array, which: Array) -> tuple[Array, Array, Array]:
        return unpack(self.apply(derivatives_at, z.T, which), len(z))

    @functools.cached_property
    def top(self) -> Direction:
        box = Box(*(side[:, None] for side in self.problem.box))
        return direction(self.z, self.gradient, self.information, box, xp=namespace(self.z))

    @functools.cached_property
    def spread(self) -> Array:
        """A rough standard error of each coordinate."""
        xp = namespace(self.z)
        curvature = xp.abs(xp.diagonal(self.information).T)
        return xp.where(curvature > 1e-200, xp.maximum(curvature, 1e-200) ** -0.5, 1.0)

    @functools.cached_property
    def lifted(self) -> Array:
        """The maxima, with any coordinate on its floor raised to where moving it makes a difference."""
        floor = self.problem.box.lower[:, None]
        if not (self.z <= floor).any():
            return self.z
        return np.where(self.z <= floor, np.where(self.starts[0] > floor, self.starts[0], -1.0), self.z)

    @property
    def may_have_mirrors(self) -> bool:
        model = self.problem.model
        return model.has_components or not model.row_wise

    @property
    def has_one_ridge(self) -> bool:
        return self.problem.model.has_one_ridge(self.example)

    @property
    def has_other_ridges(self) -> bool:
        """Whether a climb under a constraint needs more than one start: to find another hill, or to leave a floor."""
        return bool(np.isfinite(self.problem.box.lower).any()) or (not self.has_one_ridge and len(self.starts) > 1)

    @property
    def has_plateau(self) -> bool:
        """Whether the data may make the likelihood level off not far below its top. Those of a user's model may."""
        return not self.problem.model.row_wise or self.example.has_plateau()
