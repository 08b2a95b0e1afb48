"""A fleet of separate maximum-likelihood fits."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtr

from reliajax.arrays import Array, PyTree
from reliajax.checks import check_choice
from reliajax.inference.intervals import methods
from reliajax.inference.intervals.profile import roots_at
from reliajax.inference.intervals.request import METHODS, Answer, Request
from reliajax.inference.intervals.ridge import standard_errors
from reliajax.inference.intervals.targets import Coordinate, Derived, Function, Quantity, Target, function_target
from reliajax.inference.likelihood.model import Params
from reliajax.inference.likelihood.problem import Inputs
from reliajax.inference.solver.maxima import Maxima
from reliajax.inference.solver.maximum import Maximum
from reliajax.results.draws import DRAWS, Draws, InKernel, about_estimate, from_likelihoods
from reliajax.results.fit import Fit, fit_model
from reliajax.results.result import no_such_parameter
from reliajax.tables.rows import Rows
from .in_turn import in_turn
from .screen import Screened
from .separate import BatchedFleet, SlabDraws
from .slab import Slab
from .unfailed import bounds_without_failures

TargetOf = Callable[[Maxima], Target]
_FEW_GROUPS = 300


def _bounds(target_of: TargetOf, each: int, request: Request, slab: Slab) -> tuple[Array, Answer | None]:
    """By group, then estimate, lower and upper, then value. Also the answer, which says how it was made."""
    figures, answer = np.full((len(slab.groups), 3, each), np.nan), None
    if slab.found.any():
        target = target_of(slab.tops)
        if slab.problem.size == 0:
            answer = Answer.known(target.natural(target.centre), request, "every parameter is fixed")
        else:
            answer = methods.answer(slab.tops, target, request)
        figures[slab.found] = np.stack([part.reshape(-1, each) for part in answer[:3]], axis=1)
    which, ends = bounds_without_failures(slab, target_of, request)
    figures[which, 1:] = ends.reshape(len(which), 2, each)
    return figures, answer and answer._replace(estimate=None, lower=None, upper=None)


def _roots(target_of: TargetOf, psi: float, slab: Slab) -> Array:
    figures = np.full((len(slab.groups), 2), np.nan)
    if slab.found.any():
        target = target_of(slab.tops)
        with np.errstate(over="ignore"):
            estimate = target.natural(target.centre)
        figures[slab.found] = np.c_[estimate, roots_at(slab.tops, target, np.full(len(estimate), psi))]
    if isinstance(slab.split.data, Rows):
        # A screen rests on the far tail of r*, which is too light unless the failures outnumber the parameters.
        figures[slab.failures <= slab.problem.size, 1] = np.nan
    return figures


def _drawn(total: int, request: Request, slab: Slab) -> tuple[Array, Array]:
    """Each group's draws, as its own fit makes them. With no maximum, only its likelihood can give any."""
    z, split = np.full((len(slab.z), total, slab.problem.size), np.nan), slab.split
    kind = Fit.for_model(slab.problem, split.first)
    follows = slab.problem.model.row_wise
    if request.method == "auto" and len(which := np.flatnonzero(follows | ~slab.found)):
        z[which] = from_likelihoods(slab.problem, slab.sets.only(which), kind.weigh, total, request.seed)

    def draw(at: int) -> Array:
        group, top = int(slab.groups[at]), Maximum(slab.problem, slab.sets.one(at), slab.z[at])
        fit = kind(split.stated, split.own(group), split.groups.one(group), top)
        return np.resize((about_estimate(fit, request) if follows else fit.parameter_draws(request)).z, z.shape[1:])

    left = np.flatnonzero(slab.found & np.isnan(z).any(axis=(1, 2))).tolist()
    for at, own in in_turn(split.names[slab.groups], draw, left)[0].items():
        z[at] = own
    return z, slab.z


def _like(model: Derived, inputs: Inputs | None, tops: Maxima) -> Target:
    """A user's function, on the scale that suited one group unless it fails for another."""
    target = Derived(tops, model.quantity, model.arguments, inputs)
    if np.isnan(target.centre).any():
        assert isinstance(model.quantity, Function)
        target = Derived(tops, Function(model.quantity.function), model.arguments, inputs)
    else:
        target.limits = model.limits
    changes = (standard_errors(model.tops, model) > 0) | model.unresolved
    target.unresolved = (standard_errors(tops, target) == 0) & np.tile(changes, len(tops.loglik))
    return target


