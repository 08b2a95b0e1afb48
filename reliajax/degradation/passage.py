"""The life that a model of degradation implies: the time at which a unit first reaches the threshold.

Such a life need not run from 0 to 1. Some units may be past the threshold when new, and some never get there.
"""

from collections.abc import Callable
from typing import Any, Self

import jax
import jax.numpy as jnp

from reliajax.arrays import Array
from reliajax.distributions import Lifetime
from reliajax.distributions.areas import whole_area
from reliajax.distributions.averaged import CUT_SHAPE
from reliajax.distributions.logspace import (
    NEAR_LOG_HALF,
    log1mexp,
    log_add,
    log_cdf_from_log_hazard,
    log_hazard_from_tails,
)

# So many times the span of the data is for ever, and its inverse is at once.
FOR_EVER = 1e15
# The column of a row of conditions that gives two ages: between them, every unit is taken to fail.
CUT_OFF = "~cut-off"

Tails = Callable[[Any, Array], tuple[Array, Array]]


def from_smaller(failed: Array, lasting: Array) -> tuple[Array, Array]:
    """The logs of two chances that add up to 1, both from the one that has kept its digits."""
    early = failed < NEAR_LOG_HALF
    other = log1mexp(jnp.where(early, failed, lasting))
    return jnp.where(early, failed, other), jnp.where(early, other, lasting)


class Passage(Lifetime):
    """`tails(parts, time)` gives the logs of the chances of having failed, and not, at one time on the unit's clock.

    The clock runs at `pace`, from the age `since`. With a `cut_off`, any unit still working fails at about its end.
    """

    pytree_data_fields = ("parts", "pace", "since", "cut_off")
    pytree_aux_fields = ("tails", "span")

    def __init__(self, tails: Tails, parts: Any, pace: Array, span: float, row: Any, since: Array = 0.0) -> None:
        # Only one row of conditions is ever asked about.
        self.tails, self.parts, self.pace, self.span, self.since = tails, parts, jnp.ravel(pace)[0], span, since
        self.cut_off = row[CUT_OFF][0] if CUT_OFF in row.columns else None
        super().__init__((), validate_args=False)

    def _both(self, time: Array) -> tuple[Array, Array]:
        time = jnp.asarray(time, dtype=float)
        run = jnp.clip(time - self.since, 1e-250, 1e250) * self.pace
        run = jnp.clip(run, self.span / FOR_EVER, self.span * FOR_EVER)
        failed, lasting = jnp.vectorize(lambda each: self.tails(self.parts, each))(run)
        if self.cut_off is None:
            return failed, lasting
        start, end = self.cut_off
        log_hazard = CUT_SHAPE * jnp.log(jnp.clip((time - start) / (end - start), 1e-250, 1e3))
        # The few paths that head the wrong way would, traced far back, have been past the threshold.
        failed -= jnp.clip((start - time) / (end - start), 0.0, 1e3) ** CUT_SHAPE
        failed = log_add(failed, lasting + log_cdf_from_log_hazard(log_hazard))
        return from_smaller(failed, lasting - jnp.exp(log_hazard))

    def log_cdf_inside(self, time: Array) -> Array:
        return self._both(time)[0]

    def log_sf_inside(self, time: Array) -> Array:
        return self._both(time)[1]

    def log_cumulative_hazard_at(self, time: Array) -> Array:
        return log_hazard_from_tails(*self._both(time))

    def log_hazard_inside(self, time: Array) -> Array:
        log_total, slope = self.log_hazard_and_slope(time)
        return log_total + jnp.log(jnp.maximum(slope, 1e-300) / time)

    def log_ever_fails(self) -> Array:
        return self.log_cdf_inside(1e250)

    def log_never_fails(self) -> Array:
        return self.log_sf_inside(1e250)

    def safe_time(self) -> Array:
        return jax.lax.stop_gradient(self.since + self.span / self.pace)

    def take(self, rows: Array) -> Self:
        return self

    @property
    def mean(self) -> Array:
        return whole_area(self)
