"""A whole search of many data sets as one compiled loop, so that their rows go to the device once.

The search is the code that also runs in NumPy. Here it meets maxima and a target that stand for one block of sets.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import unpack
from reliajax.inference.solver import chunks
from reliajax.inference.solver.chunks import LARGE, OverBlocks, over_sets
from reliajax.inference.solver.columns import packed, taken, unpacked
from reliajax.inference.solver.maxima import Maxima
from .targets import Gap, Target

# From maxima, a target, the columns of a state, their elements and any common values: the columns of another.
Search = Callable[..., PyTree]


class _BlockMaxima(Maxima):
    """Each column has a set of its own, whatever `which` says."""

    may_have_mirrors = False

    def __init__(self, problem: Problem, inputs: Inputs, summits: tuple[Array, ...]) -> None:
        super().__init__(problem, None, *summits)
        self.inputs = inputs
        # A loop must not be the first to ask for these, or they would belong to it.
        self.top, self.spread  # noqa: B018

    def apply(self, function: Callable[..., Array], rows: Array, which: Array) -> Array:
        return over_sets(lambda inputs, row: function(self.problem, inputs, row), self.inputs, rows).T


class _BlockTarget(Target):
    def __init__(self, tops: _BlockMaxima, gap_at: Any, scale_name: str, arguments: Array, shared: Any) -> None:
        self.tops, self.gap_at, self.arguments, self.shared = tops, gap_at, arguments, shared
        self.scale_name, self.owner = scale_name, jnp.arange(len(tops.loglik))

    def gap(self, z: Array, psi: Array, element: Array) -> Gap:
        points = jnp.vstack([z, self.arguments, psi])
        if self.shared is None:
            found = self.tops.apply(self.gap_at, points.T, element)
        else:
            found = jax.vmap(lambda point: self.gap_at(self.tops.problem, self.shared, point), 1, 1)(points)
        return Gap(*unpack(found, len(z)), found[-1])


@dataclass(frozen=True)
class _OfBlock:
    search: Search
    gap_at: Any
    scale_name: str

    def __call__(self, problem: Problem, inputs: Inputs, rows: Array, like: Any, shared: Any, *common: Any) -> Array:
        summits, arguments, state = unpacked(rows, like)
        target = _BlockTarget(
            tops := _BlockMaxima(problem, inputs, summits), self.gap_at, self.scale_name, arguments, shared
        )
        return packed(self.search(tops, target, state, target.owner, *common))


def suits_kernel(tops: Maxima, target: Target) -> bool:
    """Mirror images are told on the host, and a costly target cannot afford to wait for the slowest of a block."""
    if tops.sets is None or tops.may_have_mirrors or target.costly or tops.problem.by_differences:
        return False
    # On a CPU, less work is done sooner than it is compiled.
    return tops.sets.total * tops.sets.width >= LARGE or chunks.devices()[0].platform != "cpu"


def in_kernel(
    search: Search, tops: Maxima, target: Target, state: PyTree, element: Array, like: PyTree, *common: Any
) -> Any:
    """What `search` gives for the columns of `state`, in the form of `like`. Alike columns should lie together."""
    assert tops.sets is not None
    which, (gap_at, arguments, shared) = target.owner[element], target.traceable()
    given = taken((tops.z, tops.loglik, tops.gradient, tops.information), which), arguments[:, element], state
    run = OverBlocks(
        _OfBlock(search, gap_at, target.scale_name),
        tops.problem,
        tops.sets,
        common=(taken(given, np.zeros(1, dtype=int)), shared, *common),
    )
    return unpacked(run(which, packed(given)), like)
