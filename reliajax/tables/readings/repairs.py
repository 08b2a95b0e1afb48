"""The readings in which rows are the repairs of systems: names that come again, with rising ages and one end each."""

from collections.abc import Iterator

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.columns.ages import holds_units
from reliajax.tables.vocabulary.statuses import BEGIN, ENDED, REPAIRED, RIGHT, is_status, meaning_of
from . import ages
from .counts import counts
from .evidence import GIVEN, Column, Evidence, Step
from .lives import entries
from .reading import NOTHING, POSSIBLE, Reading, signs
from .shapes import highest
from .spells import pairs_of
from .statuses import STATUS_OPTIONS, statuses

_UNLIKELY = -2.5  # of repairs with nothing to show for them, against separate lives
_BELIED = -5.0
_SYSTEM, _ASSET = 2.5, 1.5  # what the header of the names says: a machine is repaired, but aircraft may group lives


def _ages(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    for each in ages.one_age(evidence):
        if "time" in evidence.given or not evidence[each.options["time"]].header.has("lower", "upper"):
            yield each
    asked = {"kind", "end"} <= evidence.given.keys()
    yield from (each for each in ages.differences(evidence) if asked or evidence[each.options["end"]].is_dated)
    yield from (each for each in ages.intervals(evidence) if each.options.keys() == {"lower", "upper"})


def _events(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    # Repairs that were counted per interval have no status.
    for part in [NOTHING] if "lower" in reading.options else statuses(evidence, reading):
        if part.meanings is None:
            yield part
            continue
        [column], words = map(evidence.__getitem__, part.columns), part.meanings
        told = any(len(text) > 1 and (REPAIRED.fullmatch(text) or ENDED.fullmatch(text)) for text in words)
        begun = evidence.kinds(part) == BEGIN
        # Under Failures, a 2 is two repairs and no status.
        tally = column.is_tally and column.header.has("failures") and column.name not in evidence.given.values()
        yield part.plus(
            signs((3, told or begun.any() or column.header.has("retirement")), (-np.inf, tally or begun.all()))
        )


def _counts(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    grouped = "lower" in reading.options
    for part in counts(evidence, reading):
        # A count of failures may as well be of repairs, and one of repairs can be of nothing else.
        senses = ("repairs",) if grouped or "count" in evidence.given else ("repairs", "failures")
        told = any(evidence[name].says(sense) > 0 for name in part.columns for sense in senses)
        yield part.plus(signs((-_UNLIKELY, told), (-np.inf, grouped and not part.columns)))


def is_order(column: Column) -> bool:
    """Whether a column numbers each system's repairs in turn."""
    named = column.header.reads("^(?:order|sequence|seq|(?:failure|repair) (?:no|number))$")
    return named and column.numbers is not None


class _Histories:
    """The rows of a reading, taken as the histories of the labels in a column; or of one system, if it is None."""

    def __init__(self, evidence: Evidence, reading: Reading, column: Column | None, gaps: bool) -> None:
        self.evidence, self.reading, self.options, self.gaps = evidence, reading, reading.options, gaps
        kinds = evidence.kinds(reading)
        self.rows = rows = kinds != BEGIN
        self.codes = codes = np.unique(evidence.within_kept(column)[rows], return_inverse=True)[1]
        self.time, self.end, self.size = evidence.ages(reading)[1][rows], kinds[rows] == RIGHT, codes.max() + 1
        self.several, self.ends = np.bincount(codes) > 1, np.bincount(codes, self.end)
        self.last = highest(codes, self.time, self.size)
        ends_last = highest(codes[self.end], self.time[self.end], self.size, -1) == self.last
        self.closed = (self.ends == 1) & (gaps | ends_last)
        self.order = next(filter(is_order, evidence.free(reading)), None)

    def steps(self, values: Array) -> Array:
        """The changes from each row of a system to its next, in the table's order or in that of a column."""
        rows = np.lexsort((self.order.values[self.rows] if self.order else np.arange(len(self.codes)), self.codes))
        return np.diff(values[rows])[np.diff(self.codes[rows]) == 0]

    def as_gaps(self) -> float:
        """The evidence that times which no header calls gaps are gaps all the same: they rise and fall."""
        steps = self.steps(self.time)
        if not ((steps < 0).any() and (steps > 0).any()):
            return -np.inf
        if self.end.any():
            return -0.5 if self.steps(self.end * 1).min() == 0 and self.closed[self.several].mean() < 0.6 else -np.inf
        return 2.5 if self.order else POSSIBLE

    def are_phases(self, column: Column) -> bool:
        """Whether each label takes up where the one before it ended, as the phases of one system's test do."""
        enough = (self.size > 2 or column.header.has("phase")) and self.several.mean() > 0.6
        in_turn = (np.diff(self.time) > 0).all() and np.count_nonzero(np.diff(self.codes)) < self.size
        return bool(enough and in_turn and self.closed.all())

    def score(self, column: Column, said: float) -> float:
        """The evidence for these systems against separate lives. `said` is that of the header of their names."""
        several, options, evidence = self.several, self.options, self.evidence
        if not several.any():
            return _UNLIKELY - 3.0 * (0 < self.end.mean() < 1) if said > 0 else -np.inf
        if "lower" in options:
            lower = evidence[options["lower"]].values
            overlaps = self.steps(lower) < (self.time - lower).min()
            told = said > 0 and evidence[options["count"]].says("repairs") > 0
            return (3.0 if told else min(said, 0.0) + _UNLIKELY) + _BELIED * (overlaps.mean() > 0.2)
        many = evidence[options["count"]].values[self.rows] > 1 if "count" in options else False
        if (self.end & many & several[self.codes]).sum() > (said > 0 and self.size > 1):
            return _BELIED  # a system that was repaired ends only once
        status = next((evidence[options[role]].header for role in STATUS_OPTIONS if role in options), None)
        of_events = status is not None and (status.reads("events?") or status.has("repair", "retired", "retirement"))
        if of_events and said > 0 and column.header.reads("system|sys"):
            return said + 0.5  # however bad the histories are, which the reader will then name
        if not self.closed.all() and (several.mean() < 0.1 or (several.sum() == 1 and self.size > 2)):
            # So few repeats are likelier slips in a name.
            return POSSIBLE if said >= _SYSTEM and several.mean() >= 0.1 else min(_UNLIKELY, said - 4.5)
        if self.closed[several].mean() > 0.6 or (said >= _SYSTEM and (self.ends[several] == 1).mean() >= 0.8):
            shown = self._by_ends(column, of_events)
            if self.size == 1 and said < _SYSTEM and not of_events:
                return _UNLIKELY  # one part's rows, cut from a fleet's table, all have its name
            return said + (max(shown, 0.0) + 0.6 if said >= _ASSET else shown)
        if (~self.closed & (self.ends > 0))[several].mean() > 0.2 or (self.end.any() and said <= 0):
            return _BELIED + min(said, 0.0)
        # Beside a status of failed or not, systems that have no end are likelier groups of lives.
        stated = status is not None and not of_events and "end" not in options
        planned = status is None and "time" in options and evidence[options["time"]].is_planned  # as readings are
        return self._by_ages(column, said) - 3.5 * planned - 3.0 * stated * (1 + self.end.any())

    def _by_ends(self, column: Column, of_events: bool) -> float:
        """A test by groups has a few round levels, stops them all at one age, and seldom has a group of one unit."""
        staggered = len(np.unique(self.time[self.end])) > self.size / 2
        censored = any(meaning_of(text) is False for text in self.reading.meanings or ())
        return min(self.size, 10) / 5 + signs(
            (_BELIED, self.closed.mean() < 0.9),
            (0.7, staggered),
            (1, staggered and not self.several.all()),
            (0.5, of_events),
            (-2.5, self.size < 10 and (column.has_round_levels or (censored and not staggered) or self.size < 3)),
        )

    def _by_ages(self, column: Column, said: float) -> float:
        """With no ends, the signs are few: ages that rise, and that fill a life where sorted lives crowd its start."""
        evidence, dated = self.evidence, "end" in self.options
        group = None if dated or column.header.reads("system|sys") else _numbered_within(evidence, self.reading, column)
        if group and (group.header.is_condition or not self.reading.meanings):
            return 0.0 if said >= _SYSTEM and not group.header.is_condition else _BELIED
        if evidence.table.start_date is not None and said >= 0:
            named = any(
                each.says("system") > 0 and each.levels == len(each.cells) for each in evidence.free(self.reading)
            )
            return _UNLIKELY if named or np.isnan(self.time).any() else 2.5 + said
        if said >= _SYSTEM:
            # Unit may be one of measure.
            is_word = column.levels == 1 and column.header.words == ("unit",) and str(column.cells[0])[1:].isalpha()
            return POSSIBLE if dated else 0.0 if is_word else 3.0
        shares, steps = (self.time / self.last[self.codes])[self.time < self.last[self.codes]], self.steps(self.time)
        even = -2.0 if self.gaps else np.clip(np.sum(shares - 0.36), -3, 0.5)
        rising = len(steps) > 3 and (steps > 0).all() and self.several.mean() >= 0.5 and self.size > 1
        shown = even + (0.5 if rising else -2.5)
        return (
            shown if said >= _ASSET else min(said, 0.0) + _UNLIKELY * (1 + column.has_round_levels) + max(shown, -0.9)
        )


def _numbered_within(evidence: Evidence, reading: Reading, column: Column) -> Column | None:
    """A column of groups, within each of which no label of `column` comes twice."""
    for other in sorted(evidence.free(reading), key=lambda each: not each.header.is_condition):
        grouping = 2 <= other.levels <= len(other.cells) / 2 and not (is_order(other) or other.missing.any())
        if grouping and len(np.unique(other.codes * column.levels + column.codes)) == len(other.cells):
            return other
    return None


def _names(evidence: Evidence, reading: Reading) -> Iterator[tuple[Column, float]]:
    """The columns that could name systems, each with the evidence of its header."""
    ends, used = evidence.kinds(reading) == RIGHT, reading.options.keys() & {*STATUS_OPTIONS, "count"}
    if not used and any(each.says("status") >= 5 and is_status(set(each.words)) for each in evidence.free(reading)):
        return  # no histories make up for leaving out a plain status
    for column in evidence.candidates("system", reading):
        said, head = evidence.weight("system", column, 0.0), column.header
        # The sample rules out most columns at once: a system has one end, and its name is no fraction or date.
        crowded = len(np.unique(evidence.within_kept(column)[ends])) < 0.5 * ends.sum() and "kind" not in evidence.given
        measured = head.is_timed or column.levels == 1 or column.is_claimed() or (column.values % 1 > 0).any()
        measured &= said <= 0
        if said == GIVEN or not (crowded or measured or column.is_dated or holds_units(evidence.table, column.name)):
            classes = column.levels <= 3 and "bd" in column.words  # Crow's, of failure modes
            other = head.is_condition or head.is_mode or head.has("row", "order", "type") or classes
            if said == GIVEN or not other:
                yield column, said
            elif "kind" in evidence.given or len(evidence.rows) == len(evidence.table):
                yield column, -4.5


def _systems(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    given, options, names = evidence.given, reading.options, list(_names(evidence, reading))
    gaps = given.get("gaps", "time" in options and evidence[options["time"]].header.gaps)

    def histories(own: Evidence, column: Column | None) -> Iterator[tuple[_Histories, Reading]]:
        plain = _Histories(own, reading, column, False)
        if not gaps:
            yield plain, Reading({"gaps": False} if "time" in options else {})
        score = 0.0 if gaps is not False else plain.as_gaps() if "time" in options and "gaps" not in given else -np.inf
        if score > -np.inf:
            yield _Histories(own, reading, column, True), Reading({"gaps": True}, score)

    for column, said in names:
        own = evidence.whole_groups(column.name)
        for each, part in histories(own, own[column.name]):
            score, phases = each.score(own[column.name], said), 0 <= said < _ASSET and each.are_phases(column)
            asked = said >= _ASSET and given.keys() & {"kind", "gaps"}
            yield part + Reading({"system": column.name}, score + signs((5, asked), (-1, phases)))
            yield part + Reading({"system": False}, score + 1 if phases else -np.inf)
    for each, part in histories(evidence, None):
        yield part.plus(_as_one_system(each, any(said >= _ASSET for _, said in names)))


def _as_one_system(histories: _Histories, named: bool) -> float:
    """With no column of names, the table is one system, or each group of a fleet is."""
    evidence, reading = histories.evidence, histories.reading
    if evidence.given.get("system") is False:
        return _UNLIKELY
    if name := next((each.name for each in evidence.kept if each.says("system") >= _ASSET), None):
        own = evidence.whole_groups(name)
        groups = _Histories(own, reading, own[name], histories.gaps)
        closed = groups.several.any() and groups.closed[groups.several].mean() >= 0.8
        return 3.0 if closed or "kind" in evidence.given else _UNLIKELY
    if histories.ends.max() > 1 or named:
        return _BELIED - 3 * (histories.ends.max() > 1)
    if histories.closed.all() and any(map(ENDED.fullmatch, reading.meanings or ())):
        return 0.0
    time = reading.options.get("time")
    if time and reading.meanings is None and (np.diff(histories.time) >= 0).all():
        # A growth test numbers its failures, and gives the hours accumulated by each.
        return 0.0 if evidence[time].header.reads(r"\w*cumulat\w+") else POSSIBLE if histories.order else _UNLIKELY
    if evidence.table.start_date is not None and reading.meanings is None and not np.isnan(histories.time).any():
        # If every row has its date, as_of says nothing of separate lives, but it would end a history.
        return -POSSIBLE if "as_of" in evidence.given else POSSIBLE
    return _UNLIKELY


def _entries(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    """An entry is the same for all of a system's rows, unless each starts where the one before it stopped."""
    options, name = reading.options, reading.options.get("system")
    own = evidence.whole_groups(str(name)) if name else evidence
    codes, time = own.within_kept(own[name] if name else None), own.ages(reading)[1]
    for part in [NOTHING] if "lower" in options else entries(evidence, reading):
        if part.score == -np.inf or not part.columns:
            yield part
            continue
        values = own[part.options["entry"]].values
        earlier, later = pairs_of(codes, values, time)
        chained = len(later) > 1 and np.mean(values[later] == time[earlier]) > 0.9
        steady = not (values < highest(codes, values, codes.max() + 1)[codes]).any()
        # Counts of repairs from one age to another, with no status, are counts per interval.
        counted = "count" in options and reading.meanings is None and not steady
        unfit = part.score < 5 and (counted or not (steady or chained))
        yield part.plus(signs((4, chained and not counted), (_BELIED, unfit)))


STEPS = (
    Step(ages.AGE_OPTIONS, _ages),
    Step((), ages.last_seen),
    Step(STATUS_OPTIONS, _events),
    Step(("count",), _counts),
    Step(("system",), _systems),
    Step(("entry",), _entries),
)
