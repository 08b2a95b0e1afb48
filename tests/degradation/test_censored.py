"""Readings that are only bounds. The data are made up."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import reliajax as rj

BONDS = pd.DataFrame(
    {
        "weeks": np.repeat([4, 8, 16, 32], 4),
        "newtons": [71, 96, 78, 69, 92, 74, 83, 77, 88, 72, 84, 91, 73, 68, 79, 76],
        "status": ["failed" if mark == "F" else "censored" for mark in "CFCCFCCCFCFFFFFF"],
    }
)
MODEL = rj.Degradation("linear", threshold=50)


@pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
def test_a_destructive_test_is_survregs(tmp_path):
    fit = rj.fit(MODEL, BONDS)
    assert [*fit.params.values(), fit.loglik] == pytest.approx([99.5191, -0.7908, 3.2357, -23.3439], abs=1e-4)
    assert fit.b_life(1, method="wald")["estimate"].item() == pytest.approx(53.103, abs=1e-3)
    assert "(7 censored)" in fit.data.describe() and not fit.simulate().censored.any()
    fit.save(tmp_path / "bonds.json")
    assert '"version": 3' in (tmp_path / "bonds.json").read_text()
    assert rj.load(tmp_path / "bonds.json").loglik == pytest.approx(fit.loglik)


def test_a_bound_from_above_is_the_mirror_of_one_from_below():
    mirrored = rj.DegradationData(None, BONDS["weeks"], -BONDS["newtons"], censored=-1 * (BONDS["status"] != "failed"))
    assert rj.fit(rj.Degradation("linear"), mirrored).loglik == pytest.approx(-23.3439, abs=1e-4)
    for data in (mirrored, rj.read(BONDS, value="newtons")):
        assert rj.read(data.to_frame(), kind="degradation").censored.tolist() == data.censored.tolist()


@pytest.mark.slow
def test_a_gauge_that_stops_at_its_top_with_a_slope_for_each_unit():
    rng, unit, time = np.random.default_rng(0), np.repeat(range(12), 5), np.tile(np.arange(1.0, 6), 12)
    value = (1 + 0.25 * rng.normal(size=12))[unit] * time + 0.2 * rng.normal(size=60)
    data = rj.DegradationData(unit, time, np.minimum(value, 4.5), censored=value > 4.5)
    scores = np.linspace(-7, 7, 2801)

    def lack(values):
        law = stats.norm(values[0] + (values[1] + values[2] * scores[:, None]) * time, values[3])
        terms = np.where(value > 4.5, law.logsf(4.5), law.logpdf(value)).reshape(-1, 12, 5).sum(axis=2)
        return -special.logsumexp(terms + stats.norm.logpdf(scores)[:, None], axis=0, b=0.005).sum()

    fit = rj.fit(rj.Degradation("linear", threshold=6, varying="slope"), data)
    best = optimize.minimize(lack, [0, 1, 0.25, 0.2], method="Nelder-Mead", tol=1e-6)
    assert [*fit.params.values(), fit.loglik] == pytest.approx([*best.x, -best.fun], abs=3e-4)
    assert np.isfinite(fit.groups.remaining_life()).all().all() and fit.check()["passed"].all()


def test_what_cannot_be_censored():
    data = rj.DegradationData(list("aaabbb"), [1, 2, 3] * 2, [1, 2, 3, 1.1, 2.3, 3], censored=[0, 0, 0, 0, 0, 1])
    with pytest.raises(rj.DataError, match="Row 6.*the reading 3 is censored.*Use rj.Degradation"):
        rj.fit(rj.Wiener(threshold=5), data)
    with pytest.raises(rj.DataError, match="Row 2.*censored is 2"):
        rj.DegradationData(None, [1, 2], [1, 2], censored=[0, 2])


@pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")
def test_draws_that_lead_away_from_the_threshold_fail_no_more():
    """The slope is in doubt, and where it is negative a unit that has lasted so far lasts for ever."""
    rng = np.random.default_rng(3)
    time = np.repeat([1.0, 2, 3, 4], 4)
    table = pd.DataFrame({"unit": np.arange(16), "time": time, "value": 0.05 * time + rng.normal(0, 1, 16)})
    post = rj.posterior(rj.Degradation("linear", threshold=7), rj.read(table, value="value"), draws=200, chains=1)
    assert 0.05 < np.mean(post.samples["slope"] < 0) < 0.95
    assert post.reliability(60, survived_to=30)["upper"].item() == 1
    assert post.remaining_life(30, percent=10)["upper"].item() == np.inf
