"""The units that were read, each given its own readings.

For each draw of the parameters, a unit has a life of its own. A question's bounds are its quantiles over the draws, and
the life that is left is predicted from all those lives together.
"""

import functools
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp

from reliajax import plotting
from reliajax.arrays import Array, float64
from reliajax.cautions import unasked
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.model import Params
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.life.decisions.remaining import reliability_of
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.likelihood.quantities import BLife, Reliability, ages, lifetime_of, percents
from reliajax.numerics import bisect
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.checks.checked import resting_on
from reliajax.results.draws import Draws
from reliajax.results.fleet.fleet import SHOWN, first_of
from reliajax.results.pooling.groups import Known, KnownGroup, KnownGroups
from reliajax.results.pooling.pooled import Pooled
from reliajax.results.result import Goal, question
from reliajax.tables.faults import Faults
from .data import DegradationData
from .implied_life import check_threshold
from .simulation import params_at

if TYPE_CHECKING:
    from pandas import DataFrame, Index

# The column of a row of conditions that makes it a known unit's. The model says what is in it.
STATE = "~state"
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_CELLS = 256, 16, 100_000
_MIXED, _EACH, _HALVINGS = 64, 16, 32
_REACH = 30.0  # of the search for the life that is left, in logs about the span of the data


def _inputs(fixed: Params, matrix: Array, state: Array) -> Inputs:
    columns = {LIFE_MATRIX: matrix[None], STATE: state[None]}
    return Inputs(DegradationData.from_fields({"value": jnp.ones(1), "time": jnp.ones(1)}, columns), fixed)


def _psi(quantity: Quantity, problem: Problem, fixed: Params, argument: Array, *rows: Array) -> Array:
    def one(z: Array, matrix: Array, state: Array) -> Array:
        return quantity.psi(problem, z, _inputs(fixed, matrix, state), argument)

    return jax.vmap(one)(*rows)[:, None]


def _left(problem: Any, fixed: Params, z: Array, shares: Array, *by_unit: Array) -> Array:
    """By unit, the times from its age in which it has each chance of failing."""

    def one(matrix: Array, states: Array, age: Array, last: Array, is_alive: Array) -> Array:
        lives = jax.vmap(lambda z, state: lifetime_of(problem, z, _inputs(fixed, matrix, state)))(z, states)

        def log_sf(time: Array) -> Array:
            return logsumexp(jax.vmap(lambda life: life.log_sf_inside(time))(lives), axis=0) - np.log(len(z))

        so_far, when_read = log_sf(jnp.array([age, last]))
        # One that had most likely failed when last read is not taken to be working.
        wanted = jnp.log1p(-shares) + jnp.where(is_alive & (when_read > np.log(0.5)), so_far, 0.0)

        def is_short(place: Array) -> Array:
            return log_sf(age + problem.model.span * jnp.exp(place)) > wanted

        reach = np.full(len(shares), _REACH)
        place = bisect(is_short, -reach, reach, _HALVINGS).middle
        left = jnp.where(place > _REACH - 0.01, jnp.inf, problem.model.span * jnp.exp(place))
        return jnp.where(place < 0.01 - _REACH, 0.0, left)

    return jax.vmap(one)(*by_unit)


