"""Latent sites are integrated out, or the fit says what it did. The data are made up or simulated."""

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
import pandas as pd
import pytest
from numpyro import handlers, plate, sample
from scipy import optimize, special, stats

import reliajax as rj
from reliajax.api import as_model
from reliajax.cautions import gathering

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
Y = np.array([1.0, 4, -2, 7, 3, 0])
ROWS = np.random.default_rng(0).normal(size=(60, 6))
LOT = np.arange(60) % 6


def best(loglik):
    return optimize.minimize_scalar(lambda x: -loglik(x), bounds=(0.05, 9), options={"xatol": 1e-9}).x


def in_a_loop():
    state, states = 0.0, []
    for step in range(6):
        states.append(state := sample(f"x_{step}", dist.Normal(state, 0.5)))
    return jnp.stack(states)


MEANS = {
    "coefficients": (lambda: ROWS @ sample("x", dist.Normal(0, 1).expand([6])), 60, None),
    "a few levels": (lambda: sample("x", dist.Normal(0, 1).expand([3]))[LOT % 3], 60, None),
    "one to a row": (lambda: sample("x", dist.Normal(0, 1).expand([6])), 6, "random"),
    "steps": (lambda: jnp.cumsum(sample("x", dist.Normal(0, 1).expand([6]))), 6, "latent"),
    "a walk": (lambda: sample("x", dist.GaussianRandomWalk(0.5, 6)), 6, "latent"),
    "a loop": (in_a_loop, 6, "latent"),
    "a walk, bent": (lambda: jnp.exp(sample("x", dist.GaussianRandomWalk(0.5, 6))), 6, "warned"),
    "pairs": (lambda: sample("x", dist.Normal(0, 1).expand([6]))[LOT[:12]], 12, "warned"),
}


@pytest.mark.parametrize(("mean", "rows", "outcome"), MEANS.values(), ids=MEANS)
def test_what_becomes_of_a_site_with_a_fixed_prior(x64, mean, rows, outcome):
    def model(y):
        sample("y", dist.Normal(mean(), sample("noise", dist.HalfNormal(2))), obs=y)

    with gathering() as warned:
        bound, _ = as_model(model).bind(ROWS[:rows, 0])
    found = {"random": bound.random, "latent": bound.latent, "warned": warned}
    assert [name for name, each in found.items() if each] == ([outcome] if outcome else [])
    assert all("random=()" in str(each) for each in warned)
    assert not as_model(model).with_random(()).bind(ROWS[:rows, 0])[0].integrated


@pytest.mark.slow
def test_many_rows_to_a_level_are_warned_of_only_if_the_levels_look_drawn_from_their_prior():
    def model(y, width):
        means = sample("means", dist.Normal(0, width).expand([6]))[LOT]
        sample("y", dist.Normal(means, sample("noise", dist.HalfNormal(2))), obs=y)

    y = Y[LOT] + ROWS[:, 0]
    assert "random=['means']" in str(rj.fit(model, {"y": y, "width": 100.0}).cautions()[0])
    with pytest.warns(rj.ReliabilityWarning, match=r"Pass random=\['means'\]"):
        rj.fit(model, {"y": y, "width": 3.0})
    right = best(
        lambda noise: stats.multivariate_normal.logpdf(y, cov=9 * (LOT[:, None] == LOT) + noise**2 * np.eye(60))
    )
    assert rj.fit(model, {"y": y, "width": 3.0}, random=["means"]).params["noise"] == pytest.approx(right)


