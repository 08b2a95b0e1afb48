"""How wrong may a guess be before shrinking hurts? A simulation, on the batch engine."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import jax
import numpy as np

from reliajax.arrays import Array, float64
from reliajax.checks import check_whole
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Tally
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.inference.solver.batch import Fits, Sets, fit_sets
from reliajax.inference.solver.newton import Status
from reliajax.plotting import Axes
from reliajax.results.display import Display, number
from reliajax.results.fit import Fit
from .shrinkage import NUISANCE, check_options, coefficient, limits, loglik_at, placed

# The default guesses reach this many standard errors each way, and at most a factor of e to this power.
_REACH, _LOG_REACH = 4.0, 2.5
_MOST_TRIALS, _MOST_GUESSES = 10**6, 10**4


def _logliks(problem: Problem, inputs: Inputs, values: Array) -> Array:
    axes = Inputs(0, None, 0, 0, None)  # type: ignore[arg-type]
    return jax.vmap(lambda own, row: loglik_at(problem, own, row), (axes, 0))(inputs, values)[:, None]


def _loglik_under(fit: Fit, sets: Sets, fits: Fits, guess: dict[str, float], nuisance: str) -> Array:
    """Each set's log-likelihood with the guess held. It is NaN where the others have no maximum."""
    problem = fit.problem
    if nuisance == "plug-in" or len(guess) == len(problem.labels):
        vector, kernel = placed(problem, guess, "guess"), compiled(_logliks, problem)
        values, block = np.where(np.isnan(vector), fits.values, vector), 1024 if sets.width <= 1024 else 16
        return in_blocks(lambda at: kernel(sets.take(at), values[at]), sets.total, block)[0]
    smaller, inputs = prepare_padded(problem.model, fit.bound_data, fit.fixed | guess)
    held = fit_sets(smaller, sets.changed(lambda take, at: take(at)._replace(fixed=inputs.fixed, start=None)))
    return np.where(held.found, held.loglik, np.where(held.status == Status.INVALID, -np.inf, np.nan))


def _grids(fit: Fit, guesses: Any, z: Array) -> dict[str, Array]:
    problem = fit.problem
    names = [guesses] if isinstance(guesses, str) else list(guesses)
    if not names:
        raise ValueError('Name the parameters to be guessed, as in "shape" or {"shape": [1, 1.5, 2]}.')
    if isinstance(guesses, Mapping):
        sizes = [len(each) if isinstance(each, range) else np.size(each) for each in guesses.values()]
    else:
        sizes = [33 if len(names) == 1 else 9] * len(names)
    check_whole("The number of combinations of guesses", math.prod(sizes), 0, _MOST_GUESSES)
    grids, estimates = {}, dict(zip(problem.labels, fit.maximum.values, strict=True)) | fit.params
    for name in names:
        placed(problem, {name: estimates.get(name)}, "guess")
        site = next((site for site in problem.sites if site.name == name and not site.shape), None)
        if site is None:
            raise ValueError(f"{name} is an array, or part of one. The study needs parameters that are single numbers.")
        if isinstance(guesses, Mapping):
            grids[name] = np.unique(np.asarray(guesses[name], dtype=float))
            for value in grids[name] if len(grids[name]) else [np.nan]:
                placed(problem, {name: value}, "guess")
            continue
        if not site.is_plain:
            raise ValueError(f"The range of {name} is not fixed, so list its guesses, as in {{{name!r}: [...]}}.")
        at = problem.spans[name].start
        reach = _REACH * np.sqrt(fit.maximum.top.covariance[at, at])
        reach = min(reach or _LOG_REACH, _LOG_REACH) if problem.box.logarithmic[at] else reach
        steps = np.linspace(-reach, reach, sizes[0])
        grids[name] = np.unique(site.value(np.minimum(z[at] + steps, problem.box.upper[at]), xp=np))
    return grids


def _ratio(plain: Array, shrunk: Array) -> tuple[float, float]:
    """The ratio of two paired means, with its standard error by the delta method."""
    ratio = plain.mean() / shrunk.mean()
    return ratio, (plain - ratio * shrunk).std(ddof=1) / shrunk.mean() / np.sqrt(len(plain))


