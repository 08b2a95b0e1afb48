"""How many repairs are to come, allowing both for chance and for doubt about the parameters."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import betainc, gammaincc

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Answer, Request
from reliajax.numerics import least_whole
from reliajax.results.answers import frame_of
from reliajax.results.draws import Plausible
from reliajax.results.prediction import Futures, means_of
from reliajax.results.result import Result
from .by_row import at_rows
from .data.recurrent_data import RecurrentData
from .quantities import evaluate

if TYPE_CHECKING:
    from pandas import DataFrame, Index

    from reliajax.results.frames import Forecast

_LARGEST = 2.0**52
_MOST_CELLS = 2**22
_DRAWS_BY_ROW, _FUTURES = 1024, 16_384


class InService(NamedTuple):
    """The systems that a forecast is for."""

    now: Array  # their present ages
    count: Array
    rows: Array  # a row of the data that has each one's conditions

    @classmethod
    def of(cls, data: RecurrentData, ages: Any) -> tuple["Index", "InService"]:
        """With their names."""
        import pandas as pd

        if ages is None:
            systems, (codes, rows) = data.systems, np.unique(data.fields["system"], return_index=True)
            codes, rows = (each[systems.count[codes] > 0] for each in (codes, rows))
            return pd.Index(data.labels[codes], name="system"), cls(systems.end[codes], systems.count[codes], rows)
        given = pd.Series(ages, dtype=float)
        if not len(given) or not ((given >= 0) & (given < np.inf)).all():
            raise ValueError(
                f"ages is {ages}. Give the present age of each system in service, each finite and 0 or more."
            )
        return given.index.rename("system"), cls(given.to_numpy(), np.ones(len(given)), np.zeros(len(given), dtype=int))

    def take(self, index: Array) -> "InService":
        return InService(*(part[index] for part in self))


# For some systems and a horizon: the log of the repairs that each expects, in a column for each of some laws.
LogMeans = Callable[[InService, float], Array]


class Predictive(NamedTuple):
    """A mixture of Poisson counts, or of negative binomial ones."""

    weight: Array
    size: float  # of the gamma law of each mean; infinite for a Poisson count
    log_means: LogMeans
    log_estimates: LogMeans
    source: str  # what the mixture is over, in words
    by_age: bool = True  # whether systems of one age are alike
    # Over the estimates. A few draws of a trend can carry their mean anywhere, but the means of effects must add up.
    average: Callable[..., Array] = np.median

    @classmethod
    def of_draws(cls, of: Plausible) -> "Predictive":
        problem, draws, by_age = of.problem, of.draws, not of.problem.model.predictors

        def log_means(z: Array, systems: InService, horizon: float) -> Array:
            if by_age:
                return evaluate("log_expected", problem, of.inputs, z, systems.now, systems.now + horizon)
            return at_rows("log_expected", problem, of.inputs, z, systems.rows, systems.now, systems.now + horizon).T

        z = draws.z if by_age else draws.z[:: -(-len(draws.z) // _DRAWS_BY_ROW)]
        laws = (functools.partial(log_means, each) for each in (z, z if draws.best is None else draws.best[None]))
        average: Any = np.mean if problem.model.random else np.median
        return cls(np.full(len(z), 1 / len(z)), np.inf, next(laws), next(laws), draws.detail, by_age, average)

    @property
    def detail(self) -> str:
        return f"Poisson counts, mixed over {self.source}"

    def _sums(self, log_means: LogMeans, systems: InService, horizon: float, owners: Array) -> Array:
        """By owner and law, the repairs that its systems expect."""
        sums = None
        for block in np.array_split(np.arange(len(owners)), 1 + len(owners) * len(self.weight) // _MOST_CELLS):
            means = np.exp(np.minimum(log_means(systems.take(block), horizon), 600)) * systems.count[block, None]
            sums = np.zeros((owners.max() + 1, means.shape[1])) if sums is None else sums
            np.add.at(sums, owners[block], means)
        return sums

    def figures(self, systems: InService, horizon: float, owners: Array, request: Request) -> Array:
        """The estimate, lower and upper, by owner. `owners` has a number from 0 for each system."""
        estimate = self.average(self._sums(self.log_estimates, systems, horizon, owners), axis=1)
        ends = self.quantiles(self._sums(self.log_means, systems, horizon, owners), request.tails)
        return np.array([estimate, *request.ends(ends.T, 0.0)])

    def _by_kind(self, systems: InService) -> tuple[InService, Array]:
        """Systems that are alike as one, in order of age; and where each went."""
        if not self.by_age:
            return systems, np.arange(len(systems.now))
        _, first, which = np.unique(systems.now, return_index=True, return_inverse=True)
        return systems.take(first)._replace(count=np.bincount(which, systems.count)), which

    def of_all(self, systems: InService, horizons: Array, request: Request) -> Array:
        """The figures of their total, by horizon."""
        kinds = self._by_kind(systems)[0]
        return np.hstack([self.figures(kinds, each, np.zeros(len(kinds.now), int), request) for each in horizons])

    def of_each(self, systems: InService, horizon: float, request: Request) -> Array:
        """The figures of each single system."""
        kinds, which = self._by_kind(systems)
        kinds, places = kinds._replace(count=np.ones(len(kinds.now))), np.arange(len(kinds.now))
        if not self.by_age:
            return self.figures(kinds, horizon, places, request)

        def bounds_at(index: Array) -> Array:
            return self.quantiles(np.exp(np.minimum(self.log_means(kinds.take(index), horizon), 600)), request.tails)

        blocks = np.array_split(places, 1 + len(places) * len(self.weight) // _MOST_CELLS)
        estimate = [self.average(np.exp(self.log_estimates(kinds.take(block), horizon)), axis=1) for block in blocks]
        return np.array([np.concatenate(estimate), *request.ends(_filled_in(bounds_at, len(places)).T, 0.0)])[:, which]

    def futures(self, systems: InService, horizons: Array, request: Request) -> Futures:
        """Of their total, for a fleet to add to those of its other groups."""
        kinds, rng, order = self._by_kind(systems)[0], np.random.default_rng([request.seed, 2]), np.argsort(horizons)
        means = np.vstack([self._sums(self.log_means, kinds, each, np.zeros(len(kinds.now), int)) for each in horizons])
        gains = np.diff(means[order], axis=0, prepend=0).T[rng.choice(len(self.weight), _FUTURES, p=self.weight)]
        gains *= 1.0 if self.size == np.inf else rng.gamma(self.size, 1 / self.size, (_FUTURES, 1))
        drawn = rng.poisson(np.clip(gains, 0, 1e15)).cumsum(axis=1)[:, np.argsort(order)]
        # The harmonic mean of a gamma law is lower than its mean by one part in its size.
        centres = means_of(means.T, self.weight) * [[1.0], [max(1 - 1 / self.size, 0.0)]]
        return Futures(figures := self.of_all(systems, horizons, request), drawn, np.minimum(centres, figures[2]))

    def quantiles(self, mean: Array, tails: Array) -> Array:
        """For each row of means: the least count whose CDF reaches each tail."""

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


def forecast_index(horizons: Array, names: "Index | None") -> "Index":
    """Of a total's rows or, with the systems' names, of each one's."""
    import pandas as pd

    index = pd.Index(horizons, name="horizon")
    return index if names is None else names if len(horizons) == 1 else pd.MultiIndex.from_product([index, names])


