"""How many units must be tested, and for how long, to show that a goal is met?"""

from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.checks import check_level, check_whole
from reliajax.plotting import Axes
from reliajax.results.display import Display
from . import acceptance
from .figures import at_least, chance, check_above, check_share, figure
from .goals import Goal, goal_of

_SEARCHED = (64, 1024, 20_000)  # failures allowed, in the search for a plan that holds both risks
_SHOWN_CHANCES = np.array([0.5, 0.8, 0.95])


class Demonstration(Display):
    """The outcome of `rj.plan_demonstration`.

    Attributes:
        units, duration: how many to test, and for how long each.
        failures: the most that a passed test may have.
        total_time: units times duration.
        consumer_risk: the chance of passing if the goal is only just met. It is at most 1 - level.
        producer_risk: the chance of failing if the product is as `good` says; None without that.
    """

    unlisted = "goal level replace good truths_at"

    def __init__(
        self, goal: Goal, level: float, replace: bool, good: float | None, units: int, duration: float, failures: int
    ) -> None:
        self.goal, self.level, self.replace, self.good = goal, level, replace, good
        self.units, self.duration, self.failures = int(units), float(duration), int(failures)
        self.total_time = self.units * self.duration
        self.consumer_risk = float(self._passing(goal.hazard(duration)))
        self.producer_risk = None if good is None else 1 - self.pass_chance(good)

    def _passing(self, hazard: Array) -> Array:
        return acceptance.pass_chance(self.units, self.failures, hazard, self.replace)

    def pass_chance(self, truth: Any, *, at: Any = None, seed: int = 0) -> Array:
        """The chance of passing the test.

        Args:
            truth: the real value of the goal's figure, or a list of them; a distribution such as
                `rj.Weibull(4000, 1.3)`; or a posterior or a fit, whose doubt is then averaged over.
            at: the conditions of the test, for a result with a formula.
            seed: for a fit, whose doubt is drawn by a parametric bootstrap.
        """
        if isinstance(truth, Display) or hasattr(truth, "log_sf"):
            from .beliefs import hazards_of

            return float(self._passing(hazards_of(truth, self.goal, self.duration, self.replace, at, seed)).mean())
        if at is not None:
            raise ValueError("at= gives the conditions for a fit or a posterior with a formula. Leave it out.")
        chances = self._passing(self.goal.hazard(self.duration, self.goal.checked_truths("truth", truth)))
        return chances if np.ndim(truth) else float(chances[0])

    def truths_at(self, chances: Array) -> Array:
        """The values of the goal's figure that pass with these chances."""
        hazards = acceptance.hazard_needed(self.units, self.failures, 1 - chances, self.replace)
        return self.goal.truth_for(hazards / self.goal.hazard(self.duration))

    def plot(self, ax: Axes | None = None, *, truth: Any = None, at: Any = None) -> Axes:
        """The chance of passing against the real value of the goal's figure. `truth` adds a line for its chance."""
        from .plots import plot_passing

        return plot_passing(self, ax, None if truth is None else self.pass_chance(truth, at=at))

    def _instruction(self) -> str:
        length = at_least(self.duration)
        if self.goal.in_lives:
            length = "one life" if length == "1" else f"{length} lives"
        test = f"Test {counted(self.units, 'unit')} for {length}{' each' if self.units > 1 else ''}"
        if self.replace:
            total = f"{at_least(self.total_time)}{' lives' if self.goal.in_lives else ''}"
            test = f"{test}, or any number for {total} in all" if self.units > 1 else f"Test for {total} in all"
            test += ", replacing units that fail"
        allowed = f"at most {counted(self.failures, 'failure')}" if self.failures else "no failures"
        return f"{test}. The test is passed with {allowed}."

    def parts(self) -> tuple[list[str], Any, list[str]]:
        import pandas as pd

        goal = self.goal
        above = [
            f"To show with {100 * self.level:g}% confidence that the {goal.name} is above {figure(goal.value, 12)}:",
            self._instruction(),
        ]
        notes = [f"A product that only just meets the goal passes with chance {chance(self.consumer_risk)}."]
        if self.good is not None and self.producer_risk is not None:
            notes.append(
                f"One whose {goal.name} is {figure(self.good, 12)} fails with chance {chance(self.producer_risk)}."
            )
        most = acceptance.failures_bearable(self.units, goal.hazard(self.duration), self.level, self.replace)
        if most > self.failures:
            notes.append(f"A test this large could allow {counted(most, 'failure')}, and still show the goal.")
        if self.replace:
            notes.append("This assumes a constant hazard.")
        elif self.duration != goal.age or goal.option == "mean_life":
            notes.append(f"This assumes a Weibull life of shape {goal.shape:g}, and is only as good as that shape.")
        if goal.shape is None and not goal.is_reliability:
            return [*above, *notes], None, []
        index = pd.Index([f"{each:.0%}" for each in _SHOWN_CHANCES], name="chance of passing")
        return above, pd.DataFrame({f"needs a real {goal.name} of": self.truths_at(_SHOWN_CHANCES)}, index), notes


def _sizes(goal: Goal, level: float, replace: bool, failures: Array, units: Any, duration: Any) -> tuple[Array, Array]:
    """The units and the duration for each number of failures allowed, from whichever of the two was given."""
    if duration is None:
        duration = goal.duration_for(acceptance.hazard_needed(units, failures, level, replace))
    elif units is None:
        units = acceptance.units_needed(goal.hazard(duration), failures, level, replace)
    return units + 0 * failures, duration + 0 * failures


