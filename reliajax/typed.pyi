# Written by `make stubs`. Do not edit.
# mypy: disable-error-code="overload-overlap, overload-cannot-match, misc, override"

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, Literal, Protocol, runtime_checkable

import pandas as pd
from pandas import DataFrame

from reliajax.arrays import Array
from reliajax.degradation.data import DegradationData
from reliajax.inference.likelihood.model import Params
from reliajax.life.data.life_data import LifeData
from reliajax.life.decisions.frames import Replacement, Spares, Stock
from reliajax.life.forecast.frame import PeriodForecast
from reliajax.plotting import Axes
from reliajax.rates.data import ExposureData
from reliajax.repairable.data.recurrent_data import RecurrentData
from reliajax.repairable.imperfect.effect import RepairEffect
from reliajax.repairable.power_law.growth.phases import Phases
from reliajax.repairable.trend import Trend
from reliajax.results.answers import Interval
from reliajax.results.display import TestResult
from reliajax.results.frames import Changes, Forecast
from reliajax.results.posterior.weighing import Evidence
from reliajax.results.region import Region
from reliajax.warranty.claims.alarms import Alarms
from reliajax.warranty.claims.frame import ClaimForecast
from reliajax.warranty.follow_up.data import FollowUpData

@runtime_checkable
class Fit(Protocol):
    'The maximum of a likelihood. `rj.fit` makes it.\n\nAttributes:\n    params, se: estimates and standard errors by name. A fixed parameter\'s error is 0. On a\n        boundary it is NaN, and the others\' are those with that parameter held there.\n    loglik: the log-likelihood at the maximum.\n    status: "converged", or "boundary" if a parameter is at the edge of its range.\n\nExample:\n    >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))\n    >>> shape = fit.params["shape"]\n\nNotes:\n    The simulated methods use 2,048 replicates, and more at levels above 99%. The same seed gives the same answer,\n    to rounding. Replicates with no maximum are counted and left out, and if over a quarter of those at the\n    estimate are lost, a warning says so. The loss makes `"bootstrap"` too narrow with one to three failures by a\n    set time, as the replicates with none are left out. Where over half are lost at a bound, `"calibrated"` takes a\n    milder quantile of the rest, and comes close to the profile. Its `failed_replicates` counts the worst of the\n    simulations that it used, or those at the estimate when many were lost.\n\n    `"calibrated"` simulates once, at the estimate, for a parameter or a B-life. It simulates at each bound, which\n    takes about four times as long, where the root\'s law changes on the way there: for reliability, mean life and\n    your own functions, for a parameter with a reachable edge such as p, and whenever over 0.2% of the replicates\n    have no maximum. A calibrated bound stops at the estimate, so an interval of a low level, such as 50%, may hold\n    more than its level.\n\n    `"auto"` falls back to the profile for a model that cannot be simulated (one with a factor or a mask, that\n    changes its life data before it observes them, or whose sampler is not its likelihood), for a user\'s model of\n    discrete data, and for a regression with more than 1,024 distinct rows. For the replicates alone, more than 192\n    distinct ages of withdrawal are lumped into at most that many.\n\n    A plot\'s paper. A family is a straight line on its own paper; gamma paper is drawn for the fitted shape. A\n    defective fraction bends to a marked plateau, and a threshold is marked, on the paper of the underlying family.\n    Chen, your own families and mixed families go on Weibull paper.\n\n    A plot\'s points. A failure time is plotted at the middle of its Kaplan-Meier step, which is (i - 0.5)/n with no\n    censoring; tied failures share a point. Inspections are plotted at the top of each Turnbull step, at the end of\n    its interval. Truncated data say nothing about ages that were not watched, so the fit fills those in, and the\n    legend says "adjusted for truncation". Points that would fall on one pixel are drawn once.\n\n    A plot\'s band. The legend names its method. The default is the profile likelihood. It is Wald for a mixture or\n    a threshold, and beyond 4,096 rows, unless there are no covariates and all but about 2,000 rows are survivors.\n    With a handful of failures, `method="calibrated"` is slower and agrees with what `fit.reliability` reports. A\n    bound on the share failed that would fall with age is levelled.\n\n    A plot\'s covariates. With up to eight tested conditions, each has its points and its line. With more, the\n    default plot is of residuals, and `at=` draws the curves that you name.\n\n    In `predict` and `at=`, for a model of your own:\n\n    - Lots. Give a lot that is in the data, for that lot. Leave it out, or give another, for a new lot.\n    - A fit\'s doubt is drawn from its likelihood, with no regard to the priors, which is exact for a normal\n      regression. With over 20 parameters it comes from the bootstrap or the normal approximation. A deterministic\n      site gets profile bounds once there are 50 observations.\n    - Rows must not depend on each other. A model that subtracts `x.mean()` would centre on the new rows, so it is\n      refused: work the mean out first. So is an index past the levels in the data. A series has no `predict`.\n\n    In a forecast, a formula\'s future units have the data\'s mix of conditions. After a test stopped by time, the\n    draws are weighted by Jeffreys\' prior for the number of failures. The default is the bootstrap for a model of\n    your own, whose priors a fit must not feel, and with over 200 failures a parameter or 16,384 rows; for very\n    large data it is `"wald"`.\n\n    The statistic of `goodness_of_fit` is as follows. On the scale u = F(age), let D(u) be the expected number of\n    failures by u given the data, less the number expected before seeing them. The statistic is the integral of\n    D²/(u(1 - u)), divided by the number of failures. With no censoring it is the Anderson-Darling statistic, and\n    it applies as it stands to intervals, truncation and covariates. The p-value comes from data simulated from the\n    fit, censored as `fit.design` says, and refitted. So it costs `replicates` fits. Validation has its size and\n    power.'
    @property
    def aic(self) -> float: ...
    @property
    def bic(self) -> float:
        """With the number of units, failed or not, as the sample size."""
    def check(self) -> DataFrame:
        """A frame with a row for each check: whether it `passed`, and its `finding` in words."""
    @property
    def cov(self) -> DataFrame:
        """The covariance of the free parameters: the inverse of the observed information."""
    @property
    def data(self) -> Any: ...
    @property
    def design(self) -> str:
        """In words, how `simulate` and the simulated intervals take the data to have been recorded."""
    def estimate(
        self,
        function: Callable[[Params], Array] | str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A function of the dict of parameters, with bounds: a frame with a row for each value.

        For a fit it must be differentiable, and written with `jax.numpy`. The dict also knows the model's
        `numpyro.deterministic` sites, and the name of one, or of a parameter, can stand in for the function."""
    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that were held, with their values."""
    @property
    def information(self) -> DataFrame:
        """The observed Fisher information: the negative Hessian in the free parameters."""
    def interval(
        self,
        name: str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> Interval:
        """Bounds (lower, upper) on a parameter or a deterministic site, or on one element such as "beta[1]".

        Args:
            side: "both", or "lower" or "upper" for one bound; the other is then the end of the range.
            method: for a fit, "wald", "profile", "bootstrap" or "calibrated". "auto" calibrates when failures
                are few, and profiles otherwise. A posterior has its draws, and takes none.
            seed: for the two methods that simulate."""
    @property
    def loglik(self) -> float: ...
    def lr_test(self, null: Mapping[str, Any] | Fit) -> TestResult:
        """The likelihood-ratio test of given values of some parameters, or of a nested model's fit."""
    @property
    def model(self) -> Any:
        """As it was given, but that a family is within its `rj.Life`."""
    @property
    def params(self) -> dict[str, Any]: ...
    def plot(self, ax: Axes | None = None) -> Axes:
        """For a model of your own, the joint region of its first two parameters, or the profile of its only one."""
    def plot_profile(self, name: str, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """The profile likelihood of a parameter, with the cut that gives its bounds."""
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
    def region(self, first: str, second: str, *, level: float = 0.95) -> Region:
        """The joint likelihood region of two parameters."""
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, the data and the estimates or draws as JSON, for `rj.load`."""
    @property
    def se(self) -> dict[str, Any]: ...
    def simulate(self, *, seed: int = 0, design: Any = None) -> Any:
        """New data from a fit, or from one draw of a posterior, recorded as the observed data were (see `design`)."""
    @property
    def status(self) -> str: ...
    def summary(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A frame with a row for each parameter: estimate, se, lower, upper and the method used."""
    def __getattribute__(
        self,
        name: Literal[
            "acceleration_factor",
            "alarms",
            "availability",
            "b_life",
            "backtest",
            "changes",
            "claim_rate",
            "crow_amsaa",
            "defective_share",
            "defectives",
            "expected_information",
            "expected_repairs",
            "failure_chance",
            "forecast",
            "goodness_of_fit",
            "groups",
            "groups_of",
            "hazard",
            "intensity",
            "mean_life",
            "modes",
            "mtbf",
            "never_fails",
            "overhaul",
            "pattern",
            "phases",
            "plot_duane",
            "plot_stress",
            "predict",
            "projection",
            "rate",
            "reliability",
            "remaining_life",
            "repair_effect",
            "replacement",
            "residuals",
            "spares",
            "test_common_scale",
            "test_common_shape",
            "test_defective",
            "test_trend",
            "trend",
            "truncated",
            "unbiased_shape",
        ],
        /,
    ) -> Any: ...

@runtime_checkable
class Posterior(Protocol):
    "Draws from a posterior. `fit.posterior` and `rj.posterior` make it.\n\nEstimates are medians, which exist under any prior and carry over to any rising function.\n\nAttributes:\n    params: the medians by name, with any fixed values.\n    priors: each free parameter's prior, in words.\n    trust: for each parameter whose prior is an `rj.Guess`, the chance now that the guess is right.\n\nExample:\n    >>> post = rj.posterior(rj.Weibull, rj.example(\"generator_fans\"))\n    >>> b10 = post.b_life(10)\n\nNotes:\n    `post.mode` is the peak of the density of the parameters themselves, and not of their logs. With a prior on a\n    B-life, that takes the scale's place here too. A centred hierarchy has no peak, and says so."
    def check(self) -> DataFrame:
        """A frame with a row for each check: whether it `passed`, and its `finding` in words."""
    @property
    def data(self) -> Any: ...
    @property
    def design(self) -> str:
        """In words, how `simulate` and the simulated intervals take the data to have been recorded."""
    def estimate(
        self,
        function: Callable[[Params], Array] | str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A function of the dict of parameters, with bounds: a frame with a row for each value.

        For a fit it must be differentiable, and written with `jax.numpy`. The dict also knows the model's
        `numpyro.deterministic` sites, and the name of one, or of a parameter, can stand in for the function."""
    def evidence(self, *, seed: int = 0) -> Evidence:
        """The likelihood averaged over the priors, as `.log` with its error `.se`, for comparing models.

        It depends on how wide the priors are, however much data there is, so state them."""
    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that were held, with their values."""
    def interval(
        self,
        name: str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> Interval:
        """Bounds (lower, upper) on a parameter or a deterministic site, or on one element such as "beta[1]".

        Args:
            side: "both", or "lower" or "upper" for one bound; the other is then the end of the range.
            method: for a fit, "wald", "profile", "bootstrap" or "calibrated". "auto" calibrates when failures
                are few, and profiles otherwise. A posterior has its draws, and takes none.
            seed: for the two methods that simulate."""
    @property
    def mode(self) -> dict[str, Any]:
        """The parameters by name at the peak of their density, on the scales on which their priors are stated."""
    @property
    def model(self) -> Any:
        """As it was given, but that a family is within its `rj.Life`."""
    @property
    def params(self) -> dict[str, Any]: ...
    def plot(self, ax: Axes | None = None, *, site: str | None = None, sets: int = 40, seed: int = 0) -> Axes:
        """The observed data among `sets` simulated ones, each from another draw. They should look like one of them.

        Args:
            site: which observed site, for a model of your own that has several. By default the first."""
    @property
    def priors(self) -> dict[str, str]: ...
    @property
    def samples(self) -> Params:
        """The draws of each free parameter and deterministic site, chain after chain."""
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, the data and the estimates or draws as JSON, for `rj.load`."""
    def sensitivity(self, ask: Callable[[Any], DataFrame] | None = None) -> DataFrame:
        """How far each parameter, or each row of an answer, leans on the priors. Nothing is sampled again.

        Args:
            ask: a function that puts a question to a posterior, such as `lambda post: post.b_life(10)`.

        Returns:
            A frame with the estimate, the same under `weaker` and `stronger` priors, the `shift` in standard
            deviations as the priors' weight doubles, and whether it is `sensitive`."""
    def simulate(self, *, seed: int = 0, design: Any = None) -> Any:
        """New data from a fit, or from one draw of a posterior, recorded as the observed data were (see `design`)."""
    def summary(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A frame with a row for each parameter: estimate (the median), mean, sd, lower, upper, ess, r_hat, prior."""
    def to_arviz(self, *, log_likelihood: str | None = "units", predictive: bool = True) -> Any:
        """The draws as ArviZ takes them: InferenceData for 0.23, and a DataTree for 1.x.

        Args:
            log_likelihood: "units" repeats a row's term as often as its count says, so that `az.loo`
                leaves out one unit at a time. "rows" keeps one unit of each row, with the counts in
                constant_data; weight the pointwise results by them. None leaves it out. Where random effects are
                integrated out, each group is one term. `log_likelihood.attrs["left_out"]` says which it is.
            predictive: whether to add observed_data and, if the model can be simulated, posterior_predictive."""
    @property
    def trust(self) -> dict[str, Any]: ...
    def __getattribute__(
        self,
        name: Literal[
            "acceleration_factor",
            "alarms",
            "availability",
            "b_life",
            "backtest",
            "changes",
            "claim_rate",
            "defective_share",
            "defectives",
            "expected_repairs",
            "failure_chance",
            "forecast",
            "groups",
            "groups_of",
            "hazard",
            "intensity",
            "mean_life",
            "mtbf",
            "never_fails",
            "overhaul",
            "plot_stress",
            "predict",
            "projection",
            "rate",
            "reliability",
            "remaining_life",
            "replacement",
            "spares",
        ],
        /,
    ) -> Any: ...

@runtime_checkable
class Fleet(Protocol):
    'A result for each group. `rj.fit` and `rj.posterior` make it with `by=`, and a pooled result has it as `groups`.\n\nAttributes:\n    table: a row for each group, with its estimates.\n\nExample:\n    >>> fleet = rj.fit(rj.Weibull, rj.example("air_conditioners"), by="aircraft")\n    >>> one = fleet["seventh"]\n\nNotes:\n    On a Dask frame:\n\n    The result, its row numbers, errors and warnings are those of the same table in pandas. No process reads the\n    whole of a table of more than 20,000 rows:\n\n    - An excerpt is read first: the top and foot of the table, and each column\'s first different values and\n      extremes.\n    - Each partition is read together with that excerpt. If it would change a guess, such as the decimal mark or a\n      formula\'s levels, the rows that show this join the excerpt, and the partitions are done again.\n    - A formula\'s basis and centre come from sums over all the partitions.\n\n    A few guesses rest on all the rows at once: whether most systems look like repair histories, whether a column\n    is mostly text, and whether an unlabelled last row is a total. In a large table that is on the borderline,\n    these can differ from pandas. Partitions that cannot agree raise `rj.DataError`.\n\n    `save` and `backtest` gather the whole table. With a client, the shuffled table stays on the workers while the\n    fleet lives. Without one, the source is read three times or more.\n\n    Several workers on one GPU must share its memory, of which each would otherwise take three quarters. Start each\n    with `XLA_PYTHON_CLIENT_MEM_FRACTION` set to its share, such as 0.2 for four, and with one thread. Chunks are\n    sized to that share. With several GPUs, give each worker its own through `CUDA_VISIBLE_DEVICES`, and keep the\n    client off them with `JAX_PLATFORMS=cpu`. One worker a GPU is simplest.\n\n    On an accelerator:\n\n    The table goes to the device once, and stays. The walk to a bound is one compiled loop over the groups, and so\n    is a forecast. Groups that need more steps go on in a chunk of their own size. A chunk holds up to four million\n    rows, and is halved until the compiler\'s own count shows that two fit in half of the device\'s memory. With\n    several devices, or a table of more than a quarter of that memory, each chunk is sent from the host instead.\n\n    In a fleet of posteriors:\n\n    Each group has `draws` times `chains` draws, by adaptive importance sampling (Cappé and others 2008). It passes\n    if their effective number, `ess` in the table, is a quarter of that, and none has 25 times its share of the\n    weight. A group that fails three tries is redone by NUTS, with the status `nuts`; that is slow, so it is done\n    for the worst 8 in every 500. Any other, or one that NUTS doubts too, is `doubtful`, with a warning. Importance\n    sampling suits models of a few parameters. Draws are kept while they fit in 512 MB, and are otherwise drawn\n    again, alike, for each question.\n\n    `backtest` and `failure_chance` run in batch too, for more than eight groups. A spline or a degradation model\n    is fitted group by group, in a few milliseconds each, and groups whose data have one shape then share the\n    search for their bounds.\n\n    These take the groups one at a time, and so are slow for many: the methods `"calibrated"` and `"bootstrap"`,\n    `overhaul`, `spares`, a repair forecast with a formula, `by_system` or `ages`, a forecast by `"wald"` or of a\n    model of your own, and the mean life of all the units in a trunsored model. Their warnings come once, with the\n    number of groups. A repair question with no `time` is about the highest age in the whole table.\n\n    In `changes`:\n\n    If nothing has changed, each of a part\'s failures fell in the new stretch with a chance that is its share of\n    all the hazard run. The p-value is the one-sided mid-p of that binomial law, narrowed for what the later fit\n    has absorbed. So it allows for the doubt in the earlier fit, and tests even a part that had no failures. Of the\n    flags, at most the share 1 − `level` are false on average.'
    def __contains__(self, name: Hashable) -> bool: ...
    def __getitem__(self, name: Hashable) -> Any:
        """One group's own result."""
    def __iter__(self) -> Iterator[Any]: ...
    def __len__(self) -> int: ...
    def check(self) -> DataFrame:
        """A frame with a row for each group and check: whether it `passed`, and its `finding` in words.

        Of the checks that fail by chance, the share among all that fail is held to that of one fit."""
    @property
    def data(self) -> Any: ...
    def estimate(
        self,
        function: Callable[[Params], Array] | str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A function of the dict of parameters, with bounds: a frame with a row for each value.

        For a fit it must be differentiable, and written with `jax.numpy`. The dict also knows the model's
        `numpyro.deterministic` sites, and the name of one, or of a parameter, can stand in for the function."""
    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that were held, with their values."""
    def interval(
        self,
        name: str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A parameter or a deterministic site, with its bounds in each group, as a frame."""
    @property
    def model(self) -> Any:
        """As it was given, but that a family is within its `rj.Life`."""
    @property
    def params(self) -> DataFrame:
        """The estimates, as a frame."""
    def plot(
        self,
        ax: Axes | None = None,
        *,
        answer: DataFrame | None = None,
        worst: int = 20,
        low_is_bad: bool = True,
        **options: Any,
    ) -> Axes:
        """The worst groups with their bounds: those whose most hopeful bound is worst, so that noise does not lead.

        Args:
            answer: a question's frame, with one row a group. By default the B10 life, the MTBF, or for a model of
                your own its first parameter; `options` such as `at` and `level` go to that question.
            worst: how many to show.
            low_is_bad: False for an answer such as a rate, of which less is better."""
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, the data and the estimates or draws as JSON, for `rj.load`."""
    def summary(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A frame with a row for each group and free parameter: estimate, lower and upper."""
    @property
    def table(self) -> DataFrame: ...
    def __getattribute__(
        self,
        name: Literal[
            "acceleration_factor",
            "alarms",
            "availability",
            "b_life",
            "backtest",
            "changes",
            "claim_rate",
            "defective_share",
            "defectives",
            "expected_repairs",
            "failure_chance",
            "forecast",
            "hazard",
            "intensity",
            "mean_life",
            "mtbf",
            "never_fails",
            "overhaul",
            "plot_stress",
            "predict",
            "projection",
            "rate",
            "reliability",
            "remaining_life",
            "replacement",
            "screen",
            "spares",
        ],
        /,
    ) -> Any: ...

class _Shared0:
    @property
    def aic(self) -> float: ...
    @property
    def bic(self) -> float:
        """With the number of units, failed or not, as the sample size."""
    @property
    def cov(self) -> DataFrame:
        """The covariance of the free parameters: the inverse of the observed information."""
    @property
    def information(self) -> DataFrame:
        """The observed Fisher information: the negative Hessian in the free parameters."""
    @property
    def loglik(self) -> float: ...
    def lr_test(self, null: Mapping[str, Any] | Fit) -> TestResult:
        """The likelihood-ratio test of given values of some parameters, or of a nested model's fit."""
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
    def region(self, first: str, second: str, *, level: float = 0.95) -> Region:
        """The joint likelihood region of two parameters."""
    @property
    def se(self) -> dict[str, Any]: ...
    @property
    def status(self) -> str: ...
    def summary(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A frame with a row for each parameter: estimate, se, lower, upper and the method used."""

class _Shared1:
    def b_life(
        self,
        percent: Any,
        *,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The age by which `percent` of the units have failed. It is infinite if so many never fail."""
    def hazard(
        self,
        time: Any,
        *,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The failures per unit of time among the units that have reached each age."""
    def mean_life(
        self,
        *,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The mean time to failure. It is infinite if some units never fail."""
    def reliability(
        self,
        time: Any,
        *,
        survived_to: Any = 0.0,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The chance that a unit survives to each age, if it is new or has `survived_to` some age.

        Both ages count from new."""
    def remaining_life(
        self,
        age: Any,
        *,
        percent: Any = None,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The life left to a unit that has survived to each age: the mean, or the time in which `percent` fail.

        It counts from that age. Give several ages or several percents, or lists of one length, which are paired."""
    def replacement(
        self,
        *,
        planned_cost: float,
        failure_cost: float,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> Replacement:
        """The age at which to replace a working unit, for the least cost per unit of time in the long run.

        Args:
            planned_cost, failure_cost: the whole cost of a replacement that is planned, and of one after a failure.

        Returns:
            A frame with the rows "age" and "cost rate", which also has `.saving`, `.verdict` and `.plot()`. If
            replacing does not pay, the age is infinite and the cost is that of running to failure."""
    def spares(
        self,
        horizon: Any,
        *,
        units: Any = 1,
        age: Any = 0.0,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> Spares:
        """The spares used over each horizon, by units that are replaced with new ones whenever they fail.

        Args:
            horizon: how much longer each position is to run, in the unit of the ages.
            units: how many are in service; or, with a list of ages, how many of each age.
            age: how old they are now.
            method: where the doubt about a fit's parameters comes from. "auto" draws them from their likelihood;
                the others are as in `forecast`.

        Returns:
            A frame with the number to expect and its prediction bounds. Its `.stock` is the fewest spares that
            are enough with the chance `level`, which is the upper bound of `side="upper"`."""

class _Shared2:
    def backtest(
        self,
        periods: int,
        *,
        period: float = 1.0,
        age: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> PeriodForecast:
        """Hold out the last periods, fit the model to the rest, and set its forecast beside what happened.

        Lots shipped in the held-out periods count as known future shipments. The other options are `forecast`'s.

        Args:
            age: for each row of the data, the age that its units have now or would have if they had not
                failed; or the name of a column of them. It is not needed for data from `rj.read_nevada`,
                a fit with `rj.Design(end=...)`, or survivors that all have one age.

        Returns:
            The frame of `forecast`, with the columns actual, cumulative_actual and inside, which says
            whether the period's bounds held."""
    def defectives(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """How many of the units are defective: p times their number, and never fewer than have failed.

        Units that entered late have already survived, so a smaller share of them is defective."""
    def failure_chance(
        self,
        horizon: float,
        *,
        warranty: float | None = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """Each running unit's chance of failing within the next `horizon`, given that it has lasted so far.

        The horizon is in the unit of the ages, and the options are `forecast`'s.

        Returns:
            A frame with each row of survivors, indexed by its position in the data: the data's other
            columns, age, count, the chance as estimate, lower and upper, and the row's expected failures."""
    def forecast(
        self,
        periods: int,
        warranty: float | None = None,
        future: Any = None,
        *,
        period: float = 1.0,
        cost: float | None = None,
        retirement: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> PeriodForecast:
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
            cumulative_lower and cumulative_upper. It also has `.total` and `.plot()`."""

class _Shared3:
    def changes(self, later: Any, *, level: float = 0.95) -> Changes:
        """Set a later extract of the same records against this fit, and flag what has failed more than forecast.

        Args:
            later: all the earlier records, brought up to date, and any new ones. It need not name its units.
            level: 1 less the false discovery rate.

        Returns:
            A frame with a row for each group: the new failures that were observed, those expected, a one-sided pvalue,
            its qvalue, whether it is flagged, and its status. `.new` and `.vanished` list the groups of just one."""

class _Shared4:
    def check(self) -> DataFrame:
        """A frame with a row for each check: whether it `passed`, and its `finding` in words."""
    @property
    def design(self) -> str:
        """In words, how `simulate` and the simulated intervals take the data to have been recorded."""
    @property
    def params(self) -> dict[str, Any]: ...

class _Shared5:
    @property
    def data(self) -> LifeData: ...

class _Shared6:
    def estimate(
        self,
        function: Callable[[Params], Array] | str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A function of the dict of parameters, with bounds: a frame with a row for each value.

        For a fit it must be differentiable, and written with `jax.numpy`. The dict also knows the model's
        `numpyro.deterministic` sites, and the name of one, or of a parameter, can stand in for the function."""

class _Shared7:
    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that were held, with their values."""
    @property
    def model(self) -> Any:
        """As it was given, but that a family is within its `rj.Life`."""
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, the data and the estimates or draws as JSON, for `rj.load`."""

class _Shared8:
    def goodness_of_fit(self, *, replicates: int = 999, seed: int = 0) -> TestResult:
        """Test whether the data could have come from this model, under any censoring and truncation.

        The statistic is Anderson and Darling's, extended to such data. Its p-value comes from refitting data
        sets that are simulated from the fit and recorded as these were (see `design`)."""
    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "probability",
        at: Any = None,
        level: float | None = 0.95,
        method: str | None = None,
        seed: int = 0,
        ages: Any = None,
        paper: str | None = None,
        label: Any = None,
        color: Any = None,
    ) -> Axes:
        """Draw the fit with its band and the data, and return the axes.

        Args:
            kind: "probability", "reliability", "hazard" or "residual". Where the life depends on covariates,
                each tested set of conditions has a curve; if they are many, the probability plot is of residuals.
            at: further conditions to draw, with a band, as in `reliability`.
            level: of the pointwise band. None leaves it out.
            method: of the band, as in `interval`. By default "profile", or "wald" where that would be slow.
            ages: the first and the last age to show.
            paper: a family's name, such as "lognormal". By default the axes' paper, or else the family's own.
            label, color: for drawing several fits on the same axes."""

class _Shared9:
    def interval(
        self,
        name: str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> Interval:
        """Bounds (lower, upper) on a parameter or a deterministic site, or on one element such as "beta[1]".

        Args:
            side: "both", or "lower" or "upper" for one bound; the other is then the end of the range.
            method: for a fit, "wald", "profile", "bootstrap" or "calibrated". "auto" calibrates when failures
                are few, and profiles otherwise. A posterior has its draws, and takes none.
            seed: for the two methods that simulate."""

class _Shared10:
    def plot_profile(self, name: str, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """The profile likelihood of a parameter, with the cut that gives its bounds."""

class _Shared11:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> FamilyPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared12:
    def simulate(self, *, seed: int = 0, design: Any = None) -> LifeData:
        """New data from a fit, or from one draw of a posterior, recorded as the observed data were (see `design`)."""

class _Shared13:
    def b_life(
        self,
        percent: Any,
        *,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The age by which `percent` of the units have failed. It is infinite if so many never fail."""
    def hazard(
        self,
        time: Any,
        *,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The failures per unit of time among the units that have reached each age."""
    def mean_life(
        self,
        *,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The mean time to failure. It is infinite if some units never fail."""
    def reliability(
        self,
        time: Any,
        *,
        survived_to: Any = 0.0,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The chance that a unit survives to each age, if it is new or has `survived_to` some age.

        Both ages count from new."""
    def remaining_life(
        self,
        age: Any,
        *,
        percent: Any = None,
        at: Any = None,
        defective_only: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The life left to a unit that has survived to each age: the mean, or the time in which `percent` fail.

        It counts from that age. Give several ages or several percents, or lists of one length, which are paired."""
    def replacement(
        self,
        *,
        planned_cost: float,
        failure_cost: float,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> Replacement:
        """The age at which to replace a working unit, for the least cost per unit of time in the long run.

        Args:
            planned_cost, failure_cost: the whole cost of a replacement that is planned, and of one after a failure.

        Returns:
            A frame with the rows "age" and "cost rate", which also has `.saving`, `.verdict` and `.plot()`. If
            replacing does not pay, the age is infinite and the cost is that of running to failure."""
    def spares(
        self,
        horizon: Any,
        *,
        units: Any = 1,
        age: Any = 0.0,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> Spares:
        """The spares used over each horizon, by units that are replaced with new ones whenever they fail.

        Args:
            horizon: how much longer each position is to run, in the unit of the ages.
            units: how many are in service; or, with a list of ages, how many of each age.
            age: how old they are now.
            method: where the doubt about a fit's parameters comes from. "auto" draws them from their likelihood;
                the others are as in `forecast`.

        Returns:
            A frame with the number to expect and its prediction bounds. Its `.stock` is the fewest spares that
            are enough with the chance `level`, which is the upper bound of `side="upper"`."""

class _Shared14:
    def backtest(
        self,
        periods: int,
        *,
        period: float = 1.0,
        age: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> PeriodForecast:
        """Hold out the last periods, fit the model to the rest, and set its forecast beside what happened.

        Lots shipped in the held-out periods count as known future shipments. The other options are `forecast`'s.

        Args:
            age: for each row of the data, the age that its units have now or would have if they had not
                failed; or the name of a column of them. It is not needed for data from `rj.read_nevada`,
                a fit with `rj.Design(end=...)`, or survivors that all have one age.

        Returns:
            The frame of `forecast`, with the columns actual, cumulative_actual and inside, which says
            whether the period's bounds held."""
    def defectives(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """How many of the units are defective: p times their number, and never fewer than have failed.

        Units that entered late have already survived, so a smaller share of them is defective."""
    def failure_chance(
        self,
        horizon: float,
        *,
        warranty: float | None = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """Each running unit's chance of failing within the next `horizon`, given that it has lasted so far.

        The horizon is in the unit of the ages, and the options are `forecast`'s.

        Returns:
            A frame with each row of survivors, indexed by its position in the data: the data's other
            columns, age, count, the chance as estimate, lower and upper, and the row's expected failures."""
    def forecast(
        self,
        periods: int,
        warranty: float | None = None,
        future: Any = None,
        *,
        period: float = 1.0,
        cost: float | None = None,
        retirement: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> PeriodForecast:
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
            cumulative_lower and cumulative_upper. It also has `.total` and `.plot()`."""

class _Shared15:
    def estimate(
        self,
        function: Callable[[Params], Array] | str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A function of the dict of parameters, with bounds: a frame with a row for each value.

        For a fit it must be differentiable, and written with `jax.numpy`. The dict also knows the model's
        `numpyro.deterministic` sites, and the name of one, or of a parameter, can stand in for the function."""
    def interval(
        self,
        name: str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> Interval:
        """Bounds (lower, upper) on a parameter or a deterministic site, or on one element such as "beta[1]".

        Args:
            side: "both", or "lower" or "upper" for one bound; the other is then the end of the range.
            method: for a fit, "wald", "profile", "bootstrap" or "calibrated". "auto" calibrates when failures
                are few, and profiles otherwise. A posterior has its draws, and takes none.
            seed: for the two methods that simulate."""

class _Shared16:
    def evidence(self, *, seed: int = 0) -> Evidence:
        """The likelihood averaged over the priors, as `.log` with its error `.se`, for comparing models.

        It depends on how wide the priors are, however much data there is, so state them."""
    @property
    def mode(self) -> dict[str, Any]:
        """The parameters by name at the peak of their density, on the scales on which their priors are stated."""
    def plot(self, ax: Axes | None = None, *, site: str | None = None, sets: int = 40, seed: int = 0) -> Axes:
        """The observed data among `sets` simulated ones, each from another draw. They should look like one of them.

        Args:
            site: which observed site, for a model of your own that has several. By default the first."""
    @property
    def priors(self) -> dict[str, str]: ...
    @property
    def samples(self) -> Params:
        """The draws of each free parameter and deterministic site, chain after chain."""
    def sensitivity(self, ask: Callable[[Any], DataFrame] | None = None) -> DataFrame:
        """How far each parameter, or each row of an answer, leans on the priors. Nothing is sampled again.

        Args:
            ask: a function that puts a question to a posterior, such as `lambda post: post.b_life(10)`.

        Returns:
            A frame with the estimate, the same under `weaker` and `stronger` priors, the `shift` in standard
            deviations as the priors' weight doubles, and whether it is `sensitive`."""
    def summary(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A frame with a row for each parameter: estimate (the median), mean, sd, lower, upper, ess, r_hat, prior."""
    def to_arviz(self, *, log_likelihood: str | None = "units", predictive: bool = True) -> Any:
        """The draws as ArviZ takes them: InferenceData for 0.23, and a DataTree for 1.x.

        Args:
            log_likelihood: "units" repeats a row's term as often as its count says, so that `az.loo`
                leaves out one unit at a time. "rows" keeps one unit of each row, with the counts in
                constant_data; weight the pointwise results by them. None leaves it out. Where random effects are
                integrated out, each group is one term. `log_likelihood.attrs["left_out"]` says which it is.
            predictive: whether to add observed_data and, if the model can be simulated, posterior_predictive."""
    @property
    def trust(self) -> dict[str, Any]: ...

class _Shared17:
    def __contains__(self, name: Hashable) -> bool: ...
    def __iter__(self) -> Iterator[Any]: ...
    def __len__(self) -> int: ...
    @property
    def params(self) -> DataFrame:
        """The estimates, as a frame."""

class _Shared18:
    def __getitem__(self, name: Hashable) -> FamilyFit:
        """One group's own result."""

class _Shared19:
    def check(self) -> DataFrame:
        """A frame with a row for each group and check: whether it `passed`, and its `finding` in words.

        Of the checks that fail by chance, the share among all that fail is held to that of one fit."""
    def plot(
        self,
        ax: Axes | None = None,
        *,
        answer: DataFrame | None = None,
        worst: int = 20,
        low_is_bad: bool = True,
        **options: Any,
    ) -> Axes:
        """The worst groups with their bounds: those whose most hopeful bound is worst, so that noise does not lead.

        Args:
            answer: a question's frame, with one row a group. By default the B10 life, the MTBF, or for a model of
                your own its first parameter; `options` such as `at` and `level` go to that question.
            worst: how many to show.
            low_is_bad: False for an answer such as a rate, of which less is better."""
    @property
    def table(self) -> DataFrame: ...

class _Shared20:
    def interval(
        self,
        name: str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A parameter or a deterministic site, with its bounds in each group, as a frame."""
    def summary(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A frame with a row for each group and free parameter: estimate, lower and upper."""

class _Shared21:
    def screen(self, *, fdr: float = 0.05, **goal: Any) -> DataFrame:
        """Flag the groups that are worse than a goal or, with none given, that are wearing out.

        Args:
            fdr: the false discovery rate: on average, at most this share of the flags are false.
            goal: for life, `b_life=500` (with `percent=10`), or `reliability=0.9, time=500`, and `at=` with a
                formula. For repairs, `mtbf=100` (with `time=`). For any model, `above={"rate": 2}` or `below=`
                flags a parameter that is on that side.

        Returns:
            A frame with each group's estimate, one-sided pvalue, qvalue and whether it is flagged. A group with no
            p-value is never flagged, but counts among the tests."""

class _Shared22:
    def __getitem__(self, name: Hashable) -> FamilyPosterior:
        """One group's own result."""

class _Shared23:
    @property
    def pattern(self) -> str:
        """Hirose's case: "A" if p is estimated at 1, "B" if p = 1 is rejected at 5%, and "C" between."""
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> TrunsoredPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""
    def test_defective(self, *, bartlett: bool = False, seed: int = 0) -> TestResult:
        """Test p = 1 (every unit can fail) against p < 1 (some never will).

        The statistic is the likelihood ratio with p unbounded, and the p-value is one-sided. With
        `bartlett=True` the statistic is divided by its mean in data simulated with p = 1."""
    def truncated(self, *, limit: Any = None) -> Fit:
        """The fit to the failures alone, each conditional on failing by the age its lot has reached.

        Args:
            limit: that age, for all rows or for each. It is needed only when lots differ in age."""

class _Shared24:
    def acceleration_factor(
        self,
        *,
        use: Any,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """How many times longer units last at `use` than at each of `at`, by default the tested conditions."""

class _Shared25:
    def defective_share(
        self,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """p at each set of conditions, by default the tested ones."""

class _Shared26:
    def plot_stress(
        self,
        ax: Axes | None = None,
        *,
        stress: str | None = None,
        at: Any = None,
        percent: Any = (10, 50, 90),
        level: float | None = 0.95,
        method: str | None = None,
        seed: int = 0,
    ) -> Axes:
        """Draw life against a stress, with the data and a line for each B-life, and return the axes.

        Args:
            stress: the column for the horizontal axis. By default the formula's first that holds numbers.
            at: the conditions of use, to which the lines reach. Other covariates are held there, or else at their
                median or commonest level, and the data are moved there by the fitted acceleration.
            percent: the B-lives to draw. The first has a pointwise band, with `level` and `method` as in `plot`."""

class _Shared27:
    def test_common_shape(self, *, by: str | None = None, bartlett: bool = False, seed: int = 0) -> TestResult:
        """Test that the shape (or sigma) is the same in every group, as the model assumes.

        Each group has a scale of its own on both sides, so a wrong formula does not pass for a change of shape.

        Args:
            by: the column that names the groups. By default each set of conditions is one.
            bartlett: divide the statistic by its mean in simulated data, per degree of freedom. With a
                handful of failures a group, the plain test rejects too often."""

class _Shared28:
    @property
    def groups(self) -> TrunsoredGroups:
        """A fleet of the known groups, each given its own data and the doubt about what they share.

        With several levels, they are those of the first."""
    def groups_of(self, level: str) -> TrunsoredGroups:
        """The known groups of one of several levels, such as "oven" or "lot:wafer"."""

class _Shared29:
    def acceleration_factor(
        self,
        *,
        use: Any,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """How many times longer units last at `use` than at each of `at`, by default the tested conditions."""

class _Shared30:
    def defective_share(
        self,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """p at each set of conditions, by default the tested ones."""

class _Shared31:
    def __getitem__(self, name: Hashable) -> TrunsoredFit:
        """One group's own result."""

class _Shared32:
    def __getitem__(self, name: Hashable) -> TrunsoredPosterior:
        """One group's own result."""

class _Shared33:
    def __getitem__(self, name: Hashable) -> TrunsoredGroup:
        """One group's own result."""

class _Shared34:
    def check(self) -> DataFrame:
        """The checks of the pooled result, whose model the groups share."""

class _Shared35:
    def plot(self, ax: Axes | None = None, *, separate: Any = None, **options: Any) -> Axes:
        """The worst groups, as any fleet plots them.

        Args:
            separate: a fleet of the same groups fitted apart. The plot is then of its estimates against these."""
    def screen(self, *, fdr: float = 0.05, **goal: Any) -> DataFrame:
        """Flag the groups that are worse than a goal, which is given as for any fleet.

        Returns:
            A frame with each group's estimate, the chance that it fails the goal, its qvalue (the share of false
            flags to expect among it and all that are surer) and whether it is flagged."""
    @property
    def table(self) -> DataFrame: ...

class _Shared36:
    @property
    def design(self) -> str:
        """In words, how the pooled result takes the data to have been recorded."""
    @property
    def params(self) -> dict[str, Any]:
        """The medians by name, of what the groups share and of its own effects."""
    def summary(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A frame with a row for each of its effects: estimate, lower and upper."""

class _Shared37:
    def plot(self, ax: Axes | None = None, *, at: Any = None, level: float = 0.95) -> Axes:
        """Its own data, with its fit and band. With covariates, the fit is `at` some conditions, or its first row's."""

class _Shared38:
    def simulate(self, *, seed: int = 0, design: Any = None) -> LifeData:
        """New data at the same conditions, with the columns that the formulas read."""

class _Shared39:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> CumulativeExposurePosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""
    def test_common_shape(self, *, by: str | None = None, bartlett: bool = False, seed: int = 0) -> TestResult:
        """Not for a changing stress, where a unit belongs to no one level."""

class _Shared40:
    def __getitem__(self, name: Hashable) -> CumulativeExposureFit:
        """One group's own result."""

class _Shared41:
    def __getitem__(self, name: Hashable) -> CumulativeExposurePosterior:
        """One group's own result."""

class _Shared42:
    @property
    def data(self) -> DegradationData: ...

class _Shared43:
    @property
    def groups(self) -> WienerGroups:
        """A fleet of the units, each given its own readings and the doubt about what they share."""
    def groups_of(self, level: str) -> WienerGroups:
        """The known groups of one of several levels, such as "oven" or "lot:wafer"."""

class _Shared44:
    def never_fails(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The share of units that never reach the threshold: they head the other way, or level off short of it."""

class _Shared45:
    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "paths",
        at: Any = None,
        level: float | None = 0.95,
        method: str = "wald",
    ) -> Axes:
        """Draw the fit, and return the axes.

        Args:
            kind: "paths" for the readings with the fit and the threshold, "residual", or "reliability".
            at: conditions of use to draw, as in `reliability`.
            level, method: of the band on the reliability. For the paths, `level` is the share of units in the band."""
    def residuals(self) -> pd.DataFrame:
        """A frame of unit, time and residual, which is standard normal if the model is right.

        For a path it is the reading's distance from the unit's own path. For a process it is the normal score of the
        step, given the unit's earlier ones."""

class _Shared46:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> WienerPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared47:
    def simulate(self, *, seed: int = 0, design: Any = None) -> DegradationData:
        """New data from a fit, or from one draw of a posterior, recorded as the observed data were (see `design`)."""

class _Shared48:
    def never_fails(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The share of units that never reach the threshold: they head the other way, or level off short of it."""

class _Shared49:
    def __getitem__(self, name: Hashable) -> WienerFit:
        """One group's own result."""

class _Shared50:
    def interval(
        self,
        name: str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> pd.DataFrame:
        """A parameter, with its bounds in each group, as a frame."""
    def summary(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> pd.DataFrame:
        """A frame with a row for each group and free parameter: estimate, lower and upper."""

class _Shared51:
    def __getitem__(self, name: Hashable) -> WienerPosterior:
        """One group's own result."""

class _Shared52:
    def __getitem__(self, name: Hashable) -> WienerGroup:
        """One group's own result."""

class _Shared53:
    def b_life(
        self,
        percent: Any,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The age by which each unit has this percent chance of having reached the threshold."""
    def reliability(
        self,
        time: Any,
        *,
        survived_to: Any = 0.0,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The chance that each unit has not reached the threshold by each age, if it had not by `survived_to`."""
    def remaining_life(
        self,
        age: Any = None,
        *,
        percent: float | None = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The time that each unit has left: its median, and bounds on the time itself. It is 0 for one that has failed.

        Args:
            age: an age since new at which it is known to be working, or one for each unit. By default the time
                counts from its last reading.
            percent: in place of the median, the time in which it has this percent chance of failing."""

class _Shared54:
    def b_life(
        self,
        percent: Any,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The age by which each unit has this percent chance of having reached the threshold."""
    def plot(self, ax: Axes | None = None, *, at: Any = None, level: float = 0.95) -> Axes:
        """Its readings, with the threshold and the bounds on the age at which it gets there."""
    def reliability(
        self,
        time: Any,
        *,
        survived_to: Any = 0.0,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The chance that each unit has not reached the threshold by each age, if it had not by `survived_to`."""
    def remaining_life(
        self,
        age: Any = None,
        *,
        percent: float | None = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The time that each unit has left: its median, and bounds on the time itself. It is 0 for one that has failed.

        Args:
            age: an age since new at which it is known to be working, or one for each unit. By default the time
                counts from its last reading.
            percent: in place of the median, the time in which it has this percent chance of failing."""

class _Shared55:
    @property
    def groups(self) -> GammaProcessGroups:
        """A fleet of the units, each given its own readings and the doubt about what they share."""
    def groups_of(self, level: str) -> GammaProcessGroups:
        """The known groups of one of several levels, such as "oven" or "lot:wafer"."""

class _Shared56:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> GammaProcessPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared57:
    def __getitem__(self, name: Hashable) -> GammaProcessFit:
        """One group's own result."""

class _Shared58:
    def __getitem__(self, name: Hashable) -> GammaProcessPosterior:
        """One group's own result."""

class _Shared59:
    def __getitem__(self, name: Hashable) -> GammaProcessGroup:
        """One group's own result."""

class _Shared60:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> LifePosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared61:
    @property
    def groups(self) -> LifeGroups:
        """A fleet of the known groups, each given its own data and the doubt about what they share.

        With several levels, they are those of the first."""
    def groups_of(self, level: str) -> LifeGroups:
        """The known groups of one of several levels, such as "oven" or "lot:wafer"."""

class _Shared62:
    def __getitem__(self, name: Hashable) -> LifeFit:
        """One group's own result."""

class _Shared63:
    def __getitem__(self, name: Hashable) -> LifePosterior:
        """One group's own result."""

class _Shared64:
    def __getitem__(self, name: Hashable) -> LifeGroup:
        """One group's own result."""

class _Shared65:
    def availability(
        self,
        time: Any = None,
        *,
        repair_time: Any,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated", "exact"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The share of the time that a system of each age is up: MTBF/(MTBF + MTTR).

        Args:
            repair_time: the mean time that a repair takes, in the unit of the ages; or a fit of repair times."""
    def crow_amsaa(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The fit as M(t) = λ·t^β, with a row for the unbiased β where there is one."""
    def estimate(
        self,
        function: Callable[[Params], Array] | str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated", "exact"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """A function of the dict of parameters, with bounds: a frame with a row for each value.

        For a fit it must be differentiable, and written with `jax.numpy`. The dict also knows the model's
        `numpyro.deterministic` sites, and the name of one, or of a parameter, can stand in for the function."""
    def expected_repairs(
        self,
        time: Any = None,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated", "exact"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """M(t): the mean number of repairs from new to each age."""
    def goodness_of_fit(self, *, seed: int = 0) -> TestResult:
        """Cramér-von Mises' test of the power law, or a chi-square test for repairs counted per interval."""
    def intensity(
        self,
        time: Any = None,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated", "exact"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """m(t): the repairs per unit of time at each age.

        At the end of a test, a power-law fit has Crow's bounds as method="exact", and as "auto" when repairs are few."""
    def interval(
        self,
        name: str,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated", "exact"] = "auto",
        seed: int = 0,
    ) -> Interval:
        """Bounds (lower, upper) on a parameter or a deterministic site, or on one element such as "beta[1]".

        Args:
            side: "both", or "lower" or "upper" for one bound; the other is then the end of the range.
            method: for a fit, "wald", "profile", "bootstrap" or "calibrated". "auto" calibrates when failures
                are few, and profiles otherwise. A posterior has its draws, and takes none.
            seed: for the two methods that simulate."""
    def mtbf(
        self,
        time: Any = None,
        *,
        cumulative: bool = False,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated", "exact"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The instantaneous MTBF, 1/m(t), or the cumulative one, t/M(t)."""
    def overhaul(
        self,
        *,
        overhaul_cost: float,
        repair_cost: float,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated", "exact"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The age at which to restore a system to new for the least cost per unit of time.

        The second row is the cost of keeping to the estimated age, with bounds on what that will really cost.
        Without wear-out the age is infinite. An infinite upper bound means that wear-out is not proven."""
    def phases(
        self,
        ends: Any,
        *,
        restart: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> Phases:
        """A growth test in phases, with a power law for each.

        Args:
            ends: the ages at which the phases ended. The last may be left out.
            restart: whether each phase counts its time from its own start, and not from that of the test."""
    def plot_duane(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "profile") -> Axes:
        """The cumulative MTBF on log-log axes, where a power law is a straight line."""
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> PowerLawPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""
    def test_common_shape(self) -> TestResult:
        """Whether the systems share one shape, each with its own scale."""
    @property
    def unbiased_shape(self) -> float:
        """Crow's unbiased β: (n - 1)/n of the estimate for one system, or (n - 2)/n if it ended at a failure."""

class _Shared66:
    @property
    def data(self) -> RecurrentData: ...

class _Shared67:
    def forecast(
        self,
        horizon: Any,
        *,
        by_system: bool = False,
        ages: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> Forecast:
        """The repairs to come while each system runs for `horizon` more, with prediction bounds.

        Args:
            horizon: a length of time in the unit of the ages, or a list of them, each counted from now.
            by_system: a row for each system, in place of their total.
            ages: the present ages of the systems in service, as a list or by name. By default every
                system in the data goes on from its end of observation.
            method: where a fit's doubt about the parameters comes from. "auto" takes it from their likelihood; the
                others are "bootstrap", "wald", and "plug-in", which leaves it out."""

class _Shared68:
    def plot(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "profile", at: Any = None) -> Axes:
        """The mean cumulative function of the data, with the fit at each tested set of conditions, or those `at`."""
    def test_common_scale(self, *, seed: int = 0) -> TestResult:
        """Whether the covariates explain all that the systems differ by or, with effects, whether their spread is 0."""
    def test_trend(self, *, method: str = "likelihood-ratio", same_rate: bool | None = None) -> TestResult:
        """A two-sided test against a constant rate.

        Args:
            method: "likelihood-ratio", "laplace", "mil-hdbk-189" or "anderson-darling".
            same_rate: whether the systems are taken to share one rate, as the likelihood ratio does. The
                others let each have its own, unless this is True: they then use the total time on test."""
    def trend(self, *, level: float = 0.95, method: str = "auto", seed: int = 0) -> Trend:
        """Improving, stable or wearing out: a verdict from the bounds on the trend, beside the tests of it."""

class _Shared69:
    def projection(
        self,
        fixes: Any,
        *,
        mode: str | None = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """Crow's extended model: the MTBF at the end of the test, once the delayed fixes are made, and at best.

        If nothing was fixed during the test, fit with fixed={"shape": 1}.

        Args:
            fixes: for each mode that will be fixed after the test, the share of its failures that the fix will
                prevent. Give a dict, or a frame or a path with the columns mode and effectiveness.
            mode: the column of the data that has each failure's mode, if its name does not say so."""

class _Shared70:
    def simulate(self, *, seed: int = 0, design: Any = None) -> RecurrentData:
        """New data from a fit, or from one draw of a posterior, recorded as the observed data were (see `design`)."""

class _Shared71:
    def spares(
        self,
        horizon: Any,
        *,
        units: Any = None,
        age: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> Stock:
        """The spares used over each horizon, if each repair takes one. `.stock` is enough with the chance `level`.

        Args:
            units, age: how many systems are in service, and how old they are. By default, those in the data."""

class _Shared72:
    def availability(
        self,
        time: Any = None,
        *,
        repair_time: Any,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The share of the time that a system of each age is up: MTBF/(MTBF + MTTR).

        Args:
            repair_time: the mean time that a repair takes, in the unit of the ages; or a fit of repair times."""
    def expected_repairs(
        self,
        time: Any = None,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """M(t): the mean number of repairs from new to each age."""
    def forecast(
        self,
        horizon: Any,
        *,
        by_system: bool = False,
        ages: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> Forecast:
        """The repairs to come while each system runs for `horizon` more, with prediction bounds.

        Args:
            horizon: a length of time in the unit of the ages, or a list of them, each counted from now.
            by_system: a row for each system, in place of their total.
            ages: the present ages of the systems in service, as a list or by name. By default every
                system in the data goes on from its end of observation.
            method: where a fit's doubt about the parameters comes from. "auto" takes it from their likelihood; the
                others are "bootstrap", "wald", and "plug-in", which leaves it out."""
    def intensity(
        self,
        time: Any = None,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """m(t): the repairs per unit of time at each age.

        At the end of a test, a power-law fit has Crow's bounds as method="exact", and as "auto" when repairs are few."""
    def mtbf(
        self,
        time: Any = None,
        *,
        cumulative: bool = False,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The instantaneous MTBF, 1/m(t), or the cumulative one, t/M(t)."""
    def overhaul(
        self,
        *,
        overhaul_cost: float,
        repair_cost: float,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The age at which to restore a system to new for the least cost per unit of time.

        The second row is the cost of keeping to the estimated age, with bounds on what that will really cost.
        Without wear-out the age is infinite. An infinite upper bound means that wear-out is not proven."""

class _Shared73:
    def spares(
        self,
        horizon: Any,
        *,
        units: Any = None,
        age: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> Stock:
        """The spares used over each horizon, if each repair takes one. `.stock` is enough with the chance `level`.

        Args:
            units, age: how many systems are in service, and how old they are. By default, those in the data."""

class _Shared74:
    def __getitem__(self, name: Hashable) -> PowerLawFit:
        """One group's own result."""

class _Shared75:
    def availability(
        self,
        time: Any = None,
        *,
        repair_time: Any,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The share of the time that a system of each age is up: MTBF/(MTBF + MTTR).

        Args:
            repair_time: the mean time that a repair takes, in the unit of the ages; or a fit of repair times."""
    def expected_repairs(
        self,
        time: Any = None,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """M(t): the mean number of repairs from new to each age."""
    def intensity(
        self,
        time: Any = None,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """m(t): the repairs per unit of time at each age.

        At the end of a test, a power-law fit has Crow's bounds as method="exact", and as "auto" when repairs are few."""
    def mtbf(
        self,
        time: Any = None,
        *,
        cumulative: bool = False,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The instantaneous MTBF, 1/m(t), or the cumulative one, t/M(t)."""
    def overhaul(
        self,
        *,
        overhaul_cost: float,
        repair_cost: float,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The age at which to restore a system to new for the least cost per unit of time.

        The second row is the cost of keeping to the estimated age, with bounds on what that will really cost.
        Without wear-out the age is infinite. An infinite upper bound means that wear-out is not proven."""

class _Shared76:
    def __getitem__(self, name: Hashable) -> PowerLawPosterior:
        """One group's own result."""

class _Shared77:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> LogLinearPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared78:
    @property
    def groups(self) -> LogLinearGroups:
        """A fleet of the known groups, each given its own data and the doubt about what they share.

        With several levels, they are those of the first."""
    def groups_of(self, level: str) -> LogLinearGroups:
        """The known groups of one of several levels, such as "oven" or "lot:wafer"."""

class _Shared79:
    def __getitem__(self, name: Hashable) -> LogLinearFit:
        """One group's own result."""

class _Shared80:
    def __getitem__(self, name: Hashable) -> LogLinearPosterior:
        """One group's own result."""

class _Shared81:
    def __getitem__(self, name: Hashable) -> LogLinearGroup:
        """One group's own result."""

class _Shared82:
    @property
    def groups(self) -> DegradationGroups:
        """A fleet of the units, each given its own readings and the doubt about what they share."""
    def groups_of(self, level: str) -> DegradationGroups:
        """The known groups of one of several levels, such as "oven" or "lot:wafer"."""

class _Shared83:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> DegradationPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared84:
    def __getitem__(self, name: Hashable) -> DegradationFit:
        """One group's own result."""

class _Shared85:
    def __getitem__(self, name: Hashable) -> DegradationPosterior:
        """One group's own result."""

class _Shared86:
    def __getitem__(self, name: Hashable) -> DegradationGroup:
        """One group's own result."""

class _Shared87:
    @property
    def modes(self) -> dict[str, Any]:
        """A fit for each mode, as if it were the only one: what would be left with the others removed."""
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> FailureModesPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared88:
    def __getitem__(self, name: Hashable) -> FailureModesFit:
        """One group's own result."""

class _Shared89:
    def __getitem__(self, name: Hashable) -> FailureModesPosterior:
        """One group's own result."""

class _Shared90:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> MixturePosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared91:
    def __getitem__(self, name: Hashable) -> MixtureFit:
        """One group's own result."""

class _Shared92:
    def __getitem__(self, name: Hashable) -> MixturePosterior:
        """One group's own result."""

class _Shared93:
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> SplinePosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared94:
    def __getitem__(self, name: Hashable) -> SplineFit:
        """One group's own result."""

class _Shared95:
    def __getitem__(self, name: Hashable) -> SplinePosterior:
        """One group's own result."""

class _Shared96:
    def availability(
        self,
        time: Any = None,
        *,
        repair_time: Any,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The share of the time that a system of each age is up: MTBF/(MTBF + MTTR).

        Args:
            repair_time: the mean time that a repair takes, in the unit of the ages; or a fit of repair times."""
    def expected_repairs(
        self,
        time: Any = None,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """M(t): the mean number of repairs from new to each age."""
    def forecast(
        self,
        horizon: Any,
        *,
        by_system: bool = False,
        ages: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> Forecast:
        """The repairs to come while each system runs for `horizon` more, with prediction bounds.

        Args:
            horizon: a length of time in the unit of the ages, or a list of them, each counted from now.
            by_system: a row for each system, in place of their total.
            ages: the present ages of other systems, whose repairs so far are not known, as a list or by name. By
                default every system in the data goes on from its end of observation, with its own history."""
    def intensity(
        self,
        time: Any = None,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """m(t): the repairs per unit of time at each age, on average over all the histories that a system may have."""
    def mtbf(
        self,
        time: Any = None,
        *,
        cumulative: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The instantaneous MTBF, 1/m(t), or the cumulative one, t/M(t)."""

class _Shared97:
    def plot(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "auto") -> Axes:
        """The mean cumulative function of the data, with the fit and its band."""
    def plot_profile(self, name: str, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """The profile likelihood of a parameter, with the cut that gives its bounds. That of q is shown whole."""
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> ImperfectRepairPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""
    def repair_effect(self, *, level: float = 0.95, method: str = "auto", seed: int = 0) -> RepairEffect:
        """As good as new, as bad as old, or between: a verdict from the bounds on q."""

class _Shared98:
    def availability(
        self,
        time: Any = None,
        *,
        repair_time: Any,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The share of the time that a system of each age is up: MTBF/(MTBF + MTTR).

        Args:
            repair_time: the mean time that a repair takes, in the unit of the ages; or a fit of repair times."""
    def expected_repairs(
        self,
        time: Any = None,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """M(t): the mean number of repairs from new to each age."""
    def forecast(
        self,
        horizon: Any,
        *,
        by_system: bool = False,
        ages: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> Forecast:
        """The repairs to come while each system runs for `horizon` more, with prediction bounds.

        Args:
            horizon: a length of time in the unit of the ages, or a list of them, each counted from now.
            by_system: a row for each system, in place of their total.
            ages: the present ages of other systems, whose repairs so far are not known, as a list or by name. By
                default every system in the data goes on from its end of observation, with its own history."""
    def intensity(
        self,
        time: Any = None,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """m(t): the repairs per unit of time at each age, on average over all the histories that a system may have."""
    def mtbf(
        self,
        time: Any = None,
        *,
        cumulative: bool = False,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The instantaneous MTBF, 1/m(t), or the cumulative one, t/M(t)."""

class _Shared99:
    def __getitem__(self, name: Hashable) -> ImperfectRepairFit:
        """One group's own result."""

class _Shared100:
    def __getitem__(self, name: Hashable) -> ImperfectRepairPosterior:
        """One group's own result."""

class _Shared101:
    def claim_rate(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The chance that a unit fails within its warranty."""

class _Shared102:
    @property
    def data(self) -> FollowUpData: ...

class _Shared103:
    @property
    def expected_information(self) -> DataFrame:
        """The expected Fisher information of this many units at the estimate, laid out as `information`.

        The entry of a response that is estimated at 0 or 1 is infinite."""
    def plot(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "profile") -> Axes:
        """The share failed against usage: the fit with its bounds, and an estimate that assumes no family."""
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> FollowUpPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared104:
    def simulate(self, *, seed: int = 0, design: Any = None) -> FollowUpData:
        """New data from a fit, or from one draw of a posterior, recorded as the observed data were (see `design`)."""

class _Shared105:
    def claim_rate(
        self,
        *,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The chance that a unit fails within its warranty."""

class _Shared106:
    def __getitem__(self, name: Hashable) -> FollowUpFit:
        """One group's own result."""

class _Shared107:
    def __getitem__(self, name: Hashable) -> FollowUpPosterior:
        """One group's own result."""

class _Shared108:
    def alarms(self, *, level: float = 0.99) -> Alarms:
        """The lots that have more claims than the others predict, and the age at which each could first be named.

        Args:
            level: 1 less the chance of any false alarm, among all the groups, lots and periods."""

class _Shared109:
    def backtest(
        self,
        periods: int,
        *,
        period: float = 1.0,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> ClaimForecast:
        """Hold out the last periods, fit the model to the rest, and set its forecast beside what was reported."""
    def forecast(
        self,
        periods: int,
        warranty: float | None = None,
        future: Any = None,
        *,
        period: float = 1.0,
        cost: float | None = None,
        retirement: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "bootstrap", "wald", "plug-in"] = "auto",
        seed: int = 0,
    ) -> ClaimForecast:
        """The claims to be reported in each period, with prediction bounds. The options are those of any forecast.

        Returns:
            The usual frame, with a column for the claims that have happened and are `unreported`. Its `.reserve` has
            those, the claims to come and both, with bounds and costs."""

class _Shared110:
    def plot(self, ax: Axes | None = None) -> Axes:
        """The claims of each period in the calendar, and those that the fit expects."""
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> WarrantyPosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared111:
    def backtest(
        self,
        periods: int,
        *,
        period: float = 1.0,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> ClaimForecast:
        """Hold out the last periods, fit the model to the rest, and set its forecast beside what was reported."""
    def forecast(
        self,
        periods: int,
        warranty: float | None = None,
        future: Any = None,
        *,
        period: float = 1.0,
        cost: float | None = None,
        retirement: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> ClaimForecast:
        """The claims to be reported in each period, with prediction bounds. The options are those of any forecast.

        Returns:
            The usual frame, with a column for the claims that have happened and are `unreported`. Its `.reserve` has
            those, the claims to come and both, with bounds and costs."""

class _Shared112:
    def __getitem__(self, name: Hashable) -> WarrantyFit:
        """One group's own result."""

class _Shared113:
    def __getitem__(self, name: Hashable) -> WarrantyPosterior:
        """One group's own result."""

class _Shared114:
    @property
    def data(self) -> ExposureData: ...

class _Shared115:
    def plot(self, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """Each row's own rate with its exact bounds, and the fitted rate. Of many rows, the most exposed."""
    def posterior(
        self,
        *,
        priors: Mapping[str, Any] | Posterior | None = None,
        draws: int = 1000,
        chains: int = 4,
        warmup: int = 500,
        target_accept: float | None = None,
        seed: int = 0,
    ) -> ConstantRatePosterior:
        """`rj.posterior` for this model, data and fixed values, started and scaled from the fit."""

class _Shared116:
    def rate(
        self,
        per: float = 1.0,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto", "wald", "profile", "r*", "bootstrap", "calibrated"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The failures in `per` of time in service. With random effects, it is the mean over new groups."""

class _Shared117:
    def simulate(self, *, seed: int = 0, design: Any = None) -> ExposureData:
        """New data from a fit, or from one draw of a posterior, recorded as the observed data were (see `design`)."""

class _Shared118:
    @property
    def groups(self) -> ConstantRateGroups:
        """A fleet of the known groups, each given its own data and the doubt about what they share.

        With several levels, they are those of the first."""
    def groups_of(self, level: str) -> ConstantRateGroups:
        """The known groups of one of several levels, such as "oven" or "lot:wafer"."""

class _Shared119:
    def rate(
        self,
        per: float = 1.0,
        *,
        at: Any = None,
        level: float = 0.95,
        side: Literal["both", "lower", "upper"] = "both",
        method: Literal["auto"] = "auto",
        seed: int = 0,
    ) -> DataFrame:
        """The failures in `per` of time in service. With random effects, it is the mean over new groups."""

class _Shared120:
    def __getitem__(self, name: Hashable) -> ConstantRateFit:
        """One group's own result."""

class _Shared121:
    def __getitem__(self, name: Hashable) -> ConstantRatePosterior:
        """One group's own result."""

class _Shared122:
    def __getitem__(self, name: Hashable) -> ConstantRateGroup:
        """One group's own result."""

class FamilyFit(
    _Shared0,
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared8,
    _Shared9,
    _Shared10,
    _Shared11,
    _Shared12,
): ...
class FamilyPosterior(
    _Shared3, _Shared4, _Shared5, _Shared7, _Shared12, _Shared13, _Shared14, _Shared15, _Shared16
): ...
class FamilyFleet(
    _Shared1, _Shared2, _Shared3, _Shared5, _Shared6, _Shared7, _Shared17, _Shared18, _Shared19, _Shared20, _Shared21
): ...
class FamilyPosteriorFleet(
    _Shared1, _Shared2, _Shared3, _Shared5, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared22
): ...
class TrunsoredFit(
    _Shared0,
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared8,
    _Shared9,
    _Shared10,
    _Shared12,
    _Shared23,
    _Shared24,
    _Shared25,
    _Shared26,
    _Shared27,
    _Shared28,
): ...
class TrunsoredPosterior(
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared7,
    _Shared12,
    _Shared13,
    _Shared14,
    _Shared15,
    _Shared16,
    _Shared26,
    _Shared28,
    _Shared29,
    _Shared30,
): ...
class TrunsoredFleet(
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared21,
    _Shared24,
    _Shared25,
    _Shared26,
    _Shared31,
): ...
class TrunsoredPosteriorFleet(
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared24,
    _Shared25,
    _Shared26,
    _Shared32,
): ...
class TrunsoredGroups(
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared20,
    _Shared24,
    _Shared26,
    _Shared33,
    _Shared34,
    _Shared35,
): ...
class TrunsoredGroup(
    _Shared3,
    _Shared5,
    _Shared7,
    _Shared13,
    _Shared14,
    _Shared15,
    _Shared26,
    _Shared29,
    _Shared34,
    _Shared36,
    _Shared37,
    _Shared38,
): ...
class CumulativeExposureFit(
    _Shared0,
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared8,
    _Shared9,
    _Shared10,
    _Shared24,
    _Shared26,
    _Shared38,
    _Shared39,
): ...
class CumulativeExposurePosterior(
    _Shared3, _Shared4, _Shared5, _Shared7, _Shared13, _Shared14, _Shared15, _Shared16, _Shared26, _Shared29, _Shared38
): ...
class CumulativeExposureFleet(
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared21,
    _Shared24,
    _Shared26,
    _Shared40,
): ...
class CumulativeExposurePosteriorFleet(
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared24,
    _Shared26,
    _Shared41,
): ...
class WienerFit(
    _Shared0,
    _Shared1,
    _Shared4,
    _Shared6,
    _Shared7,
    _Shared9,
    _Shared10,
    _Shared24,
    _Shared42,
    _Shared43,
    _Shared44,
    _Shared45,
    _Shared46,
    _Shared47,
): ...
class WienerPosterior(
    _Shared4, _Shared7, _Shared13, _Shared15, _Shared16, _Shared29, _Shared42, _Shared43, _Shared47, _Shared48
): ...
class WienerFleet(
    _Shared1, _Shared6, _Shared7, _Shared17, _Shared19, _Shared21, _Shared24, _Shared42, _Shared44, _Shared49, _Shared50
): ...
class WienerPosteriorFleet(
    _Shared1, _Shared6, _Shared7, _Shared17, _Shared19, _Shared24, _Shared42, _Shared44, _Shared50, _Shared51
): ...
class WienerGroups(_Shared6, _Shared7, _Shared17, _Shared20, _Shared34, _Shared35, _Shared42, _Shared52, _Shared53): ...
class WienerGroup(_Shared7, _Shared15, _Shared34, _Shared36, _Shared42, _Shared47, _Shared54): ...
class GammaProcessFit(
    _Shared0,
    _Shared1,
    _Shared4,
    _Shared6,
    _Shared7,
    _Shared9,
    _Shared10,
    _Shared24,
    _Shared42,
    _Shared44,
    _Shared45,
    _Shared47,
    _Shared55,
    _Shared56,
): ...
class GammaProcessPosterior(
    _Shared4, _Shared7, _Shared13, _Shared15, _Shared16, _Shared29, _Shared42, _Shared47, _Shared48, _Shared55
): ...
class GammaProcessFleet(
    _Shared1, _Shared6, _Shared7, _Shared17, _Shared19, _Shared21, _Shared24, _Shared42, _Shared44, _Shared50, _Shared57
): ...
class GammaProcessPosteriorFleet(
    _Shared1, _Shared6, _Shared7, _Shared17, _Shared19, _Shared24, _Shared42, _Shared44, _Shared50, _Shared58
): ...
class GammaProcessGroups(
    _Shared6, _Shared7, _Shared17, _Shared20, _Shared34, _Shared35, _Shared42, _Shared53, _Shared59
): ...
class GammaProcessGroup(_Shared7, _Shared15, _Shared34, _Shared36, _Shared42, _Shared47, _Shared54): ...
class LifeFit(
    _Shared0,
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared8,
    _Shared9,
    _Shared10,
    _Shared24,
    _Shared26,
    _Shared27,
    _Shared38,
    _Shared60,
    _Shared61,
): ...
class LifePosterior(
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared7,
    _Shared13,
    _Shared14,
    _Shared15,
    _Shared16,
    _Shared26,
    _Shared29,
    _Shared38,
    _Shared61,
): ...
class LifeFleet(
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared21,
    _Shared24,
    _Shared26,
    _Shared62,
): ...
class LifePosteriorFleet(
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared24,
    _Shared26,
    _Shared63,
): ...
class LifeGroups(
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared20,
    _Shared24,
    _Shared26,
    _Shared34,
    _Shared35,
    _Shared64,
): ...
class LifeGroup(
    _Shared3,
    _Shared5,
    _Shared7,
    _Shared13,
    _Shared14,
    _Shared15,
    _Shared26,
    _Shared29,
    _Shared34,
    _Shared36,
    _Shared37,
    _Shared38,
): ...
class PowerLawFit(
    _Shared0,
    _Shared3,
    _Shared4,
    _Shared7,
    _Shared10,
    _Shared65,
    _Shared66,
    _Shared67,
    _Shared68,
    _Shared69,
    _Shared70,
    _Shared71,
): ...
class PowerLawPosterior(
    _Shared3, _Shared4, _Shared7, _Shared15, _Shared16, _Shared66, _Shared69, _Shared70, _Shared72, _Shared73
): ...
class PowerLawFleet(
    _Shared3,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared21,
    _Shared66,
    _Shared67,
    _Shared69,
    _Shared71,
    _Shared74,
    _Shared75,
): ...
class PowerLawPosteriorFleet(
    _Shared3,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared66,
    _Shared67,
    _Shared69,
    _Shared71,
    _Shared75,
    _Shared76,
): ...
class LogLinearFit(
    _Shared0,
    _Shared3,
    _Shared4,
    _Shared6,
    _Shared7,
    _Shared9,
    _Shared10,
    _Shared66,
    _Shared67,
    _Shared68,
    _Shared70,
    _Shared71,
    _Shared75,
    _Shared77,
    _Shared78,
): ...
class LogLinearPosterior(
    _Shared3, _Shared4, _Shared7, _Shared15, _Shared16, _Shared66, _Shared70, _Shared72, _Shared73, _Shared78
): ...
class LogLinearFleet(
    _Shared3,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared21,
    _Shared66,
    _Shared67,
    _Shared71,
    _Shared75,
    _Shared79,
): ...
class LogLinearPosteriorFleet(
    _Shared3, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared66, _Shared67, _Shared71, _Shared75, _Shared80
): ...
class LogLinearGroups(
    _Shared3,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared20,
    _Shared34,
    _Shared35,
    _Shared66,
    _Shared67,
    _Shared71,
    _Shared75,
    _Shared81,
): ...
class LogLinearGroup(
    _Shared3, _Shared7, _Shared15, _Shared34, _Shared36, _Shared37, _Shared66, _Shared70, _Shared72, _Shared73
): ...
class DegradationFit(
    _Shared0,
    _Shared1,
    _Shared4,
    _Shared6,
    _Shared7,
    _Shared9,
    _Shared10,
    _Shared24,
    _Shared42,
    _Shared44,
    _Shared45,
    _Shared47,
    _Shared82,
    _Shared83,
): ...
class DegradationPosterior(
    _Shared4, _Shared7, _Shared13, _Shared15, _Shared16, _Shared29, _Shared42, _Shared47, _Shared48, _Shared82
): ...
class DegradationFleet(
    _Shared1, _Shared6, _Shared7, _Shared17, _Shared19, _Shared21, _Shared24, _Shared42, _Shared44, _Shared50, _Shared84
): ...
class DegradationPosteriorFleet(
    _Shared1, _Shared6, _Shared7, _Shared17, _Shared19, _Shared24, _Shared42, _Shared44, _Shared50, _Shared85
): ...
class DegradationGroups(
    _Shared6, _Shared7, _Shared17, _Shared20, _Shared34, _Shared35, _Shared42, _Shared53, _Shared86
): ...
class DegradationGroup(_Shared7, _Shared15, _Shared34, _Shared36, _Shared42, _Shared47, _Shared54): ...
class FailureModesFit(
    _Shared0,
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared8,
    _Shared9,
    _Shared10,
    _Shared12,
    _Shared87,
): ...
class FailureModesPosterior(
    _Shared3, _Shared4, _Shared5, _Shared7, _Shared12, _Shared13, _Shared14, _Shared15, _Shared16
): ...
class FailureModesFleet(
    _Shared1, _Shared2, _Shared3, _Shared5, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared21, _Shared88
): ...
class FailureModesPosteriorFleet(
    _Shared1, _Shared2, _Shared3, _Shared5, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared89
): ...
class MixtureFit(
    _Shared0,
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared8,
    _Shared9,
    _Shared10,
    _Shared12,
    _Shared90,
): ...
class MixturePosterior(
    _Shared3, _Shared4, _Shared5, _Shared7, _Shared12, _Shared13, _Shared14, _Shared15, _Shared16
): ...
class MixtureFleet(
    _Shared1, _Shared2, _Shared3, _Shared5, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared21, _Shared91
): ...
class MixturePosteriorFleet(
    _Shared1, _Shared2, _Shared3, _Shared5, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared92
): ...
class SplineFit(
    _Shared0,
    _Shared1,
    _Shared2,
    _Shared3,
    _Shared4,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared8,
    _Shared9,
    _Shared10,
    _Shared38,
    _Shared93,
): ...
class SplinePosterior(
    _Shared3, _Shared4, _Shared5, _Shared7, _Shared13, _Shared14, _Shared15, _Shared16, _Shared38
): ...
class SplineFleet(
    _Shared1, _Shared2, _Shared3, _Shared5, _Shared6, _Shared7, _Shared17, _Shared19, _Shared21, _Shared50, _Shared94
): ...
class SplinePosteriorFleet(
    _Shared1, _Shared2, _Shared3, _Shared5, _Shared6, _Shared7, _Shared17, _Shared19, _Shared50, _Shared95
): ...
class ImperfectRepairFit(
    _Shared0, _Shared4, _Shared6, _Shared7, _Shared9, _Shared66, _Shared70, _Shared71, _Shared96, _Shared97
): ...
class ImperfectRepairPosterior(
    _Shared4, _Shared7, _Shared15, _Shared16, _Shared66, _Shared70, _Shared73, _Shared98
): ...
class ImperfectRepairFleet(
    _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared21, _Shared66, _Shared71, _Shared96, _Shared99
): ...
class ImperfectRepairPosteriorFleet(
    _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared66, _Shared71, _Shared96, _Shared100
): ...
class FollowUpFit(
    _Shared0,
    _Shared1,
    _Shared4,
    _Shared6,
    _Shared7,
    _Shared9,
    _Shared10,
    _Shared101,
    _Shared102,
    _Shared103,
    _Shared104,
): ...
class FollowUpPosterior(_Shared4, _Shared7, _Shared13, _Shared15, _Shared16, _Shared102, _Shared104, _Shared105): ...
class FollowUpFleet(
    _Shared1, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared21, _Shared101, _Shared102, _Shared106
): ...
class FollowUpPosteriorFleet(
    _Shared1, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared101, _Shared102, _Shared107
): ...
class WarrantyFit(
    _Shared0,
    _Shared1,
    _Shared4,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared9,
    _Shared10,
    _Shared12,
    _Shared108,
    _Shared109,
    _Shared110,
): ...
class WarrantyPosterior(
    _Shared4, _Shared5, _Shared7, _Shared12, _Shared13, _Shared15, _Shared16, _Shared108, _Shared111
): ...
class WarrantyFleet(
    _Shared1,
    _Shared5,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared21,
    _Shared108,
    _Shared109,
    _Shared112,
): ...
class WarrantyPosteriorFleet(
    _Shared1, _Shared5, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared108, _Shared109, _Shared113
): ...
class ConstantRateFit(
    _Shared0,
    _Shared1,
    _Shared3,
    _Shared4,
    _Shared6,
    _Shared7,
    _Shared9,
    _Shared10,
    _Shared114,
    _Shared115,
    _Shared116,
    _Shared117,
    _Shared118,
): ...
class ConstantRatePosterior(
    _Shared3, _Shared4, _Shared7, _Shared13, _Shared15, _Shared16, _Shared114, _Shared117, _Shared118, _Shared119
): ...
class ConstantRateFleet(
    _Shared1,
    _Shared3,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared19,
    _Shared20,
    _Shared21,
    _Shared114,
    _Shared116,
    _Shared120,
): ...
class ConstantRatePosteriorFleet(
    _Shared1, _Shared3, _Shared6, _Shared7, _Shared17, _Shared19, _Shared20, _Shared114, _Shared116, _Shared121
): ...
class ConstantRateGroups(
    _Shared1,
    _Shared3,
    _Shared6,
    _Shared7,
    _Shared17,
    _Shared20,
    _Shared34,
    _Shared35,
    _Shared114,
    _Shared116,
    _Shared122,
): ...
class ConstantRateGroup(
    _Shared3, _Shared7, _Shared13, _Shared15, _Shared34, _Shared36, _Shared37, _Shared114, _Shared117, _Shared119
): ...
