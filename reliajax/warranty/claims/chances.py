"""The chance that a shipped unit brings a claim in each period, and the likelihood of a chart.

A season repeats, so the chances are worked out once for each period of the year in which a lot can start.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Lifetime
from reliajax.life.data.calendar import REPORT_DELAY, SALE_LAG
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.observed import Observed
from reliajax.numerics import gauss_legendre
from .chart import LOT_START

NODES, NODE_WEIGHTS = gauss_legendre(3)
_LEAST = 1e-300


class Cover(NamedTuple):
    """Who is still covered, by period of age. It does not depend on the parameters."""

    ages: Array  # by period: three nodes, and its end, or that of the warranty
    weight: Array  # the share that leaves at about each node, and the share that stays to the end
    rates: Array | None  # of usage, each as likely, if the life is in usage
    limit: float  # of usage


class Parts(NamedTuple):
    """All that settles the claims."""

    life: Lifetime
    lag: Array  # chances, which leave over those that are never sold
    delay: Array
    log_season: Array

    def claims(self, cover: Cover) -> Array:
        """By the season's period at the sale, and the period of age."""
        ages = (
            cover.ages[None]
            if cover.rates is None
            else jnp.minimum(cover.rates[:, None, None] * cover.ages, cover.limit)
        )
        hazard = -self.life.log_sf_inside(ages)
        gains = hazard - jnp.concatenate([jnp.zeros((len(ages), 1)), hazard[:, :-1, -1]], axis=1)[..., None]
        cycle, reach = len(self.log_season), len(cover.ages)
        factor = jnp.exp(self.log_season)[(np.arange(cycle)[:, None] + np.arange(reach)) % cycle]
        gains = factor[:, None, :, None] * jnp.minimum(gains, 1e100)
        working = jnp.exp(gains[..., -1] - jnp.cumsum(gains[..., -1], axis=-1))
        return (working * (cover.weight * -jnp.expm1(-gains)).sum(axis=-1)).mean(axis=1)

    def happened(self, cover: Cover, by_lag: bool) -> Array:
        """By the season's period at the shipment, the lag if it is wanted, and the period from the shipment."""
        claims, lags = self.claims(cover), np.arange(len(self.lag))[:, None]
        cycle, reach = claims.shape
        age = np.arange(reach) - lags
        each = (
            claims[(np.arange(cycle)[:, None, None] + lags) % cycle, np.maximum(age, 0)]
            * (age >= 0)
            * self.lag[:, None]
        )
        return each if by_lag else each.sum(axis=1, keepdims=True)

    def reported(self, happened: Array) -> Array:
        reach = happened.shape[-1]
        padded = jnp.pad(happened, [(0, 0), (0, 0), (len(self.delay) - 1, 0)])
        if len(self.delay) <= 8:
            return sum(self.delay[-1 - at] * padded[..., at : at + reach] for at in range(len(self.delay)))
        gap = np.arange(reach) - np.arange(reach)[:, None]
        return happened @ (self.delay[np.clip(gap, 0, len(self.delay) - 1)] * ((gap >= 0) & (gap < len(self.delay))))

    def lags_of(self, data: Any) -> tuple[Array, Array]:
        """By row, which lags it may have, and their chance in all."""
        if SALE_LAG not in data.columns:
            return jnp.ones((len(data), 1)), jnp.ones(len(data))
        lag, lags = data[SALE_LAG][:, None], np.arange(len(self.lag))
        is_unsold = ~data.failed[:, None] & (lag >= data.time[:, None])
        allowed = jnp.isnan(lag) | jnp.where(is_unsold, lags >= data.time[:, None], lags == lag)
        return allowed, jnp.where((jnp.isnan(lag) | is_unsold)[:, 0], 1 - ~allowed @ self.lag, allowed @ self.lag)


def so_far(table: Array) -> Array:
    return jnp.cumsum(jnp.pad(table, [(0, 0), (0, 0), (1, 0)]), axis=-1)


def looked_up(table: Array, start: Array, allowed: Array, period: Array) -> Array:
    """For each row, at its lot's place in the season and over its lags. `period` has a row for each."""
    place = jnp.clip(jnp.round(period), 0, table.shape[-1] - 1).astype(int)
    found = jnp.moveaxis(table, 1, 2)[(start.astype(int) % len(table))[:, None], place]
    return (found * allowed[:, None]).sum(axis=-1)


class ObservedClaims(Observed):
    """Each lot is multinomial. A claim counts in the period of its report."""

    pytree_data_fields = ("parts", "cover")  # type: ignore[assignment]

    def __init__(self, parts: Parts, cover: Cover, data: LifeData) -> None:
        self.parts, self.cover = parts, cover
        super().__init__(parts.life, data)

    def unit_log_prob(self, time: Array) -> Array:
        data, parts = self.data, self.parts
        happened, (allowed, share) = parts.happened(self.cover, SALE_LAG in data.columns), parts.lags_of(data)
        reported = parts.reported(happened)

        def at(table: Array, period: Array) -> Array:
            return looked_up(table, data[LOT_START], allowed, period[:, None])[:, 0]

        claim = at(reported, time)
        if REPORT_DELAY in data.columns:
            delay = jnp.nan_to_num(data[REPORT_DELAY])
            chance = ((np.arange(len(parts.delay)) == delay[:, None]) * parts.delay).sum(axis=1)
            claim = jnp.where(jnp.isnan(data[REPORT_DELAY]), claim, at(happened, time - delay) * chance)
        return jnp.log(jnp.maximum(jnp.where(data.failed, claim, share - at(so_far(reported), time)), _LEAST))

    def hazard_by(self, ages: Array) -> Array:
        """That of a claim, from the shipment."""
        claimed = so_far(self.parts.reported(self.parts.happened(self.cover, False)))
        return -jnp.log1p(-looked_up(claimed, self.data[LOT_START], jnp.ones((len(self.data), 1)), ages.T)).T

    def stops_at_event(self) -> None:
        return None
