"""The linear failure rate family, which runs from the exponential to the Rayleigh."""

import jax
import jax.numpy as jnp
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array
from .family import TIME_SPREAD, Family, WeibullLine
from .logspace import log_positive


class LogNormalFromZero(dist.LogNormal):
    """A lognormal prior whose range includes 0, so that a maximum may lie there."""

    support = constraints.nonnegative


class RisingHazard(Family):
    """A hazard that sets out from `rate` with `slope`. Either may be 0, but not both."""

    parameters = {"rate": constraints.nonnegative, "slope": constraints.nonnegative}

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        # On Weibull paper the line's slope is 1 plus the share of the hazard that is due to wear.
        wear = jnp.clip(line.shape - 1, 0.1, 0.9)
        mean_rate = jnp.exp(line.log_hazard) / line.time
        return {"rate": (1 - wear) * mean_rate, "slope": 2 * wear * mean_rate / line.time}

    @classmethod
    def known_slope(cls, fixed: dict[str, Array]) -> Array:
        # The middle of all that these families can show. A steeper line would start them far off.
        return 1.5

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        return {
            "rate": LogNormalFromZero(-jnp.log(time), TIME_SPREAD),
            "slope": LogNormalFromZero(-2 * jnp.log(time), TIME_SPREAD),
        }

    def safe_time(self) -> Array:
        return jax.lax.stop_gradient(1 / (self.rate + jnp.sqrt(self.slope)))


class LinearFailureRate(RisingHazard):
    """The hazard is rate + slope · t. Slope 0 is the exponential, and rate 0 a Weibull of shape 2.

    Args:
        rate: the hazard when new.
        slope: its rise in a unit of time.

    Example:
        >>> life = rj.LinearFailureRate(0.001, 1e-6)
        >>> surviving = life.sf(500)
    """

    formula = "h(t) = rate + slope t"

    def log_cumulative_hazard(self, time: Array, rate: Array, slope: Array) -> Array:
        return jnp.log(time) + log_positive(rate + slope * time / 2)

    def log_hazard_inside(self, time: Array) -> Array:
        return log_positive(self.rate + self.slope * time)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        # The root of the quadratic in the form that has no cancellation.
        hazard = jnp.exp(log_hazard)
        return 2 * hazard / (self.rate + jnp.sqrt(self.rate**2 + 2 * self.slope * hazard))
