"""Hierarchies, centred and not, and other latent values."""

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
import pytest
from inference.gallery.checks import MARKS, check, check_maximum, check_posterior
from numpyro import handlers, plate, sample
from numpyro.infer.reparam import LocScaleReparam
from scipy import special, stats

import reliajax as rj

pytestmark = MARKS
LOT = np.repeat(np.arange(8), 3)
SAME_LOT = 1.0 * (LOT[:, None] == LOT)
Y = 5 + 2 * np.random.default_rng(0).normal(size=8)[LOT] + 0.5 * np.random.default_rng(1).normal(size=24)


def normal(y, mean, covariance):
    return stats.multivariate_normal.logpdf(y, np.broadcast_to(mean, len(y)), covariance)


def lots(mu, sd, noise):
    return normal(Y, mu, sd**2 * SAME_LOT + noise**2 * np.eye(24))


def test_centred_lots():
    def model(lot, y):
        mu, sd = sample("mu", dist.Normal(0, 10)), sample("sd", dist.HalfNormal(3))
        with plate("lots", 8):
            level = sample("level", dist.Normal(mu, sd))
        sample("y", dist.Normal(level[lot], sample("noise", dist.HalfNormal(1))), obs=y)

    check(model, {"lot": LOT, "y": Y}, lots, [5, 2, 0.5])


def test_scores_that_a_spread_multiplies_must_be_named():
    def model(lot, y):
        mu, sd = sample("mu", dist.Normal(0, 2)), sample("sd", dist.HalfNormal(1))
        sample("y", dist.Poisson(jnp.exp(mu + sd * sample("z", dist.Normal().expand([8]))[lot])), obs=y)

    def loglik(mu, sd):
        z = np.linspace(-7, 7, 281)
        terms = stats.poisson.logpmf(y.reshape(8, 3, 1), np.exp(mu + sd * z)).sum(axis=1)
        return special.logsumexp(terms + stats.norm.logpdf(z), b=0.05, axis=1)

    y = np.random.default_rng(2).poisson(np.exp((Y - 3) / 3))
    data = {"lot": LOT, "y": y}
    with pytest.raises(rj.ReliabilityWarning, match=r"Pass random=\['z'\]"):
        rj.fit(model, data)
    check_maximum(rj.fit(model, data, random=["z"]), loglik, [0.5, 0.5])
    check_posterior(model, data)


def test_a_hierarchy_that_numpyro_reparameterises():
    @handlers.reparam(config={"level": LocScaleReparam(0)})
    def model(y, error):
        mu, sd = sample("mu", dist.Normal(0, 10)), sample("sd", dist.HalfNormal(3))
        with plate("labs", len(y)):
            sample("y", dist.Normal(sample("level", dist.Normal(mu, sd)), error), obs=y)

    y, error = Y[::3], np.linspace(0.8, 2, 8) / 2
    data = {"y": y, "error": error}
    check_maximum(rj.fit(model, data), lambda mu, sd: stats.norm.logpdf(y, mu, np.hypot(sd, error)), [5, 2])
    check_posterior(model, data, ["mu", "sd", "level"])


def test_chances_from_a_beta():
    def model(tried, y):
        mean, size = sample("mean", dist.Beta(2, 2)), sample("size", dist.LogNormal(2, 0.7))
        with plate("lines", len(y)):
            sample("y", dist.Binomial(tried, sample("chance", dist.Beta(mean * size, (1 - mean) * size))), obs=y)

    y, tried = np.array([3, 12, 7, 19, 5, 9, 2, 14]), np.full(8, 30)
    check(model, {"tried": tried, "y": y}, lambda m, k: stats.betabinom.logpmf(y, 30, m * k, (1 - m) * k), [0.3, 6])


def crossed(observe):
    def model(y):
        mu, sd = sample("mu", dist.Normal(0, 5)), sample("sd", dist.LogNormal(0, 0.5))
        lots, ovens = sample("lots", dist.Normal(0, sd).expand([8, 1])), sample("ovens", dist.Normal(0, sd).expand([3]))
        sample("y", observe(mu + lots + ovens), obs=y)

    return model


def test_crossed_effects_on_normal_data_are_integrated_out():
    y, same_oven = Y + np.tile([-1.0, 0.3, 1.5], 8), np.tile(np.eye(3), (8, 8))
    model, data = crossed(lambda mean: dist.Normal(mean, 0.5)), {"y": y.reshape(8, 3)}
    fit = rj.fit(model, data)
    check_maximum(fit, lambda mu, sd: normal(y, mu, sd**2 * (SAME_LOT + same_oven) + np.eye(24) / 4), [5, 2])
    check_posterior(model, data, post=fit.posterior(chains=2))


def test_crossed_effects_on_counts():
    model = crossed(lambda mean: dist.Poisson(jnp.exp(mean)))
    y = np.random.default_rng(3).poisson(np.exp(Y / 3)).reshape(8, 3)
    fit, (nodes, weights) = rj.fit(model, {"y": y}), special.roots_hermitenorm(40)
    mu, sd, weights = *fit.params.values(), weights / weights.sum()
    cells = stats.poisson.pmf(y[..., None, None], np.exp(mu + sd * (nodes[:, None] + nodes)))
    lots = np.einsum("lak,lbk,lck,k->labc", *cells.swapaxes(0, 1), weights, optimize=True)
    assert fit.loglik == pytest.approx(np.log(lots.prod(axis=0) @ weights @ weights @ weights), abs=0.02)
    check_posterior(model, {"y": y})


def test_a_gaussian_process():
    def covariance(size, reach):
        return size**2 * jnp.exp(-jnp.abs(t[:, None] - t) / reach)

    def model(y):
        kernel = covariance(sample("size", dist.LogNormal(0, 0.5)), sample("reach", dist.LogNormal(1, 0.5)))
        sample("y", dist.Normal(sample("path", dist.MultivariateNormal(jnp.zeros(12), kernel)), 0.2), obs=y)

    t = np.arange(12.0)
    y = 1.5 * np.sin(t / 2) + 0.2 * np.random.default_rng(4).normal(size=12)
    check(
        model,
        {"y": y},
        lambda s, r: normal(y, 0, s**2 * np.exp(-np.abs(t[:, None] - t) / r) + 0.04 * np.eye(12)),
        [1, 3],
    )
