"""Which rows of a table of lives are of one unit."""

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.cells import is_missing, sample
from reliajax.tables.table import Table
from . import spells
from .life_data import without_defaults

_FIRST_LOOK = 2000


def as_units(table: Table, fields: dict[str, Array]) -> tuple[dict[str, Array], tuple[Array, Array] | None]:
    """The fields with each unit's rows joined or marked, and what became of the table's rows if any were joined."""
    time, failed = fields["time"], fields["failed"]
    entry = fields.get("entry", np.broadcast_to(0.0, time.shape))
    if table.is_open("system") and "entry" in fields:
        _find_units(table, entry, time, failed)
    if (name := table.roles.get("system")) is None:
        return fields, None
    table.kept.setdefault(name, name)
    cells, units = table.distinct(name)
    table.faults.check(np.array(list(map(is_missing, cells)))[units], lambda row: f"{name} is empty. Name the unit.")
    # The groups of a fleet may each number their units from 1.
    for group in table.kept.values():
        if _restarts(units, entry):
            units = _within(table, group, units)
    others = [
        _telling_codes(table, other, failed)
        for other in table.columns
        if other in table.kept.values() or other not in table.roles.values()
    ]
    fields, moved = spells.joined(fields, units, table.unused_column(name), others, table.faults)
    if len(moved[0]) < len(time):
        table.note(f"Rows of one {name!r} that meet end to start, and differ in nothing else, are joined.")
    return without_defaults(fields), moved


def _restarts(units: Array, entry: Array) -> bool:
    """Whether some name is new more than once."""
    return bool(np.bincount(units[entry == 0], minlength=1).max() > 1)


def _within(table: Table, group: str, units: Array) -> Array:
    labels, codes = table.distinct(group)
    return np.unique(units * len(labels) + codes, return_inverse=True)[1]


def _telling_codes(table: Table, name: str, failed: Array) -> Array:
    """A column's codes, or 0 for one that only says how units failed, and so is the same for every survivor."""
    codes = table.distinct(name)[1]
    is_mode = not table.holds_numbers(name) and not np.isin(codes[failed], codes[~failed]).any()
    return codes * 0 if is_mode and len(np.unique(codes[~failed])) == 1 else codes


def _find_units(table: Table, entry: Array, time: Array, failed: Array) -> None:
    if np.minimum(*spells.links(entry, time, failed)[1:]).sum() < 2:
        return None
    groups = list(table.kept.values())
    for name in [*table.free(), *groups]:
        if 4 * len(sample(table.columns[name], 200)) < min(len(table), 200) ** 0.5:
            continue
        units = table.distinct(name)[1]
        for group in groups:
            units = _within(table, group, units) if _restarts(units, entry) else units
        if spells.explains_chains(units, entry, time, failed):
            table.roles["system"] = name
            return table.note(
                f"Rows of one {name!r} meet end to start, so they are taken as one unit. Give kind='life' and "
                f"system={name!r} if they are; or kind='life' and system=False if each row is a separate unit.",
                warn=True,
            )
    if spells.chain_beyond_chance(entry, time, failed):
        table.note(
            "Many rows begin at the very age at which another stops, as the rows of one unit do, but each is counted "
            "as a unit. Add a column that names the units, and give it as system= with kind='life'; or give "
            "kind='life' and system=False if each row is a separate unit.",
            warn=True,
        )
    return None
