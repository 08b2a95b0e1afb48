"""Random effects in models of the user's own, against published answers, closed forms and plain quadrature."""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
import pandas as pd
import pytest
from numpyro import deterministic, plate, sample
from scipy import optimize, special, stats

import reliajax as rj

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")


def close(actual, expected, rel=5e-5):
    assert np.hstack(list(actual)) == pytest.approx(expected, rel=rel)


def lognormal_rates(failures, kilohours):
    mu, sd = sample("mu", dist.Normal(0, 5)), sample("sd", dist.HalfNormal(1))
    with plate("pumps", len(failures)):
        sample("y", dist.Poisson(sample("rate", dist.LogNormal(mu, sd)) * kilohours), obs=failures)


def schools(effect, standard_error):
    mu, tau = sample("mu", dist.Normal(0, 5)), sample("tau", dist.HalfCauchy(5))
    with plate("schools", len(effect)):
        sample("y", dist.Normal(sample("theta", dist.Normal(mu, tau)), standard_error), obs=effect)


def test_gamma_rates_of_pumps(reference):
    def model(failures, kilohours):
        shape, rate = sample("shape", dist.LogNormal()), sample("rate", dist.LogNormal())
        with plate("pumps", 10):
            sample("y", dist.Poisson(sample("own", dist.Gamma(shape, rate)) * kilohours), obs=failures)

    fit = rj.fit(model, pd.read_csv(reference("pumps")))
    close([*fit.params.values(), fit.loglik], [0.822269, 1.25895, -32.263067])


def test_lognormal_rates_of_pumps(reference):
    fit = rj.fit(lognormal_rates, pd.read_csv(reference("pumps")))
    close([*fit.params.values(), fit.loglik], [-1.17613, 1.28866, -32.041431])


def test_a_spread_of_zero_is_a_boundary(reference):
    fit = rj.fit(schools, pd.read_csv(reference("eight_schools")))
    assert (fit.status, fit.params["tau"], fit.lr_test({"tau": 0}).pvalue) == ("boundary", 0, 1)
    close([fit.params["mu"], fit.se["mu"], fit.loglik], [7.68562, 4.07192, -29.674244])
    close(fit.interval("tau", method="profile"), [0, 13.0175])


@pytest.mark.slow
def test_herds_with_named_effects_are_saved_with_them(reference, tmp_path):
    def model(herd, period, cases, size):
        beta, sd = sample("beta", dist.Normal(0, 5).expand([4])), sample("sd", dist.HalfNormal(1))
        logit = beta[0] + jnp.append(0, beta[1:])[period - 1] + sd * sample("z", dist.Normal().expand([15]))[herd - 1]
        sample("y", dist.Binomial(size, logits=logit), obs=cases)

    fit = rj.fit(model, pd.read_csv(reference("cbpp")), random=["z"])
    close([*fit.params.values(), fit.loglik], [-1.39923, -0.991404, -1.12782, -1.57947, 0.647518, -91.983369])
    fit.save(tmp_path / "fit.json")
    assert rj.load(tmp_path / "fit.json", model=model).params["sd"] == fit.params["sd"]


def test_sparse_counts_on_which_laplace_fails():
    fit = rj.fit(lognormal_rates, {"failures": np.repeat([0, 1, 2], [1903, 94, 3]), "kilohours": np.ones(2000)})
    close([*fit.params.values(), fit.loglik], [-3.08698, 0.427185, -401.606008])


@pytest.mark.slow
def test_a_wide_spread_gets_more_nodes():
    rng = np.random.default_rng(0)
    failures = rng.poisson(np.exp(np.minimum(-4 + 4 * rng.normal(size=2000), 9)))
    fit = rj.fit(lognormal_rates, {"failures": failures, "kilohours": np.ones(2000)})
    (values, times), logs = np.unique(failures, return_counts=True), np.arange(-45, 12, 0.002)
    terms = stats.poisson.logpmf(values[:, None], np.exp(logs)) + stats.norm.logpdf(logs, *fit.params.values())
    assert fit.problem.nodes > 25
    assert fit.loglik == pytest.approx(times @ special.logsumexp(terms, axis=1, b=0.002), abs=0.02)


@pytest.mark.slow
def test_normal_groups_match_their_closed_forms():
    rng = np.random.default_rng(3)
    y = 5 + 2 * rng.normal(size=8) + rng.normal(size=8)
    fit = rj.fit(schools, {"effect": y, "standard_error": np.ones(8)})
    close([*fit.params.values(), fit.se["mu"]], [y.mean(), np.sqrt(y.var() - 1), y.std() / np.sqrt(8)], 1e-7)
    close(fit.interval("mu"), stats.t.interval(0.95, 7, y.mean(), stats.sem(y)))
    known = rj.fit(schools, fit.data, fixed={"mu": 5, "tau": 2}).groups.interval("theta")
    exact = stats.norm.ppf([0.5, 0.025, 0.975], (0.8 * y + 1)[:, None], np.sqrt(0.8))
    assert known.to_numpy() == pytest.approx(exact, abs=0.06)
    assert np.var([fit.simulate(seed=seed)["effect"] for seed in range(300)]) == pytest.approx(y.var(), rel=0.1)


