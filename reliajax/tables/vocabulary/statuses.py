"""The words of a status, and the things that a status can say."""

import re
from collections.abc import Collection

import numpy as np

from reliajax.tables.cells import is_missing
from reliajax.tables.names import key
from .headers import Header

# Still running at the age, failed at it, failed by it, failed between two ages, and the start of observation.
# The first two are False and True.
RIGHT, EXACT, LEFT, INTERVAL, BEGIN = range(5)
VALUE_OPTIONS = ("survivor_values", "failure_values", "left_values", "interval_values")
YES = frozenset({"1", "yes", "y", "true", "t", "ja", "oui", "si", "wahr", "vrai"})
NO = frozenset({"0", "no", "n", "false", "nein", "non", "falsch", "faux"})
_FAILURE = re.compile(
    "f|fail|failed|failure|dead|died|death|broken|broke|defective|event|exact|uncensored|not censored"
    "|ausfall|ausgefallen|defekt"
)
# These can be no failure mode or group, as "suspension" and "running" can.
SURVIVED = re.compile(
    "susp|suspended|cens|(?:right |r )?censored|survived|survivor|still (?:running|working|operating|in service)"
    "|unfailed|not failed|no failure|run ?out"
)
_SURVIVOR = re.compile(
    f"{SURVIVED.pattern}|s|c|suspension|suspend|censor|surviving|alive|ok|running|working|operating|in service"
    "|operational|active|pass|passed|zensiert|intakt"
)
REPAIRED = re.compile("repair|repaired|replacement|replaced|breakdown")
ENDED = re.compile("e|end|ended|retire|retired|retirement|end of (?:observation|history|test)")
BEGUN = re.compile("start|begin|entry")
CLAIMED = re.compile("(?:warranty )?claim|claimed|breakdown")
SILENT = re.compile(r"silent|unknown|missing|not (?:known|asked|reported)|no (?:reply|response|answer)|\?", re.I)
UNCLAIMED = re.compile(f"reply|replied|response|responded|follow up|survey|no claim|{SILENT.pattern}")
_SIDES = {"right": RIGHT, "left": LEFT, "interval": INTERVAL, "r": RIGHT, "l": LEFT, "i": INTERVAL}
_CENSORING = re.compile(r"(right|left|interval|[rli](?= ?cens))( ?cens\w*)?")


def word(cell: object) -> str:
    """A status as it is compared: 1, 1.0, "1" and True are one value, and a missing cell is ""."""
    if isinstance(cell, str) and cell.strip().casefold() == "none":
        return "none"
    if is_missing(cell):
        return ""
    text = str(int(cell) if isinstance(cell, bool | np.bool_) else cell).strip()
    try:
        return f"{float(re.sub(r',(?=0{1,2}$)', '.', text)) + 0.0:.15g}"
    except ValueError:
        return text if text.startswith("=") else key(text.replace("(", " ").replace(".", " ")) or text


def meaning_of(text: str) -> bool | None:
    """Whether a word is a failure, or None if it does not say."""
    return True if _FAILURE.fullmatch(text) else False if _SURVIVOR.fullmatch(text) else None


def is_status_word(cell: object) -> bool:
    return isinstance(cell, str) and meaning_of(word(cell)) is not None


def is_status(words: Collection[str]) -> bool:
    """Whether these are all flags, or all words for failures and survivors."""
    return set(words) <= {"0", "1"} or all(meaning_of(text) is not None for text in words)


def flagged_side(head: Header) -> int | None:
    """The kind of status that a header such as "Left censored" flags."""
    side = next((_SIDES[each] for each in head.words if each in ("left", "interval")), None)
    return side if head.has("censored", "censoring") and head.only("lower", "censored", "censoring", "flag") else None


def censoring_words(words: Collection[str], head: Header) -> dict[str, int]:
    """Those of a column's words that name a kind of censoring. "Left" may also be a wheel, or a patient who left."""
    found = {text: match for text in words if (match := _CENSORING.fullmatch(text))}
    headed = head.has("censored", "censoring")
    if (head.is_mode or head.has("failed")) and not (headed or "event" in head.words):
        found = {text: match for text, match in found.items() if match[2]}
    if list(found) == ["left"] and not (headed or "exact" in words):
        return {}
    exact = {"none": EXACT} if found and headed else {}
    return exact | {text: _SIDES[match[1]] for text, match in found.items()}
