"""Answers about repairs and degradation that check themselves, on simulated data."""

import numpy as np
import pytest

import reliajax as rj

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
WALD = {"method": "wald"}


def histories(ages):
    system = np.random.default_rng(0).integers(4, size=len(ages))
    return rj.RecurrentData(np.r_[system, 0:4], np.r_[ages, [100.0] * 4], np.r_[ages > 0, [False] * 4])


def test_a_rate_that_is_no_power_of_age():
    rng = np.random.default_rng(1)
    data = histories(np.log1p(rng.random(400) * np.expm1(5)) * 20)  # the rate is in proportion to exp(t / 20)
    fit, truth = rj.fit(rj.PowerLaw(), data), 20 * np.expm1(5) / 100 / np.exp(0.5)
    with pytest.warns(rj.ReliabilityWarning, match=r"misses the data: .* repairs, .* Try rj.LogLinear\(\)"):
        assert fit.mtbf(10, **WALD)["lower"].item() > 2 * truth
    with pytest.warns(rj.ReliabilityWarning, match="misses the data"):
        fit.forecast(10, **WALD)
    assert fit.trend(**WALD).verdict == "wearing out" and "Do not rely on that" in fit.trend(**WALD).sentence
    assert fit.verdict(**WALD)[0].startswith("The model misses")
    _, lower, upper = rj.fit(rj.LogLinear(), data).mtbf(10, **WALD).iloc[0]
    assert lower < truth < upper


def test_the_datas_own_figure_is_their_mean_count_of_repairs():
    ages = np.log1p(np.random.default_rng(1).random(400) * np.expm1(5)) * 20
    with pytest.warns(rj.ReliabilityWarning, match="the data show") as caught:
        rj.fit(rj.PowerLaw(), histories(ages)).expected_repairs(30, **WALD)
    shown = float(str(caught[0].message).split("the data show ")[1].split(". ")[0])
    assert shown == pytest.approx(np.sum(ages <= 30) / 4, abs=0.25)  # it is read between two repairs


def test_a_sound_power_law_is_quiet_until_it_is_asked_far_beyond():
    fit = rj.fit(rj.PowerLaw(), histories(100 * np.random.default_rng(2).random(60) ** (1 / 1.5)))
    fit.mtbf(**WALD), fit.expected_repairs([0, 1, 50], **WALD), fit.forecast(20, **WALD)
    assert fit.check()["passed"].all() and {"fit to the ages", "one rate"} <= set(fit.check().index)
    for ask in (lambda: fit.mtbf(1000, **WALD), lambda: fit.forecast(1000, **WALD)):
        with pytest.warns(rj.ReliabilityWarning, match="the data run out at about 100"):
            ask()


def test_a_few_repairs_at_the_very_start_do_not_spoil_the_rate_at_the_end():
    fit = rj.fit(rj.PowerLaw(), histories(np.r_[1e-3, 2e-3, 3e-3, 100 * np.random.default_rng(2).random(4000) ** 0.7]))
    answer = fit.mtbf(**WALD)
    assert not fit.check()["passed"]["fit to the ages"] and "misses the data elsewhere" in repr(answer)
    assert answer["estimate"].item() == pytest.approx(0.7 * 400 / 4000, rel=0.05)


def readings(power):
    rng, unit, time = np.random.default_rng(3), np.repeat(range(16), 8), np.tile(np.arange(1.0, 9), 16)
    value = (1 + 0.1 * rng.normal(size=16))[unit] * 8 * (time / 8) ** power + 0.1 * rng.normal(size=128)
    return rj.DegradationData(unit, time, value)


@pytest.mark.slow
def test_a_path_that_bends():
    fit = rj.fit(rj.Degradation("linear", threshold=14, varying="slope"), readings(2))
    with pytest.warns(rj.ReliabilityWarning, match=r"bend away from it.*rj.Degradation\('power'\)"):
        assert fit.b_life(50, **WALD)["lower"].item() > 1.2 * 8 * np.sqrt(14 / 8)
    with pytest.warns(rj.ReliabilityWarning, match="bend away"):
        assert set(fit.groups.remaining_life().cautions) == {"misfit"}
    cured = rj.fit(rj.Degradation("power", threshold=14), readings(2)).b_life(50, **WALD)
    assert cured["lower"].item() < 8 * np.sqrt(14 / 8) < cured["upper"].item()


def test_a_straight_path_is_quiet_until_its_threshold_is_far_off():
    near, far = (rj.fit(rj.Wiener(threshold=each, formula="(1 | unit)"), readings(1)) for each in (10, 100))
    assert near.check()["passed"].all() and "rests on the model's form" in " ".join(
        repr(near.b_life(50, **WALD)).split()
    )
    with pytest.warns(rj.ReliabilityWarning, match="the data run out at about 8"):
        far.b_life(50, **WALD)
