"""How much does a stress shorten life, and what does it do to the defective share?"""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, float64
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.conditions import (
    LIFE_MATRIX,
    asked_or_tested,
    conditions_of,
    tested_conditions,
    tested_rows,
)
from reliajax.life.likelihood.quantities import DefectiveOdds
from reliajax.life.questions import LifeQuestions
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.checks.checked import Checked
from reliajax.results.content import Plot
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.result import question

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_STRESS_PLOTS = 3


@dataclass(frozen=True)
class Contrast(Quantity):
    """Psi is the life's linear predictor at the one row of the inputs, which is a difference of two."""

    pivotal = True

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        predictor = problem.model.predictors[0]
        return jnp.sum(inputs.data[LIFE_MATRIX][0] * predictor.vector(problem.params(z, inputs)))


class Accelerated(Checked):
    """For any life whose pace may depend on covariates."""

    unlisted = "tested_data why_no_factor factor_figures"

    @property
    def tested_data(self) -> LifeData:
        """The rows, with the conditions that each had."""
        return self.bound_data

    def why_no_factor(self) -> Refusal | None:
        model: Any = self.problem.model
        if model.terms is None or not model.covariates:
            return Refusal.NO_COVARIATE
        shape = model.shape_terms
        return Refusal.SHAPE_VARIES if shape and not shape.intercepts.sum() == len(shape.columns) == 1 else None

    def factor_figures(self, level: float, method: str, use: Any) -> list[tuple["DataFrame", list[str]]]:
        """For a report: the factor of each tested set of conditions, if there is one set of use."""
        model = self.problem.model
        if not use or self.why_no_factor() or len(conditions_of(model, use).rows) > 1:
            return []
        tested = tested_conditions(model, self.bound_data)
        names = [f"acceleration factor at {label}" for label in conditions_of(model, tested).labels] if tested else []
        return [(self.acceleration_factor(use=use, level=level, method=method), names)] if names else []

    @question()
    def acceleration_factor(self, request: Request, *, use: Any, at: Any = None) -> "DataFrame":
        """How many times longer units last at `use` than at each of `at`, by default the tested conditions."""
        model = self.problem.model
        if refusal := self.why_no_factor():
            raise ValueError(refusal)
        usual = conditions_of(model, use, "use")
        if len(usual.rows) != 1:
            raise ValueError(f"use gives {len(usual.rows)} sets of conditions. Give one, and the others as at=.")
        asked = asked_or_tested(model, self.tested_data, at)
        base, *stresses = (row for row in (*usual.rows, *asked.rows) if row is not None)
        rows = [base.from_fields(base.fields, {LIFE_MATRIX: base[LIFE_MATRIX] - row[LIFE_MATRIX]}) for row in stresses]
        answers = [self.bounds(Contrast(), np.zeros(1), request, row) for row in rows]
        frame = self.tabulate(Answer.joined(answers), asked.index())
        frame.attrs["use"] = usual.labels[0]
        return self.of_all_ages(frame)


class CovariateQuestions(LifeQuestions):
    """For a life that may depend on covariates. Questions about life take the conditions as `at=`."""

    unlisted = "tested_levels"

    def tested_levels(self, most: int) -> list[tuple[str, Any, Array]]:
        """For each tested set of conditions, unless there are more than this: its name, its coding and its rows."""
        model, data = self.problem.model, self.bound_data
        if not (groups := tested_rows(model, data, most)):
            return []
        tested = conditions_of(model, {name: data[name][[rows[0] for rows in groups]] for name in model.covariates})
        return list(zip(tested.labels, tested.rows, groups, strict=True))

    def simulate(self, *, seed: int = 0, design: Any = None) -> LifeData:
        """New data at the same conditions, with the columns that the formulas read."""
        data = super().simulate(seed=seed, design=design)
        data.columns = {name: column for name, column in data.columns.items() if name in self.data.columns}
        return data


class RegressionQuestions(CovariateQuestions, Accelerated):
    """For one in which they stretch time."""

    unlisted = "steady_data stress_plots"

    @property
    def steady_data(self) -> LifeData:
        """The same, with the ages that they would have reached had those conditions never changed."""
        return self.tested_data

    @float64
    def plot_stress(
        self,
        ax: Axes | None = None,
        *,
        stress: str | None = None,
        at: Any = None,
        percent: Any = (10, 50, 90),
        level: float | None = 0.95,
        method: str | None = None,
        seed: int = 0,
    ) -> Axes:
        """Draw life against a stress, with the data and a line for each B-life, and return the axes.

        Args:
            stress: the column for the horizontal axis. By default the formula's first that holds numbers.
            at: the conditions of use, to which the lines reach. Other covariates are held there, or else at their
                median or commonest level, and the data are moved there by the fitted acceleration.
            percent: the B-lives to draw. The first has a pointwise band, with `level` and `method` as in `plot`.
        """
        from reliajax.life.plots.stress import plot_stress

        if isinstance(self, Fleet):
            raise ValueError(Refusal.ONE_GROUP_ONLY)
        return plot_stress(self, ax, stress, at, percent, level=level, method=method, seed=seed)

    def stress_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        """For a report. Where `at` has several values of another covariate, the first is taken."""
        from reliajax.life.plots.stress import stresses_of

        plots = []
        for stress in stresses_of(self.problem.model)[:_MOST_STRESS_PLOTS]:
            own = at and {name: value if name == stress else np.ravel(value)[0] for name, value in at.items()}
            draw = functools.partial(self.plot_stress, stress=stress, at=own, **band)
            plots.append(Plot(f"Life against {stress}. Beyond the tested range, the lines rest on the formula.", draw))
        return plots


class ShareQuestions(RegressionQuestions):
    """For a trunsored model in which the defective share p depends on covariates."""

    defective_share_of = DefectiveOdds()

    @question()
    def defective_share(self, request: Request, *, at: Any = None) -> "DataFrame":
        """p at each set of conditions, by default the tested ones."""
        asked = asked_or_tested(self.problem.model, self.bound_data, at)
        answers = [self.bounds(DefectiveOdds(), np.zeros(1), request, row) for row in asked.rows]
        return self.of_all_ages(self.tabulate(Answer.joined(answers), asked.index() if asked.columns else ["p"]))