def as_forecast(frame: "DataFrame", whole: "DataFrame", heading: str) -> "Forecast":
    """`whole` has the total at each horizon, and may be the frame itself."""
    from reliajax.results.frames import Forecast, with_whole_bounds

    total = whole.iloc[whole.index.argmax()].rename("total").rename_axis(None)
    notes = [f"{whole.attrs['description']}."]
    of_all = None if frame is whole else as_forecast(whole, whole, heading)
    return Forecast.of(with_whole_bounds(frame), heading, notes, total=total, of_all=of_all)


def forecast_frame(
    law: Predictive, of: Result, horizons: Array, ages: Any, by_system: bool, request: Request
) -> "Forecast":
    (names, systems), request = InService.of(of.data, ages), request._replace(method="prediction")
    if ages is None:
        names, systems = names[own := of.own_rows[systems.rows]], systems.take(own)
    frame = whole = frame_of(
        Answer.of(law.of_all(systems, horizons, request), request, law.detail), horizons, "horizon"
    )
    if by_system:
        figures = np.hstack([law.of_each(systems, horizon, request) for horizon in horizons])
        frame = frame_of(Answer.of(figures, request, law.detail), forecast_index(horizons, names))
    return as_forecast(frame, whole, f"Repairs to come, from {of.problem.model.name}")
