"""A JAX function that equal requests share, run in the way that is quickest for the work that it has been given.

It begins as a NumPy program. It is compiled when one call is large, when its calls have cost as much as compiling
would, or when analysis after analysis uses it, as in a loop. Both forms are kept on disk.
"""

import contextlib
import enum
import functools
import os
import threading
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar, cast

import jax
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.collector import collector_paused
from reliajax.distributions.family import Family, is_family
from reliajax.waiting import doing
from . import disk
from .fingerprint import Watched, constants_digest, up_to_date, version
from .identity import foreign_parts, identity
from .program import OverBudget
from .translation import translate

# XLA's defaults for a CPU suit large matrices. For many short sums these halve both the compile time
# and the run time, and change no result beyond rounding.
_CPU_OPTIONS: dict[str, Any] = {
    "xla_disable_hlo_passes": "tree_reduction_rewriter,cpu-parallel-task-assigner",
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_cpu_prefer_vector_width": 512,
    "xla_cpu_use_fusion_emitters": False,
    "xla_backend_optimization_level": 1,
}
# So many analyses in a row make a loop, which is worth so many seconds of compiling for each kernel.
_LOOP, _LOOP_SECONDS = 3, 3.0
_config: Any = jax.config
_analysis = 0

T = TypeVar("T")


def next_analysis() -> None:
    """Mark the start of work on another data set or model."""
    global _analysis
    _analysis += 1


@functools.cache
def compiler_options() -> dict[str, Any]:
    """Those of our options that this release of XLA knows."""
    if jax.default_backend() != "cpu":
        return {}
    options, probe = dict(_CPU_OPTIONS), jax.jit(lambda: ()).lower()
    while options:
        try:
            probe.compile(options)
            break
        except Exception as error:
            refused = [name for name in options if name in str(error)] or list(options)
            options = {name: value for name, value in options.items() if name not in refused}
    return options


