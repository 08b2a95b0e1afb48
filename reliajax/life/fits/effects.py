"""What a formula's coefficients mean, in plain words."""

import re
from typing import Any

import numpy as np

from reliajax.cautions import counted
from reliajax.formulas.formula import parse
from reliajax.formulas.linear import Predictor
from reliajax.results.display import with_bounds

_MOST_EFFECTS = 4


def effects(fit: Any, predictor: Predictor, level: float, method: str) -> list[str]:
    """What the clearest coefficients mean. One that shares a column with another has no meaning alone."""
    terms, factors = predictor.terms, parse(predictor.terms.text).factors
    slopes = {
        name: column
        for name, column in zip(predictor.names, terms.columns, strict=True)
        if not column.is_intercept and name not in fit.fixed
    }
    clearest = sorted(slopes, key=lambda name: -abs(fit.params[name]) / fit.se[name])[:_MOST_EFFECTS]
    what = {"": fit.problem.model.formula_acts_on, "p_": "the odds of being defective"}.get(predictor.prefix)
    what = what or f"the {fit.stated_model.shape_name}"
    sentences = []
    for name in (name for name in slopes if name in clearest):
        values = [fit.params[name], *fit.interval(name, level=level, method=method)]
        (at, which), *others = slopes[name].parts
        factor, levels = factors[at], terms.codings[at].levels
        shared = any(
            set(factors[part].columns) & set(factor.columns) and (part != at or len(column.parts) > 1)
            for column in terms.columns
            for part, _ in column.parts
        )
        with np.errstate(over="ignore"):
            plain, ratio = with_bounds(values, level), with_bounds(np.exp(values), level)
            doubled = with_bounds(np.exp2(values), level)
        if others or shared or factor.kind == "poly":
            text = f"The coefficient of {name} is {plain}"
        elif levels:
            text = f"{factor.columns[0]} = {levels[which]}, against {levels[0]}, multiplies {what} by {ratio}"
        elif what != "the hazard" and predictor.prefix != "shape_" and re.fullmatch(r"arrhenius\([^()]*\)", name):
            text = f"The activation energy is {with_bounds(values, level, ' eV')}"
        elif factor.name.removeprefix("np.").replace("`", "") == f"log({factor.columns[0]})":
            text = f"Doubling {factor.columns[0]} multiplies {what} by {doubled}"
        elif np.abs(values).max() < 0.01:
            text = f"Each unit of {factor.name} changes {what} by {with_bounds(100 * np.expm1(values), level, '%')}"
        else:
            text = f"Each unit of {factor.name} multiplies {what} by {ratio}"
        sentences.append(text + ("; the data do not show an effect." if values[1] < 0 < values[2] else "."))
    if rest := len(slopes) - len(clearest):
        sentences.append(f"The summary gives {counted(rest, 'more coefficient')}, with less clear effects.")
    return sentences
