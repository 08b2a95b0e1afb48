import warnings

import jax
import numpy as np
import numpyro
import numpyro.distributions as dist
import pytest
from scipy import integrate, special, stats

import reliajax as rj
from models import shrinkage as paper
from reliajax.inference.sampling import convergence

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")

# Made up. Every Weibull posterior here has a guess of the shape, so that all share one compiled sampler.
TIME, FAILED, COUNT = np.array([[31.0, 52, 66, 75, 98, 100], [1, 1, 1, 1, 1, 0], [1, 1, 2, 1, 1, 9]])
DATA = rj.LifeData(TIME, FAILED, COUNT)


def guess(value=2.0, factor=1.5):
    return {"shape": rj.Guess(value, factor=factor)}


@pytest.fixture(scope="module")
def fit():
    return rj.fit(rj.Weibull, DATA)


@pytest.fixture(scope="module")
def post(fit):
    return fit.posterior(priors=guess())


class Quadrature:
    """The Weibull posterior on a grid, with the default prior of the scale and a guess of the shape."""

    def __init__(self, time, failed, count, value=2.0, factor=1.5):
        centre = np.average(np.log(time), weights=count * failed if failed.any() else count)
        x, y = np.meshgrid(centre + np.sinh(np.linspace(-3.6, 3.9, 700)), np.linspace(-3, 4.5, 700))
        self.scale, self.shape = np.exp(x), np.exp(y)
        log_hazard = np.minimum(self.shape * (np.log(time)[:, None, None] - x), 200)
        self.terms = failed[:, None, None] * (log_hazard + y - np.log(time)[:, None, None]) - np.exp(log_hazard)
        spread = np.log(factor) / 1.959964
        right = 0.9 * stats.norm(np.log(value), spread).pdf(y)
        prior = right + 0.1 * stats.t(4, np.log(value), max(5 * spread, 1)).pdf(y)
        log_mass = np.tensordot(count, self.terms, 1) + np.log(prior * np.hypot(1, x - centre))
        self.mass = special.softmax(log_mass + stats.norm(centre, 4).logpdf(x))
        self.trust = (self.mass * right / prior).sum()

    def check(self, values, answer):
        """Bounds and estimate lie at the 2.5%, 50% and 97.5% points, to 4 standard errors of 1,000 draws."""
        for name, share in {"lower": 0.025, "estimate": 0.5, "upper": 0.975}.items():
            below = self.mass[values < answer[name]].sum()
            assert below == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / 1000))


def test_the_papers_example_matches_quadrature():
    post = rj.posterior(paper.generalised_weibull, paper.EXAMPLE, draws=4000)
    table = post.summary()
    assert table["mean"].tolist() == pytest.approx([0.013823, 0.400692], rel=0.015)
    assert table.loc["b", "mean"] == pytest.approx(0.400692, abs=0.0012)
    assert table["sd"].tolist() == pytest.approx([0.006166, 0.034683], rel=0.035)
    assert post.samples["a"].shape == (16_000,)
    assert post.priors["b"] == "LogNormal(loc=-0.7985, scale=0.2)"


@pytest.mark.filterwarnings("ignore:The data cannot vouch")
def test_life_questions_match_quadrature(post):
    grid = Quadrature(TIME, FAILED, COUNT)
    grid.check(grid.shape, post.summary().loc["shape"])
    grid.check(grid.scale * (-np.log(0.9)) ** (1 / grid.shape), post.b_life([1, 10]).loc[10])
    grid.check(np.exp(-np.exp(np.minimum(grid.shape * np.log(60 / grid.scale), 99))), post.reliability(60).iloc[0])
    grid.check(grid.scale * special.gamma(1 + 1 / grid.shape), post.mean_life().iloc[0])
    grid.check(grid.scale / grid.shape, post.estimate(lambda p: p["scale"] / p["shape"]).iloc[0])
    assert post.trust["shape"] == pytest.approx(grid.trust, abs=0.015)
    assert post.reliability([0, 60]).loc[0].tolist() == [1, 1, 1]
    assert post.interval("shape", side="lower", level=0.975) == (post.interval("shape")[0], np.inf)
    assert post.estimate(lambda p: np.log(p["shape"]))["estimate"][0] == np.log(post.params["shape"])
    with pytest.raises(ValueError, match="rj.Trunsored"):
        post.defectives()


