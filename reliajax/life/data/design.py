"""How life data were recorded: when watching ended, and when units were inspected.

A failure hides the age at which its unit would have been withdrawn. The design puts that back, as
cohorts of units that were watched alike. What the user does not state is inferred from the data.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from .life_data import LifeData

# A row of many failures is shared among at most this many ages of withdrawal.
_PIECES = 32
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """How the data were recorded, for simulation. Anything left out is inferred from the data.

    Args:
        failures: the test stopped at this failure (or at `end`, if that is given and came first).
        end: the age at which watching ended or would have: one age, or one for each row of the
            data. Infinity means that every unit was run to failure.
        inspections: the ages at which all units were checked, if failures were found only then.

    Example:
        >>> data = rj.LifeData([310, 470, 500], [1, 1, 0], count=[1, 1, 18])
        >>> fit = rj.fit(rj.Weibull, data, design=rj.Design(end=500))

    Notes:
        What is inferred from the data:

        - All survivors at the age of the last failure, which has no tie: A test stopped at that failure.
        - All survivors at one other age: A test stopped at that time.
        - Survivors at several ages: Staggered ages. A failed unit gets an end from the survivors' ages, by the reverse
          Kaplan-Meier estimate.
        - Intervals on one schedule: Inspections at those ages.
        - Every failure found at its first check: One inspection of each unit.
        - Other intervals: Each unit inspected at the spacing of its own interval.
    """

    failures: int | None = None
    end: Any = None
    inspections: Any = None

    def __post_init__(self) -> None:
        if self.failures is not None and not (self.failures >= 1 and self.failures == int(self.failures)):
            raise ValueError(f"failures is {self.failures}. Give the whole number of failures that ends the test.")
        if self.failures is not None and self.inspections is not None:
            raise ValueError("A test cannot stop at a failure that is found only later. Give failures or inspections.")
        if self.end is not None and not (np.asarray(self.end, dtype=float) >= 0).all():
            raise ValueError(f"end is {self.end}. Give ages of 0 or more, or infinity.")
        if self.inspections is not None:
            ages = np.asarray(self.inspections, dtype=float)
            if ages.ndim != 1 or not len(ages) or not ((ages > 0) & (ages < np.inf)).all():
                raise ValueError(f"inspections is {self.inspections}. Give a list of positive ages.")


class Cohorts(NamedTuple):
    """Groups of units that were watched alike."""

    row: Array  # a row of the data with the group's entry, limit and other columns
    count: Array
    end: Array
    spacing: Array  # between the group's own inspections; 0 if it has none
    phase: Array  # the age at one of them

    def take(self, index: Array) -> "Cohorts":
        return Cohorts(*(part[index] for part in self))


class Plan(NamedTuple):
    cohorts: Cohorts
    grid: Array  # ages that part the common windows
    exact: Array  # for each window, one more than the grid, whether failures in it are timed exactly
    failures: int | None
    description: str


def classes(keys: list[Array]) -> tuple[Array, Array]:
    """The first row of each distinct combination of the keys, in sorted order, and each row's class."""
    order = np.lexsort(keys[::-1])
    changes = np.zeros(len(order), dtype=bool)
    changes[:1] = True
    for key in keys:
        changes[1:] |= key[order][1:] != key[order][:-1]
    label = np.empty(len(order), dtype=int)
    label[order] = np.cumsum(changes) - 1
    return order[changes], label


def merged(cohorts: Cohorts, keys: list[Array]) -> Cohorts:
    first, label = classes(keys)
    return cohorts.take(first)._replace(count=np.bincount(label, cohorts.count))


