"""Repairs to come, and simulated histories."""

import numpy as np
import pytest
from histories import AGES, MODEL, late_fleet, one_system
from scipy import integrate, stats

import reliajax as rj

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")


def test_forecast_against_the_pivots():
    fit, shape = one_system(), stats.gamma(7, scale=1 / np.log(390 / AGES).sum())
    cdf, _ = integrate.quad_vec(lambda b: shape.pdf(b) * stats.nbinom.cdf(range(30), 8, (390 / 490) ** b), 0, 20)
    for level in (0.5, 0.8, 0.95):
        bounds = np.searchsorted(cdf, [(1 - level) / 2, (1 + level) / 2])
        assert fit.forecast(100, level=level).iloc[0].tolist()[1:] == bounds.tolist()


@pytest.mark.filterwarnings("ignore:The data cannot vouch")
def test_forecast_by_system(seats):
    each, scale, shape = seats.forecast(300, by_system=True), *seats.params.values()
    assert each.loc[251, "estimate"] == pytest.approx((1061 / scale) ** shape - (761 / scale) ** shape)
    assert each["estimate"].sum() == pytest.approx(seats.forecast(300)["estimate"].item())
    many = seats.forecast(2000, by_system=True, ages=np.arange(0, 9000, 30))
    for at in (0, 77, 201):
        assert many.iloc[at].tolist() == pytest.approx(seats.forecast(2000, ages=[30 * at]).iloc[0].tolist())
    assert seats.forecast([1, 2], by_system=True, ages={"new": 0}).index.tolist() == [(1, "new"), (2, "new")]


def test_simulation_keeps_the_design():
    fit = rj.fit(MODEL, late_fleet())
    old, drawn = fit.data.systems, [fit.simulate(seed=seed) for seed in range(400)]
    new = rj.read(drawn[0].to_frame()).systems
    assert (new.entry == old.entry).all() and (new.end == old.end).tolist() == (~old.at_failure).tolist()
    assert (new.repairs[:2] == 3).all() and new.at_failure[:2].all()
    # The short rows that replicates use must give the likelihood the same law as whole histories do.
    sets = fit.simulator.sets(fit.maximum.z, 2000, np.random.default_rng(1)).take(np.arange(2000)).data
    whole = [[data.repairs.sum(), data.repairs @ np.log(data.time), data.time[~data.event].sum()] for data in drawn]
    short = [sets.repairs, sets.repairs * np.log(sets.time + (sets.time == 0)), sets.time * sets.count * ~sets.event]
    assert stats.ks_2samp(whole, np.sum(short, axis=2).T).pvalue.min() > 0.01
    scale, shape = fit.params.values()
    timed = ((old.end[2:] / scale) ** shape - (old.entry[2:] / scale) ** shape).sum()
    assert np.mean(whole, axis=0)[0] == pytest.approx(6 + timed, abs=3 * np.sqrt(timed / 400))


def test_bootstrap_of_counts():
    data = rj.RecurrentData.from_intervals([0, 1, 3] * 2, [1, 3, 4] * 2, [9, 31, 22, 12, 38, 25], system=list("aaabbb"))
    fit = rj.fit(MODEL, data)
    np.testing.assert_allclose(fit.interval("shape", method="bootstrap"), fit.interval("shape"), rtol=0.03)
    assert np.array_equal(fit.simulate().entry, data.entry) and fit.goodness_of_fit().df == 1
