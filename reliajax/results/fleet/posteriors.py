"""A fleet of separate posteriors."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd

from reliajax.arrays import Array, PyTree
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Function, Quantity, traced_function
from reliajax.inference.likelihood.model import Params
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.sampling import convergence
from reliajax.inference.sampling.importance import sample_sets
from reliajax.inference.sampling.priors import describe, prepare_density
from reliajax.inference.sampling.run import Sampling, run_chains
from reliajax.inference.solver.chunks import OverSets
from reliajax.results.draws import Draws
from reliajax.results.posterior.posterior import Posterior, own_draws, quantiles, sample_model
from reliajax.results.result import no_such_parameter
from reliajax.tables.rows import Rows
from reliajax.waiting import doing
from .separate import BatchedFleet, SlabDraws
from .slab import Slab

STATUSES = ("sampled", "nuts", "doubtful")
# NUTS takes a hundred times as long, so in each slab it redoes only so many groups.
_MOST_REDONE = 8
_TRIES = 3
_CELLS, _FEW_GROUPS = 4096, 8


class Drawn(NamedTuple):
    z: Array  # by group, draw and coordinate, in single precision
    effective: Array
    status: Array
    reasons: dict[int, str]


class Sampler(NamedTuple):
    options: Sampling
    keeps: bool  # whether the draws fit in memory. If not, each question draws them again.

    def __call__(self, slab: Slab) -> Drawn:
        if "drawn" in slab.kept:
            return slab.kept["drawn"]
        options = self.options
        density, given = prepare_density(slab.problem, slab.sets.one(0), options.priors)
        describe(density, given)  # which checks the priors' ranges
        sample = functools.partial(sample_sets, density, given.stated, draws=options.draws * options.chains)
        with doing("sampling"):
            sampled = sample(slab.sets, seed=options.seed)
            # A proposal that was unlucky while it was tuned often does well with other draws.
            for attempt in range(1, _TRIES):
                if len(again := np.flatnonzero(~sampled.is_sound)):
                    for whole, part in zip(
                        sampled, sample(slab.sets.only(again), seed=[options.seed, attempt]), strict=True
                    ):
                        whole[again] = part
        drawn = Drawn(sampled.z.astype(np.float32), sampled.effective, np.where(sampled.is_sound, 0, 2), {})
        unsound = np.flatnonzero(~sampled.is_sound)
        for rank, at in enumerate(unsound[np.argsort(np.nan_to_num(sampled.effective[unsound]))].tolist()):
            drawn.reasons[at] = "A few draws carry most of the weight. Its own result, fleet[name], uses NUTS."
            if rank < _MOST_REDONE:
                self._redo(slab, at, drawn)
        if self.keeps:
            slab.kept["drawn"] = drawn
        return drawn

    def _redo(self, slab: Slab, at: int, drawn: Drawn) -> None:
        try:
            chains = run_chains(
                slab.problem, slab.sets.one(at), slab.split.groups.one(slab.groups[at]), self.options
            ).chains
        except (FitError, DataError) as error:
            drawn.z[at], drawn.effective[at], drawn.reasons[at] = np.nan, np.nan, str(error)
            return
        r_hat, effective = convergence.diagnose(chains.values)
        doubts = convergence.doubts(slab.problem.labels, r_hat, effective, chains.statistics["diverging"])
        drawn.z[at], drawn.effective[at] = chains.z.reshape(drawn.z.shape[1:]), effective.min()
        drawn.status[at], drawn.reasons[at] = 2 if doubts else 1, " ".join(map(str, doubts))


@dataclass(frozen=True)
class _Parameter(Quantity):
    """The argument is the parameter's place among the labels."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return problem.values(z, inputs)[argument.astype(int)]

    def natural(self, psi: Array) -> Array:
        return psi


def _psi(quantity: Quantity, problem: Problem, inputs: Inputs, z: Array, argument: Array, at: Any) -> Array:
    inputs = inputs._replace(data=quantity.rows(problem, inputs.data) if at is None else at)
    return jax.lax.map(lambda point: quantity.psi(problem, point, inputs, argument), z.astype(float), batch_size=50)


def _values(quantity: Quantity, argument: float, at: Rows | None, slab: Slab, z: Array) -> Array:
    """By group and draw."""
    sets = slab.sets._replace(width=max(slab.sets.width, _CELLS))
    psi = OverSets(_psi, slab.problem, sets, quantity, common=(np.float64(argument), at))(np.arange(len(z)), z)
    with np.errstate(over="ignore"):
        return quantity.natural(psi)


