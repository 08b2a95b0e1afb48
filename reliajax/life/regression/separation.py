"""Why a regression has no maximum: collinear columns, a level with no failures, or a line through every failure."""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Family
from reliajax.formulas.covariates import label
from reliajax.formulas.formula import parse
from reliajax.formulas.linear import COLLINEAR, CONSTANT, Predictor
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood import existence


def _joined(names: Any) -> str:
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


def _free_columns(predictor: Predictor, data: LifeData, fixed: dict[str, Array]) -> tuple[list[str], Array]:
    names, basis = [name for name in predictor.names if name not in fixed], predictor.basis(fixed)
    matrix = (data[predictor.key] if basis is None else data[predictor.key] @ basis)[:, predictor.free(fixed)]
    if not predictor.terms.intercepts.any():
        return ["the family's own parameters", *names], np.column_stack([np.ones(len(data)), matrix])
    return names, matrix


def collinear(predictor: Predictor, data: LifeData, fixed: dict[str, Array]) -> str | None:
    """Name the first free column that the earlier ones add up to. Every row must have units."""
    data = data.take(data.failed | (data.time > 0))
    names, matrix = _free_columns(predictor, data, fixed)
    shifts = predictor.has_free_constant(fixed)
    origin = np.array(predictor.terms.origin or 0.0)
    root = np.sqrt(data.count / data.count.sum())[:, None]
    size = np.linalg.norm(root * matrix, axis=0)
    spread = np.linalg.norm(root * (matrix - (root**2 * matrix).sum(axis=0)), axis=0) if shifts else size
    if origin.ndim:
        size = size + np.abs(np.r_[0.0, origin[predictor.free(fixed)]])
    triangle: Array = np.linalg.qr(np.vstack([root * matrix, np.zeros((len(names), len(names)))]), mode="r")
    # A little looser than the solver's start, so that whatever it refuses is explained.
    dependent = np.abs(np.diag(triangle)) <= np.maximum(3 * COLLINEAR**0.5 * spread, 3 * CONSTANT * size)
    if not dependent.any():
        return None
    at = int(np.argmax(dependent))
    name, hold = names[at], f"hold it at a known value with fixed={{{names[at]!r}: ...}}"
    if size[at] == 0:
        return f"{name} is 0 for every unit, so the data do not show its effect. Leave it out, or {hold}."
    if shifts and spread[at] <= 3 * CONSTANT * size[at]:
        return f"{name} is the same for every unit, so the data do not show its effect. Leave it out, or {hold}."
    shares = np.abs(np.linalg.solve(triangle[:at, :at], triangle[:at, at])) * size[:at]
    others = [other for other, share in zip(names, shares, strict=False) if share > 1e-6 * shares.max()]
    return (
        f"{name} is collinear with {_joined(others)}: in these data it follows from {'them' if others[1:] else 'it'}, "
        f"so their effects cannot be told apart and there is no single maximum. Leave one out, or {hold}."
    )


def _orthonormal(matrix: Array) -> Array:
    """Columns with the same span and entries near 1, on which fixed tolerances make sense."""
    return np.linalg.qr(matrix)[0] * len(matrix) ** 0.5


def _null_space(matrix: Array) -> Array:
    size = matrix.shape[1]
    _, values, vectors = np.linalg.svd(np.vstack([matrix, np.zeros((size, size))]), full_matrices=False)
    return vectors[values <= 1e-8 * max(values.max(), 1.0)].T


