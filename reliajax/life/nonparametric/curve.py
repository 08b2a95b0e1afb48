"""Kaplan-Meier and Turnbull estimates of reliability, with pointwise bounds."""

from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.errors import DataError
from reliajax.inference.intervals.request import Answer, Request
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import read_life
from reliajax.life.likelihood import quantities
from reliajax.plotting import Axes
from reliajax.results.answers import frame_of
from reliajax.results.display import Display
from reliajax.tables.files.opening import is_table
from . import bounds
from .steps import Spans, estimate, total_up_to

if TYPE_CHECKING:
    import pandas as pd


_METHODS = {
    "beta": "pointwise, from a beta distribution; with no censoring these are the exact binomial bounds",
    "log-log": "pointwise normal approximation on the log-log scale",
}
_SHOWN_ROWS = 40


def kaplan_meier(data: Any, *, survived_to: float = 0.0) -> "Nonparametric":
    """The Kaplan-Meier estimate, for exact failure times among survivors, with counts and late entry.

    Args:
        data: life data, a frame or a path.
        survived_to: describe only the units that get past this age. With late entry, that leaves out
            the early ages at which too few were watched.

    Example:
        >>> surviving = rj.kaplan_meier(rj.example("generator_fans")).reliability(5000)
    """
    data = _read(data)
    if not Spans.of(data).informative().are_timed:
        raise DataError(
            "Kaplan-Meier needs the time of each failure, and no right truncation. "
            "These data have intervals or limits: use rj.turnbull."
        )
    return Nonparametric("Kaplan-Meier", data, survived_to)


def turnbull(data: Any, *, survived_to: float = 0.0) -> "Nonparametric":
    """Turnbull's estimate, for any censoring and truncation.

    Args:
        data: life data, a frame or a path.
        survived_to: describe only the units that get past this age.

    Example:
        >>> curve = rj.turnbull(rj.example("turbine_wheels"))
    """
    return Nonparametric("Turnbull", _read(data), survived_to)


def _read(data: Any) -> LifeData:
    if not (isinstance(data, LifeData) or is_table(data)):
        raise DataError(f"Give rj.LifeData(time, failed), a frame or the path of a file, not {type(data).__name__}.")
    data = read_life(data, takes_zero=True)
    if len(data.row_shape) != 1:
        raise DataError(f"These are {len(data)} data sets, one a row. Give one at a time.")
    return data


def _past(spans: Spans, age: float) -> Spans:
    """The spans of the units known to have worked at `age`, watched from then on."""
    if not 0 <= age < np.inf:
        raise ValueError(f"survived_to is {age}. Give an age of 0 or more.")
    spans = spans.take((spans.lower >= age) & ((spans.upper > age) | (age == 0)))
    spans = spans._replace(entry=np.maximum(spans.entry, age)).informative()
    if not len(spans.count):
        raise DataError(f"No unit was watched beyond age {age:g}, so there is nothing to estimate.")
    return spans


def _request(level: float, side: str, method: str) -> Request:
    return Request(level, side, method).checked(tuple(_METHODS))


