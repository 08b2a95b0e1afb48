"""From whatever the user passes to a `Table` or a `Grid`. A file is known by its content, not its extension."""

import functools
import os
import re
import stat
from pathlib import Path
from typing import Any

import numpy as np

from reliajax.errors import DataError
from reliajax.tables.columns.table import Table
from reliajax.tables.names import key, matches
from reliajax.tables.options import FILE_OPTIONS, ReadOptions
from reliajax.tables.rows import Rows
from reliajax.tables.vocabulary.headers import is_known
from . import limits
from .delimited import Text, read_text
from .frames import frame_columns, frame_table, parquet_frame
from .grid import Grid, Known
from .workbooks import sheet_grid

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as xlsx, without a password, or as CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Copy its table into a spreadsheet, and save that",
}


def is_table(source: Any) -> bool:
    """Whether this is a frame, a dict of columns or a path, and not data that were read already."""
    return not isinstance(source, Rows) and (
        hasattr(type(source), "columns") or isinstance(source, str | dict | os.PathLike)
    )


def open_table(source: Any, names: str | None, options: ReadOptions) -> Table:
    """The table in a file or a frame. Its header is found by the usual words, or by a regular expression for others."""
    file = {name: getattr(options, name) for name in FILE_OPTIONS}
    asked = {key(value) for value in (*options.keep, *options.given().values()) if isinstance(value, str)}

    @functools.cache
    def known(cell: str) -> bool:
        return key(cell) in asked or (is_known(cell) if names is None else matches(names, cell))

    found, origin = _open(source, known, file)
    if isinstance(found, Text):
        table = found.table(known, file["header_row"], file["decimal"])
    else:
        table = found.table(known, file["header_row"]) if isinstance(found, Grid) else frame_table(found, origin)
    table.decimal, table.dayfirst = file["decimal"], file["dayfirst"]
    table.kept = {name: table.lookup(name) for name in options.keep}
    return table


def open_grid(
    source: Any, names: str = "", *, sheet: Any = None, encoding: str | None = None, separator: str | None = None
) -> Grid:
    """The bare cells, for a layout with no ordinary header. A frame's names, and its labels if any, are cells too."""
    file = dict.fromkeys(FILE_OPTIONS) | {"sheet": sheet, "encoding": encoding, "separator": separator}
    found, origin = _open(source, lambda cell: bool(names) and matches(names, cell), file)
    if isinstance(found, Grid | Text):
        return found.grid() if isinstance(found, Text) else found
    heads, columns, index = frame_columns(found)
    if index is not None and (index.name is not None or index.dtype.kind not in "iu"):
        heads, columns, _ = frame_columns(found.reset_index())
    if not columns:
        raise DataError(f"There are no columns in {origin}.")
    cells = np.empty((len(columns[0]) + 1, len(columns)), dtype=object)
    for at, (head, column) in enumerate(zip(heads, columns, strict=True)):
        column = column.astype("M8[us]") if column.dtype.kind == "M" else column
        cells[:, at] = [head, *("" if cell is None or cell != cell else cell for cell in column.tolist())]
    filled = (cells != "").any(axis=1)
    return Grid(cells[filled], np.flatnonzero(filled), origin)


def _open(source: Any, known: Known, file: dict[str, Any]) -> tuple[Any, str]:
    """A text, a grid or a frame, and what to call it."""
    _check(file)
    content: bytes | str
    if isinstance(source, str | os.PathLike):
        content, origin = _local_file(os.fsdecode(source))
    elif hasattr(type(source), "read"):
        origin = Path(str(getattr(source, "name", "the file"))).name
        try:
            content = source.read(limits.MAX_BYTES + 1)
        except UnicodeError:
            raise DataError(f"{origin} was opened with the wrong encoding. Give its path instead.") from None
        limits.check_bytes(len(content), origin)
    else:
        _refuse(file, ("sheet", "encoding", "separator", "header_row"), "a frame")
        return source, "the frame"
    if isinstance(content, bytes):
        if content.startswith(b"PK\x03\x04"):
            _refuse(file, ("encoding", "separator"), "a workbook")
            return sheet_grid(content, origin, known, file["sheet"]), origin
        if content.startswith(b"PAR1") and b"\0" in content[:1000]:
            _refuse(file, ("sheet", "encoding", "separator", "header_row"), "a Parquet file")
            return parquet_frame(content, origin), origin
        for mark, what in _UNREAD.items():
            if content.startswith(mark):
                raise DataError(f"{origin} is {what}.")
        if re.match(rb"\s*(<(\?xml|!doctype|html|table)|\[?\s*\{\s*\")", content[:200], re.I):
            raise DataError(f"{origin} is HTML, XML or JSON. Save its table as CSV or xlsx, or load it into a frame.")
    _refuse(file, ("sheet",), "a text file")
    return read_text(content, origin, known, file["encoding"], file["separator"]), origin


def _check(file: dict[str, Any]) -> None:
    if file["separator"] in ("tab", r"\t"):
        file["separator"] = "\t"
    separator, header_row = file["separator"], file["header_row"]
    for name, good, wanted in (
        ("separator", isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n', "one character"),
        ("decimal", file["decimal"] in (".", ","), "'.' or ','"),
        ("dayfirst", file["dayfirst"] in (True, False), "True or False"),
        ("header_row", type(header_row) is int and header_row >= 0, "a row's number, from 1, or 0 for no header"),
    ):
        if file[name] is not None and not good:
            raise DataError(f"{name} is {file[name]!r}. Give {wanted}.")


def _refuse(file: dict[str, Any], names: tuple[str, ...], what: str) -> None:
    for name in names:
        if file[name] is not None:
            raise DataError(f"{name}= does not apply to {what}. Leave it out.")


def _local_file(name: str) -> tuple[bytes, str]:
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", name):
        raise DataError("Only local files are read, and this is a URL. Download the file, and give its path.")
    if "\n" in name:
        raise DataError("This is text, where a path is expected. To read text, wrap it in io.StringIO.")
    path = Path(os.path.expanduser(name))
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise DataError(f"{name!r} is a folder. Give the path of a file.")
        limits.check_bytes(status.st_size, path.name)
        with path.open("rb") as file:
            content = file.read(status.st_size or limits.MAX_BYTES + 1)  # a pipe has no size
    except FileNotFoundError:
        raise DataError(f"There is no file {name!r}. Check its name and its folder.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, DataError):
            raise
        raise DataError(f"{name!r} cannot be opened: {getattr(error, 'strerror', None) or error}.") from None
    limits.check_bytes(len(content), path.name)
    return content, path.name
