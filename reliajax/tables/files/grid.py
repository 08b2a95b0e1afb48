"""The cells of a text file or a sheet as they lie, and the table found among them."""

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import is_missing, is_value
from reliajax.tables.columns.numerals import to_number
from reliajax.tables.columns.table import Table
from reliajax.tables.faults import Describe
from reliajax.tables.names import UNIT, distinct_names, listed
from reliajax.tables.vocabulary.headers import header as senses_of
from reliajax.tables.vocabulary.headers import roles_of
from reliajax.tables.vocabulary.statuses import is_status, is_status_word, word
from .charts import CHART_CURE, is_chart_header, names_a_period
from .summaries import summary_rows

Known = Callable[[str], bool]  # whether a cell is a name that some reader looks for
HEAD = 200  # the header is sought in this many rows
_UNIT_CELL = re.compile(
    rf"[(\[].*[)\]]|{UNIT}|[-–#%$€£¥]|°.|deg ?[cfk]|[ck]|[km]?v|[km]?pa|kg|mm|m|pcs|units?|text|date"
    r"|[ymd/.-]{6,}|f/s|s/f|y/n|yes/no",
    re.I,
)
_FOOTNOTE = re.compile(r"```|# |(?:notes?|sources?)\b.*:|end of ", re.I)


@dataclass
class Grid:
    cells: Array  # 2-D, of objects; an empty cell is "", and empty rows are left out
    lines: Array  # the line of the file, or row of the sheet, of each row
    origin: str
    notes: list[str] = field(default_factory=list)
    separator: str | None = None  # None for a sheet
    widths: Array | None = None  # how many fields each line of a text file had
    blank: Array | None = None  # the lines of a text file that hold only separators
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # a sheet's: first row, last row, column
    caveat: str = ""  # a guess about the file that may be behind any error

    @property
    def _row_word(self) -> str:
        return "row" if self.widths is None else "line"

    def place(self, row: int) -> str:
        return f"{self._row_word} {self.lines[row]} of {self.origin}"

    def table(self, known: Known, header_row: int | None = None) -> Table:
        """The table under the header, without titles, units, totals and footnotes."""
        notes = list(self.notes)
        header = self._header(known, header_row, notes)
        first = header + 1
        heads = self.cells[header] if header >= 0 else np.full(self.cells.shape[1], "", dtype=object)
        names = distinct_names(heads)
        units = {}
        if header >= 0 and first + 1 < len(self.cells) and _is_units(self.cells[first : first + HEAD]):
            units = {name: cell.strip("()[]") for name, cell in zip(names, self.cells[first], strict=True)}
            notes.append(f"Took {self.place(first)} as units.")
            first += 1
        rows = np.arange(first, self._end(first, notes))
        if not len(rows):
            raise DataError(f"{self.origin} has a header but no rows of data. Give at least one unit.")
        body = self.cells[first : rows[-1] + 1]
        totals = summary_rows(list(body.T), self._namer(rows), subtotals=True)
        left_out = rows[totals]
        if totals:
            notes.append(f"Left out the totals in {self._row_word} {listed(self.lines[left_out].tolist())}.")
            rows, body = np.delete(rows, totals), np.delete(body, totals, axis=0)
        if header >= 0:
            self._check_widths(header, rows)
        spread = self._spread(body, self.lines[rows])
        used = [at for at, head in enumerate(heads) if head != "" or (body[:, at] != "").any()]
        table = Table({names[at]: body[:, at] for at in used}, self.origin, self._namer(rows), notes)
        table.units = {name: unit for name, unit in units.items() if unit.strip("-–")}
        lead, *rest = self.cells[first - 1]
        if units and not any(rest) and not _UNIT_CELL.fullmatch(lead):
            table.note(f"{lead!r} under the header is taken as a unit. If it stands for an age, correct it.", warn=True)
        table.comma_separated, table.headless, table.lines = self.separator == ",", header < 0, self.lines[rows]
        table.caveat = "" if "".join(names).isascii() else self.caveat
        note_repeats(table, heads.tolist())
        if spread:
            table.merged = {names[at] for at in spread}
            table.note(f"In {listed(sorted(table.merged))}, a merged cell gives its value to each of its rows.")
        if self.separator == " " and self.widths is not None and (short := _shifted(body, self.widths[rows])):
            doubt = f"A value is missing on {self.place(rows[short[0]])}, and spaces do not show which."
            table.note(f"{doubt} It is taken to be the last. If it is not, write * in its place.", warn=True)
        inner = sum(rows[0] < row < rows[-1] for row in left_out)
        gaps = int(self.lines[rows[-1]] - self.lines[rows[0]] + 1 - len(rows) - inner)
        if len(used) > 1 and self.blank is not None:
            gaps = int((self.blank > self.lines[max(first - 1, 0)]).sum())
        if gaps:
            table.empty_rows = gaps
            table.note("Left out {n:empty row|empty rows}.", warn=len(used) == 1, n=gaps)
        return table

    def _spread(self, body: Array, lines: Array) -> set[int]:
        """Copy each merged cell of the body down its rows, and give the columns that this changed."""
        changed = set()
        for top, end, at in self.merged:
            first, stop = np.searchsorted(lines, [top, end + 1])
            if stop - first > 1 and lines[first] == top and at < body.shape[1] and body[first, at] != "":
                body[first:stop, at] = body[first, at]
                changed.add(at)
        return changed

    def _namer(self, rows: Array) -> Describe:
        lines, origin, word = self.lines[rows], self.origin, self._row_word
        return lambda row: f"Row {row + 1} ({word} {lines[row]} of {origin})"

    def _header(self, known: Known, header_row: int | None, notes: list[str]) -> int:
        """The header's place among the rows, or -1 if there is none."""
        if header_row == 0:
            return -1
        if header_row is not None:
            if header_row not in self.lines:
                raise DataError(f"header_row is {header_row!r}, where {self.origin} is empty. The first row is 1.")
            return int(np.searchsorted(self.lines, header_row))
        head = self.cells[:HEAD].tolist()
        header = find_header(head, known)
        # With commas, 12,1 may as well be one number.
        plain = len(head[0]) == 2 and self.separator != "," and is_status({word(row[1]) for row in head})
        if header is None and (len(head[0]) == 1 or plain):
            return -1
        if header is None or any(is_value(next(cell for cell in row if cell != "")) for row in head[1:header]):
            if any(map(_heads_a_chart, head[:20], head[1:])):
                raise DataError(f"{self.origin} {CHART_CURE} If it is not one, give its header_row=.")
            raise DataError(
                f"No header was found above the numbers in {self.origin}. Add a row of names such as time and failed, "
                "or give header_row=0 if there is none: the columns are then 'column 1', 'column 2' and so on. "
                "If the header is of times or of units' numbers, give its line as header_row=."
            )
        if header:
            notes.append(f"The header is {self.place(header)}; what is above it was left out (header_row=).")
        return header

    def _end(self, first: int, notes: list[str]) -> int:
        """Where the footnotes begin. They are lone texts, marked as notes or set off by an empty row."""
        end = lone = len(self.cells)
        while lone > max(first + 1, len(self.cells) - HEAD):
            cell, *rest = (cell for cell in self.cells[lone - 1] if cell != "")
            if rest or is_value(cell) or not isinstance(cell, str):
                break
            lone -= 1
            set_off = self.lines[lone] > self.lines[lone - 1] + 1 and " " in cell and self.cells.shape[1] > 1
            if set_off or _FOOTNOTE.match(cell):
                end = lone
        if end < len(self.cells):
            notes.append(f"Left out the notes from {self.place(end)} on.")
        return end

    def _check_widths(self, header: int, rows: Array) -> None:
        """A separator inside a value shifts the rest of its line into the wrong columns."""
        if self.widths is None:
            return
        width = self.widths[header]
        long = rows[self.widths[rows] > width]
        if not len(long):
            return
        shifted = (self.cells[long, width:] != "").any(axis=1)
        if len(long) < len(rows) and (self.cells[rows, width - 1] == "").any():
            shifted |= self.cells[long, width - 1] != ""
        if shifted.any():
            row = long[shifted.argmax()]
            raise DataError(
                f"There are {self.widths[row]} values on {self.place(row)}, but {width} in the header. "
                f"Put quotes round any value that contains {self.separator!r}, or give separator= or header_row=."
            )


