import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import reliajax as rj


def tied_lives(seed=0, units=60):
    rng = np.random.default_rng(seed)
    load, vendor = rng.integers(3, size=units) * 1.0, rng.choice(["a", "b"], units)
    life = np.ceil(8 * rng.weibull(1.5, units) * np.exp(-0.3 * load))
    entry = np.minimum(rng.integers(3, size=units), life - 1)
    return pd.DataFrame(
        {"hours": np.minimum(life, 9), "failed": life <= 9, "entry": entry, "load": load, "vendor": vendor}
    )


def efron(frame, beta):
    eta, total = beta[0] * frame["load"] + beta[1] * (frame["vendor"] == "b"), 0.0
    for age in frame.loc[frame["failed"], "hours"].unique():
        tied, at_risk = frame["failed"] & (frame["hours"] == age), (frame["entry"] < age) & (frame["hours"] >= age)
        shares = np.arange(tied.sum()) / tied.sum()
        total += eta[tied].sum() - np.log(np.exp(eta[at_risk]).sum() - shares * np.exp(eta[tied]).sum()).sum()
    return total


def test_ties_late_entry_and_counts(tmp_path):
    frame = tied_lives()
    fit, best = rj.cox(frame, "load + vendor"), optimize.minimize(lambda beta: -efron(frame, beta), [0, 0])
    assert [*fit.params.values(), fit.loglik] == pytest.approx([*best.x, -best.fun], abs=1e-4)
    upper = fit.summary().loc["load", "upper"]
    held = optimize.minimize_scalar(lambda other: -efron(frame, [upper, other]))
    assert 2 * (fit.loglik + held.fun) == pytest.approx(3.84146, abs=1e-4)
    counted = rj.cox(frame.value_counts().reset_index().sample(frac=1, random_state=0), "load + vendor")
    assert counted.se == pytest.approx(fit.se) and fit.plot().has_data() and fit.check()["passed"].all()
    fit.save(tmp_path / "cox.json")
    assert repr(rj.load(tmp_path / "cox.json")) == repr(fit)


def test_against_coxph(reference):
    fit = rj.cox(reference("gbsg"), "age + hormon + nodes")
    wanted = [-0.000862637, -0.352980, 0.0577092, 0.00599343, 0.128321, 0.00666183, -1758.85001]
    assert [*fit.params.values(), *fit.se.values(), fit.loglik] == pytest.approx(wanted, 1e-5)
    assert [fit.test_proportional(each).statistic for each in ("age", None)] == pytest.approx(
        [9.886051, 10.672692], 1e-5
    )


def test_conditions_that_change(reference):
    heart = rj.read(reference("heart"), kind="life", system="id")
    cox = rj.cox(heart, "age + transplant")
    wanted = [0.0307423, -0.00417827, 0.0144960, 0.312085, -295.536662]
    assert [*cox.params.values(), *cox.se.values(), cox.loglik] == pytest.approx(wanted, 1e-5)
    fit = rj.fit(rj.Life(rj.Weibull, formula="age + transplant"), heart)
    assert [fit.params["shape"], fit.loglik, fit.bic] == pytest.approx([0.558490, -494.460111, 1007.459], 1e-5)
    said = " ".join(fit.forecast(1, period=30, method="plug-in").notes)
    assert "28 units running" in said and "conditions of its last row" in said


def test_hazards_that_cross_are_warned_of():
    rng = np.random.default_rng(0)
    frame = {
        "hours": np.r_[rng.weibull(0.7, 150), rng.weibull(3, 150)],
        "failed": [1] * 300,
        "new": [0] * 150 + [1] * 150,
    }
    with pytest.warns(rj.ReliabilityWarning, match="not proportional: the effect of new"):
        rj.cox(frame, "new")


def test_what_has_no_maximum_says_why():
    frame = tied_lives()
    with pytest.raises(rj.FitError, match="vendor.* grows for ever"):
        rj.cox(frame.assign(failed=frame["failed"] & (frame["vendor"] == "a")), "load + vendor")
    with pytest.raises(ValueError, match="no random effects"):
        rj.cox(frame, "load + (1 | vendor)")
    with pytest.raises(rj.DataError, match="Row 1.*between 1 and 2"):
        rj.cox({"lower": [1, 3, 4], "upper": [2, 3, 4], "load": [0, 1, 0]}, "load")
