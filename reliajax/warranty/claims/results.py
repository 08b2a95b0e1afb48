"""How many claims will come, what should be set aside, and which lots are bad?"""

import functools
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from reliajax import plotting
from reliajax.arrays import Array, float64
from reliajax.cautions import counted
from reliajax.checks import check_level
from reliajax.errors import FitError
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.solver.maximum import Maximum
from reliajax.life.checks.spells import examine_lives
from reliajax.life.data import calendar
from reliajax.life.data.calendar import REPORT_DELAY, SALE_LAG
from reliajax.life.forecast.ahead import Ahead, check_positive
from reliajax.life.forecast.retirement import Retirement, as_plain
from reliajax.life.questions import LifeQuestions, LifetimeQuestions
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.checks.reach import Place
from reliajax.results.content import Curve, Plot
from reliajax.results.display import group_name, unit_of_age, with_bounds
from reliajax.results.draws import DRAW_METHODS
from reliajax.results.fit import Fit
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.fleet.futures import forecast_fleet
from reliajax.results.fleet.in_turn import in_turn
from reliajax.results.fleet.separate import SeparateFleet
from reliajax.results.posterior.prior import Prior
from reliajax.results.result import Check, question
from .chart import Lots, in_whole_periods
from .expected import ChartSimulator, chances_of_lots
from .futures import futures_of, scatter_in, size_of
from .scatter import Scatter

if TYPE_CHECKING:
    from pandas import DataFrame

    from .alarms import Alarms
    from .frame import ClaimForecast

_FEW_GROUPS = 8


