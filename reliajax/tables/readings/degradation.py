"""The readings in which a measure moves as units age: a row for each, a column for each unit, or one for each time."""

from collections.abc import Iterator

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.columns.ages import header_times, holds_units, numbered
from reliajax.tables.vocabulary.statuses import EXACT
from .ages import as_clock
from .evidence import GIVEN, Column, Evidence, Step
from .reading import NOTHING, Doubt, Reading, signs
from .shapes import trend
from .statuses import STATUS_OPTIONS, statuses

_UNLIKELY = -2.5  # of readings with nothing to show for them, against lives
_BELIED = -5.0
_ONCE_EACH = (
    "Each row is taken as a unit that was read once, and {!r} is not used. If so, give system=False; if units were "
    "read again, give each a name of its own."
)
_BY_TIME = (
    "The headers are taken as times, and each row as a unit. If so, give system=False; if they are units, give the "
    "ages a column."
)


def _times(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    yield NOTHING  # the times may be the headers
    for column in evidence.numeric("time"):
        # Readings often begin when units are new.
        score = as_clock(evidence, column) + signs((1, column.says("time") == 0 == column.values.min()))
        yield Reading({"time": column.name}, score + signs((-3, column.is_claimed("time", "usage"))))
    yield from (Reading({"time": each.name}) for each in evidence.free() if each.is_dated)


def _as_measure(evidence: Evidence, column: Column) -> float:
    """The evidence of a column by itself. A reading takes many values, where a condition has a few levels."""
    head, size = column.header, len(column.cells)
    if evidence.weight("value", column) == GIVEN:
        return 2.5
    labels = head.has("row", "order") or column.says("system") > 0 or head.reads("costs?|price|dollars")
    if labels or column.says("time") >= 2 or (column.is_claimed() and not head.has("reading")):
        return _BELIED
    numbers_rows = column.is_serial and column.says("value") <= 0
    return column.says("value", 0.5 * head.has("physical")) + signs(
        (-1, head.has("stress", "batch")),
        (-4, size > 5 and (numbers_rows or column.levels <= max(2, min(size**0.5, size / 3)))),
        (-2, column.missing.sum() > max(1, 0.1 * size)),
    )


def _combinations(*columns: Column | Array) -> int:
    return np.unique([each.codes if isinstance(each, Column) else each for each in columns], axis=1).shape[1]


def _once_each(time: Column, value: Column) -> float:
    """The evidence for a destructive test: a few planned ages, each with several readings, which drift."""
    drift = abs(trend(time.clock, value.values))
    drifts = drift > 0.25 and drift * len(time.cells) ** 0.5 > 2.2 and _combinations(time, value) > 1.5 * time.levels
    return _UNLIKELY + (3.0 if drifts else -1.0) if time.is_planned and time.levels <= 30 else _BELIED + drifts


def _along_paths(evidence: Evidence, unit: Column, time: Column, value: Column, said: float) -> float:
    """The evidence for units that were each read again and again, and whose readings head the same way."""
    codes, size = evidence.within_kept(unit), len(unit.cells)
    units, twice = codes.max() + 1, 1 - _combinations(codes, time) / size
    if said <= 0 and (twice * size > max(1.5, 0.01 * size) or 2.5 * units > size):
        return -np.inf
    if units == size:
        return _once_each(time, value) + 0.1
    # A stress is constant within a unit, and a second clock is the same for all units.
    if _combinations(codes, value) == units or (units > 1 and _combinations(time, value) == time.levels <= size / 2):
        return _UNLIKELY + _BELIED
    drift = abs(trend(time.clock, value.values, codes))
    moves = drift > 0.4 and drift * (size - units) ** 0.5 > 1.7
    return _UNLIKELY + signs(
        (said, True),
        (2, time.is_planned),
        (3, moves),
        (1, moves and drift > 0.8),
        (-1, said > 0 or not (moves and time.is_planned)),
        (-6, twice > 0.2),
        (-2, units == 1 and said <= 0),
    )


def _long(evidence: Evidence, reading: Reading, time: Column) -> Iterator[Reading]:
    scores = {each.name: _as_measure(evidence, each) for each in evidence.numeric("value", reading)}
    likeliest = sorted(scores, key=lambda name: -scores[name])[:8]
    measures = {name: scores[name] for name in likeliest if scores[name] > -4 or "kind" in evidence.given}
    given, keys = "system" in evidence.given, [each for each in evidence.kept if each.says("system") > 0]
    units = [*evidence.candidates("system", reading), *([] if given else keys)]
    units = [each for each in units if measures and not holds_units(evidence.table, each.name)]
    for unit in units:
        head, said = unit.header, 3.0 if given else min(3 * unit.says("system", 0.0), 1.5)
        if said > 0 or not (unit.is_dated or (unit.values % 1 > 0).any() or head.is_timed or head.has("detail", "row")):
            own, said = evidence.whole_groups(unit.name), said - 4 * (head.is_condition and not given)
            for name in (name for name in measures if name != unit.name):
                shown = _along_paths(own, own[unit.name], own[time.name], own[name], said)
                is_ours = (unit.name, time.name, name) == ("unit", "time", "value")  # as to_frame writes them
                yield Reading({"system": unit.name, "value": name}, measures[name] + shown + signs((5, is_ours)))
    named = any(each.says("system") > 0 for each in units)
    passed = [each.name for each in units if each.says("system") > 2 and not given]
    doubt = Doubt(_ONCE_EACH.format(passed[0])) if passed else None
    for name, score in measures.items():
        yield Reading({"value": name}, score + _once_each(time, evidence[name]) - 2 * named, doubt=doubt)


def _follow(evidence: Evidence, names: list[str], time: Array, groups: Array) -> bool:
    values = np.concatenate([evidence[name].values for name in names])
    return np.isfinite(values).sum() >= 2.5 * (groups.max() + 1) and abs(trend(time, values, groups)) > 0.6


def _by_unit(evidence: Evidence, time: Column, names: list[str]) -> Reading:
    if "value" in evidence.given:
        return Reading({"value": names}, 2.5 if names else -np.inf)
    family = list(numbered(names)[0])
    others = [name for name in names if not evidence[name].header.has("stress", "batch")]
    names, rows = family if 2 * len(family) > len(names) + 1 else others, len(time.cells)
    if len(names) < 2 or time.levels <= 0.9 * rows:
        return Reading({}, -np.inf)
    plain = all(name in family or _as_measure(evidence, evidence[name]) > _BELIED for name in names[:20])
    # Counts of units, inspected or failed, also move with age.
    measured = plain and not all(evidence[name].is_whole for name in names) and not time.header.has("failed", "life")
    times, units = np.tile(time.clock, len(names)), np.repeat(range(len(names)), rows)
    if measured and len(names) > 2 and _follow(evidence, names, times, units):
        return Reading({"value": names}, 2.5)
    two_words = len(names) == 2 and not family and max(map(len, names)) > 2
    return Reading({"value": names}, _UNLIKELY + (0.6 if plain and not two_words else -0.5))


def _by_time(evidence: Evidence, names: list[str]) -> Iterator[Reading]:
    # A column of bad cells is still one of the readings.
    family, stem = numbered(names if "value" in evidence.given else evidence.names)
    if not family.keys() & set(names) or ("value" in evidence.given and len(family) < len(names)):
        return
    names, times, rows = list(family), header_times(family, evidence.table.decimal), len(evidence.rows)
    # A chart of shipments and returns is empty below its diagonal.
    is_full = np.isfinite(evidence[names[0]].values).mean() > 0.5
    score = _UNLIKELY + signs(
        (5, is_full and _follow(evidence, names, np.repeat(times, rows), np.tile(range(rows), len(names)))),
        (1, evidence.table.header(stem).is_timed),
        (-3, any(each.says("time") >= 2 and each.name not in family for each in evidence.free())),
    )
    for unit in evidence.candidates("system"):
        named = evidence.weight("system", unit) > 0
        if named or (unit.levels == rows and not unit.header.is_condition and unit.name not in family):
            is_label = unit.numbers is None or (np.diff(unit.values) == 1).all()
            yield Reading({"system": unit.name, "value": names}, score + (2.5 if named or is_label else 0.0))
    yield Reading({"value": names}, score - 2, doubt=None if "system" in evidence.given else Doubt(_BY_TIME))


def _measures(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    listed = evidence.given.get("value")
    names = listed if isinstance(listed, list) else []
    if listed is None:
        free = (evidence[name] for name in evidence.names if name not in reading.columns)
        names = [each.name for each in free if each.holds_numbers and not (each.is_dated or each.header.has("row"))]
    if "time" not in reading.options:
        yield from _by_time(evidence, names)
        return
    time = evidence[reading.options["time"]]
    yield _by_unit(evidence, time, names)
    yield from () if isinstance(listed, list) else _long(evidence, reading, time)


def _statuses(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    """A status may mark the few readings that are only bounds."""
    yield NOTHING
    for part in statuses(evidence, reading) if isinstance(reading.options["value"], str) else ():
        kinds = evidence.kinds(reading + part)
        many = np.mean(kinds != EXACT) > 0.35
        if part.meanings is not None and (kinds.min() >= 0 or evidence.given.keys() & set(STATUS_OPTIONS)):
            yield part.plus(signs((-1, "exact" not in part.meanings), (-2, many and "kind" not in evidence.given)))


def _ones(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    """A count that is always 1 says nothing, and so is as well accounted for here as among lives."""
    yield Reading({}, max([0.0, *(each.says("count") for each in evidence.free(reading) if (each.values == 1).all())]))


STEPS = (Step(("time",), _times), Step(("system",), _measures), Step(STATUS_OPTIONS, _statuses), Step((), _ones))
