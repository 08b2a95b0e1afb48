"""How often will it fail, and how many repairs are to come, if repairs make a system younger?"""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.repairable.fleet_forecast import forecast_of_fleet
from reliajax.repairable.forecast import InService, as_forecast, forecast_index
from reliajax.repairable.questions import OfRepairs, positive
from reliajax.repairable.service import availability_of
from reliajax.repairable.simulation import refuse_design
from reliajax.results.answers import frame_of
from reliajax.results.draws import DRAW_METHODS
from reliajax.results.fleet.separate import BatchedFleet
from reliajax.results.prediction import Futures
from reliajax.results.result import question
from .checks import examine_gaps
from .forecast import futures_of
from .means import from_new
from .simulation import GapSimulator

if TYPE_CHECKING:
    from pandas import DataFrame

    from reliajax.results.frames import Forecast


class ImperfectRepairQuestions(OfRepairs):
    """For `rj.ImperfectRepair`. A fit and a posterior both answer these, by simulating systems.

    `time` is an age or a list of them, and by default the highest age watched. For a fit, `method` says where the
    doubt about the parameters comes from: "bootstrap", "wald", or none with "plug-in". "auto" draws them from their
    likelihood, unless the data are large.
    """

    examine = examine_gaps

    def make_simulator(self, design: Any) -> Simulator:
        refuse_design(design)
        return GapSimulator(self.problem, self.inputs, self.data)

    def _from_new(self, time: Array, request: Request) -> tuple[Answer, Answer]:
        return from_new(self, self.parameter_draws(request), time, request)

    @question(DRAW_METHODS, apart=True)
    def expected_repairs(self, request: Request, time: Any = None) -> "DataFrame":
        """M(t): the mean number of repairs from new to each age."""
        time = self.ages_asked(time, or_zero=True)
        return self.at_ages(self.tabulate(self._from_new(time, request)[0], time, "time"), time)

    @question(DRAW_METHODS, apart=True)
    def intensity(self, request: Request, time: Any = None) -> "DataFrame":
        """m(t): the repairs per unit of time at each age, on average over all the histories that a system may have."""
        time = self.ages_asked(time)
        return self.at_ages(self.tabulate(self._from_new(time, request)[1], time, "time"), time)

    @question(DRAW_METHODS, apart=True)
    def mtbf(self, request: Request, time: Any = None, *, cumulative: bool = False) -> "DataFrame":
        """The instantaneous MTBF, 1/m(t), or the cumulative one, t/M(t)."""
        time = self.ages_asked(time)
        mean, rate = self._from_new(time, request.mirror())
        answer = mean.mapped(lambda mean: time / mean) if cumulative else rate.mapped(np.reciprocal)
        return self.at_ages(self.tabulate(answer, time, "time"), time)

    @question(DRAW_METHODS, apart=False)
    def availability(self, request: Request, time: Any = None, *, repair_time: Any) -> "DataFrame":
        """The share of the time that a system of each age is up: MTBF/(MTBF + MTTR).

        Args:
            repair_time: the mean time that a repair takes, in the unit of the ages; or a fit of repair times.
        """
        return availability_of(self, time, repair_time, request)

    @question(DRAW_METHODS)
    def forecast(self, request: Request, horizon: Any, *, by_system: bool = False, ages: Any = None) -> "Forecast":
        """The repairs to come while each system runs for `horizon` more, with prediction bounds.

        Args:
            horizon: a length of time in the unit of the ages, or a list of them, each counted from now.
            by_system: a row for each system, in place of their total.
            ages: the present ages of other systems, whose repairs so far are not known, as a list or by name. By
                default every system in the data goes on from its end of observation, with its own history.
        """
        horizons = positive("horizon", horizon)
        of_all = functools.partial(futures_of, horizons, ages, False, request)
        if isinstance(self, BatchedFleet):
            each = forecast_of_fleet(self, of_all, None, horizons, ages, by_system, request, keeps_horizon=True)
            return self.to_come(each, horizons, ages)
        of, said = self.plausible(request), request._replace(method="prediction")

        def table(futures: Futures, index: Any) -> "DataFrame":
            detail = f"{len(futures.drawn):,} futures simulated from {of.draws.detail}"
            if np.isinf(futures.figures[2]).any() and request.side != "lower":
                detail += ". An infinite bound means too many repairs of one system to follow"
            return frame_of(Answer.of(futures.figures, said, detail), index)

        frame = whole = table(of_all(of), forecast_index(horizons, None))
        if by_system:
            names = InService.of(self.data, ages)[0]
            frame = table(futures_of(horizons, ages, True, request, of), forecast_index(horizons, names))
        return self.to_come(
            as_forecast(frame, whole, f"Repairs to come, from {self.problem.model.name}"), horizons, ages
        )
