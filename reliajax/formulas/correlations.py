"""The correlations of up to three effects. Of three, the last is partial, so that each is free from -1 to 1."""

import itertools
from collections.abc import Sequence
from typing import Any

import jax.numpy as jnp

from reliajax.arrays import Array

# At 1 itself, the root of the covariance has no derivative.
MOST_CORRELATION = 1 - 1e-8
_MOST_AT_THE_START = 0.99999


def root_rows(ties: Sequence[Array], xp: Any = jnp) -> list[list[Array]]:
    """The lower triangular root of the matrix that these correlations make."""
    ties = [*ties, 0.0, 0.0, 0.0]
    rest = [xp.sqrt((1 - tie) * (1 + tie)) for tie in ties[:3]]
    return [[1.0, 0.0, 0.0], [ties[0], rest[0], 0.0], [ties[1], rest[1] * ties[2], rest[1] * rest[2]]]


def spreads_and_ties(covariance: Array) -> tuple[Array, list[Array]]:
    """As a start, and so a little inside their range."""
    spread = jnp.sqrt(jnp.diag(covariance))
    tie = covariance / spread / spread[:, None]
    ties = [tie[a, b] for a, b in itertools.combinations(range(len(spread)), 2)]
    if ties[2:]:
        ties[2] = (ties[2] - ties[0] * ties[1]) / jnp.sqrt((1 - ties[0] ** 2) * (1 - ties[1] ** 2))
    return spread, [jnp.clip(each, -_MOST_AT_THE_START, _MOST_AT_THE_START) for each in ties]
