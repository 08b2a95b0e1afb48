"""Readings of wear, drift or crack length: each row says that a unit read `value` at the age `time`."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.names import public
from reliajax.tables import arrays
from reliajax.tables.arrays import shown
from reliajax.tables.cells import quoted
from reliajax.tables.faults import Describe, Faults, name_by_position
from reliajax.tables.rows import Rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Order(NamedTuple):
    """Positions of rows, in each unit's order of time."""

    before: Array  # by row, the unit's reading before it; its own for the first
    first: Array  # by unit
    last: Array
    rows: Array  # all of them, unit by unit


class DegradationData(Rows):
    """Readings that were taken on units as they aged. The rows may be in any order, and the times ragged.

    Args:
        unit: the name of each reading's unit. None makes each a unit of its own, as in a destructive test.
        time: the unit's age since new.
        value: the reading.
        censored: 1 or True where the true value is only known to be above the reading, and -1 where it is below.

    Example:
        >>> data = rj.DegradationData(["a", "a", "b", "b"], [0, 100, 0, 100], [1.0, 1.4, 1.1, 1.3])

    Notes:
        A status, `failed=`, may mark censored readings: the true value is above one that is "censored", as when a bond
        outlasts its grip, and below one that is "left censored". `rj.Degradation` allows for both. A process refuses
        them, as each step needs the level that it starts from. Simulated readings are never censored.

        An empty cell of a wide table is a reading not made, and printing the data names such gaps. An empty reading in
        a long table, a repeated one and a negative age are errors that name the row. Unasked, `rj.read` takes a table
        as readings only if it can be nothing else, and warns if it might be.
    """

    kind, usual_model, counted, saved = "degradation readings", "Degradation", "readings", ("source", "labels")
    unlisted = "labels order name_row unit_name value_name common_start"
    labels: Array = None  # the units' names, by the codes in the field "unit"
    name_row: Describe = staticmethod(name_by_position)

    def __init__(self, unit: Any, time: Any, value: Any, *, censored: Any = None) -> None:
        if arrays.is_traced(unit, time, value):
            raise DataError("Degradation data cannot be traced. Make them outside jit.")
        arrays.check_aligned(unit=unit, time=time, value=value, censored=censored)
        if (ages := arrays.as_array("time", time)).ndim != 1 or not ages.size:
            raise DataError("time must be a list with an age for each reading. For a wide table, use rj.read.")
        faults = arrays.faults_for(ages if isinstance(time, list | tuple) else time)
        time, value = arrays.numbers("time", time, faults), arrays.numbers("value", value, faults, ages.shape)
        self.columns, self.name_row = {}, faults.name_row
        self.fields, self.labels = checked_fields(unit, time, value, faults)
        side = arrays.numbers("censored", 0 if censored is None else censored, faults, ages.shape)
        cure = "Give 0 for an exact reading, 1 if the truth is above it, and -1 if it is below."
        faults.check(~np.isin(side, (-1, 0, 1)), lambda row: f"censored is {shown(side[row])}. {cure}")
        faults.raise_first()
        self.fields |= {"side": side.astype(float)} if side.any() else {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name != "name_row"}

    @property
    def unit(self) -> Array:
        """The name of each reading's unit."""
        return self.fields["unit"] if self.labels is None else self.labels[self.fields["unit"]]

    @property
    def time(self) -> Array:
        return self.fields["time"]

    @property
    def value(self) -> Array:
        return self.fields["value"]

    @property
    def censored(self) -> Array:
        """1 where the true value is above the reading, -1 where it is below, and 0 where the reading is exact."""
        return self.field("side", 0.0).astype(int)

    def lean(self) -> Self:
        rows = self.with_fields()
        rows.fields = {name: field for name, field in self.fields.items() if name != "side" or field.any()}
        return rows

    @property
    def unit_name(self) -> str:
        return self.roles.get("unit", "unit")

    @property
    def value_name(self) -> str:
        return self.roles.get("value", "Reading")

    @functools.cached_property
    def order(self) -> Order:
        return order_of(self.fields["unit"], self.time)

    def common_start(self) -> float | None:
        """The reading at time 0, if it is so by definition: the same for several units, or 0."""
        new = self.value[self.time == 0]
        return float(new[0]) if len(new) and np.ptp(new) == 0 and (len(new) > 1 or new[0] == 0) else None

    def mapped(self, change: Callable[[Array], Array]) -> Self:
        rows = super().mapped(change)
        rows.labels = self.labels
        return rows

    def with_fields(self, **fields: Array) -> Self:
        rows = super().with_fields(**fields)
        rows.labels = self.labels
        return rows

    def part(self, rows: Array) -> Self:
        part, name_row = super().part(rows), self.name_row
        used, part.fields["unit"] = np.unique(part.fields["unit"], return_inverse=True)
        part.labels, part.name_row = self.labels[used], lambda row: name_row(int(rows[row]))
        return part

    def usual_rivals(self) -> list[Any]:
        paths = [public("Degradation")(path) for path in ("linear", "power", "exponential")]
        new, units = self.value[self.time == 0], len(self.order.first)
        # Where units start apart and some were not read when new, a process explains fewer readings than a path.
        is_partial = 0 < len(new) < units and self.common_start() is None
        if np.count_nonzero(self.time) <= units or is_partial or "side" in self.fields:
            return paths
        return paths + [
            public(name)(formula=text) for name in ("Wiener", "GammaProcess") for text in (None, "(1 | unit)")
        ]

    def failures(self) -> float:
        # Every reading informs, as a failure does in life data.
        return self.units()

    def row_totals(self) -> dict[str, Array]:
        return {"units": (self.order.before == np.arange(len(self))) * 1.0, "readings": self.count}

    def sizes(self) -> dict[str, int]:
        return {"units": len(self.order.first), "readings": len(self)}

    def unit_values(self) -> Array:
        return self.value

    def frame_columns(self) -> dict[str, Array]:
        columns = {"unit": self.unit, "time": self.time, "value": self.value}
        if "side" in self.fields and not {self.roles.get("failed"), self.roles.get("censored")} & self.columns.keys():
            columns["status"] = np.array(["exact", "right censored", "left censored"], dtype=object)[self.censored]
        return columns

    def describe(self) -> str:
        units, readings = self.sizes().values()
        counts = "one reading each" if units == readings else f"{readings:,} readings"
        counts += f" ({np.count_nonzero(self.censored):,} censored)" if "side" in self.fields else ""
        return f"{units:,} unit{'s' * (units != 1)}: {counts}, from time {self.time.min():g} to {self.time.max():g}"

    def outline(self) -> str:
        return self.describe()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each unit's readings against time."""
        from .drawing import plot_readings

        return plot_readings(self, ax)