class FitFleet(BatchedFleet, Screened):
    """A fit for each group. `rj.fit(model, data, by=...)` makes it, and its table is that of `rj.fit_many`.

    Its default bounds are those of r*. The methods "bootstrap" and "calibrated" take the groups one at a time.
    """

    unlisted = "target_of"

    def own_result(self, data: PyTree) -> Fit:
        return fit_model(self.stated_model, data, self.fixed, start=self.inputs.start)

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        return request.checked(methods or METHODS)

    def target_of(self, what: Quantity | str, arguments: Array = None, at: Rows | None = None) -> TargetOf:
        """For a quantity or a parameter. What it gives holds no data, and so can be sent to a worker."""
        if isinstance(what, Quantity):
            inputs = self.inputs_for(what, at)
            quantity, own = what.suited(self.problem, inputs), inputs.data is self.inputs.data
            return functools.partial(Derived, quantity=quantity, arguments=arguments, inputs=None if own else inputs)
        site = next((site for site in self.problem.sites if what in site.labels), None)
        if site is None:
            raise no_such_parameter(what, self.problem, self.fixed)
        offset = site.labels.index(what)
        if site.is_plain:
            return functools.partial(Coordinate, site=site, index=self.problem.spans[site.name].start + offset)
        return self._function_target_of(lambda params: params[site.name].ravel()[offset])[0]

    def _function_target_of(self, function: Callable[[Params], Array]) -> tuple[TargetOf, int]:
        top = Maximum(self.problem, self.inputs, self.centre)
        model = function_target(top, function, self.problem.split(top.values))
        shared = self.inputs._replace(data=None, keep=None) if model.inputs and model.inputs.data is None else None
        return functools.partial(_like, model, shared), len(model.centre)

    def _answer(self, target_of: TargetOf | None, each: int, request: Request, ask: Callable[[Any], Answer]) -> Answer:
        """`ask` gives the same answer from one group's own fit, which is needed where there is no target."""
        check_choice("method", request.method, METHODS)
        figures, said = np.full((len(self), 3, each), np.nan), list[Answer]()
        if target_of is None or request.method in ("bootstrap", "calibrated"):
            fitted = np.flatnonzero(self.table["loglik"].notna() & (self.table["reason"] == "")).tolist()
            for at, own in in_turn(self.group_index, lambda at: ask(self.own(at)), fitted)[0].items():
                figures[at], said = own[:3], said or [own]
        else:
            request = request._replace(method="r*" if request.method == "auto" else request.method)
            for groups, (part, answer) in self.slabs.each(functools.partial(_bounds, target_of, each, request)):
                # The fullest description has what any slab needed.
                figures[groups], said = part, sorted(filter(None, [*said, answer]), key=lambda each: -len(each.detail))
        detail = said[0].detail if said else "no group has a maximum"
        unfitted = np.isnan(figures[:, 0]).all(axis=1)
        if bounded := int((unfitted & ~np.isnan(figures[:, 1]).all(axis=1)).sum()):
            detail += f". Groups with no failures and so an exact one-sided bound: {bounded:,}"
        if unfitted.any():
            detail += f". Groups with no estimate, for a reason in the fleet's table: {unfitted.sum():,}"
        return Answer.of(figures.swapaxes(0, 1), said[0].request if said else request, detail)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Rows | None = None) -> Answer:
        jumps = quantity.jumps(self.problem, self.inputs_for(quantity, at))
        target_of = None if jumps else self.target_of(quantity, arguments, at)
        return self._answer(
            target_of, len(arguments), request, lambda fit: fit.bounds(quantity, arguments, request, at)
        )

    def parameter_bounds(self, label: str, request: Request) -> Answer:
        return self._answer(self.target_of(label), 1, request, lambda fit: fit.parameter_bounds(label, request))

    def function_bounds(self, function: Callable[[Params], Array], request: Request) -> Answer:
        target_of, each = self._function_target_of(function)
        return self._answer(target_of, each, request, lambda fit: fit.function_bounds(function, request))

    def slab_draws(self, request: Request) -> tuple[SlabDraws, Draws]:
        if request.method == "plug-in" or self.problem.size == 0:
            known = Draws(None, None, "plug-in", "the parameters taken as known")
            return (lambda slab: (slab.z[:, None], slab.z)), known
        total, method = DRAWS if len(self) <= _FEW_GROUPS else DRAWS // 8, request.method
        if method == "auto":
            method = "likelihood" if self.problem.model.row_wise else "bootstrap"
        source = "normal approximation" if method == "wald" else method
        how = Draws(None, None, method, f"{total:,} draws from each group's {source}")
        return functools.partial(_drawn, total, request), how

    def kernel_draws(self, request: Request) -> InKernel | None:
        if request.method != "auto" or not self.problem.model.row_wise or not self.problem.size:
            return None
        return InKernel.of(self.problem, type(self).weigh, len(self) > _FEW_GROUPS, request.seed)

    def tested(self, goal: dict[str, Any]) -> tuple[Array, Array]:
        wanted = self.goal_of(**goal)
        target_of = self.target_of(wanted.what, np.array([wanted.argument]), wanted.at)
        estimate, root = self.gathered(functools.partial(_roots, target_of, wanted.psi)).T
        return wanted.shown(estimate), ndtr(-root if wanted.low_is_bad else root)
