"""Write the stubs by which editors and type checkers know each model's results: `python -m scripts.write_stubs`.

A result's class is joined at run time, from its kind and its model's questions. This reads those classes for every
model of the contract, and copies each public member's signature and docstring from its source.
"""

import ast
import builtins
import copy
import functools
import inspect
import subprocess
import sys
import textwrap
from collections import defaultdict
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple

import reliajax as rj
from reliajax.api import as_model
from reliajax.arrays import float64
from reliajax.degradation.units import KnownUnits, OneUnit, Units
from reliajax.inference.intervals.request import METHODS, SIDES
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.names import HOMES, unlisted_in
from reliajax.results.fleet.apart import ApartFits, ApartFleet
from reliajax.results.fleet.fits import FitFleet
from reliajax.results.fleet.posteriors import PosteriorFleet
from reliajax.results.pooling.groups import KnownGroup, KnownGroups
from reliajax.results.pooling.pooled import Pooled
from reliajax.results.predicting import Predicting
from tests.contract_models import CASES

PACKAGE = Path(rj.__file__).parent
_UNCHECKED = "overload-overlap, overload-cannot-match, misc, override"
HEADER = f'# Written by `make stubs`. Do not edit.\n# mypy: disable-error-code="{_UNCHECKED}"\n'
PUBLIC_KINDS = ("Fit", "Posterior", "Fleet")
MAKERS = {"fit": ("Fit", "Fleet"), "posterior": ("Posterior", "PosteriorFleet"), "prior": ("Posterior", None)}
_DUNDERS = ("__getitem__", "__iter__", "__len__", "__contains__")
# The kind of one group's result, for each kind of fleet.
_MEMBERS = {"Fleet": "Fit", "PosteriorFleet": "Posterior", "Groups": "Group"}


class Subject(NamedTuple):
    """The results of one class of model. What only a formula brings is among them, as no checker can read one."""

    data: str
    classes: dict[str, list[type]]


def subject_of(model: Any) -> str | None:
    """What its static results are named after. A function of the user's has only the public kinds."""
    if isinstance(model, type):
        return "Family"
    return None if inspect.isfunction(model) else type(model).__name__


@float64
def _subjects() -> dict[str, Subject]:
    subjects: dict[str, Subject] = {}
    for case in CASES.values():
        if (name := subject_of(case.model)) is None:
            continue
        model = as_model(case.model)
        data = model.read(case.table[case.table["part"] == "a"].drop(columns="part"))
        bound, bound_data = model.bind(data)
        problem = prepare_padded(bound, bound_data, None)[0]
        fleets = (ApartFits, ApartFleet) if model.fits_apart else (FitFleet, PosteriorFleet)
        kinds = {"Fit": rj.Fit, "Posterior": rj.Posterior}
        if model.fits_apart or not problem.model.random:
            kinds |= dict(zip(("Fleet", "PosteriorFleet"), fleets, strict=True))
        classes = {kind: base.for_model(problem, bound_data) for kind, base in kinds.items()}
        if issubclass(classes["Fit"], KnownUnits):
            classes |= {"Groups": Units, "Group": OneUnit}
        elif issubclass(classes["Fit"], Pooled):
            classes["Groups"], classes["Group"] = (
                each.for_model(problem, bound_data) for each in (KnownGroups, KnownGroup)
            )
        subject = subjects.setdefault(name, Subject(type(data).__name__, defaultdict(list)))
        for kind, found in classes.items():
            subject.classes[kind].append(found)
    # A subclass must be tried before its base.
    return dict(sorted(subjects.items(), key=lambda item: -len(getattr(rj, item[0]).__mro__)))


@functools.cache
def _imports(module: str) -> dict[str, str]:
    """The statement that brings in each name of a module, even one that only type checkers import."""
    found, package = {}, sys.modules[module].__package__
    for node in ast.walk(ast.parse(inspect.getsource(sys.modules[module]))):
        if isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            found |= {each.asname or each.name: f"from {home} import {ast.unparse(each)}" for each in node.names}
        elif isinstance(node, ast.Import):
            found |= {each.asname or each.name: f"import {ast.unparse(each)}" for each in node.names}
    return found


def _summary(function: Any) -> str:
    """Without the notes, which every overload would repeat."""
    return (inspect.getdoc(function) or "").partition("\n\nNotes:")[0]


