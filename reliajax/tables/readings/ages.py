"""Where a row's age may be: in one column, between two, or from one date or reading to another."""

import itertools
from collections.abc import Iterator

import numpy as np

from reliajax.tables.columns.dates import SECONDS_IN, SERIALS
from . import shapes
from .evidence import GIVEN, Column, Evidence
from .reading import NOTHING, POSSIBLE, Doubt, Reading, signs

AGE_OPTIONS = ("time", "lower", "upper", "start", "end")
_MOST_PAIRED = 12


def as_clock(evidence: Evidence, column: Column) -> float:
    """The evidence that a column holds ages, of whatever happened at them."""
    said, values = evidence.weight("time", column), column.values
    if said == GIVEN or len(evidence.table.columns) == 1 or column.marks is not None:
        return max(said, 3.0)
    if said < 3 and (column.is_flag or (column.is_serial and column.header.is_described)):
        return -np.inf
    return said + signs(
        (-3, column.numbers is None or (said < 2 and column.is_serial)),
        (-6, column.is_claimed("time", "usage", "lower", "upper", "start", "end", "entry", "limit", "as_of")),
        (-6, column.name in evidence.numbered),
        (-4, np.mean(values < 0) > 0.3),
        (-3, said < 4.5 and np.isnan(values).mean() > 0.3),
        (-3, np.mean(values == 0) > 0.25),
        (-2, said < 2 and np.mean(values == 1) > 0.15),
    )


def as_lives(evidence: Evidence, column: Column) -> float:
    """Lives and repairs come when they will: they are spread out, and seldom share a few ages."""
    score = as_clock(evidence, column)
    if score < 4.5 and len(column.cells) > 2 and not column.header.has("end"):
        score += np.clip(np.log(shapes.spread(column.values) / 0.5 + 0.01), -1.5, 0.5 if score < 2 else 0)
    return score + signs((POSSIBLE, column.is_planned), (-1, column.is_planned and 2 <= score < 4.5))


def one_age(evidence: Evidence) -> Iterator[Reading]:
    for column in evidence.numeric("time"):
        doubt = None
        if evidence.weight("time", column) < 0 and len(evidence.table.columns) > 1:
            words = f"{column.name!r} is the likeliest column of ages, but its header says otherwise."
            doubt = Doubt(words, ("time",), refuses=not column.header.has("physical", "stress"))
        yield Reading({"time": column.name}, as_lives(evidence, column), doubt=doubt)


def _pairs(evidence: Evidence, *roles: str) -> Iterator[tuple[Column, ...]]:
    def likeliest(role: str) -> list[Column]:
        return sorted(evidence.numeric(role), key=lambda each: -max(each.says(role), each.says("time")))[:_MOST_PAIRED]

    return (pair for pair in itertools.product(*map(likeliest, roles)) if pair[0] is not pair[1])


def _are_start_and_end(low: Column, high: Column) -> bool:
    return low.says("start") > 0 and not low.header.has("entry") and high.says("end") > 0 and high.says("status") <= 0


def intervals(evidence: Evidence) -> Iterator[Reading]:
    given = evidence.given
    if given.get("lower") is False and given.get("upper"):
        yield Reading({"upper": given["upper"]}, GIVEN)
    for low, high in _pairs(evidence, "lower", "upper"):
        yield Reading({"lower": low.name, "upper": high.name}, _as_ends(evidence, low, high))
    # Weibull++ has the last inspection, and the age at the end of the state.
    for low, high in _pairs(evidence, "lower", "time"):
        if given.get("lower") or (low.header.has("inspected") and low.says("lower") > 0):
            sure = given.get("lower") or any(each.header.reads("state end time|state f") for each in evidence.free())
            score = as_lives(evidence, high) + (2.5 if sure else POSSIBLE)
            yield Reading({"lower": low.name, "time": high.name}, score)


