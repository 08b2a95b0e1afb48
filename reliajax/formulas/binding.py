"""From the columns of any kind of data to the matrices of a model's formulas."""

import copy
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.inference.likelihood.model import Model
from reliajax.refusals import Refusal
from reliajax.tables.arrays import is_traced
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed
from reliajax.tables.rows import Rows
from .covariates import labels_of
from .linear import Predictor
from .terms import values_of

Data = TypeVar("Data", bound=Rows)


def needed(names: Iterable[str], data: Any) -> dict[str, Array]:
    for name in names:
        if name not in data.columns:
            others = f"Their other columns are {listed(data.columns)}" if data.columns else "They have no other columns"
            raise DataError(
                f"The formula needs the column {name!r}, which these data lack. {others}. "
                "Pass a frame or a file that holds the covariates beside the times."
            )
    columns = {name: data.columns[name] for name in names}
    if len(data.row_shape) != 1 or is_traced(data.time, *columns.values()):
        raise DataError(
            "A formula needs one table of plain values, not 2-D or traced arrays. For many data sets use "
            "rj.fit_many with by=; under jit, write the model as a function, with rj.observe."
        )
    return {name: np.asarray(column) for name, column in columns.items()}


def checked(model: Any, data: Data, faults: Faults, *, fleet: bool) -> Data:
    """The data, after a look at each covariate. A bad row is raised or, for a fleet, recorded."""
    found = Faults(faults.name_row)
    for text in model.formulas.values():
        values_of(text, needed(model.covariates, data), found)
    if model.grouping and fleet:
        raise ValueError(Refusal.POOLED_OR_APART)
    for group in model.grouping:
        labels_of(group, needed([group], data)[group], found)
    if not fleet:
        found.raise_first()
    elif found:
        found.found[:0] = faults.found
        data = copy.copy(data)
        data.faults = found
    return data


def _fits_a_float(column: Array) -> bool:
    return column.dtype.kind in "iu" and int(column.min()) > -(2**53) and int(column.max()) < 2**53


def assembled(predictors: list[Predictor], data: Data, columns: dict[str, Array], values: list[list[Any]]) -> Data:
    """The rows with only these columns, and each formula's matrix."""
    # Whole numbers would be another compiled kernel.
    kept = {name: column.astype(float) if _fits_a_float(column) else column for name, column in columns.items()}
    for predictor, own in zip(predictors, values, strict=True):
        kept[predictor.key] = predictor.terms.matrix(own, len(data))
        if any(predictor.terms.slopes):
            kept[predictor.slope_key] = predictor.terms.slope_matrix(own, len(data))
    return data.from_fields(data.fields, kept)


def coded(model: Model, data: Data, faults: Faults) -> Data:
    """Any rows, coded as those to which a model is bound were."""
    columns = needed(model.covariates, data)
    values = [values_of(each.terms.text, columns, faults, each.terms) for each in model.predictors]
    if data.faults is None:
        faults.raise_first()
    return assembled(model.predictors, data, columns, values)
