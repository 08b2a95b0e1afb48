"""Whether the quadrature of random effects was fine enough: try more nodes where the climb ended."""

import dataclasses
from typing import Any, TypeVar

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.multilevel import Multilevel
from reliajax.inference.likelihood.problem import Inputs, joined
from .blocks import surface_of
from .edges import past_the_edges
from .newton import Status

# What more nodes may change: the log-likelihood, in all or for each group; an estimate, in standard errors;
# and the information, as a share.
_HEIGHT, _HEIGHT_A_GROUP, _SHIFT, _INFORMATION = 2e-4, 1e-5, 0.02, 0.02
# A rule's error does not fall with more groups, as a standard error does. Past so many, the shift that is allowed
# keeps its size, up to a tenth of a standard error, so that the cost stays in proportion.
_MANY_GROUPS, _MOST_SHIFT = 10_000, 0.1
# A group whose data settle its effect to this share of the spread is too sharp for nodes that stay where they are.
_SHARP = 1e-3
_UNSETTLED = (
    "The integral over the random effects has not settled: from {rough} nodes to {fine}, the log-likelihood moved "
    "by {change:.2g}. Treat the estimates as rough."
)
# With several levels, where a finer rule costs much more: the same allowances, and the multiple that is a warning.
_LEVELS_HEIGHT, _LEVELS_HEIGHT_A_GROUP, _LEVELS_SHIFT, _WORTH_SAYING = 0.01, 1e-4, 0.05, 5.0
_OFF = (
    "The integral over the random effects has not settled. The fit used {rough}. With {fine}, the log-likelihood "
    "moves by {change:.2g}, and the estimates would by {shift:.2g} of a standard error. Treat them as that rough, or "
    "leave out a level."
)

Top = TypeVar("Top", bound=Any)  # a `Maximum`, whose module imports this one


def _error(top: Any, finer: Any) -> float:
    """The largest change that the finer rule makes, as a multiple of what is allowed."""
    value, gradient, information = (part[..., 0] for part in surface_of(finer, top.inputs)(top.z[:, None]))
    errors = [abs(value - top.loglik) / max(_HEIGHT, _HEIGHT_A_GROUP * finer.groups, 1e-14 * abs(value))]
    if top.found:
        covariance = top.top.covariance
        allowed = np.clip(_SHIFT * np.sqrt(finer.groups / _MANY_GROUPS), _SHIFT, _MOST_SHIFT)
        errors.append(np.sqrt(abs(gradient @ covariance @ gradient)) / allowed)
        errors.append(np.abs(np.diag(covariance @ (information - top.information))).max(initial=0) / _INFORMATION)
    return float(np.max(errors))


def _needs_moving_nodes(top: Any) -> bool:
    if top.problem.nodes_move or top.status == Status.INVALID:
        return False
    return bool(compiled(Marginal.narrowest, top.problem)(top.z, top.inputs) < _SHARP)


def _height_and_slope(problem: Multilevel, inputs: Inputs, z: Array) -> Array:
    return joined(jax.value_and_grad(problem.loglik)(z, inputs))


def _refined_levels(top: Top) -> Top:
    while top.status not in (Status.INVALID, Status.NO_MAXIMUM) and (finer := top.problem.finer()):
        value, gradient = np.split(np.asarray(compiled(_height_and_slope, finer)(top.inputs, top.z)), [1])
        change, shift = abs(value[0] - top.loglik), np.sqrt(abs(gradient @ top.top.covariance @ gradient)) * top.found
        groups = sum(level.groups for level in finer.levels)
        error = np.max([change / max(_LEVELS_HEIGHT, _LEVELS_HEIGHT_A_GROUP * groups), shift / _LEVELS_SHIFT])
        if error <= (1 if top.found else 0.01):
            break
        if not finer.is_affordable:
            if not error <= _WORTH_SAYING:
                figures = {"rough": top.problem.rule, "fine": finer.rule, "change": change, "shift": shift}
                top.doubt = Caution("rough integral", _OFF, figures)
            break
        top = past_the_edges(type(top)(finer, top.inputs, top.lifted))
    return top


def refined(top: Top) -> Top:
    """A `Maximum` of a marginal likelihood, climbed again with more nodes for as long as they make a difference.

    A rough rule's slope is not quite that of its height, so a climb that stalled gets more nodes too.
    """
    top = past_the_edges(top)
    if isinstance(top.problem, Multilevel):
        return _refined_levels(top)
    while True:
        finer: Any = top.status not in (Status.INVALID, Status.NO_MAXIMUM) and top.problem.finer()
        is_rough = bool(finer) and _error(top, finer) > (1 if top.found else 0.01)
        if (is_rough or not top.found) and _needs_moving_nodes(top):
            top = past_the_edges(type(top)(dataclasses.replace(top.problem, nodes_move=True), top.inputs))
            continue
        if not is_rough:
            return top
        rough, top = top, past_the_edges(type(top)(finer, top.inputs, top.lifted))
        if finer.finer() is None and (change := abs(top.loglik - rough.loglik)) > 0.01:
            figures = {"rough": rough.problem.nodes, "fine": finer.nodes, "change": change}
            top.doubt = Caution("rough integral", _UNSETTLED, figures)
