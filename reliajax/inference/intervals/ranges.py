"""Whether a bound was set by the data, or by the range that a user's prior gives to some parameter."""

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.inference.likelihood.coordinates import Site
from reliajax.inference.solver.maxima import Maxima

RANGE = "range of a prior"
# On a log scale: this much nearer an edge than the estimate lies is as good as on it.
_ON_EDGE = 10.0
_STOPS = "A bound stops where {label} reaches {edge}, the end of the range that its prior gives it"
_CURE = ", so the prior set that bound and not the data. To see what the data allow, give {label} a wider range."


def _is_natural(site: Site, edge: float | None) -> bool:
    """Whether it is the edge of a positive number, a chance or a correlation, or else one that the data set."""
    return not edge or (site.low, site.high) in ((0, 1), (-1, 1))


def edges_reached(tops: Maxima, z: Array, which: Array) -> str:
    """What to add to a description, for each edge on which some bound's point z lies. An arbitrary one is warned of."""
    said = ""
    for member, span in tops.members:
        problem, own, top = member.problem, z[span], member.z[:, which]
        for at, site in enumerate(problem.per_coordinate(lambda site: site, object) if problem.is_own else ()):
            if site.kind in ("real", "other") or site.is_spread:
                continue
            if site.kind == "below":
                reached = [(site.high, own[at] > top[at] + _ON_EDGE)]
            else:
                is_low = (own[at] < top[at] - _ON_EDGE) | (own[at] <= problem.box.lower[at])
                reached = [(site.low, is_low), (site.high, own[at] >= problem.box.upper[at] - 1e-9)]
            for edge in (edge for edge, where in reached if np.any(where)):
                figures = {"label": problem.coordinate_names[at], "edge": "its edge" if edge is None else f"{edge:g}"}
                said += f". {Caution(RANGE, _STOPS, figures)}"
                if not _is_natural(site, edge):
                    warn(Caution(RANGE, _STOPS + _CURE, figures))
    return said
