"""Regressions, and other models with a few plain parameters."""

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from inference.gallery.checks import MARKS, check, check_maximum, check_posterior, check_terms
from numpyro import handlers, plate, sample
from scipy import special, stats

import reliajax as rj

pytestmark = MARKS
X = np.random.default_rng(0).normal(size=(40, 3))
LOAD = X[:, 0]


def test_coefficients_in_a_plate():
    def model(x, y):
        level, noise = sample("level", dist.Normal(0, 5)), sample("noise", dist.Exponential(1))
        with plate("columns", x.shape[1]):
            beta = sample("beta", dist.Normal(0, 1))
        with plate("rows", len(x)):
            sample("y", dist.Normal(level + x @ beta, noise), obs=y)

    y = np.random.default_rng(1).normal(2 + X @ [1, -0.5, 0], 0.7)
    check(model, {"x": X, "y": y}, lambda a, s, *b: stats.norm.logpdf(y, a + X @ b, s), [2, 0.7, 1, -0.5, 0.1])


def test_counts_with_exposure_and_a_rate_for_each_vendor():
    def model(vendor, hours, y):
        rates, size = sample("rates", dist.LogNormal(0, 2).expand([3])), sample("size", dist.Gamma(2, 0.5))
        sample("y", dist.NegativeBinomial2(rates[vendor] * hours, size), obs=y)

    vendor, hours = np.arange(40) % 3, np.exp(LOAD / 2)

    def law(size, rates):
        return stats.nbinom(size, size / (size + np.take(rates, vendor) * hours))

    y = law(3, [2, 5, 9]).rvs(random_state=2)
    check(model, {"vendor": vendor, "hours": hours, "y": y}, lambda *v: law(v[3], v[:3]).logpmf(y), [2, 5, 9, 3])


def test_heavy_tails():
    def model(x, y):
        line = sample("a", dist.Normal(0, 5)) + sample("b", dist.Laplace(0, 2)) * x
        sample("y", dist.StudentT(sample("df", dist.Gamma(2, 0.3)), line, sample("s", dist.HalfCauchy(1))), obs=y)

    y = stats.t.rvs(2, 1 + 2 * LOAD, 0.5, random_state=3)
    check(model, {"x": LOAD, "y": y}, lambda a, b, df, s: stats.t.logpdf(y, df, a + b * LOAD, s), [1, 2, 2, 0.5])


def test_ordered_grades():
    def model(x, y):
        cuts = sample(
            "cuts", dist.TransformedDistribution(dist.Normal(0, 2).expand([2]), dist.transforms.OrderedTransform())
        )
        sample("y", dist.OrderedLogistic(sample("b", dist.Normal(0, 2)) * x, cuts), obs=y)

    def loglik(low, high, b):
        ends = np.array([-np.inf, low, high, np.inf])
        return np.log(special.expit(ends[y + 1] - b * LOAD) - special.expit(ends[y] - b * LOAD))

    y = np.digitize(np.random.default_rng(4).logistic(1.5 * LOAD), [-1, 1])
    check(model, {"x": LOAD, "y": y}, loglik, [-1, 1, 1.5])


def test_weighted_trials():
    def model(x, y, weight):
        logit = sample("a", dist.Normal(0, 2)) + sample("b", dist.Normal(0, 2)) * x
        with handlers.scale(scale=weight):
            sample("y", dist.Bernoulli(logits=logit), obs=y)

    y, weight = 1 * (np.random.default_rng(5).logistic(LOAD) > 0), 1.0 + np.arange(40) % 3
    data = {"x": LOAD, "y": y, "weight": weight}
    check_maximum(
        rj.fit(model, data), lambda a, b: weight * stats.bernoulli.logpmf(y, special.expit(a + b * LOAD)), [0.1, 1]
    )
    check_posterior(model, data)


def test_correlated_readings():
    def model(y):
        mean, sd = sample("mean", dist.Normal(0, 5).expand([2])), sample("sd", dist.HalfNormal(2).expand([2]))
        sample("y", dist.MultivariateNormal(mean, scale_tril=sd[:, None] * sample("root", dist.LKJCholesky(2))), obs=y)

    def loglik(a, b, s, t, r):
        return stats.multivariate_normal.logpdf(y, [a, b], [[s * s, r * s * t], [r * s * t, t * t]])

    y = X[:, :2] @ [[1, 0.8], [0, 1]] + [3, -1]
    fit = rj.fit(model, {"y": y})
    check_maximum(fit, loglik, [3, -1, 1, 1.2, 0.5], [fit.params["mean"], fit.params["sd"], fit.params["root"][1, 0]])
    check_terms(model, {"y": y}, check_posterior(model, {"y": y}))


def test_too_many_zeros():
    def model(x, y):
        rate = jnp.exp(sample("beta", dist.Normal(0, 2).expand([2]).to_event(1)) @ jnp.stack([jnp.ones(40), x]))
        sample("y", dist.ZeroInflatedPoisson(sample("idle", dist.Beta(1, 1)), rate), obs=y)

    def loglik(a, b, idle):
        return np.log(idle * (y == 0) + (1 - idle) * stats.poisson.pmf(y, np.exp(a + b * LOAD)))

    rng = np.random.default_rng(6)
    y = rng.poisson(np.exp(1.3 + 0.4 * LOAD)) * (rng.random(40) > 0.3)
    check(model, {"x": LOAD, "y": y}, loglik, [1.3, 0.4, 0.3])
