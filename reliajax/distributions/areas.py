"""Areas under the reliability, for any life: Gauss-Legendre panels in log time, between knots that follow the life."""

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.numerics import bisect, gauss_between
from .lifetime import Lifetime

# Logs of the cumulative hazard.
_LEVELS = np.array([-30, -22, -15, -10, -7, -4, -2.5, -1, 0, 1, 2, 3, 4, 5, 6.0])
# Quantiles leave a wide gap between two populations, so even steps are added over the bulk.
_BULK, _EVEN = (5, 10), np.arange(1, 16) / 16
_NODES = 10  # of a panel
_LEAST_AGE, _LARGEST_LOG, _HALVINGS = 1e-300, 700.0, 36
_NOTHING_BEFORE = 30.0  # in log time, before the bulk


def in_order(values: Array) -> Array:
    """A short vector sorted by counting, which needs no compiling."""
    place = np.arange(len(values))
    rank = ((values < values[:, None]) | (values == values[:, None]) & (place < place[:, None])).sum(axis=1)
    return jnp.where(rank == place[:, None], values, 0.0).sum(axis=1)


def log_knots(life: Lifetime) -> Array:
    """Rising log ages, with no derivatives. The area before the first is as good as a rectangle."""
    life = jax.lax.stop_gradient(life)
    # A family on the whole line has lost some units by age 0.
    wanted = (life.log_sf_inside(jnp.asarray(_LEAST_AGE)) if life.earliest_age < 0 else 0.0) - np.exp(_LEVELS)

    def is_early(log_age: Array) -> Array:
        reached = life.log_sf_inside(jnp.exp(log_age))
        return jnp.where(jnp.isnan(reached), log_age < 0, reached > wanted)

    reach = jnp.full(len(_LEVELS), _LARGEST_LOG, float)
    knots = bisect(is_early, -reach, reach, _HALVINGS).middle
    first, last = knots[_BULK[0]], knots[_BULK[1]]
    return in_order(jnp.concatenate([jnp.maximum(knots, first - _NOTHING_BEFORE), first + _EVEN * (last - first)]))


def areas(life: Lifetime, knots: Array) -> tuple[Array, Array]:
    """The areas up to the first knot, from each to the next and past the last; and the log reliability at each.

    The last area is infinite if the tail is too heavy. The life is asked once, as each use multiplies the code of
    its derivatives.
    """
    nodes, weights = gauss_between(knots[:-1], knots[1:], _NODES)
    logs = life.log_sf_inside(jnp.exp(jnp.concatenate([knots[:1] - 1, knots[-1:] - 1, knots, nodes.ravel()])))
    first, before, at_knots, at_nodes = logs[:1], logs[1], logs[2 : 2 + len(knots)], logs[2 + len(knots) :]
    panels = (weights * jnp.exp(nodes + at_nodes.reshape(nodes.shape))).sum(axis=0)
    # Only a tail that falls as a power of age has any area left so far out.
    last = at_knots[-1]
    is_left, power = last > -jnp.inf, before - last
    falls = power > 1 + 1e-9
    rest = jnp.exp(knots[-1] + last) / jnp.where(falls & is_left, power - 1, 1.0)
    rest = jnp.where(falls | ~is_left, rest, jnp.inf)
    return jnp.concatenate([jnp.exp(knots[:1] + first), panels, rest[None]]), at_knots


def area_between(life: Lifetime, low: Array, high: Array) -> Array:
    """Between two log ages that no knot parts."""
    nodes, weights = gauss_between(low, high, _NODES)
    return (weights * jnp.exp(nodes + life.log_sf_inside(jnp.exp(nodes)))).sum()


def whole_area(life: Lifetime) -> Array:
    """The mean, with any negative life taken as 0."""
    return areas(life, log_knots(life))[0].sum()
