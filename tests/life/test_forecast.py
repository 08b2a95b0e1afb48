import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliajax as rj
from reliajax.cli import main
from reliajax.inference.intervals.request import Request
from reliajax.life.forecast import counts as forecast_counts
from reliajax.results.prediction import prediction_bounds

KNOWN = {"method": "plug-in"}


def chart(months=8, last=8):
    """A simulated Nevada chart, as it stood after `last` months."""
    rng, names = np.random.default_rng(3), list(pd.period_range("2024-01", periods=months, freq="M").astype(str))
    rows = []
    for at, name in enumerate(names):
        age = np.ceil(30 * rng.weibull(1.6, 400 + 10 * at))
        rows.append([name, len(age), *[None] * at, *((age == k + 1).sum() for k in range(months - at))])
    return pd.DataFrame(rows, columns=["Lot", "Shipped", *names]).iloc[:last, : 2 + last]


@pytest.fixture(scope="module")
def fit():
    return rj.fit(rj.Weibull, rj.read_nevada(chart()))


def sf_of(params):
    return lambda age: 1 - params.get("p", 1) * stats.weibull_min.cdf(age, params["shape"], scale=params["scale"])


def by_hand(sf, data, periods, warranty=np.inf, period=1):
    age, count = data.time[~data.failed, None], data.count[~data.failed]
    return count @ (-np.diff(sf(np.minimum(age + period * np.arange(periods + 1), warranty))) / sf(age))


def test_minitabs_compressors(reference):
    fit = rj.fit(rj.Weibull, reference("warranty_minitab_compressor"))
    cumulative = fit.forecast(5, future=1000, **KNOWN)["cumulative"]
    assert list(cumulative) == pytest.approx([13.1073, 27.4930, 43.1798, 60.1892, 78.5416], abs=5e-5)


def test_warranty_future_and_cost(fit):
    sf, new = sf_of(fit.params), np.arange(10)
    forecast = fit.forecast(9, warranty=8.5, future=[500, 0, 300], cost=40, **KNOWN)
    expected = by_hand(sf, fit.data, 9, 8.5)
    expected -= 500 * np.diff(sf(np.minimum(new, 8.5))) + 300 * np.diff(sf(np.maximum(new - 2, 0)))
    assert forecast["estimate"].to_numpy() == pytest.approx(expected, rel=1e-10)
    assert forecast.total[["estimate", "cost"]].tolist() == pytest.approx([expected.sum(), 40 * expected.sum()])
    assert forecast.total["cost_upper"] == 40 * forecast["cumulative_upper"].iloc[-1]


def test_known_parameters_give_binomial_bounds():
    fit = rj.fit(rj.Weibull, rj.LifeData.from_intervals([0, 1, 2], [1, 2, np.inf], [20, 45, 900]))
    sf, forecast = sf_of(fit.params), fit.forecast(3, level=0.9, **KNOWN)
    for columns, chance in (
        (["lower", "upper"], sf(4) - sf(5)),
        (["cumulative_lower", "cumulative_upper"], sf(2) - sf(5)),
    ):
        assert list(forecast.loc[3, columns]) == pytest.approx(
            stats.binom.ppf([0.05, 0.95], 900, chance / sf(2)), abs=1
        )


def test_bounds_are_the_quantiles_of_the_futures():
    means = np.geomspace(0.02, 200, 60)
    futures = stats.poisson.ppf((np.arange(40_000)[:, None] + 0.5) / 40_000, means).astype(int)
    assert np.array_equal(prediction_bounds(futures, Request(0.9)), stats.poisson.ppf([[0.05], [0.95]], means))
    assert np.array_equal(prediction_bounds(futures, Request(0.9, "upper")), [0 * means, stats.poisson.ppf(0.9, means)])


