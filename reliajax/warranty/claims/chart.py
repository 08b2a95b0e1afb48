"""Life data as a chart: each row's lot, and its ages in whole periods from the shipment."""

from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.life.data import calendar
from reliajax.life.data.calendar import LOT_AGE
from reliajax.life.data.life_data import LifeData

LOT_START = "lot_start"  # a lot's first period, counted from the start of a year
CYCLES = {"months": 12, "quarters": 4, "weeks": 52, "days": 365}
_SLACK = 1e-6


def is_in_whole_periods(data: LifeData) -> bool:
    ages = np.r_[data.time, data[LOT_AGE], data.upper[data.failed]]
    return bool((np.abs(ages - np.round(ages)) < _SLACK).all() and (data.upper > data.time).all())


def in_whole_periods(data: LifeData) -> LifeData:
    """The periods count back from the end of the data, and a lot is taken to start with its first."""
    if is_in_whole_periods(data):
        return data
    now = np.ceil(data[LOT_AGE] - _SLACK)
    upper = np.maximum(now - np.floor(data[LOT_AGE] - np.where(data.failed, data.upper, 0) + _SLACK), 1)
    time = np.where(data.failed, upper - 1, np.ceil(data.time - _SLACK))
    fields = data.fields | {"time": time, "upper": np.where(data.failed, upper, np.inf)}
    whole = LifeData.from_fields(fields, data.columns | {LOT_AGE: now})
    whole.source, whole.faults = data.source, data.faults
    whole.add_note("Ages are rounded up to whole periods, as in a chart.")
    return whole


def _last_period(data: LifeData) -> int | None:
    """Of the data, counted from the start of a year."""
    if data.last_day is None or data.time_unit not in CYCLES:
        return None
    day = np.datetime64(data.last_day, "D")
    months, days = int(day.astype("M8[M]").astype(int)), int((day - day.astype("M8[Y]")).astype(int))
    return {"months": months, "quarters": months // 3, "weeks": days // 7, "days": days}[data.time_unit]


def as_chart(data: LifeData, name: str) -> LifeData:
    """With each lot's age and its place in the calendar."""
    if len(data.row_shape) != 1 or data.fields.keys() & {"entry", "limit"}:
        raise DataError(f"{name} takes one table of lots that were watched from new. Read it with rj.read_nevada.")
    if (now := calendar.lot_ages(data, None)) is None:
        raise DataError(
            f"{name} must know when each lot was shipped, and these data give only ages. Read a chart or a list of "
            f"dates with rj.read_nevada; or add a column {LOT_AGE!r}, with the age that each row's lot has now."
        )
    chart, last = data.with_fields(), _last_period(data)
    chart.source, chart.faults = data.source, data.faults
    start = (np.ceil(now.max() - _SLACK) if last is None else last + 1) - np.ceil(now - _SLACK)
    chart.columns |= {LOT_AGE: now.astype(float), LOT_START: data.columns.get(LOT_START, start)}
    return chart


class Lots(NamedTuple):
    """In the order of their shipment."""

    of_row: Array
    name: Array
    size: Array
    start: Array
    watched: Array  # periods
    claims: Array  # by lot and period from its shipment

    @classmethod
    def of(cls, data: LifeData, reach: int) -> "Lots":
        data = in_whole_periods(data)
        start, first, lot = np.unique(data[LOT_START], return_index=True, return_inverse=True)
        claims, watched = np.zeros((len(start), reach)), np.zeros(len(start))
        np.add.at(claims, (lot[data.failed], data.upper[data.failed].round().astype(int) - 1), data.count[data.failed])
        np.maximum.at(watched, lot, calendar.last_seen(data) * (data.count > 0))
        names: Any = data["lot"][first] if "lot" in data.columns else start.astype(int)
        return cls(lot, names, np.bincount(lot, data.count), start.astype(int), watched.round().astype(int), claims)

    @property
    def is_watched(self) -> Array:
        return np.arange(self.claims.shape[1]) < self.watched[:, None]
