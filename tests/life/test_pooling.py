"""(1 | lot) and shape_formula, against published answers and plain quadrature with SciPy's distributions."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import reliajax as rj
from reliajax.cli import main

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
POOLED = rj.Life(rj.Weibull, formula="(1 | lot)")
SCORES = np.linspace(-8, 8, 801)
WEIGHTS = special.softmax(-(SCORES**2) / 2)


def close(actual, expected, rel=5e-5):
    assert list(actual) == pytest.approx(expected, rel=rel)


def by_lot(lot, terms):
    """Each lot's likelihood at each score, times that score's weight."""
    return np.exp(pd.DataFrame(terms).groupby(np.asarray(lot)).sum().to_numpy()) * WEIGHTS


@pytest.fixture(scope="module")
def lots(hard):
    return pd.read_csv(hard("sparse_lots"))


@pytest.fixture(scope="module")
def fit(lots):
    return rj.fit(POOLED, lots)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*The data cannot vouch")
def test_sparse_lots(fit, lots):
    close([*fit.params.values(), fit.loglik], [7.23491, 1.84323, 0.854715, -404.171869])
    assert tuple(fit.interval("sd(lot)", method="profile")) == pytest.approx((0.562976, 1.30700), abs=5e-4)
    close(fit.b_life([1, 50], method="wald")["estimate"], [59.7787, 1059.94])
    test = fit.lr_test(rj.fit(rj.Weibull, lots))
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.statistic, 1) / 2)


@pytest.mark.slow
def test_kidney(reference):
    fit = rj.fit(rj.Life(rj.Weibull, formula="age + female + (1 | patient)"), reference("kidney"))
    close([*fit.params.values(), fit.loglik], [3.92007, -0.00506099, 1.38292, 1.17756, 0.653745, -333.030184])
    close(fit.interval("sd(patient)", method="profile"), [0.311325, 0.995735])


@pytest.mark.slow
def test_stands_that_do_not_differ(reference):
    frame = pd.read_csv(reference("zelen_capacitors")).eval("stand = 1000 * volts + celsius")
    fit = rj.fit(rj.Life(rj.Weibull, formula="volts + celsius + (1 | stand)"), frame)
    close([*fit.params.values(), fit.loglik], [13.4070, -0.00591082, -0.0289047, 2.74869, 0, -244.242343])
    close(fit.interval("sd(stand)", method="profile"), [0, 0.321399])
    assert fit.status == "boundary" and "estimated at 0" in str(fit.cautions()[0])


def test_neither_unit_nor_order_nor_counts_matter(fit, lots):
    counted = lots.value_counts().reset_index().sample(frac=1, random_state=0)
    padded = pd.concat([counted, counted.assign(count=0)], ignore_index=True)
    other = rj.fit(POOLED, padded.assign(hours=3600 * padded["hours"], lot="L" + padded["lot"].astype(str)))
    close(other.params.values(), np.array(list(fit.params.values())) + [np.log(3600), 0, 0], 1e-7)


@pytest.mark.slow
def test_known_lots_and_their_forecasts_match_bayes_rule(fit, lots):
    known, (mu, shape, sd) = rj.fit(POOLED, lots, fixed=fit.params), fit.params.values()
    life, hours = stats.weibull_min(shape, scale=np.exp(mu + sd * SCORES)), lots[["hours"]].to_numpy()
    mass = by_lot(lots["lot"], np.where(lots[["failed"]], life.logpdf(hours), life.logsf(hours)))
    mass /= mass.sum(axis=1, keepdims=True)
    exact = [np.interp([0.5, 0.025, 0.975], np.cumsum(row) - row / 2, np.log(life.ppf(0.1))) for row in mass]
    assert np.log(known.groups.b_life(10).to_numpy()) == pytest.approx(np.array(exact), abs=0.09)
    assert known.groups[7].b_life(10).to_numpy()[0] == pytest.approx(known.groups.b_life(10).loc[7].to_numpy())

    expected = (5 - lots.groupby("lot")["failed"].sum()) * (mass @ -np.expm1(life.logsf(200) - life.logsf(150)))
    forecast = known.groups.forecast(1, period=50)
    close(forecast["estimate"], expected.tolist(), 0.02)
    assert forecast.total["estimate"] == pytest.approx(expected.sum(), rel=0.01)
    shipped = known.forecast(1, future=1000, period=50).total["estimate"] - forecast.total["estimate"]
    assert shipped == pytest.approx(1000 * WEIGHTS @ life.cdf(50), rel=0.25)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*The data cannot vouch")
def test_doubt_about_the_parameters_widens_the_lots_bounds(fit, lots):
    widths = [
        np.log(frame["upper"] / frame["lower"]).mean()
        for frame in (each.groups.b_life(50) for each in (fit, rj.fit(POOLED, lots, fixed=fit.params)))
    ]
    assert 1.02 < widths[0] / widths[1] < 1.4
    ax = fit.groups.plot(separate=rj.fit(rj.Weibull, lots, by="lot"))
    assert sum(len(line.get_xdata()) for line in ax.lines[:2]) == 200


def test_simulated_lots_are_new(fit):
    mu, shape, sd = fit.params.values()
    chance = stats.weibull_min.cdf(150, shape, scale=np.exp(mu + sd * SCORES))
    sets = pd.concat([fit.simulate(seed=seed).to_frame().assign(set=seed) for seed in range(60)])
    failures = (sets["failed"] * sets["count"]).groupby([sets["set"], sets["lot"]]).sum()
    assert failures.mean() == pytest.approx(5 * WEIGHTS @ chance, rel=0.08)
    assert (failures > 1).mean() == pytest.approx(WEIGHTS @ stats.binom.sf(1, 5, chance), rel=0.15)


@pytest.mark.slow
def test_bad_lots_with_inspections_and_late_entry():
    rng, lot = np.random.default_rng(1), np.repeat(np.arange(12), 40)
    life = np.where(
        rng.random(480) < special.expit(-1 + 1.5 * rng.normal(size=12))[lot], rng.lognormal(4, 0.5, 480), 1e9
    )
    lower, entry = np.minimum(life // 20 * 20, 200), rng.choice([0.0, 20.0], 480)
    frame = pd.DataFrame(
        {"lot": lot, "lower": lower, "upper": np.where(life < 200, lower + 20, np.inf), "entry": entry}
    )
    frame = frame[life > entry]
    fit = rj.fit(rj.Trunsored(rj.LogNormal, p_formula="(1 | lot)"), frame)
    mu, sigma, logit, sd = fit.params.values()
    p = special.expit(logit + sd * SCORES)
    low, high, late = (p * stats.lognorm.cdf(frame[[n]], sigma, scale=np.exp(mu)) for n in ("lower", "upper", "entry"))
    mass = by_lot(frame["lot"], np.log(np.where(np.isinf(frame[["upper"]]), 1 - low, high - low) / (1 - late)))
    assert fit.loglik == pytest.approx(np.log(mass.sum(axis=1)).sum(), abs=2e-4)
    close(fit.defective_share(method="wald")["estimate"], [WEIGHTS @ p])
    failed = np.isfinite(frame["upper"]).groupby(frame["lot"]).mean()
    assert fit.groups.defective_share()["estimate"].idxmax() == failed.idxmax()
    assert fit.groups.defectives()["estimate"].sum() == pytest.approx(fit.defectives()["estimate"].iloc[0], rel=0.05)


def test_a_shape_and_a_scale_for_each_vendor_are_their_separate_fits(parts):
    fit = rj.fit(rj.Life(rj.Weibull, formula="vendor", shape_formula="vendor"), parts)
    apart = {name: rj.fit(rj.Weibull, rows[["time", "failed"]]) for name, rows in parts.groupby("vendor")}
    assert fit.loglik == pytest.approx(sum(each.loglik for each in apart.values()))
    assert np.exp(fit.params["shape_Intercept"]) == pytest.approx(apart["A"].params["shape"])
    with pytest.raises(ValueError, match="no one factor"):
        fit.acceleration_factor(use={"vendor": "A"})


@pytest.mark.slow
def test_the_posterior_of_eight_lots_mixes_and_is_saved(tmp_path):
    rng, lot = np.random.default_rng(0), np.repeat(np.arange(8), 8)
    life = 1000 * np.exp(0.5 * rng.normal(size=8))[lot] * rng.weibull(2, 64)
    fit = rj.fit(POOLED, pd.DataFrame({"lot": lot, "time": life, "failed": 1}))
    post = fit.posterior(chains=2, draws=1500)
    assert not post.doubts and not rj.compare(fit, post, method="wald").conflicts
    assert post.params["shape"] == pytest.approx(fit.params["shape"], rel=0.1)
    for result in (fit, post):
        result.save(tmp_path / "saved.json")
        assert rj.load(tmp_path / "saved.json").params == result.params


@pytest.mark.slow
def test_command_line_and_report(hard, tmp_path, capsys):
    page = tmp_path / "lots.html"
    main(
        ["fit", str(hard("sparse_lots")), "--formula", "(1 | lot)", "--method", "wald", "--json", "--report", str(page)]
    )
    close([json.loads(capsys.readouterr().out)["parameters"]["sd(lot)"]["estimate"]], [0.854715])
    assert "one lot differs from another" in page.read_text() and "The worst known groups" in page.read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formula": "(1 | plant + lot)"}, "For crossed effects write"),
        ({"formula": "(1 | lot) + (1 + volts | lot)"}, "an effect of lot twice"),
        ({"formula": "(0 | lot)"}, "Nothing varies by lot"),
        ({"formula": "(1 | a/b/c/d/e)"}, "up to 4 levels"),
        ({"formula": "volts:(1 | lot)"}, "a term of its own"),
    ],
)
def test_formulas_that_cannot_be_integrated(options, message):
    with pytest.raises(ValueError, match=message):
        rj.Life(rj.Weibull, **options)


def test_bad_lots_are_named(lots):
    with pytest.raises(rj.DataError, match="index 4.*lot is empty.*Fill it in"):
        rj.fit(POOLED, lots.assign(lot=lots["lot"].where(lots.index != 4)))
    with pytest.raises(rj.DataError, match="the same lot"):
        rj.fit(POOLED, lots.assign(lot=1))
    with pytest.raises(ValueError, match="Leave out by="):
        rj.fit(POOLED, lots.assign(plant=lots["lot"] % 2), by="plant")