def note_repeats(table: Table, heads: Sequence[Any]) -> None:
    for head, name in zip(heads, distinct_names(heads), strict=True):
        if head != "" and name != " ".join(str(head).split()):
            table.repeats_a_name = True
            table.note(f"The name {str(head)!r} is repeated, so a later column is called {name!r}.")


def _shifted(body: Array, widths: Array) -> list[int]:
    """The short lines whose last number would fit the next column as well."""
    short, full = np.flatnonzero(widths < widths.max())[:HEAD].tolist(), body[widths.argmax()]
    return [row for row in short if is_value(body[row, widths[row] - 1]) and is_value(full[widths[row]])]


def _is_units(rows: Array) -> bool:
    """Whether the first of these rows gives units: known ones, or any short text above each of several numbers."""
    filled = {at: cell for at, cell in enumerate(rows[0]) if cell != ""}
    if any(not isinstance(cell, str) or is_value(cell) for cell in filled.values()):
        return False
    known = [_UNIT_CELL.fullmatch(cell) is not None for cell in filled.values()]
    numeric = [all(is_value(cell) or is_missing(cell) for cell in column) for column in rows[1:].T]
    fitting = all(
        numeric[at] and len(cell) <= 12 and not (is_missing(cell) or cell[0] in "#=<>?" or cell[0].isdigit())
        for at, cell in filled.items()
    )
    return 2 * sum(known) > len(filled) or (fitting and (len(filled) > 1 or sum(numeric) < len(numeric)))


