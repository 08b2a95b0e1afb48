"""Lives made of other lives: a mixture of two populations, and the first of several failure modes."""

import functools
from collections.abc import Callable

import jax.numpy as jnp

from reliajax.arrays import Array
from .lifetime import Lifetime
from .logspace import NEAR_LOG_HALF, log1mexp, log_add, log_cdf_from_log_hazard


class Mixed(Lifetime):
    """A share `weight` of the units has the life `first`, and the rest have `second`."""

    pytree_data_fields = ("first", "second", "weight")

    def __init__(self, first: Lifetime, second: Lifetime, weight: Array) -> None:
        self.first, self.second, self.weight = first, second, weight
        super().__init__(jnp.broadcast_shapes(first.batch_shape, second.batch_shape, jnp.shape(weight)))

    def _mix(self, log_of: Callable[[Lifetime], Array]) -> Array:
        first, second = log_of(self.first), log_of(self.second)
        return log_add(jnp.log(self.weight) + first, jnp.log1p(-self.weight) + second)

    def log_sf_inside(self, time: Array) -> Array:
        log_cdf = self._mix(lambda life: life.log_cdf_inside(time))
        early = (log_cdf < NEAR_LOG_HALF) & (log_cdf > -jnp.inf)
        return jnp.where(
            early, log1mexp(jnp.where(early, log_cdf, -1.0)), self._mix(lambda life: life.log_sf_inside(time))
        )

    def log_cdf_inside(self, time: Array) -> Array:
        return self._mix(lambda life: life.log_cdf_inside(time))

    def log_pdf_inside(self, time: Array) -> Array:
        return self._mix(lambda life: life.log_pdf_inside(time))

    def log_hazard_inside(self, time: Array) -> Array:
        return self.log_pdf_inside(time) - self.log_sf_inside(time)

    def log_event(self, time: Array, failed: Array) -> Array:
        return self._mix(lambda life: life.log_event(time, failed))

    def log_between(self, lower: Array, upper: Array) -> Array:
        return self._mix(lambda life: life.log_between(lower, upper))

    def safe_time(self) -> Array:
        return self.first.safe_time()

    @property
    def mean(self) -> Array:
        return self.weight * self.first.mean + (1 - self.weight) * self.second.mean


class Series(Lifetime):
    """The life of a unit that fails by whichever of its independent `modes` comes first."""

    pytree_data_fields = ("modes",)

    def __init__(self, modes: tuple[Lifetime, ...]) -> None:
        self.modes = modes
        super().__init__(jnp.broadcast_shapes(*(mode.batch_shape for mode in modes)))

    def log_cumulative_hazard_at(self, time: Array) -> Array:
        return functools.reduce(log_add, [mode.log_cumulative_hazard_at(time) for mode in self.modes])

    def log_sf_inside(self, time: Array) -> Array:
        return sum(mode.log_sf_inside(time) for mode in self.modes)

    def log_cdf_inside(self, time: Array) -> Array:
        return log_cdf_from_log_hazard(self.log_cumulative_hazard_at(time))

    def log_hazard_inside(self, time: Array) -> Array:
        return functools.reduce(log_add, [mode.log_hazard_inside(time) for mode in self.modes])

    def safe_time(self) -> Array:
        return functools.reduce(jnp.minimum, [mode.safe_time() for mode in self.modes])
