"""The Weibull family."""

import jax.numpy as jnp
from jax.scipy.special import gammaln

from reliajax.arrays import Array
from .family import ScaleAndShape, WeibullLine
from .logspace import log_positive


class Weibull(ScaleAndShape):
    """R(t) = exp(-(t / scale)^shape).

    Args:
        scale: the age by which 63.2% have failed.
        shape: below 1 the hazard falls with age, and above 1 it rises.

    Example:
        >>> life = rj.Weibull(1000, 2)
        >>> surviving = life.sf(500)
    """

    formula = "R(t) = exp(-(t/scale)^shape)"

    def log_cumulative_hazard(self, time: Array, scale: Array, shape: Array) -> Array:
        return shape * (jnp.log(time) - log_positive(scale))

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        return {"scale": line.scale, "shape": line.shape}

    @classmethod
    def known_slope(cls, fixed: dict[str, Array]) -> Array:
        return fixed.get("shape")

    def log_hazard_inside(self, time: Array) -> Array:
        return self.log_cumulative_hazard_at(time) + jnp.log(self.params["shape"]) - jnp.log(time)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        return self.scale * jnp.exp(log_hazard / self.params["shape"])

    @property
    def mean(self) -> Array:
        return self.scale * jnp.exp(gammaln(1 + 1 / self.params["shape"]))
