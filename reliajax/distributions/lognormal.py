"""The lognormal family."""

import jax.numpy as jnp
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array
from . import normal_tails
from .family import SHAPE_SPREAD, TIME_SPREAD, Family, WeibullLine
from .lifetime import Lifetime
from .logspace import log_hazard_from_tails


class NormalOnSomeScale(Family):
    """A family in which some rising function of the life is normal."""

    parameters = {"mu": constraints.real, "sigma": constraints.positive}

    def working(self, time: Array) -> tuple[Array, Array]:
        """That function, and the log of the time that a unit of it spans."""
        raise NotImplementedError

    def log_cumulative_hazard(self, time: Array, mu: Array, sigma: Array) -> Array:
        z = (self.working(time)[0] - mu) / sigma
        return log_hazard_from_tails(normal_tails.log_upper_tail(-z), normal_tails.log_upper_tail(z))

    def _score(self, time: Array) -> Array:
        return (self.working(time)[0] - self.mu) / self.sigma

    def log_sf_inside(self, time: Array) -> Array:
        return normal_tails.log_upper_tail(self._score(time))

    def log_cdf_inside(self, time: Array) -> Array:
        return normal_tails.log_upper_tail(-self._score(time))

    def log_pdf_inside(self, time: Array) -> Array:
        return normal_tails.log_density(self._score(time)) - jnp.log(self.sigma) - self.working(time)[1]

    def log_hazard_inside(self, time: Array) -> Array:
        return normal_tails.log_hazard(self._score(time)) - jnp.log(self.sigma) - self.working(time)[1]

    def log_between(self, lower: Array, upper: Array) -> Array:
        return Lifetime.log_between(self, lower, upper)


class LogNormal(NormalOnSomeScale):
    """The natural log of the life is normal, with mean mu and standard deviation sigma.

    Args:
        mu: the log of the median life.
        sigma: the spread of the log of life.

    Example:
        >>> life = rj.LogNormal(7, 0.5)
        >>> surviving = life.sf(500)
    """

    formula = "ln(life) ~ Normal(mu, sigma)"

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        z = normal_tails.score_at(line.log_hazard)
        sigma = jnp.exp(normal_tails.log_density(z) + jnp.exp(line.log_hazard) - line.log_hazard) / line.shape
        return {"mu": jnp.log(line.time) - sigma * z, "sigma": sigma}

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        return {"mu": dist.Normal(jnp.log(time), TIME_SPREAD), "sigma": dist.LogNormal(0.0, SHAPE_SPREAD)}

    def working(self, time: Array) -> tuple[Array, Array]:
        return jnp.log(time), jnp.log(time)

    def log_event(self, time: Array, failed: Array) -> Array:
        return jnp.where(failed, self.log_pdf_inside(time), self.log_sf_inside(time))

    def time_at_hazard(self, log_hazard: Array) -> Array:
        return jnp.exp(self.mu + self.sigma * normal_tails.score_at(log_hazard))

    @property
    def mean(self) -> Array:
        return jnp.exp(self.mu + self.sigma**2 / 2)
