"""Columns that were lined up by eye, with runs of tabs and spaces that differ from line to line."""

import re

from reliajax.tables.cells import is_value

# Wide gaps first, as a name or a status may have a space in it.
_GAPS = (re.compile(r" *\t[ \t]*| {2,}"), re.compile(r"[ \t]+"))
_BESIDE_NUMBERS = re.compile(r" *\t[ \t]*| {2,}|(?<=\d) | (?=\d)")
_TWO_WORDS = re.compile(r"[^\W\d] [^\W\d]")


def _from_header(lines: list[str]) -> list[str]:
    """The lines that hold numbers, and the one above the first of them."""
    numbered = [at for at, line in enumerate(lines) if any(map(is_value, line.split()))]
    while len(numbered) > 1 and numbered[0] + 1 not in numbered:
        del numbered[0]  # a title
    return [lines[at] for at in [numbered[0] - 1] * (numbered[0] > 0) + numbered] if numbered else []


def _are_tabs_even(lines: list[str]) -> bool:
    """Whether one tab parts each two cells. Lined up by eye, some values stand under no name, or beside their own."""
    heads, *rows = (line.split("\t") for line in lines)
    unnamed = [at for at, name in enumerate(heads) if at and not name.strip()]
    strays = any(0 < sum(at < len(row) and bool(row[at].strip()) for row in rows) < len(rows) for at in unnamed)
    return not strays and (lines[0].startswith("\t") or len({len(row) for row in (heads, *rows)}) == 1)


def ragged_gap(head: list[str], separator: str | None) -> re.Pattern[str] | None:
    """The gap that splits every line alike, where `separator`, a tab, a space or None, does not."""
    lines = _from_header([line for line in head if line.strip()])
    if len(lines) < 2 or any('"' in line for line in lines) or (separator == "\t" and _are_tabs_even(lines)):
        return None
    if separator == " " and len({len(line.split()) for line in lines}) == 1 and "\t" not in "".join(lines):
        return None
    if separator is None and not any(
        re.search(r"\d\s+(?!\d{3}\b|\d\d?:|days?\b)\S|[^\W\d]\s+\d", x) for x in lines[1:]
    ):
        return None  # the only spaces are within numbers, dates or durations
    spaced_words = separator == "\t" and any(_TWO_WORDS.search(line) for line in lines[1:])
    for gap in _GAPS[:1] if spaced_words else (*_GAPS, _BESIDE_NUMBERS):
        widths = {len(gap.split(line.strip())) for line in lines}
        if len(widths) == 1 and widths != {1}:
            return gap
    return None


def with_tabs(text: str, gap: re.Pattern[str]) -> str:
    return gap.sub("\t", re.sub(r"^[ \t]+|[ \t]+$", "", text, flags=re.M))
