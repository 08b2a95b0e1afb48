"""What a changing stress alters in the results of a regression: which conditions count as the tested ones."""

import copy
import functools
from typing import Any

import jax
import numpy as np

from reliajax.arrays import float64
from reliajax.formulas.covariates import label
from reliajax.inference.compiled import compiled
from reliajax.life.data.life_data import LifeData
from reliajax.life.fits.life import LifeFit
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.plots.levels import MOST_LEVELS
from reliajax.life.regression.fits import RegressionFit
from reliajax.life.regression.questions import RegressionQuestions
from reliajax.refusals import Refusal
from reliajax.results.content import Plot
from reliajax.results.display import TestResult
from reliajax.results.fit import Fit
from reliajax.tables.faults import Faults
from .histories import HISTORY, last_ages, steady_ages, stresses_at


class ExposureQuestions(RegressionQuestions):
    """For a test in which the stress changed. Questions about life take a constant stress as `at=`."""

    stated_model: Any

    @functools.cached_property
    def tested_data(self) -> LifeData:
        """Each row at the stress under which it failed, or was last seen."""
        rows = stresses_at(self.stated_model, self.bound_data, last_ages(self.bound_data))
        rows.faults = self.data.faults
        return self.problem.model.coded(rows, Faults())  # type: ignore[attr-defined]

    @property
    def steady_data(self) -> LifeData:
        model: Any = self.problem.model
        coefficients = np.array([self.params[name] for name in model.predictors[0].names])
        rows = self.tested_data.from_fields(self.bound_data.fields, {HISTORY: self.bound_data[HISTORY]})
        aged = compiled(steady_ages, model.schedule)(coefficients, rows, self.tested_data[LIFE_MATRIX])
        return self.tested_data.with_fields(**jax.device_get(aged.fields))


class ExposureFit(ExposureQuestions, RegressionFit):
    """A fit of `rj.CumulativeExposure`."""

    def tested_levels(self, most: int) -> list[tuple[str, Any, Any]]:
        stated, data = self.stated_model, self.bound_data
        histories = np.unique(data[HISTORY][data.count > 0])
        names, levels = [name for name in stated.unit_columns if name not in stated.grouping], []
        for history in histories if len(histories) <= most else ():
            rows = np.flatnonzero((data[HISTORY] == history) & (data.count > 0))
            keys = [HISTORY, *(key for each in self.problem.model.predictors for key in each.keys)]
            row = data.from_fields(
                {"time": np.ones(1), "failed": np.ones(1, bool)}, {key: data[key][rows[:1]] for key in keys}
            )
            levels.append(
                (", ".join(f"{name} = {label(data[name][rows[0]])}" for name in names) or "As tested", row, rows)
            )
        return levels

    def why_not_nested(self, smaller: Fit) -> str | None:
        def as_regression(fit: Any) -> RegressionFit:
            fit = copy.copy(fit)
            fit.bound_data = fit.tested_data if isinstance(fit, RegressionQuestions) else fit.bound_data
            return fit

        inner: Any = smaller.stated_model
        if isinstance(smaller, ExposureFit):
            mine, theirs = self.stated_model.profile, inner.profile
            if mine[:3] != theirs[:3] or any(each not in mine.stresses for each in theirs.stresses):
                return "its profile is another"
        elif set(inner.covariates) & set(self.stated_model.profile.columns):
            return "it takes the stress as constant"
        return RegressionFit.why_not_nested(as_regression(self), as_regression(smaller))

    @float64
    def test_common_shape(self, *, by: str | None = None, bartlett: bool = False, seed: int = 0) -> TestResult:
        """Not for a changing stress, where a unit belongs to no one level."""
        raise ValueError(Refusal.STRESS_CHANGES)

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        return LifeFit.key_figures(self, level, method, at)

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        caption = "Cox-Snell residuals of all the units together, which should follow the line."
        residuals = Plot(caption, functools.partial(self.plot, kind="residual", **band))
        drawn = LifeFit.report_plots(self, band, at)[: bool(at or self.tested_levels(MOST_LEVELS))]
        return [*drawn, *self.stress_plots(band, at), residuals]
