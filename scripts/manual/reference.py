"""Hold the reference against the code: every public name is in it, and each signature is the code's."""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from typing import Any

from .pages import ROOT, prose
from .specimens import Specimen, specimens

REFERENCE = ROOT / "docs" / "reference.md"


def arguments_text(function: Any) -> str:
    """A signature as the reference writes it: no annotations, and the usual options of bounds as one mark."""
    parameters = inspect.signature(function).parameters.values()
    text = str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))
    text = re.sub(r"<class '[\w.]+\.(\w+)'>", r"rj.\1", text).replace("'", '"')
    return text.replace('level=0.95, side="both", method="auto", seed=0', "…")


def _stale_names(text: str) -> Iterator[str]:
    import reliajax as rj

    listed = set(re.findall(r"^\| `rj\.(\w+)[(`]", text, re.MULTILINE))
    yield from (f"rj.{name} is missing." for name in rj.__all__ if name not in listed)
    yield from (f"rj.{name} does not exist." for name in sorted(listed - set(rj.__all__)))
    for name, given in re.findall(r"^\| `rj\.([\w.]+)(\(.*?\))`", text, re.MULTILINE):
        if name.split(".")[0] not in rj.__all__:
            continue
        found = pkgutil.resolve_name(f"reliajax:{name}")
        is_family = hasattr(found, "parameters")
        actual = f"({', '.join(found.parameters)})" if is_family else arguments_text(found)
        if given != actual:
            yield f"rj.{name} takes {actual}."


def _public_names(value: Any) -> set[str]:
    """Those of `dir()`, less what comes with being a tuple or a frame."""
    foreign = [base for base in type(value).__mro__ if not base.__module__.startswith("reliajax")]
    inherited = {name for base in foreign for name in dir(base)}
    if hasattr(value, "iloc"):
        inherited |= set(value.columns)
    return {name for name in dir(value) if not name.startswith("_")} - inherited


def _stale_members(specimen: Specimen, sections: dict[str, str]) -> Iterator[str]:
    value, alias, headings = specimen
    text, kind = "".join(sections.get(heading, "") for heading in headings), type(value).__name__
    listed = dict(re.findall(rf"`(?:{alias}|rj\.{kind})\.(\w+)(\(.*?\))?`", text))
    for name in sorted(_public_names(value) - set(listed)):
        yield f"{kind}.{name} is missing from the headings {', '.join(headings)}."
    for name, given in listed.items():
        if name not in dir(value):
            yield f"{kind}.{name} does not exist."
        elif given and given != (actual := arguments_text(getattr(value, name))):
            yield f"{kind}.{name} takes {actual}."


def stale_reference() -> Iterator[str]:
    text = prose(REFERENCE)
    yield from _stale_names(text)
    sections = dict(re.findall(r"^#+ ([^\n]+)\n(.*?)(?=^#|\Z)", text, re.MULTILINE | re.DOTALL))
    for specimen in specimens():
        yield from _stale_members(specimen, sections)
