"""The known groups of a pooled model, each given its own data. Their answers come from draws."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, float64
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.coordinates import labels_of
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.model import Params
from reliajax.inference.likelihood.problem import Inputs
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.inference.likelihood.tracing import run
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.answers import plain
from reliajax.results.display import group_name
from reliajax.results.draws import Draws
from reliajax.results.fleet.fleet import SHOWN, Fleet, first_of
from reliajax.results.fleet.screen import Screened, check_fdr
from reliajax.results.posterior.posterior import quantiles
from reliajax.results.result import Result, question
from reliajax.results.saving.document import Content
from reliajax.tables.names import listed
from reliajax.tables.rows import Rows
from .by_score import by_score

if TYPE_CHECKING:
    from pandas import DataFrame

_BLOCK, _COSTLY_DRAWS = 4096, 192
# A spread of 0 is held as the least number that its coordinate reaches, which leaves effects smaller than this.
_NO_EFFECT = 1e-30


def _psi(quantity: Quantity, problem: Marginal, inputs: Inputs, argument: Array, z: Array) -> Array:
    return jax.vmap(lambda point: quantity.psi(problem, point, inputs, argument))(z)[:, None]


def _values(problem: Marginal, inputs: Inputs, z: Array) -> tuple[Params, Params]:
    """By draw: the shared parameters; and by group too, the effects and each deterministic site that follows them."""

    def at(with_scores: Array) -> tuple[Params, Params]:
        z, first = with_scores[: problem.size], problem.own_effects[0]
        sites = run(problem.model, inputs, problem.supplier(with_scores), kinds=("sample", "deterministic"))
        own = {name: sites[name]["value"] for name in problem.own_sites}
        own |= {name: jnp.ravel(each) for name, each in own.items() if first.axis is None and each.shape == first.shape}
        own = {name: value for name, value in own.items() if jnp.shape(value)[:1] == (problem.groups,)}
        own |= {each.name: each.groups_first(sites[each.name]["value"]) for each in problem.own_effects}
        least = jnp.where((problem.is_spread & (z <= problem.box.lower)).any(), _NO_EFFECT, 0.0)
        shared = problem.params(z, inputs) | problem.deterministic_values(z, inputs)
        values = shared, own
        return jax.tree.map(lambda value: jnp.where(jnp.abs(value) < least, 0.0, value), values)

    return jax.vmap(at)(z)


class Known(Result, is_kind=True):
    """Bounds by group and value, for the groups at the positions `which` in a pooled result."""

    unlisted = "pooled which drawn named"

    def __init__(self, pooled: Any, which: slice = slice(None)) -> None:
        super().__init__(pooled.stated_model, pooled.data, pooled.bound_data, pooled.problem, pooled.inputs)
        self.pooled, self.which, self.centre = pooled, which, pooled.centre

    def check(self) -> "DataFrame":
        """The checks of the pooled result, whose model the groups share."""
        return self.pooled.check()

    def saved(self) -> Content:
        return self.pooled.saved().with_parts(3, known={"place": self.which.start, "level": self.pooled.level})

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        if request.method != "auto":
            raise ValueError(f"method is {request.method!r}, but known groups have their own draws. Leave it out.")
        return self.pooled.checked(request, None)

    def drawn(self, quantity: Quantity, argument: float, at: Rows | None, request: Request) -> Array:
        """Psi by group and draw."""
        (draws, scores), inputs = self.pooled.effect_draws(request), self.inputs_for(quantity, at)
        kernel, size = compiled(_psi, quantity, self.problem), _BLOCK
        if quantity.costly and self.problem.is_of_new_group(np.r_[draws.z[0], scores[0, 0]]):
            # Each value is then an integral of averages over the other levels.
            kept = np.linspace(0, len(scores) - 1, min(_COSTLY_DRAWS, len(scores))).astype(int)
            draws, scores, size = draws._replace(z=draws.z[kept]), scores[kept], quantity.draws_at_once

        def psi_at(which: Array, scores: Array) -> Array:
            def block(index: Array) -> Array:
                draw, group = np.divmod(index, scores.shape[1])
                return kernel(inputs, np.float64(argument), np.hstack([draws.z[which[draw]], scores[draw, group]]))

            return in_blocks(block, len(which) * scores.shape[1], size).reshape(len(which), -1)

        return by_score(psi_at, scores[:, self.which])

    def _answer(self, values: Any, request: Request, *ends: Array) -> Answer:
        """From an array by group and draw for each value."""
        source = self.pooled.effect_draws(request)[0].detail
        answers = [quantiles(each, request, *ends) for each in values]
        estimate, lower, upper = (np.stack([each[part] for each in answers], axis=1) for part in range(3))
        return Answer(
            estimate, lower, upper, request._replace(method="pooled"), f"the median and quantiles of {source}"
        )

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Rows | None = None) -> Answer:
        quantity = quantity.suited(self.problem, self.inputs_for(quantity, at))
        with np.errstate(over="ignore"):
            values = (quantity.natural(self.drawn(quantity, each, at, request)) for each in arguments)
            return self._answer(values, request, *quantity.natural(np.array([-np.inf, np.inf])))

    def named(self, request: Request) -> tuple[Params, Params]:
        kernel = compiled(_values, self.problem)
        shared, own = jax.device_get(kernel(self.inputs, self.pooled.with_scores(request).z))
        own = {name: value[:, : len(self.pooled.group_index)] for name, value in own.items()}
        return shared, {name: value[:, self.which] for name, value in own.items()}

    def _labelled(self, request: Request) -> tuple[dict[str, Array], list[str]]:
        """Each number by group and draw, and which of them differ from group to group."""
        shared, own = self.named(request)
        draws, groups = len(next(iter(shared.values()))), len(self.pooled.group_index[self.which])
        values: dict[str, Array] = {}
        for name, value in ({name: each[:, None] for name, each in shared.items()} | own).items():
            columns = np.broadcast_to(value.reshape(*value.shape[:2], -1), (draws, groups, value[0, 0].size)).T
            values.update(zip(labels_of(name, value.shape[2:]), columns, strict=True))
        return values, [label for name, value in own.items() for label in labels_of(name, value.shape[2:])]

    def parameter_bounds(self, label: str, request: Request) -> Answer:
        if label not in (values := self._labelled(request)[0]):
            raise ValueError(f"There is no {label!r}. The groups have {listed(values)}.")
        return self._answer([values[label]], request)

    def function_bounds(self, function: Callable[[Params], Array], request: Request) -> Answer:
        def of_one(shared: Params, own: Params) -> Array:
            return jnp.ravel(jnp.asarray(function(shared | own), dtype=float))

        try:
            each = jax.vmap(of_one, (None, 0), axis_size=len(self.pooled.group_index[self.which]))
            values = jax.jit(jax.vmap(each))(*self.named(request))
        except jax.errors.JAXTypeError as error:
            raise TypeError("For known groups, write the function with jax.numpy (jnp.exp, jnp.where).") from error
        return self._answer(np.asarray(values).T, request)

    def all_bounds(self, request: Request) -> tuple[Answer, list[str]]:
        values, labels = self._labelled(request)
        if not labels:
            raise ValueError(Refusal.UNITS_ALIKE)
        return self._answer([values[label] for label in labels], request), labels

    def parameter_draws(self, request: Request) -> Draws:
        return self.pooled.parameter_draws(request)

    @property
    def typical(self) -> Array:
        return self.pooled.typical

    def refit_to(self, data: Any) -> Self:
        raise ValueError(Refusal.POOLED_ONLY)

    def make_simulator(self, design: Any) -> Simulator:
        raise ValueError(Refusal.POOLED_ONLY)


class KnownGroup(Known, is_kind=True):
    """One known group of a pooled model, which answers as a fit does. `groups[name]` makes it."""

    @property
    def inference(self) -> str:  # type: ignore[override]
        index = self.pooled.group_index
        return f"{index.name} {group_name(index[self.which.start])}"

    @functools.cached_property
    @float64
    def params(self) -> dict[str, Any]:
        """The medians by name, of what the groups share and of its own effects."""
        shared, own = self.named(self.checked(Request(), None))
        values = {site.name: shared[site.name] for site in self.problem.parameters}
        values |= {name: value[:, 0] for name, value in own.items()}
        return {name: plain(np.quantile(each, 0.5, axis=0, method="inverted_cdf")) for name, each in values.items()}

    @property
    def design(self) -> str:
        """In words, how the pooled result takes the data to have been recorded."""
        return self.pooled.design

    @property
    def own_rows(self) -> Array:
        return self.pooled.row_groups == self.which.start

    def _answer(self, values: Any, request: Request, *ends: Array) -> Answer:
        answer = super()._answer(values, request, *ends)
        return answer._replace(estimate=answer.estimate[0], lower=answer.lower[0], upper=answer.upper[0])

    def unit_draws(self, request: Request) -> Draws:
        draws, scores = self.pooled.effect_draws(request)
        return draws._replace(z=np.hstack([draws.z, scores[:, self.which.start]]))

    def of_own_data(self, figure: Callable[[Any], float]) -> Array:
        return figure(self.bound_data.take(self.own_rows))

    @question()
    def summary(self, request: Request) -> "DataFrame":
        """A frame with a row for each of its effects: estimate, lower and upper."""
        return self.tabulate(*self.all_bounds(request))

    @float64
    def plot(self, ax: Axes | None = None, *, at: Any = None, level: float = 0.95) -> Axes:
        """Its own data, with its fit and band. With covariates, the fit is `at` some conditions, or its first row's."""
        from .plots import plot_group

        return plot_group(self, ax, at, level)

    def compared(self, level: float, method: str) -> tuple["DataFrame", list[str], list[str]]:
        values = self._labelled(request := self.checked(Request(level), None))[0]
        labels = [label for name, value in self.params.items() for label in labels_of(name, np.shape(value))]
        rows = self.tabulate(self._answer([values[label] for label in labels], request), labels)
        return rows, [], [f"{rows.attrs['description']}."]

    def parts(self) -> tuple[list[str], "DataFrame", list[str]]:
        return [self.title, f"The effects of {self.inference}"], self.summary(), []


