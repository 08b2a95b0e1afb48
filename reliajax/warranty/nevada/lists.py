"""Lists of ship and return dates: one table with a row for each unit or group, or one table of each."""

import functools
import re
from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.life.data.life_data import LifeData
from reliajax.tables.cells import distinct, is_missing, quoted, sample
from reliajax.tables.columns import periods
from reliajax.tables.columns.ages import one_date
from reliajax.tables.columns.dates import SECONDS_IN, day_comes_first, to_dates
from reliajax.tables.columns.table import Table
from reliajax.tables.names import listed, matches
from . import list_counts
from .lots import Lots, Options, Returns, ages_in_period, life_data
from .sales import waits_of

WHEN = r"(?:date|month|week|quarter|period|on|at)"


def _moment(words: str) -> str:
    return rf"(?:{WHEN} (?:of )?)?(?:{words})(?: {WHEN})?"


SHIPPED_ON = _moment("ship|shipped|shipping|shipment|sale|sales|sold|install|installed|in service|delivery|delivered")
RETURNED_ON = _moment("return|returned|claim|claimed|fail|failed|failure")
_SOLD_ON = _moment("sale|sales|sold|install|installed|in service")
_REPORTED_ON = _moment("report|reported|claim|claimed")
_DAYS_IN = {unit: SECONDS_IN.get(unit, SECONDS_IN["years"] / 4) / SECONDS_IN["days"] for unit in periods.UNITS}
_DAY, _NEVER = np.timedelta64(1, "D"), np.datetime64("NaT", "D")


class _Dates(NamedTuple):
    day: Array
    unit: str | None  # of the cells, where they name whole periods


def date_columns(table: Table, pattern: str) -> list[str]:
    """Columns of such a name that hold dates. "Shipped" over numbers holds counts."""

    def is_dated(name: str) -> bool:
        cells = sample(table.columns[name], 20)
        if not matches(rf"{WHEN} .*|.* {WHEN}", name) and table.holds_numbers(name):
            return bool(cells) and all(re.fullmatch(r"(?:19|20)\d{6}(?:\.0)?", str(cell)) for cell in cells)
        labels = [periods.label_of(cell, order) for cell in cells for order in (True, False)]
        return not cells or any(label and label.kind == "date" for label in labels)

    return [name for name in table.free(pattern) if table.columns[name].dtype.kind == "M" or is_dated(name)]


def _dates(table: Table, role: str, *, required: bool) -> _Dates:
    name = table.roles[role]
    column, unit = table.columns[name], None
    if column.dtype.kind == "M":
        day, unreadable = to_dates(column, False)
    else:
        cells, codes = distinct(column)
        labels = [None if is_missing(cell) else periods.label_of(cell, bool(table.dayfirst)) for cell in cells]
        days = [label.value if label and label.kind == "date" else None for label in labels]
        day = np.array(days, dtype="M8[D]")[codes]
        unreadable = np.isnat(day) & ~np.array([is_missing(cell) for cell in cells])[codes]
        unit = next((label.unit for label in labels if label and label.kind == "date" and label.unit), None)
    day = table.without_placeholders(name, day)
    table.faults.check(
        unreadable | (required & np.isnat(day)),
        lambda row: f"{name} is {quoted(column[row])}. Give a date, such as 2024-01-31, or a month, such as 2024-01.",
    )
    return _Dates(day.astype("M8[D]"), unit)


def _find_waits(claims: Table) -> None:
    """Of two dates that could each be the start, or each the end, one is the sale or the report."""
    for role, pattern, wider, other in (
        ("sold_on", _SOLD_ON, SHIPPED_ON, "shipped_on"),
        ("reported_on", _REPORTED_ON, RETURNED_ON, "returned_on"),
    ):
        own, rivals = date_columns(claims, pattern), date_columns(claims, wider)
        if role in claims.roles or len(own) != 1:
            continue
        if other not in claims.roles and len(rivals) == 2 and own[0] in rivals:
            claims.roles[role] = own[0]
        elif other in claims.roles or own[0] not in rivals and rivals:
            claims.note(f"{own[0]!r} is not used. To allow for it with rj.Warranty, give it as {role}=.")


def _find_dates(table: Table, claims: Table) -> None:
    _find_waits(claims)
    for each, role, pattern in (
        (claims, "returned_on", RETURNED_ON),
        (claims, "shipped_on", SHIPPED_ON),
        (table, "shipped_on", f"{SHIPPED_ON}|{WHEN}"),
    ):
        if not each.choose(role, date_columns(each, pattern)):
            raise each.error(
                f"no column of dates was recognised for {role} among {listed(each.columns)}. Give {role}=."
            )
    if table.dayfirst is None:
        columns = [each.columns[name] for each in (table, claims) for name in each.roles.values()]
        cells = [cell for column in columns if column.dtype.kind == "O" for cell in dict.fromkeys(column.tolist())]
        table.dayfirst = claims.dayfirst = day_comes_first(cells, f"In {table.origin}")
        if table.dayfirst is not None:
            table.note(f"Dates have the {'day' if table.dayfirst else 'month'} first (dayfirst=).")


