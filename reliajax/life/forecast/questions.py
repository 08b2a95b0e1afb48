"""What the units still running will do: forecasts, each unit's risk, and back-tests."""

import functools
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, gathering, is_asked, warn
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.request import Answer, Request
from reliajax.life.checks.lately import last_periods
from reliajax.life.checks.places import CheckedLives
from reliajax.life.data import calendar as calendar
from reliajax.life.data.life_data import LifeData
from reliajax.refusals import Refusal
from reliajax.results.checks.reach import Place
from reliajax.results.display import with_unit
from reliajax.results.draws import DRAW_METHODS, by_shares
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.fleet.in_turn import in_turn
from reliajax.results.fleet.separate import BatchedFleet, SeparateFleet, goes_in_batches
from reliajax.results.pooling.groups import Known
from reliajax.results.prediction import prediction_bounds
from reliajax.results.result import Check, OfOneDataSet, Result, question
from .ahead import (
    Ahead,
    check_positive,
    futures_of,
    lives_of,
    running,
    warn_if_none_at_risk,
    warn_of_unseen_ages,
    warranty_of,
    watched,
)
from .counts import AtRisk, Foresight, Lives, Outlook, chances, hazards
from .retirement import Retirement, as_plain
from .timed import timed_log_weights

if TYPE_CHECKING:
    from pandas import DataFrame

    from .frame import PeriodForecast

_CELLS = 4_000_000
_MOST_IN_TURN = 50  # groups whose last periods are checked, as each needs a fit of its own


