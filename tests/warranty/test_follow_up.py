import io

import jax
import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import reliajax as rj
from models import follow_up as paper
from reliajax.inference.compiled import compiled
from reliajax.warranty.follow_up import race
from reliajax.warranty.follow_up.plots import weighted_estimate

DATA, EXPONENTIAL = paper.EXAMPLE, paper.EXPONENTIAL
CLAIMS, REPLIES = DATA.usage[:5], DATA.usage[5:11]


@pytest.fixture(scope="module")
def fit():
    return rj.fit(rj.FollowUp(life=rj.Weibull, usage=rj.LogNormal), DATA)


@pytest.fixture(scope="module")
def exponential():
    return rj.fit(EXPONENTIAL, DATA)


def chances(life, usage):
    return np.array(compiled(race.log_chances)(life, usage))


@pytest.mark.parametrize("ratio", [1e-3, 0.5, 1, 1.02, 1e3])
def test_both_chances_keep_their_digits_however_far_apart_or_narrow_the_laws_are(x64, ratio):
    for shape in (0.2, 1, 5, 80):
        odds = shape * np.log(ratio)
        exact = [special.log_expit(-odds), special.log_expit(odds)]
        assert chances(rj.Weibull(7 * ratio, shape), rj.Weibull(7, shape)) == pytest.approx(exact, abs=1e-9)
    for sigmas in ((3, 0.001), (0.001, 3), (0.2, 0.1), (1, 1)):
        score = np.log(ratio) / np.hypot(*sigmas)
        ours = chances(rj.LogNormal(np.log(ratio), sigmas[0]), rj.LogNormal(0, sigmas[1]))
        assert ours == pytest.approx(special.log_ndtr([-score, score]), abs=1e-9)


@pytest.mark.parametrize(
    ("scale", "shape", "usage_shape"), [(1e-3, 30, 1), (1e3, 1, 30), (3e5, 0.1, 30), (0.3, 0.3, 30), (30, 0.04, 0.04)]
)
def test_two_gammas_against_the_beta_distribution(x64, scale, shape, usage_shape):
    # A node falls exactly on the median, which must not be a switch between branches.
    exact = [
        special.betainc(shape, usage_shape, 1 / (1 + scale)),
        special.betaincc(shape, usage_shape, 1 / (1 + scale)),
    ]
    ours = np.exp(jax.jit(race.log_chances)(rj.Gamma(float(scale), float(shape)), rj.Gamma(1.0, float(usage_shape))))
    assert ours == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize(("scale", "shape", "usage_shape"), [(1e3, 3, 0.5), (1e-3, 0.4, 200), (1.1, 150, 2)])
def test_unlike_laws_against_mpmath(x64, scale, shape, usage_shape):
    def claim(u):
        hazard = mpmath.exp(min(shape * (u / usage_shape - mpmath.log(scale)), 50))
        return mpmath.exp(u - mpmath.exp(u)) * -mpmath.expm1(-hazard)

    cliff = usage_shape * (np.log(scale) + np.array([-20, -5, -1, 0, 1, 3]) / shape)
    exact = mpmath.quad(claim, sorted([-60, -20, -8, -3, 0, 2, 5, *cliff[(cliff > -60) & (cliff < 5)]]))
    ours = np.exp(chances(rj.Weibull(scale, shape), rj.Weibull(1, usage_shape)))
    assert ours == pytest.approx([float(exact), float(1 - exact)], rel=1e-9, abs=0)


def test_the_known_figures(fit, exponential):
    assert list(fit.params) == ["life_scale", "life_shape", "usage_mu", "usage_sigma", "response"]
    assert list(fit.params.values()) == pytest.approx([68197.4, 0.863759, 9.665097, 0.336207, 0.4], rel=2e-6)
    assert fit.loglik == pytest.approx(-130.495443, abs=1e-6)
    assert list(exponential.params.values()) == pytest.approx([48545.45, 16181.82, 0.4], rel=1e-6)
    assert exponential.loglik == pytest.approx(-135.785454, abs=1e-6)


def test_the_papers_closed_forms_and_information(exponential):
    table = paper.estimates()
    for column in ("this file's model", "rj.FollowUp"):
        assert table[column].to_numpy()[:3] == pytest.approx(table["closed form"].to_numpy()[:3], rel=1e-6)
    assert table.loc["log L", "this file's model"] == pytest.approx(exponential.loglik)
    information = paper.information()
    assert information["rj.FollowUp"].to_numpy() == pytest.approx(information["closed form"].to_numpy(), rel=1e-6)
    theta, lam, _ = paper.closed_form(DATA)
    observed = (5 / theta**2 - 9 / (theta + lam) ** 2) * theta**4
    assert exponential.information.iloc[0, 0] == pytest.approx(observed, rel=1e-6)


