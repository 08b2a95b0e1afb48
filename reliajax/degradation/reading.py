"""Readings from a table: a row for each reading, a column for each unit, or a column for each time."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.columns.ages import clock_unit, header_times, numbered, read_ages
from reliajax.tables.columns.dates import SECONDS_IN, holds_dates
from reliajax.tables.columns.status import read_kinds
from reliajax.tables.columns.table import Table
from reliajax.tables.faults import Faults
from reliajax.tables.files.opening import is_table, open_table
from reliajax.tables.names import listed, unit_of
from reliajax.tables.options import ReadOptions
from reliajax.tables.readings.choice import read_table
from reliajax.tables.rows import Rows
from reliajax.tables.vocabulary.statuses import EXACT, LEFT, RIGHT
from .data import DegradationData, checked_fields

_MOST_GAPS_NAMED = 3


def read_degradation(source: Any, options: ReadOptions, covariates: tuple[str, ...], *, reader: str) -> DegradationData:
    """Readings from themselves, a frame or a path. `reader` is who asks, for the message if they are not."""
    if isinstance(source, DegradationData):
        if options.fleet and source.unit_name in options.keep:
            source = copy.copy(source)
            source.columns = {source.unit_name: source.unit} | source.columns
        return source
    if not is_table(source):
        other = "or rj.read(..., kind='degradation')" if isinstance(source, Rows) else "a frame or the path of a file"
        raise DataError(
            f"{reader} is fitted to readings of degradation, not to {type(source).__name__}. "
            f"Use rj.DegradationData(unit, time, value), {other}."
        )
    table = open_table(source, None, options.keeping(*covariates))
    return read_table(table, replace(options, kind="degradation"), {"degradation": make_readings})


def _times(table: Table, name: str, units: Array | None, unit: str | None) -> tuple[Array, str | None]:
    if not holds_dates(table.columns[name]):
        [time], unit = read_ages(table, [name], unit)
        return time.astype(float), unit
    unit, [dates] = clock_unit(unit or "days"), table.dates(name)
    seconds = (dates - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    codes = np.zeros(len(table), dtype=int) if units is None or units.max() + 1 == len(units) else units
    first = np.full(codes.max() + 1, np.inf)
    np.fmin.at(first, codes, seconds)
    table.note(f"Ages are in {unit} from the first reading (unit=). If units were not new then, give ages.", warn=True)
    return (seconds - first[codes]) / SECONDS_IN[unit], unit


def _header_times(table: Table, names: list[str]) -> tuple[Array, str | None]:
    """The times in the headers of the readings, and their unit."""
    family, stem = numbered(names)
    times = header_times(family, table.decimal)
    if table.repeats_a_name or not (np.all(np.diff(times) > 0) or np.all(np.diff(times) < 0)):
        raise table.error(
            f"the headers {listed(family)} look like times, but are not each once and in order. Correct them or, "
            "if each column is a unit, name the column of ages with time=."
        )
    order = list(table.columns)
    for name in (name for name in table.free() if name not in names and table.holds_numbers(name)):
        if order.index(names[0]) < order.index(name) < order.index(names[-1]) or any(map(str.isdigit, name)):
            cure = "Correct the header if these are readings, or list the columns that are with value=."
            table.note(f"{name!r} holds numbers but has no time for a header, so it is not read. {cure}", warn=True)
    return times, unit_of(stem)


def _lengthened(table: Table, names: list[str], unit: str | None) -> tuple[Table, Array, Array, Array, str | None]:
    """A wide table as a long one, with each reading's unit, time and value. An empty cell is a gap."""
    size, values = len(table), np.array(table.numbers(*names), dtype=float)
    column, row = np.divmod(np.arange(values.size), size)
    if "time" in table.roles:
        time, unit = _times(table, table.roles["time"], None, unit)
        whole = all(name.isdecimal() and name == str(int(name)) and len(name) < 16 for name in names)
        units, time = np.array(names, dtype=object).astype(int if whole else object)[column], time[row]
    else:
        labels = table.unused_column(table.roles["system"]) if "system" in table.roles else np.arange(1, size + 1)
        times, own_unit = _header_times(table, names)
        units, time, unit = labels[row], times[column], unit or own_unit
    table.faults.raise_first()
    read = ~np.isnan(values)
    # Most gaps come when a unit has left the test, and those need no mention.
    axis = int("time" in table.roles)
    later = np.flip(np.logical_or.accumulate(np.flip(read, axis), axis), axis)
    kept, inner = np.flatnonzero(read), np.flatnonzero(~read & (later | ~read.any(axis, keepdims=True)))
    if not len(kept):
        raise table.error(f"the columns {listed(names)} hold no readings.")
    table.note(f"Each of the columns {listed(names, 3)} holds {'one unit' if axis else 'the readings at one time'}.")
    if len(kept) < values.size:
        gaps = ", ".join(f"unit {units[at]} at {time[at]:g}" for at in inner[:_MOST_GAPS_NAMED])
        among = f", among them {gaps}" if gaps else ", each after a unit's last"
        table.note(f"Empty cells are taken as readings not made: {values.size - len(kept):,}{among}.")
    row, column, name_row = row[kept], column[kept], table.faults.name_row
    long = table.trial()
    long.columns = {name: table.columns[name][row] for name in table.columns if name not in names}
    long.faults, long.coded = Faults(lambda at: f"{name_row(row[at])}, column {names[column[at]]!r}"), {}
    return long, units[kept], time[kept], values.ravel()[kept], unit


def make_readings(table: Table, options: ReadOptions) -> DegradationData:
    """The data of a table whose columns have their roles."""
    unit, sides = None if options.unit == options.system else options.unit, {}
    if isinstance(options.value, list):
        table, units, time, value, unit = _lengthened(table, options.value, unit)
    else:
        name = table.roles.get("system")
        units = table.unused_column(name) if name else None
        time, unit = _times(table, table.roles["time"], table.distinct(name)[1] if name else None, unit)
        value = table.numbers(table.roles["value"])[0].astype(float)
        if units is None:
            table.note("No column names the units, so each row is a unit that was read once (system=).")
        sides = _sides(table, read_kinds(table, options))
    # Here the role of `system` is called the unit.
    roles = table.roles = {
        {"unit": "time unit", "system": "unit"}.get(role, role): n for role, n in table.roles.items()
    }
    names = roles.get("time", "time"), roles.get("value", "the reading")
    # The groups of a fleet may each number their units from 1.
    keys = [table.distinct(table.kept[name])[1] for name in options.keep if options.fleet and name in table.kept]
    fields, labels = checked_fields(units, time, value, table.faults, names, keys)
    data = table.finish(DegradationData, fields | sides, fleet=options.fleet, time_name=roles.get("time"), unit=unit)
    data.labels, data.name_row = labels, table.faults.name_row
    return data


def _sides(table: Table, kinds: Array | None) -> dict[str, Array]:
    """The field that marks the censored readings, if there are any. The status stays among the columns too."""
    if kinds is None:
        return {}
    table.keep(name := table.roles.get("failed") or table.roles["censored"])
    table.faults.check(
        ~np.isin(kinds, (EXACT, RIGHT, LEFT)),
        lambda row: f"{name} marks an interval, and a reading has one value. Give the bound that matters, as censored.",
    )
    side = (kinds == RIGHT) * 1.0 - (kinds == LEFT)
    if above := int((side > 0).sum()):
        table.note("The true value is taken to lie above {n:censored reading|censored readings}.", n=above)
    return {"side": side} if side.any() else {}
