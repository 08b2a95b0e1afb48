"""One way to read a table, and how far ahead of the others it must be."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from reliajax.tables.options import COLUMN_OPTIONS

CLEAR = 1.0  # a reading so far ahead of its rivals is taken, with a warning
SURE = 2.0  # and one so far ahead with none
# What is taken off a reading that is possible, though not the plain one: it is then named in a warning.
POSSIBLE = -1.5


def signs(*weighed: tuple[float, object]) -> float:
    """The sum of the weights of those signs that are seen."""
    return sum(weight for weight, seen in weighed if seen)


class Doubt(NamedTuple):
    """What the user should be told of a reading, even if it has no rival."""

    words: str
    settled_by: tuple[str, ...] = ()  # the options with which the user can confirm it
    refuses: bool = False

    def beside(self, other: "Doubt") -> "Doubt":
        return Doubt(f"{self.words} {other.words}", self.settled_by + other.settled_by, self.refuses or other.refuses)


@dataclass(frozen=True, eq=False)
class Reading:
    """Also a part of one, such as the choice of a column of counts, which `+` adds to the rest."""

    options: Mapping[str, object] = field(default_factory=dict)  # of `rj.read`. A role that is absent has no column.
    score: float = 0.0
    meanings: Mapping[str, int] | None = None  # the kind of status of each word of the status column
    doubt: Doubt | None = None

    def __add__(self, part: "Reading") -> "Reading":
        meanings = self.meanings if part.meanings is None else part.meanings
        doubt = self.doubt.beside(part.doubt) if self.doubt and part.doubt else self.doubt or part.doubt
        return Reading({**self.options, **part.options}, self.score + part.score, meanings, doubt)

    @property
    def kind(self) -> str:
        return str(self.options["kind"])

    @property
    def columns(self) -> dict[str, str]:
        """The role of each column that has one."""
        return {name: role for role in COLUMN_OPTIONS if isinstance(name := self.options.get(role), str)}

    def plus(self, score: float) -> "Reading":
        return self + Reading({}, score)

    def allows(self, option: str, value: object) -> bool:
        """Whether the reading is one that this option leaves standing."""
        if option == "failed" and isinstance(value, bool):
            return not {"failed", "censored"} & self.options.keys()
        own = self.options.get(option)
        return (own is None or own is False) if value is False else own is value or bool(own == value)


NOTHING = Reading()
