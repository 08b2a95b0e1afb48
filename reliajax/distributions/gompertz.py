"""The Gompertz family, whose hazard grows exponentially."""

import jax
import jax.numpy as jnp
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array
from .family import TIME_SPREAD, Family, WeibullLine
from .linear_failure_rate import LogNormalFromZero
from .logspace import SMALL, log_exprel, log_positive, softplus


class Gompertz(Family):
    """The hazard is rate · exp(growth · t). Growth 0 is the exponential.

    Args:
        rate: the hazard when new.
        growth: its relative rise in a unit of time.

    Example:
        >>> life = rj.Gompertz(0.001, 0.002)
        >>> surviving = life.sf(500)
    """

    parameters = {"rate": constraints.positive, "growth": constraints.nonnegative}
    formula = "h(t) = rate exp(growth t)"

    def log_cumulative_hazard(self, time: Array, rate: Array, growth: Array) -> Array:
        return log_positive(rate) + jnp.log(time) + log_exprel(growth * time)

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        # On Weibull paper the slope is x / (1 - exp(-x)), with x = growth · t. It is never below 1.
        x = jnp.maximum(line.shape - 1 / line.shape, 0.1 * jnp.minimum(line.shape, 1.0) ** 4)
        return {"rate": jnp.exp(line.log_hazard - log_exprel(x)) / line.time, "growth": x / line.time}

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        # A steep rise puts the rate of a new unit many powers of ten below the typical one.
        return {
            "rate": dist.LogNormal(-jnp.log(time), 2 * TIME_SPREAD),
            "growth": LogNormalFromZero(-jnp.log(time), 2.0),
        }

    def log_hazard_inside(self, time: Array) -> Array:
        return log_positive(self.rate) + self.growth * time

    def time_at_hazard(self, log_hazard: Array) -> Array:
        log_steady = log_hazard - log_positive(self.rate)
        slight = jax.lax.stop_gradient(jnp.log(self.growth) + log_steady) < SMALL / 2
        steady, growth = jnp.exp(jnp.where(slight, log_steady, 0.0)), jnp.where(slight, 1.0, self.growth)
        y = self.growth * steady
        grown = softplus(log_positive(growth) + log_steady) * jnp.exp(-log_positive(growth))
        return jnp.where(slight, steady * (1 - y * (1 / 2 - y * (1 / 3 - y / 4))), grown)
