"""A formula's matrix as a function of age: for each history of stress, a polynomial in each of some pieces.

A step is one piece. A ramp is halved until polynomials follow its terms to eight digits, which they do even for
the log of a stress that starts at 0.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.numerics import gauss_legendre

RAMP_NODES = 8
_TOLERANCE, _MOST_HALVINGS, _FEWEST_PIECES = 1e-8, 26, 3.9
_MOST_CELLS = 20_000_000


class Pieces(NamedTuple):
    history: Array
    segment: Array  # of the profiles
    start: Array
    width: Array

    def take(self, index: Array) -> "Pieces":
        return Pieces(*(part[index] for part in self))

    def halved(self) -> "Pieces":
        twice = self.take(np.repeat(np.arange(len(self.start)), 2))
        return twice._replace(
            start=twice.start + np.tile([0, 0.5], len(self.start)) * twice.width, width=twice.width / 2
        )


# The formula's matrix at some shares of the way through each piece: by piece, share and column.
MatrixAt = Callable[[Pieces, Array], Array]


@dataclass(frozen=True)
class Schedule:
    """Its arrays are kept as bytes, so that it hashes, and equal schedules share compiled code."""

    shape: tuple[int, ...]  # histories, pieces, powers and columns
    edge_bytes: bytes
    polynomial_bytes: bytes

    @functools.cached_property
    def starts(self) -> Array:
        """By history and piece. The last real piece holds the last stress for ever, and any after it start never."""
        return np.frombuffer(self.edge_bytes).reshape(self.shape[:2])

    @functools.cached_property
    def widths(self) -> Array:
        """0 for a piece that has no end."""
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(np.diff(self.starts, append=np.inf), posinf=0.0)

    @functools.cached_property
    def polynomials(self) -> Array:
        """In a variable that runs from -1 to 1 through the piece, with the highest power first."""
        return np.frombuffer(self.polynomial_bytes).reshape(self.shape)


def _fitted(pieces: Pieces, matrix_at: MatrixAt, size: int) -> Array:
    nodes = gauss_legendre(size)[0]
    return np.linalg.inv(np.vander(2 * nodes - 1)) @ matrix_at(pieces, nodes)


def _refined(ramps: Pieces, matrix_at: MatrixAt, reached: Array) -> list[tuple[Pieces, Array]]:
    """`reached` is the highest age of each history. A piece is also kept to a small share of what units saw."""
    checks = np.array([0.005, 0.16, 0.5, 0.84, 0.995])
    values = matrix_at(ramps, checks)
    allowed = _TOLERANCE * np.ptp(values, axis=1) + 1e-12 * np.abs(values).max(axis=1)
    widest, done = np.minimum(ramps.width, reached[ramps.history] - ramps.start) / _FEWEST_PIECES, []
    for halvings in range(_MOST_HALVINGS + 1):
        polynomials = _fitted(ramps, matrix_at, RAMP_NODES)
        error = np.abs(np.vander(2 * checks - 1, RAMP_NODES) @ polynomials - matrix_at(ramps, checks)).max(axis=1)
        rough = (error > allowed).any(axis=1) | ((ramps.width > widest) & (ramps.start < reached[ramps.history]))
        rough &= (halvings < _MOST_HALVINGS) & (ramps.width > 1e-10 * ramps.start)
        done.append((ramps.take(~rough), polynomials[~rough]))
        if not rough.any():
            break
        ramps, allowed, widest = (
            ramps.take(rough).halved(),
            np.repeat(allowed[rough], 2, 0),
            np.repeat(widest[rough], 2),
        )
    return done


def schedule_of(segments: Pieces, is_ramp: Array, matrix_at: MatrixAt, reached: Array) -> Schedule:
    """From each history's segments, in order. One with no end has an infinite width."""
    last = segments.take((np.diff(segments.history, append=-1) != 0) & (segments.width < np.inf))
    steps, size = segments.take(~is_ramp), RAMP_NODES if is_ramp.any() else 1
    parts = []
    for held in (steps, last._replace(start=last.start + last.width)):
        if len(held.start):
            constant = matrix_at(held, np.zeros(1) if held is steps else np.ones(1))
            parts.append((held, np.pad(constant, ((0, 0), (size - 1, 0), (0, 0)))))
    parts += _refined(segments.take(is_ramp), matrix_at, reached) if is_ramp.any() else []
    pieces = Pieces(*map(np.concatenate, zip(*(part[0] for part in parts), strict=True)))
    order = np.lexsort((pieces.start, pieces.history))
    history, polynomials = pieces.history[order], np.concatenate([part[1] for part in parts])[order]
    place = np.arange(len(order)) - np.searchsorted(history, history)
    shape = (len(reached), int(place.max()) + 1, *polynomials.shape[1:])
    if np.prod(shape) > _MOST_CELLS:
        raise DataError(
            f"The units have {shape[0]:,} different histories of up to {shape[1]:,} pieces, which is too many. "
            "Merge short steps, or round the covariates so that units share them."
        )
    starts, whole = np.full(shape[:2], np.inf), np.zeros(shape)
    starts[history, place], whole[history, place] = pieces.start[order], polynomials
    return Schedule(shape, starts.tobytes(), whole.tobytes())
