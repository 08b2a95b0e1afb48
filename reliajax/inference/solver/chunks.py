"""A function of one data set, run over many sets of one shape in chunks that suit the device."""

import functools
import math
import os
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh, PartitionSpec

from reliajax.arrays import Array, float64
from reliajax.inference.compiled import Kernel, Readiness, compiled
from reliajax.inference.likelihood.problem import Inputs

# Rows under one vmap: a CPU wants them in its cache, and an accelerator wants enough to stay busy.
CPU_ROWS = 16_384
# A call to a CPU runs several such blocks, which spreads the cost of the call.
_CPU_BLOCKS = 4
_ACCELERATOR_ROWS = 4_194_304
# Sets with so many rows in all are compiled for at once, so that a second call runs at full speed.
LARGE = 200_000
# What we allow ourselves on a device that does not tell its size, as a CPU does not.
_USUAL_MEMORY = 2 * 2**30


class Sets(NamedTuple):
    """Data sets that are cut out only when their chunk's turn comes, which bounds memory."""

    total: int
    width: int
    take: Callable[[Array], Inputs]  # the sets at these positions, along a new first axis
    fetch: Callable[[Array], Inputs] | None = None  # the same, cut on the device from rows that stay there

    def changed(self, change: Callable[[Callable[[Array], Inputs], Array], Inputs]) -> "Sets":
        """`change(take, index)` stands in for both ways to get them."""
        take, fetch = (way and functools.partial(change, way) for way in (self.take, self.fetch))
        return self._replace(take=cast(Any, take), fetch=fetch)

    def only(self, which: Array) -> "Sets":
        return self.changed(lambda take, index: take(which[index]))._replace(total=len(which))

    def one(self, at: int) -> Inputs:
        inputs = self.take(np.array([at]))
        data, keep, observed = jax.tree.map(lambda leaf: leaf[0], (inputs.data, inputs.keep, inputs.observed))
        return inputs._replace(data=data, keep=keep, observed=observed)


def devices() -> tuple[Any, ...]:
    """The device that the user made the default, or else all of the default backend's."""
    chosen = jax.default_device.value
    if chosen is None or isinstance(chosen, str):
        return tuple(jax.local_devices(backend=chosen))
    return (chosen,)


def memory_of(device: Any) -> int:
    """The bytes that chunks may use: half of the device's, which leaves room for the user's own arrays."""
    limit = (device.memory_stats() or {}).get("bytes_limit") if hasattr(device, "memory_stats") else None
    return limit // 2 if limit else _USUAL_MEMORY


