"""A Nevada chart: a row for each lot, and a column of returns for each calendar period or each age."""

import re
from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.life.data.life_data import LifeData
from reliajax.tables.cells import quoted
from reliajax.tables.columns import periods
from reliajax.tables.columns.dates import day_comes_first
from reliajax.tables.columns.periods import Label
from reliajax.tables.columns.table import Table
from reliajax.tables.files.charts import SHIPPED
from reliajax.tables.names import listed, matches
from .lots import Lots, Options, Returns, ages_in_period, life_data, says_returned, whole_numbers

LOT = (
    r"(?:(?:ship|shipping|shipment|sales?|production|build|in service) )?(?:lot|batch|cohort|month|week|quarter|year"
    r"|period|date)(?: (?:id|no|name|shipped|sold|of sale|in service))?|ship|shipped|sold|monat"
)
_TOTAL = r"(?:grand |all )?(?:totals?|sum|summe|gesamt|all)(?: returns| returned| failures)?"
_OF_AGE = re.compile(r"\bage\b|in.service|mis\b", re.I)


class Layout(NamedTuple):
    """Where a chart's cells lie in time."""

    cell_age: Array  # by lot and column: the age at the end of that period
    lot_age: Array
    last: int  # the last period, counted from the first lot's


def read_chart(table: Table, options: Options) -> LifeData:
    named = "shipped" in table.roles
    names, heads = _return_columns(table)
    lot_name = table.roles.get("lot")
    cells = table.columns[lot_name] if lot_name else np.arange(1, len(table) + 1)
    lot_names = np.array([cell if isinstance(cell, str) else quoted(cell) for cell in cells.tolist()], dtype=object)
    name_row = table.faults.name_row
    table.faults.name_row = lambda row: name_row(row) + (f", lot {lot_names[row]!r}" if lot_name else "")
    (size,) = whole_numbers(table, [table.roles["shipped"]], "units shipped", required=True)
    counts = np.stack(whole_numbers(table, names, "returns"), axis=1)
    table.faults.raise_first()
    if not named and size.any() and (size == np.nansum(counts, axis=1)).all():
        raise table.error(
            f"{table.roles['shipped']!r} is the sum of each lot's returns, so it seems not to be the number shipped. "
            "Add that column if need be, and name it with shipped=."
        )

    labels = _lot_labels(table, heads[0])
    unit = options.unit or periods.unit_between(heads) or (periods.unit_between(labels) if labels else None)
    unit = unit or periods.unit_in(lot_name or "")
    if labels and "month" in (labels[0].kind, heads[0].kind) and unit != "months":
        raise table.error(f"some periods are months with no year, but others are {unit}. Give full dates.")
    origin, shipped = _shipping_periods(table, labels, heads[0], unit)
    column = periods.positions(heads, unit, origin if heads[0].kind != "number" and labels else heads[0])
    if (np.diff(column) <= 0).any():
        at = int(np.argmax(np.diff(column) <= 0))
        raise table.error(f"the column {names[at + 1]!r} names the same period as {names[at]!r}. Correct one.")
    if (np.diff(column) > 1).any():
        at = int(np.argmax(np.diff(column) > 1))
        raise table.error(
            f"there is no column for a period between {names[at]!r} and {names[at + 1]!r}. Add it, with its returns "
            f"or with 0. If a period is not one of the {unit or 'steps'}, number the columns 1, 2, 3 instead."
        )
    last = _stated_last(table, options, origin, unit)
    by = options.by or _orientation(table, names, heads[0], counts, shipped)
    if by == "age":
        if heads[0].kind != "number" or heads[0].value > 1:
            raise table.error(f"ages must be numbered from 0 or 1, but the first column of returns is {names[0]!r}.")
        layout = _by_age(table, counts, shipped, last)
    else:
        if heads[0].kind == "number" and origin.kind == "number" and labels and origin.value <= heads[0].value:
            column = column + heads[0].value - origin.value
        layout = _by_calendar(table, names, counts, shipped, column, last, options.first_period)
    table.note(
        f"The returns are {names[0]!r} to {names[-1]!r}, by {'age' if by == 'age' else 'calendar period'} (by=). One "
        + ("in a lot's first period lies between the ages 0 and 1" if options.failures == "interval" else "")
        + ("in a lot's first period is a failure at the age 1" if options.failures == "end" else "")
        + " (failures=)."
    )
    watched = np.minimum(layout.lot_age, layout.cell_age[:, -1])
    _check_cells(table, names, counts, size, layout, options.warranty)
    _note_doubts(table, names, counts, layout, np.minimum(watched, np.ceil(options.warranty)))
    _note_lots_ahead(table, shipped - layout.last)
    returned = np.nonzero(counts > 0)
    returns = Returns(returned[0], *ages_in_period(layout.cell_age[returned], options), counts[returned])
    lots = Lots(np.arange(len(size)), lot_names, size, layout.lot_age, watched)
    return life_data(table, lots, returns, options, unit, periods.day_in(origin, layout.last, unit))


