"""Whether counts scatter about their means more than Poisson's would."""

import numpy as np
from scipy.special import chdtrc

from reliajax.arrays import Array
from reliajax.cautions import Caution

# Pearson's statistic has long tails where few failures are expected, and Dean's (1992) does not. Both must agree.
_ALPHA, _LEAST_Z, _LEAST_RATIO = 0.01, 2.0, 1.5
_WORDS = (
    "The counts scatter more than Poisson's: Pearson's statistic is {pearson:.3g} on {freedom:,.0f} degrees of "
    "freedom. So the rows do not share a rate, and the bounds are too narrow, by a factor of about {factor:.2g}. Give "
    "each row or group an effect, as in rj.ConstantRate(formula='(1 | site)'); or, if the rate changes with age, fit "
    "a life model."
)


def overdispersion(events: Array, expected: Array, count: Array, fitted: int) -> Caution | None:
    """`fitted` is the number of parameters that gave the means."""
    real = (count > 0) & (expected > 0)
    events, expected, count = events[real], expected[real], count[real]
    if (freedom := count.sum() - fitted) < 1:
        return None
    squares = (events - expected) ** 2
    pearson, excess = (
        count @ (squares / expected),
        count @ (squares - events) + fitted * np.average(expected, weights=count),
    )
    dean = excess / np.sqrt(2 * count @ expected**2)
    if chdtrc(freedom, pearson) > _ALPHA or dean < _LEAST_Z or pearson < _LEAST_RATIO * freedom:
        return None
    return Caution("misfit", _WORDS, {"pearson": pearson, "freedom": freedom, "factor": np.sqrt(pearson / freedom)})
