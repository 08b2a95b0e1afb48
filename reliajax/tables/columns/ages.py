"""Ages in one unit, from columns of numbers, of durations or of dates."""

import re
from collections import Counter
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import distinct, is_missing, quoted, sample
from reliajax.tables.names import key, listed, matches, standard_unit
from .dates import SECONDS_IN, day_comes_first, holds_durations, is_month, to_date
from .numerals import OTHER_MARK, to_number
from .table import Table

_NUMBERED = re.compile(r"(\D*?)(\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?)(\D*)")


def holds_units(table: Table, name: str) -> bool:
    """Whether a column gives the unit of measure, as Unit does with h in every row."""
    if not matches(r"(?:(?:time|age|life) )?units?(?: of \w+)?|uom|einheit", name):
        return False
    cells = sample(table.columns[name], 20)
    return bool(cells) and all(standard_unit(key(str(cell)).rpartition(" ")[2]) for cell in cells)


def numbered(names: list[str]) -> tuple[dict[str, str], str]:
    """The most headers that differ only in a number, each with its number; and their words."""
    parts = {
        name: found
        for name in names
        if (found := _NUMBERED.fullmatch(name)) and not matches(r"(?:column|unnamed) \d+", name)
    }
    # "1 week" goes with "2 weeks".
    stems = {name: key(f"{found[1]} {found[3]}").removesuffix("s") for name, found in parts.items()}
    if not stems:
        return {}, ""
    stem = Counter(stems.values()).most_common(1)[0][0]
    alike = {name: parts[name][2] for name in parts if stems[name] == stem}
    last = parts[list(alike)[-1]]
    return (alike, f"{last[1]} {last[3]}".strip(" _=")) if len(alike) > 1 else ({}, "")


def header_times(numbers: dict[str, str], decimal: str | None) -> Array:
    """The times in such headers. There, 1,000 is a thousand unless the comma is said to be the decimal mark."""
    either = (
        [to_number(text, mark) for mark in (decimal or ".", OTHER_MARK[decimal or "."])] for text in numbers.values()
    )
    return np.array([second if first is None else first for first, second in either], dtype=float)


def clock_unit(unit: str | None) -> str:
    """The unit in which dates and durations become ages."""
    name = standard_unit(str(unit or "days"))
    if name not in SECONDS_IN:
        raise DataError(f"unit is {unit!r}. For dates and durations give one of {listed(SECONDS_IN)}.")
    return name


def read_ages(table: Table, names: list[str], unit: str | None) -> tuple[list[Array], str | None]:
    """Columns of numbers or durations, and the unit that they share."""
    timed = [name for name in names if holds_durations(table.columns[name])]
    plain = [name for name in names if name not in timed]
    if plain and not any(standard_unit(table.unit(name) or "") for name in plain):
        _take_column_of_units(table, plain)
    stated = {name: said for name in plain if standard_unit(said := table.unit(name) or "")}
    units = {*stated.values(), *([standard_unit(unit) or unit] if unit else [])}
    if len(units) > 1:
        claims = [f"{name!r} is in {said}" for name, said in stated.items()] + [f"unit= is {unit}"] * bool(unit)
        raise table.error(f"{' and '.join(claims)}. Numbers are not converted, so give them all in one unit.")
    unit = next(iter(units), None)
    ages = dict(zip(plain, table.numbers(*plain), strict=True))
    if timed:
        if plain and not unit and any(np.any(np.isfinite(age) & (age != 0)) for age in ages.values()):
            raise table.error(f"{timed[0]!r} holds durations but {plain[0]!r} bare numbers. Give their unit=.")
        unit = clock_unit(unit or standard_unit(table.unit(timed[0]) or ""))
        table.note(f"Durations are in {unit} (unit=).")
        ages |= {name: table.seconds(name) / SECONDS_IN[unit] for name in timed}
    return [ages[name] for name in names], unit or table.unit(names[0])


def _take_column_of_units(table: Table, names: list[str]) -> None:
    if column := next((name for name in table.free() if holds_units(table, name)), None):
        cells = [str(cell) for cell in distinct(table.columns[column])[0] if not is_missing(cell)]
        units = {standard_unit(cell.rstrip(".")) or cell for cell in cells}
        if len(units) > 1:
            raise table.error(f"{column!r} holds {listed(cells)}. Ages are not converted, so give all in one unit.")
        table.roles["unit"] = column
        table.units |= dict.fromkeys(names, units.pop())


def names_a_column(as_of: Any) -> bool:
    is_text = isinstance(as_of, str) and to_number(as_of, ".") is None
    return is_text and not (to_date(as_of, True) or to_date(as_of, False) or is_month(as_of))


def start_dates(table: Table) -> tuple[Array, str]:
    """That date in every row, and its name in a note."""
    moment = one_date(table, "start", table.start_date)
    return np.full(len(table), moment), quoted(moment)


def to_end_of_day(table: Table, as_of: Array, given: Any, others: list[Array]) -> Array:
    """Beside dates with a time of day, an `as_of` without one covers the whole of its day."""

    def has_clock(dates: Array) -> bool:
        return bool((dates > dates.astype("M8[D]")).any())

    if has_clock(as_of) or (isinstance(given, str) and ":" in given) or not any(map(has_clock, others)):
        return as_of
    table.note("as_of has no time of day, so it is the end of that day.")
    return as_of + np.timedelta64(1, "D")


def one_date(table: Table, option: str, value: Any) -> Array:
    """A date that the user gives as an option, written in any way that the table's own could be."""
    if isinstance(value, np.datetime64):
        value = value.astype("M8[us]").item()
    dayfirst = table.dayfirst if table.dayfirst is not None else day_comes_first([value], option)
    moment = None if is_missing(value) else to_date(value, bool(dayfirst), serials=True)
    if moment is None and is_month(value):
        raise table.error(f"{option} is {value!r}, a month with no day. Give a date such as '2024-06-30'.")
    if moment is None:
        raise table.error(f"{option} is {value!r}, which is no date or column. Give a date such as '2024-06-30'.")
    return np.datetime64(moment, "us")


def elapsed(start: Array, end: Array, unit: str) -> Array:
    return (end - start) / np.timedelta64(1, "s") / SECONDS_IN[unit]
