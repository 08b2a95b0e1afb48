"""Chen's (2000) family, whose hazard is a bathtub when b < 1."""

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist

from reliajax.arrays import Array
from .family import SHAPE_SPREAD, Family, WeibullLine
from .logspace import log_cdf_from_log_hazard, log_expm1, log_positive, log_softplus


class Chen(Family):
    """R(t) = exp(-a · (exp(t^b) - 1)). There is no scale, so a fit depends on the time unit.

    Args:
        a: the level of the hazard.
        b: below 1 the hazard is a bathtub.

    Example:
        >>> life = rj.Chen(0.02, 0.4)
        >>> surviving = life.sf(10)
    """

    parameters = ("a", "b")
    formula = "R(t) = exp(-a (exp(t^b) - 1))"

    def log_cumulative_hazard(self, time: Array, a: Array, b: Array) -> Array:
        return log_positive(a) + log_expm1(b * jnp.log(time))

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        # The b whose slope on Weibull paper comes closest to the line's.
        candidates = line.shape * np.geomspace(1e-4, 1, 256)
        log_power = candidates * jnp.log(line.time)
        log_slope = jnp.log(candidates) + log_power - log_cdf_from_log_hazard(log_power)
        b = candidates[jnp.argmin(jnp.abs(log_slope - jnp.log(line.shape)))]
        return {"a": jnp.exp(line.log_hazard - log_expm1(b * jnp.log(line.time))), "b": b}

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        centre = cls.start(WeibullLine(time, jnp.zeros_like(time), jnp.ones_like(time)))
        return {
            "a": dist.LogNormal(jnp.log(centre["a"]), 5.0),
            "b": dist.LogNormal(jnp.log(centre["b"]), SHAPE_SPREAD),
        }

    def log_hazard_inside(self, time: Array) -> Array:
        log_power = self.b * jnp.log(time)
        return log_positive(self.a) + jnp.log(self.b) + log_power - jnp.log(time) + jnp.exp(log_power)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        return jnp.exp(log_softplus(log_hazard - log_positive(self.a)) / self.b)