def _return_columns(table: Table) -> tuple[list[str], list[Label]]:
    """Give out the roles, and find the columns of returns with the periods that they name."""
    lots = [name for name in table.free(LOT) if not (matches(SHIPPED, name) and table.holds_numbers(name))]
    if table.dayfirst is None:
        dated = [*table.columns, *table.columns[table.roles.get("lot") or [*lots, *table.columns][0]].tolist()]
        table.dayfirst = day_comes_first(dated, f"In {table.origin}")
    heads = {name: periods.label_of(name, bool(table.dayfirst)) for name in table.free()}
    names = [name for name, label in heads.items() if label]
    if not names:
        raise table.error(f"no column among {listed(table.columns)} names a period. Check dayfirst=.")
    order = list(table.columns)
    before = [name for name in order[: order.index(names[0])] if name in table.free()]
    sizes = [name for name in table.free(SHIPPED) if table.holds_numbers(name) and not says_returned(name)]
    guess = [name for name in before[1:] if table.holds_numbers(name) and name not in lots and not says_returned(name)]
    if not sizes and len(guess) == 1 and table.is_open("shipped"):
        table.note(f"No header names the units shipped, so they are taken to be {guess[0]!r} (shipped=).", warn=True)
    if not table.choose("shipped", sizes or guess):
        raise table.error(f"no column of units shipped was recognised among {listed(order)}. Name it with shipped=.")
    before = [name for name in before if name in table.free()]
    dated = [name for name in lots if periods.unit_in(name) or matches(".*(?:date|period).*", name)]
    table.choose("lot", [name for name in dated or lots if name in table.free()] or before[:1])
    for name in order[order.index(names[0]) :]:
        if name in names or name not in table.free():
            continue
        if order.index(name) < order.index(names[-1]):
            raise table.error(f"{name!r} stands among the columns of returns, but names no period. Rename or move it.")
        if table.holds_numbers(name):
            table.note(f"{name!r} names no period, so it is not read as returns.", warn=not matches(_TOTAL, name))
    labels = [label for name in names if (label := heads[name])]
    if odd := [name for name, label in zip(names, labels, strict=True) if label.kind != labels[0].kind]:
        raise table.error(f"the columns {names[0]!r} and {odd[0]!r} name periods in different ways. Write them alike.")
    if labels[0].kind != "month":
        by_time = sorted(range(len(names)), key=lambda at: labels[at].value)
        names, labels = [names[at] for at in by_time], [labels[at] for at in by_time]
    table.roles |= {f"period {at}": name for at, name in enumerate(names)}
    return names, labels


def _lot_labels(table: Table, head: Label) -> list[Label]:
    """The period in which each lot was shipped, or nothing if the lots' names are not periods."""
    if "lot" not in table.roles:
        return []
    name = table.roles["lot"]
    cells = table.columns[name].tolist()
    read = [periods.label_of(cell, bool(table.dayfirst), any_word=True) for cell in cells]
    kinds = [label.kind if label else None for label in read]
    labels, kind = [label for label in read if label], max(dict.fromkeys(kinds), key=kinds.count)
    says_period = bool(periods.unit_in(name)) or matches(".*(?:date|period).*", name)
    if kind == "date" and not says_period and all(str(cell).isdigit() for cell in cells):
        first = min(label.value for label in labels if label.kind == kind)
        if head.kind != "date" or abs((first - head.value).days) > 366:
            return []  # serial numbers, which only look like a spreadsheet's dates
    if kind == "number":
        in_turn = set(kinds) == {kind} and set(np.diff([label.value for label in labels])) in ({1}, {-1})
        if head.kind != "number" or not (says_period or labels[0].unit or in_turn):
            return []
    if kind is not None:
        table.faults.check(
            np.array(kinds) != kind,
            lambda row: f"{name} is {quoted(cells[row])}, unlike the other periods. Correct it.",
        )
        table.faults.raise_first()
    return labels if kind else []


