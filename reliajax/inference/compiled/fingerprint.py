"""A user's function or family, known by what it computes now, so that equal ones share kernels and no others do."""

import contextlib
import hashlib
import math
import re
import types
import weakref
from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeVar, cast, runtime_checkable

import jax
import numpy as np
from jax.extend import core

from reliajax.arrays import Array, PyTree
from reliajax.distributions import Family
from .identity import is_library_file

Function = TypeVar("Function", bound=Callable[..., Any])

_ADDRESS = re.compile(r"0x[0-9a-f]+")
# JAX remembers the trace of a function under `jit`, `scan` or `odeint`, whatever becomes of the globals that it
# reads. It remembers them for each value of this context, so a new value makes it look again.
_context, _era = jax.make_user_context(), None
_REMEMBERED = {"scan", "while", "cond", "remat2", "custom_vjp_call"}
_versions: weakref.WeakKeyDictionary[type[Family], bytes] = weakref.WeakKeyDictionary()


def up_to_date() -> contextlib.AbstractContextManager[None]:
    """What is traced within this does not reuse any trace that is known to be stale."""
    return _context(_era)


def snapshot(function: Function) -> Function:
    """The function with its globals and closure as they are now, so that a loop that rebinds them changes nothing."""
    if not isinstance(function, types.FunctionType):
        return function
    cells = []
    for cell in function.__closure__ or ():
        try:
            cells.append(types.CellType(cell.cell_contents))
        except ValueError:
            cells.append(cell)
    copy = types.FunctionType(function.__code__, dict(function.__globals__), None, function.__defaults__, tuple(cells))
    copy.__kwdefaults__ = function.__kwdefaults__
    return cast(Function, copy)


def _nested(jaxpr: core.ClosedJaxpr | core.Jaxpr) -> Iterator[Any]:
    """Itself, and every trace within it."""
    yield jaxpr
    for equation in jaxpr.eqns:
        for inner in jax.tree.leaves(list(equation.params.values())):
            if isinstance(inner, core.ClosedJaxpr | core.Jaxpr):
                yield from _nested(inner)


def primitives_in(jaxpr: core.ClosedJaxpr) -> set[str]:
    return {equation.primitive.name for each in _nested(jaxpr) for equation in each.eqns}


def constants_digest(jaxpr: core.ClosedJaxpr) -> bytes:
    """Of the numbers that a trace holds, which its printed forms round or leave out."""
    digest = hashlib.blake2b(digest_size=16)
    for each in _nested(jaxpr):
        literals = [atom.val for equation in each.eqns for atom in equation.invars if isinstance(atom, core.Literal)]
        for constant in (*(each.consts if isinstance(each, core.ClosedJaxpr) else ()), *literals):
            is_key = isinstance(constant, jax.Array) and jax.dtypes.issubdtype(constant.dtype, jax.dtypes.prng_key)
            digest.update(np.ascontiguousarray(jax.random.key_data(constant) if is_key else constant).tobytes())
    return digest.digest()


def fingerprint(jaxpr: core.ClosedJaxpr) -> bytes:
    """A digest of what a user's function computes.

    A notebook's function may read a global that has changed since it was compiled. `jit` would not
    notice, but its trace does.
    """
    return hashlib.blake2b(_ADDRESS.sub("", str(jaxpr)).encode() + constants_digest(jaxpr), digest_size=16).digest()


def wraps_own_code(jaxpr: core.ClosedJaxpr) -> bool:
    """Whether a function of the user's may have gone through `jit`, a loop or a rule for its derivative."""
    sources = (each.debug_info.func_filename for each in list(_nested(jaxpr))[1:])
    return bool(primitives_in(jaxpr) & _REMEMBERED) or not all(is_library_file(each) for each in sources if each)


def trace_now(function: Callable[..., PyTree], *example: PyTree) -> core.ClosedJaxpr:
    """The trace of a user's code as it stands, down to the functions that it calls."""
    global _era

    def traced(era: object) -> core.ClosedJaxpr:
        with _context(era):
            return jax.make_jaxpr(lambda *args: function(*args))(*example)

    jaxpr = traced(_era)
    if not wraps_own_code(jaxpr) or any(isinstance(each, jax.core.Tracer) for each in jaxpr.consts):
        return jaxpr
    fresh = traced(era := object())
    if fingerprint(fresh) == fingerprint(jaxpr):
        return jaxpr
    _era = era
    return fresh


def version(family: type[Family]) -> bytes:
    """The fingerprint of all that a user has written of a family."""
    global _era
    number = jax.ShapeDtypeStruct((), np.float64)
    with jax.enable_x64(True):
        now = fingerprint(trace_now(family.own_parts, number, dict.fromkeys(family.parameters, number)))
    if _versions.setdefault(family, now) != now:
        _versions[family], _era = now, object()
    return now


@runtime_checkable
class Watched(Protocol):
    """Part of a kernel's name that stands for a user's code as it once was."""

    def check_unchanged(self) -> None:
        """Raise if that code no longer computes what it did."""


class Fingerprinted:
    """A user's function that is equal to any other with the same fingerprint."""

    def __init__(self, function: Callable[..., Array], *example: PyTree) -> None:
        self.function = function
        jaxpr = trace_now(lambda *args: jax.numpy.asarray(function(*args)), *example)
        self._key, self.size = fingerprint(jaxpr), math.prod(jaxpr.out_avals[0].shape)

    def __call__(self, *args: PyTree) -> Array:
        return self.function(*args)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fingerprinted) and self._key == other._key