class ClaimQuestions(LifetimeQuestions):
    """For `rj.Warranty`. The life counts from the sale, in an average season, for a unit that does not retire."""

    examine = examine_lives
    events_word = "claims"
    beyond_cure = "See how much the family matters, by fitting another."
    unlisted = "scatter"

    def make_simulator(self, design: Any) -> Simulator:
        if design is not None:
            raise ValueError("A chart is its own design. Leave out design=.")
        return ChartSimulator(self)

    def data_curve(self, data: Any) -> Curve:
        return LifeQuestions.data_curve(self, data)._replace(label="Percent claimed")  # type: ignore[arg-type]

    def vetted(self, frame: Any, place: Place, more: Any = ()) -> Any:
        # A life in miles has no place among ages in periods.
        is_elsewhere = self.stated_model.life_in == "usage" and "cumulative" not in frame  # type: ignore[attr-defined]
        return super().vetted(frame, Place(np.full(len(frame), np.inf)) if is_elsewhere else place, more)

    @functools.cached_property
    @float64
    def scatter(self) -> Scatter:
        return scatter_in(self, self.centre)[0]

    def further_checks(self) -> list[Check]:
        said = f"The {self.scatter}. A forecast's bounds allow for it, but the parameters' are too narrow."
        usual = "The counts scatter no more than Poisson's, as far as chance shows."
        return [Check("scatter", not self.scatter, said if self.scatter else usual)]

    def failed_checks(self) -> list[str]:
        # Scatter leaves the estimates sound.
        return [each.finding for each in self.model_checks() if not each.passed]

    def to_expect(self, horizon: float, level: float) -> "DataFrame":
        return self.forecast(1, period=max(round(horizon), 1), level=level)

    def _ahead(self, periods: Any, period: Any, warranty: Any, future: Any) -> Ahead:
        ahead = Ahead.of(self.data, periods, period, warranty, future)
        if period != int(period):
            raise ValueError(f"period is {period:g}. A chart's claims come in whole periods, so give a whole number.")
        return ahead._replace(warranty=self.problem.model.end) if warranty is None else ahead  # type: ignore[attr-defined]

    def _forecast(self, ahead: Ahead, cost: float | None, request: Request, actual: Array = None) -> "ClaimForecast":
        from reliajax.life.forecast.frame import Context, by_group, by_period, with_actual
        from .frame import columns_of, with_reserve

        data, period, said = self.data, float(ahead.steps[1]), request._replace(method="prediction")
        held_out, kind = (0, "Forecast") if actual is None else (len(actual), "Back-test")
        if isinstance(self, SeparateFleet):
            of_group = functools.partial(futures_of, ahead, request, len(self) > _FEW_GROUPS)
            each, whole, method = forecast_fleet(self, of_group, None, size_of(len(ahead.shipments)), request)
            context = Context(f"{said.title} band", np.zeros(0), 0.0, period, data.time_unit, data.last_day)
            heading = f"Forecast for {counted(len(self), 'group')}, from {self.name}"
            total = with_reserve(
                by_period(columns_of(whole[:3], cost), whole, method, heading, context), whole[:3], cost
            )
            frame = by_group(columns_of(each[:3], cost), self, total)
            frame.notes = total.notes[:1] + total.notes[-1:]
            return with_reserve(frame, whole[:3], cost)
        of = self.plausible(request)
        figures, past = (
            futures_of(ahead, request, False, of).figures,
            calendar.history(data, data[calendar.LOT_AGE], period),
        )
        columns = columns_of(figures, cost) if actual is None else with_actual(columns_of(figures, cost), actual)
        context = Context(f"{said.title} band", past, data.failures(), period, data.time_unit, data.last_day, held_out)
        answer = Answer.of(figures, said, f"futures simulated from {of.draws.detail}")
        frame = by_period(columns, answer, of.draws.method, f"{kind} from {self.name}", context)
        widened = [f"The {self.scatter}, so the bounds are widened."] if self.scatter else []
        first = [f"Period 1 is {names[0]}."] if (names := context.names(np.ones(1))) else []
        retiring = [f"Units retire by {ahead.retirement}. To allow for it in the fit too, give it to the model."]
        frame.notes = [frame.notes[0], *first, *widened, *retiring * bool(ahead.retirement), *frame.notes[1:]]
        return with_reserve(frame, figures, cost)

    @question(DRAW_METHODS, apart=False)
    def forecast(
        self,
        request: Request,
        periods: int,
        warranty: float | None = None,
        future: Any = None,
        *,
        period: float = 1.0,
        cost: float | None = None,
        retirement: Any = None,
    ) -> "ClaimForecast":
        """The claims to be reported in each period, with prediction bounds. The options are those of any forecast.

        Returns:
            The usual frame, with a column for the claims that have happened and are `unreported`. Its `.reserve` has
            those, the claims to come and both, with bounds and costs.
        """
        ahead = self._ahead(periods, period, warranty, future)
        if retirement is not None:
            if self.stated_model.retirement:  # type: ignore[attr-defined]
                raise ValueError("The model has a retirement already. Leave this one out, or fit again with it.")
            ahead = ahead._replace(retirement=Retirement(as_plain(retirement), period))
        if cost is not None:
            check_positive("cost", cost, "the cost of one claim")
        frame = self._forecast(ahead, cost, request)
        if (found := self.examination) is None:
            return frame
        total = frame["cumulative"].to_numpy()[periods - 1 :: periods]
        return self.vetted(frame, Place(np.minimum(found.running_age + ahead.steps[-1], ahead.warranty) + 0 * total))

    @question(DRAW_METHODS, apart=True)
    def backtest(self, request: Request, periods: int, *, period: float = 1.0) -> "ClaimForecast":
        """Hold out the last periods, fit the model to the rest, and set its forecast beside what was reported."""
        ahead, data = self._ahead(periods, period, None, None), in_whole_periods(self.data)
        if ahead.steps[-1] >= (now := data[calendar.LOT_AGE]).max():
            raise ValueError(f"Holding out {periods} periods leaves no data, as the oldest lot has {now.max():g}.")
        cut = calendar.earlier(data, now, ahead.steps[-1])
        for name in cut.columns.keys() & {SALE_LAG, REPORT_DELAY}:
            # What only a claim tells was not known before it.
            if np.isnan(data[name][~data.failed]).all():
                cut.columns[name] = np.where(cut.failed, cut[name], np.nan)
        try:
            earlier = self.refit_to(cut)
        except FitError as error:
            raise FitError(f"Without the last {periods} periods there is no fit, so hold out fewer. {error}") from None
        return earlier._forecast(ahead, None, request, calendar.failures_by_period(data, now, period, periods))

    def _expected(self, lots: Lots, z: Array) -> Array:
        return lots.size[:, None] * chances_of_lots(self, z, lots)

    @float64
    def alarms(self, *, level: float = 0.99) -> "Alarms":
        """The lots that have more claims than the others predict, and the age at which each could first be named.

        Args:
            level: 1 less the chance of any false alarm, among all the groups, lots and periods.
        """
        from .alarms import alarms_of, among_groups

        check_level(level)
        if isinstance(self, Prior):
            raise ValueError(Refusal.PRIOR_HAS_NO_DATA)
        if isinstance(self, Fleet):
            each, fleet = 1 - (1 - level) / len(self), cast(Any, self)
            found, reasons = in_turn(fleet.group_index, lambda at: fleet.own(at).alarms(level=each).lots)
            return among_groups(fleet.group_index, found, reasons, level)
        scatter, lots = scatter_in(self, self.centre)

        def without(left_out: Array) -> Array | None:
            rows = self.inputs.data
            count = rows.count * np.r_[~left_out[lots.of_row], np.zeros(len(rows) - len(self.data))]
            top = Maximum(self.problem, self.inputs._replace(data=rows.with_fields(count=count)), self.centre)
            return self._expected(lots, top.z) if top.found else None

        return alarms_of(lots, self._expected(lots, self.centre), scatter.dispersion, level, without)


