"""Kijima's models against a likelihood, a scan and simulations that share no code with them."""

import json
import pickle

import kijima
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import chdtri, logsumexp

import reliajax as rj
from reliajax.cli import main

MODEL, TRUTH = rj.ImperfectRepair(), {"scale": 100.0, "shape": 3.0, "q": 0.15}
CUT = chdtri(1, 0.05) / 2


def simulated(seed=5, kind=1, systems=5, end=400.0, **changes):
    return kijima.fleet(np.random.default_rng(seed), np.full(systems, end), **TRUTH | changes, kind=kind)


@pytest.fixture(scope="module")
def frame():
    return simulated()


@pytest.fixture(scope="module")
def fit(frame):
    return rj.fit(MODEL, frame)


@pytest.mark.parametrize(
    ("name", "kind", "params", "loglik"),
    [
        ("offroad_engines", 1, [15585.8, 2.45755, 0.471451], -2118.59),
        pytest.param("offroad_engines", 2, [15696.7, 2.41695, 0.540553], -2120.41, marks=pytest.mark.slow),
        ("amc_car", 1, [165.793, 3.10186, 0.101878], -91.9959),
        pytest.param("halfbeak", 2, [5.447256, 2.76031, 1], 28.4648, marks=pytest.mark.slow),
    ],
)
def test_known_answers(reference, name, kind, params, loglik):
    fit = rj.fit(rj.ImperfectRepair(kind=kind), reference(name))
    assert [*fit.params.values(), fit.loglik] == pytest.approx([*params, loglik], rel=4e-6)
    assert (fit.status == "boundary") == (name == "halfbeak")
    if (name, kind) == ("offroad_engines", 1):
        assert fit.interval("q") == pytest.approx((0.321472, 0.668596), rel=4e-6)
        assert fit.repair_effect().verdict == "between"


def test_the_maximum_and_the_bounds_on_q_against_a_scan(fit, frame):
    life = kijima.weibull(fit.params["scale"], fit.params["shape"])
    assert fit.loglik == pytest.approx(kijima.loglik(frame, life, fit.params["q"], 1), abs=1e-9)
    assert fit.loglik >= kijima.scan(frame, 1)[1].max() - 1e-9
    effect = fit.repair_effect(method="profile")
    assert fit.loglik - kijima.profile(frame, list(effect.bounds), 1) == pytest.approx([CUT, CUT], abs=1e-5)
    assert effect.verdict == "between" and "not as good as new" in repr(effect)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [1, 2])
def test_the_highest_of_several_peaks_is_found_and_the_bounds_take_in_the_others(kind):
    frames = [simulated(seed, kind, systems=1, end=1200.0, shape=1.3, q=0.3) for seed in range(24)]
    fits, several = [rj.fit(rj.ImperfectRepair(kind=kind), frame) for frame in frames], 0
    for frame, fit in zip(frames, fits, strict=True):
        (q, heights), (lower, upper) = kijima.scan(frame, kind), fit.interval("q", method="profile")
        inside = q[heights > fit.loglik - CUT]
        assert fit.loglik >= heights.max() - 1e-6 and lower <= inside.min() + 1e-11 and inside.max() <= upper
        several += any(each.kind == "other peak" for each in fit.cautions())
    assert several >= 3
    table = pd.concat(frame.assign(site=at) for at, frame in enumerate(frames))
    many = rj.fit_many(rj.ImperfectRepair(kind=kind), table, by="site")
    assert many["loglik"].tolist() == pytest.approx([fit.loglik for fit in fits], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "kind", "in_scipy"),
    [
        (rj.LogNormal, 2, lambda scale, sigma: stats.lognorm(sigma, scale=scale)),
        (rj.Gamma, 1, lambda scale, shape: stats.gamma(shape, scale=scale)),
    ],
)
def test_other_families_against_scipy(frame, family, kind, in_scipy):
    fit = rj.fit(rj.ImperfectRepair(family, kind=kind), frame)
    assert fit.loglik == pytest.approx(kijima.maximum(frame, in_scipy, [60, 1.5], kind), abs=1e-5)


