"""Which columns may count units: all those of a row, or its failures beside its survivors or the number inspected."""

import itertools
from collections.abc import Iterator

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.vocabulary.statuses import RIGHT, VALUE_OPTIONS
from . import shapes
from .evidence import GIVEN, Column, Evidence
from .reading import NOTHING, POSSIBLE, Doubt, Reading, signs

WATCHED_ON = (
    "{!r} holds the survivors of the row before, so the same units seem to be counted again and again. If so, list "
    "each interval's failures, and the last survivors, in rows with a lower end, an upper end and a count."
)
_AT_THAT_AGE = "If {!r} counts units that failed at that very age, give the failed and the running a row each."
_UNLIKELY = -4.5


def _as_counts(column: Column, ages: Array, failed: Array) -> float:
    """The evidence of values: counts are mostly 1 for a failure, have no plan to them, and save repeating a row."""
    known = ~np.isnan(column.values)
    values, ages, failed = column.values[known], ages[known], failed[known]
    whole = known.mean() >= 0.7 and len(values) > 1 and column.is_tally
    if not whole or column.is_serial or column.header.has("physical"):
        return _UNLIKELY
    size, levels, least, most = len(values), len(np.unique(values)), values.min(), values.max()
    of_failures, of_survivors = (values[failed], values[~failed]) if failed.any() else (values, values[:0])
    named = column.header.is_described or column.header.is_timed
    ones, sparse = np.mean(of_failures == 1) >= 0.5, most > 2 * levels
    if ones and sparse and len(of_survivors) and of_survivors.min() > 3 * of_failures.max():
        return 0.0 if size >= 4 and of_survivors.min() >= 10 and of_failures.max() <= 5 and not named else POSSIBLE
    if size < 3 or shapes.in_pattern(values):
        return _UNLIKELY
    if ones and sparse and least > 0 and (levels > 3 or not named):
        return POSSIBLE
    if named or (size >= 30 and levels >= 0.9 * size) or (size >= 7 and (np.diff(values) > 0).all()):
        return _UNLIKELY
    heavy = sparse and len(of_survivors) and np.median(of_survivors) >= 4 * np.median(of_failures) and 1 <= least <= 15
    # Readouts are in order of age, with a row an age, and have survivors only at the end.
    readouts = 4 <= size < 30 and (np.diff(ages + 0.5 * ~failed) > 0).all() and failed[:-1].all()
    uneven = most >= 1.5 * least and (values % 5).any() and 2 * levels > size
    if heavy or (least < 500 and (shapes.is_tabulated(ages, failed) or (readouts and uneven))):
        return POSSIBLE
    repeated = len(np.unique(np.c_[ages, failed, values][values > 1], axis=0)) < 0.85 * (values > 1).sum()
    # Codes are drawn evenly, where counts fall away from 1.
    even = np.mean(values == 1) <= min(0.7, 1.7 / levels) and not sparse and size >= 4 * levels
    if repeated or even or (least >= 5 and 2 * levels <= size + 1) or size < 4:
        return _UNLIKELY
    return POSSIBLE if 1 <= least <= 5 or (5 < least <= 15 and most >= 4 * least) else _UNLIKELY


def _numbers_the_rows(column: Column) -> bool:
    values, steps = column.values, np.diff(np.sort(column.values))
    if len(values) > 1 and column.header.reads("num|number") and (steps.all() or values.min() >= 100):
        return True
    return (len(values) > 2 and (steps == 1).all()) or (len(values) > 4 and abs(np.sign(np.diff(values)).mean()) == 1)


