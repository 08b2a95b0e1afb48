import numpy as np
import pytest

import reliajax as rj

HUGE, LIFE = 10**12, rj.Weibull(10, 2)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: rj.nbu_test([3, 5, 9], resamples=HUGE), "resamples is .* limit of 1,000,000"),
        (lambda: rj.nbu_test(np.arange(1, 200_000), resamples=10**6), "units times resamples.* limit of 1e.11"),
        (lambda: rj.more_nbu_test(*[np.arange(1, 9000)] * 2, statistic="hollander-proschan"), "units squared"),
        (lambda: rj.nbu_power(LIFE, trials=HUGE), "trials is .* limit of 1,000,000"),
        (lambda: rj.nbu_power(LIFE, sizes=HUGE), "A size is .* limit of 1,000,000"),
        (lambda: rj.nbu_power(LIFE, sizes=range(3, HUGE)), "sizes has more entries than the limit of 1,000"),
        (lambda: rj.nbu_power(LIFE, sizes=10**6), "units times resamples times trials"),
    ],
)
def test_endless_work_is_refused_at_a_stated_limit(call, words):
    with pytest.raises(ValueError, match=words):
        call()
