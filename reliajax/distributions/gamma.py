"""The gamma family."""

import jax
import jax.numpy as jnp
import numpyro.distributions as dist
from jax.scipy.special import gammaln

from reliajax.arrays import Array
from . import gamma_tails, normal_tails
from .family import ScaleAndShape, WeibullLine
from .lifetime import Lifetime
from .lognormal import LogNormal
from .logspace import log_cdf_from_log_hazard, log_hazard_from_tails, log_positive


class Gamma(ScaleAndShape):
    """The density is proportional to t^(shape - 1) · exp(-t / scale).

    Args:
        scale: the mean life over the shape.
        shape: below 1 the hazard falls with age, and above 1 it rises.

    Example:
        >>> life = rj.Gamma(500, 2)
        >>> surviving = life.sf(500)
    """

    formula = "f(t) = t^(shape-1) exp(-t/scale) / (Gamma(shape) scale^shape)"

    def log_cumulative_hazard(self, time: Array, scale: Array, shape: Array) -> Array:
        tails = gamma_tails.tails(shape, jnp.log(time) - log_positive(scale))
        return log_hazard_from_tails(tails.log_lower, tails.log_upper)

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        # A small shape acts like a Weibull's, and a large one like a lognormal's 1/sigma².
        shape = jnp.maximum(line.shape, LogNormal.start(line)["sigma"] ** -2)
        z = normal_tails.score_at(line.log_hazard)
        wilson_hilferty = shape * (1 - 1 / (9 * shape) + z / (3 * jnp.sqrt(shape))) ** 3
        power_law = jnp.exp((log_cdf_from_log_hazard(line.log_hazard) + gammaln(shape + 1)) / shape)
        return {"scale": line.time / jnp.maximum(wilson_hilferty, power_law), "shape": shape}

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        # This shape is about the square of a Weibull's, so its log spreads wider.
        return super().priors(time) | {"shape": dist.LogNormal(0.0, 2.0)}

    def _log_ratio(self, time: Array) -> Array:
        return jnp.log(time) - log_positive(self.scale)

    def _tails(self, time: Array) -> gamma_tails.Tails:
        return gamma_tails.tails(self.params["shape"], self._log_ratio(time))

    def log_sf_inside(self, time: Array) -> Array:
        return self._tails(time).log_upper

    def log_cdf_inside(self, time: Array) -> Array:
        return self._tails(time).log_lower

    def log_pdf_inside(self, time: Array) -> Array:
        return gamma_tails.log_kernel(self.params["shape"], self._log_ratio(time)) - jnp.log(time)

    def log_hazard_inside(self, time: Array) -> Array:
        return self._tails(time).log_hazard - jnp.log(time)

    def log_event(self, time: Array, failed: Array) -> Array:
        return jnp.where(failed, self.log_pdf_inside(time), self.log_sf_inside(time))

    def log_between(self, lower: Array, upper: Array) -> Array:
        return Lifetime.log_between(self, lower, upper)

    def safe_time(self) -> Array:
        return jax.lax.stop_gradient(self.mean)

    @property
    def mean(self) -> Array:
        return jnp.asarray(self.scale * self.params["shape"])
