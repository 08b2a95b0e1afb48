"""What a plot of a life fit shows: for each set of conditions, its data, its fitted life and its band."""

from typing import Any, NamedTuple

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.solver.maximum import maximise
from reliajax.life.likelihood.conditions import conditions_of
from reliajax.life.likelihood.quantities import Hazard, Reliability, lifetime_of
from reliajax.life.nonparametric.positions import Positions, cumulative_hazard, positions
from reliajax.life.nonparametric.steps import Spans

MOST_LEVELS = 8
# A profile band refits the model some hundreds of times. Beyond this many rows that takes seconds.
_MOST_PROFILED_ROWS = 4096
_LUMPS = 1000


class Level(NamedTuple):
    """One set of conditions. A model without covariates has just one."""

    label: str
    row: Any  # the conditions as the model codes them
    life: Any
    data: Positions | None  # None where no unit was tested
    banded: bool


def lives_of(fit: Any, row: Any = None) -> Any:
    """The fitted life at coded conditions, or without them that of every row."""
    inputs = fit.inputs if row is None and fit.problem.model.predictors else fit.inputs_for(Reliability(), row)
    return jax.device_get(compiled(lifetime_of, fit.problem)(fit.maximum.z, inputs))


def levels_of(fit: Any, at: Any, *, with_data: bool = True) -> list[Level]:
    """The tested conditions, if they are few, and those asked for. It is empty if there are neither."""
    model, spans = fit.problem.model, Spans.of(fit.bound_data)

    def level(label: str, row: Any, own: Spans | None, banded: bool) -> Level:
        life = lives_of(fit, row)
        data = positions(own, lambda ages: cumulative_hazard(life, ages)) if own and with_data else None
        return Level(label, row, life, data, banded)

    if at is not None and not model.row_wise:
        asked = fit.conditions(at)
        if any(fit.answering(row) is not fit for row in asked.rows):
            raise ValueError("To draw a known group, ask it for its plot, as in fit.groups[name].plot().")
        if asked.columns:
            return [level(label, row, None, True) for label, row in zip(asked.labels, asked.rows, strict=True)]
    if not model.covariates:
        [row] = conditions_of(model, at).rows
        differs = row is None and not model.row_wise and np.prod(lives_of(fit).batch_shape) > 1
        return [] if differs else [level("", row, spans, True)]
    tested = fit.tested_levels(MOST_LEVELS)
    levels = {name: level(name, row, spans.take(rows), at is None and len(tested) <= 2) for name, row, rows in tested}
    if at is not None:
        asked = conditions_of(model, at)
        for label, row in zip(asked.labels, asked.rows, strict=True):
            levels[label] = levels[label]._replace(banded=True) if label in levels else level(label, row, None, True)
    return list(levels.values())


def band(fit: Any, level: Level, ages: Array, request: Request, *, hazard: bool = False) -> Answer:
    """Pointwise bounds on the reliability or the hazard."""
    return fit.bounds(Hazard() if hazard else Reliability(), ages, request, level.row)


def quick_method(fit: Any) -> str:
    # A likelihood with infinite spikes, as a mixture's has, is slow to profile and lets the band climb them.
    spiked = fit.problem.model.has_spikes
    return "wald" if spiked or len(fit.bound_data) > _MOST_PROFILED_ROWS else "profile"


def lumped(fit: Any) -> Any:
    """A quicker fit with the same likelihood to within a pixel, if few rows failed; otherwise the fit itself.

    Survivors of nearly the same age become one row at their mean age, which errs only in the second order.
    """
    data, model = fit.bound_data, fit.problem.model
    if len(data) <= _MOST_PROFILED_ROWS or not model.row_wise or model.covariates or model.random:
        return fit
    plain = ~data.failed & (data.entry == 0) & (data.limit == np.inf) & (data.time > 0) & (data.count > 0)
    if len(data) - plain.sum() > _MOST_PROFILED_ROWS - 2 * _LUMPS:
        return fit
    ages, count = data.time[plain], data.count[plain]
    edges = np.union1d(np.geomspace(ages.min(), ages.max(), _LUMPS), np.linspace(ages.min(), ages.max(), _LUMPS))
    _, first, label = np.unique(np.searchsorted(edges, ages), return_index=True, return_inverse=True)
    units = np.bincount(label, count)
    short = data.take(np.r_[np.flatnonzero(~plain), np.flatnonzero(plain)[first]]).with_fields(
        time=np.r_[data.time[~plain], np.bincount(label, count * ages) / units], count=np.r_[data.count[~plain], units]
    )
    try:
        top = maximise(*prepare_padded(model, short, fit.fixed), short)
    except FitError:
        return fit
    return type(fit)(fit.stated_model, short, short, top) if abs(top.loglik - fit.loglik) < 1e-3 else fit
