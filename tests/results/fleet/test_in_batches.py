"""Questions that a fleet answers for all its groups at once, against each group's own result and against SciPy."""

import jax
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliajax as rj
from benchmarks import traffic
from benchmarks.fleets import simulated_fleet
from reliajax.inference.compiled import Kernel, compiled
from reliajax.inference.solver import chunks
from reliajax.results.fleet import together
from reliajax.results.fleet.quantiles import POISSON, mixture_quantiles
from reliajax.results.pooling.by_score import by_score

pytestmark = pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")


@pytest.fixture(scope="module")
def lots():
    """Simulated: 12 parts in 6 lots of 8, some of which are shipped within the last 40 hours. One has no failure."""
    rng = np.random.default_rng(0)
    part, age = np.repeat(np.arange(12), 48), np.tile(np.repeat([15.0, 35, 60, 100, 140, 180], 8), 12)
    life = np.where(part == 5, np.inf, 150 * rng.weibull(1.6, len(part)))
    frame = pd.DataFrame({"part": part, "time": np.minimum(life, age), "failed": life < age, "lot_age": age})
    return rj.fit(rj.Weibull, frame.sample(frac=1, random_state=0), by="part")


@pytest.mark.parametrize("units", [1, 7, 40, 300, 1e6, POISSON])
def test_quantiles_of_a_mixture_of_counts_against_scipy(units, x64):
    rng, tails = np.random.default_rng(1), np.array([0.025, 0.5, 0.975])
    means = np.geomspace(0.01, min(units, 5000), 9)[:, None] * rng.lognormal(0, 0.4, (9, 50))
    means, weight = np.minimum(means, units), rng.dirichlet(np.ones(50))
    found = np.asarray(compiled(mixture_quantiles)(means, weight, np.float64(units), tails))
    law = stats.poisson(means) if units == POISSON else stats.binom(int(units), means / units)
    for tail, counts in zip(tails, found[..., None], strict=True):
        slack = np.where(counts[:, 0] < 64, 1e-6, 1e-3)
        assert (law.cdf(counts) @ weight > tail - slack).all() and (law.cdf(counts - 1) @ weight < tail + slack).all()


def test_a_smooth_quantity_is_read_off_a_few_scores_and_a_rough_one_is_not():
    scores, asked = np.random.default_rng(0).normal(size=(30, 200, 1)), []

    def psi_at(draws, scores):
        asked.append(scores.size)
        own, draws = draws[:, None] + scores[..., 0] / 2, draws[:, None]
        return np.select([draws == 3, draws == 4, (draws == 5) & (own > 5)], [abs(own - 3), np.inf, np.inf], own)

    found, work = by_score(psi_at, scores), sum(asked)
    np.testing.assert_allclose(found, psi_at(np.arange(30), scores).T, rtol=1e-12, atol=1e-12)
    assert work == 30 * 7 + 2 * 200


def test_each_units_risk_is_that_of_its_own_fit(lots):
    risks = lots.failure_chance(30, warranty=150)
    for part in (0, 11):
        own = lots[part].failure_chance(30, warranty=150)
        pd.testing.assert_index_equal(risks.loc[part].index, own.index)
        np.testing.assert_allclose(risks.loc[part, own.columns[:-3]], own.iloc[:, :-3], rtol=1e-8, atol=1e-14)
        np.testing.assert_allclose(risks.loc[part, ["lower", "upper"]], own[["lower", "upper"]], rtol=0.12)
    assert risks.loc[5, "estimate"].isna().all() and list(risks.attrs["reasons"]) == [5]
    table = lots.data.to_frame()
    spoilt = rj.fit(rj.Weibull, table.assign(time=table["time"].mask(table["part"] == 2, -1.0)), by="part")
    assert spoilt.failure_chance(30).loc[2].isna().all(axis=None)


