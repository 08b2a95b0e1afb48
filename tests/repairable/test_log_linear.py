"""The log-linear process against SciPy, quadrature and closed forms, through every kind of inference."""

import json
import pickle

import mpmath
import numpy as np
import pandas as pd
import pytest
from histories import late_fleet
from scipy import integrate, optimize, stats

import reliajax as rj
from reliajax.cli import main
from reliajax.distributions.logspace import log_exprel

# The histories are simulated from a power law, as the checks may notice.
pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning", "ignore:.*The model misses the data")
MODEL = rj.LogLinear()


def expected(entry, end, g0, g1):
    return np.exp(g0) * (np.exp(g1 * end) - np.exp(g1 * entry)) / g1


def loglik(frame, g0, g1):
    ends, ages = frame[frame.event == 0], frame.time[frame.event == 1].to_numpy()
    return len(ages) * g0 + g1 * ages.sum() - sum(map(lambda a, b: expected(a, b, g0, g1), ends.entry, ends.time))


@pytest.fixture(scope="module")
def frame():
    return late_fleet()


@pytest.fixture(scope="module")
def fit(frame):
    return rj.fit(MODEL, frame)


def test_halfbeak(reference):
    fit = rj.fit(MODEL, reference("halfbeak"))
    assert [*fit.params.values(), fit.loglik] == pytest.approx([-1.42752, 0.149349, 33.3562], rel=4e-6)


def test_the_expected_repairs_are_smooth_through_a_constant_rate(x64):
    x = np.array([-800, -3, -0.1032, -0.1031, -1e-9, 1e-3, 0.1031, 0.1032, 40, 800])
    assert np.asarray(log_exprel(x)) == pytest.approx([float(mpmath.log(mpmath.expm1(v) / v)) for v in x], abs=1e-14)


def test_late_starts_and_profile_bounds_against_scipy(fit, frame):
    def profile(g1):
        return -optimize.minimize_scalar(lambda g0: -loglik(frame, g0, g1), (-4, -3)).fun

    best = optimize.minimize_scalar(lambda g1: -profile(g1), (0.001, 0.02), tol=1e-10)
    assert (fit.params["g1"], fit.loglik) == pytest.approx((best.x, -best.fun), rel=1e-5)
    drops = [fit.loglik - profile(bound) for bound in fit.interval("g1", method="profile")]
    assert drops == pytest.approx([stats.chi2.ppf(0.95, 1) / 2] * 2, rel=1e-6)
    constant = -optimize.minimize_scalar(lambda g0: -loglik(frame, g0, 1e-9), (-4, -3)).fun
    assert fit.test_trend().statistic == pytest.approx(2 * (fit.loglik - constant), abs=1e-4)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_and_the_order_change_nothing(fit, frame, unit):
    other = rj.fit(MODEL, frame.assign(time=frame.time * unit, entry=frame.entry * unit).sample(frac=1, random_state=0))
    assert other.params == pytest.approx({"g0": fit.params["g0"] - np.log(unit), "g1": fit.params["g1"] / unit})
    assert other.mtbf(50 * unit, method="profile").to_numpy() == pytest.approx(unit * fit.mtbf(50, method="profile"))


@pytest.mark.filterwarnings("ignore:The data cannot vouch")
def test_questions_against_their_definitions(fit):
    g0, g1 = fit.params.values()
    assert fit.expected_repairs([0, 60], method="wald")["estimate"].tolist() == pytest.approx(
        [0, expected(0, 60, g0, g1)]
    )
    assert fit.mtbf(60, method="wald").iloc[0, 0] == pytest.approx(np.exp(-g0 - 60 * g1))
    cheapest = optimize.minimize_scalar(lambda age: (9 + 3 * expected(0, age, g0, g1)) / age, bounds=(1, 999))
    overhaul = fit.overhaul(overhaul_cost=9, repair_cost=3, method="profile")
    assert overhaul["estimate"].tolist() == pytest.approx([cheapest.x, cheapest.fun], rel=1e-5)
    assert (overhaul.loc["age", "upper"] == np.inf) == (fit.interval("g1", method="profile").lower < 0)
    mean, known = expected(20, 50, g0, g1) + expected(0, 30, g0, g1), fit.forecast(30, ages=[20, 0], method="plug-in")
    assert known.iloc[0].tolist() == pytest.approx([mean, *stats.poisson.ppf([0.025, 0.975], mean)])
    assert fit.forecast(300)["upper"].iloc[0] > fit.forecast(300, method="plug-in")["upper"].iloc[0]


