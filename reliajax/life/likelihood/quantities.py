"""Reliability, B-life, mean life and the defective share, read from the lifetime that a model observes."""

from dataclasses import dataclass, field, replace
from typing import Any, Protocol, runtime_checkable

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Defective, Lifetime
from reliajax.distributions.averaged import Averaged, averaged
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.user_data import Changed
from reliajax.refusals import Refusal
from .observed import Observed


@runtime_checkable
class Composite(Protocol):
    """It stands for a problem, and is built of others, as a system is."""

    def lifetime(self, z: Array, inputs: Inputs) -> Lifetime: ...


def lifetime_of(problem: Problem, z: Array, inputs: Inputs) -> Lifetime:
    """The distribution of life in a model that calls `observe` once. With random effects, it is a new group's."""

    def read(sites: dict[str, Any]) -> Lifetime:
        life = next(site["fn"].lifetime for site in sites.values() if isinstance(site["fn"], Observed))
        return life.take(np.array([-1])) if isinstance(inputs.data, Changed) else life

    if isinstance(problem, Composite):
        return problem.lifetime(z, inputs)
    if isinstance(problem, Marginal) and problem.is_of_new_group(z):
        return averaged(*problem.over_new_groups(read, z, inputs))
    return read(problem.trace(z, inputs))


def hazard_by(problem: Problem, z: Array, inputs: Inputs, ages: Array) -> Array:
    """The cumulative hazard of what the data record, which may come later than the failure."""
    if isinstance(problem, Composite | Marginal):
        return -lifetime_of(problem, z, inputs).log_sf_inside(ages)
    sites = problem.trace(z, inputs).values()
    return next(site["fn"].hazard_by(ages) for site in sites if isinstance(site["fn"], Observed))


def life_outline(problem: Problem, inputs: Inputs) -> Any:
    """The same with shapes in place of values, which costs no compiling."""
    return compiled(lifetime_of, problem).eval_shape(np.zeros(problem.size), inputs)


@dataclass(frozen=True)
class OfLife(Quantity):
    # Whether it is about the defective units alone.
    fragile: bool = False

    def rows(self, problem: Problem, data: Any) -> Any:
        # A user's model may read any of the data, and so does a range that follows them, as a threshold's does.
        return data.one_row() if problem.model.row_wise and problem.is_plain else data

    def suited(self, problem: Problem, inputs: Inputs) -> Quantity:
        if not problem.model.row_wise and np.prod(life_outline(problem, inputs).batch_shape) > 1:
            raise ValueError(Refusal.LIFE_BY_ROW)
        return self

    def life(self, problem: Problem, z: Array, inputs: Inputs) -> Any:
        life = lifetime_of(problem, z, inputs)
        return life.fragile if self.fragile and isinstance(life, Defective) else life


@dataclass(frozen=True)
class Reliability(OfLife):
    """The argument is an age. Psi is -log(-log R), the vertical axis of Weibull paper."""

    scale_name = "log-log"

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return -jnp.reshape(self.life(problem, z, inputs).log_cumulative_hazard_at(argument), ())

    def natural(self, psi: Array) -> Array:
        return np.exp(-np.exp(-psi))


@dataclass(frozen=True)
class Age(OfLife):
    """Psi is the log of an age, or the age itself in a family that allows negative ones."""

    scale_name: str = "log"

    def suited(self, problem: Problem, inputs: Inputs) -> Quantity:
        super().suited(problem, inputs)
        return replace(self, scale_name="linear") if life_outline(problem, inputs).earliest_age < 0 else self

    def _psi_of(self, age: Array) -> Array:
        return jnp.reshape(jnp.log(age) if self.scale_name == "log" else age, ())

    def natural(self, psi: Array, xp: Any = np) -> Array:
        return xp.exp(psi) if self.scale_name == "log" else psi


@dataclass(frozen=True)
class BLife(Age):
    """The argument is the log of the cumulative hazard to be reached."""

    pivotal = True

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return self._psi_of(self.life(problem, z, inputs).time_at_hazard(argument))

    def gap(self, problem: Problem, z: Array, inputs: Inputs, argument: Array, psi: Array) -> Array:
        return argument - jnp.reshape(
            self.life(problem, z, inputs).log_cumulative_hazard_at(self.natural(psi, jnp)), ()
        )


def _is_averaged(life: object) -> bool:
    return isinstance(life, Averaged) and life.earliest_age >= 0


