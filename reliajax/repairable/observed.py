"""The likelihood of repairs under a Poisson process, as one observed NumPyro site."""

from typing import Any

import jax.numpy as jnp
from jax.scipy.special import gammaln

from reliajax.arrays import Array
from reliajax.inference.likelihood.tracing import CountedRows
from .data.recurrent_data import RecurrentData


class ObservedRepairs(CountedRows):
    """A repair adds log m(t), a stretch watched takes away its expected repairs, and a count is Poisson."""

    pytree_data_fields = ("params",)
    pytree_aux_fields = ("process",)

    def __init__(self, process: Any, params: dict[str, Array], data: RecurrentData) -> None:
        self.process, self.params, self.data = process, params, data
        super().__init__(jnp.broadcast_shapes(*map(jnp.shape, params.values()), data.row_shape), validate_args=False)

    def unit_log_prob(self, time: Array) -> Array:
        data = self.data
        live = (data.count != 0) & (data.event | (time != data.entry))
        time, watched = jnp.where(live, time, 1.0), live & ~data.event
        entry = jnp.where(watched, data.entry, 0.0) if "entry" in data.fields else 0.0
        log_mean = self.process.log_expected(entry, time, **self.params)
        expected = jnp.where(watched, jnp.exp(jnp.where(watched, log_mean, 0.0)), 0.0)
        if data.grouped:
            repairs = data.fields["repairs"]
            return jnp.where(live, repairs * log_mean - gammaln(repairs + 1), 0.0) - expected
        return jnp.where(live & data.event, self.process.log_intensity(time, **self.params), 0.0) - expected

    def accrued(self) -> Array:
        data = self.data
        watched = ~data.event & (data.time != data.entry)
        entry = jnp.where(watched, data.entry, 0.0) if "entry" in data.fields else 0.0
        return watched * jnp.exp(self.process.log_expected(entry, jnp.where(watched, data.time, 1.0), **self.params))

    def chance_terms(self, time: Array) -> tuple[Array, Array]:
        data, time = self.data, jnp.where(self.data.repairs > 0, time, 1.0)
        if data.grouped:
            return self.process.log_expected(
                jnp.where(data.repairs > 0, data.entry, 0.0), time, **self.params
            ), data.repairs
        return self.process.log_intensity(time, **self.params), data.repairs

    def stops_at_event(self) -> Array | None:
        data = self.data
        if data.grouped or "entry" in data.fields:
            return None
        return (data.event | (data.count == 0) | (data.time == jnp.where(data.repairs > 0, data.time, 0.0).max())).all()

    def pivot(self, time: Array) -> Array:
        return self.process.log_expected(0.0, jnp.where(time == 0, 1.0, time), **self.params)
