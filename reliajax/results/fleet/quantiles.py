"""The quantiles of counts whose means are in doubt, within a kernel and with no simulation.

At each draw of the parameters a count is binomial, so its law is a weighted mixture of binomials. Low counts are
added up exactly. For higher ones, Camp and Paulson's normal approximation is within about 0.001 in chance.
"""

import jax
import jax.numpy as jnp
from jax.scipy.special import erfc

from reliajax.arrays import Array

POISSON = 1e18  # so many units make a count Poisson's
_EXACT, _AT_ONCE, _LARGEST = 64, 8, 1e15
_ROUNDING = 1e-12


def _low(chance: Array, weight: Array, units: Array, tails: Array, is_wanted: Array) -> Array:
    """By tail and count: the quantile, or `_EXACT` if it is not below that."""
    # The chance of no event must not underflow while the low counts still matter.
    chance = jnp.minimum(chance, -jnp.expm1(-690 / jnp.clip(units, _EXACT / 2, _EXACT)))
    odds = chance / (1 - chance)

    def add(state: tuple[Array, ...]) -> tuple[Array, ...]:
        count, exactly, at_most, passed = state
        ways = jnp.ones(())
        for step in range(_AT_ONCE):
            at_most += ways * (exactly * odds**step).sum(axis=1)
            passed += (at_most < tails[:, None] - _ROUNDING) & (count + step < units)
            ways *= (units - count - step) / (count + step + 1)
        return count + _AT_ONCE, exactly * (odds**_AT_ONCE * ways), at_most, passed

    # A log in single precision is several times quicker, and ample here.
    none = jnp.exp(-units * jnp.log1p(odds.astype(jnp.float32)))
    first = 0.0, none * weight, jnp.zeros(len(chance)), jnp.zeros((len(tails), len(chance)))
    return jax.lax.while_loop(lambda now: is_wanted & (now[0] < _EXACT) & (now[3] == now[0]).any(), add, first)[3]


def _high(chance: Array, weight: Array, units: Array, tails: Array, low: Array) -> Array:
    """The same for those that `low` left, by halving the log of the range."""

    def at_most(count: Array) -> Array:
        above, below = count[..., None] + 1, units - count[..., None]
        root = jnp.exp(jnp.log(above * (1 - chance) / (below * chance)) / 3)
        score = ((1 - 1 / (9 * above)) * root - (1 - 1 / (9 * below))) / jnp.sqrt((root**2 / above + 1 / below) / 9)
        return (jnp.where(root < 1e100, erfc(-score / 2**0.5) / 2, 1.0) * weight).sum(axis=-1)

    def halve(ends: tuple[Array, Array]) -> tuple[Array, Array]:
        lower, upper = ends
        middle = jnp.clip(jnp.floor(jnp.sqrt(lower * upper)), lower, jnp.maximum(upper - 1, lower))
        is_enough = (at_most(middle) >= tails[:, None]) | (lower == upper)
        return jnp.where(is_enough, lower, middle + 1), jnp.where(is_enough, middle, upper)

    most = units * chance.max(axis=1)
    upper = jnp.clip(jnp.ceil(most + 10 * jnp.sqrt(most)), _EXACT, jnp.minimum(units, _LARGEST))
    ends = low, jnp.where(low < _EXACT, low, upper)
    return jax.lax.while_loop(lambda ends: (ends[0] < ends[1]).any(), halve, ends)[0]


def mixture_quantiles(means: Array, weight: Array, units: Array, tails: Array, is_wanted: Array = True) -> Array:
    """By tail and count: the least value that the count does not exceed with that chance.

    `means` go by count and draw, and each is of so many `units`. The weights add up to 1.
    """
    units = jnp.maximum(units, 1.0)
    chance = jnp.clip(jnp.minimum(means, _LARGEST) / units, 0.0, 1.0)
    return _high(chance, weight, units, tails, _low(chance, weight, units, tails, is_wanted))
