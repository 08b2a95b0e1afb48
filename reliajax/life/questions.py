"""How long will it last, and how many are defective? A fit and a posterior both answer these."""

from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import unasked
from reliajax.distributions import Defective, Gamma, Weibull
from reliajax.inference.intervals.request import Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.model import Model
from reliajax.refusals import Refusal
from reliajax.results.checks.reach import Place
from reliajax.results.content import Curve
from reliajax.results.result import Goal, question
from reliajax.results.watched import Watched
from .data.life_data import LifeData
from .decisions.questions import DecisionQuestions
from .decisions.remaining import reliability_of
from .forecast.questions import ForecastQuestions
from .likelihood.conditions import Conditions
from .likelihood.one_family import OneFamily
from .likelihood.quantities import (
    BLife,
    DefectiveShare,
    HazardAt,
    MeanLife,
    Reliability,
    ages,
    ages_above_zero,
    life_outline,
    percents,
)
from .likelihood.simulation import LifeSimulator
from .nonparametric.steps import Spans, estimate

if TYPE_CHECKING:
    from pandas import DataFrame


def family_of(model: Model) -> type | None:
    """The family, if the model is built on just one."""
    return model.family if isinstance(model, OneFamily) else None


def _quickly(at: Any, defective_only: bool) -> dict[str, Any]:
    return {"at": at, "defective_only": defective_only, "method": "wald"}


class LifetimeQuestions(DecisionQuestions):
    """For any model that has a distribution of life.

    Each gives a frame with estimate, lower and upper, and describes all the units; in a model with a defective
    fraction, `defective_only=True` asks about the defective ones instead. With a formula they need the
    conditions, as `at={"celsius": 50}`; lists of values, or a frame, give a block of rows for each set.
    """

    @question()
    def reliability(
        self, request: Request, time: Any, *, survived_to: Any = 0.0, at: Any = None, defective_only: bool = False
    ) -> "DataFrame":
        """The chance that a unit survives to each age, if it is new or has `survived_to` some age.

        Both ages count from new.
        """
        time, asked = ages(time), self.conditions(at)
        answers = [reliability_of(self, time, survived_to, request, row, defective_only) for row in asked.rows]
        frame = asked.table(self, answers, time, self.age_name)
        estimate, is_whole = frame["estimate"].to_numpy(), not (defective_only or np.any(survived_to))
        with np.errstate(divide="ignore"):
            hazard = -np.log(estimate) if is_whole else np.nan
        again = methodcaller("reliability", time, survived_to=survived_to, **_quickly(at, defective_only))
        reached = np.resize(time, len(frame)) + 0 * estimate
        return self.vetted(frame, Place(reached, hazard, asked.rows, asked.columns, is_chance=True, again=again))

    @question()
    def b_life(self, request: Request, percent: Any, *, at: Any = None, defective_only: bool = False) -> "DataFrame":
        """The age by which `percent` of the units have failed. It is infinite if so many never fail."""
        percent, asked = percents(percent), self.conditions(at)
        log_hazard = np.log(-np.log1p(-percent / 100))
        answers = [self.bounds(BLife(defective_only), log_hazard, request, row) for row in asked.rows]
        frame = asked.table(self, answers, percent, "percent failed")
        hazard = np.nan if defective_only else np.resize(np.exp(log_hazard), len(frame))
        return self._of_ages(frame, hazard, asked, methodcaller("b_life", percent, **_quickly(at, defective_only)))

    @question()
    def mean_life(self, request: Request, *, at: Any = None, defective_only: bool = False) -> "DataFrame":
        """The mean time to failure. It is infinite if some units never fail."""
        asked = self.conditions(at)
        answers = [self.bounds(MeanLife(defective_only), np.zeros(1), request, row) for row in asked.rows]
        frame, again = (
            asked.table(self, answers, ["mean life"]),
            methodcaller("mean_life", **_quickly(at, defective_only)),
        )
        return self._of_ages(frame, np.nan, asked, again, depth=np.nan if defective_only else 1.0)

    @question()
    def hazard(self, request: Request, time: Any, *, at: Any = None, defective_only: bool = False) -> "DataFrame":
        """The failures per unit of time among the units that have reached each age."""
        time, asked = ages_above_zero(time), self.conditions(at)
        answers = [self.bounds(HazardAt(defective_only), time, request, row) for row in asked.rows]
        frame, again = (
            asked.table(self, answers, time, self.age_name),
            methodcaller("hazard", time, **_quickly(at, defective_only)),
        )
        reached = np.resize(time, len(frame)) + 0 * frame["estimate"].to_numpy()
        return self.vetted(frame, Place(reached, np.nan, asked.rows, asked.columns, again=again))

    def _of_ages(self, frame: "DataFrame", hazard: Array, asked: Conditions, again: Any, **more: Any) -> "DataFrame":
        age, least = frame[["estimate", "lower"]].to_numpy().T
        return self.vetted(frame, Place(age, hazard, asked.rows, asked.columns, least, again=again, **more))

    @unasked()
    def model_curve(self, ages: Array, **options: Any) -> "DataFrame":
        return 100 * (1 - self.reliability(ages, **options).rename(columns={"lower": "upper", "upper": "lower"}))

    def headline(self, **options: Any) -> tuple["DataFrame", str]:
        return self.b_life(10, **options), "B10 life"

    def goal_of(
        self,
        *,
        b_life: Any = None,
        percent: Any = 10,
        reliability: Any = None,
        time: Any = None,
        at: Any = None,
        **others: Any,
    ) -> Goal:
        if b_life is None and reliability is None and time is None:
            if not others and family_of(self.stated_model) in (Weibull, Gamma):
                return super().goal_of(above={"shape": 1})._replace(words="wear-out (shape above 1)")
            return super().goal_of(**others)
        if others or (reliability is None) != (time is None) or (b_life is None) == (time is None):
            raise ValueError("Give one goal: b_life=, or reliability= with time=.")
        [row, *more] = self.conditions(at).rows
        age, chance = (b_life, 1 - percents(percent)[0] / 100) if time is None else (time, reliability)
        if more or not (0 < age < np.inf and 0 < chance < 1):
            raise ValueError("A goal needs one age above 0, a reliability between 0 and 1, and one set of conditions.")
        log_hazard = np.log(-np.log(chance))
        if time is not None:
            return Goal(f"reliability below {chance:g} at {age:g}", Reliability(), -log_hazard, True, age, row)
        is_linear = life_outline(self.problem, self.inputs).earliest_age < 0
        return Goal(
            f"B{percent:g} life below {age:g}", BLife(), age if is_linear else np.log(age), True, log_hazard, row
        )


