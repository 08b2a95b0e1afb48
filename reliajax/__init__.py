"""Reliability statistics on JAX and NumPyro.

The names in `names.py` are the whole public interface. Each is imported on first use, so
`import reliajax` is quick and changes none of JAX's settings.
"""

from typing import Any

from reliajax import names as _names

__version__ = _names.VERSION
__all__ = sorted(_names.HOMES)


def __getattr__(name: str) -> Any:
    if name not in _names.HOMES:
        raise AttributeError(f"reliajax has no attribute {name!r}")
    value = globals()[name] = _names.public(name)
    return value


def __dir__() -> list[str]:
    return __all__
