import pytest

import reliajax as rj

TRUTH = {"scale": 1000, "shape": 2}


@pytest.mark.parametrize(
    "option, call",
    [
        ("trials", lambda many: rj.plan_test(rj.Weibull, TRUTH, duration=500, units=30, trials=many)),
        ("units", lambda many: rj.plan_test(rj.Weibull, TRUTH, duration=500, units=many)),
        ("units", lambda many: rj.plan_demonstration(reliability=0.9, shape=2, units=many)),
        ("failures", lambda many: rj.plan_demonstration(mtbf=100, failures=many)),
    ],
)
def test_an_endless_plan_is_refused_at_a_stated_limit(option, call):
    with pytest.raises(ValueError, match=f"{option} is .* above the limit of 1,000,000"):
        call(10**30)
