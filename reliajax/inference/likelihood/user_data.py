"""Any data that a user's model takes, as arrays that can be traced."""

import hashlib
import pickle
from dataclasses import dataclass, field
from typing import Any

import jax
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.tables.arrays import is_traced
from reliajax.tables.rows import Rows, is_numeric


@jax.tree_util.register_pytree_node_class
class Columns(dict[str, Any]):
    """A frame's numeric columns as a model sees them: `data["hours"]` or `data.hours`."""

    def __getattr__(self, name: str) -> Array:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"The data have no numeric column {name!r}. They have: {', '.join(self)}.") from None

    def __len__(self) -> int:
        # As for a frame, this is the number of rows.
        return len(next(iter(self.values())))

    def tree_flatten(self) -> tuple[list[Any], tuple[str, ...]]:
        return list(self.values()), tuple(self.keys())

    @classmethod
    def tree_unflatten(cls, names: tuple[str, ...], columns: list[Any]) -> "Columns":
        return cls(zip(names, columns, strict=True))


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Constant:
    """A whole number or a word in the data, which may set a shape and so is not traced."""

    value: Any


@jax.tree_util.register_pytree_node_class
class Changed:
    """Data for a model to take in place of its own, whose last rows are new. `about` is for whoever made them."""

    about: Any = (), ()

    def __init__(self, arrays: PyTree, constant: "_Held | None") -> None:
        self.arrays, self.constant = arrays, constant

    @classmethod
    def of(cls, data: Any, is_constant: bool) -> "Changed":
        return cls((), _Held(hashlib.sha256(pickle.dumps(data)).digest(), data)) if is_constant else cls(data, None)

    @property
    def data(self) -> Any:
        return self.constant.data if self.constant else plain(self.arrays)

    def tree_flatten(self) -> tuple[tuple[PyTree], "_Held | None"]:
        return (self.arrays,), self.constant

    @classmethod
    def tree_unflatten(cls, constant: "_Held | None", parts: tuple[PyTree]) -> "Changed":
        return cls(parts[0], constant)


@dataclass(frozen=True)
class _Held:
    digest: bytes
    data: Any = field(compare=False)


def is_frame(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "dtypes")


def _is_list_of_numbers(data: Any) -> bool:
    if not isinstance(data, list) or not data:
        return False
    return all(isinstance(item, int | float | np.number) or _is_list_of_numbers(item) for item in data)


def _array(values: object) -> Array:
    if is_traced(values):
        return values
    array = np.array(values)
    return array.astype(np.float64) if array.dtype.kind == "f" else array


def traceable(data: object) -> PyTree:
    """The data as a pytree of float64, integer and boolean arrays."""

    def convert(leaf: Any) -> PyTree:
        if isinstance(leaf, Rows):
            return leaf
        if is_frame(leaf):
            columns = {str(name): _array(leaf[name]) for name in leaf.columns}
            return Columns({name: column for name, column in columns.items() if is_numeric(column)})
        return _Constant(leaf) if isinstance(leaf, int | str) else _array(leaf)

    return jax.tree.map(convert, data, is_leaf=lambda part: isinstance(part, Rows) or _is_list_of_numbers(part))


def plain(data: PyTree) -> PyTree:
    """Traceable data as the user's function takes them."""
    return jax.tree.map(
        lambda part: part.value if isinstance(part, _Constant) else part,
        data,
        is_leaf=lambda part: isinstance(part, _Constant | Rows),
    )
