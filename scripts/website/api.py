"""The reference: an entry for each public name, and for each question of a result, from their docstrings."""

import ast
import inspect
import re
import textwrap
from collections import defaultdict
from pathlib import Path

from manual.pages import ROOT, prose, text_of
from manual.reference import REFERENCE, arguments_text
from sphinx.ext.napoleon import Config, GoogleDocstring

import reliajax as rj

_KINDS = ("PosteriorFleet", "Posterior", "Fleet", "Fit", "Groups", "Group")
_QUESTIONS = """\
What you can ask of the result of `rj.fit` or `rj.posterior`. A question with bounds gives a pandas frame with
`estimate`, `lower` and `upper`, and takes these options, which :doc:`/docs/intervals` explains.

:level: the confidence, or a posterior's chance.
:side: "both", "lower" or "upper".
:method: how the bounds are found.
:seed: of any simulation.
:at: for a model with a formula, the conditions, as a dict or a frame.
"""


def _heading(words: str, mark: str) -> str:
    return f"{words}\n{mark * len(words)}\n"


def _entry(name: str) -> str:
    found = getattr(rj, name)
    if not inspect.isclass(found):
        return f".. autofunction:: reliajax.{name}{arguments_text(found)}\n"
    if issubclass(found, Exception):
        return f".. autoexception:: reliajax.{name}\n"
    if name in ("Fit", "Posterior", "Fleet", "Family"):
        questions = "" if name == "Family" else "\n   :doc:`questions` lists what it answers.\n"
        return f".. autoclass:: reliajax.{name}()\n{questions}"
    arguments = f"({', '.join(found.parameters)})" if issubclass(found, rj.Family) else arguments_text(found)
    return f".. autoclass:: reliajax.{name}{arguments}\n"


def _index() -> str:
    """Under the headings that the one-page reference has."""
    lines, seen = [_heading("Functions and classes", "="), "The examples follow `import reliajax as rj`.\n"], set()
    for title, section in re.findall(r"^## ([^\n]+)\n(.*?)(?=^## |\Z)", prose(REFERENCE), re.MULTILINE | re.DOTALL):
        listed = dict.fromkeys(re.findall(r"^\| `rj\.(\w+)[(`]", section, re.MULTILINE))
        if names := [name for name in listed if name not in seen]:
            lines += [_heading(title, "-"), ".. toctree::\n", *(f"   reliajax.{name}" for name in names), ""]
        seen |= set(names)
    return "\n".join(lines)


def _signature(member: ast.FunctionDef) -> str:
    arguments = member.args
    for each in filter(None, [*arguments.args, *arguments.kwonlyargs, arguments.vararg, arguments.kwarg]):
        each.annotation = None
    return f"{member.name}({ast.unparse(arguments).removeprefix('self').removeprefix(', ')})"


def _questions() -> str:
    """The stubs know which results have which."""
    body = ast.parse(text_of(ROOT / "reliajax" / "typed.pyi")).body
    classes = {each.name: each for each in body if isinstance(each, ast.ClassDef)}
    owners: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    signatures: dict[tuple[str, str, str], str] = {}
    for name, own in classes.items():
        if name.startswith("_"):
            continue
        model = re.sub(rf"({'|'.join(_KINDS)})$", "", name)
        bases = [own, *(classes[base] for base in map(ast.unparse, own.bases) if base in classes)]
        for member in (each for base in bases for each in base.body if isinstance(each, ast.FunctionDef)):
            if not member.name.startswith("_") and (text := ast.get_docstring(member)):
                is_property = "property" in map(ast.unparse, member.decorator_list)
                key = member.name, "attribute" if is_property else "method", text
                owners[key] += [{"Family": "a family", "": "any model"}.get(model, f"`rj.{model}`")]
                signatures[key] = max(
                    signatures.get(key, ""), member.name if is_property else _signature(member), key=len
                )
    lines, last = [_heading("Questions", "="), _QUESTIONS], ""
    for key in sorted(owners, key=lambda key: (key[0], -len(set(owners[key])))):
        (name, kind, text), models = key, dict.fromkeys(owners[key])
        whose = "any model" if "any model" in models else ", ".join(models)
        words = f"{GoogleDocstring(text, Config(napoleon_use_ivar=True))}\n\nFor {whose}."
        lines += [_heading(name, "-")] * (name != last)
        lines.append(f".. py:{kind}:: result.{signatures[key]}\n   :no-index:\n\n{textwrap.indent(words, '   ')}\n")
        last = name
    return "\n".join(lines)


def write_reference(source: Path) -> None:
    pages = {f"reliajax.{name}": f"{_heading(f'reliajax.{name}', '=')}\n{_entry(name)}" for name in rj.__all__}
    (folder := source / "api").mkdir()
    for name, text in (pages | {"index": _index(), "questions": _questions()}).items():
        # Some systems cannot tell the file of reliajax.fit from that of reliajax.Fit.
        text = (
            re.sub(r"^   (reliajax\.[A-Z]\w*)$", r"   \1-class", text, flags=re.MULTILINE) if name == "index" else text
        )
        suffix = "-class" if name.partition(".")[2][:1].isupper() else ""
        (folder / f"{name}{suffix}.rst").write_text(text, encoding="utf-8")
