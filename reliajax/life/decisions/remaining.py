"""Quantities of a unit that has already survived to some age."""

from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.distributions.averaged import CUT_MEDIANS
from reliajax.distributions.remaining import Remaining
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.likelihood.quantities import (
    MeanLife,
    OfLife,
    OfWholeLife,
    Reliability,
    ages,
    averages_in,
    has_endless_tail,
    life_outline,
    lifetime_of,
    percents,
)

_MOST_GAIN = 1.1


@dataclass(frozen=True)
class Survival(Reliability):
    """The argument is the age so far, and the further time."""

    paired = True

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        left = Remaining(self.life(problem, z, inputs), argument[0])
        return -left.log_cumulative_hazard_at(argument[1]).reshape(())


@dataclass(frozen=True)
class LifeLeft(OfLife):
    """The argument is the age so far, and the log of the cumulative hazard to be gained. Psi is a log."""

    paired = True

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return jnp.log(Remaining(self.life(problem, z, inputs), argument[0]).time_at_hazard(argument[1])).reshape(())

    def gap(self, problem: Problem, z: Array, inputs: Inputs, argument: Array, psi: Array) -> Array:
        left = Remaining(self.life(problem, z, inputs), argument[0])
        return argument[1] - left.log_cumulative_hazard_at(jnp.exp(psi)).reshape(())


@dataclass(frozen=True)
class LongRun(OfWholeLife):
    """One that has no closed form."""

    costly = True
    draws_at_once = 64


@dataclass(frozen=True)
class MeanLeft(LongRun):
    """The argument is the age so far. Psi is a log."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return jnp.log(Remaining(self.life(problem, z, inputs), argument).mean).reshape(())


def life_left(age: Array, percent: Any, fragile: bool) -> tuple[Quantity, Array, tuple[Array, str]]:
    """What `remaining_life` asks for: the quantity, its arguments, and the index of its answer with a name."""
    if percent is None:
        return MeanLeft(fragile), age, (age, "age")
    percent = percents(percent)
    if len({len(age), len(percent)} - {1}) > 1:
        raise ValueError(f"There are {len(age)} ages and {len(percent)} percents. Give one percent, or one for each.")
    pairs = np.stack(np.broadcast_arrays(age, np.log(-np.log1p(-percent / 100))), axis=1)
    return LifeLeft(fragile), pairs, (percent, "percent failed") if len(percent) > len(age) else (age, "age")


def with_tail_note(answer: Answer, quantity: Quantity, problem: Problem, inputs: Inputs) -> Answer:
    if not (isinstance(quantity, OfWholeLife) and has_endless_tail(problem, inputs)):
        return answer
    said = (
        f". Groups of rare shapes would make the mean infinite, so any unit that outlasts {CUT_MEDIANS} median lives, "
        "and nearly all of a usual group, is taken to fail then"
    )
    return answer._replace(detail=answer.detail + said)


def _gain_from_later_cut(problem: Problem, inputs: Inputs, z: Array, age: Array) -> Array:
    """The factor by which the mean life left at each age would grow, were the tail cut ten times later."""
    [life] = averages_in(lifetime_of(problem, z, inputs))

    def means(later: Array) -> Array:
        return jax.vmap(lambda age: Remaining(life.cut(later), age).mean)(age)

    near, far = jax.vmap(means)(np.array([1.0, 10.0]))
    return far / near


def tail_cautions(quantity: Quantity, problem: Problem, inputs: Inputs, z: Array, age: Array) -> list[Caution]:
    """For one model's mean life, or the mean that is left at each age."""
    if not (isinstance(quantity, MeanLife | MeanLeft) and has_endless_tail(problem, inputs)):
        return []
    gain = np.max(compiled(_gain_from_later_cut, problem)(inputs, z, age))
    words = (
        "The groups' shapes differ so much that this mean rests on where the tail is cut: cut ten times later, it "
        "would be {gain:.3g} times as long. Ask for a percent, as in b_life(50) or remaining_life(age, percent=50)."
    )
    return [Caution("cut tail", words, {"gain": float(gain)})] if gain > _MOST_GAIN else []


def reliability_of(result: Any, time: Array, survived_to: Any, request: Request, row: Any, fragile: bool) -> Answer:
    """The chance of lasting to each age, for any result that has a life."""
    so_far = ages(survived_to)
    if len(so_far) not in (1, len(time)):
        raise ValueError(f"survived_to has {len(so_far)} ages and time has {len(time)}. Give one, or one for each.")
    so_far = np.broadcast_to(so_far, time.shape)
    if len(past := np.flatnonzero(time < so_far)):
        age, asked = so_far[past[0]], time[past[0]]
        raise ValueError(
            f"time is {asked:g}, which is before survived_to={age:g}. Both count from new, so for {asked:g} more "
            f"give time={age + asked:g}."
        )
    now = time == so_far
    if so_far.any():
        further = np.where(now, (time - so_far).max() or time.max(), time - so_far)
        return result.bounds(Survival(fragile), np.c_[so_far, further], request, row).certain(now, 1.0)
    now &= now.any() and life_outline(result.problem, result.inputs).earliest_age >= 0
    return result.bounds(Reliability(fragile), np.where(now, time.max() or 1.0, time), request, row).certain(now, 1.0)
