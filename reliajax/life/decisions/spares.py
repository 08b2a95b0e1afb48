"""Spares for a horizon: the law of the number of replacements, averaged over the doubt about the parameters."""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, counted, warn
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.likelihood.problem import Inputs
from reliajax.life.forecast.counts import Lives
from reliajax.life.likelihood.conditions import Conditions
from reliajax.life.likelihood.quantities import Reliability, ages
from reliajax.results.display import group_name
from reliajax.results.draws import Draws, Plausible
from reliajax.results.fleet.fleet import Fleet
from .renewal import Counts, Renewals, coarseness, lattice_times

if TYPE_CHECKING:
    from .frames import Spares

_FIGURES = 5  # estimate, lower, upper, stock and sd
_AT_ONCE = 2**19  # cells
_BLURRED = 0.06
_MOST_EACH, _SHARED_DRAWS = 10_000, 512
_FEW_GROUPS = 8  # which get all the effort that one fit does


class Effort(NamedTuple):
    """How finely the law is worked out."""

    draws: int
    cells: tuple[int, ...]  # a draw whose life is blurred goes on to the next
    classes: int  # more ages than this are lumped
    widest: int


_KNOWN, _DOUBTED = Effort(1, (32_768,), 256, 8192), Effort(2048, (128, 512, 2048), 48, 1024)
_KNOWN_IN_FLEET, _DOUBTED_IN_FLEET = _KNOWN._replace(cells=(4096, 32_768)), _DOUBTED._replace(draws=512)


