"""A goal on a Weibull life, as the cumulative hazard that it allows at one age."""

import math
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from .figures import check_above, check_percent, check_share, figure


class Goal(NamedTuple):
    option: str  # that stated it
    name: str  # such as "B10 life"
    value: float
    age: float  # that it is about
    log_hazard: float  # at that age, if it is only just met
    shape: float | None
    in_lives: bool = False  # whether no age was given, so that durations are multiples of the one meant

    @property
    def is_reliability(self) -> bool:
        return self.option == "reliability"

    def known_shape(self, purpose: str) -> float:
        if self.shape is None:
            raise ValueError(f"{purpose} needs the Weibull shape. Give shape=, which is 1 for a constant hazard.")
        return self.shape

    def _shape_for_others(self) -> float:
        return self.known_shape(f"The chance of passing with another {self.name}")

    def hazard(self, duration: Array, truth: Array = None) -> Array:
        """A unit's cumulative hazard in the test, if the goal's figure is really `truth`, or else is just met."""
        with np.errstate(divide="ignore", over="ignore"):
            if truth is None:
                log_hazard = self.log_hazard
            elif self.is_reliability:
                log_hazard = np.log(-np.log(truth))
            else:
                log_hazard = self.log_hazard + self._shape_for_others() * np.log(self.value / truth)
            if np.any(duration != self.age):
                shape = self.known_shape(f"A test that does not last {figure(self.age)}")
                log_hazard = log_hazard + shape * np.log(duration / self.age)
            return np.exp(log_hazard)

    def duration_for(self, hazard: Array) -> Array:
        shape = self.known_shape("Finding the duration")
        with np.errstate(over="ignore"):
            return self.age * np.exp((np.log(hazard) - self.log_hazard) / shape)

    def truth_for(self, times: Array) -> Array:
        """The goal's figure for a hazard that is so many times the one allowed."""
        if self.is_reliability:
            return self.value**times
        return self.value * times ** (-1 / self._shape_for_others())

    def checked_truths(self, name: str, given: Any) -> Array:
        try:
            values = np.atleast_1d(np.asarray(given, dtype=float))
        except (TypeError, ValueError):
            values = np.zeros(0)
        top, wanted = (1, "above 0 and at most 1") if self.is_reliability else (np.inf, "above 0")
        if values.ndim != 1 or not len(values) or not ((values > 0) & (values <= top)).all():
            others = "; a distribution such as rj.Weibull(4000, 1.3); or a fit or a posterior"
            raise ValueError(f"{name} is {given}. Give the {self.name}, {wanted}{others if name == 'truth' else ''}.")
        return values


def goal_of(stated: dict[str, Any], time: Any, percent: Any, shape: Any) -> Goal:
    """`stated` has each option that can state a goal."""
    given = {option: value for option, value in stated.items() if value is not None}
    if len(given) != 1:
        raise ValueError("Give one goal: reliability= with time=, b_life=, mean_life=, mtbf= or scale=.")
    [(option, value)] = given.items()
    if time is not None and option != "reliability":
        raise ValueError(f"time= is the age of a reliability, and {option}= needs none. A test's length is duration=.")
    if percent is not None and option != "b_life":
        raise ValueError("percent= says which B-life the goal is on. Give b_life=, or leave it out.")
    if shape is not None:
        check_above("shape", shape)
    if option == "reliability":
        check_share(option, value, 0.9)
        check_above("time", age := 1.0 if time is None else time)
        name = "reliability" if time is None else f"reliability at {figure(age)}"
        return Goal(option, name, value, age, math.log(-math.log(value)), shape, time is None)
    check_above(option, value)
    if option == "b_life":
        check_percent(percent := 10 if percent is None else percent)
        return Goal(option, f"B{percent:g} life", value, value, math.log(-math.log1p(-percent / 100)), shape)
    if option == "mtbf":
        if shape not in (None, 1):
            raise ValueError(f"mtbf= is for a constant hazard, but shape is {shape}. Give the goal as mean_life=.")
        return Goal(option, "MTBF", value, value, 0.0, 1.0)
    goal = Goal(option, option.replace("_", " "), value, value, 0.0, shape)
    if option == "scale":
        return goal
    shape = goal.known_shape("A goal on the mean life")
    return goal._replace(log_hazard=shape * math.lgamma(1 + 1 / shape))
