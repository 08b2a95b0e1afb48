"""Follow-up data from a table: a mileage that silent owners leave empty, a status and counts."""

from dataclasses import replace
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import distinct, empty, is_missing, quoted
from reliajax.tables.columns.ages import read_ages
from reliajax.tables.columns.status import read_kinds
from reliajax.tables.columns.table import Table
from reliajax.tables.files.opening import is_table, open_table
from reliajax.tables.options import ReadOptions
from reliajax.tables.readings.choice import read_table
from reliajax.tables.vocabulary.statuses import EXACT, NO, SILENT, YES, word
from .data import FollowUpData, checked_fields


def _unknown(column: Array) -> Array:
    """Which cells give no mileage."""
    if column.dtype.kind != "O":
        return empty(column)
    cells, codes = distinct(column)
    return np.array([is_missing(cell) or bool(SILENT.fullmatch(str(cell).strip())) for cell in cells])[codes]


def read_follow_ups(source: Any, options: ReadOptions, *, reader: str) -> FollowUpData:
    """Follow-up data from themselves, a frame or a path. `reader` is who asks, for the message if they are not."""
    if isinstance(source, FollowUpData):
        return source
    if not is_table(source):
        raise DataError(
            f"{reader} is fitted to follow-up data, not to {type(source).__name__}. "
            "Use rj.FollowUpData(usage, failed), a frame or the path of a file."
        )
    table = open_table(source, None, options)
    return read_table(table, replace(options, kind="follow_up"), {"follow_up": make_follow_ups})


def make_follow_ups(table: Table, options: ReadOptions) -> FollowUpData:
    """The data of a table whose columns have their roles."""
    name, claimed = table.roles["usage"], read_kinds(table, options) == EXACT
    unknown = _unknown(table.columns[name])
    if table.columns[name].dtype.kind == "O":
        table.replace(name, np.where(unknown, "", table.columns[name]))
    (miles,), unit = read_ages(table, [name], options.unit)
    miles = _with_replies(table, miles.astype(float), claimed)
    counts = table.numbers(table.roles["count"], whole=True)[0] if "count" in table.roles else None
    fields = checked_fields(miles, claimed, counts, table.faults, name)

    if silent := np.nan_to_num(fields.get("count", np.ones(len(table))))[np.isnan(miles) & ~claimed].sum():
        table.note("{n:unit|units} with no claim and no usage: taken as silent owners.", n=int(silent))
    if table.empty_rows and counts is None:
        table.note("If the empty rows are silent owners, give each the status 0, or they are not counted.", warn=True)
    return table.finish(FollowUpData, fields, fleet=options.fleet, time_name=name, unit=unit)


def _with_replies(table: Table, miles: Array, claimed: Array) -> Array:
    """A column that says who replied must agree with the mileages. A silent owner's may be written 0."""
    flags = [name for name in table.free() if table.header(name).has("replied") and table.header(name).only("replied")]
    flags = [name for name in flags if set(map(word, table.distinct(name)[0])) <= YES | NO | {""}]
    if (flag := table.choose("replied", flags)) is None:
        return miles
    name = table.roles["usage"]
    cells, codes = distinct(table.columns[flag])
    yes, no = (np.array([word(cell) in side for cell in cells])[codes] & ~claimed for side in (YES, NO))
    miles = np.where(no & (miles == 0), np.nan, miles)
    table.faults.check(
        (yes & np.isnan(miles)) | (no & ~np.isnan(miles)),
        lambda row: f"{flag} is {quoted(table.columns[flag][row])}, but {name} is {quoted(miles[row])}. Correct one.",
    )
    return miles
