"""The questions about a life that is made of others: a system's, or an assumed one."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, float64
from reliajax.distributions import Defective
from reliajax.distributions.structure import Gate
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.decisions.remaining import LongRun, life_left, reliability_of
from reliajax.life.decisions.replacement import replacement_of
from reliajax.life.likelihood.conditions import NONE
from reliajax.life.likelihood.quantities import BLife, HazardAt, ages, ages_above_zero, life_outline, percents
from reliajax.results.answers import frame_of
from reliajax.results.checks.checked import Frame, resting_on
from reliajax.results.draws import DRAW_METHODS
from reliajax.results.result import Answering, question
from .assembly import METHODS, Assembled, Part, for_each_group

if TYPE_CHECKING:
    from pandas import DataFrame

    from reliajax.life.decisions.frames import Replacement, Spares


@dataclass(frozen=True)
class SystemMean(LongRun):
    """Psi is its log."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return jnp.log(self.life(problem, z, inputs).mean).reshape(())


class OfParts(Answering):
    """`gate` says how its life follows from those of `kinds`, or is the place of the only one."""

    gate: Gate | int
    kinds: list[Part]
    unlisted = "gate kinds assembled framed"

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        return request.checked(methods or METHODS)

    def asks_apart(self, is_apart: bool) -> bool:
        return any(part.is_fleet for part in self.kinds)

    @float64
    def group_by_group(self, ask: Callable[[Self], "DataFrame"]) -> "DataFrame":
        def of_group(kinds: list[Part]) -> "DataFrame":
            own = copy.copy(self)
            own.kinds = kinds
            return ask(own)

        return for_each_group(self.kinds, of_group)

    def framed(self, answer: Answer, index: Any, name: str | None = None) -> "DataFrame":
        return self._vetted(frame_of(answer, index, name))

    def _vetted(self, frame: Frame) -> Frame:
        return resting_on(frame, (part.source for part in self.kinds))

    def assembled(self, at: Any, request: Request, all_fail: bool = False) -> Assembled:
        return Assembled((self.gate,), self.kinds, at, request, all_fail)

    @question(apart=True)
    def reliability(self, request: Request, time: Any, *, survived_to: Any = 0.0, at: Any = None) -> "DataFrame":
        """The chance that it works at each age, if it is new or is known only to work at `survived_to`."""
        time = ages(time)
        answer = reliability_of(self.assembled(at, request), time, survived_to, request, None, False)
        return self.framed(answer, time, "time")

    @question(apart=True)
    def b_life(self, request: Request, percent: Any, *, at: Any = None) -> "DataFrame":
        """The age by which `percent` have failed."""
        percent = percents(percent)
        answer = self.assembled(at, request).bounds(BLife(), np.log(-np.log1p(-percent / 100)), request)
        return self.framed(answer, percent, "percent failed")

    @question(apart=True)
    def mean_life(self, request: Request, *, at: Any = None) -> "DataFrame":
        """The mean time to failure. It is infinite if durable parts could keep it working for ever."""
        whole, new = self.assembled(at, request), np.zeros(1)
        durable = (
            [isinstance(life, Defective) for life in life_outline(whole.problem, whole.inputs).lives]
            if whole.problem.size
            else []
        )
        if whole.z is not None or not whole.problem.size or not _works(self.gate, durable):
            return self.framed(whole.bounds(SystemMean(), new, request), ["mean life"])
        # No profile can follow the leap to infinity. Without its durable units, a system could only fail sooner.
        least = self.assembled(at, request, all_fail=True).bounds(SystemMean(), new, request)
        estimate = whole.bounds(SystemMean(), new, request._replace(method="wald")).estimate
        detail = f"{least.detail}; durable parts make the mean infinite, and the lower bound leaves them out"
        return self.framed(least._replace(estimate=estimate, upper=new + np.inf, detail=detail), ["mean life"])

    @question(apart=True)
    def hazard(self, request: Request, time: Any, *, at: Any = None) -> "DataFrame":
        """The failures per unit of time among those that have reached each age."""
        time = ages_above_zero(time)
        return self.framed(self.assembled(at, request).bounds(HazardAt(), time, request), time, "time")

    @question(apart=True)
    def remaining_life(self, request: Request, age: Any, *, percent: Any = None, at: Any = None) -> "DataFrame":
        """The life left at each age, if it is known only to work: the mean, or the time in which `percent` fail."""
        quantity, arguments, index = life_left(ages(age), percent, False)
        return self.framed(self.assembled(at, request).bounds(quantity, arguments, request), *index)

    @question(apart=True)
    def replacement(
        self, request: Request, *, planned_cost: float, failure_cost: float, at: Any = None
    ) -> "Replacement":
        """The age at which to replace the whole of it, for the least cost per unit of time, as for a fit."""
        whole = self.assembled(at, request)
        is_joint = request.method == "auto" and whole.z is None
        request = request._replace(method="r*") if is_joint else request
        return self._vetted(replacement_of(whole, NONE, planned_cost, failure_cost, request))

    @question(DRAW_METHODS, apart=True)
    def spares(self, request: Request, horizon: Any, *, units: Any = 1, age: Any = 0.0, at: Any = None) -> "Spares":
        """The spares used over each horizon, if the whole of it is replaced whenever it fails, as for a fit."""
        from reliajax.life.decisions.spares import spares_of

        return self._vetted(spares_of(self.assembled(at, request), NONE, horizon, units, age, request))


def _works(part: Gate | int, working: list[bool]) -> bool:
    return sum(_works(each, working) for each in part.parts) >= part.needed if isinstance(part, Gate) else working[part]