@pytest.mark.parametrize(("value", "factor", "conflict"), [(0.5, 1.2, True), (1.0, 1.1, False), (12, 1.3, True)])
def test_the_data_can_overrule_a_guess(fit, value, factor, conflict):
    post, grid = fit.posterior(priors=guess(value, factor)), Quadrature(TIME, FAILED, COUNT, value, factor)
    assert post.trust["shape"] == pytest.approx(grid.trust, abs=0.04)
    grid.check(grid.shape, post.summary().loc["shape"])
    assert bool(rj.compare(post).conflicts) == conflict == ("Conflict" in repr(post))


@pytest.mark.filterwarnings("ignore:The data cannot vouch")
def test_no_failures():
    time, failed, count = np.array([[500.0, 1000], [0, 0], [4, 6]])
    with warnings.catch_warnings():
        # The guess's tail allows shapes for which the likelihood is a cliff.
        warnings.filterwarnings("ignore", r"\d of 4,000 draws diverged")
        post = rj.posterior(rj.Weibull, rj.LifeData(time, failed, count), priors=guess(), draws=1000)
    grid = Quadrature(time, failed, count)
    grid.check(grid.scale * (-np.log(0.9)) ** (1 / grid.shape), post.b_life(10).iloc[0])
    assert "comes from the priors" in repr(post)


def test_unit_order_and_counts_change_nothing_and_compile_nothing(post):
    events = []
    listener = lambda event, _, **__: events.append(event)  # noqa: E731
    rows = rj.LifeData(*(np.repeat(column, COUNT.astype(int))[::-1] for column in (TIME * 1e-9, FAILED)))
    priors = guess(2, 1.5001)
    jax.monitoring.register_event_duration_secs_listener(listener)
    try:
        other = rj.posterior(rj.Weibull, rows, priors=priors, seed=1, chains=5, draws=900)
    finally:
        jax.monitoring.unregister_event_duration_listener(listener)
    assert not [event for event in events if "backend_compile" in event]
    assert stats.ks_2samp(other.samples["scale"] * 1e9, post.samples["scale"]).statistic < 0.06
    assert stats.ks_2samp(other.samples["shape"], post.samples["shape"]).statistic < 0.06


def test_a_seed_gives_the_same_draws_with_or_without_a_fit(post):
    assert np.array_equal(rj.posterior(rj.Weibull, DATA, priors=guess()).samples["shape"], post.samples["shape"])


@pytest.mark.filterwarnings("ignore:The model misses the data")
@pytest.mark.filterwarnings("ignore:The data cannot vouch")
def test_p_estimated_at_one():
    """With every unit failed, p is Beta(n + 1, 1) whatever the lives are."""
    fit = rj.fit(rj.Trunsored(rj.Exponential), rj.LifeData(TIME, count=COUNT))
    post = fit.posterior()
    assert fit.params["p"] == 1
    assert stats.kstest(post.samples["p"], stats.beta(16, 1).cdf).statistic < 0.04
    assert post.defectives().iloc[0].tolist() == [15, 15, 15]
    assert post.mean_life().iloc[0].tolist() == [np.inf] * 3
    assert post.b_life(99).iloc[0]["upper"] == np.inf
    assert post.mean_life(defective_only=True)["estimate"].iloc[0] == pytest.approx(post.params["scale"])
    assert not rj.compare(post).conflicts

    # Once the failures have long ended, p is Beta(failures + 1, survivors + 1).
    post = rj.posterior(rj.Trunsored(rj.Exponential), rj.LifeData([1.0, 2.0, 1e4], [1, 1, 0], [10, 10, 980]))
    assert post.defectives().iloc[0].tolist() == pytest.approx(
        [1000 * stats.beta(21, 981).median(), 20, 1000 * stats.beta(21, 981).ppf(0.975)], rel=0.04
    )
    assert not rj.compare(post).conflicts


def own(data):
    """Parts with known posteriors: a vector, a simplex, and a range that depends on another parameter."""
    means = numpyro.sample("means", dist.Normal(0.0, 10.0).expand([2]))
    noise = numpyro.sample("noise", dist.HalfNormal(1.0))
    shares = numpyro.sample("shares", dist.Dirichlet(np.ones(3)))
    top = numpyro.sample("top", dist.Uniform(0.0, 1.0))
    numpyro.sample("under", dist.Uniform(0.0, top))
    numpyro.sample("y", dist.Normal(means, noise), obs=data["y"])
    numpyro.sample("kinds", dist.Multinomial(10, shares), obs=data["kinds"])


