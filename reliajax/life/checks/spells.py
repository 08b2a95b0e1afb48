"""Life data on the scale of the model's hazard, and what to try when they do not follow it."""

import functools
from typing import Any

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.distributions import LogLogistic, LogNormal, Weibull
from reliajax.distributions.threshold import Threshold
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.tracing import CountedRows
from reliajax.inference.solver.chunks import Sets
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.likelihood.observed import early_age
from reliajax.life.likelihood.one_family import Extended, OneFamily
from reliajax.life.likelihood.quantities import hazard_by
from reliajax.results.checks.counts import Counts, Spells, Stretch
from reliajax.results.checks.examination import Examination, add_lacking_terms, by_row, of_counts, of_lack, of_stretch

_ENDS = ("time", "upper", "entry", "limit")
_CERTAIN = 700.0


def _hazards(problem: Problem, inputs: Inputs, z: Array) -> Array:
    """The cumulative hazard at each end of the rows that the data have."""
    data = inputs.data
    if not problem.model.row_wise:  # it may observe other ages than it was given
        data = next(
            site["fn"].data for site in problem.trace(z, inputs).values() if isinstance(site["fn"], CountedRows)
        )
    ages = jnp.stack([getattr(data, name) for name in _ENDS if name in inputs.data.fields])
    is_inside = (ages > 0) & (ages < np.inf)
    hazard = hazard_by(problem, z, inputs, jnp.where(is_inside, ages, early_age(data)))
    return jnp.where(is_inside, jnp.clip(hazard, 0.0, _CERTAIN), jnp.where(ages > 0, np.inf, 0.0)).ravel()


def _among_recorded(hazards: dict[str, Array]) -> dict[str, Array]:
    """For units that are known to fail by their limit, the hazard since their entry."""
    entry, limit = hazards.get("entry", 0.0), hazards["limit"]

    def gained(hazard: Array) -> Array:
        with np.errstate(all="ignore"):
            gain = hazard - entry - np.log(np.expm1(np.minimum(hazard - limit, 0)) / np.expm1(entry - limit))
        return np.clip(np.nan_to_num(gain, nan=_CERTAIN), 0.0, 40.0)

    return {name: gained(hazards[name]) for name in ("time", "upper") if name in hazards}


def _spells(data: Any, hazards: dict[str, Array]) -> Spells:
    count, failed, low = data.count, data.failed, hazards["time"]
    if "upper" not in hazards:
        return Spells(hazards.get("entry"), low, count, count * failed, data.time)
    high, age = np.where(failed, np.maximum(hazards["upper"], low), low), np.where(failed, data.upper, data.time)
    return Spells(hazards.get("entry"), high, count, count * failed, age).spread(low, data.time, ends_there=True)


def _cure(model: Any, stretch: Stretch) -> str:
    stated = model.stated if isinstance(model, Extended) else model
    formula = f"formula={stated.formula!r}" if isinstance(stated, OneFamily) and stated.formula else ""
    if not isinstance(stated, OneFamily):
        return model.richer or "Try rj.Spline(), or compare models with rj.rank_models."
    family, spline = stated.family, f"rj.Spline({formula})"
    if model.grouping:
        return f"Try the family rj.{'LogNormal' if family is Weibull else 'Weibull'}, or a shape_formula."
    is_short = stretch.seen < stretch.expected
    if stretch.is_late and is_short and stretch.seen < 0.5 * stretch.expected and not stated.has_durables:
        name = (family.base if issubclass(family, Threshold) else family).__name__
        return (
            f"The failures level off: try rj.Trunsored(rj.{name}{formula and ', '}{formula}), and check whether units "
            "left service unrecorded."
        )
    if formula:
        return f"Try {spline}, or the family rj.{'Weibull' if family in (LogNormal, LogLogistic) else 'LogNormal'}."
    if not stretch.is_late and is_short and not issubclass(family, Threshold):
        return f"The failures start late: try {spline}, or rj.Weibull3."
    if not stretch.is_late and not is_short:
        return f"Some of the units fail early: try rj.Mixture(rj.Weibull), or {spline}."
    return f"Try {spline}, or rj.Mixture(rj.Weibull) if some of the units are weak."


def _word(model: Any, has_ages: bool, stretch: Stretch) -> Caution:
    return of_stretch(stretch, "failures", has_ages, _cure(model, stretch))


def examine_lives(problem: Problem, sets: Sets, z: Array, dependence: float) -> Examination:
    model, (data, rows) = problem.model, by_row(_hazards, problem, sets, z)
    own = dict(zip([name for name in _ENDS if name in data.fields], rows, strict=True))
    is_limited = "limit" in own
    spells = _spells(data, hazards := _among_recorded(own) if is_limited else own)
    word = functools.partial(_word, model, model.row_wise and not model.covariates and not is_limited)
    found = of_counts(spells, z, dependence, word, has_curve=not is_limited)
    if is_limited:
        last_hazard, last_age = Counts(_spells(data, own)).reach()
        found = found._replace(last_hazard=last_hazard, last_age=last_age, first_hazard=np.full(len(z), np.nan))
    if model.has_steady_terms and not model.random:
        # One point stands for each interval, which only makes the test more cautious.
        stop = (hazards["time"] + np.where(data.failed, hazards.get("upper", hazards["time"]), hazards["time"])) / 2
        stop = np.minimum(stop, hazards["time"] + 1)
        plain = Spells(hazards.get("entry"), stop, data.count, data.count * data.failed, data.time)
        names, cure = model.predictors[0].terms.names, "Try shape_formula={!r}."
        add_lacking_terms(found, plain, data[LIFE_MATRIX], lambda lack: of_lack(lack, names, "failures", cure))
    return found
