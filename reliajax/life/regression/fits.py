"""What a fit with covariates adds: the test of a common shape, and its part of a report."""

import functools
from typing import Any

import numpy as np

from reliajax.arrays import Array, float64
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.life.fits import verdict
from reliajax.life.fits.life import LifeFit
from reliajax.life.likelihood.conditions import LIFE_MATRIX, tested_conditions
from reliajax.refusals import Refusal
from reliajax.results.content import Plot
from reliajax.results.display import TestResult
from .common_shape import test_common_shape
from .questions import Contrast, RegressionQuestions, ShareQuestions


class RegressionFit(RegressionQuestions, LifeFit):
    """A fit in which the life depends on covariates."""

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        predictor = self.problem.model.predictors[0]
        if isinstance(quantity, Contrast) and not at[LIFE_MATRIX][0, predictor.free(self.fixed)].any():
            known = np.exp(at[LIFE_MATRIX] @ [self.params[name] for name in predictor.names])
            return Answer.known(known, request, "no free coefficient bears on it")
        return super().bounds(quantity, arguments, request, at)

    @float64
    def test_common_shape(self, *, by: str | None = None, bartlett: bool = False, seed: int = 0) -> TestResult:
        """Test that the shape (or sigma) is the same in every group, as the model assumes.

        Each group has a scale of its own on both sides, so a wrong formula does not pass for a change of shape.

        Args:
            by: the column that names the groups. By default each set of conditions is one.
            bartlett: divide the statistic by its mean in simulated data, per degree of freedom. With a
                handful of failures a group, the plain test rejects too often.
        """
        return test_common_shape(self, by, bartlett, seed)

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        return super().key_figures(level, method, at) + self.factor_figures(level, method, at)

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        plots, tested = super().report_plots(band, at), tested_conditions(self.problem.model, self.bound_data)
        if not self.stated_model.covariates:
            return plots
        caption = "Cox-Snell residuals of all the conditions together, which should follow the line."
        residuals = Plot(caption, functools.partial(self.plot, kind="residual", **band))
        # With many conditions, the probability plot is itself of the residuals.
        is_drawn = bool(at or (tested and len(next(iter(tested.values()))) <= 8))
        return [*plots[:is_drawn], *self.stress_plots(band, at), residuals]


class ShareRegressionFit(ShareQuestions, RegressionFit):
    """A trunsored fit in which the defective share p depends on covariates."""

    def test_defective(self, *, bartlett: bool = False, seed: int = 0) -> TestResult:
        """Not for a model with a p_formula, as no finite logit gives p = 1."""
        raise ValueError(Refusal.P_VARIES)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        if not quantity.jumps(self.problem, self.inputs_for(quantity, at)):
            return super().bounds(quantity, arguments, request, at)
        infinite = np.full(len(arguments), np.inf)
        why = "durable units make the mean infinite, and defective_only=True leaves them out"
        known = Answer.known(quantity.natural(infinite), request, why)
        return known._replace(lower=quantity.natural(request.ends([infinite])[0]))

    def conclusions(self, level: float, method: str) -> list[str]:
        return [
            verdict.how_many(self, "The defectives are about", level, method),
            *verdict.of_effects(self, level, method),
        ]
