"""Several fits, posteriors and fixed lives as one problem, whose quantities get bounds as those of one model do."""

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Defective, Lifetime
from reliajax.distributions.structure import Gate, Structure
from reliajax.inference.intervals import methods
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Derived, Quantity
from reliajax.inference.likelihood.coordinates import Box
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.joint import Joint
from reliajax.life.average import Average
from reliajax.life.decisions.remaining import with_tail_note
from reliajax.life.likelihood.conditions import conditions_of
from reliajax.life.likelihood.quantities import Reliability, lifetime_of
from reliajax.life.questions import LifetimeQuestions
from reliajax.refusals import Refusal
from reliajax.results.answers import frame_of
from reliajax.results.draws import DRAW_METHODS, Draws, Plausible
from reliajax.results.fit import Fit
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.fleet.in_turn import one_frame
from reliajax.results.pooling.groups import Known
from reliajax.results.posterior.posterior import Posterior, drawn_bounds

if TYPE_CHECKING:
    from pandas import DataFrame

METHODS = ("auto", "wald", "profile", "r*")
_OFFERED = "a fit, a posterior or a fleet of lives, a system, or a distribution with values, as in rj.Weibull(1000, 2)"


class Part(NamedTuple):
    """One kind of part. Parts with the same source share its doubt."""

    source: Any  # a result, or a fixed life
    at: Any = None

    @classmethod
    def of(cls, given: Any, role: str) -> "Part":
        source, at = (
            given if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping) else (given, None)
        )
        if isinstance(source, Lifetime) and at is None:
            return cls(_checked_life(source, role))
        if isinstance(source, Average):
            raise ValueError(Refusal.ONE_MODEL_ONLY)
        if not isinstance(source, LifetimeQuestions):
            what = f"the class {source.__name__}" if isinstance(source, type) else f"of type {type(given).__name__}"
            cure = " Give the parts one by one, or a list as *parts." if isinstance(given, list | tuple) else ""
            raise TypeError(f"{role} is {what}. It must be {_OFFERED}.{cure}")
        part = cls(source, None if at is None else dict(at))
        if at is not None:
            part.inputs(None)
        return part

    @property
    def is_fixed(self) -> bool:
        return isinstance(self.source, Lifetime)

    @property
    def is_fleet(self) -> bool:
        return isinstance(self.source, Fleet)

    @property
    def is_open(self) -> bool:
        """Whether it waits for a question to give its conditions."""
        return not self.is_fixed and self.at is None and bool(self.source.problem.model.covariates)

    @property
    def name(self) -> str:
        return type(self.source).__name__ if self.is_fixed else self.source.stated_model.name

    def is_like(self, other: "Part") -> bool:
        return self.source is other.source and self.at == other.at

    def inputs(self, at: Any) -> Lifetime | Inputs:
        """A fixed life, or what a result's model needs to give one."""
        if self.is_fixed:
            return self.source
        model = self.source.problem.model
        shared = {name: at[name] for name in model.covariates if name in at} if at is not None else None
        asked = conditions_of(model, shared if self.is_open else self.at)
        if not asked.is_single:
            raise ValueError("Give one value for each condition of a part, and not a list.")
        inputs = self.source.inputs_for(Reliability(), asked.rows[0])
        Reliability().suited(self.source.problem, inputs)
        return inputs


def _checked_life(life: Lifetime, role: str) -> Lifetime:
    if np.prod(life.batch_shape) != 1:
        raise ValueError(f"{role} has {np.prod(life.batch_shape)} sets of values. Give each as a part of its own.")
    if isinstance(life, Defective):
        _checked_life(life.fragile, role)
    for name, support in life.arg_constraints.items():
        value = np.asarray(life.p if isinstance(life, Defective) else life.get_args()[name], dtype=float)
        if not (np.isfinite(value).all() and np.all(support(value))) or (isinstance(life, Defective) and value > 1):
            raise ValueError(f"{role} has {name} = {value}, which is outside its range.")
    return life


