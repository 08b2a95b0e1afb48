"""Columns that already have names and types: pandas, Polars and Arrow frames, Parquet files, and dicts."""

import io
import os
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.errors import DataError
from reliajax.tables.cells import Level, distinct, empty, is_value
from reliajax.tables.columns.table import Table
from reliajax.tables.faults import Describe, name_by_position
from reliajax.tables.names import distinct_names, listed
from .grid import note_repeats
from .limits import check_cells
from .summaries import statistic_of, summary_rows

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow


def parquet_frame(content: bytes, origin: str) -> "pyarrow.Table":
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        check_cells(file.metadata.num_rows * file.metadata.num_columns, origin)
        return file.read()
    except (pyarrow.ArrowException, OSError) as error:
        raise DataError(f"{origin} is damaged, or is not a Parquet file. Write it again.") from error


def frame_columns(frame: Any) -> tuple[list[Any], list[Array], Any]:
    """The names, the columns and, for pandas, the index."""
    if hasattr(frame, "collect"):
        frame = frame.collect()
    if hasattr(frame, "to_frame") and not hasattr(frame, "columns"):
        frame = frame.to_frame()
    if hasattr(frame, "iloc") and not hasattr(frame, "npartitions"):
        heads = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
        return heads, [_from_pandas(column) for _, column in frame.items()], frame.index
    if hasattr(frame, "get_columns"):
        return frame.columns, [_from_polars(column) for column in frame.get_columns()], None
    if hasattr(frame, "column_names"):
        return frame.column_names, [_from_arrow(column) for column in frame.columns], None
    if isinstance(frame, Mapping):
        columns = [_from_pandas(v) if hasattr(v, "iloc") else _from_sequence(v) for v in frame.values()]
        if any(column.ndim != 1 or column.shape != columns[0].shape for column in columns):
            raise DataError("The columns differ in length. Give each as a list with one value a row.")
        return list(frame), columns, None
    raise DataError(
        f"This {type(frame).__name__} cannot be read. Give the path of a file, or a pandas or Polars frame. "
        "For arrays, use rj.LifeData(time, failed)."
    )


def _from_pandas(column: Any) -> Array:
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return column.to_numpy()
    if getattr(dtype, "tz", None) is not None:
        return column.dt.tz_convert(None).to_numpy()
    if dtype.name == "category" and any(isinstance(c, str) and is_value(c) for c in dtype.categories[:50].tolist()):
        return _levels(dtype.categories.tolist(), column.cat.codes.to_numpy())
    if not column.hasnans:
        return _tidy(np.asarray(column), complete=True)
    if dtype.kind in "fiu" and not (column.abs() > 2**53).any():
        return column.to_numpy(dtype=float, na_value=np.nan)
    return _tidy(np.where(column.isna(), "", column.astype(object)), complete=True)


def _levels(names: list[Any], codes: Array) -> Array:
    """A categorical column's cells. The code -1 is a missing one."""
    return np.fromiter([*(Level(name) if isinstance(name, str) else name for name in names), ""], dtype=object)[codes]


def _from_polars(column: Any) -> Array:
    if type(column.dtype).__name__ in ("Categorical", "Enum"):
        return _levels(*distinct(_tidy(column.to_numpy())))
    if column.dtype.is_integer() and column.null_count():
        return _whole_numbers(column.to_numpy(), column.to_list)
    # NumPy would spread a struct or an array over a second axis.
    return _tidy(np.fromiter(column.to_list(), dtype=object) if column.dtype.is_nested() else column.to_numpy())


def _from_arrow(column: Any) -> Array:
    if hasattr(column.type, "index_type"):
        column = column.cast(column.type.value_type)
    values = column.to_numpy(zero_copy_only=False)
    return _whole_numbers(values, column.to_pylist) if "int" in str(column.type)[:4] else _tidy(values)


def _whole_numbers(values: Array, cells: Callable[[], list[int | None]]) -> Array:
    """Integers with gaps come as floats, in which long ones would merge."""
    merging = values.dtype.kind == "f" and (np.abs(values) >= 2**53).any()
    return _tidy(np.array(cells(), dtype=object)) if merging else values


def _from_sequence(values: Any) -> Array:
    if np.ma.is_masked(values):
        return _tidy(np.array(values.tolist(), dtype=object))
    tuples = isinstance(values, list) and len(values) > 0 and isinstance(values[0], tuple)
    array = np.fromiter(values, dtype=object) if tuples else np.asarray(values)
    return _tidy(array) if array.ndim == 1 else array


def _tidy(column: Array, *, complete: bool = False) -> Array:
    """Text as objects, with "" where it is missing."""
    if column.dtype.kind in "fiubmM":
        return column
    column = column.astype(object, copy=False)
    first = next((cell for cell in column if cell is not None and not (isinstance(cell, str) and not cell)), None)
    if isinstance(first, list | dict | set | np.ndarray | bytes | bytearray):
        return np.array([_as_text(cell) for cell in column], dtype=object)
    return column if complete else np.where((column == np.array(None)) | (column != column), "", column)