def test_the_bounds_carry_the_parameters_uncertainty(fit):
    """Against a bootstrap of the true lots, and against normal draws, both written out here."""
    rng, draws, sf = np.random.default_rng(5), 4000, sf_of(fit.params)
    lots = list(zip(range(8, 0, -1), chart()["Shipped"], strict=True))
    counts = [rng.multinomial(size, -np.diff([*sf(np.arange(age + 1)), 0]), draws) for age, size in lots]
    lower = np.concatenate([np.arange(age + 1) for age, _ in lots])
    upper = np.concatenate([[*range(1, age + 1), np.inf] for age, _ in lots])
    refits = rj.fit_many(rj.Weibull, rj.LifeData.from_intervals(np.tile(lower, (draws, 1)), upper, np.hstack(counts)))
    at = np.array(list(fit.params.values()))
    normal = np.exp(rng.multivariate_normal(np.log(at), fit.cov.to_numpy() / np.outer(at, at), draws))
    age, count = (part[~fit.data.failed] for part in (fit.data.time, fit.data.count.astype(int)))
    for method, params in (("bootstrap", refits[["scale", "shape"]].to_numpy()), ("wald", normal)):
        sf = sf_of({"scale": params[:, :1], "shape": params[:, 1:]})
        totals = rng.binomial(count, 1 - sf(age + 6) / sf(age)).sum(axis=1)
        ours = fit.forecast(6, level=0.9, method=method).total[["lower", "upper"]]
        assert list(ours) == pytest.approx(np.quantile(totals, [0.05, 0.95]), rel=0.025)


def test_unit_order_counts_and_late_entry():
    lower, upper, count = np.array([[2.0, 5, 9, 7, 12], [3, 6, 10, np.inf, np.inf], [2, 3, 1, 20, 15]])
    entry, order = np.array([0, 4, 4, 0, 4]), np.random.default_rng(0).permutation(41)
    fit = rj.fit(rj.Weibull, rj.LifeData.from_intervals(lower, upper, count, entry))
    lower, upper, entry = (3600 * np.repeat(part, count.astype(int))[order] for part in (lower, upper, entry))
    other = rj.fit(rj.Weibull, rj.LifeData.from_intervals(lower, upper, entry=entry))
    forecast = fit.forecast(4, period=2, **KNOWN)
    assert forecast["estimate"].to_numpy() == pytest.approx(by_hand(sf_of(fit.params), fit.data, 4, period=2))
    assert other.forecast(4, period=7200, **KNOWN).to_numpy() == pytest.approx(forecast.to_numpy(), rel=1e-6)


def test_trunsored_returns_level_off():
    fit = rj.fit(rj.Trunsored(rj.Weibull), rj.example("integrated_circuits"))
    forecast = fit.forecast(20, period=5000, **KNOWN)
    assert forecast["estimate"].to_numpy() == pytest.approx(
        by_hand(sf_of(fit.params), fit.data, 20, period=5000), abs=1e-9
    )
    ever = 1 - (1 - fit.params["p"]) / sf_of(fit.params)(1370)
    assert forecast.total["estimate"] == pytest.approx(4128 * ever)
    assert fit.failure_chance(np.inf, **KNOWN)["estimate"].iloc[0] == pytest.approx(ever)


def test_lumping_many_ages_keeps_the_figures(monkeypatch):
    rng = np.random.default_rng(1)
    age, life = rng.uniform(1, 30, 60), np.ceil(25 * rng.weibull(2, 60))
    fit = rj.fit(rj.Weibull, rj.LifeData.from_intervals(
        np.where(life < age, life - 1, age), np.where(life < age, life, np.inf), np.full(60, 50)
    ))  # fmt: skip
    whole = fit.forecast(6, warranty=20, period=2, method="wald")
    monkeypatch.setattr(forecast_counts, "_MOST_GROUPS", 8)
    lumped = fit.forecast(6, warranty=20, period=2, method="wald")
    assert lumped["estimate"].to_numpy() == pytest.approx(by_hand(sf_of(fit.params), fit.data, 6, 20, 2).clip(0))
    assert lumped.to_numpy() == pytest.approx(whole.to_numpy(), abs=3)


