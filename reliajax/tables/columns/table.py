"""Named columns from any source. A reader gives some of them roles, and the table keeps the account."""

import copy
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.errors import DataError
from reliajax.tables.cells import complaint, distinct, empty, is_missing, is_value, plain_label, quoted, sample
from reliajax.tables.faults import Describe, Faults
from reliajax.tables.names import key, listed, matches, standard_unit, unit_of
from reliajax.tables.rows import Rows
from reliajax.tables.source import Source
from reliajax.tables.vocabulary.headers import Header, header
from . import dates, numerals

R = TypeVar("R", bound=Rows)
_OF_NUMBERS = ("time", "lower", "upper", "entry", "limit", "usage", "value", "count")
_IDENTIFIER = re.compile(r"^(?:0\d+|\+\d+|\d{16,})$", re.M)  # as a number it would lose zeros, a sign or digits


def _is_long(cell: object) -> bool:
    return isinstance(cell, int) and abs(cell) >= 2**53


class Table:
    decimal: str | None = None  # the user's choices
    dayfirst: bool | None = None
    comma_separated = False  # such a file writes 1.234 for a little over one
    typed = False  # whether text is text by the user's choice, as in a frame
    empty_rows = 0  # rows of empty cells that were left out
    start_date: Any = None  # the one date from which all ages count, where no column has it
    lines: Array = None  # each row's line of a file, or row of a sheet
    headless = False  # whether the columns have only numbers for names
    repeats_a_name = False
    caveat = ""  # a guess about the file that may be behind any error

    def __init__(self, columns: dict[str, Array], origin: str, name_row: Describe, notes: Iterable[str] = ()) -> None:
        self.columns, self.origin, self.notes = columns, origin, list(notes)
        self.faults = Faults(name_row)
        self.units: dict[str, str] = {}  # from a row of units under the header
        self.roles: dict[str, str] = {}
        self.kept: dict[Any, str] = {}  # the name asked for, and the column that has it
        self.categories: set[str] = set()  # columns whose numbers the user has marked as labels
        self.merged: set[str] = set()  # columns in which one cell of a sheet spans several rows
        self.tidy: set[str] = set()  # columns of text that is known to have no spaces and no accents
        self._barred: set[str] = set()
        self.warnings: list[Caution] = []
        self.guesses: list[str] = []  # the notes that bear on what the cells mean
        self.coded: dict[str, tuple[list[Any], Array]] = {}  # what `distinct` has found

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def note(self, text: str, *, warn: bool = False, **counts: int) -> None:
        """A line for the account of the reading. With `counts`, the text has a place for each, as a caution does."""
        caution = Caution("reading", text, counts=counts)
        if str(caution) not in self.notes:
            self.notes.append(str(caution))
            if warn:
                self.warnings.append(caution)
            elif not counts:
                self.guesses.append(text)

    def give_warnings(self) -> None:
        origin = self.origin.replace("{", "{{").replace("}", "}}")
        warn(
            *(
                replace(each, words=f"In {origin if each.counts else self.origin}: {each.words}")
                for each in self.warnings
            )
        )

    def error(self, text: str) -> DataError:
        return DataError(f"In {self.origin}: {text}{self.caveat}")

    def trial(self) -> "Table":
        """A copy on which a reading can be tried and leave no trace."""
        trial = copy.copy(self)
        vars(trial).update(
            {name: part.copy() for name, part in vars(self).items() if isinstance(part, list | dict | set)}
        )
        trial.faults, trial.coded = Faults(self.faults.name_row), self.coded
        return trial

    def header(self, name: str) -> Header:
        return header(name, self.units.get(name, ""))

    def distinct(self, name: str) -> tuple[list[Any], Array]:
        """A column's different cells, and each row's place among them."""
        if name not in self.coded:
            self.coded[name] = distinct(self.columns[name])
        return self.coded[name]

    def replace(self, name: str, column: Array) -> None:
        self.columns[name] = column
        self.coded = {other: found for other, found in self.coded.items() if other != name}

    def lookup(self, asked: Any) -> str:
        """The column that the user means, forgiving case, spaces and a unit."""
        if str(asked) in self.columns:
            return str(asked)
        for plain in (lambda name: " ".join(name.split()).casefold(), key):
            close = [name for name in self.columns if plain(name) == plain(str(asked))]
            if len(close) == 1:
                return close[0]
        raise self.error(f"there is no column {asked!r}. The columns are {listed(self.columns, 40)}.")

    def assign(self, **given: Any) -> None:
        """Take the user's choice of column for each role. None leaves it open, and False gives it no column."""
        for role, asked in given.items():
            if asked is False:
                self._barred.add(role)
            elif asked is not None:
                name = self.lookup(asked)
                if name in self.roles.values():
                    raise self.error(f"{name!r} has another use, so it cannot be {role} too. Choose another column.")
                self.roles[role] = name

    def keep(self, name: str) -> None:
        """Leave a column among the others, though it has a role."""
        if name not in self.kept.values():
            self.kept[name] = name

    def is_open(self, role: str) -> bool:
        return role not in self.roles and role not in self._barred

    def free(self, pattern: str = ".*") -> list[str]:
        """The columns without a use whose plain names (see `names.key`) match a regular expression."""
        taken = {*self.roles.values(), *self.kept.values()}
        return [name for name in self.columns if name not in taken and matches(pattern, name)]

    def choose(self, role: str, candidates: Sequence[str]) -> str | None:
        """The column for a role: the user's choice, or else the only candidate."""
        if self.is_open(role) and candidates:
            if len(candidates) > 1:
                which = ", or ".join(f"{role}={name!r}" for name in candidates[:12])
                raise self.error(f"{role} could be any of the columns {listed(candidates)}. Give {which}.")
            self.roles[role] = candidates[0]
        return self.roles.get(role)

    def unit(self, name: str) -> str | None:
        given = self.units.get(name)
        return standard_unit(given) or given if given else unit_of(name)

    def holds_numbers(self, name: str) -> bool:
        """Whether a column is meant as numbers: it has some, or formulas, or nothing at all."""
        column = self.columns[name]
        if column.dtype.kind != "O":
            return column.dtype.kind in "fiu"
        cells = sample(column, 20)
        if not cells or any(str(cell).startswith(("=", "#DIV", "#N/A", "#REF", "#VALUE", "#NUM")) for cell in cells):
            return True
        return any(numerals.to_number(cell, mark) is not None for cell in cells for mark in ".,")

    def numbers(self, *names: str, whole: bool = False) -> list[Array]:
        """Columns that share a decimal mark, as numbers. NaN is a missing cell, or a fault that is recorded."""
        for name in sorted(self.merged.intersection(names)):
            if whole:
                raise self.error(
                    f"{name!r} has a cell merged over rows, whose count may be of each or of all. Split it."
                )
            self.note(f"Rows that share a merged cell of {name!r} are separate. If not, make them one.", warn=True)
        mark = self._mark(names, whole)
        return [self._numbers(name, mark) for name in names]

    def _numbers(self, name: str, mark: str) -> Array:
        column = self.columns[name]
        if column.dtype.kind in "fiu":
            return column
        if column.dtype.kind != "O":
            raise self.error(f"{name!r} holds {column.dtype.name} values, where numbers are needed.")
        return self._checked(name, *numerals.to_numbers(column, mark), f"a number with the decimal mark {mark!r}")

    def _checked(self, name: str, values: Array, unreadable: Array, wanted: str) -> Array:
        column = self.columns[name]
        self.faults.check(unreadable, lambda row: complaint(name, column[row], wanted))
        return values

    def _mark(self, names: Sequence[str], whole: bool = False) -> str:
        if self.decimal:
            return self.decimal
        text = "\n".join(numerals.text_of(self.columns[name]) for name in names)
        mark = numerals.proven_mark(text)
        if mark is None and numerals.two_way_cell(text):
            # Another column of ages or counts may settle it, as a label such as 1.1 cannot.
            used = (name for role, name in self.roles.items() if role in _OF_NUMBERS)
            mark = numerals.proven_mark("\n".join(numerals.text_of(self.columns[name]) for name in used))
        if mark is None and (cell := numerals.two_way_cell(text, "," if self.comma_separated else ".,")):
            # A count of 1,200 or, beside a bare 5, of 1,000 is no fraction.
            if not (whole and re.search(r"^\d+$|[.,](?!000)\d{3}$", text, re.M)):
                name = next(name for name in names if cell in numerals.text_of(self.columns[name]).split("\n"))
                row = next((at for at, each in enumerate(self.columns[name]) if each == cell), 0)
                raise DataError(
                    f"{self.faults.name_row(row)}: {name} is {cell!r}, which may be {cell.replace(',', '.')} or "
                    f"{re.sub('[.,]', '', cell)}, and no other value settles it. Give decimal='.' or decimal=','."
                )
            mark = numerals.OTHER_MARK[cell[-4]]
        if mark == "," and "," in text:
            self.note("The decimal mark is a comma (decimal=).")
        if mark and numerals.OTHER_MARK[mark] in text:
            self.note(f"In {listed(names)}, {numerals.OTHER_MARK[mark]!r} separates thousands (decimal=).")
        return mark or "."

    def seconds(self, name: str) -> Array:
        """A column of durations, in seconds."""
        return self._checked(name, *dates.to_seconds(self.columns[name]), "a duration such as 120:30:00")

    def dates(self, *names: str) -> list[Array]:
        """Columns that share an order of day and month, as datetime64. NaT is a missing cell, or a fault."""
        columns = [self.columns[name] for name in names]
        if self.dayfirst is None:
            cells = [cell for column in columns if column.dtype.kind == "O" for cell in dict.fromkeys(column.tolist())]
            self.dayfirst = dates.day_comes_first(cells, f"In {self.origin}, {listed(names)}")
            if self.dayfirst is not None:
                self.note(f"Dates have the {'day' if self.dayfirst else 'month'} first (dayfirst=).")
        return [self._dates(name) for name in names]

    def without_placeholders(self, name: str, moments: Array) -> Array:
        """A column's dates, with those that stand for no date, such as 9999-12-31, made empty and noted."""
        if not (none := dates.is_placeholder(moments)).any():
            return moments
        self.note(f"In {name!r}, {quoted(self.columns[name][none.argmax()])} is a placeholder, and is taken as empty.")
        return np.where(none, np.datetime64("NaT", "us"), moments)

    def _dates(self, name: str) -> Array:
        column = self.columns[name]
        moments, unreadable = dates.to_dates(column, bool(self.dayfirst))
        moments = self.without_placeholders(name, moments)

        def describe(row: int) -> str:
            if dates.is_month(column[row]):
                return (
                    f"{name} is {quoted(column[row])}, a month with no day. Write a day, such as the 15th, or give "
                    "ages in months. For shipments and returns by month, use a Nevada chart."
                )
            return complaint(name, column[row], "a date" if unreadable[row] else "a likely date")

        self.faults.check(unreadable | dates.is_far_off(moments), describe)
        return moments

    def finish(
        self,
        kind: type[R],
        fields: dict[str, Array],
        *,
        fleet: bool,
        time_name: str | None = None,
        unit: str | None = None,
        copied: Array | None = None,
        joined: tuple[Array, Array] | None = None,
    ) -> R:
        """Data with the other columns and the record of the reading. A bad row is raised, or kept for a fleet.

        The fields may end with further rows, each made from the row of the table that `copied` gives. Or they
        may have fewer, and `joined` has the row of the table that each keeps, and the one that each of those became.
        """
        if not fleet:
            # A column that was passed over may be why a row looks bad.
            self.faults.raise_first("".join(f" {text}" for text in self.warnings))
        asked = {name: asked for asked, name in self.kept.items()}
        others = {
            asked.get(name, name): self.unused_column(name) for name in self.columns if name not in self.roles.values()
        }
        others |= {asked: self.unused_column(name) for asked, name in self.kept.items() if asked not in others}
        if copied is not None and len(copied):
            others = {name: np.concatenate([column, column[copied]]) for name, column in others.items()}
        if joined is not None:
            others = {name: column[joined[0]] for name, column in others.items()}
            self.faults.merge_rows(*joined)
        data = kind.from_fields(fields, others)
        data.name_rows_at_zero(self.faults)
        data.faults = self.faults if self.faults else None
        notes, guesses = tuple(self.notes), tuple(self.guesses)
        data.source = Source(self.origin, dict(self.roles), tuple(others), notes, time_name, unit, guesses=guesses)
        self.give_warnings()
        return data

    def unused_column(self, name: str) -> Array:
        """A column without a role: numbers if it all is, and no two labels would become one."""
        column = self.columns[name]
        if name in self.categories:
            self.note(f"{name!r} is a Categorical, so its numbers are labels.")
            return np.where(empty(column), "", column.astype(object))
        if column.dtype.kind != "O":
            return column.copy()
        first = sample(column, 20)
        if self.typed and any(isinstance(cell, str) or not is_value(cell) for cell in first):
            return column.copy()
        if self.typed and first and isinstance(first[0], int) and any(map(_is_long, column.tolist())):
            return column.copy()
        if first and all(isinstance(cell, bool) for cell in first) and not empty(column).any():
            return np.array(column.tolist())
        if name in self.tidy and not self.holds_numbers(name):
            return column
        values, codes = self.distinct(name)
        if self.holds_numbers(name) and (numbers := self._as_numbers(name, values)) is not None:
            return numbers[codes]
        if dates.holds_dates(column) and not any(isinstance(value, str) and value for value in values):
            return dates.to_dates(column, False)[0]
        return np.array([plain_label(str(value)) for value in values], dtype=object)[codes]

    def _as_numbers(self, name: str, values: list[Any]) -> Array | None:
        cells = np.array(values, dtype=object)
        text = numerals.text_of(cells)
        mark = self.decimal or numerals.proven_mark(text)
        numbers, unreadable = numerals.to_numbers(cells, mark or ".")
        if unreadable.any() or _IDENTIFIER.search(text):
            return None
        if mark is None and (cell := numerals.two_way_cell(text, "," if self.comma_separated else ".,")):
            self.note(f"{name!r} is kept as text, as {cell!r} can be read in two ways (decimal=).")
            return None
        present = numbers[~np.isnan(numbers)]
        if (different := len(np.unique(present))) < len(present):
            spellings = {re.sub(rf"[{mark or '.'}]0*$", "", str(value)) for value in values if not is_missing(value)}
            if different < len(spellings):
                self.note(f"{name!r} is kept as text, as labels such as 1.1 and 1.10 would merge as numbers.")
                return None
        whole = len(present) == len(numbers) and (np.abs(numbers) < 2**53).all() and (numbers % 1 == 0).all()
        return numbers.astype(np.int64) if whole else numbers
