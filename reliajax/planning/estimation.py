"""How many units, and at what stresses, to estimate a figure as closely as is needed?"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from reliajax.api import as_model
from reliajax.arrays import Array, float64
from reliajax.cautions import counted
from reliajax.checks import check_level, check_whole
from reliajax.distributions import Defective
from reliajax.life.data.design import Design
from reliajax.life.likelihood.conditions import asked_columns
from .acceptance import MOST_UNITS
from .aim import Aim
from .allocation import Allocation, best_stresses, with_best_shares
from .estimation_plan import EstimationPlan
from .figures import check_above, check_share
from .information import hazard_by, unit_at
from .trials import MOST_TRIALS, Trials, affordable, tried
from .truth import Columns, Truth


def _columns(model: Any, given: Any, option: str) -> Columns:
    """Sets of conditions, as columns of one length. A user's own model says nothing of which it reads."""
    names = model.covariates or (tuple(given) if not model.row_wise and hasattr(given, "keys") else ())
    if not names:
        raise ValueError(
            f"{option}= needs a model with covariates, such as rj.Life(rj.Weibull, formula='arrhenius(celsius)')."
        )
    columns = asked_columns(names, given, option)[0]
    if option != "conditions" and len(columns[names[0]]) > 1:
        raise ValueError(f"Give {option}= one value for each covariate.")
    return {name: column.astype(float) if column.dtype.kind in "iu" else column for name, column in columns.items()}


def _range(model: Any, use: Columns | None, highest: Any) -> Columns:
    """The conditions of use, and the harshest."""
    if use is None:
        raise ValueError("highest= is the harshest stress allowed. Give the conditions of use too, as at=.")
    if not isinstance(highest, Mapping):
        raise TypeError(f"highest must be a dict such as {{'celsius': 120}}, not {type(highest).__name__}.")
    harsh = _columns(model, {name: column[0] for name, column in use.items()} | dict(highest), "highest")
    raised = [name for name in harsh if name not in use or use[name][0] != harsh[name][0]]
    if len(raised) != 1 or raised[0] not in use or harsh[raised[0]].dtype.kind != "f":
        raise ValueError(
            "highest= must change one numeric stress from its value in at=. For more, list the conditions that "
            "could be run as conditions=, with shares='best'."
        )
    return {name: np.concatenate([use[name], harsh[name]]) for name in use}


def _design(design: Any, duration: Any, sets: int) -> Design:
    """With an end for each set of conditions."""
    if design is not None and not isinstance(design, Design):
        raise TypeError(f"design must be an rj.Design, not {type(design).__name__}.")
    if (design is None and duration is None) or (
        design is not None and design.end is not None and duration is not None
    ):
        raise ValueError("Say once when the test ends: duration=, which may be infinity, or design=rj.Design(...).")
    design = design or Design()
    end = design.end if duration is None else duration
    if design.inspections is not None:
        last = np.max(design.inspections)
        end = last if end is None else np.where(np.isinf(end), last, end)
    end = np.asarray(np.inf if end is None else end, dtype=float)
    if end.shape not in ((), (sets,)) or not (end > 0).all():
        raise ValueError(f"The test's duration is {end}. Give one age above 0, or one for each of conditions=.")
    return Design(failures=design.failures, end=np.broadcast_to(end, sets), inspections=design.inspections)


def _shares(shares: Any, sets: int) -> Array:
    if shares is None or (isinstance(shares, str) and shares == "best"):
        return np.full(sets, 1 / sets)
    values = np.zeros(0) if isinstance(shares, str) else np.asarray(shares, dtype=float)
    if values.shape != (sets,) or not ((values > 0) & (values < np.inf)).all():
        raise ValueError(f"shares is {shares!r}. Give 'best', or a positive weight for each of the {sets} conditions.")
    return values / values.sum()


def _each(conditions: Columns, sets: int) -> list[Columns]:
    return [{name: column[at : at + 1] for name, column in conditions.items()} for at in range(sets)]


