"""Many data sets of one shape, fitted together.

A vmapped loop runs until its slowest member ends, so the first pass has few steps, and the sets
that need more are gathered and run again apart.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import Readiness
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.surface import derivatives_at, unpack
from . import kernel
from .chunks import OverSets
from .chunks import Sets as Sets
from .further_starts import Search
from .newton import Status

_FIRST_STEPS = 25
_USUAL_PASSES = 20  # of the derivatives over every set, in the climbs of a few simulations


class Fits(NamedTuple):
    """A row for each set."""

    status: Array
    loglik: Array
    z: Array
    values: Array
    se: Array

    @property
    def found(self) -> Array:
        return self.status <= Status.BOUNDARY


def fit_set(problem: Problem, inputs: Inputs, max_steps: Array) -> Array:
    solution, unfinished = kernel.solve(problem, inputs, kernel.starts(problem, inputs), max_steps)
    values, se, _ = kernel.estimates(problem, inputs, solution)
    return joined((unfinished, solution.status, solution.value, solution.z, values, se))


def prepare_fits(problem: Problem, sets: Sets, passes: int = 1) -> Readiness:
    """So that several batches can compile side by side."""
    return OverSets(fit_set, problem, sets).prepare(np.array(_FIRST_STEPS), passes)


def prepare_surfaces(problem: Problem, sets: Sets) -> None:
    OverSets(derivatives_at, problem, sets).prepare(np.zeros(problem.size), _USUAL_PASSES)


def fit_sets(problem: Problem, sets: Sets, progress: Callable[[int], Any] | None = None) -> Fits:
    fit = OverSets(fit_set, problem, sets)
    packed = fit(np.arange(sets.total), np.full(sets.total, _FIRST_STEPS), progress)
    slow = np.flatnonzero(packed[:, 0])
    if len(slow):
        packed[slow] = fit(slow, np.full(len(slow), kernel.MAX_STEPS))
    z, values, se = np.split(packed[:, 3:], [problem.size, problem.size + len(problem.labels)], axis=1)
    return Fits(packed[:, 1].astype(int), packed[:, 2], z, values, se)


def search_together(problem: Problem, sets: Sets, searches: dict[int, Search[Any]]) -> dict[int, Any]:
    """What each set's search gives or raises. They go in step, so that one call serves all that need the same."""
    outcomes: dict[int, Any] = {}
    replies: dict[int, Array] = dict.fromkeys(searches)
    while replies:
        needs: dict[Callable[..., Array], dict[int, Array]] = defaultdict(dict)
        for at, reply in replies.items():
            try:
                function, rows = searches[at].send(reply)
                needs[function][at] = rows
            except StopIteration as end:
                outcomes[at] = end.value
            except (FitError, DataError) as error:
                outcomes[at] = error
        replies = {}
        for function, asked in needs.items():
            lengths = [len(rows) for rows in asked.values()]
            results = OverSets(function, problem, sets)(
                np.repeat(list(asked), lengths), np.vstack(list(asked.values()))
            )
            replies |= zip(asked, np.split(results, np.cumsum(lengths)[:-1]), strict=True)
    return outcomes


class Surfaces:
    """The log-likelihoods of many data sets: `Surface`, with a set of its own for each point."""

    def __init__(self, problem: Problem, sets: Sets) -> None:
        self._derivatives = OverSets(derivatives_at, problem, sets)

    def __call__(self, z: Array, which: Array) -> tuple[Array, Array, Array]:
        return unpack(np.ascontiguousarray(self._derivatives(which, z.T).T), len(z))
