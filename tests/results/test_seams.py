"""Right values where two features meet. The data are made up."""

import decimal
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import reliajax as rj
from reliajax.cautions import Caution, warn
from reliajax.cli import main
from reliajax.results.fleet import separate
from reliajax.results.fleet.in_turn import in_turn

PARTS = pd.DataFrame(
    {
        "part": list("aaaaabbbbb"),
        "hours": [310, 455, 520, 610, 660, 420, 790, 840, 905, 960],
        "failed": [1, 1, 1, 1, 0] * 2,
    }
)
TIMED = pd.DataFrame(
    {"part": "a", "hours": [120, 190, 240, 280, 300], "failed": [1] * 4 + [0], "count": [1] * 4 + [46]}
)
WALD = {"method": "wald"}


def sf(params, age):
    return stats.weibull_min.sf(age, params["shape"], scale=params["scale"])


@pytest.fixture(scope="module")
def parts():
    return rj.fit(rj.Weibull, PARTS, by="part")


NAMES = {
    "tuples": {"part": [(part, "north") for part in PARTS["part"]]},
    "missing": {"part": [1] * 5 + [np.nan] * 5},
    "two columns": {"part": [1] * 5 + [np.nan] * 5, "site": "north"},
    "long": {"part": pd.array([2**60] * 5 + [2**60 + 1] * 5, "Int64")},
    "dates": {"part": pd.to_datetime(["2024-01-01"] * 5 + ["2024-02-01"] * 5, utc=True)},
    "months": {"part": pd.PeriodIndex(["2024-01"] * 5 + ["2024-02"] * 5, freq="M")},
    "decimals": {"part": [decimal.Decimal("1.5")] * 5 + [decimal.Decimal("2.5")] * 5},
}


@pytest.mark.parametrize("keys", NAMES.values(), ids=NAMES)
def test_any_names_serve_group_by_group_and_come_back_from_a_file(keys, parts, tmp_path):
    fleet = rj.fit(rj.Weibull, PARTS.assign(**keys), by=list(keys))
    system = rj.series(fleet, rj.Exponential(4000)).reliability(400, **WALD)
    assert system["estimate"].to_numpy() == pytest.approx(sf(parts.params, 400) * np.exp(-0.1))
    assert system.index.equals(fleet.table.index)
    risk, ages = fleet.failure_chance(100, method="plug-in"), np.array([660, 960])
    assert risk["estimate"].to_numpy() == pytest.approx(1 - sf(parts.params, ages + 100) / sf(parts.params, ages))
    fleet.save(tmp_path / "parts.json")
    for again in (rj.load(tmp_path / "parts.json"), pickle.loads(pickle.dumps(fleet))):
        pd.testing.assert_frame_equal(again.table, fleet.table)
        assert again[next(iter(fleet))].loglik == pytest.approx(parts["a"].loglik)


def test_a_kept_fleet_keeps_its_groups_with_no_answer(tmp_path):
    frame = pd.concat([PARTS, pd.DataFrame({"part": list("ccd"), "hours": [5, -1, 800], "failed": [1, 1, 0]})])
    fleet = rj.fit(rj.Weibull, frame, by="part", fixed={"shape": 3})
    fleet.save(tmp_path / "parts.json")
    assert json.loads((tmp_path / "parts.json").read_text())["version"] == 3
    for again in (rj.load(tmp_path / "parts.json"), pickle.loads(pickle.dumps(fleet))):
        pd.testing.assert_frame_equal(again.table, fleet.table)
        pd.testing.assert_frame_equal(again.b_life(10, **WALD), fleet.b_life(10, **WALD))
        with pytest.raises(rj.DataError, match="Row 12.*-1"):
            again["c"]
    with pytest.raises(rj.DataError, match="not the model"):
        rj.load(tmp_path / "parts.json", model=rj.Gamma)


def predicted(fit, more):
    """By quadrature: the law of the failures to come, under the prior dH/√H d(shape)/shape."""
    failures, log_h, log_shape = fit.data.time[:4] / 300, np.linspace(-8, 0, 300)[:, None], np.linspace(-3, 3, 300)
    h, shape = np.exp(log_h), np.exp(log_shape)
    powers = (failures[:, None] ** shape).sum(axis=0)
    weight = special.softmax(4.5 * log_h + 4 * log_shape + shape * np.log(failures).sum() - h * (powers + 46))
    chance = -np.expm1(-h * ((1 + more / 300) ** shape - 1))
    return np.array([(weight * stats.binom.cdf(count, 46, chance)).sum() for count in range(47)])


