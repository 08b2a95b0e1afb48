"""Answers that are pandas frames, and also say in words what they mean."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.names import Listed
from .display import as_html, filled, group_name, printed, without_method

_BOUNDS = ("lower", "upper", "cumulative_lower", "cumulative_upper")
_BRIEFLY = {
    "misfit": "the model misses the data",
    "far": "the data do not reach so far",
    "lately": "the model has been wrong lately",
}
_DOUBT, _MOST_CHECKS = "Do not rely on that.", 30


class Answered(Listed, pd.DataFrame):
    """A frame that prints about four digits, with its method and any notes under it.

    Whatever pandas derives from it is a plain frame.

    Attributes:
        cautions: for a fleet, a column that has "misfit" or "far" in each row that should not be believed.
    """

    _metadata = ["notes", "cautions"]
    notes: list[str] = []  # replaced, and never changed in place
    cautions: pd.Series = None
    unlisted = "notes"

    @property
    def _constructor(self) -> type:
        return pd.DataFrame

    def _lines_under(self) -> list[str]:
        said = self.attrs.get("descriptions", {}).values() or [self.attrs.get("description") or self.columns.name]
        return [*self.notes, *(f"{each.removesuffix('.')}." for each in dict.fromkeys(said) if each)]

    def _table(self, *, in_html: bool) -> str:
        table = pd.DataFrame(without_method(self)).rename_axis(columns=[None] * self.columns.nlevels)
        return printed(table, in_html=in_html, most=pd.get_option("display.max_rows"))

    def __repr__(self) -> str:
        return "\n".join([self._table(in_html=False), *filled(self._lines_under())])

    def _repr_html_(self) -> str | None:
        return as_html([], self._table(in_html=True), self._lines_under())


class Noted(Answered):
    """One with a heading too."""

    _metadata = [*Answered._metadata, "heading"]
    heading: str
    unlisted = "heading of"

    @classmethod
    def of(cls, frame: pd.DataFrame, heading: str, notes: list[str], **attributes: object) -> Self:
        noted = cls(frame)
        noted.attrs, noted.heading, noted.notes = dict(frame.attrs), heading, notes
        for name, value in attributes.items():
            setattr(noted, name, value)
        return noted

    def __repr__(self) -> str:
        table = self._table(in_html=False)
        return "\n".join([*filled([self.heading]), "", table, "", *filled(self.notes)])

    def _repr_html_(self) -> str:
        return as_html([self.heading], self._table(in_html=True), self.notes)


class Advice(Noted):
    """An answer that says what to do."""

    by_row: ClassVar[tuple[str, ...]] = ()  # its attributes that a fleet joins as it joins the rows
    unlisted = "by_row among_groups"

    @property
    def verdict(self) -> str:
        """The advice in words."""
        return " ".join([self.notes[0], *(f"{_DOUBT} {each}" for each in self.attrs.get("cautions", {}).values())])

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


class Changes(Noted):
    """The failures since an earlier extract, against those that its fit expected.

    Attributes:
        new, vanished: the groups that only the later extract has, and those that only the earlier one has.
    """

    _metadata = [*Noted._metadata, "new", "vanished"]
    new: list[Any]
    vanished: list[Any]


def with_whole_bounds(frame: pd.DataFrame) -> pd.DataFrame:
    """Bounds on a count are whole numbers, unless a column has one that is missing or infinite."""
    return frame.astype({name: np.int64 for name in _BOUNDS if name in frame and (frame[name] < 2**53).all()})


def with_cautions(frame: Any, warned: list[Caution], lines: list[str], column: Array | None) -> Any:
    """An answer with its warnings and other lines under it and, for a fleet, the kind of each row's."""
    if not (warned or lines or column is not None):
        return frame
    if not isinstance(frame, Answered):
        attrs, frame = frame.attrs, Answered(frame)
        frame.attrs, frame.notes = attrs, []
    kinds = dict.fromkeys(_BRIEFLY[each.kind] for each in warned)
    where = "" if column is None else "in the groups that .cautions marks, "
    briefly = [f"Warning: {where}{', and '.join(kinds)}."] if warned else []
    frame.notes = [*frame.notes, *briefly, *lines]
    if warned:
        frame.attrs["cautions"] = {each.kind: str(each) for each in reversed(warned)}
    if column is not None:
        frame.cautions = pd.Series(column, frame.index, name="caution")
    return frame


class Checks(Answered):
    """It prints each finding whole, where pandas would cut it short."""

    def __repr__(self) -> str:
        rows = self.sort_values("passed", kind="stable").head(_MOST_CHECKS) if len(self) > _MOST_CHECKS else self
        lines = [f"{'passed' if ok else 'FAILED'}  {group_name(name)}: {said}" for name, ok, said in rows.itertuples()]
        more = [f"These are the first {_MOST_CHECKS} of {len(self):,}, with those that failed first."]
        return "\n".join(filled(lines + (more if len(rows) < len(self) else []))) or "There is nothing to check."

    def _repr_html_(self) -> str | None:
        with pd.option_context("display.max_colwidth", None):
            return pd.DataFrame._repr_html_(self)


def frame_of_checks(checks: Sequence[tuple[str, bool, str]], groups: pd.Index | None = None) -> Checks:
    """`groups` has the group of each, for a fleet."""
    names, passed, findings = ([each[part] for each in checks] for part in range(3))
    index = pd.Index(names, name="check")
    if groups is not None:
        index = pd.MultiIndex.from_arrays([*map(groups.get_level_values, range(groups.nlevels)), index])
    frame = Checks({"passed": np.array(passed, dtype=bool), "finding": findings}, index)
    frame.notes = []
    return frame
