"""The evidence: the likelihood averaged over the priors, by bridge sampling (Meng and Wong 1996).

Half of each chain shapes a normal law. The other half, and draws from that law, each weigh the two densities.
"""

import numpy as np
from scipy.special import expit, logsumexp

from reliajax.arrays import Array
from . import convergence
from .density import Density, Given
from .pointwise import parts_at

_LEAST_PROPOSED = 4096
_MOST_STEPS, _TOLERANCE = 1000, 1e-9


def _normal(u: Array) -> tuple[Array, Array]:
    """The mean and a root of the covariance, which with few draws for its size leans towards its diagonal."""
    covariance, lean = np.atleast_2d(np.cov(u.T)), u.shape[1] / (u.shape[1] + len(u))
    return u.mean(axis=0), np.linalg.cholesky((1 - lean) * covariance + lean * np.diag(np.diag(covariance)))


def log_evidence(density: Density, given: Given, u: Array, seed: int) -> tuple[float, float]:
    """From draws by chain, draw and coordinate. Also its standard error (Frühwirth-Schnatter 2004)."""
    size, half = u.shape[2], u.shape[1] // 2
    (centre, root), kept = _normal(u[:, :half].reshape(-1, size)), u[:, half:].reshape(-1, size)
    noise = np.random.default_rng([seed, 7]).normal(size=(max(len(kept), _LEAST_PROPOSED), size))

    def log_ratio(points: Array, scores: Array) -> Array:
        normal = -(np.square(scores).sum(axis=1) + size * np.log(2 * np.pi)) / 2 - np.log(np.diag(root)).sum()
        return parts_at(density, given, points).height - normal

    drawn = log_ratio(kept, np.linalg.solve(root, (kept - centre).T).T)
    proposed = log_ratio(centre + noise @ root.T, noise)
    effective = _effective(drawn, len(u))
    odds, level = np.log(effective / len(proposed)), float(np.median(drawn))
    for _ in range(_MOST_STEPS):
        above, below = -np.logaddexp(0, level - odds - proposed), -np.logaddexp(0, drawn + odds - level)
        change = logsumexp(above) - np.log(len(above)) - logsumexp(below) + np.log(len(below)) - odds
        level += change
        if not abs(change) > _TOLERANCE:
            break
    above, below = expit(proposed + odds - level), expit(level - odds - drawn)
    with np.errstate(invalid="ignore", divide="ignore"):
        variance = above.var() / above.mean() ** 2 / len(above)
        variance += below.var() / below.mean() ** 2 / _effective(below, len(u))
    return float(level), float(np.sqrt(np.nan_to_num(variance, nan=np.inf)))


def _effective(values: Array, chains: int) -> float:
    effective = convergence.diagnose(values.reshape(chains, -1, 1))[1][0]
    return float(np.clip(np.nan_to_num(effective, nan=len(values)), 1, len(values)))
