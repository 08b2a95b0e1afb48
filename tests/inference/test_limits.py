"""Options that set the size of a posterior are refused before any work, by name."""

import pandas as pd
import pytest

import reliajax as rj
from reliajax.inference.sampling import run

PARTS = pd.DataFrame({"part": list("aaabbb"), "hours": [3.0, 5, 9, 4, 6, 7], "failed": 1})
CALLS = {
    "posterior": lambda **options: rj.posterior(rj.Weibull, rj.LifeData(PARTS["hours"]), **options),
    "of a fit": lambda **options: rj.fit(rj.Weibull, rj.LifeData(PARTS["hours"])).posterior(**options),
    "fleet": lambda **options: rj.posterior(rj.Weibull, PARTS, by="part", **options),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"draws": 10**12}, "draws is 1,000,000,000,000, above the limit of 1,000,000"),
        ({"warmup": 10**12}, "warmup is .* limit of 100,000"),
        ({"chains": 10**12}, "chains is .* limit of 256"),
        ({"chains": 100, "draws": 100_000}, r"chains times \(draws \+ warmup\) is 10,050,000, .* 5,000,000"),
    ],
)
def test_too_many_draws(call, options, message):
    with pytest.raises(ValueError, match=message):
        call(**options)


def test_a_prior_and_a_wide_model_have_limits_too(monkeypatch):
    with pytest.raises(ValueError, match="draws is .* limit of 1,000,000"):
        rj.prior(rj.Weibull, rj.LifeData(PARTS["hours"]), draws=10**12)
    monkeypatch.setattr(run, "_MOST_NUMBERS", 1000)
    with pytest.raises(ValueError, match="4,000, above the limit of 500 for a model of 2 parameters"):
        CALLS["posterior"]()
