"""The likelihood of life data, as one observed NumPyro site."""

import warnings

import jax
import jax.numpy as jnp
import numpyro

from reliajax.arrays import Array
from reliajax.distributions import Lifetime
from reliajax.inference.likelihood.tracing import CountedRows
from reliajax.life.data.life_data import LifeData

# An interval narrower than this share of its age holds density × width, to rounding.
_NARROW = 1e-6


class Observed(CountedRows):
    """Lives as the rows of `data` record them: censored, truncated and counted."""

    pytree_data_fields = ("lifetime",)

    def __init__(self, lifetime: Lifetime, data: LifeData) -> None:
        self.lifetime, self.data = lifetime, data
        super().__init__(jnp.broadcast_shapes(lifetime.batch_shape, data.row_shape), validate_args=False)

    def unit_log_prob(self, time: Array) -> Array:
        """The log-likelihood of one unit of each row."""
        life, data, fields = self.lifetime, self.data, self.data.fields
        # Rows that say nothing get a harmless age. It comes from the data, so that a solver's loop need not redo it.
        safe = early_age(data)
        if "upper" in fields or "limit" in fields:
            upper = jnp.where(data.failed, data.upper, data.limit)
            ended = (upper < jnp.inf) & (data.count > 0)
            silent = ~ended & ((time == 0) | (data.count == 0))
            width = jnp.where(ended, upper, time) - time
            wide = width > _NARROW * jnp.abs(time)
            point = jnp.where(wide | silent, safe, time + width / 2)
            event = life.log_event(point, ended) + jnp.log(jnp.where(width > 0, width, 1.0))
            between = life.log_between(jnp.where(wide, time, 0.0), jnp.where(wide, upper, safe))
            seen = jnp.where(wide, between, jnp.where(silent, 0.0, event))
        else:
            silent = ((time == 0) & ~data.failed) | (data.count == 0)
            seen = jnp.where(silent, 0.0, life.log_event(jnp.where(silent, safe, time), data.failed))
        return seen - self._log_recorded(safe)

    def accrued(self) -> Array:
        data = self.data

        def hazard(age: Array) -> Array:
            return jnp.where(age > 0, -self.lifetime.log_sf(jnp.where(age > 0, age, early_age(data))), 0.0)

        total = hazard(data.time)
        if "upper" in data.fields:
            # The mean hazard run within an interval, by a unit that failed in it.
            gain = hazard(jnp.where(data.failed, data.upper, data.time)) - total
            wide = jnp.maximum(gain, 1e-4)
            total += jnp.where(gain > 1e-4, 1 - wide / jnp.expm1(jnp.minimum(wide, 50.0)), gain / 2)
        return total - hazard(data.entry) if "entry" in data.fields else total

    def hazard_by(self, ages: Array) -> Array:
        """The cumulative hazard of what is recorded, at positive ages for each row."""
        return -self.lifetime.log_sf_inside(ages)

    def unrecorded(self) -> Lifetime:
        return self.lifetime

    def stops_at_event(self) -> Array | None:
        data = self.data
        if data.fields.keys() & {"upper", "entry", "limit"}:
            return None
        last = jnp.where(data.failed & (data.count > 0), data.time, 0.0).max()
        return (data.failed | (data.count == 0) | (data.time == 0) | (data.time == last)).all()

    def pivot(self, time: Array) -> Array:
        return self.lifetime.log_cumulative_hazard_at(jnp.where(time == 0, early_age(self.data), time))

    def _log_recorded(self, safe: Array) -> Array:
        """The log of the chance that a unit gets into the data at all. Durable units count in it."""
        life, data = self.lifetime, self.data
        total: Array = 0.0
        limited = (data.limit < jnp.inf) & (data.count > 0)
        if "entry" in data.fields:
            late = (data.entry > 0) & ~limited & (data.count > 0)
            total += jnp.where(late, life.log_sf_inside(jnp.where(late, data.entry, safe)), 0.0)
        if "limit" in data.fields:
            window = life.log_between(jnp.where(limited, data.entry, 0.0), jnp.where(limited, data.limit, safe))
            total += jnp.where(limited, window, 0.0)
        return total

    def sample(self, key: Array, sample_shape: tuple[int, ...] = ()) -> Array:
        """One whole life for each row, within its truncation. `simulate` also censors them, as the design did."""
        life, data, shape = self.lifetime, self.data, sample_shape + self.batch_shape
        if not data.fields.keys() & {"entry", "limit"}:
            return life.expand(self.batch_shape).sample(key, sample_shape)
        first, last = -life.log_sf(data.entry), jnp.where(data.limit < jnp.inf, -life.log_sf(data.limit), jnp.inf)
        gain = -jnp.log1p(jax.random.uniform(key, shape) * jnp.expm1(first - last))
        return life.time_at_hazard(jnp.log(first + gain))


def early_age(data: LifeData) -> Array:
    """The least positive age in the data, at which no hazard has overflowed."""
    age = jnp.where(data.time > 0, data.time, data.upper)
    earliest = jnp.min(jnp.where((age > 0) & (data.count > 0), age, jnp.inf), axis=-1, keepdims=True)
    return jax.lax.stop_gradient(jnp.where(earliest < jnp.inf, earliest, 1.0))


def _key() -> Array | None:
    with warnings.catch_warnings(action="ignore"):  # that there is no seed
        return numpyro.prng_key()


def observe(name: str, lifetime: Lifetime, data: LifeData | None) -> None:
    """In a NumPyro model, declare that the lives in `data` follow `lifetime`.

    This is `numpyro.sample(name, lifetime, obs=...)` for censored, truncated and counted rows. Under
    `numpyro.infer.Predictive` the site draws a whole life for each row, or one life if `data` is None.

    Args:
        name: of the site.
        lifetime: a distribution, with one value of each parameter or one for each row.
        data: the life data that the model was given.

    Example:
        >>> import numpyro, numpyro.distributions as dist
        >>> def model(data):
        ...     scale = numpyro.sample("scale", dist.LogNormal(9, 3))
        ...     rj.observe("life", rj.Weibull(scale, 1.5), data)
        >>> fit = rj.fit(model, rj.example("generator_fans"))
    """
    if not isinstance(lifetime, Lifetime):
        raise TypeError(
            f"observe needs a reliajax lifetime such as rj.Weibull(scale, shape), not {type(lifetime).__name__}. "
            "Subclass rj.Family to add one."
        )
    # That is how Predictive runs a model. Its samples would otherwise be copies of the data.
    key = _key() if numpyro.get_mask() is False else None
    if data is None and key is not None:
        numpyro.sample(name, lifetime)
        return
    if not isinstance(data, LifeData):
        raise TypeError(f"observe needs rj.LifeData, not {type(data).__name__}. rj.read makes it from a table.")
    site = Observed(lifetime, data)
    numpyro.sample(name, site, obs=data.time if key is None else site.sample(key))
