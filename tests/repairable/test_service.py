import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliajax as rj

LOG = pd.DataFrame(
    [("a", 2, 1, 10, "leak"), ("a", 5, 1, 30, "wear"), ("a", 9, 0, None, None), ("b", 3, 1, 20, "leak"),
     ("b", 4, 0, None, None), ("c", 6, 1, 8, "leak"), ("c", 9, 0, None, None)],
    columns=["system", "time", "event", "dollars", "mode"],
)  # fmt: skip


@pytest.fixture(scope="module")
def seats():
    return rj.fit(rj.PowerLaw(), rj.example("valve_seats"))


def test_availability(seats):
    known, mtbf = seats.availability(700, repair_time=5, method="profile"), seats.mtbf(700, method="profile")
    assert known.iloc[0, 0] == pytest.approx(0.986308, 1e-6)
    assert known.iloc[0].tolist() == pytest.approx((mtbf / (mtbf + 5)).iloc[0].tolist())
    fitted = seats.availability(
        700, repair_time=rj.fit(rj.Exponential, rj.LifeData([3, 4, 7, 5, 9, 2])), method="profile"
    )
    assert fitted.iloc[0, 0] == pytest.approx(known.iloc[0, 0])
    assert fitted.iloc[0, 1] < known.iloc[0, 1] < known.iloc[0, 2] < fitted.iloc[0, 2]
    one_sided = seats.availability(700, repair_time=5, method="profile", side="lower", level=0.975)
    assert one_sided.iloc[0, 1:].tolist() == pytest.approx([known.iloc[0, 1], 1])
    with pytest.raises(ValueError, match="repair_time is -1"):
        seats.availability(repair_time=-1)


def test_spares_for_a_fleet(seats):
    scale, shape = seats.params.values()
    mean = 30 * ((500 / scale) ** shape - (200 / scale) ** shape)
    spares = seats.spares(300, units=30, age=200, method="plug-in")
    assert [spares["estimate"].item(), spares.stock.item()] == pytest.approx([mean, stats.poisson.ppf(0.95, mean)])
    assert seats.spares(100).stock.item() == seats.forecast(100, side="upper")["upper"].item()


def test_costs_and_modes_by_hand():
    data = rj.read(LOG)
    assert data.mcf(cost="dollars")["estimate"].tolist() == pytest.approx(np.cumsum([10 / 3, 20 / 3, 30 / 2, 8 / 2]))
    modes = data.mcf(by="mode", cost="dollars", variance="robust")
    assert modes["estimate"].groupby("mode").last().to_dict() == pytest.approx({"leak": 14, "wear": 15})
    last = modes.difference("leak", "wear").iloc[-1]
    each = np.array([[10, 0, 0], [0, 20, 0], [-30, np.nan, 0], [0, np.nan, 8]])
    residuals = np.nansum((each - np.nanmean(each, 1, keepdims=True)) / [[3], [3], [2], [2]], axis=0)
    assert last[["estimate", "se"]].tolist() == pytest.approx([-1, np.sqrt(residuals @ residuals)])
    with pytest.raises(rj.DataError, match="Row 1.*dollars is"):
        rj.read(LOG.assign(dollars=LOG["dollars"].shift())).mcf(cost="dollars")


def test_published_costs_and_groups(reference):
    costs = rj.read(reference("machine_h")).mcf(cost="cost")
    found = [costs.loc[:age].iloc[-1][name] for name in ("estimate", "se") for age in (5000, 9125)]
    assert found == pytest.approx([71.8038, 135.372, 2.97233, 4.16533], 1e-5)
    gap = rj.read(reference("cgd")).mcf(by="treated").difference().loc[:300].iloc[-1]
    assert gap[["estimate", "se"]].tolist() == pytest.approx([0.613491, 0.183357], 1e-5)


def test_phases():
    ages = np.r_[100 * np.linspace(0.05, 0.95, 12) ** 2, 100 + 200 * np.linspace(0.05, 0.95, 9) ** 1.1]
    fit = rj.fit(rj.PowerLaw(), rj.RecurrentData(None, np.r_[ages, 300], [1] * 21 + [0]))
    apart, later = fit.phases([100], restart=True), ages[12:] - 100
    assert apart.table["shape"].tolist() == pytest.approx(
        [12 / np.log(100 / ages[:12]).sum(), 9 / np.log(200 / later).sum()]
    )
    assert apart.table.loc[2, "mtbf"] == pytest.approx(200 / 9 / apart[2].params["shape"])
    phases = fit.phases([100, 300], method="wald")
    late = rj.fit(rj.PowerLaw(), rj.RecurrentData(None, np.r_[ages[12:], 300], [1] * 9 + [0], entry=100))
    assert phases[2].params == pytest.approx(late.params)
    assert phases.test_one_law().statistic == pytest.approx(2 * (phases[1].loglik + late.loglik - fit.loglik))
    assert "Phase 2 has no fit" in repr(fit.phases([295], method="wald"))
    with pytest.raises(ValueError, match="between 0 and 300"):
        fit.phases([400])