def averages_in(life: Lifetime) -> list[Averaged]:
    """Its parts that are averages over groups, and have no negative ages."""
    return list(filter(_is_averaged, jax.tree.leaves(life, _is_averaged)))


def _shapes_differ(problem: Problem, inputs: Inputs) -> Array:
    life = lifetime_of(problem, jnp.zeros(problem.size), inputs)
    return jnp.array([each.shapes_differ() for each in averages_in(life)]).any()


def has_endless_tail(problem: Problem, inputs: Inputs) -> bool:
    """Whether the life is an average over groups whose shapes differ."""
    return bool(averages_in(life_outline(problem, inputs)) and compiled(_shapes_differ, problem)(inputs))


@dataclass(frozen=True)
class OfWholeLife(OfLife):
    """A quantity that integrates over all the life. If any unit is durable, psi is infinite."""

    cuts_tail: bool = field(default=False, kw_only=True)

    def jumps(self, problem: Problem, inputs: Inputs) -> bool:
        return not self.fragile and isinstance(life_outline(problem, inputs), Defective)

    def with_tail_cut(self) -> Quantity:
        return replace(self, cuts_tail=True)

    def suited(self, problem: Problem, inputs: Inputs) -> Quantity:
        suited = super().suited(problem, inputs)
        return self.with_tail_cut() if has_endless_tail(problem, inputs) else suited

    def life(self, problem: Problem, z: Array, inputs: Inputs) -> Lifetime:
        life = super().life(problem, z, inputs)
        if not self.cuts_tail:
            return life
        return jax.tree.map(lambda part: part.cut() if _is_averaged(part) else part, life, is_leaf=_is_averaged)


@dataclass(frozen=True)
class MeanLife(OfWholeLife, Age):
    def with_tail_cut(self) -> Quantity:
        return _CutMean(self.fragile, cuts_tail=True)

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return self._psi_of(self.life(problem, z, inputs).mean)


@dataclass(frozen=True)
class _CutMean(MeanLife):
    costly = True
    draws_at_once = 64


@dataclass(frozen=True)
class Hazard(OfLife):
    """The argument is an age. Psi is the log of the hazard."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return jnp.reshape(lifetime_of(problem, z, inputs).log_hazard_inside(argument), ())


@dataclass(frozen=True)
class HazardAt(OfLife):
    """The same at any age above 0, even one before a threshold."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return jnp.reshape(self.life(problem, z, inputs).log_hazard(argument), ())


@dataclass(frozen=True)
class FirstHazard(OfLife):
    """Psi is the log of the hazard of a new unit, in a life whose groups each keep theirs."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return jnp.reshape(self.life(problem, z, inputs).log_hazard_inside(jnp.asarray(1e-100)), ())


def defective_chances(life: Any, data: Any) -> Array:
    """For each row, the chance that a unit which gets into the data is defective."""
    survived = jnp.exp(life.log_ever_fails() + life.fragile.log_sf(data.entry) - life.log_sf(data.entry))
    # Only a defective unit can be right truncated.
    return jnp.where(data.limit < np.inf, 1.0, survived)


@dataclass(frozen=True)
class DefectiveShare(Quantity):
    """Psi is the log of the mean chance that a unit in the data is defective."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        data = inputs.data
        return jnp.log((data.count * defective_chances(lifetime_of(problem, z, inputs), data)).sum() / data.count.sum())


@dataclass(frozen=True)
class DefectiveOdds(DefectiveShare):
    """The same share on the logit scale, for a model that keeps it below 1."""

    scale_name = "logit"

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        log_share = super().psi(problem, z, inputs, argument)
        return log_share - jnp.log(-jnp.expm1(log_share))

    def natural(self, psi: Array) -> Array:
        return np.exp(-np.logaddexp(0, -psi))


def ages(time: Any) -> Array:
    values = np.atleast_1d(np.asarray(time, dtype=float))
    if values.ndim != 1 or not len(values) or not ((values >= 0) & (values < np.inf)).all():
        raise ValueError(f"The ages are {time}. Give one age or a list of them, each finite and 0 or more.")
    return values


def ages_above_zero(time: Any) -> Array:
    if not (values := ages(time)).all():
        raise ValueError("At age 0 a hazard is often 0 or infinite. Give an age above 0.")
    return values


def percents(percent: Any) -> Array:
    values = np.atleast_1d(np.asarray(percent, dtype=float))
    if values.ndim != 1 or not len(values) or not ((values > 0) & (values < 100)).all():
        raise ValueError(f"percent is {percent}. Give the percent failed, above 0 and below 100: 10 for the B10 life.")
    return values
