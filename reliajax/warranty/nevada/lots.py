"""Lots and their returns as life data that remember the calendar."""

import re
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.life.data.calendar import LOT_AGE, LOT_WARRANTY
from reliajax.life.data.life_data import LifeData, fields_from_intervals
from reliajax.tables.cells import quoted
from reliajax.tables.columns.table import Table
from reliajax.tables.source import LotSource


class Options(NamedTuple):
    """Those of `read_nevada` that are not about the file."""

    by: str | None
    first_period: str | None
    failures: str
    warranty: float
    as_of: Any
    unit: str | None


class Lots(NamedTuple):
    row: Array  # of the table, for its other columns
    name: Array
    size: Array
    age: Array  # now
    watched: Array  # the age up to which returns were recorded


class Returns(NamedTuple):
    lot: Array
    lower: Array
    upper: Array
    count: Array


def whole_numbers(table: Table, names: list[str], what: str, *, required: bool = False) -> list[Array]:
    """Columns of counts, with NaN where a cell is empty."""
    columns = [column.astype(float) for column in table.numbers(*names, whole=True)]
    for name, column in zip(names, columns, strict=True):
        good = (column >= 0) & (column < 2**53) & (column == np.floor(column))

        def describe(row: int, name: str = name) -> str:
            return f"the cell under {name!r} is {quoted(table.columns[name][row])}. Give the whole number of {what}."

        table.faults.check(~good & (required | ~np.isnan(column)), describe)
    return columns


def says_returned(name: str) -> bool:
    """Whether a header speaks of returns, even if only in brackets."""
    return re.search(r"return|claim|fail|defect|reject|\brmas?\b", name, re.I) is not None


def ages_in_period(period: Array, options: Options) -> tuple[Array, Array]:
    """The ages between which a return in a lot's nth period lies. The warranty may cut the last period short."""
    upper = np.minimum(period, options.warranty)
    return period - 1.0 if options.failures == "interval" else upper, upper


def life_data(
    table: Table,
    lots: Lots,
    returns: Returns,
    options: Options,
    unit: str | None,
    last_day: str | None,
    waits: dict[str, Array] | None = None,
) -> LifeData:
    """A row for each count of returns, and one for each lot's survivors.

    `waits` are further columns, for those rows in turn. With them the warranty runs from the sale, so lots are watched
    beyond it.
    """
    table.faults.raise_first()
    left = lots.size - np.bincount(returns.lot, returns.count, minlength=len(lots.size))
    lot = np.r_[returns.lot, np.arange(len(left))].astype(int)
    lower = np.r_[returns.lower, np.clip(lots.watched, 0, np.inf if waits else options.warranty)]
    upper, count = np.r_[returns.upper, np.full(len(left), np.inf)], np.r_[returns.count, left]
    if not count.any():
        raise table.error("no units were shipped. Give the size of each lot.")
    rows = np.lexsort((upper, lot))
    rows = rows[count[rows] > 0]
    fields = fields_from_intervals(lower[rows], upper[rows], count[rows], None, None, table.faults)
    lot = lot[rows]
    data = table.finish(LifeData, fields, fleet=False)
    columns = {"lot": lots.name[lot], LOT_AGE: lots.age[lot].astype(float)}
    if options.warranty < np.inf:
        columns[LOT_WARRANTY] = np.full(len(lot), options.warranty)
    columns |= {name: column[rows] for name, column in (waits or {}).items()}
    others = {name: column[lots.row[lot]] for name, column in data.columns.items()}
    data.columns = columns | {
        (f"{name} (given)" if name in columns else name): column for name, column in others.items()
    }
    roles = {role: name for role, name in table.roles.items() if not role.startswith("period ")}
    data.source = LotSource(table.origin, roles, tuple(others), tuple(table.notes), "Age", unit, last_day)
    return data
