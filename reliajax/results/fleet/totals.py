"""A formula's bases and centre come from sums over all the units, so a few weighted rows can stand for a partition."""

import dataclasses
import itertools
from typing import Any

import numpy as np
from scipy.linalg import null_space

from reliajax.arrays import Array
from reliajax.inference.likelihood.model import Model
from reliajax.tables.faults import Faults
from reliajax.tables.rows import Rows

# A row of this weight shows that a level is there, and adds nothing to a sum.
_NEXT_TO_NOTHING = 1e-100


def needs_totals(bound: Model) -> bool:
    return any(each.terms.origin or any(c.recurrence for c in each.terms.codings) for each in bound.predictors)


def unchecked(data: Rows) -> Rows:
    """The same rows, of which a bad one does not stop `bind`."""
    data = data.with_fields()
    data.faults = Faults()
    return data


def _summed(terms: Any) -> object:
    """Terms whose columns have all the sums that fix these terms, whichever basis each polynomial ends with."""
    degrees = {at: len(coding.recurrence) - 1 for at, coding in enumerate(terms.codings) if coding.recurrence}
    bases = {at: [(), *(((at, n),) for n in range(degree))] for at, degree in degrees.items()}
    products = [pair for basis in bases.values() for pair in itertools.combinations_with_replacement(basis, 2)]
    for column in terms.columns if terms.origin else ():
        products += itertools.product(*(bases.get(part[0], [(part,)]) for part in column.parts))
    parts = dict.fromkeys([(), *(sum(product, ()) for product in products)])
    columns = tuple(dataclasses.replace(terms.columns[0], parts=each) for each in parts)
    return dataclasses.replace(terms, columns=columns, origin=())


def _fewer(points: Array, weights: Array) -> Array:
    """Other weights with the same weighted sum, no more of them positive than a point has coordinates."""
    directions, weights = null_space(points.T).T, weights.copy()
    for at, direction in enumerate(directions):
        # Caratheodory's step: move along a direction that changes no sum, until a weight reaches 0.
        rising = np.flatnonzero(direction > 1e-12 * np.abs(direction).max())
        spent = rising[np.argmin(weights[rising] / direction[rising])]
        weights = np.maximum(weights - weights[spent] / direction[spent] * direction, 0.0)
        later = directions[at + 1 :]
        later -= np.outer(later[:, spent] / direction[spent], direction)
        weights[spent] = later[:, spent] = 0.0
    return weights


def _condense(points: Array, weights: Array, rows: Array) -> None:
    """Move the weight of these rows onto a few of them. Treating runs of rows as one keeps the work linear."""
    most = 2 * points.shape[1]
    while len(rows := rows[weights[rows] > 0]) > most:
        starts = np.arange(most) * len(rows) // most
        totals = np.add.reduceat(weights[rows], starts)
        means = np.add.reduceat(weights[rows, None] * points[rows], starts) / totals[:, None]
        scale = np.abs(means).max(axis=0)
        factors = _fewer(means / np.where(scale > 0, scale, 1.0), totals) / totals
        weights[rows] *= np.repeat(factors, np.diff(starts, append=len(rows)))


def stand_in(bound: Any, data: Rows) -> Rows:
    """A few of the rows, with counts that give the sums of them all. `bound` has the table's levels."""
    formulas = [predictor.terms for predictor in bound.predictors]
    probe = dataclasses.replace(bound, **{name: _summed(v) for name, v in vars(bound).items() if v in formulas})
    coded = probe.bind(unchecked(data))[1]
    points = np.hstack([coded[predictor.key] for predictor in probe.predictors])
    weights, known = np.nan_to_num(data.count).astype(float), np.isfinite(points)
    points, whole = np.where(known, points, 0.0), known.all(axis=1)
    _condense(points, weights, np.flatnonzero(whole))
    # A row with a gap counts in some sums only, so it gives its weight to rows with the same gaps.
    for gaps in np.unique(known[~whole], axis=0):
        _condense(points, weights, np.flatnonzero((known == gaps).all(axis=1)))
    return data.take(weights > 0).with_fields(count=weights[weights > 0])


def bound_to_all(model: Model, excerpt: Rows, stand_ins: list[Rows]) -> Model:
    """The model as the whole table would bind it."""
    parts = [excerpt.with_fields(count=_NEXT_TO_NOTHING * excerpt.count), *stand_ins]
    shared = set.intersection(*(set(part.fields) for part in parts))
    fields = {name: np.concatenate([part.fields[name] for part in parts]) for name in shared}
    columns = {name: np.concatenate([part[name] for part in parts]) for name in model.covariates}
    return model.bind(unchecked(excerpt.from_fields(fields, columns)))[0]
