"""Follow-up data: each row is `count` claims, replies, or owners who stayed silent."""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables import arrays
from reliajax.tables.arrays import shown
from reliajax.tables.faults import Faults
from reliajax.tables.rows import Rows

_STATUS_CURE = "Use 1 or True for a claim, and 0 or False for a unit that saw out its warranty."


class FollowUpData(Rows):
    """The mileage at each warranty claim, and what the other owners said when they were asked.

    Args:
        usage: the mileage (or hours, or cycles) at the claim, or at the end of the warranty.
            NaN means that the owner did not reply, or was not asked.
        failed: 1 or True for a claim.
        count: how many units the row stands for.

    Each is an array, a list or a Series. With 2-D arrays each row is one data set, for `fit_many`.

    Example:
        >>> data = rj.FollowUpData([12_000, 31_000, float("nan")], [1, 0, 0], count=[1, 1, 40])

    Notes:
        `rj.read` takes a table as follow-ups if its only measure of life is a mileage with gaps, or is called `usage`.
        A full column of miles is life data. A gap so rare that it may be a slip draws a warning. Name the column with
        `usage=` to settle it, or give the file straight to `rj.fit`.

        A silent owner's cell may be empty, `n/a`, `unknown` or `no reply`. The status may be as in life data, a column
        called `claim`, or the words `claim`, `reply` and `no reply`. A `replied` column is checked against the
        mileages.
    """

    kind, usual_model = "follow-ups", "FollowUp"
    unlisted = "miles tally"

    def __init__(self, usage: Any, failed: Any, count: Any = None) -> None:
        self.columns = {}
        if arrays.is_traced(usage, failed, count):
            self.fields = _traced_fields(usage, failed, count)
            return
        arrays.check_aligned(usage=usage, failed=failed, count=count)
        faults = arrays.faults_for(arrays.as_array("usage", usage) if isinstance(usage, list) else usage)
        self.fields = checked_fields(usage, failed, count, faults)
        if len(self.row_shape) == 1:
            faults.raise_first()
        elif faults:
            self.faults = faults

    @property
    def usage(self) -> Array:
        """The mileage, or NaN where it is not known."""
        return self.miles.__array_namespace__().where(self.silent, np.nan, self.miles)

    @property
    def miles(self) -> Array:
        """The mileage with 0 for silence, so that no NaN gets near a gradient."""
        return self.fields["usage"]

    @property
    def failed(self) -> Array:
        """Whether the row is a claim."""
        return self.fields["failed"]

    @property
    def silent(self) -> Array:
        """Whether there is neither a claim nor a reply."""
        return self.miles == 0

    @property
    def replied(self) -> Array:
        """Whether there is no claim, and the mileage at the end of the warranty is known."""
        return ~self.failed & ~self.silent

    def tally(self) -> tuple[Array, Array, Array]:
        """The numbers of claims, replies and silent owners."""
        count = self.count
        return (self.failed * count).sum(), (self.replied * count).sum(), (self.silent * count).sum()

    def failures(self) -> float:
        return float(self.tally()[0])

    def unit_values(self) -> Array:
        return np.sort(np.repeat(self.miles, self.count.astype(int)))

    def frame_columns(self) -> dict[str, Array]:
        return {"usage": self.usage, "failed": self.failed.astype(int), "count": self.count.astype(np.int64)}

    def describe(self) -> str:
        claims, replies, silent = self.tally()
        return (
            f"{self.units():,.0f} unit{'s' * (self.units() != 1)}: {claims:,.0f} claimed, "
            f"{replies:,.0f} replied, {silent:,.0f} silent"
        )


def checked_fields(usage: Any, failed: Any, count: Any, faults: Faults, name: str = "usage") -> dict[str, Array]:
    """Check mileages and statuses, recording bad rows in `faults`."""
    miles = arrays.numbers(name, usage, faults)
    if miles.ndim not in (1, 2):
        raise DataError(f"{name} has {miles.ndim} dimensions. Give a list of mileages, or one row a data set.")
    if miles.size == 0:
        raise DataError("The data have no rows. Give at least one unit.")
    claimed = arrays.flags("failed", failed, faults, miles.shape, _STATUS_CURE)
    unknown = np.isnan(miles)
    faults.check(
        unknown & claimed,
        lambda row: f"{name} is missing for a failure. Give its value at the failure; only a survivor's may be empty.",
    )
    faults.check(
        (miles <= 0) | (miles == np.inf),
        lambda row: (
            f"{name} is {shown(miles.flat[row])}, but it must be positive and finite. "
            + ("Correct it, or count the unit apart." if claimed.flat[row] else "If it is not known, leave it empty.")
        ),
    )
    fields = {"usage": np.where(unknown, 0.0, miles), "failed": claimed}
    return fields if count is None else fields | {"count": arrays.counts(count, faults, miles.shape)}


def _traced_fields(usage: Any, failed: Any, count: Any) -> dict[str, Array]:
    """Traced values cannot raise, so a bad row's mileage becomes NaN, which the fit reports as its status."""
    import jax.numpy as jnp

    miles = jnp.asarray(usage, dtype=float)
    status = jnp.broadcast_to(jnp.asarray(failed, dtype=float), miles.shape)
    silent = jnp.isnan(miles) & (status == 0)
    good = silent | (((status == 0) | (status == 1)) & (miles > 0) & (miles < jnp.inf))
    fields = {"failed": status == 1}
    if count is not None:
        fields["count"] = jnp.broadcast_to(jnp.asarray(count, dtype=float), miles.shape)
        good &= fields["count"] >= 0
    return {"usage": jnp.where(good, jnp.where(silent, 0.0, miles), jnp.nan)} | fields
