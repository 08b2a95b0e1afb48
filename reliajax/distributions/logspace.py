"""Arithmetic on logarithms that keeps its digits and its derivatives.

`jnp.where` passes on a NaN gradient from the branch it did not take, so each branch here gets an
input that is safe for it.

Compiled code may work out one condition twice and round it differently. Exactly on a switch between
branches, a stand-in input could then reach the result. So every switch lies `OFF_ROUND` away from the
points that do get asked for: a median, a mean, a tie.
"""

import functools
import math
import weakref
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

from reliajax.arrays import Array

OFF_ROUND = math.pi / 1000
NEAR_LOG_HALF = math.log(0.5) + OFF_ROUND
# Below exp(SMALL), two terms of a series are exact to rounding.
SMALL = -20.0 - OFF_ROUND


_known_logs: dict[int, Array] = {}


def exp_keeping_log(log: Array) -> Array:
    """exp(log), for which `log_positive` gives `log` back. With a scale for each row, that saves most of the work."""
    value = jnp.exp(log)
    _known_logs[id(value)] = log
    weakref.finalize(value, _known_logs.pop, id(value))
    return value


def log_positive(x: Array) -> Array:
    """log(x), with second derivatives in log(x) that survive where x² would overflow."""
    if id(x) in _known_logs:
        return _known_logs[id(x)]
    size = jax.lax.stop_gradient(jnp.where((x > 0) & (x < jnp.inf), x, 1.0))
    return jnp.log(size) + jnp.log1p((x - size) / size)


def with_slope(slope: Callable[[Array, Array], Array]) -> Callable[[Callable[[Array], Array]], Any]:
    """Give a function of one number `slope(x, dx)` as its change. Left to autodiff, each branch would be followed."""

    def decorate(function: Callable[[Array], Array]) -> Any:
        smooth = jax.custom_jvp(function)
        smooth.defjvp(lambda x, dx: (smooth(*x), slope(*x, *dx)))
        return functools.wraps(function)(lambda x: smooth(jnp.asarray(x, dtype=float)))

    return decorate


def log_of_rest(part: Array, rest: Array) -> Array:
    """log(1 - part), from whichever of `part` and its `rest` has the digits. One log serves, as logs are costly."""
    is_small = part < 0.5 + OFF_ROUND
    rest = jnp.where(is_small, 1 - part, rest)
    return jnp.log(rest) + jnp.where(is_small, 1 - rest - part, 0.0)


def _change_of_odds(x: Array, change: Array) -> Array:
    # Multiplied in this order, it survives where the square of the odds would overflow.
    return (_odds(x) * change) * (1 + _odds(x))


@with_slope(_change_of_odds)
def _odds(x: Array) -> Array:
    return jnp.exp(x) / -jnp.expm1(x)


@with_slope(lambda x, dx: -_odds(x) * dx)
def log1mexp(x: Array) -> Array:
    """log(1 - exp(x)) for x < 0."""
    return log_of_rest(jnp.exp(x), -jnp.expm1(x))


def _hazard_within(log_hazard: Array) -> Array:
    return jnp.exp(jnp.clip(log_hazard, -700.0, 7.0 + OFF_ROUND))


def _bend_of_log_cdf(log_hazard: Array, change: Array) -> Array:
    hazard, slope = _hazard_within(log_hazard), _slope_of_log_cdf(log_hazard)
    series = hazard * (hazard * (1 / 6 - hazard**2 / 180) - 1 / 2)
    return jnp.where(hazard < OFF_ROUND, series, slope * (1 - hazard - slope)) * change


@with_slope(_bend_of_log_cdf)
def _slope_of_log_cdf(log_hazard: Array) -> Array:
    hazard = _hazard_within(log_hazard)
    return hazard * jnp.exp(-hazard) / -jnp.expm1(-hazard)


@with_slope(lambda log_hazard, change: _slope_of_log_cdf(log_hazard) * change)
def log_cdf_from_log_hazard(log_hazard: Array) -> Array:
    """log(1 - exp(-H)) from log H, the log of the cumulative hazard."""
    hazard = _hazard_within(log_hazard)
    return jnp.where(log_hazard < SMALL, log_hazard - hazard / 2, log1mexp(-hazard))


def log_hazard_from_tails(log_cdf: Array, log_sf: Array) -> Array:
    """log H, the log of the cumulative hazard, from whichever tail still has digits."""
    small = log_cdf < SMALL
    series = log_cdf + jnp.exp(jnp.where(small, log_cdf, SMALL)) / 2
    return jnp.where(small, series, jnp.log(-jnp.where(small, -1.0, log_sf)))


def log_expm1(log_x: Array) -> Array:
    """log(exp(x) - 1) from log x."""
    return jnp.exp(log_x) + log_cdf_from_log_hazard(log_x)


def softplus(x: Array) -> Array:
    """log(1 + exp(x)), with derivatives that are exact in both tails."""
    positive = x > OFF_ROUND
    return jnp.where(positive, x, 0.0) + jnp.log1p(jnp.exp(jnp.where(positive, -x, x)))


def log_softplus(x: Array) -> Array:
    """log(log(1 + exp(x)))."""
    small = x < SMALL
    series = x - jnp.exp(jnp.where(small, x, SMALL)) / 2
    return jnp.where(small, series, jnp.log(softplus(jnp.where(small, 0.0, x))))


def log_add(a: Array, b: Array) -> Array:
    """log(exp(a) + exp(b)). A term too small to count passes on no derivative, however large its own."""
    first = a > b + OFF_ROUND
    larger, smaller = jnp.where(first, a, b), jnp.where(first, b, a)
    counts = smaller > larger - 700
    gap = jnp.where(counts, smaller, 0.0) - jnp.where(counts, larger, 0.0)
    return larger + jnp.where(counts, jnp.log1p(jnp.exp(gap)), 0.0)


def log_exprel(x: Array) -> Array:
    """log((exp(x) - 1) / x), which is smooth through 0."""
    small = jnp.abs(x) < 0.1 + OFF_ROUND
    square, size = jnp.where(small, x, 0.0) ** 2, jnp.abs(jnp.where(small, 1.0, x))
    series = x / 2 + square * (1 / 24 - square * (1 / 2880 - square * (1 / 181440 - square / 9676800)))
    return jnp.where(small, series, jnp.maximum(x, 0.0) + log1mexp(-size) - jnp.log(size))
