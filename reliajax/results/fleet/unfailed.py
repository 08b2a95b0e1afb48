"""An exact one-sided bound for groups with no failures, where only one parameter is free.

Their likelihood is the chance of no failure, so the bound is where it has fallen to 1 - level. For a Weibull of
known shape, that is Weibayes.
"""

from collections.abc import Callable

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Request
from reliajax.inference.intervals.targets import Target
from reliajax.inference.solver.batch import Surfaces
from reliajax.inference.solver.maxima import Maxima
from reliajax.numerics import bisect_on_host
from reliajax.tables.rows import Rows
from .slab import SetMaxima, Slab

_HALVINGS = 50


def _limits(slab: Slab, level: float) -> tuple[Array, Array]:
    """Each group's bound on the coordinate, and a point beyond it on the side where failures are rarer."""
    box, total, surfaces = slab.problem.box, len(slab.groups), Surfaces(slab.problem, slab.sets)
    reach = np.arcsinh(600.0 if box.logarithmic[0] else 1e100)

    def z_at(stretched: Array) -> Array:
        return np.clip(np.sinh(stretched), box.lower, box.upper)

    def is_plausible(stretched: Array) -> Array:
        return surfaces(z_at(stretched)[None], np.arange(total))[0] > np.log1p(-level)

    above, below = (is_plausible(np.full(total, end)) for end in (reach, -reach))
    end = np.where(above, reach, -reach)
    inside = bisect_on_host(is_plausible, end, -end, _HALVINGS).short
    bound = np.where(above != below, z_at(inside), np.nan)
    return bound, np.clip(bound + np.where(above, 0.1, -0.1) * np.maximum(np.abs(bound), 1), box.lower, box.upper)


def bounds_without_failures(slab: Slab, target_of: Callable[[Maxima], Target], request: Request) -> tuple[Array, Array]:
    """The places in the slab of the groups that have such a bound; and by group, their lower and upper ends."""
    which = np.flatnonzero(~slab.found)
    if slab.problem.size == 1 and isinstance(slab.split.data, Rows):
        which = which[slab.failures[which] == 0]
    if slab.problem.size != 1 or not isinstance(slab.split.data, Rows) or not len(which):
        return which[:0], np.zeros(0)
    bound, beyond = _limits(slab.only(which), request.level)
    which, bound, beyond = (part[~np.isnan(bound)] for part in (which, bound, beyond))
    if not len(which):
        return which, np.zeros(0)
    with np.errstate(all="ignore"):
        target = target_of(SetMaxima(slab.problem, slab.sets.only(which), bound[None]))
        psi = target.centre
        further = target.psi(beyond[None, target.owner], np.arange(len(psi)))
        ends = request.ends([np.where(further > psi, psi, -np.inf), np.where(further < psi, psi, np.inf)])
        return which, np.stack([target.natural(end).reshape(len(which), -1) for end in ends], axis=1)
