"""The names that people give to periods: "Jan-24", "2024 Q1", "Month 3", a date or a bare number."""

import datetime
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from .dates import to_date

UNITS = ("days", "weeks", "months", "quarters", "years")
MONTHS_IN = {"months": 1, "quarters": 3, "years": 12}
_SPELT = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
)
_MONTH = {name[:size]: at for names in _SPELT for at, name in enumerate(names.split(), 1) for size in (3, 4, 9)}
_YEAR, _GAP = r"(?P<y>(?:19|20)\d\d)", r"[-/. _']*"
_SHORT_YEAR = r"(?P<y>(?:19|20)?\d\d)"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}(?:[-/]|[- ]?m)(?P<m>\d\d?)|(?P<y2>(?:19|20)\d\d)\.?(?P<m2>\d\d)",
        rf"(?P<m>\d\d?)[-/.]{_YEAR}",
        rf"(?P<m>[^\W\d]{{3,9}}){_GAP}{_SHORT_YEAR}",
        rf"{_YEAR}{_GAP}(?P<m>[^\W\d]{{3,9}})",
        rf"{_YEAR}{_GAP}q(?P<q>[1-4])",
        rf"q(?P<q>[1-4])[-/ ']+{_SHORT_YEAR}",
        rf"{_YEAR}{_GAP}w(?P<w>\d\d?)",
    )
]
_WORDS = {
    "days": "d|days?",
    "weeks": "w|wk|weeks?",
    "months": "m|mo|months?|monat|mis",
    "quarters": "q|qtr|quarters?",
    "years": "y|yr|years?",
}
_NUMBERED = re.compile(r"([^\d]*?)(\d{1,4})(?:[.,]0+)?([^\d]*)")
_FILLER = rf"{'|'.join(_WORDS.values())}|p|t|periods?|age|in|service|returns?|returned|failures?|st|nd|rd|th"


class Label(NamedTuple):
    """A period's name: a date, a number, or a month that has no year."""

    kind: str  # "date", "number" or "month"
    value: Any
    unit: str | None = None  # where the name itself says so


def unit_in(text: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", text.casefold())
    return next((unit for unit, spelt in _WORDS.items() if any(re.fullmatch(spelt, word) for word in words)), None)


def _from_parts(parts: dict[str, Any]) -> Label | None:
    year, month = int(parts["y"] or parts["y2"]), parts.get("m") or parts.get("m2") or ""
    year += 0 if year > 99 else 2000 if year < 69 else 1900
    try:
        if parts.get("w"):
            return Label("date", datetime.date.fromisocalendar(year, int(parts["w"]), 1), "weeks")
        if parts.get("q"):
            return Label("date", datetime.date(year, 3 * int(parts["q"]) - 2, 1), "quarters")
        return Label("date", datetime.date(year, int(month) if month.isdigit() else _MONTH[month], 1), "months")
    except (KeyError, ValueError):
        return None


def label_of(cell: Any, dayfirst: bool, *, any_word: bool = False) -> Label | None:
    """The period that a cell names, or None. With `any_word`, "Lot 3" counts as a number too."""
    text = " ".join(str(cell).split()).casefold()
    # A weekly pandas Period is written as its first and last day.
    span = re.fullmatch(r"(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d", text)
    if moment := to_date(span[1] if span else cell, dayfirst, serials=True):
        return Label("date", moment.date())
    for form in _FORMS:
        if (match := form.fullmatch(text.removesuffix(".0"))) and (label := _from_parts(match.groupdict())):
            return label
    if (month := re.sub(r"\.\d?$", "", text)) in _MONTH:
        return Label("month", _MONTH[month], "months")
    if match := _NUMBERED.fullmatch(text):
        words = re.findall(r"[^\W\d_]+", f"{match[1]} {match[3]}")
        if any_word or all(re.fullmatch(_FILLER, word) for word in words):
            return Label("number", int(match[2]), unit_in(text))
    return None


def unit_between(labels: Sequence[Label]) -> str | None:
    """The length of a period, from what the names say or from the spacing of their dates."""
    if said := {label.unit for label in labels} - {None}:
        return next(unit for unit in UNITS if unit in said)
    days = np.unique(np.array([label.value for label in labels if label.kind == "date"], dtype="M8[D]"))
    if len(days) < 2:
        return None
    gaps, months = np.diff(days).astype(int), np.diff(days.astype("M8[M]")).astype(int)
    if (gaps % 7 == 0).all() and gaps.min() < 28:
        return "weeks"
    if gaps.min() < 20 or not months.all():
        return "days"
    return next(unit for unit in reversed(MONTHS_IN) if (months % MONTHS_IN[unit] == 0).all())


def positions(labels: Sequence[Label], unit: str | None, origin: Label) -> Array:
    """How many periods each label lies after the origin. Months without a year are taken to run forwards."""
    values = [label.value for label in labels]
    if origin.kind == "number":
        return np.array(values) - origin.value
    if origin.kind == "month":
        months = [value if isinstance(value, int) else value.month for value in values]
        return np.cumsum(np.diff([origin.value, *months]) % 12)
    days = np.array([origin.value, *values], dtype="M8[D]")
    if unit in MONTHS_IN:
        counted = days.astype("M8[M]").astype(int) // MONTHS_IN[unit]
        return counted[1:] - counted[0]
    return (days[1:] - days[0]).astype(int) // (7 if unit == "weeks" else 1)


def day_in(origin: Label, position: int, unit: str | None) -> str | None:
    """A day in the period so far after the origin, if the origin has a date."""
    if origin.kind != "date" or unit is None:
        return None
    day = np.datetime64(origin.value, "D")
    if unit in MONTHS_IN:
        return str((day.astype("M8[M]") + np.timedelta64(position * MONTHS_IN[unit], "M")).astype("M8[D]"))
    return str(day + position * np.timedelta64(7 if unit == "weeks" else 1, "D"))
