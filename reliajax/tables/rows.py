"""The base of every kind of data: columns of one length, in which a row stands for `count` units.

Such data are a JAX pytree, so a model takes them under `jit` and `vmap`. A row with count 0 adds
nothing to a likelihood, which is how data are padded to a size that is already compiled.
"""

import copy
import dataclasses
import html
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.names import Listed, public
from .arrays import faults_for, is_traced
from .faults import Faults
from .source import LotSource, Source

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMED = 1000


def is_numeric(column: Any) -> bool:
    return getattr(getattr(column, "dtype", None), "kind", "f") in "fiub"


class Rows(Listed):
    """Columns that a model reads, and in `columns` any others that came with them.

    A kind of data sets `kind` and `usual_model`, and writes `failures`, `describe` and `frame_columns`.
    """

    kind: ClassVar[str]  # in words, such as "life data"
    usual_model: ClassVar[str]  # the public name of the model that the command line fits unasked
    counted: ClassVar[str] = "units"  # what `units` counts
    saved: ClassVar[tuple[str, ...]] = ("source",)  # what a saved fit keeps, besides the fields and the columns
    unlisted = (
        "kind usual_model saved fields faults source from_fields row_shape field mapped take part with_fields bare "
        "one_row lean units failures row_totals sizes unit_groups unit_values has_plateau describe frame_columns "
        "at_age_zero zero_cure zero_rows name_rows_at_zero past_age_zero usual_rivals counted roles time_unit "
        "time_label last_day add_note outline sparseness exposures unit_names"
    )

    fields: dict[str, Array]  # a field that holds only its default is absent, and costs nothing
    columns: dict[str, Array]
    faults: Faults | None = None  # bad rows of a fleet, which spoil their own groups only
    zero_cure: ClassVar[str] = ""  # what to say of an event at age 0, with a place for the model's name
    zero_rows: Mapping[int, str] = {}  # how the user knows the first of those rows
    source: Source | str | None = None  # how the data were read, or a line on how they were made

    def __init_subclass__(cls) -> None:
        jax.tree_util.register_pytree_node(cls, cls._flatten, lambda _, parts: cls.from_fields(*parts))

    @classmethod
    def from_fields(cls, fields: dict[str, Array], columns: Mapping[str, Array] | None = None) -> Self:
        """Data from fields that are known to be clean."""
        rows = object.__new__(cls)
        rows.fields, rows.columns = fields, dict(columns or {})
        return rows

    def _flatten(self) -> tuple[tuple[Any, ...], None]:
        return (self.fields, {name: column for name, column in self.columns.items() if is_numeric(column)}), None

    @property
    def row_shape(self) -> tuple[int, ...]:
        return next(iter(self.fields.values())).shape

    @property
    def roles(self) -> Mapping[str, str]:
        """The column that each role was read from."""
        return self.source.roles if isinstance(self.source, Source) else {}

    @property
    def time_unit(self) -> str | None:
        return self.source.unit if isinstance(self.source, Source) else None

    @property
    def time_label(self) -> str:
        return self.source.label if isinstance(self.source, Source) else "Time"

    @property
    def last_day(self) -> str | None:
        """For shipments and returns, a day in the last period."""
        return self.source.last_day if isinstance(self.source, LotSource) else None

    def add_note(self, note: str) -> None:
        if isinstance(self.source, Source):
            self.source = dataclasses.replace(self.source, notes=(*self.source.notes, note))

    def field(self, name: str, default: float) -> Array:
        return self.fields[name] if name in self.fields else np.full(self.row_shape, default)

    @property
    def count(self) -> Array:
        """How many units each row stands for."""
        return self.field("count", 1.0)

    def __len__(self) -> int:
        return self.row_shape[0]

    def __getitem__(self, name: str) -> Array:
        if name not in self.columns:
            others = ", ".join(map(repr, self.columns)) or "none"
            raise KeyError(f"These data have no column {name!r}. Their other columns: {others}.")
        return self.columns[name]

    def mapped(self, change: Callable[[Array], Array]) -> Self:
        return self.from_fields(
            {name: change(field) for name, field in self.fields.items()},
            {name: change(column) for name, column in self.columns.items()},
        )

    def take(self, index: Any) -> Self:
        return self.mapped(lambda column: column[index])

    def part(self, rows: Array) -> Self:
        """Some rows as data of their own, as a group of a fleet has them."""
        part = self.take(rows).lean()
        part.source = self.source
        return part

    def with_fields(self, **fields: Array) -> Self:
        return self.from_fields(self.fields | fields, self.columns)

    def bare(self) -> Self:
        """The same rows without the other columns, for a model that reads none."""
        return self.from_fields(self.fields)

    def one_row(self) -> Self:
        """A stand-in for data of every size, for a quantity that reads none of their values."""
        return self.take(slice(1))

    def lean(self) -> Self:
        """The same data without any field that says nothing, so that the simplest kernel serves them."""
        return self

    def usual_rivals(self) -> list[Any]:
        """The models that `rj.rank_models` tries unasked. Of two that tie, the earlier wins."""
        return [public(self.usual_model)()]

    def units(self) -> float:
        """The sample size, as BIC counts it."""
        return float(self.count.sum())

    def failures(self) -> float:
        """How many events were seen. Where they are few, intervals are calibrated."""
        raise NotImplementedError

    def row_totals(self) -> dict[str, Array]:
        """What each row adds to the counts that are shown for a group."""
        return {"units": self.count, "failures": self.count * self.fields["failed"]}

    def sparseness(self) -> tuple[Array, Array] | None:
        """Along the last axis: the events, and whether watching ended at the last of them. None if it has no events."""
        return None

    def sizes(self) -> dict[str, int]:
        """The counts that the JSON of a fit gives."""
        return {"units": int(self.units()), "failures": int(self.failures())}

    def unit_groups(self) -> tuple[Array, Array] | None:
        """Where rows are not independent units: each row's group from 0, and how many units each group stands for."""
        return None

    def unit_names(self) -> Array:
        """Where it has `unit_groups`, the name of each row's."""
        raise NotImplementedError

    def exposures(self) -> tuple[Array, Array]:
        """For one unit of each row: its failures, and its time in service."""
        raise DataError(f"A failure rate needs lives, repairs, or failures and exposures. These are {self.kind}.")

    def unit_values(self) -> Array:
        """One number for each unit, such as its recorded age, by which simulated data are held against these."""
        raise NotImplementedError

    def has_plateau(self) -> bool:
        """Whether a likelihood of such data levels off near its top, where a profile may find a second ridge."""
        return False

    def at_age_zero(self) -> Array | None:
        """Which rows are events at age 0, which only some models can take. None if it is plain that there are none."""
        return None

    def name_rows_at_zero(self, faults: Faults) -> None:
        if (zero := self.at_age_zero()) is not None and not is_traced(zero):
            self.zero_rows = {row: faults.name_row(row) for row in np.flatnonzero(zero)[:_MOST_NAMED].tolist()}

    def past_age_zero(self, model: str, *, fleet: bool = False) -> Self:
        """The data, for a model that cannot take an event at age 0. Such a row is raised or, for a fleet, recorded."""
        if (zero := self.at_age_zero()) is None:
            return self
        if is_traced(zero):
            # Traced values cannot raise, so the age becomes NaN, which the fit reports as its status.
            return self.with_fields(time=jax.numpy.where(zero, np.nan, self.fields["time"]))
        if not zero.any():
            return self
        before, names, cure = self.faults or faults_for(zero), self.zero_rows, self.zero_cure.format(model)
        faults = Faults(lambda row: names.get(row) or before.name_row(row))
        faults.check(np.asarray(zero), lambda row: cure)
        if not fleet:
            faults.raise_first()
        faults.found[:0] = before.found
        data = copy.copy(self)
        data.faults = faults
        return data

    def describe(self) -> str:
        """The counts in a line."""
        raise NotImplementedError

    def outline(self) -> str:
        """The counts and the greatest age, by which two readings of one table can be told apart."""
        ages = np.concatenate([self.fields[name] for name in ("time", "upper", "usage") if name in self.fields])
        return f"{self.describe().replace(';', ',')}, up to age {ages[np.isfinite(ages)].max(initial=0):,.9g}"

    def frame_columns(self) -> dict[str, Array]:
        """The fields, under names that the reader knows."""
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """The data as a pandas frame that `rj.read` reads back."""
        import pandas as pd

        if len(self.row_shape) != 1:
            raise DataError("These are many data sets. Only one at a time makes a frame.")
        columns = self.frame_columns()
        return pd.DataFrame(columns | {name: v for name, v in self.columns.items() if name not in columns})

    def __repr__(self) -> str:
        name = type(self).__name__
        if not all(isinstance(field, np.ndarray) for field in self.fields.values()):
            return f"{name}(traced)"
        if len(self.row_shape) == 2:
            return f"{name}: {self.row_shape[0]:,} data sets of {self.row_shape[1]:,} rows"
        return f"{name}: {self.describe()}" + (f"\n{self.source}" if self.source else "")

    def _repr_html_(self) -> str:
        caption = f"<p>{html.escape(repr(self)).replace(chr(10), '<br>')}</p>"
        return caption + (self.to_frame().to_html(max_rows=10) if len(self.row_shape) == 1 else "")
