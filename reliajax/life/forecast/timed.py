"""Draws from the likelihood predict exactly after a test stopped at a failure. This suits them to one stopped by time.

There the number of failures is itself a matter of chance, and unweighted draws make a long life too likely. Jeffreys'
prior for that number, as a function of the scale of life, removes nearly all of the bias.
"""

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Defective, Lifetime
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.likelihood.quantities import lifetime_of

_UNITS = 16  # that stand for all of them
_STRETCH = 1.001


def spread_over(count: Array, units: int) -> Array:
    """The rows of so many evenly spaced units."""
    places = (jnp.arange(units) + 0.5) / units * count.sum()
    return jnp.minimum((jnp.cumsum(count) < places[:, None]).sum(axis=1), len(count) - 1)


def log_sf_by_draw(problem: Problem, inputs: Inputs, z: Array, rows: Array, ages: Array) -> Array:
    """By row, age and draw, for finite ages by row. What depends on an age alone, such as its log, is done once."""

    def log_sf(life: Lifetime, age: Array) -> Array:
        if life.earliest_age < 0:
            return life.log_sf_inside(age)
        return jnp.where(age > 0, life.log_sf_inside(jnp.where(age > 0, age, 1.0)), 0.0)

    def at(row: Array, age: Array) -> Array:
        return jax.vmap(lambda z: log_sf(lifetime_of(problem, z, inputs).take(row[None]), age[None])[0])(z)

    # The draws lie along the last axis, where they vectorise.
    return jax.vmap(jax.vmap(at, (None, 0)))(rows, ages)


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
    ages = jnp.c_[time[rows], jnp.asarray(data.entry)[rows]] if "entry" in data.fields else time[rows, None]
    expected, stretched = (
        np.array([-1.0, 1.0])[: ages.shape[1]] @ log_sf_by_draw(problem, inputs, z, rows, factor * ages).sum(axis=0)
        for factor in (1.0, _STRETCH)
    )
    # With few survivors, the test is nearly one that ran to its last failure.
    power = jnp.minimum(1.0, 2 * running.sum() / count.sum())
    return jnp.where(is_timed, power * jnp.log((stretched - expected) / jnp.sqrt(expected)), 0.0)
