"""The Makeham family of the literature on ageing tests, whose hazard rises to a plateau."""

import math

import jax.numpy as jnp

from reliajax.arrays import Array
from .linear_failure_rate import RisingHazard
from .logspace import OFF_ROUND, log_positive

_SERIES_BELOW = 0.25 - OFF_ROUND
_TERMS = 13


def _exp_remainder(x: Array, order: int) -> Array:
    """(1 - exp(-x)) / x for order 1, and (x - 1 + exp(-x)) / x² for order 2, smooth through 0."""
    near = x < _SERIES_BELOW
    small, large = jnp.where(near, x, 0.0), jnp.where(near, 1.0, x)
    series: Array = 0.0
    for power in reversed(range(_TERMS)):
        series = 1 / math.factorial(power + order) - small * series
    first = -jnp.expm1(-large) / large
    return jnp.where(near, series, first if order == 1 else (1 - first) / large)


class Makeham(RisingHazard):
    """The hazard is rate + (slope / rate) · (1 - exp(-rate · t)).

    With x = rate · t and θ = slope / rate², R = exp(-x - θ (x + exp(-x) - 1)). Slope 0 is the
    exponential, and rate 0 a Weibull of shape 2, which θ could only approach. This is not the
    actuaries' Gompertz-Makeham law, whose hazard grows without limit.

    Args:
        rate: the hazard when new.
        slope: its first rise in a unit of time.

    Example:
        >>> life = rj.Makeham(0.001, 1e-6)
        >>> surviving = life.sf(500)
    """

    formula = "h(t) = rate + (slope/rate) (1 - exp(-rate t))"

    def log_cumulative_hazard(self, time: Array, rate: Array, slope: Array) -> Array:
        return jnp.log(time) + log_positive(rate + slope * (time * _exp_remainder(rate * time, 2)))

    def log_hazard_inside(self, time: Array) -> Array:
        return log_positive(self.rate + self.slope * (time * _exp_remainder(self.rate * time, 1)))
