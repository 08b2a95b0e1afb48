"""A prior on a B-life, which stands in for that of a family's scale."""

import re
from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Family
from reliajax.inference.likelihood.model import Params, StandIn
from .accelerated import scale_parameter

_NAME = re.compile(r"B(\d+\.?\d*|\.\d+)")


@dataclass(frozen=True)
class BLifeForScale(StandIn):
    family: type[Family]
    percent: float

    def of(self, params: Params) -> Array:
        return self.family(**params, validate_args=False).time_at_hazard(np.log(-np.log1p(-self.percent / 100)))

    def solved(self, value: Array, params: Params) -> Array:
        if self.site == "mu":
            return jnp.log(value / self.of(params | {"mu": 0.0}))
        return value / self.of(params | {self.site: 1.0})


def b_life_named(name: object, family: type[Family] | None) -> BLifeForScale | None:
    """For a name such as "B10". `family` is None in a model whose units do not all have that family's life."""
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        return None
    if not 0 < (percent := float(name[1:])) < 100:
        raise ValueError(f"There is a prior for {name!r}. Name a percent above 0 and below 100, as in 'B10'.")
    if family is None or (site := scale_parameter(family)) is None:
        raise ValueError(
            f"A prior for {name} takes the place of the scale's, so it needs a family that has a scale, such as "
            "rj.Weibull or rj.LogNormal, with no formula, threshold or defective fraction. Give priors for the model's "
            "own parameters, and see what they imply with rj.prior(...).b_life."
        )
    return BLifeForScale(name, site, family, percent)
