"""What every layer shares: the array type, and double precision without a global switch."""

import contextlib
import functools
import importlib
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias, TypeVar

from reliajax.cautions import Caution, warn
from reliajax.waiting import Wait

# A NumPy array, a JAX array, a tracer or a number: most of the numerics run on all four.
Array: TypeAlias = Any
# Arrays in any nest of tuples, dicts and registered classes, such as the data of a user's model.
PyTree: TypeAlias = Any

P = ParamSpec("P")
R = TypeVar("R")


def namespace(array: Array) -> Any:
    """`jax.numpy` within a trace, and NumPy for its own arrays."""
    return array.__array_namespace__()


@functools.cache
def keep_precisions_apart() -> None:
    """Make JAX convert a NumPy array anew for each precision, if this release of it does not.

    JAX remembers an array's converted value by its identity alone. So one that float32 code has seen comes back
    rounded in float64, and the reverse crashes the float32 code. A model can reach arrays anywhere, and
    `jax.clear_caches` does not forget those in a live trace, so the conversion itself is the only place to mend.
    """
    import jax
    import numpy as np

    def is_confused() -> bool:
        probe, traces = np.ones(2), []
        for double in (False, True):
            with jax.enable_x64(double):
                traces.append(jax.make_jaxpr(lambda: jax.lax.neg(probe))())
        return traces[0].out_avals[0].dtype == traces[1].out_avals[0].dtype

    if not is_confused():
        return
    with contextlib.suppress(ImportError, AttributeError, TypeError):
        from jax._src import dtypes, literals

        cache = importlib.import_module("jax._src.lib").weakref_lru_cache

        def convert(array: Array) -> Array:
            return literals.TypedNdArray(np.asarray(array, jax.dtypes.canonicalize_dtype(array.dtype)))

        # A memory for each precision, so that a trace which meets an array twice still holds it once.
        memories = [cache.weak_key_weak_value_cache(convert) for _ in range(2)]

        def remembered(array: Array) -> Array:
            return memories[jax.enable_x64.value](array)

        remembered(np.ones(1))  # it must work before JAX relies on it
        dtypes.register_canonicalize_value_handler(np.ndarray, remembered)
    if is_confused():
        message = (
            "This release of JAX mixes up the float32 and float64 values of one NumPy array. If you also run plain "
            "NumPyro or JAX here, call numpyro.enable_x64() first, or results may be rounded."
        )
        warn(Caution("mixed precisions", message))


def float64(function: Callable[P, R]) -> Callable[P, R]:
    """Run an entry point in double precision, leaving the caller's JAX settings as they were."""

    @functools.wraps(function)
    def in_float64(*args: P.args, **kwargs: P.kwargs) -> R:
        import jax

        keep_precisions_apart()
        with jax.enable_x64(True), Wait(function.__name__):
            return function(*args, **kwargs)

    return in_float64
