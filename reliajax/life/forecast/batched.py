"""Forecasts, back-tests and each unit's risk, for all the groups of a fleet at once."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from reliajax.arrays import Array
from reliajax.cautions import counted, gathering
from reliajax.errors import DataError
from reliajax.inference.intervals.request import Request
from reliajax.inference.solver.chunks import OverSets
from reliajax.life.data import calendar as calendar
from reliajax.life.data.life_data import LifeData
from reliajax.results.draws import Plausible
from reliajax.results.fleet.futures import forecast_fleet
from reliajax.results.fleet.in_turn import index_with
from reliajax.results.fleet.prospect import Prospect
from reliajax.results.fleet.separate import BatchedFleet, Grouped, SeparateFleet, SlabDraws
from reliajax.results.fleet.slab import Slab
from reliajax.results.prediction import Futures
from .ahead import Ahead, futures_of, lives_of, running, watched
from .counts import AtRisk, Outlook
from .fleet import chances_of_rows, expected_failures
from .frame import Context, PeriodForecast, by_group, by_period, period_columns, risk_frame, with_actual

_GROUPS_AT_ONCE = 2048


def _by_row(units: AtRisk, shape: tuple[int, ...]) -> tuple[Array, ...]:
    columns = np.zeros((4, int(np.prod(shape))))
    columns[:, units.row] = units[1:]
    return tuple(columns.reshape(4, *shape))


def _survivors(data: LifeData, groups: Array) -> tuple[Array, ...]:
    return _by_row(running(data.mapped(np.ravel), np.inf), data.row_shape)


def _of_group(ahead: Ahead, request: Request, of: Plausible) -> Futures:
    return futures_of(Outlook(lives_of(of), running(of.data, ahead.warranty), *ahead), of.draws, request)


def forecast_of_fleet(
    fleet: SeparateFleet, ahead: Ahead, cost: float | None, request: Request,
    at_risk: Callable[[LifeData, Array], Any] = _survivors, actual: Array = None,
) -> PeriodForecast:  # fmt: skip
    """`actual` has the failures that were held out, by group and period."""
    steps, shipments, limit, retirement = ahead
    common = steps, shipments if shipments.any() else shipments[:0], np.float64(limit)
    of_group = functools.partial(_of_group, ahead, request)
    each, whole, method = forecast_fleet(
        fleet,
        of_group,
        None if retirement else Prospect(at_risk, expected_failures, common),
        2 * len(shipments),
        request,
    )
    columns, totals = period_columns(each[:3], cost), period_columns(whole[:3], cost)
    if actual is not None:
        columns, totals = with_actual(columns, actual), with_actual(totals, actual.sum(axis=0))
    held_out = 0 if actual is None else len(shipments)
    context = Context(f"{whole.request.title} band", np.zeros(0), 0.0, steps[1], fleet.data.time_unit, None, held_out)
    heading = f"{'Back-test' if held_out else 'Forecast'} for {counted(len(fleet), 'group')}, from {fleet.name}"
    return by_group(columns, fleet, by_period(totals, whole, method, heading, context))


def _lot_ages(data: LifeData, codes: Array, age: Any) -> Array:
    """As `calendar.lot_ages` gives them for each group."""
    if age is not None or calendar.LOT_AGE in data.columns:
        return calendar.checked_lot_ages(data, calendar.LOT_AGE if age is None else age)
    oldest, youngest = np.zeros(codes.max() + 1), np.full(codes.max() + 1, np.inf)
    np.maximum.at(oldest, codes, np.where(data.count > 0, calendar.last_seen(data), 0.0))
    np.minimum.at(youngest, codes, np.where((data.count > 0) & ~data.failed, data.time, np.inf))
    if (oldest != youngest).any():
        raise DataError("The survivors of some group differ in age.")
    return oldest[codes]


def backtest_of_fleet(fleet: BatchedFleet, ahead: Ahead, age: Any, request: Request) -> PeriodForecast | None:
    """None if some group's data cannot be cut, which its own back-test will explain."""
    (data, coded), periods, spell = fleet.grouped(), len(ahead.shipments), ahead.steps[-1]
    if coded is None or data.faults or "limit" in data.fields:
        return None
    try:
        cut = calendar.earlier(data, now := _lot_ages(data, coded[0], age), spell)
    except DataError:
        return None
    if spell >= now.max():
        return None
    with gathering():
        earlier = fleet.make(fleet.stated_model, Grouped(cut, coded), fleet.recipe)
    columns = _by_row(watched(data, cut, ahead), cut.row_shape)
    actual = calendar.failures_by_period(data, now, ahead.steps[1], periods, coded[0])
    frame = forecast_of_fleet(earlier, ahead, None, request, lambda *_: columns, actual)
    frame.attrs["reasons"] = earlier.table["reason"][earlier.table["reason"] != ""].to_dict()
    return frame


