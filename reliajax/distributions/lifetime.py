"""What every distribution of a life offers.

A subclass writes the underscored methods, which only ever see a positive, finite time. The public
methods add time 0, negative times and infinity, without letting a NaN into a gradient.
"""

import copy
from collections.abc import Callable
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.distributions import Distribution, constraints

from reliajax.arrays import Array
from reliajax.numerics import bisect, gauss_between
from .logspace import NEAR_LOG_HALF, log1mexp, log_hazard_from_tails

# Logs of the cumulative hazard.
_KNOTS = np.array([-34, -24, -16, -11, -7, -5, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6], dtype=float)


def _largest_log() -> float:
    return float(np.log(jnp.finfo(jnp.result_type(float)).max))


def _as_float(time: Array) -> Array:
    return jnp.asarray(time, dtype=float)


class Lifetime(Distribution):
    """A distribution of the time to failure, exact far into both tails."""

    support = constraints.positive
    earliest_age = 0.0  # or -infinity, for a family on the whole line

    # NumPyro takes these from sets, whose order changes from run to run. Code kept on disk needs one order.
    @classmethod
    def gather_pytree_data_fields(cls) -> tuple[str, ...]:
        return tuple(sorted(super().gather_pytree_data_fields()))

    @classmethod
    def gather_pytree_aux_fields(cls) -> tuple[str, ...]:
        return tuple(sorted(super().gather_pytree_aux_fields()))

    def log_sf_inside(self, time: Array) -> Array:
        raise NotImplementedError

    def log_cdf_inside(self, time: Array) -> Array:
        raise NotImplementedError

    def log_hazard_inside(self, time: Array) -> Array:
        raise NotImplementedError

    def log_hazard_and_slope(self, time: Array) -> tuple[Array, Array]:
        """log H and its slope against log time."""
        time = jnp.asarray(time, dtype=float)
        return jax.jvp(self.log_cumulative_hazard_at, (time,), (time,))

    def _log_time_at(self, log_hazard: Array) -> Array:
        """The log of `time_at_hazard` by bisection, with no derivatives."""
        frozen, target = jax.lax.stop_gradient((self, _as_float(log_hazard)))
        reach = jnp.full(jnp.broadcast_shapes(target.shape, self.batch_shape), _largest_log() - 1, float)

        def is_early(log_time: Array) -> Array:
            # An overflow may surface as NaN, which counts as too late.
            reached = frozen.log_cumulative_hazard_at(jnp.exp(log_time))
            return jnp.where(jnp.isnan(reached), log_time < 0, reached < target)

        return bisect(is_early, -reach, reach, 58).middle

    def time_at_hazard(self, log_hazard: Array) -> Array:
        """The time at which the log of the cumulative hazard reaches this value."""
        log_time = self._log_time_at(log_hazard)
        found = jnp.abs(log_time) < _largest_log() - 2
        # Two Newton steps from the root change no value, and carry its first two derivatives.
        polished = jnp.where(found, log_time, 0.0)
        for _ in range(2):
            reached, slope = self.log_hazard_and_slope(jnp.exp(polished))
            polished = polished - (reached - log_hazard) / slope
        return jnp.where(found, jnp.exp(polished), jnp.where(log_time > 0, jnp.inf, 0.0))

    @property
    def mean(self) -> Array:
        # The integral of the reliability, by Gauss-Legendre panels in log time between fixed quantiles.
        trailing = (1,) * len(self.batch_shape)
        knots = self._log_time_at(_KNOTS.reshape(-1, *trailing))
        log_time, weights = gauss_between(knots[:-1], knots[1:], 24)
        panels = (weights * jnp.exp(log_time + self.log_sf_inside(jnp.exp(log_time)))).sum(axis=0)
        total = jnp.exp(knots[0]) + panels.sum(axis=0)
        # A tail that has not died where the panels or the floats end is too heavy to have a mean.
        return jnp.where(jnp.exp(knots[-1] + self.log_sf_inside(jnp.exp(knots[-1]))) < 1e-7 * total, total, jnp.inf)

    def log_pdf_inside(self, time: Array) -> Array:
        return self.log_hazard_inside(time) + self.log_sf_inside(time)

    def log_cumulative_hazard_at(self, time: Array) -> Array:
        return log_hazard_from_tails(self.log_cdf_inside(time), self.log_sf_inside(time))

    def log_event(self, time: Array, failed: Array) -> Array:
        """The log density where a unit failed, and the log survival where it still runs."""
        return jnp.where(failed, self.log_hazard_inside(time), 0.0) + self.log_sf_inside(time)

    def log_between(self, lower: Array, upper: Array) -> Array:
        """log P(lower < T <= upper), for 0 <= lower < upper < infinity."""
        from_birth = lower <= 0
        lower = jnp.where(from_birth, upper / 2, lower)
        cdf_upper = self.log_cdf_inside(upper)
        early = cdf_upper < NEAR_LOG_HALF
        larger = jnp.where(early, cdf_upper, self.log_sf_inside(lower))
        smaller = jnp.where(early, self.log_cdf_inside(lower), self.log_sf_inside(upper))
        gap = jnp.where(from_birth, -1.0, smaller - larger)
        return jnp.where(from_birth, cdf_upper, larger + log1mexp(gap))

    def log_ever_fails(self) -> Array:
        """The log of the chance of ever failing."""
        return 0.0

    def log_never_fails(self) -> Array:
        return -jnp.inf

    def safe_time(self) -> Array:
        """A time with tame derivatives, to stand in for 0 and infinity."""
        return jax.lax.stop_gradient(self.time_at_hazard(0.0))

    def take(self, rows: Array) -> Self:
        """The lives of some rows, where the parameters differ from row to row."""

        def select(value: Any) -> Any:
            if isinstance(value, Lifetime):
                return value.take(rows)
            return value[rows] if jnp.size(value) > 1 else value

        taken = copy.copy(self)
        for name in self.gather_pytree_data_fields():
            setattr(
                taken,
                name,
                jax.tree.map(select, getattr(self, name), is_leaf=lambda v: isinstance(v, Lifetime)),
            )
        taken._batch_shape = jnp.shape(rows)
        return taken

    def _with_ends(self, inside: Callable[[Array], Array], time: Array, start: Array, end: Array) -> Array:
        time = _as_float(time)
        early, late = time <= self.earliest_age, time == jnp.inf
        value = inside(jnp.where(early | late, self.safe_time(), time))
        return jnp.where(early, start, jnp.where(late, end, value))

    def log_hazard_at_birth(self) -> Array:
        """The log hazard's limit at time 0, told from the way it moves at tiny times."""
        tiny = jnp.finfo(_as_float(0).dtype).tiny ** 0.5
        last, before = jax.lax.stop_gradient((self.log_hazard_inside(tiny), self.log_hazard_inside(1e3 * tiny)))
        return jnp.where(jnp.abs(last - before) < 1e-5, last, jnp.where(last > before, jnp.inf, -jnp.inf))

    def log_sf(self, time: Array) -> Array:
        """The log of the chance of surviving past `time`."""
        return self._with_ends(self.log_sf_inside, time, 0.0, self.log_never_fails())

    def log_cdf(self, time: Array) -> Array:
        """The log of the chance of failing by `time`."""
        return self._with_ends(self.log_cdf_inside, time, -jnp.inf, self.log_ever_fails())

    def log_hazard(self, time: Array) -> Array:
        """The log of the failure rate among the survivors at `time`."""
        time = _as_float(time)
        end = jax.lax.stop_gradient(self.log_hazard_inside(jnp.finfo(time.dtype).max ** 0.5))
        start = jnp.where(time < 0, -jnp.inf, self.log_hazard_at_birth())
        return self._with_ends(self.log_hazard_inside, time, start, jnp.where(jnp.isnan(end), jnp.inf, end))

    def log_prob(self, value: Array, intermediates: object = None) -> Array:
        start = jnp.where(_as_float(value) < 0, -jnp.inf, self.log_hazard_at_birth())
        return self._with_ends(self.log_pdf_inside, value, start, -jnp.inf)

    def sf(self, time: Array) -> Array:
        """The reliability at `time`."""
        return jnp.exp(self.log_sf(time))

    def cdf(self, value: Array) -> Array:
        return jnp.exp(self.log_cdf(value))

    def hazard(self, time: Array) -> Array:
        """The failure rate among the survivors at `time`."""
        return jnp.exp(self.log_hazard(time))

    def icdf(self, q: Array) -> Array:
        q = _as_float(q)
        time = self.time_at_hazard(jnp.log(-jnp.log1p(-jnp.where((q == 0) | (q == 1), 0.5, q))))
        return jnp.where(q == 0, 0.0, jnp.where(q == 1, jnp.inf, time))

    def sample(self, key: Array, sample_shape: tuple[int, ...] = ()) -> Array:
        hazard = jax.random.exponential(key, sample_shape + self.batch_shape)
        return self.time_at_hazard(jnp.log(jnp.maximum(hazard, jnp.finfo(hazard.dtype).tiny)))
