"""The search for the highest peak of a likelihood that a user wrote, which may have many."""

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import rows_of
from .climb import Maximum, climbs, finished
from .further_starts import Search, parted
from .other_peaks import MOST_STARTS, other_start

_PARTINGS = 3
# A survey for other peaks: its most parameters; its starts in a round, halved from so many rows; and the rounds that
# may go by with no gain.
_MOST_SURVEYED, _AT_ONCE, _MANY_ROWS, _PATIENCE = 40, 8, 100_000, 4
_USUAL_ROWS = 100  # a step is a standard error times the root of this
_RIVAL = 1.92  # a peak less than this far below the top is within its 95% bounds
_HIGHER = (
    "This is the highest peak that was found, but the log-likelihood is {by:.3g} higher where some parameter runs to "
    "the end of its range, with no peak there. Try a simpler model, hold a parameter with fixed=, or use rj.posterior."
)
_ANOTHER = (
    "The likelihood has another peak, only {by:.2g} lower in its log, at {where}. The bounds may leave it out. "
    "rj.posterior takes in both."
)


def needs_survey(problem: Problem) -> bool:
    """A built-in model whose likelihood has spikes knows its own peaks, whatever its families."""
    return problem.is_own and 0 < problem.size <= _MOST_SURVEYED and not problem.model.has_spikes


def _height(climb: Maximum) -> float:
    return climb.loglik


def highest_level(attempts: list[Maximum]) -> Maximum | None:
    """The highest that is not on a spike."""
    return max(
        (each for each in attempts if np.isfinite(each.loglik) and not each.is_on_spike), key=_height, default=None
    )


def with_partings(attempts: list[Maximum], origin: Array) -> Search[list[Maximum]]:
    rng = np.random.default_rng(1)
    for _ in range(_PARTINGS):
        if base := highest_level(attempts):
            attempts = attempts + (yield from climbs(base.problem, base.inputs, parted(base, origin, rng)))
    return attempts


def with_survey(attempts: list[Maximum]) -> Search[list[Maximum]]:
    """With climbs from scattered starts: a few if they all come back, or else until many in a row gain nothing."""
    problem, inputs, tried, gained = attempts[0].problem, attempts[0].inputs, 0, 0
    if not needs_survey(problem):
        return attempts
    rows = rows_of(inputs) if problem.model.row_wise else sum(site.size for site in problem.observations)
    total = _AT_ONCE if rows < _MANY_ROWS else _AT_ONCE // 2
    while tried < min(gained + _PATIENCE * total, MOST_STARTS):
        base = highest_level(attempts) or attempts[0]
        with np.errstate(all="ignore"):
            spread = np.nan_to_num(np.sqrt(_USUAL_ROWS / np.abs(np.diag(base.information))), nan=1.0, posinf=1.0)
        about = np.tile(np.r_[np.nan_to_num(base.lifted), spread], (total, 1))
        new = yield from climbs(problem, inputs, (yield other_start, np.c_[about, tried + np.arange(total)]))
        attempts, tried = attempts + new, tried + total
        if (top := highest_level(attempts)) and top.is_above(base):
            gained = tried
        strays = [each for each in new if base.is_above(each) or each.is_above(base)]
        if tried == total and base.found and len(strays) < 2 and not any(each.found for each in strays) and not gained:
            break
    return attempts


def _distinct_peaks(attempts: list[Maximum]) -> list[Maximum]:
    """The highest first. Of those that are as high, as mirror images are, the first to be found."""
    peaks: list[Maximum] = []
    for each in attempts:
        if each.found and all(each.is_above(other) or other.is_above(each) for other in peaks):
            peaks.append(each)
    return sorted(peaks, key=_height, reverse=True)


def highest_proper(attempts: list[Maximum]) -> Maximum | None:
    """The highest peak. A climb that levels off higher overrules it or, if the first climb found a peak, casts doubt.

    One that is still steep has found a spike, where a mixture's component shrinks onto one value, and does neither.
    """
    if not (peaks := _distinct_peaks(attempts)):
        return None
    top, higher = peaks[0], [each for each in attempts if each.is_above(peaks[0])]
    if level := highest_level(higher):
        if not attempts[0].found:
            return None
        top.doubt = Caution("higher ground", _HIGHER, {"by": level.loglik - top.loglik})
    elif peaks[1:] and top.loglik - peaks[1].loglik < _RIVAL:
        where = ", ".join(
            f"{label} {value:.4g}" for label, value in zip(top.problem.labels, peaks[1].values, strict=True)
        )
        top.doubt = Caution("rival peak", _ANOTHER, {"by": top.loglik - peaks[1].loglik, "where": where})
    top.beside_spike, top.others = any(each.is_on_spike for each in higher), [each.z for each in attempts if each.found]
    return top


def surveyed(problem: Problem, inputs: Inputs) -> Maximum:
    """For a posterior, which needs no maximum: the highest peak that a survey finds, or else the first climb."""
    first = Maximum(problem, inputs)
    return (needs_survey(problem) and highest_proper(finished(with_survey([first]), problem, inputs))) or first
