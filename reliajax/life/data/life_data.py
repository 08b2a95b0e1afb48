"""Life data: each row says that `count` lives ended in (lower, upper], having begun to be watched at entry."""

from typing import Any, Self

import numpy as np

from reliajax.arrays import Array, namespace
from reliajax.cautions import counted
from reliajax.errors import DataError
from reliajax.names import public
from reliajax.tables import arrays
from reliajax.tables.arrays import shown
from reliajax.tables.faults import Faults
from reliajax.tables.rows import Rows

RIVAL_FAMILIES = ("Weibull", "LogNormal", "LogLogistic", "Gamma", "Exponential", "Chen")
_STATUS_CURE = "Use 1 or True for a failure, and 0 or False for a unit still running."


class LifeData(Rows):
    """Times to failure, and the ages of the units still running.

    Args:
        time: the age at failure, or the age reached so far.
        failed: 1 or True for a failure. By default every unit failed.
        count: how many units the row stands for.
        entry: the age at which watching began (left truncation).
        limit: the age by which a unit had to fail to be recorded at all (right truncation).

    Each is an array, a list or a Series. With 2-D arrays each row is one data set, for `fit_many`.

    Example:
        >>> data = rj.LifeData([310, 470, 500], [1, 1, 0], count=[1, 1, 18])
    """

    kind, usual_model = "life data", "Life"
    unlisted = "running continued"
    zero_cure = (
        "time is 0 for a failure, and {} needs a positive life. If it failed before the first check, give the interval "
        "from 0 to that check; if it was dead on arrival, count it apart. Kaplan-Meier and the exponential can take it."
    )

    def __init__(self, time: Any, failed: Any = None, count: Any = None, entry: Any = None, limit: Any = None) -> None:
        self.columns = {}
        if arrays.is_traced(time, failed, count, entry, limit):
            self.fields = _traced_fields(time, None, failed, count, entry, limit)
            return
        arrays.check_aligned(time=time, failed=failed, count=count, entry=entry, limit=limit)
        faults = arrays.faults_for(arrays.as_array("time", time) if isinstance(time, list) else time)
        self.fields = fields_from_times(time, failed, count, entry, limit, faults)
        self._settle(faults)

    @classmethod
    def from_intervals(cls, lower: Any, upper: Any, count: Any = None, entry: Any = None, limit: Any = None) -> Self:
        """Lives known to end in (lower, upper].

        A lower end of 0 or NaN means that the unit had failed when first inspected, an upper end of
        infinity or NaN that it is still running, and equal ends an exact time.
        """
        if arrays.is_traced(lower, upper, count, entry, limit):
            return cls.from_fields(_traced_fields(lower, upper, None, count, entry, limit))
        arrays.check_aligned(lower=lower, upper=upper, count=count, entry=entry, limit=limit)
        faults = arrays.faults_for(arrays.as_array("lower", lower) if isinstance(lower, list) else lower)
        data = cls.from_fields(fields_from_intervals(lower, upper, count, entry, limit, faults))
        data._settle(faults)
        return data

    def _settle(self, faults: Faults) -> None:
        self.name_rows_at_zero(faults)
        if len(self.row_shape) == 1:
            faults.raise_first()
        elif faults:
            self.faults = faults
            # Under vmap the record of faults is lost, and the NaN is what marks the set as bad.
            self.fields["time"] = self.time.copy()
            self.time.flat[faults.rows()] = np.nan

    @property
    def time(self) -> Array:
        """The last age at which the unit was known to work: its failure time, where that is exact."""
        return self.fields["time"]

    lower = time

    @property
    def failed(self) -> Array:
        """Whether the unit has failed, at a known time or within an interval."""
        return self.fields["failed"]

    @property
    def upper(self) -> Array:
        """The age by which the unit had failed; infinity if it is still running."""
        if "upper" in self.fields:
            return self.fields["upper"]
        return self.time.__array_namespace__().where(self.failed, self.time, np.inf)

    @property
    def entry(self) -> Array:
        """The age at which watching began; 0 for a unit watched from new."""
        return self.field("entry", 0.0)

    @property
    def limit(self) -> Array:
        """The age by which a unit had to fail to be recorded; infinity if there was none."""
        return self.field("limit", np.inf)

    @property
    def continued(self) -> Array:
        """Whether the unit goes on in a later row, after a gap in watching or a change in some column."""
        return self.field("continued", False)

    @property
    def running(self) -> Array:
        """Whether the row holds units that are still in service. Padding holds none."""
        return ~self.failed & ~self.continued & (self.count > 0)

    def units(self) -> float:
        return float(self.row_totals()["units"].sum())

    def row_totals(self) -> dict[str, Array]:
        totals = super().row_totals()
        return totals | {"units": self.count * ~self.continued} if "continued" in self.fields else totals

    def sparseness(self) -> tuple[Array, Array]:
        xp = namespace(self.time)
        events, ages = self.count * self.failed, xp.where(self.count > 0, self.time, 0.0)
        is_timed = xp.where(events > 0, self.upper == self.time, True).all(axis=-1)
        return events.sum(axis=-1), is_timed & (xp.where(events > 0, ages, 0.0).max(axis=-1) == ages.max(axis=-1))

    def one_row(self) -> Self:
        row = super().one_row()
        return self.from_fields({name: row.fields[name] for name in ("time", "failed")}, row.columns)

    def lean(self) -> Self:
        return self.from_fields(without_defaults(dict(self.fields)), self.columns)

    def usual_rivals(self) -> list[Any]:
        return [public(model)(public(family)) for model in ("Life", "Trunsored") for family in RIVAL_FAMILIES]

    def failures(self) -> float:
        return float(self.count[self.failed].sum())

    def at_age_zero(self) -> Array | None:
        age: Array = self.fields.get("upper", self.time)
        if not arrays.is_traced(age) and age.min(initial=1.0) > 0:
            return None
        return self.failed & (age == 0) & (self.count > 0)

    def has_plateau(self) -> bool:
        # Right-truncated failures cannot tell a large scale from a larger one.
        return "limit" in self.fields

    def exposures(self) -> tuple[Array, Array]:
        if "limit" in self.fields:
            raise DataError("Right-truncated data leave out the units that did not fail, so they give no rate.")
        return 1.0 * self.failed, np.where(self.failed, (self.time + self.upper) / 2, self.time) - self.entry

    def unit_values(self) -> Array:
        return np.sort(np.repeat(np.where(self.failed, self.upper, self.time), self.count.astype(int)))

    def frame_columns(self) -> dict[str, Array]:
        if "upper" in self.fields:
            columns = {"lower": self.lower, "upper": self.upper}
        else:
            columns = {"time": self.time, "failed": self.failed.astype(int)}
        columns["count"] = self.count.astype(np.int64)
        return columns | {name: self.fields[name] for name in ("entry", "limit", "continued") if name in self.fields}

    def describe(self) -> str:
        units, failures = self.units(), self.failures()
        text = f"{counted(units, 'unit')}: {failures:,.0f} failed"
        if "upper" in self.fields:
            text += f" ({self.count[self.failed & (self.upper > self.lower)].sum():,.0f} between inspections)"
        text += f", {units - failures:,.0f} still running"
        if "continued" in self.fields:
            text += f"; in {len(self):,} rows of start and stop"
        # Each continued row accounts for one later row that begins after age 0.
        if "entry" in self.fields and (late := self.count[self.entry > 0].sum() - self.count[self.continued].sum()) > 0:
            text += f"; {late:,.0f} entered late"
        if "limit" in self.fields:
            text += f"; {self.count[self.limit < np.inf].sum():,.0f} right truncated"
        return text


