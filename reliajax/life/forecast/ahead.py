"""What every forecast of failures starts from: the time that it looks over, and the units at risk in it."""

import math
import numbers
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.errors import DataError
from reliajax.inference.intervals.request import Request
from reliajax.life.data import calendar as calendar
from reliajax.life.data.life_data import LifeData
from reliajax.results.draws import Draws, Plausible
from reliajax.results.prediction import Futures
from reliajax.results.result import Result
from .counts import AtRisk, Foresight, Lives
from .retirement import Retirement

_MOST_PERIODS = 2000


class Ahead(NamedTuple):
    """The time that a forecast looks over."""

    steps: Array  # from 0 to the end of each period
    shipments: Array  # at the start of each period
    warranty: float
    retirement: Retirement | None = None

    @classmethod
    def of(cls, data: LifeData, periods: Any, period: Any, warranty: Any = None, future: Any = None) -> "Ahead":
        _check_periods(periods, period)
        return cls(float(period) * np.arange(periods + 1.0), _shipments(future, periods), warranty_of(data, warranty))


def lives_of(result: Result | Plausible) -> Lives:
    return Lives(result.problem, result.inputs, result.typical, result.data.count)


def check_positive(name: str, value: Any, meaning: str, *, infinite: bool = False) -> None:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and value > 0 and (infinite or math.isfinite(value))):
        raise ValueError(f"{name} is {value!r}. Give a positive number: {meaning}.")


def _check_periods(periods: Any, period: Any) -> None:
    check_positive("periods", periods, "how many periods")
    check_positive("period", period, "a period's length, in the unit of the ages")
    if not isinstance(periods, numbers.Integral) or int(periods) > _MOST_PERIODS:
        raise ValueError(
            f"periods is {periods!r}. Give a whole number from 1 to {_MOST_PERIODS:,}, and their length as period=."
        )


def warranty_of(data: Any, given: Any) -> float:
    if given is None:
        return float(np.max(data.columns.get(calendar.LOT_WARRANTY, np.inf)))
    check_positive("warranty", given, "the age at which the warranty ends", infinite=True)
    return float(given)


def _shipments(future: Any, periods: int) -> Array:
    try:
        units = np.asarray(0 if future is None else future, dtype=float)
    except (TypeError, ValueError):
        units = np.array(np.nan)
    if units.ndim > 1 or not ((units >= 0) & (units < 2**53) & (units == np.floor(units))).all():
        raise ValueError(
            f"future is {future!r}. Give the whole number of units shipped each period, or a list of them."
        )
    return np.full(periods, units) if units.ndim == 0 else np.r_[units, np.zeros(periods)][:periods]


def running(data: Any, end: Any) -> AtRisk:
    is_running = data.running
    if (data.limit[is_running] < np.inf).any():
        raise DataError("Some survivors are right truncated, so the data do not say how many units are running.")
    age = calendar.checked_lot_ages(data, calendar.LOT_AGE) if calendar.LOT_AGE in data.columns else data.time
    return AtRisk(np.arange(len(data)), data.count, data.time, age, np.broadcast_to(end, len(data))).take(is_running)


def watched(data: LifeData, cut: LifeData, ahead: Ahead) -> AtRisk:
    """Those running at a cut. A survivor that was withdrawn since could not have been seen to fail after that."""
    return running(cut, np.minimum(np.where(data.running, data.time, np.inf), ahead.warranty))


def warn_if_none_at_risk(groups: AtRisk, horizon: float) -> None:
    """A warranty in months beside ages in days, say, gives zeros that look like good news."""
    edges = groups.edges(np.array([0.0, horizon]))
    if (edges[:, 2] > edges[:, 1]).any():
        return
    why = "none is in service in that time"
    if len(groups.row) and (groups.age >= groups.end).all():
        why = (
            f"the youngest is {groups.age.min():g} old, and none counts after the age of {groups.end.max():g}. "
            "Check that the warranty is in the unit of the ages"
        )
    warn(Caution("none at risk", "No unit is at risk, so no failures are expected: {why}.", {"why": why}))


def warn_of_unseen_ages(data: LifeData, warranty: float) -> None:
    """Returns are seldom recorded after the warranty, and a fit that counts those ages as survived is too kind."""
    beyond = (calendar.last_seen(data) > warranty) & (data.count > 0)
    if calendar.LOT_AGE in data.columns and beyond.any() and not data.failed[beyond].any():
        words = (
            "Some lots are past the warranty of {warranty:g} and have no returns after it, which the fit took as no "
            "failures. If such returns are not recorded, give the warranty to rj.read_nevada too."
        )
        warn(Caution("past warranty", words, {"warranty": warranty}))


def with_running_totals(counts: Array) -> Array:
    """The counts of a forecast: each period's, and then their running totals."""
    return np.concatenate([counts, np.cumsum(counts, axis=-1)], axis=-1)


def futures_of(outlook: Foresight, draws: Draws, request: Request) -> Futures:
    drawn, expected = outlook.futures(draws.z, np.random.default_rng([request.seed, 2]))
    estimate = expected.mean(axis=0) if draws.best is None else outlook.expected(draws.best)
    return Futures.of(with_running_totals(estimate), with_running_totals(drawn), with_running_totals(expected), request)