@pytest.mark.slow
def test_three_correlated_effects_match_the_multivariate_normal():
    design = np.vander(np.linspace(-1, 1, 6), 3)

    def model(y):
        mean, sd = sample("mean", dist.Normal(0, 5).expand([3])), sample("sd", dist.HalfNormal(1).expand([3]))
        root = sd[:, None] * sample("correlation", dist.LKJCholesky(3))
        with plate("units", len(y)):
            own = sample("own", dist.MultivariateNormal(mean, scale_tril=root))
        deterministic("path", own @ design.T)
        sample("y", dist.Normal(own @ design.T, sample("noise", dist.HalfNormal(1))).to_event(1), obs=y)

    rng = np.random.default_rng(0)
    own = rng.multivariate_normal([1, 2, 3], [[1, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 1]], 25)
    y = own @ design.T + 0.1 * rng.normal(size=(25, 6))
    fit = rj.fit(model, y)
    # In a balanced design, the estimates follow from each unit's own least squares.
    each, squares = np.linalg.lstsq(design, y.T)[:2]
    noise = squares.sum() / (25 * 3)
    covariance = np.cov(each, bias=True) - noise * np.linalg.inv(design.T @ design)
    height = stats.multivariate_normal.logpdf(
        y, design @ each.mean(1), design @ covariance @ design.T + noise * np.eye(6)
    )
    close([fit.params["sd"], fit.params["noise"], fit.loglik], [*np.diag(covariance) ** 0.5, noise**0.5, height.sum()])
    assert fit.groups.table[["own[0]", "own[1]", "own[2]"]].to_numpy() == pytest.approx(each.T, abs=0.1)


def lots_of_two():
    rng, lot = np.random.default_rng(3), np.repeat(np.arange(20), 2)
    life = 100 * np.exp(0.3 * rng.normal(size=20))[lot] * rng.weibull(2, 40)

    def model(data):
        shape, mu = sample("shape", dist.LogNormal()), sample("mu", dist.Normal(5, 2))
        effects = sample("sd", dist.HalfNormal(1)) * sample("z", dist.Normal().expand([20]))
        rj.observe("life", rj.Weibull(jnp.exp(mu + effects[lot]), shape), data)

    return model, rj.LifeData(life), {"mu": np.log(100), "sd": 0.3}


@pytest.mark.slow
def test_unnamed_effects_get_a_notice_and_named_ones_the_marginal_answer():
    model, data, fixed = lots_of_two()
    with pytest.warns(rj.ReliabilityWarning, match=r"random=\['z'\]"):
        rj.fit(model, data, fixed=fixed)
    assert rj.fit(model, data, fixed=fixed, random=()).params["shape"] == pytest.approx(2.65, abs=0.005)
    nodes, weights = special.roots_hermitenorm(80)

    def lack(shape):
        density = stats.weibull_min.pdf(data.time[:, None], shape, scale=100 * np.exp(0.3 * nodes))
        return -np.log(density.reshape(20, 2, -1).prod(axis=1) @ weights).sum()

    fit = rj.fit(model, data, fixed=fixed, random=["z"])
    close([fit.params["shape"]], [optimize.minimize_scalar(lack, bounds=(0.5, 9)).x])
    assert tuple(fit.interval("shape", method="profile")) == pytest.approx((1.27, 2.24), abs=0.005)


@pytest.mark.parametrize("columns", [4, 6])
def test_crossed_effects_that_are_not_normal_are_refused(columns):
    def model(y):
        sd = sample("sd", dist.HalfNormal(1))
        rows, others = sample("a", dist.Normal(0, sd).expand([4])), sample("b", dist.Laplace(0, sd).expand([columns]))
        sample("y", dist.Poisson(jnp.exp(rows[:, None] + others)), obs=y)

    with pytest.raises(rj.FitError, match="Use rj.posterior.*several levels of normal effects"):
        rj.fit(model, np.ones((4, columns)))
    if columns == 4:
        with jax.enable_x64(True):
            assert not jax.jit(lambda y: rj.mle(model, y).converged)(np.ones((4, 4)))


def test_a_range_that_follows_another_parameter_makes_no_effect():
    def model(y):
        most = sample("most", dist.LogNormal(2, 1))
        sample("top", dist.Normal(most, 1), obs=9.0)
        sample("y", dist.Normal(sample("each", dist.Uniform(0, most).expand([3])), 1), obs=y)

    close(rj.fit(model, np.array([1.0, 2, 3])).params.values(), [9, 1, 2, 3])


def test_mistakes_in_naming():
    model, data, _ = lots_of_two()
    with pytest.raises(ValueError, match="random names 'mu', which is no vector.*'z'"):
        rj.fit(model, data, random=["mu"])
    with pytest.raises(ValueError, match=r"put \(1 \| column\)"):
        rj.fit(rj.Weibull, data, random=["z"])


@pytest.mark.slow
@pytest.mark.parametrize("size", [10**5, 10**7])
def test_counts_so_large_that_they_settle_each_lot(size):
    hours, counts = np.array([300.0, 200, 420, 350]), np.array([[3, 9, 1, 20], [10, 10, 10, 10]]) * size

    def log_scales(shape):
        return np.log((counts[0] * hours**shape + counts[1] * 500**shape) / counts[0]) / shape

    def lack(shape):
        life = stats.weibull_min(shape, scale=np.exp(log_scales(shape)))
        return -(counts[0] @ life.logpdf(hours) + counts[1] @ life.logsf(500))

    shape = optimize.minimize_scalar(lack, bounds=(1, 9), options={"xatol": 1e-9}).x
    lots = {
        "lot": list("abcd") * 2,
        "hours": [*hours, *[500] * 4],
        "failed": [1] * 4 + [0] * 4,
        "count": counts.ravel(),
    }
    fit, own = rj.fit(rj.Life(rj.Weibull, formula="(1 | lot)"), lots), log_scales(shape)
    close(fit.params.values(), [own.mean(), shape, own.std()])
    close([fit.se["Intercept"], fit.se["sd(lot)"]], [own.std() / 2, own.std() / np.sqrt(8)], 1e-3)