def _as_ends(evidence: Evidence, low: Column, high: Column) -> float:
    first, second = evidence.weight("lower", low, 0.0), evidence.weight("upper", high, 0.0)
    ordered = np.mean(low.values > high.values) <= 0.2
    if min(first, second) > 0 and (ordered or first + second >= 5.5):
        return first + second
    is_open, gridded = not np.isfinite(high.values).all(), shapes.shares_grid(low.values, high.values)
    if max(first, second) == GIVEN:
        return GIVEN + 2 * shapes.are_ends(low.values, high.values)
    if ordered and _are_start_and_end(low, high):
        # Minitab's Start and End bound a failure. With a status, or as years or day numbers, they may not.
        stated = {"failed", "censored"} & set(evidence.given) or any(e.says("status") >= 5 for e in evidence.free())
        years, days = (((a <= low.values) & (low.values <= b)).all() for a, b in ((1900, 2100), SERIALS))
        calendar = (years or (days and not gridded)) and (low.levels == 1 or (low.values % 50).any())
        minitab = low.header.reads("start|from") and high.header.reads("end|to") and not (stated or calendar)
        return low.says("start") + high.says("end") + 2.5 * minitab
    claimed = low.is_claimed("time", "usage", "lower", "start") or high.is_claimed("time", "usage", "upper", "end")
    if claimed or low.is_flag or (low.is_serial and not gridded) or not shapes.is_below(low.values, high.values):
        return -np.inf
    # Two columns are then as likely as the better of them is alone, less what their values leave in doubt.
    alone = max(first, second, as_lives(evidence, low), as_lives(evidence, high))
    if np.isinf(high.values).any():
        return alone + 0.5
    if low.header.is_described or high.header.is_described:
        return -np.inf
    if shapes.are_ends(low.values, high.values) or (is_open and low.shares_unit(high)):
        return alone + (0.5 if is_open and gridded or first or second else POSSIBLE)
    return -np.inf


def _spans(column: Column, start: Column, end: Column) -> bool:
    """Whether a column is the time between two dates, rounded, in some unit. Rows that lack a date tell nothing."""
    seconds = (end.days - start.days) * SECONDS_IN["days"]
    known = ~np.isnan(seconds)
    spans = (seconds[known] / size for size in SECONDS_IN.values() if known.any())
    return any(span.max() > 2 and np.mean(abs(column.values[known] - span) <= 1 + 0.02 * span) > 0.5 for span in spans)


def differences(evidence: Evidence) -> Iterator[Reading]:
    """Ages from a start to an end. The start may be one date for all the rows."""
    if evidence.table.start_date is not None:
        ends = (each for each in evidence.candidates("end") if each.is_dated or "end" in evidence.given)
        yield from (Reading({"end": end.name}, GIVEN + end.says("end", 0.0)) for end in ends)
        return
    for start, end in itertools.product(evidence.candidates("start"), evidence.candidates("end")):
        both = {"start": start.name, "end": end.name}
        said = evidence.weight("start", start, 0.0) + evidence.weight("end", end, 0.0)
        if start is end:
            continue
        if said < 2 * GIVEN and start.is_dated and (end.is_dated or (end.says("end") > 0 and end.missing.all())):
            yield Reading(both) + _between_dates(evidence, start, end, said)
        elif said >= GIVEN + 1.5 or (_are_start_and_end(start, end) and np.isfinite(start.values).all()):
            yield Reading(both, said if not np.isinf(end.values).any() else -np.inf)


def _between_dates(evidence: Evidence, start: Column, end: Column, said: float) -> Reading:
    if said < 3 and np.mean(start.days > end.days) > 0.2:
        return Reading({}, -np.inf)
    rivals = [] if "as_of" in evidence.given else [each for each in evidence.numeric("time") if each.says("time") >= 5]
    # Beside dates, a bare Duration or Time may as well be that of the repair. Hours or miles are the age.
    outdone = any(not each.header.reads("^times?$|duration") or _spans(each, start, end) for each in rivals)
    doubt = Doubt(f"Ages are taken to run from {start.name!r} to {end.name!r}.", ("start", "end"))
    return Reading({}, max(said, 2.0) + signs((0.5, not rivals), (-3.5, outdone)), doubt=doubt if said < 2.5 else None)


def last_seen(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    """The dates on which units with no end were still running; or, for repairs, an age."""
    as_of, dated = evidence.given.get("as_of"), "end" in reading.options
    if as_of is None or as_of is False:
        yield NOTHING
        found = [each for each in evidence.candidates("as_of", reading) if each.says("as_of") > 0 and each.is_dated]
        yield from (Reading({"as_of": each.name}, 2.0) for each in found if dated and reading.score > 4)
    elif dated or (reading.kind == "repairs" and "time" in reading.options and evidence.is_age(as_of)):
        yield Reading({"as_of": as_of})
