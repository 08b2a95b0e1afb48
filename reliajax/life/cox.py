"""Cox's (1972) proportional hazards: what covariates do to the hazard, whatever the life's family.

The partial likelihood is a sum over the ages of failure. Weighing its terms by a function of age gives the test of
Grambsch and Therneau (1994), from the same derivatives.
"""

import functools
import os
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from reliajax import plotting
from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, warn
from reliajax.checks import check_choice
from reliajax.distributions import Exponential
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Request
from reliajax.inference.likelihood.prepare import padded_size
from reliajax.inference.likelihood.problem import derivatives_of
from reliajax.plotting import Axes
from reliajax.results.display import Display, TestResult
from reliajax.results.saving.document import content_of_call, write
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed
from reliajax.tables.options import DEFAULTS
from .data.life_data import LifeData
from .likelihood.conditions import LIFE_MATRIX
from .models.life import Life
from .regression.separation import collinear

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_FAILURES, _MOST_STEPS = 20_000_000, 40
_ENDLESS = 18.0  # the log of a hazard ratio between two rows that no finite maximum needs
_FEW_FAILURES, _MOST_STRETCHES = 200, 6
# A drift is worth a warning if it is so unlikely by chance, and moves the log hazard of usual rows by so much.
_ALPHA, _LEAST_DRIFT = 0.001, 0.25
_DRIFTS = (
    "The hazards are not proportional: the effect of {name} changes with age (p-value {pvalue:.2g}), so its "
    "coefficient is only an average. Look at plot(); then fit each group apart, or give rj.Life a shape_formula."
)


class RiskSets(NamedTuple):
    """Padded, so that data of about one size share their code. The ages of failure are numbered from 1."""

    matrix: Array
    count: Array
    failed: Array
    first: Array  # by row: how many of those ages it entered too late for
    last: Array  # and how many it reached
    age_of: Array  # by failure
    share: Array  # of the tied failures that Efron takes out before it; NaN for padding


def _derivatives(sets: RiskSets, beta: Array, weight: Array) -> tuple[Array, Array, Array]:
    """Of the partial log-likelihood, with a weight for each age of failure."""

    def loglik(beta: Array) -> Array:
        eta = sets.matrix @ beta
        risk, by_age = sets.count * jnp.exp(eta), functools.partial(jax.ops.segment_sum, num_segments=len(weight))
        at_risk = jnp.cumsum((by_age(risk, sets.last) - by_age(risk, sets.first))[::-1])[::-1]
        left = at_risk[sets.age_of] - jnp.nan_to_num(sets.share) * by_age(risk * sets.failed, sets.last)[sets.age_of]
        logs = jnp.log(jnp.where(jnp.isnan(sets.share), 1.0, left))
        return (weight[sets.last] * sets.count * sets.failed) @ eta - weight[sets.age_of] @ logs

    return derivatives_of(loglik)(beta)


def _padded(values: Array, fill: float = 0.0) -> Array:
    spare = np.full((padded_size(len(values)) - len(values), *values.shape[1:]), fill, dtype=values.dtype)
    return np.concatenate([values, spare])


def _check(data: LifeData) -> None:
    faults, real, cure = Faults(), data.count > 0, "which Cox's model cannot order. Use rj.Life or rj.Spline."
    faults.check(
        real & data.failed & (data.upper > data.lower),
        lambda row: f"the failure lies between {data.lower[row]:g} and {data.upper[row]:g}, {cure}",
    )
    faults.check(real & (data.limit < np.inf), lambda row: f"limit is {data.limit[row]:g}: a truncated life, {cure}")
    faults.check(
        real & data.failed & (data.entry == data.time) & (data.time > 0),
        lambda row: f"the unit failed as it entered, at {data.time[row]:g}, and so was never at risk. Remove the row.",
    )
    faults.raise_first()
    if not data.failures():
        raise FitError("Nothing has failed, so no unit's hazard can be set against another's.")
    if data.failures() > _MOST_FAILURES:
        raise DataError(f"Cox's model takes up to {_MOST_FAILURES:,} failures. Use rj.Spline, which takes any number.")