def read_lists(table: Table, returns: Table | None, options: Options) -> LifeData:
    """`table` lists all that was shipped. Without `returns` it also has the return dates, empty for survivors."""
    claims = table if returns is None else returns
    _find_dates(table, claims)
    shipped, returned = _dates(table, "shipped_on", required=True), _dates(claims, "returned_on", required=False)
    born = shipped if returns is None else _dates(claims, "shipped_on", required=True)
    dated = ~np.isnat(returned.day)
    if returns is None:
        size, count, shipment = list_counts.of_one_list(table, shipped.day, dated)
    else:
        size, count, shipment = list_counts.of_two_lists(table, claims)

    def fault(bad: Array, text: str, role: str = "returned_on") -> None:
        name = claims.roles[role]
        claims.faults.check(bad, lambda row: f"{name} is {quoted(claims.columns[name][row])}{text}.")

    if returns is not None:
        fault(~dated, ". Give the date of the return, or remove the row")
    for each in (table, claims):
        each.faults.raise_first()
    end = _NEVER if options.as_of is None else _last_day(table, options)
    failed = dated & (count > 0)
    failed &= ~list_counts.still_running(claims, failed, dated & ~failed, returned.day == end)
    if returns is None and failed.any() and count[failed].sum() == size.sum():
        raise table.error(
            "every unit was returned. List the others too, or give the shipments, and these as returns= "
            "(or as returns_sheet=, if they are in the same workbook)."
        )
    if options.as_of is None:
        raise table.error(
            "a list does not say when it ends. Give the last day that it covers, as in as_of='2024-06-30'."
        )

    days = np.r_[shipped.day, returned.day[failed]]
    monthly = len(np.unique(days)) > 2 and (days == days.astype("M8[M]")).all()
    whole = returned.unit or ("months" if monthly else None)
    unit, waits = options.unit or whole or "months", {}
    if roles := [role for role in ("sold_on", "reported_on") if role in claims.roles]:
        dates: dict[str, Array] = {role: _dates(claims, role, required=False).day for role in roles}
        dates |= {"shipped_on": born.day, "returned_on": returned.day}
        period_of, whole = functools.partial(_periods, days.min(), unit), unit
        waits = waits_of(claims, dates, failed, end, period_of, returns is None).columns(claims)
        age, now = _whole_periods(table, days.min(), unit, options, born.day, returned.day, shipped.day, end)
        early, late = age < 1, age - 1 - np.nan_to_num(waits.get("sale_lag", 0.0), nan=np.inf) >= options.warranty
        lower, age = ages_in_period(
            age + np.nan_to_num(waits.get("report_delay", 0.0)), options._replace(warranty=np.inf)
        )
        table.note(
            "Ages run from the shipment to the report, so fit these data with rj.Warranty, which allows for that."
        )
    elif whole:
        age, now = _whole_periods(table, days.min(), unit, options, born.day, returned.day, shipped.day, end)
        early, late = age < 1, age - 1 >= options.warranty
        lower, age = ages_in_period(age, options)
    else:
        age, now = (span / _DAY / _DAYS_IN[unit] for span in (returned.day - born.day, end - shipped.day))
        # A return on the day of shipment came at some time in that day.
        lower, early, age = age, age < 0, np.where(age == 0, 1 / _DAYS_IN[unit], age)
        late = age > options.warranty + 1.5 / _DAYS_IN[unit]
        table.note(f"Ages are the {unit} from shipment to the return, or to {end} (unit=).")
        if shipped.unit:
            table.note(f"Shipments are dated by {shipped.unit}, and taken to be on the first day.", warn=True)
    fault(failed & early, ", before the unit was in service. Correct one of its dates")
    fault(failed & (returned.day > end), f", after as_of, which is {end}. Correct one")
    fault(failed & late, ", after the warranty. Remove it")
    if ahead := int((shipped.day > end).sum()):
        last = int(shipped.day.argmax())
        table.note(
            f"{table.faults.name_row(last)} is shipped on {shipped.day[last]}, after as_of, which is {end}. Such rows "
            f"({ahead:,} in all) count as planned shipments; if they are not, correct their dates or as_of=.",
            warn=True,
        )

    if returns is not None:
        own, lot = _matched(table, claims, shipped, born)
    elif shipment is not None:
        own = lot = shipment
    elif table.free() or "lot" in table.roles:
        own = lot = np.arange(len(table))
    else:  # with no other column to keep, the units of one day are one lot
        own = lot = np.unique(shipped.day, return_inverse=True)[1]
    lags = waits.get("sale_lag", np.full(len(claims), np.nan))
    if is_split := returns is None and bool(np.isfinite(lags[~failed]).any()):
        own = lot = np.unique(np.c_[own, lags], axis=0, return_inverse=True)[1].ravel()
    row, size = _first_rows(table, own, size), np.bincount(own, size)
    _check_totals(claims, lot, count * failed, size)
    claims.faults.raise_first()
    found, back = np.unique(
        np.nan_to_num(np.column_stack([lot, lower, age, *waits.values()])[failed], nan=-1), axis=0, return_inverse=True
    )
    for at, name in enumerate(waits):
        of_lots = lags[row] if is_split and name == "sale_lag" else np.full(len(row), np.nan)
        waits[name] = np.r_[np.where(found[:, 3 + at] < 0, np.nan, found[:, 3 + at]), of_lots]
    seen = Returns(found[:, 0].astype(int), found[:, 1], found[:, 2], np.bincount(back.ravel(), count[failed]))
    now = now[row].astype(float)
    np.maximum.at(now, seen.lot, seen.upper)
    names = table.columns[table.roles["lot"]] if "lot" in table.roles else shipped.day
    if waits and "lot" not in table.roles and unit == "months":
        names = names.astype("M8[M]")
    lots = Lots(row, names[row].astype(str).astype(object), size, now, now)
    after = end + np.timedelta64(1, "D")
    on_calendar = whole or unit in ("days", "weeks") or (unit == "months" and after == after.astype("M8[M]"))
    return life_data(table, lots, seen, options, unit, str(end) if on_calendar else None, waits)


