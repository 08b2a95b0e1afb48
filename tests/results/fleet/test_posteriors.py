"""A fleet of posteriors, against quadrature."""

import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
import numpyro.distributions as dist
import pandas as pd
import pytest
from scipy import special, stats

import reliajax as rj
from reliajax.inference.sampling import importance
from reliajax.inference.sampling.importance import Sampled
from reliajax.results.fleet import making, posteriors

# Some of the groups have no failures, so that their lives lie far beyond their data.
pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning", "ignore:In .* too far outside")
PRIORS = {"scale": dist.LogNormal(5.0, 3.0), "shape": dist.LogNormal(0.0, 1.0)}


@pytest.fixture(scope="module")
def frame():
    """Simulated parts with 0, 1, 2, 4 and 30 failures among 40 units, and one with a bad row."""
    life = np.sort(100 * np.random.default_rng(0).weibull(2, (5, 40)))
    end = np.array(
        [[life[0, 0] / 2], *([row[[at - 1, at]].mean()] for row, at in zip(life[1:], (1, 2, 4, 30), strict=True))]
    )
    rows = {"part": np.repeat(range(5), 40), "time": np.minimum(life, end).ravel(), "failed": (life < end).ravel()}
    return pd.concat(
        [pd.DataFrame(rows), pd.DataFrame({"part": [5], "time": [-1], "failed": [True]})], ignore_index=True
    )


@pytest.fixture(scope="module")
def posts(frame):
    return rj.posterior(rj.Weibull, frame, by="part", priors=PRIORS)


def chances_below(rows, b10):
    """The posterior chance that the B10 life is below each value."""
    location, log_shape = np.meshgrid(np.linspace(-8, 20, 1400), np.linspace(-4.5, 4.5, 300))
    shape, height = np.exp(log_shape), stats.norm.logpdf(location, 5, 3) - log_shape**2 / 2
    for (time, failed), count in rows.groupby(["time", "failed"]).size().items():
        score = np.minimum(shape * (np.log(time) - location), 300)
        height = height + count * (failed * (log_shape + score) - np.exp(score))
    mass, log_b10 = special.softmax(height), location + np.log(-np.log(0.9)) / shape
    return [mass[log_b10 < np.log(value)].sum() for value in b10]


def check(posts, frame, part):
    middle, lower, upper = chances_below(frame[frame["part"] == part], posts.b_life(10).loc[part])
    assert middle == pytest.approx(0.5, abs=0.03) and [lower, upper] == pytest.approx([0.025, 0.975], abs=0.01)


@pytest.mark.parametrize("part", range(5))
def test_against_quadrature(posts, frame, part):
    check(posts, frame, part)


def test_the_table_and_the_other_questions(posts):
    assert posts.table["status"].tolist() == ["sampled"] * 5 + ["bad_data"] and "-1" in posts.table["reason"][5]
    assert posts.table["ess"].min() > 1000
    np.testing.assert_allclose(posts.interval("shape")["estimate"], posts.params["shape"], rtol=1e-12)
    np.testing.assert_allclose(
        posts.estimate(lambda p: 1 / p["shape"])["lower"], 1 / posts.interval("shape")["upper"], rtol=0.01
    )
    assert posts.forecast(1, period=20).loc[4].iloc[0, 0] == pytest.approx(
        posts[4].forecast(1, period=20).iloc[0, 0], rel=0.03
    )


def test_draws_that_do_not_fit_in_memory_are_drawn_again_alike(posts, frame, monkeypatch):
    monkeypatch.setattr(making, "_MOST_KEPT", 1000)
    lean = rj.posterior(rj.Weibull, frame, by="part", priors=PRIORS)
    pd.testing.assert_frame_equal(lean.b_life(10), posts.b_life(10), rtol=1e-5)
    assert not any(slab.kept for slab in lean.slabs.slabs)


@pytest.mark.slow
def test_a_group_that_fails_its_check_is_redone_by_nuts_or_flagged(frame, monkeypatch):
    monkeypatch.setattr(Sampled, "is_sound", property(lambda self: np.zeros(len(self.z), dtype=bool)))
    monkeypatch.setattr(posteriors, "_MOST_REDONE", 1)
    with pytest.warns(rj.ReliabilityWarning, match="1 of the 2 groups are doubtful"):
        posts = rj.posterior(rj.Weibull, frame[frame["part"].isin([3, 4])], by="part", priors=PRIORS)
    assert sorted(posts.table["status"]) == ["doubtful", "nuts"]
    check(posts, frame, posts.table.index[posts.table["status"] == "nuts"][0])


def test_compare_sets_two_fleets_side_by_side(posts, frame):
    fits = rj.fit(rj.Weibull, frame, by="part")
    comparison = rj.compare(fits, posts, b_life=10)
    for name, fleet in (("maximum likelihood", fits), ("posterior", posts)):
        assert comparison.table.loc[4, "B10 life", name].tolist()[:3] == pytest.approx(fleet.b_life(10).loc[4])
    assert len(comparison.table) == 36 and len(comparison.plot()) == 3 and "r*" in repr(comparison)
    plt.close("all")
    with pytest.raises(ValueError, match="same groups"):
        rj.compare(fits, fits[4])


@pytest.mark.slow
def test_a_few_groups_in_turn_get_the_draws_that_a_batch_would(monkeypatch):
    frame = {"part": list("aaaabbbb"), "hours": [3, 9, 11, 12, 5, 6, 7, 8], "failed": [1, 1, 1, 0] * 2}
    in_turn = rj.posterior(rj.Weibull, frame, by="part").summary()
    monkeypatch.setattr(importance, "_FEW_SETS", 0)
    np.testing.assert_allclose(rj.posterior(rj.Weibull, frame, by="part").summary(), in_turn, rtol=1e-3)


def test_the_samplers_roots_are_choleskys(x64):
    scale = np.cov(np.random.default_rng(0).normal(size=(4, 9)))
    root = np.linalg.cholesky(scale)
    np.testing.assert_allclose(importance._roots(jnp.asarray(scale)), [root, np.linalg.inv(root)], atol=1e-12)
