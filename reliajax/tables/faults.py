"""Bad rows, gathered so that one fit can stop at the first and a fleet can carry on without them."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError

Describe = Callable[[int], str]


_places: ContextVar[tuple[Array, Array] | None] = ContextVar("places", default=None)


@contextlib.contextmanager
def rows_placed_at(places: Array, index: Array) -> Iterator[None]:
    """Within this, a frame is part of a longer table, and its rows are named by their places and labels there."""
    token = _places.set((places, index))
    try:
        yield
    finally:
        _places.reset(token)


def name_by_position(row: int, label: object = None) -> str:
    if (whole := _places.get()) is not None and row < len(whole[0]):
        row, label = whole[0][row], whole[1][row]
    return f"Row {row + 1} (index {row if label is None else label})"


def _through(old_rows: dict[int, int], describe: Describe) -> Describe:
    return lambda row: describe(old_rows[row])


class Faults:
    """The checks that some rows failed. Rows are positions, counted through a 2-D array row by row."""

    def __init__(self, name_row: Describe = name_by_position) -> None:
        self.name_row = name_row
        self.found: list[tuple[Array, Describe]] = []

    def __bool__(self) -> bool:
        return bool(self.found)

    def check(self, bad: Array, describe: Describe) -> None:
        """Record the rows where `bad` is true. `describe(row)` gives the value and the cure."""
        if bad.any():
            self.found.append((np.flatnonzero(bad), describe))

    def merge_rows(self, kept: Array, owner: Array) -> None:
        """Follow rows that were joined. Each new row is named as the old one that was `kept`, or as its bad one."""
        last, name_row = kept.copy(), self.name_row
        found, self.found = self.found, []
        for rows, describe in found:
            last[owner[rows]] = rows
            self.found.append((np.sort(owner[rows]), _through(dict(zip(owner[rows], rows, strict=True)), describe)))
        self.name_row = lambda row: name_row(int(last[row]))

    def rows(self) -> Array:
        return np.unique(np.concatenate([rows for rows, _ in self.found]))

    def raise_first(self, remark: str = "") -> None:
        if self.found:
            rows, describe = min(self.found, key=lambda found: found[0][0])
            others = len(self.rows()) - 1
            more = f" {others:,} more {'row has' if others == 1 else 'rows have'} a fault." if others else ""
            raise DataError(self._message(int(rows[0]), describe) + more + remark)

    def by_group(self, group_of: Callable[[Array], Array]) -> dict[int, str]:
        """One message for each group that has a bad row."""
        messages: dict[int, str] = {}
        for rows, describe in self.found:
            groups, first = np.unique(group_of(rows), return_index=True)
            for group, row in zip(groups.tolist(), rows[first].tolist(), strict=True):
                if group not in messages:
                    messages[group] = self._message(row, describe)
        return messages

    def _message(self, row: int, describe: Describe) -> str:
        return f"{self.name_row(row)}: {describe(row)}"
