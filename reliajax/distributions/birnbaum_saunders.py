"""The Birnbaum-Saunders family, of the cycles that a fatigue crack takes to grow."""

import math

import jax.numpy as jnp

from reliajax.arrays import Array
from . import normal_tails
from .family import ScaleAndShape, WeibullLine
from .lifetime import Lifetime
from .lognormal import LogNormal
from .logspace import log_hazard_from_tails, log_positive, softplus


def root_difference(log_x: Array) -> Array:
    """√x - 1/√x, which keeps its digits near x = 1."""
    return 2 * jnp.sinh(log_x / 2)


class BirnbaumSaunders(ScaleAndShape):
    """(√(t / scale) - √(scale / t)) / shape is standard normal. The scale is the median; a small shape is narrow.

    Args:
        scale: an age, in the unit of the data.
        shape: about the spread of the log of life.

    Example:
        >>> life = rj.BirnbaumSaunders(1000, 0.5)
        >>> surviving = life.sf(500)
    """

    formula = "(sqrt(t/scale) - sqrt(scale/t))/shape ~ Normal(0, 1)"

    def log_cumulative_hazard(self, time: Array, scale: Array, shape: Array) -> Array:
        z = root_difference(jnp.log(time) - log_positive(scale)) / shape
        return log_hazard_from_tails(normal_tails.log_upper_tail(-z), normal_tails.log_upper_tail(z))

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        # With a small shape this is a lognormal of that sigma.
        shape = root_difference(jnp.minimum(LogNormal.start(line)["sigma"], 20.0))
        unit_age = cls(jnp.ones_like(shape), shape, validate_args=False).time_at_hazard(line.log_hazard)
        return {"scale": line.time / unit_age, "shape": shape}

    def _log_ratio(self, time: Array) -> Array:
        return jnp.log(time) - log_positive(self.scale)

    def _score(self, time: Array) -> Array:
        return root_difference(self._log_ratio(time)) / self.params["shape"]

    def _log_slope(self, time: Array) -> Array:
        """Of the score against time."""
        log_x = self._log_ratio(time)
        return softplus(log_x) - log_x / 2 - math.log(2) - jnp.log(self.params["shape"]) - jnp.log(time)

    def log_sf_inside(self, time: Array) -> Array:
        return normal_tails.log_upper_tail(self._score(time))

    def log_cdf_inside(self, time: Array) -> Array:
        return normal_tails.log_upper_tail(-self._score(time))

    def log_pdf_inside(self, time: Array) -> Array:
        return normal_tails.log_density(self._score(time)) + self._log_slope(time)

    def log_hazard_inside(self, time: Array) -> Array:
        return normal_tails.log_hazard(self._score(time)) + self._log_slope(time)

    def log_event(self, time: Array, failed: Array) -> Array:
        return jnp.where(failed, self.log_pdf_inside(time), self.log_sf_inside(time))

    def log_between(self, lower: Array, upper: Array) -> Array:
        return Lifetime.log_between(self, lower, upper)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        half = self.params["shape"] * normal_tails.score_at(log_hazard) / 2
        return self.scale * jnp.exp(2 * jnp.arcsinh(half))

    @property
    def mean(self) -> Array:
        return jnp.asarray(self.scale * (1 + self.params["shape"] ** 2 / 2))
