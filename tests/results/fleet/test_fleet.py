"""A fleet's answers, against each group's own fit, closed forms and simulation."""

import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
import numpyro.distributions as dist
import pandas as pd
import pytest
from numpyro import deterministic, sample
from scipy import stats

import reliajax as rj
from reliajax.inference.solver import chunks
from reliajax.results.fleet import local

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")


def staggered(sizes, seed=0, scale=100.0, shape=2.0, ends=(30, 150)):
    rng, part = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    scale, shape = (np.broadcast_to(each, len(sizes))[part] for each in (scale, shape))
    life, end = scale * rng.weibull(shape), rng.uniform(*ends, len(part))
    return pd.DataFrame({"part": part, "time": np.minimum(life, end), "failed": life < end})


def stopped(groups, units, failures, seed=0):
    life = np.sort(100 * np.random.default_rng(seed).weibull(2, (groups, units)))
    time, failed = np.minimum(life, life[:, [failures - 1]]), np.tile(np.arange(units) < failures, groups)
    return pd.DataFrame({"part": np.repeat(np.arange(groups), units), "time": time.ravel(), "failed": failed})


@pytest.fixture(scope="module")
def frame():
    odd = pd.DataFrame({"part": ["none", "none", "bad"], "time": [20, 30, -1], "failed": [False, False, True]})
    return pd.concat([staggered([9, 20, 60]).astype({"part": str}), odd], ignore_index=True)


@pytest.fixture(scope="module")
def parts(frame):
    return rj.fit(rj.Weibull, frame, by="part")


QUESTIONS = {
    "b_life": lambda result, **how: result.b_life([1, 10], **how),
    "reliability": lambda result, **how: result.reliability([0, 50], side="lower", **how),
    "mean_life": lambda result, **how: result.mean_life(level=0.8, **how),
    "estimate": lambda result, **how: result.estimate(lambda p: p["scale"] / p["shape"], **how),
}


@pytest.mark.parametrize("method", ["wald", "profile", "r*"])
@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.filterwarnings("ignore:.*(cannot vouch|lies beyond the data)")
def test_each_row_is_that_groups_own_answer(parts, question, method):
    answer = QUESTIONS[question](parts, method=method)
    own = QUESTIONS[question](parts["1"], method=method)
    np.testing.assert_allclose(answer.loc[["1"]], own, rtol=1e-4)
    assert (
        answer.index.unique("part").tolist() == ["0", "1", "2", "bad", "none"]
        and answer.columns.name == own.columns.name
    )
    assert answer.loc[["bad", "none"]].iloc[-1].isna().all()


def test_the_table_the_groups_and_their_reasons(parts, frame):
    pd.testing.assert_frame_equal(parts.table, rj.fit_many(rj.Weibull, frame, by="part"))
    assert parts["2"].params == pytest.approx(parts.params.loc["2"].to_dict()) and "1 no_maximum" in repr(parts)
    assert parts.summary().loc["0", "shape"].tolist() == parts.interval("shape").loc["0"].tolist()
    assert parts.b_life(10, method="calibrated").loc["0"].tolist() == pytest.approx(parts["0"].b_life(10).iloc[0])
    for name, error, words in (
        ("none", rj.FitError, "None of"),
        ("bad", rj.DataError, "-1"),
        ("z", KeyError, "no group"),
    ):
        with pytest.raises(error, match=words):
            parts[name]


@pytest.mark.filterwarnings("ignore:In . of 5 groups")
def test_the_unit_the_order_and_counts_change_nothing(frame):
    twice = pd.concat([frame, frame]).sample(frac=1, random_state=0)
    rows = rj.fit(rj.Weibull, twice.assign(time=1e6 * twice["time"]), by="part").b_life(10)
    np.testing.assert_allclose(rows / 1e6, rj.fit(rj.Weibull, frame.assign(count=2), by="part").b_life(10), rtol=1e-4)


def test_with_a_known_shape_no_failures_give_weibayes(frame):
    parts, own = rj.fit(rj.Weibull, frame, by="part", fixed={"shape": 2}), rj.LifeData([20, 30], [0, 0])
    scale = np.sqrt(1300 / -np.log(0.05))
    np.testing.assert_allclose(parts.interval("scale").loc["none"], [np.nan, scale, np.inf])
    np.testing.assert_allclose(parts.reliability(10).loc["none"], [np.nan, np.exp(-100 / scale**2), 1])
    assert parts.b_life(10, level=0.9).loc["none", "lower"] == pytest.approx(
        rj.weibayes(own, shape=2, level=0.9).b_life(10).iloc[0, 1]
    )


@pytest.mark.parametrize(
    "simulated",
    [lambda: stopped(3000, 12, 3), lambda: staggered([30] * 3000, ends=(10, 80))],
    ids=["stopped", "staggered"],
)
def test_default_bounds_hold_with_few_failures(simulated):
    frame = simulated()
    few = frame.groupby("part")["failed"].sum().between(3, 10)
    parts = rj.fit(rj.Weibull, frame[few[frame["part"]].to_numpy()], by="part")
    for answer, truth in ((parts.b_life(10), 100 * np.sqrt(-np.log(0.9))), (parts.interval("shape"), 2)):
        misses = [(answer["lower"] > truth).mean(), (answer["upper"] < truth).mean()]
        assert max(misses) < 0.04 and 0.93 < 1 - sum(misses) < 0.972


