"""The log-logistic family."""

import jax.numpy as jnp

from reliajax.arrays import Array
from .family import ScaleAndShape, WeibullLine
from .logspace import log_cdf_from_log_hazard, log_expm1, log_positive, log_softplus, softplus


class LogLogistic(ScaleAndShape):
    """R(t) = 1 / (1 + (t / scale)^shape). The scale is the median life.

    Args:
        scale: an age, in the unit of the data.
        shape: above 1 the hazard rises and then falls.

    Example:
        >>> life = rj.LogLogistic(1000, 2)
        >>> surviving = life.sf(500)
    """

    formula = "R(t) = 1/(1 + (t/scale)^shape)"

    def log_cumulative_hazard(self, time: Array, scale: Array, shape: Array) -> Array:
        return log_softplus(shape * (jnp.log(time) - log_positive(scale)))

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        shape = line.shape * jnp.exp(line.log_hazard - log_cdf_from_log_hazard(line.log_hazard))
        return {"scale": line.time * jnp.exp(-log_expm1(line.log_hazard) / shape), "shape": shape}

    @classmethod
    def known_slope(cls, fixed: dict[str, Array]) -> Array:
        return fixed.get("shape")

    def _log_odds(self, time: Array) -> Array:
        return self.params["shape"] * (jnp.log(time) - log_positive(self.scale))

    def log_sf_inside(self, time: Array) -> Array:
        return -softplus(self._log_odds(time))

    def log_cdf_inside(self, time: Array) -> Array:
        return -softplus(-self._log_odds(time))

    def log_hazard_inside(self, time: Array) -> Array:
        return self.log_cdf_inside(time) + jnp.log(self.params["shape"]) - jnp.log(time)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        return self.scale * jnp.exp(log_expm1(log_hazard) / self.params["shape"])

    @property
    def mean(self) -> Array:
        finite = self.params["shape"] > 1
        angle = jnp.pi / jnp.where(finite, self.params["shape"], 2.0)
        return jnp.where(finite, self.scale * angle / jnp.sin(angle), jnp.inf)
