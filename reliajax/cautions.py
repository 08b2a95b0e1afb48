"""What a user should know before trusting an answer. It stays a record until it is shown, so nothing parses English."""

import contextlib
import functools
import inspect
import string
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path

from reliajax.errors import ReliabilityWarning

_NOT_THE_USERS = (str(Path(__file__).parent), functools.__file__, contextlib.__file__)
_gathered: ContextVar[list["Caution"] | None] = ContextVar("gathered", default=None)
_is_asked = ContextVar("is_asked", default=True)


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


def of_whole_table(excerpt: Iterable[Caution], parts: Iterable[Iterable[Caution]]) -> list[Caution]:
    """The cautions of a table, from those of an excerpt and of each part read together with that excerpt.

    A part can raise a doubt or settle one, and what it adds to a count is its own.
    """
    common, *each = ({(c.kind, c.words, repr(c.figures), c.rows): c for c in some} for some in (excerpt, *parts))
    whole = []
    for form, caution in {form: caution for own in each for form, caution in own.items()}.items():
        if form not in common or all(form in own for own in each):
            base = common[form].counts if form in common else dict.fromkeys(caution.counts, 0)
            counts = {
                name: n + sum(own[form].counts[name] - n for own in each if form in own) for name, n in base.items()
            }
            whole.append(replace(caution, counts=counts))
    return whole


def warn(*cautions: Caution) -> None:
    """Give each as a `ReliabilityWarning` at the user's own line, unless someone is `gathering` them."""
    if (gathered := _gathered.get()) is not None:
        gathered.extend(cautions)
        return
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_code.co_filename.startswith(_NOT_THE_USERS):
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


@contextlib.contextmanager
def unasked() -> Iterator[None]:
    """For the questions that a plot or a verdict puts. Their answers show what their checks find, but do not warn."""
    token = _is_asked.set(False)
    try:
        yield
    finally:
        _is_asked.reset(token)


def is_asked() -> bool:
    return _is_asked.get()
