"""Running JAX functions: in NumPy while the work is small, and compiled once that pays."""

from .fingerprint import Fingerprinted, fingerprint, primitives_in, snapshot, trace_now, version
from .kernel import Kernel, Readiness, compiled, compiler_options, next_analysis, own_families, stored

__all__ = [
    "Fingerprinted",
    "Kernel",
    "Readiness",
    "compiled",
    "compiler_options",
    "fingerprint",
    "next_analysis",
    "own_families",
    "primitives_in",
    "snapshot",
    "stored",
    "trace_now",
    "version",
]
