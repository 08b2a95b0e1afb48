"""`rj.read_nevada`: shipments and returns, as a chart or as lists of dates."""

import dataclasses
import numbers
import os
import re
from typing import Any

import numpy as np

from reliajax.errors import DataError
from reliajax.life.data.life_data import LifeData
from reliajax.tables.cells import is_value
from reliajax.tables.columns import periods
from reliajax.tables.columns.numerals import to_number
from reliajax.tables.columns.table import Table
from reliajax.tables.files.charts import SHIPPED, is_chart_header, names_a_period
from reliajax.tables.files.grid import HEAD, Grid
from reliajax.tables.files.opening import open_grid, open_table
from reliajax.tables.names import key, listed, matches
from reliajax.tables.options import ReadOptions
from .chart import LOT, read_chart
from .lists import RETURNED_ON, SHIPPED_ON, WHEN, date_columns, read_lists
from .lots import Options
from .sheets import Workbook, workbook

_NAMES = "|".join((SHIPPED, LOT, SHIPPED_ON, RETURNED_ON))


class NotAChart(DataError):
    """The table has neither periods of returns nor return dates, so it may be another kind of data."""


def read_nevada(
    source: Any,
    *,
    returns: Any = None,
    returns_sheet: str | int | None = None,
    by: str | None = None,
    first_period: str | None = None,
    failures: str = "interval",
    warranty: float | None = None,
    as_of: Any = None,
    unit: str | None = None,
    lot: Any = None,
    shipped: Any = None,
    returned: Any = None,
    shipped_on: Any = None,
    returned_on: Any = None,
    sold_on: Any = None,
    reported_on: Any = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> LifeData:
    """Read shipments and returns as life data, whose ages are in periods.

    A chart has a row for each lot: its name or date, the units shipped, and its returns in each period. A
    list has a row for each unit or group: its ship date, and a return date that is empty if it still runs.
    Print the result to see how it was read.

    Args:
        source: a path, an open file or a frame.
        returns: a second list, of the ship and return dates of returned units. `source` then lists shipments.
        returns_sheet: the sheet that holds that list, in `returns` or else in `source`.
        by: whether a chart's columns are calendar periods ("period") or ages ("age"). By default its shape tells.
        first_period: whether a lot's first calendar period is the "same" as that of its shipment, or the "next".
        failures: a first-period return lies in the "interval" (0, 1], as in Minitab, or is a failure at its
            "end", age 1, as in Weibull++.
        warranty: the age after which returns are not recorded. Forecasts stop there too.
        as_of: the last day or period that the data cover. Lists need it.
        unit: a period: "days", "weeks", "months", "quarters" or "years". Lists default to months.
        lot, shipped, returned, shipped_on, returned_on: the columns of the lots' names, the numbers shipped and
            (in a list) returned, and the two dates, where their headers are not recognised. False says that
            there is no such column.
        sold_on, reported_on: in a list, the dates of sale and of report, from which `rj.Warranty` estimates a lag and
            a delay. `returned_on` is then the date of the failure, and the warranty runs from the sale.
        sheet, header_row, encoding, separator, decimal, dayfirst: as in `rj.read`.

    Raises:
        DataError: a cell is bad, or the table can be read in two ways. The message names the cell and the cure.

    Example:
        >>> chart = {"Lot": ["2024-01", "2024-02"], "Shipped": [900, 800], "2024-01": [2, None], "2024-02": [7, 1]}
        >>> data = rj.read_nevada(chart, warranty=12)

    Notes:
        With a warranty of 2.5, a third-month return lies in (2, 2.5]. `returned=False` says that all the units of a
        row with a return date came back, and `lot=False` that each ship date has one shipment. Where survivors have
        dates of sale, one with none is unsold.

        In a list with two quantities, a shipment with several returns has a row for each, with its size left empty or
        repeated. Rows with the same ship date, lot and size are one shipment; where they could as well be two, the
        reader asks for `lot=`.

        A status column must agree with the dates: a failure has a return date, and a survivor has none, or that of
        `as_of`. A status in other words, such as "No fault found", gets a warning, as every return counts as a
        failure.

        A list of days keeps exact ages, and a list of months is read as a chart. The data keep the columns `lot` and
        `lot_age` (the lot's age now) and any others, which a formula can use.
    """
    options = _checked(Options(by, first_period, failures, np.inf if warranty is None else warranty, as_of, unit))
    if decimal not in (None, ".", ",") or dayfirst not in (None, True, False):
        raise DataError(f"decimal is {decimal!r} and dayfirst is {dayfirst!r}. Give '.' or ',', and True or False.")
    asked = {
        key(name)
        for name in (lot, shipped, returned, shipped_on, returned_on, sold_on, reported_on)
        if isinstance(name, str)
    }
    names = "|".join([_NAMES, *asked])
    book, claims = workbook(source), None
    if returns is not None or returns_sheet is not None:
        if returns is None and book is None:
            open_grid(source)  # for the message, if it is missing or damaged
            raise DataError("returns_sheet= needs an xlsx workbook. Give the file of returns as returns=.")
        file = {"sheet": returns_sheet, "decimal": decimal, "dayfirst": dayfirst}
        claims = _claims(book.file() if book and returns is None else returns, names, file)
    taken = claims.origin if claims is not None and returns_sheet is not None else None
    if book and sheet is None and len(book.titles) > 1 and encoding is None and separator is None:
        grid = _sheet(book, names, header_row, taken)
    else:
        grid = _grid(source, names, sheet, encoding, separator)
    if returns is None and grid.origin == taken:
        raise DataError(f"{taken} cannot hold both lists. Give the shipments as sheet=, or leave out returns_sheet=.")
    if header_row is None:
        _check_upright(grid)
    table = _table(grid, names, header_row)
    table.decimal, table.dayfirst = decimal, dayfirst
    table.assign(shipped=shipped, shipped_on=shipped_on)
    if claims is not None:
        table.assign(lot=lot)
        claims.assign(returned=returned, returned_on=returned_on, sold_on=sold_on, reported_on=reported_on)
        claims.assign(shipped_on=shipped_on if shipped_on in claims.columns else None)
        return read_lists(table, claims, options)
    table.assign(returned_on=returned_on, sold_on=sold_on, reported_on=reported_on)
    dated = date_columns(table, RETURNED_ON) and (shipped_on is not None or date_columns(table, SHIPPED_ON))
    if returned_on is not None or dated:
        table.assign(lot=lot, returned=returned)
        return read_lists(table, None, options)
    if not any(map(names_a_period, table.free())):
        raise NotAChart(
            f"In {table.origin}: no returns were recognised among {listed(table.columns)}. A chart's columns are "
            "named by period, as 2024-01, Jan-24 or Month 1. A list has a ship date and a return date "
            "(shipped_on=, returned_on=), or its returns are in a second list (returns=, returns_sheet=)."
        )
    if sold_on or reported_on:
        raise table.error(
            "sold_on= and reported_on= are for a list, and this is a chart. Give rj.Warranty their chances."
        )
    if returned:
        raise table.error(
            "returned= is for a list, and this is a chart, whose returns are under periods. Leave it out."
        )
    if shipped_on is not None:
        table.roles["lot"] = table.roles.pop("shipped_on")
    table.assign(lot=lot)
    return read_chart(table, options)


def _grid(source: Any, names: str, sheet: str | int | None, encoding: str | None, separator: str | None) -> Grid:
    grid = open_grid(source, names, sheet=sheet, encoding=encoding, separator=separator)
    if (
        grid.cells.shape[1] == 1
        and grid.widths is not None
        and separator is None
        and isinstance(source, str | os.PathLike)
    ):
        # Under a title, a header of dates does not show the separator as a header of words does.
        grids = [open_grid(source, names, encoding=encoding, separator=mark) for mark in "\t;,"]
        grid = max(grids, key=lambda each: each.cells.shape[1])
    return grid


def _sheet(book: Workbook, names: str, header_row: int | None, taken: str | None) -> Grid:
    def has_shipments(grid: Grid) -> bool:
        if any(map(is_chart_header, grid.cells[:HEAD].tolist())):
            return True
        try:
            table = _table(dataclasses.replace(grid, cells=grid.cells.copy(), notes=[]), names, header_row)
        except DataError:
            return False
        counted = any(map(table.holds_numbers, table.free(SHIPPED)))
        dated = date_columns(table, f"{SHIPPED_ON}|{WHEN}" if counted else SHIPPED_ON)
        return bool(dated) or sum(map(names_a_period, table.columns)) + counted > 1

    if grid := book.find(has_shipments, taken):
        return grid
    try:
        return open_grid(book.file(), names)
    except DataError as error:
        raise NotAChart(str(error)) from None


def _claims(source: Any, names: str, file: dict[str, Any]) -> Table:
    def reworded(text: str) -> str:
        return re.sub(r"\bsheet=", "returns_sheet=", text)

    try:
        claims = open_table(source, names, ReadOptions(**file))
    except DataError as error:
        raise DataError(reworded(str(error))) from None
    claims.notes = list(map(reworded, claims.notes))
    return claims


def _checked(options: Options) -> Options:
    if options.unit is not None:
        options = options._replace(unit=periods.unit_in(str(options.unit)) or options.unit)
    for name, choices in {
        "by": (None, "period", "age"),
        "first_period": (None, "same", "next"),
        "failures": ("interval", "end"),
        "unit": (None, *periods.UNITS),
    }.items():
        if getattr(options, name) not in choices:
            raise DataError(f"{name} is {getattr(options, name)!r}. Give one of {listed(filter(None, choices))}.")
    if not (isinstance(options.warranty, numbers.Real) and options.warranty > 0):
        raise DataError(f"warranty is {options.warranty!r}. Give its length, as a positive number of periods.")
    return options._replace(warranty=float(options.warranty))


def _check_upright(grid: Grid) -> None:
    """A chart on its side has one row of shipments, and a row for each period below it."""
    rows = grid.cells[:HEAD].tolist()
    for at in range(1, len(rows) - 1):
        (head, *cells), below = rows[at], rows[at + 1]
        if not (isinstance(head, str) and matches(SHIPPED, head) and len(cells) > 1 and names_a_period(below[0])):
            continue
        sizes = np.array([to_number(cell, ".") for cell in cells if cell != ""], dtype=float)
        # In an upright chart, such a row is the header, and its numbers count the periods.
        if np.isfinite(sizes).all() and (np.diff(sizes) != 1).any() and all(cell != "" for cell in rows[at - 1][1:]):
            raise DataError(
                f"{head!r} is a row ({grid.place(at)}), so the lots seem to run across the top. "
                "Transpose the chart, to give each lot a row; if it has that already, give header_row=."
            )


def _table(grid: Grid, names: str, header_row: int | None) -> Table:
    """A chart's header is mostly numbers or dates, so it is found by its few words."""

    def known(cell: Any) -> bool:
        return isinstance(cell, str) and matches(names, cell)

    if grid.lines[0] == 0:  # a frame, whose names are its first row
        grid, header_row = dataclasses.replace(grid, lines=grid.lines + 1), 1
    if header_row is None:
        rows = grid.cells[:HEAD].tolist()
        for at, (row, below) in enumerate(zip(rows, rows[1:], strict=False)):
            filled = [cell for cell in row if cell != ""]
            words = [place for place, cell in enumerate(row) if known(cell)]
            own, next_periods = (sum(map(names_a_period, cells)) for cells in (row, below))
            if words and not own and next_periods > 1 and below[words[0]] == "" == below[words[min(1, len(words) - 1)]]:
                # "Returns" spans the periods, whose names are in a row of their own.
                grid.cells[at + 1] = [under if under != "" else over for over, under in zip(row, below, strict=True)]
                header_row = int(grid.lines[at + 1])
            elif (words and len(filled) > 1 and (own or len(words) > 1)) or (own > 1 and not any(map(is_value, row))):
                header_row = int(grid.lines[at])
            else:
                continue
            if header_row > grid.lines[0]:
                grid.notes.append(f"The header is row {header_row}; what is above it was left out (header_row=).")
            break
    return grid.table(known, header_row)
