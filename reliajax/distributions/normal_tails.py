"""The standard normal's tails and quantiles, on the log scale."""

import functools
import math

import jax.numpy as jnp
from jax.scipy.special import erfc, ndtri

from reliajax.arrays import Array
from .logspace import OFF_ROUND, log_cdf_from_log_hazard, with_slope

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
# From here on the asymptotic series of Mills' ratio is exact to rounding, and erfc has not yet underflowed.
_FAR = 25.0 + OFF_ROUND
_MILLS_SERIES = (-135135.0, 10395.0, -945.0, 105.0, -15.0, 3.0, -1.0, 1.0)


def log_density(z: Array) -> Array:
    return -z * z / 2 - LOG_ROOT_TWO_PI


def _far_shortfall(z: Array) -> Array:
    """By how much z times Mills' ratio falls short of 1."""
    inverse_square: Array = (1 / jnp.where(z > _FAR, z, _FAR)) ** 2
    return -inverse_square * functools.reduce(lambda total, term: total * inverse_square + term, _MILLS_SERIES[:-1])


def _far_mills(z: Array) -> Array:
    return (1 - _far_shortfall(z)) / jnp.where(z > _FAR, z, _FAR)


def _tails(z: Array) -> tuple[Array, Array]:
    """The upper tail, or far out its ratio to the density; and the smaller of the two tails."""
    far, negative = z > _FAR, z < OFF_ROUND
    small_side = erfc(jnp.where(far, _FAR, jnp.where(negative, -z, z)) / math.sqrt(2)) / 2
    return jnp.where(far, _far_mills(z), jnp.where(negative, 1 - small_side, small_side)), small_side


def _bend(z: Array, change: Array) -> Array:
    hazard = _hazard(z)
    return hazard * jnp.where(z > _FAR, hazard * _far_shortfall(z), hazard - jnp.maximum(z, -1e100)) * change


@with_slope(_bend)
def _hazard(z: Array) -> Array:
    return jnp.where(z > _FAR, 1.0, jnp.exp(log_density(z))) / _tails(z)[0]


@with_slope(lambda z, change: -_hazard(z) * change)
def log_upper_tail(z: Array) -> Array:
    """log P(Z > z)."""
    tail, small_side = _tails(z)
    # One log serves all three ranges, as logs are most of the cost. The last term restores the digits of a tail near 1.
    return jnp.log(tail) + jnp.where(z > _FAR, log_density(z), jnp.where(z < OFF_ROUND, 1 - tail - small_side, 0.0))


def log_hazard(z: Array) -> Array:
    """The log of the density over the upper tail."""
    return jnp.where(z > _FAR, -jnp.log(_far_mills(z)), log_density(z) - log_upper_tail(z))


def score_at(log_cumulative_hazard: Array) -> Array:
    """The z at which the log of the cumulative hazard reaches this value."""
    early = log_cumulative_hazard < -0.4 + OFF_ROUND
    log_tail = jnp.where(early, log_cdf_from_log_hazard(log_cumulative_hazard), -jnp.exp(log_cumulative_hazard))
    z = ndtri(jnp.exp(log_tail))
    return jnp.where(early, z, -z)
