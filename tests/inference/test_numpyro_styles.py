"""Models as NumPyro's users write them: arguments by name, deterministic sites, starts, scans and slips."""

import math

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
import pandas as pd
import pytest
from numpyro import deterministic, sample
from numpyro.contrib.control_flow import scan
from scipy import optimize, stats

import reliajax as rj

X = np.arange(12.0)
Y = 1 + 2 * X + np.random.default_rng(0).normal(size=12)
SLOPE, INTERCEPT = np.polyfit(X, Y, 1)


def line(x, y=None):
    a, b = sample("a", dist.Normal(0, 100)), sample("b", dist.Normal(0, 100))
    deterministic("at_ten", a + 10 * b)
    sample("y", dist.Normal(deterministic("mean", a + b * x), 1), obs=y)


@pytest.fixture(scope="module")
def fit():
    return rj.fit(line, {"y": Y, "x": X})


def test_a_dict_or_a_frame_is_passed_by_name(fit):
    frame = pd.DataFrame({"note": "text", "y": Y, "x": X})
    assert fit.params == pytest.approx({"a": INTERCEPT, "b": SLOPE}) == rj.fit(line, frame).params
    both = pd.concat([frame.assign(part=1), frame.assign(part=2, y=-Y)])
    assert rj.fit_many(line, both, by="part")["b"].tolist() == pytest.approx([SLOPE, -SLOPE])
    new = fit.simulate()
    assert (new["x"] == X).all() and (new["y"] != Y).all()


def test_a_model_of_one_argument_still_gets_the_whole_dict():
    def whole(y, spread=1.0):
        sample("y", dist.Normal(sample("mu", dist.Normal()), spread), obs=y["y"])

    assert rj.fit(whole, {"y": Y, "spread": 5.0}).se["mu"] == pytest.approx(12**-0.5)


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ({"x": X, "Y": Y}, rj.DataError, "takes 'y', which the data lack. They have 'x'.*'Y'"),
        ({"hours": X, "y": Y}, rj.DataError, "takes 'x', which the data lack"),
        (
            {"x": X[1:], "y": Y},
            TypeError,
            r"'y' observes values of shape \(12,\), but its distribution has the shape \(11,\)",
        ),
        ({"x": X}, TypeError, "observes nothing"),
    ],
)
def test_names_that_do_not_match_are_pointed_out(data, error, message):
    with pytest.raises(error, match=message):
        rj.fit(line, data)


@pytest.mark.parametrize(
    ("mean", "error", "message"),
    [
        (lambda a, d: np.exp(a), TypeError, r"np.exp\(a\).*Use jax.numpy"),
        (lambda a, d: math.exp(a), TypeError, "needs a plain number"),
        (lambda a, d: a if a > 0 else -a, TypeError, "jnp.where"),
        (lambda a, d: a * d["z"], rj.DataError, "there is no 'z'. The data have 'x'"),
        (lambda a, d: a * d["x"][1:] + d["x"], (TypeError, ValueError), "a value for every row"),
    ],
)
def test_a_mistake_gets_its_line_and_our_words(mean, error, message):
    def model(data):
        sample("y", dist.Normal(mean(sample("a", dist.Normal()), data), 1), obs=data["y"])

    with pytest.raises(error, match=rf"In model, line \d+ .*{message}") as caught:
        rj.fit(model, {"x": X, "y": Y})
    assert "race" not in str(caught.value).partition("): ")[2]


def test_a_column_against_a_row_is_warned_of_and_the_warning_stays_with_the_fit():
    with pytest.warns(rj.ReliabilityWarning, match="144 terms"):
        crossed = rj.fit(
            lambda x, y: sample("y", dist.Normal(sample("b", dist.Normal()) * x), obs=y), {"x": X, "y": Y[:, None]}
        )
    assert "144 terms" in repr(rj.compare(crossed, method="wald"))


def test_deterministic_sites_have_bounds_on_a_fit(fit):
    design = np.c_[np.ones(12), X]
    margin = stats.norm.ppf(0.975) * np.sqrt(np.diag(design @ np.linalg.inv(design.T @ design) @ design.T))
    mean = INTERCEPT + SLOPE * X
    assert np.array(fit.interval("mean", method="profile")) == pytest.approx(np.array([mean - margin, mean + margin]))
    for name in ("at_ten", "mean[10]"):
        frame = fit.estimate(name, method="wald")
        assert frame.loc[name].tolist() == pytest.approx(mean[10] + margin[10] * np.array([0, -1, 1]))
    assert fit.estimate(lambda p: p["at_ten"] + len(p), method="wald").iloc[0, 0] == pytest.approx(mean[10] + 2)
    assert list(fit.params) == ["a", "b"]


def test_deterministic_sites_have_draws_on_a_posterior(fit):
    post = fit.posterior()
    at_ten = post.samples["a"] + 10 * post.samples["b"]
    assert post.samples["at_ten"] == pytest.approx(at_ten) and post.samples["mean"].shape == (4000, 12)
    assert post.interval("at_ten") == pytest.approx(np.quantile(at_ten, [0.025, 0.975]), rel=1e-3)
    assert post.estimate(lambda p: float(p["at_ten"])).iloc[0, 0] == pytest.approx(np.median(at_ten), rel=1e-3)
    tree = post.to_arviz()
    assert tree.posterior["mean"].shape == (4, 1000, 12) and (tree.observed_data["y"].values == Y).all()
    noise = tree.posterior_predictive["y"].values - tree.posterior["mean"].values
    assert stats.kstest(noise.ravel(), "norm").pvalue > 0.01


