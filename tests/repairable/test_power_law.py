"""The power law against published figures, closed forms, SciPy and quadrature."""

import jax
import numpy as np
import pandas as pd
import pytest
from histories import AGES, MODEL, climb, late_fleet, one_system
from scipy import integrate, optimize, stats

import reliajax as rj
from models import power_law as paper
from reliajax.distributions.family import SHAPE_SPREAD

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")


def loglik(frame, scale, shape):
    ends, ages = frame[frame.event == 0], frame.time[frame.event == 1].to_numpy()
    expected = (ends.time.to_numpy() / scale) ** shape - (np.asarray(ends.get("entry", 0)) / scale) ** shape
    return np.log(shape / scale * (ages / scale) ** (shape - 1)).sum() - expected.sum()


def test_the_paper():
    table, steps = paper.estimates(), paper.newton_steps()
    np.testing.assert_allclose(table["ours"][:2], table["printed"][:2], rtol=1e-9)
    # The information is from the solver's last trial point, within 3e-7 standard errors of the top.
    np.testing.assert_allclose(table["ours"][2:5], table["printed"][2:5], rtol=3e-7)
    np.testing.assert_allclose(table["ours"][5:8], table["printed"][5:8], atol=5e-4)
    np.testing.assert_allclose(table["ours"][8:], table["printed"][8:], atol=5e-6)
    np.testing.assert_allclose(steps["ours"], steps["printed"], atol=5e-9, rtol=0)
    fit = rj.fit(MODEL, paper.TABLE_1)
    ours = [*fit.params.values(), *fit.information.to_numpy()[np.triu_indices(2)]]
    np.testing.assert_allclose(ours, table["printed"][:5], rtol=3e-7)
    np.testing.assert_allclose(fit.interval("scale", method="wald"), [1.01515, 7.86008], atol=5e-6)
    assert fit.loglik == pytest.approx(-18.874466, abs=1e-6)


def test_valve_seats(seats):
    np.testing.assert_allclose([*seats.params.values(), seats.loglik], [553.6430, 1.399579, -346.490299], rtol=4e-7)
    assert seats.trend(method="profile").verdict == "wearing out"
    said = " ".join(seats.verdict(method="profile"))
    assert "Wearing out" in said and "differ in rate" in said


def test_published_growth_tests(reference):
    halfbeak = rj.fit(MODEL, reference("halfbeak"))
    np.testing.assert_allclose(list(halfbeak.params.values()), [5.447256, 2.76031], rtol=2e-6)
    handbook = rj.fit(MODEL, rj.read(reference("growth_milhdbk189")))
    np.testing.assert_allclose(handbook.crow_amsaa(method="wald")["estimate"][:2], [0.454, 0.716], atol=5e-4)
    assert handbook.goodness_of_fit().statistic == pytest.approx(0.091, abs=5e-4)
    mtbf = handbook.mtbf(level=0.9, method="exact").iloc[0].to_numpy()
    assert mtbf[0] == pytest.approx(15.5, abs=0.05)
    np.testing.assert_allclose(mtbf[1:] / mtbf[0], [0.636147, 1.681786], atol=1e-6)
    stopped = rj.fit(MODEL, rj.read(reference("growth_failure_terminated")))
    np.testing.assert_allclose(stopped.crow_amsaa(method="wald")["estimate"][:2], [0.4239, 0.6142], atol=5e-5)
    assert stopped.trend().verdict == "improving"
    path = reference("growth_grouped_helicopter")
    for source in (path, pd.read_csv(path), rj.read(path), rj.read(path, kind="repairs")):
        assert rj.fit(MODEL, source).params["shape"] == pytest.approx(0.81361, abs=5e-6)


@pytest.mark.parametrize("seed", range(4))
def test_late_starts_against_scipy(seed):
    frame = late_fleet(seed)
    fit, (params, height) = rj.fit(MODEL, frame), climb(lambda *p: loglik(frame, *p), [30, 1.6])
    np.testing.assert_allclose([*fit.params.values(), fit.loglik], [*params, height], rtol=1e-6)


