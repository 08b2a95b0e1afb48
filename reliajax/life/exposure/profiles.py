"""The stress that units had at each age: read from a table with a row for each step or ramp, and checked."""

import functools
import re
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.formulas.covariates import is_text, labels_of, numbers_of
from reliajax.formulas.formula import parse
from reliajax.tables.arrays import shown
from reliajax.tables.columns.ages import read_ages
from reliajax.tables.columns.table import Table
from reliajax.tables.files.opening import is_table, open_table
from reliajax.tables.names import IN_UNIT, key, listed, matches
from reliajax.tables.options import ReadOptions

_OF_STEP = r"(?:(?:step|segment|time|age) )?(?:{})(?: (?:time|age|at))?" + IN_UNIT
_TIMES = {
    "start": _OF_STEP.format("starts?|begin(?:ning|s)?|from"),
    "end": _OF_STEP.format("ends?|to|until|stop|finish"),
    "duration": _OF_STEP.format("duration|length|hold|dwell"),
}
_FIRST, _LAST = "start|from|initial|first", "end|to|final|last"
_OF_A_RAMP = r".*\b(?:ramp|rate|slope|final|per)\b.*"
_ROUNDING = 1e-9


class Profiles(NamedTuple):
    """A value for each segment, in order of profile and age. These are plain values, which hash and can be saved."""

    name: tuple[str, ...]  # of its profile
    start: tuple[float, ...]
    end: tuple[float | None, ...]  # None if it has no end
    stresses: tuple[tuple[str, tuple[Any, ...], tuple[Any, ...]], ...]  # each one's name, first values and last values
    unit: str | None

    @property
    def columns(self) -> list[str]:
        return [name for name, _, _ in self.stresses]

    @property
    def starts(self) -> Array:
        return np.array(self.start)

    @property
    def ends(self) -> Array:
        return np.array([np.inf if end is None else end for end in self.end])

    @property
    def is_ramp(self) -> Array:
        return np.any([[a != b for a, b in zip(*ends, strict=True)] for _, *ends in self.stresses], axis=0)

    def spans(self, labels: Array) -> tuple[Array, Array]:
        """The first segment of each of these profiles and the one after its last, which are equal if there is none."""
        names = np.array(self.name)
        return np.searchsorted(names, labels), np.searchsorted(names, labels, side="right")

    def at(self, segment: Array, age: Array) -> dict[str, Array]:
        """Each stress at ages within these segments. A ramp's very ends are avoided, as it may start at 0."""
        share = np.clip((age - self.starts[segment]) / (self.ends - self.starts)[segment], 1e-12, 1 - 1e-12)
        columns = {}
        for name, first, last in self.stresses:
            if isinstance(first[0], str):
                columns[name] = np.array(first, dtype=object)[segment]
            else:
                columns[name] = np.array(first)[segment] + share * np.subtract(last, first)[segment]
        return columns


def _named(table: Table, stress: str, words: str) -> list[str]:
    """The columns such as "volts_end" and "Final volts"."""
    return table.free(rf"{re.escape(key(stress))} (?:at )?(?:{words})|(?:{words}) {re.escape(key(stress))}")


def _stress(table: Table, name: str) -> tuple[Array, Array] | None:
    """Its first and last value in each row, or None if the profile does not give it."""
    found = [name] if name in table.columns else table.free(re.escape(key(name))) or _named(table, name, _FIRST)
    if len(found) > 1 or len(ending := _named(table, name, _LAST)) > 1:
        raise table.error(f"several columns could give {name}. Keep {name!r} and, for ramps, '{name}_end'.")
    if not found:
        if ending:
            raise table.error(f"{ending[0]!r} says where ramps end. Add a column {name!r} for where they start.")
        return None
    table.kept |= {column: column for column in found + ending}
    if not ending and is_text(text := table.unused_column(found[0])):
        labels = labels_of(name, text, table.faults)
        return (np.array([*labels.names, ""], dtype=object)[labels.codes],) * 2
    first, *last = (each.astype(float) for each in table.numbers(*found, *ending))
    last = np.where(np.isnan(last[0]), first, last[0]) if last else first
    table.faults.check(
        ~np.isfinite(first + last),
        lambda row: f"{name} is {shown(last[row] if np.isfinite(first[row]) else first[row])}. Give a finite number.",
    )
    return first, last


