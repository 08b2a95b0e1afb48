"""Nested and crossed effects, and random slopes."""

import pickle

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
import pytest
from scipy import optimize, special, stats

import reliajax as rj
from reliajax.formulas.formula import parse
from reliajax.inference.likelihood import multilevel

NODES, WEIGHTS = special.roots_hermitenorm(60)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
NESTED = rj.Life(rj.Weibull, formula="(1 | lot/wafer)")


@pytest.fixture(scope="module")
def wafers():
    rng = np.random.default_rng(4)
    lot, wafer = np.repeat(np.arange(8), 12), np.tile(np.repeat(np.arange(3), 4), 8)
    life = 900 * np.exp(0.6 * rng.normal(size=8)[lot] + 0.4 * rng.normal(size=(8, 3))[lot, wafer]) * rng.weibull(2, 96)
    return pd.DataFrame({"lot": lot, "wafer": wafer, "hours": np.minimum(life, 800), "failed": life < 800})


@pytest.fixture(scope="module")
def nested(wafers):
    return rj.fit(NESTED, wafers)


def lot_weights(frame, intercept, shape, of_lot, of_wafer):
    """By lot and node, the likelihood of the lot's data times the node's weight."""
    log_scale = intercept + of_lot * NODES[:, None] + of_wafer * NODES
    hours, failed = (frame[name].to_numpy().reshape(8, 3, 4, 1, 1) for name in ("hours", "failed"))
    log_hazard = shape * (np.log(hours) - log_scale)
    terms = failed * (np.log(shape / hours) + log_hazard) - np.exp(log_hazard)
    return (np.exp(terms.sum(axis=2)) @ WEIGHTS).prod(axis=1) * WEIGHTS


def b10(intercept, shape, spread):
    def gap(age):
        return WEIGHTS @ np.exp(-((age / np.exp(intercept + spread * NODES)) ** shape)) - 0.9

    return optimize.brentq(gap, 1e-3, 1e6)


def test_nested_effects_against_quadrature(wafers, nested):
    def lack(values):
        return -np.log(lot_weights(wafers, *values).sum(axis=1)).sum()

    best = optimize.minimize(lack, [7, 2, 0.5, 0.5], method="Nelder-Mead", options={"xatol": 1e-4, "fatol": 1e-6})
    assert list(nested.params) == ["Intercept", "shape", "sd(lot)", "sd(lot:wafer)"]
    assert list(nested.params.values()) == pytest.approx(best.x, abs=0.003)
    assert nested.loglik == pytest.approx(-best.fun, abs=0.005)
    intercept, shape, *spreads = nested.params.values()
    assert nested.b_life(10, method="wald").iloc[0, 0] == pytest.approx(b10(intercept, shape, np.hypot(*spreads)), 1e-6)


@pytest.mark.slow
def test_known_groups_with_known_parameters(wafers):
    values = [6.8, 2.0, 0.6, 0.4]
    fit = rj.fit(
        NESTED, wafers, fixed=dict(zip(["Intercept", "shape", "sd(lot)", "sd(lot:wafer)"], values, strict=True))
    )
    weights = lot_weights(wafers, *values)
    weights /= weights.sum(axis=1, keepdims=True)
    mean = weights @ NODES
    drawn = fit.groups.interval("score(lot)", level=stats.norm.cdf(1) - stats.norm.cdf(-1))
    assert drawn["estimate"].tolist() == pytest.approx(mean, abs=0.05)
    assert ((drawn["upper"] - drawn["lower"]) / 2).tolist() == pytest.approx(
        np.sqrt(weights @ NODES**2 - mean**2), 0.07
    )
    # A known lot's next unit is on a new wafer, and a known wafer's has no effect left to average over.
    lives = [b10(6.8 + 0.6 * score, 2.0, 0.4) for score in drawn["estimate"]]
    assert fit.groups.b_life(10)["estimate"].tolist() == pytest.approx(lives, 0.002)
    of_wafers = fit.groups_of("wafer")
    assert list(of_wafers)[:4] == ["0:0", "0:1", "0:2", "1:0"]
    shifts = np.repeat(0.6 * mean, 3) + of_wafers.table["effect(lot:wafer)"]
    assert of_wafers.b_life(10)["estimate"].tolist() == pytest.approx([b10(6.8 + each, 2, 0) for each in shifts], 0.04)
    with pytest.raises(ValueError, match="no level 'oven'.*'lot', 'lot:wafer'"):
        fit.groups_of("oven")


