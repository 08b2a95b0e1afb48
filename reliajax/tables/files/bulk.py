"""The rows of a long, regular text file, split by Arrow into typed columns.

Whatever might read otherwise than it does cell by cell is left as text, or to the ordinary reader.
"""

import contextlib
import itertools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import distinct, empty
from reliajax.tables.columns.numerals import proven_mark
from reliajax.tables.columns.table import Table
from reliajax.tables.vocabulary.headers import roles_of
from .summaries import summary_rows

if TYPE_CHECKING:
    import pyarrow

_DIGITS, _SIGNS, _VISIBLE = b"0123456789", b".,eE+-", bytes(range(ord("!"), ord("~") + 1))
_PROOF = 2000  # so many cells show what a column is like


class _Irregular(Exception):
    """The ordinary reader must decide."""


def bulk_table(outline: Table, body: memoryview, first_line: int, separator: str) -> Table | None:
    """The table whose first and last rows gave `outline`, with all the lines of `body`. None if any is irregular."""
    import pyarrow

    names = list(outline.columns)
    try:
        cells = _parsed(outline, body, separator)
        blocks = np.array_split(np.frombuffer(body, dtype=np.uint8), cells.column(0).num_chunks or 1)
        if len(cells) != sum(np.count_nonzero(block == ord("\n")) for block in blocks) + 1:
            return None  # an empty line, or a value that runs over two
        for name, column in zip(names, cells.columns, strict=True):
            numbers = _numbers(outline, column)
            outline.columns[name] = _text(outline, name, column.combine_chunks()) if numbers is None else numbers
        outline.faults.name_row = lambda row: f"Row {row + 1} (line {row + first_line} of {outline.origin})"
        columns = list(outline.columns.values())
        if _has_empty_row(columns) or summary_rows(columns, outline.faults.name_row, subtotals=False):
            return None
    except (pyarrow.ArrowException, DataError, _Irregular):
        return None
    return outline