def test_a_users_model_with_vectors_dependent_ranges_and_a_fixed_value():
    data = {"y": np.array([1.0, 7.0]), "kinds": np.array([1, 2, 7])}
    post = rj.posterior(own, data, priors={"means": dist.Normal(0, 1)}, fixed={"noise": 1.0})
    means, shares, top, under = post.samples.values()
    laws = [
        (means[:, 1], stats.norm(3.5, 0.5**0.5)),
        (shares[:, 2], stats.beta(8, 5)),
        (top, stats.uniform()),
        (under / top, stats.uniform()),
    ]
    assert max(stats.kstest(draws, law.cdf).statistic for draws, law in laws) < 0.045
    assert post.params["noise"] == 1 and post.summary().loc["noise", "prior"] == "fixed"
    assert post.interval("means")[0][1] == post.interval("means[1]")[0]
    assert post.priors["under"] == "Uniform(low=0, high set by other parameters)"
    table = rj.compare(post).table
    assert [name for name, _ in table.index[table["conflict"]]] == ["means[1]"]
    with jax.enable_x64(True):
        assert np.allclose(post.problem.params(post.z[7], post.inputs)["under"], under[7])


def test_a_changed_global_in_a_prior_is_noticed():
    centre = [0.0]

    def model(y):
        numpyro.sample("y", dist.Normal(numpyro.sample("mean", dist.Normal(centre[0], 1.0)), 1.0), obs=y)

    fit = rj.fit(model, np.zeros(3))
    for centre[0] in (0.0, 5.0):
        assert fit.posterior(chains=1).params["mean"] == pytest.approx(centre[0] / 4, abs=0.1)


@pytest.mark.filterwarnings("ignore:The model misses the data", "ignore:The data cannot vouch")
def test_the_age_of_overhaul_follows_the_draws():
    data = rj.RecurrentData(list("aaabbc"), [1, 5, 9, 4, 8, 10], [1, 1, 0, 1, 0, 0], [2, 1, 1, 1, 1, 3])
    post = rj.posterior(rj.PowerLaw(), data, priors={"scale": dist.InverseGamma(3, 20)}, fixed={"shape": 2.0})
    age, cost = post.overhaul(overhaul_cost=8, repair_cost=2).to_numpy()
    scale = np.array([post.params["scale"], *post.interval("scale")])
    assert age == pytest.approx(2 * scale, rel=1e-2)
    assert cost == pytest.approx((8 + 2 * (age[0] / scale[[0, 2, 1]]) ** 2) / age[0], rel=1e-2)


@pytest.mark.filterwarnings("ignore:The data cannot vouch")
def test_a_power_law_leaves_out_whole_systems():
    """With the shape at 1 the repairs are Poisson, and an inverse gamma prior is conjugate."""
    data = rj.RecurrentData(list("aaabbc"), [1, 5, 9, 4, 8, 10], [1, 1, 0, 1, 0, 0], [2, 1, 1, 1, 1, 3])
    post = rj.posterior(rj.PowerLaw(), data, priors={"scale": dist.InverseGamma(3, 20)}, fixed={"shape": 1.0})
    exact = stats.invgamma(3 + 4, scale=20 + 47)
    assert exact.cdf(post.mtbf().iloc[0]) == pytest.approx([0.5, 0.025, 0.975], abs=0.03)
    assert post.expected_repairs([0, 5])["estimate"].tolist() == pytest.approx([0, 5 / exact.median()], rel=0.04)
    for forecast, exposure in ((post.forecast(20), 5 * 20), (post.forecast(20, by_system=True), 20)):
        counts = stats.nbinom(7, 67 / (67 + exposure))
        assert forecast.iloc[0, 0] == pytest.approx(exposure / exact.median(), rel=0.04)
        assert forecast.iloc[0, 1:].tolist() == pytest.approx(counts.ppf([0.025, 0.975]), abs=1)
    age, cost = post.overhaul(overhaul_cost=5, repair_cost=2).to_numpy()
    assert np.isinf(age).all()
    assert exact.sf(2 / cost) == pytest.approx([0.5, 0.025, 0.975], abs=0.03)
    [terms] = post.to_arviz().log_likelihood.data_vars.values()
    scale = post.samples["scale"][0]
    assert terms.values[0, 0] == pytest.approx(
        -np.array([3, 1, 0, 0, 0]) * np.log(scale) - np.r_[9, 8, 10, 10, 10] / scale
    )


