"""The flags that choose a model, and the model that they give."""

import argparse
import dataclasses
from typing import Any

from reliajax import names
from .degradation import PROCESSES

MODELS = names.COMMAND_LINE_MODELS
FAMILIES = {word: name for word, name in MODELS.items() if names.HOMES[name] == ".distributions"}


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        if name:
            return name.strip(), float(value)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not NAME=NUMBER, such as shape=2")


def _level(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a share between 0 and 1, such as 0.95")


def add_level(add: Any) -> None:
    add("--level", type=_level, default=0.95, help="of the bounds; default: 0.95")


def add_flags(parser: argparse.ArgumentParser, *, best: bool = False) -> Any:
    add = parser.add_argument_group("model").add_argument
    meaning = f"{', '.join(FAMILIES)}; default: weibull"
    others = [word for word in MODELS if best and word not in FAMILIES]
    if best:
        meaning += f"; for repairs, {' or '.join(others)}; for degradation, {' or '.join(PROCESSES)}"
        meaning += "; best ranks the usual models for the data, and fits the first"
    add(
        "--model",
        type=str.lower,
        choices=[*FAMILIES, *others, *[*PROCESSES, "best"] * best],
        metavar="FAMILY",
        help=meaning,
    )
    add("--defective", action="store_true", help="only a fraction of the units can fail")
    add("--fix", action="append", default=[], type=_assignment, metavar="NAME=VALUE", help="hold a parameter")
    return add


def named(word: str | None) -> Any:
    """The family or the model that a word of --model stands for, or None."""
    return names.public(MODELS[word]) if word in MODELS else None


def family(word: str | None) -> Any:
    return named(word if word in FAMILIES else "weibull")


def with_formula(model: Any, formula: str) -> Any:
    """The model with this formula, or None if it takes none."""
    try:
        return dataclasses.replace(model, formula=formula)
    except TypeError:
        return None


def life_model(chosen: Any, arguments: argparse.Namespace) -> Any:
    """The model of life data that the flags make of a family."""
    import reliajax as rj

    formula, modes = getattr(arguments, "formula", None), getattr(arguments, "modes", None)
    others = {name: text for name in ("shape_formula", "p_formula") if (text := getattr(arguments, name, None))}
    if "p_formula" in others and not arguments.defective:
        raise ValueError("--p-formula is for the defective share. Add --defective, or leave it out.")
    if modes and (formula or others or arguments.defective):
        raise ValueError("--modes gives each mode a plain family. Leave out --formula and --defective.")
    try:
        if profile := getattr(arguments, "profile", None):
            return rj.CumulativeExposure(
                chosen, formula=formula or "", profile=profile, by=arguments.profile_by, **others
            )
        if modes:
            return rj.FailureModes(chosen, column=modes)
        return (rj.Trunsored if arguments.defective else rj.Life)(chosen, formula=formula, **others)
    except TypeError as error:
        raise ValueError(str(error)) from None