class Layout(NamedTuple):
    """How a chunk of sets is spread: over devices, then over blocks that each device runs in turn."""

    devices: tuple[Any, ...]
    blocks: int
    block: int

    @classmethod
    def of(cls, total: int, width: int, where: tuple[Any, ...], among: int = 0) -> "Layout":
        """It takes few values, since each one is compiled.

        An accelerator's is within half of what the sets need, unless they are a few stragglers `among` many.
        """
        block = min(max(CPU_ROWS // width, 1), 256)
        if where[0].platform == "cpu":
            return cls(where, _CPU_BLOCKS if width <= CPU_ROWS else 1, block)
        needed = max(-(-total // len(where)), block)
        step = 1 << max(needed.bit_length() - 2, 0)
        while block < needed:
            block *= 8
        step = block if 4 * block * len(where) <= among else step
        return cls(where, 1, min(-(-needed // step) * step, max(_ACCELERATOR_ROWS // width, 1)))

    @property
    def chunk(self) -> int:
        return len(self.devices) * self.blocks * self.block

    @property
    def is_cpu(self) -> bool:
        return self.devices[0].platform == "cpu"


def over_sets(function: Callable[[Inputs, Array], Any], inputs: Inputs, rows: Array) -> Any:
    """Within a kernel: `function(one set's inputs, its row)` for each set of a block."""

    def of_one(data: Any, keep: Array, observed: Any, row: Array) -> Any:
        return function(inputs._replace(data=data, keep=keep, observed=observed), row)

    return jax.vmap(of_one)(inputs.data, inputs.keep, inputs.observed, rows)


def spread(
    layout: Layout, function: Callable[..., Any], inputs: Inputs, each: Array, real: Array, common: Any = ()
) -> tuple[Array, Array]:
    """`function(a block's inputs, its rows of each, *common)` over a chunk. Blocks with no `real` set are skipped.

    That gives what the function of `OverSets` does, for each set. Any sums come as a row for each device.
    """

    def on_device(own: Any, shared: Any) -> tuple[Array, Array]:
        fixed, start, common = shared

        def run(block: Any) -> tuple[Array, Array]:
            data, keep, observed, rows, real = block
            found = function(Inputs(data, fixed, keep, observed, start), rows, *common)
            if not isinstance(found, tuple):
                return found, jnp.zeros((1, 0))
            rows, weights, *parts = found
            return rows, jnp.hstack([(real * weights.T) @ part for part in parts]).reshape(1, -1)

        if layout.blocks == 1:
            return run(own)
        stacked = jax.tree.map(lambda leaf: leaf.reshape(layout.blocks, layout.block, *leaf.shape[1:]), own)
        # Traced once, though it is used for its shape first.
        traced = jax.jit(run)
        rows, sums = traced.eval_shape(jax.tree.map(lambda leaf: leaf[0], stacked))

        def add(at: Array, so_far: tuple[Array, Array]) -> tuple[Array, Array]:
            rows, sums = traced(jax.tree.map(lambda leaf: leaf[at], stacked))
            return so_far[0].at[at].set(rows), so_far[1] + sums

        nothing = jnp.zeros((layout.blocks, *rows.shape)), jnp.zeros(sums.shape)
        results, total = jax.lax.fori_loop(0, own[-1][:: layout.block].sum(), add, nothing)
        return results.reshape(-1, rows.shape[1]), total

    if len(layout.devices) > 1:
        # Each device runs its own loops, without waiting for the others.
        split, mesh = PartitionSpec("sets"), Mesh(np.array(layout.devices), ("sets",))
        on_device = jax.shard_map(
            on_device, mesh=mesh, in_specs=(split, PartitionSpec()), out_specs=split, check_vma=False
        )
    return on_device((inputs.data, inputs.keep, inputs.observed, each, real), (inputs.fixed, inputs.start, common))


def _each_block(
    function: Callable[..., Any], problem: Any, static: tuple[Hashable, ...], layout: Layout, *args: Any
) -> Any:
    rows, sums = spread(layout, functools.partial(function, *static, problem), *args)
    return (rows, sums) if sums.size else (rows,)


def _each_set(
    function: Callable[..., Any], problem: Any, static: tuple[Hashable, ...], layout: Layout, *args: Any
) -> Any:
    def of_block(problem: Any, inputs: Inputs, rows: Array, *common: Any) -> Any:
        return over_sets(lambda own, row: function(*static, problem, own, row, *common), inputs, rows)

    return _each_block(of_block, problem, (), layout, *args)


@functools.cache
def _pool(process: int) -> tuple[ThreadPoolExecutor, int]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return ThreadPoolExecutor(min(cores, 16), thread_name_prefix="reliajax"), min(cores, 16)


class OverSets:
    """`function(*static, problem, one set's inputs, a row of numbers, *common)`, which gives a vector.

    After that it may give some weights, and finite vectors. For each weight, `with_sum` gives their weighted sum over
    the sets, without bringing each one back.
    """

    _kernel = staticmethod(_each_set)

    def __init__(
        self, function: Callable[..., Any], problem: Any, sets: Sets, *static: Hashable, common: Any = ()
    ) -> None:
        self.sets, self.common, self._parts = sets, common, (function, problem, static)

    def _call(self, layout: Layout) -> Kernel:
        return compiled(self._kernel, *self._parts, layout)

    def _chunk(self, layout: Layout, which: Array, each: Array, first: int, stride: int) -> tuple[Any, ...]:
        """The arguments for `stride` of the sets. Copies of the last fill the chunk up."""
        index = np.arange(first, first + layout.chunk)
        real = index < min(first + stride, len(which))
        index = np.minimum(index, len(which) - 1)
        take = self.sets.take if layout.is_cpu or len(layout.devices) > 1 else self.sets.fetch or self.sets.take
        return take(which[index]), each[index], real, self.common

    def _fitted(self, which: Array, each: Array) -> tuple[Layout, tuple[Any, ...]]:
        """A layout for these sets, and its first chunk. An accelerator must hold two: one fills while one runs."""
        layout = Layout.of(len(which), self.sets.width, devices(), self.sets.total)
        while True:
            head = self._chunk(layout, which, each, 0, layout.chunk)
            if layout.is_cpu or layout.block == 1:
                return layout, head
            if (excess := 2 * self._call(layout).bytes_needed(*head) / memory_of(layout.devices[0])) <= 1:
                return layout, head
            layout = layout._replace(block=max(layout.block >> math.ceil(math.log2(excess)), 1))

    def _calls(self, total: int, layout: Layout) -> float:
        is_there = self.sets.fetch and not layout.is_cpu
        return math.inf if is_there or self.sets.total * self.sets.width >= LARGE else total / layout.chunk

    def prepare(self, row: Array, passes: int) -> Readiness:
        """Begin any compiling that so many passes over all the sets are worth."""
        layout = Layout.of(self.sets.total, self.sets.width, devices())
        arguments = self._chunk(layout, np.zeros(1, dtype=int), row[None], 0, 1)
        return self._call(layout).prepare(*arguments, calls=self._calls(passes * self.sets.total, layout))

    def __call__(self, which: Array, each: Array, progress: Callable[[int], Any] | None = None) -> Array:
        """A row for each of the sets `which`."""
        return self.with_sum(which, each, progress)[0]

    def with_sum(self, which: Array, each: Array, progress: Callable[[int], Any] | None = None) -> tuple[Array, Array]:
        """XLA gives a chunk one core, so threads keep the others busy."""
        total, default, (layout, head) = len(which), jax.default_device.value, self._fitted(which, each)
        (pool, threads), call, stride = _pool(os.getpid()), self._call(layout), layout.chunk
        if layout.blocks > 1:  # a few chunks' worth is shared evenly among the threads
            stride = min(stride, -(-total // (threads * layout.block)) * layout.block)
            head[2][stride:] = False
        firsts = range(0, total, stride)

        @float64
        def run(first: int) -> tuple[Array, Array]:
            with jax.default_device(default):
                arguments = self._chunk(layout, which, each, first, stride) if first else head
                rows, *sums = map(np.asarray, call(*arguments))
            return rows[: arguments[2].sum()], sums[0].sum(axis=0) if sums else 0.0

        is_shared = False
        if (calls := self._calls(total, layout)) > 1 or len(firsts) > 1:
            is_shared = call.prepare(*head, calls=calls) is not Readiness.IN_NUMPY and len(firsts) > 1
        # On a CPU more can wait in line than there are threads, as a chunk takes no memory until it starts.
        ahead = is_shared * (2 * threads if layout.is_cpu else 2)
        if is_shared and layout.is_cpu and self.sets.width > CPU_ROWS:
            ahead = min(ahead, max(_USUAL_MEMORY // max(call.bytes_needed(*head), 1), 1))
        waiting: deque[Any] = deque()
        results, summed = [], 0.0
        try:
            for at in range(len(firsts)):
                while len(waiting) < min(ahead, len(firsts) - at):
                    waiting.append(pool.submit(run, firsts[at + len(waiting)]))
                rows, sums = waiting.popleft().result() if waiting else run(firsts[at])
                results.append(rows)
                summed = summed + sums
                if progress:
                    progress(len(rows))
        finally:
            for future in waiting:
                future.cancel()
        return np.concatenate(results), summed


class OverBlocks(OverSets):
    """The same for a function of a block of sets, whose inputs and rows lie along the first axis."""

    _kernel = staticmethod(_each_block)