class Cox(Display):
    """The outcome of `rj.cox`.

    Attributes:
        params, se: by name, the log of each hazard ratio, and its standard error.
        loglik: the partial log-likelihood.
    """

    def __init__(self, data: LifeData, formula: str) -> None:
        _check(data)
        self.data, self.formula = data, formula
        model, coded = Life(Exponential, formula=formula).bind(data)
        [predictor], real = model.predictors, data.count > 0
        if reason := collinear(predictor, coded.take(real), {}):
            raise FitError(reason)
        used = np.arange(len(predictor.names)) != np.argmax(predictor.terms.intercepts)
        self._names = [name for name, is_used in zip(predictor.names, used, strict=True) if is_used]
        rows, matrix = data.take(real), coded[LIFE_MATRIX][real][:, used]
        matrix = matrix - np.average(matrix, 0, rows.count)
        self._width = np.sqrt(np.average(matrix**2, 0, rows.count))
        self._arrange(rows, matrix / self._width)
        self._beta, self.loglik, self._information = self._climbed(np.zeros(len(self._names)))
        self._covariance = np.linalg.inv(self._information)
        self.params = dict(zip(self._names, (self._beta / self._width).tolist(), strict=True))
        self.se = dict(zip(self._names, (np.sqrt(np.diag(self._covariance)) / self._width).tolist(), strict=True))

    def _arrange(self, rows: LifeData, matrix: Array) -> None:
        self._ages = np.unique(rows.time[rows.failed])
        entry = np.where(rows.entry > 0, rows.entry, -1.0)  # a unit watched from new is at risk at age 0
        first, last = (np.searchsorted(self._ages, each, side="right") for each in (entry, rows.time))
        size = len(self._ages) + 1
        self._failures = tied = np.bincount(last, rows.count * rows.failed, size).astype(int)
        self._at_risk = np.cumsum((np.bincount(last, rows.count, size) - np.bincount(first, rows.count, size))[::-1])[
            ::-1
        ]
        age_of = np.repeat(np.arange(size), tied)
        share = (np.arange(len(age_of)) - (np.cumsum(tied) - tied)[age_of]) / tied[age_of]
        parts = map(_padded, (matrix, rows.count, 1.0 * rows.failed, first, last, age_of))
        self._sets, self._reach = RiskSets._make([*parts, _padded(share, np.nan)]), np.ptp(matrix, axis=0)

    def _at(self, beta: Array, weight: Array = 1.0) -> tuple[Array, Array, Array]:
        weights = _padded(np.r_[0.0, np.broadcast_to(weight, len(self._ages))])
        return jax.device_get(compiled(_derivatives)(self._sets, beta, weights))

    def _climbed(self, beta: Array, held: int | None = None) -> tuple[Array, float, Array]:
        """The likelihood is concave, so Newton's steps need only be shortened where they lose height."""
        is_free, (value, slope, information) = np.arange(len(beta)) != held, self._at(beta)
        for _ in range(_MOST_STEPS):
            step, curvature = np.zeros(len(beta)), information[is_free][:, is_free]
            if held is None and not np.linalg.eigvalsh(curvature)[0] > 1e-9:
                break
            step[is_free] = np.linalg.lstsq(curvature, slope[is_free])[0]
            if step @ slope < 1e-12 and (held is not None or np.abs(step).max() < 1e-3):
                return beta + step, float(value), information
            while not (trial := self._at(beta + step))[0] >= value - 1e-12 * abs(value) and np.abs(step).max() > 1e-12:
                step /= 2
            beta, (value, slope, information) = beta + step, trial
        if held is not None:
            return beta, float(value), information
        if (moved := np.abs(beta) * self._reach).max() < _ENDLESS:
            flat = np.abs(np.linalg.eigh(information)[1][:, 0]) > 0.1
            raise FitError(
                f"The units at risk together never differ in {listed(np.array(self._names)[flat].tolist())}, so the "
                "data show no effect. Leave it out: the baseline hazard already holds all that follows age alone."
            )
        raise FitError(
            f"There is no maximum: the coefficient of {self._names[int(moved.argmax())]} grows for ever, as the "
            "failures are all on one side of it. Merge levels, leave it out, or use rj.posterior with rj.Life."
        )

    def _profile_bound(self, at: int, root: float) -> float:
        from scipy.optimize import brentq

        lean = self._covariance[at] / np.sqrt(self._covariance[at, at])

        def short(distance: float) -> float:
            value = self._climbed(self._beta + np.sign(root) * distance * lean, at)[1]
            return abs(root) - np.sqrt(max(2 * (self.loglik - value), 0.0))

        far = 1.2 * abs(root) + 1e-9
        while short(far) > 0 and far < 100:
            far *= 1.5
        distance = brentq(short, 0, far, xtol=1e-7) if short(far) <= 0 else np.inf
        return (self._beta[at] + np.sign(root) * distance * lean[at]) / self._width[at]

    @float64
    def summary(self, *, level: float = 0.95, side: str = "both", method: str = "auto") -> "DataFrame":
        """A frame with a row for each coefficient: estimate, se, lower, upper, hazard_ratio and Wald's pvalue.

        Args:
            method: "profile" or "wald". "auto" takes the first below 200 failures.
        """
        from reliajax.inference.intervals.request import Answer
        from reliajax.results.answers import frame_of

        request = Request(level, side, method).checked(("auto", "wald", "profile"))
        is_profile = method == "profile" or (method == "auto" and self.data.failures() < _FEW_FAILURES)
        estimate, se = (np.array(list(each.values())) for each in (self.params, self.se))
        ends = [
            [self._profile_bound(at, root) for at in range(len(se))] if is_profile else estimate + root * se
            for root in ndtri(request.tails)
        ]
        request = request._replace(method="profile" if is_profile else "wald")
        how = "from the partial likelihood" if is_profile else "the normal approximation"
        frame = frame_of(Answer.of([estimate, *request.ends(np.array(ends))], request, how), self._names)
        frame.insert(1, "se", se)
        frame["hazard_ratio"], frame["pvalue"] = np.exp(estimate), 2 * ndtr(-np.abs(estimate / se))
        return frame

    @functools.cached_property
    @float64
    def _drift(self) -> tuple[Array, Array]:
        """The score of each coefficient's change with the share failed by Kaplan-Meier, and its variance."""
        tied = self._failures[1:]
        failed_before = 1 - np.r_[1.0, np.cumprod(1 - tied / self._at_risk[1:])[:-1]]
        clock = failed_before - np.average(failed_before, weights=tied)
        clock /= max(np.ptp(clock), 1e-300)
        (_, score, cross), own = self._at(self._beta, clock), self._at(self._beta, clock**2)[2]
        return score, own - cross @ self._covariance @ cross

    def test_proportional(self, term: str | None = None) -> TestResult:
        """Tests that one coefficient, or by default every one, is the same at all ages. It is R's `cox.zph`."""
        if term is not None:
            check_choice("term", term, tuple(self._names))
        which = np.array([term in (None, name) for name in self._names])
        score, variance = self._drift[0][which], self._drift[1][which][:, which]
        statistic = float(score @ np.linalg.pinv(variance, 1e-10, hermitian=True) @ score)
        pvalue, what = float(chdtrc(which.sum(), statistic)), term or "the covariates"
        verdict = (
            f"At the 5% level, the data {'show' if pvalue < 0.05 else 'do not show'} that the effect of {what} changes."
        )
        method = "Grambsch and Therneau's score test, against a change with the share failed"
        return TestResult(statistic, pvalue, "Test of proportional hazards", method, verdict, int(which.sum()))

    @functools.cached_property
    def _worst(self) -> tuple[str, Caution | None]:
        """The coefficient that drifts most clearly, and whether that matters."""
        pvalues = [self.test_proportional(name).pvalue for name in self._names]
        at, (score, variance) = int(np.argmin(pvalues)), self._drift
        matters = pvalues[at] < _ALPHA / len(pvalues) and abs(score[at]) > _LEAST_DRIFT * variance[at, at]
        figures = {"name": self._names[at], "pvalue": pvalues[at]}
        return self._names[at], Caution("misfit", _DRIFTS, figures) if matters else None

    def check(self) -> "DataFrame":
        """A frame with a row for each check: whether it `passed`, and its `finding` in words."""
        from reliajax.results.frames import frame_of_checks

        said = str(self._worst[1] or "The hazards are not clearly far from proportional.")
        return frame_of_checks([("proportional hazards", not self._worst[1], said)])

    @float64
    def plot(self, ax: Axes | None = None, *, term: str | None = None, level: float = 0.95) -> Axes:
        """One coefficient in each stretch of age, against its value for all. By default, the one that drifts most."""
        check_choice("term", term := self._worst[0] if term is None else term, tuple(self._names))
        at, tied, ax = self._names.index(term), self._failures[1:], plotting.axes(ax)
        total = int(np.clip(tied.sum() // 15, 2, _MOST_STRETCHES))
        stretch, label = (np.cumsum(tied) - tied) * total // tied.sum(), f"In a stretch, {100 * level:g}% bounds"
        for each in np.unique(stretch):
            _, score, information = self._at(self._beta, 1.0 * (stretch == each))
            if (curvature := information[at, at]) > 1e-9:
                ages, value = self._ages[stretch == each], (self._beta[at] + score[at] / curvature) / self._width[at]
                bar, middle = (
                    ndtri(Request(level).checked().tails[1]) / np.sqrt(curvature) / self._width[at],
                    np.median(ages),
                )
                across = [[middle - ages[0]], [ages[-1] - middle]]
                ax.errorbar([middle], [value], bar, across, fmt="o", color=plotting.DATA, label=label)
                label = ""
        ax.axhline(self.params[term], color=plotting.FIT, label="At all ages")
        ax.axhline(0, color="0.35", linestyle=":")
        ax.set(xlabel=plotting.time_label(self.data), ylabel=plotting.literal(f"Log hazard ratio of {term}"))
        plotting.add_legend(ax)
        return ax

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the formula and the data as JSON, for `rj.load`."""
        write(content_of_call("cox", data=self.data, formula=self.formula), path)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        table = self.summary()
        above = [f"Cox's proportional hazards: {self.formula}", self.data.describe()]
        above += [f"partial log-likelihood {self.loglik:.2f}, with Efron's ties"]
        above += [f"Warning: {self._worst[1]}"] if self._worst[1] else []
        tested = f"The test of proportional hazards has the p-value {self.test_proportional().pvalue:.2g}."
        return above, table, [f"A positive coefficient is a higher hazard. {tested}", f"{table.attrs['description']}."]


@float64
def cox(data: Any, formula: str) -> Cox:
    """Compare hazards with no family of life, by Cox's partial likelihood with Efron's ties.

    Args:
        data: life data with exact failure times, a frame or a path. Units may enter late, and their covariates may
            change from one row of start and stop to the next.
        formula: the covariates, such as "load + vendor".

    Warns:
        ReliabilityWarning: the hazards are clearly not proportional.

    Example:
        >>> fit = rj.cox(rj.example("motor_insulation"), "celsius")
    """
    model = Life(Exponential, formula=formula)
    if model.grouping or not model.covariates:
        raise ValueError(
            "Cox's model takes covariates, and no random effects. Give groups as C(column), or use rj.Life."
        )
    fit = Cox(model.read_as("Cox's model", data, DEFAULTS), formula)
    warn(*filter(None, fit._worst[1:]))
    return fit