def fields_from_times(time: Any, failed: Any, count: Any, entry: Any, limit: Any, faults: Faults) -> dict[str, Array]:
    """Check times and statuses, recording bad rows in `faults`."""
    time = _first_column("time", time, faults)
    failed = arrays.flags("failed", True if failed is None else failed, faults, time.shape, _STATUS_CURE)
    if not (time.min() >= 0 and time.max() < np.inf):
        _check_ages("time", time, faults)
    return _completed({"time": time, "failed": failed}, count, entry, limit, faults)


def fields_from_intervals(
    lower: Any, upper: Any, count: Any, entry: Any, limit: Any, faults: Faults
) -> dict[str, Array]:
    """Check the ends of intervals, recording bad rows in `faults`."""
    lower = _first_column("lower", lower, faults)
    upper = arrays.numbers("upper", upper, faults, lower.shape)
    faults.check(
        np.isnan(lower) & np.isnan(upper),
        lambda row: "lower and upper are both missing. Give at least one, or remove the row.",
    )
    lower, upper = np.where(np.isnan(lower), 0.0, lower), np.where(np.isnan(upper), np.inf, upper)
    _check_ages("lower", lower, faults)
    faults.check(
        upper < lower,
        lambda row: (
            f"upper is {shown(upper.flat[row])}, below lower, which is {shown(lower.flat[row])}. "
            "Swap them, or leave upper empty for a unit still running."
        ),
    )
    return _completed({"time": lower, "failed": upper < np.inf, "upper": upper}, count, entry, limit, faults)


