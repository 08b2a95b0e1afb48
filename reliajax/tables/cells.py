"""What one cell holds. A column is a typed array, or an array of objects in which an empty cell is ""."""

import datetime
import numbers
import re
import unicodedata
from typing import Any

import numpy as np

from reliajax.arrays import Array

# Spreadsheet errors such as #N/A are not here: an empty cell can mean "still running", and an error does not.
MISSING = frozenset({"", "*", "-", "–", "—", ".", "na", "n/a", "n.a.", "nan", "nat", "<na>", "null", "none"})
_SPACES = re.compile(r"[^\S\n]+")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:'’/eETZ+-]*|\d{1,2}[ -][A-Za-z]{3,9}[ -]\d{2,4}")


class Level(str):
    """Text that the user has marked as a category, however like a number it looks."""


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().casefold() in MISSING
    return cell is None or bool(cell != cell)


def is_value(cell: Any) -> bool:
    """Whether a cell looks like a number or a date, as a name does not."""
    if isinstance(cell, str):
        return _VALUE.fullmatch(cell) is not None
    return isinstance(cell, numbers.Number | datetime.date | datetime.time | datetime.timedelta)


def plain_label(text: str) -> str:
    """One spelling for labels that look alike: accents joined, spaces ordinary, and nothing invisible."""
    if text.isascii() and " " not in text:
        return text
    return _SPACES.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text))).strip()


def empty(column: Array) -> Array:
    if column.dtype.kind == "O":
        return column == ""
    return np.isnan(column) if column.dtype.kind in "fmM" else np.zeros(len(column), dtype=bool)


def sample(column: Array, size: int = 200) -> list[Any]:
    """The first few different cells that are not missing."""
    for part in (column[:2000], column):
        part = part[~empty(part)][:2000]
        found = [cell for cell in dict.fromkeys(part.tolist()) if not is_missing(cell)]
        if found:
            break
    return found[:size]


def distinct(column: Array) -> tuple[list[Any], Array]:
    """The different cells, and each row's place among them, so that text is worked on once a value."""
    if column.dtype.kind in "ib" and len(column) > 1000 and column.min() >= 0 and column.max() < 256:
        # A long column of flags or codes needs no sorting.
        codes = column.astype(np.intp, copy=False)
        present = np.bincount(codes) > 0
        return np.flatnonzero(present).astype(column.dtype).tolist(), codes if present.all() else (
            np.cumsum(present) - 1
        )[codes]
    if column.dtype.kind != "O":
        values, codes = np.unique(column, return_inverse=True)
        return values.tolist(), codes
    cells = column.tolist()
    place = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    return list(place), np.fromiter(map(place.__getitem__, cells), dtype=np.intp, count=len(cells))


def quoted(cell: Any) -> str:
    """A cell as a message quotes it."""
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, str):
        return repr(cell[:60]) if cell else "empty"
    if is_missing(cell):
        return "empty"
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")


def complaint(name: str, cell: Any, wanted: str) -> str:
    if isinstance(cell, str) and cell.startswith("="):
        return (
            f"{name} is the formula {quoted(cell)}, whose value was not saved. "
            "Open the file in a spreadsheet program and save it again."
        )
    return f"{name} is {quoted(cell)}, which is not {wanted}. Correct it, or remove the row."