def plan(data: LifeData, design: Design | None, conditions: list[Array]) -> Plan:
    """The cohorts of `data`. `conditions` are the columns on which the life depends."""
    design = Design() if design is None else design
    if not isinstance(design, Design):
        raise TypeError(f"design must be an rj.Design, not {type(design).__name__}.")
    stratum = classes([data.entry, data.limit, *conditions])[1]
    stated = np.full(len(data), np.nan) if design.end is None else _stated_ends(data, design.end)
    # Sorted and merged, so that neither the order of the rows nor the use of counts matters.
    rows = np.flatnonzero(data.count > 0)
    zeros = np.zeros(len(rows))
    cohorts = Cohorts(rows, data.count[rows], stated[rows], zeros, zeros)
    cohorts = merged(cohorts, [stratum[rows], data.time[rows], data.upper[rows], np.nan_to_num(stated[rows])])

    failures = design.failures
    if failures is not None:
        if failures > data.units() or "limit" in data.fields:
            raise DataError(
                f"A test of these {data.units():,.0f} units cannot stop at failure {failures}, nor be right truncated."
            )
        cohorts = cohorts._replace(end=np.where(np.isnan(cohorts.end), np.inf, cohorts.end))
        ending = f"a test stopped at failure {failures}" + ("" if design.end is None else ", or at the stated end")
    elif design.end is not None:
        ending = _ending(cohorts.end, "stated")
    elif design.inspections is None and _is_one_inspection_each(data, cohorts):
        ends = np.where(data.failed, data.upper, data.time)[cohorts.row]
        cohorts = merged(cohorts._replace(end=ends), [stratum[cohorts.row], ends])
        return Plan(cohorts, np.zeros(0), np.array([False]), None, "one inspection of each unit, at its observed age")
    elif design.inspections is None and stratum.max() == 0 and _stops_at_a_failure(data, cohorts):
        failures, cohorts = int(data.failures()), cohorts._replace(end=np.full(len(cohorts.row), np.inf))
        ending = f"a test stopped at failure {failures}"
    else:
        cohorts = _with_inferred_ends(data, cohorts, stratum)
        ending = _ending(np.minimum(cohorts.end, data.limit[cohorts.row]), "inferred from the survivors")

    grid, exact, watching = np.zeros(0), np.array([True]), ""
    if design.inspections is not None:
        grid = np.unique(np.asarray(design.inspections, dtype=float))
        exact, watching = np.zeros(len(grid) + 1, dtype=bool), f", with {len(grid)} stated inspections"
    elif "upper" in data.fields and failures is None:
        if common := _common_windows(data, cohorts):
            grid, exact = common
            watching = f", with inspections at {len(grid)} common age{'s' * (len(grid) > 1)}"
        else:
            cohorts, watching = (
                _with_own_inspections(data, cohorts),
                ", with each unit inspected at its own spacing",
            )
    if not exact[-1]:
        cohorts = cohorts._replace(end=np.where(np.isinf(cohorts.end), grid[-1], cohorts.end))
    cohorts = merged(cohorts, [stratum[cohorts.row], cohorts.end, cohorts.spacing, cohorts.phase])
    truncation = " and truncation as observed" if "entry" in data.fields or "limit" in data.fields else ""
    return Plan(cohorts, grid, exact, failures, ending + watching + truncation)


def _stated_ends(data: LifeData, end: Any) -> Array:
    ends = np.asarray(end, dtype=float)
    if ends.shape not in ((), data.row_shape):
        raise DataError(f"The design has {ends.size} ends for {len(data)} rows. Give one age, or one for each row.")
    return np.broadcast_to(ends, data.row_shape)


def _ending(ends: Array, source: str) -> str:
    if np.isinf(ends).all():
        return "every unit run to failure"
    if (ends == ends[0]).all():
        return f"a test stopped at time {ends[0]:g}"
    return f"staggered ages ({source})" if source == "stated" else f"staggered ages, {source}"


def _is_one_inspection_each(data: LifeData, cohorts: Cohorts) -> bool:
    rows = cohorts.row[data.failed[cohorts.row]]
    first_check = (data.time[rows] == data.entry[rows]) & (data.upper[rows] > data.time[rows])
    return bool(first_check.all()) and len(np.unique(data.upper[rows])) > 1


def _stops_at_a_failure(data: LifeData, cohorts: Cohorts) -> bool:
    """Whether all survivors were withdrawn at the age of the last failure, which has no tie."""
    time, failed = data.time[cohorts.row], data.failed[cohorts.row]
    if "upper" in data.fields or "limit" in data.fields or failed.all() or not failed.any():
        return False
    last = time[failed].max()
    return bool((time[~failed] == last).all() and cohorts.count[failed & (time == last)].sum() == 1)


