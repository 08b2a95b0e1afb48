"""What a forecast is, for every subject and kind of result.

It is some counts to come, such as the failures of each period. Each has an estimate, which is the number expected, and
bounds, which are the quantiles of its law once both chance and the doubt about the parameters are allowed for.
"""

import zlib
from typing import NamedTuple, Self

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Request


def prediction_bounds(futures: Array, request: Request) -> tuple[Array, Array]:
    """Along the first axis: the least count that each tail's share of the futures does not exceed."""
    return request.ends(np.quantile(futures, request.tails, axis=0, method="inverted_cdf").astype(float), 0.0)


def chance_of(name: str, request: Request) -> np.random.Generator:
    """Groups must not share their chance, and each keeps its own in any order of the rows."""
    return np.random.default_rng([request.seed, zlib.crc32(name.encode(errors="replace"))])


def means_of(expected: Array, weight: Array = None, axis: int = 0) -> Array:
    """The plain and the harmonic mean of the counts that the draws of the parameters expect."""
    inverse = np.average(1 / np.maximum(expected, 1e-300), axis, weight)
    return np.array([np.average(expected, axis, weight), 1 / inverse])


class Futures(NamedTuple):
    """Of one data set. The counts lie along the last axis."""

    figures: Array  # estimate, lower and upper
    drawn: Array  # a row for each future that was simulated
    means: Array  # as `means_of` gives them

    @classmethod
    def of(cls, estimate: Array, drawn: Array, expected: Array, request: Request) -> Self:
        return cls(np.array([estimate, *prediction_bounds(drawn, request)]), drawn, means_of(expected))