def test_a_fit_its_fleet_of_one_and_the_total_give_one_forecast(monkeypatch):
    fit, fleet = rj.fit(rj.Weibull, TIMED), rj.fit(rj.Weibull, TIMED.assign(part="a"), by="part")
    own, grouped = (each.forecast(1, period=np.float64(200), level=0.8) for each in (fit, fleet))
    assert own.total["estimate"] == pytest.approx(46 * (1 - sf(fit.params, 500) / sf(fit.params, 300)))
    assert own.total.tolist()[1:] == pytest.approx(np.searchsorted(predicted(fit, 200), [0.1, 0.9]), abs=1)
    pd.testing.assert_frame_equal(pd.DataFrame(grouped.loc["a"]), pd.DataFrame(own))
    pd.testing.assert_series_equal(grouped.total, own.total)
    monkeypatch.setattr(separate, "_FEW_GROUPS", 0)
    assert fleet.forecast(1, period=200, level=0.8).total.tolist() == pytest.approx(own.total.tolist(), abs=1)


@pytest.mark.parametrize("failed", [PARTS["failed"], 1])
def test_a_horizon_of_countless_lives_is_refused_by_a_fleet_as_by_a_fit(failed):
    fleet = rj.fit(rj.Weibull, PARTS.assign(failed=failed), by="part")
    for result in (fleet, fleet["a"]):
        with pytest.raises(ValueError, match=r"horizon 1e\+12 is more than 10,000 lives"):
            result.spares(1e12, method="plug-in")


def test_simulated_sets_have_limits(parts):
    with pytest.raises(ValueError, match="replicates is 1,000,000,000,000, above the limit"):
        parts["a"].goodness_of_fit(replicates=10**12)


def test_cautions_of_many_groups_come_once():
    with pytest.warns(rj.ReliabilityWarning, match="In the group b and 1 more: 2 rows are odd") as heard:
        in_turn(pd.Index(list("abc")), lambda at: at and warn(Caution("odd", "{n:row is|rows are} odd", {"n": at + 1})))
    assert len(heard) == 1


@pytest.mark.slow
def test_a_known_group_is_a_whole_result_and_a_spread_of_0_leaves_no_effects(tmp_path):
    hours = [310, 520, 660, 840, 905, 420, 455, 610, 790, 960]
    fit = rj.fit(rj.Life(rj.Weibull, formula="(1 | lot)"), {"lot": list("aaaaabbbbb"), "hours": hours})
    assert fit.groups.table["effect(lot)"].tolist() == [0, 0]
    lot = fit.groups["b"]
    assert lot.params["shape"] == lot.estimate("shape").iloc[0, 0] and lot.params["effect(lot)"] == 0
    both = rj.compare(fit.groups["a"], lot, b_life=10).table.loc["B10 life", "estimate"]
    assert both.to_dict() == {f"lot {name}": value for name, value in fit.groups.b_life(10)["estimate"].items()}
    assert lot.plot().get_title() == "lot b"


@pytest.mark.slow
def test_degradation_has_acceleration_factors_and_reports_by_group(tmp_path, capsys):
    weeks, newtons = np.array([2, 2, 8, 8, 16, 16] * 2), [90, 87, 88, 85, 81, 84, 86, 83, 72, 68, 48, 52]
    bonds = pd.DataFrame({"celsius": [50] * 6 + [70] * 6, "weeks": weeks, "newtons": newtons})
    fit = rj.fit(rj.Degradation("linear", threshold=40, formula="arrhenius(celsius)"), bonds)
    is_hot = bonds["celsius"] == 70
    _, cool, hot = np.linalg.lstsq(np.c_[np.ones(12), weeks * ~is_hot, weeks * is_hot], newtons)[0]
    factor = (hot / cool) ** ((1 / 298.15 - 1 / 343.15) / (1 / 323.15 - 1 / 343.15))
    assert fit.acceleration_factor(use={"celsius": 25}, at={"celsius": 70}, **WALD).iloc[0, 0] == pytest.approx(factor)
    pd.concat([bonds.assign(vendor=name) for name in "AB"]).to_csv(tmp_path / "bonds.csv", index=False)
    flags = [
        "--threshold",
        "40",
        "--value",
        "newtons",
        "--formula",
        "arrhenius(celsius)",
        "--at",
        "celsius=25",
        "--method",
        "wald",
    ]
    assert main(["fit", str(tmp_path / "bonds.csv"), *flags]) == 0 and "acceleration factor" in capsys.readouterr().out
    flags += ["--by", "vendor", "--b-life", "10", "--report", str(tmp_path / "report.html")]
    assert main(["fit", str(tmp_path / "bonds.csv"), *flags]) == 0 and "<img" in (tmp_path / "report.html").read_text()
