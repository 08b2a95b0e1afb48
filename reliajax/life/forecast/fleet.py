"""The failures that each group of a fleet can expect."""

import jax
import jax.numpy as jnp

from reliajax.arrays import Array
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.likelihood.quantities import lifetime_of
from .timed import spread_over

# At each draw, this many of a group's units stand for all. Their error at the estimate is then taken out.
_STAND_INS = 8


def expected_failures(
    problem: Problem, inputs: Inputs, z: Array, at_risk: Array, steps: Array, shipments: Array, warranty: Array
) -> Array:
    """By row of z and period. `at_risk` has each kind of survivor's row, count, age last known and age now."""
    row, count, known, age = at_risk
    row, count = row.astype(int), jnp.where(age < warranty, count, 0.0)

    def failed_by(z: Array, row: Array, known: Array, age: Array) -> Array:
        """By unit, the chance of failing between now and the end of each period."""
        ages = jnp.maximum(jnp.minimum(age + steps[:, None], warranty), known)
        logs = lifetime_of(problem, z, inputs).take(row).log_sf(jnp.vstack([known, ages]))
        return jnp.nan_to_num(jnp.exp(logs[1] - logs[0]) * -jnp.expm1(logs[2:] - logs[1]))

    few = spread_over(count, _STAND_INS)
    rough = jax.vmap(lambda z: failed_by(z, row[few], known[few], age[few]).mean(axis=1))(z)
    exact = failed_by(z[0], row, known, age) @ count / jnp.maximum(count.sum(), 1)
    ratio = jnp.clip(jnp.nan_to_num(jnp.log1p(-exact) / jnp.log1p(-rough[0]), nan=1.0), 0.1, 10.0)
    share = jax.lax.cummax(-jnp.expm1(ratio * jnp.log1p(-rough)), axis=1).at[0].set(exact)
    if not len(shipments):
        return count.sum() * share
    mix, new = spread_over(inputs.data.count, _STAND_INS), jnp.zeros(_STAND_INS)
    of_new = jax.vmap(lambda z: failed_by(z, mix, new, new).mean(axis=1))(z)
    return count.sum() * share + jax.vmap(lambda each: jnp.convolve(each, shipments)[: len(shipments)])(of_new)