def test_simulated_repairs_follow_the_intensity_and_a_dying_rate_still_reaches_its_failure():
    truth, one = {"g0": 5.0, "g1": -0.3}, rj.RecurrentData(None, [1.0, 9.0], [1, 0])
    ages = rj.fit(MODEL, one, fixed=truth).simulate().time[:-1]
    assert len(ages) == pytest.approx(expected(0, 9, **truth), rel=0.15)
    assert stats.kstest(ages, stats.truncexpon(9 * 0.3, scale=1 / 0.3).cdf).pvalue > 0.01
    dying = rj.fit(MODEL, rj.RecurrentData(None, [1.0, 2, 3, 3], [1, 1, 1, 0]), fixed={"g0": 0.0, "g1": -1.0})
    assert all(new.failures() == 3 and new.time.max() < 30 for new in (dying.simulate(seed=at) for at in range(5)))


def test_no_maximum_is_explained_and_the_cure_works():
    data = rj.RecurrentData(None, [5.0, 5.0], [1, 0])
    with pytest.raises(rj.FitError, match=r"as g1 grows.*fixed=\{'g1': 0.0\}"):
        rj.fit(MODEL, data)
    assert rj.fit(MODEL, data, fixed={"g1": 0.0}).params["g0"] == pytest.approx(np.log(1 / 5))


def test_the_posterior_against_quadrature(fit, frame):
    posterior, oldest = fit.posterior(), frame.time.max()
    g0, g1 = np.meshgrid(np.linspace(-7, -1, 300), np.linspace(-0.05, 0.09, 300))
    centre = np.log(frame.event.sum() / (frame.time - frame.entry)[frame.event == 0].sum())
    log_density = loglik(frame, g0, g1) - ((g0 - centre) / 10) ** 2 / 2 - (g1 * oldest / 10) ** 2 / 2
    cdf = integrate.cumulative_trapezoid(np.exp(log_density - log_density.max()).sum(axis=1), initial=0)
    exact = np.interp([0.025, 0.975], cdf / cdf[-1], g1[:, 0])
    assert posterior.interval("g1") == pytest.approx(exact, abs=0.2 * fit.se["g1"])
    rates = np.exp(posterior.samples["g0"] + 40 * posterior.samples["g1"])
    assert posterior.intensity(40).iloc[0, 0] == pytest.approx(np.median(rates), rel=1e-3)
    assert pickle.loads(pickle.dumps(posterior)).forecast(10).equals(posterior.forecast(10))


def test_batches_saving_and_the_report(fit, frame, tmp_path, capsys):
    both = pd.concat([frame.assign(site="a"), frame.assign(site="b", time=2 * frame.time, entry=2 * frame.entry)])
    assert rj.fit_many(MODEL, both, by="site")["g1"].tolist() == pytest.approx(fit.params["g1"] * np.array([1, 0.5]))
    frame.to_csv(tmp_path / "repairs.csv", index=False)
    outputs = ["--json", "--save", str(tmp_path / "fit.json"), "--report", str(tmp_path / "fit.html")]
    assert main(["fit", str(tmp_path / "repairs.csv"), "--model", "loglinear", "--method", "profile", *outputs]) == 0
    assert json.loads(capsys.readouterr().out)["trend"]["verdict"] == fit.trend(method="profile").verdict
    assert rj.load(tmp_path / "fit.json").params == pytest.approx(fit.params)
    page = (tmp_path / "fit.html").read_text()
    assert "exp(g0 + g1 t)" in page and "Tests of trend" in page and "data:image/png" in page
    assert main(["fit", str(tmp_path / "repairs.csv"), "--model", "weibull"]) == 2
