"""Kijima's two models of imperfect repair."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from scipy.special import expit

from reliajax.arrays import Array
from reliajax.checks import check_choice
from reliajax.distributions import Exponential, Family, Gamma, Weibull
from reliajax.distributions.family import is_family
from reliajax.distributions.threshold import Threshold
from reliajax.inference.likelihood.model import Model, Params
from reliajax.inference.solver.scan import highest_peaks
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.rough_line import rough_line, typical_age
from reliajax.repairable.data.reading import read_repairs
from reliajax.repairable.data.recurrent_data import RecurrentData
from reliajax.tables.options import DEFAULTS, ReadOptions
from .fit import ImperfectRepairFit
from .gaps import GAP, PAST, with_gaps, with_whole_histories
from .observed import ObservedGaps, virtual_ages
from .questions import ImperfectRepairQuestions

# After many repairs a tiny q matters, and so does one just below 1. The first is as good as 0, and has a log.
_GRID = np.r_[1e-87, 1e-8, 1e-6, 1e-5, 1e-4, 3e-4, expit(np.linspace(-7, 5.5, 25)), 1.0]
_SPARE = (len(_GRID) - 1, 0, 18)


def _as_lives(data: RecurrentData, q: Array) -> LifeData:
    virtual, count = virtual_ages(data, q), jnp.where(data[GAP] > 0, data.count, 0.0)
    return LifeData.from_fields({"time": virtual + data[GAP], "failed": data.event, "count": count, "entry": virtual})


def _ran_after_a_repair(data: RecurrentData) -> Array:
    return ((data.count > 0) & (data[GAP] > 0) & (data[PAST][:, 0] > 0)).any()


@dataclass(frozen=True, repr=False)
class ImperfectRepair(Model):
    """A system fails as a unit of `family` would at its virtual age, which each repair sets back.

    After a gap x, a virtual age v becomes v + q·x with `kind=1`, where a repair undoes only the wear since the one
    before, and q·(v + x) with `kind=2`, where it undoes some of all the wear. So q = 0 is as good as new, and
    q = 1 as bad as old.

    Args:
        family: of a new system's time to failure.
        kind: which of Kijima's two models, 1 or 2.

    Example:
        >>> fit = rj.fit(rj.ImperfectRepair(), rj.example("valve_seats"))
    """

    family: type[Family] = Weibull
    _: KW_ONLY
    kind: int = 1
    results = ImperfectRepairFit, ImperfectRepairQuestions
    starts_are_peaks = True

    def __post_init__(self) -> None:
        if not is_family(self.family):
            raise TypeError(f"ImperfectRepair takes a family such as rj.Weibull, not {self.family!r}.")
        if issubclass(self.family, Threshold):
            raise TypeError(
                f"The range of {self.family.__name__}'s threshold would change with q. Use {self.family.base.__name__}."
            )
        if "q" in self.family.parameters:
            raise TypeError(f"{self.family.__name__} has a parameter q, as the repairs do. Rename the family's.")
        check_choice("kind", self.kind, (1, 2))
        object.__setattr__(self, "kind", int(self.kind))

    def __call__(self, data: RecurrentData) -> None:
        life = self.family.sampled(self.family.priors(typical_age(_as_lives(data, 0.0))))
        numpyro.sample("repairs", ObservedGaps(life, numpyro.sample("q", dist.Uniform(0.0, 1.0)), data), obs=data.time)

    def __repr__(self) -> str:
        return f"ImperfectRepair({self.family.__name__}, kind={self.kind})"

    @property
    def equation(self) -> str:
        after = "v + q x" if self.kind == 1 else "q (v + x)"
        return "; ".join(filter(None, [self.family.formula, f"after a gap x, the virtual age v becomes {after}"]))

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> RecurrentData:
        return with_whole_histories(read_repairs(data, options, reader=self.name), self.name, fleet=options.fleet)

    def bind(self, data: RecurrentData) -> tuple[Model, RecurrentData]:
        return self, with_gaps(self.kind, data)

    def starts(self, data: RecurrentData, fixed: Params) -> list[Params]:
        if "q" in fixed:
            return [self.family.start(rough_line(_as_lives(data, fixed["q"]), self.family.known_slope(fixed)))]
        shows_q = _ran_after_a_repair(data) & ~self._is_ageless(fixed)
        peaks = highest_peaks(self, data, fixed, "q", _GRID, _SPARE)
        return [{name: jnp.where(shows_q, value, jnp.nan) for name, value in peak.items()} for peak in peaks]

    def _is_ageless(self, fixed: Params) -> Array:
        if self.family in (Weibull, Gamma) and "shape" in fixed:
            return fixed["shape"] == 1
        return np.bool_(self.family is Exponential)

    def why_no_maximum(self, data: RecurrentData, fixed: Params) -> str | None:
        hold = "Hold it with fixed={'q': 1}"
        if not data.repairs.any():
            return (
                "The data hold no repairs, so the likelihood has no maximum. At a constant rate, the MTBF is above "
                f"{data.count @ data[GAP] / -np.log(0.05):.6g} with 95% confidence. For more, use rj.posterior."
            )
        if "q" not in fixed and self._is_ageless(fixed):
            return f"At a constant hazard age does not matter, so every q fits equally well. {hold}."
        if "q" not in fixed and not _ran_after_a_repair(data):
            return f"No system was watched after a repair, so the data say nothing of q. {hold}, or any other value."
        return None

    def advice(self, data: RecurrentData, fixed: Params) -> str:
        others = [
            name for name in ("q", "shape", "sigma") if name in ("q", *self.family.parameters) and name not in fixed
        ]
        hold = f"Hold {' and '.join(others) or 'a parameter'} with fixed={{...}}"
        return f"There may be too few repairs to show both ageing and their effect on it. {hold}, or use rj.posterior."
