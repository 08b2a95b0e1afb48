"""Score tests of the terms that a formula lacks: a bend, an interaction, or a shape that changes with a covariate."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, xlogy

from reliajax.arrays import Array
from .counts import TOLERATED_BEND, Spells

_FEWEST = 15  # failures
_MOST_COLUMNS, _MOST_PAIRED = 8, 4


class Lack(NamedTuple):
    """The term that one data set lacks most. Among the rows where it would add risk, the failures seen and expected."""

    pvalue: float
    first: int  # a column of the matrix
    second: int | None  # the column that it multiplies, or None if it changes the shape
    seen: float
    expected: float


def _moments(level: Array) -> Array:
    """The integrals of 1, log h and its square, from 0."""
    once = xlogy(level, level)
    return np.array([level, once - level, xlogy(once, level) - 2 * once + 2 * level])


def lacking(spells: Spells, matrix: Array) -> list[Lack | None]:
    """For each set. `matrix` goes by set, row and column."""
    share = spells.count / np.maximum(spells.count.sum(axis=1, keepdims=True), 1e-300)
    matrix = matrix - np.einsum("sr,src->sc", share, matrix)[:, None]
    spread = np.sqrt(np.einsum("sr,src->sc", share, matrix**2))
    varying = np.flatnonzero((np.ptp(matrix, axis=1) > 0).any(axis=0)).tolist()
    matrix = matrix / np.where(spread > 0, spread, 1.0)[:, None]
    tried = varying[:_MOST_COLUMNS]
    pairs = [(each, each) for each in tried] + list(itertools.combinations(tried[:_MOST_PAIRED], 2))
    if not tried:
        return [None] * len(matrix)
    # A term adds `flat` + `steep` × log h to the log hazard. The model's own terms come first in each.
    ones, products = np.ones((*share.shape, 1)), np.stack([matrix[..., a] * matrix[..., b] for a, b in pairs], axis=2)
    flat, steep = np.dstack([ones, matrix[..., varying], products]), np.dstack([ones, matrix[..., tried]])
    moments = spells.count * (_moments(spells.stop) - (0 if spells.start is None else _moments(spells.start)))
    misses = spells.events - moments[0], xlogy(spells.events, np.maximum(spells.stop, 1e-300)) - moments[1]
    score = np.hstack([np.einsum("sr,src->sc", *pair) for pair in zip(misses, (flat, steep), strict=True)])
    parts = flat, steep
    blocks = [[(parts[a] * moments[a + b, ..., None]).mT @ parts[b] for b in (0, 1)] for a in (0, 1)]
    information, own = np.block(blocks), np.r_[: 1 + len(varying), flat.shape[2]]
    new = np.setdiff1d(np.arange(score.shape[1]), own)
    between = information[:, own][:, :, new]
    through = np.linalg.pinv(np.nan_to_num(information[:, own][:, :, own]), rcond=1e-10, hermitian=True) @ between
    whole = np.diagonal(information, axis1=1, axis2=2)[:, new]
    variance = whole - (between * through).sum(axis=1)
    is_new = variance > 1e-6 * whole
    normal = (score[:, new] - np.einsum("sk,skc->sc", score[:, own], through)) / np.sqrt(np.where(is_new, variance, 1))
    normal, failures = np.where(is_new, np.nan_to_num(normal), 0.0), spells.events.sum(axis=1)
    # The scores are skewed, and the more so with few failures.
    size = np.abs(normal).max(axis=1) / (1 + 1 / np.sqrt(failures + 1)) - TOLERATED_BEND * np.sqrt(failures)
    pvalue = np.minimum(2 * ndtr(-size) * np.maximum(is_new.sum(axis=1), 1), 1.0)
    terms = [*pairs, *((each, None) for each in tried)]

    def lack(at: int) -> Lack:
        best = int(np.argmax(np.abs(normal[at])))
        added = flat[at, :, new[best]] if best < len(pairs) else steep[at, :, best - len(pairs) + 1]
        if best < len(pairs):
            rows = (added - flat[at, :, : 1 + len(varying)] @ through[at, :-1, best]) * normal[at, best] > 0
            return Lack(pvalue[at], *terms[best], spells.events[at] @ rows, moments[0, at] @ rows)
        # Where the shape is lower than the model's, the early failures are too many.
        rows, early = added * normal[at, best] < 0, np.median(spells.stop[at][spells.events[at] > 0]) / 3
        before = np.minimum(spells.stop[at], early) - (
            0 if spells.start is None else np.minimum(spells.start[at], early)
        )
        seen = spells.events[at] @ (rows & (spells.stop[at] <= early))
        return Lack(pvalue[at], *terms[best], seen, (spells.count[at] * before) @ rows)

    return [lack(at) if failures[at] >= _FEWEST and pvalue[at] < 0.05 else None for at in range(len(pvalue))]
