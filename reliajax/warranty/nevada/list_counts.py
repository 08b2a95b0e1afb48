"""How many units each row of a list ships, and how many it returns."""

import re
from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import distinct, is_missing, quoted
from reliajax.tables.columns.table import Table
from reliajax.tables.files.charts import SHIPPED
from reliajax.tables.names import listed, matches
from reliajax.tables.readings.statuses import plain_status
from reliajax.tables.vocabulary.headers import roles_of
from reliajax.tables.vocabulary.statuses import EXACT, word
from .lots import says_returned, whole_numbers

# These count a row's units, without saying whether they were shipped or returned.
_COUNT = "pcs|pieces|menge"
_RETURNS = r"returns?|returned|claims|claimed|failures|failed|defects|defectives?|rejects|rejected"
_RETURNED = (
    rf"(?:(?:units|qty|quantity|number|num|no|n) (?:of )?)?(?:{_RETURNS})(?: (?:units|qty|quantity|count))?"
    r"|(?:claim|failure|rma) (?:units|qty|quantity|count)"
)
_PERHAPS_COUNT = r".*\b(?:qty|quantity|count|units|pcs|amount|total)\b.*|number|num|weights?"
_SAYS_SHIPPED = re.compile(r"ship|sold|sales|install|deliver|produc|built|service|lot|batch|population", re.I)
_LOT = r"(?:lot|batch|shipment|order|delivery)(?: (?:id|no|number|name))?"


class Counts(NamedTuple):
    shipped: Array
    returned: Array
    shipment: Array | None = None  # each row's, where several rows share one


def _counted(table: Table, pattern: str) -> list[str]:
    return [name for name in table.free(pattern) if table.holds_numbers(name)]


def _counts(table: Table, pattern: str) -> list[str]:
    """Those columns, and any that count a row's units."""
    named = _counted(table, f"{pattern}|{_COUNT}")
    usual = [
        name for name in _counted(table, "(?!num$|number$).*") if roles_of(table.header(name)).get("count", -1) >= 0
    ]
    return [name for name in dict.fromkeys(named + usual) if not table.header(name).has("physical")]


def _choose_count(table: Table, names: list[str], role: str) -> str | None:
    guessed, name = table.is_open(role), table.choose(role, names)
    if guessed and name and roles_of(table.header(name)).get("count") == 0:
        raise table.error(f"{name!r} may be the count, or a measurement. Give {role}={name!r}, or {role}=False.")
    return name


def _shipped_column(table: Table) -> str | None:
    names = [name for name in _counts(table, SHIPPED) if not says_returned(name)]
    return table.choose("shipped", list(filter(_SAYS_SHIPPED.search, names))) or _choose_count(table, names, "shipped")


def _returned_column(table: Table) -> str | None:
    names = [name for name in _counts(table, _RETURNED) if not _SAYS_SHIPPED.search(name)]
    return table.choose("returned", list(filter(says_returned, names))) or _choose_count(table, names, "returned")


def _units(table: Table, role: str, name: str | None) -> Array:
    if name is not None:
        return whole_numbers(table, [name], "units", required=True)[0]
    if table.is_open(role) and (doubtful := _counted(table, _PERHAPS_COUNT)):
        table.note(f"Each row is one unit. If {doubtful[0]!r} counts them, give {role}={doubtful[0]!r}.", warn=True)
    return np.ones(len(table))


def of_two_lists(shipments: Table, claims: Table) -> Counts:
    if "lot" in shipments.roles:
        raise shipments.error("returns are matched to shipments by their ship date, so leave out lot=.")
    size = _units(shipments, "shipped", _shipped_column(shipments))
    return Counts(size, _units(claims, "returned", _returned_column(claims)))


def of_one_list(table: Table, day: Array, dated: Array) -> Counts:
    """`day` is each row's ship date, and `dated` says whether it has a return date."""
    guessed = table.is_open("returned")
    shipped = _shipped_column(table)
    returned = _returned_column(table)
    if returned is None:
        size = _units(table, "shipped", shipped)
        if guessed and shipped and (several := dated & (size > 1)).any():
            _check_whole_groups(table, shipped, int(several.argmax()))
        return Counts(size, size * dated)

    size = whole_numbers(table, [shipped], "units")[0] if shipped else _units(table, "shipped", None)
    (count,) = whole_numbers(table, [returned], "returns")
    cells, when = table.columns[returned], table.roles["returned_on"]

    def fault(bad: Array, text: str) -> None:
        table.faults.check(bad, lambda row: f"{returned} is {quoted(cells[row])}, {text}.")

    fault(dated & np.isnan(count), f"but there is a date in {when!r}. Give the number returned")
    fault(~dated & (count > 0), f"but {when} is empty. Give the date of the return")
    fault((count > 1) & (shipped is None), "but no column gives the units shipped. Name it with shipped=")
    fault(~dated & np.isnan(size), f"and {shipped} is empty. Give the units shipped, or remove the row")
    table.faults.raise_first()
    size, count = np.nan_to_num(size), np.nan_to_num(count)
    if (count == size)[dated].all():
        return Counts(size, count)
    if shipped is None:  # each row is one unit, and a 0 beside a date is a status that disagrees
        fault(dated & (count == 0), f"but there is a date in {when!r}. Correct one")
        return Counts(size, count)
    if guessed and count.max() == 1 and matches("returned|claimed|failed|defective|rejected", returned):
        raise table.error(
            f"{returned!r} holds only 0 and 1, so it may count returns or mark rows that came back whole. "
            f"Give returned={returned!r} if it counts them, or returned=False if it marks them."
        )
    table.note(f"Of the units in {shipped!r}, only those in {returned!r} came back (returned=).")
    return _shipments(table, day, dated, size, count)


