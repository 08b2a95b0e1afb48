"""Which column may be the status, and what its values may mean."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.columns.status import kinds_given, legend, meanings
from reliajax.tables.columns.table import Table
from reliajax.tables.names import key
from reliajax.tables.vocabulary import statuses as known
from reliajax.tables.vocabulary.headers import header
from reliajax.tables.vocabulary.statuses import EXACT, INTERVAL, LEFT, NO, RIGHT, VALUE_OPTIONS, YES, meaning_of, word
from . import shapes
from .evidence import GIVEN, Column, Evidence
from .reading import NOTHING, POSSIBLE, Doubt, Reading, signs

STATUS_OPTIONS = ("failed", "censored")
# The codes of R's Surv and of SurPyval, in the order of the kinds.
_CODINGS = (("0", "1", "2", "3"), ("1", "0", "-1", "2"))
_INITIALS = {"r": RIGHT, "e": EXACT, "l": LEFT, "i": INTERVAL, "rc": RIGHT, "lc": LEFT, "ic": INTERVAL}
_FEW = 12
_SPEAKS = 3.0  # the evidence of words that can only be a status, under any header


def statuses(evidence: Evidence, reading: Reading) -> Iterator[Reading]:
    given = evidence.given
    if role := next((role for role in STATUS_OPTIONS if isinstance(given.get(role), str)), None):
        yield from (each.plus(GIVEN) for each in _Status(evidence, reading, evidence[given[role]], role).codings())
        return
    if not given.keys() & set(VALUE_OPTIONS):
        yield NOTHING
    for column in () if "failed" in given else (*evidence.free(reading), *evidence.kept):
        headed = max(column.says("status"), column.says("event")) >= 5 or column.header.is_mode
        if (headed or column.levels <= _FEW) and not (column.is_dated or column.header.has("truncation")):
            status = _Status(evidence, reading, column, None)
            if (weight := status.weight()) > -np.inf:
                yield from (each.plus(weight) for each in status.codings())


def plain_status(table: Table) -> Array | None:
    """The kinds of status in a table of one column, with -1 where they are in doubt. None if it is no status."""
    evidence = Evidence(table, {}, rows=np.arange(len(table)))
    best, *others = sorted(statuses(evidence, Reading({"kind": "follow_up"})), key=lambda part: -part.score)
    if best.score < 2:
        return None
    return np.full(len(table), -1) if len(best.options) > 1 or others[0].score == best.score else evidence.kinds(best)


class _Status:
    """One column as the status of a reading. `role` is the user's for it, if they gave one."""

    def __init__(self, evidence: Evidence, reading: Reading, column: Column, role: str | None) -> None:
        self.evidence, self.reading, self.column, self.role = evidence, reading, column, role
        self.kind, self.head = reading.kind, column.header
        self.said = max(column.says("status"), column.says("event") if self.kind == "repairs" else -np.inf)
        self.given = kinds_given(evidence.table, evidence.given)
        cells = dict(zip(column.words.tolist(), column.cells.tolist(), strict=True))
        if role or self.said >= 0 or any(meaning_of(text) is not None for text in cells):
            # A rare value may lie outside the sample.
            cells |= {word(cell): cell for cell in evidence.table.distinct(column.name)[0][:1000]}
        # Each word as an option would give it.
        self.cells = {w: int(w) if re.fullmatch(r"-?\d+", w) else w and str(cell) for w, cell in cells.items()}
        self.words = set(self.cells) - {""}
        self.known = self._meanings(True, {})
        self.unknown = [text for text in self.cells if text not in self.known]
        self.flags = self.words <= YES | NO | ({"f"} if "t" in self.words else set())
        # If survivors are named beyond doubt and failures are not, the other words are the ways in which units failed.
        forms = [known.SURVIVED, known.ENDED] if self.kind == "repairs" else [known.SURVIVED]
        named = any(len(text) > 1 and form.fullmatch(text) for text in self.words for form in forms)
        modes = self.head.is_mode or not (EXACT in self.known.values() or (self.head.is_described and self.said < 0))
        self.others_failed = named and modes and bool(self.unknown) and "" not in self.cells

    def _meanings(self, yes: bool, kinds: Mapping[str, int]) -> dict[str, int]:
        found = meanings(self.evidence.table, self.column.name, self.cells, yes, {**self.given, **kinds}, self.kind)
        return {text: kind for text, kind in found.items() if text in self.cells}

    def weight(self) -> float:
        """The evidence that this is the status."""
        column, words, said = self.column, self.words, self.said
        codes = ("0" in words or words <= {"1", "2", "-1"}) and all(len(text.lstrip("-")) == 1 for text in words)
        if (not words and said < 5) or (
            column.numbers is not None and not (codes or said >= 5 or words & self.given.keys())
        ):
            return -np.inf
        if column in self.evidence.kept:
            odd = any(meaning_of(text) is False or text == "0" for text in words - ({"c"} if "b" in words else set()))
            return _SPEAKS if self.others_failed else 0.0 if odd and self.head.is_mode else min(said - 6.5, POSSIBLE)
        if self.given:
            named = self.given.keys() & words
            return max(said, 0.0 if named and column.numbers is None else -np.inf) + _SPEAKS * bool(named)
        if said >= 5:
            # In a log, a Status of words such as Open and Closed is that of the work.
            return -np.inf if self.kind == "repairs" and "end" in self.reading.options and not self.known else said
        sided = words <= {"left", "right"} and not self.head.has("censoring", "censored")
        telling = not (sided or self.flags) and any(len(w) > 1 or w == "f" for w in self.known.keys() - YES - NO)
        if telling and len(self.unknown) <= 1 and len(set(self.known.values())) > 1:
            return _SPEAKS
        if self.others_failed and said >= 0:
            return _SPEAKS - 0.2
        # The rest are only hints, which count for nothing if the ages tell who failed.
        if self.kind == "degradation" or self.evidence.states_itself(self.reading):
            return -np.inf
        if self.head.is_described or self.kind == "follow_up":
            return POSSIBLE if words == {"0", "1"} or (telling and len(words) > 1) else -np.inf
        if self.flags and self.evidence.table.headless and len(self.evidence.table.columns) == 2:
            return -POSSIBLE
        hinted = said >= 0 and len(self.cells) > 1 and ("" in self.cells or not self.head.is_mode)
        marks = (self.flags or words <= {"x", "+", "-1", "1"}) and words != {"1"}
        if marks or hinted or (telling and len(words) <= 6):
            return max(said, 0.0)
        return POSSIBLE if 2 <= len(self.cells) <= min(4, len(column.cells) - 1) else -np.inf

    def _senses(self) -> dict[bool, float]:
        """The evidence that 1 or yes is a failure, and that it is not."""
        head, either = self.head, {True: 0.0, False: 0.0}
        stated = None
        if head.has("retirement"):
            stated = self.words <= {"0", "1"} and not head.said  # as Minitab codes it
        elif self.role or head.has("failed", "failures", "censored", "censoring", "retired"):
            stated = self.role == "failed" if self.role else not head.has("censored", "censoring", "retired")
        if (own := legend(self.evidence.table, self.column.name, stated)) != {}:
            return either if own is None else {stated is not False: 0.0}
        remark = header(head.said)
        asked = remark.has("failed") if remark.has("failed") != remark.has("censored") else meaning_of(key(head.said))
        if asked is not None:
            return {asked: 0.0} if stated in (None, asked) else either
        if stated is None and remark.has("?") and not re.search(r"\d|bool|binary|true|false", head.said, re.I):
            return either  # other words, as in "Status (in use?)", may turn the sense either way
        if self.evidence.table.headless and not self.role:
            return {True: 0.0, False: POSSIBLE}
        numerals = not any(isinstance(cell, bool) or str(cell).isalpha() for cell in self.column.cells[:50].tolist())
        if not self.role and (self.said <= 0 or (head.has("censoring") and numerals)):
            return either
        return {True: 0.0, False: -3.0} if stated is None else {stated: 0.0}

    def codings(self) -> Iterator[Reading]:
        """Each set of meanings that the values may have, with the evidence for it."""
        words, usual = self.words, not self.head.has("censored", "censoring", "retired")
        letters = len(words) == 2 and all(len(text) == 1 for text in words) and not self.unknown
        if self.given:
            yield self._coded({}, yes=usual)
        elif self.others_failed:
            sure = self.head.is_mode or self.kind == "repairs" or self.column in self.evidence.kept
            doubt = Doubt(f"In {self.column.name!r}, unknown words are taken as failures.", ("survivor_values",))
            survivors = {w for w, kind in self.known.items() if kind == RIGHT} - {"s", "c", "suspension"}
            yield self._coded(dict.fromkeys(survivors, RIGHT)) + Reading(doubt=None if sure else doubt)
        elif words == {"1", "2"} and self.unknown:
            yield from (
                self._coded({code: EXACT}, -3.0 * (code == "1" and self.head.has("retirement"))) for code in "21"
            )
        elif (letters and len(set(self.known.values())) == 1) or (words == {"f"} and self.head.reads("failed")):
            # Two letters that seem to agree, as S and N do, are likelier the yes and no of some language.
            yield from (self._coded({text: EXACT}) for text in sorted(words))
            yield self._coded(dict.fromkeys(words, RIGHT))
        elif self.flags and (side := known.flagged_side(self.head)):
            yield self._coded({text: side if text in YES else EXACT for text in words})
        else:
            senses = self._senses() if words & (YES | NO) else {usual: 0.0}
            for yes, score in senses.items():
                # Where the role cannot say it, the values must.
                if self.flags and ((len(senses) > 1 and self.head.said) or self.role == STATUS_OPTIONS[yes]):
                    yield self._coded({text: int((text in YES) == yes) for text in words}, score)
                else:
                    yield from self._completed(yes, score)

    def _completed(self, yes: bool, score: float) -> Iterator[Reading]:
        """The column as it stands, and with each meaning that its unknown values may have."""
        unknown, usual, words = self.unknown, self._meanings(yes, {}), self.words
        score -= 3.0 * np.isin(self.column.words, unknown).mean() * (self.said >= 5 or bool(self.role))
        yield self._coded({}, score, yes=yes)
        if not unknown or any(text.startswith(("=", "#")) for text in unknown):
            return
        kinds = (EXACT, RIGHT, LEFT, INTERVAL) if self.kind == "life" else (EXACT, RIGHT)
        fitting = (codes for codes in _CODINGS if words <= set(codes[: len(kinds)]) and len(words) > 1)
        ways = [{code: kind for kind, code in enumerate(codes) if code in words} for codes in fitting]
        if len(unknown) == 2 and not usual:
            ways += [{one: kind, other: RIGHT} for kind in kinds[::2] for one, other in (unknown, unknown[::-1]) if one]
        elif usual and len(unknown) <= _FEW:
            ways += [usual | dict.fromkeys(unknown, kind) for kind in (kinds if len(unknown) == 1 else kinds[:2])]
        ways += [{text: RIGHT} for text in self.cells if text in ("", "0") or (len(unknown) <= 4 and not usual)]
        if self.kind == "life" and set(unknown) <= _INITIALS.keys():
            ways.insert(0, usual | {text: _INITIALS[text] for text in unknown})
        doubt = Doubt(f"{self.column.name!r} holds values that are not known.", VALUE_OPTIONS, refuses=True)
        yield from (self._coded(way, score - 0.01 * at) + Reading(doubt=doubt) for at, way in enumerate(ways, 1))

    def _coded(self, kinds: Mapping[str, int], score: float = 0.0, *, yes: bool = True) -> Reading:
        """The choice that gives these words these kinds, with what the ages say of it."""
        role = self.role or STATUS_OPTIONS[not yes]
        options: dict[str, object] = {role: self.column.name}
        for kind in (EXACT, RIGHT, LEFT, INTERVAL):
            if cells := sorted((self.cells[text] for text in kinds if kinds[text] == kind), key=str):
                options[VALUE_OPTIONS[kind]] = cells if len(cells) > 1 else cells[0]
        part = Reading(options, score, self._meanings(role == "failed", kinds))
        return part.plus(self._fit_to_ages(self.evidence.kinds(part))) if self.kind in ("life", "repairs") else part

    def _fit_to_ages(self, kinds: Array) -> float:
        evidence, ages, running = self.evidence, self.reading.options, kinds == RIGHT
        if ages.get("lower") and "upper" in ages:
            # A survivor's interval is open, and a failure's is not.
            low, high = (evidence[ages[end]].values for end in ("lower", "upper"))
            closed = kinds == (INTERVAL if kinds.max() > EXACT else EXACT)
            belied = np.where(running, (low < high) & (high < np.inf), closed & ~(high < np.inf))
            return -4.0 * (belied.sum() > max(1, 0.1 * len(kinds)) or (running.any() and belied[running].all()))
        if not (self.flags or self.words == {"1", "2"}):
            return -3.0 * (INTERVAL in kinds and "lower" not in ages and not self.unknown)
        # The survivors of a test are tied at its end, and its failures are not.
        last, sure = evidence.ages(self.reading)[1], self.said >= 5 or self.role
        return signs(
            (-1.5, sure and shapes.ends_a_test(last, ~running)), (1.5, not sure and shapes.ends_a_test(last, running))
        )
