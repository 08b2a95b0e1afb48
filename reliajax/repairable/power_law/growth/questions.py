"""What will the MTBF be once the delayed fixes are made, and how high could it go?"""

from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.cautions import Caution, warn
from reliajax.errors import DataError
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.likelihood.problem import Problem
from reliajax.repairable.forecast import Predictive
from reliajax.repairable.power_law import exact, forecast
from reliajax.repairable.questions import RepairQuestions
from reliajax.results.draws import Plausible
from reliajax.results.fit import Fit
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.result import question
from reliajax.tables.names import listed
from . import projection
from .fixes import Delayed, Fixes, delayed_modes, read_fixes

if TYPE_CHECKING:
    from pandas import DataFrame

FIGURES = ["demonstrated MTBF", "projected MTBF", "potential MTBF"]


def _check_is_one_test(result: Any) -> None:
    data = result.data
    if reason := exact.why_not_exact(data):
        raise DataError(f"A projection needs the age at every failure since the test began, and {reason}.")
    if not exact.is_one_test(data):
        raise DataError(
            "A projection needs one test, and these systems did not all stop at one set age. Give each failure the "
            "test time of all the systems together, as if they were one."
        )
    if "shape" not in result.fixed and exact.lead_sum(data)[0] < 2:
        raise DataError("A projection needs two failures before the end of the test, or fixed={'shape': 1}.")


def _warn_of_doubts(result: Any, fixes: Fixes, modes: Delayed) -> None:
    if unused := [name for name in fixes.effectiveness if name not in modes.name]:
        words = "The fixes of {modes} are not used, as no failure awaits them. Check their names."
        warn(Caution("unused fixes", words, {"modes": listed(unused)}))
    if modes.none_fixed_in_test and "shape" not in result.fixed:
        words = "No mode is BC, so nothing was fixed during the test. Crow's model then has fixed={'shape': 1}."
        warn(Caution("no fix in test", words))


def _projected(result: Any, modes: Delayed, request: Request) -> "DataFrame":
    _check_is_one_test(result)
    systems, rng, mirrored = result.data.systems, np.random.default_rng([request.seed, 4]), request.mirror()
    end, count = systems.end.max(), systems.count[systems.end > 0].sum()
    is_fit = isinstance(result, Fit)
    total = projection.total_of_fit(result, rng) if is_fit else projection.total_of_posterior(result, end, count)
    routes = projection.draws(result.data, total, modes, end, rng)
    estimate = projection.estimates(result, modes, end) if is_fit else np.median(routes[0], axis=1)
    if estimate.min() <= 0:
        raise DataError(
            "The fixes would prevent more failures than the fitted rate has at the end of the test, so the modes that "
            "await them cannot have failed at a steady rate. Leave out of the fixes any that were made during the "
            "test or, if none was, use fixed={'shape': 1}."
        )
    bounds = [
        np.quantile(routes + total.shape * total.slack, tail, axis=2).max(axis=0)
        if tail > 0.5
        else np.quantile(routes, tail, axis=2).min(axis=0)
        for tail in mirrored.tails
    ]
    detail = f"quantiles of {routes.shape[2]:,} draws of each mode's rate, with each effectiveness taken as known"
    used = mirrored._replace(method="simulated") if is_fit else mirrored
    failures = Answer.of((estimate, *mirrored.ends(np.maximum(bounds, 0.0), 0.0)), used, detail)
    return result.tabulate(failures.mapped(lambda each: end * count / each), FIGURES)


class GrowthQuestions(RepairQuestions):
    """For the power law, as the model of a development test."""

    @staticmethod
    def predictive(of: Plausible) -> Predictive:
        if of.draws.method != "likelihood" or not of.has_estimate:
            return Predictive.of_draws(of)
        params = compiled(Problem.params, of.problem)(of.draws.best, of.inputs._replace(data=None))
        return forecast.predictive(of.data, {name: float(value) for name, value in params.items()}, of.inputs.fixed)

    @question(("auto",))
    def projection(self, request: Request, fixes: Any, *, mode: str | None = None) -> "DataFrame":
        """Crow's extended model: the MTBF at the end of the test, once the delayed fixes are made, and at best.

        If nothing was fixed during the test, fit with fixed={"shape": 1}.

        Args:
            fixes: for each mode that will be fixed after the test, the share of its failures that the fix will
                prevent. Give a dict, or a frame or a path with the columns mode and effectiveness.
            mode: the column of the data that has each failure's mode, if its name does not say so.
        """
        if "scale" in self.fixed:
            raise ValueError("A projection estimates the rate of each mode, so the scale cannot be fixed. Free it.")
        fixes = read_fixes(fixes)
        if not (modes := delayed_modes(self.data, fixes, mode)).name:
            raise DataError(f"No failure awaits any of the fixes, of {listed(fixes.effectiveness)}. Check their names.")
        _warn_of_doubts(self, fixes, modes)
        if not isinstance(self, Fleet):
            return _projected(self, modes, request)
        return self.group_by_group(lambda each: _projected(each, delayed_modes(each.data, fixes, mode), request))
