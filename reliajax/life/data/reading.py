"""Life data from a table: ages or intervals or dates, a status, counts and truncation."""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.ages import names_a_column, read_ages, take_start
from reliajax.tables.cells import quoted
from reliajax.tables.charts import CHART_CURE, is_chart_header
from reliajax.tables.cures import Reading
from reliajax.tables.marks import take_marks, with_marks
from reliajax.tables.no_status import check_no_status
from reliajax.tables.opening import is_table, open_table
from reliajax.tables.options import DEFAULTS, ReadOptions
from reliajax.tables.shapes import sampled_rows
from reliajax.tables.status import read_kinds
from reliajax.tables.status_words import EXACT, INTERVAL, LEFT, RIGHT, VALUE_OPTIONS, word
from reliajax.tables.systems import AS_LIVES
from reliajax.tables.table import Table
from . import layout, tallies
from .dated import ages_from_dates
from .leftovers import Sample, check_leftovers
from .life_data import LifeData, fields_from_intervals, fields_from_times
from .not_repairs import check_not_repairs
from .unit_rows import as_units

_AGES = ("time", "lower", "upper")
_ROLES = (*_AGES, "start", "end", "failed", "censored", "count", "inspected", "entry", "limit", "system")
OPTIONS = (*_ROLES, "as_of", "unit", *VALUE_OPTIONS)
NAMES = f"{layout.NAMES}|{tallies.INSPECTED}"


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
    return open_table(source, NAMES, options)


def _take_options(table: Table, options: ReadOptions) -> Any:
    """Give out the roles that the user has named, and return `as_of` if it is a date."""
    given, as_of = options.given(*_ROLES), options.as_of
    if options.failed is False or options.censored is True:
        raise DataError("Give the status column's name as failed= or censored=, or failed=True if every unit failed.")
    if options.failed is True:
        if options.given("censored", *VALUE_OPTIONS) or options.inspected:
            raise DataError("failed=True says that every unit failed, so no other option can give the status.")
        given |= {"failed": False, "censored": False}
    table.assign(**given | {"start": take_start(table, options.start)})
    is_column = as_of is False or names_a_column(as_of)
    table.assign(as_of=as_of if is_column or as_of is None else False)
    return None if is_column else as_of


def life_from_table(table: Table, options: ReadOptions) -> LifeData:
    """If the user has named the kind, the table need not look like it."""
    roles, all_failed, unit = table.roles, options.failed is True, options.unit
    as_of = _take_options(table, options)
    guessed = not roles.keys() & _AGES
    layout.find_ages(table)
    if layout.is_ours(table) and "continued" in table.free():
        roles["continued"] = "continued"
    if as_of is not None and "end" not in roles:
        raise table.error("as_of= is for ages worked out from dates. Give start= and end= too, or leave it out.")
    if "inspected" in roles and "end" in roles:
        raise table.error("inspected= needs the age at each inspection. Give its column as time=.")
    if tallied := tallies.find_tallies(table, options):
        table.assign(count=False)
    layout.find_extras(table)
    kinds = None if tallied else read_kinds(table, [getattr(options, name) for name in VALUE_OPTIONS])
    if "end" in roles:
        ages, failed, unit = ages_from_dates(table, None if kinds is None else kinds != RIGHT, as_of, unit, all_failed)
        kinds = failed if kinds is None else kinds
    else:
        marks = {
            role: take_marks(table, roles[role]) for role in _AGES if role in roles and not (all_failed or tallied)
        }
        used = [role for role in (*_AGES, "entry", "limit") if role in roles]
        columns, unit = read_ages(table, [roles[role] for role in used], unit)
        ages = dict(zip(used, columns, strict=True))
        kinds = _with_marks(table, ages, marks, kinds)
    counts = table.numbers(roles["count"], whole=True)[0] if "count" in roles else None
    if tallied:
        failures, survivors = tallies.read_tallies(table)
        failure = LEFT if "inspected" in roles and "lower" not in ages else EXACT
        kinds, counts = np.where(failures > 0, failure, RIGHT), np.where(failures > 0, failures, survivors)
        last = ages.get("upper", ages.get("time"))
        if "lower" in ages:
            ages["lower"] = np.where(failures > 0, ages["lower"], last)
    unstated = kinds is None and not {"lower", "upper"} <= ages.keys() and not all_failed
    if unstated and not options.kind and options.time is None and "end" not in roles:
        _check_not_a_chart(table)
    aside = check_leftovers(table, _sample(ages, kinds, guessed), counts_only="end" in roles) if table.free() else []
    if unstated:
        check_no_status(table, aside=aside)
    if unstated and as_of is not None and table.start_date is not None and not options.kind:
        _doubt_log(table)
    fields, copied = _fields(table, ages, kinds, counts), None
    if tallied:
        copied = np.flatnonzero((failures > 0) & (survivors > 0))
        fields = tallies.with_survivors(fields, copied, last, survivors)
    elif "time" in ages and "upper" not in fields and "lower" not in ages:
        if not options.kind and "continued" not in roles:
            check_not_repairs(table, fields["time"], fields["failed"], roles.get("failed", roles.get("censored")))
        _warn_of_total(table, fields["time"], counts)
    if "continued" in roles:
        fields["continued"] = np.array([word(cell) == "1" for cell in table.columns["continued"].tolist()])
    fields, joined = (fields, None) if tallied or "continued" in roles else as_units(table, fields)
    named = {"time_name": roles.get("time"), "unit": unit}
    return table.finish(LifeData, fields, fleet=options.fleet, copied=copied, joined=joined, **named)


def _with_marks(table: Table, ages: dict[str, Array], marks: dict[str, Array], kinds: Array | None) -> Array | None:
    """The status, with what marks such as 500+ add to it."""
    marks = {role: own for role, own in marks.items() if own is not None}
    if marks and kinds is None and {"lower", "upper"} <= ages.keys():
        kinds = np.where(np.isfinite(ages["upper"]), INTERVAL, RIGHT)
        return np.select([own != EXACT for own in marks.values()], list(marks.values()), kinds)
    for role, own in marks.items():
        kinds = with_marks(table, table.roles[role], own, kinds)
    return kinds


def _sample(ages: dict[str, Array], kinds: Array | None, guessed: bool) -> Sample:
    rows = sampled_rows(len(next(iter(ages.values()))))
    first, *later = (ages[role][rows].astype(float) for role in ("lower", "upper", "time") if role in ages)
    first[np.isinf(first)] = np.nan
    seen = np.isfinite(later[0]) if later else np.ones(len(rows), dtype=bool)
    age = np.where((first > 0) | ~seen, first, later[0]) if later else first
    last = np.where(seen, later[0], first) if later else first
    own = (seen if kinds is None else kinds[rows]).astype(np.int8)
    return Sample(rows, age, last, own, kinds is not None or bool(later), guessed)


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


def _check_not_a_chart(table: Table) -> None:
    """A Nevada chart's first column can pass for the ages of units that all failed."""
    if sum(any(map(str.isdigit, name)) for name in table.free()) > 1 and is_chart_header(list(table.columns)):
        raise table.error(f"this {CHART_CURE} For a table of units, give kind='life'.")


def _doubt_log(table: Table) -> None:
    """If every row has its date, as_of= says nothing of separate lives, but it would end a history of repairs."""
    readings = [Reading({"kind": "repairs"}, "if the rows are repairs"), AS_LIVES]
    table.doubt("Each row is taken as a unit that failed.", readings, refuse=False)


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
