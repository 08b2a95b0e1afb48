"""Fitting a family with a threshold, whose likelihood has no top as the threshold nears the first failure."""

from dataclasses import dataclass, replace
from typing import Any

import jax
import jax.numpy as jnp
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.life.data.life_data import LifeData
from reliajax.life.fits.life import LifeFit
from reliajax.life.likelihood import existence
from reliajax.life.likelihood.observed import observe
from reliajax.life.likelihood.one_family import Extended
from reliajax.life.likelihood.rough_line import first_failure, typical_age

# How far before the first failure each start puts the threshold, in units of the failures' spread.
_LEADS = (0.03, 0.4, 4.0)


class ThresholdFit(LifeFit):
    def has_few_failures(self) -> bool:
        # Simulated data often have only the spike, which leaves nothing sound to calibrate on.
        return "threshold" in self.fixed and super().has_few_failures()

    def cautions(self) -> list[Caution]:
        notes = super().cautions()
        if "threshold" in self.fixed:
            return notes
        spike = (
            "The likelihood can rise without limit as the threshold nears the first failure. "
            "This is the highest proper maximum away from that spike."
        )
        notes.append(Caution("spike", spike))
        if self.params.get("shape", 3) <= 2:
            notes.append(Caution("rough", "With a shape of 2 or less, the standard errors and bounds are only rough."))
        return notes


@dataclass(frozen=True, repr=False)
class WithThreshold(Extended):
    has_spikes = True

    def __call__(self, data: LifeData) -> None:
        priors = self.stated.family.priors(typical_age(data)) | {"threshold": dist.Uniform(0.0, first_failure(data))}
        observe("life", self.stated.lifetime(priors), data)

    def starts(self, data: LifeData, fixed: dict[str, Array]) -> list[dict[str, Array]]:
        """The two-parameter family's starts, for the ages beyond each of a few thresholds."""
        first = first_failure(data)
        spread = jnp.maximum(typical_age(data) - first, 1e-3 * first)
        thresholds = jnp.maximum(first - spread * jnp.array(_LEADS), first * jnp.array([0.9, 0.5, 0.05]))
        thresholds = fixed["threshold"][None] if "threshold" in fixed else thresholds
        held = {name: value for name, value in fixed.items() if name != "threshold"}
        plain = replace(self.stated, family=self.stated.family.base)

        def beyond(threshold: Array) -> list[dict[str, Array]]:
            ages = {name: data.fields[name] for name in ("time", "upper", "entry") if name in data.fields}
            shifted = data.with_fields(**{name: jnp.maximum(age - threshold, 0.0) for name, age in ages.items()})
            return [start | {"threshold": threshold} for start in plain.starts(shifted, held)]

        stacked = jax.vmap(beyond)(thresholds)
        return [
            {name: each[at] for name, each in starts.items()} for starts in stacked for at in range(len(thresholds))
        ]

    def why_no_maximum(self, data: LifeData, fixed: dict[str, Array]) -> str | None:
        first = data.upper[data.count > 0].min(initial=float("inf"))
        if fixed.get("threshold", 0) >= first:
            return f"The fixed threshold is {fixed['threshold']:g}, but a unit failed by {first:g}. Give a lower one."
        return self.stated.why_no_maximum(data, fixed)

    def advice(self, data: LifeData, fixed: dict[str, Array]) -> str:
        if "threshold" in fixed:
            return existence.advice(self.stated.family, data, fixed)
        return (
            "The likelihood can rise without limit as the threshold nears the first failure, and these data have "
            f"no proper maximum before that. Fit {self.stated.family.base.__name__}, fix the threshold, or give each "
            "failure time as the interval it was rounded from."
        )

    def result_classes(self, observed: tuple[type, ...], data: Any) -> tuple[type, ...]:
        return ThresholdFit, *self.stated.result_classes(observed, data)