class ForecastQuestions(CheckedLives):
    weigh = timed_log_weights
    unlisted = "outlook at_risk failures_ahead held_out lately"

    def outlook(self, lives: Lives, units: AtRisk, ahead: Ahead) -> Foresight:
        return Outlook(lives, units, *ahead)

    def at_risk(self, end: Array) -> AtRisk:
        """Its units that are still running, each up to an age."""
        units = running(self.data, end)
        return units.take(self.own_rows[units.row])

    def failures_ahead(self, ahead: Ahead, cost: float | None, request: Request) -> "PeriodForecast":
        if isinstance(self, SeparateFleet):
            from .batched import forecast_of_fleet

            return forecast_of_fleet(self, ahead, cost, request)
        return _forecast(self, self.at_risk(ahead.warranty), ahead, cost, request)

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
    ) -> "PeriodForecast":
        """The failures to come in each period, from the units still running, with prediction bounds.

        Every survivor is taken to be in service, but for any `retirement`. A unit fails once, and is not replaced.

        Args:
            periods: how many periods to look ahead.
            warranty: the age after which a failure does not count. By default the chart's own, if any.
            future: units yet to be shipped, at the start of each period: one number for all, or a list.
            period: a period's length, in the unit of the ages.
            cost: the cost of one failure, which adds columns of costs.
            retirement: the distribution of the age at which units leave service unseen, or the chance of each period.
            method: where the doubt about a fit's parameters comes from. "auto" draws them from their likelihood; the
                others are "bootstrap", "wald" for the normal approximation, and "plug-in", which leaves it out.

        Returns:
            A frame with a row for each period: estimate, lower and upper, and the running total as cumulative,
            cumulative_lower and cumulative_upper. It also has `.total` and `.plot()`.
        """
        ahead = Ahead.of(self.data, periods, period, warranty, future)
        if retirement is not None:
            if "entry" in self.data.fields:
                raise DataError("Units that entered late were seen in service, so they take no unseen retirement=.")
            ahead = ahead._replace(retirement=Retirement(as_plain(retirement), float(period)))
        if cost is not None:
            check_positive("cost", cost, "the cost of one failure")
        if not ahead.shipments.any():
            if not len((units := self.at_risk(ahead.warranty)).row) and not isinstance(self, Fleet | Known):
                raise DataError("No unit in these data is still running. Give the units to be shipped as future=.")
            warn_if_none_at_risk(units, ahead.steps[-1])
        warn_of_unseen_ages(self.data, ahead.warranty)
        frame = self.failures_ahead(ahead, cost, request)
        if ahead.retirement:
            said = f"Units retire by {ahead.retirement}, and some of those with no claim have left already."
            frame.notes = [*frame.notes, f"{said} The fit did not allow for that; rj.Warranty's does."]
        if (found := self.examination) is None:
            return frame
        total = frame["cumulative"].to_numpy()[periods - 1 :: periods]
        reached = np.minimum(found.running_age + ahead.steps[-1], ahead.warranty) + 0 * total
        # Units yet to be shipped add failures with no step beyond the data.
        is_long = (ahead.steps[-1] > found.last_age / 2) & (not ahead.shipments.any())
        growth = np.where(is_long, 1 + total / np.maximum(found.failures, 1), np.nan)
        return self.vetted(frame, Place(reached, growth=growth), self._recent_doubts())

    @functools.cached_property
    def lately(self) -> tuple[Check, Caution | None] | None:
        return last_periods(self) if isinstance(self, OfOneDataSet) and self.examination else None

    def further_checks(self) -> list[Check]:
        return [self.lately[0]] if self.lately else []

    def _recent_doubts(self) -> tuple[Caution, ...]:
        if not is_asked():
            return ()
        if isinstance(self, SeparateFleet) and calendar.LOT_AGE in self.data.columns and len(self) <= _MOST_IN_TURN:
            with gathering() as raised:
                in_turn(self.group_index, lambda at: warn(*cast(Self, self.own(at))._recent_doubts()))
            return tuple(each for each in raised if each.kind == "lately")
        return (self.lately[1],) if self.lately and self.lately[1] else ()

    def held_out(self, later: LifeData, spell: float, level: float | None) -> Array:
        """Of a fit to data that were cut so long ago: the failures expected since and, at a level, their bounds."""
        ahead, request = Ahead.of(later, 1, spell), Request(level or 0.95, method="auto" if level else "plug-in")
        outlook = self.outlook(lives_of(self), watched(later, self.data, ahead), ahead)
        if level is None:
            return outlook.expected(self.centre)
        return futures_of(outlook, self.parameter_draws(request), request).figures[:, 0]

    @question(DRAW_METHODS, apart=False)
    def backtest(self, request: Request, periods: int, *, period: float = 1.0, age: Any = None) -> "PeriodForecast":
        """Hold out the last periods, fit the model to the rest, and set its forecast beside what happened.

        Lots shipped in the held-out periods count as known future shipments. The other options are `forecast`'s.

        Args:
            age: for each row of the data, the age that its units have now or would have if they had not
                failed; or the name of a column of them. It is not needed for data from `rj.read_nevada`,
                a fit with `rj.Design(end=...)`, or survivors that all have one age.

        Returns:
            The frame of `forecast`, with the columns actual, cumulative_actual and inside, which says
            whether the period's bounds held.
        """
        if isinstance(self, Known):
            raise ValueError(Refusal.POOLED_ONLY)
        data, design, ahead = self.data, self.stated_design, Ahead.of(self.data, periods, period)
        if isinstance(self, Fleet):
            from .batched import backtest_of_fleet

            frame = backtest_of_fleet(self, ahead, age, request) if goes_in_batches(self) else None
            again = functools.partial(_asked, "backtest", request, periods, period=period, age=age)
            return cast("PeriodForecast", self.group_by_group(again)) if frame is None else frame
        now = calendar.lot_ages(data, design) if age is None else calendar.checked_lot_ages(data, age)
        if now is None:
            raise DataError(
                "A back-test must know when each failure happened, and these data give only its age. Give age=, "
                "the age that each row's units have now, or would have if they had not failed."
            )
        if "limit" in data.fields:
            raise DataError(
                "Right-truncated data leave out the units that were at risk, so they cannot be back-tested."
            )
        if periods * period >= now.max():
            oldest = f"the oldest units are {now.max():g} old"
            raise ValueError(f"Holding out {periods} periods of {period:g} leaves no data, as {oldest}.")
        cut = calendar.earlier(data, now, periods * period)
        try:
            refit = self.refit_to(cut)
        except FitError as error:
            raise FitError(f"Without the last {periods} periods there is no fit, so hold out fewer. {error}") from None
        groups = watched(data, cut, ahead)
        warn_if_none_at_risk(groups, periods * period)
        actual = calendar.failures_by_period(data, now, period, periods)
        warn_of_unseen_ages(cut, ahead.warranty)
        return _forecast(refit, groups, ahead, None, request, actual)

    @question(DRAW_METHODS, apart=False)
    def failure_chance(self, request: Request, horizon: float, *, warranty: float | None = None) -> "DataFrame":
        """Each running unit's chance of failing within the next `horizon`, given that it has lasted so far.

        The horizon is in the unit of the ages, and the options are `forecast`'s.

        Returns:
            A frame with each row of survivors, indexed by its position in the data: the data's other
            columns, age, count, the chance as estimate, lower and upper, and the row's expected failures.
        """
        from .frame import risk_frame

        check_positive("horizon", horizon, "how much longer the units are to run", infinite=True)
        if isinstance(self, Fleet) and not goes_in_batches(cast(Fleet, self)):
            return self.group_by_group(functools.partial(_asked, "failure_chance", request, horizon, warranty=warranty))
        data = self.data
        groups = self.at_risk(warranty_of(data, warranty))
        if not len(groups.row):
            raise DataError("No unit in these data is still running. For a new unit, use reliability().")
        warn_if_none_at_risk(groups, horizon)
        if isinstance(self, BatchedFleet):
            from .batched import risks_of_fleet

            frame = risks_of_fleet(self, horizon, limit := warranty_of(data, warranty), request)
            found = self.examination
            return self.vetted(frame, Place(np.minimum(found.running_age + horizon, limit))) if found else frame
        shares, members = zip(*self.blend(), strict=True)
        sources = [(lives_of(each), each.parameter_draws(request)) for each in members]
        (lives, draws), ends = sources[0], groups.edges(np.array([0.0, horizon]))
        keys, first, back = np.unique(
            np.c_[lives.label[groups.row], ends], axis=0, return_index=True, return_inverse=True
        )

        def chance(lives: Lives, z: Array, index: Array) -> Array:
            return chances(hazards(lives.log_sf(z, groups.row[first[index]], keys[index, 1:])))[..., 1]

        every, bounds = np.arange(len(keys)), np.empty((len(request.tails), len(keys)))
        estimate = np.array(shares) @ [chance(own, own.centre[None], every)[0] for own, _ in sources]
        for index in np.array_split(every, -(-3 * len(keys) * len(draws.z) * len(sources) // _CELLS)):
            drawn = by_shares(shares, [chance(own, each.z, index) for own, each in sources])
            bounds[:, index] = np.quantile(drawn, request.tails, axis=0)
            if draws.best is None:
                estimate[index] = drawn.mean(axis=0)
        frame = risk_frame(data, groups, estimate[back.ravel()], bounds[:, back.ravel()], request)
        frame.columns.name = title = request._replace(method=draws.method).title
        frame.attrs.update(
            method=draws.method, level=request.level, description=f"{title}: percentiles, from {draws.detail}"
        )
        if lives.varies and "continued" in data.fields:
            frame.attrs["description"] += ". Each unit is taken to stay in the conditions of its last row"
        return self.vetted(frame, Place([min(np.median(groups.age) + horizon, groups.end.max())]))


def _asked(name: str, request: Request, first: Any, own: Result, **options: Any) -> "DataFrame":
    """A question of a fleet, put to one group's own result."""
    return getattr(own, name)(first, **options, **request.as_asked.options)


def _forecast(
    fit: ForecastQuestions, units: AtRisk, ahead: Ahead, cost: float | None, request: Request, actual: Array = None
) -> "PeriodForecast":
    from .frame import Context, by_period, period_columns, with_actual

    data, period, (shares, members), futures = fit.data, float(ahead.steps[1]), zip(*fit.blend(), strict=True), []
    for each in members:
        lives, draws = lives_of(each), each.parameter_draws(request)
        futures.append(futures_of(each.outlook(lives, units, ahead), draws, request))
    estimate, drawn = np.array(shares) @ [each.figures[0] for each in futures], [each.drawn for each in futures]
    figures = (
        np.array([estimate, *prediction_bounds(by_shares(shares, drawn), request)]) if drawn[1:] else futures[0].figures
    )
    answer = Answer.of(figures, request._replace(method="prediction"), f"futures simulated from {draws.detail}")
    columns = period_columns(figures, cost)
    columns = columns if actual is None else with_actual(columns, actual)
    own = data if fit.own_rows.all() else data.take(fit.own_rows)
    past, unit = (
        calendar.history(own, calendar.lot_ages(own, fit.stated_design), period),
        data.time_unit,
    )
    band, held_out = f"{answer.request.title} band", 0 if actual is None else len(actual)
    context = Context(band, past, own.failures(), period, unit, data.last_day, held_out)
    heading = f"{'Forecast' if actual is None else 'Back-test'} from {fit.name}"
    frame = by_period(columns, answer, draws.method, heading, context)
    said = _at_risk_in_words(units, ahead, lives.varies)
    if lives.varies and "continued" in data.fields:
        said += " Each unit is taken to stay in the conditions of its last row."
    if first := context.names(np.ones(1)):
        said += f" Period 1 is {first[0]}."
    elif unit or period != 1:
        said += f" A period is {with_unit(f'{period:g}', ' ' + (unit or 'units of age'))}."
    frame.notes.insert(1, said)
    return frame


def _at_risk_in_words(units: AtRisk, ahead: Ahead, varies: bool) -> str:
    covered = units.age < units.end
    text = f"At risk: {units.count[covered & (units.age > 0)].sum():,.0f} units running"
    if coming := units.count[covered & (units.age <= 0)].sum() + ahead.shipments.sum():
        text += f" and {coming:,.0f} yet to start"
    if varies and ahead.shipments.any():
        text += " (in the same mix of conditions)"
    return f"{text}, up to the age of {ahead.warranty:g}." if ahead.warranty < np.inf else f"{text}."