def _bounds(
    sampler: Sampler, quantity: Quantity, arguments: Array, at: Any, ends: Any, request: Request, slab: Slab
) -> Array:
    z = sampler(slab).z
    answers = [quantiles(_values(quantity, each, at, slab, z), request, *ends) for each in arguments]
    return np.array([answer[:3] for answer in answers]).T


def table_of(sampler: Sampler, slab: Slab) -> pd.DataFrame:
    drawn, columns = sampler(slab), dict[str, Any]()
    fixed, free = slab.sets.one(0).fixed, slab.problem.labels
    for site in slab.problem.parameters:
        for offset, label in enumerate(site.labels):
            if label in free:
                values = _values(_Parameter(), free.index(label), None, slab, drawn.z)
                columns[label] = np.quantile(values, 0.5, axis=1, method="inverted_cdf")
            else:
                columns[label] = fixed[site.name].flat[offset]
    reasons = [drawn.reasons.get(at, "") for at in range(len(slab.groups))]
    outcomes = {"ess": drawn.effective.round(), "status": np.array(STATUSES)[drawn.status], "reason": reasons}
    return pd.DataFrame(columns | outcomes, index=slab.groups)


class PosteriorFleet(BatchedFleet):
    """A posterior for each group. `rj.posterior(model, data, by=...)` makes it.

    Its table has the medians, the effective number of draws, and a status: "sampled" by importance sampling,
    "nuts" where that failed its check and was redone, "doubtful" with a reason, or "bad_data".
    """

    inference = "posterior"
    sampler: Sampler
    unlisted = "sampler"

    def own_result(self, data: PyTree) -> Posterior:
        return sample_model(self.stated_model, data, self.fixed, self.sampler.options)

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        return own_draws(request, self.inference)

    def _answer(self, quantity: Quantity, arguments: Array, at: Any, ends: Any, request: Request) -> Answer:
        figures = self.gathered(functools.partial(_bounds, self.sampler, quantity, arguments, at, ends, request))
        detail = "the estimate is the median of the draws, and the bounds are their quantiles"
        if doubtful := int((self.table["status"] == "doubtful").sum()):
            detail += f". Groups whose draws are doubtful, as the fleet's table says: {doubtful:,}"
        return Answer.of(figures.swapaxes(0, 1), request, detail)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Rows | None = None) -> Answer:
        quantity = quantity.suited(self.problem, self.inputs_for(quantity, at))
        with np.errstate(over="ignore"):
            ends = quantity.natural(np.array([-np.inf, np.inf]))
        return self._answer(quantity, arguments, at, ends, request)

    def parameter_bounds(self, label: str, request: Request) -> Answer:
        site = next((site for site in self.problem.sites if label in site.labels), None)
        if site is None:
            raise no_such_parameter(label, self.problem, self.fixed)
        ends = (-np.inf if site.low is None else site.low, np.inf if site.high is None else site.high)
        return self._answer(_Parameter(), [self.problem.labels.index(label)], None, ends, request)

    def function_bounds(self, function: Callable[[Params], Array], request: Request) -> Answer:
        try:
            traced = traced_function(function, self.problem)
        except jax.errors.JAXTypeError as error:
            raise TypeError("For a fleet, write the function with jax.numpy (jnp.exp, jnp.where).") from error
        return self._answer(Function(traced), range(traced.size), None, (-np.inf, np.inf), request)

    def slab_draws(self, request: Request) -> tuple[SlabDraws, Draws]:
        most = 4096 if len(self) <= _FEW_GROUPS else 1024
        return functools.partial(_thinned, self.sampler, most), Draws(None, None, "posterior", "each group's posterior")

    def slab_centres(self) -> Callable[[Slab], Array]:
        return functools.partial(_medians, self.sampler)


def _medians(sampler: Sampler, slab: Slab) -> Array:
    z = sampler(slab).z
    return np.median(z[:, :: -(-z.shape[1] // 512)], axis=1).astype(float)


def _thinned(sampler: Sampler, most: int, slab: Slab) -> tuple[Array, Array]:
    z = sampler(slab).z.astype(float)
    return z[:, :: -(-z.shape[1] // most)], np.median(z, axis=1)
