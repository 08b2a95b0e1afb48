"""What a table shows of its columns, from a bounded sample of its rows; and what the user has said of them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.cells import distinct, empty, is_missing, plain_label, sample
from reliajax.tables.columns import dates, numerals
from reliajax.tables.columns.ages import numbered
from reliajax.tables.columns.marks import without_marks
from reliajax.tables.columns.table import Table
from reliajax.tables.options import COLUMN_OPTIONS
from reliajax.tables.vocabulary.headers import roles_of
from reliajax.tables.vocabulary.statuses import SILENT, word
from . import shapes
from .reading import Reading

_BLOCK = 200
_MOST_COLUMNS, _GROUPS, _MOST_ROWS = 60, 30, 3000
GIVEN = 6.0  # the evidence of the user's own word for a role


class Column:
    def __init__(self, table: Table, name: str, rows: Array) -> None:
        self.table, self.name, self.cells = table, name, table.columns[name][rows]
        self.header = table.header(name)
        self.roles = roles_of(self.header)

    def says(self, role: str, otherwise: float = -np.inf) -> float:
        """The evidence of the header for a role."""
        return self.roles.get(role, otherwise)

    def is_claimed(self, *own: str) -> bool:
        """Whether the header names a role other than these."""
        return any(weight >= 2.5 for role, weight in self.roles.items() if role not in own)

    def shares_unit(self, other: "Column") -> bool:
        """Whether both headers are of times in one unit, as time2 is beside time. A bare age is no such time."""
        timed = all(
            each.header.is_timed and each.says("time") > 0 and not each.header.has("age") for each in (self, other)
        )
        return timed and self.table.unit(self.name) == self.table.unit(other.name)

    @cached_property
    def holds_numbers(self) -> bool:
        return self.table.holds_numbers(self.name)

    @cached_property
    def _distinct(self) -> tuple[list[object], Array]:
        return distinct(self.cells)

    @cached_property
    def codes(self) -> Array:
        """Labels that differ only in their spaces have one code."""
        cells, codes = self._distinct
        if self.cells.dtype.kind != "O":
            return codes
        plain = np.fromiter((plain_label(c) if isinstance(c, str) else c for c in cells), dtype=object)
        return distinct(plain)[1][codes]

    @cached_property
    def levels(self) -> int:
        return int(self.codes.max()) + 1

    @cached_property
    def words(self) -> Array:
        """Each row's cell as a status."""
        cells, codes = self._distinct
        return np.array([word(cell) for cell in cells], dtype=object)[codes]

    def as_status(self, meanings: Mapping[str, int]) -> Array:
        cells, codes = self._distinct
        return np.array([meanings.get(word(cell), -1) for cell in cells])[codes]

    @cached_property
    def missing(self) -> Array:
        if self.cells.dtype.kind != "O":
            return empty(self.cells)
        cells, codes = self._distinct
        return np.array([is_missing(cell) or SILENT.fullmatch(str(cell)) is not None for cell in cells])[codes]

    @cached_property
    def is_dated(self) -> bool:
        """Whether it holds dates: written as such, or as numbers under a name that says so."""
        if dates.holds_dates(self.cells):
            return True
        if self._figures is None:
            return self.header.has("date") and bool(self.missing.all())
        known = self._figures[~np.isnan(self._figures)]
        low, high = dates.SERIALS if self.header.has("date") and known.min() < 1e6 else (19000101, 21001231)
        return bool(self.header.has("date", "start", "end") and low <= known.min() and known.max() <= high)

    @cached_property
    def days(self) -> Array:
        """Dates that are good enough to put in order, whichever of day and month comes first."""
        either = [dates.to_dates(self.cells, dayfirst) for dayfirst in (True, False)]
        moments = min(either, key=lambda found: found[1].sum())[0]
        return (moments - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")

    @cached_property
    def marks(self) -> Array | None:
        """Each row's kind of status, where ages such as 500+ carry their own."""
        return without_marks(self.cells)[1]

    @cached_property
    def _figures(self) -> Array | None:
        cells, table = self.cells, self.table
        if dates.holds_durations(cells):
            return dates.to_seconds(cells)[0]
        if cells.dtype.kind not in "fiuO":
            return None
        if cells.dtype.kind == "O":
            cells = without_marks(cells)[0]
            text = numerals.text_of(cells)
            unproven = "," if "." in text and not (table.comma_separated or table.typed) else "."
            cells, unreadable = numerals.to_numbers(cells, table.decimal or numerals.proven_mark(text) or unproven)
            # One bad cell is a bad cell, and does not make a column text.
            if (unreadable & ~self.missing).sum() > max(1, 0.1 * len(cells)) and self.says("time") < 2:
                return None
        return cells.astype(float) if not np.isnan(cells).all() else None

    @cached_property
    def numbers(self) -> Array | None:
        """With NaN for a gap or a bad cell. None for text, dates and labels such as 007."""
        padded = self.cells.dtype.kind == "O" and any(re.match(r"0\d+$", str(cell)) for cell in sample(self.cells, 5))
        is_label = self.name in self.table.categories or padded
        return None if self.is_dated or (is_label and max(self.roles.values()) < 2.6) else self._figures

    @cached_property
    def values(self) -> Array:
        """The numbers, or all NaN."""
        return np.full(len(self.cells), np.nan) if self.numbers is None else self.numbers

    @property
    def clock(self) -> Array:
        return self.days if self.is_dated else self.values

    @cached_property
    def has_round_levels(self) -> bool:
        """Whether its numbers look like the levels of a stress, and not like names."""
        return self.numbers is not None and bool((self.numbers % 1 > 0).any() or not (self.numbers % 5).any())

    @cached_property
    def is_serial(self) -> bool:
        return self.header.has("row") or shapes.is_serial(self.values)

    @cached_property
    def is_whole(self) -> bool:
        """Whether it could count something, with a gap for none."""
        known = self.values[~np.isnan(self.values)]
        return len(known) > 0 and bool((known >= 0).all() and known.max() < np.inf and not (known % 1).any())

    @cached_property
    def is_tally(self) -> bool:
        return self.is_whole and bool(np.nanmax(self.values) > 1)

    @cached_property
    def is_flag(self) -> bool:
        return self.is_whole and not self.is_tally

    @cached_property
    def is_planned(self) -> bool:
        """Whether its values come again and again, as the levels of a test and the ages of inspections do."""
        return bool(self.levels <= 0.6 * len(self.cells) and np.median(np.bincount(self.codes)) >= 2)


class Evidence:
    """`given` has the user's options, with each column under its name in the table."""

    def __init__(self, table: Table, given: dict[str, object], *, rows: Array | None = None) -> None:
        self.table, self.given = table, given
        size = len(table)
        if rows is None:
            # A sorted table has its survivors at one end.
            starts = np.array([0, (size - _BLOCK) // 2, size - _BLOCK])
            rows = np.arange(size) if size <= 3 * _BLOCK else (starts[:, None] + np.arange(_BLOCK)).ravel()
        self.rows = rows
        self._columns: dict[str, Column] = {}
        self._groups: dict[str, Evidence] = {}
        named = {name for role in COLUMN_OPTIONS if isinstance(name := given.get(role), str)}
        self.names = [name for name in table.free() if name not in named]
        # Of very many columns, those whose headers say something come first.
        telling = sorted(self.names, key=lambda name: max(roles_of(table.header(name)).values()) <= 0)
        self._weighed = set(telling[:_MOST_COLUMNS])
        family = numbered(self.names)[0]
        self.numbered = family if len(family) > 2 else {}  # headers that differ only in a number

    def __getitem__(self, name: object) -> Column:
        if name not in self._columns:
            self._columns[str(name)] = Column(self.table, str(name), self.rows)
        return self._columns[str(name)]

    @property
    def kept(self) -> list[Column]:
        """The columns that a formula or `by` names, which get no role."""
        return [self[name] for name in self.table.kept.values()]

    def free(self, reading: Reading | None = None) -> list[Column]:
        used = reading.columns if reading else ()
        return [self[name] for name in self.names if name in self._weighed and name not in used]

    def candidates(self, role: str, reading: Reading | None = None) -> list[Column]:
        """The user's column for a role, or else all that have no use."""
        if role in self.given:
            return [self[self.given[role]]] if isinstance(self.given[role], str) else []
        return self.free(reading)

    def numeric(self, role: str, reading: Reading | None = None) -> Iterator[Column]:
        """Those that hold numbers, or whose header says that they should, so that their bad cells get named."""
        for column in self.candidates(role, reading):
            promised = column.says(role) >= 5 or (column.says(role) >= 2.5 and column.holds_numbers)
            if role in self.given or column.numbers is not None or (promised and not column.is_dated):
                yield column

    def is_age(self, given: object) -> bool:
        """Whether an option's value is an age or a column of them, and no date."""
        return not self[given].is_dated if given in self.table.columns else numerals.to_number(given, ".") is not None

    def weight(self, role: str, column: Column, otherwise: float = -np.inf) -> float:
        return GIVEN if self.given.get(role) == column.name else column.says(role, otherwise)

    def whole_groups(self, name: str) -> "Evidence":
        """The evidence of all the rows of some labels of a column, which a sample of rows would cut up."""
        if name not in self._groups:
            self._groups[name] = self
            table, column = self.table, self.table.columns[name]
            if len(self.rows) < len(table) and (name in table.coded or shapes.may_repeat(column)):
                labels = table.distinct(name)[1] if column.dtype.kind == "O" else column
                drawn = distinct(labels[np.random.default_rng(0).integers(len(table), size=_GROUPS)])[0]
                rows = np.flatnonzero(np.isin(labels, drawn))
                if len(rows) > _MOST_ROWS:
                    rows = rows[np.isin(labels[rows], drawn[: max(3, len(drawn) * _MOST_ROWS // len(rows))])]
                self._groups[name] = Evidence(table, self.given, rows=rows)
        return self._groups[name]

    def within_kept(self, column: Column | None) -> Array:
        """Each row's label as a code. One name in two groups of a fleet is two labels."""
        codes = np.zeros(len(self.rows), dtype=int) if column is None else column.codes
        for group in self.kept:
            codes = np.unique(codes * group.levels + group.codes, return_inverse=True)[1]
        return codes

    def ages(self, reading: Reading) -> tuple[Array, Array]:
        """Each row's first and last known age under a reading."""
        options = reading.options
        if "end" in options:
            end = self[options["end"]]
            ends = [self[options[role]] for role in ("start", "end") if options.get(role) in self.table.columns]
            moments = [each.days if end.is_dated else each.values for each in ends]
            age = moments[-1] - (moments[0] if len(ends) > 1 else np.fmin.reduce(moments[0]) - 1)
            return age, age
        first, *later = (
            self[options[role]].values for role in ("lower", "upper", "time", "usage") if options.get(role)
        )
        if not later:
            return first, first
        seen = np.isfinite(later[0])
        return np.where((first > 0) | ~seen, first, later[0]), np.where(seen, later[0], first)

    def states_itself(self, reading: Reading) -> bool:
        """Whether the ages tell who failed, with no status."""
        return bool(reading.options.get("lower") and "upper" in reading.options) or self.kinds(reading).min() < 1

    def kinds(self, reading: Reading) -> Array:
        """Each row's kind of status under a reading, with -1 for a value that is not known."""
        options = reading.options
        if reading.meanings is not None:
            return self[options.get("failed") or options["censored"]].as_status(reading.meanings)
        if "time" in options and (marks := self[options["time"]].marks) is not None:
            return marks
        if "end" in options and self[options["end"]].header.has("failed", "repair"):
            return (~self[options["end"]].missing).astype(int)
        if options.get("lower") and "upper" in options:
            return np.isfinite(self[options["upper"]].values).astype(int)
        return np.ones(len(self.rows), dtype=int)


class Step(NamedTuple):
    """One choice in the making of a reading, such as that of the column of counts."""

    settles: tuple[str, ...]  # options, in which each of its choices must agree with the user
    choices: Callable[[Evidence, Reading], Iterable[Reading]]