class Nonparametric(Display):
    """Reliability as the data alone show it. `rj.kaplan_meier` and `rj.turnbull` make it.

    Each method takes `level`, `side` and `method`. The bounds are pointwise. "beta" holds its level with
    few failures; "log-log" is the usual normal approximation, with Greenwood's variance for Kaplan-Meier.
    """

    unlisted = "name steps origin oldest corners answer_at"

    def __init__(self, name: str, data: LifeData, survived_to: float) -> None:
        self.data, self.name = data, name
        self._spans = spans = _past(Spans.of(data), survived_to)
        self.steps = estimate(spans)
        self.origin, self.oldest = spans.watched
        warn(*self._cautions())

    def _cautions(self) -> list[Caution]:
        steps, cautions = self.steps, []
        if steps.cut_short and (self._spans.entry > self.origin).any():
            words = (
                "Every unit watched at age {age:g} failed, so the estimate falls to 0 there, though others "
                "entered later. Give survived_to= an age at which more were watched, or fit a family."
            )
            cautions.append(Caution("cut short", words, {"age": steps.end[-1]}))
        elif steps.cut_short:
            words = (
                "No unit that could have been recorded at age {age:g} failed before it, so the earlier "
                "failures get no weight. Fit a family instead."
            )
            cautions.append(Caution("cut short", words, {"age": steps.end[0]}))
        starts, ends = self._spans.unwatched()
        if (inner := ends > self.origin).any():
            words = (
                "No unit was watched between ages {start:g} and {end:g}, and the estimate takes "
                "it that none would have failed there. Give survived_to= a later age, or fit a family."
            )
            cautions.append(Caution("unwatched", words, {"start": starts[inner][0], "end": ends[inner][0]}))
        if not steps.converged:
            words = (
                "The estimate did not settle. Truncation windows that overlap too little have no single estimate: "
                "fit a family instead."
            )
            cautions.append(Caution("unsettled", words))
        return cautions

    def answer_at(self, ages: Array, request: Request) -> Answer:
        steps, spans = self.steps, self._spans
        hazard, variance = np.r_[0.0, steps.hazard], np.r_[0.0, steps.variance]
        done: Array = np.searchsorted(steps.end, ages, "right")
        # Within a step's interval the data do not say how much of it has been taken.
        begun = np.maximum(np.searchsorted(steps.start, ages, "left"), done)
        value = np.exp(-hazard[done])
        inside = np.flatnonzero(begun > done)
        share = (ages[inside] - steps.start[done[inside]]) / (steps.end - steps.start)[done[inside]]
        value[inside] += share * (np.exp(-hazard[begun[inside]]) - value[inside])

        # The units known to have been working at each age, while watched.
        gone = np.where(spans.lower == spans.upper, spans.lower, np.nextafter(spans.lower, np.inf))
        working = total_up_to(spans.first_seen, spans.count, ages, "left") - total_up_to(gone, spans.count, ages)
        alpha = (1 - request.level) / (2 if request.side == "both" else 1)
        with np.errstate(all="ignore"):
            lower = bounds.lower(hazard[begun], variance[begun], np.maximum(working, 0), alpha, request.method)
            upper = bounds.upper(hazard[done], variance[done], alpha, request.method)
            if len(steps.end) and not spans.are_timed and (early := begun == 0).any():
                lower[early] = self._lower_at_one(ages[early], working[early], alpha, request)
            if np.isinf(hazard[-1]):
                upper[np.isinf(hazard[done])] = self._upper_at_zero(alpha)
        lower = np.where((ages <= self.origin) & (done == 0), value, np.where(ages > self.oldest, 0.0, lower))
        lower, upper = (lower * (request.side != "upper"), np.maximum(upper, request.side == "lower"))
        return Answer(value, lower, upper, request, _METHODS[request.method])

    def _lower_at_one(self, ages: Array, working: Array, alpha: float, request: Request) -> Array:
        """The bound before the first step. Units found failed later may have failed by now, and offset survivors."""
        steps, spans = self.steps, self._spans
        found = spans.take((spans.lower < steps.start[0]) & (spans.upper < np.inf))
        reached = np.r_[0.0, steps.hazard][np.searchsorted(steps.end, found.upper, "right")]
        evidence = working - total_up_to(found.lower, found.count / np.expm1(reached), ages, "left")
        return np.fmax(alpha ** (1 / np.maximum(evidence, 0)), self.answer_at(steps.end[:1], request).lower)

    def _upper_at_zero(self, alpha: float) -> float:
        """The bound once the last units have failed, where a normal approximation has none."""
        steps, spans = self.steps, self._spans
        hazard, variance, before = (np.r_[0.0, part][-2] for part in (steps.hazard, steps.variance, steps.end))
        last = spans.count[(spans.lower >= before) & (spans.upper > before) & (spans.upper <= steps.end[-1])].sum()
        return float(bounds.upper_after_all_fail(hazard, variance, last, alpha))

    def reliability(
        self, time: Any, *, level: float = 0.95, side: str = "both", method: str = "beta"
    ) -> "pd.DataFrame":
        """The chance of surviving each age. Past the oldest unit the estimate stays level, with a lower bound of 0."""
        time = quantities.ages(time)
        return frame_of(self.answer_at(time, _request(level, side, method)), time, "time")

    def b_life(self, percent: Any, *, level: float = 0.95, side: str = "both", method: str = "beta") -> "pd.DataFrame":
        """The first age by which `percent` of the units have failed. It is infinite if the data end before that."""
        percent = quantities.percents(percent)
        ages = self.corners()
        curve = self.answer_at(np.nextafter(ages, np.inf), _request(level, side, method))
        left = 1 - percent / 100 + 1e-12

        def first(ages: Array, values: Array) -> Array:
            return np.r_[ages, np.inf][np.searchsorted(-np.minimum.accumulate(values), -left)]

        estimate = first(self.steps.end, np.exp(-self.steps.hazard))
        lower = np.zeros(len(left)) if side == "upper" else first(ages, curve.lower)
        answer = curve._replace(estimate=estimate, lower=lower, upper=first(ages, curve.upper))
        return frame_of(answer, percent, "percent failed")

    def corners(self) -> Array:
        """The ages at which the estimate or a bound can fall."""
        return np.unique(np.r_[self._spans.lower, self.steps.start, self.steps.end, self.oldest])

    def summary(self, *, level: float = 0.95, side: str = "both", method: str = "beta") -> "pd.DataFrame":
        """A frame with the reliability after each step: estimate, se, lower and upper.

        The index is the age. Turnbull's estimate falls somewhere between the column `after` and that age.
        """
        return self._table(slice(None), _request(level, side, method))

    def _table(self, rows: Any, request: Request) -> "pd.DataFrame":
        start, end, hazard, variance = (part[rows] for part in self.steps[:4])
        frame = frame_of(self.answer_at(end, request), end, "time")
        frame.insert(1, "se", np.exp(-hazard) * np.sqrt(np.where(np.isinf(hazard), 0.0, variance)))
        if self.name == "Turnbull":
            frame.insert(0, "after", start)
        return frame

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float | None = 0.95,
        method: str = "beta",
        label: Any = None,
        color: Any = None,
    ) -> Axes:
        """Draw the reliability against age, with its bounds unless `level` is None, and return the axes."""
        from reliajax.life.nonparametric.plots import plot_steps

        return plot_steps(self, ax, None if level is None else _request(level, "both", method), label, color)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        total, limit = len(self.steps.end), self._spans.limit.max()
        rows = np.unique(np.linspace(0, total - 1, min(total, _SHOWN_ROWS)).round().astype(int))
        table = self._table(rows, Request(method="beta"))
        remarks = {
            f"{len(rows)} of the {total:,} steps are shown; summary() has them all.": total > len(rows),
            f"This is the reliability of units that survive to age {self.origin:g}.": self.origin > 0,
            f"This is the reliability of units that fail by age {limit:g}.": limit < np.inf,
            "No unit failed. reliability(time) still gives a lower bound.": total == 0,
        }
        notes = [words for words, holds in remarks.items() if holds]
        above = [f"{self.name} estimate of reliability", self.data.describe()]
        return above, table if total else None, [*notes, *map(str, self._cautions()), f"{table.attrs['description']}."]
