"""Shrinkage towards a guess that the data first get to test (Hong, Zhao and Ma, 2009).

With λ the likelihood-ratio statistic of the guess, and L and U the α/2 and 1 - α/2 quantiles of its
chi-square law, k = |λ - (L + U)/2| / ((U - L)/2), at most 1. The estimate is (1 - k)·guess + k·MLE.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import chdtri

from reliajax.arrays import Array, float64
from reliajax.cautions import counted
from reliajax.checks import check_choice
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.constrained import constrained
from reliajax.inference.intervals.ridge import spread_of
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.tracing import log_likelihood, run
from reliajax.inference.solver.maximum import Maximum
from reliajax.inference.solver.newton import Status
from reliajax.results.answers import plain
from reliajax.results.display import Display, number
from reliajax.results.fit import Fit

NUISANCE = {"profile": "refitted", "plug-in": "held at their estimates"}


def check_options(fit: Any, alpha: float, nuisance: str) -> None:
    if not isinstance(fit, Fit):
        raise TypeError(f"The first argument must be a fit from rj.fit, not {type(fit).__name__}.")
    if not 0 < alpha < 1:
        raise ValueError(f"alpha is {alpha}. Give the test's level, between 0 and 1, such as 0.05.")
    check_choice("nuisance", nuisance, tuple(NUISANCE))


def limits(df: int, alpha: float) -> tuple[float, float]:
    return float(chdtri(df, 1 - alpha / 2)), float(chdtri(df, alpha / 2))


def coefficient(statistic: Array, df: int, alpha: float) -> Array:
    """k, the weight that the maximum-likelihood estimate keeps."""
    low, high = limits(df, alpha)
    return np.minimum(np.abs(statistic - (low + high) / 2) / ((high - low) / 2), 1.0)


def loglik_at(problem: Problem, inputs: Inputs, values: Array) -> Array:
    """The log-likelihood at the free parameters' values, or -inf if the model rules them out."""
    params = problem.split(values)
    sites = run(problem.model, inputs, lambda msg: params[msg["name"]])
    total = log_likelihood(sites, inputs.keep)
    for site in problem.sites:
        if not site.is_plain:
            total = jnp.where(jnp.all(sites[site.name]["fn"].support(params[site.name])), total, -jnp.inf)
    return jnp.where(jnp.isnan(total), -jnp.inf, total)


def placed(problem: Problem, values: Mapping[str, Any], noun: str) -> Array:
    """Values by name or label, checked and put in the order of the labels, with NaN for the others."""
    if not isinstance(values, Mapping) or not values:
        raise TypeError(f'Give the {noun} as a dict by name, such as {{"shape": 2.0}}.')
    vector = np.full(len(problem.labels), np.nan)
    for name, value in values.items():
        site = next((site for site in problem.parameters if name in (site.name, *site.labels)), None)
        if site is None:
            raise ValueError(f"There is no parameter {name!r}. The free parameters are {', '.join(problem.labels)}.")
        if site.name in problem.fixed:
            raise ValueError(f"{site.name} was fixed in this fit, so it can have no {noun}. Fit it freely.")
        labels, shape = (site.labels, site.shape) if name == site.name else ([name], ())
        if name != site.name and not site.is_plain:
            raise ValueError(f"The elements of {site.name} do not vary freely. Give the {noun} for all of it.")
        try:
            numbers = np.broadcast_to(np.asarray(value, dtype=float), shape)
        except (TypeError, ValueError):
            wanted = f"an array of shape {shape}" if shape else "a number"
            raise ValueError(f"The {noun} for {name} must be {wanted}, not {value!r}.") from None
        if not site.admits(numbers):
            raise ValueError(f"The {noun} for {name} is {value}, outside its range from {site.low} to {site.high}.")
        vector[[problem.labels.index(label) for label in labels]] = numbers.ravel()
    return vector


def _held(fit: Fit, values: Array) -> tuple[float, Array]:
    """The highest log-likelihood with the numbers among `values` held, and all the values there."""
    problem, free = fit.problem, np.isnan(values)
    if not free.any():
        return float(compiled(loglik_at, problem)(fit.maximum.inputs, values)), values
    parts = problem.split(values)
    whole = {name: part for name, part in parts.items() if not np.isnan(part).any()}
    try:
        fit = fit.refit(whole) if whole else fit
    except FitError as error:
        if Maximum(*prepare_padded(problem.model, fit.bound_data, fit.fixed | whole)).status == Status.INVALID:
            return -np.inf, values
        raise FitError(f"With the guess held, the other parameters cannot be refitted. {error}") from None
    loglik, params = fit.loglik, fit.params
    elements = {label: value for label, value in zip(problem.labels, values, strict=True) if not np.isnan(value)}
    if elements := {label: value for label, value in elements.items() if label in fit.problem.labels}:
        loglik, params = _with_elements_held(fit, elements)
    return loglik, np.where(free, np.concatenate([np.ravel(params[name]) for name in parts]), values)


def _with_elements_held(fit: Fit, elements: dict[str, float]) -> tuple[float, dict[str, Array]]:
    top, problem = fit.maximum, fit.problem
    start, held = top.z.copy(), np.zeros(problem.size, dtype=bool)
    targets: list[Any] = [fit.target(label) for label in elements]
    for target, value in zip(targets, elements.values(), strict=True):
        with np.errstate(divide="ignore"):
            start[target.index] = max(target.site.coordinates(value, xp=np), target.floor)
        held[target.index] = target is not targets[0]
    psi = start[[targets[0].index]]
    ridge = constrained(
        top.surface, problem.box, targets[0], start[:, None], psi, np.zeros(1, dtype=int), spread_of(top),
        held=held[:, None],
    )  # fmt: skip
    if np.isfinite(ridge.loglik[0]) and not ridge.settled[0]:
        raise FitError('With the guess held, the other parameters have no maximum. Try nuisance="plug-in".')
    return float(ridge.loglik[0]), jax.device_get(compiled(Problem.params, problem)(ridge.z[:, 0], top.inputs))


