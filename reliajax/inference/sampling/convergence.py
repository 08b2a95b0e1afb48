"""Whether the chains can be believed: R-hat and effective size on ranks, after Vehtari and others (2021)."""

import numpy as np
from numpyro.diagnostics import effective_sample_size, gelman_rubin
from scipy.special import ndtri

from reliajax.arrays import Array
from reliajax.cautions import Caution

MOST_R_HAT = 1.01
LEAST_EFFECTIVE = 400
_DIVERGED = (
    "{diverged:,} of {draws:,} draws diverged: the sampler met a region too sharp to follow, so the bounds may be "
    "off. Give firmer priors, or hold a parameter with fixed=."
)
_STUCK = "The chains never moved, so the draws mean nothing. Check the model and the priors."
_APART = (
    "The chains disagree about {label} (R-hat {r_hat:.3f}, above {most}), so they have not settled. "
    "Ask for more draws, or give firmer priors."
)
_FEW = (
    "The draws of {label} are worth only {effective:.0f} independent ones, short of {least}, so its bounds will "
    "shift with the seed. Ask for more draws."
)


def _scores(draws: Array) -> Array:
    _, which, ties = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[which].reshape(draws.shape)
    return ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))


def _of_one(draws: Array) -> tuple[float, float]:
    half = draws.shape[1] // 2
    draws = np.vstack([draws[:, :half], draws[:, -half:]])
    if np.ptp(draws) == 0:
        return np.nan, np.nan
    bulk, spread = _scores(draws), _scores(np.abs(draws - np.median(draws)))
    tails = [1.0 * (draws <= edge) for edge in np.quantile(draws, [0.05, 0.95])]
    sizes = np.array([effective_sample_size(series) for series in (bulk, *tails)])
    # A negative size comes from draws that alternate, which is better than independence.
    return max(gelman_rubin(bulk), gelman_rubin(spread)), np.fmin.reduce(np.where(sizes < 0, draws.size, sizes))


def diagnose(values: Array) -> tuple[Array, Array]:
    """R-hat, and the lesser of the bulk and tail effective sizes, for values by chain, draw and label."""
    with np.errstate(all="ignore"):
        r_hat, effective = np.array([_of_one(values[..., at]) for at in range(values.shape[2])]).T
    return r_hat, effective


def doubts(labels: list[str], r_hat: Array, effective: Array, diverging: Array) -> list[Caution]:
    """What is wrong with the chains."""
    found = []
    if diverging.any():
        found.append(Caution("divergence", _DIVERGED, {"diverged": int(diverging.sum()), "draws": diverging.size}))
    if np.isnan(r_hat).all():
        return [*found, Caution("stuck chains", _STUCK)]
    worst, fewest = np.nanargmax(r_hat), np.argmin(np.nan_to_num(effective, nan=np.inf))
    if r_hat[worst] > MOST_R_HAT:
        figures = {"label": labels[worst], "r_hat": float(r_hat[worst]), "most": MOST_R_HAT}
        found.append(Caution("chains apart", _APART, figures))
    if effective[fewest] < LEAST_EFFECTIVE:
        figures = {"label": labels[fewest], "effective": float(effective[fewest]), "least": LEAST_EFFECTIVE}
        found.append(Caution("few draws", _FEW, figures))
    return found
