"""A life under a stress that changes. Each moment adds to the exposure at the pace of the stress at that moment."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Lifetime
from reliajax.numerics import gauss_legendre
from .schedule import Schedule

# A stress that no unit reached must not overflow, as its derivatives would then spoil the others'.
_LARGEST_LOG_PACE = 300.0
_NEWTON_STEPS = 8


def _polynomial(coefficients: Array, share: Array) -> Array:
    """At these shares of the way through a piece. The powers lie along the last axis."""
    value = coefficients[..., 0]
    for power in range(1, coefficients.shape[-1]):
        value = value * (2 * share - 1) + coefficients[..., power]
    return value


def _bounded(log_pace: Array) -> Array:
    return jnp.clip(log_pace, -_LARGEST_LOG_PACE, _LARGEST_LOG_PACE)


def _mean_pace(log_pace: Array, share: Array) -> Array:
    """Over the first `share` of a piece."""
    nodes, weights = gauss_legendre(log_pace.shape[-1])
    paces = jnp.exp(_bounded(_polynomial(log_pace[..., None, :], share[..., None] * nodes)))
    return (paces * weights).sum(axis=-1)


def _share(offset: Array, width: Array) -> Array:
    return jnp.clip(offset / jnp.where(width > 0, width, jnp.inf), 0.0, 1.0 + 1e-9)


def piece_at(schedule: Schedule, history: Array, time: Array) -> tuple[Array, Array, Array]:
    """The piece that holds each age, its start and its width. An age at a change of stress is before the change."""
    starts = jnp.asarray(schedule.starts)
    piece = (time[..., None] > starts[history, 1:]).sum(axis=-1)
    return piece, starts[history, piece], jnp.asarray(schedule.widths)[history, piece]


def matrix_at(schedule: Schedule, history: Array, time: Array) -> Array:
    """The formula's matrix at these ages."""
    piece, start, width = piece_at(schedule, history, time)
    polynomials = jnp.swapaxes(jnp.asarray(schedule.polynomials)[history, piece], -1, -2)
    return _polynomial(polynomials, _share(time - start, width)[..., None])


class Exposed(Lifetime):
    """A unit fails when its exposure, the integral of exp(-matrix · coefficients), reaches a life of `base`."""

    pytree_data_fields = ("base", "coefficients", "history")
    pytree_aux_fields = ("schedule",)

    def __init__(self, base: Lifetime, coefficients: tuple[Array, ...], history: Array, schedule: Schedule) -> None:
        self.base, self.coefficients, self.history, self.schedule = base, coefficients, history, schedule
        super().__init__(jnp.broadcast_shapes(base.batch_shape, jnp.shape(history)), validate_args=False)

    @property
    def earliest_age(self) -> float:  # type: ignore[override]
        return self.base.earliest_age

    def _tables(self) -> tuple[Array, Array]:
        """By history and piece: the polynomial of the log pace, and the exposure at the start."""
        log_pace = -(self.schedule.polynomials @ jnp.stack(self.coefficients))
        gained = self.schedule.widths * _mean_pace(log_pace, np.ones(1))
        return log_pace, jnp.pad(jnp.cumsum(gained[:, :-1], axis=1), ((0, 0), (1, 0)))

    def exposure(self, time: Array) -> tuple[Array, Array]:
        """The exposure by each age, and the log of its pace there."""
        history, time = jnp.broadcast_arrays(self.history, jnp.asarray(time, dtype=float))
        piece, start, width = piece_at(self.schedule, history, time)
        log_pace, before = (table[history, piece] for table in self._tables())
        share = _share(time - start, width)
        return before + (time - start) * _mean_pace(log_pace, share), _bounded(_polynomial(log_pace, share))

    def _own(self, time: Array) -> Array:
        return self.exposure(time)[0]

    def log_sf_inside(self, time: Array) -> Array:
        return self.base.log_sf_inside(self._own(time))

    def log_cdf_inside(self, time: Array) -> Array:
        return self.base.log_cdf_inside(self._own(time))

    def log_cumulative_hazard_at(self, time: Array) -> Array:
        return self.base.log_cumulative_hazard_at(self._own(time))

    def log_hazard_inside(self, time: Array) -> Array:
        exposure, log_pace = self.exposure(time)
        return self.base.log_hazard_inside(exposure) + log_pace

    def log_event(self, time: Array, failed: Array) -> Array:
        exposure, log_pace = self.exposure(time)
        return self.base.log_event(exposure, failed) + jnp.where(failed, log_pace, 0.0)

    def log_between(self, lower: Array, upper: Array) -> Array:
        return self.base.log_between(self._own(lower), self._own(upper))

    def time_at_hazard(self, log_hazard: Array) -> Array:
        history, exposure = jnp.broadcast_arrays(self.history, self.base.time_at_hazard(log_hazard))
        (log_pace, before), starts = self._tables(), jnp.asarray(self.schedule.starts)
        piece = ((exposure[..., None] > before[history, 1:]) & (starts[history, 1:] < jnp.inf)).sum(axis=-1)
        log_pace, rest = log_pace[history, piece], exposure - before[history, piece]
        width = jnp.asarray(self.schedule.widths)[history, piece]

        def nearer(_: Any, offset: Array) -> Array:
            share = _share(offset, width)
            step = (rest - offset * _mean_pace(log_pace, share)) * jnp.exp(-_bounded(_polynomial(log_pace, share)))
            return jnp.where(width > 0, jnp.minimum(offset + step, width), offset)

        offset = rest / _mean_pace(log_pace, np.ones(()))
        offset = offset if self.schedule.shape[2] == 1 else jax.lax.fori_loop(0, _NEWTON_STEPS, nearer, offset)
        return starts[history, piece] + offset
