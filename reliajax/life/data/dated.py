"""Ages from the dates, or the readings, at which each unit began and ended."""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import quoted
from reliajax.tables.columns.ages import clock_unit, elapsed, one_date, read_ages, start_dates, to_end_of_day
from reliajax.tables.columns.dates import holds_dates
from reliajax.tables.columns.table import Table
from reliajax.tables.readings.evidence import Evidence


def ages_from_dates(
    table: Table, failed: Array | None, as_of: Any, unit: str | None, all_failed: bool
) -> tuple[dict[str, Array], Array | None, str | None]:
    """The ages from start to end, which rows failed, and the unit."""
    roles, check = table.roles, table.faults.check
    ends: list[str] = [role for role in ("start", "end", "as_of") if role in roles]
    extras = [role for role in ("entry", "limit") if role in roles]
    shown = Evidence(table, {})
    dated = as_of is not None or "start" not in roles or any(shown[roles[role]].is_dated for role in ends)
    if dated:
        unit = clock_unit(unit)
        ends += [role for role in extras if shown[roles[role]].is_dated]
        moments = dict(zip(ends, table.dates(*(roles[role] for role in ends)), strict=True))
        first = repr(roles.get("start"))
        if "start" not in roles:
            moments["start"], first = start_dates(table)
        if as_of is not None:
            moments["as_of"] = np.full(len(table), one_date(table, "as_of", as_of))
        if "as_of" in moments:
            moments["as_of"] = to_end_of_day(table, moments["as_of"], as_of, [moments["start"], moments["end"]])
        ages = {role: elapsed(moments["start"], moment, unit) for role, moment in moments.items()}
        serials = (
            "" if holds_dates(table.columns[roles.get("start", roles["end"])]) else ", whose numbers are read as dates"
        )
        table.note(f"Ages are the {unit} from {first} to {roles['end']!r}{serials} (unit=).")
    else:
        columns, unit = read_ages(table, [roles[role] for role in ends], unit)
        moments = dict(zip(ends, (column.astype(float) for column in columns), strict=True))
        with np.errstate(invalid="ignore"):
            ages = {role: moment - moments["start"] for role, moment in moments.items()}
        table.note(f"Ages are {roles['end']!r} less {roles['start']!r}.")
    if plain := [role for role in extras if role not in ages]:
        ages |= zip(plain, read_ages(table, [roles[role] for role in plain], unit)[0], strict=True)

    def cell(role: str, row: int) -> str:
        if role in roles:
            return f"{roles[role]} is {quoted(table.columns[roles[role]][row])}"
        return f"{role} is {as_of if role == 'as_of' else table.start_date}"

    ended, says_failure = ~np.isnan(moments["end"]), table.header(roles["end"]).reads("fail|failed|failure")
    check(np.isnan(moments["start"]), lambda row: f"{cell('start', row)}. Give the start, or remove the row.")
    if failed is None and not all_failed and (says_failure or not ended.all()):
        taken = f"a unit with a value in {roles['end']!r} failed, and one without is still running"
        table.note(f"There is no status column, so {taken} (failed=).")
        failed = ended
    stated = np.ones(len(table), dtype=bool) if failed is None else failed
    check(stated & ~ended, lambda row: f"the unit failed, but {cell('end', row)}. Give the date of the failure.")
    check(
        ~stated & ended & says_failure, lambda row: f"the unit is still running, but {cell('end', row)}. Correct one."
    )
    check(ages["end"] < 0, lambda row: f"{cell('end', row)} but {cell('start', row)}, which is later. Correct one.")
    time = ages["end"]
    if "as_of" in ages:
        check(
            ~ended & (ages["as_of"] < 0), lambda row: f"{cell('as_of', row)} but {cell('start', row)}, which is later."
        )
        if as_of is not None:
            check(time > ages["as_of"], lambda row: f"{cell('as_of', row)} but {cell('end', row)}, which is later.")
            table.note(f"Units with no end were still running on {quoted(moments['as_of'][0])}.")
        time = np.where(ended, time, ages["as_of"])
    elif (running := ~stated & ~ended).any() and (fine := _without_fault(table, running)).any():
        raise DataError(
            f"{table.faults.name_row(int(fine.argmax()))}: {cell('end', int(fine.argmax()))}, so the unit is still "
            "running, but its age is unknown. Give the date on which the data were taken, as in as_of='2024-06-30'."
        )
    return {"time": time} | {role: ages[role] for role in extras}, failed, unit


def _without_fault(table: Table, rows: Array) -> Array:
    rows = rows.copy()
    rows[list(table.faults.by_group(lambda faulty: faulty))] = False
    return rows
