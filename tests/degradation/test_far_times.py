"""Simulated wear, with a clock that starts long before the readings."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import reliajax as rj

WEAR = pd.DataFrame({"unit": np.repeat(range(6), 3), "hours": [100, 200, 300] * 6})
WEAR["wear"] = [2.1, 3.4, 4.7, 1.9, 2.7, 3.6, 2.4, 3.3, 4.4, 1.5, 2.6, 3.6, 2.2, 2.9, 3.5, 1.7, 3.1, 4.3]


def test_random_lines_are_the_same_wherever_time_starts():
    # With the same times for each unit, the maximum follows from their own least-squares lines.
    design, wear = np.c_[np.ones(3), [0, 100, 200]], WEAR["wear"].to_numpy().reshape(6, 3)
    lines, misses, *_ = np.linalg.lstsq(design, wear.T)
    noise, mean = misses.mean(), lines.mean(axis=1)
    between = np.cov(lines, bias=True) - noise * np.linalg.inv(design.T @ design)
    law = stats.multivariate_normal(design @ mean, design @ between @ design.T + noise * np.eye(3))

    def lasting(since):
        row = np.array([1, since])
        return stats.norm.cdf(6, row @ mean, np.sqrt(row @ between @ row))

    fit = rj.fit(rj.Degradation("linear", threshold=6), WEAR.assign(hours=WEAR["hours"] + 1e7))
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(law.logpdf(wear).sum(), abs=1e-7)
    assert fit.params["level_at_10000100"] == pytest.approx(mean[0])
    assert fit.params["sd(slope)"] == pytest.approx(np.sqrt(between[1, 1]), rel=1e-5)
    assert fit.reliability(1e7 + 500, method="wald")["estimate"].item() == pytest.approx(lasting(400), rel=1e-5)
    left = integrate.quad(lasting, 0, 8000, points=[400, 1000])[0]
    assert fit.mean_life(method="wald")["estimate"].item() == pytest.approx(1e7 + 100 + left, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "path, curve", [("linear", lambda t, a, b: a + b * t), ("exponential", lambda t, a, b: a * np.exp(b * t))]
)
def test_one_path_for_all_units_is_least_squares_wherever_time_starts(path, curve):
    best = optimize.curve_fit(curve, WEAR["hours"] - 100, WEAR["wear"], [2, 0.003], ftol=1e-14)[0]
    fit = rj.fit(rj.Degradation(path, varying=()), WEAR.assign(hours=WEAR["hours"] + 1e10))
    assert list(fit.params.values())[:2] == pytest.approx(best, rel=1e-5)
