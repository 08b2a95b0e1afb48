"""The readings in which each row is a life, or several alike; and those of follow-ups, whose mileage may be unknown."""

from collections.abc import Iterator

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.vocabulary.statuses import EXACT, RIGHT
from . import ages, shapes, spells
from .counts import counts, tallies
from .evidence import Column, Evidence, Step
from .reading import NOTHING, POSSIBLE, Doubt, Reading
from .statuses import STATUS_OPTIONS, statuses

_ONE_UNIT = (
    "Rows of one {0!r} meet end to start, so they are taken as one unit. Give kind='life' and system={0!r} if they "
    "are; or kind='life' and system=False if each row is a separate unit."
)
_CHAINED = (
    "Many rows begin at the very age at which another stops, as the rows of one unit do, but each is counted as a "
    "unit. Add a column that names the units, and give it as system= with kind='life'; or give kind='life' and "
    "system=False if each row is a separate unit."
)


def _ages(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    for each in ages.one_age(evidence):
        yield each
        # Where each row counts failures and survivors, they may have been found so at an inspection.
        if not set(STATUS_OPTIONS) <= evidence.given.keys():
            yield Reading({"upper": each.options["time"], "lower": False}, each.score - 0.1)
    yield from ages.intervals(evidence)
    yield from ages.differences(evidence)


def _statuses(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    tallied, options = list(tallies(evidence, reading)), reading.options
    both = all(isinstance(evidence.given.get(role), str) for role in STATUS_OPTIONS)
    if options.get("lower") is False or (both and tallied):
        yield from (each for each in tallied if "inspected" not in each.options)
        return
    yield from tallied
    time, age = options.get("time"), evidence.ages(reading)[1]
    unnamed = time and evidence.weight("time", evidence[time]) == 0 and len(evidence.table.columns) > 1
    for part in statuses(evidence, reading):
        kinds = evidence.kinds(reading + part)
        if unnamed and part.meanings is None and kinds.all() and "failed" not in evidence.given:
            part += Reading(doubt=Doubt(f"Neither a header nor a status shows that {time!r} holds lives.", ("time",)))
        # Many failures at age 0 are readings of new units, or no ages at all.
        at_zero = ((age == 0) & (kinds == EXACT)).sum() > max(1, 0.02 * len(age))
        yield part + Reading({"censored": evidence.given["censored"]} if both else {}, -3.0 * at_zero)


def _could_enter(column: Column, age: Array, failed: Array) -> bool:
    """Whether values could be the ages at which watching began: below the age, and not far below for all."""
    values = column.values
    if column.header.is_described or (values < 0).any() or column.is_flag or column.is_serial or len(age) < 3:
        return False
    unset, positive = ~(values > 0), values[values > 0]
    shares = values[~unset & (age > 0)] / age[~unset & (age > 0)]
    # One short life brings any covariate near to the age.
    often_near = len(shares) > 0 and np.quantile(shares, 0.75) >= 0.15
    # Units that were watched from new have 0 or nothing.
    some_new = unset.any() and (unset != ~failed).any() and (unset != failed).any()
    scattered = not unset.any() and np.ptp(np.log(positive)) >= 1 and 2 * column.levels > len(positive)
    burnt_in = column.levels == 1 and shares.max(initial=0) >= 0.7
    return bool(burnt_in or (often_near and (some_new or scattered or shapes.is_bound(values, age))))


def _belied(said: float, rows: Array, share: float) -> float:
    """A header that only says truncation leaves the side to the values. One that names it gets its bad rows named."""
    return said - (5.0 if said == 3 else 4.0) * (rows.mean() > share)


def entries(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    yield NOTHING
    options, (first, last) = reading.options, evidence.ages(reading)
    time, dated = evidence[options["time"]] if "time" in options else None, "end" in options
    # Beside a Stop, or in a history of repairs, a Start is the age at which watching began.
    stops = reading.kind == "repairs" or (time is not None and time.header.has("end"))
    for column in evidence.candidates("entry", reading) if dated else evidence.numeric("entry", reading):
        said, started, later = evidence.weight("entry", column), column.says("start"), column.values > last
        if said == 5 and column.header.words == ("entry",) and column.is_serial and column.values.min() == 1:
            said = 0.0
        elif said < 3 and not dated and stops and started > 0 and later.mean() < 0.2:
            said = started
        elif said < 3 and not dated and shapes.is_below(column.values, last):
            worded = started > 0 or (column.shares_unit(time) if time else column.says("time") >= 4)
            said = POSSIBLE if worded or _could_enter(column, first, evidence.kinds(reading) != RIGHT) else said
        yield Reading({"entry": column.name}, _belied(said, later, 0.3))


def _limits(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    yield NOTHING
    last, dated = evidence.ages(reading)[1], "end" in reading.options
    for column in evidence.candidates("limit", reading) if dated else evidence.numeric("limit", reading):
        said, values = evidence.weight("limit", column), column.values
        unnamed = not (dated or column.header.is_described or column.is_serial or column.is_claimed("time"))
        if unnamed and np.isfinite(values).all() and shapes.is_below(last, values) and evidence.kinds(reading).all():
            # Only failures by that age were recorded, so some come close to it.
            near = column.levels <= 3 < len(last) and np.nanmax(last / values) >= 0.8
            said = POSSIBLE if near or shapes.is_bound(last, values) else said
        yield Reading({"limit": column.name}, _belied(said, values < last, 0.7))


def _run_outs(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    """With no status, units that are tied at the greatest age were likely taken off test then."""
    options, given = reading.options, evidence.given
    if given.get("run_out", False) is not False:
        yield Reading({"run_out": given["run_out"]}, 0.0 if "time" in options and "lower" not in options else -np.inf)
        return
    yield NOTHING
    if options.keys() - {"kind", "time", "count", "entry"} or given.keys() & {"failed", "run_out"}:
        return
    time, weights = evidence[options["time"]], evidence[options["count"]].values if "count" in options else None
    if time.marks is None and np.isfinite(time.values).all() and time.levels > 3:
        levels, codes = np.unique(time.values, return_inverse=True)
        *others, tied = np.bincount(codes, weights)
        if tied >= 2 * max(*others, 1) and (tied > 2 or float(f"{levels[-1]:.2g}") == levels[-1]):
            age = float(levels[-1]) if levels[-1] % 1 else int(levels[-1])
            yield Reading({"run_out": age}, 0.0 if tied > 2 and weights is None else POSSIBLE)


def _units(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    """One unit may have several rows, each from an entry to a stop."""
    options, name = reading.options, evidence.given.get("system")
    if name and "kind" in evidence.given:
        # Without entries, the rows of one unit would overlap.
        codes = evidence.within_kept(evidence[name])
        yield Reading({"system": name}, -4.0 * ("entry" not in options and codes.max() + 1 < len(codes)))
        return
    if name is False or "entry" not in options or "end" in options or "continued" in evidence.table.columns:
        yield NOTHING
        return

    def spans(own: Evidence) -> tuple[Array, Array, Array]:
        return np.nan_to_num(own[options["entry"]].values), own.ages(reading)[0], own.kinds(reading) != RIGHT

    for column in (*evidence.candidates("system", reading), *evidence.kept):
        if 16 * column.levels**2 >= min(len(column.cells), 200):
            own = evidence.whole_groups(column.name)
            codes, (entry, time, failed) = own[column.name].codes, spans(own)
            codes = own.within_kept(own[column.name]) if spells.restarts(codes, entry) else codes
            if spells.explains_chains(codes, entry, time, failed):
                doubt = None if name else Doubt(_ONE_UNIT.format(column.name))
                yield Reading({"system": column.name}, 4.0, doubt=doubt)
                return
    yield Reading({}, 1.5, doubt=Doubt(_CHAINED)) if spells.chain_beyond_chance(*spans(evidence)) else NOTHING


def _usages(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    """A table's only measure of life may be a usage that some rows lack. A full column of miles is life data."""
    for column in evidence.candidates("usage"):
        others, said = [each for each in evidence.free() if each is not column], evidence.weight("usage", column)
        aged = any(each.says("time") >= 5 > each.says("usage") or each.says("lower") > 0 for each in others)
        if evidence.given.keys() & {"usage", "kind"}:
            as_age = column.says("time") - 2.5 if column.header.is_timed else -np.inf
            yield Reading({"usage": column.name}, max(said, as_age))
        elif said > 0 and not aged:
            replies = any(each.header.has("replied") and each.levels <= 3 for each in others)
            if column.missing.any() or replies or column.header.words[0] == "usage":
                yield Reading({"usage": column.name}, said + 3)


def _claims(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    usage = evidence[reading.options["usage"]]
    sure = evidence.given.keys() & {"kind", "usage"} or any(each.says("count") >= 3 for each in evidence.free())
    slip = Doubt(f"Gaps in {usage.name!r} are taken as silent owners. If these are life data, fill them.", ("usage",))
    for part in (part for part in statuses(evidence, reading) if part.meanings is not None):
        unclaimed = evidence.kinds(part) == RIGHT
        few = 0 < (usage.missing & unclaimed).sum() < max(3, 0.1 * unclaimed.sum())
        yield part + Reading(doubt=slip if few and not sure else None)


STEPS = (
    Step(ages.AGE_OPTIONS, _ages),
    Step((), ages.last_seen),
    Step((*STATUS_OPTIONS, "inspected"), _statuses),
    Step(("count",), counts),
    Step(("entry",), entries),
    Step(("limit",), _limits),
    Step((), _run_outs),
    Step(("system",), _units),
)
FOLLOW_UP_STEPS = (Step(("usage",), _usages), Step(STATUS_OPTIONS, _claims), Step(("count",), counts))
