"""A growth test in phases, each with a power law of its own."""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtrc

from reliajax import plotting
from reliajax.arrays import Array, float64
from reliajax.cautions import gathering, unasked
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.request import Request
from reliajax.plotting import Axes
from reliajax.repairable.data.recurrent_data import RecurrentData
from reliajax.results.display import Display, TestResult

if TYPE_CHECKING:
    from pandas import DataFrame


def _edges(ends: Any, last: float) -> Array:
    edges = np.r_[0.0, np.ravel(np.asarray(ends, dtype=float))]
    if len(edges) < 2 or not (np.diff(edges) > 0).all() or edges[-1] > last or edges[1] == last:
        raise ValueError(f"ends is {ends}. Give the ages at which phases ended, in order, between 0 and {last:g}.")
    return edges if edges[-1] == last else np.r_[edges, last]


def _within(data: RecurrentData, start: float, end: float, restart: bool) -> RecurrentData:
    is_across = (data.entry < np.array([[start], [end]])) & (data.time > np.array([[start], [end]]))
    for row in np.flatnonzero(is_across.any(axis=0) & data.grouped)[:1]:
        raise DataError(
            f"Row {row + 1} (index {row}) counts repairs from {data.entry[row]:g} to {data.time[row]:g}, across the "
            "end of a phase. End each phase where an interval ends."
        )
    rows = data.take((data.time > start) & np.where(data.event, data.time <= end, data.entry < end))
    if not len(rows):
        raise FitError("No system was watched in it.")
    time, entry = (np.clip(each, start, end) - start * restart for each in (rows.time, rows.entry))
    own = rows.with_fields(time=time, entry=entry)
    if not (entry.any() or rows.grouped):
        del own.fields["entry"]
    own.source = data.source
    return own


class Phases(Display):
    """The outcome of `fit.phases`. `phases[2]` is the fit of the second.

    Attributes:
        table: a row for each phase, with its shape and its MTBF at its end, and their bounds.
    """

    def __init__(self, whole: Any, ends: Any, restart: bool, request: Request) -> None:
        self._whole, self._restart, self._request = whole, restart, request
        self._edges = _edges(ends, float(whole.data.systems.end.max()))
        self._fits: dict[int, Any] = {}
        self._reasons: dict[int, str] = {}
        for phase in self:
            try:
                self._fits[phase] = whole.refit_to(
                    _within(whole.data, self._edges[phase - 1], self._edges[phase], restart)
                )
            except FitError as error:
                self._reasons[phase] = f"Phase {phase} has no fit. {error}"
                if not restart and "from new" in str(error):
                    self._reasons[phase] += " Or give restart=True, to count each phase's time from its own start."

    def __len__(self) -> int:
        return len(self._edges) - 1

    def __iter__(self) -> Iterator[int]:
        return iter(range(1, len(self) + 1))

    def __getitem__(self, phase: int) -> Any:
        if phase in self._reasons:
            raise FitError(self._reasons[phase])
        if phase not in self._fits:
            raise KeyError(f"There is no phase {phase!r}. They are numbered from 1 to {len(self)}.")
        return self._fits[phase]

    @functools.cached_property
    def table(self) -> "DataFrame":
        import pandas as pd

        data, options, rows = self._whole.data, self._request.options, []
        for phase, start, end in zip(self, self._edges, self._edges[1:], strict=False):
            figures = np.full(6, np.nan)
            if fit := self._fits.get(phase):
                shape = [fit.params["shape"]] * 3
                shape[1:] = shape[1:] if "shape" in fit.fixed else fit.interval("shape", **options)
                figures = np.r_[shape, fit.mtbf(**options).to_numpy()[0]]
            rows.append((start, end, int(data.repairs[(data.time > start) & (data.time <= end)].sum()), *figures))
        columns = [
            "start",
            "end",
            "repairs",
            *(f"{side}{name}" for name in ("shape", "mtbf") for side in ("", "lower_", "upper_")),
        ]
        return pd.DataFrame(rows, pd.Index(list(self), name="phase"), columns)

    def test_one_law(self) -> TestResult:
        """Tests that one power law serves all the phases."""
        if self._restart or self._reasons:
            raise ValueError("The test needs a fit for every phase, on one clock. Leave out restart=, or merge phases.")
        statistic = max(2 * (sum(fit.loglik for fit in self._fits.values()) - self._whole.loglik), 0.0)
        pvalue = float(chdtrc(freedom := (len(self) - 1) * self._whole.problem.size, statistic))
        verdict = f"At the 5% level, the data {'show' if pvalue < 0.05 else 'do not show'} that the phases differ."
        method = "likelihood ratio, which holds if the phases were not chosen by looking at these data"
        return TestResult(statistic, pvalue, "Test of one power law for all the phases", method, verdict, freedom)

    @float64
    def plot(self, ax: Axes | None = None) -> Axes:
        """The instantaneous MTBF through each phase, with its band."""
        ax, level = plotting.axes(ax), self._request.level
        for at, (phase, fit) in enumerate(self._fits.items()):
            ages = np.linspace(self._edges[phase - 1], self._edges[phase], 25)[1:]
            with unasked(), gathering():
                mtbf = fit.mtbf(ages - self._edges[phase - 1] * self._restart, level=level, method="profile")
            ax.plot(ages, mtbf["estimate"], color=plotting.FIT, label="" if at else "Fit")
            plotting.draw_band(ax, ages, mtbf["lower"], mtbf["upper"], "" if at else f"{100 * level:g}% (pointwise)")
        for edge in self._edges[1:-1]:
            ax.axvline(edge, color="0.35", linestyle=":")
        ax.set(yscale="log", xlabel=plotting.time_label(self._whole.data), ylabel="Instantaneous MTBF")
        plotting.add_legend(ax)
        return ax

    def parts(self) -> tuple[list[str], Any, list[str]]:
        clock = "starts again in each" if self._restart else "runs on through them"
        notes = [
            f"The clock {clock}. The MTBF is at each phase's end, and the bounds are {100 * self._request.level:g}%."
        ]
        notes += list(self._reasons.values()) if self._restart or self._reasons else [self.test_one_law().verdict]
        return ["A power law for each phase", self._whole.data.describe()], self.table, notes
