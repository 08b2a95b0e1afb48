"""The failures that each group of a fleet can expect."""

import jax
import jax.numpy as jnp

from reliajax.arrays import Array
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.likelihood.quantities import lifetime_of
from .timed import log_sf_by_draw, spread_over

# At each draw, this many of a group's units stand for all. Their error at the estimate is then taken out.
_STAND_INS = 4
_CELLS = 1_000_000  # rows times periods, at once


def _failed_by(problem: Problem, inputs: Inputs, z: Array, rows: Array, ages: Array) -> Array:
    """By period and draw, the mean chance of some units to fail. `ages` go by unit: last known, now, and each end."""
    logs = log_sf_by_draw(problem, inputs, z, rows, ages)
    # Term by term, as XLA would not vectorise a sum along an axis.
    working = sum(jnp.exp(jnp.fmax(each[1:] - each[0], -1e4)) for each in logs) / len(logs)
    return jnp.maximum(working[0] - working[1:], 0.0)


def expected_failures(
    problem: Problem, inputs: Inputs, z: Array, at_risk: tuple[Array, ...], steps: Array, shipments: Array,
    warranty: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """As `Prospect.expected`. `at_risk` has each row's survivors, their age last known, and their age now."""
    count, known, age = at_risk
    count, rows = jnp.where(age < warranty, count, 0.0), jnp.arange(len(count))
    units, life = count.sum(), lifetime_of(problem, z[0], inputs)

    def ages_of(known: Array, age: Array) -> Array:
        return jnp.c_[known, jnp.maximum(jnp.minimum(age[:, None] + steps, warranty), known[:, None])]

    def exactly(rows: Array, count: Array, known: Array, age: Array) -> Array:
        """By period, the share of the units that fails at the estimate."""

        def log_sf(step: Array) -> Array:
            return life.take(rows).log_sf(jnp.maximum(jnp.minimum(age + step, warranty), known))

        now = log_sf(0.0)
        share = count / jnp.maximum(count.sum(), 1) * jnp.exp(now - life.take(rows).log_sf(known))
        return jax.lax.map(
            lambda step: jnp.nan_to_num(share * -jnp.expm1(log_sf(step) - now)).sum(),
            steps[1:],
            batch_size=max(_CELLS // len(rows), 1),
        )

    def at_draws(rows: Array, count: Array, known: Array, age: Array) -> Array:
        order = jnp.argsort(age)
        few = order[spread_over(count[order], _STAND_INS)]
        rough = _failed_by(problem, inputs, z, rows[few], ages_of(known[few], age[few]))
        exact = exactly(rows, count, known, age)
        odds = jnp.clip(jnp.nan_to_num(exact * (1 - rough[:, 0]) / ((1 - exact) * rough[:, 0]), nan=1.0), 0.1, 10.0)
        return (odds[:, None] * rough / (1 + (odds[:, None] - 1) * rough)).at[:, 0].set(exact)

    by_end = units * at_draws(rows, count, known, age)
    if len(shipments):
        mix = jnp.asarray(inputs.data.count)
        of_new = at_draws(jnp.arange(len(mix)), mix, 0 * mix, 0 * mix)
        by_end += jax.vmap(lambda each: jnp.convolve(each, shipments)[: len(shipments)], 1, 1)(of_new)
    return jnp.vstack([by_end[:1], by_end[1:] - by_end[:-1], by_end]), units + shipments.sum()
