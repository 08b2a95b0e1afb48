"""Lists, Series and arrays as a user passes them, turned into plain columns."""

import sys
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from .cells import plain_label
from .faults import Faults, name_by_position


def is_traced(*values: Any) -> bool:
    """Whether any value is a JAX tracer, whose content cannot be checked."""
    jax = sys.modules.get("jax")
    return jax is not None and any(isinstance(value, jax.core.Tracer) for value in values)


def shown(value: Any) -> str:
    """A value as an error message quotes it."""
    if isinstance(value, float | np.floating):
        return "missing" if np.isnan(value) else f"{value:.12g}"
    return repr(value.item() if isinstance(value, np.generic) else value)


def faults_for(values: Any) -> Faults:
    """A collector that names rows as the user knows them: by a Series' index, or by position."""
    index = getattr(values, "index", None)
    if np.ndim(values) == 2:
        width = np.shape(values)[1]
        return Faults(lambda row: f"Data set {row // width}, position {row % width}")
    if index is None or callable(index):
        return Faults(name_by_position)
    return Faults(lambda row: name_by_position(row, index[row]))


def as_array(name: str, values: Any) -> Array:
    if np.ma.is_masked(values):
        raise DataError(f"{name} has masked entries. Remove those rows, or fill them in.")
    try:
        array = np.asarray(values)
    except ValueError:
        raise DataError(f"The rows of {name} differ in length. For a fleet, use a frame and by=.") from None
    if array.dtype.kind in "mM":
        raise DataError(
            f"{name} holds dates or durations, whose unit is unclear. Give numbers, such as "
            "(end - start) / pd.Timedelta(days=1), or let rj.read take the dates."
        )
    return array


def numbers(name: str, values: Any, faults: Faults, shape: tuple[int, ...] | None = None) -> Array:
    """`values` as float64, stretched to `shape`. Text that is no number is a fault."""
    array = stretched(name, as_array(name, values), shape)
    if array.dtype.kind in "fiub":
        # A fleet's arrays may fill much of memory, so only one data set is copied.
        return array.astype(np.float64, order="C", copy=array.ndim < 2)
    cells = array.ravel()
    parsed = np.full(cells.shape, np.nan)
    unreadable = np.zeros(cells.shape, dtype=bool)
    for row, cell in enumerate(cells.tolist()):
        try:
            parsed[row] = float(cell)
        except (TypeError, ValueError):
            unreadable[row] = cell is not None and str(cell) not in ("", "<NA>")
    faults.check(unreadable, lambda row: f"{name} is {shown(cells[row])}, which is not a number. Give a number.")
    return parsed.reshape(array.shape)


def stretched(name: str, array: Array, shape: tuple[int, ...] | None) -> Array:
    """One value may serve all the rows, and one row all the data sets; any other mismatch is an error."""
    if shape is None or array.shape == shape:
        return array
    if array.ndim == 0 or (len(shape) == 2 and array.shape in (shape[1:], (shape[0], 1))):
        return np.broadcast_to(array, shape)
    sizes = [" by ".join(map(str, each)) for each in (array.shape, shape)]
    raise DataError(f"{name} has {sizes[0]} values but the data have {sizes[1]}. Give one value a row.")


def flags(name: str, values: Any, faults: Faults, shape: tuple[int, ...], cure: str) -> Array:
    """A boolean column from true and false, or 1 and 0."""
    array = stretched(name, as_array(name, values), shape)
    if array.dtype.kind == "b":
        return array.copy() if array.ndim < 2 else array
    if array.dtype.kind not in "fiu":
        given, array = array, numbers(name, array, Faults())
    else:
        given = array
    result = array == 1
    faults.check(~result & (array != 0), lambda row: f"{name} is {shown(given.flat[row])}. {cure}")
    return result


def counts(values: Any, faults: Faults, shape: tuple[int, ...]) -> Array:
    count = numbers("count", values, faults, shape)
    faults.check(
        ~((count >= 0) & (count < np.inf) & (count == np.floor(count))),
        lambda row: f"count is {shown(count.flat[row])}. A count is a whole number of units, 0 or more.",
    )
    return count


def named(what: str, values: Any, size: int, faults: Faults) -> tuple[Array, Array]:
    """Each row's system or unit as a number from 0, and their names."""
    import pandas as pd

    # A list of numbers and text would become all text in NumPy.
    names = pd.Series(values).to_numpy() if isinstance(values, list | tuple) else np.asarray(values)
    codes, labels = pd.factorize(stretched(what, names, (size,)), use_na_sentinel=False)
    if labels.dtype.kind in "OU":
        # Names that differ only in their spaces are one, which keeps its first spelling.
        plain = pd.Series([plain_label(n) if isinstance(n, str) else n for n in labels.tolist()], dtype=object)
        same = pd.factorize(plain, use_na_sentinel=False)[0]
        codes, labels = same[codes], labels[np.unique(same, return_index=True)[1]]
    blank = pd.isna(labels)
    if labels.dtype.kind in "OU":
        blank |= np.where(blank, "", labels) == ""
    if blank.any():
        faults.check(blank[codes], lambda row: f"{what} is missing. Name the {what} in every row.")
    return codes, labels


def check_aligned(**columns: Any) -> None:
    """Series are paired by position, so two whose labels are in different orders are a mistake."""
    indexed = [(name, values.index) for name, values in columns.items() if hasattr(values, "iloc")]
    for name, index in indexed[1:]:
        first = indexed[0][1]
        if len(index) == len(first) and not index.equals(first) and index.isin(first).all():
            raise DataError(
                f"{indexed[0][0]} and {name} have the same index in different orders. "
                "Take both from one frame, or sort both by their index."
            )
