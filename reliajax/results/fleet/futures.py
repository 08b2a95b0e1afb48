"""Forecasts for every group of a fleet, and for their total.

A few groups each get the very forecast that they would alone. Many go in batches, by the subject's `Prospect`.
"""

import functools
from collections.abc import Callable

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.inference.intervals.request import Answer, Request
from reliajax.results.display import group_name
from reliajax.results.draws import Draws, Plausible
from reliajax.results.prediction import Futures, chance_of, prediction_bounds
from .prospect import Prospect, Share, biases_of, of_slab
from .separate import BatchedFleet, SeparateFleet, goes_in_batches

_MOST_CELLS_IN_ALL = 10_000_000
_FEWEST_FUTURES, _MOST_FUTURES = 512, 16_384


def _of_group(
    futures_of: Callable[[Plausible], Futures], total: int, request: Request, of: Plausible
) -> tuple[Share, Draws]:
    own = futures_of(of)
    drawn = own.drawn[chance_of(of.name, request).permutation(max(total, len(own.drawn)))[:total] % len(own.drawn)]
    futures = np.zeros((2, 2, *drawn.shape))
    futures[0 if of.has_estimate else 1] = drawn
    biases = biases_of(own.figures[0], *own.means) * (of.draws.best is not None)
    share = Share(np.where(of.has_estimate, own.figures, np.nan)[None], futures, biases)
    return share, of.draws._replace(z=None, best=None)


def _totals(mean: Array, shortfall: Array, rng: np.random.Generator) -> Array:
    """A sum of independent binomial counts is all but one binomial count, with their mean and variance."""
    chance = np.clip(shortfall / np.maximum(mean, 1e-300), 1e-9, 1.0)
    # Past 1e18 units a count is as good as certain.
    units = np.minimum(np.ceil(mean / chance - 1e-6), 1e18)
    return np.where(mean > 1e15, mean, rng.binomial(units.astype(np.int64), np.minimum(mean / np.maximum(units, 1), 1)))


def forecast_fleet(
    fleet: SeparateFleet, futures_of: Callable[[Plausible], Futures], prospect: Prospect | None, size: int,
    request: Request,
) -> tuple[Answer, Answer, str]:  # fmt: skip
    """So many counts by group, and for the whole fleet; and the method of the draws."""
    wanted = int(np.clip(_MOST_CELLS_IN_ALL // (len(fleet) * size), _FEWEST_FUTURES, _MOST_FUTURES))
    total = 1 << (wanted.bit_length() - 1)
    if prospect is not None and goes_in_batches(fleet):
        (draw, how), in_kernel = fleet.slab_draws(request), fleet.kernel_draws(request)
        how = in_kernel.how if in_kernel else how
        parts = fleet.slabs.each(functools.partial(of_slab, prospect, draw, in_kernel, total, size, request))
    else:
        found, reasons = fleet.over_groups(request, functools.partial(_of_group, futures_of, total, request))
        if reasons:  # a total without one of its groups would be too low
            raise DataError(f"In the group {group_name(fleet.group_index[min(reasons)])}: {reasons[min(reasons)]}")
        parts = [(np.array([at]), share) for at, (share, _) in found.items()]
        how = fleet.slab_draws(request)[1] if isinstance(fleet, BatchedFleet) else next(iter(found.values()))[1]
    figures, futures, biases = np.full((len(fleet), 3, size), np.nan), np.zeros((2, 2, total, size)), 0.0
    for groups, share in parts:
        figures[groups], futures, biases = share.figures, futures + share.futures, biases + share.biases
    summed = _totals(futures[:, 0], futures[:, 1], np.random.default_rng([request.seed, 3]))
    # The part of the biases that adds up as chance does is in the futures already.
    sums, squares = biases + np.zeros((2, 2, size))
    high, low = np.round(sums - np.sqrt(squares))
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
