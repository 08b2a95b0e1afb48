"""How often does the stress on a part exceed its strength?"""

import numbers
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from scipy.special import expit

from reliajax.arrays import Array, float64
from reliajax.distributions import Lifetime
from reliajax.distributions.areas import in_order
from reliajax.distributions.structure import Gate
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.problem import Inputs
from reliajax.numerics import gauss_between
from reliajax.results.answers import frame_of
from reliajax.results.checks.checked import resting_on
from .assembly import METHODS, Assembled, Part, for_each_group
from .systems import placed

if TYPE_CHECKING:
    import pandas as pd


# Logs of the cumulative hazard: of the stress, finest where a rare overload lies, and of the strength.
_OF_STRESS = np.r_[-90, -60, -40, -30, -22, -15, -10, -7, -5:1:1.0, 1:6.6:0.25]
_OF_STRENGTH = np.r_[-600, -300, -150, -80, -50, -34, -24, -16, -11, -7, -5, -3:6:1.0]
_NOTHING = -1e5  # a log chance that stands for 0, and keeps derivatives finite
_BOTH_NEGATIVE = 1e-9


def _log_odds(stress: Lifetime, strength: Lifetime) -> Array:
    """Of failure. The integral is over the stress's own quantiles, so it suits any scale, sign or threshold."""
    still_stress, still_strength = jax.lax.stop_gradient((stress, strength))
    marks = still_strength.time_at_hazard(_OF_STRENGTH)
    shared = jnp.where(marks > stress.earliest_age, still_stress.log_cumulative_hazard_at(marks), -jnp.inf)
    knots = in_order(jnp.r_[_OF_STRESS, jnp.fmin(jnp.fmax(shared, _OF_STRESS[0]), _OF_STRESS[-1])])
    level, weight = (part.ravel() for part in gauss_between(knots[:-1], knots[1:], 10))
    log_weight = jnp.maximum(jnp.log(weight) + level - jnp.exp(level), _NOTHING)
    load = stress.time_at_hazard(level)
    fails, holds = (jnp.maximum(tail(load), _NOTHING) for tail in (strength.log_cdf, strength.log_sf))
    log_odds = logsumexp(log_weight + fails) - logsumexp(log_weight + holds)
    return jnp.where(jnp.abs(log_odds) > -_NOTHING / 2, jnp.sign(log_odds) * jnp.inf, log_odds)


@dataclass(frozen=True)
class Overload(Quantity):
    """Psi is the log of the odds that the problem's first life exceeds its second. `natural` leaves it so."""

    scale_name = "logit"
    draws_at_once = 64

    def psi(self, problem: Any, z: Array, inputs: Inputs, argument: Array) -> Array:
        return _log_odds(*problem.lifetimes(z, inputs))

    def natural(self, psi: Array) -> Array:
        return psi


def _chances(pair: Assembled, request: Request) -> "pd.DataFrame":
    odds = pair.bounds(Overload(), np.zeros(1), request)
    other = odds._replace(request=odds.request.mirror())
    if request.side != "both":
        other = pair.bounds(Overload(), np.zeros(1), request.mirror())
    answers = [odds.mapped(expit), other.mapped(lambda log_odds: expit(-log_odds))]
    return frame_of(Answer.joined(answers), ["failure chance", "reliability"])


def _check_not_both_negative(gates: tuple[Gate | int, ...], kinds: list[Part]) -> None:
    """A system takes a negative value as 0, which matters only if the other side is negative too."""

    def below_zero(gate: Gate | int) -> float:
        if isinstance(gate, Gate):
            return max(map(below_zero, gate.parts))
        life = kinds[gate].source
        return float(np.ravel(life.cdf(0.0))[0]) if kinds[gate].is_fixed and life.earliest_age < 0 else 0.0

    if any(isinstance(gate, Gate) for gate in gates) and below_zero(gates[0]) * below_zero(gates[1]) > _BOTH_NEGATIVE:
        raise ValueError(
            "The stress and the strength can both be negative, and a system's values begin at 0. Add one constant to "
            "them all, so that they are positive; that leaves the chance as it is."
        )


@float64
def stress_strength(
    stress: Any,
    strength: Any,
    *,
    at: Any = None,
    level: float = 0.95,
    side: str = "both",
    method: str = "auto",
    seed: int = 0,
) -> "pd.DataFrame":
    """The chance that a random stress exceeds a random strength, which is independent of it.

    Each is a fit, a posterior, a fleet, a distribution such as `rj.Normal(20, 6)` or a system, and they have one unit.

    Args:
        stress, strength: the two that are set against each other.
        at: the conditions, for a fit with a formula.
        level, side, method, seed: of the bounds, as for any question.

    Returns:
        A frame with the rows "failure chance" and "reliability".

    Example:
        >>> chance = rj.stress_strength(rj.Normal(20, 6), rj.Normal(45, 5))
    """
    request = Request(level, side, method, seed).checked(METHODS)
    for name, value, cure in (
        ("stress", stress, "strength's reliability"),
        ("strength", strength, "stress's reliability"),
    ):
        if isinstance(value, numbers.Real):
            meaning = "holding" if name == "stress" else "failure"
            raise TypeError(f"The {name} is the number {value}. The chance of {meaning} is then the {cure}({value}).")
    kinds: list[Part] = []
    gates = placed(stress, "The stress", kinds), placed(strength, "The strength", kinds)
    _check_not_both_negative(gates, kinds)

    def chances(own: list[Part]) -> "pd.DataFrame":
        return resting_on(_chances(Assembled(gates, own, at, request), request), (part.source for part in own))

    return for_each_group(kinds, chances)
