"""Whether a chart's counts scatter more than Poisson's: from lot to lot, and from cell to cell within a lot."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtrc, gammaln

from reliajax.arrays import Array

_ALPHA = 0.01


class Scatter(NamedTuple):
    """The variance of each kind of gamma effect, whose mean is 1; or 0 where the data do not show one."""

    of_lots: float
    of_cells: float
    dispersion: float  # of the cells, as a multiple of Poisson's variance

    def __bool__(self) -> bool:
        return bool(self.of_lots or self.of_cells)

    def __str__(self) -> str:
        kinds = {
            "lots differ by about {:.0%}": self.of_lots,
            "periods within a lot differ by about {:.0%}": self.of_cells,
        }
        return " and ".join(words.format(np.sqrt(variance)) for words, variance in kinds.items() if variance)


def _variance(seen: Array, expected: Array) -> float:
    """Of negative binomial counts, if their likelihood is significantly above Poisson's."""
    seen, expected = seen[expected > 0], expected[expected > 0]
    if len(seen) < 3:
        return 0.0

    def loss(log_size: float) -> float:
        size = np.exp(log_size)
        each = gammaln(seen + size) - gammaln(size) - seen * log_size - (seen + size) * np.log1p(expected / size)
        return -(each + expected).sum()

    best = minimize_scalar(loss, bounds=(-4, 12))
    return float(np.exp(-best.x)) if chdtrc(1, max(-2 * best.fun, 0.0)) / 2 < _ALPHA else 0.0


def scatter_of(seen: Array, expected: Array) -> Scatter:
    """Both by lot and period."""
    totals = seen.sum(axis=1), expected.sum(axis=1)
    if of_lots := _variance(*totals):
        expected = expected * ((1 + of_lots * totals[0]) / (1 + of_lots * totals[1]))[:, None]
    of_cells = _variance(seen.ravel(), expected.ravel())
    return Scatter(of_lots, of_cells, 1 + of_cells * float((expected**2).sum() / max(expected.sum(), 1e-300)))


def with_lot_effects(scatter: Scatter, seen: Array, expected: Array, slopes: Array) -> tuple[Array, Array]:
    """How draws of the parameters stretch, and how their centre shifts, once each lot has an effect.

    It is one step of Fisher's scoring. `slopes` are those of `expected`, by parameter, lot and period.
    """
    information = np.einsum("alp,blp->ab", slopes / np.maximum(expected, 1e-300), slopes)
    values, vectors = np.linalg.eigh(information)
    root = vectors * np.sqrt(np.maximum(values, 1e-12 * values.max()))
    whiten, totals = np.linalg.inv(root), expected.sum(axis=1)
    of_totals, weight = whiten @ slopes.sum(axis=2), 1 / (scatter.dispersion / scatter.of_lots + totals)
    lost, directions = np.linalg.eigh((of_totals * weight) @ of_totals.T)
    back, kept = whiten.T @ directions, np.maximum(1 - lost, 1e-6)
    score = directions.T @ of_totals @ (weight * (totals - seen.sum(axis=1)))
    return (back / np.sqrt(kept)) @ directions.T @ root.T, back @ (score / kept)
