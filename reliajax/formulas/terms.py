"""A formula fitted to data: the levels and bases that it found there, and so the columns of its matrix."""

import functools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.inference.likelihood.shear import Lean, has_far_column, leans_of
from reliajax.tables.cells import quoted
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed
from .covariates import Labels, is_text, label, labels_of, numbers_of
from .formula import Factor, Varying, parse

MOST_COEFFICIENTS = 200
_MOST_TIED = 3

Levels = tuple[tuple[str, ...] | None, ...]  # by factor


@dataclass(frozen=True)
class Coding:
    """How a factor becomes columns. A plain number has nothing to record."""

    levels: tuple[str, ...] | None = None  # the reference comes first
    recurrence: tuple[tuple[float, float], ...] = ()  # of orthogonal polynomials: each degree's shift and norm


@dataclass(frozen=True)
class Column:
    name: str
    parts: tuple[tuple[int, int], ...]  # the factors to multiply, each with its level or its degree less 1
    is_indicator: bool
    is_intercept: bool  # whether it is one of the columns that add up to 1 in every row


def _is_category(factor: Factor, columns: Mapping[str, Array]) -> bool:
    return factor.kind == "category" or (factor.kind == "column" and is_text(columns[factor.name]))


def values_of(text: str, columns: Mapping[str, Array], faults: Faults, known: "Terms | None" = None) -> list[Any]:
    """Each factor's numbers or `Labels`. Bad rows go to `faults`."""
    values: list[Any] = []
    for at, factor in enumerate(parse(text).factors):
        levels = known.codings[at].levels if known else tuple(map(label, factor.levels)) or None
        if not (levels is not None if known else _is_category(factor, columns)):
            values.append(numbers_of(factor, columns, faults))
            continue
        [name] = factor.columns
        found = labels_of(name, columns[name], faults)
        if levels is not None:
            _check_levels(name, columns[name], found, levels, faults)
        values.append(found)
    return values


def _check_levels(name: str, column: Array, found: Labels, levels: tuple[str, ...], faults: Faults) -> None:
    faults.check(
        np.array([each not in levels for each in found.names] + [False])[found.codes],
        lambda row: f"{name} is {quoted(column[row])}, which is not one of its levels: {listed(levels)}.",
    )


def _coding(factor: Factor, values: Any, count: Array) -> Coding:
    if isinstance(values, Labels):
        seen = np.bincount(values.codes + 1, count, len(values.names) + 1)[1:] > 0
        levels = list(dict.fromkeys(map(label, factor.levels))) or [values.names[at] for at in np.flatnonzero(seen)]
        if factor.reference is not None:
            if label(factor.reference) not in levels:
                raise DataError(f"The reference in {factor.name} is not one of its levels: {listed(levels)}.")
            levels.sort(key=lambda level: level != label(factor.reference))
        if len(levels) < 2:
            raise DataError(f"{factor.name} has only the level {listed(levels)}, so it shows no effect. Leave it out.")
        return Coding(tuple(levels))
    if factor.kind != "poly" or factor.raw:
        return Coding()
    real = np.isfinite(values) & (count > 0)
    x, count = values[real], count[real]
    if (different := len(np.unique(x))) <= factor.degree:
        raise DataError(f"{factor.name} needs {factor.degree + 1} different values, and there are {different}.")
    # Stieltjes' recurrence with counts as weights, so that a counted row is the same as its copies.
    recurrence, before, last, norm = [], 0.0, np.ones_like(x) / math.sqrt(count.sum()), math.sqrt(count.sum())
    for _ in range(factor.degree):
        shift = float((count * x * last**2).sum())
        recurrence.append((shift, norm))
        following = (x - shift) * last - norm * before
        norm = math.sqrt((count * following**2).sum())
        before, last = last, following / norm
    return Coding(recurrence=(*recurrence, (0.0, norm)))


def _basis(factor: Factor, coding: Coding, values: Any) -> list[Array]:
    if coding.levels is not None:
        place = {name: at for at, name in enumerate(values.names)}
        return [values.codes == place.get(level, -2) for level in coding.levels]
    if not coding.recurrence:
        return [values] + [values**power for power in range(2, factor.degree + 1)]
    basis: list[Array] = [0.0, 1 / coding.recurrence[0][1]]
    for (shift, norm), (_, next_norm) in zip(coding.recurrence, coding.recurrence[1:], strict=False):
        basis.append(((values - shift) * basis[-1] - norm * basis[-2]) / next_norm)
    return basis[2:]


