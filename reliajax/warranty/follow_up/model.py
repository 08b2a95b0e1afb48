"""Warranty claims with follow-ups (Abu-Taleb), written once as a NumPyro model."""

from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.distributions import Family, Lifetime, LogNormal, Weibull
from reliajax.distributions.family import is_family
from reliajax.distributions.threshold import check_plain_family
from reliajax.inference.likelihood.model import Model
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.observed import Observed
from reliajax.life.likelihood.rough_line import rough_line, typical_age
from reliajax.tables.options import DEFAULTS, ReadOptions
from . import race
from .data import FollowUpData
from .fit import FollowUpFit
from .questions import FollowUpQuestions
from .reading import read_follow_ups


class FollowedUp(Observed):
    """Lives as a warranty records them: cut short at a random mileage, which only some owners report."""

    pytree_data_fields = ("usage", "response")  # type: ignore[assignment]
    data: Any

    def __init__(self, lifetime: Lifetime, usage: Lifetime, response: Array, data: FollowUpData) -> None:
        self.usage, self.response = usage, response
        super().__init__(lifetime, data)  # type: ignore[arg-type]

    def unit_log_prob(self, miles: Array) -> Array:
        data, real = self.data, self.data.count > 0
        known, replied, silent = real & ~data.silent, real & data.replied, real & data.silent
        least = jax.lax.stop_gradient(jnp.where(known, miles, jnp.inf).min())
        miles = jnp.where(known, miles, jnp.where(least < jnp.inf, least, 1.0))
        # With no replies the response may be 0, and with no silent owners 1.
        log_reply = jnp.log(jnp.where(replied.any(), self.response, 1.0))
        log_silence = jnp.log1p(-jnp.where(silent.any(), self.response, 0.0))
        log_silence += race.log_chances(self.lifetime, self.usage)[1]
        seen = race.log_joint(self.lifetime, self.usage, miles, data.failed) + jnp.where(replied, log_reply, 0.0)
        return jnp.where(known, seen, jnp.where(silent, log_silence, 0.0))

    def stops_at_event(self) -> None:
        return None


def as_lives(data: FollowUpData) -> dict[str, LifeData]:
    """Rough life data for each law, in which the replies stand in for the silent owners too."""
    _, replies, silent = data.tally()
    # With no replies, the largest claim is the only hint of how far the others went.
    farthest = jnp.where(data.count > 0, data.miles, 0.0).max()
    time = jnp.where(data.silent, jnp.where(farthest > 0, farthest, 1.0), data.miles)
    weight = jnp.where(data.silent, replies == 0, 1 + data.replied * silent / jnp.maximum(replies, 1e-300))
    return {
        "life": LifeData.from_fields({"time": time, "failed": data.failed, "count": data.count * weight}),
        "usage": LifeData.from_fields(
            {"time": time, "failed": ~data.failed | (replies == 0), "count": data.count * weight}
        ),
    }


def _held(role: str, fixed: dict[str, Array]) -> dict[str, Array]:
    return {name.removeprefix(f"{role}_"): value for name, value in fixed.items() if name.startswith(f"{role}_")}


def _is_spike(data: FollowUpData, role: str) -> Array:
    """Whether a law's exact values are all one mileage, which nothing known exceeds."""
    real = data.count > 0
    exact = real & (data.failed if role == "life" else data.replied)
    farthest = (data.miles * real).max()
    return exact.any() & ~(exact & (data.miles < farthest)).any()


