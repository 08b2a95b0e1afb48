"""Bounds on a life in which some units may never reach the threshold.

Any normal slope is negative for some units, so that strictly the mean life is infinite, and running to failure costs
nothing. While such units are very few, the mean and the costs of the long run take them to fail at a late age.
"""

import functools
from typing import Any

import numpy as np

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, warn
from reliajax.distributions.averaged import CUT_MEDIANS
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.intervals.targets import Quantity
from reliajax.life.decisions.remaining import LongRun
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.likelihood.quantities import BLife, MeanLife, OfLife, Reliability
from reliajax.refusals import Refusal
from reliajax.results.display import rounded
from reliajax.results.result import OfOneDataSet, Result
from .data import DegradationData
from .passage import CUT_OFF
from .simulation import ReadingSimulator

EVER = np.array([1e200])
FEW = 1e-3  # as a share of units
_NONE = 1e-200


def check_threshold(model: Any) -> None:
    if model.stated.threshold is None:
        raise ValueError(Refusal.NO_THRESHOLD)


class ImpliedLife(Result, OfOneDataSet):
    """What a fit and a posterior of readings share."""

    unlisted = "usual_row estimates end_shares"

    def make_simulator(self, design: Any) -> Simulator:
        if design is not None:
            raise ValueError("A design applies to life data only. Readings are simulated at the times observed.")
        return ReadingSimulator(self)

    @property
    def usual_row(self) -> DegradationData:
        """The conditions at which the clock keeps true time."""
        model: Any = self.problem.model
        matrix = {LIFE_MATRIX: np.zeros((1, len(model.terms.names)))} if model.terms else {}
        return DegradationData.from_fields({"value": np.ones(1), "time": np.ones(1)}, matrix)

    def inputs_for(self, quantity: Quantity, at: Any = None) -> Any:
        if isinstance(quantity, OfLife):
            check_threshold(self.problem.model)
            if quantity.fragile and self.end_shares[1] >= FEW:
                raise ValueError("defective_only= is for life data. never_fails() gives the share that never fail.")
            at = self.usual_row if at is None else at
        return super().inputs_for(quantity, at)

    def estimates(self, quantity: Quantity, arguments: Array, at: Any = None) -> Array:
        return super().bounds(quantity, arguments, self.checked(Request(), None), at).estimate

    @functools.cached_property
    @float64
    def end_shares(self) -> tuple[float, float]:
        """The shares of units that are past the threshold when new, and that never get there."""
        if self.problem.model.stated.threshold is None:  # type: ignore[attr-defined]
            return 0.0, 0.0
        lasting = self.estimates(Reliability(), np.r_[1 / EVER, EVER])
        return float(1 - lasting[0]), float(lasting[1])

    def _warn_of_endless(self, cure: str) -> None:
        figures = {"percent": rounded(100 * self.end_shares[1]), "cure": cure}
        warn(Caution("endless", "{percent}% of units never reach the threshold, so {cure}", figures))

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        if isinstance(quantity, MeanLife | LongRun) and self.end_shares[1] > _NONE:
            return self._in_the_long_run(quantity, arguments, request, self.usual_row if at is None else at)
        answer = super().bounds(quantity, arguments, request, at)
        if isinstance(quantity, BLife) and np.isinf(answer.estimate).any():
            self._warn_of_endless("this life is infinite. never_fails() gives that share with its bounds.")
        return answer

    def _in_the_long_run(self, quantity: Quantity, arguments: Array, request: Request, row: Any) -> Answer:
        model: Any = self.problem.model
        origin, median = model.origin, self.estimates(BLife(), np.log(np.log([2.0])), row)
        late = origin + CUT_MEDIANS * (np.maximum(median - origin, np.ptp(self.data.time)) if origin else median)
        if 0 < late[0] < np.inf and self.estimates(Reliability(), late, row)[0] < FEW:
            ended = row.from_fields(row.fields, row.columns | {CUT_OFF: np.c_[origin, late]})
            answer = super().bounds(quantity, arguments, request, ended)
            said = f". Any unit that outlasts {CUT_MEDIANS} median lives, as some do for ever, is taken to fail then"
            return answer._replace(detail=answer.detail + said)
        self._warn_of_endless("the mean life is infinite. Ask for a percent, as in b_life(50).")
        infinite = np.full(len(arguments), np.inf)
        known = Answer.known(quantity.natural(infinite), request, "some units never fail")
        return known._replace(lower=quantity.natural(request.ends([infinite])[0]))
