"""Two populations in one, such as a weak batch among sound units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import jax
import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.distributions import Family
from reliajax.distributions.combined import Mixed
from reliajax.distributions.threshold import check_plain_family
from reliajax.inference.likelihood.model import Model
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import read_life
from reliajax.life.fits.life import LifeFit
from reliajax.life.likelihood import existence
from reliajax.life.likelihood.observed import observe
from reliajax.life.likelihood.rough_line import log_ages, rough_line, typical_age, weights
from reliajax.life.questions import LifeQuestions
from reliajax.tables.options import DEFAULTS, ReadOptions

# The failures, by rank, that each start gives to the first component.
_SPANS = ((0, 0.12), (0, 0.3), (0, 0.5), (0, 0.7), (0, 0.88), (0.35, 0.75))
_FEWEST_FAILURES = 5
_SPIKES = Caution(
    "spike",
    "A mixture's likelihood has spikes where one component fits a single failure. "
    "This is the highest proper maximum found from several starts.",
)
_SMALL = Caution(
    "rough", "One component holds fewer than {least} units, and may be a chance cluster.", {"least": _FEWEST_FAILURES}
)


class MixtureFit(LifeFit):
    def why_not_nested(self, smaller: Any) -> str | None:
        if isinstance(smaller, MixtureFit):
            return None
        return "a mixture loses the other component's parameters there, so the statistic is not chi-square"

    def has_few_failures(self) -> bool:
        # Simulated data often hide one component, which leaves nothing sound to calibrate on.
        return False

    def cautions(self) -> list[Caution]:
        notes = [_SPIKES]
        if min(self.params["weight"], 1 - self.params["weight"]) * self.data.units() < _FEWEST_FAILURES:
            notes.append(_SMALL)
        return notes + super().cautions()


@dataclass(frozen=True, repr=False)
class Mixture(Model):
    """A share `weight` of the units follows the family `first`, and the rest `second` (by default the same).

    The parameters are the first family's with the suffix _1, the second's with _2, and `weight`. Of
    two like components, the first has the shorter median life.

    Args:
        first, second: the families of the two populations.

    Example:
        >>> fit = rj.fit(rj.Mixture(rj.Exponential), rj.LifeData([1, 2, 3, 4, 300, 500, 900]))
    """

    first: type[Family]
    second: type[Family] = cast("type[Family]", None)  # until __post_init__
    has_spikes = True  # one component can always shrink onto a single failure
    has_components = True
    results = MixtureFit, LifeQuestions

    def __post_init__(self) -> None:
        object.__setattr__(self, "second", self.second or self.first)
        for family in (self.first, self.second):
            check_plain_family("Mixture", family)

    def __call__(self, data: LifeData) -> None:
        lives = [
            family.sampled(family.priors(typical_age(data)), suffix=end) for end, family in self._components.items()
        ]
        observe("life", Mixed(lives[0], lives[1], numpyro.sample("weight", dist.Uniform(0.0, 1.0))), data)

    @property
    def _components(self) -> dict[str, type[Family]]:
        return {"_1": self.first, "_2": self.second}

    def __repr__(self) -> str:
        return f"Mixture({self.first.__name__}, {self.second.__name__})"

    @property
    def equation(self) -> str:
        laws = " and ".join(dict.fromkeys(family.formula for family in self._components.values() if family.formula))
        return "R = weight R_1 + (1 - weight) R_2" + (f", with {laws}" if laws else "")

    @property
    def relabel(self) -> Callable[[dict[str, Array]], dict[str, Array]] | None:
        return self._shorter_first if self.first is self.second else None

    def component_order(self, params: dict[str, Array]) -> Array:
        """Whether the first has the longer median life."""
        first, second = (
            family(**{name: params[name + end] for name in family.parameters}).icdf(0.5)
            for end, family in self._components.items()
        )
        return first > second

    def _shorter_first(self, params: dict[str, Array]) -> dict[str, Array]:
        names = self.first.parameters
        swapped = {name + own: params[name + other] for name in names for own, other in (("_1", "_2"), ("_2", "_1"))}
        swapped["weight"] = 1 - params["weight"]
        return {name: jnp.where(self.component_order(params), swapped[name], value) for name, value in params.items()}

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> LifeData:
        return read_life(data, options, reader=self.name)

    def starts(self, data: LifeData, fixed: dict[str, Array]) -> list[dict[str, Array]]:
        """The failures split at several ages into early and late, and once into narrow and wide."""
        failures, units = weights(data)
        order = jnp.argsort(log_ages(data))
        before = jnp.zeros_like(failures).at[order].set(jnp.cumsum(failures[order]) - failures[order])

        def share(low: float, high: float) -> Array:
            return jnp.clip(high * failures.sum() - before, 0, failures) - jnp.clip(
                low * failures.sum() - before, 0, failures
            )

        def starts_from(part: Array) -> list[dict[str, Array]]:
            lines = [rough_line(data.with_fields(count=count)) for count in (part, units - part)]
            weight = part.sum() / units.sum()
            mirrored = [] if self.first is self.second else [self._named(lines[::-1], 1 - weight)]
            return [self._named(lines, weight), *mirrored]

        stacked = jax.vmap(starts_from)(jnp.stack([share(*span) for span in _SPANS]))
        return [{name: each[at] for name, each in starts.items()} for starts in stacked for at in range(len(_SPANS))]

    def _named(self, lines: list[Any], weight: Array) -> dict[str, Array]:
        start = {"weight": weight}
        for (suffix, family), line in zip(self._components.items(), lines, strict=True):
            start |= {name + suffix: value for name, value in family.start(line).items()}
        return start

    def why_no_maximum(self, data: LifeData, fixed: dict[str, Array]) -> str | None:
        return existence.why_no_maximum(self.first, data, fixed)

    def advice(self, data: LifeData, fixed: dict[str, Array]) -> str:
        return (
            f"These data may not hold two populations, or too few failures of each. Fit {self.first.__name__} alone, "
            "or rj.Trunsored if the second population has not begun to fail, or fix the shapes."
        )
