"""The claims that a fit expects of each lot: in the periods that were watched, and in those to come."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import CannotSimulate, Simulator, check_size, sets_of
from reliajax.inference.likelihood.prepare import padded, padded_size
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.inference.solver.chunks import Sets
from reliajax.life.data.calendar import LOT_AGE, SALE_LAG
from reliajax.life.data.life_data import LifeData
from reliajax.life.forecast.ahead import Ahead
from reliajax.life.likelihood.quantities import lifetime_of
from .chances import Cover, ObservedClaims, Parts, looked_up, so_far
from .chart import LOT_START, Lots

_DRAWS_AT_ONCE, _MOST_AUTO_ROWS = 128, 1024


def _parts(problem: Problem, inputs: Inputs, z: Array) -> Parts:
    site = problem.trace(z, inputs)["life"]["fn"]
    if isinstance(site, ObservedClaims):
        return site.parts
    return Parts(lifetime_of(problem, z, inputs), jnp.ones(1), jnp.ones(1), jnp.zeros(1))


def _by_period(problem: Problem, inputs: Inputs, z: Array, cover: Cover) -> Array:
    parts = _parts(problem, inputs, z)
    return parts.reported(parts.happened(cover, False))[:, 0]


def shared_inputs(of: Any) -> Inputs:
    """One row will do, since only the priors read the data."""
    return Inputs(jax.tree.map(lambda leaf: leaf[:1], of.inputs.data), of.inputs.fixed)


def chances_of_lots(of: Any, z: Array, lots: Lots) -> Array:
    """By lot and period from its shipment, with 0 where it was not watched."""
    model = of.problem.model
    table = compiled(_by_period, of.problem)(shared_inputs(of), z, model.cover(lots.claims.shape[1], model.end))
    return np.asarray(table)[lots.start % len(table)] * lots.is_watched


class Coming(NamedTuple):
    """For each unit of a row with no claim yet, by draw, row and period: the chance that one is reported then."""

    unreported: Array  # of a failure that has happened already
    later: Array
    claimed: Array  # by draw and row: the share of its lot that should have claimed by now


def _coming(
    problem: Problem, periods: int, inputs: Inputs, rows: LifeData, edges: Array, cover: Cover, z: Array
) -> Array:
    def at(z: Array) -> Array:
        parts = _parts(problem, inputs, z)
        happened, (allowed, share) = parts.happened(cover, SALE_LAG in rows.columns), parts.lags_of(rows)

        def found(table: Array, period: Array) -> Array:
            return looked_up(table, rows[LOT_START], allowed, period)

        reported, now = so_far(parts.reported(happened)), rows[LOT_AGE][:, None]
        claimed, back = found(reported, rows.time[:, None]), np.arange(len(parts.delay) - 1)
        # A failure so many periods back is reported within a time if its delay is above the one and not the sum.
        within = jnp.cumsum(parts.delay)
        waits = within[jnp.minimum(back[:, None] + edges.astype(int), len(parts.delay) - 1)] - within[back, None]
        unreported = (found(happened, now - 1 - back) * (now - 1 - back >= 0)) @ waits
        left = jnp.maximum(share[:, None] - claimed, 1e-300)
        unreported, total = (jnp.diff(each, axis=1) / left for each in (unreported, found(reported, now + edges)))
        return joined([unreported, jnp.maximum(total - unreported, 0.0), claimed[:, 0] / jnp.maximum(share, 1e-300)])

    return jax.vmap(at)(z)


def coming(of: Any, z: Array, rows: LifeData, ahead: Ahead) -> Coming:
    steps = ahead.steps
    total, periods, size = len(rows), len(steps) - 1, padded_size(len(rows), 16)
    reach = 16 * int(np.ceil(max(rows[LOT_AGE].max() + steps[-1] + 1, rows.time.max() + 1) / 16))
    kernel, cover = (
        compiled(_coming, of.problem, periods),
        of.problem.model.cover(reach, ahead.warranty, ahead.retirement),
    )
    inputs, filled = shared_inputs(of), padded(rows, size)
    found = in_blocks(
        lambda at: kernel(inputs, filled, steps, cover, z[at]),
        len(z),
        1 if len(z) == 1 else _DRAWS_AT_ONCE,
    ).T
    *each, claimed = np.split(found, [size * periods, 2 * size * periods], axis=1)
    unreported, later = (part.reshape(len(z), size, periods)[:, :total] for part in each)
    return Coming(unreported, later, claimed[:, :total])


class ChartSimulator(Simulator):
    suits_forecasts = False

    def __init__(self, result: Any) -> None:
        self.result, self.model = result, result.problem.model
        self.lots = Lots.of(result.data, self.model.reach)
        self._is_enough = self.model.is_chart and not any(
            isinstance(each, int) for each in (self.model.lag, self.model.delay)
        )
        self.suits_auto = self._is_enough and self.lots.is_watched.sum() <= _MOST_AUTO_ROWS

    def __str__(self) -> str:
        return "a new chart of the same lots and periods"

    def _counts(self, z: Array, total: int, rng: np.random.Generator) -> tuple[LifeData, Array]:
        """Every cell and each lot's survivors; and their counts, by set."""
        lots, chances = self.lots, chances_of_lots(self.result, z, self.lots)
        drawn = rng.multinomial(lots.size.astype(np.int64), np.c_[chances, 0 * lots.size], (total, len(lots.size)))
        lot, period = np.nonzero(np.c_[lots.is_watched, lots.size >= 0])
        failed, first = period < chances.shape[1], np.unique(lots.of_row, return_index=True)[1]
        time = np.where(failed, period, lots.watched[lot]).astype(float)
        fields = {"time": time, "failed": failed, "upper": np.where(failed, time + 1, np.inf)}
        columns = {name: own[first[lot]] for name, own in self.result.data.columns.items() if name.startswith("lot")}
        return LifeData.from_fields(fields, columns), drawn[:, lot, period].astype(float)

    def one(self, z: Array, rng: np.random.Generator) -> LifeData:
        cells, [count] = self._counts(z, 1, rng)
        chart = cells.with_fields(count=count).take(count > 0)
        chart.source = self.result.data.source
        return chart

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        if not self._is_enough:
            raise CannotSimulate("A simulated chart has no dates of its own. Use method='profile' or 'wald'.")
        check_size(total * self.lots.is_watched.sum())
        cells, counts = self._counts(z, total, rng)
        rows = padded(cells.from_fields(cells.fields, {LOT_START: 1.0 * cells[LOT_START]}), padded_size(len(cells)))
        rows = jax.tree.map(lambda leaf: np.broadcast_to(leaf, (total, *leaf.shape)), rows)
        counts = np.pad(counts, [(0, 0), (0, rows.time.shape[1] - len(cells))])
        return sets_of(rows.with_fields(count=counts), self.result.inputs)
