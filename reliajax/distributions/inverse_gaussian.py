"""The inverse Gaussian family, of the time that a drifting random walk takes to reach a limit.

With a = √shape (√x - 1/√x) and b = √shape (√x + 1/√x) at x = t / scale, and M for Mills' ratio, the tails are
F = φ(a) (M(-a) + M(b)) and R = φ(a) (M(a) - M(b)). Late in life that difference cancels, so there it is an integral.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.numerics import gauss_legendre
from . import normal_tails
from .birnbaum_saunders import BirnbaumSaunders, root_difference
from .family import ScaleAndShape, WeibullLine
from .lifetime import Lifetime
from .logspace import NEAR_LOG_HALF, OFF_ROUND, log1mexp, log_add, log_hazard_from_tails, log_positive

_NODES, _WEIGHTS = gauss_legendre(28)
# The integrand is cut where it has fallen to exp(-_DEPTH).
_DEPTH = 40.0


class _Tails(NamedTuple):
    log_lower: Array
    log_upper: Array
    log_hazard: Array  # of the score a


def _log_close_difference(a: Array, gap: Array) -> Array:
    """log(M(a) - M(a + gap)), as the integral of exp(-a s - s²/2) (1 - exp(-gap s)) over s > 0."""
    reach = jax.lax.stop_gradient(2 * _DEPTH / (a + jnp.sqrt(a**2 + 2 * _DEPTH)))
    s = reach[..., None] * _NODES
    integrand = jnp.exp(-s * (a[..., None] + s / 2)) * -jnp.expm1(-gap[..., None] * s)
    return jnp.log(reach) + log_positive((_WEIGHTS * integrand).sum(axis=-1))


def _tails(shape: Array, log_x: Array) -> _Tails:
    a, gap = jnp.sqrt(shape) * root_difference(log_x), 2 * jnp.sqrt(shape) * jnp.exp(-log_x / 2)
    log_density, log_mills = normal_tails.log_density(a), -normal_tails.log_hazard(a + gap)
    lower = log_add(normal_tails.log_upper_tail(-a), log_density + log_mills)
    early, close = lower < NEAR_LOG_HALF, gap < (0.5 + OFF_ROUND) * jnp.maximum(a, 1.0)
    own = -normal_tails.log_hazard(jnp.where(early, 0.0, a))
    apart = own + log1mexp(jnp.where(early | close, -1.0, log_mills - own))
    difference = jnp.where(close, _log_close_difference(jnp.where(close, a, 1.0), jnp.where(close, gap, 0.1)), apart)
    upper = log_density + difference
    other = log1mexp(jnp.where(early, lower, upper))
    return _Tails(
        jnp.where(early, lower, other),
        jnp.where(early, other, upper),
        jnp.where(early, log_density - other, -difference),
    )


class InverseGaussian(ScaleAndShape):
    """The scale is the mean life, and scale / √shape its standard deviation. The usual λ is scale · shape.

    Args:
        scale: an age, in the unit of the data.
        shape: a large one is narrow.

    Example:
        >>> life = rj.InverseGaussian(1000, 4)
        >>> surviving = life.sf(500)
    """

    formula = "f(t) = sqrt(shape scale/(2 pi t^3)) exp(-shape (t - scale)^2/(2 scale t))"

    def log_cumulative_hazard(self, time: Array, scale: Array, shape: Array) -> Array:
        return log_hazard_from_tails(*_tails(shape, jnp.log(time) - log_positive(scale))[:2])

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        # A Birnbaum-Saunders life is an even mix of this one and its mirror image in log time.
        near = BirnbaumSaunders.start(line)
        return {"scale": near["scale"] * (1 + near["shape"] ** 2 / 2), "shape": near["shape"] ** -2}

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        # This shape is about the square of a Weibull's, so its log spreads wider.
        return super().priors(time) | {"shape": dist.LogNormal(0.0, 2.0)}

    def _log_ratio(self, time: Array) -> Array:
        return jnp.log(time) - log_positive(self.scale)

    def _log_factor(self, time: Array) -> Array:
        """The density over that of the score a."""
        return (log_positive(self.params["shape"]) - self._log_ratio(time)) / 2 - jnp.log(time)

    def log_sf_inside(self, time: Array) -> Array:
        return _tails(self.params["shape"], self._log_ratio(time)).log_upper

    def log_cdf_inside(self, time: Array) -> Array:
        return _tails(self.params["shape"], self._log_ratio(time)).log_lower

    def log_pdf_inside(self, time: Array) -> Array:
        a = jnp.sqrt(self.params["shape"]) * root_difference(self._log_ratio(time))
        return normal_tails.log_density(a) + self._log_factor(time)

    def log_hazard_inside(self, time: Array) -> Array:
        return _tails(self.params["shape"], self._log_ratio(time)).log_hazard + self._log_factor(time)

    def log_event(self, time: Array, failed: Array) -> Array:
        return jnp.where(failed, self.log_pdf_inside(time), self.log_sf_inside(time))

    def log_between(self, lower: Array, upper: Array) -> Array:
        return Lifetime.log_between(self, lower, upper)

    def safe_time(self) -> Array:
        return jax.lax.stop_gradient(self.mean)

    @property
    def mean(self) -> Array:
        return jnp.asarray(self.scale)
