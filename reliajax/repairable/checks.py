"""Repairs on the scale of the number that the model expects, and what to try when they do not follow it."""

import functools
from typing import Any

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.chunks import Sets
from reliajax.names import public
from reliajax.results.checks.checked import Checked
from reliajax.results.checks.counts import Spells
from reliajax.results.checks.examination import (
    FORMULA,
    Examination,
    add_lacking_terms,
    by_row,
    of_counts,
    of_lack,
    of_stretch,
)
from reliajax.results.checks.reach import Place
from reliajax.results.display import rounded

_OTHER = {"PowerLaw": "LogLinear", "LogLinear": "PowerLaw"}


def _expected(problem: Problem, inputs: Inputs, z: Array) -> Array:
    """M at the start and the end of each row. With random effects it is that of a middling system."""
    z = jnp.concatenate([z, jnp.zeros(problem.width)]) if isinstance(problem, Marginal) else z
    law, ages = problem.trace(z, inputs)["repairs"]["fn"], jnp.stack([inputs.data.entry, inputs.data.time])
    means = jnp.exp(law.process.log_expected(0.0, jnp.where(ages > 0, ages, 1.0), **law.params))
    return jnp.where(ages > 0, means, 0.0).ravel()


def at_real_ages(found: Examination, data: Any) -> Examination:
    """A system's repairs do not use it up, so only its age says how far the data reach."""
    ends = np.where((data.count > 0) & ~data.event, data.time, 0.0)
    running = (ends**2 * data.count).sum(axis=1) / np.maximum((ends * data.count).sum(axis=1), 1e-300)
    last, unknown = np.where(data.count > 0, data.time, 0.0).max(axis=1), np.full(len(ends), np.nan)
    return found._replace(last_age=last, running_age=running, last_hazard=unknown, first_hazard=unknown)


def _stated(model: Any) -> Any:
    return model.stated if model.predictors else model


def examine_repairs(problem: Problem, sets: Sets, z: Array, dependence: float) -> Examination:
    model, (data, (start, stop)) = problem.model, by_row(_expected, problem, sets, z)
    spells = Spells(start if "entry" in data.fields else None, stop, data.count * ~data.event, data.repairs, data.time)
    other = _OTHER.get(type(_stated(model)).__name__, "PowerLaw")
    cure = f"Try rj.{other}() or rj.ImperfectRepair(), or fit only the ages since the rate changed, with entry=."
    word = functools.partial(of_stretch, events="repairs", has_ages=not model.covariates, cure=cure)
    if model.random:  # the systems' mean rate is above a middling one's
        spells = spells._replace(count=spells.count * spells.events.sum() / (spells.count * (stop - start)).sum())
    timed = spells.spread(start, data.entry, ends_there=False) if data.grouped else spells
    found = of_counts(timed, z, dependence, word, recur=True)
    if model.covariates and not model.random and not data.grouped:
        [predictor], cure = model.predictors, "Fit each level of {} apart."
        names = predictor.terms.names
        add_lacking_terms(found, spells, data[predictor.key], lambda lack: of_lack(lack, names, "repairs", cure))
    return at_real_ages(found, data)


class CheckedRepairs(Checked):
    """For any model of repairs."""

    examine = examine_repairs
    events_word = "repairs"
    beyond_cure = "See how much the model matters with rj.rank_models(data).fits, and fit again as the systems age."

    def passed_checks(self) -> dict[str, str]:
        model, said = self.problem.model, "No bend, interaction or change of trend is missing from the formula."
        is_tested = model.covariates and not model.random and not self.bound_data.grouped
        return super().passed_checks() | ({FORMULA: said} if is_tested else {})

    def rival_model(self) -> Model | None:
        stated: Any = self.stated_model
        other = _OTHER.get(type(stated).__name__)
        return public(other)(formula=stated.formula) if other else None

    def against_data(self, place: Place, at: int, seen: float) -> str:
        age, expected = rounded(place.age[at]), rounded(place.hazard[at])
        return (
            f"By the age of {age} the model expects {expected} repairs of a system, and the data show {rounded(seen)}."
        )