@pytest.mark.filterwarnings("ignore:In .* too far outside")
def test_the_screen_finds_wear_out_and_few_of_its_flags_are_false():
    wears = np.arange(3000) < 300
    parts = rj.fit(
        rj.Weibull, staggered([30] * 3000, shape=np.where(wears, 4.0, 1.0), scale=np.where(wears, 100, 400)), by="part"
    )
    screen = parts.screen()
    assert screen["flagged"][wears].mean() > 0.9 and (~wears[screen["flagged"]]).mean() < 0.07
    # A p-value of 5% and a one-sided 95% bound say the same.
    tested = screen["pvalue"].notna()
    for flags, bounds in (
        (screen["pvalue"] < 0.05, parts.interval("shape", side="lower")["lower"] > 1),
        (parts.screen(b_life=60)["pvalue"] < 0.05, parts.b_life(10, side="upper")["upper"] < 60),
    ):
        assert (flags != bounds)[tested].mean() < 0.002 and flags.sum() > 100
    np.testing.assert_allclose(
        parts.screen(reliability=0.9, time=60)["pvalue"], parts.screen(b_life=60)["pvalue"], atol=1e-4
    )
    assert [label.get_text() for label in parts.plot(worst=3).get_yticklabels()] == [
        str(name) for name in parts.b_life(10)["upper"].nsmallest(3).index
    ]
    plt.close("all")


def test_forecasts_are_each_groups_own_and_add_up(parts):
    options = {"period": 5, "warranty": 140, "future": [10, 3]}
    forecast = parts.forecast(4, **options)
    for name in "012":
        own = parts[name].forecast(4, method="plug-in", **options)
        np.testing.assert_allclose(forecast.loc[name, "estimate"], own["estimate"], rtol=1e-8)
    bayes = parts["2"].posterior().forecast(4, **options)
    np.testing.assert_allclose(*(each.filter(regex="er$") for each in (forecast.loc["2"], bayes)), atol=1)
    last = forecast.xs(4, level="period")
    assert forecast.total["estimate"] == pytest.approx(last["cumulative"].sum()) and last.loc["none"].isna().all()
    assert forecast.total["lower"] < forecast.total["estimate"] < forecast.total["upper"]
    risks = parts.failure_chance(10, method="plug-in")
    np.testing.assert_allclose(risks.loc["0", "estimate"], parts["0"].failure_chance(10, method="plug-in")["estimate"])


@pytest.mark.filterwarnings("ignore:In .* too far outside")
def test_the_total_allows_for_the_bias_of_many_small_fits():
    frame = staggered([20] * 600, ends=(10, 70))
    ages = frame["time"][~frame["failed"]]
    expected = -np.expm1((ages / 100) ** 2 - ((ages + 40) / 100) ** 2).sum()
    forecast = rj.fit(rj.Weibull, frame, by="part").forecast(1, period=40)
    estimate, lower, upper = forecast.total
    assert forecast["lower"].sum() < lower < min(expected, estimate) < max(expected, estimate) < upper
    assert upper < forecast["upper"].sum()


@pytest.mark.filterwarnings("ignore:.*The model misses the data")
def test_repairs_defectives_and_formulas_have_fleets_too():
    rng = np.random.default_rng(0)
    ages = 100 * np.cumsum(rng.exponential(size=(3, 8)), axis=1) ** 0.5
    log = pd.DataFrame({"system": np.repeat(list("abc"), 8), "time": ages.ravel(), "event": 1})
    systems = rj.fit(rj.PowerLaw(), rj.read(log, kind="repairs"), by="system")
    exact = systems["b"].interval("shape", method="exact")
    assert systems.interval("shape").loc["b"].tolist()[1:] == pytest.approx(exact, rel=0.015)
    assert systems.mtbf(200).loc["b"].tolist() == pytest.approx(systems["b"].mtbf(200, method="r*").iloc[0], rel=1e-4)
    forecast, own = systems.forecast([50, 20]), systems["b"].forecast([50, 20])
    np.testing.assert_allclose(forecast.loc["b"], own, rtol=0.15, atol=1)
    assert forecast.total["estimate"] == pytest.approx(forecast.xs(50, level="horizon")["estimate"].sum())
    assert (systems.screen(mtbf=1e4)["flagged"] & ~systems.screen(mtbf=1)["flagged"]).all()

    lots = staggered([40, 50]).assign(volts=np.tile([1.0, 2.0], 45))
    for model, ask in (
        (rj.Trunsored(rj.Exponential), lambda result: result.defectives(method="profile")),
        (rj.Trunsored(rj.Exponential), lambda result: result.mean_life(method="profile")),
        (rj.Life(rj.Weibull, formula="volts"), lambda result: result.b_life(10, at={"volts": [1, 3]}, method="r*")),
    ):
        fleet = rj.fit(model, lots, by="part")
        np.testing.assert_allclose(ask(fleet).loc[[1]], ask(fleet[1]), rtol=1e-4)