def test_lives_that_differ_from_row_to_row():
    frame = pd.DataFrame({"time": [3, 8, 10, 5, 10], "failed": [1, 1, 0, 1, 0], "count": [4, 6, 50, 2, 98]})
    fit = rj.fit(rj.Life(rj.Exponential, formula="hot"), frame.assign(hot=[1, 1, 1, 0, 0]))
    chance = -np.expm1(-2 * np.array([10 / 560, 2 / 990]))
    risk = fit.failure_chance(2, **KNOWN)
    assert risk["estimate"].to_numpy() == pytest.approx(chance) and list(risk["hot"]) == [1, 0]
    total = fit.forecast(2, future=[160], **KNOWN).total["estimate"]
    assert total == pytest.approx(chance @ [50 + 60, 98 + 100])


@pytest.mark.filterwarnings("ignore:The (draws|chains)")
def test_from_a_posterior(fit):
    post = fit.posterior(draws=150, chains=2)
    draws = [
        dict(zip(post.samples, values, strict=True))
        for values in zip(*map(np.ravel, post.samples.values()), strict=True)
    ]
    expected = np.mean([by_hand(sf_of(draw), fit.data, 3) for draw in draws], axis=0)
    assert post.forecast(3)["estimate"].to_numpy() == pytest.approx(expected)
    assert post.failure_chance(3)["expected"].sum() == pytest.approx(expected.sum())
    assert post.backtest(2).total["estimate"] == pytest.approx(fit.backtest(2, **KNOWN).total["estimate"], rel=0.1)


def test_each_units_chance(fit):
    risk, sf = fit.failure_chance(3, warranty=9), sf_of(fit.params)
    age = np.arange(8, 0, -1)
    assert risk["estimate"].to_numpy() == pytest.approx(1 - sf(np.minimum(age + 3, 9)) / sf(age))
    assert ((risk["lower"] < risk["estimate"]) & (risk["estimate"] < risk["upper"])).all()
    assert risk["lot"].iloc[0] == "2024-01"


def test_a_backtest_is_the_forecast_of_the_older_chart(fit):
    test, whole = fit.backtest(3, **KNOWN), chart()
    then = rj.fit(rj.Weibull, rj.read_nevada(chart(last=5))).forecast(3, future=whole["Shipped"][5:], **KNOWN)
    assert test["estimate"].to_numpy() == pytest.approx(then["estimate"].to_numpy(), rel=1e-6)
    assert list(test["actual"]) == list(whole.iloc[:, -3:].sum())
    assert "Period 1 is 2024-06" in " ".join(repr(test).split())


def test_a_backtest_needs_the_calendar(fit):
    data = fit.data
    bare = rj.fit(rj.Weibull, rj.LifeData.from_intervals(data.lower, data.upper, data.count))
    with pytest.raises(rj.DataError, match="Give age="):
        bare.backtest(2)
    assert bare.backtest(2, age=data["lot_age"], **KNOWN).equals(fit.backtest(2, **KNOWN))
    with pytest.raises(rj.DataError, match="state at the cut"):
        fit.backtest(1, period=0.5)
    with pytest.raises(ValueError, match="leaves no data"):
        fit.backtest(8)


def test_a_charts_warranty_carries_over():
    frame = chart()
    frame.iloc[0, -2:] = frame.iloc[1, -1:] = 0
    with pytest.warns(rj.ReliabilityWarning, match="give the warranty to rj.read_nevada"):
        rj.fit(rj.Weibull, rj.read_nevada(frame)).forecast(2, warranty=6, **KNOWN)
    fit = rj.fit(rj.Weibull, rj.read_nevada(frame, warranty=6))
    sf, running = sf_of(fit.params), fit.data.take(~fit.data.failed)
    assert fit.forecast(4, **KNOWN)["estimate"].to_numpy() == pytest.approx(by_hand(sf, fit.data, 4, 6))
    # The oldest lots were last seen at 6, and some of their units have failed since.
    beyond = running.count @ ((sf(running["lot_age"]) - sf(running["lot_age"] + 1)) / sf(running.time))
    assert fit.forecast(1, warranty=np.inf, **KNOWN).total["estimate"] == pytest.approx(beyond)


