"""A population in which only a fraction p can ever fail: its CDF is p·F."""

import jax.numpy as jnp
from numpyro.distributions import constraints

from reliajax.arrays import Array
from .lifetime import Lifetime
from .logspace import NEAR_LOG_HALF, OFF_ROUND, log1mexp, log_cdf_from_log_hazard, log_hazard_from_tails, log_positive

# The slope in p at p = 1 is -1/S. It is capped at exp(_DEEPEST), so that its square stays finite.
_DEEPEST = 300.0


class Defective(Lifetime):
    """A fraction `p` of the units has the life `fragile`; the others never fail.

    `p` may pass 1, as the test of p = 1 needs, for as long as p·F stays below 1.

    Args:
        fragile: the life of the defective units.
        p: their share.
        validate_args: as for any NumPyro distribution.

    Example:
        >>> life = rj.Defective(rj.Weibull(1000, 2), 0.05)
    """

    arg_constraints = {"p": constraints.nonnegative}
    pytree_data_fields = ("fragile", "p")

    def __init__(self, fragile: Lifetime, p: Array, *, validate_args: bool | None = None) -> None:
        if not isinstance(fragile, Lifetime):
            raise TypeError("Defective needs a reliajax lifetime, such as rj.Weibull(scale, shape).")
        self.fragile, self.p = fragile, p
        super().__init__(jnp.broadcast_shapes(fragile.batch_shape, jnp.shape(p)), validate_args=validate_args)

    @property
    def earliest_age(self) -> float:  # type: ignore[override]
        return self.fragile.earliest_age

    def log_sf_inside(self, time: Array) -> Array:
        return self._log_sf_given(self.fragile.log_sf_inside(time))

    def _log_sf_given(self, log_sf: Array) -> Array:
        """log(1 - p·F) from the log survival of the fragile units."""
        early = log_sf > NEAR_LOG_HALF
        shift = jnp.where((self.p == 1) & (log_sf < -_DEEPEST), log_sf + _DEEPEST, 0.0)
        survival = jnp.exp(jnp.where(early, 0.0, jnp.where(shift < 0, -_DEEPEST, log_sf)))
        # While few have failed, 1 - p·F would round away the digits that a large count needs.
        few = early | (self.p < 0.5 + OFF_ROUND)
        failed = self.p * jnp.where(early, -jnp.expm1(jnp.where(early, log_sf, 0.0)), 1 - survival)
        left = (1 - self.p) + self.p * survival
        return jnp.where(few, jnp.log1p(-jnp.where(few, failed, 0.0)), jnp.log(left) + shift)

    def log_cdf_inside(self, time: Array) -> Array:
        return self.log_ever_fails() + self.fragile.log_cdf_inside(time)

    def log_pdf_inside(self, time: Array) -> Array:
        return self.log_ever_fails() + self.fragile.log_pdf_inside(time)

    def log_hazard_inside(self, time: Array) -> Array:
        fragile_share = self.log_ever_fails() + self.fragile.log_sf_inside(time) - self.log_sf_inside(time)
        return fragile_share + self.fragile.log_hazard_inside(time)

    def log_event(self, time: Array, failed: Array) -> Array:
        # The survival is unused at a failure's time, and undefined there if p·F has passed 1.
        own = self.fragile.log_event(time, failed)
        return jnp.where(failed, self.log_ever_fails() + own, self._log_sf_given(jnp.where(failed, 0.0, own)))

    def log_between(self, lower: Array, upper: Array) -> Array:
        return self.log_ever_fails() + self.fragile.log_between(lower, upper)

    def log_ever_fails(self) -> Array:
        return log_positive(self.p)

    def log_never_fails(self) -> Array:
        return jnp.where(self.p < 1, jnp.log1p(-jnp.where(self.p < 1, self.p, 0.0)), -jnp.inf)

    def safe_time(self) -> Array:
        return self.fragile.safe_time()

    def time_at_hazard(self, log_hazard: Array) -> Array:
        log_cdf = log_cdf_from_log_hazard(log_hazard) - self.log_ever_fails()
        reached = log_cdf < 0
        log_cdf = jnp.where(reached, log_cdf, -1.0)
        own = log_hazard_from_tails(log_cdf, log1mexp(log_cdf))
        time = self.fragile.time_at_hazard(jnp.where(reached | (self.p != 1), own, log_hazard))
        return jnp.where(reached | (self.p == 1), time, jnp.inf)

    @property
    def mean(self) -> Array:
        return jnp.where(self.p < 1, jnp.inf, self.fragile.mean)
