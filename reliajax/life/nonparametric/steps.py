"""The estimate of a life distribution that assumes no family: Kaplan and Meier's, or Turnbull's."""

from typing import Literal, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.life.data.life_data import LifeData
from . import monotone

# The order of ends at one age: an exact time is a closed interval, and every other is open on the left.
_JUST_BEFORE, _CLOSED_LEFT, _RIGHT, _OPEN_LEFT = range(4)


class Spans(NamedTuple):
    """Lives that ended in (lower, upper], and were recorded because they ended in (entry, limit]."""

    entry: Array
    lower: Array
    upper: Array
    limit: Array
    count: Array

    @classmethod
    def of(cls, data: LifeData) -> "Spans":
        return cls(data.entry, data.lower, np.minimum(data.upper, data.limit), data.limit, data.count)

    def take(self, rows: Array) -> "Spans":
        return Spans(*(part[rows] for part in self))

    def informative(self) -> "Spans":
        """Without the rows that hold no units, or units that were watched for no time."""
        return self.take((self.count > 0) & ((self.lower > self.entry) | (self.upper < np.inf)))

    @property
    def first_seen(self) -> Array:
        """The entries, with those from new put just before age 0, as such a unit could be dead on arrival."""
        return np.where(self.entry > 0, self.entry, -1.0)

    @property
    def are_timed(self) -> bool:
        """Whether the product-limit estimate applies."""
        return bool(((self.upper == self.lower) | (self.upper == np.inf)).all() and (self.limit == np.inf).all())

    @property
    def watched(self) -> tuple[float, float]:
        """The first and the last age at which any unit was seen."""
        last = max(self.upper[self.upper < np.inf].max(initial=0.0), self.lower.max(initial=0.0))
        return float(self.entry.min(initial=last)), float(last)

    def failing_and_at_risk(self, ages: Array) -> Array:
        """Of timed spans: how many fail at each age, and how many could have. The sorted ages skip no failure."""
        failed = self.take((self.upper >= ages[0]) & (self.upper <= ages[-1]))
        label = np.searchsorted(ages, failed.upper)
        at_risk = self.count.sum() - total_up_to(self.lower, self.count, ages, "left")
        if self.entry.any():
            at_risk -= self.count.sum() - total_up_to(self.first_seen, self.count, ages, "left")
            at_risk += np.bincount(label, failed.count * (failed.first_seen == failed.upper), len(ages))
        return np.stack([np.bincount(label, failed.count, len(ages)), at_risk])

    def unwatched(self) -> tuple[Array, Array]:
        """The starts and ends of the stretches of age, before the last, in which no unit was watched."""
        if not self.entry.any():
            return np.zeros(0), np.zeros(0)
        entries = np.sort(self.entry)
        exits = np.r_[0.0, np.sort(np.where(self.upper < np.inf, self.upper, self.lower))[:-1]]
        return exits[exits < entries], entries[exits < entries]


class Steps(NamedTuple):
    """The cumulative hazard rises somewhere in each (start, end], or at the age itself where the two are equal."""

    start: Array
    end: Array
    hazard: Array  # cumulative, after the step
    variance: Array  # of that
    cut_short: bool  # whether a step that only truncation makes certain hides the others
    converged: bool = True


def total_up_to(ages: Array, count: Array, at: Array, side: Literal["left", "right"] = "right") -> Array:
    """The count at ages up to each of `at`; with side "left", strictly below it."""
    order = np.argsort(ages)
    return np.r_[0.0, np.cumsum(count[order])][np.searchsorted(ages[order], at, side)]


def estimate(spans: Spans, *, bridge: bool = False) -> Steps:
    """The steps of informative spans.

    Under truncation the few units watched at some age may all fail, which ends the curve though others
    are seen later. With `bridge`, such a step adds a hazard of 1, as in the Nelson-Aalen estimate.
    """
    if not (spans.upper < np.inf).any():
        none = np.zeros(0)
        return Steps(none, none, none, none, False)
    return _product_limit(spans, bridge) if spans.are_timed else _turnbull(spans, bridge)


def _accumulated(step: Array, early: Array, bridge: bool) -> tuple[Array, bool]:
    ends_early = np.isinf(step) & early
    return np.cumsum(np.where(ends_early & bridge, 1.0, step)), bool(ends_early.any())


def _product_limit(spans: Spans, bridge: bool) -> Steps:
    ages = np.unique(spans.upper[spans.upper < np.inf])
    failures, at_risk = spans.failing_and_at_risk(ages)
    with np.errstate(divide="ignore"):
        step, variance = -np.log1p(-failures / at_risk), failures / at_risk / (at_risk - failures)
    hazard, cut_short = _accumulated(step, ages < spans.lower.max(), bridge)
    rises = np.isfinite(np.r_[0.0, hazard[:-1]])
    return Steps(ages[rises], ages[rises], hazard[rises], np.cumsum(variance)[rises], cut_short)


def _cells(spans: Spans) -> tuple[Array, Array, monotone.Runs]:
    """The innermost intervals, which alone can hold probability, and each row's run of them.

    Truncation adds ends of its own (Frydman, 1994): an entry closes an interval, and a limit opens one.
    """
    ages, rank = np.unique(np.concatenate(spans[:4]), return_inverse=True)
    entry, lower, upper, limit = 4 * rank.reshape(4, -1)
    entry = entry + np.where((entry == upper) | (spans.entry == 0), _JUST_BEFORE, _RIGHT)
    lower = lower + np.where((lower == upper) | (spans.lower == 0), _CLOSED_LEFT, _OPEN_LEFT)
    upper, limit = upper + _RIGHT, limit + _OPEN_LEFT
    ends = np.flatnonzero(np.bincount(np.r_[entry, lower, upper, limit]))
    innermost = (ends[:-1] % 2 == 1) & (ends[1:] % 2 == 0)
    left, right = ends[:-1][innermost], ends[1:][innermost]

    def run_of(right: Array) -> monotone.Runs:
        passed = np.cumsum(np.bincount(right, minlength=4 * len(ages)))
        return monotone.Runs(passed[entry], passed[lower], passed[upper], passed[limit], spans.count)

    runs = run_of(right)
    failing = monotone.covering(runs.first, runs.stop, spans.count * (spans.upper < np.inf), len(right)) > 0
    kept = failing | (ages[right // 4] == np.inf)
    return ages[left[kept] // 4], ages[right[kept] // 4], run_of(right[kept])


def _turnbull(spans: Spans, bridge: bool) -> Steps:
    start, end, runs = _cells(spans)
    cells = len(end)
    early = np.arange(cells) < cells - 1
    if runs.entry.any() or (runs.limit == cells).all():
        step, variance, converged = monotone.maximise(runs, cells)
        hazard, cut_short = _accumulated(step, early, bridge)
    else:
        # Seen from the far end, right truncation is late entry, for which the likelihood is concave.
        step, variance, converged = monotone.maximise(runs.mirrored(cells), cells)
        backward, cut_short = _accumulated(step, early, bridge)
        backward, variance = np.r_[backward[-2::-1][: cells - 1], 0.0], np.r_[variance[-2::-1][: cells - 1], 0.0]
        with np.errstate(all="ignore"):
            hazard = -np.log1p(-np.exp(-backward))
            variance = np.where(backward > 0, variance / np.expm1(backward) ** 2, np.inf)
    rises = (hazard > np.r_[0.0, hazard[:-1]]) & (end < np.inf)
    return Steps(start[rises], end[rises], hazard[rises], variance[rises], cut_short, converged)