@dataclass(frozen=True)
class _Composite(Model):
    has_spikes: bool = False
    random: Any = ()


@dataclass(frozen=True)
class Assembly:
    """It stands for a `Problem`. Its coordinates are those of each distinct result in turn."""

    gates: tuple[Gate | int, ...]  # a life each
    problems: tuple[Problem, ...]
    sizes: tuple[int, ...]  # a known group's effects follow its problem's coordinates
    owners: tuple[int | None, ...]  # for each kind of part, its place among the problems; None if it is fixed
    all_fail: bool = False  # whether to take every unit as defective

    is_plain = False  # so that a quantity takes all the inputs

    @property
    def size(self) -> int:
        return sum(self.sizes)

    @property
    def model(self) -> Model:
        return _Composite(any(problem.model.has_spikes for problem in self.problems))

    @property
    def observations(self) -> tuple[Any, ...]:
        return tuple(site for problem in self.problems if problem.size for site in problem.observations)

    @property
    def box(self) -> Box:
        lower, upper, logarithmic = (np.concatenate([each.box[side] for each in self.problems]) for side in range(3))
        return Box(lower, upper, logarithmic)

    def check_unchanged(self) -> None:
        for problem in self.problems:
            problem.check_unchanged()

    def is_of_new_group(self, z: Array) -> bool:
        return False

    def lifetimes(self, z: Array, inputs: Inputs) -> list[Lifetime]:
        ends = np.cumsum(self.sizes, dtype=int)
        lives = tuple(
            own if at is None else lifetime_of(self.problems[at], z[ends[at] - self.sizes[at] : ends[at]], own)
            for at, own in zip(self.owners, inputs.data, strict=True)
        )
        if self.all_fail:
            lives = tuple(life.fragile if isinstance(life, Defective) else life for life in lives)
        return [Structure(gate, lives) if isinstance(gate, Gate) else lives[gate] for gate in self.gates]

    def lifetime(self, z: Array, inputs: Inputs) -> Lifetime:
        return self.lifetimes(z, inputs)[0]


class Assembled:
    """Parts under some conditions, ready to answer one request.

    Fits are bounded by their joint likelihood. With a posterior or random effects among them, all are drawn.
    """

    def __init__(
        self, gates: tuple[Gate | int, ...], parts: Sequence[Part], at: Any, request: Request, all_fail: bool = False
    ) -> None:
        _check_all_used(parts, at)
        self.results = list({id(part.source): part.source for part in parts if not part.is_fixed}.values())
        places = {id(result): place for place, result in enumerate(self.results)}
        self.inputs = Inputs(tuple(part.inputs(at) for part in parts), {})
        self.z = _drawn(self.results, request) if any(map(_needs_draws, self.results)) else None
        sizes = [result.problem.size for result in self.results] if self.z is None else [z.shape[1] for z in self.z]
        problems = tuple(result.problem for result in self.results)
        owners = tuple(places.get(id(part.source)) for part in parts)
        self.problem: Any = Assembly(gates, problems, tuple(sizes), owners, all_fail)

    # What a decision asks of a result.
    data = None
    tabulate = staticmethod(frame_of)

    def inputs_for(self, quantity: Quantity, at: None = None) -> Inputs:
        return self.inputs

    def answering(self, row: None) -> Self:
        return self

    def blend(self) -> list[tuple[float, Self]]:
        return [(1.0, self)]

    def plausible(self, request: Request) -> Plausible:
        if not self.results:
            draws = Draws(np.zeros((1, 0)), None, "plug-in", "the life taken as known")
        else:
            z = np.hstack(self.z or _drawn(self.results, request, has_methods=True))
            best = None if self.z else np.concatenate([result.centre for result in self.results])
            draws = Draws(z, best, "sampled", f"{len(z):,} joint draws of the parts' parameters")
        return Plausible(self.problem, jax.tree.map(np.asarray, self.inputs), None, None, draws)

    @functools.cached_property
    def _tops(self) -> Joint:
        return Joint(self.problem, [result.maximum.columns for result in self.results if result.problem.size])

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: None = None) -> Answer:
        inputs = jax.tree.map(np.asarray, self.inputs)
        if self.z is not None:
            z = np.hstack(self.z)
            kind = "posterior" if all(isinstance(result, Posterior) for result in self.results) else "sampled"
            answer = drawn_bounds(self.problem, inputs, z, quantity, arguments, request._replace(method=kind))
            detail = f"the median and quantiles of {len(z):,} joint draws of the parts' parameters"
            return with_tail_note(answer._replace(detail=detail), quantity, self.problem, inputs)
        if not self.problem.size:
            value = drawn_bounds(self.problem, inputs, np.zeros((1, 0)), quantity, arguments, request).estimate
            return Answer.known(value, request, "every parameter is fixed")
        request = request._replace(method="r*" if request.method == "auto" else request.method)
        return methods.answer(self._tops, Derived(self._tops, quantity, arguments, inputs), request)


