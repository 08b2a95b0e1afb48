"""Rows of totals and other statistics, which are not units."""

import functools
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import is_missing, is_value
from reliajax.tables.columns.numerals import text_of, to_number, to_numbers
from reliajax.tables.faults import Describe
from reliajax.tables.names import IN_UNIT, key
from reliajax.tables.vocabulary.statuses import is_status_word

_OF = r"(?: (?:life|lifetime|age|time|value|ttf|(?:time |life )?(?:to|between) failures?|of .+))?" + IN_UNIT
_MODES = r"loss|failure|outage|breakdown|damage|wear|write ?off|destruction|blockage|seizure"
_TOTAL = rf"(?:.* )?(?:sub)?totals?|totals? (?!(?:.* )?(?:{_MODES})\b).*|sum{_OF}"
_TOTAL += "|summe|gesamt|totale|totaal|somme|suma|合計|合计|итого"
_NAMES = ("min", "max", "n")  # a unit may be called so
# Each label, and the ways in which its figure may be worked out.
_STATISTICS: dict[str, tuple[Callable[[Array], Any], ...]] = {
    _TOTAL: (np.sum,),
    rf"(?:average|avg|mean|mttf|mtbf|mittelwert|moyenne|promedio){_OF}": (np.mean,),
    rf"median{_OF}": (np.median,),
    rf"(?:sd|s d|std|st(?:d|andard)? ?dev(?:iation)?(?: [sp])?|standardabweichung|ecart type){_OF}": (
        np.std,
        functools.partial(np.std, ddof=1),
    ),
    rf"min(?:imum)?{_OF}": (np.min,),
    rf"max(?:imum)?{_OF}": (np.max,),
    r"count|n|sample size|(?:number|no) of \w+": (len,),
    rf"variance|st(?:d|andard) err(?:or)?|b\d+ life|characteristic life|failure rate{IN_UNIT}": (),
}
_NO_REMARK = re.compile(r"mttf|mtbf|st\w* ?dev|(?:mean|average|median) life")
_SUBTOTAL = re.compile(r"(?:\S.{0,50} )?(?:sub-?)?total:?", re.I)
_FOOT = 20  # summaries are sought in this many last rows


def summary_rows(columns: list[Array], name_row: Describe, *, subtotals: bool) -> list[int]:
    """The labelled summaries at the foot of a table and, if asked, the subtotals within it."""
    size = len(columns[0])
    rows = _subtotals(columns) if subtotals else []
    places = {row: at for row in range(max(1, size - _FOOT), size) if (at := _label_place(columns, row)) is not None}
    for row, at in places.items():
        label = columns[at][row]
        earlier = (np.flatnonzero(columns[at][:stop] == label) for stop in (min(row, 1000), row))
        if row in rows or any(other not in rows for found in earlier for other in found):
            continue  # a group that happens to have this name
        above = np.delete(np.arange(row), [other for other in rows if other < row])
        at_foot = all(later in places for later in range(row, size))
        verdict = _is_summary(columns, above, row, at, at_foot)
        if verdict and at_foot:
            rows.append(row)
        elif verdict is not False:
            raise DataError(f"{name_row(row)}: {label!r} looks like a summary, not a unit. Remove it, or rename it.")
    return sorted(rows)


def statistic_of(cell: Any) -> str | None:
    """The pattern of the summary that a cell names, if it names one."""
    if not isinstance(cell, str) or not 0 < len(cell) < 60 or is_value(cell):
        return None
    return next((pattern for pattern in _STATISTICS if re.fullmatch(pattern, key(cell))), None)


def _label_place(columns: list[Array], row: int) -> int | None:
    return next((at for at, column in enumerate(columns) if statistic_of(column[row])), None)


def _is_summary(columns: list[Array], above: Array, row: int, at: int, at_foot: bool) -> bool | None:
    """Whether a row with a label is a summary of the rows `above`; None if it may be either."""
    label, cells = columns[at][row], [column[row] for column in columns]
    if not at_foot and (columns[at][row + 1 :] == label).any():
        return False
    pattern = str(statistic_of(label))
    agrees = _adds_up(columns, above, row, every=True, ways=_STATISTICS[pattern])
    others = [(cell, column) for cell, column in zip(cells, columns, strict=True) if cell is not label]
    worded = any(is_status_word(cell) for cell, _ in others)
    if not all(map(is_missing, cells[:at])):  # a remark or a grade, unless the figures say otherwise
        if worded or not at_foot:
            return False
        if agrees and len(label) > 3:
            return pattern == _TOTAL or None
        return None if _NO_REMARK.match(key(label)) else False
    first = above[:200]
    gap = any(is_missing(cell) and not any(map(is_missing, column[first])) for cell, column in others)
    misplaced = any(is_value(cell) and not is_missing(cell) and _is_text(column[first]) for cell, column in others)
    follows = above[-1] < row - 1 and at_foot  # another summary
    if key(label) in _NAMES and (worded or not (follows or misplaced)):
        if worded or not agrees:
            return False
        return gap or (at_foot and row + 1 < len(columns[0])) or None
    if worded:
        return None if at_foot else False
    if agrees or follows or gap or misplaced or is_value(columns[at][0]):
        return True
    if pattern == _TOTAL and _adds_up(columns, above, row) and at_foot:
        return True
    return None if at_foot or len(columns) == 2 else False


def _is_text(cells: Array) -> bool:
    return not any(is_missing(cell) or is_value(cell) for cell in cells)


def _subtotals(columns: list[Array]) -> list[int]:
    labels = [column for column in columns[:3] if "total" in text_of(column).casefold()]
    marked = {row for c in labels for row, cell in enumerate(c) if isinstance(cell, str) and _SUBTOTAL.fullmatch(cell)}
    rows, start = [], 0
    for row in sorted(marked):
        # One row above is no proof: two units of a group may have the same age.
        repeated = row - start == 1 and all(column[row] == column[start] for column in labels)
        if row > start and not repeated and _adds_up(columns, np.arange(start, row), row, every=True):
            rows.append(row)
        start = row + 1
    return rows


def _adds_up(
    columns: list[Array], above: Array, row: int, *, every: bool = False, ways: tuple[Any, ...] = (np.sum,)
) -> bool:
    """Whether some number in a row, or every one, is the sum, or another statistic, of those above it."""
    found = []
    for column in columns:
        if column.dtype.kind in "Ofiu" and is_value(column[row]) and not is_missing(column[row]):
            cells = column[above].astype(object)
            readings = [(to_number(column[row], mark), to_numbers(cells, mark)[0]) for mark in ".,"]
            if given := [(figure, numbers[np.isfinite(numbers)]) for figure, numbers in readings if figure]:
                found.append(any(_is_figure(figure, numbers, way) for figure, numbers in given for way in ways))
    return bool(found) and (all(found) if every else any(found))


def _is_figure(figure: float, numbers: Array, way: Callable[[Array], Any]) -> bool:
    if len(numbers) < (1 if way is np.sum else 2):
        return False
    exact = float(way(numbers))
    # An average is often rounded.
    rounded = way is not np.sum and any(figure == round(exact, digits) for digits in range(4))
    return rounded or bool(np.isclose(figure, exact, rtol=1e-4, atol=0))
