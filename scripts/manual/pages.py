"""The pages of the manual, and the examples in them."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"

_FENCE = re.compile(r"^(?P<ticks>`{3,})(?P<info>[^\n]*)\n(?P<body>.*?)^(?P=ticks)$", re.MULTILINE | re.DOTALL)
_PICTURE = r"!\[([^\]\n]*)\]\((?:docs/)?images/([\w-]+\.png)\)"
_STORED = re.compile(rf"(?:\n+```output\n(?P<output>.*?)^```$)?(?P<pictures>(?:\n+{_PICTURE})*)", re.M | re.S)


class Picture(NamedTuple):
    description: str
    file: str


class Example(NamedTuple):
    """A block of code, and the result that the page holds under it."""

    language: str
    sampled: bool  # its figures come from MCMC, and so differ between machines
    source: str
    line: int  # of the opening fence
    output: str
    pictures: list[Picture]
    span: tuple[int, int]  # of the output and the pictures, in the page's text


def all_pages() -> list[Path]:
    return [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def prose(page: Path) -> str:
    return _FENCE.sub("", text_of(page))


def examples(page: Path) -> list[Example]:
    text, found = text_of(page), []
    for block in _FENCE.finditer(text):
        language, _, mark = block["info"].partition(" ")
        if language in ("python", "console") and (stored := _STORED.match(text, block.end())):
            pictures = [Picture(*each) for each in re.findall(_PICTURE, stored["pictures"])]
            line, output = text.count("\n", 0, block.start()) + 1, (stored["output"] or "").rstrip()
            found.append(Example(language, mark == "sampled", block["body"], line, output, pictures, stored.span()))
    return found


def stray_outputs(page: Path) -> int:
    """How many blocks of output stand under no example, where nothing would keep them fresh."""
    blocks = sum(block["info"] == "output" for block in _FENCE.finditer(text_of(page)))
    return blocks - sum(bool(example.output) for example in examples(page))


def used_pictures() -> set[str]:
    return {file for page in all_pages() for _, file in re.findall(_PICTURE, prose(page))}


def unused_pictures() -> list[Path]:
    used = used_pictures()
    return [path for path in IMAGES.glob("*.png") if path.name not in used]
