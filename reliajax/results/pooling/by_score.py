"""A quantity for many known groups at the cost of a few.

At one draw of what they share, the groups differ only in their score. Where there is one, a smooth quantity is worked
out at a few scores and read off for every group. Two more scores check each draw, and one that fails is done in full.
"""

from collections.abc import Callable

import numpy as np

from reliajax.arrays import Array

_NODES, _CHECKS = np.cos(np.pi * np.arange(5) / 4), np.array([-0.9, 0.35])
_TO_SERIES = np.linalg.inv(np.vander(_NODES, increasing=True))
_TOLERANCE = 1e-4  # on the working scale, where the draws' own error is far larger
_FEWEST_GROUPS = 16


def by_score(psi_at: Callable[[Array, Array], Array], scores: Array) -> Array:
    """Psi by group and draw. `psi_at(draws, scores)` gives it by draw, for scores by draw, group and effect."""
    draws = np.arange(len(scores))
    if scores.shape[2] != 1 or scores.shape[1] < _FEWEST_GROUPS:
        return psi_at(draws, scores).T
    low, high = scores.min(axis=1), scores.max(axis=1)
    middle, half = (low + high) / 2, np.maximum((high - low) / 2, 1e-300)
    found = psi_at(draws, (middle + half * np.r_[_NODES, _CHECKS])[..., None])
    is_level = (found == found[:, :1]).all(axis=1, keepdims=True)  # as an infinite one is
    with np.errstate(invalid="ignore"):
        series = (_TO_SERIES @ found[:, : len(_NODES)].T)[..., None]
        checks, psi = (
            np.where(is_level, found[:, :1], np.polynomial.polynomial.polyval(at, series, tensor=False))
            for at in (_CHECKS, (scores[..., 0] - middle) / half)
        )
        is_close = np.abs(checks - found[:, len(_NODES) :]) < _TOLERANCE * np.minimum(np.ptp(found, axis=1), 1)[:, None]
        is_close |= np.abs(checks - found[:, len(_NODES) :]) < 1e-9 * np.abs(checks)
    if len(rough := np.flatnonzero(~(is_close | is_level).all(axis=1))):
        psi[rough] = psi_at(rough, scores[rough])
    return psi.T
