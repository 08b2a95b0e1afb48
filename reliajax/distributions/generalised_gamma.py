"""The generalised gamma family, in Prentice's form, which holds the lognormal, the Weibull and the gamma."""

import jax
import jax.numpy as jnp
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array
from . import log_gamma
from .family import Family, WeibullLine
from .lifetime import Lifetime
from .lognormal import LogNormal
from .logspace import log_hazard_from_tails


class GeneralisedGamma(Family):
    """With w = (ln t - mu) / sigma, exp(q·w) / q² is gamma with shape 1/q².

    q = 0 is the lognormal, q = 1 the Weibull of shape 1/sigma, and q = sigma the gamma. q may be negative.

    Args:
        mu, sigma: the location and the spread of the log of life.
        q: its skew to the left.

    Example:
        >>> life = rj.GeneralisedGamma(7, 0.5, 0.3)
        >>> surviving = life.sf(500)
    """

    parameters = {"mu": constraints.real, "sigma": constraints.positive, "q": constraints.real}
    formula = "exp(q (ln t - mu)/sigma)/q^2 ~ Gamma(1/q^2); lognormal at q = 0, Weibull at q = 1"

    def log_cumulative_hazard(self, time: Array, mu: Array, sigma: Array, q: Array) -> Array:
        return log_hazard_from_tails(*log_gamma.tails(q, (jnp.log(time) - mu) / sigma)[:2])

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        return {"mu": jnp.log(line.scale), "sigma": 1 / line.shape, "q": jnp.ones_like(line.shape)}

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        return LogNormal.priors(time) | {"q": dist.Normal(0.5, 1.0)}

    def _score(self, time: Array) -> Array:
        return (jnp.log(time) - self.mu) / self.sigma

    def log_sf_inside(self, time: Array) -> Array:
        return log_gamma.tails(self.q, self._score(time)).log_upper

    def log_cdf_inside(self, time: Array) -> Array:
        return log_gamma.tails(self.q, self._score(time)).log_lower

    def log_pdf_inside(self, time: Array) -> Array:
        return log_gamma.log_density(self.q, self._score(time)) - jnp.log(self.sigma) - jnp.log(time)

    def log_hazard_inside(self, time: Array) -> Array:
        return log_gamma.tails(self.q, self._score(time)).log_hazard - jnp.log(self.sigma) - jnp.log(time)

    def log_event(self, time: Array, failed: Array) -> Array:
        return jnp.where(failed, self.log_pdf_inside(time), self.log_sf_inside(time))

    def log_between(self, lower: Array, upper: Array) -> Array:
        return Lifetime.log_between(self, lower, upper)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        log_hazard = jnp.asarray(log_hazard, dtype=float)
        ended = jnp.isinf(log_hazard)
        w = log_gamma.quantile(self.q, jnp.where(ended, 0.0, log_hazard))
        return jnp.where(ended, jnp.where(log_hazard > 0, jnp.inf, 0.0), jnp.exp(self.mu + self.sigma * w))

    def safe_time(self) -> Array:
        return jax.lax.stop_gradient(jnp.exp(self.mu))

    @property
    def mean(self) -> Array:
        return jnp.exp(self.mu + log_gamma.log_moment(self.q, self.sigma))