def test_the_two_ends_of_q_are_the_power_law_and_a_renewal_process(fit, frame):
    power, old = rj.fit(rj.PowerLaw(), frame), rj.fit(MODEL, frame, fixed={"q": 1})
    assert [old.params["shape"], old.loglik] == pytest.approx([power.params["shape"], power.loglik])
    for ask in ("expected_repairs", "intensity", "mtbf"):
        own, theirs = getattr(old, ask)(300, method="plug-in"), getattr(power, ask)(300, method="wald")
        assert own.iloc[0, 0] == pytest.approx(theirs.iloc[0, 0], rel=2e-3)
    start, end, event = kijima.stretches(frame, 0, 1)
    gaps = stats.CensoredData(end[event, 0], right=end[~event, 0])
    shape, _, scale = stats.weibull_min.fit(gaps, floc=0)
    new = rj.fit(MODEL, frame, fixed={"q": 0})
    assert [new.params["scale"], new.params["shape"]] == pytest.approx([scale, shape], rel=1e-4)
    assert fit.lr_test(power).statistic == pytest.approx(2 * (fit.loglik - power.loglik))


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_and_the_order_change_nothing(fit, frame, unit):
    other = rj.fit(MODEL, frame.assign(hours=frame.hours * unit).sample(frac=1, random_state=0))
    assert other.params == pytest.approx(fit.params | {"scale": fit.params["scale"] * unit}, rel=1e-6)
    assert other.forecast(50 * unit, method="plug-in").iloc[0, 0] == pytest.approx(
        fit.forecast(50, method="plug-in").iloc[0, 0], rel=1e-3
    )


def test_counts_are_rows(frame):
    extra = pd.DataFrame({"system": [90, 91, 92, 0], "hours": [70, 70, 70, frame.hours[1]], "event": [0, 0, 0, 1]})
    rows = rj.fit(MODEL, pd.concat([frame, extra]))
    counted = pd.concat([frame.assign(count=1 + (frame.index == 1)), extra[:1].assign(count=3)])
    assert rj.fit(MODEL, counted).params == pytest.approx(rows.params)
    assert "2 repairs share their age" in " ".join(map(str, rows.cautions()))