def _in_background(work: Callable[..., Any], *args: Any) -> Future[Any]:
    """On a thread that Python waits for at exit, so that Ctrl-C never pulls the interpreter from under XLA."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(work(*args))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="reliajax-compile", daemon=False).start()
    return future


def own_families(*parts: object) -> tuple[type[Family], ...]:
    """Those within these parts that a user wrote."""
    return tuple(dict.fromkeys(filter(is_family, foreign_parts(*parts))))


def stored(make: Callable[[], T], *parts: object) -> T:
    """What `make` gives, which these parts must settle: from disk, if it was made before."""
    if (value := disk.load(name := identity(*parts))) is None:
        with collector_paused():
            disk.store(name, value := make())
    return value


def _has_one_cpu() -> bool:
    return jax.default_backend() == "cpu" and jax.device_count() == 1


@functools.cache
def _link_lapack() -> None:
    """JAX does so only when it lowers such a call. Loaded code that made one first would crash the process."""
    jax.jit(jax.numpy.linalg.cholesky).lower(np.eye(2, dtype=np.float32))


def _loaded(name: str | None) -> jax.stages.Compiled | None:
    if (entry := disk.load(name)) is None:
        return None
    from jax.experimental.serialize_executable import deserialize_and_load

    try:
        if b"lapack" in entry[0]:
            _link_lapack()
        return deserialize_and_load(*entry)
    except Exception:
        return None


def _compile(lowered: jax.stages.Lowered, name: str | None, in_float64: bool) -> jax.stages.Compiled:
    from jax.experimental.serialize_executable import serialize

    with jax.enable_x64(in_float64):
        executable = lowered.compile(compiler_options())
    # What JAX's own cache has loaded cannot be stored again, and need not be.
    if not (_config.jax_compilation_cache_dir and _config.jax_enable_compilation_cache):
        with contextlib.suppress(Exception):
            disk.store(name, serialize(executable))
    return executable


class Readiness(enum.Enum):
    IN_NUMPY = enum.auto()
    COMPILING = enum.auto()
    COMPILED = enum.auto()


class _Shaped:
    """A kernel for arguments of one structure and shape."""

    def __init__(self, kernel: "Kernel", structure: Any, leaves: Sequence[Array], signature: Hashable) -> None:
        self.name = identity(kernel.function, kernel.static, signature)
        # A user's families are looked at anew in each call, unless a part of the name already says what they were.
        self.families = () if self.name else own_families(structure, () if kernel.watched else kernel.static)
        self.versions = [version(each) for each in self.families]
        self.executable: Any = None
        self.pending: Future[Any] | None = None
        self.traced: Any = None
        self._bytes: int | None = None
        self.results: Any = None  # their structure
        self.last_analysis, self.streak, self.lock = -1, 0, threading.RLock()

        def flat(*leaves: Array) -> list[Array]:
            results, self.results = jax.tree.flatten(kernel.traceable(*structure.unflatten(leaves)))
            return results

        flat.__name__ = kernel.traceable.__name__
        # Code that is named after its own text must list every argument there.
        self.jitted = jax.jit(flat, keep_unused=True, compiler_options=None if _has_one_cpu() else compiler_options())
        entry = disk.load(self.name)
        if entry is None or entry[2] != identity(entry[1]):
            with collector_paused():
                entry = translate(self._trace(leaves).jaxpr), self.results, identity(self.results)
            self.name = entry[2] and self.name
            disk.store(self.name, entry)
        self.program, self.results, layout = entry
        self.name = self.name and identity(self.name, layout)
        if os.environ.get("RELIAJAX_ALWAYS_COMPILE", "0") not in ("", "0"):
            self.program = None

    def is_stale(self) -> bool:
        return [version(each) for each in self.families] != self.versions

    def _trace(self, leaves: Sequence[Array]) -> jax.stages.Traced:
        if self.traced is None:
            with doing("tracing the model"), collector_paused():
                self.traced = self.jitted.trace(*leaves)
        return self.traced

    def _wants_numpy(self, calls: float) -> bool:
        if self.last_analysis != _analysis:
            self.streak = self.streak + 1 if self.last_analysis == _analysis - 1 else 1
            self.last_analysis = _analysis
        program = self.program
        if program is None or (self.streak >= _LOOP and program.compiling_seconds < _LOOP_SECONDS):
            return False
        return program.is_worth(max(calls, 1))

    def prepare(self, leaves: Sequence[Array], calls: float = 1) -> bool:
        """Begin to compile in the background, unless NumPy will do for so many calls. Says which."""
        with self.lock:
            if self.executable or self.pending:
                return True
            if self._wants_numpy(calls):
                return False
            name = self.name
            if not _has_one_cpu():
                self.executable = self.jitted
            elif executable := _loaded(name):
                self.executable = executable
            else:
                with doing("compiling"), collector_paused():
                    lowered = self._trace(leaves).lower()
                if name is None and "callback" not in (text := lowered.as_text()):
                    self.executable = _loaded(name := identity(text, constants_digest(self.traced.jaxpr)))
                if self.executable is None:
                    self.pending = _in_background(_compile, lowered, name, _config.jax_enable_x64)
            self.program = self.traced = None
            return True

    def bytes_needed(self, leaves: Sequence[Array]) -> int:
        if self._bytes is None:
            self.program = None
            self.prepare(leaves)
            built = self.jitted.lower(*leaves).compile() if self.executable is self.jitted else self._awaited()
            needs = built.memory_analysis()
            self._bytes = needs.argument_size_in_bytes + needs.output_size_in_bytes + needs.temp_size_in_bytes
        return self._bytes

    def _awaited(self) -> Any:
        with doing("compiling"):
            self.executable = self.executable or cast("Future[Any]", self.pending).result()
        return self.executable

    def __call__(self, leaves: Sequence[Array]) -> PyTree:
        while self.executable is None:
            if self.prepare(leaves):
                self._awaited()
            elif program := self.program:
                try:
                    return self.results.unflatten(program(leaves))
                except (OverBudget, ValueError, IndexError):  # the others come of empty arrays, which XLA takes
                    self.program = None
        return self.results.unflatten(self.executable(*leaves))


class Kernel:
    """`function` with its first arguments fixed."""

    def __init__(self, function: Callable[..., Any], static: tuple[Hashable, ...]) -> None:
        self.function, self.static = function, static
        self.watched = [part for part in static if isinstance(part, Watched)]
        self._shapes: dict[Hashable, _Shaped] = {}

        def traceable(*args: PyTree) -> PyTree:
            # This runs only while tracing, which may be long after a user's model was fitted.
            for part in self.watched:
                part.check_unchanged()
            with up_to_date():
                return function(*static, *args)

        traceable.__name__ = getattr(function, "__name__", "kernel").lstrip("_")
        self.traceable, self.nested = traceable, jax.jit(traceable)

    def _shaped(self, args: tuple[Any, ...]) -> tuple[_Shaped | None, list[Array]]:
        leaves, structure = jax.tree_util.tree_flatten(args)
        kinds = [(leaf.shape, leaf.dtype) if type(leaf) is np.ndarray else _kind(leaf) for leaf in leaves]
        if None in kinds or _config.jax_disable_jit:
            return None, leaves
        signature = (structure, _config.jax_enable_x64, *kinds)
        if (shaped := self._shapes.get(signature)) is None:
            shaped = self._shapes.setdefault(signature, _Shaped(self, structure, leaves, signature))
        elif shaped.families and shaped.is_stale():
            shaped = self._shapes[signature] = _Shaped(self, structure, leaves, signature)
        return shaped, leaves

    def __call__(self, *args: PyTree) -> PyTree:
        shaped, leaves = self._shaped(args)
        return shaped(leaves) if shaped else self.nested(*args)

    def prepare(self, *args: Any, calls: float = 1) -> Readiness:
        """Get ready for so many calls like this one, without waiting, so that kernels can compile side by side."""
        shaped, leaves = self._shaped(args)
        if shaped is None or not shaped.prepare(leaves, calls):
            return Readiness.IN_NUMPY
        return Readiness.COMPILED if shaped.executable else Readiness.COMPILING

    def bytes_needed(self, *args: Any) -> int:
        """The memory of one call like this, as the compiler plans it."""
        shaped, leaves = self._shaped(args)
        return shaped.bytes_needed(leaves) if shaped else 0

    def eval_shape(self, *args: PyTree) -> PyTree:
        return self.nested.eval_shape(*args)


def _kind(leaf: Array) -> object:
    """What a trace depends on; None within another trace, which must see the arithmetic itself."""
    if isinstance(leaf, jax.core.Tracer):
        return None
    if isinstance(leaf, jax.Array) and leaf.weak_type:
        return leaf.shape, leaf.dtype, "weak"
    return (leaf.shape, leaf.dtype) if hasattr(leaf, "dtype") else type(leaf)


@functools.lru_cache(maxsize=512)
def compiled(function: Callable[..., Any], *static: Hashable) -> Kernel:
    """The kernel of a function and its first arguments. The least used are dropped, to bound memory."""
    return Kernel(function, static)
