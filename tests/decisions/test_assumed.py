import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import reliajax as rj

SHEET = stats.weibull_min(2.5, scale=1000)


def best_age(survival):
    def cost(age):
        return (5 - 4 * survival(age)) / integrate.quad(survival, 0, age)[0]

    return optimize.minimize_scalar(cost, bounds=(50, 2000)).x


def test_a_data_sheet(tmp_path):
    life = rj.assume(rj.Weibull(1000, 2.5))
    assert life.b_life(10).iloc[0].tolist() == pytest.approx([SHEET.ppf(0.1)] * 3)
    assert life.hazard(300).iloc[0, 0] == pytest.approx(SHEET.pdf(300) / SHEET.sf(300))
    assert life.remaining_life(300).iloc[0, 0] == pytest.approx(SHEET.expect(lb=300, conditional=True) - 300)
    assert life.replacement(planned_cost=1, failure_cost=5).iloc[0, 0] == pytest.approx(best_age(SHEET.sf), 1e-4)
    assert rj.assume(rj.Exponential(100)).spares(300, units=4).stock.item() == stats.poisson.ppf(0.95, 12)
    some = rj.assume(rj.Defective(rj.Weibull(1000, 2.5), 0.2))
    some.save(tmp_path / "life.json")
    for other in (rj.load(tmp_path / "life.json"), pickle.loads(pickle.dumps(some))):
        assert other.hazard(900).iloc[0, 0] == pytest.approx(0.2 * SHEET.pdf(900) / (1 - 0.2 * SHEET.cdf(900)))
    with pytest.raises(TypeError, match="the class Weibull"):
        rj.assume(rj.Weibull)


def test_a_system_decides():
    life = rj.assume(rj.Weibull(1000, 2.5))
    both = rj.parallel(life, life)
    assert both.replacement(planned_cost=1, failure_cost=5).iloc[0, 0] == pytest.approx(
        best_age(lambda age: 1 - SHEET.cdf(age) ** 2), 1e-4
    )
    line = rj.series(rj.assume(rj.Exponential(100)), rj.Exponential(50))
    assert line.hazard(10).iloc[0, 0] == pytest.approx(0.03)
    assert line.spares(200).stock.item() == stats.poisson.ppf(0.95, 6)


def test_weibayes_and_a_rank_regression_say_what_they_assume():
    bound = rj.weibayes(rj.LifeData([500.0] * 8, [0] * 8), shape=1)
    spares = bound.spares(1000, units=10)
    assert spares.stock.item() == stats.poisson.ppf(0.95, 1e4 * -np.log(0.05) / 4000) and "lower bound" in repr(spares)
    assert bound.hazard(5).iloc[0].tolist() == pytest.approx([0, 0, -np.log(0.05) / 4000])
    line = rj.rank_regression(rj.Weibull, rj.LifeData([400, 700, 900, 1100, 1500]))
    policy = line.replacement(planned_cost=1, failure_cost=5)
    own = stats.weibull_min(line.params["shape"], scale=line.params["scale"])
    assert policy.iloc[0, 0] == pytest.approx(best_age(own.sf), 1e-4) and "the truth" in repr(policy)