def _check_whole_groups(table: Table, shipped: str, row: int) -> None:
    """With one count, a return date is that of all the row's units, unless the headers suggest otherwise."""
    others = [name for name in _counted(table, ".*") if says_returned(name) and matches(_PERHAPS_COUNT, name)]
    if others or _SAYS_SHIPPED.search(shipped):
        raise DataError(
            f"{table.faults.name_row(row)}: {shipped} is {quoted(table.columns[shipped][row])} beside a return date, "
            "but no column was recognised as the number returned. Name it with returned=, or give returned=False if "
            "all the units of such a row came back."
        )


def _shipments(table: Table, day: Array, dated: Array, size: Array, count: Array) -> Counts:
    """A shipment with several returns has a row for each, on which its size is repeated or left empty."""
    settled = not table.is_open("lot")
    lot = table.choose("lot", table.free(_LOT))
    keys = np.c_[day.astype(np.int64), distinct(table.columns[lot])[1] if lot else np.zeros(len(day), int)]
    shipment = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    _, first, like = np.unique(np.c_[shipment, size], axis=0, return_index=True, return_inverse=True)
    own, alike = first[like.ravel()], "the same ship date" + (f" and {lot!r}" if lot else "")
    repeated = (size > 0) & (own != np.arange(len(size)))
    several = np.bincount(shipment, (size > 0) & ~repeated)[shipment] > 1
    if several.any():
        table.note(f"Rows with {alike} but different sizes are separate shipments.", warn=settled)
    if not repeated.any():
        return Counts(size, count, np.arange(len(size)) if (size > 0)[count > 0].all() else shipment)
    # Unless the user says so, rows repeat one shipment only if each has returns, and they differ in nothing else.
    doubtful = several.copy()
    if not settled:
        doubtful |= ~dated | ~dated[own] | (count == size)
        for name in table.free():
            codes = distinct(table.columns[name])[1]
            doubtful |= codes != codes[own]
    for row in np.flatnonzero(doubtful & repeated)[:1]:
        raise DataError(
            f"{table.faults.name_row(row)}: it has {alike} as row {own[row] + 1}, and {size[row]:,.0f} units too, "
            "so it may be the same shipment or another. Give the column that tells shipments apart as lot="
            + ("." if several[row] else f", or lot={lot or False!r} if such rows are one shipment.")
        )
    table.note(
        f"Rows with {alike} repeat one shipment, which is counted once. If they are separate shipments, give the "
        "column that tells them apart as lot=.",
        warn=not (settled or lot),
    )
    return Counts(size * ~repeated, count, shipment)


def still_running(table: Table, dated: Array, empty: Array, at_end: Array) -> Array:
    """The rows whose date is only the end of the data, as their status says. Any other conflict is a fault.

    `dated` rows have returns, and `empty` ones have a date but none.
    """
    running = np.zeros(len(table), dtype=bool)
    for name in table.free():
        running |= _by_status(table, name, dated, empty, at_end)
    return running


def _by_status(table: Table, name: str, dated: Array, empty: Array, at_end: Array) -> Array:
    column, when, none = table.columns[name], table.roles["returned_on"], np.zeros(len(table), dtype=bool)
    header = "status" if matches(r".* status|state|returned|claimed|defective|rejected", name) else name
    if (kinds := plain_status(Table({header: column}, table.origin, table.faults.name_row))) is None:
        return none
    failed, known = kinds == EXACT, kinds >= 0
    cells, codes = distinct(column)
    words = np.array([word(cell) for cell in cells], dtype=object)[codes]
    sides = [set(words[rows]) - {""} for rows in (dated, ~dated)]
    if matches("status", header) and sides == [{"0"}, {"1"}]:  # 1 is "in service" here, as the dates show
        return none
    blank = np.array([is_missing(cell) for cell in cells])[codes]
    if (~known & ~blank).any() and (sides[0] & sides[1] or max(map(len, sides)) > 1):
        table.note(
            f"{name!r} is not used, whether it is {listed(sorted({str(cell) for cell in column[~blank]}), 6)}: a row "
            f"with a date in {when!r} failed, and any other is in service. Correct the rows for which that is wrong.",
            warn=True,
        )
    running = known & ~failed & dated
    table.faults.check(
        known & failed & ~dated & ~empty,
        lambda row: f"{name} is {quoted(column[row])}, but {when} is empty. Give the date, or correct the status.",
    )
    table.faults.check(
        running & ~at_end,
        lambda row: (
            f"{name} is {quoted(column[row])}, which is no failure, but {when} is {quoted(table.columns[when][row])}. "
            "Correct one. If units left service without failing, read the list as life data, with start= and end=."
        ),
    )
    if running.any():
        table.note(f"Rows dated as_of are still in service where {name!r} says so.")
    return running
