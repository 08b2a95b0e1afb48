"""What random effects add to the questions about life: forecasts in which each group has its own effects."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NoReturn

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import warn
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.data.design import classes
from reliajax.life.decisions.remaining import tail_cautions, with_tail_note
from reliajax.life.fits.life import LifeFit
from reliajax.life.forecast.ahead import Ahead, lives_of, with_running_totals
from reliajax.life.forecast.counts import AtRisk, Lives, chances, hazards
from reliajax.life.likelihood.quantities import DefectiveShare, OfWholeLife, defective_chances, lifetime_of
from reliajax.life.questions import LifeQuestions
from reliajax.refusals import Refusal
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.pooling.groups import Known, KnownGroups
from reliajax.results.pooling.pooled import Pooled, PooledFit
from reliajax.results.posterior.posterior import quantiles
from reliajax.results.prediction import prediction_bounds

if TYPE_CHECKING:
    from reliajax.life.forecast.frame import PeriodForecast

_FEWEST_DRAWS, _MOST_CELLS = 256, 30_000_000


def _log_sf(problem: Problem, inputs: Inputs, z: Array, rows: Array, ages: Array) -> Array:
    return lifetime_of(problem, z, inputs).take(rows).log_sf(ages.T).T


class PooledOutlook:
    """As `Outlook`, but it lumps nothing, since each group has doubts of its own. Each shipment is a new group."""

    def __init__(self, pooled: Any, lives: Lives, units: AtRisk, ahead: Ahead) -> None:
        model, (steps, shipments, end, self.retirement) = pooled.problem.model, ahead
        if shipments.any() and (model.covariates or not model.row_wise):
            raise ValueError("The conditions of units yet to be shipped are unknown. Leave out future=.")
        self.lives, self.steps, self.shipments, self.end = lives, steps, shipments.astype(np.int64), end
        self.groups, owners = len(pooled.group_index), pooled.row_groups[units.row]
        if len(units.row):
            first, label = classes([owners, units.age, lives.label[units.row], units.known, units.end])
            units, owners = units.take(first)._replace(count=np.bincount(label, units.count)), owners[first]
        self.units, self.owners, self.edges = units, owners, units.edges(steps)

    def _gain(self, z: Array, rows: Array, ages: Array) -> Array:
        def log_sf(ages: Array) -> Array:
            return np.asarray(compiled(_log_sf, self.lives.problem)(self.lives.inputs, z, rows, ages))

        return hazards(self.retirement.log_unclaimed(log_sf, ages) if self.retirement else log_sf(ages))

    def _shipped(self, z: Array, rng: np.random.Generator) -> Array:
        """By shipment, the hazard gained in the unseen spell and in each period."""
        problem: Any = self.lives.problem
        ages, gains = np.minimum(self.steps, self.end)[None], []
        for period in np.flatnonzero(self.shipments):
            new = self._gain(np.r_[z[: problem.size], rng.normal(size=problem.width)], np.zeros(1, dtype=int), ages)[0]
            gains.append(np.r_[np.zeros(period + 1), new][: len(self.steps)])
        return np.reshape(gains, (-1, len(self.steps)))

    def drawn(self, z: Array, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
        """For each of some draws, the failures and their expectation by group and period. The last group is new."""
        count = np.r_[self.units.count, self.shipments[self.shipments > 0]].astype(np.int64)
        owners = np.r_[self.owners, np.full(len(count) - len(self.owners), self.groups)]
        total = min(max(_MOST_CELLS // (max(len(count), 1) * len(self.steps)), _FEWEST_DRAWS), len(z))
        for draw in z[np.arange(total) * len(z) // total]:
            running = [self._gain(draw, self.units.row, self.edges)] if len(self.owners) else []
            chance = chances(np.vstack([*running, self._shipped(draw, rng)]))
            chance /= np.maximum(chance.sum(axis=1, keepdims=True), 1.0)
            failed = rng.multinomial(count, np.c_[chance, np.zeros(len(count))])
            drawn, expected = (
                np.stack([np.bincount(owners, column, self.groups + 1) for column in part.T[1 : len(self.steps)]], 1)
                for part in (failed, count[:, None] * chance)
            )
            yield drawn, expected

    def expected(self, z: Array) -> Array:
        return self.futures(z[None], np.random.default_rng(0))[1][0]

    def futures(self, z: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        totals = np.array([(failed.sum(axis=0), expected.sum(axis=0)) for failed, expected in self.drawn(z, rng)])
        return totals[:, 0].astype(np.int64), totals[:, 1]


def _defectives(problem: Problem, inputs: Inputs, z: Array) -> Array:
    return inputs.data.count * defective_chances(lifetime_of(problem, z, inputs), inputs.data)


class KnownDefectives(LifeQuestions):
    """The units in the data, with their defectives and their failures, are of known groups, whoever is asked."""

    def outlook(self, lives: Lives, units: AtRisk, ahead: Ahead) -> PooledOutlook:
        if not isinstance(self, Known):
            return PooledOutlook(self, lives, units, ahead)
        if ahead.shipments.any():
            raise ValueError("Units yet to be shipped belong to no known group. Give future= to the pooled result.")
        return PooledOutlook(self.pooled, lives, units, ahead)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        if not isinstance(quantity, DefectiveShare) or at is not None:
            return super().bounds(quantity, arguments, request, at)
        pooled: Any = self.pooled if isinstance(self, Known) else self
        draws = pooled.parameter_draws(pooled.checked(request._replace(method="auto"), None))
        kernel, inputs, owners = compiled(_defectives, self.problem), jax.device_put(self.inputs), pooled.row_groups
        owners = owners * (pooled is not self)
        counts = [np.bincount(owners, np.asarray(kernel(inputs, z))[: len(owners)]) for z in draws.z[::4]]
        shares = (counts / np.bincount(owners, self.bound_data.count))[
            :, self.which if isinstance(self, Known) else [0]
        ].T
        answer = quantiles(shares, request._replace(method="pooled"), 0.0, 1.0)
        answer = answer._replace(detail=f"the median and quantiles of {draws.detail}")
        return answer.mapped(lambda part: part[:, None]) if isinstance(self, Fleet) else answer


class PooledLife(Pooled, KnownDefectives):
    """For life data in groups, each with its own effects."""

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        answer = super().bounds(quantity, arguments, request, at)
        if not isinstance(quantity, OfWholeLife):
            return answer
        inputs = self.inputs_for(quantity, at)
        warn(*tail_cautions(quantity, self.problem, inputs, self.centre, np.asarray(arguments, dtype=float)))
        return with_tail_note(answer, quantity, self.problem, inputs)


class PooledLifeFit(PooledLife, PooledFit, LifeFit):
    """A fit to life data in groups."""

    def goodness_of_fit(self, *, replicates: int = 999, seed: int = 0) -> NoReturn:
        """Not for a model with random effects."""
        raise ValueError(Refusal.UNITS_DEPEND)


class LifeGroups(KnownDefectives, KnownGroups):
    """The known groups of a pooled model of life. A forecast's `whole` is the pooled result's own."""

    def failures_ahead(self, ahead: Ahead, cost: float | None, request: Request) -> "PeriodForecast":
        from reliajax.life.forecast.frame import by_group, period_columns

        outlook = self.outlook(lives_of(self), self.at_risk(ahead.warranty), ahead)
        futures, mean = [], 0.0
        for failed, expected in outlook.drawn(
            self.parameter_draws(request).z, np.random.default_rng([request.seed, 2])
        ):
            futures.append(failed[:-1].astype(np.int32))
            mean += expected[:-1]
        figures = with_running_totals(mean) / len(futures), *prediction_bounds(with_running_totals(futures), request)
        return by_group(period_columns(figures, cost), self, self.pooled.failures_ahead(ahead, cost, request))