class LifeQuestions(LifetimeQuestions, ForecastQuestions, Watched):
    """For any model that observes one set of life data."""

    defective_share_of: Quantity = DefectiveShare()
    unlisted = "defective_share_of"

    def to_expect(self, horizon: float, level: float) -> "DataFrame":
        return self.forecast(1, period=horizon, level=level)

    def make_simulator(self, design: Any) -> Simulator:
        return LifeSimulator(self.problem, self.inputs, self.centre, self.bound_data, design)

    def data_curve(self, data: Any) -> Curve:
        spans = Spans.of(data).informative()
        steps = estimate(spans, bridge=True)
        return Curve(steps.end, -100 * np.expm1(-steps.hazard), spans.watched[1], "Percent failed")

    @question()
    def defectives(self, request: Request) -> "DataFrame":
        """How many of the units are defective: p times their number, and never fewer than have failed.

        Units that entered late have already survived, so a smaller share of them is defective.
        """
        if not isinstance(life_outline(self.problem, self.inputs), Defective):
            raise ValueError(Refusal.ALL_CAN_FAIL)
        units, failures = self.of_own_data(LifeData.units), self.of_own_data(LifeData.failures)
        model, is_truncated = self.problem.model, self.bound_data.fields.keys() & {"entry", "limit"}
        if self.stated_model.has_durables and "p" in self.problem.labels and not (is_truncated or model.random):
            share = self.parameter_bounds("p", request)
        else:
            share = self.bounds(self.defective_share_of, np.zeros(1), request)
        count = share.mapped(lambda share: np.clip(share * units, failures, units))
        return self.of_all_ages(self.tabulate(count, ["defectives"]))
