"""With plenty of data, any model's posterior nears the normal law of its maximum-likelihood fit."""

import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
import pytest

import reliajax as rj

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
UNITS = 250


def regression(rng):
    celsius = rng.choice([80.0, 110, 140], UNITS)
    life = 1e-5 * np.exp(0.6 * 11604.518 / (celsius + 273.15)) * rng.weibull(2, UNITS)
    frame = pd.DataFrame({"time": np.minimum(life, 3000), "failed": life < 3000, "celsius": celsius})
    return rj.Life(rj.Weibull, formula="arrhenius(celsius)"), frame


def modes(rng):
    lives = np.c_[900 * rng.weibull(0.8, UNITS), 500 * rng.weibull(4, UNITS)]
    frame = pd.DataFrame({"time": lives.min(axis=1), "mode": np.array(["seal", "wear"])[lives.argmin(axis=1)]})
    return rj.FailureModes(rj.Weibull), frame


def mixture(rng):
    return rj.Mixture(rj.Weibull), rj.LifeData(np.r_[20 * rng.weibull(2, 100), 400 * rng.weibull(4, UNITS - 100)])


def threshold(rng):
    return rj.Weibull3, rj.LifeData(100 + 50 * rng.weibull(2.2, UNITS))


def follow_up(rng):
    life, usage = rng.exponential([[3e4], [1.5e4]], (2, UNITS))
    known = (life <= usage) | (rng.random(UNITS) < 0.5)
    data = rj.FollowUpData(np.where(known, np.minimum(life, usage), np.nan), life <= usage)
    return rj.FollowUp(life=rj.Exponential, usage=rj.Exponential), data


@pytest.mark.parametrize("simulated", [regression, modes, mixture, threshold, follow_up])
def test_the_posterior_agrees_with_the_fit(simulated):
    fit = rj.fit(*simulated(np.random.default_rng(0)))
    post = fit.posterior(draws=500)
    for name, estimate in fit.params.items():
        draws = post.samples[name].reshape(-1, *np.shape(estimate))
        lower, median, upper = np.quantile(draws, [0.1587, 0.5, 0.8413], axis=0)
        np.testing.assert_allclose((median - estimate) / fit.se[name], 0, atol=0.6, err_msg=name)
        np.testing.assert_allclose((upper - lower) / 2, fit.se[name], rtol=0.25, err_msg=name)


def test_acceleration_follows_the_draws():
    post = rj.fit(*regression(np.random.default_rng(0))).posterior(draws=500)
    factor = np.exp(post.samples["arrhenius(celsius)"] * 11604.518 * (1 / 323.15 - 1 / 413.15))
    found = post.acceleration_factor(use={"celsius": 50}, level=0.75)
    assert found.index.tolist() == [80, 110, 140]
    np.testing.assert_allclose(found.loc[140], np.quantile(factor, [0.5, 0.125, 0.875], method="inverted_cdf"), 1e-5)


@pytest.mark.filterwarnings("ignore:The model misses the data")  # each life is counted five times
def test_each_lots_defective_share_is_its_share_failed_once_all_have():
    time = np.r_[np.random.default_rng(0).exponential(10, 60), 1e3, 1e3]
    lot = ["A"] * 20 + ["B"] * 40 + ["A", "B"]
    frame = pd.DataFrame({"time": time, "failed": time < 1e3, "count": [5] * 60 + [900, 300], "lot": lot})
    shares = rj.posterior(rj.Trunsored(rj.Exponential, p_formula="lot"), frame, draws=500).defective_share()
    assert shares["estimate"].to_dict() == pytest.approx({"A": 0.1, "B": 0.4}, abs=0.005)


def test_one_of_our_families_can_be_a_prior():
    # Of a rate with a gamma prior, the posterior is gamma too.
    def model(counts):
        numpyro.sample("counts", dist.Poisson(numpyro.sample("rate", rj.Gamma(0.5, 4.0))), obs=counts)

    post = rj.posterior(model, np.array([3, 5, 4]))
    assert post.priors["rate"] == "Gamma(scale=0.5, shape=4)"
    assert post.samples["rate"].mean() == pytest.approx((4 + 12) / (2 + 3), abs=0.08)
