import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import reliajax as rj


def basis(log_time, knots):
    """Royston and Parmar's own, with its slope."""
    share = (knots[-1] - knots[1:-1]) / (knots[-1] - knots[0])
    past = np.maximum(log_time[:, None] - knots, 0)
    cubes, squares = (
        each[:, 1:-1] - share * each[:, :1] - (1 - share) * each[:, -1:] for each in (past**3, 3 * past**2)
    )
    return np.c_[np.ones_like(log_time), log_time, cubes], np.c_[0 * log_time, np.ones_like(log_time), squares]


@pytest.fixture(scope="module")
def table():
    """Simulated: a lognormal life, whose hazard is multiplied by exp(0.7) under load."""
    rng, load = np.random.default_rng(0), np.tile([0.0, 1.0], 100)
    life = stats.lognorm(0.8).isf(rng.random(200) ** np.exp(-0.7 * load))
    return pd.DataFrame({"time": np.minimum(life, 2.5), "failed": (life < 2.5) * 1, "load": load})


@pytest.fixture(scope="module")
def fit(table):
    return rj.fit(rj.Spline(formula="load"), table)


def test_it_is_royston_and_parmars_model_with_proportional_hazards(table, fit):
    logs, failed = np.log(table["time"].to_numpy()), table["failed"].to_numpy()
    knots = np.quantile(logs[failed == 1], [0, 1 / 3, 2 / 3, 1])
    curve, slope = basis(logs, knots)

    def lack(values):
        height = curve @ values[:4] + values[4] * table["load"]
        return -np.sum(failed * (height + np.log(np.maximum(slope @ values[:4], 1e-9)) - logs) - np.exp(height))

    best = optimize.minimize(lack, [0, 1, 0, 0, 0], method="BFGS", options={"gtol": 1e-7})
    assert (fit.loglik, fit.params["load"]) == pytest.approx((-best.fun, best.x[4]), abs=1e-5)
    ages = np.array([0.01, 0.5, 1.0, 2.4, 2.6])
    wanted = np.exp(-np.exp(basis(np.log(ages), knots)[0] @ best.x[:4] + best.x[4]))
    found = fit.reliability(ages, at={"load": 1}, method="wald")["estimate"]
    assert found.tolist() == pytest.approx(wanted, abs=1e-5)
    assert fit.b_life(100 * (1 - wanted[2]), at={"load": 1}, method="wald")["estimate"].item() == pytest.approx(1, 1e-4)
    assert "multiplies the hazard by" in fit.verdict(method="wald")[0]


def test_it_is_kept_and_ranked(table, fit, tmp_path):
    fit.save(tmp_path / "spline.json")
    assert rj.load(tmp_path / "spline.json").params == pytest.approx(fit.params)
    assert pickle.loads(pickle.dumps(fit)).model == rj.Spline(2, "load")
    assert rj.rank_models(table, [rj.Life(rj.Weibull, formula="load"), fit.model]).best.model == fit.model


def test_no_knots_is_the_weibull():
    data = rj.example("generator_fans")
    spline, weibull = rj.fit(rj.Spline(0), data), rj.fit(rj.Weibull, data)
    assert (spline.loglik, spline.params["shape_1"]) == pytest.approx((weibull.loglik, weibull.params["shape"]))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")
def test_the_reliability_never_rises_between_two_clumps_of_failures():
    rng = np.random.default_rng(1)
    fit = rj.fit(rj.Spline(3), rj.LifeData(np.r_[rng.weibull(5, 60), 1000 * rng.weibull(5, 60)]))
    found = fit.reliability(np.geomspace(0.1, 2000, 200), method="wald")["estimate"].to_numpy()
    assert min(fit.params.values()) < 0 and (np.diff(found) <= 0).all() and found[100] == pytest.approx(0.5, abs=0.1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")
def test_the_breast_cancer_trial(reference):
    fit = rj.fit(rj.Spline(formula="hormon"), reference("gbsg"))
    assert (fit.loglik, fit.params["hormon"], fit.se["hormon"]) == pytest.approx(
        (-2607.957317, -0.361403, 0.12488), abs=2e-6
    )
    assert fit.reliability(1000, at={"hormon": 0}, method="wald")["estimate"].item() == pytest.approx(
        0.629234, abs=1e-6
    )


def test_what_it_cannot_take():
    with pytest.raises(rj.FitError, match="at 4 different ages, and these are at 3. Give knots=1"):
        rj.fit(rj.Spline(), rj.LifeData([3, 5, 5, 9, 12], [1, 1, 1, 1, 0]))
    with pytest.raises(ValueError, match="knots"):
        rj.Spline(-1)
    with pytest.raises(ValueError, match="no random effects"):
        rj.Spline(formula="(1 | lot)")


@pytest.mark.slow
def test_a_fleet_of_splines_has_a_total_and_checks_each_group():
    life = 100 * np.random.default_rng(0).weibull(2, 150)
    part = np.repeat(["a", "b", "none"], 50)
    table = pd.DataFrame({"part": part, "time": np.minimum(life, 70), "failed": (life < 70) & (part != "none")})
    fleet = rj.fit(rj.Spline(1), table, by="part")
    ahead, own = fleet.forecast(2, period=5), [fleet[name].forecast(2, period=5).total for name in "ab"]
    assert ahead.total["estimate"] == pytest.approx(sum(each["estimate"] for each in own))
    assert max(each["upper"] for each in own) < ahead.total["upper"] < sum(each["upper"] for each in own) * 1.3
    assert ahead.loc["none", "estimate"].isna().all() and "leaves out: 1" in " ".join(repr(ahead).split())
    with pytest.warns(rj.ReliabilityWarning, match="cannot vouch"):
        assert fleet.forecast(1, period=500).cautions.tolist() == ["far", "far", ""]
