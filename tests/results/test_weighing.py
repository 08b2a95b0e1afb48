"""Modes, evidence, sensitivity, and priors on a B-life or from an earlier posterior: against quadrature."""

import pickle

import numpy as np
import numpyro
import numpyro.distributions as dist
import pytest
from scipy import optimize, special, stats

import reliajax as rj

pytestmark = pytest.mark.filterwarnings("ignore:The data cannot vouch")
PRIORS = {"scale": dist.LogNormal(10, 1), "shape": dist.LogNormal(0, 0.5)}
ON_B10 = {"B10": dist.LogNormal(np.log(5000), 0.3), "shape": PRIORS["shape"]}
FANS = rj.example("generator_fans")
LOG_H10 = np.log(-np.log(0.9))


def loglik(log_scale, log_shape, data=FANS):
    shape = np.exp(log_shape)[..., None]
    logs = shape * (np.log(data.time) - log_scale[..., None])
    return (data.failed * (logs + np.log(shape / data.time)) - np.exp(logs)) @ data.count


class Grid:
    """Over ln B10 and ln shape."""

    def __init__(self, of_b10=False, power=1.0):
        self.b10, shape = np.meshgrid(np.linspace(4.5, 10, 400), np.linspace(-1.6, 1.6, 300), indexing="ij")
        scale = self.b10 - LOG_H10 / np.exp(shape)
        first = stats.norm(np.log(5000), 0.3).logpdf(self.b10) if of_b10 else stats.norm(10, 1).logpdf(scale)
        self.height = loglik(scale, shape) + power * (first + stats.norm(0, 0.5).logpdf(shape))
        self.evidence = special.logsumexp(self.height) + np.log(5.5 / 399 * 3.2 / 299)

    @property
    def lives(self):
        mass = special.softmax(self.height).sum(axis=1)
        return np.exp(np.interp([0.5, 0.025, 0.975], np.cumsum(mass) - mass / 2, self.b10[:, 0]))


@pytest.fixture(scope="module")
def post():
    return rj.posterior(rj.Weibull, FANS, priors=PRIORS)


@pytest.fixture(scope="module")
def on_b10():
    return rj.posterior(rj.Weibull, FANS, priors=ON_B10)


@pytest.fixture(scope="module")
def halves():
    return [FANS.take(slice(first, None, 2)) for first in (0, 1)]


@pytest.fixture(scope="module")
def earlier(halves):
    return rj.posterior(rj.Weibull, halves[0], priors=PRIORS)


def test_the_mode_is_that_of_the_parameters_and_not_of_their_logs(post):
    def depth(x):
        return -loglik(*map(np.asarray, x)) - stats.norm([10, 0], [1, 0.5]).logpdf(x).sum() + x.sum()

    peak = np.exp(optimize.minimize(depth, [10, 0], method="Nelder-Mead", tol=1e-10).x)
    assert list(post.mode.values()) == pytest.approx(peak, rel=1e-6)


@pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
def test_the_evidence_has_every_constant(post):
    found = post.evidence()
    assert found.se < 0.02 and found.log == pytest.approx(Grid().evidence, abs=4 * found.se)


def test_the_log_prior_goes_to_arviz(post):
    exported = post.to_arviz(log_likelihood=None, predictive=False).log_prior
    own = stats.lognorm(1, scale=np.exp(10)).logpdf(post.samples["scale"])
    np.testing.assert_allclose(np.ravel(exported["scale"]), own, rtol=1e-10)


def test_a_prior_on_a_b_life_takes_the_place_of_the_scales(on_b10):
    grid = Grid(of_b10=True)
    np.testing.assert_allclose(on_b10.b_life(10).iloc[0], grid.lives, rtol=0.035)
    assert on_b10.evidence().log == pytest.approx(grid.evidence, abs=0.03)
    assert set(on_b10.params) == {"scale", "shape"} and on_b10.priors["B10"].startswith("LogNormal")
    before = rj.prior(rj.LogNormal, FANS, priors={"B2.5": dist.Uniform(100, 200)}).b_life(2.5)
    np.testing.assert_allclose(before.iloc[0], [150, 102.5, 197.5], rtol=0.02)


