import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import reliajax as rj
from reliajax.cli import main

DRIVES = pd.DataFrame({"model": ["a", "b", "c"], "drive_days": [1e5, 2e6, 3e4], "failures": [3, 40, 0]})


def test_the_fans_rate_and_hazard():
    fans = rj.example("generator_fans")
    assert rj.failure_rate(fans, per=1e6).iloc[0].tolist() == pytest.approx(
        [34.8392, 18.0019, 60.8570, 12, 344440], 1e-5
    )
    hazard = rj.fit(rj.Weibull, fans).hazard(8000, method="profile")
    assert (1e6 * hazard.iloc[0]).tolist() == pytest.approx([37.5456, 14.8293, 83.9679], 1e-5)


def test_a_bare_table_is_recognised_and_has_exact_bounds():
    data = rj.read(DRIVES)
    assert isinstance(data, rj.ExposureData) and rj.read(data.to_frame()).exposure.tolist() == [1e5, 2e6, 3e4]
    rates = rj.failure_rate(DRIVES, by="model", per=365)
    assert rates.loc["b", "lower"] == pytest.approx(365 * stats.chi2.ppf(0.025, 80) / 4e6)
    assert rates.loc["c", ["estimate", "lower", "upper"]].tolist() == pytest.approx([0, 0, -365 * np.log(0.025) / 3e4])
    assert rj.failure_rate(rj.ExposureData(0, 500), side="upper")["upper"].item() == pytest.approx(2.99573 / 500, 1e-5)
    with pytest.raises(rj.DataError, match="failures and exposures"):
        rj.fit(rj.Weibull, DRIVES)


def test_exposure_starts_at_entry_and_serves_every_mode():
    lives = {
        "hours": [10, 20, 30, 40],
        "failed": [1, 1, 0, 0],
        "entry": [0, 5, 0, 15],
        "mode": ["leak", "wear", "", ""],
    }
    assert rj.failure_rate(lives)[["failures", "exposure"]].iloc[0].tolist() == [2, 80]
    assert rj.failure_rate(lives, by="mode")["estimate"].to_dict() == {"leak": 1 / 80, "wear": 1 / 80}
    repairs = rj.RecurrentData(["a", "a", "a", "b"], [3, 7, 10, 30], [1, 1, 0, 0], entry={"b": 10})
    assert rj.failure_rate(repairs, by="system")[["failures", "exposure"]].to_numpy().tolist() == [[2, 10], [0, 20]]
    assert rj.fit(rj.ConstantRate(), repairs).params == pytest.approx({"rate": 2 / 30})


@pytest.mark.parametrize(
    ("failures", "exposure", "message"),
    [([1.5], [2], "Row 1.*failures is 1.5"), ([1, 2], [3, -1], "Row 2.*exposure is -1"), ([2], [0], "exposure is 0")],
)
def test_bad_rows_are_named(failures, exposure, message):
    with pytest.raises(rj.DataError, match=message):
        rj.ExposureData(failures, exposure)


def test_pumps_scatter_too_much_and_the_cure_works(reference):
    with pytest.warns(rj.ReliabilityWarning, match="89.2 on 8 degrees"):
        fit = rj.fit(rj.ConstantRate("continuous"), reference("pumps"))
    found = [*fit.params.values(), *fit.se.values(), fit.loglik]
    assert found == pytest.approx([-0.107508, -1.88196, 0.176777, 0.233465, -52.433882], 1e-5)
    assert not fit.check().loc["scatter", "passed"]
    pooled, (nodes, weights) = rj.fit(rj.ConstantRate("(1 | pump)"), reference("pumps")), special.roots_hermitenorm(150)
    pumps = pd.read_csv(reference("pumps"))

    def lack(values):
        means = np.exp(values[0] + values[1] * nodes) * pumps[["kilohours"]].to_numpy()
        return -np.log(stats.poisson.pmf(pumps[["failures"]].to_numpy(), means) @ weights / weights.sum()).sum()

    best = optimize.minimize(lack, [-1, 1])
    assert list(pooled.params.values()) == pytest.approx(best.x, abs=0.005)
    assert pooled.rate(method="wald").iloc[0, 0] == pytest.approx(np.exp(best.x[0] + best.x[1] ** 2 / 2), 0.02)


def test_poisson_counts_seldom_warn():
    from reliajax.rates.scatter import overdispersion

    rng, alarms = np.random.default_rng(0), 0
    for rows, mean in [(5, 3), (30, 0.2), (200, 0.05), (30, 50)] * 100:
        exposure = rng.lognormal(0, 1, rows)
        events = rng.poisson(mean * exposure)
        alarms += bool(overdispersion(events, exposure * events.sum() / exposure.sum(), np.ones(rows), 1))
    assert alarms <= 8


def test_on_the_command_line(tmp_path, capsys):
    DRIVES.to_csv(path := tmp_path / "drives.csv", index=False)
    assert main(["rates", str(path), "--by", "model", "--per", "365", "--csv", str(tmp_path / "out.csv")]) == 0
    assert "Failures per 365 days" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "out.csv")["estimate"].tolist() == pytest.approx([3 * 365e-5, 40 * 365 / 2e6, 0])