def _holding_both(
    goal: Goal, level: float, replace: bool, least: int, units: Any, duration: Any, good: float, risk: float
) -> int:
    """The fewest failures to allow, for the producer's risk to hold too."""
    first = least
    for most in _SEARCHED:
        last = least + most if replace or units is None else min(least + most, units)
        failures = np.arange(first, last, dtype=float)
        sizes, durations = _sizes(goal, level, replace, failures, units, duration)
        failing = 1 - acceptance.pass_chance(sizes, failures, goal.hazard(durations, good), replace)
        if len(holding := np.flatnonzero(failing <= risk * acceptance.SLACK)):
            return int(failures[holding[0]])
        if not replace and last == units:
            break
        first = last
    lacking = f"No test of {counted(units, 'unit')}" if last == units else f"No test with under {last:,} failures"
    cure = "Test more units" if last == units and duration is None else "Give a better good="
    if units is not None and duration is not None:
        cure = "Leave out units= or duration="
    raise ValueError(
        f"{lacking} can tell a {goal.name} of {figure(good, 12)} from {figure(goal.value, 12)} at these risks. "
        f"{cure}, or allow larger risks."
    )


def _checked_good(goal: Goal, good: Any, producer_risk: Any, level: float) -> float:
    """The producer's risk to hold."""
    if np.ndim(good) or not goal.checked_truths("good", good)[0] > goal.value:
        raise ValueError(
            f"good is {good}, and no test can pass that while it fails {figure(goal.value, 12)}. Give one {goal.name} "
            "above the goal: the one that the product is designed for."
        )
    check_share("producer_risk", risk := 1 - level if producer_risk is None else producer_risk, 0.1)
    return risk


def plan_demonstration(
    *,
    reliability: float | None = None,
    time: float | None = None,
    b_life: float | None = None,
    percent: float | None = None,
    mean_life: float | None = None,
    mtbf: float | None = None,
    scale: float | None = None,
    level: float = 0.95,
    shape: float | None = None,
    failures: int = 0,
    units: int | None = None,
    duration: float | None = None,
    replace: bool = False,
    good: float | None = None,
    producer_risk: float | None = None,
) -> Demonstration:
    """The smallest test that, if it is passed, shows with confidence `level` that a goal is met.

    Args:
        reliability, time: a goal on the chance of surviving to an age. With no time, durations count in lives.
        b_life, percent: a goal on the age by which that percent fail, by default 10.
        mean_life, scale: a goal on the Weibull mean or scale.
        mtbf: a goal on the mean time between failures. It implies shape 1 and `replace`.
        shape: the known Weibull shape. A test that lasts just the goal's age needs none.
        failures: how many are allowed.
        units, duration: give one, to get the other. With neither, each unit is tested for the goal's age.
        replace: whether failed units are replaced or repaired, which needs shape 1. Only the total time then matters.
        good, producer_risk: a better value of the goal's figure, and the most chance that such a product fails the
            test, by default 1 - level. As many more failures are then allowed as it takes.
        level: the confidence.

    Example:
        >>> proof = rj.plan_demonstration(reliability=0.95, time=1000, shape=2, units=20)
    """
    stated = {"reliability": reliability, "b_life": b_life, "mean_life": mean_life, "mtbf": mtbf, "scale": scale}
    replace = bool(replace) or mtbf is not None
    goal = goal_of(stated, time, percent, 1 if replace and shape is None else shape)
    check_level(level)
    check_whole("failures", failures, 0, acceptance.MOST_UNITS)
    if replace and goal.shape != 1:
        raise ValueError(f"replace=True needs a constant hazard, but shape is {shape}. Leave one of them out.")
    if duration is not None:
        check_above("duration", duration)
    if units is not None:
        check_whole("units", units, 1, acceptance.MOST_UNITS)
        if units <= failures and not replace:
            raise ValueError(
                f"A test of {counted(units, 'unit')} that allows {counted(failures, 'failure')} cannot be failed. Test "
                "more units or, if the hazard is constant and failed units are replaced, give replace=True."
            )
    elif duration is None:
        units, duration = (1, None) if replace else (None, goal.age)
    _check_reach(goal, level, replace, failures, units, duration)
    if good is not None:
        risk = _checked_good(goal, good, producer_risk, level)
        failures = _holding_both(goal, level, replace, failures, units, duration, good, risk)
        _check_reach(goal, level, replace, failures, units, duration)
    elif producer_risk is not None:
        raise ValueError(f"producer_risk= is the chance that a good product fails. Give its {goal.name} as good=.")
    return Demonstration(
        goal, level, replace, good, *_sizes(goal, level, replace, float(failures), units, duration), failures
    )


def _check_reach(goal: Goal, level: float, replace: bool, failures: int, units: Any, duration: Any) -> None:
    size, length = _sizes(goal, level, replace, float(failures), units, duration)
    if size > acceptance.MOST_UNITS:
        raise ValueError(f"That would take over {acceptance.MOST_UNITS:,} units. Test for longer, or ease the goal.")
    if not 0 < length < np.inf:
        raise ValueError(
            f"With a shape of {goal.shape:g}, no duration suits {counted(units, 'unit')}. Check the shape."
        )
    if (risk := acceptance.pass_chance(size, failures, goal.hazard(length), replace)) > (1 - level) * (1 + 1e-6):
        needed = _sizes(goal, level, replace, float(failures), None, duration)[0]
        raise ValueError(
            f"With {counted(failures, 'failure')} allowed, {counted(units, 'unit')} tested for {figure(duration)} show "
            f"the goal with only {100 * (1 - risk):.4g}% confidence. Test {needed:,.0f}, or leave out duration= to "
            "learn how long these must run."
        )