@pytest.mark.slow
def test_a_level_is_kept(nested, tmp_path):
    wafers = nested.groups_of("lot:wafer")
    wafers.save(tmp_path / "wafers.json")
    for other in (rj.load(tmp_path / "wafers.json"), pickle.loads(pickle.dumps(wafers))):
        pd.testing.assert_frame_equal(other.b_life(10), wafers.b_life(10))
    assert wafers.forecast(2, period=100).groupby("period")["estimate"].sum().tolist() == pytest.approx(
        nested.forecast(2, period=100)["estimate"].tolist()
    )


def normal_maximum(y, fixed, covariance, start):
    """Of a normal vector whose mean is linear in `fixed`, by generalised least squares within a search."""

    def lack(values):
        matrix = covariance(*values)
        weighed = np.linalg.solve(matrix, fixed)
        mean = fixed @ np.linalg.solve(fixed.T @ weighed, weighed.T @ y)
        return -stats.multivariate_normal.logpdf(y, mean, matrix)

    options = {"xatol": 1e-7, "fatol": 1e-9, "maxfev": 4000}
    return -optimize.minimize(lack, start, method="Nelder-Mead", options=options).fun - y.sum()


def normal_lives(seed, spreads, origin=0.0):
    rng = np.random.default_rng(seed)
    lot, x, oven = np.repeat(np.arange(8), 8), np.tile(np.arange(4.0), 16), rng.permutation(64) % 5
    y = spreads[0] * rng.normal(size=8)[lot] + spreads[1] * rng.normal(size=8)[lot] * (x - 1.5)
    y += 5 + 0.1 * x + spreads[2] * rng.normal(size=5)[oven] + 0.3 * rng.normal(size=64)
    return pd.DataFrame({"lot": lot, "x": x + origin, "oven": oven, "hours": np.exp(y), "failed": True})


def same(column):
    return 1.0 * (column.to_numpy()[:, None] == column.to_numpy())


@pytest.mark.slow
@pytest.mark.parametrize("origin", [0.0, 40.0])
def test_a_slope_and_a_crossed_effect_on_normal_data(origin):
    """Small spreads put the maximum on each kind of edge."""
    model = rj.Life(rj.LogNormal, formula="x + (1 + x | lot) + (1 | oven)")
    for seed, spreads in enumerate(
        [(0.4, 0.15, 0.3), (0, 0, 0.3), (0.1, 0, 0), (0, 0.05, 0.1), (0, 0, 0), (0.1, 0.03, 0)]
    ):
        frame = normal_lives(seed, spreads, origin)
        line = np.c_[np.ones(64), frame["x"] - frame["x"].mean()]

        def covariance(noise, oven, a, b, c, frame=frame, line=line):
            loads = line @ np.array([[a, 0], [b, c]])
            return noise**2 * np.eye(64) + oven**2 * same(frame["oven"]) + loads @ loads.T * same(frame["lot"])

        wanted = normal_maximum(np.log(frame["hours"].to_numpy()), line, covariance, [0.3, 0.2, 0.2, 0.02, 0.1])
        assert rj.fit(model, frame).loglik == pytest.approx(wanted, abs=1e-3)


@pytest.mark.slow
def test_independent_slopes_and_a_new_lot():
    frame = normal_lives(0, (0.4, 0.15, 0))
    tied, apart = (rj.fit(rj.Life(rj.LogNormal, formula=f"x + (1 + x {bar} lot)"), frame) for bar in ("|", "||"))
    tie = "corr(Intercept, x | lot)"
    assert list(tied.params) == ["Intercept", "x", "sigma", "sd(lot)", "sd(x | lot)", tie]
    assert (
        apart.loglik == pytest.approx(rj.fit(tied.model, frame, fixed={tie: 0}).loglik, abs=1e-6)
        and tie not in apart.params
    )
    intercept, slope, sigma, first, second, correlation = tied.params.values()
    spread = np.sqrt(sigma**2 + first**2 + 2 * 5 * correlation * first * second + 25 * second**2)
    wanted = np.exp(intercept + 5 * slope + stats.norm.ppf(0.1) * spread)
    life = tied.b_life(10, at={"x": 5}, method="wald")
    assert life.iloc[0, 0] == pytest.approx(wanted, 1e-6) and "x = 5 lies outside the tested 0 to 3" in repr(life)
    plain = rj.fit(rj.Life(rj.LogNormal, formula="x + (1 | lot)"), frame)
    assert tied.lr_test({"sd(x | lot)": 0}).statistic == pytest.approx(2 * (tied.loglik - plain.loglik), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "family", "formula", "values", "loglik", "within"),
    [
        ("penicillin", rj.LogNormal, "(1 | plate) + (1 | sample)",
         [3.13031, 0.024663, 0.0372362, 0.0786168], -169.359833, 1e-5),
        ("penicillin", rj.Weibull, "(1 | plate) + (1 | sample)", [3.14264, 44.21, 0.03676, 0.07688], -175.977, 0.02),
        ("pastes", rj.LogNormal, "(1 | batch/cask)", [4.0938, 0.0137422, 0.0188858, 0.0480955], -123.944873, 1e-5),
        ("sleepstudy", rj.LogNormal, "days + (1 + days | subject)",
         [5.53006, 0.033668, 0.0811622, 0.100625, 0.0174453, -0.0350427], -866.271873, 1e-5),
        ("lot_wafer_simulated", rj.Weibull, "(1 | lot/wafer)",
         [6.83003, 2.3166, 0.746026, 0.441412], -672.421622, 1e-3),
    ],
)  # fmt: skip
def test_against_lme4_and_finer_integrals(reference, name, family, formula, values, loglik, within):
    frame = pd.read_csv(reference(name))
    frame = frame if "hours" in frame else frame.rename(columns={frame.columns[0]: "hours"}).assign(status=1)
    fit = rj.fit(rj.Life(family, formula=formula), frame)
    assert fit.loglik == pytest.approx(loglik, abs=within) and list(fit.params.values()) == pytest.approx(values, 3e-4)


