"""The claims to come from a chart, with those that have happened already told apart."""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Request
from reliajax.life.data.calendar import LOT_AGE, SALE_LAG
from reliajax.life.data.design import classes
from reliajax.life.data.life_data import LifeData
from reliajax.life.forecast.ahead import Ahead
from reliajax.results.draws import Plausible
from reliajax.results.prediction import Futures
from .chart import LOT_START, Lots, in_whole_periods
from .expected import chances_of_lots, coming
from .scatter import Scatter, scatter_of, with_lot_effects

_FUTURES, _FEWEST, _MOST_CELLS = 4096, 256, 4_000_000
_STEP = 1e-6


def size_of(periods: int) -> int:
    return 3 * periods + 2


def _counts(unreported: Array, later: Array) -> Array:
    """Each period's claims, their running total, and those that have happened; then those and the rest in all."""
    each = unreported + later
    totals = (part.sum(axis=-1, keepdims=True) for part in (unreported, later))
    return np.concatenate([each, np.cumsum(each, axis=-1), unreported, *totals], axis=-1)


def _unclaimed(of: Plausible, ahead: Ahead) -> LifeData:
    """A row for each lot that has units with no claim, and for each shipment to come."""
    data, shipped = in_whole_periods(of.data), np.flatnonzero(ahead.shipments)
    rows = data.take(data.running)
    today, age = (data[LOT_START] + data[LOT_AGE]).max(), -ahead.steps[shipped]
    columns = {LOT_AGE: np.r_[rows[LOT_AGE], age], LOT_START: np.r_[rows[LOT_START], today - age]}
    if SALE_LAG in of.bound_data.columns:
        columns[SALE_LAG] = np.r_[rows[SALE_LAG], age * np.nan]
    time, count = np.r_[rows.time, 0 * age], np.r_[rows.count, ahead.shipments[shipped]]
    if not len(time):
        return data.take(slice(0))
    first, label = classes([time, *(np.nan_to_num(each, nan=-1.0) for each in columns.values())])
    whole = LifeData.from_fields({"time": time, "failed": time < 0}, columns)
    return whole.take(first).with_fields(count=np.bincount(label, count))


def scatter_in(of: Any, z: Array) -> tuple[Scatter, Lots]:
    lots = Lots.of(of.data, of.problem.model.reach)
    return scatter_of(lots.claims, lots.size[:, None] * chances_of_lots(of, z, lots)), lots


def _drawn(count: Array, chances: Array, rng: np.random.Generator) -> Array:
    """`chances` are by draw, row, and the periods of both kinds of claim."""
    chances = np.clip(np.nan_to_num(chances), 0, 1)
    used = chances.any(axis=(0, 1))
    chances = chances[..., used] / np.maximum(chances.sum(axis=-1, keepdims=True) * (1 + 1e-12), 1.0)
    drawn = np.zeros((len(chances), len(used)), dtype=np.int64)
    drawn[:, used] = rng.multinomial(count.astype(np.int64), np.pad(chances, [(0, 0), (0, 0), (0, 1)])).sum(axis=1)[
        :, :-1
    ]
    return _counts(*np.split(drawn, 2, axis=1))


def _effects(
    scatter: Scatter, lots: Lots, rows: LifeData, claimed: Array, periods: int, rng: np.random.Generator
) -> Array:
    """By draw, row and period, a factor on the chances. A known lot's is drawn given its claims so far."""
    factor = np.ones((*claimed.shape, periods))
    starts, first, lot = np.unique(rows[LOT_START], return_index=True, return_inverse=True)
    if scatter.of_lots:
        at = np.minimum(np.searchsorted(lots.start, starts), len(lots.start) - 1)
        seen, size = ((lots.start[at] == starts) * each[at] for each in (lots.claims.sum(axis=1), lots.size))
        share = np.stack(
            [np.average(claimed[:, lot == each], 1, rows.count[lot == each]) for each in range(len(first))], 1
        )
        own = rng.gamma(
            1 / scatter.of_lots + seen / scatter.dispersion,
            1 / (1 / scatter.of_lots + size * share / scatter.dispersion),
        )
        factor *= own[:, lot, None]
    if scatter.of_cells:
        factor *= rng.gamma(1 / scatter.of_cells, scatter.of_cells, (len(claimed), len(starts), periods))[:, lot]
    return np.tile(factor, 2)


def _given_scatter(of: Plausible, z: Array, scatter: Scatter, lots: Lots) -> Array:
    """Counts that scatter more tell less of the parameters; and where lots differ, their totals tell least."""
    centre, box = of.typical, of.problem.box
    moves = np.sqrt(scatter.dispersion) * (z - centre)
    own = [at for at, label in enumerate(of.problem.labels) if "_hazard" not in label]
    if scatter.of_lots and own and len(z) > 1:
        usual, *others = (
            lots.size[:, None] * chances_of_lots(of, each, lots)
            for each in (centre, *(centre + _STEP * np.eye(len(centre))[own]))
        )
        stretch, shift = with_lot_effects(scatter, lots.claims, usual, (np.array(others) - usual) / _STEP)
        moves[:, own] = shift + moves[:, own] @ stretch.T
    return np.clip(centre + moves, box.lower, box.upper)


def futures_of(ahead: Ahead, request: Request, is_quick: bool, of: Plausible) -> Futures:
    rows, (z, best, *_), periods = _unclaimed(of, ahead), of.draws, len(ahead.shipments)
    if not len(rows):
        nothing = np.zeros((1, size_of(periods)))
        return Futures.of(nothing[0], nothing, nothing, request)
    total = int(np.clip(_MOST_CELLS // (len(rows) * periods), _FEWEST, 2 * _FEWEST if is_quick else _FUTURES))
    rng, picked = np.random.default_rng([request.seed, 2]), np.arange(total) * len(z) // total

    def chances(z: Array) -> tuple[Array, Array]:
        distinct, back = np.unique(picked, return_inverse=True) if len(z) > 1 else ([0], slice(None))
        found = coming(of, z[distinct], rows, ahead)
        return np.concatenate(found[:2], axis=-1)[back], found.claimed[back]

    def expected(chances: Array) -> Array:
        return _counts(*np.split(rows.count @ chances, 2, axis=-1))

    each = np.broadcast_to(chances(z)[0], (total, len(rows), 2 * periods))
    estimate = expected(each).mean(axis=0) if best is None else expected(chances(best[None])[0])[0]
    plain = Futures.of(estimate, _drawn(rows.count, each, rng), expected(each), request)
    scatter, lots = scatter_in(of, of.typical)
    if not scatter:
        return plain
    wider, claimed = chances(_given_scatter(of, z, scatter, lots))
    wider = wider * _effects(scatter, lots, rows, np.broadcast_to(claimed, (total, len(rows))), periods, rng)
    wide = Futures.of(estimate, _drawn(rows.count, wider, rng), expected(wider), request)
    ends = np.minimum(plain.figures[1], wide.figures[1]), np.maximum(plain.figures[2], wide.figures[2])
    return wide._replace(figures=np.array([estimate, *ends]))
