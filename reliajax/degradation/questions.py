"""The life that the readings imply answers life's questions. These are the few that degradation adds."""

from typing import TYPE_CHECKING

from reliajax.inference.intervals.request import Request
from reliajax.life.likelihood.quantities import Reliability
from reliajax.life.questions import LifetimeQuestions
from reliajax.life.regression.questions import Accelerated
from reliajax.results.result import question
from .implied_life import EVER

if TYPE_CHECKING:
    from pandas import DataFrame


class DegradationQuestions(LifetimeQuestions, Accelerated):
    """For any model of degradation. A life is that of a new unit; `groups` answers for those that were read."""

    @question()
    def never_fails(self, request: Request) -> "DataFrame":
        """The share of units that never reach the threshold: they head the other way, or level off short of it."""
        return self.tabulate(self.bounds(Reliability(), EVER, request), ["never fails"])