class ClaimFit(ClaimQuestions, Fit):
    """A fit of `rj.Warranty`."""

    heading = "Warranty claims"

    def remarks(self) -> list[str]:
        said = (
            "The life counts from the sale, in an average season. Chances and usage that were given are taken as known."
        )
        return [said, *super().remarks(), *(each.finding for each in self.further_checks() if not each.passed)]

    def conclusions(self, level: float, method: str) -> list[str]:
        unit = unit_of_age(self.data) if self.stated_model.life_in == "time" else ""  # type: ignore[attr-defined]
        life, alarms = with_bounds(self.b_life(10, level=level, method=method), level, unit), self.alarms()
        bad = ", ".join(
            f"{group_name(name)} ({row.claims:,} claims, against {row.expected:.3g})"
            for name, row in alarms.head(8).iterrows()
        )
        return [f"The B10 life from the sale is {life}.", f"Lots that are worse than the rest: {bad or 'none'}."]

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        return [
            Plot("Claims by lot and age, with any alarms.", lambda ax: self.alarms().plot(ax)),
            Plot("The claims of each period, and the fit.", self.plot),
        ]

    @float64
    def plot(self, ax: Axes | None = None) -> Axes:
        """The claims of each period in the calendar, and those that the fit expects."""
        ax, lots = plotting.axes(ax), Lots.of(self.data, self.problem.model.reach)  # type: ignore[attr-defined]
        period = (lots.start - lots.start[0])[:, None] + np.arange(lots.claims.shape[1])
        seen, expected = (
            np.bincount(period[lots.is_watched], each[lots.is_watched])
            for each in (lots.claims, self._expected(lots, self.centre))
        )
        ax.bar(np.arange(len(seen)) + 1, seen, color="0.6", label="Observed")
        ax.plot(np.arange(len(seen)) + 1, expected, color=plotting.FIT, label="Fit")
        ax.set(xlabel="Periods from the first shipment", ylabel="Claims per period")
        plotting.add_legend(ax)
        return ax
