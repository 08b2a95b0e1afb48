"""Whether a posterior's priors and its data disagree.

The posterior settles between the two. If that is far out for the prior, or for the likelihood, or fairly
far for both, they conflict. With normal laws the sum of the two squared distances is Box's (1980) prior
predictive statistic, which is chi-square with one degree of freedom.
"""

from typing import Any

import jax
import numpy as np
from scipy.special import chdtri, ndtri

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.ridge import highest
from reliajax.inference.intervals.targets import Coordinate
from reliajax.inference.likelihood.user_model import UserModel
from reliajax.inference.sampling.density import EARLIER, Density, Given

# Where shrinkage, at its default level, rejects a guess.
_LEVEL = 0.025
# With fewer observations than this to each of its members, a vector is latent, and its prior is part of the model.
_FEWEST_TO_EACH = 4
# A guess is in conflict once the data have cut the odds on it by this factor.
_ODDS_CUT = 3.0
# In posterior standard deviations: fine near the posterior, and reaching the ends of any prior.
_OFFSETS = np.sinh(np.linspace(-16, 16, 2049))


def _log_priors(density: Density, given: Given, u: Array) -> dict[str, tuple[Array, Array]]:
    def at(point: Array) -> dict[str, tuple[Array, Array]]:
        return {name: (term.log_prior, term.log_stretch) for name, term in density.at(point, given)[0].items()}

    return jax.vmap(at)(u)


def _prior_distance(posterior: Any, name: str, index: int, is_bounded: bool) -> tuple[float, float]:
    """The squared normal score of the posterior's median in the prior, and the draws' variance on that scale.

    The prior is integrated on a grid, as few of NumPyro's distributions have a distribution function.
    """
    run = posterior.run
    u = run.chains.u.reshape(-1, run.density.problem.size)
    points = np.tile(np.median(u, axis=0), (len(_OFFSETS), 1))
    points[:, index] += u[:, index].std() * _OFFSETS
    log_prior, log_stretch = jax.device_get(compiled(_log_priors, run.density)(run.given, points))[name]
    with np.errstate(all="ignore"):
        height = np.where(np.isfinite(log_prior + log_stretch), log_prior + log_stretch, -np.inf)
        mass = np.exp(height - height.max()) * np.hypot(1, _OFFSETS)
        if not mass[[0, -1]].max() < 1e-3 * mass.sum():
            return 0.0, 0.0  # too flat to disagree with anything
        scores = ndtri(np.clip((np.cumsum(mass) - mass / 2) / mass.sum(), 1e-15, 1 - 1e-15))
    middle = len(_OFFSETS) // 2
    distance = scores[middle] ** 2
    if is_bounded:
        # The end of a flat prior's range is as likely as its middle.
        distance = min(distance, 2 * (log_prior[np.abs(scores) < 3].max() - log_prior[middle]))
    return distance, np.interp(u[:, index], points[:, index], scores).var()


def _with_earlier(posterior: Any, earlier: Any) -> dict[str, str]:
    """Box's statistic for normal laws: the move from the earlier posterior, against how much that was narrowed."""
    found = {}
    for label, then, now in zip(posterior.problem.labels, earlier.values.T, posterior.values.T, strict=True):
        # On the scale on which the earlier posterior is normal.
        ranks = (np.searchsorted(np.sort(then), now) + 0.5) / (len(then) + 1)
        scores = ndtri(ranks)
        if np.median(scores) ** 2 / max(1 - scores.var(), 0.1) > chdtri(1, _LEVEL / len(posterior.problem.labels)):
            found[label] = f"the new data put {label} where the earlier posterior does not"
    return found


def conflicts(posterior: Any) -> dict[str, str]:
    """By parameter, a sentence on each conflict."""
    if earlier := posterior.run.options.priors.get(EARLIER):
        return _with_earlier(posterior, earlier)
    problem, top, found = posterior.problem, posterior.run.maximum, {}
    observations = max(posterior.sample_size.units, sum(site.size for site in problem.observations))
    # Many parameters bias a maximum, most of all that of a spread, and it is then no measure of what the data say.
    has_top = top and top.found and (problem.model.row_wise or problem.size**2 <= max(observations / 2, 9))
    for site, kind in zip(problem.sites, posterior.run.density.kinds, strict=True):
        name = posterior.run.density.name_of(site.name)
        if name in posterior.trust:
            before, after = (
                np.broadcast_to(trust[name], site.shape).ravel()
                for trust in (posterior.run.priors.trust, posterior.trust)
            )
            for label, was, now in zip(site.labels, before, after, strict=True):
                if _ODDS_CUT * now * (1 - was) < was * (1 - now):
                    what = label if name == site.name else name
                    found[label] = f"the data cut the trust in the guess of {what} from {was:.0%} to {now:.0%}"
            continue
        chosen = site.name in posterior.run.given.stated or isinstance(problem.model, UserModel)
        is_latent = site.size > max(observations / _FEWEST_TO_EACH, 3) and site.name not in posterior.run.given.stated
        if is_latent or site.name in posterior.run.effects:
            continue
        for offset, label in enumerate(site.labels if kind != "other" else []):
            index = problem.spans[site.name].start + offset
            distance, variance = _prior_distance(posterior, site.name, index, kind == "interval")
            if has_top and site.is_plain and chosen and name == site.name:
                median = np.median(posterior.z[:, index], keepdims=True)
                with np.errstate(all="ignore"):
                    ridge = highest(top, Coordinate(top, site, index), median, np.zeros(1, dtype=int), top.z[:, None])
                distance += 2 * (top.loglik - ridge.loglik[0])
            elif chosen and not posterior.run.effects:
                # The same statistic, with the data's share told from how far they narrowed the prior.
                distance /= max(1 - variance, 0.1)
            # Among the many members of a vector, some are always far out.
            if distance > chdtri(1, _LEVEL / site.size):
                what = label if name == site.name else name
                found[label] = f"the data put {what} where its prior, {posterior.priors[name]}, does not"
    return found
