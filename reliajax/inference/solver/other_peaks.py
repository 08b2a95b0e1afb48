"""Starts from which to look for a higher peak, in a likelihood of which nothing is known.

A trial takes each coordinate from one of several places: near the best maximum so far, where its prior has its mass,
the size of the data or its inverse, or about 1. A start is the likeliest of a few trials, which weeds out wrong units.
"""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.likelihood.coordinates import Site
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.scores import frame_of
from reliajax.inference.likelihood.surface import rows_of
from reliajax.inference.likelihood.tracing import CountedRows, Message, layers

MOST_STARTS = 96
_TRIALS = 32
# Of starts in turn: how many of the trials count, and the share of the coordinates that stay at the maximum.
_STYLES = np.array([(32, 0.0), (8, 0.0), (32, 0.0), (32, 0.5)])
_PLACES = (0.3, 0.25, 0.25, 0.05, 0.15)  # their chances, in the order above
_WIDEST_LOG = 2.0
_MOST_ROWS_AT_ONCE = 4096


class _Chances(NamedTuple):
    """By start, trial and coordinate."""

    place: Array  # one past the last is the maximum itself
    normal: Array
    uniform: Array


@functools.cache
def _chances(size: int) -> _Chances:
    rng, shape = np.random.default_rng(0), (MOST_STARTS, _TRIALS, size)
    counted, staying = np.resize(_STYLES, (MOST_STARTS, 2)).T
    stays = rng.random((MOST_STARTS, 1, size)) < staying[:, None, None] * (size > 1)
    place = np.where(stays, len(_PLACES), rng.choice(len(_PLACES), shape, p=_PLACES))
    trials = (np.arange(_TRIALS) % counted[:, None]).astype(int)[..., None]
    return _Chances(
        *(np.take_along_axis(each, trials, 1) for each in (place, rng.normal(size=shape), rng.random(shape)))
    )


def _values(site: Message) -> Array:
    law = site["fn"]
    return jnp.where(law.data.count > 0, site["value"], jnp.nan) if isinstance(law, CountedRows) else site["value"]


def _prior_frame(site: Site, message: Message) -> tuple[Array, Array]:
    centre, width = (0.0, 1.0) if site.kind == "other" else frame_of(layers(message["fn"])[-1])[1:]
    return jnp.broadcast_to(centre, site.free_shape), jnp.broadcast_to(width, site.free_shape)


def other_start(problem: Problem, inputs: Inputs, row: Array) -> Array:
    """`row` has a maximum's coordinates, the spread of one observation along each, and the number of the start."""
    (top, spread), box = jnp.split(row[:-1], 2), problem.box
    place, normal, uniform = (jnp.asarray(each)[row[-1].astype(int)] for each in _chances(problem.size))
    sites, is_log = problem.trace(top, inputs), box.logarithmic
    centre, width = map(joined, zip(*(_prior_frame(site, sites[site.name]) for site in problem.sites), strict=True))
    values = joined([*(_values(site) for site in sites.values() if site["is_observed"]), jnp.nan])
    among, among_logs = (
        jnp.nanmin(each) + uniform * (jnp.nanmax(each) - jnp.nanmin(each))
        for each in (values, jnp.log(jnp.where(values > 0, values, jnp.nan)))
    )
    places = [
        top + normal * jnp.where(is_log, jnp.minimum(spread, _WIDEST_LOG), spread),
        centre + 1.5 * normal * jnp.where(is_log, jnp.minimum(width, _WIDEST_LOG), width),
        jnp.where(is_log, among_logs, among),
        jnp.where(is_log & (normal < 0), -among_logs, among_logs),
        0.5 * is_log + normal,
    ]
    trials = sum(jnp.where(place == at, each, 0.0) for at, each in enumerate(places))
    trials = jnp.where(np.isfinite(box.upper), jnp.log(0.02 + 0.96 * uniform), trials)
    trials = jnp.clip(jnp.where(jnp.isfinite(trials) & (place < len(places)), trials, top), box.lower, box.upper)
    height = functools.partial(problem.loglik, inputs=inputs)
    is_small = rows_of(inputs) <= _MOST_ROWS_AT_ONCE and not problem.is_marginal
    heights = jax.vmap(height)(trials) if is_small else jax.lax.map(height, trials)
    return trials[jnp.argmax(jnp.where(jnp.isfinite(heights), heights, -jnp.inf))]