def test_counts_per_interval_against_scipy():
    lower, upper, count = np.array([[0, 10, 40, 5, 20], [10, 25, 60, 20, 45], [1, 0, 9, 3, 7]])
    fit = rj.fit(MODEL, rj.RecurrentData.from_intervals(lower, upper, count, system=list("aaabb")))
    params, height = climb(lambda a, b: stats.poisson.logpmf(count, (upper / a) ** b - (lower / a) ** b).sum(), [9, 1])
    np.testing.assert_allclose([*fit.params.values(), fit.loglik], [*params, height], rtol=1e-6)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_unit_order_and_counts_change_nothing(seats, unit):
    frame = seats.data.to_frame()
    frame = frame.groupby(["system", "time", "event"], as_index=False).sum().sample(frac=1, random_state=1)
    fit = rj.fit(MODEL, rj.RecurrentData(frame.system, frame.time * unit, frame.event, frame["count"]))

    def figures(fit, unit):
        tests = [fit.goodness_of_fit(), fit.test_common_shape(), fit.test_common_scale()]
        bounds = fit.mtbf(method="profile").iloc[0] / unit
        ahead = fit.forecast(100 * unit).iloc[0]
        return [fit.params["scale"] / unit, *bounds, *ahead, *(x for test in tests for x in test), *fit.data.mcf().se]

    np.testing.assert_allclose(figures(fit, unit), figures(seats, 1), rtol=1e-6)


def test_one_row_for_many_systems_that_never_failed():
    rows = rj.fit(MODEL, rj.RecurrentData(list("aaabcd"), [2, 5, 6, 7, 7, 7], [1, 1, 0, 0, 0, 0], [1] * 6))
    counted = rj.fit(MODEL, rj.RecurrentData(list("aaab"), [2, 5, 6, 7], [1, 1, 0, 0], [1, 1, 1, 3]))
    assert counted.params == pytest.approx(rows.params) and "4 systems" in repr(counted.data)
    pd.testing.assert_frame_equal(counted.data.mcf(), rows.data.mcf())
    pd.testing.assert_frame_equal(counted.forecast(3), rows.forecast(3))


@pytest.mark.parametrize("shape", [0.05, 60])
def test_extreme_shapes(shape):
    ages = 1e6 * np.random.default_rng(0).exponential(size=12).cumsum() ** (1 / shape)
    assert one_system(ages).params["shape"] == pytest.approx(12 / np.log(ages[-1] / ages).sum(), rel=1e-8)
    late = rj.fit(MODEL, rj.RecurrentData(None, ages[1:], 1, entry=ages[0]))
    (_, expected), _ = climb(lambda *p: loglik(late.data.to_frame(), *p), [1e6, shape])
    assert late.params["shape"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (lambda: rj.RecurrentData([1, 2], [10, 20], 0), "no repairs.*above 10.014"),
        (lambda: rj.RecurrentData(None, [10], 1), "shape grows"),
        (lambda: rj.RecurrentData(None, [11, 12, 100], [1, 1, 0], entry=10), "shape falls to 0"),
        (lambda: rj.RecurrentData.from_intervals([0], [5], [3]), "one interval"),
        (lambda: rj.RecurrentData.from_intervals([0, 5], [5, 9], [3, 0]), "first interval"),
        (lambda: rj.RecurrentData.from_intervals([0, 5], [5, 9], [0, 3]), "last interval"),
    ],
)
def test_no_maximum_is_explained(data, reason):
    with pytest.raises(rj.FitError, match=reason):
        rj.fit(MODEL, data())


@pytest.mark.filterwarnings("ignore:The data cannot vouch")
def test_a_fixed_shape():
    fit = one_system(np.array([10.0]), fixed={"shape": 1.0})
    assert fit.params["scale"] == pytest.approx(10) and fit.forecast(20)["estimate"].item() == pytest.approx(2)
    assert fit.forecast(20)["upper"].item() == stats.nbinom.ppf(0.975, 1, 1 / 3)
    with pytest.raises(ValueError, match="fixed"):
        fit.trend()


