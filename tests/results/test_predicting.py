"""A user's model at new covariates, against closed forms and against the same model as a formula."""

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
import pytest
from scipy import stats

import reliajax as rj

pytestmark = pytest.mark.filterwarnings("ignore:The data cannot vouch")
RNG = np.random.default_rng(0)
LINE = pd.DataFrame({"x": np.arange(10), "y": 3 + 2 * np.arange(10) + RNG.normal(size=10)})
MOTORS = rj.example("motor_insulation")


def plain_line(x, y=None):
    a, b = numpyro.sample("a", dist.Normal(50, 0.1)), numpyro.sample("b", dist.Normal(0, 10))
    mean, sigma = numpyro.deterministic("mean", a + b * x), numpyro.sample("sigma", dist.HalfNormal(0.1))
    with numpyro.plate("rows", 10):
        numpyro.sample("y", dist.Normal(mean, sigma), obs=y)


@pytest.fixture(scope="module")
def fit():
    return rj.fit(plain_line, LINE)


def exact(x, new_value):
    found = stats.linregress(LINE["x"], LINE["y"])
    noise = np.sum((LINE["y"] - found.intercept - found.slope * LINE["x"]) ** 2) / 8
    reach = stats.t(8).ppf(0.975) * np.sqrt(noise * (new_value + 0.1 + (x - 4.5) ** 2 / 82.5))
    return (found.intercept + found.slope * x)[:, None] + reach[:, None] * [0, -1, 1], reach[:, None]


def test_a_normal_line_has_students_bounds_whatever_its_priors(fit):
    x = np.linspace(-1, 15, 12)
    for site, new, new_value in (("y", x, 1), ("mean", x[-2:], 0)):
        found, (wanted, reach) = fit.predict({"x": new}, site=site), exact(new, new_value)
        np.testing.assert_allclose(found["estimate"], wanted[:, 0], rtol=1e-7)
        assert (np.abs(found - wanted) < 0.07 * reach).all(axis=None)
    profile = fit.predict({"x": 15}, site="mean", method="profile").iloc[0]
    assert profile["upper"] - profile["estimate"] == pytest.approx(
        reach[-1, 0] / stats.t(8).ppf(0.975) * np.sqrt(8 * np.expm1(stats.chi2(1).ppf(0.95) / 10))
    )
    assert "lies outside the tested 0 to 9" in repr(found)
    assert fit.predict(pd.DataFrame({"x": [2], "note": "a"}, ["mine"]), method="plug-in").index.tolist() == ["mine"]


@pytest.mark.parametrize(
    ("new", "site", "words"),
    [
        ({}, "y", "no value for 'x'"),
        ({"x": 1, "z": 2}, "y", "which the data lack"),
        ({"x": [1, np.nan]}, "y", "row 2: x is nan"),
        ({"x": 1}, "a", "observed or a deterministic"),
    ],
)
def test_bad_new_rows(fit, new, site, words):
    with pytest.raises(ValueError, match=words):
        fit.predict(new, site=site)