def _shipping_periods(table: Table, labels: list[Label], head: Label, unit: str | None) -> tuple[Label, Array]:
    """The first lot's period, and how many periods after it each lot was shipped."""
    if not labels:
        table.note("The lots are taken to be shipped one a period, the oldest first.")
        return head if head.kind != "number" else Label("number", 1), np.arange(len(table))
    origin = min(labels, key=lambda label: label.value) if labels[0].kind != "month" else labels[0]
    if origin.kind == "date" and head.kind == "month":
        ahead = Label("month", origin.value.month)
        return ahead, periods.positions(labels, "months", origin)
    if origin.kind == "date" and unit is None:
        raise table.error("one date does not show how long a period is. Give unit=, such as 'months'.")
    return origin, periods.positions(labels, unit, origin)


def _stated_last(table: Table, options: Options, origin: Label, unit: str | None) -> int | None:
    if options.as_of is None:
        return None
    label = periods.label_of(options.as_of, bool(table.dayfirst))
    if label is None or label.kind != origin.kind or label.kind == "month":
        if label is not None and label.kind == "number":
            return int(label.value) - 1
        raise table.error(f"as_of is {options.as_of!r}. Give the last period as the lots are named, or its number.")
    return int(periods.positions([label], unit, origin)[0])


def _orientation(table: Table, names: list[str], head: Label, counts: Array, shipped: Array) -> str:
    """Numbered columns may be either. A calendar leaves the lower left empty, and ages the lower right."""
    if head.kind != "number" or head.value > 1:
        return "period"
    if _OF_AGE.search(names[0]) or not shipped.any():
        return "age"
    column = np.arange(len(names))
    early, late = column < shipped[:, None], column + shipped[:, None] >= max(len(names), shipped.max() + 1)
    for marked in (~np.isnan(counts), counts > 0):
        if (marked & early).any() != (marked & late).any():
            return "age" if (marked & early).any() else "period"
        # A stray cell should be named as a fault, not hide the shape.
        left, right = (marked[part].mean() if part.any() else 0.5 for part in (early & ~late, late & ~early))
        if min(left, right) < 0.35 and max(left, right) > 0.75:
            return "age" if left > right else "period"
    cell = "".join(
        f" By calendar, {table.faults.name_row(lot)} has returns in {names[at]!r} too early."
        for lot, at in np.argwhere((counts > 0) & early)[:1]
    )
    raise table.error(
        f"the columns {names[0]!r} to {names[-1]!r} may be calendar periods or ages, and the chart's shape does not "
        f"settle it.{cell} Give by='period' or by='age'."
    )


def _by_age(table: Table, counts: Array, shipped: Array, last: int | None) -> Layout:
    column, filled = np.arange(1, counts.shape[1] + 1), ~np.isnan(counts)
    if last is None:
        lengths = (filled * column).max(axis=1)
        reach = np.where(lengths > 0, shipped + lengths, shipped + 1)
        last = int(reach.max()) - 1
        latest_return = int((shipped + np.maximum(((counts > 0) * column).max(axis=1), 1)).max()) - 1
        if shipped.any() and filled.all() and latest_return < last:
            raise table.error(
                "every cell is filled, so a 0 may stand for an age that the lot has not reached. Leave those cells "
                f"empty, or give the last period as as_of=: {latest_return + 1} if the last return was in it."
            )
        # One lot that reaches further than all the others is likelier to be a slip than the truth.
        ends, votes = np.unique(reach[lengths < len(column)], return_counts=True)
        if len(ends) == 2 and votes[1] == 1 and votes[0] >= 3:
            last = int(ends[0]) - 1
        table.note(f"The data end {last + 1} period{'s' * (last != 0)} after the first shipment (as_of=).")
    return Layout(np.broadcast_to(column, counts.shape), last + 1 - shipped, last)


