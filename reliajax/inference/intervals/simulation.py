"""What draws new data sets from a model, recorded as the observed ones were."""

from typing import Any

import jax
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.batch import Sets

_MOST_ROWS = 60_000_000


class CannotSimulate(ValueError):
    """The model, or the way its data were recorded, does not say how to draw new data."""


def check_size(rows: float, other_cure: str = "", most: int = _MOST_ROWS) -> None:
    if not rows <= most:
        raise CannotSimulate(
            f"This simulation needs {rows:,.0f} rows, and the limit is {most:,}. With so much data "
            f"method='profile' is accurate{other_cure}."
        )


class Simulator:
    """Draws data like those observed. Its str() says what it assumes."""

    # Whether replicates are cheap and faithful enough to make unasked.
    suits_auto = True
    most_rows = _MOST_ROWS  # of one data set whose size is left to chance

    @property
    def suits_forecasts(self) -> bool:
        """The same for a forecast, which needs only one round of them."""
        return self.suits_auto

    def check_could_give_the_data(self) -> None:
        """Raise if a design stated for the observed data contradicts them."""

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        """`total` data sets drawn at the coordinates z, ready for the batch engine."""
        raise NotImplementedError

    def one(self, z: Array, rng: np.random.Generator) -> PyTree:
        """One data set, of the kind that the user passed in."""
        raise NotImplementedError


def _with_new_groups(problem: Problem, inputs: Inputs, z: Array, seed: Array) -> Array:
    return problem.with_new_groups(z, inputs, jax.random.key(seed))


def with_new_groups(problem: Problem, inputs: Inputs, z: Array, rng: np.random.Generator) -> Array:
    """z and, if the model has random effects, the scores of newly drawn groups."""
    if not problem.is_of_new_group(z):
        return z
    return np.asarray(compiled(_with_new_groups, problem)(inputs, z, np.asarray(rng.integers(2**62))))


def sets_of(data: Any, inputs: Inputs, observed: dict[str, Array] | None = None) -> Sets:
    """Sets from arrays that already have one set a row, with the fixed values and the start of `inputs`."""
    leaves = jax.tree.leaves((data, observed))
    width = max((leaf.shape[1] for leaf in leaves if leaf.ndim > 1), default=1)

    def take(index: Array) -> Inputs:
        some, their = jax.tree.map(lambda leaf: leaf[index], (data, observed))
        return Inputs(some, inputs.fixed, None, their, inputs.start)

    return Sets(len(leaves[0]), width, take)