def _positions(data: LifeData, groups: Array) -> Array:
    return np.arange(groups.size).reshape(groups.shape)


def _risks(draw: SlabDraws, horizon: float, warranty: float, request: Request, slab: Slab) -> pd.DataFrame:
    """A row for each row of survivors, with its group's place in the slab."""
    split, size, frames = slab.split, slab.problem.size, []
    columns = split.derived(_survivors).data
    for first, piece in enumerate(slab.pieces(_GROUPS_AT_ONCE)):
        (z, best), sets = draw(piece), piece.with_columns(_survivors)
        static = tuple(request.tails.tolist()), request.method == "posterior"
        call = OverSets(
            chances_of_rows, slab.problem, sets._replace(width=32 * sets.width), *static,
            common=(np.float64(horizon), np.float64(warranty)),
        )  # fmt: skip
        found = call(np.arange(len(z)), np.hstack([best, z.reshape(len(z), z.shape[1] * size)]))
        found[np.isnan(best).any(axis=1)] = np.nan
        found = found.reshape(len(z), len(request.tails) + 1, -1)
        rows, keep = split.derived(_positions).cut(piece.groups, found.shape[2], True)
        place, own = np.nonzero(keep & (columns[0].ravel()[rows] > 0))
        units = AtRisk(rows[place, own], *(column.ravel()[rows[place, own]] for column in columns))
        estimate, *bounds = found[place, :, own].T
        frame = risk_frame(split.data.mapped(np.ravel), units, estimate, bounds, request)
        frames.append(frame.set_axis(pd.MultiIndex.from_arrays([place + first * _GROUPS_AT_ONCE, own])))
    return pd.concat(frames)


def risks_of_fleet(fleet: BatchedFleet, horizon: float, warranty: float, request: Request) -> pd.DataFrame:
    draw, how = fleet.slab_draws(request)
    parts = fleet.slabs.each(functools.partial(_risks, draw, horizon, warranty, request))
    places = np.concatenate([groups[part.index.get_level_values(0)] for groups, part in parts])
    frame = pd.concat([part.droplevel(0) for _, part in parts])
    # A group with bad data keeps its place.
    bad = np.flatnonzero(fleet.table["status"] == "bad_data")
    frame = pd.concat([frame, frame.iloc[:0].reindex(np.full(len(bad), np.nan))]) if len(bad) else frame
    order = np.argsort(places := np.r_[places, bad], kind="stable")
    frame = frame.iloc[order].set_axis(index_with(fleet.group_index[places[order]], frame.index[order].rename("row")))
    frame.columns.name = title = request._replace(method=how.method).title
    reasons = fleet.table["reason"][fleet.table["status"].isin(["no_maximum", "bad_data"])].to_dict()
    described = f"{title}: percentiles, from {how.detail}"
    frame.attrs.update(method=how.method, level=request.level, description=described, reasons=reasons)
    return frame
