"""Life data from a table: ages or intervals or dates, a status, counts and truncation."""

import numbers
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables import arrays
from reliajax.tables.cells import quoted
from reliajax.tables.columns.ages import read_ages
from reliajax.tables.columns.marks import take_marks, with_marks
from reliajax.tables.columns.status import read_kinds
from reliajax.tables.columns.table import Table
from reliajax.tables.files.opening import is_table, open_table
from reliajax.tables.options import DEFAULTS, ReadOptions
from reliajax.tables.readings.choice import read_table
from reliajax.tables.readings.counts import WATCHED_ON
from reliajax.tables.readings.shapes import are_watched_on
from reliajax.tables.vocabulary.statuses import EXACT, INTERVAL, LEFT, RIGHT, VALUE_OPTIONS, word
from .dated import ages_from_dates
from .life_data import LifeData, fields_from_intervals, fields_from_times
from .spells import as_units

_AGES = ("time", "lower", "upper")


def read_life(
    source: Any, options: ReadOptions = DEFAULTS, *, reader: str = "A life model", takes_zero: bool = False
) -> LifeData:
    """Life data from themselves, a frame or a path. `reader` is who asks, and whether it takes a failure at age 0."""
    data = (
        source if isinstance(source, LifeData) else life_from_table(open_life_table(source, options, reader), options)
    )
    return data if takes_zero else data.past_age_zero(reader, fleet=options.fleet)


def open_life_table(source: Any, options: ReadOptions, reader: str) -> Table:
    if not is_table(source):
        raise DataError(
            f"{reader} is fitted to life data, not to {type(source).__name__}. "
            "Use rj.LifeData(time, failed), a frame or the path of a file."
        )
    return open_table(source, None, options)


def life_from_table(table: Table, options: ReadOptions) -> LifeData:
    return read_table(table, options, {"life": make_lives})


def make_lives(table: Table, options: ReadOptions) -> LifeData:
    """The data of a table whose columns have their roles."""
    roles, all_failed, unit = table.roles, options.failed is True, options.unit
    tallies = None if options.given(*VALUE_OPTIONS) else _tallies(table)
    kinds = None if tallies else read_kinds(table, options)
    if "end" in roles:
        as_of = None if "as_of" in roles or options.as_of is False else options.as_of
        ages, failed, unit = ages_from_dates(table, None if kinds is None else kinds != RIGHT, as_of, unit, all_failed)
        kinds = failed if kinds is None else kinds
    else:
        marks = {
            role: take_marks(table, roles[role]) for role in _AGES if role in roles and not (all_failed or tallies)
        }
        used = [role for role in (*_AGES, "entry", "limit") if role in roles]
        columns, unit = read_ages(table, [roles[role] for role in used], unit)
        ages = dict(zip(used, columns, strict=True))
        kinds = _with_marks(table, ages, marks, kinds)
    if options.run_out not in (None, False):
        kinds = _with_run_outs(table, ages["time"], kinds, options.run_out)
    if kinds is None and not (tallies or all_failed or {"lower", "upper"} <= ages.keys()):
        table.note("There is no status column, so every unit is taken as failed (failed=).")
    if "upper" in ages and "lower" not in ages:
        table.note(f"Each failure came at some age up to {roles['upper']!r}.")
    counts = table.numbers(roles["count"], whole=True)[0] if "count" in roles else None
    fields, copied = _tallied_fields(table, ages, *tallies) if tallies else (_fields(table, ages, kinds, counts), None)
    if "upper" not in fields and not tallies:
        _warn_of_total(table, fields["time"], counts)
    if "continued" in table.free() and list(table.columns)[2] == "count":  # as `to_frame` writes it
        roles["continued"] = "continued"
        fields["continued"] = np.array([word(cell) == "1" for cell in table.columns["continued"].tolist()])
    fields, joined = as_units(table, fields) if "system" in roles and not tallies else (fields, None)
    time_name = roles.get("time")
    return table.finish(
        LifeData, fields, fleet=options.fleet, time_name=time_name, unit=unit, copied=copied, joined=joined
    )


def _with_run_outs(table: Table, time: Array, kinds: Array | None, age: object) -> Array:
    if isinstance(age, bool) or not isinstance(age, numbers.Real) or not float(age) > 0:
        raise DataError(f"run_out is {age!r}. Give the age at which units were taken off test, as a number.")
    reached = time >= age
    table.note(f"Units that reached {float(age):,.12g} are still running (run_out=).")
    if not reached.any():
        table.note(f"No unit reached run_out, which is {float(age):,.12g}. Give it in the unit of the ages.", warn=True)
    return np.where(reached, RIGHT, EXACT if kinds is None else kinds)


def _tallies(table: Table) -> tuple[Array, Array] | None:
    """Each row's failures and survivors, if it counts both."""
    roles, faults = table.roles, table.faults
    names = {role: roles[role] for role in ("inspected", "failed", "censored") if role in roles}
    if len(names) < 2 or not all(map(table.holds_numbers, names.values())):
        return None
    first, second = table.numbers(*names.values(), whole=True)
    if "inspected" not in names:
        table.note(f"Each row has {roles['failed']!r} failures and {roles['censored']!r} units still running.")
        first, second = (np.where(np.isnan(column), 0, column) for column in (first, second))
        return arrays.counts(first, faults, first.shape), arrays.counts(second, faults, first.shape)
    size, part = (arrays.counts(column, faults, column.shape) for column in (first, second))
    whole, name = names.values()
    faults.check(
        part > size, lambda row: f"{name} is {quoted(part[row])}, but {whole} only {quoted(size[row])}. Correct one."
    )
    failures = part if "failed" in roles else size - part
    table.note(f"Each row's {whole!r} units were inspected once, and {name!r} counts some of them (inspected=).")
    if are_watched_on(size, failures):
        table.note(WATCHED_ON.format(whole), warn=True)
    return failures, size - failures


