"""What the models that are built on one family have in common, for the code that they are built from."""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

from reliajax.distributions import Family
from reliajax.formulas.formula import parse
from reliajax.formulas.groups import grouping_of
from reliajax.inference.likelihood.model import Model, StandIn
from .life_prior import b_life_named


@dataclass(frozen=True, repr=False)
class OneFamily(Model):
    """`rj.Life` or `rj.Trunsored`, as the user stated it."""

    family: type[Family]
    _: KW_ONLY
    formula: str | None = None
    shape_formula: str | None = field(default=None, metadata={"saved_if_given": True})

    @property
    def formulas(self) -> dict[str, str]:
        """The formulas that were given, by the name of their option."""
        both = {"formula": self.formula, "shape_formula": self.shape_formula}
        return {option: text for option, text in both.items() if text is not None}

    @property
    def shape_name(self) -> str | None:
        """The family's parameter whose log a `shape_formula` gives."""
        return next((name for name in ("shape", "sigma") if name in self.family.parameters), None)

    @property
    def grouping(self) -> tuple[str, ...]:
        return grouping_of(self.formulas.values())

    @property
    def explains(self) -> tuple[str, ...]:
        return self.grouping

    @property
    def covariates(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for text in self.formulas.values() for name in parse(text).columns))


@dataclass(frozen=True, repr=False)
class Extended(Model):
    """A stated model with what a formula or a threshold adds to it. This is what gets compiled."""

    stated: Any

    @property
    def name(self) -> str:
        return self.stated.name

    @property
    def equation(self) -> str:
        return self.stated.equation

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.stated.covariates

    def stand_in(self, name: str) -> StandIn | None:
        return b_life_named(name, None)

    def without_durables(self) -> Self:
        return replace(self, stated=self.stated.without_durables())

    def without_bound(self) -> Self:
        return replace(self, stated=self.stated.without_bound())