def _ages(table: Table, codes: Array) -> tuple[Array, Array, Array, str | None]:
    """The order of the rows, and in that order each one's start and end; and their unit."""
    for role, pattern in _TIMES.items():
        if len(found := table.free(pattern)) > 1:
            raise table.error(f"the {role} of a step could be any of {listed(found)}. Keep one of them.")
        table.choose(role, found)
    if not (roles := [role for role in _TIMES if role in table.roles]):
        raise table.error(
            "no column says when each step holds. Name one start, end or duration. "
            f"The columns are {listed(table.columns)}."
        )
    values, unit = read_ages(table, [table.roles[role] for role in roles], None)
    given = {role: np.asarray(each, dtype=float) for role, each in zip(roles, values, strict=True)}
    order = np.argsort(codes, kind="stable") if roles == ["duration"] else np.lexsort((given[roles[0]], codes))
    given, firsts = {role: each[order] for role, each in given.items()}, np.diff(codes[order], prepend=-2) != 0
    if "end" in given:
        end = given["end"]
    elif "duration" not in given:
        end = np.where(np.roll(firsts, -1), np.inf, np.roll(given["start"], -1))
    elif "start" in given:
        end = given["start"] + given["duration"]
    else:
        end = np.concatenate([np.cumsum(part) for part in np.split(given["duration"], np.flatnonzero(firsts)[1:])])
    end = np.where(np.isnan(end), np.inf, end)
    start = np.where(firsts, 0.0, np.roll(end, 1))
    stated, place = given.get("start", start), np.argsort(order)

    def out_of_step(row: int) -> str:
        at = place[row]
        if firsts[at]:
            return f"the profile starts at {shown(stated[at])}. Give the stress from age 0."
        return (
            f"the step starts at {shown(stated[at])}, and the one before it ends at {shown(start[at])}. Make them "
            "meet. If the table holds several profiles, give the column that names them as by=."
        )

    table.faults.check(~np.isclose(stated, start, rtol=_ROUNDING, atol=0)[place], out_of_step)
    table.faults.check(
        ~(end > start)[place],
        lambda row: (
            f"the step runs from {shown(start[place[row]])} to {shown(end[place[row]])}. Each must end after it "
            "starts. If the table holds several profiles, give the column that names them as by=."
        ),
    )
    if "duration" in given and "end" in given:
        table.faults.check(
            (np.abs(end - start - given["duration"]) > 1e-6 * end)[place],
            lambda row: f"the duration is {shown(given['duration'][place[row]])}, which the end belies. Correct one.",
        )
    return order, start, end, unit


def _always(words: str, row: int) -> str:
    return words


def _check_terms(table: Table, formula: str, stresses: dict[str, tuple[Array, Array]]) -> None:
    """Each term must have a value all along each row, but for the very ends of a ramp."""
    for factor in parse(formula).factors:
        if factor.kind == "category":
            for name in set(factor.columns) & set(stresses):
                cure = f"{name} ramps, so it cannot be a category. Give it as a number."
                table.faults.check(np.not_equal(*stresses[name]), functools.partial(_always, cure))
        elif all(name in stresses and stresses[name][0].dtype.kind == "f" for name in factor.columns):
            for share in (1e-9, 0.5, 1 - 1e-9):
                inside = {name: a + share * (b - a) for name, (a, b) in stresses.items() if name in factor.columns}
                numbers_of(factor, inside, table.faults)


def read_profiles(source: Any, formula: str, by: str | None) -> Profiles:
    if isinstance(source, tuple) and len(source) == len(Profiles._fields) and isinstance(source[0], tuple):
        return Profiles(*source)
    if not is_table(source):
        raise TypeError(
            "profile must be a frame, a dict of columns or the path of a file, with a row for each step, such as "
            "{'end': [250, 350, 400], 'volts': [2, 3, 4]}."
        )
    table = open_table(source, "|".join(_TIMES.values()), ReadOptions(keep=(by,) if by else ()))
    if table.origin == "the frame":
        table.origin = "the profile"
    if not len(table):
        raise table.error("there are no rows. Give a row for each step.")
    labels = labels_of(by, table.unused_column(table.kept[by]), table.faults) if by else None
    names = np.array([*labels.names, ""])[labels.codes] if labels else np.full(len(table), "")
    wanted = parse(formula).columns
    stresses = {name: found for name in wanted if name != by and (found := _stress(table, name))}
    if not stresses:
        raise table.error(
            f"no column gives {listed(wanted) or 'a stress'} of the formula. They are {listed(table.columns)}."
        )
    order, start, end, unit = _ages(table, np.unique(names, return_inverse=True)[1])
    ramps = np.any([np.not_equal(*ends) for ends in stresses.values()], axis=0)
    table.faults.check(ramps & (end == np.inf)[np.argsort(order)], lambda row: "the ramp has no end. Give its end.")
    _check_terms(table, formula, stresses)
    try:
        table.faults.raise_first()
    except DataError as error:
        raise table.error(str(error)) from None
    for name in table.free():
        if matches(_OF_A_RAMP, name) or any(matches(rf".*\b{re.escape(key(each))}\b.*", name) for each in stresses):
            table.note(f"{name!r} is not used. Give a ramp's last value in '{next(iter(stresses))}_end'.", warn=True)
    table.give_warnings()
    return Profiles(
        tuple(names[order].tolist()),
        tuple(start.tolist()),
        tuple(None if each == np.inf else each for each in end.tolist()),
        tuple((name, tuple(a[order].tolist()), tuple(b[order].tolist())) for name, (a, b) in stresses.items()),
        unit,
    )