if TYPE_CHECKING:
    from pandas import DataFrame


class Shrunk(Display):
    """An estimate shrunk towards a guess. `rj.shrink` makes it.

    Attributes:
        params: every parameter by name. Those with no guess are refitted at the shrunk values, or with
            `nuisance="plug-in"` left at their estimates.
        statistic: the likelihood-ratio statistic λ of the guess.
        accepted: whether λ lies within the test's limits, so that the estimate was shrunk.
        k: the weight on the maximum-likelihood estimate. It is 1 if the guess was not accepted.
    """

    inference = "shrunk"
    unlisted = "inference compared"

    def __init__(self, fit: Fit, guess: Mapping[str, Any], alpha: float, nuisance: str) -> None:
        problem, best = fit.problem, fit.maximum.values
        self.fit: Any = fit  # of any subject
        self._guess = placed(problem, guess, "guess")
        self.guess, self.alpha, self.nuisance = dict(guess), alpha, nuisance
        guessed = ~np.isnan(self._guess)
        parts = problem.split(guessed)
        self._df = sum(min(int(parts[site.name].sum()), site.size) for site in problem.sites)

        def with_others(values: Array) -> tuple[float, Array]:
            return _held(fit, values if nuisance == "profile" else np.where(guessed, values, best))

        self.statistic = max(2 * (fit.loglik - with_others(self._guess)[0]), 0.0)
        self._limits = low, high = limits(self._df, alpha)
        self.accepted = low <= self.statistic <= high
        self.k = float(coefficient(self.statistic, self._df, alpha))
        self._values = with_others((1 - self.k) * self._guess + self.k * best)[1] if self.accepted else best
        params = fit.params | problem.split(self._values)
        self.params: dict[str, Any] = {name: plain(value) for name, value in params.items()}

    @property
    def _rejected(self) -> bool:
        return self.statistic > self._limits[1]

    def _verdict(self) -> str:
        statistic, low, high = (f"{value:.4g}" for value in (self.statistic, *self._limits))
        if self.accepted:
            return (
                f"The data accept the guess (λ = {statistic}, within {low} to {high}). "
                f"It gets the weight 1 - k = {1 - self.k:.3g}."
            )
        if self._rejected:
            return f"The data reject the guess (λ = {statistic}, above {high}), so the estimate is not shrunk."
        return (
            f"The guess all but equals the estimate (λ = {statistic}, below {low}). "
            "The method's test is two-sided, so it leaves the estimate as it is."
        )

    def summary(self) -> "DataFrame":
        """A frame with a row for each free parameter: the guess, the maximum-likelihood estimate and the shrunk one."""
        import pandas as pd

        columns = {"guess": self._guess, "mle": self.fit.maximum.values, "shrunk": self._values}
        return pd.DataFrame(columns, index=self.fit.problem.labels)

    def compared(self, level: float, method: str) -> tuple[Any, list[str], list[str]]:
        rows = self.summary().rename(columns={"shrunk": "estimate"})
        guessed = rows["guess"].notna()
        rows = rows.assign(trust=np.where(guessed, 1 - self.k, np.nan), conflict=guessed & self._rejected)
        cautions = list(map(str, self.fit.cautions()))
        return (rows, [self._verdict()], cautions) if self._rejected else (rows, [], [self._verdict(), *cautions])

    def parts(self) -> tuple[list[str], Any, list[str]]:
        others = f", with the other parameters {NUISANCE[self.nuisance]}" if np.isnan(self._guess).any() else ""
        method = (
            f"Method: likelihood-ratio test at alpha = {number(self.alpha)} against chi-square with "
            f"{counted(self._df, 'degree')} of freedom{others}; shrunk = (1 - k) guess + k mle, with k = {self.k:.4g}."
        )
        return (
            [f"Shrinkage estimate of {self.fit.title}"],
            self.summary(),
            [self._verdict(), *map(str, self.fit.cautions()), method],
        )


@float64
def shrink(fit: Fit, guess: Mapping[str, Any], *, alpha: float = 0.05, nuisance: str = "profile") -> Shrunk:
    """Move the estimate towards a guess of some of the parameters, if the data accept that guess.

    Args:
        fit: from `rj.fit`.
        guess: values by name, or by element such as "beta[1]".
        alpha: the level of the two-sided test of the guess.
        nuisance: "profile" refits the other parameters under the guess. "plug-in" holds them at their
            estimates, which rejects a right guess too often.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> shrunk = rj.shrink(fit, {"shape": 1.5})

    Notes:
        It follows Hong, Zhao and Ma (2009), for any model and any of its parameters or elements (`"beta[1]"`). Let λ
        be the likelihood-ratio statistic of the guess, and L and U the α/2 and 1 - α/2 quantiles of its chi-square
        law. Between them, k = abs(λ - (L + U)/2) / ((U - L)/2) and the estimate is (1 - k)·guess + k·MLE. Outside them
        it stays the MLE. The result has `params`, `statistic`, `k` and `accepted`.

        - The rule pulls hardest midway between L and U. So 1 - k is small for a guess that nearly equals the MLE, as
          well as for one that is nearly rejected.
        - `"profile"` refits the other parameters, under the guess for λ and at the shrunk values for `params`.
          `"plug-in"` holds them at their estimates, as the paper's worked example does for a, though its method
          refits.
        - A shrunk estimate has no interval. Use the posterior for one.
    """
    check_options(fit, alpha, nuisance)
    return Shrunk(fit, guess, alpha, nuisance)
