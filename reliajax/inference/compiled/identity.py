"""Names for stored code that change whenever the code might: with the source, a library, a setting or the processor."""

import dataclasses
import enum
import functools
import hashlib
import itertools
import os
import platform
import sys
import types
from pathlib import Path
from typing import Any, cast

import jax
import jaxlib
import numpy as np
import numpyro

from reliajax import names

# Code from these is known by a version or by a digest of its source.
_PACKAGES = [Path(str(each.__file__)).parent for each in (names, numpyro, jax, jaxlib, np)]
_STANDARD = Path(os.__file__).parent
_PLAIN = str | bytes | int | float | np.dtype | np.number | enum.Enum | jax.Device


def _processor() -> str:
    try:
        with open("/proc/cpuinfo") as file:
            lines = file.read(65536).partition("\n\n")[0].splitlines()
    except OSError:
        return platform.processor() + platform.node()
    return str([line for line in lines if line.startswith(("model", "flags", "Features", "CPU", "cpu family", "isa"))])


@functools.cache
def _installation() -> str | None:
    """None if the source has been edited since it was imported, as what runs is then not what is on disk."""
    digest = hashlib.blake2b()
    for path in sorted(Path(names.__file__).parent.rglob("*.py")):
        if path.stat().st_mtime > names.IMPORTED_AT:
            return None
        digest.update(path.read_bytes())
    versions = [names.VERSION, sys.version, *(each.__version__ for each in (jax, jaxlib, numpyro, np))]
    return str([digest.hexdigest(), versions, platform.machine(), _processor(), os.environ.get("XLA_FLAGS")])


@functools.cache
def is_library_file(path: str) -> bool:
    """By its place and not its name, as a user's `wave.py` is not the standard library's."""
    file = Path(path)
    is_standard = file.is_relative_to(_STANDARD) and not {"site-packages", "dist-packages"} & set(file.parts)
    return is_standard or path.startswith("<frozen") or any(map(file.is_relative_to, _PACKAGES))


def _is_library_module(name: str) -> bool:
    spec = sys.modules[name].__spec__ if name in sys.modules else None
    return spec is not None and (spec.origin in ("built-in", "frozen") or is_library_file(spec.origin or ""))


def _is_library_code(function: types.FunctionType) -> bool:
    home = function.__globals__.get("__name__", "")
    return home.startswith("namedtuple_") or _is_library_module(home)


def _is_known(thing: type | types.FunctionType) -> bool:
    """Whether its name settles what it does. One made at run time may bear any name."""
    found: object = sys.modules.get(thing.__module__)
    for name in thing.__qualname__.split("."):
        found = getattr(found, name, None)
    if found is not thing or not _is_library_module(thing.__module__):
        return False
    if isinstance(thing, types.FunctionType):
        return _is_library_code(thing)
    # A user may have put a method of their own on one of our classes.
    members = [
        each for owner in thing.__mro__ if owner.__module__.startswith("reliajax") for each in vars(owner).values()
    ]
    methods = (getattr(each, "__func__", getattr(each, "fget", each)) for each in members)
    return all(_is_library_code(each) for each in methods if isinstance(each, types.FunctionType))


def _described(thing: Any, foreign: list[object]) -> object:
    """What a user wrote, which only its trace can identify, is added to `foreign`."""
    if thing is None or thing is types.NoneType or isinstance(thing, _PLAIN):
        return repr(thing)
    if isinstance(thing, type | types.FunctionType) and _is_known(thing):
        return f"{thing.__module__}.{thing.__qualname__}"
    if isinstance(thing, frozenset):
        return sorted(str(_described(each, foreign)) for each in thing)
    if isinstance(thing, jax.tree_util.PyTreeDef):
        node = thing.node_data()
        # The order of a NumPyro distribution's leaves changes from run to run.
        order = [getattr(node and node[0], f"gather_pytree_{part}_fields", list[str])() for part in ("data", "aux")]
        parts = [node, order, thing.num_leaves, *thing.children()]
    elif isinstance(thing, tuple | list | dict):
        parts = [type(thing), *(thing.items() if isinstance(thing, dict) else thing)]
    elif dataclasses.is_dataclass(thing) and not isinstance(thing, type):
        # A user's model may hold a whole table, which there is no need to go through.
        fields = (getattr(thing, each.name) for each in dataclasses.fields(thing) if each.compare or not foreign)
        return [_described(each, foreign) for each in itertools.chain([type(thing)], fields)]
    else:
        foreign.append(thing)
        return None
    return [_described(each, foreign) for each in parts]


def foreign_parts(*parts: object) -> list[object]:
    """The classes, functions and other things within these that a user wrote."""
    foreign: list[object] = []
    _described(parts, foreign)
    return foreign


def identity(*parts: object) -> str | None:
    """A name for what these parts compute here and now, or None if any of them is a user's own."""
    foreign: list[object] = []
    described = _described(parts, foreign)
    try:
        here = None if foreign else _installation()
    except OSError:
        return None
    settings = sorted(cast(Any, jax.config).values.items())
    return here and hashlib.blake2b(str([here, settings, described]).encode(), digest_size=20).hexdigest()
