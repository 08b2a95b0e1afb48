"""Readings in which a row counts the failures of many units, beside their total time in service."""

from collections.abc import Iterator

import numpy as np

from .evidence import Column, Evidence, Step
from .reading import Reading, signs


def _says_total(column: Column) -> bool:
    """As "exposure" does, or a time after a thing that is counted, as in "drive days"."""
    head = column.header
    if head.reads("^(?:total )?exposures?$") or (head.reads("exposure") and head.is_timed):
        return True
    is_product = len(head.words) > 1 and head.has("span") and not head.reads("at|to|since|between|of|age|life")
    return is_product and head.has("unit", "units", "asset", "system", "specimen", "?")


def _names_each_row(evidence: Evidence) -> bool:
    """One pump or site cannot stand for several lives."""
    return any(
        each.says("system") >= 1.5 and each.levels == len(each.cells) for each in (*evidence.free(), *evidence.kept)
    )


def _counts_and_times(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    is_stated = "kind" in evidence.given
    for counts in evidence.numeric("failed", reading):
        named = evidence.weight("failed", counts, max(counts.says("failures"), counts.says("repairs")))
        if is_stated:
            named = max(named, counts.says("count"), 0.0 if counts.is_whole else -np.inf)
        for times in evidence.numeric("time", reading) if named > -np.inf else ():
            is_total, timed = _says_total(times), evidence.weight("time", times, 0.0)
            if times is counts or not (is_stated or is_total or timed > 0):
                continue
            options, steps = {"time": times.name, "failed": counts.name}, np.diff(times.values)
            if is_stated:
                yield Reading(options, named + timed + 4.0 * is_total)
                continue
            # Ages at which units were counted come in order, and a status is 0 or 1.
            is_unordered = bool((steps < 0).any() and (steps > 0).any() and times.levels > 0.8 * len(times.cells))
            is_literal, has_none = times.header.reads("^(?:total )?exposures?$"), bool((counts.values == 0).any())
            if is_literal or (counts.is_tally and (is_total or is_unordered)):
                shown = signs(
                    (3.0, is_total),
                    (1.5, is_unordered and has_none),
                    (1.0, is_unordered and is_total),
                    (2.6, is_unordered and _names_each_row(evidence)),
                )
                yield Reading(options, named - 0.5 + (5.0 if is_total else timed) + shown)


STEPS = (Step(("time", "failed"), _counts_and_times),)