@pytest.mark.slow
def test_a_walk_is_integrated_out_and_is_so_again_when_loaded(tmp_path):
    def model(y):
        wear = sample("wear", dist.GaussianRandomWalk(0.5, 6))
        sample("y", dist.Normal(wear, sample("noise", dist.HalfNormal(2))), obs=y)

    walk = 0.25 * np.minimum.outer(*[np.arange(1, 7)] * 2)
    fit = rj.fit(model, Y)
    assert fit.params == pytest.approx(
        {"noise": best(lambda s: stats.multivariate_normal.logpdf(Y, cov=walk + s**2 * np.eye(6)))}
    )
    fit.save(tmp_path / "fit.json")
    assert rj.load(tmp_path / "fit.json", model=model).params == fit.params
    new = np.array([fit.simulate(seed=seed)[-1] for seed in range(400)])
    assert new.var() == pytest.approx(1.5 + fit.params["noise"] ** 2, rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize("law", [dist.LogNormal, dist.Gamma])
def test_weighted_effects_against_quadrature(law):
    weights, counts = np.linspace(0.5, 1, 6), np.array([1, 9, 2, 25, 5, 14])

    def model(y):
        second = sample("second", dist.LogNormal())
        with plate("lots", 6):
            with handlers.scale(scale=weights):
                rate = sample("rate", law(2.0, second))
            sample("y", dist.Poisson(rate), obs=y)

    def loglik(second):
        logs = np.linspace(-25, 6, 3101)[:, None]
        prior = stats.lognorm(second, scale=np.exp(2)) if law is dist.LogNormal else stats.gamma(2, scale=1 / second)
        terms = weights * prior.logpdf(np.exp(logs)) + logs + stats.poisson.logpmf(counts, np.exp(logs))
        return special.logsumexp(terms, axis=0, b=0.01).sum()

    fit = rj.fit(model, counts)
    assert (fit.params["second"], fit.loglik) == pytest.approx((best(loglik), loglik(best(loglik))), rel=1e-4)


@pytest.mark.slow
def test_masked_effects_are_left_out_and_each_other_group_is_one_term_for_arviz():
    def model(y, real, known):
        mu, sd = sample("mu", dist.Normal(0, 9)), sample("sd", dist.HalfNormal(5))
        with plate("lots", 6), handlers.mask(mask=real):
            sample("y", dist.Normal(sample("level", dist.Normal(mu, sd)), 1), obs=y)
        sample("known", dist.Normal(mu, 2), obs=known)

    fit = rj.fit(model, {"y": Y, "real": np.arange(6) < 4, "known": np.array([2.5])})
    assert fit.params == pytest.approx({"mu": 2.5, "sd": np.sqrt(Y[:4].var() - 1)})
    post = fit.posterior(chains=2)
    terms = post.to_arviz(predictive=False).log_likelihood
    mu, sd = (post.samples[name][:, None] for name in ("mu", "sd"))
    right = np.c_[stats.norm.logpdf(Y, mu, np.hypot(sd, 1)) * (np.arange(6) < 4), stats.norm.logpdf(2.5, mu, 2)]
    assert terms["y+known"].values.reshape(-1, 7) == pytest.approx(right, abs=1e-5)
    assert terms.attrs["left_out"] == "one group, with its effects integrated out"


@pytest.mark.slow
def test_arviz_gets_a_term_for_each_lot_of_a_formula():
    hours = 1000 * np.exp(Y / 4)[LOT[:18]] * np.random.default_rng(1).weibull(4, 18)
    frame = pd.DataFrame({"lot": LOT[:18], "hours": hours, "failed": True})
    post = rj.posterior(rj.Life(rj.Weibull, formula="(1 | lot)"), frame, chains=2)
    terms, z = post.to_arviz(predictive=False).log_likelihood, np.linspace(-7, 7, 1401)
    mu, shape, sd = (post.samples[name][7] for name in ("Intercept", "shape", "sd(lot)"))
    by_lot = stats.weibull_min.logpdf(hours.reshape(3, 6, 1), shape, scale=np.exp(mu + sd * z)).sum(axis=0)
    right = special.logsumexp(by_lot + stats.norm.logpdf(z), b=0.01, axis=1)
    assert terms["life"].values[0, 7] == pytest.approx(right, abs=1e-3) and "one lot" in terms.attrs["left_out"]


@pytest.mark.slow
def test_a_sound_prior_beside_latent_values_is_in_no_conflict_and_a_wrong_one_is():
    def model(y, usual):
        noise = sample("noise", dist.LogNormal(jnp.log(usual), 0.3))
        with plate("units", 20):
            sample("y", dist.Normal(sample("true", dist.Normal(10, 2)), noise), obs=y)

    rng = np.random.default_rng(0)
    y = rng.normal(10, 2, 20) + rng.normal(0, 1, (2, 20))
    assert [list(rj.posterior(model, {"y": y, "usual": usual}).conflicts) for usual in (1.0, 0.2)] == [[], ["noise"]]
