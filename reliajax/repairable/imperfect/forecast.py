"""The repairs to come, with each system going on from the virtual age that its own history has left it."""

from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Request
from reliajax.inference.intervals.simulation import check_size
from reliajax.repairable.forecast import InService
from reliajax.results.draws import Plausible
from reliajax.results.prediction import Futures
from .gaps import GAP, PAST
from .means import limit_for, most_repairs, paths_for, thinned
from .paths import Paths, Systems

_FEWEST_FUTURES, _MOST_FUTURES = 512, 16_384
_GAPS, _GAPS_AT_ONCE = 5_000_000, 500_000
_DRAWS_OF_A_MEDIAN = 255
# The noise of simulation averages out over many systems. Fewer than this are each simulated several times.
_FEWEST_CASES = 32


class LastKnown(NamedTuple):
    """Systems as they were last known. One whose history is not known was last known when new."""

    now: Array
    known: Array
    past: Array  # as in bound data
    since: Array  # the time from its last repair to the age last known

    def at(self, paths: Paths, draws: Array) -> Systems:
        """Every system at each of these draws."""
        virtual = paths.q[draws, None] ** np.arange(1, self.past.shape[1] + 1) @ self.past.T + self.since
        return Systems(np.repeat(draws, len(self.now)), np.tile(self.known, len(draws)), virtual.ravel())


def _systems(result: Plausible, now: Array, has_history: bool) -> LastKnown:
    if not has_history:
        return LastKnown(now, np.zeros(len(now)), np.zeros((len(now), 1)), np.zeros(len(now)))
    data, bound = result.data, result.bound_data
    ends = np.flatnonzero(~data.event & (data.count > 0))
    ends = ends[np.argsort(data.fields["system"][ends])]
    return LastKnown(now, now, bound[PAST][ends], bound[GAP][ends])


def _expected(paths: Paths, systems: LastKnown, ages: Array, repairs: float, rng: np.random.Generator) -> Array:
    """By draw, system and horizon. `ages` has each system's age now, and then at each horizon."""
    copies = len(paths.z)
    cases, each = systems.at(paths, np.arange(copies)), paths_for(copies * len(ages), repairs)
    means = paths.means(cases, np.tile(ages, (copies, 1)), each, limit_for(repairs), rng)[0]
    with np.errstate(invalid="ignore"):
        gain = np.where(means[:, 1:] < np.inf, means[:, 1:] - means[:, :1], np.inf)
    return gain.reshape(copies, len(ages), -1)


def _futures(paths: Paths, cases: Systems, ages: Array, count: Array, limit: int, rng: np.random.Generator) -> Array:
    """By case and horizon. Only the systems that fail at all are followed, so a million that do not cost nothing."""
    end = ages.max(axis=1)
    chance = -np.expm1(-paths.over(cases.draw, cases.virtual, end - cases.age)[0])
    failing = rng.binomial(count.astype(np.int64), chance)
    check_size(failing.sum())
    case, counts = np.repeat(np.arange(len(end)), failing), np.zeros((len(end), ages.shape[1] - 1))

    def hazards(repairs: int, which: Array) -> Array:
        return -np.log1p(-rng.random(len(which)) * (1.0 if repairs else chance[case]))

    followed = paths.gaps(Systems(*(part[case] for part in cases)), end[case], limit, hazards)
    for repairs, gaps in enumerate(followed, 1):
        own, age = ages[case[gaps.which]], gaps.end[:, None]
        seen = (age <= own[:, 1:]) & ((age > own[:, :1]) | (repairs == limit))
        np.add.at(counts, case[gaps.which], np.where(seen, np.inf if repairs == limit else 1.0, 0.0))
    return counts


def futures_of(horizons: Array, ages: Any, by_system: bool, request: Request, result: Plausible) -> Futures:
    """The counts are the total's at each horizon or, if `by_system`, each single system's."""
    (now, count, _), draws = InService.of(result.data, ages)[1], result.draws
    systems, count = _systems(result, now, ages is None), np.ones(len(now)) if by_system else count
    marks, rng = now[:, None] + np.r_[0.0, horizons], np.random.default_rng([request.seed, 2])

    def paths_at(z: Array) -> Paths:
        return Paths(result.problem, result.inputs, z)

    def gathered(figures: Array) -> Array:
        """From a figure by draw, system and horizon, a row for each draw."""
        return figures.swapaxes(1, 2).reshape(len(figures), -1) if by_system else figures.sum(axis=1)

    typical = paths_at(result.typical[None])
    repairs = most_repairs(typical, systems.at(typical, np.zeros(1, int)), marks, rng)
    if draws.best is None:
        z = thinned(draws.z, int(np.clip(_GAPS_AT_ONCE // len(now), 15, _DRAWS_OF_A_MEDIAN)))
        estimate = np.median(gathered(count[:, None] * _expected(paths_at(z), systems, marks, repairs, rng)), axis=0)
    else:
        copies = paths_at(np.repeat(typical.z, max(_FEWEST_CASES // len(now), 1), axis=0))
        estimate = gathered(count[:, None] * _expected(copies, systems, marks, repairs, rng)).mean(axis=0)

    work = len(now) * len(horizons) + max(estimate.sum() / len(horizons), repairs * (0 if ages is None else len(now)))
    total = int(np.clip(_GAPS / work, _FEWEST_FUTURES, _MOST_FUTURES))
    paths, parts = paths_at(draws.z), []
    order = rng.permutation(len(draws.z))[np.arange(total) % len(draws.z)]
    for some in np.array_split(order, min(int(total * work // _GAPS_AT_ONCE) + 1, total)):
        own = np.tile(marks, (len(some), 1)), np.tile(count, len(some))
        counts = _futures(paths, systems.at(paths, some), *own, limit_for(repairs), rng)
        parts.append(gathered(counts.reshape(len(some), len(now), -1)))
    return Futures.of(estimate, np.concatenate(parts), estimate[None], request)