def counts(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    yield NOTHING
    if len(reading.options.keys() & {"inspected", "failed", "censored"}) > 1:
        return
    repairs, failed = reading.kind == "repairs", evidence.kinds(reading) != RIGHT
    for column in evidence.numeric("count", reading):
        said, head = evidence.weight("count", column), column.header
        if repairs and (column.says("repairs") > 0 or column.says("failures") > column.says("status")):
            said = max(said, 5.0)
        elif said < 5 and column.says("failures") > 0 and column.is_tally and reading.meanings is None:
            said = 4.5 if head.has("failures") or np.mean(column.values > 1) > 0.2 else -np.inf
        elif said == 3 and "lower" not in reading.options and (repairs or _numbers_the_rows(column)):
            said = POSSIBLE if repairs else 0.0
        elif said < 0:
            shown = _as_counts(column, evidence.ages(reading)[1], failed)
            # An end of observation has no repairs to count.
            only_repairs = not failed.all() and ((column.values > 0) == failed).all()
            if repairs and column.is_tally and only_repairs and not head.is_described:
                shown = POSSIBLE
            # What pandas calls the sizes of groups is a hint only in a frame.
            hinted = said == POSSIBLE and column.is_whole and (evidence.table.typed or not head.reads("^size|^0"))
            said = min(shown + 3 * hinted, POSSIBLE if repairs else np.inf)
        if said > _UNLIKELY:
            yield Reading({"count": column.name}, said)


def _is_unnamed(column: Column) -> bool:
    named = column.header.is_described or column.header.is_timed or column.is_claimed()
    return column.is_tally and not (named or column.is_serial)


def _talliers(evidence: Evidence, reading: Reading, role: str, sense: str) -> list[tuple[Column, float]]:
    """Columns that may count failures or survivors, each with the evidence of its header."""
    found = [(each, evidence.weight(role, each, each.says(sense, 0.0))) for each in evidence.candidates(role, reading)]
    found = [(each, said) for each, said in found if each.numbers is not None]
    return [(each, said) for each, said in found if said or (_is_unnamed(each) and not each.header.has("risk"))][:6]


def tallies(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    """Rows that hold both failures and survivors."""
    if "end" in reading.options or evidence.given.keys() & set(VALUE_OPTIONS):
        return
    ages = evidence.ages(reading)[1]
    sides = {"failed": _talliers(evidence, reading, "failed", "failures")}
    sides["censored"] = _talliers(evidence, reading, "censored", "survivors")
    for (failures, one), (survivors, other) in itertools.product(*sides.values()):
        both, first, second = {"failed": failures.name, "censored": survivors.name}, failures.values, survivors.values
        if failures is survivors or not (failures.is_tally or survivors.is_tally):
            continue
        # Under unknown headers, each age must have one row, in order, and no row be there for nothing.
        in_turn = (np.diff(ages) > 0).all() and np.fmax(first, second).all()
        if one and other:
            yield Reading(both, one + other)
        elif in_turn and (failures.is_tally or second[-1] > second.min() == 0):
            yield Reading(both, one + other + (-0.5 if (one or other) and failures.is_tally else POSSIBLE))
    for size, role in itertools.product(evidence.numeric("inspected", reading), sides):
        for part, said in (each for each in sides[role] if each[0] is not size):
            shown = _inspected(evidence, ages, size, role, part, said)
            yield Reading({"inspected": size.name, role: part.name}) + shown


def _inspected(evidence: Evidence, ages: Array, size: Column, role: str, part: Column, said: float) -> Reading:
    """The evidence that `part` counts those of `size` that were found failed, or found working."""
    sizes, some = size.values, np.nan_to_num(part.values)
    headed, counted = evidence.weight("inspected", size, 0.0), max(size.says("count"), 0.0)
    failures, at_risk = some if role == "failed" else sizes - some, size.header.has("risk")
    fits = size.is_tally and np.mean(some > sizes) <= 0.1 and (some < sizes).any()
    if headed < GIVEN and not (fits and (headed or counted or at_risk or _is_unnamed(size))):
        return Reading({}, -np.inf)
    withdrawals = at_risk or (len(sizes) > 3 and not headed)  # a few sizes may fall by chance
    if headed < GIVEN and part.is_tally and shapes.are_watched_on(sizes, failures, withdrawals=withdrawals):
        doubt = Doubt(WATCHED_ON.format(size.name), ("inspected", role), refuses=True)
        return Reading({}, max(2 * said - 2.5, POSSIBLE), doubt=doubt)
    if not said:
        rising = shapes.trend(ages, failures / np.fmax(sizes, 1))  # as the share found failed does
        shown = signs((-1.5, rising <= 0.5), (-1.5, abs(rising) <= 0.5 and not headed))
        return Reading({}, max(headed - 2, counted + POSSIBLE) + shown)
    if headed == GIVEN or (headed and (part.is_tally or (np.median(sizes) >= 10 and not shapes.is_bound(sizes, ages)))):
        return Reading({}, headed + said)
    # Beside Units, a 1 under Failures may be one failure among them, and not the status of them all.
    if part.is_tally or (counted and part.header.has("failures") and said < GIVEN):
        return Reading({}, said + counted, doubt=Doubt(_AT_THAT_AGE.format(part.name), ("inspected", role), True))
    lumps = len(np.unique(ages)) == len(ages) < 100 and 0 < some.sum() < len(some) and sizes[some > 0].min() >= 10
    return Reading({}, said + counted + POSSIBLE if headed or (counted and lumps and said < GIVEN) else -np.inf)
