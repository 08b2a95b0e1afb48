"""A result with random effects. Its questions are about a new group, and `groups` answers for the known ones."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import jax.numpy as jnp
import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Target
from reliajax.inference.likelihood.multilevel import Multilevel
from reliajax.inference.likelihood.problem import Inputs
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.content import Plot
from reliajax.results.display import with_bounds
from reliajax.results.draws import DRAWS, Draws
from reliajax.results.fit import Fit
from reliajax.results.posterior.prior import Prior
from reliajax.results.result import OfOneDataSet, Result
from reliajax.tables.names import listed
from .draws import EACH, score_draws, shared_draws
from .groups import KnownGroups
from .levels import level_draws, level_owners

if TYPE_CHECKING:
    from pandas import Index

# Draws of the shared parameters: fewer as the groups grow many, when there is little doubt about them.
_MOST_SHARED, _FEWEST_SHARED, _MOST_SCORES = 128, 16, 4_000_000
_MOST_LEVEL_ROWS = 1_000_000  # with several levels: rows times those draws


def _owners(problem: Any, inputs: Inputs, z: Array) -> Array:
    # A spread of 0 would hide them.
    z = jnp.maximum(z[: problem.size], problem.box.lower + 1)
    return problem.traced_owners(lambda scores: problem.terms(z, inputs, scores)[0])[0]


class Pooled(Result, OfOneDataSet):
    """For a fit or a posterior of a model whose random effects are integrated out."""

    problem: Any
    _kept: tuple[tuple[str, int], Draws, Array] | None = None
    unlisted = "group_word group_index shared_draws effect_draws draw_effects row_groups with_scores"
    unlisted += " level level_count at_level among owners_by_level"
    group_word = "groups"
    # With several levels, each has a view of the result, whose known groups are its own.
    level = 0
    _whole: "Pooled | None" = None
    _members: Array | None = None  # if they are not the level's own: by group, its place at each known level

    @functools.cached_property
    def groups(self) -> KnownGroups:
        """A fleet of the known groups, each given its own data and the doubt about what they share.

        With several levels, they are those of the first.
        """
        return KnownGroups.for_model(self.problem, self.bound_data)(self)

    def groups_of(self, level: str) -> KnownGroups:
        """The known groups of one of several levels, such as "oven" or "lot:wafer"."""
        if isinstance(self, Prior):
            raise ValueError(Refusal.PRIOR_HAS_NO_DATA)
        names = [self.at_level(at).group_index.name for at in range(self.level_count)]
        if not (places := [at for at, name in enumerate(names) if level in (name, str(name).rpartition(":")[2])]):
            raise ValueError(f"There is no level {level!r}. The effects are of {listed(names)}.")
        return self.at_level(names.index(level) if level in names else places[0]).groups

    @property
    def level_count(self) -> int:
        return len(self.problem.levels) if isinstance(self.problem, Multilevel) else 1

    def _view(self, problem: Multilevel) -> Self:
        view, own = object.__new__(type(self)), ("groups", "row_groups", "group_index", "_views", "_kept", "_members")
        vars(view).update({name: value for name, value in vars(self).items() if name not in own})
        view.problem, view.level, view._whole = problem, problem.focus, self._whole or self
        return view

    @functools.cached_property
    def _views(self) -> dict[int, Self]:
        return {}

    def at_level(self, level: int) -> Self:
        if level == self.level:
            return self
        if level not in self._views:
            self._views[level] = self._view(self.problem.focused(level))
        return self._views[level]

    def among(self, members: dict[int, int]) -> Result:
        """One known group at each of some levels, and new groups at the others."""
        known = tuple(sorted(members))
        view = self._view(self.problem.focused(known[0], known))
        view._members = np.tile([members[level] for level in known], (view.problem.groups, 1))
        return view.groups.own(members[known[0]])

    @functools.cached_property
    @float64
    def owners_by_level(self) -> Array:
        return level_owners(self.problem.focused(0), self.inputs, self.bound_data, self.centre)

    @functools.cached_property
    @float64
    def row_groups(self) -> Array:
        """The group of each row, for a model that observes one set of rows."""
        if isinstance(self.problem, Multilevel):
            return np.maximum(self.owners_by_level[self.level], 0)
        owners = self.problem.model.owners(self.bound_data)
        return np.asarray(compiled(_owners, self.problem)(self.inputs, self.typical)) if owners is None else owners

    @property
    def typical(self) -> Array:
        return np.median(self.parameter_draws(self.checked(Request(), None)).z[:: EACH // 2], axis=0)

    @functools.cached_property
    def group_index(self) -> "Index":
        """The known groups' names."""
        import pandas as pd

        problem = self.problem
        word = problem.levels[self.level].name if isinstance(problem, Multilevel) else "group"
        name, labels = problem.model.at_level(self.level).group_names(self.bound_data) or (
            word,
            np.arange(problem.groups),
        )
        return pd.Index(labels, name=name).infer_objects()

    def shared_draws(self, request: Request, total: int, rng: np.random.Generator) -> Draws:
        draws = super().parameter_draws(request)
        return draws._replace(z=draws.z[rng.choice(len(draws.z), total, replace=len(draws.z) < total)])

    def unit_draws(self, request: Request) -> Draws:
        if not self.problem.model.random:
            return super().unit_draws(request)
        return self.shared_draws(request, DRAWS, np.random.default_rng([request.seed, 3]))

    def draw_effects(self, request: Request, rng: np.random.Generator) -> tuple[Draws, Array]:
        problem, groups = self.problem, len(self.group_index)
        most = _MOST_SCORES // (EACH * groups)
        if isinstance(problem, Multilevel):
            most = min(_MOST_SCORES // (EACH * problem.score_count), _MOST_LEVEL_ROWS // problem.rows)
        shared = self.shared_draws(request, int(np.clip(most // 16 * 16, _FEWEST_SHARED, _MOST_SHARED)), rng)
        if isinstance(problem, Multilevel):
            (z, scores), of = level_draws(problem, self.inputs, shared.z, rng), "all the effects given the data"
        else:
            z, scores = score_draws(problem, self.inputs, shared.z, groups, rng)
            of = f"each {self.group_index.name}'s effects given its data"
        return Draws(z, None, shared.method, f"{len(z):,} draws of {of}, with {shared.detail}"), scores

    @float64
    def _drawn_effects(self, request: Request) -> tuple[Draws, Array]:
        if isinstance(self, Prior):
            raise ValueError(Refusal.PRIOR_HAS_NO_DATA)
        if self._whole is not None:
            return self._whole._drawn_effects(request)
        if self._kept is None or self._kept[0] != (request.method, request.seed):
            rng = np.random.default_rng([request.seed, 3])
            self._kept = (request.method, request.seed), *self.draw_effects(request, rng)
        return self._kept[1:]

    def effect_draws(self, request: Request) -> tuple[Draws, Array]:
        """Draws of the shared parameters, and with each the known groups' scores, by draw, group and effect."""
        (draws, scores), problem = self._drawn_effects(request), self.problem
        if not isinstance(problem, Multilevel):
            return draws, scores
        if (members := self._members) is None:
            owners, members = self.owners_by_level, np.zeros((problem.groups, len(problem.known)), dtype=int)
            members[:, problem.known.index(self.level)] = np.arange(problem.groups)
            rows = np.flatnonzero(owners[self.level] >= 0)
            members[owners[self.level, rows]] = owners[list(problem.known)][:, rows].T
        by_level = problem.split_scores(scores)
        return draws, np.concatenate([by_level[k][:, members[:, at]] for at, k in enumerate(problem.known)], axis=2)

    def with_scores(self, request: Request) -> Draws:
        draws, scores = self._drawn_effects(request)
        scores = scores.reshape(len(scores), -1)
        padding = np.zeros((len(scores), self.problem.score_count - scores.shape[1]))
        return draws._replace(z=np.hstack([draws.z, scores, padding]))

    def parameter_draws(self, request: Request) -> Draws:
        """Each draw's coordinates are followed by every group's scores, so that a forecast uses each one's own."""
        return self.with_scores(request)


class PooledFit(Pooled, Fit):
    """The maximum of a marginal likelihood."""

    unlisted = "is_widened"

    @functools.cached_property
    def _freedom(self) -> tuple[int, int]:
        """The number of groups, and how many of them are left to show their spread, at the level with the fewest."""

        def at(level: int) -> tuple[int, int]:
            groups = len(self.at_level(level).group_index)
            return groups, max(groups - self.problem.model.at_level(level).shared_by_groups(self.bound_data), 1)

        return min(map(at, range(self.level_count)), key=lambda each: each[::-1])

    def _widened(self, tail: float) -> float:
        """The signed root that Student's t gives to the mean of a few groups, where that is exact."""
        groups, freedom = self._freedom
        return float(np.sqrt(groups * np.log1p(stdtrit(freedom, tail) ** 2 / freedom)))

    def chance_below(self, root: float) -> float:
        """The inverse of that: the p-value of a signed root."""
        if not self.is_widened:
            return super().chance_below(root)
        groups, freedom = self._freedom
        return float(stdtr(freedom, np.sign(root) * np.sqrt(freedom * np.expm1(min(root**2 / groups, 700.0)))))

    @property
    def is_widened(self) -> bool:
        """Whether its bounds must allow for a spread that is estimated from the groups."""
        spreads = self.problem.model.spreads
        return not spreads or not self.problem.fixed.issuperset(spreads)

    def target_bounds(self, target_of: Callable[[Self], Target], request: Request) -> Answer:
        if request.method != "auto" or not self.is_widened or request.level <= 0.5:
            return super().target_bounds(target_of, request)
        inside = ndtr(self._widened(request.tails[0]))
        level = min(2 * inside - 1 if request.side == "both" else inside, 1 - 1e-12)
        answer = super().target_bounds(target_of, request._replace(method="profile", level=level))
        if answer.request.method == "fixed":
            return answer._replace(request=request._replace(method="fixed"))
        detail = (
            f"profile likelihood, with its cut widened as Student's t is for {self._freedom[0]:,} {self.group_word}"
        )
        return answer._replace(request=request._replace(method="adjusted"), detail=detail)

    def has_few_failures(self) -> bool:
        # Simulation would integrate thousands of data sets, so it waits to be asked for.
        return False

    def shared_draws(self, request: Request, total: int, rng: np.random.Generator) -> Draws:
        if request.method != "auto" or not self.problem.size:
            return super().shared_draws(request, total, rng)
        widening = self._widened(0.975) / ndtri(0.975) if self.is_widened else 1.0
        z = shared_draws(self.maximum, total, widening, rng)
        return Draws(z, None, "pooled", f"{total} draws of the shared parameters from their likelihood")

    def edge_caution(self, label: str) -> Caution:
        if label not in self.problem.model.spreads or np.any(self.params[label]):
            return super().edge_caution(label)
        words = (
            "{name} is estimated at 0: the groups differ no more than chance would make them. Its upper bound says "
            "how much they still could."
        )
        return Caution("edge", words, {"name": label})

    def remarks(self) -> list[str]:
        levels = [self.at_level(at).group_index for at in range(self.level_count)]
        counts, known = f"{len(levels[0]):,} groups", ".groups answers for each known one"
        if levels[1:]:
            counts = " and ".join(f"{len(each):,} groups of {each.name}" for each in levels)
            known = f".groups_of({levels[0].name!r}) answers for the known groups of a level"
        return [
            *super().remarks(),
            f"The effects of {counts} are integrated out, with {self.problem.rule}. "
            f"Questions are about a new {self._new}; {known}.",
        ]

    @property
    def _new(self) -> str:
        return " and ".join(str(self.at_level(at).group_index.name) for at in range(self.level_count))

    def _level_of(self, spread: str) -> str:
        """What differs, if this parameter is above 0."""
        if self.level_count == 1:
            return str(self.group_index.name)
        names = (str(self.at_level(at).group_index.name) for at in range(self.level_count))
        return next((name for name in names if spread.endswith((f"({name})", f"| {name})"))), "group")

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        plots = super().report_plots(band, at)
        if self.problem.model.covariates:

            def effects(ax: Axes | None = None) -> Axes:
                return self.groups.plot(ax, answer=self.groups.interval(self.groups.labels[0]))

            return [*plots, Plot("The known groups with the lowest effects.", effects)]
        return [*plots, Plot("The worst known groups, each given its own data.", self.groups.plot)]

    def conclusions(self, level: float, method: str) -> list[str]:
        sentences = []
        for spread in self.problem.model.spreads:
            if spread not in self.fixed and not np.ndim(self.params[spread]):
                values = [self.params[spread], *self.interval(spread, level=level, method=method)]
                finding = "The data show" if values[1] > 0 else "The data do not show"
                name, figures = self._level_of(spread), with_bounds(values, level)
                sentences.append(f"{finding} that one {name} differs from another: {spread} is {figures}.")
        return [*sentences, f"What follows is about a new {self._new}.", *super().conclusions(level, method)]