@pytest.mark.parametrize(("end", "inner"), [(None, 7), (400, 8)])
def test_exact_and_calibrated_bounds_on_the_shape(end, inner):
    fit = one_system(end=end)
    exact = fit.params["shape"] * stats.chi2.ppf([0.05, 0.95], 2 * inner) / 16
    np.testing.assert_allclose(fit.interval("shape", level=0.9), exact)
    assert fit.interval("shape").method == "exact"
    assert fit.unbiased_shape == pytest.approx(fit.params["shape"] * (inner - 1) / 8)
    # One seed's 2,048 replicates move a bound by about 2%. The uncalibrated lower bound is 10% to 30% too high.
    calibrated = [fit.interval("shape", level=0.9, method="calibrated", seed=seed) for seed in range(4)]
    np.testing.assert_allclose(np.mean(calibrated, axis=0), exact, rtol=0.03)


def test_exact_mtbf_at_a_failure_against_quadrature():
    fit = one_system()
    estimate, lower, upper = fit.mtbf().iloc[0]
    assert estimate == pytest.approx(390 / 8 / fit.params["shape"])
    for bound, tail in ((lower, 0.975), (upper, 0.025)):
        product = 64 * estimate / bound
        chance, _ = integrate.quad(lambda x, y=product: stats.gamma.pdf(x, 7) * stats.gamma.cdf(y / x, 8), 0, 100)
        assert chance == pytest.approx(tail, abs=1e-8)
    assert fit.mtbf(method="exact", side="lower", level=0.975).iloc[0].tolist() == pytest.approx(
        [estimate, lower, np.inf]
    )
    with pytest.raises(ValueError, match="end of the test"):
        fit.mtbf(100, method="exact")


@pytest.mark.filterwarnings("ignore:The data cannot vouch")
def test_profile_bounds_against_scipy(seats):
    frame, scale, shape = seats.data.to_frame(), *seats.params.values()
    mean = (500 / scale) ** shape
    best = optimize.minimize_scalar(lambda t: (3 + (t / scale) ** shape) / t, bounds=(1, 1e4), method="bounded")
    overhaul = seats.overhaul(overhaul_cost=600, repair_cost=200, method="profile")
    assert overhaul["estimate"].tolist() == pytest.approx([best.x, 200 * best.fun])
    for answer, estimate, scale_at in (
        (seats.expected_repairs(500, method="profile"), mean, lambda v, b: 500 / v ** (1 / b)),
        (seats.intensity(500, method="profile"), shape * mean / 500, lambda v, b: 500 / (500 * v / b) ** (1 / b)),
        (seats.mtbf(500, method="profile"), 500 / shape / mean, lambda v, b: 500 / (500 / v / b) ** (1 / b)),
        (seats.mtbf(500, cumulative=True, method="profile"), 500 / mean, lambda v, b: 500 / (500 / v) ** (1 / b)),
        (overhaul, best.x, lambda v, b: v * ((b - 1) / 3) ** (1 / b)),
    ):
        assert answer["estimate"].iloc[0] == pytest.approx(estimate)
        assert answer["lower"].iloc[0] < estimate < answer["upper"].iloc[0]
        for bound in answer.iloc[0, 1:]:
            drop = optimize.minimize_scalar(
                lambda b, v=bound, at=scale_at: seats.loglik - loglik(frame, at(v, b), b), bounds=(1.001, 3)
            )
            assert 2 * drop.fun == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)


def test_overhaul_without_proven_wear_out():
    costs = {"overhaul_cost": 4, "repair_cost": 1, "method": "profile"}
    assert one_system(end=400).overhaul(**costs).loc["age", "upper"] == np.inf
    estimate, lower, upper = one_system(end=700).overhaul(**costs).loc["age"]
    assert estimate == upper == np.inf and 0 < lower < np.inf
    with pytest.raises(ValueError, match="repair_cost is 0"):
        one_system().overhaul(overhaul_cost=4, repair_cost=0)


