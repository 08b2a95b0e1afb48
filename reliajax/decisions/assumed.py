"""A life that is taken as known, as from a data sheet."""

import os
from typing import Any

import numpy as np

from reliajax.arrays import float64
from reliajax.distributions import Defective, Family, Lifetime
from reliajax.results.saving.document import content_of_call, write
from reliajax.results.saving.models import public_class
from .assembly import Part
from .of_parts import OfParts


class Assumed(OfParts):
    """The outcome of `rj.assume`. Its answers have no bounds, but for the chance in the number of spares.

    Attributes:
        life: the distribution.
    """

    def __init__(self, life: Lifetime) -> None:
        self.life, self.gate, self.kinds = life, 0, [Part.of(life, "The life")]

    @property
    def params(self) -> dict[str, float]:
        life, share = (self.life.fragile, {"p": self.life.p}) if isinstance(self.life, Defective) else (self.life, {})
        return {name: np.asarray(value).item() for name, value in (life.get_args() | share).items()}

    @property
    def _family(self) -> type:
        return type(self.life.fragile if isinstance(self.life, Defective) else self.life)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the family and its values as JSON, for `rj.load`."""
        if public_class(self._family.__name__, Family) is not self._family:
            raise ValueError(f"{self._family.__name__} is your own family, and a file holds no code. Keep its params.")
        write(content_of_call("assume", family=self._family.__name__, params=self.params), path)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        values = ", ".join(f"{name} = {value:g}" for name, value in self.params.items())
        return [f"An assumed life: {self._family.__name__}, with {values}"], None, ["No data bear it out."]


@float64
def assume(life: Lifetime) -> Assumed:
    """A life with no data behind it, such as `rj.Weibull(1000, 2.5)` from a data sheet.

    It answers the lifetime questions, `replacement` and `spares`, and can be a part of a system.

    Args:
        life: a distribution, with its values.

    Example:
        >>> policy = rj.assume(rj.Weibull(1000, 2)).replacement(planned_cost=1, failure_cost=8)
    """
    if not isinstance(life, Lifetime):
        what = f"the class {life.__name__}" if isinstance(life, type) else f"of type {type(life).__name__}"
        raise TypeError(f"The life is {what}. Give a distribution with its values, as in rj.Weibull(1000, 2.5).")
    return Assumed(life)
