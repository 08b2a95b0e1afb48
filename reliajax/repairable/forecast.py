"""How many repairs are to come, allowing both for chance and for doubt about the parameters."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betainc, gammaincc, logsumexp

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Answer, Request
from reliajax.numerics import least_whole
from reliajax.results.answers import frame_of
from reliajax.results.result import Draws, Result
from .data.recurrent_data import RecurrentData
from .quantities import evaluate

_LARGEST = 2.0**52
_MOST_CELLS = 2**22


# From systems' present ages and a horizon: the log of the repairs that each expects, in a column for each of some laws.
LogMeans = Callable[[Array, float], Array]


class Predictive(NamedTuple):
    """A mixture of Poisson counts, or of negative binomial ones."""

    weight: Array
    size: float  # of the gamma law of each mean; infinite for a Poisson count
    log_means: LogMeans
    log_estimates: LogMeans  # the estimate is the median of these
    source: str  # what the mixture is over, in words

    @classmethod
    def of_draws(cls, result: Result, draws: Draws) -> "Predictive":
        def at(z: Array) -> LogMeans:
            return lambda now, horizon: evaluate("log_expected", result.problem, result.inputs, z, now, now + horizon)

        best, weight = draws.z if draws.best is None else draws.best[None], np.full(len(draws.z), 1 / len(draws.z))
        return cls(weight, np.inf, at(draws.z), at(best), draws.detail)

    def quantiles(self, log_means: Array, tails: Array) -> Array:
        """For each row of means: the least count whose CDF reaches each tail."""
        mean = np.exp(np.minimum(log_means, 600))

        def reaches(count: Array) -> Array:
            count = count[..., None]
            if self.size == np.inf:
                return gammaincc(count + 1, mean[:, None]) @ self.weight >= tails
            return 1 - betainc(count + 1, self.size, (mean / (mean + self.size))[:, None]) @ self.weight >= tails

        low = np.full((len(mean), len(tails)), -1.0)
        high = np.minimum(np.ceil(mean[:, [self.weight.argmax()]]), _LARGEST) + np.zeros_like(low)
        while (short := ~reaches(high) & (high < _LARGEST)).any():
            low, high = np.where(short, high, low), np.where(short, np.minimum(2 * high + 1, _LARGEST), high)
        high = least_whole(reaches, low, high)
        return np.where(high < _LARGEST, high, np.inf)


def _filled_in(bounds_at: Callable[[Array], Array], total: int) -> Array:
    """Whole-number bounds change seldom with age, so those between two equal neighbours are filled in."""
    known = np.unique(np.linspace(0, total - 1, 128).round().astype(int))
    values = bounds_at(known)
    while len(apart := np.flatnonzero((np.diff(known) > 1) & (values[1:] != values[:-1]).any(axis=1))):
        middle = (known[apart] + known[apart + 1]) // 2
        known, values = np.insert(known, apart + 1, middle), np.insert(values, apart + 1, bounds_at(middle), axis=0)
    return values[np.searchsorted(known, np.arange(total), side="right") - 1]


def in_service(data: RecurrentData, ages: Any) -> tuple[Any, Array, Array]:
    """The names, present ages and counts of the systems that the forecast is for."""
    import pandas as pd

    if ages is None:
        systems = data.systems
        real = systems.count > 0
        return pd.Index(data.labels[real], name="system"), systems.end[real], systems.count[real]
    given = pd.Series(ages, dtype=float)
    if not len(given) or not ((given >= 0) & (given < np.inf)).all():
        raise ValueError(f"ages is {ages}. Give the present age of each system in service, each finite and 0 or more.")
    return given.index.rename("system"), given.to_numpy(), np.ones(len(given))


def forecast_index(horizons: Array, names: Any) -> Any:
    """Of a total's rows or, with the systems' names, of each one's."""
    import pandas as pd

    index = pd.Index(horizons, name="horizon")
    return index if names is None else names if len(horizons) == 1 else pd.MultiIndex.from_product([index, names])


def forecast_frame(
    data: RecurrentData, law: Predictive, horizons: Array, ages: Any, by_system: bool, request: Request
) -> Any:
    names, now, count = in_service(data, ages)
    now, which = np.unique(now, return_inverse=True)
    count = np.bincount(which, count)
    blocks = np.array_split(np.arange(len(now)), 1 + len(now) * len(law.weight) // _MOST_CELLS)

    def in_all(log_means: LogMeans, horizon: float) -> Array:
        parts = [logsumexp(log_means(now[block], horizon), axis=0, b=count[block, None]) for block in blocks]
        return logsumexp(parts, axis=0, keepdims=True)

    def in_total(horizon: float) -> tuple[Array, Array]:
        return np.median(in_all(law.log_estimates, horizon), axis=1), law.quantiles(
            in_all(law.log_means, horizon), request.tails
        )

    def of_each(horizon: float) -> tuple[Array, Array]:
        logs = np.concatenate([np.median(law.log_estimates(now[block], horizon), axis=1) for block in blocks])
        ends = _filled_in(lambda index: law.quantiles(law.log_means(now[index], horizon), request.tails), len(now))
        return logs[which], ends[which]

    logs, ends = map(np.concatenate, zip(*map(of_each if by_system else in_total, horizons), strict=True))
    index = forecast_index(horizons, names if by_system else None)
    detail = f"Poisson counts, mixed over {law.source}"
    return frame_of(
        Answer(np.exp(logs), *request.ends(ends.T, 0.0), request._replace(method="prediction"), detail), index
    )
