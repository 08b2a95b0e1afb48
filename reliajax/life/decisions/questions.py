"""How much life is left, when should it be replaced, and how many spares are needed?"""

from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Request
from reliajax.life.likelihood.conditions import Conditions, conditions_of
from reliajax.life.likelihood.quantities import ages
from reliajax.results.checks.checked import Checked
from reliajax.results.checks.reach import Place
from reliajax.results.draws import DRAW_METHODS
from reliajax.results.result import Result, question
from .remaining import life_left
from .replacement import replacement_of

if TYPE_CHECKING:
    from pandas import DataFrame

    from .frames import Replacement, Spares


class DecisionQuestions(Checked):
    """For any model that has a distribution of life. With a formula they take the conditions as `at=`."""

    age_name = "time"
    unlisted = "age_name conditions answering"

    def conditions(self, at: Any) -> Conditions:
        return conditions_of(self.problem.model, at)

    def answering(self, row: Any) -> Result:
        """The result whose draws are for one row of conditions."""
        return self

    @question()
    def remaining_life(
        self, request: Request, age: Any, *, percent: Any = None, at: Any = None, defective_only: bool = False
    ) -> "DataFrame":
        """The life left to a unit that has survived to each age: the mean, or the time in which `percent` fail.

        It counts from that age. Give several ages or several percents, or lists of one length, which are paired.
        """
        age, asked = ages(age), self.conditions(at)
        quantity, arguments, index = life_left(age, percent, defective_only)
        answers = [self.bounds(quantity, arguments, request, row) for row in asked.rows]
        return self._left(asked.table(self, answers, *index), age, asked)

    def _left(self, frame: "DataFrame", age: Array, asked: Conditions) -> "DataFrame":
        reached, least = (np.resize(age, len(frame)) + frame[name].to_numpy() for name in ("estimate", "lower"))
        return self.vetted(frame, Place(reached, np.nan, asked.rows, asked.columns, least))

    @question()
    def replacement(
        self, request: Request, *, planned_cost: float, failure_cost: float, at: Any = None
    ) -> "Replacement":
        """The age at which to replace a working unit, for the least cost per unit of time in the long run.

        Args:
            planned_cost, failure_cost: the whole cost of a replacement that is planned, and of one after a failure.

        Returns:
            A frame with the rows "age" and "cost rate", which also has `.saving`, `.verdict` and `.plot()`. If
            replacing does not pay, the age is infinite and the cost is that of running to failure.
        """
        asked = self.conditions(at)
        frame = replacement_of(self, asked, planned_cost, failure_cost, request)
        age, least = frame[["estimate", "lower"]].to_numpy()[::2].T
        return self.vetted(frame, Place(age, np.nan, asked.rows, asked.columns, least))

    @question(DRAW_METHODS)
    def spares(self, request: Request, horizon: Any, *, units: Any = 1, age: Any = 0.0, at: Any = None) -> "Spares":
        """The spares used over each horizon, by units that are replaced with new ones whenever they fail.

        Args:
            horizon: how much longer each position is to run, in the unit of the ages.
            units: how many are in service; or, with a list of ages, how many of each age.
            age: how old they are now.
            method: where the doubt about a fit's parameters comes from. "auto" draws them from their likelihood;
                the others are as in `forecast`.

        Returns:
            A frame with the number to expect and its prediction bounds. Its `.stock` is the fewest spares that
            are enough with the chance `level`, which is the upper bound of `side="upper"`.
        """
        from .spares import spares_of

        asked = self.conditions(at)
        frame = spares_of(self, asked, horizon, units, age, request)
        # A position that is renewed several times holds no unit for all the horizon.
        each = np.maximum(frame["estimate"].to_numpy() / np.broadcast_to(units, np.shape(ages(age))).sum(), 1.0)
        reached = np.median(ages(age)) + np.resize(ages(horizon), len(frame)) / each
        return self.vetted(frame, Place(reached, np.nan, asked.rows, asked.columns))
