"""The failures that each group of a fleet can expect."""

import jax
import jax.numpy as jnp

from reliajax.arrays import Array
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.likelihood.quantities import lifetime_of
from .timed import log_sf_by_draw, spread_over

# At each draw, this many of a group's units stand for all. Their error at the estimate is then taken out.
_STAND_INS = 4
_CELLS = 1_000_000  # rows times periods or draws, at once
_MOST_MENDED = 10.0  # that error, as a factor on the odds


def _ages(known: Array, age: Array, end: Array, steps: Array) -> Array:
    """By unit: the age last known, and the age after each step."""
    return jnp.c_[known, jnp.maximum(jnp.minimum(age[:, None] + steps, end[:, None]), known[:, None])]


def _share_failed(problem: Problem, inputs: Inputs, z: Array, units: tuple[Array, ...], steps: Array) -> Array:
    """By period and row of z, the share of the units that will have failed. It is exact for the first row."""
    (count, known, age, end), rows = units, jnp.arange(len(units[0]))
    life, share = lifetime_of(problem, z[0], inputs).take(rows), count / jnp.maximum(count.sum(), 1)
    now = life.log_sf(_ages(known, age, end, steps[:1])[:, 1])
    working = jnp.exp(now - life.log_sf(known))

    def by_row(step: Array) -> Array:
        later = life.log_sf(_ages(known, age, end, step[None])[:, 1])
        return jnp.nan_to_num(share * working * -jnp.expm1(later - now))

    exact = jax.lax.map(lambda step: by_row(step).sum(), steps[1:], batch_size=max(_CELLS // len(rows), 1))
    # Half of the choice goes by the failures to come, so that the few units that bring most are among them.
    risk, order = by_row(steps[-1]), jnp.argsort(age)
    pull = share * (age < end) + risk / jnp.maximum(risk.sum(), 1e-300)
    few = order[spread_over(pull[order], _STAND_INS)]
    weight, ages = jnp.nan_to_num(share[few] / pull[few]), _ages(known[few], age[few], end[few], steps)
    weight *= share @ (age < end) / jnp.maximum(weight.sum(), 1e-300)
    logs = log_sf_by_draw(problem, inputs, z, few, ages)
    # Term by term, as XLA would not vectorise a sum along an axis.
    left: Array = sum(weight[at] * jnp.exp(jnp.fmax(logs[at, 1:] - logs[at, 0], -1e4)) for at in range(_STAND_INS))
    # Until one of them is in service, they tell only of the whole time.
    is_blind = (ages[:, 2:] == ages[:, 1:2]).all(axis=0)
    rough = jnp.clip(left[0] - jnp.where(is_blind[:, None], left[-1], left[1:]), 0.0, 1.0)
    odds = jnp.nan_to_num(exact * (1 - rough[:, 0]) / ((1 - exact) * rough[:, 0]), nan=1.0)
    odds = jnp.clip(odds, jnp.where(is_blind, 1e-300, 1 / _MOST_MENDED), _MOST_MENDED)[:, None]
    return jnp.where(jnp.arange(len(z)) == 0, exact[:, None], odds * rough / (1 + (odds - 1) * rough))


def expected_failures(
    problem: Problem, inputs: Inputs, z: Array, at_risk: tuple[Array, ...], steps: Array, shipments: Array,
    warranty: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """As `Prospect.expected`. `at_risk` has each row's count, known, age and end, as `AtRisk` means them."""
    count, known, age, end = at_risk
    count = jnp.where(age < (end := jnp.minimum(end, warranty)), count, 0.0)
    by_end = count.sum() * _share_failed(problem, inputs, z, (count, known, age, end), steps)
    if len(shipments):
        mix = jnp.asarray(inputs.data.count)
        of_new = _share_failed(problem, inputs, z, (mix, 0 * mix, 0 * mix, warranty + 0 * mix), steps)
        by_end += jax.vmap(lambda each: jnp.convolve(each, shipments)[: len(shipments)], 1, 1)(of_new)
    return jnp.vstack([by_end[:1], by_end[1:] - by_end[:-1], by_end]), count.sum() + shipments.sum()


def _quantile(values: Array, share: float) -> Array:
    """Along the last axis, as NumPy's. Finding the few beyond it in single precision is far quicker than sorting."""
    sign = 1 if share > 0.5 else -1
    whole, part = divmod(min(share, 1 - share) * (values.shape[-1] - 1), 1)
    beyond = jax.lax.top_k(sign * values.astype(jnp.float32), min(int(whole) + 2, values.shape[-1]))[0].astype(float)
    return sign * ((1 - part) * beyond[..., int(whole)] + part * beyond[..., -1])


def chances_of_rows(
    tails: tuple[float, ...], averages: bool, problem: Problem, inputs: Inputs, z: Array, horizon: Array,
    warranty: Array,
) -> Array:  # fmt: skip
    """By row: the chance of failing within the horizon at the first of z, or their average; and then its quantiles."""
    data, ((_, known, age, _), _) = inputs.data
    inputs, z = inputs._replace(data=data), z.reshape(-1, problem.size) if problem.size else jnp.zeros((2, 0))
    ages = _ages(known, age, warranty + 0 * age, jnp.array([0.0, horizon]))

    def of_row(own: tuple[Array, Array]) -> Array:
        row, ages = own
        logs = log_sf_by_draw(problem, inputs, z, row[None], jnp.where(ages < jnp.inf, ages, 1.0)[None])[0]
        last = jax.vmap(lambda z: jnp.reshape(lifetime_of(problem, z, inputs).take(row[None]).log_never_fails(), ()))(z)
        gain = jnp.where(ages[2] < jnp.inf, logs[2], last) - logs[1]
        chance = jnp.clip(jnp.nan_to_num(jnp.exp(logs[1] - logs[0]) * -jnp.expm1(gain)), 0.0, 1.0)
        estimate = chance[1:].mean() if averages else chance[0]
        return jnp.stack([estimate, *(_quantile(chance[1:], tail) for tail in tails)])

    return jax.lax.map(of_row, (jnp.arange(len(age)), ages), batch_size=max(_CELLS // len(z), 1)).T.ravel()
