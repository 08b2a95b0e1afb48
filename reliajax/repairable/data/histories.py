"""What the rows of repair data say: of each row, and of each system."""

import functools
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from reliajax.arrays import Array, namespace
from reliajax.tables.arrays import is_traced
from reliajax.tables.rows import Rows
from . import records


class Systems(NamedTuple):
    """A value for each system, by its code."""

    entry: Array
    end: Array
    count: Array  # more than 1 where one row stands for many systems that never failed
    repairs: Array
    at_failure: Array  # whether watching stopped because of a repair


class Histories(Rows):
    """Each row is a repair at a known age, or a stretch watched. `rj.RecurrentData` adds the ways to make them."""

    kind, usual_model, saved = "repairs", "PowerLaw", ("source", "labels")
    unlisted = "labels grouped systems"
    zero_cure = (
        "there is a repair at age 0, where {} has no likelihood. Give the age at which it was found, or count it "
        "apart. The mean cumulative function and rj.LogLinear can take it."
    )
    labels: Array = None  # the systems' names, by the codes in the field "system"

    @property
    def row_shape(self) -> tuple[int, ...]:
        return self.time.shape

    @property
    def system(self) -> Array:
        """Each row's system. Inside a model it is a number from 0, in order of first appearance."""
        return self.fields["system"] if self.labels is None else self.labels[self.fields["system"]]

    @property
    def time(self) -> Array:
        """The age at the repair, at the end of observation, or at the end of the interval."""
        return self.fields["time"]

    @property
    def entry(self) -> Array:
        """The age at which watching began, or at which the interval did."""
        return self.field("entry", 0.0)

    @property
    def event(self) -> Array:
        """Whether the row is a repair at a known age. Any other is a stretch watched, from entry to time."""
        return np.zeros(self.row_shape, dtype=bool) if self.grouped else self.fields["event"]

    @property
    def repairs(self) -> Array:
        """How many repairs each row holds, at its age or in its interval."""
        return self.count * self.fields["repairs" if self.grouped else "event"]

    @property
    def grouped(self) -> bool:
        return "repairs" in self.fields

    def mapped(self, change: Callable[[Array], Array]) -> Self:
        rows = super().mapped(change)
        rows.labels = self.labels
        return rows

    def with_fields(self, **fields: Array) -> Self:
        rows = super().with_fields(**fields)
        rows.labels = self.labels
        return rows

    def bare(self) -> Self:
        """The likelihood is a sum over rows, whichever systems they belong to."""
        return self.from_fields({name: field for name, field in self.fields.items() if name != "system"})

    @functools.cached_property
    def systems(self) -> Systems:
        codes, repairs = self.fields["system"], self.repairs
        size = len(self.labels) if self.labels is not None else codes.max() + 1
        watched = np.flatnonzero(~self.event & (self.count > 0))
        end = records.highest(codes[watched], self.time[watched], size)
        entry = np.minimum(-records.highest(codes[watched], -self.entry[watched], size, -np.inf), end)
        last = records.highest(codes, np.where(self.event & (repairs > 0), self.time, 0.0), size)
        count = records.highest(codes[watched], self.count[watched], size)
        return Systems(entry, end, count, np.bincount(codes, repairs, size), (last == end) & (last > 0))

    def at_age_zero(self) -> Array | None:
        if self.grouped or (not is_traced(self.time) and self.time.min() > 0):
            return None
        return self.event & (self.time == 0) & (self.count > 0)

    def failures(self) -> float:
        return float(self.repairs.sum())

    def units(self) -> float:
        # One system can hold any amount of information, so BIC counts repairs.
        return max(self.failures(), 1.0)

    def row_totals(self) -> dict[str, Array]:
        return {"failures": self.repairs}

    def sparseness(self) -> tuple[Array, Array]:
        xp = namespace(self.time)
        ages = xp.where(self.count > 0, self.time, 0.0)
        is_last = xp.where(self.repairs > 0, ages, 0.0).max(axis=-1) == ages.max(axis=-1)
        return self.repairs.sum(axis=-1), is_last & (not self.grouped)

    def sizes(self) -> dict[str, int]:
        return {"systems": int(self.systems.count.sum()), "failures": int(self.failures())}

    def unit_groups(self) -> tuple[Array, Array]:
        # A system's repairs and the stretch for which it was watched make a likelihood only together.
        return self.fields["system"].astype(int), self.systems.count

    def unit_names(self) -> Array:
        return self.system

    def exposures(self) -> tuple[Array, Array]:
        return 1.0 * self.fields["repairs" if self.grouped else "event"], (self.time - self.entry) * ~self.event

    def unit_values(self) -> Array:
        return self.repairs if self.grouped else np.repeat(self.systems.repairs, self.systems.count.astype(int))

    def frame_columns(self) -> dict[str, Array]:
        columns = {"system": self.system}
        if self.grouped:
            columns |= {"lower": self.entry, "upper": self.time, "repairs": self.repairs.astype(np.int64)}
        else:
            columns |= {"time": self.time, "event": self.event.astype(int), "count": self.count.astype(np.int64)}
            columns |= {"entry": self.entry} if "entry" in self.fields else {}
        return columns

    def describe(self) -> str:
        systems, repairs = self.systems, self.failures()
        total = systems.count.sum()
        text = f"{total:,.0f} system{'s' * int(total != 1)}: {repairs:,.0f} repair{'s' * (repairs != 1)}"
        if self.grouped:
            text += f", counted in {len(self):,} interval{'s' * (len(self) != 1)}"
        for rows, what in (
            (systems.repairs == 0, "never failed"),
            (systems.at_failure, "ended at a failure"),
            (systems.entry > 0, "started late"),
        ):
            text += f"; {systems.count[rows].sum():,.0f} {what}" if systems.count[rows].any() else ""
        return text

    def __repr__(self) -> str:
        return super().__repr__() if "system" in self.fields else "RecurrentData(inside a model)"
