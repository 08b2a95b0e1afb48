"""A translated function, which keeps count of the work that it has done."""

import marshal
from collections.abc import Sequence
from types import CodeType
from typing import Any

import numpy as np
from scipy import special

from reliajax.arrays import Array
from . import operations


class OverBudget(Exception):
    """A program has cost as much as compiling it would have."""


class Program:
    """All its seconds are reckoned from shapes and never measured, so a script takes the same course on every run."""

    def __init__(
        self, source: str, entry: str, constants: dict[str, Array], dtypes: list[str], seconds: float, lines: int
    ) -> None:
        self.source, self.entry, self.constants, self.dtypes = source, entry, constants, dtypes
        self.seconds = seconds  # of one call
        self.compiling_seconds = 0.05 + 1.5e-3 * lines
        self.code: Any = None
        self.spent = 0.0
        self._function: Any = None

    def _code(self) -> CodeType:
        self.code = self.code or compile(self.source, "<reliajax>", "exec")
        return self.code

    def __getstate__(self) -> dict[str, Any]:
        code = marshal.dumps(self._code()) if self.is_worth(1) else None
        return vars(self) | {"code": code, "source": "", "spent": 0.0, "_function": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, code=state["code"] and marshal.loads(state["code"]))

    def is_worth(self, calls: float) -> bool:
        return self.spent + 2 * calls * self.seconds < self.compiling_seconds

    def _spend(self, seconds: float) -> None:
        self.spent += seconds
        if self.spent > 2 * self.compiling_seconds:
            raise OverBudget

    def __call__(self, leaves: Sequence[Array]) -> list[Array]:
        if self._function is None:
            names = self.constants | {"np": np, "special": special, "run": operations, "spend": self._spend}
            exec(self._code(), names)
            self._function = names[self.entry]
        with np.errstate(all="ignore"):
            results = self._function(
                *(np.asarray(leaf, dtype)[()] for leaf, dtype in zip(leaves, self.dtypes, strict=True))
            )
        # A result may be a view of an input or of a constant.
        return [np.array(each) for each in results]