def _parsed(outline: Table, body: memoryview, separator: str) -> "pyarrow.Table":
    """The cells as text. Plain ages are quicker taken straight as numbers, and their spelling does not matter."""
    import pyarrow
    import pyarrow.csv

    def read(ages: list[str]) -> "pyarrow.Table":
        types = {name: pyarrow.float64() if name in ages else pyarrow.string() for name in outline.columns}
        return pyarrow.csv.read_csv(
            pyarrow.py_buffer(body),
            pyarrow.csv.ReadOptions(column_names=list(types), use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(
                column_types=types, null_values=[""], strings_can_be_null=True, check_utf8=False
            ),
        )

    ages = [name for name in outline.columns if roles_of(outline.header(name))["time"] >= 5]
    if outline.comma_separated and outline.decimal != "," and ages:
        with contextlib.suppress(pyarrow.ArrowInvalid):
            if not any((cells := read(ages))[name].null_count for name in ages):
                return cells
    return read([])


def _has_empty_row(columns: list[Array]) -> bool:
    blank = np.ones(len(columns[0]), dtype=bool)
    for column in sorted(columns, key=lambda column: column.dtype.kind == "O"):
        if not (blank := blank & empty(column)).any():
            return False
    return True


def _view(column: Any, dtype: type, size: int) -> Array:
    # Arrow's own conversion would import pandas.
    return np.frombuffer(column.buffers()[1], dtype=dtype, count=size)


def _bytes(column: Any) -> tuple[bytes, Array]:
    """All of a column's cells end to end, and where each begins and the last ends."""
    edges = _view(column, np.int32, len(column) + 1)
    return column.buffers()[2][: int(edges[-1])].to_pybytes() if edges[-1] else b"", edges


class _Block(NamedTuple):
    """Some rows of a column of numbers. Small blocks keep the work within the processor's cache."""

    numbers: Array
    marks: set[str]
    padded: bool  # whether some fraction ends in 0
    places: int | None  # the decimal places, if they are the same in every cell


def _numbers(table: Table, column: Any) -> Array | None:
    """A column of plain numbers and gaps, unless their spelling matters, as it does in 007 or in 1.10 beside 1.1."""
    if column.type == "double":
        numbers = np.concatenate([_view(chunk, np.float64, len(chunk)) for chunk in column.chunks])
        return (
            numbers.astype(np.int64) if (numbers == np.rint(numbers)).all() and abs(numbers).max() < 1e15 else numbers
        )
    blocks = [block for block in itertools.takewhile(bool, map(_block, column.chunks)) if block]
    if len(blocks) < column.num_chunks or column.null_count == len(column):
        return None
    parts: Any = [block.numbers for block in blocks]
    numbers, marks = np.concatenate(parts), set().union(*(block.marks for block in blocks))
    if marks and not (marks == {"."} and table.comma_separated and table.decimal != ","):
        head = "\n".join(cell for cell in column[:_PROOF].to_pylist() if cell)
        if marks != {table.decimal or proven_mark(head)}:
            raise _Irregular  # columns share their mark, so another may settle this one
    places = {block.places for block in blocks}
    if any(block.padded for block in blocks) and (None in places or len(places) > 1):
        spellings = len(column.unique()) - bool(column.null_count)
        if spellings > len(np.unique(numbers[~np.isnan(numbers)])):
            return None
    if marks == {","} and not table.decimal:
        table.note("The decimal mark is a comma (decimal=).")
    return numbers.astype(np.int64, copy=False) if all((part == np.rint(part)).all() for part in parts) else numbers


def _block(cells: Any) -> _Block | None:
    import pyarrow

    raw, edges = _bytes(cells)
    signs = raw.translate(None, _DIGITS)
    if signs.translate(None, _SIGNS):
        return None
    whole = not signs and not cells.null_count
    if whole and len(raw) == len(cells):
        return _Block(np.frombuffer(raw, dtype=np.uint8).astype(np.int64) - ord("0"), set(), False, None)
    marks, raw = {mark for mark in ".," if mark.encode() in signs}, raw.replace(b",", b".")
    text, sizes = np.frombuffer(raw + b" ", dtype=np.uint8), np.diff(edges)
    first = text.take(edges[:-1])
    zeros = text[edges[:-1][(first == ord("0")) & (sizes > 1)] + 1] >= ord("0")
    if zeros.any() or (b"+" in signs and (first == ord("+")).any()):
        return None
    cells = pyarrow.Array.from_buffers(cells.type, len(cells), [*cells.buffers()[:2], pyarrow.py_buffer(raw)])
    try:
        cast = cells.cast(pyarrow.int64() if whole else pyarrow.float64())
    except pyarrow.ArrowInvalid:
        return None
    numbers = _view(cast, np.int64 if whole else np.float64, len(cells))
    numbers = np.where(sizes > 0, numbers, np.nan) if cells.null_count else numbers
    if (np.abs(numbers) >= 1e15).any():
        return None
    padded = bool(marks) and bool((numbers[text.take(edges[1:] - 1) == ord("0")] % 1 > 0).any())
    same = (at for at in range(1, 7) if (text.take(edges[1:] - at - 1, mode="clip") == ord(".")).all())
    return _Block(numbers, marks, padded, next(same, None) if padded else None)


def _text(table: Table, name: str, column: Any) -> Array:
    """A column of text, worked on once for each different value, unless nearly all differ."""
    coded = None if len(column[:_PROOF].unique()) > 0.99 * _PROOF else column.dictionary_encode("encode")
    raw, edges = _bytes(column if coded is None else coded.dictionary)
    if b'"' in raw or (name in list(table.columns)[:3] and b"total" in raw.lower()):
        raise _Irregular
    values = np.insert(np.frombuffer(raw, dtype=np.uint8), edges[1:-1], ord("\n")).tobytes().decode().split("\n")
    tidy = not raw.translate(None, _VISIBLE)
    cells = np.fromiter(values if tidy else map(str.strip, values), dtype=object, count=len(values))
    table.tidy |= {name} if tidy else set()
    if coded is None:
        return cells
    codes = _view(coded.indices, np.int32, len(column)).astype(np.intp)
    if not tidy:
        values, same = distinct(cells)
        cells, codes = np.array(values, dtype=object), same[codes]
    table.coded[name] = values, codes
    return cells.take(codes)
