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
from reliajax.inference.likelihood.problem import Inputs
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.content import Plot
from reliajax.results.display import with_bounds
from reliajax.results.draws import DRAWS, Draws
from reliajax.results.fit import Fit
from reliajax.results.posterior.prior import Prior
from reliajax.results.result import OfOneDataSet, Result
from .draws import EACH, score_draws, shared_draws
from .groups import KnownGroups

if TYPE_CHECKING:
    from pandas import Index

# Draws of the shared parameters: fewer as the groups grow many, when there is little doubt about them.
_MOST_SHARED, _FEWEST_SHARED, _MOST_SCORES = 128, 16, 4_000_000


def _owners(problem: Any, inputs: Inputs, z: Array) -> Array:
    # A spread of 0 would hide them.
    z = jnp.maximum(z[: problem.size], problem.box.lower + 1)
    return problem.traced_owners(lambda scores: problem.terms(z, inputs, scores)[0])[0]


class Pooled(Result, OfOneDataSet):
    """For a fit or a posterior of a model whose random effects are integrated out."""

    problem: Any
    _kept: tuple[tuple[str, int], Draws, Array] | None = None
    unlisted = "group_word group_index shared_draws effect_draws draw_effects row_groups"
    group_word = "groups"

    @functools.cached_property
    def groups(self) -> KnownGroups:
        """A fleet of the known groups, each given its own data and the doubt about what they share."""
        return KnownGroups.for_model(self.problem, self.bound_data)(self)

    @functools.cached_property
    @float64
    def row_groups(self) -> Array:
        """The group of each row, for a model that observes one set of rows."""
        owners = self.problem.model.owners(self.bound_data)
        return np.asarray(compiled(_owners, self.problem)(self.inputs, self.typical)) if owners is None else owners

    @property
    def typical(self) -> Array:
        return np.median(self.parameter_draws(self.checked(Request(), None)).z[:: EACH // 2], axis=0)

    @functools.cached_property
    def group_index(self) -> "Index":
        """The known groups' names."""
        import pandas as pd

        name, labels = self.problem.model.group_names(self.bound_data) or ("group", np.arange(self.problem.groups))
        return pd.Index(labels, name=name).infer_objects()

    def shared_draws(self, request: Request, total: int, rng: np.random.Generator) -> Draws:
        draws = super().parameter_draws(request)
        return draws._replace(z=draws.z[rng.choice(len(draws.z), total, replace=len(draws.z) < total)])

    def unit_draws(self, request: Request) -> Draws:
        if not self.problem.model.random:
            return super().unit_draws(request)
        return self.shared_draws(request, DRAWS, np.random.default_rng([request.seed, 3]))

    def draw_effects(self, request: Request, rng: np.random.Generator) -> tuple[Draws, Array]:
        groups = len(self.group_index)
        total = int(np.clip(_MOST_SCORES // (EACH * groups) // 16 * 16, _FEWEST_SHARED, _MOST_SHARED))
        shared = self.shared_draws(request, total, rng)
        z, scores = score_draws(self.problem, self.inputs, shared.z, groups, rng)
        detail = f"{len(z):,} draws of each {self.group_index.name}'s effects given its data, with {shared.detail}"
        return Draws(z, None, shared.method, detail), scores

    @float64
    def effect_draws(self, request: Request) -> tuple[Draws, Array]:
        """Draws of the shared parameters, and with each the known groups' scores, by draw, group and effect."""
        if isinstance(self, Prior):
            raise ValueError(Refusal.PRIOR_HAS_NO_DATA)
        if self._kept is None or self._kept[0] != (request.method, request.seed):
            rng = np.random.default_rng([request.seed, 3])
            self._kept = (request.method, request.seed), *self.draw_effects(request, rng)
        return self._kept[1:]

    def parameter_draws(self, request: Request) -> Draws:
        """Each draw's coordinates are followed by every group's scores, so that a forecast uses each one's own."""
        draws, scores = self.effect_draws(request)
        scores = np.pad(scores, [(0, 0), (0, self.problem.groups - scores.shape[1]), (0, 0)])
        return draws._replace(z=np.hstack([draws.z, scores.reshape(len(scores), -1)]))


class PooledFit(Pooled, Fit):
    """The maximum of a marginal likelihood."""

    unlisted = "is_widened"

    @functools.cached_property
    def _freedom(self) -> tuple[int, int]:
        """The number of groups, and how many of them are left to show their spread."""
        groups = len(self.group_index)
        return groups, max(groups - self.problem.model.shared_by_groups(self.bound_data), 1)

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
        name = self.group_index.name
        return [
            *super().remarks(),
            f"The effects of {len(self.group_index):,} groups are integrated out, with {self.problem.nodes} nodes. "
            f"Questions are about a new {name}; .groups answers for each known one.",
        ]

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        plots = super().report_plots(band, at)
        if self.problem.model.covariates:

            def effects(ax: Axes | None = None) -> Axes:
                return self.groups.plot(ax, answer=self.groups.interval(self.groups.labels[0]))

            return [*plots, Plot("The known groups with the lowest effects.", effects)]
        return [*plots, Plot("The worst known groups, each given its own data.", self.groups.plot)]

    def conclusions(self, level: float, method: str) -> list[str]:
        name, sentences = self.group_index.name, []
        for spread in self.problem.model.spreads:
            if spread not in self.fixed and not np.ndim(self.params[spread]):
                values = [self.params[spread], *self.interval(spread, level=level, method=method)]
                finding = "The data show" if values[1] > 0 else "The data do not show"
                sentences.append(
                    f"{finding} that one {name} differs from another: {spread} is {with_bounds(values, level)}."
                )
        return [*sentences, f"What follows is about a new {name}.", *super().conclusions(level, method)]
