"""Life with a defective fraction, written once as a NumPyro model."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar, Self

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.distributions import Defective, Lifetime
from reliajax.life.data.life_data import LifeData
from reliajax.life.fits.trunsored import TrunsoredFit
from reliajax.life.likelihood import existence
from reliajax.life.likelihood.rough_line import weights
from reliajax.life.questions import LifeQuestions
from .life import Life


@dataclass(frozen=True, repr=False)
class Trunsored(Life):
    """Only a fraction p of the units is defective and can fail; their lives follow `family`.

    This is Hirose's (2000) trunsored model, also called the limited failure population or cure
    model. With `bounded=False`, p may pass 1, as the test of p = 1 needs. `formula` puts covariates
    on the log of the defectives' scale, and `p_formula` on the logit of p.

    Args:
        family: of the defective units' lives.
        formula, p_formula: the covariates of their scale, and of their share.
        shape_formula: the covariates of the log of the shape, or of sigma.
        bounded: whether p is held to 1 or less.

    Example:
        >>> fit = rj.fit(rj.Trunsored(rj.Weibull), rj.example("integrated_circuits"))

    Notes:
        - `fit.defectives()`: p times the number of units, with bounds, never fewer than have failed. Units that
          entered late have passed a screen, so each counts by its chance of being defective at entry. A model in which
          all units can fail refuses it.
        - `fit.reliability`, `b_life`, `mean_life`: About all the units, so a B-life beyond p and the mean are
          infinite. `defective_only=True` asks about the defective ones.
        - `fit.test_defective()`: The test of p = 1 against p < 1.
        - `fit.pattern`: `"A"`, `"B"` or `"C"`, as below.
        - `fit.truncated(limit=None)`: The conditional fit to the failures alone. With one common age it equals the
          trunsored fit when p < 1. Lots of different ages need `limit`, the age that each row's lot has reached.
        - `rj.Trunsored(family, bounded=False)`: The model in which p may pass 1.
        - `rj.Trunsored(family, p_formula="(1 | lot)")`: A share for each lot, pooled, which finds the bad lots.

        In `test_defective`, `bartlett=True` divides the statistic by its mean in 8,192 data sets simulated with p = 1.
        That mean is taken from the side p < 1 alone, doubled. Under heavy censoring the other side stays near 0, and
        including it would make the test reject too often.
    """

    _: KW_ONLY
    bounded: bool = True
    p_formula: str | None = None
    has_durables: ClassVar[bool] = True
    results = TrunsoredFit, LifeQuestions

    def __post_init__(self) -> None:
        super().__post_init__()
        if "p" in self.family.parameters:
            raise ValueError(f"{self.family.__name__} has a parameter named p, as Trunsored does. Rename it.")
        if self.p_formula is not None and not self.bounded:
            raise ValueError("A p_formula is on the logit of p, which keeps p below 1. Leave out bounded=False.")

    @property
    def formulas(self) -> dict[str, str]:
        return super().formulas | ({} if self.p_formula is None else {"p_formula": self.p_formula})

    def lifetime(self, priors: dict[str, Any]) -> Lifetime:
        return Defective(super().lifetime(priors), self.sample_p())

    def sample_p(self) -> Array:
        return numpyro.sample("p", dist.Uniform(0.0, 1.0) if self.bounded else dist.LogNormal(-1.0, 2.0))

    def without_durables(self) -> Life:
        return Life(self.family, formula=self.formula, shape_formula=self.shape_formula)

    def without_bound(self) -> Self:
        return replace(self, bounded=False)

    def __repr__(self) -> str:
        return f"Trunsored({self.arguments}{'' if self.bounded else ', bounded=False'})"

    @property
    def name(self) -> str:
        return repr(self)

    @property
    def equation(self) -> str:
        return "a fraction p can fail" + (f", with {self.family.formula}" if self.family.formula else "")

    def starts(self, data: LifeData, fixed: dict[str, Array]) -> list[dict[str, Array]]:
        """Three readings of the data: all are defective, the defectives have all failed, or most have."""
        everyone, finished = self.rough_line(data, fixed), self.rough_line(data, fixed, failures_only=True)
        unfinished = everyone._replace(log_hazard=jnp.maximum(everyone.log_hazard, 0.0))
        failures, units = weights(data)
        starts = [self.family.start(everyone) | {"p": 1.0}]
        for line in (finished, unfinished):
            start = self.family.start(line)
            life = self.family(**{name: fixed.get(name, value) for name, value in start.items()})
            seen = jnp.where(data.failed, 1.0, life.cdf(data.time))
            if "entry" in data.fields:
                seen -= jnp.where(data.failed, 0.0, life.cdf(data.entry))
            starts.append(start | {"p": jnp.minimum(failures.sum() / (units * seen).sum(), 0.95)})
        if not (fixed or self.formulas) and "shape" in self.family.parameters:
            # Failures at one age are a spike with no top, which a batch should not spend its steps on.
            last = jnp.where(failures > 0, data.time, 0.0).max()
            spike = last == jnp.where(failures > 0, data.upper, jnp.inf).min()
            starts = [start | {"p": jnp.where(spike, jnp.nan, start["p"])} for start in starts]
        return starts

    def why_no_maximum(self, data: LifeData, fixed: dict[str, Array]) -> str | None:
        return existence.why_no_defective_maximum(self.family, data, fixed, bounded=self.bounded)

    def advice(self, data: LifeData, fixed: dict[str, Array]) -> str:
        if not self.bounded:
            return (
                "Without its bound, p can grow for ever when the failures show no sign of levelling off. "
                "Fit the bounded model; its test_defective() still answers."
            )
        return f"{super().advice(data, fixed)} Or leave out the defective fraction."
