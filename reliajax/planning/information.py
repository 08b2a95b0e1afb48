"""The expected information of a unit on test, for any life model.

It is the curvature of the expected log-likelihood. That is itself the log-likelihood of data whose rows are the nodes
of a quadrature, with the weights as counts. So the model's own derivatives give it, and nothing is derived by hand.
"""

from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.prepare import padded, padded_size
from reliajax.inference.likelihood.problem import Inputs
from reliajax.inference.likelihood.surface import derivatives_at, unpack
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.simulation import age_kernel, hazard_kernel, rate_kernel
from reliajax.numerics import gauss_between
from .truth import Columns, Truth

_NODES = 10  # of a panel
# Edges of panels in the log odds of having failed, among the units that fail during the test.
_EDGES = np.array([-30, -22, -15, -10, -7, -5, -3.5, -2.25, -1.25, -0.4, 0.4, 1.25, 2.25, 3.5, 5, 7, 10, 15, 22])
_LOG_ODDS, _WEIGHTS = (part.T.ravel() for part in gauss_between(_EDGES[:-1], _EDGES[1:], _NODES))
_BEFORE, _AFTER = 1 / (1 + np.exp(-_LOG_ODDS)), 1 / (1 + np.exp(_LOG_ODDS))
_SHARES = _WEIGHTS * _BEFORE * _AFTER
# The least eigenvalue of the information's correlation form that counts as any.
_SINGULAR = 1e-11


class Unit(NamedTuple):
    """What one unit at one set of conditions is expected to show."""

    information: Array
    failing: float  # its chance of failing during the test
    end: float  # the age at which that ends


def hazard_by(life: object, ages: Array) -> Array:
    return np.asarray(compiled(hazard_kernel)(life, np.asarray(ages, dtype=float)))


def _timed(life: object, end: float, hazard: float) -> LifeData:
    failing, surviving = -np.expm1(-hazard), np.exp(-hazard)
    early = failing * _BEFORE < 0.5
    reached = np.where(early, -np.log1p(-failing * _BEFORE), -np.log(surviving + failing * _AFTER))
    ages = np.asarray(compiled(age_kernel)(life, reached))
    count, time = np.r_[failing * _SHARES, surviving], np.r_[np.minimum(ages, end), end]
    # Nodes beyond the range of the floats, or lost in the rounding of a threshold, hold next to nothing.
    kept = np.isfinite(time) & (count > 1e-200) & np.r_[hazard_by(life, ages) > reached / 2, True]
    return LifeData.from_fields({"time": time, "failed": np.arange(len(time)) < len(ages), "count": count}).take(kept)


def _inspected(life: object, end: float, inspections: Array) -> LifeData:
    upper = np.unique(np.r_[np.minimum(inspections, end), end, np.inf])
    hazard = np.r_[0.0, np.minimum(hazard_by(life, upper[:-1]), 1e300), np.inf]
    count = np.exp(-hazard[:-1]) * -np.expm1(-np.diff(hazard))
    fields = {"time": np.r_[0.0, upper[:-1]], "upper": upper, "failed": upper < np.inf, "count": count}
    return LifeData.from_fields(fields).take(count > 1e-200)


def _with_modes(truth: Truth, life: object, data: LifeData) -> LifeData:
    """Each row once for each mode, with that mode's share of the hazard."""
    data = padded(data, padded_size(len(data)))  # type: ignore[assignment]
    rates = np.stack([compiled(rate_kernel)(mode, data.time) for mode in life.modes])  # type: ignore[attr-defined]
    shares = np.exp(rates - np.logaddexp.reduce(rates))
    data = data.take(np.tile(np.arange(len(data)), len(rates)))
    columns = {truth.stated.explains[0]: np.repeat(np.array(truth.modes, dtype=object), shares.shape[1])}
    return truth.coded(data.from_fields(data.fields | {"count": data.count * shares.ravel()}, columns))


def _curvature(truth: Truth, data: LifeData) -> Array:
    inputs = Inputs(padded(data, padded_size(len(data))), truth.inputs.fixed)
    # A range that follows the data shifts its coordinate, which changes no derivative.
    z = truth.z if truth.problem.is_plain else truth.coordinates(inputs)
    return unpack(np.asarray(compiled(derivatives_at, truth.problem)(inputs, z)), len(z))[2][..., 0]


def unit_at(truth: Truth, conditions: Columns, end: float, inspections: Array | None) -> Unit:
    """For one set of conditions, and a test that ends at this age."""
    life = truth.life(row := truth.row(conditions))
    hazard = float(hazard_by(life, [end])[0])
    if not hazard > 1e-100:
        return Unit(np.zeros(2 * truth.z.shape), 0.0, end)
    data = _timed(life, end, hazard) if inspections is None else _inspected(life, end, inspections)
    data = data.from_fields(data.fields, row.take(np.zeros(len(data), dtype=int)).columns)
    information = _curvature(truth, _with_modes(truth, life, data) if truth.modes else data)
    if not truth.problem.is_plain and inspections is None:
        later = _curvature(truth, data.take(data.time > data.time[_NODES]))
        if not np.allclose(np.diag(later), np.diag(information), rtol=0.01, atol=0):
            raise ValueError(
                "The very first failures hold so much of the information, as they do about a threshold when the shape "
                "is not well above 2, that large-sample theory fails. Hold the threshold with fixed=."
            )
    return Unit(information, float(-np.expm1(-hazard)), end)


def variance(information: Array, gradient: Array) -> float:
    """Of a quantity with this gradient. It is infinite if the information cannot tell the parameters apart."""
    if not (np.isfinite(information).all() and (np.diag(information) > 0).all()):
        return np.inf
    size = np.sqrt(np.diag(information))
    values, vectors = np.linalg.eigh(information / size / size[:, None])
    return float(((gradient / size) @ vectors) ** 2 @ (1 / values)) if values[0] > _SINGULAR else np.inf
