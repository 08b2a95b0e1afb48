"""`rj.Warranty`, against reference values, quadrature, and units that are simulated one by one."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import reliajax as rj
from benchmarks.warranty import DELAY, EFFECTS, LAG, chart, units
from reliajax.cli import main
from reliajax.warranty.claims.scatter import Scatter, with_lot_effects

pytestmark = pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")

BOTH = {"sales_lag": LAG, "reporting_delay": DELAY}
UNITS = units(np.random.default_rng(1))
CHART = chart(UNITS, 30)
HELD = {"scale": 60.0, "shape": 1.5}
LIFE = stats.weibull_min(1.5, scale=60)


@pytest.fixture(scope="module")
def fit():
    return rj.fit(rj.Warranty(**EFFECTS), CHART)


@pytest.mark.parametrize(
    ("effects", "params", "loglik", "claims"),
    [
        ({}, [115.208, 1.79302], -14416.3334, 2891.64),
        (BOTH, [144.956, 1.49518], -14400.4263, 2649.35),
        (BOTH | {"season": True}, [150.343, 1.49538, -0.440478, 0.217119], -14300.0809, 2641.31),
        ({"retirement": rj.Weibull(30, 3)}, [86.5977, 2.02340], -14413.2847, 2121.42),
    ],
)
def test_the_reference_chart(reference, effects, params, loglik, claims):
    fit = rj.fit(rj.Warranty(rj.Weibull, **effects), rj.read_nevada(reference("nevada_simulated")))
    assert list(fit.params.values()) == pytest.approx(params, rel=1e-5)
    assert fit.loglik == pytest.approx(loglik, abs=1e-4)
    assert fit.forecast(12, method="plug-in").total["estimate"] == pytest.approx(claims, abs=0.01)
    assert fit.alarms()["claims"].tolist() == [120]


def test_with_no_effects_it_is_the_plain_fit():
    data = rj.read_nevada(CHART)
    own, plain = rj.fit(rj.Warranty(), data), rj.fit(rj.Weibull, data)
    assert own.params == pytest.approx(plain.params, rel=1e-6) and own.loglik == pytest.approx(plain.loglik)
    asked = {"periods": 5, "warranty": 24, "future": 500, "method": "plug-in"}
    np.testing.assert_allclose(own.forecast(**asked)["estimate"], plain.forecast(**asked)["estimate"], rtol=1e-6)


def test_the_reserve_holds_what_came_of_each_kind(fit):
    assert fit.interval("shape")[0] < 1.5 < fit.interval("shape")[1] and not fit.scatter
    forecast, came = fit.forecast(12, cost=40, level=0.99), UNITS[UNITS["reported"].between(30, 41)]
    counts, reserve = [(came["failed"] < 30).sum(), (came["failed"] >= 30).sum(), len(came)], forecast.reserve
    assert ((reserve["lower"] <= counts) & (counts <= reserve["upper"])).all()
    assert reserve["cost_upper"].iloc[-1] == 40 * forecast.total["upper"]
    assert forecast["unreported"].sum() == pytest.approx(reserve["estimate"].iloc[0])


def one_lot(age):
    return pd.DataFrame({"lower": [0, age], "upper": [1, np.nan], "count": [1, 1000], "lot_age": age})


def claimed(staying, age):
    return integrate.quad(lambda time: LIFE.pdf(time) * staying(time), 0, age, epsabs=1e-12)[0]


@pytest.mark.parametrize(
    ("effects", "staying"),
    [
        ({"retirement": rj.Weibull(12, 3)}, stats.weibull_min(3, scale=12).sf),
        ({"retirement": [0.05] * 20}, lambda age: 1 - age / 20),
        (
            {"usage": rj.LogNormal(7, 0.5), "usage_limit": 12_000, "warranty": 14},
            lambda age: stats.norm.cdf(np.log(12_000 / age), 7, 0.5) * (age < 14),
        ),
    ],
)
def test_units_that_leave_unseen_by_quadrature(effects, staying):
    now, then = claimed(staying, 10), claimed(staying, 16)
    fit = rj.fit(rj.Warranty(**effects), one_lot(10), fixed=HELD)
    assert fit.loglik == pytest.approx(np.log(claimed(staying, 1)) + 1000 * np.log1p(-now), rel=1e-5)
    wanted = pytest.approx(1000 * (then - now) / (1 - now), rel=1e-4)
    assert fit.forecast(6, method="plug-in").total["estimate"] == wanted
    if "retirement" in effects:
        for plain in (rj.fit(model, one_lot(10), fixed=HELD) for model in (rj.Weibull, rj.Warranty())):
            assert plain.forecast(6, method="plug-in", **effects).total["estimate"] == wanted


def test_a_life_in_miles_with_the_usage_of_a_follow_up():
    owners = pd.DataFrame({"usage": [5, 9, 20, 30, 14, 40, np.nan], "failed": [1, 1, 1, 0, 0, 0, 0]})
    owners = rj.read(owners.assign(count=[1] * 6 + [30]), kind="follow_up", usage="usage")
    follow_up = rj.fit(rj.FollowUp(rj.Weibull, rj.Exponential), owners)
    model = rj.Warranty(usage=follow_up, usage_limit=30, warranty=12, life_in="usage")
    rate = stats.expon(scale=follow_up.params["usage_scale"] / 12)
    now, then = (rate.expect(lambda each, age=age: LIFE.cdf(min(each * age, 30))) for age in (10, 12))
    forecast = rj.fit(model, one_lot(10), fixed=HELD).forecast(6, method="plug-in")
    assert forecast.total["estimate"] == pytest.approx(1000 * (then - now) / (1 - now), rel=0.01)


def dated(each, months):
    def days(month):
        return (np.datetime64("2022-01") + np.minimum(month, 999).to_numpy(int)).astype("M8[D]") + 14

    is_seen = (each["reported"] < months).to_numpy()
    return pd.DataFrame(
        {
            "Shipped on": days(each["lot"]),
            "Sold on": np.where(each["sold"] < months, days(each["sold"]), np.datetime64("NaT")),
            "Failed on": np.where(is_seen, days(each["failed"]), np.datetime64("NaT")),
            "Reported on": np.where(is_seen, days(each["reported"]), np.datetime64("NaT")),
        }
    )


DATES = {"shipped_on": "Shipped on", "sold_on": "Sold on", "returned_on": "Failed on", "reported_on": "Reported on"}


def test_a_lag_and_a_delay_from_dates_allow_for_those_not_yet_seen():
    each = units(np.random.default_rng(2), 6, 8000, factor=30)
    fit = rj.fit(rj.Warranty(), data := rj.read_nevada(dated(each, 6), as_of="2022-06-30", **DATES))
    with pytest.warns(rj.ReliabilityWarning, match="Fit rj.Warranty"):
        rj.fit(rj.Weibull, data)
    seen = each[each["reported"] < 6]
    assert (seen["reported"] == seen["failed"]).mean() > 0.65
    np.testing.assert_allclose(fit.estimate("reporting_delay", method="wald")["estimate"], DELAY, atol=0.06)
    np.testing.assert_allclose(fit.estimate("sales_lag", method="wald")["estimate"], LAG, atol=0.01)
    assert fit.backtest(1, method="plug-in")["actual"].iloc[0] == (each["reported"] == 5).sum()


def test_a_bad_lot_is_named_and_widens_the_bounds(fit):
    assert fit.alarms().empty
    factor = np.where(np.arange(30) == 10, 3.0, np.where(np.arange(30) == 4, 0.3, 1.0))
    worse = rj.fit(rj.Warranty(**EFFECTS), chart(units(np.random.default_rng(1), factor=factor), 30))
    alarms = worse.alarms()
    assert list(map(str, alarms.index)) == ["2022-11"] and alarms["alarm_age"].iloc[0] < 12
    assert alarms["ratio"].iloc[0] == pytest.approx(3, rel=0.25) and alarms.plot().has_data()
    wide, usual = (np.ptp(each.forecast(12, future=2000).total) for each in (worse, fit))
    assert wide > 1.1 * usual and "bounds are widened" in " ".join(worse.forecast(12).notes)


def test_lot_effects_move_a_common_rate_as_the_negative_binomial_does():
    exposure, seen = np.array([40.0, 60, 100, 200, 600]), np.array([52.0, 66, 109, 190, 583])
    stretch, shift = with_lot_effects(Scatter(0.1, 0, 1), seen[:, None], exposure[:, None], exposure[None, :, None])
    best = optimize.minimize_scalar(lambda at: -stats.nbinom.logpmf(seen, 10, 10 / (10 + exposure * np.exp(at))).sum())
    assert shift[0] == pytest.approx(best.x, rel=0.05)
    assert stretch[0, 0] ** 2 == pytest.approx(1000 / (exposure / (1 + 0.1 * exposure)).sum())


def test_it_saves_and_runs_as_a_fleet(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    pd.testing.assert_frame_equal(rj.load(tmp_path / "fit.json").forecast(12), fit.forecast(12))
    other = chart(units(np.random.default_rng(3), 20, 900, factor=1 + 4 * (np.arange(20) == 3)), 30)
    fleet = rj.fit(fit.model, pd.concat([CHART.assign(part="a"), other.assign(part="b")]), by="part")
    assert [(part, str(lot)) for part, lot in fleet.alarms().index] == [("b", "2022-04")]
    for name, alone in (("a", fit), ("b", rj.fit(fit.model, other))):
        assert fleet[name].params == pytest.approx(alone.params, rel=1e-5)
        found, wanted = (each.forecast(12, method="plug-in") for each in (fleet, alone))
        np.testing.assert_allclose(found.loc[name]["estimate"], wanted["estimate"], rtol=1e-4)


@pytest.mark.parametrize(
    ("effects", "said"),
    [
        ({"sales_lag": [0.5, 0.4]}, "sales_lag add up to 0.9"),
        ({"reporting_delay": [1.2, -0.2]}, r"reporting_delay\[1\] is -0.2"),
        ({"retirement": rj.Weibull}, "cannot tell it from a hazard"),
        ({"sales_lag": "estimate"}, "cannot tell a lag or a delay"),
        ({"sales_lag": [0, 0, 1]}, "rule out"),
        ({"usage_limit": 36_000}, "goes with usage_limit"),
        ({"season": [1, 0]}, r"season is \[1, 0\]"),
    ],
)
def test_bad_options_are_named(effects, said):
    with pytest.raises(ValueError, match=said):
        rj.fit(rj.Warranty(**effects), CHART)


def test_a_claim_before_its_sale_is_named():
    rows = dated(units(np.random.default_rng(2), 4, 50, factor=100), 12)
    rows.loc[at := rows["Failed on"].first_valid_index(), "Sold on"] = pd.Timestamp("2022-12-30")
    with pytest.raises(rj.DataError, match=f"{rows['Failed on'][at]:%Y-%m-%d}.*before the unit was sold"):
        rj.read_nevada(rows, as_of="2022-12-31", **DATES)


def test_the_command_and_its_report(fit, tmp_path, capsys):
    CHART.to_csv(tmp_path / "chart.csv", index=False)
    flags = "--sales-lag 0.2,0.4,0.3,0.1 --reporting-delay 0.5,0.3,0.2 --season --retirement weibull(40,3) --cost 40"
    page = tmp_path / "page.html"
    assert (
        main(["forecast", str(tmp_path / "chart.csv"), "--periods", "12", *flags.split(), "--report", str(page)]) == 0
    )
    assert fit.forecast(12, cost=40).notes[1] in " ".join(capsys.readouterr().out.split())
    assert all(each in page.read_text("utf-8") for each in ("not yet reported", "Alarms", "Claims by lot and age"))