def test_a_users_own_models():
    def lives(data):
        rj.observe("life", rj.Weibull(sample("scale", dist.LogNormal(4, 2)), sample("shape", dist.LogNormal())), data)

    def normal(y):
        mean = sample("mean", dist.Normal(0, 10))
        deterministic("twice", 2 * mean)
        sample("y", dist.Normal(mean, 1), obs=y)

    frame = staggered([9, 12, 14])
    np.testing.assert_allclose(*(rj.fit(each, frame, by="part").b_life(10) for each in (lives, rj.Weibull)), rtol=1e-4)
    fleet = rj.fit(
        lambda data: normal(data["y"]), {"y": np.array([1.0, 2, 6, 0, 4]), "g": np.array([0, 0, 0, 1, 1])}, by="g"
    )
    margin = stats.norm.ppf(0.975) / np.sqrt([[3], [2]]) * [0, -1, 1]
    np.testing.assert_allclose(fleet.estimate("twice"), 2 * (margin + [[3], [2]]), atol=1e-3)


def test_groups_that_fail_cost_no_more_calls_for_being_many(monkeypatch):
    def model(data):
        rate = sample("rate", dist.LogNormal(0, 2))
        sample("leaks", dist.Poisson(rate * jnp.ones(len(data["leaks"]))), obs=data["leaks"])

    from reliajax.inference.compiled.kernel import Kernel

    calls, call = [], Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda *args: calls.append(1) or call(*args))

    def counted(failing):
        calls.clear()
        leaks = np.repeat(np.arange(80) >= failing, 3) * 2
        table = rj.fit(model, {"leaks": leaks, "pipe": np.arange(240) // 3}, by="pipe").table
        assert (table["status"] == "no_maximum").sum() == failing and "rate falls towards 0" in table["reason"][0]
        return len(calls)

    assert counted(74) <= counted(2) + 12 < 60


def test_no_more_than_two_chunks_are_on_their_way_to_an_accelerator(monkeypatch, x64):
    class Gpu:
        platform = "gpu"

        def memory_stats(self):
            return {"bytes_limit": 2**31}

    sets, flying, most = (
        chunks.Sets(10**6, 64, lambda index: flying.append(len(index)) or most.append(sum(flying))),
        [],
        [],
    )
    monkeypatch.setattr(chunks, "devices", lambda: (Gpu(),))
    monkeypatch.setattr(chunks, "_pool", lambda _: (chunks.ThreadPoolExecutor(16), 16))

    class Device:
        def prepare(self, *arguments, calls):
            return chunks.Readiness.COMPILED

        def bytes_needed(self, inputs, rows, real, common):
            if (needed := len(rows) * 64 * 512) > 2**29:
                flying.pop(), most.pop()
            return needed

        def __call__(self, inputs, rows, real, common):
            np.sort(np.random.default_rng(0).random(200_000))  # long enough for others to pile up
            return (bool(flying.pop()) * rows[:, None],)

    monkeypatch.setattr(chunks.OverSets, "_call", lambda *_: Device())
    assert (chunks.OverSets(np.sum, None, sets)(np.arange(10**6), np.arange(10**6))[:, 0] == np.arange(10**6)).all()
    assert len(most) > 32 and max(most) * 64 * 512 <= 2**30


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:In . of 5 groups")
def test_a_dask_frame_gives_what_pandas_gives(frame, parts):
    import dask.dataframe as dd

    spread = rj.fit(rj.Weibull, dd.from_pandas(frame, npartitions=3), by="part")
    for ask in (lambda fleet: fleet.table, lambda fleet: fleet.b_life([1, 10]), lambda fleet: fleet.screen()):
        pd.testing.assert_frame_equal(ask(spread), ask(parts), rtol=1e-4)
    assert spread.forecast(2).total["estimate"] == pytest.approx(parts.forecast(2).total["estimate"])
    assert spread["2"].params == pytest.approx(parts["2"].params)
    posts = [rj.posterior(rj.Weibull, each, by="part") for each in (frame, dd.from_pandas(frame, npartitions=2))]
    pd.testing.assert_frame_equal(*(each.b_life(10).loc[["1", "2", "bad"]] for each in posts), rtol=0.05)


def test_groups_with_no_failure_get_their_own_reasons_without_a_climb(monkeypatch):
    table = staggered([4, 7, 4, 30, 9, 7]).assign(count=lambda rows: 1 + rows.index % 3).sample(frac=1, random_state=0)
    table["failed"] &= table["part"] == 3
    climbed, fit_sets = [], local.fit_sets
    monkeypatch.setattr(local, "fit_sets", lambda *args: climbed.append(args[1].total) or fit_sets(*args))
    fleet = rj.fit(rj.Weibull, table, by="part")
    assert climbed == [1] and fleet.table.loc[3, "status"] == "converged"
    for name, rows in table[table["part"] != 3].groupby("part"):
        assert fleet.table.loc[name, "status"] == "no_maximum"
        assert f"None of the {rows['count'].sum()} units has failed" in fleet.table.loc[name, "reason"]
