"""Coordinates for the coefficients of covariates that lie far from 0, such as serial numbers and timestamps.

Such a column is almost a multiple of the intercept's, and the information loses what tells them apart. So the solver
works with the level amid the data, and the intercept is that less the slope times the covariate's middle.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array

# A column is far if the others leave less than this share of its size, and constant or collinear below the second.
_FAR, _LOST = 1e-4, 1e-11
_SAMPLED = 64


class Lean(NamedTuple):
    """The parameter `moved` is its coordinate less `by` times the coordinate of `slope`."""

    moved: str
    slope: str
    by: float


def has_far_column(values: Array) -> bool:
    """Whether some column's values differ, but in their last digits only. Most are cleared by a few rows."""
    if values.dtype.kind not in "fiu" or values.size < 2:
        return False
    columns = values.reshape(len(values), -1)
    for rows in (columns[:: len(columns) // _SAMPLED + 1], columns):
        low, high = np.fmin.reduce(rows).astype(float), np.fmax.reduce(rows).astype(float)
        if not (near := high * (1 - 20 * _FAR * np.sign(high)) < low).any():
            return False
    return bool((near & (low < high)).any())


def leans_of(matrix: Array, names: Sequence[str]) -> tuple[Lean, ...]:
    """For each column that earlier ones all but add up to, the fewest of those that will do."""
    rows = matrix[np.isfinite(matrix).all(axis=1)]
    sizes = np.maximum(np.abs(rows).max(axis=0, initial=0), 1e-300)
    columns: Array = np.linalg.qr(np.vstack([rows / sizes, np.zeros((len(names), len(names)))]), mode="r")

    def fitted(at: int, others: list[int]) -> tuple[float, Array]:
        shares = np.linalg.lstsq(columns[:, others], columns[:, at], rcond=_LOST / 100)[0]
        return float(np.linalg.norm(columns[:, at] - columns[:, others] @ shares)), shares

    leans: list[Lean] = []
    for at in range(1, len(names)):
        left, size, chosen = fitted(at, list(range(at)))[0], np.linalg.norm(columns[:, at]), list[int]()
        if not _LOST * size < left < _FAR * size:
            continue
        while not chosen or fitted(at, chosen)[0] > 30 * left:
            misses = {other: fitted(at, [*chosen, other])[0] for other in range(at) if other not in chosen}
            chosen.append(next(other for other, miss in misses.items() if miss <= 2 * min(misses.values())))
        shares = fitted(at, chosen)[1] * sizes[at] / sizes[chosen]
        leans += [Lean(names[other], names[at], float(by)) for other, by in zip(chosen, shares, strict=True)]
    return tuple(leans)


def basis_of(leans: Sequence[Lean], names: Sequence[str]) -> Array | None:
    """The matrix that takes coordinates to the parameters of these names; None if they are the same."""
    if not (used := [each for each in leans if each.moved in names and each.slope in names]):
        return None
    basis = np.eye(len(names))
    for moved, slope, by in used:
        basis[names.index(moved), names.index(slope)] = -by
    return basis


def _pairs(basis: Array) -> list[tuple[int, int]]:
    return [(moved, slope) for moved, slope in np.argwhere(basis).tolist() if moved != slope]


def sheared(basis: Array | None, z: Array) -> Array:
    """`basis @ z`, in which a value that is not finite spoils only those that lean on it."""
    if basis is None:
        return z
    parts = [z[at] for at in range(len(basis))]
    for moved, slope in _pairs(basis):
        parts[moved] += basis[moved, slope] * z[slope]
    return jnp.stack(parts)


def unsheared(basis: Array | None, values: Array) -> Array:
    if basis is None:
        return values
    # No column leans on itself, even through others, so the inverse's series ends.
    lean = np.eye(len(basis)) - basis
    return sheared(sum(np.linalg.matrix_power(lean, times) for times in range(len(_pairs(basis)) + 1)), values)
