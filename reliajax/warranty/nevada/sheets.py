"""The sheet of a workbook that holds a chart or a list, among notes and other tables."""

import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from reliajax.errors import DataError
from reliajax.tables.files import limits
from reliajax.tables.files.grid import Grid
from reliajax.tables.files.opening import open_grid
from reliajax.tables.files.workbooks import visible_sheets
from reliajax.tables.names import listed


class Workbook:
    """An xlsx file, held so that several of its sheets can be read, even from an open file."""

    def __init__(self, content: bytes, name: str) -> None:
        self.content, self.name = content, name
        self.titles = visible_sheets(content, name)

    def file(self) -> io.BytesIO:
        file = io.BytesIO(self.content)
        file.name = self.name
        return file

    def find(self, fits: Callable[[Grid], bool], other_than: str | None) -> Grid | None:
        """The only sheet that fits, leaving aside the one with the origin `other_than`."""
        found = {}
        for title in self.titles:
            try:
                grid = open_grid(self.file(), sheet=title)
            except DataError:  # it is empty, or far too large
                continue
            if grid.origin != other_than and fits(grid):
                found[title] = grid
        if len(found) > 1:
            raise DataError(
                f"{self.name} has shipments or returns on the sheets {listed(found)}. Say which to read, as in "
                f"sheet={next(iter(found))!r}."
                + " If one lists another's returns, give it as returns_sheet=."
                * (other_than is None)
            )
        for grid in found.values():
            grid.notes.append(f"Of the sheets {listed(self.titles)}, only this one holds shipments (sheet=).")
            return grid
        return None


def workbook(source: Any) -> Workbook | None:
    """None for any other source, and for a faulty one, of which the reader then says what is wrong."""
    try:
        if isinstance(source, str | os.PathLike):
            path = Path(os.fsdecode(source)).expanduser()
            if not path.is_file():  # a pipe can be read only once
                return None
            with path.open("rb") as file:
                return workbook(file)
        start = source.tell()
        try:
            if source.read(2) != b"PK":
                return None
            content = b"PK" + source.read(limits.MAX_BYTES)
        finally:
            source.seek(start)
        limits.check_bytes(len(content), "the file")
        return Workbook(content, Path(str(getattr(source, "name", "the file"))).name)
    except Exception:  # a damaged archive can fail anywhere in the parser
        return None
