"""An excerpt of a table that lies in partitions: a bounded number of rows that show what its columns hold.

Each partition is read together with the excerpt, so that a reader sees the same evidence everywhere.
Rows carry their place in the whole table, and stay in that order.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from reliajax.arrays import Array
from .keys import group_codes, key_columns, places_among

PLACE = "_reliajax_place"
# A reader looks hardest at the top of a table, and at its foot for totals.
HEAD, FOOT = 5000, 50
# So many of each column's different values are shown.
VALUES = 250
# Groups are taken whole up to this many rows in all, as half of a repair history would mislead.
WHOLE = 20_000


def in_order(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The rows of all the parts, once each, as they stood in the table."""
    parts = list(parts)
    rows = pd.concat([part for part in parts if len(part)] or parts[:1])
    return rows.iloc[np.unique(rows[PLACE].to_numpy(), return_index=True)[1]]


def groups_of(rows: pd.DataFrame, keys: tuple[str, ...]) -> Array:
    return group_codes(dict(key_columns(rows, keys).items()))[0]


def with_excerpt(part: pd.DataFrame, excerpt: pd.DataFrame, keys: tuple[str, ...]) -> pd.DataFrame:
    """A partition of whole groups, among the excerpt's rows of the other groups."""
    others = places_among(key_columns(excerpt, keys), key_columns(part, keys).drop_duplicates()) < 0
    return pd.concat([part, excerpt[others]] if others.any() else [part]).sort_values(PLACE, kind="stable")


def _telling(column: pd.Series) -> Array:
    """The rows of a column's first different values, of its first gaps, and of its extremes."""
    column = column.reset_index(drop=True)
    gaps = column.isna().to_numpy()
    try:
        firsts = np.flatnonzero(~column.duplicated().to_numpy())[:VALUES]
    except (TypeError, NotImplementedError):  # its cells are lists or the like
        firsts = np.zeros(0, dtype=int)
    ends = [column.idxmin(), column.idxmax()] if column.dtype.kind in "fiumM" and not gaps.all() else []
    return np.r_[firsts, np.flatnonzero(gaps)[:2], ends].astype(int)


def excerpt_of(keys: tuple[str, ...], *parts: pd.DataFrame) -> pd.DataFrame:
    """The excerpt of some partitions, or of their excerpts. A small table is its own."""
    rows = in_order(parts)
    if len(rows) <= WHOLE:
        return rows
    chosen = np.zeros(len(rows), dtype=bool)
    chosen[: np.searchsorted(rows[PLACE].to_numpy(), HEAD)] = chosen[-FOOT:] = True
    for name, column in rows.items():
        if name != PLACE:
            chosen[_telling(column)] = True
    groups = groups_of(rows, keys)
    sizes, touched = np.bincount(groups), np.unique(groups[chosen])
    touched = touched[np.argsort(sizes[touched], kind="stable")]
    return rows[chosen | np.isin(groups, touched[np.cumsum(sizes[touched]) <= WHOLE])]
