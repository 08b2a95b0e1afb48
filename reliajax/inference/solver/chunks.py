"""A function of one data set, run over many sets of one shape in chunks that suit the device."""

import functools
import os
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.sharding import Mesh, PartitionSpec

from reliajax.arrays import Array, float64
from reliajax.inference.compiled import Readiness, compiled
from reliajax.inference.likelihood.problem import Inputs

# Rows under one vmap: a CPU wants them in its cache, and an accelerator wants enough to stay busy.
CPU_ROWS = 16_384
# A call to a CPU runs several such blocks, which spreads the cost of the call.
_CPU_BLOCKS = 4
_ACCELERATOR_ROWS = 4_194_304
# What we allow ourselves on a device that does not tell its size, as a CPU does not.
_USUAL_MEMORY = 2 * 2**30


class Sets(NamedTuple):
    """Data sets that are cut out only when their chunk's turn comes, which bounds memory."""

    total: int
    width: int
    take: Callable[[Array], Inputs]  # the sets at these positions, along a new first axis

    def only(self, which: Array) -> "Sets":
        return Sets(len(which), self.width, lambda index: self.take(which[index]))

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


def _memory(device: Any) -> int:
    """The bytes that chunks may use: half of the device's, which leaves room for the user's own arrays."""
    limit = (device.memory_stats() or {}).get("bytes_limit") if hasattr(device, "memory_stats") else None
    return limit // 2 if limit else _USUAL_MEMORY


def row_bytes(parameters: int) -> int:
    """A generous guess at what a row needs while its derivatives are taken."""
    return 64 * (parameters + 2)