def _with_inferred_ends(data: LifeData, cohorts: Cohorts, stratum: Array) -> Cohorts:
    """Give each failure an end from the survivors' ages beyond it, by the reverse Kaplan-Meier estimate."""
    own = stratum[cohorts.row]
    running = ~data.failed[cohorts.row]
    seen = np.where(running, data.time[cohorts.row], data.upper[cohorts.row])
    origin = np.zeros(len(seen))
    if own.max() >= 20 or (own.max() + 1) * 4 > cohorts.count.sum():
        # Too many strata to treat apart. Watching then ended at like ages, or after like spells.
        own, entry = np.zeros_like(own), data.entry[cohorts.row]
        if running.any() and np.std((seen - entry)[running]) < np.std(seen[running]):
            origin = entry
    parts = [cohorts._replace(end=seen).take(running)]
    for label in np.unique(own[~running]):
        members = np.flatnonzero(own == label)
        which, count, end = _withdrawals((seen - origin)[members], cohorts.count[members], running[members])
        part = cohorts.take(members[which])._replace(count=count, end=end + origin[members[which]])
        parts.append(part)
    return Cohorts(*map(np.concatenate, zip(*parts, strict=True)))


def _withdrawals(age: Array, count: Array, running: Array) -> tuple[Array, Array, Array]:
    """For pieces of the failed rows: the row, the piece's count, and its age of withdrawal."""
    ages, label = np.unique(age, return_inverse=True)
    leaving = np.bincount(label, count * running)
    # A failure at an age comes before the withdrawals at that age.
    at_risk = np.cumsum(np.bincount(label, count)[::-1])[::-1] - np.bincount(label, count * ~running)
    staying = np.cumprod(1 - leaving / np.maximum(at_risk, 1))
    failed = np.flatnonzero(~running)
    pieces = np.minimum(count[failed], _PIECES).astype(int)
    which, number = np.repeat(failed, pieces), np.repeat(pieces, pieces)
    piece = np.arange(len(which)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    sizes = np.floor(count[which] * (piece + 1) / number) - np.floor(count[which] * piece / number)
    # Evenly spread shares stand in for random ones, so that the design needs no seed.
    share = (piece + (0.5 + _GOLDEN * np.repeat(np.arange(len(failed)), pieces)) % 1) / number
    position = np.searchsorted(-staying, -np.r_[1.0, staying][label[which]] * share)
    return which, sizes, np.r_[ages, np.inf][position]


def _common_windows(data: LifeData, cohorts: Cohorts) -> tuple[Array, Array] | None:
    """One schedule of inspections that explains every interval, if there is one."""
    rows = cohorts.row[data.failed[cohorts.row]]
    lower, upper = data.time[rows], data.upper[rows]
    timed = lower[lower == upper]
    wide = upper > lower
    grid = np.unique(np.r_[lower[wide & (lower > data.entry[rows])], upper[wide]])
    lower, upper = lower[wide], upper[wide]

    def splits(ages: Array) -> Array:
        return np.searchsorted(np.sort(lower), ages) > np.searchsorted(np.sort(upper), ages, side="right")

    if splits(grid).any() or splits(timed).any():
        return None
    if len(timed):
        exact = np.ones(len(grid) + 1, dtype=bool)
        exact[np.searchsorted(grid, upper)] = False
        return grid, exact
    ends = np.unique(cohorts.end[np.isfinite(cohorts.end) & (cohorts.end > 0)])
    if len(ends) <= 100:
        grid = np.union1d(grid, ends[~splits(ends)])
    return grid, np.zeros(len(grid) + 1, dtype=bool)


def _with_own_inspections(data: LifeData, cohorts: Cohorts) -> Cohorts:
    """A failed unit keeps the spacing of its interval, and the survivors borrow those in turn."""
    failed = data.failed[cohorts.row]
    spacings = (data.upper - data.time)[cohorts.row[failed]]
    pieces = np.where(failed, 1, np.minimum(cohorts.count, min(len(spacings), 8))).astype(int)
    split, number = cohorts.take(np.repeat(np.arange(len(pieces)), pieces)), np.repeat(pieces, pieces)
    piece = np.arange(len(number)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    count = np.floor(split.count * (piece + 1) / number) - np.floor(split.count * piece / number)
    failed = data.failed[split.row]
    borrowed = np.sort(spacings)[((0.5 + _GOLDEN * np.arange(len(number))) % 1 * len(spacings)).astype(int)]
    spacing = np.where(failed, (data.upper - data.time)[split.row], borrowed)
    return split._replace(count=count, spacing=spacing, phase=np.where(spacing > 0, data.time[split.row], 0.0))
