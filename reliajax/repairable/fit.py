"""A fit of any process of repairs: is it wearing out, and are the systems alike?"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from reliajax.arrays import Array, float64
from reliajax.checks import check_choice
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.plotting import Axes
from reliajax.results.content import Plot, Section
from reliajax.results.display import TestResult
from reliajax.results.fit import Fit
from reliajax.results.result import Check
from . import plots, verdict
from .common_rate import common_scale
from .quantities import FinalRate, Intensity, evaluate
from .questions import RepairQuestions
from .trend import METHODS, Trend, trend_test


class ProcessFit(RepairQuestions, Fit):
    """A fit of a process of repairs. BIC takes the number of repairs as the sample size."""

    stated_model: Any
    heading = "Repairable systems"
    unlisted = "has_trend log_expected simulated_tests"

    @property
    def has_trend(self) -> bool:
        """Whether the parameter that sets the trend was left free."""
        return self.stated_model.steady[0] not in self.fixed

    @float64
    def log_expected(self, entry: Array, end: Array) -> Array:
        return evaluate("log_expected", self.problem, self.inputs, self.centre[None], entry, end)[:, 0]

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        if not isinstance(quantity, FinalRate):
            return super().bounds(quantity, arguments, request, at)
        if self.stated_model.steady in self.fixed.items():
            return super().bounds(Intensity(), arguments, request, at)
        rate = np.exp(self.derived(quantity, arguments, at).centre)
        return Answer.known(rate, request, "any trend takes it to 0 or infinity")._replace(
            lower=np.zeros(1), upper=np.full(1, np.inf)
        )

    def test_trend(self, *, method: str = "likelihood-ratio", same_rate: bool | None = None) -> TestResult:
        """A two-sided test against a constant rate.

        Args:
            method: "likelihood-ratio", "laplace", "mil-hdbk-189" or "anderson-darling".
            same_rate: whether the systems are taken to share one rate, as the likelihood ratio does. The
                others let each have its own, unless this is True: they then use the total time on test.
        """
        check_choice("method", method, METHODS)
        if method != "likelihood-ratio":
            return trend_test(self.data, method, bool(same_rate))
        self._need_trend()
        if same_rate is False:
            raise ValueError("The likelihood ratio takes the systems to share one rate. Use method='laplace'.")
        return self.lr_test(dict([self.stated_model.steady]))

    def _need_trend(self) -> None:
        if not self.has_trend:
            name = self.stated_model.trend_name.replace("the ", "The ")
            raise ValueError(f"{name} was fixed, so this fit assumes its trend. Fit again without fixing it.")

    def trend(self, *, level: float = 0.95, method: str = "auto", seed: int = 0) -> Trend:
        """Improving, stable or wearing out: a verdict from the bounds on the trend, beside the tests of it."""
        self._need_trend()
        return verdict.trend_of(self, level, method, seed)

    def test_common_scale(self, *, seed: int = 0) -> TestResult:
        """Whether the systems share one scale. If not, this fit's bounds are too narrow."""
        data = self.data
        rows = ~data.event & (data.count > 0) & (data.time > data.entry)
        logs = self.log_expected(data.entry[rows], data.time[rows])
        return common_scale(data, rows, np.exp(logs - logs.max()), seed)

    def plot(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "profile") -> Axes:
        """The mean cumulative function of the data, with the fit and its band."""
        return plots.mean_repairs(self, ax, level, method)

    def simulated_tests(self) -> dict[str, tuple[Callable[[], TestResult], str]]:
        """By the name of a check: its test, and what to say of the p-value if that fails."""
        differ = "The systems differ in rate (p-value {:.2g}), so these bounds are too narrow."
        return {"one rate": (self.test_common_scale, f"{differ} {verdict.CURE}")}

    @functools.cached_property
    def _further(self) -> list[Check]:
        return verdict.of_tests(self.simulated_tests())

    def further_checks(self) -> list[Check]:
        return self._further

    def conclusions(self, level: float, method: str) -> list[str]:
        return verdict.verdict(self, level, method)

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        return verdict.figures_at_end(self, level, method)

    def test_sections(self, level: float, method: str) -> list[Section]:
        if not self.has_trend:
            return []
        return [
            Section(
                "Tests of trend",
                ["Two-sided tests against a constant rate"],
                self.trend(level=level, method=method).tests,
            )
        ]

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        caption = "The mean number of repairs per system. A curve that bends upwards shows wear-out."
        return [Plot(caption, functools.partial(self.plot, **band))]

    def record(self, level: float, method: str) -> dict[str, Any]:
        if not self.has_trend:
            return {}
        trend = self.trend(level=level, method=method)
        return {"trend": {"verdict": trend.verdict, "tests": trend.tests.to_dict(orient="index")}}