def _as_text(cell: Any) -> str:
    if isinstance(cell, bytes | bytearray):
        return cell.decode(errors="backslashreplace")
    return "" if cell is None else str(cell)


def _with_index(frame: Any, notes: list[str]) -> object:
    """A pandas frame or Series with the named levels of its index as columns too."""
    if not hasattr(frame, "iloc") or hasattr(frame, "npartitions") or set(frame.index.names) == {None}:
        return frame
    if frame.ndim == 1:
        # This is what groupby(...).size() gives.
        sizes = frame.name is None and frame.dtype.kind in "iu" and (frame.min() > 0 or frame.max() > 1)
        if sizes and "count" not in frame.index.names:
            frame = frame.rename("count")
            notes.append("The values have no name, so they are called 'count' (count=).")
        frame = frame.to_frame()
    frame = frame.copy(deep=False)
    for level, name in reversed(list(enumerate(frame.index.names))):
        if name is not None and name not in frame.columns:
            frame.insert(0, name, frame.index.get_level_values(level))
    return frame


def _categories(frame: Any, names: list[str]) -> set[str]:
    """The columns that are pandas Categoricals of numbers."""
    if not hasattr(frame, "iloc") or frame.ndim == 1:
        return set()
    kinds = zip(names, frame.dtypes, strict=True)
    return {name for name, kind in kinds if kind.name == "category" and kind.categories.dtype.kind in "fiu"}


def frame_table(frame: Any, origin: str) -> Table:
    notes: list[str] = []
    frame = _with_index(frame, notes)
    heads, columns, index = frame_columns(frame)
    if not columns or not len(columns[0]):
        raise DataError(f"There are no rows in {origin}. Give at least one unit.")
    kept = None
    blank = np.ones(len(columns[0]), dtype=bool)
    for column in sorted(columns, key=lambda column: column.dtype.kind == "O"):
        if blank.any():
            blank &= empty(column)
    # In a single column a gap is a missing time, not an empty row.
    if len(columns) > 1 and blank.any() and not blank.all():
        notes.append(f"Left out {counted(blank.sum(), 'empty row')}.")
        kept = np.flatnonzero(~blank)
        columns = [column[kept] for column in columns]
    if totals := summary_rows(columns, _namer(index, kept, origin), subtotals=False):
        kept = np.arange(len(columns[0])) if kept is None else kept
        notes.append(f"Left out the totals in row {listed((kept[totals] + 1).tolist())}.")
        kept, columns = np.delete(kept, totals), [np.delete(column, totals) for column in columns]
    elif index is not None and _ends_in_summary(index):
        raise DataError(f"The last row of {origin}, {index[-1]!r}, looks like a summary. Remove it, or rename it.")
    table = Table(dict(zip(distinct_names(heads), columns, strict=True)), origin, _namer(index, kept, origin), notes)
    table.typed, table.categories, table.empty_rows = True, _categories(frame, list(table.columns)), int(blank.sum())
    note_repeats(table, heads)
    return table


def _ends_in_summary(index: Any) -> bool:
    """A named index is a column, and is judged as one, but for the margin that pandas calls All."""
    last = index.get_level_values(0)[-1]
    return isinstance(last, str) and (last.casefold() == "all" or (index.names[0] is None and bool(statistic_of(last))))


def _namer(index: Any, kept: Array | None, origin: str) -> Describe:
    def name_row(row: int) -> str:
        row = row if kept is None else int(kept[row])
        if index is not None:
            return name_by_position(row, index[row])
        return name_by_position(row) if origin == "the frame" else f"Row {row + 1} of {origin}"

    return name_row


def typed_columns(source: Any, wanted: Callable[[str], bool]) -> dict[str, "pd.Series"]:
    """Some columns of a Polars or Arrow frame, a Parquet file or a dict, with integers still integers beside nulls."""
    import pandas as pd

    if isinstance(source, Mapping):
        lists = {name: v for name, v in source.items() if wanted(name) and isinstance(v, list) and None in v}
        return {name: pd.Series(pd.array(cells)) for name, cells in lists.items() if np.ndim(cells[0]) == 0}
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        with open(source, "rb") as file:
            if file.read(4) != b"PAR1":
                return {}
        import pyarrow.parquet

        try:
            names = list(filter(wanted, pyarrow.parquet.read_schema(source).names))
            source = pyarrow.parquet.read_table(source, columns=names)
        except pyarrow.ArrowException:
            return {}  # the reader says what is wrong
    elif hasattr(source, "collect_schema"):
        source = source.lazy().select(list(filter(wanted, source.collect_schema().names()))).collect().to_arrow()
    if not hasattr(source, "column_names"):
        return {}
    found = {}
    for name in filter(wanted, source.column_names):
        column = source[name]
        column = column.cast(column.type.value_type) if hasattr(column.type, "index_type") else column
        if column.type.num_fields:
            return {}  # nested values become text
        gapped = column.null_count and "int" in str(column.type)[:4]
        found[name] = pd.Series(pd.array(column.to_pylist())) if gapped else column.to_pandas()
    return found
