"""A life whose log cumulative hazard is a natural cubic spline in log time (Royston and Parmar 2002).

Its slope on Weibull paper is then a quadratic spline, whose coefficients are the parameters. Nothing keeps such a slope
above 0 between the failures, so it is written on a finer grid, where any coefficient near or below 0 is eased to a
small positive one. A spline that rises everywhere is left as it is.
"""

import functools

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from .family import FromHazard

_FINER, _LEAST_SLOPE = 6, 0.005


@functools.lru_cache(64)
def _maps(knots: tuple[float, ...], origin: float) -> tuple[Array, Array, Array]:
    """Where each piece starts; from the parameters to the finer coefficients; and from those to each piece's cubic."""
    from scipy.interpolate import BSpline

    edges = np.interp(np.arange(_FINER * (len(knots) - 1) + 1) / _FINER, range(len(knots)), knots)
    coarse, fine = (np.r_[each[0], each[0], each, each[-1], each[-1]] for each in (knots, edges))
    # The slope is level at both ends, which is what makes the spline natural.
    natural = np.eye(len(knots) - 1)[np.r_[0, : len(knots) - 1, len(knots) - 2]]
    basis, sites = BSpline(fine, np.eye(len(fine) - 3), 2), (fine[1:-2] + fine[2:-1]) / 2
    refine = np.linalg.solve(basis(sites), BSpline(coarse, natural, 2)(sites))
    starts, rise = np.r_[edges[0], edges], basis.antiderivative()
    cubics = np.stack([rise(starts) - rise(origin), basis(starts), basis(starts, 1) / 2, basis(starts, 2) / 6], axis=1)
    cubics[[0, -1], 2:] = 0  # the tails are a Weibull's
    return starts, refine, cubics


def _eased(slope: Array) -> Array:
    """The slope itself above the least, and below it a curve that falls to 0 with two derivatives in common."""
    short = jnp.maximum(1 - slope / _LEAST_SLOPE, 0.0)
    return jnp.where(slope > _LEAST_SLOPE, slope, _LEAST_SLOPE / (1 + short + short**2))


class SplineLife(FromHazard):
    """`level` is the log of the cumulative hazard at the log age `origin`. The knots are logs of ages too."""

    pytree_data_fields = ("level", "slopes")
    pytree_aux_fields = ("knots", "origin")

    def __init__(self, level: Array, slopes: tuple[Array, ...], knots: tuple[float, ...], origin: float) -> None:
        self.level, self.slopes, self.knots, self.origin = level, slopes, knots, origin
        super().__init__(jnp.shape(level), validate_args=False)

    def log_hazard_and_slope(self, time: Array) -> tuple[Array, Array]:
        starts, refine, cubics = _maps(self.knots, self.origin)
        log_time = jnp.log(time)
        piece = (log_time[..., None] > starts[1:]).sum(axis=-1)
        table = cubics @ _eased(refine @ jnp.stack(self.slopes))
        value, slope, square, cube = (table[:, power].at[piece].get(mode="promise_in_bounds") for power in range(4))
        step = log_time - jnp.asarray(starts).at[piece].get(mode="promise_in_bounds")
        return (
            self.level + value + step * (slope + step * (square + step * cube)),
            slope + step * (2 * square + 3 * step * cube),
        )

    def log_cumulative_hazard_at(self, time: Array) -> Array:
        return self.log_hazard_and_slope(time)[0]

    def safe_time(self) -> Array:
        return np.exp(self.origin)
