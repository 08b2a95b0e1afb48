"""How often will it fail, when should it be overhauled, and how many repairs are to come?"""

import functools
from collections.abc import Callable, Mapping
from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import unasked
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.life.likelihood.conditions import NONE, Conditions, conditions_of
from reliajax.results.checks.reach import Place
from reliajax.results.content import Curve
from reliajax.results.draws import DRAW_METHODS, Plausible
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.fleet.separate import BatchedFleet
from reliajax.results.prediction import Futures
from reliajax.results.result import Goal, question
from reliajax.results.watched import Watched
from reliajax.tables.rows import Rows
from .checks import CheckedRepairs
from .data.mcf import steps
from .fleet_forecast import batch_prospect, forecast_of_fleet, timed_log_weights
from .forecast import InService, Predictive, forecast_frame
from .quantities import Expected, FinalRate, Intensity, OverhaulAge
from .service import availability_of, stock_of
from .simulation import simulator_for

if TYPE_CHECKING:
    from pandas import DataFrame

    from reliajax.life.decisions.frames import Stock
    from reliajax.results.frames import Forecast


def positive(name: str, values: Any, *, or_zero: bool = False) -> Array:
    array = np.atleast_1d(np.asarray(values, dtype=float))
    if array.ndim != 1 or not len(array) or not ((array >= 0 if or_zero else array > 0) & (array < np.inf)).all():
        raise ValueError(f"{name} is {values}. It must be finite and {'0 or more' if or_zero else 'above 0'}.")
    return array


class OfRepairs(CheckedRepairs):
    """What every model of repairs has, whether or not they come as a Poisson process."""

    unlisted = "ages_asked at_ages to_come"

    def data_curve(self, data: Any) -> Curve:
        mean = steps(data)
        return Curve(mean.time, mean.mean, data.time.max(), "Mean cumulative repairs per system")

    def to_expect(self, horizon: float, level: float) -> "DataFrame":
        return self.forecast(horizon, level=level)  # type: ignore[attr-defined]

    @question(DRAW_METHODS, apart=False)
    def spares(self, request: Request, horizon: Any, *, units: Any = None, age: Any = None) -> "Stock":
        """The spares used over each horizon, if each repair takes one. `.stock` is enough with the chance `level`.

        Args:
            units, age: how many systems are in service, and how old they are. By default, those in the data.
        """
        return stock_of(self, horizon, units, age, request)

    def ages_asked(self, time: Any, *, or_zero: bool = False) -> Array:
        return positive("time", self.data.systems.end.max() if time is None else time, or_zero=or_zero)

    def at_ages(
        self, frame: "DataFrame", time: Array, asked: Conditions = NONE, again: Any = None, *, is_mean: bool = False
    ) -> "DataFrame":
        """An answer about each of these ages, once it is checked. It `is_mean` if it is M(t)."""
        estimate = frame["estimate"].to_numpy()
        mean = estimate if is_mean and not self.problem.model.random else np.nan
        reached = np.resize(time, len(frame)) + np.where(np.isnan(estimate), np.nan, 0.0)
        return self.vetted(frame, Place(reached, mean, asked.rows, asked.columns, again=again))

    def to_come(self, frame: "Forecast", horizons: Array, ages: Any) -> "Forecast":
        """The same for a forecast, whose rows stand or fall together in each group."""
        if (found := self.examination) is None:
            return frame
        given = list(ages.values()) if isinstance(ages, Mapping) else ages
        now = found.running_age if ages is None else np.median(np.asarray(given, dtype=float)) + 0 * found.last_age
        groups = len(self) if isinstance(self, Fleet) else 1
        return self.vetted(frame, Place(np.broadcast_to(now + horizons.max(), groups)))


