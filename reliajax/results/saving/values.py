"""Data as strict JSON, to the last bit. Anything but a plain value is an object with a "type"."""

import collections
import contextlib
import dataclasses
import datetime
import decimal
import math
import re
import uuid
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.inference.likelihood.model import Model
from reliajax.tables.rows import Rows
from reliajax.tables.source import LotSource, Source
from .models import public_class

if TYPE_CHECKING:
    from pandas import Index

_EXACT = {"Decimal": decimal.Decimal, "UUID": uuid.UUID}
_SOURCES: dict[str, Any] = {kind.__name__: kind for kind in (Source, LotSource)}
_CALENDAR: dict[str, Any] = {"datetime": datetime.datetime, "date": datetime.date, "time": datetime.time}
_DTYPE = re.compile(r"bool|u?int(8|16|32|64)|float(16|32|64)|(datetime|timedelta)64(\[\w+\])?|object")


def _record(name: str) -> Any:
    """The class of plain records that has this name, or None."""
    found = _SOURCES.get(name) or public_class(name, object)
    return found if dataclasses.is_dataclass(found) and not public_class(name, Model) else None


def _array(array: np.ndarray) -> dict[str, Any]:
    array = array.astype(object) if array.dtype.kind in "UST" else array
    if not _DTYPE.fullmatch(array.dtype.name):
        raise TypeError(f"An array of {array.dtype} cannot be saved. Convert it to numbers or text.")
    values = (array.astype(np.int64) if array.dtype.kind in "mM" else array).ravel().tolist()
    if array.dtype.kind == "O":
        values = [encode(value) for value in values]
    elif array.dtype.kind == "f" and not np.isfinite(array).all():
        values = [value if math.isfinite(value) else str(value) for value in values]
    return {"type": "array", "dtype": array.dtype.name, "shape": list(array.shape), "values": values}


def encode(value: Any) -> Any:
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [encode(item) for item in value]
    if isinstance(value, Rows):
        parts = {"fields": value.fields, "columns": value.columns} | {
            name: getattr(value, name) for name in value.saved
        }
        return {"type": type(value).__name__} | {name: encode(part) for name, part in parts.items()}
    if type(value) is _record(type(value).__name__):
        return {"type": type(value).__name__} | {
            f.name: encode(getattr(value, f.name)) for f in dataclasses.fields(value) if f.compare
        }
    if isinstance(value, Mapping):
        return {"type": "dict", "items": [[encode(key), encode(item)] for key, item in value.items()]}
    if isinstance(value, tuple):
        names = {"names": list(value._fields)} if hasattr(value, "_fields") else {}
        return {"type": "tuple", "items": encode(list(value))} | names
    if hasattr(value, "columns"):
        return {"type": "frame", "columns": encode({name: np.asarray(value[name]) for name in value.columns})}
    if hasattr(value, "iloc"):
        return {"type": "series", "values": _array(np.asarray(value))}
    if hasattr(value, "__array__") or isinstance(value, range):
        return _array(np.asarray(value))
    return _cell(value)


def _cell(value: Any) -> Any:
    """What else a column of labels may hold."""
    if str(value) in ("NaT", "<NA>"):
        return None
    for name, kind in _CALENDAR.items():
        if isinstance(value, kind):
            return {"type": name, "value": value.isoformat()}
    if isinstance(value, bytes):
        return {"type": "bytes", "value": value.hex()}
    if isinstance(value, datetime.timedelta):
        return {"type": "timedelta", "value": value.total_seconds()}
    if type(value).__module__.partition(".")[0] in ("decimal", "uuid", "pandas"):
        return str(value)
    raise TypeError(f"The data hold a {type(value).__name__}, which cannot be saved. Use arrays, dicts and frames.")


def _decoded_array(part: dict[str, Any]) -> np.ndarray:
    if not _DTYPE.fullmatch(part["dtype"]):
        raise ValueError(f"there is no array type {part['dtype']!r}")
    dtype, values = np.dtype(part["dtype"]), part["values"]
    if dtype.kind == "O":
        array = np.fromiter(map(decode, values), dtype=object, count=len(values))
    else:
        array = np.array(values, dtype=np.int64 if dtype.kind in "mM" else dtype).astype(dtype)
    return array.reshape(part["shape"])


def decode(part: Any) -> Any:
    if isinstance(part, list):
        return [decode(item) for item in part]
    if not isinstance(part, dict):
        return part
    kind = part["type"]
    if kind == "array":
        return _decoded_array(part)
    inner = {name: decode(item) for name, item in part.items() if name != "type"}
    if rows := public_class(kind, Rows):
        data = rows.from_fields(inner["fields"], inner["columns"])
        vars(data).update({name: inner[name] for name in rows.saved})
        return data
    if record := _record(kind):
        return record(**inner)
    if kind in _CALENDAR:
        return _CALENDAR[kind].fromisoformat(inner["value"])
    if kind in ("frame", "series"):
        import pandas as pd

        return pd.DataFrame(inner["columns"]) if kind == "frame" else pd.Series(inner["values"])
    if kind == "tuple" and "names" in inner:
        return collections.namedtuple("Data", inner["names"])(*inner["items"])
    plain: dict[str, Any] = {"dict": dict, "tuple": tuple, "float": float, "bytes": bytes.fromhex}
    if kind in plain:
        return plain[kind](inner["items" if "items" in inner else "value"])
    if kind == "timedelta":
        return datetime.timedelta(seconds=inner["value"])
    raise ValueError(f"there is no type {kind!r}")


def encode_names(names: "Index") -> list[dict[str, Any]]:
    """Groups' names, which must come back with their types, or the groups could not be looked up."""
    levels = map(names.get_level_values, range(names.nlevels))
    return [
        {
            "name": encode(level.name),
            "dtype": str(level.dtype),
            "class": next((name for name, kind in _EXACT.items() if isinstance(level[0], kind)), None),
            "values": encode(level.tolist()),
        }
        for level in levels
    ]


def decode_names(parts: list[dict[str, Any]]) -> "Index":
    import pandas as pd

    levels = []
    for part in parts:
        values, kind = decode(part["values"]), _EXACT.get(part["class"])
        values = [kind(value) if kind and isinstance(value, str) else value for value in values]
        level = pd.Index(values, dtype=object, name=decode(part["name"]), tupleize_cols=False)
        with contextlib.suppress(TypeError, ValueError):  # a type that this pandas lacks leaves plain objects
            level = level.astype(part["dtype"])
        levels.append(level)
    return pd.MultiIndex.from_arrays(levels) if levels[1:] else levels[0]
