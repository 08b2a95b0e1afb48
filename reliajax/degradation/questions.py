"""The life that the readings imply answers life's questions. These are the few that degradation adds."""

from typing import TYPE_CHECKING, Any

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Request
from reliajax.life.likelihood.quantities import Reliability
from reliajax.life.questions import LifetimeQuestions
from reliajax.life.regression.questions import Accelerated
from reliajax.results.checks.examination import Examination
from reliajax.results.result import question
from . import checks
from .implied_life import EVER

if TYPE_CHECKING:
    from pandas import DataFrame


class DegradationQuestions(LifetimeQuestions, Accelerated):
    """For any model of degradation. A life is that of a new unit; `groups` answers for those that were read."""

    # The readings show the trend itself, which carries further than the shape of a few lives does.
    far_factor = 3.0
    beyond_cure = "Read the units for longer, or see how much the path matters with rj.rank_models(data).fits."

    def examined(self) -> Examination:
        return checks.examined(self)

    def passed_checks(self) -> dict[str, str]:
        return checks.PASSED

    def last_ages(self, found: Examination, row: Any) -> Array:
        model: Any = self.problem.model
        return found.last_age if row is None else found.last_age / model.pace_at(self.params, row)

    @question()
    def never_fails(self, request: Request) -> "DataFrame":
        """The share of units that never reach the threshold: they head the other way, or level off short of it."""
        return self.tabulate(self.bounds(Reliability(), EVER, request), ["never fails"])