def test_expected_information_away_from_the_estimate():
    held = rj.fit(EXPONENTIAL, DATA, fixed={"response": 0.9})
    theta, lam = 1 / held.params["life_scale"], 1 / held.params["usage_scale"]
    slope = np.array([theta, lam]) ** 2
    printed = paper.expected_information(20, theta, lam, 0.9)[:2, :2] * np.outer(slope, slope)
    assert held.expected_information.to_numpy() == pytest.approx(printed, rel=1e-8)


def test_dropping_the_silent_owners_shortens_the_life():
    table = paper.dropping_the_silent(trials=200)
    assert table["silent kept"].to_numpy() == pytest.approx(1.02, abs=0.04)
    assert table["silent dropped"].to_numpy() == pytest.approx(table["dropped, in theory"].to_numpy(), rel=0.06)


def test_everyone_or_no_one_replies():
    everyone = rj.fit(EXPONENTIAL, rj.FollowUpData([*CLAIMS, *REPLIES], [1] * 5 + [0] * 6))
    assert (everyone.status, everyone.params["response"]) == ("boundary", 1)
    assert everyone.params["life_scale"] == pytest.approx(133500 / 5)
    assert everyone.interval("response") == pytest.approx((0.025 ** (1 / 6), 1))
    no_one = rj.fit(EXPONENTIAL, rj.FollowUpData([*CLAIMS, np.nan], [1] * 5 + [0], [1] * 5 + [15]))
    assert list(no_one.params.values()) == pytest.approx([26800, 26800 / 3, 0])
    assert no_one.interval("response") == pytest.approx((0, 1 - 0.025 ** (1 / 15)))
    assert no_one.expected_information.loc["response", "response"] == np.inf


def test_suzukis_scheme_follows_up_a_set_number(exponential):
    known = rj.fit(EXPONENTIAL, DATA, fixed={"response": 0.5})
    assert known.params["life_scale"] == pytest.approx(exponential.params["life_scale"])
    replies = [known.simulate(seed=seed).tally()[1] for seed in range(200)]
    assert max(replies) == 10 and np.mean(replies) == pytest.approx(7.5, abs=0.3)
    with pytest.raises(rj.FitError, match="fixed at 1, but 6 owners replied and 9 did not"):
        rj.fit(EXPONENTIAL, DATA, fixed={"response": 1})


def test_life_quantities_and_the_claim_rate(exponential):
    life = np.array([exponential.params["life_scale"], *exponential.interval("life_scale", method="profile")])
    for frame, expected in (
        (exponential.mean_life(method="profile"), life),
        (exponential.b_life(10, method="profile"), -life * np.log(0.9)),
        (exponential.reliability([0, 9000], method="profile").iloc[1:], np.exp(-9000 / life)),
    ):
        assert frame.to_numpy()[0] == pytest.approx(expected, rel=1e-5)
    rate, *bounds = exponential.claim_rate(method="profile").iloc[0]
    drop = 2 * (stats.binom.logpmf(5, 20, 0.25) - stats.binom.logpmf(5, 20, bounds))
    assert rate == pytest.approx(0.25) and drop == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-4)


def test_few_claims_get_a_calibrated_interval():
    """When all reply, the claims are nearly Poisson in the total mileage, whose mid-p interval is known."""
    data = rj.FollowUpData([*CLAIMS, *REPLIES, 20000], [1] * 5 + [0] * 7, [1] * 11 + [9])
    interval = rj.fit(EXPONENTIAL, data, fixed={"response": 1}).interval("life_scale")
    assert interval.method == "calibrated"
    claims = 313500 / np.array(interval)
    below = stats.poisson.cdf(4, claims) + stats.poisson.pmf(5, claims) / 2
    assert below == pytest.approx([0.025, 0.975], abs=0.02)


def test_simulated_mileages_follow_their_laws(fit):
    crowd = rj.FollowUpData(DATA.usage, DATA.failed, DATA.count * 2000)
    new = rj.fit(fit.model, crowd).simulate(seed=1)
    scale, shape, mu, sigma, _ = fit.params.values()
    life, usage = stats.weibull_min(shape, scale=scale), stats.lognorm(sigma, scale=np.exp(mu))
    rng = np.random.default_rng(0)
    x, z = (law.rvs(size=100_000, random_state=rng) for law in (life, usage))
    assert stats.ks_2samp(new.usage[new.failed], x[x <= z]).pvalue > 0.01
    assert stats.ks_2samp(new.usage[new.replied], z[x > z]).pvalue > 0.01
    rate = integrate.quad(lambda y: life.cdf(y) * usage.pdf(y), 0, 2e5, points=[1e4, 3e4])[0]
    assert np.array(new.tally()) / 40_000 == pytest.approx([rate, 0.4 * (1 - rate), 0.6 * (1 - rate)], abs=0.008)