def one_sided(predictor: Predictor, data: LifeData, fixed: dict[str, Array]) -> str | None:
    """Find a change of the coefficients that helps some rows for ever, and leaves the others as they are."""
    from scipy.optimize import linprog

    data = data.take(data.failed | (data.time > data.entry))
    names, matrix = _free_columns(predictor, data, fixed)
    if not names:
        return None
    # Survivors gain from a longer life or a smaller p, and units found failed at the first look from a shorter life.
    early = data.failed & (data.time == 0) & (not predictor.prefix)
    side = np.where(early, -1.0, np.where(data.failed, 0.0, 1.0))
    basis = _orthonormal(matrix)
    moves = side[:, None] * (basis @ _null_space(basis[side == 0]))
    if not moves.size:
        return None
    kinds = np.unique(moves[side != 0].round(10), axis=0)
    best = linprog(-kinds.sum(axis=0), A_ub=-kinds, b_ub=np.full(len(kinds), 1e-9), bounds=(-1, 1))
    if best.x is None or not (helped := moves @ best.x > 1e-5).any():
        return None
    survivors = helped & ~data.failed
    if survivors.any() and (helped & data.failed).any() and not _levels(predictor, data, survivors):
        return (
            f"{_joined(parse(predictor.terms.text).columns)} can part the units found failed from those still running, "
            "so an ever larger effect fits better and there is no maximum. Use fewer terms, or inspect more often."
        )
    rows = survivors if survivors.any() else helped
    where = _levels(predictor, data, rows) or f"at one end of {_joined(parse(predictor.terms.text).columns)}"
    cure = (
        "Merge or remove that level, give a stress as a number and not as a category, hold a coefficient with "
        "fixed={...}, or use rj.posterior."
    )
    units = f"{data.count[rows].sum():,.0f}"
    if not survivors.any():
        return (
            f"All {units} units {where} had failed when first inspected, so a shorter life for them always fits "
            f"better and there is no maximum. {cure}"
        )
    better = "a smaller p" if predictor.prefix else "a longer life"
    return (
        f"There are no failures among the {units} units {where}, and no other units settle their life, so {better} "
        f"for them always fits better and there is no maximum. {cure}"
    )


def _levels(predictor: Predictor, data: LifeData, rows: Array) -> str | None:
    """The fewest words that pick out these rows: by one column if that will do, or else by all."""
    names = parse(predictor.terms.text).columns
    cells = {name: np.array([label(cell) for cell in data[name].tolist()], dtype=object) for name in names}
    for name, column in cells.items():
        levels = list(dict.fromkeys(column[rows]))
        if len(levels) <= 12 and np.isin(column, levels).sum() == rows.sum():
            return f"with {name} = {' or '.join(levels)}"
    varied = [name for name in names if len(set(cells[name])) <= 12] or names
    cases = list(dict.fromkeys(zip(*(cells[name][rows] for name in varied), strict=True)))
    if len(cases) > 6:
        return None
    return "with " + ", or ".join(" and ".join(map("{} = {}".format, varied, case)) for case in cases)


def exact(predictor: Predictor, family: type[Family], data: LifeData, fixed: dict[str, Array]) -> str | None:
    """Whether some coefficients put every life just where it was seen to end, which leaves no spread."""
    from scipy.optimize import linprog

    shape = existence.free_shape(family, fixed)
    names, matrix = _free_columns(predictor, data, fixed)
    if shape is None or not names:
        return None
    offset = data[predictor.key] @ np.array([fixed.get(name, 0.0) for name in predictor.names], dtype=float)
    basis, timed = _orthonormal(matrix), data.upper == data.time
    with np.errstate(divide="ignore"):
        lower, upper = np.log(data.time) - offset, np.log(data.upper) - offset
    if (
        timed.any()
        and np.ptp(lower[timed] - basis[timed] @ np.linalg.lstsq(basis[timed], lower[timed], rcond=None)[0]) > 1e-7
    ):
        return None
    sides, ends = np.vstack([basis, -basis]), np.r_[upper, -lower]
    known = np.isfinite(ends)
    if not linprog(np.zeros(basis.shape[1]), A_ub=sides[known], b_ub=ends[known] + 1e-9, bounds=(None, None)).success:
        return None
    return (
        "The formula can pass through every failure exactly, so the data do not show the spread of lives and there "
        f"is no maximum. {existence.advise_fixing(shape)}, or use fewer terms."
    )
