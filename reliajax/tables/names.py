"""Headers as people write them, reduced to plain words and a unit."""

import functools
import re
import unicodedata
from collections.abc import Iterable

_SPELLINGS = {
    "seconds": "s|secs?|seconds?",
    "minutes": "mins?|minutes?",
    "hours": "h|hrs?|hours?|stunden|heures|horas",
    "days": "d|days?|tage|jours|dias",
    "weeks": "wks?|weeks?",
    "months": "mos?|months?|monate",
    "years": "y|yrs?|years?|jahre",
    "cycles": "cycles?|zyklen|ciclos",
    "kilocycles": "kilocycles|kcycles",
    "megacycles": "megacycles|mcycles",
    "miles": "mi|miles?",
    "km": "kms?|kilomet(?:er|re)s?",
    "revolutions": "revs|revolutions",
    "operations": "operations|actuations",
}
UNIT = "(?:" + "|".join(_SPELLINGS.values()) + ")"
IN_UNIT = rf"(?: (?:in )?{UNIT})?"
MULTIPLE = re.compile(
    r"k|kilo|mega|(?:hundred|thousand|million|billion)s?|mio|tsd|x?(?:10+|1e\d+)|000+s?|log(?:10)?|ln"
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


@functools.lru_cache(maxsize=4096)
def key(name: str) -> str:
    """Lower-case words without accents or brackets: "Time_To_Failure (h)" is "time to failure"."""
    text = "".join(c for c in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|\.\d+$", " ", text)  # camelCase, and the suffix of a repeated name
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", text)) or re.findall(r"[^\W_]+", text)
    return " ".join(words).casefold()


def matches(pattern: str, name: str) -> bool:
    return re.fullmatch(pattern, key(name)) is not None


def remark(name: str) -> str:
    """What a header says in brackets."""
    return " ".join(_BRACKETS.findall(name)).strip()


def standard_unit(text: str) -> str | None:
    return next((unit for unit, spelt in _SPELLINGS.items() if re.fullmatch(spelt, text.casefold())), None)


def unit_of(name: str) -> str | None:
    """The unit that a header gives, in brackets or as one of its words."""
    said = remark(name)
    if standard_unit(said):
        return standard_unit(said)
    words = key(name).split()
    worded = next(filter(None, (standard_unit(w) for w in reversed(words) if len(w) > 1 or w == words[-1])), None)
    if worded and any(map(MULTIPLE.fullmatch, words)):
        return name.casefold().strip()  # "thousand miles" are not miles
    return f"{worded}, {said}" if worded and said else worded or said or None


def distinct_names(cells: Iterable[object]) -> list[str]:
    """A name for every column: a blank is "column 3", and a second "hours" is "hours.1"."""
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for position, cell in enumerate(cells, 1):
        name = first = " ".join(str(cell).split()) or f"column {position}"
        while name in names:
            repeats[first] = repeats.get(first, 0) + 1
            name = f"{first}.{repeats[first]}"
        names[name] = None
    return list(names)


def listed(values: Iterable[object], most: int = 12) -> str:
    quoted = [repr(value[:60] if isinstance(value, str) else value) for value in values]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most:,} more" if len(quoted) > most else "")
