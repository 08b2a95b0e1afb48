"""The conditions that a question is about, given as `at=`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array
from reliajax.formulas.covariates import label
from reliajax.inference.intervals.request import Answer
from reliajax.life.data.design import classes
from reliajax.life.data.life_data import LifeData
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed

if TYPE_CHECKING:
    from pandas import DataFrame, Index

# The columns of bound data that hold each formula's matrix.
LIFE_MATRIX, SHAPE_MATRIX, P_MATRIX = "~life", "~shape", "~p"
_MOST_TESTED = 24


@dataclass(frozen=True)
class Conditions:
    """Sets of conditions. A model with no covariates has one, which is empty."""

    columns: dict[str, Array]  # as they were asked for
    rows: list[Any]  # for each set, one row coded for the model; None if there are no covariates
    is_single: bool  # whether they were plain values, and not lists

    @property
    def labels(self) -> list[str]:
        """Such as "celsius = 50, vendor = A"."""
        return [
            ", ".join(f"{name} = {label(column[at])}" for name, column in self.columns.items())
            for at in range(len(self.rows))
        ]

    def frame(self) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(self.columns, index=range(len(self.rows)))

    def index(self, inner: Any = None, inner_name: str | None = None) -> "Index":
        """The index of a frame with a row for each set, or for each set and each of `inner`."""
        import pandas as pd

        repeats = 1 if inner is None else len(inner)
        levels = [pd.Index(np.repeat(column, repeats), name=name) for name, column in self.columns.items()]
        if inner is not None:
            levels.append(pd.Index(np.tile(inner, len(self.rows)), name=inner_name))
        return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)

    def table(self, result: Any, answers: list[Answer], index: Any, name: str | None = None) -> "DataFrame":
        """An answer for each set as a result's table. Only an `index` with a name is kept beside several sets."""
        if not self.is_single:
            return result.tabulate(Answer.joined(answers), self.index(index if name else None, name))
        frame = result.tabulate(answers[0], index, name)
        if self.columns:
            frame.attrs["at"] = self.labels[0]
        return frame


NONE = Conditions({}, [None], True)


def _asked(names: tuple[str, ...], at: Any, option: str) -> dict[str, Array]:
    example = ", ".join(f"{name!r}: ..." for name in names)
    if at is None:
        raise ValueError(f"The life depends on {listed(names)}. Say under which conditions: {option}={{{example}}}.")
    is_table = hasattr(at, "columns") or hasattr(at, "dtype")
    if not (isinstance(at, Mapping) or hasattr(at, "columns") or hasattr(at, "keys")):
        raise TypeError(f"{option} must be a dict such as {{{example}}}, or a frame, not {type(at).__name__}.")
    given = list(at.columns if hasattr(at, "columns") else at.keys())
    if missing := [name for name in names if name not in given]:
        raise ValueError(f"{option} gives no value for {listed(missing)}. It needs {{{example}}}.")
    if not is_table and (unused := [name for name in given if name not in names]):
        raise ValueError(f"{option} gives {listed(unused)}, which the model does not use. It needs {{{example}}}.")
    columns = {name: np.asarray(at[name]) for name in names}
    # NumPy would turn the numbers in a mixed list into text.
    return {name: np.array(at[name], dtype=object) if v.dtype.kind in "US" else v for name, v in columns.items()}


def asked_columns(names: tuple[str, ...], at: Any, option: str) -> tuple[dict[str, Array], bool]:
    """The covariates as columns of one length, and whether they were plain values."""
    columns = _asked(names, at, option)
    shapes = {column.shape for column in columns.values()} - {()}
    if len(shapes) > 1 or any(len(shape) > 1 or shape == (0,) for shape in shapes):
        raise ValueError(f"In {option}, give each covariate one value, or lists of one length, which are paired.")
    [size] = next(iter(shapes), (1,))
    return {name: np.broadcast_to(column, size) for name, column in columns.items()}, not shapes


def conditions_of(model: Any, at: Any, option: str = "at") -> Conditions:
    """Check and code `at`, a dict of values or lists, or a frame, for a bound model."""
    names = model.covariates
    if not names:
        if at is not None and len(at):
            raise ValueError(
                f"{option}= needs a model with covariates in a formula, such as "
                "rj.Life(rj.Weibull, formula='arrhenius(celsius)')."
            )
        if not model.predictors:
            return NONE
    columns, is_single = asked_columns(names, at, option) if names else ({}, True)
    size = len(next(iter(columns.values()), [0]))
    plain = LifeData.from_fields({"time": np.ones(size), "failed": np.ones(size, dtype=bool)}, columns)
    coded = model.coded(plain, Faults(lambda row: f"In {option}" if is_single else f"In {option}, set {row + 1}"))
    coded.columns = {key: coded[key] for each in model.predictors for key in each.keys}
    return Conditions(columns, [coded.take(slice(row, row + 1)) for row in range(size)], is_single)


def tested_rows(model: Any, data: LifeData, most: int) -> list[Array] | None:
    """The rows at each set of conditions in the data, in order, unless there are more sets than this."""
    rows = np.flatnonzero(data.count > 0)
    keys = [column[rows] for each in model.predictors for key in each.keys for column in data[key].T]
    if any(len(np.unique(key[:1000])) > most for key in keys) or (which := classes(keys)[1]).max() >= most:
        return None
    groups, cells = [rows[which == each] for each in range(which.max() + 1)], [data[name] for name in model.covariates]
    return sorted(groups, key=lambda group: [(isinstance(cell[group[0]], str), cell[group[0]]) for cell in cells])


def tested_conditions(model: Any, data: LifeData) -> dict[str, Array] | None:
    """The different conditions in the data, if they are few."""
    groups = tested_rows(model, data, _MOST_TESTED)
    return {name: data[name][[group[0] for group in groups]] for name in model.covariates} if groups else None


def asked_or_tested(model: Any, data: LifeData, at: Any) -> Conditions:
    return conditions_of(model, tested_conditions(model, data) if at is None else at)
