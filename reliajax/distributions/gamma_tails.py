"""The incomplete gamma function on the log scale, twice differentiable in both arguments.

JAX's `gammaincc` has no second derivative in the shape. Here the smaller tail is a fixed sum (a
power series near 0, Gauss-Legendre quadrature elsewhere), so autodiff goes straight through it.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln

from reliajax.arrays import Array
from reliajax.numerics import gauss_legendre
from .logspace import OFF_ROUND, log1mexp, log_positive

_NODES, _WEIGHTS = gauss_legendre(32)
_ORDERS = np.arange(1.0, 29.0)
_SERIES = np.array([(-1) ** int(n) / math.factorial(int(n)) for n in _ORDERS])
# The integrand is cut where it has fallen to exp(-_DEPTH).
_DEPTH = 38.0


class Tails(NamedTuple):
    log_lower: Array
    log_upper: Array
    log_hazard: Array  # of log x: the log of x·density over the upper tail


def log_kernel(shape: Array, log_x: Array) -> Array:
    """log(x^shape · exp(-x) / Γ(shape)), without the cancellation that a large shape brings."""
    large = shape > 30 + OFF_ROUND
    a = jnp.where(large, shape, 30.0)
    square = 1 / (a * a)
    stirling = (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / a
    offset = log_x - jnp.log(a)
    centred = a * (offset - jnp.expm1(offset)) + jnp.log(a / (2 * math.pi)) / 2 - stirling
    return jnp.where(large, centred, shape * log_x - jnp.exp(log_x) - gammaln(shape))


def _reach(shape: Array, x: Array, upper: Array) -> Array:
    """How far log time must run from log x for the integrand to die."""
    gap = jnp.abs(x - shape)
    reach = jnp.minimum(_DEPTH / gap, jnp.sqrt(2 * _DEPTH / x))
    for _ in range(2):
        reach = jnp.minimum(reach, jnp.log1p((_DEPTH + shape * reach) / x))
    linear = 2 * gap - _DEPTH
    below = 4 * _DEPTH / (linear + jnp.sqrt(linear**2 + 8 * shape * _DEPTH))
    return jnp.where(upper, reach, -below)


def _log_tail_over_kernel(shape: Array, x: Array, upper: Array) -> Array:
    reach = _reach(*jax.lax.stop_gradient((shape, x)), upper)
    s = reach[..., None] * _NODES
    integrand = jnp.exp(shape[..., None] * s - x[..., None] * jnp.expm1(s))
    return jnp.log(jnp.abs(reach)) + log_positive((_WEIGHTS * integrand).sum(axis=-1))


def _log_lower_by_series(shape: Array, log_x: Array) -> Array:
    terms = _SERIES * jnp.exp(_ORDERS * log_x[..., None]) / (shape[..., None] + _ORDERS)
    return shape * log_x - gammaln(shape + 1) + jnp.log1p(shape * terms.sum(axis=-1))


def tails(shape: Array, log_x: Array) -> Tails:
    """Both tails of the standard gamma distribution at exp(log_x)."""
    own_shape = jnp.asarray(shape, dtype=float)
    shape, log_x = jnp.broadcast_arrays(own_shape, log_x)
    x = jnp.exp(log_x)
    near_zero = x < jnp.clip(shape, 1.0, 3.0) + OFF_ROUND
    upper = ~near_zero & (x >= shape + OFF_ROUND)
    kernel = log_kernel(own_shape, log_x)
    ratio = _log_tail_over_kernel(shape, jnp.where(near_zero, 3.0, x), upper)
    series = _log_lower_by_series(own_shape, jnp.where(near_zero, log_x, 0.0))
    computed = jnp.where(near_zero, series, kernel + ratio)
    other = log1mexp(computed)
    return Tails(
        jnp.where(upper, other, computed),
        jnp.where(upper, computed, other),
        jnp.where(upper, -ratio, kernel - other),
    )
