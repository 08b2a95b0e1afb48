"""r* = r + log(q / r) / r: the signed likelihood root, corrected so that it is normal to a higher order.

q compares the two maxima in phi, the canonical parameter of the exponential family that touches the model at the
data. How phi is found depends on what chance could have changed:

- In a test stopped at a failure, or run to the end, only the ages. Phi is the slope of the log-likelihood as the
  ages move with their quantiles (Fraser, Reid and Wu 1999).
- Otherwise the number of failures too. Phi is the covariance of the log-likelihood with the score, estimated from the
  units themselves (Severini 1999).
"""

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import gammaincinv, ndtr

from reliajax.arrays import Array, namespace
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.tracing import CountedRows, Message
from reliajax.inference.solver.maxima import Maxima
from .constrained import Ridge

# Very near the estimate the correction is a ratio of rounding errors, and a very large one is not to be trusted.
_LEAST_ROOT, _MOST_SHIFT = 0.02, 1.5


def can_adjust(problem: Problem) -> bool:
    """A few counts, a factor or a single term say too little of how the data might have varied."""
    # The terms of a group with a random effect are not independent.
    return not problem.model.random and all(
        site.has_scores and (issubclass(site.distribution, CountedRows) or (not site.discrete and site.size > 1))
        for site in problem.observations
    )


def cautious_roots(tops: Maxima, which: Array, roots: Array) -> Array:
    """For each of these sets that has no more failures than parameters, a wider cut for the plain root; else NaN.

    So few say too little of how the data might have varied, and r* can then be absurd. The cut is the far one of the
    exact law of a Weibull shape's root, where few of many units fail, and it serves for both sides.
    """
    if tops.sparseness is None:
        return np.full(len(roots), np.nan)
    (failures, is_stopped), size = (np.ravel(each)[which] for each in tops.sparseness), len(tops.z)
    freedom = np.maximum(failures - (size - 1) * is_stopped, 1)
    cuts, sparse = np.full(len(roots), np.nan), np.flatnonzero((failures > 0) & (failures <= size))
    cases, like = np.unique(freedom[sparse] + 1j * np.abs(roots[sparse]), return_inverse=True)
    ratio = gammaincinv(cases.real, ndtr(-cases.imag))[like] / failures[sparse]
    cuts[sparse] = np.sign(roots[sparse]) * np.sqrt(2 * failures[sparse] * (ratio - 1 - np.log(ratio)))
    return cuts


def _terms(site: Message, keep: Array) -> tuple[Array, Array]:
    """The independent terms of a site's log-likelihood, and how often each counts."""
    law, value = site["fn"], site["value"]
    terms, weight = law.chance_terms(value) if isinstance(law, CountedRows) else (law.log_prob(value), 1.0)
    weight = jnp.broadcast_to(weight * (1.0 if site["scale"] is None else site["scale"]), terms.shape)
    if keep is not None and terms.shape[:1] == keep.shape:
        weight *= keep.reshape(keep.shape + (1,) * (terms.ndim - 1))
    return terms, weight


def _phi(problem: Problem, inputs: Inputs, points: Array) -> Array:
    """At the maximum and at one other point: phi, and its Jacobian."""

    def parts(z: Array) -> tuple[dict[str, Array], tuple[Array, Array]]:
        sites = [site for site in problem.trace(z, inputs).values() if site["is_observed"]]
        terms, weight = map(joined, zip(*(_terms(site, inputs.keep) for site in sites), strict=True))
        law, ages = sites[0]["fn"], sites[0]["value"]
        if len(sites) > 1 or not isinstance(law, CountedRows) or (stopped := law.stops_at_event()) is None:
            return {"terms": terms}, (weight, False)
        (_, pivot), (slope, pace) = jax.jvp(lambda at: (law.unit_log_prob(at), law.pivot(at)), (ages,), (ages,))
        own = {"terms": jnp.where(stopped, slope, terms), "pivot": pivot / jax.lax.stop_gradient(pace)}
        return own, (jnp.where(stopped, law.data.count * (ages != 0), weight), stopped)

    def with_slopes(z: Array) -> tuple[dict[str, Array], tuple[Array, ...]]:
        return jax.jacfwd(lambda z: ((found := parts(z))[0], (found[0]["terms"], *found[1])), has_aux=True)(z)

    slopes, (terms, weight, stopped) = jax.vmap(with_slopes)(points.reshape(2, -1))
    way = jnp.where(stopped[0], slopes["pivot" if "pivot" in slopes else "terms"][0], slopes["terms"][0])

    def total(values: Array) -> Array:
        return jnp.where(weight[0, :, None] > 0, weight[0, :, None] * way * values[:, None], 0.0).sum(axis=0)

    return joined((total(terms[0] - terms[1]), jax.vmap(jax.vmap(total, 1, 1))(slopes["terms"])))


def adjustment(tops: Maxima, which: Array, ridge: Ridge, root: Array) -> Array:
    """r* - r, outwards from the estimate, at points of the sets `which`. NaN where it has no meaning, as at a wall."""
    xp, size = namespace(root), len(tops.z)
    if not all(site.has_scores for site in tops.problem.observations):
        return xp.full(len(root), np.nan)
    at_top, rows = [], []
    for member, span in tops.members:
        own, packed = len(member.z), member.apply(_phi, xp.vstack([member.z[:, which], ridge.z[span]]).T, which).T
        before, after = xp.zeros((len(root), own, span.start)), xp.zeros((len(root), own, size - span.stop))
        slopes = packed[:, own:].reshape(-1, 2, own, own)
        at_top.append(slopes[:, 0])
        rows.append(xp.concatenate([before, slopes[:, 1], after, packed[:, :own, None]], axis=2))
    rows.append(xp.vstack([ridge.normal, 0 * root]).T[:, None])
    above, below = (
        xp.linalg.slogdet(xp.concatenate(rows, axis=1))[1],
        sum(xp.linalg.slogdet(each)[1] for each in at_top),
    )
    shift = (above - below + tops.top.log_determinant[which] / 2 - xp.log(root)) / root
    # With fewer terms than parameters, phi is singular.
    diagonal = xp.hstack([xp.diagonal(each, axis1=1, axis2=2) for each in at_top])
    is_regular = below > xp.log(xp.abs(diagonal)).sum(axis=1) - 20
    is_regular &= ~tops.top.held.any(axis=0)[which] & (root > _LEAST_ROOT) & xp.isfinite(shift)
    return xp.where(is_regular, xp.clip(shift, -_MOST_SHIFT, _MOST_SHIFT), np.nan)
