"""The repair histories of systems that go back into service after each failure."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from reliajax.cautions import Caution, warn
from reliajax.errors import DataError
from reliajax.names import public
from reliajax.tables import arrays
from reliajax.tables.faults import Faults
from . import records
from .histories import Histories

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_EVENT_CURE = "Use 1 or True for a repair, and 0 or False for the end of observation."


class RecurrentData(Histories):
    """The ages at which systems were repaired, and the age to which each was watched.

    Args:
        system: the name of each row's system, or None if there is only one.
        time: the system's age since new.
        event: 1 for a repair, 0 for the end of observation. A system whose end is at its last
            repair, or that has no end row, was watched until that failure.
        count: how many repairs were made at that age. On the end row of a system with no repairs,
            how many such systems there are.
        entry: the age at which watching began, as a value a row or a dict by system.

    Example:
        >>> data = rj.RecurrentData(["a", "a", "a", "b"], [120, 410, 500, 450], [1, 1, 0, 0])

    Notes:
        `rj.read` takes these layouts as repairs:

        - System, time, event: The event is 1 and 0, or words such as repair and end, or the end is written `500+`.
          Name columns with `system=`, `time=`, `event=`, `count=` and `entry=`.
        - Time, Retirement, Frequency, System: Minitab's: 1 is a failure and 0 the retirement. In a column called
          Retired, 1 is the end.
        - System, event, time with S, F and E: the start of observation, a failure and the end.
        - System, time, repairs: With one row a system, the repairs up to that age. With several, those at that age,
          and a last row with 0 is the end.
        - Lower, upper, count: Repairs per interval. `rj.read` needs `kind="repairs"` unless the count is called
          repairs.
        - Times between repairs: `gaps=True`, unless the header says so or a column called order shows it.
        - Dates: `kind="repairs"`, with `start=` for the date new, `end=` for the repair, and `as_of=` for the end of
          observation.
        - A log of assets and dates: `start="2021-01-01", as_of="2022-06-30"`: the dates on which all were new, and on
          which the log ends. An asset with no row is not counted.
        - Time, failures: `kind="repairs"`: the number of repairs at each age.
    """

    counted = "repairs"

    def __init__(self, system: Any, time: Any, event: Any, count: Any = None, *, entry: Any = None) -> None:
        self.columns = {}
        if arrays.is_traced(system, event, count):
            raise DataError("Only time and entry can be traced. Make the data outside jit, and pass them in.")
        if arrays.is_traced(time, entry):
            faults = Faults()
            event = arrays.flags("event", event, faults, np.shape(time), _EVENT_CURE)
            self._settle(records.traced(system, time, event, count, entry, faults), faults)
            return
        arrays.check_aligned(system=system, time=time, event=event, count=count, entry=entry)
        faults = arrays.faults_for(arrays.as_array("time", time) if isinstance(time, list) else time)
        time = records.ages("time", time, faults)
        event = arrays.flags("event", event, faults, time.shape, _EVENT_CURE)
        codes, labels = records.system_codes(system, len(time), faults)
        if isinstance(entry, Mapping):
            if unknown := set(entry) - set(labels.tolist()):
                raise DataError(f"entry names the system {unknown.pop()!r}, which has no rows. Check its name.")
            entry = np.array([entry.get(label, 0.0) for label in labels.tolist()])[codes]
        self._settle(records.from_events(codes, labels, time, event, count, entry, faults), faults)

    @classmethod
    def from_intervals(cls, lower: Any, upper: Any, count: Any, *, system: Any = None) -> Self:
        """`count` repairs were made between the ages lower and upper. Ages in no interval were not watched."""
        arrays.check_aligned(lower=lower, upper=upper, count=count, system=system)
        faults = arrays.faults_for(arrays.as_array("upper", upper) if isinstance(upper, list) else upper)
        upper = records.ages("upper", upper, faults)
        codes, labels = records.system_codes(system, len(upper), faults)
        data = cls.from_fields({})
        data._settle(records.from_intervals(codes, labels, lower, upper, count, faults), faults)
        return data

    def _settle(self, clean: records.Records, faults: Faults) -> None:
        faults.raise_first()
        self.fields, self.labels = clean.fields, clean.labels
        self.name_rows_at_zero(faults)
        if clean.doubt:
            warn(Caution("no_end", clean.doubt))

    def usual_rivals(self) -> list[Any]:
        rivals = [public("PowerLaw")(), public("LogLinear")()]
        if self.grouped or self.entry.any():
            return rivals
        return rivals + [public("ImperfectRepair")(kind=kind) for kind in (1, 2)]

    def mcf(
        self, *, level: float = 0.95, variance: str = "auto", cost: str | None = None, by: str | None = None
    ) -> "pd.DataFrame":
        """Nelson's mean cumulative function: the repairs per system by each age, with no model.

        Args:
            variance: "robust" (Lawless and Nadeau), which allows systems to differ, or "poisson".
                "auto" is robust, but no less than Poisson's where fewer than five systems are watched.
            cost: a column with the cost of each row's repairs, to add up in place of their number.
            by: a column that names each system's group, or each repair's kind. The frame then has a function for each,
                and `.difference(first, second)`.
        """
        from .mcf import amounts_of, mcf_frame

        if by is None:
            return mcf_frame(self, amounts_of(self, cost), level, variance)
        from .mcf_by import mcf_by

        return mcf_by(self, amounts_of(self, cost), by, level, variance)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A timeline: a line for each system while it was watched, with a mark at each repair."""
        from .timeline import timeline

        return timeline(self, ax)