def count_known(row: Sequence[Any], known: Known) -> int:
    return sum(isinstance(cell, str) and cell != "" and known(cell) for cell in row[:1000])


def _is_like_neighbours(rows: Sequence[Sequence[Any]], at: int) -> bool:
    """Whether a row is data, though words such as Fail are also names: the rows beside it have the same form."""
    row, numbers = rows[at], list(map(is_value, rows[at]))
    for other in (*rows[max(at - 1, 0) : at], *rows[at + 1 : at + 2]):
        theirs = list(map(is_value, other))
        echoed = any(cell == below and is_status_word(cell) for cell, below in zip(row, other, strict=False))
        if any(theirs) and (numbers == theirs or (echoed and at > 0)):
            return True
    return False


def _heads_a_chart(row: list[Any], below: list[Any]) -> bool:
    """Whether periods stand over counts, whatever the shipments are called."""
    periods = [at for at, cell in enumerate(row) if names_a_period(cell) and not str(cell).isdigit()]
    return is_chart_header(row) or (len(periods) > 1 and all(re.fullmatch(r"\d*", str(below[at])) for at in periods))


def heads_readings(rows: Sequence[Sequence[Any]], at: int) -> bool:
    """Whether a row is a header of numbers, which are times or the names of units, with one name before them."""
    row, below = rows[at], rows[min(at + 1, len(rows) - 1)]
    filled = [cell for cell in row if cell != ""]
    numbers = [number for cell in filled if is_value(cell) and (number := to_number(cell, ".")) is not None]
    if len(numbers) < 2 or len(filled) < 3 or is_value(row[0]) or is_chart_header(list(row)):
        return False
    if any(2 * sum(cell != "" for cell in above) > len(filled) + 1 for above in rows[:at]):
        return False
    says = roles_of(senses_of(str(filled[0])))
    if max(says.get("system", 0), says["time"] - 2) > 0:
        return True
    # Under an unknown name, rising whole numbers over fractions are no row of data.
    fractions = sum((to_number(cell, ".") or to_number(cell, ",") or 0) % 1 > 0 for cell in below)
    rising = all(first < second for first, second in itertools.pairwise(numbers)) and not np.mod(numbers, 1).any()
    return rising and len(numbers) > 2 and 2 * fractions > len(numbers)


def find_header(rows: Sequence[Sequence[Any]], known: Known) -> int | None:
    """The row most like a header: names that readers know, no numbers, and data beneath."""
    values = [sum(map(is_value, row)) for row in rows]
    best, best_score = None, (-1, 0)
    if (at := next((at for at, count in enumerate(values) if count > 1), None)) is not None and heads_readings(
        rows, at
    ):
        return at
    for at, row in enumerate(rows):
        filled = sum(cell != "" for cell in row)
        if values[at] and (2 * values[at] > filled or count_known(row, known) < 2 or at and values[at - 1] >= filled):
            continue
        if _is_like_neighbours(rows, at):
            continue
        if at and values[at - 1] and not any(values[at + 1 : at + 3]):
            continue  # a footnote, or a bad row at the end
        names = count_known(row, known)
        if names >= 2 and at + 1 < len(rows) and values[at + 1] and filled >= sum(c != "" for c in rows[at + 1]):
            return at
        if (names, filled) > best_score and (names or not at or not values[at - 1] or filled > 2):
            best, best_score = at, (names, filled)
    return best
