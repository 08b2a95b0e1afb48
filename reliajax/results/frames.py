"""Answers that are pandas frames, and also say in words what they mean."""

from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from reliajax.names import Listed
from .display import as_html, filled, number

_BOUNDS = ("lower", "upper", "cumulative_lower", "cumulative_upper")


class Noted(Listed, pd.DataFrame):
    """Whatever pandas derives from it is a plain frame."""

    _metadata = ["heading", "notes"]
    heading: str
    notes: list[str]
    unlisted = "heading notes of"

    @classmethod
    def of(cls, frame: pd.DataFrame, heading: str, notes: list[str], **attributes: object) -> Self:
        noted = cls(frame)
        noted.attrs, noted.heading, noted.notes = dict(frame.attrs), heading, notes
        for name, value in attributes.items():
            setattr(noted, name, value)
        return noted

    @property
    def _constructor(self) -> type:
        return pd.DataFrame

    def __repr__(self) -> str:
        table = self.to_string(float_format=number, max_rows=60)
        return "\n".join([*filled([self.heading]), "", table, "", *filled(self.notes)])

    def _repr_html_(self) -> str:
        return as_html([self.heading], self.to_html(float_format=number, border=0, max_rows=60), self.notes)


class Advice(Noted):
    """An answer that says what to do."""

    by_row: ClassVar[tuple[str, ...]] = ()  # its attributes that a fleet joins as it joins the rows
    unlisted = "by_row among_groups"

    @property
    def verdict(self) -> str:
        """The advice in words."""
        return self.notes[0]

    def among_groups(self, whole: pd.DataFrame, joined: Callable[[str], pd.DataFrame]) -> Self:
        """The advice of a fleet whose groups were asked in turn, of which this is one's."""
        notes = ["Each group's own result, fleet[name], gives its advice in words."]
        return self.of(whole, self.heading, notes, **{name: joined(name) for name in self.by_row})


class Forecast(Noted):
    """Counts to come, with prediction bounds.

    Attributes:
        total: the figures for all of the time ahead, and all of the groups. Bounds do not add up, so it is no sum.
    """

    _metadata = [*Noted._metadata, "total", "of_all"]
    total: pd.Series = None
    of_all: Self | None = None
    unlisted = "of_all"

    @property
    def whole(self) -> Self:
        """The forecast for all the groups or systems together."""
        return self if self.of_all is None else self.of_all

    @property
    def plot(self) -> Any:
        return pd.DataFrame(self.whole).plot


def with_whole_bounds(frame: pd.DataFrame) -> pd.DataFrame:
    """Bounds on a count are whole numbers, unless a column has one that is missing or infinite."""
    return frame.astype({name: np.int64 for name in _BOUNDS if name in frame and (frame[name] < 2**53).all()})
