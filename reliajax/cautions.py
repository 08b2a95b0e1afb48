"""What a user should know before trusting an answer. It stays a record until it is shown, so nothing parses English."""

import contextlib
import string
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from reliajax.errors import ReliabilityWarning

_PACKAGE = str(Path(__file__).parent)
_gathered: ContextVar[list["Caution"] | None] = ContextVar("gathered", default=None)


def counted(number: float, one: str, many: str = "") -> str:
    """Such as "1 unit" or "1,200 units"."""
    return f"{number:,.0f} {one if number == 1 else many or one + 's'}"


class _Wording(string.Formatter):
    def format_field(self, value: float, format_spec: str) -> str:
        return counted(value, *format_spec.split("|")) if "|" in format_spec else format(value, format_spec)


@dataclass(frozen=True)
class Caution:
    """`words` has a place for each figure, as `str.format` takes them. `{n:row is|rows are}` counts and agrees."""

    kind: str  # what code asks about, such as "edge"
    words: str  # taken as they stand if there are no figures, counts or rows
    figures: Mapping[str, object] = field(default_factory=dict, hash=False)
    counts: Mapping[str, int] = field(default_factory=dict, hash=False)  # figures that add up over parts of a table
    rows: tuple[int, ...] = ()  # of the table, from 0

    def __str__(self) -> str:
        if not (self.figures or self.counts or self.rows):
            return self.words
        return _Wording().format(self.words, **self.figures, **self.counts, rows=[row + 1 for row in self.rows])


def warn(*cautions: Caution) -> None:
    """Give each as a `ReliabilityWarning` at the user's own line, unless someone is `gathering` them."""
    if (gathered := _gathered.get()) is not None:
        gathered.extend(cautions)
        return
    frame, depth = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, depth = frame.f_back, depth + 1
    for caution in cautions:
        warnings.warn(str(caution), ReliabilityWarning, stacklevel=depth)


@contextlib.contextmanager
def gathering() -> Iterator[list[Caution]]:
    """Keep this thread's cautions in a list, and do not show them."""
    gathered: list[Caution] = []
    token = _gathered.set(gathered)
    try:
        yield gathered
    finally:
        _gathered.reset(token)
