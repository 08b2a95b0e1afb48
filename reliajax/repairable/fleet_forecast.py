"""The repairs that each group of a fleet can expect."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.inference.intervals.request import Request
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.results.answers import frame_of
from reliajax.results.draws import Plausible
from reliajax.results.fleet.futures import forecast_fleet
from reliajax.results.fleet.prospect import Prospect
from reliajax.results.fleet.quantiles import POISSON
from reliajax.results.fleet.separate import BatchedFleet
from reliajax.results.prediction import Futures
from .data.records import highest
from .data.recurrent_data import RecurrentData
from .forecast import as_forecast

if TYPE_CHECKING:
    from reliajax.results.frames import Forecast


def _systems(data: RecurrentData, groups: Array) -> tuple[Array, Array]:
    """On one row of each system of each group: how many systems it stands for, and their age."""
    watched, columns = np.flatnonzero(~data.event & (data.count > 0)), np.zeros((2, len(data)))
    system = data.fields["system"][watched]
    _, first, own = np.unique(groups[watched] * (system.max(initial=0) + 1) + system, True, True)
    columns[:, watched[first]] = [highest(own, each[watched], len(first)) for each in (data.count, data.time)]
    return columns[0], columns[1]


def _expected(
    problem: Problem, inputs: Inputs, z: Array, systems: tuple[Array, Array], horizons: Array
) -> tuple[Array, Array]:
    process: Any = problem.model
    count, now = systems

    def at(z: Array) -> Array:
        logs = process.log_expected(now, now + horizons[:, None], **problem.params(z, inputs))
        return jnp.where(count > 0, count * jnp.exp(jnp.minimum(logs, 40.0)), 0.0).sum(axis=1)

    return jax.lax.map(at, z, batch_size=max(4096 // len(now), 1)).T, jnp.array(POISSON)


def timed_log_weights(problem: Problem, inputs: Inputs, z: Array) -> Array:
    """For each row of z: Jeffreys' prior for the number of repairs, unless every system stopped at one."""
    data = inputs.data
    watched = data.count * ~data.event * (data.time > data.entry)
    last = jnp.max(data.time * (data.repairs > 0) * data.event)
    end, entry = jnp.where(watched > 0, data.time, 2.0), jnp.where(watched > 0, data.entry, 1.0)

    def log_weight(z: Array) -> Array:
        site = problem.trace(z, inputs)["repairs"]["fn"]
        expected, stretched = (
            jnp.exp(site.process.log_expected(factor * entry, factor * end, **site.params)) @ watched
            for factor in (1.0, 1.001)
        )
        return jnp.log(stretched - expected) - jnp.log(expected) / 2

    return jnp.where((watched * (data.time != last)).any(), jax.lax.map(log_weight, z, batch_size=64), 0.0)


def batch_prospect(horizons: Array) -> Prospect:
    return Prospect(_systems, _expected, (horizons,), takes_median=True)


def forecast_of_fleet(
    fleet: BatchedFleet, of_group: Callable[[Plausible], Futures], prospect: Prospect | None, horizons: Array,
    ages: Any, by_system: bool, request: Request, *, keeps_horizon: bool = False,
) -> "Forecast":  # fmt: skip
    """A single horizon is left out of the groups' index, unless they are of other `ages` or it is to be kept."""
    each, of_all, _ = forecast_fleet(fleet, of_group, prospect, len(horizons), request)
    whole = frame_of(of_all, horizons, "horizon")
    frame = fleet.tabulate(each, whole.index)
    if by_system:
        options = request.as_asked.options
        frame = fleet.group_by_group(lambda own: own.forecast(horizons, ages=ages, by_system=True, **options))
    elif keeps_horizon or ages is not None:
        frame = frame.set_axis(fleet.by_group({}, whole.index).index)
    return as_forecast(
        frame, whole, f"Repairs to come in {counted(len(fleet), 'group')}, from {fleet.problem.model.name}"
    )
