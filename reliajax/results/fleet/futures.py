"""Forecasts for every group of a fleet, and for their total.

A few groups each get the very forecast that they would alone. Many go in batches: a subject gives the events expected
at each draw of a group's parameters, and the counts are drawn here.
"""

import functools
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.chunks import OverSets
from reliajax.results.display import group_name
from reliajax.results.draws import Plausible
from reliajax.results.prediction import Futures, means_of, prediction_bounds
from .separate import BatchedFleet, SeparateFleet, SlabDraws
from .slab import Slab

_FEW_GROUPS = 8
_CELLS, _MOST_CELLS_IN_ALL = 4_000_000, 10_000_000
_FEWEST_FUTURES, _MOST_FUTURES = 512, 16_384


class Prospect(NamedTuple):
    """What a subject knows of the events to come, for a batch."""

    # From a group's data: columns about what is at risk, each no longer than the data, and 0 where they are padded.
    at_risk: Callable[[Any], Array]
    # (problem, inputs, z, those columns, *common): the events expected by the end of each period, for each row of z.
    # The first row is the estimate, and the others may be approximate.
    expected: Callable[..., Array]
    common: tuple[Array, ...]
    most: Callable[[Array], Array] | None  # from the columns, how many events there can be; None for a Poisson count
    counts: Callable[[Array], Array]  # from each period's events, along the last axis, the counts of the forecast
    average: Callable[..., Array]  # over a posterior's draws


class Share(NamedTuple):
    """What some groups bring to a fleet's forecast."""

    figures: Array  # by group, then estimate, lower and upper, then count; NaN for a group with no estimate
    summed: Array  # the futures of those with an estimate, and of the rest
    biases: Array  # by side, group and count: how far the futures may be too high, and too low


def _chance_of(name: str, request: Request) -> np.random.Generator:
    """Groups must not share their chance, and each keeps its own in any order of the rows."""
    return np.random.default_rng([request.seed, zlib.crc32(name.encode(errors="replace"))])


def _biases(estimate: Array, mean: Array, harmonic: Array) -> Array:
    """Chance averages out over many groups, but the bias of their small samples adds up.

    The draws stand to an estimate about as that does to the truth. So their harmonic mean is at most unbiased, and
    where their mean falls short of the estimate, the truth may lie as far beyond it.
    """
    return np.nan_to_num([mean - harmonic, 2 * np.maximum(estimate - mean, 0)], posinf=0.0)


def _of_group(futures_of: Callable[[Plausible], Futures], total: int, request: Request, of: Plausible) -> Share:
    own = futures_of(of)
    drawn = own.drawn[_chance_of(of.name, request).permutation(max(total, len(own.drawn)))[:total] % len(own.drawn)]
    summed = [drawn, np.zeros_like(drawn)] if of.has_estimate else [np.zeros_like(drawn), drawn]
    biases = _biases(own.figures[0], *own.means)[:, None] * (of.draws.best is not None)
    return Share(np.where(of.has_estimate, own.figures, np.nan)[None], np.array(summed, dtype=float), biases)


def _expected(
    function: Any, columns: int, draws: int, problem: Problem, inputs: Inputs, row: Array, *common: Array
) -> Array:
    z, at_risk = jnp.split(row, [draws * problem.size])
    return function(problem, inputs, z.reshape(draws, problem.size), at_risk.reshape(columns, -1), *common).ravel()


def _events(expected: Array, most: Array | None, rng: np.random.Generator) -> Array:
    """By future, group and period. Units that differ in risk are taken as alike, which only widens the count."""
    gain = np.maximum(np.diff(expected, prepend=0), 0)
    if most is None:
        return rng.poisson(np.minimum(gain, 1e15))
    chance = np.minimum(gain / np.maximum(most[:, None] - expected + gain, 1e-300), 1)
    left, counts = np.tile(most.astype(np.int64), (len(gain), 1)), np.empty(gain.shape, np.int64)
    for period in range(gain.shape[2]):
        counts[..., period] = rng.binomial(left, chance[..., period])
        left -= counts[..., period]
    return counts


