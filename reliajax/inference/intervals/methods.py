"""One door to every kind of interval: run the method, and name what was done."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from reliajax.cautions import Caution, warn
from . import bootstrap
from .adjustment import can_adjust, cautious_roots
from .profile import profile_bounds
from .ranges import edges_reached
from .request import Answer, Request, Tally
from .ridge import standard_errors
from .targets import Target

SPARSE = ". With no more failures than parameters, the plain root has a wider, cautious cut instead"
_NO_SLOPE = Caution(
    "no slope",
    "The function has no usable slope at the estimate, so its bounds are the ends of its range. If it is "
    "a chance that rounds to 0 or 1, ask for its logarithm, or that of its complement.",
)


def answer(
    maximum: Any,
    target: Target,
    request: Request,
    simulator: Any = None,
    draw: Any = None,
) -> Answer:
    """Bounds by a named method, from a `Maximum` or, if it simulates nothing, `Maxima`.

    `simulator()` is what draws data sets, and `draw(z)` gives data sets simulated at z, with their fits.
    """
    tails, elements, tally, z = request.tails, len(target.centre), Tally(), None
    with np.errstate(all="ignore"):
        if request.method == "wald":
            se = np.where(np.isinf(target.centre), np.inf, standard_errors(maximum, target))
            distance = ndtri(tails)[:, None] * se
            psi = np.where(np.isinf(distance), distance, target.shifted(np.nan_to_num(distance)))
            detail = f"normal approximation on the {target.scale_name} scale"
        elif request.method in ("profile", "r*"):
            adjusted = request.method == "r*" and can_adjust(maximum.problem)
            request = request._replace(method="r*" if adjusted else "profile")
            element, roots = np.tile(np.arange(elements), len(tails)), np.repeat(ndtri(tails), elements)
            cuts = cautious_roots(maximum.columns, target.owner[element], roots) if adjusted else roots * np.nan
            is_plain = np.isnan(cuts)
            psi, z = profile_bounds(
                maximum, target, element, np.where(is_plain, roots, cuts), adjusted=adjusted & is_plain
            )
            detail = (
                f"likelihood ratio, with the other parameters refitted{' and the root corrected' if adjusted else ''}"
            )
            detail += "" if is_plain.all() else SPARSE
        else:
            if request.method == "bootstrap":
                psi, tally = bootstrap.percentile_bounds(target, draw(maximum.z), tails)
                detail = "bias-corrected percentiles"
            else:
                (psi, z), tally = bootstrap.calibrated_bounds(maximum, target, draw, tails)
                detail = "likelihood ratio, with its quantiles"
            if tally.drawn:
                detail += (
                    f" from a parametric bootstrap of {tally.drawn:,} data sets ({tally.failed:,} had no maximum; "
                    f"seed {request.seed}), assuming {simulator()}"
                )
            else:
                request = request._replace(method="profile")
                detail = "likelihood ratio, as there is no finite value to simulate"
        if z is not None:
            detail += edges_reached(maximum.columns, z, np.tile(target.owner, len(tails)))
        lower, upper = request.ends(psi.reshape(len(tails), elements))
        if np.any(target.unresolved):
            warn(_NO_SLOPE)
            lower, upper = np.where(target.unresolved, -np.inf, lower), np.where(target.unresolved, np.inf, upper)
        return Answer(
            target.natural(target.centre), target.natural(lower), target.natural(upper), request, detail, tally
        )