@pytest.mark.slow
def test_back_tests_and_forecasts_are_those_of_each_fit(lots):
    for ask in (lambda each: each.backtest(4, period=10), lambda each: each.forecast(4, 110, period=10)):
        whole = ask(lots)
        for part in (0, 3, 11):
            own, bounds = ask(lots[part]), ["lower", "upper", "cumulative_lower", "cumulative_upper"]
            exact = own.columns.difference([*bounds, "inside"])
            np.testing.assert_allclose(whole.loc[part, exact], own[exact], rtol=1e-7)
            np.testing.assert_allclose(whole.loc[part, bounds], own[bounds], atol=1)
        assert whole.loc[5, "estimate"].isna().all()
        assert whole.total["lower"] < whole.total["estimate"] < whole.total["upper"]


@pytest.mark.slow
def test_readings_in_groups_get_their_own_bounds_from_one_batch(monkeypatch):
    rng, unit, time = np.random.default_rng(0), np.repeat(np.arange(54), 5), np.tile(np.arange(1.0, 6), 54)
    wear = rng.normal(1, 0.3, (54, 5)).cumsum(axis=1).ravel()
    frame = pd.DataFrame({"lot": unit // 6, "unit": unit, "time": time, "value": wear})
    fleet = rj.fit(rj.Wiener(threshold=6), frame, by="lot")
    batches, answers = [], together._answers
    monkeypatch.setattr(together, "_answers", lambda *args: batches.append(len(args[0])) or answers(*args))
    lives = fleet.b_life(10, method="profile")
    assert batches == [9]
    for lot in (0, 8):
        np.testing.assert_allclose(lives.loc[lot], fleet[lot].b_life(10, method="profile").iloc[0], rtol=1e-8)


@pytest.mark.slow
def test_an_accelerator_gets_few_calls_and_each_row_once():
    frame, answers = simulated_fleet()[0], {}
    asked = traffic.questions(frame)
    for name in ("fit", "B10 bounds", "screen"):
        with traffic.as_on_a_gpu() as seen:
            answers[name] = asked[name]()
        assert 0 < seen.calls <= 100 and seen.rows <= 4 * seen.real_rows, name
        assert seen.uploaded_rows <= (1.01 if name == "fit" else 0.01) * len(frame), name
    few = frame[frame["part"].between(1, 60)]
    on_host = rj.fit(rj.Weibull, few, by="part").b_life(10)
    assert (few.groupby("part")["failed"].sum() == 1).sum() > 5
    np.testing.assert_allclose(answers["B10 bounds"].loc[on_host.index], on_host, rtol=1e-7)


@pytest.mark.slow
def test_so_does_a_forecast(monkeypatch):
    # One width stands for the benchmark's three, as each takes long to compile.
    frame = simulated_fleet(800)[0]
    frame = frame[frame.groupby("part")["time"].transform("size").between(17, 64)]
    fleet, needs, measure = rj.fit(rj.Weibull, frame, by="part"), [], Kernel.bytes_needed
    monkeypatch.setattr(Kernel, "bytes_needed", lambda *args: needs.append(measure(*args)) or needs[-1])
    with traffic.as_on_a_gpu() as seen:
        fleet.forecast(12, period=10)
    assert 0 < seen.calls <= 33 and seen.rows <= 4 * seen.real_rows and seen.uploaded_rows <= 2.01 * len(frame)
    assert 0 < max(needs) <= 2**33


def test_a_chunk_shrinks_until_the_compiler_says_that_two_fit(monkeypatch, x64):
    class Gpu:
        platform = "gpu"

        def memory_stats(self):
            return {"bytes_limit": 2**24}

    def take(index):
        sizes.append(len(index))
        return chunks.Inputs(np.repeat(index[:, None] + 0.0, 64, axis=1), {})

    sizes = []
    monkeypatch.setattr(chunks, "devices", lambda: (Gpu(),))
    found = chunks.OverSets(_hungry, None, chunks.Sets(3000, 64, take))(np.arange(3000), np.zeros(3000))
    np.testing.assert_allclose(found[:, 0], np.arange(3000.0) * 64 * 64)
    assert sizes[0] >= 3000 and sizes[-1] >= 16 and 2 * sizes[-1] * 64 * 64 * 8 <= 2**23


def _hungry(problem, inputs, row):
    return jax.numpy.sort((inputs.data * np.arange(1.0, 65)[:, None] ** 0).ravel()).sum(keepdims=True)