class KnownGroups(Known, Fleet, is_kind=True):
    """The known groups of a pooled fit or posterior, even those with no failures.

    Attributes:
        table: a row for each group, with the median of each of its effects.
    """

    inference = "pooled"

    def __init__(self, pooled: Any) -> None:
        super().__init__(pooled)
        self.group_index = pooled.group_index

    @functools.cached_property
    @float64
    def table(self) -> "DataFrame":
        import pandas as pd

        answer, labels = self.all_bounds(self.checked(Request(), None))
        return pd.DataFrame(answer.estimate, self.group_index, labels)

    @property
    def labels(self) -> list[str]:
        return list(self.table)

    def own(self, at: int) -> KnownGroup:
        return KnownGroup.for_model(self.problem, self.bound_data)(self.pooled, slice(at, at + 1))

    def of_own_data(self, figure: Callable[[Any], float]) -> Array:
        owners = self.pooled.row_groups
        rows = np.split(np.argsort(owners, kind="stable"), np.cumsum(np.bincount(owners, minlength=len(self)))[:-1])
        return np.array([[figure(self.bound_data.take(each))] for each in rows])

    def headline(self, **options: Any) -> tuple["DataFrame", str]:
        return self.interval(self.labels[0], **options), self.labels[0]

    @float64
    def screen(self, *, fdr: float = 0.05, **goal: Any) -> "DataFrame":
        """Flag the groups that are worse than a goal, which is given as for any fleet.

        Returns:
            A frame with each group's estimate, the chance that it fails the goal, its qvalue (the share of false
            flags to expect among it and all that are surer) and whether it is flagged.
        """
        import pandas as pd

        check_fdr(fdr)
        words, estimate, chance = self._chances(goal, self.checked(Request(), None))
        doubts = np.sort(1 - chance)
        qvalue = (np.cumsum(doubts) / np.arange(1, len(self) + 1))[np.searchsorted(doubts, 1 - chance, "right") - 1]
        columns = {"estimate": estimate, "chance": chance, "qvalue": qvalue, "flagged": qvalue <= fdr}
        return pd.DataFrame(columns, self.group_index).rename_axis(columns=words)

    def _chances(self, goal: dict[str, Any], request: Request) -> tuple[str, Array, Array]:
        """The goal in words, each group's estimate of what it is about, and the chance that the group fails it."""
        limits = [(side, *pair) for side in ("above", "below") for pair in (goal.get(side) or {}).items()]
        if len(goal) == len(limits) == 1 and limits[0][1] in self.labels:
            [(side, label, value)] = limits
            drawn = self._labelled(request)[0][label]
            fails = drawn > value if side == "above" else drawn < value
            return f"{label} {side} {value:g}", np.median(drawn, axis=1), fails.mean(axis=1)
        if isinstance((wanted := self.goal_of(**goal)).what, str):
            cure = f"Give a goal such as b_life= or mtbf=, or above= with one of {listed(self.labels)}."
            raise ValueError(f"All the groups share {wanted.what}. {cure}")
        quantity = wanted.what.suited(self.problem, self.inputs_for(wanted.what, wanted.at))
        psi = self.drawn(quantity, wanted.argument, wanted.at, request)
        fails = psi < wanted.psi if wanted.low_is_bad else psi > wanted.psi
        return wanted.words, wanted.shown(quantity.natural(np.median(psi, axis=1))), fails.mean(axis=1)

    @float64
    def plot(self, ax: Axes | None = None, *, separate: Any = None, **options: Any) -> Axes:
        """The worst groups, as any fleet plots them.

        Args:
            separate: a fleet of the same groups fitted apart. The plot is then of its estimates against these.
        """
        if separate is None:
            return super().plot(ax, **options)
        from .plots import plot_pooling

        if not isinstance(separate, Fleet) or not self.group_index.isin(separate.group_index).any():
            raise ValueError(f"separate must be a fleet of the same groups, fitted with by={self.group_index.name!r}.")
        pooled, label = self.headline(**options)
        options = {name: value for name, value in options.items() if name != "at" or separate.problem.model.covariates}
        quick = {"method": "wald"} if isinstance(separate, Screened) else {}
        return plot_pooling(separate.headline(**options | quick)[0].reindex(pooled.index), pooled, label, ax)

    def parts(self) -> tuple[list[str], "DataFrame", list[str]]:
        below = f"{first_of(len(self))}summary() has the bounds."
        return [self.title, f"{len(self):,} groups, pooled"], self.table.head(SHOWN), [below]
