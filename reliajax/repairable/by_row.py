"""A process whose parameters differ from system to system: what each expects, and new histories."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import Simulator, check_size, sets_of, with_new_groups
from reliajax.inference.likelihood.prepare import padded, padded_size
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.batch import Sets
from .data.recurrent_data import RecurrentData

_CELLS = 1_000_000


def _at_rows(name: str, problem: Problem, inputs: Inputs, z: Array, rows: Array, first: Array, second: Array) -> Array:
    def at_draw(z: Array) -> Array:
        site = problem.trace(z, inputs)["repairs"]["fn"]
        params = {
            key: value[rows] if jnp.ndim(value) else jnp.full(len(rows), value) for key, value in site.params.items()
        }
        return jax.vmap(lambda first, second, own: getattr(site.process, name)(first, second, **own))(
            first, second, params
        )

    return jax.vmap(at_draw)(z)


def at_rows(name: str, problem: Problem, inputs: Inputs, z: Array, rows: Array, first: Array, second: Array) -> Array:
    """The process's `log_expected` or `age_after` for some rows of the data: by row of `z`, and then by row."""
    if not len(rows):
        return np.zeros((len(z), 0))
    index = np.minimum(np.arange(padded_size(len(rows))), len(rows) - 1)
    kernel, block = compiled(_at_rows, name, problem), min(max(_CELLS // max(len(index), z.shape[1]), 1), 256, len(z))
    parts = [
        kernel(inputs, z[np.minimum(np.arange(at, at + block), len(z) - 1)], rows[index], first[index], second[index])
        for at in range(0, len(z), block)
    ]
    return np.concatenate(parts)[: len(z), : len(rows)]


class RowSimulator(Simulator):
    """`data` are those that were read, and `bound` the same rows as the model is given them."""

    suits_auto = False

    def __init__(self, problem: Problem, inputs: Inputs, data: RecurrentData, bound: RecurrentData) -> None:
        self.problem, self.inputs, self.data, self.bound = problem, jax.device_put(inputs), data, bound
        self.watched = np.flatnonzero(~data.event & (data.count > 0))

    def __str__(self) -> str:
        new = ", and has new effects" if self.problem.model.random else ""
        return f"each system is watched over its own observed ages{new}"

    def _drawn(self, source: RecurrentData, z: Array, rng: np.random.Generator) -> RecurrentData:
        problem, inputs, rows = self.problem, self.inputs, self.watched
        z, entry, end = with_new_groups(problem, inputs, z, rng)[None], source.entry[rows], source.time[rows]
        log_mean = np.where(end > entry, at_rows("log_expected", problem, inputs, z, rows, entry, end)[0], -np.inf)
        check_size(np.exp(log_mean) @ source.count[rows], most=self.most_rows)
        counts = rng.poisson(np.exp(log_mean) * source.count[rows])
        if source.grouped:
            return source.take(rows).with_fields(repairs=counts / source.count[rows])
        owner = np.repeat(np.arange(len(rows)), counts)
        reached = log_mean[owner] + np.log1p(-rng.random(len(owner)))
        ages = at_rows("age_after", problem, inputs, z, rows[owner], entry[owner], reached)[0]
        time = np.r_[np.clip(ages, np.finfo(float).tiny, end[owner]), end]
        order = np.lexsort((time, origin := np.r_[rows[owner], rows]))
        return source.take(origin[order]).with_fields(time=time[order], event=order < len(owner))

    def one(self, z: Array, rng: np.random.Generator) -> RecurrentData:
        return self._drawn(self.data, z, rng)

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        check_size(total * len(self.bound))
        each: Any = [self._drawn(self.bound, z, rng) for _ in range(total)]
        width = padded_size(max(map(len, each)))
        return sets_of(jax.tree.map(lambda *parts: np.stack(parts), *(padded(one, width) for one in each)), self.inputs)