def test_unit_order_and_counts_change_nothing(fit):
    order = np.random.default_rng(0).permutation(20)
    usage, failed = (np.repeat(column, DATA.count.astype(int))[order] for column in (DATA.usage, DATA.failed))
    other = rj.fit(fit.model, rj.FollowUpData(usage * 1e-9, failed))
    assert other.params["life_scale"] == pytest.approx(fit.params["life_scale"] * 1e-9, rel=1e-6)
    assert other.params["life_shape"] == pytest.approx(fit.params["life_shape"], rel=1e-6)
    assert other.loglik == pytest.approx(fit.loglik + 11 * np.log(1e9))


@pytest.mark.parametrize(
    ("usage", "failed", "reason"),
    [
        ([5, 6, np.nan], [0, 0, 0], "no claims"),
        ([5, 6], [1, 1], "Every unit is a claim"),
        ([1, 2, 9, np.nan], [1, 1, 0, 0], "All the replies are at 9.*usage_sigma"),
        ([9, 2, 3, np.nan], [1, 0, 0, 0], "All the claims are at 9.*life_shape"),
    ],
)
def test_no_maximum_says_why(usage, failed, reason):
    with pytest.raises(rj.FitError, match=reason):
        rj.fit(rj.FollowUp(), rj.FollowUpData(usage, failed))


@pytest.mark.parametrize(("usage", "message"), [(np.nan, "missing for a failure"), (0, "is 0"), (-3, "is -3")])
def test_bad_rows_are_named(usage, message):
    with pytest.raises(rj.DataError, match=f"Row 2 .*{message}"):
        rj.FollowUpData([5, usage], [0, 1])


def test_traced_data_mark_silence_and_bad_rows(x64):
    fields = jax.jit(lambda usage: rj.FollowUpData(usage, np.array([1, 0, 1])).fields)(np.array([2, np.nan, np.nan]))
    np.testing.assert_array_equal(fields["usage"], [2, 0, np.nan])


@pytest.mark.parametrize(
    "text",
    [
        "miles,failed,count\n1200,1,1\n9000,0,2\n,0,9\n",
        "Odometer (km);Claim;Qty\n1200;yes;1\n9000;no;2\nno reply;no;9\n",
        "Mileage,Record,Count\n1200,claim,1\n9000,reply,2\nn/a,no reply,9\n",
        "mileage,status,replied,count\n1200,F,,1\n9000,S,yes,2\n0,S,no,9\n",
    ],
)
def test_reading(text):
    data = rj.read(io.StringIO(text))
    expected = pd.DataFrame({"usage": [1200, 9000, np.nan], "failed": [1, 0, 0], "count": [1, 2, 9]})
    pd.testing.assert_frame_equal(data.to_frame(), expected)
    pd.testing.assert_frame_equal(rj.read(data.to_frame()).to_frame(), expected)


def test_life_data_and_follow_ups_are_not_taken_for_each_other():
    full = pd.DataFrame({"miles": [12.0, 90, 70, 55], "failed": [1, 0, 0, 0]})
    assert isinstance(rj.read(full), rj.LifeData)
    assert rj.fit(EXPONENTIAL, full).params["life_scale"] == pytest.approx(227)
    with pytest.warns(rj.ReliabilityWarning, match="If these are life data, fill them"):
        assert isinstance(rj.read(full.assign(miles=[12, 90, np.nan, 55])), rj.FollowUpData)
    with pytest.raises(rj.DataError):
        rj.fit(rj.Weibull, DATA.to_frame().rename(columns={"usage": "miles"}))
    with pytest.raises(rj.DataError, match="Row 1.*missing for a failure"):
        rj.read(full.assign(miles=[np.nan, 90, 70, 55]))


def test_the_plot_weights_the_replies(exponential):
    miles, share = weighted_estimate(DATA)
    assert share[[0, 3, 4]] == pytest.approx([1 / 20, 4 / 20, 1 - 0.8 * 7.5 / 8.5])
    assert exponential.plot().lines[1].get_xdata()[1:-1] == pytest.approx(miles)
