"""Questions and fits for a process with a formula. With random effects, they are about a new system."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array, float64
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.life.likelihood.conditions import conditions_of, tested_conditions
from reliajax.plotting import Axes
from reliajax.results.content import Plot
from reliajax.results.display import TestResult, with_bounds
from reliajax.results.pooling.groups import KnownGroups
from reliajax.results.pooling.pooled import Pooled, PooledFit
from . import plots, verdict
from .by_row import RowSimulator, at_rows
from .common_rate import common_scale
from .fit import ProcessFit
from .forecast import InService, as_forecast
from .quantities import Expected
from .questions import RepairQuestions

if TYPE_CHECKING:
    from reliajax.results.frames import Forecast


class RegressionQuestions(RepairQuestions):
    """For a process that depends on covariates, whose questions take the conditions as `at=`."""

    def make_simulator(self, design: Any) -> Simulator:
        if design is not None:
            return super().make_simulator(design)
        return RowSimulator(self.problem, self.inputs, self.data, self.bound_data)


class RegressionFit(RegressionQuestions, ProcessFit):
    """A fit of a process with a formula."""

    @float64
    def log_expected(self, entry: Array, end: Array) -> Array:
        """For a formula with no covariates."""
        if not len(end):
            return np.zeros(0)
        ages, [row] = np.r_[entry, end], conditions_of(self.problem.model, None).rows
        logs = self.derived(Expected(), np.log(np.where(ages > 0, ages, 1.0)), row).centre
        before, after = np.split(np.where(ages > 0, np.exp(logs), 0.0), 2)
        return np.log(after - before)

    @float64
    def test_common_scale(self, *, seed: int = 0) -> TestResult:
        """Whether the covariates explain all that the systems differ by or, with effects, whether their spread is 0."""
        if spreads := self.problem.model.spreads:
            return self.lr_test(dict.fromkeys(spreads, 0.0))
        data = self.data
        rows = np.flatnonzero(watched := ~data.event & (data.count > 0) & (data.time > data.entry))
        logs = at_rows(
            "log_expected", self.problem, self.inputs, self.centre[None], rows, data.entry[rows], data.time[rows]
        )
        return common_scale(data, watched, np.exp(logs[0] - logs.max()), seed)

    def plot(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "profile", at: Any = None) -> Axes:
        """The mean cumulative function of the data, with the fit at each tested set of conditions, or those `at`."""
        model = self.problem.model
        if not model.covariates and at is None:
            return super().plot(ax, level=level, method=method)
        asked = conditions_of(model, tested_conditions(model, self.bound_data) if at is None else at)
        return plots.mean_repairs_at(self, ax, asked, level, method)

    def simulated_tests(self) -> dict[str, tuple[Callable[[], TestResult], str]]:
        return {} if self.problem.model.random else super().simulated_tests()

    def conclusions(self, level: float, method: str) -> list[str]:
        if not self.problem.model.covariates:
            return super().conclusions(level, method)
        sentences = verdict.of_trend(self, level, method)
        for column in self.problem.model.predictors[0].terms.columns:
            if not column.is_intercept and column.name not in self.fixed:
                values = [self.params[column.name], *self.interval(column.name, level=level, method=method)]
                unclear = "; the data do not show an effect" if values[1] < 0 < values[2] else ""
                sentences.append(f"The coefficient of {column.name} is {with_bounds(values, level)}{unclear}.")
        return sentences

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        if not self.problem.model.covariates:
            return super().key_figures(level, method, at)
        if not at:
            return []
        age, labels = self.data.systems.end.max(), conditions_of(self.problem.model, at).labels
        asked = {"MTBF at": self.mtbf, "repairs per system by": self.expected_repairs}
        return [
            (ask(at=at, level=level, method=method), [f"{name} age {age:g}, at {label}" for label in labels])
            for name, ask in asked.items()
        ]

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        model = self.problem.model
        if model.covariates and not (at or tested_conditions(model, self.bound_data)):
            return []
        return [Plot("The mean number of repairs per system.", functools.partial(self.plot, at=at or None, **band))]


class PooledRepairs(Pooled, RegressionQuestions):
    """For repairs of systems that have effects of their own."""


class PooledRepairsFit(PooledRepairs, PooledFit, RegressionFit):
    """A fit to such repairs."""


class RepairGroups(RegressionQuestions, KnownGroups):
    """The known groups of a pooled process."""

    def repairs_to_come(self, request: Request, horizons: Array, by_system: bool, ages: Any) -> "Forecast":
        whole = self.pooled.repairs_to_come(request, horizons, by_system, ages)
        if by_system:
            return whole
        law, systems = self.own_predictive(request), InService.of(self.data, None)[1]
        each = [law.figures(systems, horizon, self.pooled.row_groups[systems.rows], request) for horizon in horizons]
        answer = Answer.of(np.stack(each, axis=2), request._replace(method="prediction"), law.detail)
        return as_forecast(self.tabulate(answer, whole.index), whole, whole.heading)
