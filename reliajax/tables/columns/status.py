"""What each row's status says, once it is settled which column holds it and what its odd values mean."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from reliajax.arrays import Array
from reliajax.tables.cells import complaint, quoted, sample
from reliajax.tables.names import listed, remark
from reliajax.tables.options import ReadOptions
from reliajax.tables.vocabulary import statuses as words_for
from reliajax.tables.vocabulary.statuses import (
    BEGIN,
    EXACT,
    INTERVAL,
    LEFT,
    NO,
    RIGHT,
    VALUE_OPTIONS,
    YES,
    meaning_of,
    word,
)
from .table import Table

_OF_LIVES = ("still running", "a failure", "a failure by that age", "a failure between two ages")
_MEANINGS = {
    "repairs": ("the end of observation", "a repair", "", "", "the start of observation"),
    "degradation": ("a lower bound", "an exact reading", "an upper bound", "a reading within an interval"),
}


def kinds_given(table: Table, options: Mapping[str, object]) -> dict[str, int]:
    """The kind of status of each value that these options name."""
    given: dict[str, int] = {}
    for kind, some in enumerate(map(options.get, VALUE_OPTIONS)):
        for value in () if some is None else [some] if isinstance(some, str) or not np.iterable(some) else some:
            if (first := given.setdefault(word(value), kind)) != kind:
                raise table.error(f"{word(value)!r} is in both {VALUE_OPTIONS[kind]} and {VALUE_OPTIONS[first]}.")
    return given


def legend(table: Table, name: str, yes: bool | None) -> dict[str, bool] | None:
    """What a header such as "Status (0 = failed)" says of its own values, or None if that cannot be made out."""
    said = f"{remark(name) or name * ('=' in name)} {table.units.get(name, '')}".casefold()
    pairs = re.findall(r"(\w+) ?[=:] ?([^\W\d][^\d,;/=:]*\b(?! ?[=:])|\d)", said)
    pairs += [(code, text) for text, code in pairs if code.isdigit()]
    found = {word(code): m for code, text in pairs if (m := meaning_of(text.strip())) is not None}
    answers = {code: text.strip() for code, text in pairs if code.isdigit() and not text.isdigit()}
    answers = {code: text for code, text in answers.items() if text in YES | NO}
    found |= {code: (text in YES) == yes for code, text in answers.items()}
    if len(found) == 1 and (code := next(iter(found))) in ("0", "1"):
        found[str(1 - int(code))] = not found[code]
    unknown = not found and re.search(r"\d", said) and re.search(r"[^\W\d]{3}", said)
    return None if unknown or (answers and yes is None) else found


def _by_word(table: Table, name: str, words: Collection[str], kind: str) -> dict[str, int]:
    """The words that mean the same under any header."""
    known = {text: int(meaning) for text in words if (meaning := meaning_of(text)) is not None}
    sides = words_for.censoring_words(words, table.header(name))
    known |= {text: side for text, side in sides.items() if side < LEFT or kind in ("life", "degradation")}
    own = {
        "repairs": {words_for.REPAIRED: EXACT, words_for.ENDED: RIGHT, words_for.BEGUN: BEGIN},
        "follow_up": {words_for.CLAIMED: EXACT, words_for.UNCLAIMED: RIGHT},
    }
    known |= {text: each for form, each in own.get(kind, {}).items() for text in words if form.fullmatch(text)}
    if kind == "repairs" and {"s", "e"} <= set(words):
        # Beside E for the end, S is the start and no suspension; unless the E is only a slip.
        cells, codes = table.distinct(name)
        rows = np.bincount(codes)
        starts, ends = (sum(n for cell, n in zip(cells, rows, strict=True) if word(cell) == w) for w in "se")
        known |= {"s": BEGIN} if starts <= 1.5 * ends else {}
    return known


def meanings(
    table: Table, name: str, words: Collection[str], yes: bool, given: Mapping[str, int], kind: str
) -> dict[str, int]:
    """The kind of status of each of a column's `words` that has one. `yes` is whether 1 and yes are failures."""
    known = _by_word(table, name, words, kind)
    if min(given.values(), default=LEFT) >= LEFT:
        true_or_false = "t" in words and set(words) <= YES | NO | {"f", ""}
        known |= dict.fromkeys(YES - {"t"}, int(yes)) | dict.fromkeys(NO, int(not yes))
        known |= {"t": int(yes), "f": int(not yes)} if true_or_false else {}
        return known | {text: int(failed) for text, failed in (legend(table, name, yes) or {}).items()} | dict(given)
    sides = words_for.censoring_words(words, table.header(name)) if kind == "life" else {}
    fixed = {text: side for text, side in sides.items() if side > EXACT or len(set(sides.values())) > 1}
    fixed |= {text: each for text, each in known.items() if each == BEGIN}
    rest = _other_side(given)
    others = {} if rest is None else {text: rest for text in words if text and not text.startswith("=")}
    # A start is no end, though it may be named among the values that are no repairs.
    return others | fixed | {text: each for text, each in given.items() if (fixed.get(text), each) != (BEGIN, RIGHT)}


def _other_side(given: Mapping[str, int]) -> int | None:
    """Values that were not named are on the side that has none named."""
    failures, survivors = ({text for text in given if given[text] == kind} for kind in (EXACT, RIGHT))
    if failures - {""} and survivors - {""}:
        return None
    return int(not failures or (failures == {""} and bool(survivors)))


