"""A power-law fit, with the exact bounds and the tests that only the power law has."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import METHODS, Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.plotting import Axes
from reliajax.repairable import plots
from reliajax.repairable.fit import ProcessFit
from reliajax.repairable.forecast import Predictive
from reliajax.repairable.quantities import Expected, Intensity
from reliajax.results.content import Plot
from reliajax.results.display import TestResult
from reliajax.results.result import question
from . import checks, exact, forecast
from .growth.phases import Phases
from .growth.questions import GrowthQuestions

if TYPE_CHECKING:
    from pandas import DataFrame


class PowerLawFit(GrowthQuestions, ProcessFit):
    """A fit of `rj.PowerLaw()`. The shape and the intensity also have method="exact", as "auto" may choose."""

    methods = (*METHODS, "exact")

    def _need_exact(self, what: str, reason: str | None = None) -> None:
        if reason := exact.why_not_exact(self.data) or ("a parameter is fixed" if self.fixed else reason):
            raise ValueError(f"There is no {what}, as {reason}.")

    @property
    def _is_one_plain_test(self) -> bool:
        return not (self.fixed or exact.why_not_exact(self.data)) and exact.is_one_test(self.data)

    def _exact_shape(self, request: Request) -> Answer:
        bounds = exact.shape_bounds(self.data, request.tails)
        return Answer.exact(self.params["shape"], bounds, request, "chi-square, given each system's number of repairs")

    def parameter_bounds(self, label: str, request: Request) -> Answer:
        if request.method == "exact":
            self._need_exact("exact interval", None if label == "shape" else "only the shape has one")
        elif not (label == "shape" and request.method == "auto" and self._is_one_plain_test):
            return super().parameter_bounds(label, request)
        return self._exact_shape(request)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        systems, repairs, what = self.data.systems, self.data.failures(), "exact bound on the intensity"
        is_at_end = arguments.tolist() == [np.log(end := systems.end.max())]
        suits = request.method == "auto" and is_at_end and self.has_few_failures()
        if not (isinstance(quantity, Intensity) and (request.method == "exact" or (suits and self._is_one_plain_test))):
            return super().bounds(quantity, arguments, request, at)
        self._need_exact(what, None if exact.is_one_test(self.data) else "the systems did not all stop at one set age")
        self._need_exact(what, None if is_at_end else f"it holds only at the end of the test, {end:.12g}")
        estimate = repairs * self.params["shape"] / (end * systems.count[systems.end > 0].sum())
        at_failure = bool(systems.at_failure.any())
        detail = "Crow's bounds for a test ended at " + ("a failure" if at_failure else "a set age (conservative)")
        return Answer.exact(
            estimate, estimate * exact.intensity_factors(repairs, at_failure, request.tails), request, detail
        )

    def own_predictive(self, request: Request) -> Predictive:
        if request.method != "auto":
            return super().own_predictive(request)
        return forecast.predictive(self.data, self.params, self.fixed)

    @property
    def unbiased_shape(self) -> float:
        """Crow's unbiased β: (n - 1)/n of the estimate for one system, or (n - 2)/n if it ended at a failure."""
        self._need_exact("unbiased shape")
        number, total = exact.lead_sum(self.data)
        self._need_exact("unbiased shape", None if number > 1 and total > 0 else "it needs two repairs before the end")
        return (number - 1) / total

    @question(METHODS)
    def crow_amsaa(self, request: Request) -> "DataFrame":
        """The fit as M(t) = λ·t^β, with a row for the unbiased β where there is one."""
        import pandas as pd

        rows = {"lambda": self.bounds(Expected(), np.zeros(1), request)}
        if "shape" not in self.fixed:
            rows["beta"] = self.parameter_bounds("shape", request)
        if not (self.fixed or exact.why_not_exact(self.data)):
            number, total = exact.lead_sum(self.data)
            if number > 1 and total > 0:
                rows["beta, unbiased"] = self._exact_shape(request)._replace(estimate=[(number - 1) / total])
        table = {name: (a.estimate[0], a.lower[0], a.upper[0], a.request.title) for name, a in rows.items()}
        shape = self.params["shape"]
        table.setdefault("beta", (shape, shape, shape, "fixed"))
        return pd.DataFrame.from_dict(table, orient="index", columns=["estimate", "lower", "upper", "method"])

    @question(METHODS)
    def phases(self, request: Request, ends: Any, *, restart: bool = False) -> Phases:
        """A growth test in phases, with a power law for each.

        Args:
            ends: the ages at which the phases ended. The last may be left out.
            restart: whether each phase counts its time from its own start, and not from that of the test.
        """
        return Phases(self, ends, restart, request)

    def goodness_of_fit(self, *, seed: int = 0) -> TestResult:
        """Cramér-von Mises' test of the power law, or a chi-square test for repairs counted per interval."""
        return checks.goodness_of_fit(self.data, self.params["shape"], "shape" in self.fixed, seed)

    def test_common_shape(self) -> TestResult:
        """Whether the systems share one shape, each with its own scale."""
        return checks.common_shape(self.data)

    def plot_duane(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "profile") -> Axes:
        """The cumulative MTBF on log-log axes, where a power law is a straight line."""
        return plots.duane(self, ax, level, method)

    def simulated_tests(self) -> dict[str, tuple[Callable[[], TestResult], str]]:
        badly = "The power law fits badly (p-value {:.2g}): look at the plot before relying on it."
        differ = "The systems differ in shape (p-value {:.2g}): fit each apart."
        own = {"power law": (self.goodness_of_fit, badly), "one shape": (self.test_common_shape, differ)}
        return own | super().simulated_tests()

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        caption = "Duane plot. A rising time between failures is improvement."
        return [*super().report_plots(band, at), Plot(caption, functools.partial(self.plot_duane, **band))]