def test_sensitivity_is_that_of_sampling_again_with_the_priors_to_a_power(on_b10):
    found = on_b10.sensitivity(lambda each: each.b_life(10)).iloc[0]
    weaker, stronger = (Grid(True, power).lives[0] for power in (0.8, 1.25))
    assert found["stronger"] / found["weaker"] == pytest.approx(stronger / weaker, abs=0.012) and found["sensitive"]
    assert stronger / weaker > 1.04


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (rj.Weibull, {"priors": ON_B10 | PRIORS}, "Give only one"),
        (rj.Weibull, {"priors": ON_B10 | {"B50": PRIORS["scale"]}}, "so does that for B10"),
        (rj.Weibull, {"priors": ON_B10, "fixed": {"scale": 1e4}}, "Give only one"),
        (rj.Weibull, {"priors": {"B100": PRIORS["scale"]}}, "below 100"),
        (rj.Weibull, {"priors": {"B10": dist.Normal(5000, 100)}}, "B10 has the wrong support"),
        (rj.Trunsored(rj.Weibull), {"priors": ON_B10}, "defective fraction"),
    ],
)
def test_a_b_life_that_cannot_have_a_prior(model, options, words):
    with pytest.raises(ValueError, match=words):
        rj.posterior(model, FANS, **options)


@pytest.mark.slow
def test_updating_gives_the_posterior_of_the_joined_data(earlier, halves, tmp_path):
    later, grid = rj.posterior(rj.Weibull, halves[1], priors=earlier), Grid()
    np.testing.assert_allclose(later.b_life(10).iloc[0], grid.lives, rtol=0.07)
    assert earlier.evidence().log + later.evidence().log == pytest.approx(grid.evidence, abs=0.03)
    assert not later.conflicts and "the earlier posterior" in repr(later)
    later.save(tmp_path / "later.json")
    for again in (rj.load(tmp_path / "later.json"), pickle.loads(pickle.dumps(later))):
        assert again.mode == pytest.approx(later.mode) and again.evidence().log == pytest.approx(later.evidence().log)
    short = rj.LifeData(np.linspace(20, 200, 30))
    assert rj.posterior(rj.Weibull, short, priors=earlier).conflicts


@pytest.mark.slow
def test_a_fleet_takes_both_and_saves_them(earlier, halves, tmp_path):
    for priors, data, grid in ((earlier, halves[1], Grid()), (ON_B10, FANS, Grid(of_b10=True))):
        fleet = rj.posterior(rj.Weibull, data.to_frame().assign(part="a"), by="part", priors=priors)
        np.testing.assert_allclose(fleet.b_life(10).iloc[0], grid.lives, rtol=0.07)
        fleet.save(tmp_path / "fleet.json")
        np.testing.assert_allclose(rj.load(tmp_path / "fleet.json").b_life(10), fleet.b_life(10), rtol=1e-4)


def test_an_earlier_posterior_must_be_of_the_same_model(earlier, halves):
    for model, fixed in ((rj.LogLogistic, None), (rj.Weibull, {"shape": 1.0})):
        with pytest.raises(ValueError, match="The earlier posterior"):
            rj.posterior(model, halves[1], priors=earlier, fixed=fixed)


@pytest.mark.slow
def test_default_priors_warn_and_improper_ones_refuse():
    vague = rj.posterior(rj.Weibull, FANS)
    with pytest.warns(rj.ReliabilityWarning, match="'scale', 'shape' are vague defaults"):
        vague.evidence()
    assert not vague.sensitivity(lambda each: each.b_life(10))["sensitive"].any()

    def flat(y):
        mean = numpyro.sample("mean", dist.ImproperUniform(dist.constraints.real, (), ()))
        numpyro.sample("y", dist.Normal(mean, 1.0), obs=y)

    post = rj.posterior(flat, np.array([1.0, 2.0, 4.5]))
    assert post.mode["mean"] == pytest.approx(2.5)
    with pytest.raises(ValueError, match="does not add up to 1"):
        post.evidence()