@pytest.mark.slow
def test_a_rough_rule_is_left_or_owned_up_to(wafers, nested, monkeypatch):
    monkeypatch.setattr(multilevel, "_FIRST_CELLS", 0)
    model = rj.Life(rj.Weibull, formula="(1 | lot) + (1 | lot:wafer)")
    assert rj.fit(model, wafers).loglik == pytest.approx(nested.loglik, abs=0.01)
    monkeypatch.setattr(multilevel.Multilevel, "is_affordable", False)
    with pytest.warns(rj.ReliabilityWarning, match="has not settled. The fit used Laplace's approximation"):
        assert rj.fit(model, wafers).loglik != pytest.approx(nested.loglik, abs=0.01)


def own_wafers(data):
    mean, shape = numpyro.sample("mean", dist.Normal(7, 3)), numpyro.sample("shape", dist.LogNormal(0, 1))
    spreads = [numpyro.sample(name, dist.HalfNormal(1)) for name in ("of_lots", "of_wafers")]
    lots = numpyro.sample("lots", dist.Normal(mean, spreads[0]).expand([8]))
    wafers = numpyro.sample("wafers", dist.Normal(lots[:, None], spreads[1]).expand([8, 3]))
    rj.observe("life", rj.Weibull(jnp.exp(wafers[data["lot"], data["wafer"]]), shape), data)


@pytest.mark.slow
def test_a_users_wafers_centred_on_their_lots(wafers, nested):
    own = rj.fit(own_wafers, rj.read(wafers))
    assert list(own.params.values()) == pytest.approx(list(nested.params.values()), 1e-5)
    new = nested.b_life(10, method="wald").iloc[0].tolist()
    assert own.b_life(10, at={"lot": 99, "wafer": 1}, method="wald").iloc[0].tolist() == pytest.approx(new, 1e-4)
    for at, known in (({"lot": 2}, nested.groups[2]), ({"lot": 2, "wafer": 1}, nested.groups_of("wafer")["2:1"])):
        assert own.b_life(10, at=at).iloc[0].tolist() == pytest.approx(known.b_life(10).iloc[0].tolist(), 0.01)


@pytest.mark.parametrize(
    ("formula", "groups", "slopes"),
    [
        ("(1 | a/b/c)", ["a", "a:b", "a:b:c"], [0, 0, 0]),
        ("(1 | a) + x + (1 | `the oven`)", ["a", "the oven"], [0, 0]),
        ("(log(x) | a:b) - 1 + C(k)", ["a:b"], [1]),
        ("C(k, reference='|') + (0 + x || a)", ["a"], [1]),
    ],
)
def test_terms_are_read(formula, groups, slopes):
    varying = parse(formula).varying
    assert [each.group for each in varying] == groups and [len(each.slopes) for each in varying] == slopes


def test_levels_that_cannot_be_told_apart(wafers):
    with pytest.raises(rj.DataError, match=r"Each lot has just one lot:wafer.*\(1 \| lot\) alone"):
        rj.fit(NESTED, wafers[wafers["wafer"] == 0])
    rng = np.random.default_rng(0)
    many = {"lot": np.arange(6000) % 3000, "oven": rng.permutation(6000) % 2000, "hours": rng.weibull(2, 6000)}
    with pytest.raises(rj.FitError, match="tie too many groups together"):
        rj.fit(rj.Life(rj.Weibull, formula="(1 | lot) + (1 | oven)"), many)