class KnownUnits(Pooled):
    """What a fit and a posterior give to `groups`."""

    unlisted = "unit_rows"
    group_word = "units"

    @functools.cached_property
    def groups(self) -> "Units":
        """A fleet of the units, each given its own readings and the doubt about what they share."""
        if self.problem.model.is_destructive:
            raise ValueError(Refusal.READ_ONCE)
        return Units(self)

    @functools.cached_property
    def group_index(self) -> "Index":
        import pandas as pd

        return pd.Index(self.data.unit[self.data.order.last], name=self.data.unit_name).infer_objects()

    @functools.cached_property
    def unit_rows(self) -> DegradationData:
        """Each unit's last reading, with its conditions."""
        return self.problem.model.coded(self.data.take(self.data.order.last), Faults())

    @property
    def typical(self) -> Array:
        return self.centre

    def parameter_draws(self, request: Request) -> Draws:
        # A life is that of a new unit, which needs no scores.
        return super(Pooled, self).parameter_draws(request)

    def draw_effects(self, request: Request, rng: np.random.Generator) -> tuple[Draws, Array]:
        """In place of the scores, by draw and unit its state."""
        total = int(np.clip(_MOST_CELLS // len(self.group_index) // 16 * 16, _FEWEST_DRAWS, _MOST_DRAWS))
        draws = self.shared_draws(request, total, rng)
        states = np.stack([self.problem.model.states(self, z) for z in draws.z])
        return draws._replace(detail=_source(total)), states


def _source(draws: int) -> str:
    return f"each unit's life given its readings, over {draws} draws of the parameters"


class UnitQuestions(Known):
    """Each unit stays under its own conditions, and ages count from new."""

    @property
    def _matrix(self) -> Array:
        rows = self.pooled.unit_rows
        return rows.columns.get(LIFE_MATRIX, np.zeros((len(rows), 0)))[self.which]

    def drawn(self, quantity: Quantity, argument: float, at: Any, request: Request) -> Array:
        check_threshold(self.problem.model)
        (draws, states), matrix = self.pooled.effect_draws(request), self._matrix
        kernel, states, total = compiled(_psi, quantity, self.problem), states[:, self.which], len(draws.z)

        def block(index: Array) -> Array:
            unit, draw = np.divmod(index, total)
            return kernel(self.inputs.fixed, np.float64(argument), draws.z[draw], matrix[unit], states[draw, unit])

        return in_blocks(block, total * len(matrix), 1024).reshape(-1, total)

    def named(self, request: Request) -> tuple[Params, Params]:
        (draws, states), model = self.pooled.effect_draws(request), self.pooled.problem.model
        rng, rows = np.random.default_rng([request.seed, 4]), self.pooled.unit_rows
        shared = [params_at(self, z) for z in draws.z]
        own = [
            model.own_values(p, state, rng, _EACH, model.pace_at(p, rows))
            for p, state in zip(shared, states, strict=True)
        ]
        return (
            {name: np.repeat([each[name] for each in shared], _EACH) for name in shared[0]},
            {name: np.concatenate([each[name] for each in own])[:, self.which] for name in own[0]},
        )

    @question()
    def reliability(self, request: Request, time: Any, *, survived_to: Any = 0.0) -> "DataFrame":
        """The chance that each unit has not reached the threshold by each age, if it had not by `survived_to`."""
        time = ages(time)
        if not ages(survived_to).any():
            return self._doubted(self.tabulate(self.bounds(Reliability(), time, request), time, "time"))
        return self._doubted(self.tabulate(reliability_of(self, time, survived_to, request, None, False), time, "time"))

    @question()
    def b_life(self, request: Request, percent: Any) -> "DataFrame":
        """The age by which each unit has this percent chance of having reached the threshold."""
        percent = percents(percent)
        answer = self.bounds(BLife(), np.log(-np.log1p(-percent / 100)), request)
        return self._doubted(self.tabulate(answer, percent, "percent failed"))

    @question()
    def remaining_life(self, request: Request, age: Any = None, *, percent: float | None = None) -> "DataFrame":
        """The time that each unit has left: its median, and bounds on the time itself. It is 0 for one that has failed.

        Args:
            age: an age since new at which it is known to be working, or one for each unit. By default the time
                counts from its last reading.
            percent: in place of the median, the time in which it has this percent chance of failing.
        """
        check_threshold(self.problem.model)
        if len(share := percents(50 if percent is None else percent) / 100) > 1:
            raise ValueError(f"percent is {percent!r}. Give one percent at a time.")
        (draws, states), matrix, last = (
            self.pooled.effect_draws(request),
            self._matrix,
            self.pooled.unit_rows.time[self.which],
        )
        now = (
            last
            if age is None
            else ages(age.reindex(self.pooled.group_index[self.which]) if hasattr(age, "reindex") else age)
        )
        if len(now) not in (1, len(last)):
            raise ValueError(f"There are {len(now)} ages and {len(last)} units. Give one age, or one for each unit.")
        mixed = _MIXED if self.problem.model.random else _MOST_DRAWS
        by_unit = (
            matrix,
            states[:mixed, self.which].swapaxes(0, 1),
            np.broadcast_to(now, last.shape),
            last,
            np.full(len(last), age is not None),
        )
        kernel, given = compiled(_left, self.problem), (self.inputs.fixed, draws.z[:mixed], np.r_[share, request.tails])
        found = in_blocks(
            lambda at: kernel(*given, *(part[at] for part in by_unit)), len(last), 8 if len(last) < 200 else 256
        )
        found = found if isinstance(self, KnownGroup) else found[..., None]
        detail = f"the {100 * share[0]:g}% point and prediction bounds of {_source(len(given[1]))}"
        answer = Answer(found[0], *request.ends(found[1:], 0.0), request._replace(method="prediction"), detail)
        return self._doubted(self.tabulate(answer, ["remaining life"]))

    def _doubted(self, frame: "DataFrame") -> "DataFrame":
        """Each unit's answer rests on the model that they share."""
        return resting_on(frame, [self.pooled], has_groups=not isinstance(self, KnownGroup))

    def headline(self, **options: Any) -> tuple["DataFrame", str]:
        return self.remaining_life(**options), "Remaining life"

    def goal_of(
        self, *, reliability: Any = None, time: Any = None, b_life: Any = None, percent: Any = 10, **others: Any
    ) -> Goal:
        first = {name: self.data[name][0] for name in self.problem.model.covariates}
        goal = self.pooled.goal_of(
            reliability=reliability, time=time, b_life=b_life, percent=percent, at=first, **others
        )
        return goal._replace(at=None)


class OneUnit(UnitQuestions, KnownGroup):
    """One unit that was read. `groups[name]` makes it."""

    @property
    def own_rows(self) -> Array:
        return self.data.fields["unit"] == self.which.start

    @float64
    @unasked()
    def plot(self, ax: Axes | None = None, *, at: Any = None, level: float = 0.95) -> Axes:
        """Its readings, with the threshold and the bounds on the age at which it gets there."""
        if at is not None:
            raise ValueError("A known unit stays under its own conditions. Leave out at=.")
        own, threshold = self.data.take(self.own_rows), self.pooled.stated_model.threshold
        ax, order = plotting.axes(ax), np.argsort(own.time)
        ax.plot(own.time[order], own.value[order], "o-", color=plotting.DATA, markersize=4, label="Readings")
        if threshold is not None:
            ax.axhline(threshold, color=plotting.OTHER, linestyle="--", label="Threshold")
            ages = own.time.max() + self.remaining_life(level=level).to_numpy()[0]
            if own.time.max() < ages[0] < np.inf:
                reach = np.minimum(ages[1:], 3 * ages[0])
                ax.plot(reach, [threshold] * 2, color=plotting.FIT, linewidth=4, label=f"{100 * level:g}% prediction")
                ax.plot(ages[0], threshold, "D", color=plotting.FIT)
        ax.set(xlabel=plotting.time_label(self.data), ylabel="Reading", title=plotting.literal(self.inference))
        plotting.add_legend(ax)
        return ax

    def parts(self) -> tuple[list[str], Any, list[str]]:
        return [self.title], self.pooled.groups.table.iloc[self.which], ["remaining_life() gives the time it has left."]


class Units(UnitQuestions, KnownGroups):
    """The units that were read.

    Attributes:
        table: a row for each unit, with its last time and reading, and its own value of each parameter that varies.
    """

    @functools.cached_property
    @float64
    def table(self) -> "DataFrame":
        import pandas as pd

        pooled, model, rows = self.pooled, self.pooled.problem.model, self.pooled.unit_rows
        own = model.own_values(
            pooled.params, model.states(pooled, pooled.centre), None, 1, model.pace_at(pooled.params, rows)
        )
        columns = {"last time": rows.time, "last reading": rows.value} | {name: each[0] for name, each in own.items()}
        return pd.DataFrame(columns, self.group_index)

    @property
    def labels(self) -> list[str]:
        return list(self.table)[2:]

    def own(self, at: int) -> OneUnit:
        return OneUnit(self.pooled, slice(at, at + 1))

    def parts(self) -> tuple[list[str], Any, list[str]]:
        below = f"{first_of(len(self))}remaining_life() gives the time that each has left."
        return [self.title, f"{len(self):,} units"], self.table.head(SHOWN), [below]
