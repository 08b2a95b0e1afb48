"""Answers about life that check themselves. All the data are simulated, so the truth is known."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import reliajax as rj
from reliajax.cli import main

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
WALD = {"method": "wald"}


def weibull(scale, shape):
    return stats.weibull_min(shape, scale=scale)


def censored(life, age):
    return rj.LifeData(np.minimum(life, age), life < age)


def early_failures(units=2000, seed=0):
    rng = np.random.default_rng(seed)
    life = np.where(rng.random(units) < 0.03, weibull(500, 1).rvs(units, rng), weibull(40_000, 5).rvs(units, rng))
    return censored(life, 45_000)


def levelling_off():
    rng = np.random.default_rng(0)
    life = np.where(rng.random(2000) < 0.15, weibull(60, 2).rvs(2000, rng), np.inf)
    age = 50 * rng.integers(2, 14, 2000)
    return censored(life, age), np.sum((life >= age) & (life < age + 365))


def warning_of(ask):
    with pytest.warns(rj.ReliabilityWarning) as caught:
        answer = ask()
    assert len(caught) == 1
    return answer, str(caught[0].message)


def test_early_failures_get_both_figures_and_a_model_that_cures_them():
    data = early_failures()
    truth = optimize.brentq(lambda age: 0.03 * weibull(500, 1).cdf(age) - 0.01, 0, 1e4)
    answer, said = warning_of(lambda: rj.fit(rj.Weibull, data).b_life(1))
    plain = rj.kaplan_meier(data).b_life(1)["estimate"].item()
    assert answer["lower"].item() > 10 * truth and f"by Kaplan-Meier, B1 is {plain:.0f}." in said
    assert "Warning: the model misses" in repr(answer) and answer.attrs["cautions"] == {"misfit": said}
    assert "Warning: " in answer._repr_html_()
    assert said.index("rj.Mixture(rj.Weibull)") < said.index("rj.Spline()")
    _, lower, upper = rj.fit(rj.Mixture(rj.Weibull), data).b_life(1, **WALD).iloc[0]
    assert lower < truth < upper


def test_an_answer_stands_where_the_data_bear_it_out():
    fit = rj.fit(rj.Weibull, early_failures())
    answer = fit.b_life(60, **WALD)
    assert answer["estimate"].item() == pytest.approx(weibull(40_000, 5).ppf(0.57 / 0.97), rel=0.05)
    assert "misses the data elsewhere" in repr(answer) and list(answer) == ["estimate", "lower", "upper"]


def test_failures_that_level_off_spoil_a_forecast_until_the_advice_is_followed():
    data, followed = levelling_off()
    answer, said = warning_of(lambda: rj.fit(rj.Weibull, data).forecast(1, period=365, **WALD))
    assert answer.total["lower"] > 10 * max(followed, 1) and "try rj.Trunsored(rj.Weibull)" in said
    cured = rj.fit(rj.Trunsored(rj.Weibull), data).forecast(1, period=365, **WALD).total
    assert cured["lower"] <= followed <= cured["upper"]


def test_the_counts_in_a_warning_are_those_of_the_data_and_the_model():
    from reliajax.results.checks.counts import Counts, Spells

    rng = np.random.default_rng(1)
    start, stop = np.sort(rng.exponential(size=(2, 1, 300)), axis=0)
    events, count = (stop < 0.8) * 1.0, np.ones((1, 300))
    stretch = Counts(Spells(start, stop, count, events, stop)).stretch(0)
    assert stretch.is_late and stretch.seen == (events * (stop > stretch.age)).sum()
    assert stretch.expected == pytest.approx(np.maximum(stop - np.maximum(start, stretch.age), 0).sum())


def test_a_median_from_two_percent_failed_is_far_though_the_family_fits():
    for shape in (1, 8):
        life = weibull(1000, shape)
        fit = rj.fit(rj.Weibull, censored(life.rvs(2000, np.random.default_rng(0)), life.ppf(0.02)))
        assert fit.check()["passed"].all() and not fit.b_life(1, **WALD).attrs.get("cautions")
        for ask in (lambda: fit.b_life(50, **WALD), lambda: fit.mean_life(**WALD)):  # noqa: B023
            assert "the data run out at about" in warning_of(ask)[1]
    assert "times the failures so far" in warning_of(lambda: fit.forecast(1, period=400, **WALD))[1]


def test_a_short_step_beyond_the_data_gets_a_line_and_a_rival_outside_the_bounds_a_warning():
    fans = rj.fit(rj.Weibull, rj.example("generator_fans"))
    assert "rests on the model's form" in " ".join(repr(fans.b_life(50, **WALD)).split())
    assert "rests on" not in repr(fans.b_life(10, **WALD))
    # Inspected twice, any family of two parameters fits exactly, and with so many units the bounds are narrow.
    data = rj.LifeData.from_intervals([0, 100, 200], [100, 200, np.inf], [10_000, 20_000, 70_000])
    _, said = warning_of(lambda: rj.fit(rj.LogNormal, data).reliability(390, **WALD))
    hazards = -np.log([0.9, 0.7])
    theirs = np.exp(-hazards[1] * 1.95 ** np.log2(hazards[1] / hazards[0]))
    assert f"Weibull fits them as well and answers {theirs:.4g}" in said


def test_an_age_far_before_the_first_failure():
    fit = rj.fit(rj.Weibull, rj.LifeData(weibull(100, 2).rvs(12, np.random.default_rng(1))))
    assert "lies before the data" in warning_of(lambda: fit.b_life(0.1, **WALD))[1]
    fit.b_life(10, **WALD), fit.reliability([0, 1, 50], **WALD)


@pytest.mark.parametrize("design", ["staggered", "inspected", "late entry", "right truncated", "rounded"])
def test_sound_data_seldom_fail(design):
    rng = np.random.default_rng(2)
    life, age = rng.weibull(2, 200 * 60), rng.uniform(0.2, 1.5, 200 * 60)
    late, found = np.sqrt(age**2 / 9 + life**2), np.minimum(np.floor(5 * life), 6)
    limited = np.sqrt(-np.log1p(rng.random(len(age)) * np.expm1(-((age + 0.7) ** 2))))
    data = {
        "staggered": censored(life, age),
        "inspected": rj.LifeData.from_intervals(found, np.where(found < 6, found + 1, np.inf)),
        "late entry": rj.LifeData(np.minimum(late, 1.2), late < 1.2, entry=age / 3),
        "right truncated": rj.LifeData(limited, limit=age + 0.7),
        "rounded": censored(np.ceil(20 * life), 24.5),
    }[design]
    data.columns["part"] = np.repeat(range(200), 60)
    parts = rj.fit(rj.Weibull, data, by="part")
    assert np.nanmean(parts.examination.pvalue < 0.04) <= 0.05
    assert parts.check().xs("fit to the ages", level="check")["passed"].mean() >= 0.99


def test_a_slight_misfit_among_a_million_units_is_no_reason_to_warn():
    ages = stats.gamma(1.15).ppf(np.linspace(0, 0.9, 61))
    data = rj.LifeData.from_intervals(ages, np.r_[ages[1:], np.inf], np.r_[np.full(60, 15_000), 100_000])
    fit = rj.fit(rj.Weibull, data)
    assert rj.fit(rj.Gamma, data).loglik > fit.loglik + 25
    assert fit.b_life(10, **WALD)["estimate"].item() == pytest.approx(stats.gamma(1.15).ppf(0.1), rel=0.05)


def test_the_unit_of_time_the_order_of_rows_and_counts_change_no_finding():
    data = early_failures(500)
    time = np.ceil(data.time / 100)
    rows = pd.DataFrame({"time": time, "failed": data.failed * 1})
    forms = rows, rows.sample(frac=1, random_state=1).assign(time=lambda each: 60 * each["time"])
    found = [rj.fit(rj.Weibull, each).examination for each in (*forms, rows.value_counts().reset_index())]
    assert [np.log(each.pvalue[0]) for each in found] == pytest.approx([np.log(found[0].pvalue[0])] * 3, rel=1e-5)
    assert found[1].last_age == pytest.approx(60 * found[0].last_age) and found[0].findings


def test_a_fleet_has_a_column_and_one_summary():
    sound = censored(weibull(40_000, 5).rvs(500, np.random.default_rng(3)), 45_000)
    young = censored(weibull(40_000, 2).rvs(500, np.random.default_rng(4)), 4_000)
    each = {"sound": sound, "weak": early_failures(500), "weak too": early_failures(500, 1), "young": young}
    table = pd.concat([data.to_frame().assign(part=name) for name, data in each.items()])
    parts = rj.fit(rj.Weibull, table, by="part")
    answer, said = warning_of(lambda: parts.b_life(1, **WALD))
    assert said.startswith("In 2 of 4 groups, the model misses") and list(answer) == ["estimate", "lower", "upper"]
    assert answer.cautions.tolist() == ["", "misfit", "misfit", ""]
    with warnings.catch_warnings(action="ignore"):
        assert parts.b_life([1, 60], **WALD).cautions.xs(60, level=1).tolist() == ["", "", "", "far"]
    checks = parts.check()
    assert checks.index[~checks["passed"]].tolist() == [("weak", "fit to the ages"), ("weak too", "fit to the ages")]
    assert checks.loc[("weak", "fit to the ages"), "finding"] == parts["weak"].check()["finding"]["fit to the ages"]
    screen = parts.screen()
    assert "misses the data of 2 groups" in screen.attrs["description"] and screen.cautions["weak"] == "misfit"


@pytest.mark.slow
def test_a_posterior_and_a_fleet_of_them_check_themselves_too():
    data = early_failures(500)
    posterior = rj.fit(rj.Weibull, data).posterior(chains=2)
    assert "by Kaplan-Meier" in warning_of(lambda: posterior.b_life(1))[1] and "misses the data" in repr(posterior)
    assert posterior.check()["passed"].to_dict() == {
        "chains": True, "priors": True, "fit to the ages": False, "last periods": False
    }  # fmt: skip
    parts = rj.posterior(rj.Weibull, data.to_frame().assign(part="a"), by="part")
    assert warning_of(lambda: parts.b_life(1))[0].cautions.tolist() == ["misfit"]


def test_no_verdict_stands_unqualified(tmp_path, capsys):
    data = early_failures(500)
    fit = rj.fit(rj.Weibull, data)
    verdict = fit.verdict(**WALD)
    assert verdict[0].startswith("The model misses the data") and "wearing out" in verdict[-1]
    assert "Warning: The model misses" in repr(fit) and "FAILED  fit to the ages" in repr(fit.check())
    plan, _ = warning_of(lambda: fit.replacement(planned_cost=1, failure_cost=5, **WALD))
    assert plan.verdict.startswith("Replace at") and "Do not rely on that." in plan.verdict
    assert "misses the data" in warning_of(lambda: rj.series(fit, rj.Exponential(1e6)).b_life(10, **WALD))[1]
    data.to_frame().to_csv(path := tmp_path / "data.csv", index=False)
    assert main(["fit", str(path), "--method", "wald", "--report", str(tmp_path / "page.html")]) == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert page.index("The model misses the data") < page.index("The B10 life") < page.index("Failed, fit to the ages")


def stressed(bend=0.0, shapes=(2.0, 2.0, 2.0)):
    rng, volts = np.random.default_rng(7), np.repeat([1.0, 2.0, 4.0], 80)
    life = 1000 * volts**-1.5 * np.exp(bend * np.log(volts) ** 2) * rng.weibull(np.repeat(shapes, 80))
    return pd.DataFrame({"hours": life, "volts": volts})


@pytest.mark.parametrize(
    ("table", "said", "cure"),
    [
        (stressed(bend=0.8), "Add I(log(volts)**2)", {"formula": "log(volts) + I(log(volts)**2)"}),
        (stressed(shapes=(1, 2, 4)), "shape_formula='log(volts)'", {"shape_formula": "log(volts)"}),
    ],
)
def test_a_formula_that_lacks_a_term(table, said, cure):
    fit = rj.fit(rj.Life(rj.Weibull, formula="log(volts)"), table)
    assert said in fit.check()["finding"]["formula"]
    warning_of(lambda: fit.b_life(10, at={"volts": 2}, **WALD))
    cured = rj.fit(rj.Life(rj.Weibull, **{"formula": "log(volts)"} | cure), table)
    _, lower, upper = cured.b_life(10, at={"volts": 2}, **WALD).iloc[0]
    bend = np.exp(0.8 * np.log(2) ** 2) if "formula" in cure else 1
    assert cured.check()["passed"].all() and lower < weibull(1000 * 2**-1.5 * bend, 2).ppf(0.1) < upper


def test_an_accelerated_test_is_not_far_from_its_use_but_says_that_it_was_not_tested():
    fit = rj.fit(rj.Life(rj.Weibull, formula="log(volts)"), stressed())
    answer = fit.b_life(10, at={"volts": 0.1}, **WALD)
    assert answer["estimate"].item() > 2 * fit.data.time.max() and "outside the tested 1 to 4" in repr(answer)
    assert "far outside" in warning_of(lambda: fit.b_life(10, at={"volts": 50}, **WALD))[1]


def chart(surge):
    """Twenty monthly lots of 2,000, whose rate of returns is multiplied in the last four months."""
    rng, months = np.random.default_rng(6), pd.period_range("2023-01", periods=21, freq="M").astype(str)
    rows = []
    for lot in range(20):
        rate = np.diff((np.arange(21 - lot) / 150) ** 1.3) * np.where(np.arange(lot, 20) >= 16, surge, 1)
        rows.append([months[lot], 2000, *[None] * lot, *rng.poisson(2000 * rate)])
    return rj.read_nevada(pd.DataFrame(rows, columns=["lot", "shipped", *months[1:]]))


def test_a_forecast_is_held_against_the_last_periods():
    steady, surging = (rj.fit(rj.Weibull, chart(surge)) for surge in (1, 2))
    assert steady.check()["passed"].all() and not steady.forecast(3, **WALD).attrs.get("cautions")
    with warnings.catch_warnings(action="ignore"):
        said, held = surging.forecast(3, **WALD).attrs["cautions"]["lately"], surging.backtest(4, **WALD).total
    assert f"expects {held['estimate']:,.0f} failures in that time, and there were {held['actual']:,.0f}" in said
    assert held["actual"] > 1.5 * held["estimate"] and not surging.check()["passed"]["last periods"]
