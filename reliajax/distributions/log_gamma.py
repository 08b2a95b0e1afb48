"""The standardised log-gamma law, in which exp(q·w) / q² is gamma with shape 1/q². It is normal at q = 0.

Near there the shape is huge and the usual formulas cancel. So the density and the tails are written in q itself, which
keeps them and their derivatives smooth through 0.
"""

import math

import jax
import jax.numpy as jnp
from jax.scipy.special import gammaln, ndtri

from reliajax.arrays import Array
from reliajax.numerics import gauss_legendre
from . import gamma_tails
from .gamma_tails import Tails
from .logspace import OFF_ROUND, log1mexp, log_cdf_from_log_hazard, log_exprel, log_hazard_from_tails, log_positive
from .normal_tails import LOG_ROOT_TWO_PI

# Below this |q| the gamma's shape is over 30, and Stirling's series is exact.
_NEAR_NORMAL = 0.18 - OFF_ROUND
_NODES, _WEIGHTS = gauss_legendre(24)
_DEPTH = 36.0
# Past this q·w the light tail counts as empty, which keeps derivatives finite.
_EMPTY = 600.0
_STEPS = 9


def _remainder(x: Array) -> Array:
    """(exp(x) - 1 - x) / x², which is smooth through 0."""
    near = jnp.abs(x) < 0.05 + OFF_ROUND
    small, large = jnp.where(near, x, 0.0), jnp.where(near, 1.0, x)
    series: Array = 0.0
    for power in reversed(range(9)):
        series = 1 / math.factorial(power + 2) + small * series
    return jnp.where(near, series, (jnp.expm1(large) - large) / large**2)


def _stirling(inverse: Array) -> Array:
    """What Stirling's formula leaves of log Γ(k), from 1/k."""
    near = inverse < _NEAR_NORMAL**2
    k, square = 1 / jnp.where(near, 1.0, inverse), inverse**2
    series = inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))
    return jnp.where(near, series, gammaln(k) - (k - 0.5) * jnp.log(k) + k - LOG_ROOT_TWO_PI)


def _tamed(q: Array, w: Array) -> tuple[Array, Array]:
    """Whether w lies past the end of the light tail, and w held at that end."""
    empty = q * w > _EMPTY
    return empty, jnp.where(empty, _EMPTY / jnp.where(empty, q, 1.0), w)


def log_density(q: Array, w: Array) -> Array:
    empty, w = _tamed(q, w)
    return jnp.where(empty, -jnp.inf, -(w**2) * _remainder(q * w) - LOG_ROOT_TWO_PI - _stirling(q**2))


def _log_upper_over_density(q: Array, w: Array) -> Array:
    """For w from about 0 up, by quadrature of the density beyond it."""
    slope, bend = w * jnp.exp(log_exprel(q * w)), jnp.exp(q * w)
    still_q, still_slope, still_bend = jax.lax.stop_gradient((q, slope, bend))
    reach = 2 * _DEPTH / (still_slope + jnp.hypot(still_slope, jnp.sqrt(2 * _DEPTH * still_bend)))
    for _ in range(2):
        curve = _remainder(still_q * reach)
        fall = reach * (still_slope + still_bend * reach * curve)
        reach -= (fall - _DEPTH) / (still_slope + still_bend * reach * (1 + still_q * reach * curve))
    s = reach[..., None] * _NODES
    fall = s * (slope[..., None] + bend[..., None] * s * _remainder(q[..., None] * s))
    return jnp.log(reach) + log_positive((_WEIGHTS * jnp.exp(-fall)).sum(axis=-1))


def tails(q: Array, w: Array) -> Tails:
    q = jnp.asarray(q, dtype=float)
    empty, tame = _tamed(q, w)
    near, density = jnp.abs(q) < _NEAR_NORMAL, log_density(q, tame * (1 - 1e-15 * empty))
    # The lower tail is the upper one of the mirror image, which has the other sign of q.
    side = jnp.where(tame > OFF_ROUND, 1.0, -1.0)
    ratio = _log_upper_over_density(side * jnp.where(near, q, 0.0), side * jnp.where(near, tame, side))
    smaller = jnp.where(near, density + ratio, -1.0)
    larger = log1mexp(smaller)
    far_q = jnp.where(near, 1.0, q)
    gamma = gamma_tails.tails(far_q**-2, far_q * jnp.where(near, 0.0, tame) - 2 * jnp.log(jnp.abs(far_q)))
    rising = far_q > 0
    lower = jnp.where(near, jnp.where(side > 0, larger, smaller), jnp.where(rising, gamma.log_lower, gamma.log_upper))
    upper = jnp.where(near, jnp.where(side > 0, smaller, larger), jnp.where(rising, gamma.log_upper, gamma.log_lower))
    hazard = jnp.where(~near & rising, gamma.log_hazard + jnp.log(jnp.abs(far_q)), density - upper)
    hazard = jnp.where(near & (side > 0), -ratio, hazard)
    return Tails(
        jnp.where(empty & (q < 0), -jnp.inf, lower),
        jnp.where(empty & (q > 0), -jnp.inf, upper),
        jnp.where(empty, jnp.where(q > 0, hazard + q * w - _EMPTY, -jnp.inf), hazard),
    )


def rough_quantile(q: Array, log_lower: Array, log_upper: Array) -> Array:
    """By Wilson and Hilferty's cube root or, deep in the heavy tail, by the power law that holds there."""
    q = jnp.where(jnp.abs(q) < 1e-3, 1e-3, q)
    z = ndtri(jnp.exp(jnp.maximum(jnp.minimum(log_lower, log_upper), -700.0)))
    z = jnp.where(log_lower < log_upper, z, -z)
    cube = 3 * jnp.log(jnp.maximum(1 - q**2 / 9 + z * q / 3, 1e-300))
    power = q**2 * (jnp.where(q > 0, log_lower, log_upper) + gammaln(q**-2 + 1)) + jnp.log(q**2)
    return jnp.maximum(cube, power) / q


def quantile(q: Array, log_hazard: Array) -> Array:
    """Where the log of the cumulative hazard reaches this value. Newton's steps carry its derivatives too."""
    log_lower = log_cdf_from_log_hazard(log_hazard)
    # An early quantile is a late one of the mirror image.
    side = jnp.where(log_hazard < -0.4 + OFF_ROUND, -1.0, 1.0)
    goal, mirrored = jnp.where(side < 0, jnp.log(-jnp.where(side < 0, log_lower, -1.0)), log_hazard), side * q

    def step(_: Array, w: Array) -> Array:
        at = tails(mirrored, w)
        reached = log_hazard_from_tails(at.log_lower, at.log_upper)
        return w + (goal - reached) * jnp.exp(reached - at.log_hazard)

    start = side * rough_quantile(*jax.lax.stop_gradient((q, log_lower, -jnp.exp(log_hazard))))
    return side * jax.lax.fori_loop(0, _STEPS, step, start)


def log_moment(q: Array, power: Array) -> Array:
    """The log of the mean of exp(power · w). It is infinite unless power · q > -1."""
    exists = power * q > -1
    growth = jnp.log1p(jnp.where(exists, power * q, 0.0))
    leading = power**2 * _remainder(-growth) * jnp.exp(growth - 2 * log_exprel(growth))
    return jnp.where(exists, leading - growth / 2 + _stirling(q**2 * jnp.exp(-growth)) - _stirling(q**2), jnp.inf)
