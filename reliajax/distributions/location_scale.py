"""Families on the whole line: the normal and the smallest extreme value.

They give negative ages some chance, which is negligible when sigma is small beside mu.
"""

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array
from . import normal_tails
from .family import Family, WeibullLine
from .lognormal import LogNormal, NormalOnSomeScale


class _LocationScale(Family):
    parameters = {"mu": constraints.real, "sigma": constraints.positive}
    support = constraints.real
    earliest_age = -np.inf

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        return {"mu": dist.StudentT(3.0, time, 3 * time), "sigma": dist.LogNormal(jnp.log(time / 3), 2.0)}


class Normal(_LocationScale, NormalOnSomeScale):
    """The life is normal, with mean mu and standard deviation sigma.

    Args:
        mu, sigma: in the unit of the data.

    Example:
        >>> life = rj.Normal(1000, 200)
        >>> surviving = life.sf(500)
    """

    formula = "life ~ Normal(mu, sigma)"

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        sigma = line.time * jnp.minimum(LogNormal.start(line)["sigma"], 1.0)
        return {"mu": line.time - sigma * normal_tails.score_at(line.log_hazard), "sigma": sigma}

    def working(self, time: Array) -> tuple[Array, Array]:
        return time, 0.0

    def time_at_hazard(self, log_hazard: Array) -> Array:
        return self.mu + self.sigma * normal_tails.score_at(log_hazard)

    @property
    def mean(self) -> Array:
        return jnp.asarray(self.mu)


class SmallestExtremeValue(_LocationScale):
    """R(t) = exp(-exp((t - mu) / sigma)): the Gumbel law of minima, and that of a Weibull life's log.

    Args:
        mu: the age by which 63.2% have failed.
        sigma: the time in which the hazard grows e times.

    Example:
        >>> life = rj.SmallestExtremeValue(1000, 200)
        >>> surviving = life.sf(500)
    """

    formula = "R(t) = exp(-exp((t - mu)/sigma))"

    def log_cumulative_hazard(self, time: Array, mu: Array, sigma: Array) -> Array:
        return (time - mu) / sigma

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        sigma = line.time / line.shape
        return {"mu": line.time - sigma * line.log_hazard, "sigma": sigma}

    def log_hazard_inside(self, time: Array) -> Array:
        return self.log_cumulative_hazard_at(time) - jnp.log(self.sigma)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        return self.mu + self.sigma * log_hazard

    @property
    def mean(self) -> Array:
        return self.mu - np.euler_gamma * self.sigma
