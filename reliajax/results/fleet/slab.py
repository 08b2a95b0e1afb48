"""Some groups of one batch: as many as can be worked on at once. Every question of a fleet goes slab by slab."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.surface import derivatives_at, unpack
from reliajax.inference.solver import kernel
from reliajax.inference.solver.chunks import OverSets, Sets
from reliajax.inference.solver.maxima import Maxima
from reliajax.inference.solver.maximum import Maximum
from reliajax.tables.rows import Rows
from .split import Split


@dataclass(frozen=True)
class Slab:
    split: Split
    groups: Array
    problem: Problem
    sets: Sets
    z: Array  # of each group's maximum; NaN where there is none, or none was sought
    kept: dict[str, Any] = field(default_factory=dict)  # what is costly to work out again

    def only(self, which: Array) -> "Slab":
        return replace(self, groups=self.groups[which], sets=self.sets.only(which), z=self.z[which], kept={})

    def pieces(self, most: int) -> Iterator["Slab"]:
        return (self.only(np.arange(first, min(first + most, len(self.z)))) for first in range(0, len(self.z), most))

    @property
    def found(self) -> Array:
        return ~np.isnan(self.z).any(axis=1)

    def own_data(self) -> Iterator[Any]:
        return map(self.split.own, self.groups.tolist())

    @property
    def failures(self) -> Array:
        return self.split.failures[self.groups]

    def with_columns(self, columns_of: Callable[[Any, Array], PyTree]) -> Sets:
        """The sets, each with more data: its rows of `columns_of(table, each row's group)`, and which are real."""
        runs, sets = self.split.derived(columns_of), self.sets
        width = int(runs.sizes[self.groups].max()) if self.split.needs_plain_values else sets.width

        def take(own: Any, cut: Any, index: Array) -> Inputs:
            return (inputs := own(index))._replace(data=(inputs.data, cut(self.groups[index], width, True)))

        fetch = sets.fetch and functools.partial(take, sets.fetch, runs.fetch)
        return sets._replace(take=functools.partial(take, sets.take, runs.cut), fetch=fetch)

    @functools.cached_property
    def tops(self) -> Maxima:
        """Of the groups that have a maximum."""
        return SetMaxima(self.problem, self.sets.only(np.flatnonzero(self.found)), self.z[self.found].T)


def _starts(problem: Problem, inputs: Inputs, _: Array) -> Array:
    return kernel.starts(problem, inputs).ravel()


def _sparseness(problem: Problem, inputs: Inputs, _: Array) -> Array:
    return joined(inputs.data.sparseness())


class SetMaxima(Maxima):
    sets: Sets

    def __init__(self, problem: Problem, sets: Sets, z: Array) -> None:
        self.problem, self.sets = problem, sets
        heights = unpack(self.apply(derivatives_at, z.T, np.arange(sets.total)), len(z))
        super().__init__(problem, sets.one(0).data, z, *heights)

    @functools.cached_property
    def starts(self) -> Array:
        total = self.sets.total
        return self.apply(_starts, np.zeros(total), np.arange(total)).reshape(-1, *self.z.shape)

    @functools.cached_property
    def sparseness(self) -> tuple[Array, Array] | None:
        if not isinstance(self.example, Rows) or self.example.sparseness() is None:
            return None
        failures, is_stopped = self.apply(_sparseness, np.zeros(self.sets.total), np.arange(self.sets.total))
        return failures, is_stopped > 0

    def apply(self, function: Callable[..., Array], rows: Array, which: Array) -> Array:
        return np.ascontiguousarray(OverSets(function, self.problem, self.sets)(which, rows).T)

    @property
    def may_have_mirrors(self) -> bool:
        # Two components that can swap have a weight or a spread as well.
        return super().may_have_mirrors and self.problem.size > 2

    def is_mirror(self, z: Array, which: int) -> bool:
        return Maximum(self.problem, self.sets.one(which), self.z[:, which]).is_mirror(z)


class Slabs(Protocol):
    """Where a fleet's groups are: in this process, or on a cluster."""

    def each(self, work: Callable[[Slab], Any]) -> list[tuple[Array, Any]]:
        """For each slab: its groups' places in the fleet, and what `work` gives. That may be sent to a worker."""

    def own(self, group: int) -> PyTree:
        """The data of the group at this place."""


@dataclass
class LocalSlabs:
    split: Split
    slabs: list[Slab]

    def each(self, work: Callable[[Slab], Any]) -> list[tuple[Array, Any]]:
        return [(slab.groups, work(slab)) for slab in self.slabs]

    def own(self, group: int) -> PyTree:
        return self.split.own(group)
