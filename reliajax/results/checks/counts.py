"""The failures seen against those that the model expects, stretch by stretch, in many data sets at once.

On the scale of the model's cumulative hazard, every unit at risk fails at the rate 1. That holds under any censoring,
late entry or covariates, and for repairs too, so one test serves them all. It has two parts: the worst split into an
early and a late stretch, which sees trouble at either end, and a score test of a bend throughout.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, xlogy

from reliajax.arrays import Array
from reliajax.numerics import gauss_between

# With a million rows everything is significant, so a miss counts only beyond this factor, or this spread of logs.
_TOLERATED, TOLERATED_BEND = 1.1, 0.04
_FEWEST, _FEWEST_FOR_BEND = 4, 12  # failures
_LAST, _WATCHED = 0.2, 10  # the data end where so few more failures are expected, and so few units are left
_POINTS, _MOST_SPREAD = 8, 2_000_000


class Spells(NamedTuple):
    """By data set and row: `count` units are at risk from `start` to `stop`, where there are `events`."""

    start: Array | None  # None if all are watched from new
    stop: Array
    count: Array
    events: Array
    age: Array  # at `stop`

    def spread(self, low: Array, low_age: Array, *, ends_there: bool) -> "Spells":
        """With events that lie somewhere between `low` and `stop` put at even quantiles of that interval.

        If a unit's risk `ends_there`, as a life's does, so does its spell.
        """
        is_wide = (low < self.stop) & (self.events > 0)
        if not len(rows := np.flatnonzero(is_wide.any(axis=0))):
            return self
        points = _POINTS if len(rows) * len(low) * _POINTS < _MOST_SPREAD else 2
        share = np.tile((np.arange(points) + 0.5) / points, len(rows))
        rows, parts = np.repeat(rows, points), is_wide[:, np.repeat(rows, points)] / points
        width = np.where(parts > 0, self.stop[:, rows] - low[:, rows], 0.0)
        more = (
            None if self.start is None else self.start[:, rows],
            low[:, rows] + (-np.log1p(share * np.expm1(-width)) if ends_there else share * width),
            self.count[:, rows] * parts * ends_there,
            self.events[:, rows] * parts,
            low_age[:, rows] + share * (self.age - low_age)[:, rows],
        )
        rest = self._replace(events=self.events * ~is_wide, count=self.count * ~(is_wide & ends_there))
        pairs: Any = zip(rest, more, strict=True)
        return Spells(*(old if old is None else np.hstack([old, new]) for old, new in pairs))


class Stretch(NamedTuple):
    """Where one data set departs most from its model."""

    is_late: bool  # whether it runs from `age` on, or up to it
    age: float
    seen: float
    expected: float


def _deviance(seen: Array, expected: Array) -> Array:
    expected = np.maximum(np.clip(seen, expected / _TOLERATED, expected * _TOLERATED), 1e-100)
    return 2 * (xlogy(seen, seen / expected) - seen + expected)


class Counts:
    """The running totals of some `Spells`, in order of the hazard. Arrays of figures go by data set."""

    def __init__(self, spells: Spells) -> None:
        start, level, count, events, age = spells
        level, leaving, at_first = np.where((count > 0) | (events > 0), level, 0.0), count, count.sum(axis=1)[:, None]
        if start is not None:
            level, leaving, at_first = np.hstack([np.where(count > 0, start, 0), level]), np.hstack([-count, count]), 0
            events, age = (np.hstack([np.zeros_like(each), each]) for each in (events, age))
        (sets, self._width), self._unsorted = level.shape, level
        self._order = order = np.argsort(level, axis=1) + self._width * np.arange(sets)[:, None]
        self._level, leaving, self._age = level.take(order), leaving.take(order), age
        self._at_risk = np.maximum(at_first - np.cumsum(leaving, axis=1) + leaving, 0.0)
        self._expected = np.cumsum(self._at_risk * np.diff(self._level, axis=1, prepend=0.0), axis=1)
        self.expected, self.seen = self._expected[:, -1], events.sum(axis=1)
        # Then only the failures are kept, one after another, with those at one level as one.
        places = np.flatnonzero(events.take(order))
        owner, heights = places // self._width, self._level.take(places)
        is_first = (np.diff(owner, prepend=-1) != 0) | (np.diff(heights, prepend=0.0) > 1e-12 * heights)
        self._places, self._owner = places[is_first], owner[is_first]
        self._events = np.bincount(np.cumsum(is_first) - 1, events.take(order.take(places)), len(self._places))
        self._firsts = np.searchsorted(self._owner, np.arange(sets + 1))
        self._so_far = np.cumsum(self._events) - (np.cumsum(self.seen) - self.seen)[self._owner]

    def _age_at(self, places: Array) -> Array:
        return self._age.take(self._order.take(places))

    def reach(self) -> tuple[Array, Array]:
        """The hazard and the age at which the data end. One old survivor among many young ones does not carry them."""
        left = self.expected[:, None] - self._expected
        last = np.argmax(left <= np.minimum(_LAST, self.expected / 20)[:, None], axis=1)
        # Where the failures have levelled off none is expected, but units that are still watched are evidence.
        is_watched = self._at_risk[:, ::-1] >= _WATCHED
        last = np.maximum(last, np.where(is_watched.any(axis=1), self._width - 1 - is_watched.argmax(axis=1), 0))
        level = self._level[np.arange(len(last)), last]
        return level, np.where((self._unsorted <= level[:, None]) & (self._unsorted > 0), self._age, 0.0).max(axis=1)

    def level_at(self, shares: Array) -> Array:
        """By set, the hazards by which these shares of its failures are expected."""
        offsets = 2.0 * np.arange(len(self.seen))[:, None]
        reached = self._expected / np.maximum(self.expected, 1e-300)[:, None] + offsets
        after = np.minimum(np.searchsorted(reached.ravel(), shares + offsets), reached.size - 1)
        beyond = self._expected.take(after) - shares * self.expected[:, None]
        return np.maximum(self._level.take(after) - beyond / np.maximum(self._at_risk.take(after), 1e-300), 1e-300)

    def _splits(self, own: slice = slice(None)) -> tuple[Array, Array]:
        """By early or late and by failure: the counts seen and expected, with that failure where it tells most.

        Failures at one age may have been rounded to it, so only one of them is taken to be there.
        """
        owner, events, so_far = self._owner[own], self._events[own], self._so_far[own]
        expected, one = self._expected.take(self._places[own]), np.minimum(events, 1.0)
        before, after, left = so_far - events, self.seen[owner] - so_far, self.expected[owner] - expected
        # That one never counts as late, since watching may have ended because of it.
        early = np.where(
            expected < so_far - one / 2, np.maximum(expected, before + one), np.minimum(expected, so_far - one)
        )
        seen = np.clip(early, before, so_far), np.clip(left, after, after + events - one)
        return np.maximum(seen, 0.0), np.maximum([expected, left], 0.0)

    def _bends(self) -> Array:
        """The normal score of a bend: the failures' mean place on test, net of what a scale and a shape explain."""
        roots, weights = gauss_between(0.0, 1.0, 12)
        places, weights = roots**3, 3 * roots**2 * weights
        logs = np.log(self.level_at(places))
        middle = logs @ weights
        logs -= middle[:, None]
        slope = (logs * places) @ weights / np.maximum(logs**2 @ weights, 1e-300)
        owner, spread = self._owner, np.maximum(1 / 12 - slope * ((logs * places) @ weights), 1e-6)
        own = np.log(np.maximum(self._level.take(self._places), 1e-300)) - middle[owner]
        terms = self._expected.take(self._places) / np.maximum(self.expected, 1e-300)[owner] - 0.5 - slope[owner] * own
        total = np.bincount(owner, self._events * terms, len(middle))
        return total / np.sqrt(np.maximum(self.seen, self.expected) * spread + 1e-300)

    def test(self, dependence: float, is_flexible: bool) -> Array:
        """Each set's p-value. The failures count as if they came in clumps of `dependence`.

        A model that `is_flexible` has been fitted to the middle of the data, and strays less by chance.
        """
        worst, bends = np.zeros(len(self.seen)), self._bends()
        np.maximum.at(worst, self._owner, _deviance(*self._splits()).sum(axis=0))
        worth = self.seen / dependence
        # The chance of a split so bad falls as exp(-deviance / 2). The factor was set by simulation.
        of_splits = np.clip(0.1 * worth**0.6, 0.5, 3.5) * (1 if is_flexible else 3) * np.exp(-worst / dependence / 2)
        of_bend = 2 * ndtr(TOLERATED_BEND * np.sqrt(worth) - np.abs(bends) / np.sqrt(dependence))
        pvalue = 2 * np.minimum(of_splits, np.where(worth >= _FEWEST_FOR_BEND, of_bend, 1.0))
        return np.where(self.seen >= _FEWEST, np.minimum(np.nan_to_num(pvalue, nan=1.0), 1.0), 1.0)

    def stretch(self, at: int) -> Stretch:
        own = slice(*self._firsts[at : at + 2])
        seen, expected = self._splits(own)
        misses = _deviance(seen, expected) + 1e-6 * np.abs(seen - expected) / np.sqrt(expected + 1)
        end, place = np.unravel_index(np.argmax(misses), misses.shape)
        age = self._age_at(self._places[own][place])
        return Stretch(bool(end), float(age), seen[end, place], expected[end, place])

    def curve(self, at: int, recur: bool) -> Array:
        """The model's hazard at each of a set's failures, and there the estimate that needs no model."""
        own = slice(*self._firsts[at : at + 2])
        failing = self._events[own] / np.maximum(self._at_risk.take(self._places[own]), 1.0)
        if not recur:  # a share of lives that end is a little less than its hazard
            failing = failing * (1 + np.minimum(failing, 1) / 2)
        return np.array([self._level.take(self._places[own]), np.cumsum(failing)])
