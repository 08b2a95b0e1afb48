"""A test is passed if few enough units fail. Their number is binomial or, if failed units are replaced, Poisson.

The failures allowed may be an array, so that a search among them is one pass.
"""

import math

import numpy as np
from scipy.special import betainc, betaincc, betainccinv, betaincinv, gammaincc, gammaincinv

from reliajax.arrays import Array
from reliajax.numerics import least_whole

MOST_UNITS = 10**12
# A risk that is met exactly must not be lost to rounding.
SLACK = 1 + 1e-9


def pass_chance(units: Array, failures: Array, hazard: Array, replace: bool) -> Array:
    """`hazard` is one unit's cumulative hazard over the test."""
    if replace:
        return gammaincc(failures + 1, units * hazard)
    survivors = units - failures
    by_failing, by_surviving = (
        betaincc(failures + 1, survivors, -np.expm1(-hazard)),
        betainc(survivors, failures + 1, np.exp(-hazard)),
    )
    return np.where(hazard < 1, by_failing, by_surviving)


def hazard_needed(units: Array, failures: Array, level: float, replace: bool) -> Array:
    """The hazard at which the test is failed with the chance `level`."""
    if replace:
        return gammaincinv(failures + 1, level) / units
    failing = betaincinv(failures + 1, units - failures, level)
    surviving = betainccinv(units - failures, failures + 1, level)
    with np.errstate(divide="ignore"):
        return np.where(failing < 0.5, -np.log1p(-failing), -np.log(surviving))


def failures_bearable(units: int, hazard: float, level: float, replace: bool) -> int:
    """The most that a test of this size can allow, and still be failed with the chance `level`."""
    most = math.ceil(min(2 * units * hazard, MOST_UNITS) + 50) if replace else units
    return int(least_whole(lambda few: pass_chance(units, few, hazard, replace) > (1 - level) * SLACK, -1, most)) - 1


def units_needed(hazard: float, failures: Array, level: float, replace: bool) -> Array:
    """The fewest units that fail the test with at least the chance `level`. It is above `MOST_UNITS` if none do."""
    few = np.zeros_like(failures) if replace else failures
    # A binomial count's mean need not pass the Poisson one that would do by more than this.
    with np.errstate(divide="ignore", over="ignore"):
        mean = np.maximum(gammaincinv(failures + 1, level), failures + 2)
        enough = np.minimum(np.ceil(mean / -np.expm1(-hazard)) + 1, MOST_UNITS + 1)
    return least_whole(lambda units: pass_chance(units, failures, hazard, replace) <= (1 - level) * SLACK, few, enough)