class Positions(NamedTuple):
    """The units in service, by age."""

    age: Array
    units: Array

    @classmethod
    def of(cls, units: Any, age: Any) -> "Positions":
        age = ages(age)
        try:
            count = np.asarray(units, dtype=float)
        except (TypeError, ValueError):
            count = np.array(np.nan)
        if count.ndim > 1 or not ((count >= 0) & (count < 2**53) & (count == np.floor(count))).all() or not count.any():
            raise ValueError(f"units is {units!r}. Give the whole number of units in service, or one for each age.")
        if count.ndim and len(count) != len(age):
            raise ValueError(f"units has {len(count)} numbers and age has {len(age)}. Give one number for each age.")
        distinct, which = np.unique(age, return_inverse=True)
        count = np.bincount(which, np.broadcast_to(count, age.shape))
        return cls(distinct[count > 0], count[count > 0])

    def lumped(self, most: int) -> "Positions":
        """At the mean ages of classes that are narrow both in age and in their share of the units."""
        if len(self.age) <= most:
            return self
        steps = [np.cumsum(self.units) - self.units, self.age - self.age[0]]
        which = np.unique(sum(np.floor(each / each[-1] * (most // 2 - 0.5)) for each in steps), return_inverse=True)[1]
        units = np.bincount(which, self.units)
        return Positions(np.bincount(which, self.units * self.age) / units, units)


def _failed(lives: Lives, z: Array, age: Array, times: Array) -> Array:
    """By draw, age and further time."""
    logs = lives.log_sf(z, np.zeros(len(age), dtype=int), age[:, None] + np.r_[0.0, times])
    with np.errstate(invalid="ignore"):
        gain = np.where(age[:, None] > 0, logs[..., :1], 0.0) - logs[..., 1:]
    return -np.expm1(-np.maximum(np.nan_to_num(gain, nan=np.inf), 0.0))


def _counts(lives: Lives, z: Array, positions: Positions, horizon: float, effort: Effort) -> Counts:
    age, units = positions.lumped(effort.classes)
    total = min(len(z), effort.draws, max(16_384 // len(age), 512))
    z, parts = z[np.arange(total) * len(z) // total], []
    for cells in effort.cells:
        is_last, blurred = cells == effort.cells[-1], []
        cells = min(cells, max(4 * _AT_ONCE // len(age), 128))
        times, block = horizon * lattice_times(cells), max(_AT_ONCE // (cells * len(age)), 1)
        for some in (z[first : first + block] for first in range(0, len(z), block)):
            new = _failed(lives, some, np.zeros(1), times)
            sharp = (coarseness(new[:, 0]) < _BLURRED) | is_last
            blurred.append(some[~sharp])
            if sharp.any():
                now = _failed(lives, some[sharp], age, times) if age.any() else new[sharp]
                parts.append(Renewals(new[sharp, 0], now).counts(units, effort.widest))
        if not len(z := np.concatenate(blurred)):
            break
    return Counts.joined(parts)


def _lives(row: Any, request: Request, of: Plausible) -> tuple[Lives, Draws]:
    problem: Any = of.problem
    draws = of.draws
    if problem.is_of_new_group(draws.z[0]):
        z = problem.with_new_scores(draws.z, np.random.default_rng([request.seed, 4]))
        detail = f"{draws.detail}, for units that all come from one new group"
        draws = Draws(z, None, draws.method, detail)
    inputs = Inputs(Reliability().rows(problem, of.inputs.data) if row is None else row, of.inputs.fixed)
    return Lives(problem, inputs, draws.z[0], np.ones(1)), draws


def _figures(
    row: Any, positions: Positions, horizons: Array, request: Request, is_quick: bool, *sources: Plausible,
    shares: Sequence[float] = (1.0,),
) -> tuple[Array, Draws]:  # fmt: skip
    """By figure and horizon; and how the draws were made. Several sources each have their share of the law."""
    figures, members = np.zeros((len(horizons), _FIGURES)), [_lives(row, request, of) for of in sources]
    known, doubted = (_KNOWN_IN_FLEET, _DOUBTED_IN_FLEET) if is_quick else (_KNOWN, _DOUBTED)
    for lives, draws in members:
        _check_horizon(lives, np.median(draws.z, axis=0) if draws.best is None else draws.best, horizons.max())
    for at in np.flatnonzero(horizons):
        parts, means = [], []
        for share, (lives, (z, best, *_)) in zip(shares, members, strict=True):
            if len(members) > 1:
                size = max(round(share * _SHARED_DRAWS), 1)
                z = z[np.arange(size) * len(z) // size]
            parts.append(own := _counts(lives, z, positions, horizons[at], doubted if len(z) > 1 else known))
            at_best = (
                own
                if best is None or len(z) == len(members) == 1
                else _counts(lives, best[None], positions, horizons[at], known)
            )
            means.append(at_best.mean.mean())
        counts = Counts.joined(parts)
        lower, upper = request.ends(np.array([counts.quantile(tail) for tail in request.tails]), 0.0)
        figures[at] = np.dot(shares, means), lower, upper, counts.quantile(request.level), counts.sd
    return figures.T, members[0][1]._replace(z=None)


def _check_horizon(lives: Lives, z: Array, horizon: float) -> None:
    """Against the mean life, up to the horizon."""
    brief = horizon / _MOST_EACH
    ages = brief * np.r_[0.0, np.geomspace(1e-6, _MOST_EACH, 256)]
    lasting = 1 - _failed(lives, z[None], np.zeros(1), ages)[0, 0]
    if np.trapezoid(lasting, ages) < brief and lasting[-1] < 1 / _MOST_EACH:
        raise DataError(
            f"The horizon {horizon:g} is more than {_MOST_EACH:,} lives long. Give it in the unit of the ages."
        )


def _horizons(horizon: Any) -> Array:
    try:
        return ages(horizon)
    except (TypeError, ValueError):
        raise ValueError(f"horizon is {horizon!r}. Give one time or a list, each finite and 0 or more.") from None


def verdict_on_stock(stock: Any, sure: str) -> str:
    if len(stock) == 1:
        return f"Stock {stock.iloc[0]:,.0f} to be {sure} sure of not running out."
    return f".stock has the spares that make each row {sure} sure of not running out."


def spares_of(result: Any, asked: Conditions, horizon: Any, units: Any, age: Any, request: Request) -> "Spares":
    from .frames import Spares

    horizons, positions, answers, others = _horizons(horizon), Positions.of(units, age), [], []
    for row in asked.rows:
        Reliability().suited(result.problem, result.inputs_for(Reliability(), row))
        is_quick = isinstance(result, Fleet) and len(result) > _FEW_GROUPS
        work = functools.partial(_figures, row, positions, horizons, request, is_quick)
        if isinstance(result, Fleet):
            figures, how = _of_groups(result, request, work)
        else:
            shares, members = zip(*result.answering(row).blend(), strict=True)
            figures, how = work(*(each.plausible(request) for each in members), shares=shares)
        said = request._replace(method="prediction"), f"the renewal process, with {how.detail}"
        answers.append(Answer.of(figures[:3], *said))
        others.append(Answer.of(figures[[3, 4, 4]], *said))
    frame, more = (asked.table(result, each, horizons, "horizon") for each in (answers, others))
    frame.attrs["method"], stock = how.method, more["estimate"].rename("stock")
    heading = f"Spares for {counted(positions.units.sum(), 'unit' if positions.age.any() else 'new unit')}"
    verdict = f"{verdict_on_stock(stock, f'{100 * request.level:g}%')} {frame.attrs['description']}."
    return Spares.of(frame, heading, [verdict], stock=stock, sd=more["lower"].rename("sd"))


def _of_groups(fleet: Fleet, request: Request, work: Callable[[Plausible], tuple[Array, Draws]]) -> tuple[Array, Draws]:
    """By figure, group and horizon."""
    answers, reasons = fleet.over_groups(request, lambda of: work(of) if of.has_estimate else None)
    found = {at: each for at, each in answers.items() if each}
    if not found:
        raise ValueError(reasons[min(reasons)]) if reasons else FitError("No group has an estimate, as .table says.")
    if reasons:
        figures = {"groups": len(reasons), "name": group_name(fleet.group_index[min(reasons)])}
        words = "{groups:group has|groups have} no answer, such as {name}: {why}"
        warn(Caution("no answer", words, figures | {"why": reasons[min(reasons)]}))
    first, how = next(iter(found.values()))
    return np.stack([found[at][0] if at in found else first * np.nan for at in range(len(fleet))], axis=1), how
