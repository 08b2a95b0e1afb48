"""Numbers written with either decimal mark, and with or without separators between thousands."""

import contextlib
import decimal
import numbers
import re
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.cells import distinct, is_missing

OTHER_MARK = {".": ",", ",": "."}
_PLAIN_FORMS = {full: full - 0xFEE0 for full in range(0xFF0B, 0xFF1A)} | {
    ord(odd): ord(plain) for odd, plain in zip("\xa0\u202f\u2009’−", "   '-", strict=True)
}
_INFINITE = frozenset({"inf", "+inf", "infinity", "∞"})


def _number(mark: str) -> str:
    point, comma = re.escape(mark), re.escape(OTHER_MARK[mark])
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+" for gap in (comma, " ", "'"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return rf"[+-]?(?:(?:\d+(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?|(?:{grouped}{lakhs})(?:{point}\d*)?)"


_NUMBER = {mark: re.compile(_number(mark), re.A) for mark in ".,"}
_PROOF = {mark: re.compile(rf"^(?!{_number(OTHER_MARK[mark])}$){_number(mark)}$", re.M | re.A) for mark in ".,"}
_EITHER = {mark: re.compile(rf"^[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$", re.M | re.A) for mark in ".,"}
_NOT_PLAIN = {mark: re.compile(rf"[^0-9eE+\-\n{mark}]") for mark in ".,"}


def text_of(column: Array) -> str:
    """The text cells of a column, one a line, so that one search covers them all."""
    if column.dtype.kind != "O":
        return ""
    cells = column.tolist()
    try:
        text = "\n".join(cells)
    except TypeError:
        text = "\n".join(cell for cell in cells if isinstance(cell, str))
    return text if text.isascii() else text.translate(_PLAIN_FORMS)


def proven_mark(text: str) -> str | None:
    """The decimal mark shown by cells that can be read in only one way, such as 12,5 or 1,234,567."""
    present = [mark for mark in ".," if mark in text]
    if len(present) == 1 and _PROOF[present[0]].search(text):
        return present[0]
    votes = {mark: len(_PROOF[mark].findall(text)) if present else 0 for mark in ".,"}
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def two_way_cell(text: str, marks: str = ".,") -> str | None:
    """A cell such as 1,234, which is a thousand times larger with one decimal mark than with the other."""
    found = (_EITHER[mark].search(text) for mark in marks if mark in text)
    return next((match.group() for match in found if match), None)


def to_number(cell: Any, mark: str) -> float | None:
    """NaN for a missing cell, and None for one that is no number."""
    if isinstance(cell, str):
        text = (cell if cell.isascii() else cell.translate(_PLAIN_FORMS)).strip()
        if _NUMBER[mark].fullmatch(text):
            return float(text.replace(OTHER_MARK[mark], "").replace(" ", "").replace("'", "").replace(",", "."))
        if text.casefold() in _INFINITE:
            return np.inf
    elif isinstance(cell, numbers.Real | decimal.Decimal) and not isinstance(cell, bool):
        return float(cell)
    return np.nan if is_missing(cell) else None


def to_numbers(column: Array, mark: str) -> tuple[Array, Array]:
    """An array of objects as floats, and which cells were unreadable."""
    cells = column.tolist()
    with contextlib.suppress(TypeError, ValueError):
        if not _NOT_PLAIN[mark].search("\n".join(cells)):
            plain = (float(cell.replace(",", ".") or "nan") for cell in cells)
            return np.fromiter(plain, dtype=float, count=len(cells)), np.zeros(len(cells), dtype=bool)
    values, codes = distinct(column)
    parsed = [to_number(value, mark) for value in values]
    return np.array(parsed, dtype=float)[codes], np.array([number is None for number in parsed])[codes]
