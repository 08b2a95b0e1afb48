"""Ages that carry their status, as textbooks print them: 500+ or >500 is a survivor, and <500 had failed by then."""

import re

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.cells import distinct
from reliajax.tables.vocabulary.statuses import EXACT, LEFT, RIGHT
from .numerals import text_of
from .table import Table

_MARKED = re.compile(r"([<≤>≥])=? ?([\d.,][^+]*)|([\d.,].*?) ?[+⁺*]")


def without_marks(cells: Array) -> tuple[Array, Array | None]:
    """The bare cells, and each one's kind of status by its mark. None if no cell has one."""
    text = text_of(cells)
    if not any(mark in text for mark in "+⁺*<≤>≥"):
        return cells, None
    values, codes = distinct(cells)
    found = [_MARKED.fullmatch(cell.strip()) if isinstance(cell, str) else None for cell in values]
    if not any(found):
        return cells, None
    bare = [match[2] or match[3] if match else cell for cell, match in zip(values, found, strict=True)]
    kinds = [EXACT if not match else LEFT if match[1] in ("<", "≤") else RIGHT for match in found]
    return np.array(bare, dtype=object)[codes], np.array(kinds, dtype=np.int8)[codes]


def take_marks(table: Table, name: str) -> Array | None:
    """Each row's kind of status by its mark, which is taken off the column."""
    bare, kinds = without_marks(cells := table.columns[name])
    if kinds is None:
        return None
    table.replace(name, bare)
    for kind, meaning in ((RIGHT, "had not failed by that age"), (LEFT, "had failed by that age")):
        if kind in kinds:
            cell = cells[np.argmax(kinds == kind)]
            # Some books star their survivors, but a star may also point to a footnote.
            doubt = " If the star means something else, remove it." if cell.strip().endswith("*") else ""
            table.note(f"In {name!r}, a row such as {cell!r} {meaning}.{doubt}", warn=bool(doubt))
    return kinds


def with_marks(table: Table, name: str, marks: Array, kinds: Array | None) -> Array:
    """The status from marks and from a column, which must not contradict them."""
    if kinds is None:
        return marks
    table.faults.check(
        (marks != EXACT) & ((marks == RIGHT) != (kinds == RIGHT)),
        lambda row: f"the mark on {name} and the status differ on whether the unit failed. Correct one.",
    )
    return np.where(marks == EXACT, kinds, marks)
