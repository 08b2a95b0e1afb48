"""An answer in the forms that users get: a frame, or a pair of bounds."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Answer
from reliajax.names import Listed
from .display import number

if TYPE_CHECKING:
    from pandas import DataFrame


def plain(value: Array) -> Any:
    """A float, or an array that the user may change."""
    return float(value) if np.ndim(value) == 0 else np.array(value)


def frame_of(answer: Answer, index: Any = None, name: str | None = None) -> "DataFrame":
    """A row for each value, under an index with this name."""
    import pandas as pd

    from .frames import Answered

    index = index if name is None else pd.Index(index, name=name)
    frame = Answered({"estimate": answer.estimate, "lower": answer.lower, "upper": answer.upper}, index=index)
    # The columns' name keeps the method in sight in whatever pandas derives from it.
    frame.columns.name, request = answer.request.title, answer.request
    frame.attrs.update(method=request.method, level=request.level, description=answer.description)
    frame.attrs.update(replicates=answer.tally.drawn, failed_replicates=answer.tally.failed)
    return frame


class Interval(tuple[Any, Any], Listed):
    """(lower, upper), which also knows its `method`, `level`, `description` and replicate counts."""

    method: str
    level: float
    description: str
    replicates: int
    failed_replicates: int
    unlisted = "of"

    @classmethod
    def of(cls, lower: Any, upper: Any, answer: Answer) -> Self:
        interval = cls((lower, upper))
        interval.method, interval.level = answer.request.method, answer.request.level
        interval.description = answer.description
        interval.replicates, interval.failed_replicates = answer.tally
        return interval

    @property
    def lower(self) -> Any:
        return self[0]

    @property
    def upper(self) -> Any:
        return self[1]

    def __repr__(self) -> str:
        ends = [
            np.array2string(end, formatter={"float": lambda each: number(float(each))}) if np.ndim(end) else number(end)
            for end in self
        ]
        return f"({ends[0]}, {ends[1]})  # {self.description}"