class Efficiency(Display):
    """The outcome of `rj.shrinkage_efficiency`.

    Attributes:
        table: a row for each guess. efficiency_<name> is the mean squared error of the maximum-likelihood
            estimate over that of the shrunk one, so shrinking helps above 1. se_<name> is its Monte
            Carlo error, accepted the share of trials that accepted the guess, and trials how many counted.
        truth: the values at which the data were simulated.
    """

    def __init__(self, table: Any, truth: dict[str, Any], title: str, method: str) -> None:
        self.table, self.truth, self._title, self._method = table, truth, title, method
        self._names = list(table.index.names)

    @property
    def helpful(self) -> dict[str, tuple[float, float] | None]:
        """For each parameter, the guesses around the truth for which shrinking helps, or None if it does not.

        Any other guess is taken at the value nearest its truth. The range ends at the last guess tried.
        """
        return {name: self._helpful(name) for name in self._names}

    def _helpful(self, name: str) -> tuple[float, float] | None:
        rows = self.table.reset_index()
        for other in set(self._names) - {name}:
            rows = rows[rows[other] == rows[other].iloc[np.abs(rows[other] - self.truth[other]).argmin()]]
        guess, gain = rows[name].to_numpy(), rows[f"efficiency_{name}"].to_numpy() - 1
        nearest = int(np.abs(guess - self.truth[name]).argmin())
        if not gain[nearest] > 0:
            return None

        def end(step: int) -> float:
            at = nearest
            while 0 <= at + step < len(guess):
                if not gain[at + step] > 0:
                    share = np.nan_to_num(gain[at] / (gain[at] - gain[at + step]))
                    return float(guess[at] + (guess[at + step] - guess[at]) * share)
                at += step
            return float(guess[at])

        return end(-1), end(1)

    def _verdict(self) -> list[str]:
        lines = []
        for name, ends in self.helpful.items():
            tried, gain = self.table.index.get_level_values(name), self.table[f"efficiency_{name}"]
            last = tried.min(), tried.max()
            line = f"Shrinking does not help {name}, even at the guess nearest the truth."
            if ends:
                low, high = (f"{end:.3g}{' (the last tried)' if end in last else ''}" for end in ends)
                line = f"If {name} is truly {self.truth[name]:.3g}, shrinking helps for guesses from {low} to {high}."
            lines.append(f"{line} The efficiency runs from {gain.min():.2f} to {gain.max():.2f}.")
        return lines

    def plot(self, ax: Axes | None = None, *, parameter: str | None = None) -> Axes:
        """The efficiency against the guess: a curve for one guessed parameter, and a map for two.

        Args:
            parameter: whose efficiency to show. By default it is the first guessed.
        """
        from .plots import plot_efficiency

        return plot_efficiency(self, parameter or self._names[0], ax)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        return [f"Efficiency of shrinkage in {self._title}"], self.table.round(3), [*self._verdict(), self._method]


@float64
def shrinkage_efficiency(
    fit: Fit,
    guesses: str | Iterable[str] | Mapping[str, Any],
    *,
    truth: Mapping[str, Any] | None = None,
    design: Any = None,
    trials: int = 5000,
    alpha: float = 0.05,
    nuisance: str = "profile",
    seed: int = 0,
) -> Efficiency:
    """Simulate data like a fit's, and compare `rj.shrink` with maximum likelihood over a range of guesses.

    Args:
        fit: from `rj.fit`.
        trials, seed: how many data sets to simulate, and from which random numbers.
        guesses: a parameter's name, several names, or a dict of the values to try. Every combination is tried.
        truth: values to simulate from, in place of the fit's estimates.
        design: an `rj.Design`, in place of the fit's.
        alpha, nuisance: as for `rj.shrink`.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> study = rj.shrinkage_efficiency(fit, {"shape": [1, 2]}, trials=100)
    """
    import pandas as pd

    check_options(fit, alpha, nuisance)
    check_whole("trials", trials, 10, _MOST_TRIALS)
    problem, z, true = fit.problem, fit.maximum.z, fit.maximum.values
    if truth:
        stated = placed(problem, truth, "truth")
        true = np.where(np.isnan(stated), true, stated)
        z = np.asarray(compiled(Problem.coordinates, problem)(problem.split(true), fit.maximum.inputs))
        z = np.maximum(z, problem.box.lower)
    grids = _grids(fit, guesses, z)
    simulator = fit.simulator if design is None else fit.make_simulator(design)
    sets = simulator.sets(z, trials, np.random.default_rng(seed))
    fits, rows, (low, high) = fit_sets(problem, sets), [], limits(len(grids), alpha)
    lost = Tally.of(fits.found).checked("study.", "The study describes the rest.").failed
    for values in itertools.product(*grids.values()):
        guess = dict(zip(grids, values, strict=True))
        under = _loglik_under(fit, sets, fits, guess, nuisance)
        kept = fits.found & ~np.isnan(under)
        if kept.sum() < 2:
            raise FitError(f"With the guess {guess} held, the simulated data have no maximum. Leave that guess out.")
        statistic = 2 * (fits.loglik[kept] - under[kept])
        k, row = coefficient(statistic, len(guess), alpha), dict(guess)
        for name, value in guess.items():
            at = problem.labels.index(name)
            errors = np.array([fits.values[kept, at], (1 - k) * value + k * fits.values[kept, at]]) - true[at]
            row[f"efficiency_{name}"], row[f"se_{name}"] = _ratio(*np.square(errors / np.abs(errors).max()))
        rows.append(row | {"accepted": ((low <= statistic) & (statistic <= high)).mean(), "trials": kept.sum()})
    others = f", with the other parameters {NUISANCE[nuisance]}" if len(grids) < len(problem.labels) else ""
    method = (
        f"Efficiency is the mean squared error of the MLE over that of the shrunk estimate, at alpha = {number(alpha)}"
        f"{others}. {trials:,} simulated data sets ({lost:,} had no maximum; seed {seed}), assuming {simulator}."
    )
    truths = dict(zip(problem.labels, true.tolist(), strict=True))
    return Efficiency(pd.DataFrame(rows).set_index(list(grids)), truths, fit.title, method)
