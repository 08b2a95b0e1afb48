"""The delayed fixes with their effectiveness, and the failures of a test that each would have prevented."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.formulas.covariates import label, labels_of
from reliajax.repairable.data.recurrent_data import RecurrentData
from reliajax.tables.arrays import shown
from reliajax.tables.columns.table import Table
from reliajax.tables.faults import Faults
from reliajax.tables.files.opening import is_table, open_table
from reliajax.tables.names import key, listed, matches
from reliajax.tables.options import DEFAULTS
from reliajax.tables.vocabulary.headers import MODE_NAME as MODE

_EFFECTIVENESS = r"(?:.* )?(?:effectiveness(?: factor)?|f?ef)|d|factor"
# Crow's classes of mode: never fixed, fixed during the test, and fixed after it.
_CLASS = r"(a|bc|bd)"


class Fixes(NamedTuple):
    effectiveness: dict[str, float]  # by mode
    column: str  # that named the modes


class Delayed(NamedTuple):
    """A value for each mode that failed in the test and has a delayed fix."""

    name: list[str]  # as the fixes have it
    failures: Array
    first: Array  # the age at its first failure
    effectiveness: Array
    none_fixed_in_test: bool  # whether the data say so
    others: Array  # the ages at the failures of all other modes, and how many there were at each


def _labels(column: Array) -> Array:
    """As text, which is empty where the label is missing."""
    labels = labels_of("", column, Faults())
    return np.array([*(name.strip() for name in labels.names), ""], dtype=object)[labels.codes]


def _plain(name: str) -> str:
    return re.sub(r"^bd[ _-]?(?=\d)", "bd", " ".join(name.casefold().split()))


def _table(source: Any) -> Table:
    is_by_mode = isinstance(source, Mapping) and not any(np.ndim(value) for value in source.values())
    if not (is_by_mode or getattr(source, "ndim", 0) == 1 and hasattr(source, "items")):
        if is_table(source):
            return open_table(source, f"{MODE}|{_EFFECTIVENESS}", DEFAULTS)
        raise TypeError("fixes must be a dict such as {'seal leak': 0.7}, or a table of modes and their effectiveness.")
    if not len(source):
        raise DataError("fixes is empty. Give each mode that will be fixed after the test, as in {'seal leak': 0.7}.")
    names, values = zip(*source.items(), strict=True)
    table = open_table({"mode": [label(name) for name in names], "effectiveness": list(values)}, "", DEFAULTS)
    table.origin, table.faults = "the fixes", Faults(lambda row: f"For the mode {label(names[row])!r}")
    return table


def read_fixes(source: Any) -> Fixes:
    table = _table(source)
    shares = table.free(_EFFECTIVENESS)
    others = [name for name in table.columns if name not in shares]
    modes = [name for name in others if matches(MODE, name)] or others
    if len(shares) != 1 or len(modes) != 1 or not len(table):
        raise table.error(
            "the fixes need a row for each mode, with one column called mode and one called effectiveness. The "
            f"columns are {listed(table.columns)}."
        )
    names, [values] = _labels(table.unused_column(modes[0])), table.numbers(shares[0])
    table.faults.check(names == "", lambda row: f"{modes[0]} is empty. Name the mode, or remove the row.")
    table.faults.check(
        ~((values >= 0) & (values <= 1)),
        lambda row: (
            f"the effectiveness is {shown(values[row])}. Give the share of the mode's failures that the fix will "
            "prevent, from 0 to 1, such as 0.7."
        ),
    )
    _, first, which = np.unique([_plain(name) for name in names], return_index=True, return_inverse=True)
    table.faults.check(first[which] < np.arange(len(names)), lambda row: f"{names[row]!r} is given twice. Keep one.")
    table.faults.raise_first()
    return Fixes(dict(zip(names.tolist(), values.astype(float).tolist(), strict=True)), modes[0])


def _classes(labels: Array, suffix: str = "") -> Array | None:
    """Each failure's class, if all of these labels give one. With no BD among them, they mean something else."""
    found = {name: re.fullmatch(_CLASS + suffix, name.casefold()) for name in set(labels)}
    classes = np.array([match[1] if (match := found[name]) else "" for name in labels], dtype=str)
    return classes if "bd" in classes and "" not in classes else None


def _mode_column(data: RecurrentData, fixes: Fixes, mode: str | None) -> str:
    found = [name for name in data.columns if key(str(name)) == key(mode or fixes.column)]
    if not (found or mode):
        found = [name for name in data.columns if matches(MODE, str(name))]
    if len(found) == 1 or mode in found:
        return mode if mode in found else found[0]
    if not data.columns:
        raise DataError("A projection needs each failure's mode. Fit a frame or a file that has a column called mode.")
    raise DataError(
        f"No one column of the data is {mode or fixes.column!r}. Their other columns are {listed(data.columns)}. "
        "Give the column of modes the same name in the data and in the fixes."
    )


def delayed_modes(data: RecurrentData, fixes: Fixes, mode: str | None) -> Delayed:
    """Where the data class each failure as A, BC or BD, those are the BD modes. Otherwise, all that have a fix."""
    rows, column = np.flatnonzero(data.repairs > 0), _mode_column(data, fixes, mode)
    ages, names = data.time[rows], _labels(data[column][rows])
    stated = (_classes(_labels(data[name][rows])) for name in data.columns if data[name].dtype.kind in "OU")
    classes = next((each for each in stated if each is not None), _classes(names, r"[ _-]?\d*"))
    known, by_name = {_plain(name): name for name in fixes.effectiveness}, {}
    for name in set(names):
        spellings = [_plain(name), *([f"bd{_plain(name)}", _plain(name).removeprefix("bd")] * (classes is not None))]
        by_name[name] = next((known[each] for each in spellings if each in known), "")
    own = np.array([by_name[name] for name in names], dtype=str)
    faults = Faults(lambda row: f"For the failure at age {shown(ages[row])}")
    is_delayed = own != "" if classes is None else classes == "bd"
    faults.check(
        (names == "") & (is_delayed | (classes is None)),
        lambda row: f"{column} is empty. Name the mode, as in 'other' for one that will not be fixed.",
    )
    faults.check(
        is_delayed & (own == "") & (names != ""),
        lambda row: f"{names[row]!r} is a BD mode, and has no effectiveness. Add it to the fixes, or class it as A.",
    )
    faults.raise_first()
    seen, which = np.unique(own[is_delayed], return_inverse=True)
    first = np.full(len(seen), np.inf)
    np.minimum.at(first, which, ages[is_delayed])
    failures = np.bincount(which, data.repairs[rows][is_delayed], len(seen))
    shares = np.array([fixes.effectiveness[name] for name in seen])
    others = np.array([ages, data.repairs[rows]])[:, ~is_delayed]
    return Delayed(seen.tolist(), failures, first, shares, classes is not None and "bc" not in classes, others)
