"""Whether the quadrature of random effects was fine enough: try more nodes where the climb ended."""

import dataclasses
from typing import Any, TypeVar

import numpy as np

from reliajax.cautions import Caution
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.marginal import Marginal
from .blocks import surface_of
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


def refined(top: Top) -> Top:
    """A `Maximum` of a marginal likelihood, climbed again with more nodes for as long as they make a difference.

    A rough rule's slope is not quite that of its height, so a climb that stalled gets more nodes too.
    """
    while True:
        finer: Any = top.status not in (Status.INVALID, Status.NO_MAXIMUM) and top.problem.finer()
        is_rough = bool(finer) and _error(top, finer) > (1 if top.found else 0.01)
        if (is_rough or not top.found) and _needs_moving_nodes(top):
            top = type(top)(dataclasses.replace(top.problem, nodes_move=True), top.inputs)
            continue
        if not is_rough:
            return top
        rough, top = top, type(top)(finer, top.inputs, top.lifted)
        if finer.finer() is None and (change := abs(top.loglik - rough.loglik)) > 0.01:
            figures = {"rough": rough.problem.nodes, "fine": finer.nodes, "change": change}
            top.doubt = Caution("rough integral", _UNSETTLED, figures)
