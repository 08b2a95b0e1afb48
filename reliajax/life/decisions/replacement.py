"""The best age for planned replacement, as a table, a verdict and the figures of a plot."""

import functools
import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax import plotting
from reliajax.arrays import float64
from reliajax.inference.intervals.request import Answer, Request
from reliajax.life.likelihood.conditions import Conditions
from reliajax.life.likelihood.quantities import BLife
from reliajax.results.display import rounded, unit_of_age, with_bounds, with_unit
from reliajax.results.fit import Fit
from reliajax.results.fleet.fleet import Fleet
from reliajax.tables.rows import Rows
from .age_policy import BestAge, CostAtAge, CostLeft, ServicePerCost
from .remaining import MeanLeft

if TYPE_CHECKING:
    from .frames import Replacement

_LEAST_SHARE = 1e-9


def cost_share(planned: Any, failure: Any) -> float:
    """The cost of a planned replacement over that of a failure."""
    for name, cost in (("planned_cost", planned), ("failure_cost", failure)):
        if isinstance(cost, bool) or not isinstance(cost, numbers.Real) or not 0 < float(cost) < math.inf:
            raise ValueError(f"{name} is {cost!r}. Give one positive number: the whole cost of such a replacement.")
    if planned >= failure:
        raise ValueError(
            f"planned_cost is {planned:g} and failure_cost is {failure:g}, so replacing early can never pay. "
            "failure_cost is the whole cost of a failure: the new part, the labour, the downtime and the damage."
        )
    if planned < _LEAST_SHARE * failure:
        raise ValueError(
            f"planned_cost is {planned:g}, which is nothing beside a failure_cost of {failure:g}. Give both in one "
            "currency; or, to hold the risk of failure to a limit, use b_life."
        )
    return planned / failure


def _answers(result: Any, share: float, failure_cost: float, request: Request, row: Any) -> tuple[Answer, ...]:
    """The age, the cost rate and the saving."""
    shares = np.array([share])
    age = result.bounds(BestAge(), shares, request, row)
    cost = result.bounds(ServicePerCost(), shares, request.mirror(), row).mapped(lambda time: failure_cost / time)
    saving = result.bounds(CostLeft(), shares, request.mirror(), row).mapped(lambda left: 1 - left)
    least = saving.lower if request.side != "upper" else 1 - result.bounds(CostLeft(), shares, request, row).upper
    # Where the hazard rises and then falls, the cost keeps a valley after that has ceased to be its lowest point.
    return age._replace(upper=np.where(least == 0, np.inf, age.upper)), cost, saving


def _verdict(age: Answer, cost: Answer, saving: Answer, unit: str) -> str:
    level, best = saving.request.level, age.estimate
    if best.size > 1 or best.ndim > 1:
        return (
            f"Planned replacement pays in {np.isfinite(best).sum():,} of the {(best >= 0).sum():,} cases with a fit, "
            f"and that is proven in {(saving.lower > 0).sum():,}. An infinite age means running to failure; .saving "
            "has each saving."
        )
    if np.isinf(best[0]):
        why = "the hazard does not rise enough with age for these costs"
        if cost.estimate[0] == 0:
            why = "the mean life is infinite, so in the long run failures cost nothing"
        most = saving.upper[0]
        could = f" The data still allow a saving of up to {100 * most:.3g}%." if 0 < most < 1 else ""
        return f"Planned replacement does not pay, as {why}. Run to failure.{could}"
    percent = 100 * np.concatenate(saving[:3])
    saved = f"{rounded(percent[0])}%" if saving.request.method == "fixed" else with_bounds(percent, level, "%")
    unplanned = cost.estimate[0] / (1 - saving.estimate[0])
    doubt = " The data do not prove that it pays." if saving.lower[0] == 0 and saving.request.side != "upper" else ""
    return (
        f"Replace at age {with_unit(rounded(best[0]), unit)}, or at failure if that comes first. Running to failure "
        f"costs about {unplanned:.3g} per{unit.removesuffix('s') or ' unit of time'}, and this saves {saved} of it."
        f"{doubt}"
    )


@float64
def _curve(
    result: Any, asked: Conditions, share: float, failure_cost: float, best: float, request: Request, points: int
) -> tuple[Any, float, str]:
    """The cost of each age, that of running to failure, and the name of the ages."""
    [row], quick = asked.rows, request._replace(side="both")
    if isinstance(result, Fit) or request.method == "r*":
        quick = quick._replace(method="wald")
    late = result.bounds(BLife(True), np.array([1.0]), quick, row).estimate[0]
    ages = np.linspace(0, 1, points + 1)[1:] ** 1.5 * (min(max(late, 1.3 * best), 4 * best) if best < np.inf else late)
    band = quick if request.method in ("bootstrap", "calibrated") else request._replace(side="both")
    costs = result.bounds(CostAtAge(), np.c_[np.full(points, share), ages], band, row)
    mean = result.bounds(MeanLeft(), np.zeros(1), quick, row).estimate[0]
    label = plotting.time_label(result.data) if isinstance(result.data, Rows) else "Time"
    return result.tabulate(costs.mapped(lambda cost: failure_cost * cost), ages, "age"), failure_cost / mean, label


def replacement_of(result: Any, asked: Conditions, planned: Any, failure: Any, request: Request) -> "Replacement":
    from .frames import Replacement

    share = cost_share(planned, failure)
    ages, costs, savings = zip(*(_answers(result, share, failure, request, row) for row in asked.rows), strict=True)
    pairs = [Answer.joined(list(pair)) for pair in zip(ages, costs, strict=True)]
    age, cost, saving = (Answer.joined(list(each)) for each in (ages, costs, savings))
    curve = functools.partial(_curve, result, asked, share, failure, age.estimate.flat[0], request)
    return Replacement.of(
        asked.table(result, pairs, ["age", "cost rate"], None if asked.is_single else "figure"),
        f"Planned replacement, at a cost of {planned:g} against {failure:g} for a failure",
        [_verdict(age, cost, saving, unit_of_age(result.data))],
        saving=asked.table(result, list(savings), ["saving"]),
        curve=curve if asked.is_single and not isinstance(result, Fleet) else None,
    )
