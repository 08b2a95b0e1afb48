"""A plan tried on simulated tests, each fitted as the real one will be."""

from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import gathering
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.solver.batch import fit_sets
from reliajax.results.fleet.slab import SetMaxima
from reliajax.waiting import doing
from .aim import Aim
from .truth import Truth

# A large test gets fewer trials, so that the rows of them all stay below this.
_MOST_ROWS = 2_000_000
_FEWEST_TRIALS = 100
# Bounds cost more than fits, and with many failures their widths vary little. So this many failures get them.
_BOUNDED_FAILURES = 4000
_FEWEST_BOUNDED, _MOST_BOUNDED = 50, 200
MOST_TRIALS = 10**6


class Trials(NamedTuple):
    total: int
    figures: Array  # from those that could be fitted
    half_widths: Array  # of the profile bounds of the first few


def affordable(trials: int, rows: float) -> int:
    """How many tests of so many rows to simulate; 0 if too few to tell anything."""
    most = int(_MOST_ROWS / max(rows, 1)) // _FEWEST_TRIALS * _FEWEST_TRIALS
    return min(trials, most)


def tried(truth: Truth, aim: Aim, simulator: Simulator, total: int, failures: float, level: float, seed: int) -> Trials:
    """`failures` is the number expected in one test."""
    bounded = int(np.clip(_BOUNDED_FAILURES / failures, _FEWEST_BOUNDED, _MOST_BOUNDED))
    with doing("simulating tests and fitting them"):
        sets = simulator.sets(truth.z, total, np.random.default_rng(seed))
        fits = fit_sets(truth.problem, sets)
        if not len(first := np.flatnonzero(fits.found)[:bounded]):
            return Trials(total, np.zeros(0), np.zeros(0))
        figures = aim.of_fits(fits.values[fits.found])
        # A bound that cannot be followed counts as open, and is no news about data that the user does not have.
        with gathering():
            half_widths = aim.half_widths(SetMaxima(truth.problem, sets.only(first), fits.z[first].T), level)
    return Trials(total, figures[~np.isnan(figures)], half_widths)