def test_a_model_that_centres_on_its_rows_or_indexes_past_its_levels_is_not_answered():
    def centred(x, y=None):
        a, b = numpyro.sample("a", dist.Normal(0, 10)), numpyro.sample("b", dist.Normal(0, 10))
        numpyro.sample("y", dist.Normal(a + b * (x - x.mean()), 1.0), obs=y)

    def by_vendor(x, y=None):
        numpyro.sample("y", dist.Normal(numpyro.sample("level", dist.Normal(0, 30).expand([2]))[x], 1.0), obs=y)

    with pytest.raises(ValueError, match="depends on the other rows"):
        rj.fit(centred, LINE).predict({"x": [15, 16]}, method="plug-in")
    vendors = rj.fit(by_vendor, LINE.assign(x=LINE["x"] // 5))
    assert vendors.predict({"x": 0}, method="plug-in").iloc[0, 0] == pytest.approx(LINE["y"][:5].mean())
    with pytest.raises(rj.DataError, match="x is 2, but the model uses it as an index"):
        vendors.predict({"x": [1, 2]}, method="plug-in")


def test_a_skewed_value_is_estimated_by_its_mean_in_a_model_that_calls_numpy():
    def skewed(data):
        a, b = numpyro.sample("a", dist.Normal(0, 10)), numpyro.sample("b", dist.Normal(0, 10))
        numpyro.sample("y", dist.LogNormal(a + b * np.sqrt(data["x"].to_numpy()), 0.8), obs=data["y"].to_numpy())

    fit = rj.fit(skewed, LINE)
    centre = fit.params["a"] + 2 * fit.params["b"]
    found = fit.predict({"x": 4}, method="plug-in").iloc[0]
    np.testing.assert_allclose(found, np.exp(centre + np.array([0.32, -1.568, 1.568])), rtol=0.04)


def arrhenius(data):
    level, energy = numpyro.sample("level", dist.Normal(8, 5)), numpyro.sample("energy", dist.Normal(0.7, 1))
    scale = jnp.exp(level + energy * (11604.518 / (data["celsius"] + 273.15) - 25))
    rj.observe("life", rj.Weibull(scale, numpyro.sample("shape", dist.LogNormal(0, 1))), data)


@pytest.mark.slow
def test_an_own_life_model_answers_at_conditions_as_a_formula_does():
    own, built = rj.fit(arrhenius, MOTORS), rj.fit(rj.Life(rj.Weibull, formula="arrhenius(celsius)"), MOTORS)
    at = {"at": {"celsius": [130, 180]}}
    for ask in (
        lambda fit: fit.b_life(10, method="profile", **at),
        lambda fit: fit.reliability([2000, 9000], method="wald", **at),
        lambda fit: fit.replacement(planned_cost=1, failure_cost=9, method="wald", **at),
        lambda fit: fit.spares(5000, units=20, method="plug-in", **at),
    ):
        pd.testing.assert_frame_equal(pd.DataFrame(ask(own)), pd.DataFrame(ask(built)), rtol=1e-4)
    with pytest.raises(ValueError, match="with at="):
        own.b_life(10)


def lots(data):
    level, spread = numpyro.sample("level", dist.Normal(5, 4)), numpyro.sample("spread", dist.HalfNormal(1))
    with numpyro.plate("lots", 8):
        effect = numpyro.sample("effect", dist.Normal())
    scale = jnp.exp(level + spread * effect[data["lot"].astype(int)])
    rj.observe("life", rj.Weibull(scale, numpyro.sample("shape", dist.LogNormal(0, 1))), data)


@pytest.mark.slow
def test_a_new_lot_and_a_known_one_by_maximum_likelihood_and_from_drawn_effects():
    lot = np.repeat(np.arange(8), 10)
    life = 100 * np.exp(np.linspace(-0.8, 0.8, 8))[lot] * np.random.default_rng(1).weibull(3, 80)
    data = rj.read(pd.DataFrame({"time": life, "lot": lot}), kind="life", time="time", count=False)
    own, built = rj.fit(lots, data, random=["effect"]), rj.fit(rj.Life(rj.Weibull, formula="(1 | lot)"), data)
    new, known = built.b_life(10).to_numpy(), built.groups.b_life(10).to_numpy()[[0, 7]]
    np.testing.assert_allclose(own.b_life(10), new, rtol=1e-3)
    np.testing.assert_allclose(own.b_life(10, at={"lot": 99}), new, rtol=1e-3)
    np.testing.assert_allclose(own.b_life(10, at={"lot": [0, 7]}), own.groups.b_life(10).iloc[[0, 7]], rtol=1e-9)
    np.testing.assert_allclose(own.groups.b_life(10)["estimate"].iloc[[0, 7]], known[:, 0], rtol=0.01)
    post = rj.posterior(lots, data)
    np.testing.assert_allclose(post.b_life(10, at={"lot": [0, 7]}), known, rtol=0.08)
    assert post.b_life(10).iloc[0, 0] == pytest.approx(new[0, 0], rel=0.15)
    # A tenth of a new lot's predicted lives end before the predictive B10, and the worst lot's lives end sooner.
    lives = post.predict({"lot": [99, 0]}, level=0.8)
    assert lives["lower"].iloc[0] == pytest.approx(new[0, 0], rel=0.2)
    assert lives["lower"].iloc[1] == pytest.approx(known[0, 0], rel=0.1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")
def test_a_plain_fit_stands_beside_a_horseshoe_that_derives_its_coefficients():
    rng = np.random.default_rng(2)
    x = rng.normal(size=(30, 5))
    data = {"x": x, "y": 2 * x[:, 0] + rng.normal(size=30)}

    def plain(x, y=None):
        numpyro.sample("y", dist.Normal(x @ numpyro.sample("beta", dist.Normal(0, 10).expand([5])), 1.0), obs=y)

    def horseshoe(x, y=None):
        local, z = (
            numpyro.sample(*each)
            for each in (("local", dist.HalfCauchy(jnp.ones(5))), ("z", dist.Normal(jnp.zeros(5))))
        )
        beta = numpyro.deterministic("beta", z * local * numpyro.sample("tau", dist.HalfNormal(0.1)))
        numpyro.sample("y", dist.Normal(x @ beta, 1.0), obs=y)

    post = rj.posterior(horseshoe, data, target_accept=0.9)
    both = rj.compare(rj.fit(plain, data), post, names=["mle", "shrunk"], method="wald")
    beta = both.table["estimate"].unstack().loc[[f"beta[{at}]" for at in range(5)]]
    np.testing.assert_allclose(beta["mle"], np.linalg.lstsq(x, data["y"])[0], atol=1e-6)
    np.testing.assert_allclose(beta["shrunk"], np.median(post.samples["beta"], axis=0), atol=0.01)
    assert [panel.get_xlabel() for panel in both.plot()] == ["beta", "tau"]
    # The coefficients are no lot's effects, so a new row keeps them.
    assert post.predict({"x": np.eye(5)[0]}).iloc[0, 0] == pytest.approx(post.samples["beta"][:, 0].mean(), rel=0.01)