def _stopped(truth: Truth, conditions: Columns, shares: Array, design: Design, units: int) -> Array:
    """In a large test, stopping at a failure is stopping at the age by which that share has failed."""
    if design.failures is None:
        return design.end
    share = design.failures / units
    lives = [truth.life(truth.row(each)) for each in _each(conditions, len(shares))]

    def excess(log_age: float) -> float:
        ends = np.minimum(np.exp(log_age), design.end)
        hazards = np.concatenate([hazard_by(life, [end]) for life, end in zip(lives, ends, strict=True)])
        return float(shares @ -np.expm1(-np.nan_to_num(hazards, nan=np.inf))) - share

    if design.failures == units or not excess(-300) < 0 < excess(300):
        return design.end
    return np.minimum(np.exp(brentq(excess, -300, 300, xtol=1e-12)), design.end)


def _reach(units: Any, factor: Any, margin: Any) -> float | None:
    """The half-width that is wanted, on the scale of the precision."""
    if sum(each is not None for each in (units, factor, margin)) != 1:
        raise ValueError(
            "Give one of these: factor= or margin=, to learn the units for that precision; or units=, to learn theirs."
        )
    if units is not None:
        check_whole("units", units, 1, MOST_UNITS)
        return None
    if margin is not None:
        check_above("margin", margin)
        return margin
    check_above("factor", factor, 1)
    return math.log(factor)


def _check_design(truth: Truth, design: Design, units: Any, is_searched: bool) -> None:
    if design.failures is not None and (units is None or is_searched or design.failures > units):
        raise ValueError(
            f"A test that stops at failure {design.failures} needs units=, at least that many, and conditions and "
            "shares that are given. To have those found, end it with duration=."
        )
    if truth.modes and design.inspections is not None:
        raise ValueError("Failure modes need exact failure times. Leave the inspections out of the design.")
    if np.isinf(design.end).any() and isinstance(truth.life(truth.inputs.data), Defective):
        raise ValueError("Some units never fail, so the test must end at an age. Give a finite duration=.")


def _check_informative(allocation: Allocation, gradient: Array) -> None:
    if np.isfinite(allocation.variance(gradient)):
        return
    if max(unit.failing for unit in allocation.units) < 1e-9:
        raise ValueError(
            "Next to no unit would fail in this test. Run it longer or harsher, and check that the planning values are "
            "in the same unit of time."
        )
    raise ValueError(
        "No number of units in this test can tell the parameters apart. Test at more sets of conditions (middle= adds "
        "one) or inspect more often, or hold a parameter with fixed=."
    )