class Writer:
    """One stub file."""

    def __init__(self) -> None:
        self.imports: dict[str, str] = {}

    def annotation(self, node: ast.expr, module: str, renamed: dict[str, str]) -> ast.expr:
        writer = self

        class Resolved(ast.NodeTransformer):
            def visit_Constant(self, node: ast.Constant) -> ast.AST:
                return self.visit(ast.parse(node.value, mode="eval").body) if isinstance(node.value, str) else node

            def visit_Name(self, node: ast.Name) -> ast.AST:
                if node.id in renamed:
                    return ast.Name(renamed[node.id])
                if not hasattr(builtins, node.id):
                    writer.imports.setdefault(node.id, _imports(module).get(node.id, f"from {module} import {node.id}"))
                return node

        return Resolved().visit(copy.deepcopy(node))

    def function(self, function: Any, renamed: dict[str, str], methods: tuple[str, ...] = METHODS) -> ast.FunctionDef:
        source = inspect.unwrap(function)
        [node] = ast.parse(textwrap.dedent(inspect.getsource(source))).body
        assert isinstance(node, ast.FunctionDef) and node.returns
        arguments = node.args
        if is_question := hasattr(function, "methods"):
            del arguments.args[1]
        # Any posterior may be given as a prior.
        taken = renamed | {"Posterior": "Posterior"} if "Posterior" in renamed else renamed
        for each in filter(None, [*arguments.args, *arguments.kwonlyargs, arguments.vararg, arguments.kwarg]):
            each.annotation = each.annotation and self.annotation(each.annotation, source.__module__, taken)
        node.returns = self.annotation(node.returns, source.__module__, renamed)
        if is_question:
            choices = methods if methods == ("auto",) else function.methods or methods
            options = (
                f"level: float = 0.95, side: Literal{list(SIDES)} = 'both', method: Literal{list(choices)} = 'auto'"
            )
            shared = ast.parse(f"def f(*, {options}, seed: int = 0): ...").body[0].args  # type: ignore[attr-defined]
            arguments.kwonlyargs += shared.kwonlyargs
            arguments.kw_defaults += shared.kw_defaults
        node.body, node.decorator_list = [ast.Expr(ast.Constant(_summary(function) or ...))], []
        return node

    def member(self, kind: type, name: str, renamed: dict[str, str], is_drawn: bool) -> str:
        owner = next(base for base in kind.__mro__ if name in vars(base) or name in inspect.get_annotations(base))
        found = vars(owner).get(name)
        if inspect.isfunction(found):
            return ast.unparse(
                self.function(found, renamed, ("auto",) if is_drawn else getattr(kind, "methods", METHODS))
            )
        if isinstance(found, property | functools.cached_property):
            getter = found.fget if isinstance(found, property) else found.func
            return f"@property\n{ast.unparse(self.function(getter, renamed))}"
        [body] = ast.parse(textwrap.dedent(inspect.getsource(owner))).body
        [node] = (
            each for each in ast.walk(body) if isinstance(each, ast.AnnAssign) and ast.unparse(each.target) == name
        )
        declared = ast.unparse(self.annotation(node.annotation, owner.__module__, renamed))
        return f"@property\ndef {name}(self) -> {declared}: ..."

    def text(self, body: list[str], name: str) -> str:
        text = "\n".join([HEADER, *sorted(self.imports.values()), *body])
        for command in (["check", "--fix-only", "--select", "I,F401"], ["format"]):
            run = [sys.executable, "-m", "ruff", *command, "--quiet", "--stdin-filename", str(PACKAGE / name)]
            text = subprocess.run(run, input=text, capture_output=True, text=True, check=True).stdout
        return text


def public_members(kind: type) -> list[str]:
    declared = {name for base in kind.__mro__ for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in declared - unlisted_in(kind) if not name.startswith("_") or name in _DUNDERS)


def _members(writer: Writer, name: str, subject: Subject, kind: str) -> dict[str, str]:
    groups = dict.fromkeys(("KnownGroups", "Units"), f"{name}Groups")
    renamed = {"Fit": "Fit", "Posterior": f"{name}Posterior", "PyTree": subject.data, "LifeFit": "FamilyFit"} | groups
    renamed["Result"] = name + _MEMBERS.get(kind, "")
    members: dict[str, str] = {}
    for each in subject.classes[kind]:
        for member in public_members(each):
            text = writer.member(each, member, renamed, kind in ("Posterior", "Group"))
            # Of a member that some variant refuses or narrows, the fullest form is kept.
            members[member] = max(members.get(member, text), text, key=lambda own: ("NoReturn" not in own, len(own)))
    return members


def _class(head: str, members: list[str]) -> str:
    return f"class {head}:\n" + textwrap.indent("\n".join(members or ["..."]), "    ")