def read_kinds(table: Table, options: ReadOptions) -> Array | None:
    """Each row's kind of status, from the column in the role `failed` or `censored`. None if there is none."""
    role = next((role for role in ("failed", "censored") if role in table.roles), None)
    if role is None:
        return None
    name, yes, kind = table.roles[role], role == "failed", options.kind or "life"
    column, (cells, codes) = table.columns[name], table.distinct(name)
    words, given = [word(cell) for cell in cells], kinds_given(table, options.given(*VALUE_OPTIONS))
    known, said = meanings(table, name, words, yes, given, kind), _MEANINGS.get(kind, _OF_LIVES)
    if given:
        _check_given(table, name, dict(zip(words, cells, strict=True)), given, kind)
        if table.header(name).is_mode:
            table.keep(name)  # it says more than the status does

    def describe(row: int) -> str:
        if str(column[row]).startswith("="):
            return complaint(name, column[row], "a status")
        named = ", ".join(f"{option}=" for option in VALUE_OPTIONS[: 4 if kind == "life" else 2])
        fault = ", which is not a known status" if word(column[row]) else ""
        return f"{name} is {quoted(column[row])}{fault}. Correct it, or say what it means ({named})."

    kinds = np.array([known.get(text, -1) for text in words], dtype=np.int8)
    if kinds.min() < 0:
        table.faults.check((kinds < 0)[codes], describe)
    sides = []
    for each in (EXACT, LEFT, INTERVAL, BEGIN, RIGHT):
        if values := sorted({quoted(cell) for cell, own in zip(cells, kinds, strict=True) if own == each}):
            sides.append(f"{' or '.join(values[:8])}{' and so on' if len(values) > 8 else ''} is {said[each]}")
    if sides and (given or not yes or column.dtype.kind == "O" or not table.header(name).has("failed")):
        used = (EXACT, *(each for each in (LEFT, INTERVAL) if each in kinds))
        table.note(f"In {name!r}, {' and '.join(sides)} ({', '.join(f'{VALUE_OPTIONS[each]}=' for each in used)}).")
    kinds = np.maximum(kinds, RIGHT)[codes]
    if yes and (other := table.roles.get("censored")):
        aside = table.trial()
        del aside.roles["failed"]
        if np.any(read_kinds(aside, options) != kinds):
            raise table.error(f"{name!r} and {other!r} do not agree. Give only one of failed= and censored=.")
    return _with_sides(table, kinds) if kind == "life" else kinds


def _check_given(table: Table, name: str, cells: dict[str, object], given: dict[str, int], kind: str) -> None:
    """Values that were not named take the other side, so a slip in those that were would move units to it."""
    usual, rest = _by_word(table, name, cells, kind), _other_side(given)
    # No failures at all is possible, but a misspelt value is likelier.
    if not given.keys() & cells and not cells.keys() <= {*YES, *NO, *usual}:
        raise table.error(f"{name!r} never holds {listed(sorted(given))}. Its values are {listed(cells.values())}.")
    for text in (text for text in cells if usual.get(text) == LEFT and given.get(text, LEFT) != LEFT):
        cure = f"If the unit had failed by that age, give left_values={cells[text]!r} instead."
        table.note(f"In {name!r}, {cells[text]!r} is taken as {_OF_LIVES[given[text]]}. {cure}", warn=True)
    if rest is None or min(given.values()) >= LEFT:
        return
    option, named = VALUE_OPTIONS[1 - rest], {text for text in given if text and given[text] == 1 - rest}
    others = {text for text in cells if text and text not in given and usual.get(text, RIGHT) < LEFT}
    if all(usual.get(text) == rest for text in others) or (len(others) == 1 and others | named == {"0", "1"}):
        return
    if absent := sorted(named - cells.keys()):
        never = f"{name!r} never holds {listed(absent)}, which {option} gives. Its values are {listed(cells.values())}."
        if len(absent) == len(named):
            raise table.error(never)
        table.note(never, warn=True)
    if odd := [cells[text] for text in sorted(others) if meaning_of(text) is (not rest) and len(text) > 1]:
        doubt = f"In {name!r}, {listed(odd)} is taken as {_OF_LIVES[rest]}."
        table.note(f"{doubt} If it is not, add it to {option}=.", warn=True)


def _with_sides(table: Table, kinds: Array) -> Array:
    """A second column may say which rows are left or interval censored, where a status says only failed or not."""
    for name in table.free():
        head, column = table.header(name), table.columns[name]
        # Left and right may be the sides of a car, unless the header or the words say otherwise.
        some = " ".join(map(word, sample(column, 30) if column.dtype.kind == "O" else []))
        if not (head.has("censored", "censoring") or re.search(r"(?:\b|left|interval)cens", some)):
            continue
        cells, codes = table.distinct(name)
        words = [word(cell) for cell in cells]
        flag = words_for.flagged_side(head) if set(words) <= YES | NO | {""} else None
        sides = dict.fromkeys(YES, flag) if flag else words_for.censoring_words(words, head)
        own = np.array([sides.get(text, EXACT) for text in words], dtype=np.int8)
        for kind in (kind for kind in (LEFT, INTERVAL) if kind in own):
            said = "1 or yes" if flag else repr(cells[own.tolist().index(kind)])
            table.note(f"A row with {said} in {name!r} is {_OF_LIVES[kind]}.")
        kinds = np.where(own[codes] > EXACT, own[codes], kinds)
    return kinds
