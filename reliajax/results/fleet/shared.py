"""Among 2-D arrays that hold a data set a row, one that all the sets share can pass for an entry a set."""

import itertools
from typing import Any

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import gathering
from reliajax.errors import DataError
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import prepare
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.tables.rows import Rows

_MOST_TRIALS = 64
Posed = tuple[Problem, Inputs]


def _posed(model: Model, data: Any) -> Posed | None:
    try:
        with gathering():
            return prepare(*model.bind(data), None)
    except Exception:  # the model cannot take its data so
        return None


def _sizes(problem: Problem) -> list[int]:
    return [observation.size for observation in problem.observations]


def _is_another_fit(own: Posed | None, shared: Posed | None) -> bool:
    """Whether the model takes the shared arrays too, for as many observations, and with another likelihood."""
    if own is None or shared is None or _sizes(own[0]) != _sizes(shared[0]):
        return own is None and shared is not None
    if own[0].parameters != shared[0].parameters:
        return True
    z = np.minimum(np.random.default_rng(0).normal(size=own[0].size) / 3, own[0].box.upper - 0.1)
    first, second = (compiled(Problem.loglik, problem)(z, inputs) for problem, inputs in (own, shared))
    return not np.isclose(first, second, rtol=1e-12, atol=0)


def check_not_shared(model: Model, data: Any, usable: Array) -> None:
    """Refuse arrays that a user's model could take either way. `usable` marks the data sets with no bad row."""
    found, structure = jax.tree_util.tree_flatten_with_path(data, is_leaf=lambda part: isinstance(part, Rows))
    shapes = [part.row_shape if isinstance(part, Rows) else part.shape for _, part in found]
    sets = shapes[0][0]
    square = any(sets in shape[1:] for shape in shapes)
    doubtful = [at for at, shape in enumerate(shapes) if len(shape) == 1 or (square and sets not in shape[1:])]
    if not doubtful or sets == 1:
        return
    # A gap would make both likelihoods NaN, which could not be compared.
    gaps = np.any(
        [np.isnan(leaf).reshape(sets, -1).any(axis=1) for leaf in jax.tree.leaves(data) if leaf.dtype.kind in "fiub"],
        axis=0,
    )
    example = np.argmax(2 * usable + ~gaps)

    def one_set(shared: tuple[int, ...]) -> Posed | None:
        parts = [
            part if at in shared else jax.tree.map(lambda array: array[example], part)
            for at, (_, part) in enumerate(found)
        ]
        return _posed(model, jax.tree.unflatten(structure, parts))

    own = one_set(())
    choices = (each for size in range(1, len(doubtful) + 1) for each in itertools.combinations(doubtful, size))
    for shared in [*itertools.islice(choices, _MOST_TRIALS), tuple(doubtful)]:
        if _is_another_fit(own, one_set(shared)):
            names = " and ".join(f"data{jax.tree_util.keystr(found[at][0])}" for at in shared)
            raise DataError(
                f"{names} could hold an entry for each of the {sets:,} data sets, or be shared by them all. To share "
                f"an array x, give np.broadcast_to(x, ({sets}, *x.shape)). For an entry a set, give x[:, None]."
            )
