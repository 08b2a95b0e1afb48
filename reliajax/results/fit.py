"""A maximum-likelihood fit, and the inference that every model gets."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Self, cast

import jax
import numpy as np
from scipy.special import ndtr

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, unasked
from reliajax.checks import check_choice, check_level
from reliajax.errors import FitError
from reliajax.inference.compiled import next_analysis
from reliajax.inference.intervals import bootstrap, methods
from reliajax.inference.intervals.request import MANY_LOST, METHODS, Answer, Request
from reliajax.inference.intervals.simulation import CannotSimulate
from reliajax.inference.intervals.targets import Coordinate, Derived, Quantity, Target, function_target
from reliajax.inference.likelihood.model import Model, Params
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.likelihood.surface import rows_of
from reliajax.inference.sampling.priors import as_priors
from reliajax.inference.sampling.run import Sampling
from reliajax.inference.solver.maximum import Maximum, maximise
from reliajax.inference.solver.newton import Status
from reliajax.plotting import Axes
from reliajax.results.answers import plain
from reliajax.tables.rows import Rows
from .display import TestResult
from .draws import Draws, about_estimate, from_likelihood
from .findings import Findings, qualified
from .likelihood_ratio import likelihood_ratio_test, same_rows
from .posterior.posterior import Posterior, posterior_of, sample_model
from .region import Region
from .result import Check, OfOneDataSet, Result, no_such_parameter, question
from .saving.document import Content, content_of_fit

if TYPE_CHECKING:
    from pandas import DataFrame

# With fewer failures than this, "auto" calibrates the profile interval.
FEW_FAILURES = 50
# With more failures for each parameter, or more rows, draws from the likelihood are not worth their cost.
_PLENTY, _MOST_ROWS = 200, 16_384
_SPIKE = Caution(
    "spike",
    "The likelihood has a spike, where a spread shrinks onto a few values. "
    "This is the highest proper maximum found from several starts.",
)


_batched: ContextVar[Callable[["Fit", Target, Request], Answer | None] | None] = ContextVar("batched", default=None)


@contextlib.contextmanager
def batched_answers(answer: Callable[["Fit", Target, Request], Answer | None]) -> Iterator[None]:
    """Meanwhile, a fit asks this for its bounds before it works them out."""
    token = _batched.set(answer)
    try:
        yield
    finally:
        _batched.reset(token)


def fit_model(model: Model, data: Any, fixed: Mapping[str, Any] | None, design: Any = None, start: Any = None) -> "Fit":
    """Fit one data set that the model has read. Call it in double precision."""
    next_analysis()
    bound, bound_data = model.bind(data)
    problem, inputs = prepare_padded(bound, bound_data, fixed, start)
    return Fit.for_model(problem, bound_data)(model, data, bound_data, maximise(problem, inputs, bound_data), design)


class Fit(Findings, Result, OfOneDataSet, is_kind=True):
    """The maximum of a likelihood. `rj.fit` makes it.

    Attributes:
        params, se: estimates and standard errors by name. A fixed parameter's error is 0. On a
            boundary it is NaN, and the others' are those with that parameter held there.
        loglik: the log-likelihood at the maximum.
        status: "converged", or "boundary" if a parameter is at the edge of its range.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> shape = fit.params["shape"]

    Notes:
        The simulated methods use 2,048 replicates, and more at levels above 99%. The same seed gives the same answer,
        to rounding. Replicates with no maximum are counted and left out, and if over a quarter of those at the
        estimate are lost, a warning says so. The loss makes `"bootstrap"` too narrow with one to three failures by a
        set time, as the replicates with none are left out. Where over half are lost at a bound, `"calibrated"` takes a
        milder quantile of the rest, and comes close to the profile. Its `failed_replicates` counts the worst of the
        simulations that it used, or those at the estimate when many were lost.

        `"calibrated"` simulates once, at the estimate, for a parameter or a B-life. It simulates at each bound, which
        takes about four times as long, where the root's law changes on the way there: for reliability, mean life and
        your own functions, for a parameter with a reachable edge such as p, and whenever over 0.2% of the replicates
        have no maximum. A calibrated bound stops at the estimate, so an interval of a low level, such as 50%, may hold
        more than its level.

        `"auto"` falls back to the profile for a model that cannot be simulated (one with a factor or a mask, that
        changes its life data before it observes them, or whose sampler is not its likelihood), for a user's model of
        discrete data, and for a regression with more than 1,024 distinct rows. For the replicates alone, more than 192
        distinct ages of withdrawal are lumped into at most that many.

        A plot's paper. A family is a straight line on its own paper; gamma paper is drawn for the fitted shape. A
        defective fraction bends to a marked plateau, and a threshold is marked, on the paper of the underlying family.
        Chen, your own families and mixed families go on Weibull paper.

        A plot's points. A failure time is plotted at the middle of its Kaplan-Meier step, which is (i - 0.5)/n with no
        censoring; tied failures share a point. Inspections are plotted at the top of each Turnbull step, at the end of
        its interval. Truncated data say nothing about ages that were not watched, so the fit fills those in, and the
        legend says "adjusted for truncation". Points that would fall on one pixel are drawn once.

        A plot's band. The legend names its method. The default is the profile likelihood. It is Wald for a mixture or
        a threshold, and beyond 4,096 rows, unless there are no covariates and all but about 2,000 rows are survivors.
        With a handful of failures, `method="calibrated"` is slower and agrees with what `fit.reliability` reports. A
        bound on the share failed that would fall with age is levelled.

        A plot's covariates. With up to eight tested conditions, each has its points and its line. With more, the
        default plot is of residuals, and `at=` draws the curves that you name.

        In `predict` and `at=`, for a model of your own:

        - Lots. Give a lot that is in the data, for that lot. Leave it out, or give another, for a new lot.
        - A fit's doubt is drawn from its likelihood, with no regard to the priors, which is exact for a normal
          regression. With over 20 parameters it comes from the bootstrap or the normal approximation. A deterministic
          site gets profile bounds once there are 50 observations.
        - Rows must not depend on each other. A model that subtracts `x.mean()` would centre on the new rows, so it is
          refused: work the mean out first. So is an index past the levels in the data. A series has no `predict`.

        In a forecast, a formula's future units have the data's mix of conditions. After a test stopped by time, the
        draws are weighted by Jeffreys' prior for the number of failures. The default is the bootstrap for a model of
        your own, whose priors a fit must not feel, and with over 200 failures a parameter or 16,384 rows; for very
        large data it is `"wald"`.

        The statistic of `goodness_of_fit` is as follows. On the scale u = F(age), let D(u) be the expected number of
        failures by u given the data, less the number expected before seeing them. The statistic is the integral of
        D²/(u(1 - u)), divided by the number of failures. With no censoring it is the Anderson-Darling statistic, and
        it applies as it stands to intervals, truncation and covariates. The p-value comes from data simulated from the
        fit, censored as `fit.design` says, and refitted. So it costs `replicates` fits. Validation has its size and
        power.
    """

    inference = "maximum likelihood"
    params: dict[str, Any]
    se: dict[str, Any]
    loglik: float
    status: str
    methods: tuple[str, ...] = METHODS
    unasked_batch = bootstrap.REPLICATES  # replicates that "auto" draws come in multiples of this
    unlisted = (
        "verdict methods unasked_batch maximum labelled replicates refit target derived "
        "target_bounds has_few_failures why_not_nested quick_twin edge_caution chance_below"
    )

    def __init__(self, model: Model, data: Any, bound_data: Any, maximum: Maximum, design: Any = None) -> None:
        super().__init__(model, data, bound_data, problem := maximum.problem, maximum.inputs, design)
        self.maximum, self.centre = maximum, maximum.z
        fixed = maximum.inputs.fixed
        values = problem.split(maximum.values) | fixed
        errors = problem.split(maximum.se) | {name: np.zeros_like(value) for name, value in fixed.items()}
        self.params = {site.name: plain(values[site.name]) for site in problem.parameters}
        self.se = {site.name: plain(errors[site.name]) for site in problem.parameters}
        self.loglik = maximum.loglik
        self.status = "boundary" if maximum.status == Status.BOUNDARY else "converged"
        self._replicates: dict[tuple[bytes, int, int], bootstrap.Replicates] = {}
        self._answers: dict[tuple[str, Request], Answer] = {}
        if design is not None:
            self.simulator  # noqa: B018 (a design that cannot be used should fail now)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_replicates": {}}

    @property
    def aic(self) -> float:
        return 2 * self.problem.size - 2 * self.loglik

    @property
    def bic(self) -> float:
        """With the number of units, failed or not, as the sample size."""
        return self.problem.size * math.log(self.sample_size.units) - 2 * self.loglik

    def labelled(self, matrix: Array) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(matrix, index=self.problem.labels, columns=self.problem.labels)

    @property
    def cov(self) -> "DataFrame":
        """The covariance of the free parameters: the inverse of the observed information."""
        top = self.maximum
        on_edge = np.isnan(top.se)
        with np.errstate(over="ignore"):
            covariance = top.jacobian @ top.top.covariance @ top.jacobian.T
        return self.labelled(np.where(on_edge | on_edge[:, None], np.nan, covariance))

    @property
    def information(self) -> "DataFrame":
        """The observed Fisher information: the negative Hessian in the free parameters."""
        top = self.maximum
        size = np.abs(top.jacobian).max(axis=0, initial=0.0)
        inverse = np.linalg.pinv(top.jacobian / size) / size[:, None]
        # On a wall the gradient is not 0, and the curve of the log coordinate shows.
        with np.errstate(over="ignore"):
            return self.labelled(inverse.T @ (top.information + np.diag(top.gradient * top.top.held)) @ inverse)

    @question(METHODS)
    def summary(self, request: Request) -> "DataFrame":
        """A frame with a row for each parameter: estimate, se, lower, upper and the method used."""
        from .frames import Answered

        rows, descriptions = {}, {}
        for site in self.problem.parameters:
            for label, value, se in zip(
                site.labels, np.ravel(self.params[site.name]), np.ravel(self.se[site.name]), strict=True
            ):
                if site.name in self.problem.fixed:
                    rows[label] = (value, se, value, value, "fixed")
                    continue
                answer = self.parameter_bounds(label, request)
                rows[label] = (value, se, answer.lower[0], answer.upper[0], answer.request.title)
                descriptions[label] = answer.description
        frame = Answered(list(rows.values()), list(rows), ["estimate", "se", "lower", "upper", "method"])
        frame.attrs.update(model=self.title, descriptions=descriptions)
        return frame

    @float64
    def lr_test(self, null: "Mapping[str, Any] | Fit") -> TestResult:
        """The likelihood-ratio test of given values of some parameters, or of a nested model's fit."""
        if not isinstance(null, Fit):
            name = ", ".join(f"{key} = {value}" for key, value in null.items())
            return likelihood_ratio_test(self, self.refit(null), name)
        if null.sample_size.units != self.sample_size.units or not same_rows(null.data, self.data):
            raise ValueError("The two fits are of different data. A likelihood-ratio test needs the same data.")
        result = likelihood_ratio_test(self, null, name := null.stated_model.name)
        if reason := self.why_not_nested(null):
            raise ValueError(f"{name} is not nested in this fit, as {reason}. Compare the two by AIC.")
        return result

    def why_not_nested(self, smaller: "Fit") -> str | None:
        """The reason, if the other fit's model is known to be no special case of this one's."""
        return None

    @float64
    def region(self, first: str, second: str, *, level: float = 0.95) -> Region:
        """The joint likelihood region of two parameters."""
        check_level(level)
        targets: dict[str, Any] = {label: self.target(label) for label in (first, second)}
        if len(targets) != 2 or not all(isinstance(target, Coordinate) for target in targets.values()):
            raise ValueError("A region needs two different parameters, each with a range that is fixed.")
        return Region(self.maximum, targets, level)

    def saved(self) -> Content:
        return content_of_fit(self)

    @property
    def quick_twin(self) -> "Fit":
        """A fit with the same likelihood to within a pixel, which may be quicker to plot."""
        return self

    def plot_profile(self, name: str, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """The profile likelihood of a parameter, with the cut that gives its bounds."""
        from .likelihood_plots import plot_profile

        return plot_profile(self.quick_twin, name, ax, level=level)

    def plot_region(
        self,
        first: str,
        second: str,
        ax: Axes | None = None,
        *,
        level: Any = (0.5, 0.9, 0.95),
        label: str | None = None,
    ) -> Axes:
        """Contours of the joint likelihood region of two parameters."""
        from .likelihood_plots import plot_region

        return plot_region(self.quick_twin, first, second, ax, level=level, label=label)

    def plot(self, ax: Axes | None = None) -> Axes:
        """For a model of your own, the joint region of its first two parameters, or the profile of its only one."""
        labels = self.problem.labels
        return self.plot_region(labels[0], labels[1], ax) if len(labels) > 1 else self.plot_profile(labels[0], ax)

    @float64
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> Posterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""
        options = Sampling(as_priors(priors), draws, chains, warmup, target_accept, seed)
        try:
            self.problem.check_unchanged()
        except FitError:  # as when a prior reads a list that has changed since
            return sample_model(self.stated_model, self.data, self.fixed, options)
        return posterior_of(
            self.stated_model,
            self.data,
            self.bound_data,
            self.problem,
            self.inputs,
            options,
            self.maximum,
            self.stated_design,
        )

    def replicates(self, z: Array, total: int, seed: int) -> bootstrap.Replicates:
        """Data sets simulated at z, with their fits."""
        key = (z.tobytes(), total, seed)
        if key not in self._replicates:
            # Those at the estimate serve every quantity, and those at a bound only one.
            at_top = (self.maximum.z.tobytes(), total, seed)
            kept = {at_top: self._replicates[at_top]} if at_top in self._replicates else {}
            self._replicates = kept | {key: bootstrap.replicate(self.maximum, self.simulator, z, total, seed)}
        return self._replicates[key]

    def refit(self, fixed: Mapping[str, Any]) -> Self:
        """The same model and data, with more parameters held."""
        data = self.bound_data
        start = {name: value for name, value in (self.inputs.start or {}).items() if name not in fixed}
        top = maximise(*prepare_padded(self.problem.model, data, self.fixed | dict(fixed), start), data)
        return type(self)(self.stated_model, self.data, data, top, self.stated_design)

    def refit_to(self, data: Any) -> Self:
        return cast(Self, fit_model(self.stated_model, data, self.fixed, start=self.inputs.start))

    def target(self, label: str) -> Target:
        site = next((site for site in self.problem.sites if label in site.labels), None)
        if site is None:
            raise no_such_parameter(label, self.problem, self.params)
        offset = site.labels.index(label)
        if site.is_plain:
            return Coordinate(self.maximum, site, self.problem.spans[site.name].start + offset)
        return function_target(self.maximum, lambda params: params[site.name].ravel()[offset], self.params)

    def derived(self, quantity: Quantity, arguments: Array, at: Rows | None = None) -> Derived:
        target = Derived(self.maximum, quantity, arguments, inputs := self.inputs_for(quantity, at))
        if inputs.data is not self.inputs.data:
            values = jax.tree.leaves((target.arguments, at))
            target.name = target.quantity, *((np.shape(each), np.asarray(each).tobytes()) for each in values)
        return target

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        return request.checked(methods or self.methods)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Rows | None = None) -> Answer:
        return self.target_bounds(lambda fit: fit.derived(quantity, arguments, at), request)

    def parameter_bounds(self, label: str, request: Request) -> Answer:
        if (label, request) not in self._answers:
            self._answers[label, request] = self.target_bounds(lambda fit: fit.target(label), request)
        return self._answers[label, request]

    def function_bounds(self, function: Callable[[Params], Array], request: Request) -> Answer:
        return self.target_bounds(lambda fit: function_target(fit.maximum, function, fit.params), request)

    def parameter_draws(self, request: Request) -> Draws:
        problem, is_small = self.problem, rows_of(self.inputs) <= _MOST_ROWS
        # The priors of a user's model may be strong, and a fit must not feel them.
        follows = request.method == "auto" and problem.model.row_wise
        if follows and is_small and self.sample_size.events <= _PLENTY * problem.size and problem.size:
            return from_likelihood(self.maximum, type(self).weigh, request.seed) or about_estimate(self, request)
        return about_estimate(self, request)

    def chance_below(self, root: float) -> float:
        """The p-value of a signed likelihood root."""
        return float(ndtr(root))

    def target_bounds(self, target_of: Callable[[Self], Target], request: Request) -> Answer:
        """Bounds on the target that `target_of` builds for a fit. Every interval comes through here."""
        check_choice("method", request.method, METHODS)
        target, batch = target_of(self), bootstrap.REPLICATES
        if self.problem.size == 0:
            with np.errstate(all="ignore"):
                return Answer.known(target.natural(target.centre), request, "every parameter is fixed")
        why_not = ""
        if request.method == "auto" and target.costly:
            request = request._replace(method="r*" if self.has_few_failures() else "profile")
        elif request.method == "auto":
            batch, (calibrates, why_not) = self.unasked_batch, self._calibration
            request = request._replace(method="calibrated" if calibrates else "profile")

        def draw(z: Array) -> bootstrap.Replicates:
            return self.replicates(z, bootstrap.replicates_for(request.tails, batch), request.seed)

        answer = batched(self, target, request) if (batched := _batched.get()) else None
        answer = answer or methods.answer(self.maximum, target, request, lambda: self.simulator, draw)
        return answer._replace(detail=answer.detail + why_not)

    def has_few_failures(self) -> bool:
        return self.sample_size.events < FEW_FAILURES

    @functools.cached_property
    def _calibration(self) -> tuple[bool, str]:
        """Whether "auto" calibrates and, if it only cannot, what to add to the description."""
        try:
            return self.has_few_failures() and self.simulator.suits_auto, ""
        except CannotSimulate as error:
            reason = str(error).split(". ")[0]
            return (
                False,
                f". It is not calibrated, and may be too narrow with so few data: {reason[0].lower()}{reason[1:]}",
            )

    def remarks(self) -> list[str]:
        names = [name for name, _ in self.problem.deterministics]
        return [f"The model also has {', '.join(names)}; ask as in estimate({names[0]!r})."] if names else []

    def edge_caution(self, label: str) -> Caution:
        return Caution("edge", "{name} is at the edge of its range, so it has no standard error.", {"name": label})

    def cautions(self) -> list[Caution]:
        on_edge = [label for label, se in zip(self.problem.labels, self.maximum.se, strict=True) if np.isnan(se)]
        cautions = [*self.problem.cautions, *map(self.edge_caution, on_edge), *filter(None, [self.maximum.doubt])]
        if self.maximum.beside_spike:
            cautions.append(_SPIKE)
        for tally in (answer.tally for answer in self._answers.values()):
            if tally.failed > MANY_LOST * tally.drawn:
                return [*cautions, tally.caution("So the bounds are rough.")]
        return cautions

    def method_checks(self) -> list[Check]:
        doubts = " ".join(map(str, filter(None, [self.maximum.doubt])))
        return [
            Check("maximum", not doubts, doubts or f"The likelihood has a maximum, with the status {self.status!r}.")
        ]

    def verdict(self, level: float = 0.95, method: str = "auto") -> list[str]:
        """A few sentences for the engineer who must decide, after any check that failed."""
        with unasked():
            return qualified(self.failed_checks(), self.conclusions(level, method))

    def compared(self, level: float, method: str) -> tuple["DataFrame", list[str], list[str]]:
        rows = self.summary(level=level, method=method)
        said = [f"{', '.join(dict.fromkeys(rows['method']))} bounds.", *map(str, self.cautions())]
        return rows, [], [" ".join(said)]

    def parts(self, **options: Any) -> tuple[list[str], "DataFrame", list[str]]:
        table = self.summary(**options)
        size = (
            self.data.describe()
            if isinstance(self.data, Rows)
            else f"Your model, on {self.sample_size.units:,.0f} observations"
        )
        height = f"log-likelihood {self.loglik:.2f}, AIC {self.aic:.2f}, BIC {self.bic:.2f} ({self.status})"
        how = [f"{text}." for text in dict.fromkeys(table.attrs["descriptions"].values())]
        failed = [f"Warning: {each.finding}" for each in self.model_checks() if not each.passed]
        return [self.title, size, height, *failed], table, [*self.remarks(), *map(str, self.cautions()), *how]