def _results(subjects: dict[str, Subject]) -> str:
    writer, holders, body = Writer(), defaultdict(list), []
    writer.imports = {
        name: f"from typing import {name}" for name in ("Any", "Literal", "Protocol", "runtime_checkable")
    }
    names_by_kind = defaultdict(set)
    for name, subject in subjects.items():
        writer.imports[subject.data] = f"from reliajax{HOMES[subject.data]} import {subject.data}"
        for kind in subject.classes:
            for member, text in _members(writer, name, subject, kind).items():
                holders[text].append(name + kind)
                names_by_kind["Fleet" if kind in _MEMBERS else kind].add(member)
    for kind in PUBLIC_KINDS:
        # An annotation does not say which subject is meant, so these allow the questions of them all.
        renamed = {"Fit": "Fit", "Posterior": "Posterior", "Result": "Any", "PyTree": "Any"}
        own = public_members(base := getattr(rj, kind))
        others = sorted((names_by_kind[kind] | {Predicting.predict.__name__}) - set(own))
        members = [
            repr(inspect.getdoc(base)),
            *(writer.member(base, each, renamed, kind == "Posterior") for each in own),
        ]
        members.append(f"def __getattribute__(self, name: Literal{others}, /) -> Any: ...")
        body.append("@runtime_checkable\n" + _class(f"{kind}(Protocol)", members))
    # Members that the same classes have are written once.
    shared = defaultdict(list)
    for text, names in holders.items():
        shared[tuple(names)].append(text)
    body += [_class(f"_Shared{at}", members) for at, members in enumerate(shared.values())]
    for name in (name + kind for name, subject in subjects.items() for kind in subject.classes):
        body.append(_class(f"{name}({', '.join(f'_Shared{at}' for at, own in enumerate(shared) if name in own)})", []))
    return writer.text(body, "typed.pyi")


def _overloads(writer: Writer, name: str, subjects: dict[str, Subject]) -> list[str]:
    """Jedi takes an overload only if it can prove each argument's class, unless it cannot read the annotation.

    So all but those that choose the result are put in `_Is`, which only type checkers see through.
    """
    plain, found = writer.function(getattr(rj, name), {kind: kind for kind in PUBLIC_KINDS}), []
    for each in (*plain.args.args, *plain.args.kwonlyargs):
        each.annotation = ast.Name(f"_Is[{ast.unparse(each.annotation)}]")
    models = {f"typed.{each}": each for each in subjects if each != "Family"}
    rest = [("", "FunctionType"), ("typed.Family", "_Is[type[Family]]"), ("", "Callable[..., object]")]
    for subject, model in [*models.items(), *rest]:
        for kind, is_fleet in zip(MAKERS[name], (False, True), strict=True):
            if kind is None:
                continue
            node = copy.deepcopy(plain)
            node.args.args[0].annotation = ast.Name(model)
            node.returns = ast.Name(subject + (kind if subject or not is_fleet else "Fleet"))
            for at, each in enumerate(node.args.kwonlyargs):
                if each.arg == "by":
                    each.annotation = ast.Name("_Is[str | int | list[Any] | tuple[Any, ...]]" if is_fleet else "None")
                    node.args.kw_defaults[at] = None if is_fleet else ast.Constant(None)
            found.append(f"@overload\n{ast.unparse(node)}")
    return found


def _names(subjects: dict[str, Subject]) -> str:
    writer, body = Writer(), ["__version__: str", f"__all__ = {sorted(HOMES)}"]
    body += ['_T = TypeVar("_T")', '_Is: TypeAlias = Annotated[_T, "for type checkers"]']
    writer.imports = {
        "typing": "from typing import Annotated, Any, TypeAlias, TypeVar, overload",
        "Callable": "from collections.abc import Callable",
        "FunctionType": "from types import FunctionType",
        "typed": "from . import typed",
    }
    for name, home in HOMES.items():
        annotations = " ".join(map(str, getattr(getattr(rj, name), "__annotations__", {}).values()))
        if name in MAKERS:
            body += _overloads(writer, name, subjects)
        elif inspect.isfunction(getattr(rj, name)) and any(f".{kind}'" in annotations for kind in PUBLIC_KINDS):
            body.append(ast.unparse(writer.function(getattr(rj, name), {kind: kind for kind in PUBLIC_KINDS})))
        elif name in subjects and name != "Family":
            # Jedi cannot tell that an instance is of a dataclass, but it can of a plain subclass.
            writer.imports[name] = f"from {home} import {name} as _{name}"
            body.append(_class(f"{name}(_{name})", [repr(inspect.getdoc(getattr(rj, name)))]))
        else:
            writer.imports[name] = f"from {'.typed' if name in PUBLIC_KINDS else home} import {name} as {name}"
    return writer.text(body, "__init__.pyi")


def stubs() -> dict[Path, str]:
    subjects = _subjects()
    return {PACKAGE / "__init__.pyi": _names(subjects), PACKAGE / "typed.pyi": _results(subjects)}


if __name__ == "__main__":
    for path, text in stubs().items():
        path.write_text(text, "utf-8")