def _check_all_used(parts: Sequence[Part], at: Any) -> None:
    if at is not None and not isinstance(at, Mapping):
        raise TypeError(f"at must be a dict such as {{'celsius': 50}}, not {type(at).__name__}.")
    used = {name for part in parts if part.is_open for name in part.source.problem.model.covariates}
    if unused := [name for name in at or () if name not in used]:
        raise ValueError(f"at gives {unused[0]}, which no part needs. Leave it out.")


def _needs_draws(result: Any) -> bool:
    return not isinstance(result, Fit) or bool(result.problem.model.random)


def _drawn(results: Sequence[Any], request: Request, has_methods: bool = False) -> list[Array]:
    """As many draws of each. Chains with one seed move together, so each result's draws are shuffled."""
    if request.method != "auto" and not has_methods:
        raise ValueError(
            f"method is {request.method!r}, but with a posterior or random effects among the parts the bounds come "
            "from draws. Leave it out."
        )
    each = [result.unit_draws(result.checked(request, DRAW_METHODS)).z for result in results]
    total, rng, orders = max(map(len, each)), np.random.default_rng([request.seed, 5]), dict[Any, Array]()
    # The groups of one pooled model share their draws of its parameters.
    sources = [id(result.pooled if isinstance(result, Known) else result) for result in results]
    for source, z in zip(sources, each, strict=True):
        orders.setdefault(source, rng.permutation(total) % len(z))
    return [z[orders[source]] for source, z in zip(sources, each, strict=True)]


def fleets_among(parts: Sequence[Part]) -> list[Fleet]:
    """Each once. They must have the same groups."""
    fleets = list({id(part.source): part.source for part in parts if part.is_fleet}.values())
    for one, other in itertools.permutations(fleets, 2):
        if len(odd := np.flatnonzero(other.group_index.get_indexer(one.group_index) < 0)):
            raise ValueError(
                f"The group {one.group_index[odd[0]]!r} is in one fleet and not in another. Fleets are joined group "
                "by group, so fit the same groups in each; or give single groups, as in fleet[name]."
            )
    return fleets


def for_each_group(parts: Sequence[Part], ask: Callable[[list[Part]], "DataFrame"]) -> "DataFrame":
    """With fleets among the parts, there is an answer for each of their groups."""
    if not (fleets := fleets_among(parts)):
        return ask(list(parts))
    names = fleets[0].group_index
    places = [fleet.group_index.get_indexer(names) for fleet in fleets]

    def of_group(at: int) -> "DataFrame":
        own = {id(fleet): fleet.own(int(place[at])) for fleet, place in zip(fleets, places, strict=True)}
        return ask([part._replace(source=own.get(id(part.source), part.source)) for part in parts])

    return one_frame(names, of_group, is_tidy=True)
