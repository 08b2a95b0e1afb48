import jax
import numpy as np
import pytest
from scipy import integrate, special

import reliajax as rj
from reliajax.distributions.averaged import Averaged

SCORES = np.linspace(-8, 8, 161)
SHARES = special.softmax(-(SCORES**2) / 2)


def lots(shape, scale_sd, shape_sd):
    lives = jax.vmap(rj.Weibull)(np.exp(scale_sd * SCORES), shape * np.exp(shape_sd * SCORES))
    return Averaged(lives, np.log(SHARES))


def test_the_cut_leaves_the_mean_of_one_shape_alone_however_long_its_tail(x64):
    life = lots(0.5, 1.5, 0.0)
    assert not life.shapes_differ()
    assert life.cut().mean == pytest.approx(special.gamma(3) * np.exp(1.5**2 / 2), rel=1e-5)


def test_over_random_shapes_the_mean_is_the_area_up_to_twenty_medians(x64):
    life, shapes = lots(3.0, 0.0, 0.6), 3 * np.exp(0.6 * SCORES)
    cut = 20 * np.log(2) ** (1 / 3)
    with np.errstate(over="ignore"):
        area = integrate.quad(lambda age: SHARES @ np.exp(-(age**shapes) - (age / cut) ** 8), 0, 2 * cut, points=[1])[0]
    assert life.shapes_differ() and life.mean > 1e20
    assert life.cut().mean == pytest.approx(area, rel=1e-6)


@pytest.mark.slow
def test_decisions_do_not_rest_on_lots_that_nobody_will_meet():
    # The figures are SciPy's, for these simulated lots.
    rng, lot = np.random.default_rng(2), np.repeat(range(8), 8)
    hours = (1000 * rng.weibull(2.5 * np.exp(0.5 * rng.normal(size=8))[lot])).round()
    fit = rj.fit(rj.Life(rj.Weibull, shape_formula="(1 | lot)"), {"lot": lot, "hours": hours})
    assert fit.mean_life(method="wald")["estimate"].item() == pytest.approx(894, abs=1)
    plan = fit.replacement(planned_cost=1, failure_cost=5, method="wald")
    assert plan["estimate"]["age"] == pytest.approx(565, abs=0.5)
    assert plan.saving["estimate"].item() == pytest.approx(0.40, abs=0.005)
    assert "20 median lives" in plan.attrs["description"]
    with pytest.warns(rj.ReliabilityWarning, match="rests on where the tail is cut"):
        fit.remaining_life(3000, method="wald")
