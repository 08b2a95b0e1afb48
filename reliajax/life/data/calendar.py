"""Life data on the calendar: when each failure happened, and the data as they stood some periods ago.

That takes each row's lot age: the age that its units have now, or would have if they had not failed.
"""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.tables import arrays
from reliajax.tables.faults import Faults
from .life_data import LifeData, without_defaults

# Columns that a Nevada chart brings with it.
LOT_AGE, LOT_WARRANTY = "lot_age", "lot_warranty"
# The periods from a shipment to the sale, which for a unit not yet sold is past its age, and from a failure to its
# report. They are NaN where they are unknown.
SALE_LAG, REPORT_DELAY = "sale_lag", "report_delay"
_ROUNDING = 1e-9


def last_seen(data: LifeData) -> Array:
    return np.where(data.failed, data.upper, data.time)


def checked_lot_ages(data: LifeData, given: Any) -> Array:
    faults = Faults()
    age = arrays.numbers("age", data[given] if isinstance(given, str) else given, faults, data.row_shape)
    age, seen = np.where(np.isnan(age) & ~data.failed, data.time, age), last_seen(data)
    # Units that are yet to be shipped, or to be watched, may be younger than their row says.
    watched = (data.failed | (seen > data.entry)) & (data.count > 0)
    faults.check(
        ~np.isfinite(age) | ((age < seen * (1 - _ROUNDING)) & watched),
        lambda row: (
            f"the lot's age is {arrays.shown(age[row])}, but the row runs to {arrays.shown(seen[row])}. "
            "Give the age that the unit has now, or would have if it had not failed."
        ),
    )
    faults.raise_first()
    return age


def lot_ages(data: LifeData, design: Any) -> Array | None:
    """From the data's own column, a stated design, or survivors that all have one age. None if nothing tells."""
    if LOT_AGE in data.columns:
        return checked_lot_ages(data, LOT_AGE)
    seen, real = last_seen(data), data.count > 0
    if getattr(design, "end", None) is not None:
        ends = np.broadcast_to(np.asarray(design.end, dtype=float), data.row_shape)
        if np.isfinite(ends).all() and (ends >= seen)[real].all():
            return ends
    ages = np.unique(data.time[real & ~data.failed])
    return np.full(len(data), ages[0]) if len(ages) == 1 and seen[real].max() <= ages[0] else None


def failures_by_period(data: LifeData, age: Array, period: float, periods: int, groups: Array = None) -> Array:
    """The failures found in each of the last periods, the oldest first. Given each row's group, a row for each."""
    ago = np.floor(np.maximum(age - data.upper, 0) / period + _ROUNDING)
    recent, owner = data.failed & (ago < periods), np.zeros(len(data), dtype=int) if groups is None else groups
    cells = (owner[recent] + 1) * periods - 1 - ago[recent].astype(int)
    counts = np.bincount(cells, data.count[recent], (owner.max() + 1) * periods)
    return counts if groups is None else counts.reshape(-1, periods)


def history(data: LifeData, age: Array | None, period: float) -> Array:
    """The failures of every period since the first shipment, or of none if they are unknown or too many to plot."""
    periods = 0 if age is None else int(np.ceil(age.max() / period - _ROUNDING))
    return failures_by_period(data, age, period, periods) if 0 < periods <= 5000 else np.zeros(0)


def earlier(data: LifeData, age: Array, spell: float) -> LifeData:
    """The same rows as they stood `spell` ago. Units not yet shipped, or not yet watched, tell nothing."""
    then, slack = age - spell, _ROUNDING * spell
    failed = data.failed & (data.upper <= then + slack)
    faults = Faults()
    faults.check(
        data.failed & ~failed & (data.time < then - slack) & (data.count > 0),
        lambda row: (
            f"the unit failed between the ages {data.time[row]:g} and {data.upper[row]:g}, so its state at the cut, "
            f"age {then[row]:g}, is unknown. Choose periods and period so that the cut falls on an inspection."
        ),
    )
    faults.raise_first()
    time = np.where(failed, data.time, np.maximum(np.minimum(data.time, then), data.entry))
    fields = data.fields | {"time": time, "failed": failed, "upper": np.where(failed, data.upper, np.inf)}
    cut = LifeData.from_fields(without_defaults(fields), data.columns | {LOT_AGE: then})
    cut.source = data.source
    return cut