def test_a_constant_rate_costs_its_repairs():
    fit = one_system(end=400, fixed={"shape": 1.0})
    cost = fit.overhaul(overhaul_cost=4, repair_cost=3, method="profile").iloc[1]
    np.testing.assert_allclose(cost, 3 / np.array([50, *fit.interval("scale", method="profile")[::-1]]), rtol=1e-6)


def test_fit_many_with_repeated_names_and_a_bad_system():
    parts = {site: late_fleet(seed, 3) for seed, site in enumerate("abc")}
    parts["b"] = parts["b"].drop(index=3)
    parts["c"].loc[0, "time"] = 1e4
    frame = pd.concat(parts, names=["site", None]).reset_index(level=0).sample(frac=1, random_state=0)
    fleet = rj.fit_many(MODEL, frame, by="site")
    assert fleet["status"].tolist() == ["converged", "converged", "bad_data"]
    assert "system 0 has a repair at 10000" in fleet.loc["c", "reason"]
    for site, seed in (("a", 0), ("b", 1)):
        assert fleet.loc[site, "loglik"] == pytest.approx(rj.fit(MODEL, late_fleet(seed, 3)).loglik)
    assert (rj.fit_many(MODEL, frame, by=["site", "system"])["status"] == "bad_data").sum() == 1


def test_fit_many_by_system(seats):
    frame = seats.data.to_frame()
    for source in (seats.data, frame):
        fleet = rj.fit_many(MODEL, source, by="system")
        assert fleet.loc[328, "shape"] == pytest.approx(3 / np.log(667 / np.array([326, 653, 653])).sum())
        assert (fleet["status"] == "no_maximum").sum() == 17 and "no repairs" in fleet.loc[251, "reason"]
    # Grouping by the kind of repair would part a system from its end.
    frame["mode"] = np.where(frame.event == 1, "leak", "none")
    for source in (frame, rj.read(frame)):
        assert "several groups" in rj.fit_many(MODEL, source, by="mode").loc["leak", "reason"]


def test_mle_differentiates_through_the_ages(x64):
    slope = jax.jit(jax.grad(lambda ages: rj.mle(MODEL, rj.RecurrentData(None, ages, 1)).params["shape"]))(AGES)
    np.testing.assert_allclose(slope[:-1], 8 / np.log(390 / AGES).sum() ** 2 / AGES[:-1], rtol=1e-6)


def test_shrinkage_and_posterior(seats):
    assert rj.shrink(seats, {"shape": 1.0}).statistic == pytest.approx(seats.test_trend().statistic)
    frame, draws = seats.data.to_frame(), seats.posterior(draws=500, chains=2).samples
    scales, shapes = np.geomspace(300, 1000, 30), np.geomspace(0.6, 2.6, 30)
    weight = np.exp([[loglik(frame, scale, shape) - seats.loglik for shape in shapes] for scale in scales]).sum(axis=0)
    weight *= stats.norm.pdf(np.log(shapes), scale=SHAPE_SPREAD)
    assert draws["shape"].mean() == pytest.approx(np.average(shapes, weights=weight), abs=0.04)


def test_plots(seats):
    import matplotlib.pyplot as plt

    np.testing.assert_allclose(seats.plot().lines[0].get_ydata()[1:-1], seats.data.mcf()["estimate"])
    np.testing.assert_allclose(one_system().plot_duane().lines[0].get_ydata(), AGES / np.arange(1, 9))
    ax = rj.RecurrentData([r"$\oops$", r"$\oops$", "b"], [1, 2, 3], [1, 0, 0]).plot()
    ax.figure.canvas.draw()
    assert ax.lines[0].get_xydata().tolist() == [[1, 0]] and len(ax.get_yticklabels()) == 2
    plt.close("all")