def order_of(codes: Array, time: Array) -> Order:
    rows = np.lexsort((time, codes))
    opens = np.r_[True, codes[rows][1:] != codes[rows][:-1]]
    before = np.empty_like(rows)
    before[rows] = np.where(opens, rows, np.roll(rows, 1))
    return Order(before, rows[opens], rows[np.roll(opens, -1)], rows)


def checked_fields(
    unit: Any, time: Array, value: Array, faults: Faults, names: tuple[str, str] = ("time", "value"), within: Any = ()
) -> tuple[dict[str, Array], Array]:
    """The fields and the units' names, with bad rows recorded in `faults`.

    `names` are the user's for the columns. Rows whose codes differ in any array of `within` are of different units.
    """
    codes, labels = arrays.named("unit", np.arange(1, len(time) + 1) if unit is None else unit, len(time), faults)
    for groups in within:
        _, first, apart = np.unique(codes * (groups.max() + 1) + groups, return_index=True, return_inverse=True)
        codes, labels = apart, labels[codes[first]]

    def whose(row: int) -> str:
        return f"unit {quoted(labels[codes[row]])}"

    faults.check(
        ~((time >= 0) & (time < np.inf)),
        lambda row: f"{names[0]} is {shown(time[row])} for {whose(row)}. Give its age since new, 0 or more.",
    )
    faults.check(
        ~np.isfinite(value),
        lambda row: (
            f"{names[1]} is {shown(value[row])} for {whose(row)} at {shown(time[row])}. Give the reading or, if there "
            "was none, remove it: units need not be read at the same times."
        ),
    )
    before = order_of(codes, time).before
    faults.check(
        (before != np.arange(len(time))) & (time == time[before]),
        lambda row: (
            f"{whose(row)} is read twice at {shown(time[row])}: {shown(value[row])} here, and "
            f"{shown(value[before[row]])} in {faults.name_row(int(before[row])).replace('Row', 'row', 1)}. Keep one, "
            "or their mean. If they are of two units, give each its own name."
        ),
    )
    return {"value": value.astype(float), "time": time.astype(float), "unit": codes}, labels
