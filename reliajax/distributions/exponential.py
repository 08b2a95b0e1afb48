"""The exponential family."""

import jax.numpy as jnp
import numpyro.distributions as dist

from reliajax.arrays import Array
from .family import TIME_SPREAD, Family, WeibullLine
from .logspace import log_positive


class Exponential(Family):
    """R(t) = exp(-t / scale). The scale is the mean life.

    Args:
        scale: 1 over the hazard.

    Example:
        >>> life = rj.Exponential(1000)
        >>> surviving = life.sf(500)
    """

    parameters = ("scale",)
    formula = "R(t) = exp(-t/scale)"

    def log_cumulative_hazard(self, time: Array, scale: Array) -> Array:
        return jnp.log(time) - log_positive(scale)

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        return {"scale": line.time * jnp.exp(-line.log_hazard)}

    @classmethod
    def known_slope(cls, fixed: dict[str, Array]) -> Array:
        return 1.0

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        return {"scale": dist.LogNormal(jnp.log(time), TIME_SPREAD)}

    def log_hazard_inside(self, time: Array) -> Array:
        return jnp.zeros_like(time) - log_positive(self.scale)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        return self.scale * jnp.exp(log_hazard)

    @property
    def mean(self) -> Array:
        return jnp.asarray(self.scale)
