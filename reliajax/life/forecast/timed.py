"""Draws from the likelihood predict exactly after a test stopped at a failure. This suits them to one stopped by time.

There the number of failures is itself a matter of chance, and unweighted draws make a long life too likely. Jeffreys'
prior for that number, as a function of the scale of life, removes nearly all of the bias.
"""

import jax
import jax.numpy as jnp

from reliajax.arrays import Array
from reliajax.distributions import Defective
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.likelihood.quantities import lifetime_of

_UNITS = 16  # that stand for all of them
_STRETCH = 1.001


def spread_over(count: Array, units: int) -> Array:
    """The rows of so many evenly spaced units."""
    places = (jnp.arange(units) + 0.5) / units * count.sum()
    return jnp.minimum((jnp.cumsum(count) < places[:, None]).sum(axis=1), len(count) - 1)


def timed_log_weights(problem: Problem, inputs: Inputs, z: Array) -> Array:
    """For each row of z. They are equal where failures may level off, or no unit outlasts the last failure."""
    if problem.model.has_components or isinstance(lifetime_of(problem, z[0], inputs), Defective):
        return jnp.zeros(len(z))
    data = inputs.data
    count, time = jnp.asarray(data.count), data.time
    running = count * ~data.failed * (time > 0)
    is_timed = (running * (time != jnp.max(time * data.failed * (count > 0)))).any()
    order = jnp.argsort(time)
    rows = order[spread_over(count[order], _UNITS)]
    ages = jnp.stack([jnp.asarray(data.entry)[rows], time[rows]])

    def log_weight(z: Array) -> Array:
        logs = lifetime_of(problem, z, inputs).take(rows).log_sf(jnp.vstack([ages, _STRETCH * ages])).sum(axis=1)
        expected, stretched = logs[0] - logs[1], logs[2] - logs[3]
        return jnp.log(stretched - expected) - jnp.log(expected) / 2

    # With few survivors, the test is nearly one that ran to its last failure.
    power = jnp.minimum(1.0, 2 * running.sum() / count.sum())
    return jnp.where(is_timed, power * jax.vmap(log_weight)(z), 0.0)