def _by_calendar(
    table: Table, names: list[str], counts: Array, shipped: Array, column: Array, last: int | None, first: str | None
) -> Layout:
    if first is None:
        own = counts[column == shipped[:, None]]
        # A chart that writes its zeros, yet nothing in the periods of shipment, begins each lot a period later.
        skipped = len(own) > 0 and np.isnan(own).all() and not _has_inner_gaps(counts)
        first = "next" if (column[0] > 0 and (own > 0).sum() <= len(own) / 4) or skipped else "same"
        where = "the one after it was shipped" if first == "next" else "the one in which it was shipped"
        doubtful = first == "same" and len(own) > 1 and np.isnan(own).all()
        table.note(f"A lot's first period is {where} (first_period=).", warn=bool(doubtful))
    lag = int(first == "next")
    if column[0] > lag:
        raise table.error(
            f"the returns begin with {names[0]!r}, after the oldest lot's first period. Add the earlier columns, "
            "with their returns or with 0, or remove the lots whose early returns are not known."
        )
    if last is None:
        written = ~np.isnan(counts).all(axis=0)
        last = int(column[written][-1] if written.any() else column[-1])
        if last < column[-1]:
            said = names[int(np.flatnonzero(written)[-1])]
            table.note(f"The columns after {said!r} are empty, so the data are taken to end there (as_of=).", warn=True)
    elif last > column[-1]:
        raise table.error(f"as_of is later than the last column, {names[-1]!r}. Add the columns up to it.")
    return Layout(column - shipped[:, None] + 1 - lag, last - shipped + 1 - lag, last)


def _has_inner_gaps(counts: Array) -> bool:
    """Whether the chart leaves cells empty between filled ones, as one does that writes no zeros."""
    filled = ~np.isnan(counts)
    return bool((~filled & (filled.cumsum(axis=1) > 0) & (filled[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)).any())


def _check_cells(table: Table, names: list[str], counts: Array, size: Array, layout: Layout, warranty: float) -> None:
    total, age = np.nancumsum(counts, axis=1), layout.cell_age
    for bad, fault in (
        (age < 1, "before the lot was in service. Move them to the right period or lot (or see first_period=)"),
        (age > layout.lot_age[:, None], "after the data end. Move them to the right period or lot, or give as_of="),
        (age - 1 >= warranty, f"after the warranty of {warranty:g}. Remove them, or correct warranty="),
        (total > size[:, None], "which makes {total:,.0f} from a lot of {size:,.0f}. Correct one"),
    ):
        for lot, at in np.argwhere(bad & (counts > 0))[:1]:
            raise DataError(
                f"{table.faults.name_row(lot)}: the cell under {names[at]!r} has {counts[lot, at]:,.0f} returned, "
                f"{fault.format(total=total[lot, at], size=size[lot])}."
            )


def _note_lots_ahead(table: Table, ahead: Array) -> None:
    """Planned lots follow on from the data. One beyond a gap is likelier to have a wrong date."""
    if planned := len(np.unique(ahead[ahead > 0])):
        table.note(
            f"{table.faults.name_row(int(ahead.argmax()))} is shipped {ahead.max()} period{'s' * int(ahead.max() > 1)} "
            "after the data end. Such lots count as planned shipments; if it is not one, correct its date.",
            warn=bool(ahead.max() > planned),
        )


def _note_doubts(table: Table, names: list[str], counts: Array, layout: Layout, watched: Array) -> None:
    inside = (layout.cell_age >= 1) & (layout.cell_age <= watched[:, None])
    gaps = inside & np.isnan(counts)
    trailing = gaps & (np.cumsum((inside & ~gaps)[:, ::-1], axis=1)[:, ::-1] == 0)
    if trailing.any() and not _has_inner_gaps(counts):
        lot, at = np.argwhere(trailing)[0]
        table.note(
            f"{table.faults.name_row(lot)} is empty from {names[at]!r} on, which is taken as no returns. If they were "
            "not recorded, give warranty=; if the lots are not one a period, oldest first, name them by date.",
            warn=True,
        )
    elif gaps.any():
        table.note(f"{gaps.sum():,} empty cell{'s' * int(gaps.sum() > 1)} of lots in service: taken as no returns.")
    steps = np.diff(np.where(inside, counts, np.nan), axis=1)
    if (steps > 0).sum() >= 8 and not (steps < 0).any():
        table.note("No lot's returns ever fall. If they are running totals, give each period's own.", warn=True)
