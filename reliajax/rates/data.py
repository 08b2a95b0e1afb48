"""So many failures in so many unit-hours."""

from typing import Any, Self

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.errors import DataError
from reliajax.tables import arrays
from reliajax.tables.arrays import shown
from reliajax.tables.faults import Faults
from reliajax.tables.rows import Rows


class ExposureData(Rows):
    """Counts of failures, each with the time in service that brought it.

    Args:
        failures: how many there were, in each site, month or model.
        exposure: the total time in service of its units, such as unit-hours.

    Example:
        >>> data = rj.ExposureData([3, 5], [41_000, 62_000])
    """

    kind, usual_model = "failures and exposures", "ConstantRate"
    counted = "rows"
    unlisted = "of time"

    def __init__(self, failures: Any, exposure: Any) -> None:
        self.columns = {}
        if arrays.is_traced(failures, exposure):
            self.fields = {"events": failures, "time": exposure}
            return
        arrays.check_aligned(failures=failures, exposure=exposure)
        failures, exposure = (each if np.ndim(each) else [each] for each in (failures, exposure))
        faults = arrays.faults_for(arrays.as_array("exposure", exposure) if isinstance(exposure, list) else exposure)
        self.fields = checked_fields(failures, exposure, faults)
        faults.raise_first()

    @classmethod
    def of(cls, data: Rows) -> Self:
        """From lives or repairs. A system's rows become one."""
        if isinstance(data, cls):
            return data
        events, time = data.exposures()
        if (systems := data.unit_groups()) is None:
            rows = cls.from_fields({"events": events, "time": time, "count": data.count}, data.columns)
            rows.faults = data.faults
        else:
            codes, first, owner = np.unique(systems[0], return_index=True, return_inverse=True)
            count = systems[1][codes]
            each = [np.bincount(owner, data.count * part) / np.maximum(count, 1) for part in (events, time)]
            columns = {name: column[first] for name, column in data.columns.items()}
            columns |= {name: data.unit_names()[first] for name in ("system", data.roles.get("system", "system"))}
            rows = cls.from_fields({"events": each[0], "time": each[1], "count": count}, columns)
            if data.faults:
                data.faults.raise_first()
        rows.source = data.source
        return rows

    @property
    def events(self) -> Array:
        """The failures in each row."""
        return self.fields["events"]

    @property
    def exposure(self) -> Array:
        return self.fields["time"]

    time = exposure

    def failures(self) -> float:
        return float(self.count @ self.events)

    def exposures(self) -> tuple[Array, Array]:
        return self.events, self.exposure

    def row_totals(self) -> dict[str, Array]:
        return {"failures": self.count * self.events}

    def sizes(self) -> dict[str, int]:
        return {"failures": int(self.failures())}

    def unit_values(self) -> Array:
        return np.repeat(self.events, self.count.astype(int))

    def frame_columns(self) -> dict[str, Array]:
        return {"failures": (self.count * self.events).astype(np.int64), "exposure": self.count * self.exposure}

    def describe(self) -> str:
        total = f"{self.count @ self.exposure:,.9g}"
        return f"{counted(len(self), 'row')}: {counted(self.failures(), 'failure')} in an exposure of {total}"

    def outline(self) -> str:
        return self.describe()


def checked_fields(failures: Any, exposure: Any, faults: Faults) -> dict[str, Array]:
    time = arrays.numbers("exposure", exposure, faults)
    if time.ndim != 1 or not len(time):
        raise DataError("Give a list of exposures, with at least one. For many data sets, use a frame and by=.")
    events = arrays.numbers("failures", failures, faults, time.shape)
    faults.check(
        ~((events >= 0) & (events < np.inf) & (events == np.floor(events))),
        lambda row: f"failures is {shown(events[row])}. Give a whole number, with 0 for none.",
    )
    faults.check(
        ~((time >= 0) & (time < np.inf)),
        lambda row: f"exposure is {shown(time[row])}. Give the units' total time in service, or remove the row.",
    )
    faults.check(
        (time == 0) & (events > 0),
        lambda row: f"exposure is 0, with {shown(events[row])} failed. Give the time in service that brought them.",
    )
    return {"events": events, "time": time}
