"""What a fit of repairs means, in plain words."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any

from reliajax.cautions import is_asked
from reliajax.results.display import TestResult, rounded, unit_of_age, with_bounds
from reliajax.results.result import Check
from .trend import METHODS, TooFewRepairs, Trend

_MEANINGS = {
    "improving": "Repairs are becoming rarer with age",
    "wearing out": "Repairs are becoming more frequent with age",
    "stable": "The data do not show that the rate of repairs changes with age",
}
CURE = "Give each its own effect, with (1 | system) in a formula."
_ALPHA = 0.01
_TEST_NAMES = ("likelihood ratio", "Laplace", "MIL-HDBK-189", "Anderson-Darling")


def trend_of(fit: Any, level: float, method: str, seed: int) -> Trend:
    import pandas as pd

    (name, steady), said = fit.stated_model.steady, fit.stated_model.trend_name
    bounds = fit.interval(name, level=level, method=method, seed=seed)
    word = "wearing out" if bounds.lower > steady else "improving" if bounds.upper < steady else "stable"
    rows = {}
    for title, test in zip(_TEST_NAMES, METHODS[: 3 if fit.data.grouped else 4], strict=False):
        with contextlib.suppress(TooFewRepairs):
            rows[title] = tuple(fit.test_trend(method=test))
    tests = pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "pvalue"])
    unit = unit_of_age(fit.data) * fit.stated_model.trend_is_a_rate
    unit = unit and f" per{unit.removesuffix('s')}"
    sentence = f"{_MEANINGS[word]}: {said} is {with_bounds([fit.params[name], *bounds], level, unit)}."
    sentence += _caveat(fit, word, tests, 1 - level)
    if is_asked():  # a verdict gives the checks itself
        sentence += "".join(f" Do not rely on that. {each.finding}" for each in fit.model_checks() if not each.passed)
    return Trend(word, bounds, tests, sentence, said)


def _caveat(fit: Any, word: str, tests: Any, alpha: float) -> str:
    if word == "stable":
        against = [name for name in tests.index if tests.loc[name, "pvalue"] < alpha]
        return f" It is a close call, as some tests do find a change: {', '.join(against)}." if against else ""
    with contextlib.suppress(TooFewRepairs):
        if not fit.problem.model.random and fit.test_common_scale().pvalue < alpha:
            if "Laplace" in tests.index and tests["pvalue"].iloc[1:].min() >= alpha:
                return " But the systems differ in rate, which can mimic a trend; tests that allow for it find none."
            return f" The systems differ in rate, so these bounds are too narrow. {CURE}"
    return ""


def of_trend(fit: Any, level: float, method: str) -> list[str]:
    if not fit.has_trend:
        return []
    trend = fit.trend(level=level, method=method)
    return [f"{trend.verdict.capitalize()}. {trend.sentence}"]


def verdict(fit: Any, level: float, method: str) -> list[str]:
    """A few sentences for the engineer who must decide."""
    return [*of_trend(fit, level, method), of_mtbf(fit, level, method)]


def of_mtbf(fit: Any, level: float, method: str) -> str:
    mtbf, unit = fit.mtbf(level=level, method=method), unit_of_age(fit.data)
    return (
        f"At age {mtbf.index[0]:,.6g}{unit}, the highest watched, a system's mean time between failures is "
        f"{with_bounds(mtbf, level, unit)}."
    )


def of_projection(data: Any, now: Any, projected: Any, potential: Any, level: float) -> list[str]:
    unit = unit_of_age(data)
    after, at_best = (with_bounds(each, level, unit) for each in (projected, potential))
    return [
        f"If the delayed fixes work as well as stated, they will take the MTBF from the demonstrated "
        f"{rounded(now[0])}{unit} to {after}.",
        f"Finding and fixing every such mode could raise it to {at_best}.",
    ]


def figures_at_end(fit: Any, level: float, method: str) -> list[tuple[Any, list[str]]]:
    mtbf, repairs = fit.mtbf(level=level, method=method), fit.expected_repairs(level=level, method=method)
    return [(mtbf, [f"MTBF at age {mtbf.index[0]:g}"]), (repairs, [f"repairs per system by age {mtbf.index[0]:g}"])]


def of_tests(tests: Mapping[str, tuple[Callable[[], TestResult], str]]) -> list[Check]:
    """Those that the data allow."""
    checks = []
    for name, (test, failed) in tests.items():
        with contextlib.suppress(TooFewRepairs):
            result = test()
            passed = f"{result.name}: p-value {result.pvalue:.2g}."
            checks.append(
                Check(name, is_passed := result.pvalue >= _ALPHA, passed if is_passed else failed.format(result.pvalue))
            )
    return checks
