"""Rival peaks, far covariates, ranges that stop a bound, and lacking derivatives. The data are simulated."""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
import pandas as pd
import pytest
from numpyro import enable_x64, sample
from scipy import optimize, stats

import reliajax as rj

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
RNG = np.random.default_rng(0)
SERIAL = pd.DataFrame(
    {"hours": [410, 655, 380, 900, 720, 900, 515, 840, 900, 610], "failed": [1, 1, 1, 0, 1, 0, 1, 1, 0, 1]}
).assign(x=3.0 * np.arange(10), maker=list("ABBABABAAB"))


def top(loglik, *start):
    options = {"xatol": 1e-8, "fatol": 1e-10, "maxiter": 9000, "maxfev": 9000}
    with np.errstate(all="ignore"):
        return optimize.minimize(lambda v: -loglik(*v), start, method="Nelder-Mead", options=options).x


@pytest.mark.slow
def test_a_family_of_early_defects_and_wear():
    class EarlyAndWear(rj.Family):
        parameters = {"share": dist.constraints.unit_interval} | dict.fromkeys("akbm", dist.constraints.positive)

        def cumulative_hazard(self, time, share, a, k, b, m):
            return (time / b) ** m - jnp.log1p(share * jnp.expm1(-((time / a) ** k)))

    rng = np.random.default_rng(0)
    early = np.where(rng.random(100) < 0.15, 20 * rng.weibull(1.5, 100), np.inf)
    life = np.minimum(early, 1000 * rng.weibull(5, 100))
    time, failed = np.minimum(life, 900), life < 900

    def loglik(share, a, k, b, m):
        spared, wear = 1 - share * stats.weibull_min.cdf(time, k, scale=a), (time / b) ** m
        rate = share * stats.weibull_min.pdf(time, k, scale=a) / spared + m * wear / time
        return (failed * np.log(rate) + np.log(spared) - wear).sum()

    assert rj.fit(EarlyAndWear, rj.LifeData(time, failed)).loglik == pytest.approx(
        loglik(*top(loglik, 0.15, 20, 1.5, 1000, 5))
    )


def clusters(y):
    sample("y", dist.Cauchy(sample("centre", dist.Normal(0, 10)), 0.3), obs=y)


@pytest.mark.slow
def test_a_fit_a_fleet_and_a_posterior_all_leave_the_nearer_and_lower_peak():
    y = np.r_[np.linspace(-0.4, 0.4, 8), np.linspace(11.6, 12.4, 12)]
    [right] = top(lambda centre: stats.cauchy.logpdf(y, centre, 0.3).sum(), 12)
    fleet = rj.fit_many(clusters, pd.DataFrame({"y": np.r_[y, -y], "part": np.repeat([1, 2], 20)}), by="part")
    assert [rj.fit(clusters, y).params["centre"], *fleet["centre"]] == pytest.approx([right, right, -right])
    assert rj.posterior(clusters, y).params["centre"] == pytest.approx(right, abs=0.03)
    with pytest.warns(rj.ReliabilityWarning, match="another peak, only .* lower in its log, at centre"):
        rj.fit(clusters, np.r_[np.linspace(-0.4, 0.4, 10), np.linspace(11.55, 12.45, 10)])


@pytest.mark.parametrize(
    ("formula", "origin"),
    [("x", 24_100_501), *(pytest.param("x * maker", origin, marks=pytest.mark.slow) for origin in (4e4, 1.7e9))],
)
def test_a_formulas_covariate_may_lie_anywhere(formula, origin):
    near, far = (rj.fit(rj.Life(rj.Weibull, formula=formula), SERIAL.assign(x=SERIAL["x"] + at)) for at in (0, origin))
    assert (far.loglik, far.params["x"], far.se["x"]) == pytest.approx((near.loglik, near.params["x"], near.se["x"]))
    assert far.params["Intercept"] == pytest.approx(near.params["Intercept"] - origin * near.params["x"])
    if formula == "x":  # as R's survreg has them
        assert (far.params["shape"], far.loglik) == pytest.approx((3.213226, -50.743272))
    else:
        ours, theirs = (
            fit.b_life(10, at={"x": 9 + at, "maker": "B"}, method="profile") for fit, at in ((near, 0), (far, origin))
        )
        assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-5)


@pytest.mark.slow
def test_and_so_may_that_of_a_users_model_and_its_posterior():
    def model(x, y):
        sample("y", dist.Normal(sample("b", dist.Normal(0, 1e3)) * x + sample("a", dist.Normal(0, 1e13)), 1), obs=y)

    x = np.arange(12)
    y = 1 + 2 * x + RNG.normal(size=12)
    slope, error = np.polyfit(x, y, 1)[0], (12 * x.var()) ** -0.5
    fit = rj.fit(model, {"x": x + 1_700_000_000, "y": y})
    assert (fit.params["b"], fit.se["b"]) == pytest.approx((slope, error))
    draws = fit.posterior().samples["b"]
    assert (draws.mean(), draws.std()) == pytest.approx((slope, error), abs=0.1 * error)


def test_a_bound_that_a_priors_range_stops_says_so():
    def model(t, most):
        sample("t", dist.Weibull(sample("scale", dist.LogNormal(4, 2)), sample("shape", dist.Uniform(1, most))), obs=t)

    def drop(shape):
        return fit.loglik - stats.weibull_min.logpdf(t, shape, scale=np.mean(t**shape) ** (1 / shape)).sum()

    t = np.array([31.0, 58, 77, 102, 140])
    fit = rj.fit(model, {"t": t, "most": 3})
    with pytest.warns(rj.ReliabilityWarning, match="shape reaches 3, .* give shape a wider range"):
        assert "shape reaches 3" in fit.interval("shape", method="profile").description
    wider = rj.fit(model, {"t": t, "most": 30}).interval("shape", method="profile")
    assert 2 * drop(wider.upper) == pytest.approx(stats.chi2.ppf(0.95, 1)) and "range" not in wider.description


@pytest.mark.slow
def test_a_family_with_no_derivative_in_a_parameter(request):
    class Opaque(rj.Family):
        parameters = ("scale",)

        def cumulative_hazard(self, time, scale):
            scale = jnp.asarray(scale)
            return time * jax.pure_callback(
                lambda x: 1 / (np.asarray(x) + 1e-300), scale, scale, vmap_method="expand_dims"
            )

    data = rj.LifeData([0.5, 1, 2, 3, 4], [1, 1, 1, 1, 0])
    with pytest.raises(TypeError, match=r"numpyro.enable_x64\(\) first"):
        rj.fit(Opaque, data)
    request.addfinalizer(lambda: enable_x64(False))
    enable_x64()
    fit = rj.fit(Opaque, data)
    assert (fit.params["scale"], fit.se["scale"]) == pytest.approx((10.5 / 4, 10.5 / 8), rel=1e-4)
    for bound in fit.interval("scale", method="profile"):
        assert 2 * (fit.loglik + 4 * np.log(bound) + 10.5 / bound) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)
    assert "finite differences" in str(fit.cautions()[0])
