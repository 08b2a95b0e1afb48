"""Which group each row belongs to, and what the groups are called."""

from typing import Any

import numpy as np
import pandas as pd

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.inference.likelihood.model import Model
from reliajax.tables import names as headers
from reliajax.tables.files.frames import typed_columns
from reliajax.tables.options import ReadOptions

Coded = tuple[Array, Any]  # each row's group, and the groups' names


def group_codes(columns: dict[str, Any]) -> Coded:
    """Each row's group, and the groups' names in sorted order. Rows with no name make a group too."""
    if len(columns) == 1:
        [(name, column)] = columns.items()
        values = pd.Series(column, copy=False)
        # Rows of one group usually stand together, so only the first of each run need be looked up.
        changes = values.iloc[1:].reset_index(drop=True) != values.iloc[:-1].reset_index(drop=True)
        firsts = np.r_[0, np.flatnonzero(changes.to_numpy(dtype=bool, na_value=True)) + 1]
        codes, names = pd.factorize(values.iloc[firsts], sort=True, use_na_sentinel=False)
        return np.repeat(codes, np.diff(firsts, append=len(values))), _as_text(
            pd.Index(names, name=name, tupleize_cols=False)
        )
    grouped = pd.DataFrame(columns).groupby(list(columns), sort=True, dropna=False, observed=True)
    names = grouped.size().index
    return grouped.ngroup().to_numpy(), names.set_levels(list(map(_as_text, names.levels)))


def _as_text(names: pd.Index) -> pd.Index:
    """Names in pandas' usual type for text, which Dask replaces with one of its own."""
    if getattr(names.dtype, "na_value", None) is not pd.NA or not pd.api.types.is_string_dtype(names):
        return names
    return pd.Index(names.to_numpy(dtype=object, na_value=np.nan), name=names.name)


def key_columns(frame: pd.DataFrame, keys: tuple[str, ...]) -> pd.DataFrame:
    """What names the groups: columns, or levels of the index. Empty unless each key means just one."""
    known = [*frame.columns, *(name for name in frame.index.names if name is not None and name not in frame.columns)]
    found = {}
    for key in keys:
        close = [key] if key in known else [name for name in known if headers.key(str(name)) == headers.key(str(key))]
        if len(close) != 1:
            return pd.DataFrame()
        found[key] = (frame[close[0]] if close[0] in frame.columns else frame.index.get_level_values(close[0])).array
    return pd.DataFrame(found, copy=False)


def places_among(rows: pd.DataFrame, among: pd.DataFrame) -> Array:
    """For each row of one frame, the place of an equal row in another, or -1."""
    both = pd.concat([among, rows], ignore_index=True)
    codes = both.groupby(list(both.columns), sort=False, dropna=False, observed=True).ngroup().to_numpy()
    place = np.full(len(both), -1)
    place[codes[: len(among)]] = np.arange(len(among))
    return place[codes[len(among) :]]


def _as_read(names: Any) -> pd.DataFrame:
    """Names as data hold them: with no time zone, and "" where they are missing."""
    zoned = {key: column.dt.tz_convert(None) for key, column in names.select_dtypes("datetimetz").items()}
    names = pd.DataFrame(dict(names.items()) | zoned).astype(object)
    return names.where(names.notna(), "").reset_index(drop=True)


def _is_blank(cell: Any) -> bool:
    return pd.isna(cell) is True or (isinstance(cell, str) and not cell)


def _is_row_for_row(data: Any, columns: Any, codes: Array, names: Any) -> bool:
    """Whether the reader kept the frame's rows. It may leave out empty ones and totals, and add as many at the end.

    A blank name sorts first or last, and a shift shows in the last row of such a group or in the last of all.
    """
    if len(data) != len(codes) or isinstance(data, pd.DataFrame):
        return len(data) == len(codes)
    blank = [code for code in (0, len(names) - 1) if all(map(_is_blank, names[[code]].to_frame().iloc[0]))]
    rows = np.array([-1, *(np.flatnonzero(codes == code)[-1] for code in blank)])
    pairs = (pair for key, column in columns.items() for pair in zip(data[key][rows], column.array[rows], strict=True))
    return all(_is_blank(read) if _is_blank(given) else read == given for read, given in pairs)


def _typed_keys(source: object, keys: tuple[str, ...]) -> pd.DataFrame:
    """A frame with the keys in their own types, from any source that has types."""
    if isinstance(source, pd.DataFrame):
        return source
    plain = {headers.key(str(key)) for key in keys}
    return pd.DataFrame(typed_columns(source, lambda name: headers.key(str(name)) in plain))


def read_groups(model: Model, source: Any, keys: tuple[str, ...]) -> tuple[Any, Coded | None]:
    """The data, with each row's group and the groups' names if there are keys."""
    columns = key_columns(_typed_keys(source, keys), keys) if keys else pd.DataFrame()
    if len(columns):
        # The user's own frame keeps the names exactly as they are.
        codes, names = group_codes(dict(columns.items()))
        is_text = len(keys) == 1 and names.inferred_type == "string" and not names.hasnans
        if is_text and isinstance(source, pd.DataFrame) and keys[0] in source:
            # A name made once a group, not once a row, is what keeps reading quicker than fitting.
            source = source.copy(deep=False)
            source[keys[0]] = pd.Categorical.from_codes(codes, names.astype(object), validate=False)
    data = model.read(source, ReadOptions(fleet=True, keep=keys))
    if not keys:
        return data, None
    if len(columns) and _is_row_for_row(data, columns, codes, names):
        return data, (codes, names)
    known = list(data) if isinstance(data, dict) else list(getattr(data, "columns", ()))
    for key in keys:
        if key not in known:
            raise DataError(f"There is no column {key!r} to group by. The columns are: {', '.join(map(str, known))}.")
    codes, as_read = group_codes({key: data[key] for key in keys})
    if len(columns):
        places = places_among(_as_read(as_read.to_frame()), _as_read(names.to_frame()))
        if places.min() >= 0:
            used, places = np.unique(places, return_inverse=True)
            return data, (places[codes], names[used])
    return data, (codes, as_read)