def _first_column(name: str, values: Any, faults: Faults) -> Array:
    column = arrays.numbers(name, values, faults)
    if column.ndim not in (1, 2):
        raise DataError(f"{name} has {column.ndim} dimensions. Give a list of ages, or one row a data set.")
    if column.size == 0:
        raise DataError("The data have no rows. Give at least one unit.")
    return column


def _check_ages(name: str, ages: Array, faults: Faults) -> None:
    faults.check(
        ages < 0,
        lambda row: f"{name} is {shown(ages.flat[row])}, but an age cannot be negative. Correct it, or remove the row.",
    )
    faults.check(
        np.isnan(ages) | (ages == np.inf),
        lambda row: (
            f"{name} is {shown(ages.flat[row])}. Give the age at failure, or the age reached by a unit still running."
        ),
    )


def _completed(fields: dict[str, Array], count: Any, entry: Any, limit: Any, faults: Faults) -> dict[str, Array]:
    shape = fields["time"].shape
    if count is not None:
        fields["count"] = arrays.counts(count, faults, shape)
    if entry is not None:
        _add_entry(fields, arrays.numbers("entry", entry, faults, shape), faults)
    if limit is not None:
        _add_limit(fields, arrays.numbers("limit", limit, faults, shape), faults)
    return without_defaults(fields)


def _add_entry(fields: dict[str, Array], entry: Array, faults: Faults) -> None:
    entry = np.nan_to_num(entry, nan=0.0, posinf=np.inf, neginf=-np.inf)
    _check_ages("entry", entry, faults)
    time: Array = fields["time"]
    if "upper" in fields:
        # A unit found failed at its first inspection was still working when it entered.
        upper = fields["upper"]
        first_check = fields["failed"] & (time == 0)
        fields["time"] = np.where(first_check & (entry < upper), entry, time)
        time = np.where(first_check, upper, time)
    faults.check(
        entry > fields["time"],
        lambda row: (
            f"entry is {shown(entry.flat[row])}, but the unit was last seen at {shown(time.flat[row])}. "
            "Both are ages since new, and entry, when watching began, must come first."
        ),
    )
    fields["entry"] = entry


def _add_limit(fields: dict[str, Array], limit: Array, faults: Faults) -> None:
    limit = np.where(np.isnan(limit), np.inf, limit)
    time, failed = fields["time"], fields["failed"]
    last: Array = np.where(failed, fields.get("upper", time), time)
    faults.check(
        (limit < last) | (~failed & (limit == time)) | (limit <= fields.get("entry", 0.0)),
        lambda row: (
            f"limit is {shown(limit.flat[row])}, but the row runs to {shown(last.flat[row])}. A unit is recorded "
            "only if it fails after entry and by its limit: raise the limit, or leave it empty."
        ),
    )
    fields["limit"] = limit


def without_defaults(fields: dict[str, Array]) -> dict[str, Array]:
    if "upper" in fields and not (fields["failed"] & (fields["upper"] > fields["time"])).any():
        del fields["upper"]
    for name in ("entry", "continued"):
        if name in fields and not fields[name].any():
            del fields[name]
    if "limit" in fields and not (fields["limit"] < np.inf).any():
        del fields["limit"]
    return fields


def _traced_fields(time: Any, upper: Any, failed: Any, count: Any, entry: Any, limit: Any) -> dict[str, Array]:
    """Traced values cannot raise, so a bad row's time becomes NaN, which the fit reports as its status."""
    import jax.numpy as jnp

    time = jnp.asarray(time, dtype=float)

    def column(values: Any, missing: float) -> Array:
        values = jnp.broadcast_to(jnp.asarray(values, dtype=float), time.shape)
        return jnp.where(jnp.isnan(values), missing, values)

    fields = {} if entry is None else {"entry": column(entry, 0.0)}
    start = fields.get("entry", 0.0)
    if upper is None:
        status = column(1 if failed is None else failed, -1.0)
        failed, end = status == 1, time
        good = failed | (status == 0)
    else:
        end = fields["upper"] = column(upper, jnp.inf)
        failed, time = end < jnp.inf, column(time, 0.0)
        time = jnp.where(failed & (time == 0), start, time)
        good = end >= time
    good &= (start >= 0) & (time >= start) & (time < jnp.inf)
    if count is not None:
        fields["count"] = column(count, -1.0)
        good &= fields["count"] >= 0
    if limit is not None:
        fields["limit"] = column(limit, jnp.inf)
        good &= fields["limit"] >= jnp.where(failed, end, time)
    return {"time": jnp.where(good, time, jnp.nan), "failed": failed} | fields
