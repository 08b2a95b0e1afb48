"""The life that is left to a unit of some age."""

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from .areas import whole_area
from .defective import Defective
from .lifetime import Lifetime
from .logspace import NEAR_LOG_HALF, log1mexp, log_cdf_from_log_hazard, log_hazard_from_tails

# Over less than this share of its age, a unit's hazard is as good as straight. Far in the tail all the life left is
# so short, and a difference of two cumulative hazards would have no digits.
_NARROW = 1e-5
_SECANT = 1e-7  # the same for a straight line of the cumulative hazard's log
_LARGEST_LOG = 700.0


class Remaining(Lifetime):
    """Its time counts from `age`, to which a unit with this `life` has survived."""

    pytree_data_fields = ("life", "age")

    def __init__(self, life: Lifetime, age: Array) -> None:
        self.life, self.age = life, age
        super().__init__(jnp.broadcast_shapes(life.batch_shape, jnp.shape(age)), validate_args=False)

    def _wide(self, time: Array) -> tuple[Array, Array, Array]:
        """Where the spell is narrow, the log of the hazard gained in it there, and elsewhere the spell."""
        narrow = time < _NARROW * self.age
        spell = jnp.where(narrow, time, _NARROW * jnp.where(self.age > 0, self.age, time))
        gained = self.life.log_hazard_inside(self.age + spell / 2) + jnp.log(spell)
        return narrow, gained, jnp.where(narrow, spell + _NARROW * self.age, time)

    def _log_sf_so_far(self, stand_in: Array) -> Array:
        new = self.age <= self.life.earliest_age
        return jnp.where(new, 0.0, self.life.log_sf_inside(jnp.where(new, stand_in, self.age)))

    def _tails(self, spell: Array) -> tuple[Array, Array]:
        life, so_far = self.life, self._log_sf_so_far(spell)
        log_sf = life.log_sf_inside(self.age + spell) - so_far
        early = log_sf > NEAR_LOG_HALF
        # On the whole line, age 0 is not birth.
        start = jnp.maximum(self.age, 1e-300) if life.earliest_age < 0 else self.age
        log_cdf = jnp.where(early, life.log_between(start, self.age + spell) - so_far, -1.0)
        # A path that leads away from its threshold fails no more units.
        log_cdf = jnp.where(jnp.isnan(log_cdf) & (log_sf >= 0), -jnp.inf, log_cdf)
        return (
            jnp.where(early, log_cdf, log1mexp(jnp.where(early, -1.0, log_sf))),
            jnp.where(early, jnp.log1p(-jnp.exp(log_cdf)), log_sf),
        )

    def log_cumulative_hazard_at(self, time: Array) -> Array:
        narrow, gained, spell = self._wide(time)
        return jnp.where(narrow, gained, log_hazard_from_tails(*self._tails(spell)))

    def log_sf_inside(self, time: Array) -> Array:
        """It asks the life once, which keeps an integral's derivatives small. A tiny value may lose its digits."""
        spell, unborn = jnp.ravel(time), self.age <= self.life.earliest_age
        now = jnp.where(unborn, spell[0], self.age) * np.array([1, 1 + _SECANT])
        logs = self.life.log_cumulative_hazard_at(jnp.concatenate([now, self.age + spell]))
        new, narrow = unborn | (logs[0] == -jnp.inf), spell < _SECANT * self.age
        so_far, soon, later = (jnp.where(new, 0.0, each) for each in (logs[0], logs[1], logs[2:]))
        share = jnp.where(narrow, spell, 0.0) / jnp.where(self.age > 0, _SECANT * self.age, 1.0)
        rise = jnp.where(narrow, (soon - so_far) * share, later - so_far)
        rise = jnp.where(rise < 0, 0.0, rise)  # as in `_tails`
        whole = jnp.exp(jnp.minimum(jnp.where(new, logs[2:], so_far + rise), _LARGEST_LOG))
        return (whole * jnp.where(new, -1.0, jnp.expm1(-rise))).reshape(jnp.shape(time))

    def log_cdf_inside(self, time: Array) -> Array:
        return log_cdf_from_log_hazard(self.log_cumulative_hazard_at(time))

    def log_hazard_inside(self, time: Array) -> Array:
        return self.life.log_hazard_inside(self.age + time)

    @property
    def mean(self) -> Array:
        if isinstance(self.life, Defective):
            return jnp.where(self.life.p < 1, jnp.inf, Remaining(self.life.fragile, self.age).mean)
        return whole_area(self)