class Layout(NamedTuple):
    """How a chunk of sets is spread: over devices, then over blocks that each device runs in turn."""

    devices: tuple[Any, ...]
    blocks: int
    block: int

    @classmethod
    def of(cls, total: int, width: int, where: tuple[Any, ...], parameters: int = 2) -> "Layout":
        """It takes few values, since each one is compiled."""
        if where[0].platform == "cpu":
            return cls(where, _CPU_BLOCKS if width <= CPU_ROWS else 1, min(max(CPU_ROWS // width, 1), 256))
        block, rows = 256, min(_ACCELERATOR_ROWS, _memory(where[0]) // (2 * row_bytes(parameters)))
        while block * len(where) < total:
            block *= 8
        return cls(where, 1, min(block, max(rows // width, 1)))

    @property
    def chunk(self) -> int:
        return len(self.devices) * self.blocks * self.block

    def in_flight(self, width: int, parameters: int, threads: int) -> int:
        """How many chunks may run at once. An accelerator needs only a second, to fill while the first runs."""
        fitting = _memory(self.devices[0]) // (self.blocks * self.block * width * row_bytes(parameters))
        return max(min(fitting, threads if self.devices[0].platform == "cpu" else 2), 1)


def spread(
    layout: Layout, function: Callable[..., Array], inputs: Inputs, each: Array, real: Array, common: Any = ()
) -> Array:
    """`function(one set's inputs, its row of each, *common)` over a chunk. Blocks with no `real` set are skipped."""

    def on_device(own: Any, shared: Any, real: Array) -> Array:
        fixed, start, common = shared

        def of_one(data: Any, keep: Array, observed: Any, row: Array) -> Array:
            return function(Inputs(data, fixed, keep, observed, start), row, *common)

        def run(block: Any) -> Array:
            return jax.vmap(of_one)(*block)

        if layout.blocks == 1:
            return run(own)
        stacked = jax.tree.map(lambda leaf: leaf.reshape(layout.blocks, layout.block, *leaf.shape[1:]), own)
        # Traced once, though it is used for its shape first.
        traced = jax.jit(run)
        shape = traced.eval_shape(jax.tree.map(lambda leaf: leaf[0], stacked)).shape
        results = jax.lax.fori_loop(
            0,
            real[:: layout.block].sum(),
            lambda at, results: results.at[at].set(traced(jax.tree.map(lambda leaf: leaf[at], stacked))),
            jax.numpy.zeros((layout.blocks, *shape)),
        )
        return results.reshape(-1, shape[1])

    if len(layout.devices) > 1:
        # Each device runs its own loops, without waiting for the others.
        split, mesh = PartitionSpec("sets"), Mesh(np.array(layout.devices), ("sets",))
        on_device = jax.shard_map(
            on_device, mesh=mesh, in_specs=(split, PartitionSpec(), split), out_specs=split, check_vma=False
        )
    return on_device((inputs.data, inputs.keep, inputs.observed, each), (inputs.fixed, inputs.start, common), real)


def _each_set(
    function: Callable[..., Array], problem: Any, static: tuple[Hashable, ...], layout: Layout, *args: Any
) -> Array:
    return spread(layout, functools.partial(function, *static, problem), *args)


@functools.cache
def _pool(process: int) -> tuple[ThreadPoolExecutor, int]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return ThreadPoolExecutor(min(cores, 16), thread_name_prefix="reliajax"), min(cores, 16)


class OverSets:
    """`function(*static, problem, one set's inputs, a row of numbers, *common)`, which gives a vector."""

    def __init__(
        self, function: Callable[..., Array], problem: Any, sets: Sets, *static: Hashable, common: Any = ()
    ) -> None:
        self.sets, self.common, self.parameters = sets, common, problem.size
        self.layout = Layout.of(sets.total, sets.width, devices(), problem.size)
        self.call = compiled(_each_set, function, problem, static, self.layout)

    def _chunk(self, which: Array, each: Array, first: int, stride: int) -> tuple[Any, ...]:
        """The arguments for `stride` of the sets. Copies of the last fill the chunk up."""
        index = np.arange(first, first + self.layout.chunk)
        real = index < min(first + stride, len(which))
        index = np.minimum(index, len(which) - 1)
        return self.sets.take(which[index]), each[index], real, self.common

    def prepare(self, row: Array, passes: int) -> Readiness:
        """Begin any compiling that so many passes over all the sets are worth."""
        arguments = self._chunk(np.zeros(1, dtype=int), row[None], 0, 1)
        return self.call.prepare(*arguments, calls=passes * self.sets.total / self.layout.chunk)

    def __call__(self, which: Array, each: Array, progress: Callable[[int], Any] | None = None) -> Array:
        """A row for each of the sets `which`. XLA gives a chunk one core, so threads keep the others busy."""
        total, default, layout = len(which), jax.default_device.value, self.layout
        pool, threads = _pool(os.getpid())
        at_once, stride = layout.in_flight(self.sets.width, self.parameters, threads), layout.chunk
        if layout.blocks > 1:  # a few chunks' worth is shared evenly among the threads
            stride = min(stride, -(-total // (at_once * layout.block)) * layout.block)
        firsts = range(0, total, stride)
        head = self._chunk(which, each, 0, stride)

        @float64
        def run(first: int) -> Array:
            arguments = self._chunk(which, each, first, stride) if first else head
            with jax.default_device(default):
                return np.asarray(self.call(*arguments))[: arguments[2].sum()]

        is_shared = len(firsts) > 1 and self.call.prepare(*head, calls=total / layout.chunk) is not Readiness.IN_NUMPY
        # Where the threads are the limit, more can wait in line, as a chunk takes no memory until it starts.
        ahead = is_shared * (2 * threads if at_once == threads else at_once)
        waiting: deque[Any] = deque()
        results = []
        try:
            for at in range(len(firsts)):
                while len(waiting) < min(ahead, len(firsts) - at):
                    waiting.append(pool.submit(run, firsts[at + len(waiting)]))
                results.append(waiting.popleft().result() if waiting else run(firsts[at]))
                if progress:
                    progress(len(results[-1]))
        finally:
            for future in waiting:
                future.cancel()
        return np.concatenate(results)