@pytest.mark.parametrize(
    "options",
    [
        {"periods": 0},
        {"periods": 2.5},
        {"future": -1},
        {"future": [1.5]},
        {"warranty": 0},
        {"cost": "a"},
        {"level": 90},
    ],
)
def test_bad_options_are_named(fit, options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} is"):
        fit.forecast(**{"periods": 3} | options)


def test_it_is_a_frame_that_plots_its_history(fit):
    forecast = pickle.loads(pickle.dumps(fit.forecast(4, **KNOWN)))
    assert isinstance(forecast, pd.DataFrame) and type(forecast[["estimate"]]) is pd.DataFrame
    assert "prediction bounds" in forecast._repr_html_()
    assert [bar.get_height() for bar in forecast.plot().patches] == list(chart().iloc[:, 2:].sum())
    assert forecast.plot(cumulative=True).lines[1].get_ydata()[0] == fit.data.failures()


def test_the_command(fit, tmp_path, capsys):
    chart().to_csv(tmp_path / "chart.csv", index=False)
    fit.data.to_frame().to_csv(tmp_path / "life.csv", index=False)
    options = ["--periods", "4", "--future", "500", "--cost", "10", "--backtest", "2", "--risk", "3"]
    for name in ("chart.csv", "life.csv"):
        assert main(["forecast", str(tmp_path / name), *options, "--json"]) == 0
        result = json.loads(capsys.readouterr().out)
        assert result["total"] == pytest.approx(fit.forecast(4, future=500, cost=10).total.to_dict())
        assert (len(result["backtest"]), len(result["risk"])) == (2, 8)
    assert main(["forecast", str(tmp_path / "chart.csv"), *options, "--plot", str(tmp_path / "plot.png")]) == 0
    assert "Period 1 is 2024-09" in capsys.readouterr().out and (tmp_path / "plot.png").stat().st_size > 5000
    assert main(["forecast", str(tmp_path / "chart.csv"), "--warranty", "2"]) == 2
    assert "after the warranty" in capsys.readouterr().err


def test_a_backtest_with_units_that_enter_after_the_cut():
    lower, upper = [2.0, 4, 5, 9, 10, 10], [3, 5, 6, 10, np.inf, np.inf]
    data = rj.LifeData.from_intervals(lower, upper, [2, 3, 4, 1, 20, 15], [0, 0, 0, 9, 0, 9])
    then = rj.fit(rj.Weibull, rj.LifeData.from_intervals([2.0, 4, 5, 8], [3, 5, 6, np.inf], [2, 3, 4, 20]))
    sf, test = sf_of(then.params), rj.fit(rj.Weibull, data).backtest(2, **KNOWN)
    expected = [20 * (1 - sf(9) / sf(8)), (sf(9) - sf(10)) * (20 / sf(8) + 16 / sf(9))]
    assert list(test["estimate"]) == pytest.approx(expected, rel=1e-5) and list(test["actual"]) == [0, 1]


@pytest.mark.filterwarnings("error:No unit is at risk")
def test_a_forecast_with_no_unit_at_risk_says_so(fit):
    for question in (fit.forecast, fit.failure_chance):
        with pytest.warns(rj.ReliabilityWarning, match="No unit is at risk.*youngest is 1 old.*age of 0.5"):
            assert not question(3, warranty=0.5, **KNOWN)["estimate"].any()
    assert fit.forecast(3, warranty=0.5, future=100, **KNOWN)["estimate"].all()
