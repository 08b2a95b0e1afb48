"""Dates and durations. Day and month are told apart by the dates themselves or by the user, never by habit."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import distinct, is_missing, sample

SECONDS_IN = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86400.0,
    "weeks": 7 * 86400.0,
    "months": 365.25 / 12 * 86400.0,
    "years": 365.25 * 86400.0,
}
SERIALS = (10_000, 80_000)  # a spreadsheet's day numbers from 1927 to 2119
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
_MONTHS = "january february march april may june july august september october november december"
_MONTH = {name[:size]: at for at, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_CLOCK = r"(?:[ T,]+(?P<h>\d\d?):(?P<min>\d\d)(?::(?P<s>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?)?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_YEAR_LAST = re.compile(rf"(?P<a>\d\d?)(?P<gap>[-/.]) ?(?P<b>\d\d?)(?P=gap) ?{_YEAR}{_CLOCK}", re.I)
_FORMS = [
    _YEAR_LAST,
    re.compile(rf"(?P<y>\d{{4}})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?){_CLOCK}", re.I),
    re.compile(rf"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<m>[a-z]{{3,9}})[.,]?[-/ ]?{_YEAR}{_CLOCK}", re.I),
    re.compile(rf"(?P<m>[a-z]{{3,9}})\.?[- ](?P<d>\d\d?)(?:st|nd|rd|th)?,?[- ]{_YEAR}{_CLOCK}", re.I),
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d.*|(?:19|20)\d{6}")
_MONTH_ONLY = re.compile(r"(?:19|20)\d\d[-/](?:0?[1-9]|1[0-2])|(?:0?[1-9]|1[0-2])[-/](?:19|20)\d\d")
_NAMED_MONTH = re.compile(rf"([a-z]{{3,9}})\.?[-/ ]{_YEAR}", re.I)
# What databases and spreadsheets write for "no date", besides any in the year 9999.
_PLACEHOLDERS = np.array(
    ["0001-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "2099-12-31", "2999-12-31"], dtype="M8[us]"
)
_WIDER_THAN_YEARS = 12
_DURATION = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def to_date(cell: Any, dayfirst: bool, serials: bool = False) -> datetime.datetime | None:
    """The moment in a cell, or None. One with a time zone is given in UTC."""
    if isinstance(cell, datetime.datetime):
        return cell.astimezone(datetime.UTC).replace(tzinfo=None) if cell.tzinfo else cell
    if isinstance(cell, datetime.date):
        return datetime.datetime(cell.year, cell.month, cell.day)
    text = str(cell).strip().removesuffix(".0")
    try:
        if _ISO.fullmatch(text) and not text.casefold().endswith("m"):
            return to_date(datetime.datetime.fromisoformat(text), dayfirst)
    except (ValueError, OverflowError):
        pass
    try:
        if match := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None):
            return _from_parts(match.groupdict(), dayfirst)
        if serials and SERIALS[0] <= (days := float(text.replace(",", "."))) <= SERIALS[1]:
            return _SERIAL_ZERO + datetime.timedelta(days=days)
    except (ValueError, KeyError):
        pass
    return None


def _from_parts(parts: dict[str, Any], dayfirst: bool) -> datetime.datetime:
    if "a" in parts:
        parts["d"], parts["m"] = (parts["a"], parts["b"]) if dayfirst else (parts["b"], parts["a"])
    year, hour = int(parts["y"]), int(parts["h"] or 0)
    if len(parts["y"]) == 2:
        year += 1900 if year >= 69 else 2000
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].casefold() == "pm")
    month = int(parts["m"]) if parts["m"].isdigit() else _MONTH[parts["m"].casefold()]
    moment = datetime.datetime(year, month, int(parts["d"]), hour, int(parts["min"] or 0))
    return moment + datetime.timedelta(seconds=float(parts["s"] or 0))


def is_month(cell: Any) -> bool:
    """Whether a cell is a month with no day, such as 2024-01 or Jan 2024."""
    text = str(cell).strip()
    named = _NAMED_MONTH.fullmatch(text)
    return named[1].casefold() in _MONTH if named else _MONTH_ONLY.fullmatch(text) is not None


def is_placeholder(dates: Array) -> Array:
    return np.isin(dates, _PLACEHOLDERS) | (dates >= np.datetime64("9999-01-01"))


def is_far_off(dates: Array) -> Array:
    return (dates < np.datetime64("1900-01-01")) | (dates >= np.datetime64("2200-01-01"))


def holds_dates(column: Array) -> bool:
    """Whether at least half of a column is written as dates. Bare numbers are not."""
    if column.dtype.kind != "O":
        return column.dtype.kind == "M"
    cells = sample(column, 20)
    dated = [
        not str(cell).isdigit() and bool(to_date(cell, True) or to_date(cell, False) or is_month(cell))
        for cell in cells
    ]
    return 2 * sum(dated) >= len(cells) > 0


def _year_may_lead(found: Sequence[re.Match[str]]) -> bool:
    """Whether dates such as 24/01/15 can be read from the year. Days fill a month, but years lie close together."""
    if not all(len(m["y"]) == 2 and int(m["y"]) <= 31 and int(m["b"]) <= 12 for m in found):
        return False
    first, last = ([int(m[part]) for m in found] for part in "ay")
    return max(last) == 1 or max(first) - min(first) < max(last) - min(last) + _WIDER_THAN_YEARS


def day_comes_first(cells: Sequence[Any], where: str) -> bool | None:
    """Whether dates such as 01/02/2024 begin with the day; None if it makes no difference."""
    found = [match for cell in cells if isinstance(cell, str) and (match := _YEAR_LAST.fullmatch(cell.strip()))]
    if found and _year_may_lead(found):
        raise DataError(
            f"{where}: {found[0].group()!r} may begin with the year or end with it. "
            "Write the years in full or, if they come last, give dayfirst=True or dayfirst=False."
        )
    by_day = next((m.group() for m in found if int(m["b"]) <= 12 < int(m["a"]) <= 31), None)
    by_month = next((m.group() for m in found if int(m["a"]) <= 12 < int(m["b"]) <= 31), None)
    if by_day and by_month:
        raise DataError(f"{where}: {by_day!r} has the day first but {by_month!r} the month. Write all dates one way.")
    if by_day or by_month:
        return bool(by_day)
    if either := next((m.group() for m in found if int(m["a"]) != int(m["b"])), None):
        raise DataError(
            f"{where}: {either!r} may have the day or the month first, and no other date settles it. "
            "Give dayfirst=True or dayfirst=False."
        )
    return None


def to_dates(column: Array, dayfirst: bool) -> tuple[Array, Array]:
    """A column as datetime64, with NaT where it is missing, and which cells were unreadable."""
    if column.dtype.kind == "M":
        return column.astype("M8[us]"), np.zeros(len(column), dtype=bool)
    values, codes = distinct(column)
    missing = np.array([is_missing(value) for value in values])
    moments = [None if gap else to_date(value, dayfirst, True) for value, gap in zip(values, missing, strict=True)]
    dates = np.array(moments, dtype="M8[us]")
    return dates[codes], (np.isnat(dates) & ~missing)[codes]


def _seconds(cell: Any) -> float | None:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if match := _DURATION.fullmatch(str(cell)):
        return sum(float(part or 0) * size for part, size in zip(match.groups(), (86400, 3600, 60, 1), strict=True))
    return np.nan if is_missing(cell) else None


def holds_durations(column: Array) -> bool:
    if column.dtype.kind != "O":
        return column.dtype.kind == "m"
    cells = sample(column, 20)
    return 2 * sum(_seconds(cell) is not None for cell in cells) > len(cells)


def to_seconds(column: Array) -> tuple[Array, Array]:
    """Durations, such as 1200:30:00, in seconds, and which cells were unreadable."""
    if column.dtype.kind == "m":
        return column / np.timedelta64(1, "s"), np.zeros(len(column), dtype=bool)
    values, codes = distinct(column)
    parsed = [_seconds(value) for value in values]
    return np.array(parsed, dtype=float)[codes], np.array([seconds is None for seconds in parsed])[codes]
