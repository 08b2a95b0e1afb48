"""A large marginal likelihood as a sum over blocks of whole groups, which fit the cache and share out the cores."""

import dataclasses
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.likelihood.prepare import padded_size
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import Surface, derivatives_at, rows_of
from .chunks import CPU_ROWS, OverSets, Sets

_FEWEST_ROWS = 2 * CPU_ROWS + 1


def _block_edges(ends: Array, width: int) -> Array:
    """The first row of each block, and the end of the last. `ends` has the row at which each group ends."""
    edges = [0]
    while edges[-1] < ends[-1]:
        edges.append(ends[np.searchsorted(ends, edges[-1] + width, side="right") - 1])
    return np.array(edges)


class InBlocks(Surface):
    def __init__(self, problem: Any, inputs: Inputs) -> None:
        super().__init__(problem, inputs)
        data = inputs.data.mapped(np.asarray)
        owners, rows = problem.model.owners(data), np.flatnonzero(data.count)
        rows = rows[np.argsort(owners[rows], kind="stable")]
        group = np.cumsum(np.diff(owners[rows], prepend=-1) != 0) - 1
        sizes = np.bincount(group)
        width = max(CPU_ROWS, padded_size(int(sizes.max())))
        edges = _block_edges(np.cumsum(sizes), width)
        # A block is filled up with copies of its last row, of count 0.
        places, ends = edges[:-1, None] + np.arange(width), edges[1:, None]
        is_real, places = places < ends, np.minimum(places, ends - 1)
        blocks, owners = data.take(rows[places]), group[places] - group[places[:, :1]]
        groups = padded_size(int(owners.max()) + 1, smallest=16)
        model, blocks = problem.model.regrouped(blocks.with_fields(count=blocks.count * is_real), owners, groups)
        effects = tuple(effect.resized(groups) for effect in problem.effects)
        sets = Sets(len(places), width, lambda index: Inputs(blocks.take(index), inputs.fixed))
        self._each = OverSets(derivatives_at, dataclasses.replace(problem, model=model, effects=effects), sets)

    def apply(self, function: Any, points: Array) -> Array:
        if function is not derivatives_at or not len(points):
            return super().apply(function, points)
        total = self._each.sets.total
        parts = self._each(np.tile(np.arange(total), len(points)), np.repeat(points, total, axis=0))
        return parts.reshape(len(points), total, -1).sum(axis=1).T


def suits_blocks(problem: Problem, inputs: Inputs) -> bool:
    model = problem.model
    is_by_row = (
        model.random and not model.layout and model.row_wise and not model.relabel and problem.is_plain and problem.size
    )
    return bool(is_by_row) and rows_of(inputs) >= _FEWEST_ROWS


def surface_of(problem: Problem, inputs: Inputs) -> Surface:
    return InBlocks(problem, inputs) if suits_blocks(problem, inputs) else Surface(problem, inputs)