@functools.lru_cache(maxsize=256)
def _columns(text: str, terms: tuple[tuple[int, ...], ...], levels: Levels) -> tuple[Column, ...]:
    """Formulaic chooses the contrasts that keep the matrix of full rank, on a one-row stand-in for the data."""
    import formulaic
    import pandas as pd

    formula = parse(text)
    sizes = [len(own) if own else factor.degree for factor, own in zip(formula.factors, levels, strict=True)]
    widths = {term: math.prod(max(sizes[at] - bool(levels[at]), 1) for at in term) for term in terms}
    if sum(widths.values()) > MOST_COEFFICIENTS:
        widest = ":".join(formula.factors[at].name for at in max(widths, key=widths.__getitem__))
        raise DataError(
            f"The formula has {sum(widths.values()):,} coefficients, most of all from {widest}, and the limit is "
            f"{MOST_COEFFICIENTS}. Merge some levels, or fit each apart with rj.fit_many."
        )
    stand_in = {f"f{at}": pd.Categorical([0], range(len(own))) if own else [1.0] for at, own in enumerate(levels)}
    plain = " + ".join(["0", *(":".join(f"f{at}" for at in term) or "1" for term in terms)])
    spec = formulaic.model_matrix(plain, pd.DataFrame(stand_in, index=[0]), context={}).model_spec
    columns: list[Column] = []
    for _, _, names in spec.structure:
        found = [[(int(at), *rest) for at, *rest in re.findall(r"f(\d+)(?:\[(T\.)?(\d+)\])?", name)] for name in names]
        is_constant = not any(column.is_intercept for column in columns) and all(
            level and not contrast for parts in found for _, contrast, level in parts
        )
        for parts in found:
            made: list[tuple[list[str], tuple[tuple[int, int], ...]]] = [([], ())]
            for at, contrast, level in parts:
                factor, own = formula.factors[at], levels[at]
                if own:
                    choices = {int(level): f"[{contrast}{own[int(level)]}]"}
                else:
                    choices = {n: f"[{n + 1}]" if factor.kind == "poly" else "" for n in range(factor.degree)}
                made = [([*s, factor.name + end], (*p, (at, n))) for s, p in made for n, end in choices.items()]
            is_indicator = all(level for _, _, level in parts)
            columns += [Column(":".join(s) or "Intercept", p, is_indicator, is_constant) for s, p in made]
    if not any(column.is_intercept for column in columns):
        raise ValueError(
            f"The formula {text!r} has no intercept, so the fit would depend on the unit of time. Keep it; to "
            "hold it at a value, use fixed={'Intercept': ...}."
        )
    return tuple(columns)


def _slopes(text: str, varying: Varying, levels: Levels) -> tuple[Column, ...]:
    columns = _columns(text, ((), *varying.slopes), levels)[1:] if varying.slopes else ()
    if not varying.has_intercept and any(column.is_indicator for column in columns):
        raise ValueError(f"A category varies by {varying.group} only beside the intercept. Take out the 0 or -1 there.")
    if (total := len(columns) + varying.has_intercept) > _MOST_TIED:
        raise DataError(
            f"A term can have up to three effects, and that of {varying.group} has {total}. Let fewer vary."
        )
    return columns


@dataclass(frozen=True)
class Terms:
    """All that turns a table into the formula's matrix. It is plain data, and equal terms share compiled code."""

    text: str
    codings: tuple[Coding, ...]
    columns: tuple[Column, ...]
    leans: tuple[Lean, ...] = ()  # for columns that lie far from 0
    origin: tuple[float, ...] = ()  # taken from every row, where there is no intercept
    slopes: tuple[tuple[Column, ...], ...] = ()  # for each random effect, the columns whose slopes vary

    @classmethod
    def of(cls, text: str, values: list[Any], count: Array) -> Self:
        codings = tuple(_coding(factor, own, count) for factor, own in zip(parse(text).factors, values, strict=True))
        levels = tuple(coding.levels for coding in codings)
        slopes = tuple(_slopes(text, each, levels) for each in parse(text).varying)
        return cls(text, codings, _columns(text, parse(text).terms, levels), slopes=slopes)._leaning(values, count)

    def _leaning(self, values: list[Any], count: Array) -> Self:
        if not any(isinstance(each, np.ndarray) and has_far_column(each) for each in values):
            return self
        return replace(self, leans=leans_of(self.matrix(values, len(count))[count > 0], self.names))

    def centred(self, values: list[Any], count: Array) -> Self:
        """These terms with no intercept, measured from the mean of the units."""
        if self.columns[0].parts:
            raise ValueError(f"This family has no scale to give to each level. Take the 0 or -1 out of {self.text!r}.")
        terms = replace(self, columns=self.columns[1:])
        matrix = terms.matrix(values, len(count))
        weight = np.where(np.isfinite(matrix).all(axis=1) & (count > 0), count, 0.0)
        mean = weight[weight > 0] @ matrix[weight > 0] / max(weight.sum(), 1e-300)
        # Rounded, so that the same rows in another order are the same model.
        return replace(terms, origin=tuple(float(f"{value:.13g}") for value in mean))._leaning(values, count)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def intercepts(self) -> Array:
        return np.array([column.is_intercept for column in self.columns], dtype=bool)

    def slope_matrix(self, values: list[Any], rows: int) -> Array:
        return replace(self, columns=sum(self.slopes, ()), origin=()).matrix(values, rows)

    def matrix(self, values: list[Any], rows: int) -> Array:
        transposed = np.ones((len(self.columns), rows))
        with np.errstate(all="ignore"):
            bases = [_basis(*each) for each in zip(parse(self.text).factors, self.codings, values, strict=True)]
            for row, column in zip(transposed, self.columns, strict=True):
                for factor, which in column.parts:
                    row *= bases[factor][which]
        return transposed.T - self.origin if self.origin else transposed.T