class RepairQuestions(OfRepairs, Watched):
    """For any process of repairs. A fit and a posterior both answer these.

    Each gives a frame with estimate, lower and upper for one system. `time` is an age or a list of them, and by
    default the highest age watched. With covariates, `at` gives the conditions, as it does for life.
    """

    weigh = timed_log_weights
    unlisted = "predictive own_predictive repairs_to_come"

    def make_simulator(self, design: Any) -> Simulator:
        return simulator_for(self.problem, self.inputs, self.data, design)

    def _one_condition(self, at: Any) -> Rows | None:
        [row, *more] = conditions_of(self.problem.model, at).rows
        if more:
            raise ValueError("Give at= one value for each covariate, and ask once for each set of conditions.")
        return row

    @question()
    def expected_repairs(self, request: Request, time: Any = None, *, at: Any = None) -> "DataFrame":
        """M(t): the mean number of repairs from new to each age."""
        time, asked = self.ages_asked(time, or_zero=True), conditions_of(self.problem.model, at)
        log_age = np.log(np.where(time > 0, time, time.max() or 1.0))
        answers = [self.bounds(Expected(), log_age, request, row).certain(time == 0, 0.0) for row in asked.rows]
        again = methodcaller("expected_repairs", time, at=at, method="wald")
        return self.at_ages(asked.table(self, answers, time, "time"), time, asked, again, is_mean=True)

    @question()
    def intensity(self, request: Request, time: Any = None, *, at: Any = None) -> "DataFrame":
        """m(t): the repairs per unit of time at each age.

        At the end of a test, a power-law fit has Crow's bounds as method="exact", and as "auto" when repairs are few.
        """
        time, asked = self.ages_asked(time), conditions_of(self.problem.model, at)
        answers = [self.bounds(Intensity(), np.log(time), request, row) for row in asked.rows]
        again = methodcaller("intensity", time, at=at, method="wald")
        return self.at_ages(asked.table(self, answers, time, "time"), time, asked, again)

    @question()
    def mtbf(self, request: Request, time: Any = None, *, cumulative: bool = False, at: Any = None) -> "DataFrame":
        """The instantaneous MTBF, 1/m(t), or the cumulative one, t/M(t)."""
        time, asked = self.ages_asked(time), conditions_of(self.problem.model, at)
        quantity = Expected() if cumulative else Intensity()
        rates = [self.bounds(quantity, np.log(time), request.mirror(), row) for row in asked.rows]
        answers = [each.mapped(lambda rate: (time if cumulative else 1) / rate) for each in rates]
        again = methodcaller("mtbf", time, cumulative=cumulative, at=at, method="wald")
        return self.at_ages(asked.table(self, answers, time, "time"), time, asked, again)

    @question()
    def availability(self, request: Request, time: Any = None, *, repair_time: Any, at: Any = None) -> "DataFrame":
        """The share of the time that a system of each age is up: MTBF/(MTBF + MTTR).

        Args:
            repair_time: the mean time that a repair takes, in the unit of the ages; or a fit of repair times.
        """
        return availability_of(self, time, repair_time, request, at=at)

    @question(apart=True)
    def overhaul(self, request: Request, *, overhaul_cost: float, repair_cost: float, at: Any = None) -> "DataFrame":
        """The age at which to restore a system to new for the least cost per unit of time.

        The second row is the cost of keeping to the estimated age, with bounds on what that will really cost.
        Without wear-out the age is infinite. An infinite upper bound means that wear-out is not proven.
        """
        ratio = positive("overhaul_cost", float(overhaul_cost)) / positive("repair_cost", float(repair_cost))
        row = self._one_condition(at)
        age = self.bounds(OverhaulAge(), np.log(ratio), request, row)
        if np.isfinite(best := age.estimate).all():
            repairs = self.bounds(Expected(), np.log(best), request, row)
            cost = repairs.mapped(lambda repairs: (overhaul_cost + repair_cost * repairs) / best)
        else:
            cost = self.bounds(FinalRate(), np.zeros(1), request, row).mapped(lambda rate: repair_cost * rate)
        frame = self.tabulate(Answer.joined([age, cost]), ["age", "cost per unit time at that age"])
        return self.vetted(frame, Place(best, least_age=age.lower))

    @unasked()
    def model_curve(self, ages: Array, **options: Any) -> "DataFrame":
        return self.expected_repairs(ages, **options)

    def headline(self, **options: Any) -> tuple["DataFrame", str]:
        return self.mtbf(**options), f"MTBF at age {self.ages_asked(options.get('time'))[0]:g}"

    def goal_of(self, *, mtbf: Any = None, time: Any = None, at: Any = None, **others: Any) -> Goal:
        if mtbf is None and not others:
            name, steady = self.problem.model.steady  # type: ignore[attr-defined]
            return super().goal_of(above={name: steady})._replace(words=f"wear-out ({name} above {steady:g})")
        if mtbf is None:
            return super().goal_of(**others)
        [age], [least] = self.ages_asked(time), positive("mtbf", mtbf)
        words = f"an MTBF below {least:g} at {age:g}"
        return Goal(
            words, Intensity(), -np.log(least), False, np.log(age), self._one_condition(at), shown=np.reciprocal
        )

    @staticmethod
    def predictive(of: Plausible) -> Predictive:
        return Predictive.of_draws(of)

    def own_predictive(self, request: Request) -> Predictive:
        return self.predictive(self.plausible(request, of_one_unit=False))

    @question(DRAW_METHODS)
    def forecast(self, request: Request, horizon: Any, *, by_system: bool = False, ages: Any = None) -> "Forecast":
        """The repairs to come while each system runs for `horizon` more, with prediction bounds.

        Args:
            horizon: a length of time in the unit of the ages, or a list of them, each counted from now.
            by_system: a row for each system, in place of their total.
            ages: the present ages of the systems in service, as a list or by name. By default every
                system in the data goes on from its end of observation.
            method: where a fit's doubt about the parameters comes from. "auto" takes it from their likelihood; the
                others are "bootstrap", "wald", and "plug-in", which leaves it out.
        """
        if ages is not None and self.problem.model.predictors:
            raise ValueError("With a formula, a forecast is for the systems in the data. Leave out ages=.")
        horizons = positive("horizon", horizon)
        return self.to_come(self.repairs_to_come(request, horizons, by_system, ages), horizons, ages)

    def repairs_to_come(self, request: Request, horizons: Array, by_system: bool, ages: Any) -> "Forecast":
        if not isinstance(self, BatchedFleet):
            return forecast_frame(self.own_predictive(request), self, horizons, ages, by_system, request)
        of_group = functools.partial(_of_group, self.predictive, horizons, ages, request)
        prospect = None if ages is not None or self.problem.model.predictors else batch_prospect(horizons)
        return forecast_of_fleet(self, of_group, prospect, horizons, ages, by_system, request)


def _of_group(
    predictive: Callable[[Plausible], Predictive], horizons: Array, ages: Any, request: Request, of: Plausible
) -> Futures:
    return predictive(of).futures(InService.of(of.data, ages)[1], horizons, request)