@dataclass(frozen=True, repr=False)
class FollowUp(Model):
    """The mileage to failure follows `life`, and the mileage at the end of the warranty follows `usage`.

    The two are independent. Every failure within the warranty is claimed. Each other owner reports the
    final mileage with the chance `response`, which must not depend on that mileage.

    The parameters are each family's, as `life_scale` or `usage_mu`, and `response`. For Suzuki's scheme,
    in which a known share of the owners is followed up, fit with `fixed={"response": share}`.

    Args:
        life: the family of the mileage to failure.
        usage: the family of the mileage at the end of the warranty.

    Example:
        >>> data = rj.FollowUpData([12, 34, 51, 90, 125, float("nan")], [1, 1, 1, 0, 0, 0])
        >>> fit = rj.fit(rj.FollowUp(rj.Exponential, rj.Exponential), data)

    Notes:
        `summary`, `interval`, `estimate`, `posterior` and `rj.fit_many` work as for any model. By default the bounds
        on `response` are exact binomial ones. The others are calibrated by simulation if there are fewer than 50
        claims and at most 800 known mileages, which compiles for longer than most models; `method="profile"` is
        quicker. Both hold their level in simulation.
    """

    life: type[Family] = Weibull
    usage: type[Family] = LogNormal
    results = FollowUpFit, FollowUpQuestions

    def __post_init__(self) -> None:
        for role, family in self._families.items():
            if not is_family(family):
                raise TypeError(f"FollowUp takes a family such as rj.Weibull for {role}, not {family!r}.")
            check_plain_family("FollowUp", family)

    @property
    def _families(self) -> dict[str, type[Family]]:
        return {"life": self.life, "usage": self.usage}

    def __call__(self, data: FollowUpData) -> None:
        ages = {role: typical_age(lives) for role, lives in as_lives(data).items()}
        laws = [family.sampled(family.priors(ages[role]), f"{role}_") for role, family in self._families.items()]
        response = numpyro.sample("response", dist.Uniform(0.0, 1.0))
        numpyro.sample("mileage", FollowedUp(laws[0], laws[1], response, data), obs=data.miles)

    def __repr__(self) -> str:
        return f"FollowUp(life={self.life.__name__}, usage={self.usage.__name__})"

    @property
    def equation(self) -> str:
        said = {role: family.formula.replace("life", role) for role, family in self._families.items()}
        return "; ".join(f"{role} has {formula}" for role, formula in said.items() if formula)

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> FollowUpData:
        return read_follow_ups(data, options, reader=self.name)

    def _can_spike(self, role: str, fixed: dict[str, Array]) -> bool:
        return len(self._families[role].parameters) > 1 and not _held(role, fixed)

    def starts(self, data: FollowUpData, fixed: dict[str, Array]) -> list[dict[str, Array]]:
        _, replies, silent = data.tally()
        start = {"response": jnp.maximum(replies / (replies + silent), 1e-300)}
        for role, lives in as_lives(data).items():
            family = self._families[role]
            line = rough_line(lives, family.known_slope(_held(role, fixed)))
            # Beside a spike of infinite height, a lesser peak must not pass for the maximum.
            hopeless = _is_spike(data, role) & self._can_spike(role, fixed)
            start |= {f"{role}_{name}": jnp.where(hopeless, jnp.nan, v) for name, v in family.start(line).items()}
        return [start]

    def why_no_maximum(self, data: FollowUpData, fixed: dict[str, Array]) -> str | None:
        claims, replies, silent = data.tally()
        free = {role: len(_held(role, fixed)) < len(family.parameters) for role, family in self._families.items()}
        share = fixed.get("response")
        if share is not None and ((share == 0 and replies) or (share == 1 and silent)):
            return (
                f"response is fixed at {float(share):g}, but {replies:,.0f} owners replied and {silent:,.0f} did not. "
                "Correct the share, or leave it free."
            )
        if claims == 0 and free["life"]:
            return "There are no claims, so the longer the life, the better it fits. Use rj.posterior with a prior."
        if replies + silent == 0 and (free["usage"] or share is None):
            return (
                "Every unit is a claim, so the data say nothing of the usage. "
                "Add the units without a claim: the replies, and a row with no mileage for the silent owners."
            )
        for role, rows in (("life", "claims"), ("usage", "replies")):
            if self._can_spike(role, fixed) and _is_spike(data, role):
                spread = f"{role}_{list(self._families[role].parameters)[-1]}"
                return (
                    f"All the {rows} are at {np.max(data.miles[data.count > 0]):g}, the largest known mileage, so "
                    f"the narrower the {role} distribution, the better it fits. Hold {spread} with fixed={{...}}."
                )
        return None

    def advice(self, data: FollowUpData, fixed: dict[str, Array]) -> str:
        if data.tally()[1] == 0:
            return (
                "With no replies, the claims alone must tell life from usage. "
                "Hold the usage parameters at values known from elsewhere, with fixed={...}."
            )
        return super().advice(data, fixed)
