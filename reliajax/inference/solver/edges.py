"""Correlated random effects, where a climb ends with a spread at 0.

In these coordinates that is a trap: the spread may have been on its way through 0, beyond which its correlations have
the other sign. And where it is truly 0, they have no meaning.
"""

import itertools
from typing import Any, TypeVar

import numpy as np

from reliajax.inference.likelihood.marginal import NO_CORRELATION
from .newton import Status

# In coordinates: how far a spread is below its start when it has fallen, and how near a correlation starts to ±1.
_FALLEN, _NEAR_ONE = 6.0, 1e-4

Top = TypeVar("Top", bound=Any)  # a `Maximum`


def _with_idle_ties_at_0(top: Top) -> Top:
    problem = top.problem
    if not (idle := np.asarray(problem.idle_ties(top.z))).any():
        return top
    settled = type(top)(problem, top.inputs, np.where(idle, NO_CORRELATION, top.z))
    settled.se = np.where(idle, np.nan, settled.se) if len(idle) == len(settled.se) else settled.se
    return settled if settled.found else top


def past_the_edges(top: Top) -> Top:
    """The highest of this climb and one from each choice of the correlations' signs."""
    problem, box = top.problem, top.problem.box
    ties = [problem.spans[name].start for name in problem.model.ties if name in problem.spans]
    if not ties or top.status == Status.INVALID or (top.found and not (problem.is_spread & top.top.held).any()):
        return top
    lowest = np.where(problem.is_spread, top.starts[0] - _FALLEN, -np.inf)
    best, start = _with_idle_ties_at_0(top), np.maximum(top.z, lowest)
    for signs in itertools.product((1, -1), repeat=len(ties)):
        start[ties] = np.where(np.array(signs) > 0, -_NEAR_ONE, np.log(_NEAR_ONE))
        other = _with_idle_ties_at_0(type(top)(problem, top.inputs, np.clip(start, box.lower, box.upper)))
        if other.found and (other.is_above(best) or not (best.found or best.is_above(other))):
            best = other
    return best
