"""What is the rate, and do the counts bear out one rate?"""

import functools
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from reliajax import plotting
from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, gathering, is_asked, warn
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.life.fits.effects import effects
from reliajax.life.likelihood.quantities import FirstHazard
from reliajax.life.questions import LifetimeQuestions
from reliajax.plotting import Axes
from reliajax.plotting.log_axis import log_axis
from reliajax.results.checks.checked import Frame
from reliajax.results.checks.reach import Place
from reliajax.results.content import Curve, Plot
from reliajax.results.display import unit_of_age, with_bounds
from reliajax.results.fit import Fit
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.pooling.groups import Known
from reliajax.results.pooling.pooled import Pooled, PooledFit
from reliajax.results.posterior.prior import Prior
from reliajax.results.result import Check, Goal, question
from reliajax.results.watched import Watched
from .data import ExposureData
from .exact import check_per, exact_bounds
from .observed import CountSimulator, expected_counts
from .scatter import overdispersion

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_SHOWN = 200


def _about_own_rate(data: ExposureData) -> Caution | None:
    expected = data.exposure * data.failures() / max(data.count @ data.exposure, 1e-300)
    return overdispersion(data.events, expected, data.count, 1)


class RateQuestions(LifetimeQuestions, Watched):
    """For `rj.ConstantRate`. Its life is exponential, and with random effects that of a unit in a new group."""

    low_is_bad = False
    unlisted = "expected scatter"

    def make_simulator(self, design: Any) -> Simulator:
        if design is not None:
            raise ValueError("A design applies to life data only. Counts are drawn again in the same exposures.")
        return CountSimulator(self.problem, self.inputs, self.data)

    @question()
    def rate(self, request: Request, per: float = 1.0, *, at: Any = None) -> "DataFrame":
        """The failures in `per` of time in service. With random effects, it is the mean over new groups."""
        check_per(per)
        asked = self.conditions(at)
        answers = [self.bounds(FirstHazard(), np.zeros(1), request, row) for row in asked.rows]
        frame = asked.table(self, [each.mapped(lambda rate: per * rate) for each in answers], ["rate"])
        return self.vetted(frame, Place(np.zeros(len(frame))))

    def headline(self, **options: Any) -> tuple["DataFrame", str]:
        return self.rate(**options), "Failure rate"

    def goal_of(self, **goal: Any) -> Goal:
        if not goal:
            raise ValueError('A constant rate does not wear out. Give a goal, such as above={"rate": 1e-6}.')
        return super().goal_of(**goal)

    def data_curve(self, data: Any) -> Curve:
        order = np.argsort(data.exposure, kind="stable")
        time, events = (np.cumsum((data.count * part)[order]) for part in data.exposures()[::-1])
        return Curve(time, events, time[-1], "Failures, from the least exposed row on")

    def model_curve(self, ages: Array, **options: Any) -> "DataFrame":
        rate = self.rate(**options)
        return rate.loc[rate.index.repeat(len(ages))].mul(ages, axis=0)

    @property
    def expected(self) -> Array:
        return np.asarray(compiled(expected_counts, self.problem)(self.inputs, self.centre))[: len(self.data)]

    @functools.cached_property
    @float64
    def scatter(self) -> dict[int, Caution]:
        """By the group's place, where the counts scatter too much. Random effects allow for that."""
        if self.problem.model.random or isinstance(self, Prior | Known):
            return {}
        if not isinstance(self, Fleet):
            found = overdispersion(self.data.events, self.expected, self.data.count, self.problem.size)
            return {0: found} if found else {}
        suspect = self.of_own_data(lambda data: _about_own_rate(data) is not None)[:, 0] == 1
        suspect &= self.params.notna().all(axis=1).to_numpy()
        own = {at: cast(RateQuestions, self.own(at)).scatter for at in np.flatnonzero(suspect).tolist()}
        return {at: found[0] for at, found in own.items() if found}

    def model_checks(self, at: int = 0) -> list[Check]:
        if self.problem.model.random:
            return []
        found = self.scatter.get(at)
        return [
            Check(
                "scatter", not found, str(found or "The counts scatter no more than Poisson's, as far as chance shows.")
            )
        ]

    def misfit_groups(self) -> list[int]:
        return list(self.scatter)

    def vetted(self, frame: Frame, place: Place, more: tuple[Caution, ...] = ()) -> Frame:
        from reliajax.results.frames import with_cautions

        doubts, column = list(self.scatter.values())[:1], None
        if isinstance(self, Fleet):
            kinds = np.where(np.isin(np.arange(len(self)), list(self.scatter)), "misfit", "")
            column = np.repeat(kinds, len(frame) // len(self))
        if is_asked():
            warn(*doubts)
        return with_cautions(frame, doubts, [], column)


class RateFit(RateQuestions, Fit):
    """A fit of `rj.ConstantRate`."""

    def __init__(self, *parts: Any) -> None:
        super().__init__(*parts)
        warn(*self.scatter.values())

    def refit(self, fixed: Any) -> Any:
        with gathering():
            return super().refit(fixed)

    def conclusions(self, level: float, method: str) -> list[str]:
        if self.problem.model.covariates:
            return effects(self, self.problem.model.predictors[0], level, method)
        rate, unit = self.rate(level=level, method=method), unit_of_age(self.data).removesuffix("s") or " unit of time"
        return [f"The rate per{unit} in service is {with_bounds(rate, level)}."]

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        return [Plot("Each row's own rate, against the fitted one.", functools.partial(self.plot, level=band["level"]))]

    @float64
    def plot(self, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """Each row's own rate with its exact bounds, and the fitted rate. Of many rows, the most exposed."""
        data, ax = self.data, plotting.axes(ax)
        events, time = (data.count * part for part in data.exposures())
        rows = np.argsort(-time, kind="stable")[: min(_MOST_SHOWN, int((time > 0).sum()))]
        own = Answer.of(
            [events[rows] / time[rows], *exact_bounds(events[rows], time[rows], Request(level))], Request(), ""
        )
        bars = own.estimate - own.lower, own.upper - own.estimate
        ax.errorbar(
            time[rows], own.estimate, bars, fmt="o", color=plotting.DATA, label=f"Observed, {100 * level:g}% bounds"
        )
        ax.plot(time[rows], self.expected[rows] / data.exposure[rows], "_", ms=14, color=plotting.FIT, label="Fitted")
        log_axis(ax, "x")
        ax.set(xlabel="Exposure", ylabel="Failures per unit of exposure", ylim=(0, None))
        plotting.add_legend(ax)
        return ax


class PooledRates(Pooled, RateQuestions):
    """For counts in groups, each with its own effects."""


class PooledRateFit(PooledRates, PooledFit, RateFit):
    """A fit to such counts."""