@pytest.mark.parametrize("kind", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_means_forecasts_and_simulated_data_against_plain_simulation(frame, kind):
    known, rng = rj.fit(rj.ImperfectRepair(kind=kind), frame, fixed=TRUTH), np.random.default_rng(0)
    counts = kijima.counts(rng, 200_000, [100, 390, 400, 410], **TRUTH, kind=kind)
    assert known.expected_repairs([100, 400])["estimate"].tolist() == pytest.approx(counts.mean(0)[::2], rel=0.006)
    assert known.intensity(400).iloc[0, 0] == pytest.approx((counts[:, 3] - counts[:, 1]).mean() / 20, rel=0.03)
    drawn = np.concatenate([known.simulate(seed=seed).systems.repairs for seed in range(60)])
    assert stats.mannwhitneyu(drawn, counts[:, 2]).pvalue > 0.01

    futures = []
    for _, own in frame.groupby("system"):
        last, virtual = own.hours.iloc[-2], kijima.stretches(own, TRUTH["q"], kind)[0][-1, 0]
        tries = kijima.counts(rng, 200_000, [400, 450], **TRUTH, kind=kind, age=last, virtual=virtual)
        futures.append(rng.choice(tries[tries[:, 0] == 0, 1], 100_000))
    total = np.sum(futures, axis=0)
    assert known.forecast(50, by_system=True)["estimate"].tolist() == pytest.approx(np.mean(futures, axis=1), rel=0.02)
    estimate, *bounds = known.forecast(50).iloc[0]
    assert estimate == pytest.approx(total.mean(), rel=0.01)
    assert bounds == pytest.approx(np.quantile(total, [0.025, 0.975]), abs=1)
    assert known.forecast(10, ages=[390]).iloc[0, 0] == pytest.approx(np.diff(counts.mean(0))[1], rel=0.02)


def test_each_refusal_names_a_cure_that_works(frame):
    with pytest.raises(rj.FitError, match=r"every q fits equally well.*fixed=\{'q': 1\}"):
        rj.fit(MODEL, frame, fixed={"shape": 1})
    constant = rj.fit(MODEL, frame, fixed={"shape": 1, "q": 1})
    assert constant.params["scale"] == pytest.approx(2000 / frame.event.sum())
    firsts = rj.RecurrentData(list("abcd"), [3.0, 5, 6, 9], [1, 1, 1, 1])
    with pytest.raises(rj.FitError, match="No system was watched after a repair"):
        rj.fit(MODEL, firsts)
    shape = stats.weibull_min.fit([3, 5, 6, 9], floc=0)[0]
    assert rj.fit(MODEL, firsts, fixed={"q": 1}).params["shape"] == pytest.approx(shape, rel=1e-4)
    with pytest.raises(rj.DataError, match="system 'a' was watched only after 2"):
        rj.fit(MODEL, rj.RecurrentData(list("aa"), [3.0, 5], [1, 0], entry={"a": 2}))
    with pytest.raises(rj.DataError, match="counts per interval"):
        rj.fit(MODEL, rj.RecurrentData.from_intervals([0, 1], [1, 2], [3, 4]))
    with pytest.raises(ValueError, match="kind"):
        rj.ImperfectRepair(kind=3)


def test_saving_and_the_verdict(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    again = rj.load(tmp_path / "fit.json")
    assert again.model == MODEL and again.params == pytest.approx(fit.params)
    assert "At age 400 hours, the highest watched" in again.verdict(method="wald")[-1]


@pytest.mark.slow
def test_the_posterior_against_quadrature(fit, frame):
    import numpyro.distributions as dist

    posterior = fit.posterior(priors={"scale": dist.LogNormal(4.5, 1), "shape": dist.LogNormal(0.5, 1)})
    q, scale, shape = (np.arange(200) + 0.5) / 200, np.linspace(3.7, 5.4, 60), np.linspace(0, 1.9, 60)[:, None]
    start, end, event = kijima.stretches(frame, q, 1)
    heights, b = [], np.exp(shape)
    for first, last in zip(start.T, end.T, strict=True):
        spent = (last**b - first**b).sum(axis=1, keepdims=True) * np.exp(-b * scale)
        rate = event.sum() * (shape - b * scale) + (b - 1) * np.log(last[event]).sum()
        heights.append(logsumexp(rate - spent - (scale - 4.5) ** 2 / 2 - (shape - 0.5) ** 2 / 2))
    cdf = np.cumsum(np.exp(heights - logsumexp(heights)))
    found = np.interp(np.quantile(posterior.samples["q"], [0.1, 0.5, 0.9]) - 0.0025, q, cdf)
    assert found == pytest.approx([0.1, 0.5, 0.9], abs=0.04)
    for ask, argument in (("forecast", 100), ("mtbf", 400)):
        estimate, lower, upper = getattr(pickle.loads(pickle.dumps(posterior)), ask)(argument).iloc[0]
        assert lower < estimate < upper
        assert estimate == pytest.approx(getattr(fit, ask)(argument, method="plug-in").iloc[0, 0], rel=0.1)


@pytest.mark.slow
def test_a_fleet_answers_as_each_fit_does(fit, frame):
    late = frame.assign(site="late", entry=1.0)
    table = pd.concat([frame.assign(site="a", entry=0.0), simulated(2).assign(site="b", entry=0.0), late])
    fleet = rj.fit(MODEL, table, by="site")
    assert fleet.table["status"].tolist() == ["converged", "converged", "bad_data"]
    bounds = fleet.interval("q", method="profile").loc["a"].iloc[1:]
    assert bounds.tolist() == pytest.approx(fit.interval("q", method="profile"), rel=1e-5)
    for group, own in (("a", fit), ("b", rj.fit(MODEL, simulated(2)))):
        found = fleet.forecast(50, method="wald").loc[group].iloc[0]
        assert found.tolist() == pytest.approx(own.forecast(50, method="wald").iloc[0].tolist(), rel=0.05)


@pytest.mark.slow
def test_ranking(fit, frame):
    ranking = rj.rank_models(frame)
    assert len(ranking.fits) == 4 and isinstance(ranking.best.model, rj.ImperfectRepair)
    size, repairs = 3, frame.event.sum()
    aicc = 2 * size - 2 * fit.loglik + 2 * size * (size + 1) / (repairs - size - 1)
    assert ranking.table.loc[MODEL.name, "aicc"] == pytest.approx(aicc)
    late = rj.RecurrentData(list("aaaa"), [3.0, 4, 7, 9], [1, 1, 1, 0], entry={"a": 1})
    assert set(rj.rank_models(late).table.index) == {"PowerLaw", "LogLinear"}


@pytest.mark.slow
def test_the_command_line_and_the_report(fit, frame, tmp_path, capsys):
    frame.to_csv(file := tmp_path / "repairs.csv", index=False)
    assert main(["fit", str(file), "--kijima", "1", "--json", "--report", str(tmp_path / "fit.html")]) == 0
    found, page = json.loads(capsys.readouterr().out), (tmp_path / "fit.html").read_text()
    assert found["repair_effect"]["verdict"] == "between" and found["loglik"] == pytest.approx(fit.loglik)
    assert found["parameters"]["q"]["method"] == "95% calibrated"
    assert "Tests of q" in page and page.count("data:image/png") == 2 and "could not be drawn" not in page
    assert main(["fit", str(file), "--model", "imperfectrepair", "--formula", "load"]) == 2
    assert "does not go with --formula" in capsys.readouterr().err
