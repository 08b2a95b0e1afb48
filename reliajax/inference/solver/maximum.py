"""One fit on the host: call the kernel, try harder if it fails, and otherwise say why."""

from typing import Any, cast

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import warn
from reliajax.errors import DataError, FitError
from reliajax.inference.likelihood.latent import borne_out
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import derivatives_at, unpack
from . import kernel
from .climb import Maximum as Maximum
from .climb import climbs, finished
from .further_starts import Search, further_starts, stayed_alike
from .newton import Status
from .node_check import refined
from .survey import highest_level, highest_proper, needs_survey, with_partings, with_survey


def maximise(problem: Problem, inputs: Inputs, data: Any) -> Maximum:
    """The maximum, or a FitError. `data` are the inputs' data without padding."""
    if isinstance(problem, Marginal):
        best = _of_marginal(problem, inputs, data)
    else:
        best = finished(search(problem, inputs, data), problem, inputs)
    warn(*filter(None, [best.doubt]), *borne_out(best.problem, best.inputs, best.z))
    return best


def _of_marginal(problem: Marginal, inputs: Inputs, data: Any) -> Maximum:
    best = refined(Maximum(problem, inputs))
    if not best.found or needs_survey(problem):
        rough = cast(Marginal, best.problem).for_search()
        first = best if rough == best.problem else Maximum(rough, inputs, best.z if best.found else None)
        top = finished(_searched_from(first, data), rough, inputs)
        if not (best.found and top is first):
            best = refined(top if top.problem == best.problem else Maximum(best.problem, top.inputs, top.lifted))
        best.doubt, best.beside_spike = best.doubt or top.doubt, top.beside_spike
    if not best.found:
        raise FitError("The maximum was lost when the random effects were integrated more exactly. Use rj.posterior.")
    return best.as_start() if best.inputs.start else best


def search(problem: Problem, inputs: Inputs, data: Any) -> Search[Maximum]:
    [first] = yield from climbs(problem, inputs, np.full((1, problem.size), np.nan))
    return (yield from _searched_from(first, data))


def _searched_from(first: Maximum, data: Any) -> Search[Maximum]:
    problem, inputs, model = first.problem, first.inputs, first.problem.model
    is_unknown = needs_survey(problem) or not model.row_wise
    best, origin, attempts = first, first.starts[0], [first]
    if not first.found:
        if reason := model.why_no_maximum(data, inputs.fixed):
            raise FitError(reason)
        for start in (yield from further_starts(first)):
            [attempt] = yield from climbs(problem, inputs, start[None])
            attempts.append(attempt)
            if not is_unknown and attempt.found and attempt.loglik >= best.loglik - kernel.preference(problem):
                return attempt
            if attempt.loglik > best.loglik + kernel.SAME_HEIGHT:
                best = attempt
    if is_unknown and problem.size:
        if not model.row_wise and (not first.found or (not inputs.start and stayed_alike(first))):
            attempts = yield from with_partings(attempts, origin)
        attempts = yield from with_survey(attempts)
    if top := (highest_proper(attempts) if is_unknown else first if first.found else None):
        return top.as_start() if inputs.start or top is not first else top
    if best.status == Status.INVALID:
        check_finite(data)
    best = (highest_level(attempts) or best) if best.found else best
    advice, diagnosis = model.advice(data, inputs.fixed), (yield from _diagnosis(best, origin))
    # Where spikes are known, the model's own words are the cause.
    raise FitError(f"{advice} {diagnosis}" if model.has_spikes else f"{diagnosis} {advice}")


def check_finite(data: Any) -> None:
    for path, values in jax.tree.leaves_with_path(data):
        if values.dtype.kind == "f" and np.isnan(values).any():
            row = int(np.argwhere(np.isnan(np.atleast_1d(values)))[0][0])
            raise DataError(
                f"Row {row + 1} (index {row}) of data{jax.tree_util.keystr(path)} is NaN, and the likelihood "
                "is not finite. Fill in the value, or remove the row."
            )


def _diagnosis(failed: Maximum, origin: Array) -> Search[str]:
    problem = failed.problem
    if failed.status == Status.INVALID:
        return (
            "The likelihood is 0 or undefined at every start tried. "
            "Check that the model can produce these data, with any fixed values."
        )
    names = problem.per_coordinate(lambda site: site.name, object)
    if len(problem.labels) == problem.size:
        names = np.array(problem.labels)
    moved = np.where(np.isfinite(origin), failed.z - origin, 0.0)
    # A parameter is on its way out if it has gone far, or if its curvature has died on the way.
    curvature = np.abs(np.diag(unpack((yield derivatives_at, origin[None]).T, problem.size)[2][..., 0]))
    running = np.abs(moved) > np.where(problem.box.logarithmic, 2.5, max(2.5, 0.02 * np.abs(moved).max()))
    running |= (np.abs(np.diag(failed.information)) < 1e-8 * curvature) & (moved != 0)
    if running.any():
        edges = problem.per_coordinate(
            lambda site: f"{site.low:g}" if site.low is not None else "its lower limit", object
        )
        courses = [
            f"{name} grows" if change > 0 else f"{name} falls towards {edge}"
            for name, change, edge in zip(names[running], moved[running], edges[running], strict=True)
        ]
        return f"No maximum was found: the likelihood keeps rising as {' and '.join(courses)}."
    if failed.status == Status.STALLED or (np.abs(failed.gradient[~failed.top.held]) > 0.1).any():
        return (
            "No maximum was found: no step gains, yet the slope is not 0, so the likelihood may have a kink or a "
            "jump, as it has where the range of the data depends on a parameter."
        )
    spread = np.sqrt(np.abs(np.diag(failed.information)))
    spread = np.where(spread > 1e-8, spread, 1.0)
    flattest = np.linalg.eigh(failed.information / spread / spread[:, None])[1][:, 0]
    unsettled = " and ".join(dict.fromkeys(names[np.abs(flattest) > 0.1]))
    return f"There is no single maximum: the data do not settle {unsettled}, as many values fit equally well."