def _last_day(table: Table, options: Options) -> Array:
    """A month given as the end means its last day."""
    label = periods.label_of(options.as_of, bool(table.dayfirst))
    if label and label.kind == "date" and label.unit:
        return np.datetime64(periods.day_in(label, 1, label.unit), "D") - np.timedelta64(1, "D")
    return one_date(table, "as_of", options.as_of).astype("M8[D]")


def _periods(first: Array, unit: str, days: Array) -> Array:
    values, codes = np.unique(np.where(np.isnat(days), first, days), return_inverse=True)
    labels = [periods.Label("date", value) for value in values.tolist()]
    return periods.positions(labels, unit, periods.Label("date", first.item()))[codes]


def _whole_periods(
    table: Table, first: Array, unit: str, options: Options, born: Array, returned: Array, shipped: Array, end: Array
) -> tuple[Array, Array]:
    """The ages of the returns and of the lots, as a chart counts them, for dates that name whole periods."""

    period_of = functools.partial(_periods, first, unit)
    before, last, after = period_of(end + np.arange(-1, 2) * _DAY)
    extra = int(options.first_period != "next")
    table.note(
        f"The dates name whole {unit}. A lot's first is the one {'in which' if extra else 'after'} it was shipped "
        "(first_period=), and the last is taken as complete.",
        warn=bool(before == last == after),
    )
    return period_of(returned) - period_of(born) + extra, last - period_of(shipped) + extra


def _matched(table: Table, claims: Table, shipped: _Dates, born: _Dates) -> tuple[Array, Array]:
    """One lot for each ship date: that of each shipment, and that of each return."""
    days, own = np.unique(shipped.day, return_inverse=True)
    lot, name = np.minimum(np.searchsorted(days, born.day), len(days) - 1), claims.roles["shipped_on"]
    claims.faults.check(
        days[lot] != born.day,
        lambda at: f"{name} is {quoted(claims.columns[name][at])}, but nothing was shipped then. Correct it.",
    )
    claims.faults.raise_first()
    table.note(f"The returns are from {claims.origin}: {listed(claims.roles.values())}.")
    for note in claims.notes:
        table.note(note, warn=note in map(str, claims.warnings))
    return own, lot


def _first_rows(table: Table, own: Array, size: Array) -> Array:
    """The row that gives each lot its other columns, of which those that differ within a lot are left out."""
    order = np.lexsort((size == 0, own))
    row = order[np.unique(own[order], return_index=True)[1]]
    for name in table.free():
        cells, codes = distinct(table.columns[name])
        said = (size > 0) | ~np.array([is_missing(cell) for cell in cells])[codes]
        if (codes != codes[row][own])[said].any():
            table.note(f"{name!r} differs among the rows of one ship date, which are pooled, so it is left out.")
            del table.columns[name]
    return row


def _check_totals(claims: Table, lot: Array, count: Array, size: Array) -> None:
    order = np.argsort(lot, kind="stable")
    before = np.r_[0, np.cumsum(np.bincount(lot, count, minlength=len(size)))]
    total = np.empty(len(lot))
    total[order] = np.cumsum(count[order]) - before[lot[order]]
    claims.faults.check(
        total > size[lot],
        lambda at: f"this makes {total[at]:,.0f} returned from a lot of {size[lot[at]]:,.0f}. Correct one.",
    )