def wave(t, y=None):
    sample("y", dist.Normal(jnp.sin(sample("speed", dist.LogNormal(0, 1)) * t), 0.1), obs=y)


def test_a_start_reaches_a_peak_that_the_priors_miss_and_is_kept(tmp_path):
    t = np.linspace(0, 6, 40)
    data = {"t": t, "y": np.sin(7 * t) + np.random.default_rng(1).normal(0, 0.1, 40)}
    best = optimize.minimize_scalar(lambda w: ((data["y"] - np.sin(w * t)) ** 2).sum(), bounds=(6.8, 7.2)).x
    fit = rj.fit(wave, data, start={"speed": 7.1})
    assert fit.params["speed"] == pytest.approx(best) == rj.fit(wave, data).params["speed"]
    assert fit.interval("speed") == pytest.approx(best + 1.96 * fit.se["speed"] * np.array([-1, 1]), abs=2e-3)
    fit.save(tmp_path / "wave.json")
    assert rj.load(tmp_path / "wave.json", model=wave).params == pytest.approx(fit.params)
    for start, message in (
        ({"sped": 1}, "not a free parameter. Those are speed"),
        ({"speed": -1}, "outside its range"),
    ):
        with pytest.raises(ValueError, match=message):
            rj.fit(wave, data, start=start)


def two_normals(y):
    weights, means = sample("w", dist.Dirichlet(jnp.ones(2))), sample("mu", dist.Normal(0, 5).expand([2]))
    sample(
        "y",
        dist.MixtureSameFamily(dist.Categorical(weights), dist.Normal(means, sample("s", dist.HalfNormal(2)))),
        obs=y,
    )


@pytest.mark.parametrize(("seed", "origin", "unit"), [(0, 0, 1), (1, 0, 1), (2, 1000, 50), (3, -3, 1e-3)])
def test_components_that_start_alike_are_parted_and_keep_their_own_bounds(seed, origin, unit):
    rng = np.random.default_rng(seed)
    low, high = rng.normal(0, 1, 60), rng.normal(6, 1, 40)
    fit = rj.fit(two_normals, origin + unit * np.r_[low, high])
    means = (fit.params["mu"] - origin) / unit
    assert np.sort(means) == pytest.approx([low.mean(), high.mean()], abs=0.1)
    lower, upper = (np.array(fit.interval("mu", method="profile")) - origin) / unit
    assert (means - lower).max() < 0.4 and (upper - means).max() < 0.4


def test_a_symmetric_start_is_not_taken_for_the_maximum():
    def early_and_late(t):
        p, a, b = sample("p", dist.Beta(1, 1)), sample("a", dist.LogNormal(4, 2)), sample("b", dist.LogNormal(4, 2))
        parts = [dist.Weibull(a, 3.0), dist.Weibull(b, 3.0)]
        sample("t", dist.MixtureGeneral(dist.Categorical(jnp.array([p, 1 - p])), parts), obs=t)

    rng = np.random.default_rng(0)
    early, late = 20 * rng.weibull(3, 30), 400 * rng.weibull(3, 50)
    params = rj.fit(early_and_late, np.r_[early, late]).params
    apart = [np.mean(each**3) ** (1 / 3) for each in (early, late)]
    assert sorted([params["a"], params["b"]]) == pytest.approx(apart, rel=0.03)


def test_a_built_in_mixtures_bounds_keep_to_their_component():
    fit = rj.fit(rj.Mixture(rj.Weibull), rj.LifeData([6, 11, 15, 19, 24, 32, 217, 293, 343, 387, 434, 502]))
    assert fit.interval("shape_1").upper == pytest.approx(3.957, abs=2e-3)
    assert fit.interval("shape_2").upper == pytest.approx(7.881, abs=2e-3)


@pytest.mark.parametrize("reverse", [False, True])
def test_latent_states_under_scan_against_the_kalman_smoother(reverse):
    def wear(y):
        def step(last, seen):
            state = sample("x", dist.Normal(last, 1.0))
            sample("y", dist.Normal(state, 0.5), obs=seen)
            return state, None

        scan(step, 0.0, y, reverse=reverse)

    y, order = Y[:8] / 4, slice(None, None, -1 if reverse else 1)
    walk = np.minimum.outer(*[np.arange(1, 9)[order]] * 2)
    covariance = np.linalg.inv(np.linalg.inv(walk) + 4 * np.eye(8))
    draws = rj.posterior(wear, y, chains=2).samples["x"]
    assert draws.mean(axis=0) == pytest.approx(4 * covariance @ y, abs=0.05)
    assert draws.std(axis=0) == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.1)


def test_several_observed_sites_count_their_units():
    def both(field, lab):
        scale, shape = sample("scale", dist.LogNormal(4, 2)), sample("shape", dist.LogNormal(0, 1))
        rj.observe("field", rj.Weibull(scale, shape), field)
        rj.observe("lab", rj.Weibull(scale / 5, shape), lab)

    fit = rj.fit(
        both, {"field": rj.LifeData([40.0, 60, 70], [1, 1, 0], [1, 1, 998]), "lab": rj.LifeData([100.0, 150, 170])}
    )
    assert fit.bic == pytest.approx(2 * np.log(1003) - 2 * fit.loglik) and "1,003" in repr(fit)
    assert "not calibrated" in fit.interval("shape").description
