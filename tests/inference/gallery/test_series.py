"""Time series and differential equations."""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
import pytest
from inference.gallery.checks import MARKS, check, check_maximum, check_posterior
from jax.experimental.ode import odeint
from numpyro import deterministic, factor, sample
from numpyro.contrib.control_flow import scan
from scipy import optimize, special, stats

import reliajax as rj

pytestmark = MARKS
T = np.arange(1, 16)
STEPS, NOISE = np.random.default_rng(0).normal(size=(2, 15))
WALK = np.minimum.outer(T, T)


def test_an_autoregression_under_scan():
    def model(y):
        pull, noise = sample("pull", dist.Uniform(-1, 1)), sample("noise", dist.HalfNormal(2))
        scan(lambda last, seen: (sample("y", dist.Normal(pull * last, noise), obs=seen), None), y[0], y[1:])

    y = 0.6 ** np.maximum(T[:, None] - T, 0) * (T[:, None] >= T) @ STEPS
    check(model, {"y": y}, lambda pull, noise: stats.norm.logpdf(y[1:], pull * y[:-1], noise), [0.5, 1])


def test_a_drifting_level_under_scan():
    def model(y):
        drift, step = sample("drift", dist.Normal(0, 2)), sample("step", dist.LogNormal(0, 0.5))

        def advance(wear, seen):
            wear = sample("wear", dist.Normal(wear + drift, step))
            return wear, sample("y", dist.Normal(wear, 0.3), obs=seen)

        scan(advance, 0.0, y)

    y = np.cumsum(0.5 + STEPS) + 0.3 * NOISE
    fit = check(
        model,
        {"y": y},
        lambda d, s: stats.multivariate_normal.logpdf(y, d * T, s**2 * WALK + 0.09 * np.eye(15)),
        [0.5, 1],
    )
    assert "'wear' are integrated out" in str(fit.cautions()[0])


def test_counts_on_a_random_walk_need_a_posterior():
    def model(y):
        level = sample("level", dist.GaussianRandomWalk(sample("step", dist.LogNormal(-1, 0.3)), len(y)))
        sample("y", dist.Poisson(20 * jnp.exp(level)), obs=y)

    data = {"y": np.random.default_rng(1).poisson(20 * np.exp(0.4 * np.cumsum(STEPS)))}
    with pytest.raises(rj.FitError, match="'level' cannot be integrated out.*Use rj.posterior"):
        rj.fit(model, data)
    check_posterior(model, data)


def test_hidden_states_that_the_model_sums_out():
    def model(y):
        stay, shift = sample("stay", dist.Beta(2, 1)), sample("shift", dist.LogNormal(1, 0.5))
        moves = jnp.log(jnp.where(np.eye(2), stay, 1 - stay))

        def forward(before, terms):
            return jax.nn.logsumexp(before[:, None] + moves, axis=0) + terms, None

        terms = dist.Normal(shift * np.arange(2), 1).log_prob(y[:, None])
        factor("y", jax.nn.logsumexp(jax.lax.scan(forward, jnp.log(jnp.full(2, 0.5)), terms)[0]))

    def loglik(stay, shift):
        chances = np.full(2, 0.5)
        for value in y:
            chances = chances @ np.where(np.eye(2), stay, 1 - stay) * stats.norm.pdf(value, [0, shift])
        return np.log(chances.sum()) if 0 < stay < 1 else np.nan

    y = 3 * (T // 4 % 2) + NOISE
    check(model, {"y": y}, loglik, [0.7, 3])


def test_growth_by_odeint():
    def model(t, y):
        rate, most = sample("rate", dist.LogNormal(0, 1)), sample("most", dist.LogNormal(2, 0.5))
        path = odeint(lambda size, _: rate * size * (1 - size / most), 1.0, t, rtol=1e-6, atol=1e-6, mxstep=200)
        deterministic("last", path[-1])
        sample("y", dist.Normal(path, 0.3), obs=y)

    def path(rate, most):
        return most / (1 + (most - 1) * np.exp(-rate * t))

    def last_at(rate, last):
        return last * -np.expm1(-rate * t[-1]) / (1 - last * np.exp(-rate * t[-1]))

    t = np.arange(6.0)
    y = path(1, 10) + 0.3 * NOISE[:6]
    fit = rj.fit(model, {"t": t, "y": y})
    check_maximum(fit, lambda *v: stats.norm.logpdf(y, path(*v), 0.3), [1, 10])
    for last in fit.interval("last", method="profile"):
        ridge = optimize.minimize_scalar(
            lambda r, last=last: -stats.norm.logpdf(y, path(r, last_at(r, last)), 0.3).sum(), bounds=(0.7, 2)
        )
        assert 2 * (fit.loglik + ridge.fun) == pytest.approx(special.chdtri(1, 0.05), abs=2e-3)
    post = check_posterior(model, {"t": t, "y": y}, post=fit.posterior(chains=2))
    assert "finite differences" in str(fit.cautions()[0]) and "finite differences" in " ".join(repr(post).split())


def test_a_loop_that_runs_until_it_settles():
    def model(load, y):
        loss = sample("loss", dist.LogNormal(0, 1))

        def refine(heat):
            return heat - (heat + loss * heat**3 - load) / (1 + 3 * loss * heat**2)

        heat = jax.lax.while_loop(lambda heat: jnp.abs(refine(heat) - heat).max() > 1e-12, refine, jnp.asarray(load))
        sample("y", dist.Normal(heat, 0.05), obs=y)

    def heat(loss):
        return optimize.newton(lambda heat: heat + loss * heat**3 - load, load, tol=1e-12)

    load = np.linspace(1, 5, 5)
    y = heat(0.7) + 0.05 * NOISE[:5]
    check(
        model,
        {"load": load, "y": y},
        lambda k: stats.norm.logpdf(y, heat(k), 0.05),
        [0.7],
        forward_mode_differentiation=True,
    )
