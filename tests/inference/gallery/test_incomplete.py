"""Mixtures, and values that are missing, masked, censored or truncated."""

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pytest
from inference.gallery.checks import MARKS, check, check_maximum, check_posterior
from numpyro import handlers, plate, sample
from scipy import stats

import reliajax as rj

pytestmark = MARKS
X, NOISE = np.random.default_rng(0).normal(size=(2, 24))
SEEN = np.arange(24) % 6 != 2


def test_a_mixture_with_ordered_means():
    def model(y):
        shares = sample("shares", dist.Dirichlet(jnp.ones(2)))
        means = sample(
            "means", dist.TransformedDistribution(dist.Normal(1, 1).expand([2]), dist.transforms.OrderedTransform())
        )
        parts = dist.Normal(means, sample("noise", dist.HalfNormal(2)))
        sample("y", dist.MixtureSameFamily(dist.Categorical(shares), parts), obs=y)

    y = NOISE + 6 * (np.arange(24) < 9)
    fit = rj.fit(model, {"y": y})
    values = [fit.params["shares"][0], fit.params["means"], fit.params["noise"]]
    check_maximum(
        fit, lambda p, a, b, s: np.log(stats.norm.pdf(y[:, None], [a, b], s) @ [p, 1 - p]), [0.6, 0.1, 6, 1], values
    )
    check_posterior(model, {"y": y})


def test_a_discrete_site_must_be_summed_out():
    def stated(y, sum_out=False):
        weak, life = sample("weak", dist.Beta(2, 2)), sample("life", dist.LogNormal(3, 1))
        lives = dist.Weibull(jnp.stack([life, 2.0]), 2.0)
        if sum_out:
            return sample("y", dist.MixtureSameFamily(dist.Categorical(jnp.stack([1 - weak, weak])), lives), obs=y)
        with plate("units", len(y)):
            return sample("y", dist.Weibull(lives.scale[sample("kind", dist.Bernoulli(weak))], 2.0), obs=y)

    y = np.random.default_rng(1).weibull(2, 24) * np.where(SEEN, 30, 2)
    for call in (rj.fit, rj.posterior):
        with pytest.raises(TypeError, match="'kind' is discrete. Sum it out"):
            call(stated, {"y": y})

    def loglik(weak, life):
        return np.log(stats.weibull_min.pdf(y[:, None], 2, scale=[life, 2]) @ [1 - weak, weak])

    check(lambda y: stated(y, sum_out=True), {"y": y}, loglik, [0.2, 30])


def test_responses_that_are_missing():
    def model(x, y, seen):
        slope, noise = sample("slope", dist.Normal(0, 3)), sample("noise", dist.HalfNormal(2))
        with plate("rows", len(x)):
            sample("y", dist.Normal(slope * x, noise), obs=y, obs_mask=seen)

    def on_those_seen(x, y, seen):
        slope, noise = sample("slope", dist.Normal(0, 3)), sample("noise", dist.HalfNormal(2))
        with handlers.mask(mask=seen):
            sample("y", dist.Normal(slope * x, noise), obs=y)
        sample("lacking", dist.Normal(slope * x[~SEEN], noise))

    y = np.where(SEEN, 2 * X + NOISE, np.nan)
    data = {"x": X, "y": y, "seen": SEEN}
    for each in (model, on_those_seen):
        check_maximum(rj.fit(each, data), lambda b, s: stats.norm.logpdf(y, b * X, s)[SEEN], [2, 1])
    # Under obs_mask, NumPyro's own chains wander for ever in the values that the mask hides.
    post = rj.posterior(model, data, chains=2)
    post.samples["lacking"] = post.samples["y"][:, ~SEEN]
    check_posterior(on_those_seen, data, ["slope", "noise", "lacking"], post)


def test_a_covariate_that_is_imputed():
    def model(x, y):
        mean, slope = sample("mean", dist.Normal(0, 3)), sample("slope", dist.Normal(0, 3))
        x = jnp.asarray(x).at[np.flatnonzero(~SEEN)].set(sample("guess", dist.Normal(mean, 1).expand([4]).mask(False)))
        sample("x", dist.Normal(mean, 1), obs=x)
        sample("y", dist.Normal(slope * x, 1), obs=y)

    def loglik(mean, slope):
        both = stats.norm.logpdf(X, mean) + stats.norm.logpdf(y, slope * X)
        return np.where(SEEN, both, stats.norm.logpdf(y, slope * mean, np.hypot(1, slope)))

    y = 2 * X + NOISE
    check(model, {"x": np.where(SEEN, X, np.nan), "y": y}, loglik, [0.1, 2])


def test_a_censored_gamma():
    def model(t, running):
        life = dist.Gamma(sample("shape", dist.LogNormal(0, 1)), sample("rate", dist.LogNormal(0, 1)))
        sample("t", dist.RightCensoredDistribution(life, running), obs=t)

    def loglik(shape, rate):
        life = stats.gamma(shape, scale=1 / rate)
        return np.where(running, life.logsf(t), life.logpdf(t))

    lives = np.random.default_rng(2).gamma(2, 2, 10)
    t, running = np.minimum(lives, 4), 1 * (lives > 4)
    fit = check_maximum(rj.fit(model, {"t": t, "running": running}), loglik, [2, 0.5])
    z, step = np.array(list(fit.params.values())), 1e-4 * np.eye(2)
    bend = [
        [sum(i * j * loglik(*(z + i * a + j * b)).sum() for i in (1, -1) for j in (1, -1)) for a in step] for b in step
    ]
    assert fit.cov.to_numpy() == pytest.approx(np.linalg.inv(-np.array(bend) / 4e-8), rel=1e-4)
    check_posterior(model, {"t": t, "running": running}, post=fit.posterior(chains=2))


def test_a_truncated_sample():
    def model(y):
        sample(
            "y",
            dist.TruncatedNormal(sample("mu", dist.Normal(1, 1)), sample("sd", dist.LogNormal(0, 0.4)), low=0.0),
            obs=y,
        )

    y = stats.truncnorm.rvs(-1.5, np.inf, 1.5, size=30, random_state=3)
    check(model, {"y": y}, lambda mu, sd: stats.truncnorm.logpdf(y, -mu / sd, np.inf, mu, sd), [1.5, 1])


def test_a_param_must_be_given_a_prior():
    def model(y, declare=lambda: sample("rate", dist.Gamma(2, 1))):
        sample("y", dist.Exponential(declare()), obs=y)

    y = np.exp(X)
    with pytest.raises(TypeError, match="numpyro.param. Use numpyro.sample with a prior"):
        rj.fit(lambda y: model(y, lambda: numpyro.param("rate", 1.0)), {"y": y})
    check(model, {"y": y}, lambda rate: stats.expon.logpdf(y, scale=1 / rate), [1])
