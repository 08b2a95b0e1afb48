"""Repairs from a table: ages, gaps or dates with an event for each, or counts per interval."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.arrays import shown
from reliajax.tables.cells import quoted
from reliajax.tables.columns.ages import clock_unit, elapsed, one_date, read_ages, start_dates, to_end_of_day
from reliajax.tables.columns.marks import take_marks, with_marks
from reliajax.tables.columns.status import read_kinds
from reliajax.tables.columns.table import Table
from reliajax.tables.faults import Faults
from reliajax.tables.files.opening import is_table, open_table
from reliajax.tables.names import listed
from reliajax.tables.options import DEFAULTS, ReadOptions
from reliajax.tables.readings.choice import read_table
from reliajax.tables.readings.evidence import Evidence
from reliajax.tables.readings.repairs import is_order
from reliajax.tables.rows import Rows
from reliajax.tables.vocabulary.statuses import BEGIN, EXACT, LEFT
from . import records
from .records import Records
from .recurrent_data import RecurrentData

_SPLIT = "has rows in several groups but one end of observation. Give each group its own end row for it."
_CHANGED = "has more than one value of {}. Give it one value for its whole history, in its end row too."


def read_repairs(
    source: Any, options: ReadOptions = DEFAULTS, *, reader: str = "A repair model", takes_zero: bool = False
) -> RecurrentData:
    """Repair data from themselves, a frame or a path. `reader` is who asks, and whether it takes a repair at age 0."""
    data = _read(source, options, reader)
    return data if takes_zero else data.past_age_zero(reader, fleet=options.fleet)


def _read(source: Any, options: ReadOptions, reader: str) -> RecurrentData:
    if isinstance(source, RecurrentData):
        return _for_groups(source, options.keep) if options.fleet else source
    # Read with no word of the model, a table of lower, upper and count passes for life data.
    if isinstance(source, Rows) and np.isfinite(source.fields.get("upper", np.inf)).all():
        source = source.to_frame()
    if not is_table(source):
        other = "or rj.read(..., kind='repairs')" if isinstance(source, Rows) else "a frame or the path of a file"
        raise DataError(
            f"{reader} is fitted to repairs, not to {type(source).__name__}. "
            f"Use rj.RecurrentData(system, time, event), {other}."
        )
    return read_table(open_table(source, None, options), replace(options, kind="repairs"), {"repairs": make_repairs})


def _group_codes(columns: Iterable[Array], codes: Array) -> Array:
    """A number from 0 for each different combination of the codes and the columns."""
    import pandas as pd

    for column in columns:
        more, values = pd.factorize(column, use_na_sentinel=False)
        codes = pd.factorize(codes * len(values) + more)[0]
    return codes


def _for_groups(data: RecurrentData, keep: tuple[Any, ...]) -> RecurrentData:
    """Data that were read already, with the system as a column to group by."""
    fleet = data.with_fields()
    fleet.zero_rows, fleet.source, fleet.faults = data.zero_rows, data.source, data.faults
    own = ("system", data.roles.get("system"))
    fleet.columns |= {name: data.system for name in keep if name in own and name not in data.columns}
    codes = data.fields["system"]
    parts = _group_codes((fleet.columns[name] for name in keep if name in fleet.columns), codes)
    if not data.grouped and (unended := np.bincount(parts, ~data.event) == 0).any():
        fleet.faults = Faults(data.faults.name_row) if data.faults else Faults()
        fleet.faults.found += data.faults.found if data.faults else []
        fleet.faults.check(unended[parts], lambda row: f"system {shown(data.labels[codes[row]])} {_SPLIT}")
    return fleet


def make_repairs(table: Table, options: ReadOptions) -> RecurrentData:
    """The data of a table whose columns have their roles."""
    roles = table.roles
    clean, unit = _counted(table, options) if "lower" in roles else _aged(table, options)
    if clean.doubt and not options.fleet:
        table.note(clean.doubt, warn=True)
    if "failed" in roles:
        roles["event"] = roles.pop("failed")
    data = table.finish(
        RecurrentData, clean.fields, fleet=options.fleet, time_name=roles.get("time"), unit=unit, copied=clean.copied
    )
    data.labels = clean.labels
    return data


def _systems(table: Table, event: Array | None, fleet: bool) -> tuple[Array, Array]:
    """Each row's system, and the systems' names. In a fleet, one name in two groups is two systems."""
    name = table.roles.get("system")
    groups = [table.unused_column(name) for name in table.kept.values()]
    if name is None and not groups:
        table.note("There is no column of systems, so all the rows are of one (system=).")
    column = table.unused_column(name) if name else groups[-1] if groups else None
    named, labels = records.system_codes(column, len(table), table.faults if name else Faults())
    codes = _group_codes(groups, named)
    if codes.max() + 1 == len(labels):
        return named, labels
    if name and event is not None and (np.bincount(named, ~event) == 1).all():
        unended = (np.bincount(codes, ~event) == 0)[codes]
        fault = _SPLIT if fleet else _CHANGED.format(" or ".join(map(repr, table.kept.values())))
        table.faults.check(unended, lambda row: f"system {shown(labels[named[row]])} {fault}")
    name_of = np.empty(codes.max() + 1, dtype=np.intp)
    name_of[codes] = named
    return codes, labels[name_of]


def _counted(table: Table, options: ReadOptions) -> tuple[Records, str | None]:
    roles = table.roles
    (lower, upper), unit = read_ages(table, [roles["lower"], roles["upper"]], options.unit)
    upper, (codes, labels) = records.ages(roles["upper"], upper, table.faults), _systems(table, None, options.fleet)
    [count] = table.numbers(roles["count"], whole=True)
    return records.from_intervals(codes, labels, lower, upper, count, table.faults), unit


def _aged(table: Table, options: ReadOptions) -> tuple[Records, str | None]:
    roles, faults, kinds = table.roles, table.faults, read_kinds(table, options)
    all_repairs = options.failed is True or options.event is True
    if "time" in roles and not all_repairs and (marks := take_marks(table, roles["time"])) is not None:
        faults.check(marks == LEFT, lambda row: f"{roles['time']} has no exact age. Give that of the repair.")
        kinds = with_marks(table, roles["time"], marks, kinds)
    event = np.ones(len(table), dtype=bool) if kinds is None else kinds == EXACT
    count = table.numbers(roles["count"], whole=True)[0] if "count" in roles else None
    time, entry, now, unit = (_from_ages if "time" in roles else _from_dates)(table, options)
    if now is not None:
        undated = np.isnan(time) & ~(event & (kinds is not None))
        time, event = np.where(undated, now, time), event & ~undated
    time = records.ages(roles.get("time", "the age"), time, faults)
    codes, labels = _systems(table, event, options.fleet)
    unstated = kinds is None and not all_repairs and now is None
    if unstated and count is not None and len(labels) == len(table) and (count != 1).any():
        table.note(
            f"Each system has one row, so {roles['count']!r} counts its repairs up to that age (failed=True if at it)."
        )
        lower = np.zeros(len(table)) if entry is None else np.nan_to_num(entry)
        return records.from_intervals(codes, labels, lower, time, count, faults), unit
    if unstated:
        table.note("There is no status column, so every row is a repair, and each system ends at its last (as_of=).")
    if kinds is None and not all_repairs and "end" in roles:
        _check_kinds_of_work(table)
    if options.gaps and "time" in roles:
        time = _from_gaps(table, codes, time)
    elif kinds is None and "time" in roles:
        table.note(
            f"{roles['time']!r} is taken as the age since new. If it is the time between repairs, give gaps=True."
        )
    idle = np.zeros(len(table), dtype=bool) if kinds is None else kinds == BEGIN
    chained = entry is not None and (first := records.first_entries(codes, entry, time)) is not entry
    entry = first if chained else entry
    if idle.any():
        entry = np.where(idle, time, np.nan if entry is None else entry)
    if chained or (options.system is False and (~event & ~idle).sum() > len(labels) and (np.diff(time) >= 0).all()):
        table.note("Watching goes on after any row of a system but its last.")
        idle |= ~event & (time < records.highest(codes, time, len(labels))[codes])
    if idle.any():
        # Such a row stays, as no repairs at all, so that rows keep their numbers.
        event, count = event | idle, np.where(idle, 0.0, 1.0 if count is None else count)
    if (
        count is not None
        and "count" in roles
        and now is None
        and (ends := _ends_without_repair(codes, time, event, count)).any()
    ):
        table.note(f"A system's last row is its end of observation where {roles['count']!r} is 0.")
        event, count = event & ~ends, np.where(ends, 1.0, count)
    hint = " If each row is a separate unit, read the table with kind='life'."
    clean = records.from_events(codes, labels, time, event, count, entry, faults, hint)
    if now is not None:
        clean.fields["time"][len(table) :] = records.highest(codes, now, len(labels))[codes[clean.copied]]
        faults.check(
            time > now, lambda row: f"the age is {shown(time[row])}, after as_of, {shown(now[row])}. Correct one."
        )
        table.note(f"Systems with no end row were watched until {options.as_of}.")
    return clean._replace(doubt="") if chained or now is not None else clean, unit


def _check_kinds_of_work(table: Table) -> None:
    """A log may list services and inspections among the repairs."""
    for column in Evidence(table, {}).free():
        if column.header.has("type", "status") and column.levels > 1:
            doubt = (
                f"Every row is taken as a repair, though {column.name!r} holds {listed(sorted(set(column.words)), 6)}."
            )
            table.note(f"{doubt} Remove any that are not; if all are, give failed=True.", warn=True)


def _ends_without_repair(codes: Array, time: Array, event: Array, count: Array) -> Array:
    """The last row of each system that has no end, if it counts no repairs: the system was watched until then."""
    order = np.lexsort((count == 0, time, codes))
    last = np.zeros(len(codes), dtype=bool)
    last[order[np.append(np.diff(codes[order]) != 0, True)]] = True
    return last & (count == 0) & (np.bincount(codes, ~event) == 0)[codes]


def _from_gaps(table: Table, codes: Array, time: Array) -> Array:
    """Ages, from the times between one row of a system and the next."""
    import pandas as pd

    order = next((column.name for column in Evidence(table, {}).free() if is_order(column)), None)
    rows = np.lexsort((table.numbers(order)[0], codes)) if order else np.argsort(codes, kind="stable")
    table.note(
        f"{table.roles['time']!r} is the time between repairs, added up by {repr(order) if order else 'row'} (gaps=)."
    )
    ages = np.empty(len(time))
    ages[rows] = pd.Series(time[rows]).groupby(codes[rows]).cumsum()
    return ages


class _Ages(NamedTuple):
    time: Array
    entry: Array | None
    now: Array | None  # each row's system's age at `as_of`
    unit: str | None


def _from_ages(table: Table, options: ReadOptions) -> _Ages:
    used = [role for role in ("time", "entry", "as_of") if role in table.roles]
    columns, unit = read_ages(table, [table.roles[role] for role in used], options.unit)
    ages = dict(zip(used, columns, strict=True))
    if "as_of" not in ages and options.as_of is not None and options.as_of is not False:
        ages["as_of"] = records.ages("as_of", np.full(len(table), float(options.as_of)), table.faults)
    return _Ages(ages["time"], ages.get("entry"), ages.get("as_of"), unit)


def _from_dates(table: Table, options: ReadOptions) -> _Ages:
    roles, as_of = table.roles, options.as_of
    unit, names = clock_unit(options.unit), [roles[role] for role in ("start", "end", "as_of") if role in roles]
    moments = table.dates(*names)
    start, first = (moments.pop(0), repr(names[0])) if "start" in roles else start_dates(table)
    end, *seen = moments
    table.faults.check(
        end < start,
        lambda row: f"{roles['end']} is {quoted(end[row])}, before the start, {quoted(start[row])}. Correct one.",
    )
    table.note(f"Ages are the {unit} from {first} to {roles['end']!r} (unit=).")
    time = elapsed(start, end, unit)
    entry = read_ages(table, [roles["entry"]], unit)[0][0] if "entry" in roles else None
    if not as_of:
        return _Ages(time, entry, None, unit)
    last = seen[0] if seen else np.full(len(table), one_date(table, "as_of", as_of))
    now = records.ages(
        "the age at as_of", elapsed(start, to_end_of_day(table, last, as_of, [start, end]), unit), table.faults
    )
    table.faults.check(
        time > now, lambda row: f"{roles['end']} is {quoted(end[row])}, after as_of, {quoted(last[row])}. Correct one."
    )
    return _Ages(time, entry, now, unit)