@float64
def plan_test(
    model: Any,
    truth: Any,
    *,
    duration: Any = None,
    design: Design | None = None,
    units: int | None = None,
    factor: float | None = None,
    margin: float | None = None,
    percent: float | None = None,
    time: float | None = None,
    estimate: Any = None,
    at: Any = None,
    defective_only: bool = False,
    highest: Any = None,
    middle: float | None = None,
    conditions: Any = None,
    shares: Any = None,
    fixed: Mapping[str, Any] | None = None,
    level: float = 0.95,
    trials: int = 2000,
    seed: int = 0,
) -> EstimationPlan:
    """Plan a test to estimate one figure, by the expected information, and try the plan on simulated tests.

    Args:
        model: the life model that will be fitted, with `fixed` values as in `rj.fit`.
        truth: what you expect: a dict of the parameters, in which `age: share failed` can stand for one; a
            distribution; or a fit or a posterior.
        duration, design: the age at which the test ends, or an `rj.Design` with inspections or a last failure.
        units, factor, margin: give the units to learn their precision; or, to learn the units, the factor or the
            margin within which the estimate should lie with the chance `level`.
        percent, time, estimate: the figure: that B-life (by default B10); the reliability at that age; or
            "mean_life", a parameter's name or a function of the parameters.
        at, defective_only: the conditions of use, and whether to ask about the defective units alone.
        highest: the harshest stress allowed, such as {"celsius": 120}. The best lower one and its share are found.
        middle: the share of the units to hold midway between those two, for a compromise plan.
        conditions, shares: instead, the conditions to test, as a dict of lists or a frame, and a weight for each,
            by default equal. "best" finds them.
        trials: how many tests to simulate. A very large test gets fewer.
        level, seed: the chance for `factor` or `margin`, and the seed of the trials.

    Example:
        >>> plan = rj.plan_test(rj.Weibull, rj.Weibull(1000, 2), duration=600, factor=1.5, trials=0)

    Notes:
        In `plan.precision`, the factor holds `level` of the estimates around the truth, and `lower` and `upper` are
        the ends of their middle `level`. `se` is that of the figure's log, or for a margin that of the figure.
        `bounds` is the median factor that a test's own profile bounds span each way, among 50 to 200 of the tests. The
        simulated row leaves out the tests with no fit, whose share is `plan.no_fit`. `plan.plot(kind="units")` draws
        the precision against the units.

        The model may be any model of life with no random effects. Of a fit or a posterior, only the estimates are
        used. For a reliability, a factor is on the chance of failing. A duration may be infinite.
    """
    model, reach = as_model(model), _reach(units, factor, margin)
    check_level(level)
    check_whole("trials", trials, 0, MOST_TRIALS)
    asked = {"percent": percent, "time": time, "estimate": estimate}
    asked = {option: value for option, value in asked.items() if value is not None} or {"percent": 10}
    if len(asked) > 1:
        raise ValueError("Plan for one figure: percent= for a B-life, time= for a reliability, or estimate=.")
    if (highest is None and middle is not None) or (conditions is None and shares is not None):
        raise ValueError("middle= goes with highest=, and shares= with conditions=.")
    if (highest is not None and conditions is not None) or (model.covariates and highest is conditions is None):
        raise ValueError("Say once where to test: the harshest stress as highest=, or every set of conditions=.")
    if middle is not None:
        check_share("middle", middle, 0.2)
    is_of_life = estimate is None or estimate == "mean_life"
    needs_use = is_of_life and (model.covariates or conditions is not None)
    use = _columns(model, at, "at") if at is not None or (needs_use and model.row_wise) else None
    if needs_use and use is None:
        raise ValueError("The life depends on the conditions. Give those of use as at=.")
    tested = {} if conditions is None else _columns(model, conditions, "conditions")
    tested = tested if highest is None else _range(model, use, highest)
    sets = 1 if highest is not None else len(next(iter(tested.values()), [0]))
    design, supposed = _design(design, duration, sets), Truth(model, truth, fixed, tested, use)
    _check_design(supposed, design, units, highest is not None or isinstance(shares, str))
    aim = Aim(supposed, asked, use, defective_only, None if reach is None else factor is not None)

    if highest is not None:
        (lowest, harshest), plan = _each(tested, 2), (design.end[0], design.inspections)
        allocation = best_stresses(
            supposed, lowest, harshest, middle or 0.0,
            lambda each: unit_at(supposed, each, *plan), aim.gradient,
        )  # fmt: skip
    else:
        weights = _shares(shares, sets)
        ends = _stopped(supposed, tested, weights, design, units or 0)
        each_set = zip(_each(tested, sets), ends, strict=True)
        allocation = Allocation(tested, weights, [unit_at(supposed, *each, design.inspections) for each in each_set])
        allocation = with_best_shares(allocation, aim.gradient) if isinstance(shares, str) else allocation
    _check_informative(allocation, aim.gradient)
    ends = np.array([unit.end for unit in allocation.units]) if design.failures is None else design.end
    design = Design(failures=design.failures, end=ends, inspections=design.inspections)

    exact: Any = units if reach is None else allocation.variance(aim.gradient) * (ndtri(0.5 + level / 2) / reach) ** 2
    units = _whole_units(exact, len(allocation.shares), is_given=reach is None)
    outcome = _simulated(supposed, aim, allocation, design, units, trials, level, seed)
    return EstimationPlan(supposed, aim, use if is_of_life else None, allocation, design, level, units, exact, outcome)


def _whole_units(exact: Any, levels: int, *, is_given: bool) -> int:
    if exact > MOST_UNITS:
        raise ValueError(
            f"That would take over {MOST_UNITS:,} units. Test longer or harsher, or ask for less precision."
        )
    if is_given and exact < levels:
        raise ValueError(f"{counted(exact, 'unit')} cannot be shared among {levels} sets of conditions. Test more.")
    return max(math.ceil(exact - 1e-9), levels)


def _simulated(
    truth: Truth, aim: Aim, allocation: Allocation, design: Design, units: int, trials: int, level: float, seed: int
) -> Trials:
    counts = allocation.counts(units)
    rows = failures = counts @ [unit.failing for unit in allocation.units]
    if design.inspections is not None:
        rows = len(counts) * len(design.inspections)
    if not (total := affordable(trials, rows)):
        return Trials(0, np.zeros(0), np.zeros(0))
    return tried(truth, aim, truth.simulator(allocation.conditions, counts, design), total, failures, level, seed)
