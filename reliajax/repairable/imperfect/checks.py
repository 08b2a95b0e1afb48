"""Each gap between repairs is the rest of a life from its virtual age, and is checked as one."""

import functools

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.chunks import Sets
from reliajax.repairable.checks import at_real_ages
from reliajax.results.checks.counts import Spells
from reliajax.results.checks.examination import Examination, by_row, of_counts, of_stretch
from .gaps import GAP, SHARE
from .observed import ObservedGaps, hazard_at, shortest_gap, virtual_ages

_CURE = "Try another family, as in rj.ImperfectRepair(rj.LogNormal), or the other kind=."


def _hazards(problem: Problem, inputs: Inputs, z: Array) -> Array:
    law = next(site["fn"] for site in problem.trace(z, inputs).values() if isinstance(site["fn"], ObservedGaps))
    virtual = virtual_ages(law.data, law.q)
    return hazard_at(law.life, jnp.stack([virtual, virtual + law.data[GAP]]), shortest_gap(law.data)).ravel()


def examine_gaps(problem: Problem, sets: Sets, z: Array, dependence: float) -> Examination:
    data, (start, stop) = by_row(_hazards, problem, sets, z)
    count = np.where(data[GAP] > 0, data.count, 0.0)
    spells = Spells(start, stop, count * data[SHARE], count * data.event, data.time)
    word = functools.partial(of_stretch, events="repairs", has_ages=False, cure=_CURE)
    return at_real_ages(of_counts(spells, z, dependence, word, has_curve=False, recur=True), data)
