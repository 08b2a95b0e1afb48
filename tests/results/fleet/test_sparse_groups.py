"""Default bounds for groups with no more failures than parameters, in simulated fleets."""

import numpy as np
import pandas as pd
import pytest

import reliajax as rj


def test_two_failures_are_no_narrower_than_the_profile():
    table = pd.DataFrame({"hours": [679.744, 525.649, 648.058, 1004.013, 1278.861], "failed": [0, 0, 0, 1, 1]})
    bounds, fit = rj.fit(rj.Weibull, table.assign(part="a"), by="part").interval("shape"), rj.fit(rj.Weibull, table)
    assert (
        bounds["lower"].item() < 2.80 and bounds["upper"].item() > 26.80 and "cautious" in bounds.attrs["description"]
    )
    assert bounds.iloc[0, 1:].tolist() == pytest.approx(fit.interval("shape", method="r*"), rel=1e-6)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")
@pytest.mark.parametrize("is_stopped", [False, True])
def test_they_hold_the_truth(is_stopped):
    rng = np.random.default_rng(0)
    life = 1000 * rng.weibull(2, (2000, 20))
    age = np.sort(life)[:, 1:2] if is_stopped else rng.uniform(100, 500, life.shape)
    table = {
        "part": np.repeat(range(2000), 20),
        "hours": np.minimum(life, age).ravel(),
        "failed": (life <= age).ravel(),
    }
    parts, failures = rj.fit(rj.Weibull, pd.DataFrame(table), by="part"), (life <= age).sum(axis=1)
    for bounds, truth in ((parts.interval("shape"), 2), (parts.b_life(10), 1000 * np.sqrt(-np.log(0.9)))):
        for number in (2,) if is_stopped else (1, 2):
            own = bounds[failures == number].dropna()
            assert ((own["lower"] < truth) & (truth < own["upper"])).mean() > 0.93
