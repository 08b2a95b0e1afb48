"""Families in which nothing fails before a threshold age."""

from collections.abc import Callable
from typing import Any, ClassVar

import jax.numpy as jnp
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array
from .family import Family, is_family
from .lognormal import LogNormal
from .weibull import Weibull


class Threshold(Family):
    """The life is `threshold` plus a life of the family `base`."""

    base: ClassVar[type[Family]]

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        """For the threshold, `time` is its upper limit: the first failure."""
        return cls.base.priors(time) | {"threshold": dist.Uniform(0.0, time)}

    @property
    def _rest(self) -> Family:
        params: dict[str, Any] = {name: self.params[name] for name in self.base.parameters}
        return self.base(validate_args=False, **params)

    def _after(self, method: Callable[[Array], Array], time: Array, before: Array) -> Array:
        early = time <= self.threshold
        return jnp.where(early, before, method(jnp.where(early, self._rest.safe_time(), time - self.threshold)))

    def log_cumulative_hazard(self, time: Array, **params: Array) -> Array:
        life = type(self)(validate_args=False, **params)
        return life._after(life._rest.log_cumulative_hazard_at, time, -jnp.inf)

    def log_sf_inside(self, time: Array) -> Array:
        return self._after(self._rest.log_sf_inside, time, 0.0)

    def log_cdf_inside(self, time: Array) -> Array:
        return self._after(self._rest.log_cdf_inside, time, -jnp.inf)

    def log_hazard_inside(self, time: Array) -> Array:
        return self._after(self._rest.log_hazard_inside, time, -jnp.inf)

    def log_between(self, lower: Array, upper: Array) -> Array:
        since = jnp.where((lower > self.threshold) & (upper > self.threshold), lower - self.threshold, 0.0)
        return self._after(lambda age: self._rest.log_between(since, age), upper, -jnp.inf)

    def log_hazard_at_birth(self) -> Array:
        return jnp.where(self.threshold > 0, -jnp.inf, self._rest.log_hazard_at_birth())

    def time_at_hazard(self, log_hazard: Array) -> Array:
        return self.threshold + self._rest.time_at_hazard(log_hazard)

    @property
    def mean(self) -> Array:
        return self.threshold + self._rest.mean


class Weibull3(Threshold):
    """R(t) = exp(-((t - threshold) / scale)^shape).

    Args:
        scale, shape: those of the Weibull life after the threshold.
        threshold: the age before which no unit fails.

    Example:
        >>> life = rj.Weibull3(1000, 2, 100)
        >>> surviving = life.sf(500)

    Notes:
        The likelihood is unbounded as the threshold nears the first failure, so a fit has three outcomes:

        - `"converged"`: The highest proper maximum, which is the usual estimate. The printed fit says that it is
          local.
        - `"boundary"`: The threshold is 0: the two-parameter family fits best.
        - `rj.FitError`: The likelihood only rises towards the spike, as it does when the Weibull shape is 1 or less.
          Fix the threshold, or give each time as the interval it was rounded from.
    """

    base = Weibull
    parameters = Weibull.arg_constraints | {"threshold": constraints.nonnegative}
    formula = "R(t) = exp(-((t - threshold)/scale)^shape)"


class LogNormal3(Threshold):
    """The natural log of the life beyond the threshold is normal.

    Args:
        mu, sigma: that log's mean and standard deviation.
        threshold: the age before which no unit fails.

    Example:
        >>> life = rj.LogNormal3(7, 0.5, 100)
        >>> surviving = life.sf(500)
    """

    base = LogNormal
    parameters = LogNormal.arg_constraints | {"threshold": constraints.nonnegative}
    formula = "ln(life - threshold) ~ Normal(mu, sigma)"


def check_plain_family(owner: str, family: Any) -> None:
    if not is_family(family) or issubclass(family, Threshold) or family.earliest_age < 0:
        name = getattr(family, "__name__", repr(family))
        raise TypeError(f"{owner} takes a family whose lives begin at 0, such as rj.Weibull, not {name}.")
