"""A unit's rows of start and stop: checked, and joined wherever nothing tells them apart."""

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.arrays import shown
from reliajax.tables.cells import is_missing
from reliajax.tables.columns.table import Table
from reliajax.tables.faults import Faults
from reliajax.tables.readings.spells import clashes, pairs_of, restarts
from .life_data import without_defaults


def as_units(table: Table, fields: dict[str, Array]) -> tuple[dict[str, Array], tuple[Array, Array]]:
    """The fields with each unit's rows joined or marked; the rows that were kept; and each row's new one."""
    name = table.roles["system"]
    cells, units = table.distinct(name)
    table.faults.check(np.array(list(map(is_missing, cells)))[units], lambda row: f"{name} is empty. Name the unit.")
    for labels, codes in map(table.distinct, table.kept.values()):
        if restarts(units, fields.get("entry", np.zeros(len(units)))):
            units = np.unique(units * len(labels) + codes, return_inverse=True)[1]
    table.keep(name)
    others = [_telling_codes(table, other, fields["failed"]) for other in (*table.free(), *table.kept.values())]
    fields, moved = _joined(fields, units, table.unused_column(name), others, table.faults)
    table.note(f"Rows of one {name!r} are of one unit. Those that meet, and differ in nothing else, are joined.")
    return without_defaults(fields), moved


def _telling_codes(table: Table, name: str, failed: Array) -> Array:
    """A column's codes, or 0 for one that only says how units failed, and so is the same for every survivor."""
    codes = table.distinct(name)[1]
    is_mode = not table.holds_numbers(name) and not np.isin(codes[failed], codes[~failed]).any()
    return codes * 0 if is_mode and len(np.unique(codes[~failed])) == 1 else codes


def _joined(
    fields: dict[str, Array], units: Array, names: Array, others: list[Array], faults: Faults
) -> tuple[dict[str, Array], tuple[Array, Array]]:
    """`names` has each row's unit as the user knows it, and `others` the codes of every other column."""
    time, failed = fields["time"], fields["failed"]
    entry, count = fields.get("entry", np.zeros(len(time))), fields.get("count", np.ones(len(time)))
    earlier, later = pairs = pairs_of(units, entry, time)
    before = np.arange(len(time))
    before[later] = earlier

    def check(bad: Array, problem: str, cure: str) -> None:
        def describe(row: int) -> str:
            ages = {"start": entry[row], "stop": time[before[row]], "count": count[row]}
            return f"unit {shown(names[row])} {problem.format(**{k: shown(v) for k, v in ages.items()})}. {cure}"

        faults.check(np.isin(np.arange(len(time)), later[bad]), describe)

    check(
        failed[earlier],
        "has a row from {start}, though it failed in its row to {stop}",
        "Give a replacement its own name; or, if the unit was repaired, give kind='repairs'.",
    )
    check(
        ~failed[earlier] & (entry[later] < time[earlier]),
        "has a row from {start}, though another of its rows runs to {stop}",
        "One unit's rows cannot overlap: correct them, or give each unit its own name.",
    )
    check(count[later] != count[earlier], "has the count {count}, unlike its row before", "Give it one count.")
    alike = (entry[later] == time[earlier]) & ~clashes(pairs, entry, time, failed)
    for column in (count, *others, *([fields["limit"]] if "limit" in fields else [])):
        alike &= column[later] == column[earlier]
    # The pairs are in each unit's order, so a run of alike ones is a chain.
    earlier, later, continued = earlier[alike], later[alike], np.isin(np.arange(len(time)), earlier)
    opens = np.r_[True, earlier[1:] != later[:-1]][: len(later)]
    heads, tails = earlier[opens], later[np.roll(opens, -1)]
    entry, owner = entry.copy(), np.arange(len(time))
    entry[tails], owner[earlier] = entry[heads], tails[np.cumsum(opens) - 1]
    kept = owner == np.arange(len(time))
    fields = fields | {"entry": entry, "continued": continued}
    return {name: field[kept] for name, field in fields.items()}, (np.flatnonzero(kept), (np.cumsum(kept) - 1)[owner])