def _of_slab(prospect: Prospect, draw: SlabDraws, total: int, size: int, request: Request, slab: Slab) -> Share:
    z, best = draw(slab)
    has_draws, own = ~np.isnan(z).any(axis=(1, 2)), [prospect.at_risk(data) for data in slab.own_data()]
    has_estimate = has_draws & ~np.isnan(best).any(axis=1)
    columns = np.zeros((len(own), len(own[0]), max(slab.sets.width, *(each.shape[1] for each in own))))
    for at, each in enumerate(own):
        columns[at, :, : each.shape[1]] = each
    z = np.concatenate([np.where(has_estimate[:, None], best, np.median(z, axis=1))[:, None], z], axis=1)
    sets = slab.sets._replace(width=max(slab.sets.width, 4096))
    call = OverSets(_expected, slab.problem, sets, prospect.expected, len(own[0]), z.shape[1], common=prospect.common)
    rng = _chance_of(group_name(slab.split.names[slab.groups[0]]), request)
    figures, summed, biases = [], np.zeros((2, total, size)), []
    for which in np.array_split(np.arange(len(z)), min(-(-len(z) * total * size // _CELLS), len(z))):
        rows = np.hstack([z[which].reshape(len(which), -1), columns[which].reshape(len(which), -1)])
        expected = np.nan_to_num(call(which, rows).reshape(len(which), z.shape[1], -1)) * has_draws[which, None, None]
        plug_in, drawn, known = expected[:, 0], expected[:, 1:], has_estimate[which]
        order = rng.permuted(np.tile(np.arange(total) % drawn.shape[1], (len(which), 1)), axis=1).T
        events = _events(drawn[np.arange(len(which)), order], prospect.most and prospect.most(columns[which]), rng)
        is_fit, counts = request.method != "posterior", prospect.counts(events)
        estimate, drawn = (
            prospect.counts(np.diff(each, prepend=0))
            for each in (plug_in if is_fit else prospect.average(drawn, axis=1), drawn[:, :: 1 + drawn.shape[1] // 128])
        )
        own_figures = np.stack([estimate, *prediction_bounds(np.asfortranarray(counts), request)], axis=1)
        figures.append(np.where(known[:, None, None], own_figures, np.nan))
        summed += counts[:, known].sum(axis=1), counts[:, ~known].sum(axis=1)
        biases.append(_biases(estimate, *means_of(drawn, axis=1))[:, known] * is_fit)
    return Share(np.concatenate(figures), summed, np.concatenate(biases, axis=1))


def forecast_fleet(
    fleet: SeparateFleet, futures_of: Callable[[Plausible], Futures], prospect: Prospect | None, size: int,
    request: Request,
) -> tuple[Answer, Answer, str]:  # fmt: skip
    """So many counts by group, and for the whole fleet; and the method of the draws."""
    total = int(np.clip(_MOST_CELLS_IN_ALL // (len(fleet) * size), _FEWEST_FUTURES, _MOST_FUTURES))
    if isinstance(fleet, BatchedFleet):
        draw, how = fleet.slab_draws(request)
    else:
        how = next(iter(fleet.over_groups(request, lambda of: of.draws)[0].values()))
    if prospect is None or len(fleet) <= _FEW_GROUPS or not isinstance(fleet, BatchedFleet):
        shares, reasons = fleet.over_groups(request, functools.partial(_of_group, futures_of, total, request))
        if reasons:  # a total without one of its groups would be too low
            raise DataError(f"In the group {group_name(fleet.group_index[min(reasons)])}: {reasons[min(reasons)]}")
        parts = [(np.array([at]), share) for at, share in shares.items()]
    else:
        parts = fleet.slabs.each(functools.partial(_of_slab, prospect, draw, total, size, request))
    figures, summed = np.full((len(fleet), 3, size), np.nan), np.zeros((2, total, size))
    for groups, share in parts:
        figures[groups], summed = share.figures, summed + share.summed
    # The part of the biases that adds up as chance does is in the futures already.
    biases = np.concatenate([np.zeros((2, 0, size)), *(share.biases for _, share in parts)], axis=1)
    high, low = np.round(biases.sum(axis=1) - np.linalg.norm(biases, axis=1))
    lower = prediction_bounds(np.maximum(summed[0] - high, 0), request)[0]
    upper = prediction_bounds(summed.sum(axis=0) + low, request)[1]
    whole = figures[0] if len(fleet) == 1 else (np.nansum(figures[:, 0], axis=0), lower, upper)
    detail = f"futures simulated from {how.detail}. The total's bounds also allow for the bias of separate estimates"
    lacking, bad = int(np.isnan(figures[:, 0, 0]).sum()), int((fleet.table["status"] == "bad_data").sum())
    if lacking > bad:
        adds = "add only to its upper bound" if summed[1].any() else "it leaves out"
        detail += f". Groups with no estimate, which {adds}: {lacking - bad:,}"
    if bad:
        detail += f". Groups with bad data, which it leaves out: {bad:,}"
    request = request._replace(method="prediction")
    return Answer.of(figures.swapaxes(0, 1), request, detail), Answer.of(whole, request, detail), how.method
