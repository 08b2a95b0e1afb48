"""Excel workbooks: which sheet, and the values last saved in it."""

import contextlib
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.errors import DataError
from reliajax.tables.names import listed
from .grid import HEAD, Grid, Known, count_known, find_header
from .limits import check_bytes, check_cells

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_MAX_ROWS = 1_048_576  # Excel's own
_MAX_RATIO = 200  # real sheets unpack to about ten times their size


def sheet_grid(content: bytes, origin: str, known: Known, sheet: str | int | None) -> Grid:
    try:
        _check_archive(content, origin)
        with _opened(content, values=False) as book:
            chosen = _choose(book.worksheets, origin, known, sheet)
            notes = []
            if sheet is None and len(book.worksheets) > 1:
                notes.append(f"Of the sheets {listed(book.sheetnames)}, only this one holds such a table (sheet=).")
            origin = f"{origin}, sheet {chosen.title!r}"
            rows, formulas = _cells(chosen, origin)
            merged = _merged(chosen)
            if formulas:
                _fill_in(rows, formulas, content, chosen.title)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can fail anywhere in the parser
        raise DataError(f"{origin} is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV.") from error
    rows = {line: row for line, row in rows.items() if any(cell != "" for cell in row)}
    if not rows:
        raise DataError(f"{origin} is empty. It needs a header and a row for each unit.")
    shape = len(rows), max(map(len, rows.values()))
    check_cells(shape[0] * shape[1], origin)
    cells = np.full(shape, "", dtype=object)
    for at, row in enumerate(rows.values()):
        cells[at, : len(row)] = row
    return Grid(cells, np.array(list(rows)), origin, notes, merged=merged)


def visible_sheets(content: bytes, origin: str) -> list[str]:
    _check_archive(content, origin)
    with _opened(content, values=False) as book:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _check_archive(content: bytes, origin: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than a member declares.
        size = sum(member.file_size for member in archive.infolist())
        check_bytes(size, f"Unpacked, {origin}")
        if size > max(_MAX_RATIO * len(content), 10_000_000):
            raise DataError(f"{origin} unpacks to {size:,} bytes, out of all proportion to its size. Save it as CSV.")
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise DataError(f"{origin} is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")


@contextlib.contextmanager
def _opened(content: bytes, *, values: bool) -> Iterator[Any]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)
        with contextlib.closing(book):
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs declare too few rows
            yield book


def _plain(value: object) -> object:
    return "" if value is None else value.strip() if isinstance(value, str) else value


def _choose(sheets: list[Any], origin: str, known: Known, asked: str | int | None) -> "ReadOnlyWorksheet":
    titles = [sheet.title for sheet in sheets]
    if asked is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == str(asked).strip().casefold():
                return sheet
        if str(asked).isdigit() and 1 <= int(asked) <= len(sheets):
            return sheets[int(asked) - 1]
        raise DataError(f"{origin} has no sheet {asked!r}. Its sheets, counted from 1, are {listed(titles)}.")
    filled, tables = [], []
    for sheet in sheets:
        head = [list(map(_plain, row)) for row in itertools.islice(sheet.iter_rows(values_only=True), HEAD)]
        head = [row for row in head if any(cell != "" for cell in row)]
        if head and sheet.sheet_state == "visible":
            filled.append(sheet)
            header = find_header(head, known)
            if header is not None and header + 1 < len(head) and count_known(head[header], known):
                tables.append(sheet)
    candidates = tables or filled or sheets[:1]
    if len(candidates) > 1:
        titles = [sheet.title for sheet in candidates]
        raise DataError(f"{origin} has data on the sheets {listed(titles)}. Say which, as in sheet={titles[0]!r}.")
    return candidates[0]


def _cells(sheet: Any, origin: str) -> tuple[dict[int, list[Any]], dict[int, list[int]]]:
    """The rows by their numbers, and the places of the formulas in each."""
    rows: dict[int, list[Any]] = {}
    formulas: dict[int, list[int]] = {}
    widest = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > _MAX_ROWS:
            raise DataError(f"{origin} has more rows than a sheet can. Save it as CSV.")
        if row:
            widest = max(widest, len(row))
            check_cells(widest * (len(rows) + 1), origin)
            rows[line] = [_plain(cell.value) for cell in row]
            if places := [at for at, cell in enumerate(row) if cell.data_type == "f"]:
                formulas[line] = places
    return rows, formulas


def _merged(sheet: Any) -> list[tuple[int, int, int]]:
    """The first row, last row and first column of each cell that spans rows. A read-only sheet does not list them."""
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as source:
        found = re.findall(rb"mergeCell\s+ref=[\"']([A-Z]+)(\d+):[A-Z]+(\d+)", source.read())
    return [(int(top), int(end), column_index_from_string(at.decode()) - 1) for at, top, end in found if top != end]


def _fill_in(rows: dict[int, list[Any]], formulas: dict[int, list[int]], content: bytes, title: str) -> None:
    """Put in each formula's saved value. One with none stays as its text, never as an empty cell."""
    with _opened(content, values=True) as book:
        saved = {
            (line, at): (row[at].value, row[at].data_type)
            for line, row in enumerate(book[title].iter_rows(), 1)
            for at in formulas.get(line, ())
        }
    # Programs that write formulas without working them out save 0, and ask for a calculation on opening.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        settings = archive.read(next(name for name in archive.namelist() if name.endswith("workbook.xml")))
    pending = b'fullCalcOnLoad="1"' in settings and {value for value, _ in saved.values()} - {None} == {0}
    for (line, at), (value, kind) in saved.items():
        if not pending and (value is not None or kind in ("s", "str")):
            rows[line][at] = _plain(value)
        elif not isinstance(rows[line][at], str):
            rows[line][at] = "=" + str(getattr(rows[line][at], "text", "")).lstrip("=")