@pytest.mark.parametrize(
    ("priors", "error", "words"),
    [
        ({"beta": dist.LogNormal(0, 1)}, ValueError, "no such parameter.*scale, shape"),
        ({"shape": dist.Normal(2, 1)}, ValueError, "wrong support.*-inf to inf"),
        ({"shape": dist.Uniform(-1, 3)}, ValueError, "wrong support"),
        ({"shape": rj.Guess(2, margin=1)}, ValueError, "factor= instead"),
        ({"shape": dist.Poisson(2.0)}, ValueError, "continuous"),
        ({"shape": dist.LogNormal(np.zeros(2), 1)}, ValueError, r"shape \(2,\)"),
        ({"shape": 2.0}, TypeError, "use fixed="),
        ({"shape": stats.lognorm(1)}, TypeError, "NumPyro distribution"),
    ],
)
def test_bad_priors_are_refused(fit, priors, error, words):
    with pytest.raises(error, match=words):
        fit.posterior(priors=priors)


@pytest.mark.parametrize(
    "options", [{"value": -1, "factor": 2}, {"value": 1, "factor": 0.5}, {"value": 1, "margin": 1, "trust": 90}]
)
def test_bad_guesses_are_refused(options):
    with pytest.raises(ValueError, match="The guess's"):
        rj.Guess(**options)


def test_a_guess_is_a_density_with_the_stated_range(x64):
    sure = rj.Guess(0.2, factor=1.5, trust=1 - 1e-12)
    for prior, ends in ((sure, (0.2 / 1.5, 0.3)), (sure.of_a_fraction(), (1 / 7, 3 / 11))):
        values = np.linspace(*ends, 2001)
        assert integrate.simpson(np.exp(prior.log_prob(values)), x=values) == pytest.approx(0.95)


def test_poor_chains_raise_a_warning(fit):
    with pytest.warns(rj.ReliabilityWarning) as caught:
        post = fit.posterior(priors=guess(), draws=60, target_accept=0.05)
    assert "diverged" in str(caught[0].message) and "independent ones" in repr(post)
    assert caught[0].filename == __file__
    apart = np.random.default_rng(0).normal(size=(4, 1000, 1)) + np.arange(4)[:, None, None] / 4
    assert "disagree about x" in str(convergence.doubts(["x"], *convergence.diagnose(apart), np.zeros(1, bool))[0])


def test_arviz_leaves_out_one_unit_of_a_counted_row(post):
    tree = post.to_arviz()
    import arviz as az

    assert tree.log_likelihood["life"].shape == (4, 1000, 15)
    grid = Quadrature(TIME, FAILED, COUNT)
    with np.errstate(divide="ignore"):
        exact = -special.logsumexp(np.log(grid.mass) - grid.terms, axis=(1, 2)) @ COUNT
    loo = az.loo(tree)
    assert (loo.elpd if hasattr(loo, "elpd") else loo.elpd_loo) == pytest.approx(exact, abs=0.15)
    assert list(az.summary(tree).index) == ["scale", "shape"]
    assert float(az.rhat(tree)["shape"]) == pytest.approx(post.r_hat[1], abs=1e-4)
    assert az.plot_trace(tree) is not None
    rows = post.to_arviz(log_likelihood="rows")
    assert rows.constant_data["life_count"].values.tolist() == COUNT.tolist()
    assert np.array_equal(rows.log_likelihood["life"][..., -1], tree.log_likelihood["life"][..., -1])


def test_arviz_does_not_expand_a_huge_count():
    data = rj.LifeData(TIME, FAILED, COUNT * 1e6)
    with pytest.warns(rj.ReliabilityWarning, match='log_likelihood="rows"'):
        tree = rj.posterior(rj.Weibull, data, priors=guess()).to_arviz()
    assert not hasattr(tree, "log_likelihood")


def test_compare(fit, post):
    shrunk = rj.shrink(fit, {"shape": 2.0})
    result = rj.compare(fit, shrunk, post, names=["<b>$x$", "shrunk", "posterior"], b_life=10, method="wald")
    shape = result.table.loc["shape"]
    assert shape["estimate"].tolist() == [each.params["shape"] for each in (fit, shrunk, post)]
    assert shape["trust"].tolist()[1:] == [1 - shrunk.k, post.trust["shape"]]
    b10 = shrunk.params["scale"] * (-np.log(0.9)) ** (1 / shrunk.params["shape"])
    assert result.table["estimate"]["B10 life", "shrunk"] == pytest.approx(b10)
    assert not result.conflicts and "<b>$x$" not in result._repr_html_()
    assert [ax.get_xlabel() for ax in result.plot()] == ["scale", "shape", "B10 life"]
    with pytest.raises(TypeError, match="not dict"):
        rj.compare(fit, {})
