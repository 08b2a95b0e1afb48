"""What a fleet's work would ask of an accelerator: compiled calls, rows worked on, uploads, and time outside XLA.

python -m benchmarks.traffic

The CPU does the work, in the chunks that a GPU would get. So the counts are a GPU's, and the times are not.
"""

import contextlib
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any
from unittest import mock

import jax
import numpy as np
import pandas as pd

import reliajax as rj
from reliajax.inference.compiled import Kernel
from reliajax.inference.solver import chunks
from .fleets import simulated_fleet


class _Gpu:
    platform = "gpu"

    def memory_stats(self) -> dict[str, int]:
        return {"bytes_limit": 2**35}


_GPU = _Gpu()


@dataclass
class Traffic:
    calls: int = 0
    rows: int = 0  # in all the chunks, with their padding
    real_rows: int = 0
    uploaded_rows: int = 0  # of data
    uploaded_bytes: int = 0  # of anything
    inside: float = 0.0
    seconds: float = 0.0
    busy_until: float = 0.0


def _host_bytes(tree: Any) -> int:
    return sum(leaf.nbytes for leaf in jax.tree.leaves(tree) if isinstance(leaf, np.ndarray))


@contextlib.contextmanager
def as_on_a_gpu() -> Iterator[Traffic]:
    seen, call, put = Traffic(), Kernel.__call__, jax.device_put

    def counted_call(kernel: Kernel, *args: Any) -> Any:
        began, result = time.perf_counter(), jax.block_until_ready(call(kernel, *args))
        ended = time.perf_counter()
        # Two chunks may be in flight, and their time counts once.
        seen.inside += ended - max(began, seen.busy_until)
        seen.calls, seen.busy_until = seen.calls + 1, ended
        seen.uploaded_bytes += _host_bytes(args)
        if kernel.function in (chunks.OverSets._kernel, chunks.OverBlocks._kernel):
            data = args[0].data[0] if isinstance(args[0].data, tuple) else args[0].data
            seen.rows += data.time.size
            seen.real_rows += int(np.count_nonzero(np.asarray(data.count)[args[2]]))
            seen.uploaded_rows += data.time.size * isinstance(data.time, np.ndarray)
            seen.seconds -= time.perf_counter() - ended  # this counting
        return result

    def counted_put(tree: Any, *args: Any) -> Any:
        seen.uploaded_bytes += _host_bytes(tree)
        seen.uploaded_rows += max((np.size(leaf) for leaf in jax.tree.leaves(tree)), default=0)
        return put(tree, *args)

    began = time.perf_counter()
    with (
        mock.patch.object(chunks, "devices", lambda: (_GPU,)),
        mock.patch.object(Kernel, "__call__", counted_call),
        mock.patch.object(jax, "device_put", counted_put),
    ):
        yield seen
    seen.seconds += time.perf_counter() - began


def questions(frame: pd.DataFrame) -> dict[str, Callable[[], Any]]:
    """The first makes the fleet that the others ask."""
    made: list[Any] = []
    return {
        "fit": lambda: made.append(rj.fit(rj.Weibull, frame, by="part")),
        "B10 bounds": lambda: made[-1].b_life(10),
        "screen": lambda: made[-1].screen(),
        "forecast of 12 periods": lambda: made[-1].forecast(12, period=10),
    }


def main() -> None:
    frame, rows = simulated_fleet()[0], {}
    for _ in range(2):
        for name, ask in questions(frame).items():
            for state in ("first", "again"):
                with as_on_a_gpu() as seen:
                    ask()
                rows[name, state] = {
                    "calls": seen.calls,
                    "rows over real rows": seen.rows / seen.real_rows,
                    "uploads of a row": seen.uploaded_rows / len(frame),
                    "MB uploaded": seen.uploaded_bytes / 1e6,
                    "% outside XLA": 100 * (1 - seen.inside / seen.seconds),
                    "seconds": seen.seconds,
                }
    print(pd.DataFrame(rows).T.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    main()