def _tallied_fields(
    table: Table, ages: dict[str, Array], failures: Array, survivors: Array
) -> tuple[dict[str, Array], Array]:
    """The fields, with a further row for the survivors of each row that has failures too; and those rows."""
    last = ages["upper" if "upper" in ages else "time"]
    failure = LEFT if "inspected" in table.roles and "lower" not in ages else EXACT
    if "lower" in ages:
        ages["lower"] = np.where(failures > 0, ages["lower"], last)
    fields = _fields(table, ages, np.where(failures > 0, failure, RIGHT), np.where(failures > 0, failures, survivors))
    rows, size = np.flatnonzero((failures > 0) & (survivors > 0)), len(failures)
    own = fields | {"time": last, "count": survivors, "failed": np.zeros(size, bool), "upper": np.full(size, np.inf)}
    return {name: np.concatenate([field, own[name][rows]]) for name, field in fields.items()}, rows


def _with_marks(table: Table, ages: dict[str, Array], marks: dict[str, Array], kinds: Array | None) -> Array | None:
    """The status, with what marks such as 500+ add to it."""
    marks = {role: own for role, own in marks.items() if own is not None}
    if marks and kinds is None and {"lower", "upper"} <= ages.keys():
        kinds = np.where(np.isfinite(ages["upper"]), INTERVAL, RIGHT)
        return np.select([own != EXACT for own in marks.values()], list(marks.values()), kinds)
    for role, own in marks.items():
        kinds = with_marks(table, table.roles[role], own, kinds)
    return kinds


def _fields(table: Table, ages: dict[str, Array], kinds: Array | None, counts: Array | None) -> dict[str, Array]:
    extras = counts, ages.get("entry"), ages.get("limit"), table.faults
    if "lower" in ages:
        lower, upper = _interval_ends(table, ages, kinds)
        return fields_from_intervals(lower, upper, *extras)
    if "time" in ages and (kinds is None or kinds.max() <= EXACT):
        return fields_from_times(ages["time"], None if kinds is None else kinds.astype(bool), *extras)
    age = ages["time" if "time" in ages else "upper"]
    kinds = np.full(len(age), LEFT) if kinds is None else kinds if "time" in ages else np.where(kinds, LEFT, RIGHT)
    table.faults.check(~np.isfinite(age), lambda row: f"the age is {quoted(age[row])}. Give it, or remove the row.")
    table.faults.check(
        kinds == INTERVAL,
        lambda row: (
            "the failure lies between two ages, but the row has one. Name both columns, with lower= and upper=."
        ),
    )
    return fields_from_intervals(np.where(kinds == LEFT, 0.0, age), np.where(kinds == RIGHT, np.inf, age), *extras)


def _warn_of_total(table: Table, time: Array, counts: Array | None) -> None:
    """A row of sums with no label cannot be told from a unit for certain, so it stays."""
    if len(time) > 4 and time[-1] > time[-2] > 0 and time[-1] >= time[:100].max():
        columns = [time] if counts is None else [time, counts]
        if all(np.isfinite(c).all() and np.isclose(c[-1], c[:-1].sum(), rtol=1e-9, atol=0) for c in columns):
            row = table.faults.name_row(len(time) - 1)
            table.note(f"{row} is the sum of the rows above. If it is a total and not a unit, remove it.", warn=True)


def _interval_ends(table: Table, ages: dict[str, Array], kinds: Array | None) -> tuple[Array, Array]:
    """The ends of each interval. A row whose status needs only one age may have it in either column, or in both."""
    lower, upper, check = ages["lower"], ages["upper" if "upper" in ages else "time"], table.faults.check
    lower_name, upper_name = table.roles["lower"], table.roles.get("upper") or table.roles["time"]
    if kinds is None and "upper" in ages:
        return lower, upper
    kinds = np.full(len(upper), EXACT) if kinds is None else kinds
    failed, left, ended = kinds != RIGHT, kinds == LEFT, np.isfinite(upper)
    # Where the status tells intervals apart, a plain failure is exact.
    single = left | ((kinds == EXACT) & (kinds.max() > EXACT))
    if "upper" in ages:
        upper = np.where(single & ~ended, lower, upper)
        check(
            failed & ~np.isfinite(upper),
            lambda row: f"the unit failed, but {upper_name} is {quoted(upper[row])}. Give both ends.",
        )
        check(
            ~failed & ended & (upper != lower) & ~np.isnan(lower),
            lambda row: f"the unit is still running, but {upper_name} is {quoted(upper[row])}. Leave it empty.",
        )
        reached = np.where(np.isnan(lower), upper, lower)
    else:  # Weibull++: the last inspection, and the age at the end of the state
        check(~ended, lambda row: f"{upper_name} is {quoted(upper[row])}. Give the age reached.")
        check(
            failed & ~single & np.isnan(lower),
            lambda row: f"{lower_name} is empty for a failure. Give 0 if it was never inspected, or its age if exact.",
        )
        reached = upper
    check(
        left & (lower > 0) & (lower != upper),
        lambda row: f"the unit is left censored, but {lower_name} is {quoted(lower[row])}. Leave it empty.",
    )
    starts = np.where(left, 0.0, np.where(single & np.isnan(lower), upper, lower))
    return np.where(failed, starts, reached), np.where(failed, upper, np.inf)
