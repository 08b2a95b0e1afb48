"""What the units still running will do: forecasts, each unit's risk, and back-tests."""

import math
import numbers
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.request import Request
from reliajax.life.data import calendar as calendar
from reliajax.life.data.life_data import LifeData
from reliajax.results.prediction import NAMES, prediction_bounds
from reliajax.results.result import DRAW_METHODS, Result, question
from .counts import Groups, Lives, Outlook, chances, hazards
from .fleet import expected_failures

_MOST_PERIODS = 2000
_CELLS = 4_000_000


class ForecastQuestions(Result):
    unlisted = "outlook"

    def outlook(self, *args: Any) -> Any:
        return Outlook(*args)

    @question(DRAW_METHODS)
    def forecast(
        self,
        request: Request,
        periods: int,
        warranty: float | None = None,
        future: Any = None,
        *,
        period: float = 1.0,
        cost: float | None = None,
    ) -> Any:
        """The failures to come in each period, from the units still running, with prediction bounds.

        Every survivor in the data is taken to be in service. A unit fails once, and is not replaced.

        Args:
            periods: how many periods to look ahead.
            warranty: the age after which a failure does not count. By default the chart's own, if any.
            future: units yet to be shipped, at the start of each period: one number for all, or a list.
            period: a period's length, in the unit of the ages.
            cost: the cost of one failure, which adds columns of costs.
            method: where the parameters' uncertainty comes from. "bootstrap", or "wald" for the normal
                approximation; "auto" is the first unless the data are very large. "plug-in" leaves it out.

        Returns:
            A frame with a row for each period: estimate, lower and upper, and the running total as cumulative,
            cumulative_lower and cumulative_upper. It also has `.total` and `.plot()`.
        """
        _check_periods(periods, period)
        if cost is not None:
            _check_positive("cost", cost, "the cost of one failure")
        shipments = _shipments(future, periods)
        if self.kind == "fleet":
            return _forecast_fleet(self, shipments, warranty, period, cost, request)
        groups = _running(self.data, _warranty(self.data, warranty))
        if not len(groups.row) and not shipments.any():
            raise DataError("No unit in these data is still running. Give the units to be shipped as future=.")
        if not shipments.any():
            _warn_if_none_at_risk(groups, periods * period)
        return _forecast(self, groups, shipments, warranty, period, cost, request)

    @question(DRAW_METHODS, apart=True)
    def backtest(self, request: Request, periods: int, *, period: float = 1.0, age: Any = None) -> Any:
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
        _check_periods(periods, period)
        data, design = self.data, self.stated_design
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
        # A survivor that was withdrawn could not have been seen to fail after that.
        end = np.minimum(np.where(data.failed, np.inf, data.time), _warranty(data, None))
        groups = _running(cut, end)
        _warn_if_none_at_risk(groups, periods * period)
        actual = calendar.failures_by_period(data, now, period, periods)
        return _forecast(refit, groups, np.zeros(periods), None, period, None, request, actual)

    @question(DRAW_METHODS, apart=True)
    def failure_chance(self, request: Request, horizon: float, *, warranty: float | None = None) -> Any:
        """Each running unit's chance of failing within the next `horizon`, given that it has lasted so far.

        The horizon is in the unit of the ages, and the options are `forecast`'s.

        Returns:
            A frame with each row of survivors, indexed by its position in the data: the data's other
            columns, age, count, the chance as estimate, lower and upper, and the row's expected failures.
        """
        import pandas as pd

        _check_positive("horizon", horizon, "how much longer the units are to run", infinite=True)
        lives, data = _lives_of(self), self.data
        groups = _running(data, _warranty(data, warranty))
        if not len(groups.row):
            raise DataError("No unit in these data is still running. For a new unit, use reliability().")
        _warn_if_none_at_risk(groups, horizon)
        draws = self.parameter_draws(request)
        keys = np.c_[lives.label[groups.row], groups.edges(np.array([0.0, horizon]))]
        keys, first, back = np.unique(keys, axis=0, return_index=True, return_inverse=True)

        def chance(z: Array, index: Array) -> Array:
            return chances(hazards(lives.log_sf(z, groups.row[first[index]], keys[index, 1:])))[..., 1]

        estimate, bounds = (
            chance(lives.centre[None], np.arange(len(keys)))[0],
            np.empty((len(request.tails), len(keys))),
        )
        for index in np.array_split(np.arange(len(keys)), -(-3 * len(keys) * len(draws.z) // _CELLS)):
            drawn = chance(draws.z, index)
            bounds[:, index] = np.quantile(drawn, request.tails, axis=0)
            if draws.best is None:
                estimate[index] = drawn.mean(axis=0)
        estimate, bounds = estimate[back.ravel()], bounds[:, back.ravel()]
        figures = {
            "age": groups.age,
            "count": groups.count.astype(np.int64),
            "estimate": estimate,
            **dict(zip(("lower", "upper"), request.ends(bounds, 0.0, 1.0), strict=True)),
            "expected": groups.count * estimate,
        }
        hidden = {calendar.LOT_AGE, calendar.LOT_WARRANTY, *figures}
        others = {name: column[groups.row] for name, column in data.columns.items() if name not in hidden}
        frame = pd.DataFrame(others | figures, index=pd.Index(groups.row, name="row"))
        frame.columns.name = title = request._replace(method=draws.method).title
        frame.attrs.update(
            method=draws.method, level=request.level, description=f"{title}: percentiles, from {draws.detail}"
        )
        return frame


def _lives_of(result: Result) -> Lives:
    return Lives(result.problem, result.inputs, result.typical, result.data.count)


def outlook_of(result: Any, periods: int, warranty: Any, period: float) -> Any:
    """For the units now running."""
    steps, limit = period * np.arange(periods + 1.0), _warranty(result.data, warranty)
    return result.outlook(_lives_of(result), _running(result.data, limit), steps, np.zeros(periods), limit)


def _check_positive(name: str, value: Any, meaning: str, *, infinite: bool = False) -> None:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and value > 0 and (infinite or math.isfinite(value))):
        raise ValueError(f"{name} is {value!r}. Give a positive number: {meaning}.")


def _check_periods(periods: Any, period: Any) -> None:
    _check_positive("periods", periods, "how many periods")
    _check_positive("period", period, "a period's length, in the unit of the ages")
    if not isinstance(periods, numbers.Integral) or int(periods) > _MOST_PERIODS:
        raise ValueError(
            f"periods is {periods!r}. Give a whole number from 1 to {_MOST_PERIODS:,}, and their length as period=."
        )


def _warranty(data: Any, given: Any) -> float:
    if given is None:
        return float(np.max(data.columns.get(calendar.LOT_WARRANTY, np.inf)))
    _check_positive("warranty", given, "the age at which the warranty ends", infinite=True)
    return float(given)


def _shipments(future: Any, periods: int) -> Array:
    try:
        units = np.asarray(0 if future is None else future, dtype=float)
    except (TypeError, ValueError):
        units = np.array(np.nan)
    if units.ndim > 1 or not ((units >= 0) & (units < 2**53) & (units == np.floor(units))).all():
        raise ValueError(
            f"future is {future!r}. Give the whole number of units shipped each period, or a list of them."
        )
    return np.full(periods, units) if units.ndim == 0 else np.r_[units, np.zeros(periods)][:periods]


def _running(data: Any, end: Any) -> Groups:
    running = ~data.failed & (data.count > 0)
    if (data.limit[running] < np.inf).any():
        raise DataError("Some survivors are right truncated, so the data do not say how many units are running.")
    age = calendar.checked_lot_ages(data, calendar.LOT_AGE) if calendar.LOT_AGE in data.columns else data.time
    return Groups(np.arange(len(data)), data.count, data.time, age, np.broadcast_to(end, len(data))).take(running)


def _warn_if_none_at_risk(groups: Groups, horizon: float) -> None:
    """A warranty in months beside ages in days, say, gives zeros that look like good news."""
    edges = groups.edges(np.array([0.0, horizon]))
    if (edges[:, 2] > edges[:, 1]).any():
        return
    why = "none is in service in that time"
    if len(groups.row) and (groups.age >= groups.end).all():
        why = (
            f"the youngest is {groups.age.min():g} old, and none counts after the age of {groups.end.max():g}. "
            "Check that the warranty is in the unit of the ages"
        )
    warn(Caution("none at risk", "No unit is at risk, so no failures are expected: {why}.", {"why": why}))


def _warn_of_unseen_ages(data: LifeData, warranty: float) -> None:
    """Returns are seldom recorded after the warranty, and a fit that counts those ages as survived is too kind."""
    beyond = (calendar.last_seen(data) > warranty) & (data.count > 0)
    if calendar.LOT_AGE in data.columns and beyond.any() and not data.failed[beyond].any():
        words = (
            "Some lots are past the warranty of {warranty:g} and have no returns after it, which the fit took as no "
            "failures. If such returns are not recorded, give the warranty to rj.read_nevada too."
        )
        warn(Caution("past warranty", words, {"warranty": warranty}))


def _forecast(
    fit: Any, groups: Groups, shipments: Array, warranty: Any, period: float, cost: Any, request: Request,
    actual: Array = None,
) -> Any:  # fmt: skip
    from .frame import Context, Forecast

    data, lives, periods, limit = fit.data, _lives_of(fit), len(shipments), _warranty(fit.data, warranty)
    _warn_of_unseen_ages(data, limit)
    draws = fit.parameter_draws(request)
    outlook = fit.outlook(lives, groups, period * np.arange(periods + 1.0), shipments, limit)
    futures, mean = outlook.futures(draws.z, np.random.default_rng([request.seed, 2]))
    estimate = mean if draws.best is None else outlook.expected(draws.best)
    each, running = (prediction_bounds(part, request.level, request.side) for part in (futures, futures.cumsum(axis=1)))
    columns = columns_of((estimate, *each, estimate.cumsum(), *running), cost)
    if actual is not None:
        columns |= {"actual": actual.astype(np.int64), "cumulative_actual": actual.cumsum().astype(np.int64)}
        columns["inside"] = (each[0] <= actual) & (actual <= each[1])
    frame = Forecast(columns, index=np.arange(1, periods + 1))
    frame.index.name = "period"

    title = request._replace(method="prediction").title
    description = f"{title} bounds: futures simulated from {draws.detail}"
    frame.attrs.update(method=draws.method, level=request.level, description=description)
    notes = [
        _total_in_words(frame, title),
        _at_risk_in_words(groups, shipments, limit, lives.varies),
        f"{description}.",
    ]
    past = calendar.history(data, calendar.lot_ages(data, fit.stated_design), period)
    heading = f"{'Forecast' if actual is None else 'Back-test'} from {fit.problem.model.name}"
    unit, last_day = (getattr(data.source, name, None) for name in ("unit", "last_day"))
    context = Context(heading, notes, f"{title} band", past, data.failures(), period, unit, last_day)
    frame.context = context = context._replace(held_out=0 if actual is None else periods)
    if first := context.names(np.ones(1)):
        notes[1] += f" Period 1 is {first[0]}."
    elif unit or period != 1:
        notes[1] += f" A period is {period:g} {(unit or 'units of age').removesuffix('s' * (period == 1))}."
    return frame


def columns_of(figures: Any, cost: float | None) -> dict[str, Array]:
    columns = dict(zip(NAMES, figures, strict=True))
    costs = [f"{kind}cost{end}" for kind in ("", "cumulative_") for end in ("", "_lower", "_upper")]
    return columns | ({} if cost is None else {name: cost * columns[of] for name, of in zip(costs, NAMES, strict=True)})


def _survivors(data: LifeData) -> Array:
    groups = _running(data, np.inf)
    return np.array(groups[:4])[:, np.argsort(groups.age, kind="stable")]


def _forecast_fleet(fleet: Any, shipments: Array, warranty: Any, period: float, cost: Any, request: Request) -> Any:
    from reliajax.results.fleet.futures import Prospect, as_forecast, forecast_fleet
    from .frame import Context, Forecast

    periods, limit, title = len(shipments), _warranty(fleet.data, warranty), request._replace(method="prediction").title
    common = (period * np.arange(periods + 1.0), shipments if shipments.any() else shipments[:0], np.float64(limit))

    def most(at_risk: Array) -> Array:
        return (at_risk[:, 1] * (at_risk[:, 3] < limit)).sum(axis=1) + shipments.sum()

    figures, whole, detail = forecast_fleet(
        fleet, Prospect(periods, _survivors, expected_failures, common, most), request
    )
    if not shipments.any():
        _warn_if_none_at_risk(_running(fleet.data, limit), periods * period)
    whole = Forecast(columns_of(whole.T, cost), index=np.arange(1, periods + 1))
    whole.index.name = "period"
    whole.attrs.update(method=request.method, level=request.level, description=f"{title} bounds: {detail}")
    heading = f"Forecast for {len(fleet):,} groups, from {fleet.problem.model.name}"
    notes, unit = (
        [_total_in_words(whole, title), f"{title} bounds: {detail}."],
        getattr(fleet.data.source, "unit", None),
    )
    whole.context = Context(heading, notes, f"{title} band", np.zeros(0), 0.0, period, unit, None)
    return as_forecast(
        fleet.by_group(columns_of(figures.reshape(-1, len(NAMES)).T, cost), whole.index), whole, whole.total
    )


def _total_in_words(frame: Any, title: str) -> str:
    total = frame.total
    text = f"In all: {total['estimate']:,.1f} failures ({title} bounds: {total['lower']:,.0f} to {total['upper']:,.0f})"
    if "cost" in total:
        text += f", costing {total['cost']:,.0f} ({total['cost_lower']:,.0f} to {total['cost_upper']:,.0f})"
    if "actual" in total:
        side = (
            "below" if total["actual"] < total["lower"] else "above" if total["actual"] > total["upper"] else "within"
        )
        text += f". There were {total['actual']:,.0f}, which is {side} the bounds"
    return f"{text}."


def _at_risk_in_words(groups: Groups, shipments: Array, warranty: float, varies: bool) -> str:
    covered = groups.age < groups.end
    running = groups.count[covered & (groups.age > 0)].sum()
    coming = groups.count[covered & (groups.age <= 0)].sum() + shipments.sum()
    text = f"At risk: {running:,.0f} units running" + f" and {coming:,.0f} yet to start" * bool(coming)
    text += " (in the same mix of conditions)" * bool(varies and shipments.any())
    return text + f", up to the age of {warranty:g}" * (warranty < np.inf) + "."
