"""A posterior: its draws, and the answers that every model gets from them."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Self, cast

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, float64
from reliajax.cautions import counted, warn
from reliajax.inference.compiled import Fingerprinted, compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Named, Quantity, traced_function
from reliajax.inference.likelihood.model import Model, Params
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks, rows_of
from reliajax.inference.sampling import convergence
from reliajax.inference.sampling.density import EARLIER, Density, Given
from reliajax.inference.sampling.pointwise import Parts, parts_at, places_of
from reliajax.inference.sampling.priors import Earlier, own_priors, prepare_density
from reliajax.inference.sampling.run import Run, Sampling, check_options, run_chains
from reliajax.inference.solver.maximum import Maximum
from reliajax.inference.solver.node_check import refined
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.answers import plain
from reliajax.results.draws import Draws
from reliajax.results.result import Check, OfOneDataSet, Result, no_such_parameter, question
from reliajax.results.saving.document import Content, content_of_posterior
from reliajax.tables.rows import Rows
from .conflict import conflicts
from .predictive import plot_predictive
from .weighing import Evidence, evidence_of, mode_of, sensitivity_of

if TYPE_CHECKING:
    from pandas import DataFrame

_BLOCK = 1024
_DETAIL = "the estimate is the median of the draws, and the bounds are their quantiles"


def posterior_of(
    model: Model,
    data: Any,
    bound_data: Any,
    problem: Problem,
    inputs: Inputs,
    options: Sampling,
    maximum: Any = None,
    design: Any = None,
) -> "Posterior":
    """Sample, and warn the caller of an entry point of any doubt about the chains."""
    check_options(options)
    if problem.model.random and maximum is None:
        # The rule of quadrature is chosen where the likelihood is highest, as a fit's is.
        maximum = refined(Maximum(problem, inputs))
        problem = maximum.problem
    run = run_chains(problem, inputs, bound_data, options, maximum)
    result = Posterior.for_model(problem, bound_data)(model, data, bound_data, problem, inputs, run, design)
    warn(*result.doubts)
    return result


def sample_model(model: Model, data: Any, fixed: Mapping[str, Any] | None, options: Sampling) -> "Posterior":
    """The posterior of one data set that the model has read."""
    bound, bound_data = model.bind(data)
    return posterior_of(model, data, bound_data, *prepare_padded(bound, bound_data, fixed), options)


def own_draws(request: Request, inference: str) -> Request:
    """The request as a result meets it that has draws, and so no choice of method."""
    if request.method != "auto":
        raise ValueError(f"method is {request.method!r}, but a posterior has its own draws. Leave it out.")
    return request.checked()._replace(method=inference)


def quantiles(draws: Array, request: Request, low: Array = -np.inf, high: Array = np.inf) -> Answer:
    """Medians and bounds for a row of draws each. `low` and `high` end the range on a side with no bound."""
    # Order statistics, as infinite draws cannot be interpolated.
    sign, shares = (-1, request.mirror().tails[::-1]) if request.mirrored else (1, request.tails)
    median, *bounds = sign * np.quantile(sign * draws, [0.5, *shares], axis=1, method="inverted_cdf")
    return Answer(median, *request.ends(bounds, low, high), request, _DETAIL)


def _apply(function: Fingerprinted, problem: Problem, inputs: Inputs, samples: Params, z: Array) -> Array:
    def at(draw: Params, z: Array) -> Array:
        return jnp.ravel(
            jnp.asarray(function(draw | inputs.fixed, problem.deterministic_values(z, inputs)), dtype=float)
        )

    return jax.vmap(at)(samples, z)


def _deterministics(problem: Problem, inputs: Inputs, z: Array) -> Params:
    return jax.vmap(problem.deterministic_values, (0, None))(z, inputs)


def _psi(quantity: Quantity, problem: Problem, inputs: Inputs, argument: Array, z: Array) -> Array:
    return jax.vmap(lambda point: quantity.psi(problem, point, inputs, argument))(z)[:, None]


def _coordinates(problem: Problem, inputs: Inputs, values: Array) -> Array:
    return jax.vmap(lambda row: problem.coordinates(problem.split(row), inputs))(values)


def drawn_bounds(
    problem: Problem, inputs: Inputs, z: Array, quantity: Quantity, arguments: Array, request: Request
) -> Answer:
    """The median and quantiles of a quantity at each argument, over the rows of z."""
    quantity = quantity.suited(problem, inputs)
    kernel = compiled(_psi, quantity, problem)
    block = min(quantity.draws_at_once if rows_of(inputs) <= _BLOCK else 8, _BLOCK if len(z) > 1 else 1)
    psi = [
        in_blocks(lambda index, each=each: kernel(inputs, each, z[index]), len(z), block)[0]
        for each in np.asarray(arguments, dtype=float)
    ]
    with np.errstate(over="ignore"):
        return quantiles(quantity.natural(np.array(psi)), request, *quantity.natural(np.array([-np.inf, np.inf])))


class Posterior(Result, OfOneDataSet, Earlier, is_kind=True):
    """Draws from a posterior. `fit.posterior` and `rj.posterior` make it.

    Estimates are medians, which exist under any prior and carry over to any rising function.

    Attributes:
        params: the medians by name, with any fixed values.
        priors: each free parameter's prior, in words.
        trust: for each parameter whose prior is an `rj.Guess`, the chance now that the guess is right.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = post.b_life(10)

    Notes:
        `post.mode` is the peak of the density of the parameters themselves, and not of their logs. With a prior on a
        B-life, that takes the scale's place here too. A centred hierarchy has no peak, and says so.
    """

    inference = "posterior"
    has_seen_data = True
    params: dict[str, Any]
    priors: dict[str, str]
    trust: dict[str, Any]
    unlisted = "run z values r_hat effective doubts conflicts lacks_maximum deterministic_draws has_seen_data "
    unlisted += "density u density_parts without"

    def __init__(
        self, model: Model, data: Any, bound_data: Any, problem: Problem, inputs: Inputs, run: Run, design: Any = None
    ) -> None:
        super().__init__(model, data, bound_data, problem, inputs, design)
        self.run, chains = run, run.chains
        self.lacks_maximum = run.maximum is not None and not run.maximum.found and not run.priors.nested
        self.z, self.values = (part.reshape(-1, part.shape[2]) for part in (chains.z, chains.values))
        self.centre = np.median(self.z, axis=0)
        medians = problem.split(self._of_parameters(Request()).estimate) | self.inputs.fixed
        self.params = {site.name: plain(medians[site.name]) for site in problem.parameters}
        self.priors = dict(run.priors.words)
        self.trust = {name: plain(trust.mean(axis=(0, 1))) for name, trust in chains.trust.items()}
        self.r_hat, self.effective = convergence.diagnose(chains.values)
        self.doubts = convergence.doubts(problem.labels, self.r_hat, self.effective, chains.statistics["diverging"])

    @functools.cached_property
    def samples(self) -> Params:
        """The draws of each free parameter and deterministic site, chain after chain."""
        return self.problem.split(self.values.copy()) | jax.tree.map(np.array, self.deterministic_draws)

    @functools.cached_property
    @float64
    def deterministic_draws(self) -> Params:
        if not self.problem.deterministics:
            return {}
        return jax.device_get(compiled(_deterministics, self.problem)(self.inputs, self.z))

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        return own_draws(request, self.inference)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Rows | None = None) -> Answer:
        return drawn_bounds(self.problem, self.inputs_for(quantity, at), self.z, quantity, arguments, request)

    def _of_parameters(self, request: Request, which: slice = slice(None)) -> Answer:
        ranges = [
            (-math.inf if site.low is None else site.low, math.inf if site.high is None else site.high)
            for site in self.problem.sites
            for _ in site.labels
        ]
        return quantiles(self.values.T[which], request, *np.array(ranges)[which].T)

    def parameter_bounds(self, label: str, request: Request) -> Answer:
        if label not in self.problem.labels:
            raise no_such_parameter(label, self.problem, self.params)
        return self._of_parameters(request, slice(at := self.problem.labels.index(label), at + 1))

    def parameter_draws(self, request: Request) -> Draws:
        return Draws(self.z, None, self.inference, f"{len(self.z):,} draws of the {self.inference}")

    def refit_to(self, data: Any) -> Self:
        self._check_priors_kept()
        return cast(Self, sample_model(self.stated_model, data, self.fixed, self.run.options))

    def without(self, effects: tuple[str, ...]) -> "Posterior":
        """The same draws of what the groups share, with these effects integrated out, and so for a new group."""
        model = self.stated_model.with_random(effects)
        bound, data = model.bind(self.data)
        problem, inputs = prepare_padded(bound, data, self.fixed)
        chains = self.run.chains
        values = chains.values[..., [self.problem.labels.index(label) for label in problem.labels]]
        z = np.asarray(compiled(_coordinates, problem)(inputs, values.reshape(-1, values.shape[2])))
        z = np.clip(z, problem.box.lower, problem.box.upper).reshape(*values.shape[:2], -1)
        run = self.run._replace(density=None, given=None, chains=chains._replace(u=None, z=z, values=values))
        return Posterior.for_model(problem, data)(model, self.data, data, problem, inputs, run)

    def _check_priors_kept(self) -> None:
        if lost := [name for name, prior in (self.run.options.priors or {}).items() if prior is None]:
            raise ValueError(f"The prior of {lost[0]} could not be saved, so this needs a new rj.posterior with it.")

    @functools.cached_property
    @float64
    def density(self) -> tuple[Density, Given]:
        if not self.has_seen_data:
            raise ValueError(Refusal.PRIOR_HAS_NO_DATA)
        if self.run.density is not None:
            return self.run.density, self.run.given
        self._check_priors_kept()
        return prepare_density(self.problem, self.inputs, self.run.options.priors)

    @functools.cached_property
    @float64
    def u(self) -> Array:
        """The draws, in the coordinates of the density. A file does not keep them."""
        density, u = self.density, self.run.chains.u
        return places_of(*density, self.z) if u is None else u.reshape(self.z.shape)

    @functools.cached_property
    @float64
    def density_parts(self) -> Parts:
        return parts_at(*self.density, self.u)

    @functools.cached_property
    @float64
    def mode(self) -> dict[str, Any]:
        """The parameters by name at the peak of their density, on the scales on which their priors are stated."""
        values = self.problem.split(mode_of(self)) | self.inputs.fixed
        return {site.name: plain(values[site.name]) for site in self.problem.parameters}

    @float64
    def evidence(self, *, seed: int = 0) -> Evidence:
        """The likelihood averaged over the priors, as `.log` with its error `.se`, for comparing models.

        It depends on how wide the priors are, however much data there is, so state them.
        """
        self.density  # noqa: B018 (a prior refuses)
        return evidence_of(self, seed)

    @float64
    def sensitivity(self, ask: "Callable[[Any], DataFrame] | None" = None) -> "DataFrame":
        """How far each parameter, or each row of an answer, leans on the priors. Nothing is sampled again.

        Args:
            ask: a function that puts a question to a posterior, such as `lambda post: post.b_life(10)`.

        Returns:
            A frame with the estimate, the same under `weaker` and `stronger` priors, the `shift` in standard
            deviations as the priors' weight doubles, and whether it is `sensitive`.
        """
        self.density  # noqa: B018
        return sensitivity_of(self, ask)

    def random_coordinates(self, rng: np.random.Generator) -> Array:
        return self.z[rng.integers(len(self.z))]

    def function_bounds(self, function: Callable[[Params], Array], request: Request) -> Answer:
        samples, total, fixed = self.problem.split(self.values), len(self.values), self.inputs.fixed
        inputs = Inputs(self.inputs.data if self.problem.deterministics else None, fixed)
        try:
            call = compiled(_apply, traced_function(function, self.problem), self.problem)
        except jax.errors.JAXTypeError:
            # No derivative is needed, so plain Python will do.
            def row(draws: Params, at: int) -> Params:
                return {name: each[at] for name, each in draws.items()}

            named = (Named(row(samples, at) | fixed, row(self.deterministic_draws, at)) for at in range(total))
            values = np.array([np.ravel(function(params)) for params in named], dtype=float).T
        else:
            values = in_blocks(
                lambda at: call(inputs, {name: each[at] for name, each in samples.items()}, self.z[at]), total, _BLOCK
            )
        if undefined := int(np.isnan(values).any(axis=0).sum()):
            raise ValueError(f"The function gives NaN at {undefined:,} of the {total:,} draws. Define it at them all.")
        return quantiles(values, request)

    @question()
    def summary(self, request: Request) -> "DataFrame":
        """A frame with a row for each parameter: estimate (the median), mean, sd, lower, upper, ess, r_hat, prior."""
        import pandas as pd

        answer, problem = self._of_parameters(request), self.problem
        # Scaled first, so that the square of a huge or tiny parameter is never formed.
        size = np.abs(self.values).max(axis=0, initial=1e-300)
        mean, sd = size * (self.values / size).mean(axis=0), size * (self.values / size).std(axis=0, ddof=1)
        columns = (answer.estimate, mean, sd, answer.lower, answer.upper, self.effective.round(), self.r_hat.round(3))
        free, rows = dict(zip(problem.labels, zip(*columns, strict=True), strict=True)), {}
        for site in problem.parameters:
            for label, value in zip(site.labels, np.ravel(self.params[site.name]), strict=True):
                held = (value, value, 0.0, value, value, np.nan, np.nan, "fixed")
                rows[label] = (*free[label], self.priors[site.name]) if label in free else held
        names = ["estimate", "mean", "sd", "lower", "upper", "ess", "r_hat", "prior"]
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=names)
        frame.attrs.update(model=self.title, description=answer.description)
        return frame

    @float64
    def to_arviz(self, *, log_likelihood: str | None = "units", predictive: bool = True) -> Any:
        """The draws as ArviZ takes them: InferenceData for 0.23, and a DataTree for 1.x.

        Args:
            log_likelihood: "units" repeats a row's term as often as its count says, so that `az.loo`
                leaves out one unit at a time. "rows" keeps one unit of each row, with the counts in
                constant_data; weight the pointwise results by them. None leaves it out. Where random effects are
                integrated out, each group is one term. `log_likelihood.attrs["left_out"]` says which it is.
            predictive: whether to add observed_data and, if the model can be simulated, posterior_predictive.
        """
        from .export import to_arviz

        return to_arviz(self, log_likelihood, predictive)

    @float64
    def plot(self, ax: Axes | None = None, *, site: str | None = None, sets: int = 40, seed: int = 0) -> Axes:
        """The observed data among `sets` simulated ones, each from another draw. They should look like one of them.

        Args:
            site: which observed site, for a model of your own that has several. By default the first.
        """
        return plot_predictive(self, ax, site, sets, seed)

    def saved(self) -> Content:
        return content_of_posterior(self)

    @functools.cached_property
    @float64
    def conflicts(self) -> dict[str, str]:
        return conflicts(self)

    def _notes(self) -> list[str]:
        notes, own = list(map(str, self.problem.cautions)), own_priors(self.problem, self.run.options.priors)
        for name, words in self.priors.items():
            notes.append(f"Prior of {name}: {words}{', from the model' if name in own else ''}.")
            if name in self.trust:
                before, after = (_percents(trust[name]) for trust in (self.run.priors.trust, self.trust))
                notes[-1] += f" The chance that this guess is right was {before}, and is now {after}."
        if EARLIER in (self.run.options.priors or ()):
            return notes
        if self.has_seen_data and isinstance(self.data, Rows) and self.data.failures() == 0:
            notes.append("With no failures the data set only a lower limit on life. The rest comes from the priors.")
        elif self.lacks_maximum:
            notes.append("No maximum of the likelihood was found, so these figures may lean hard on the priors.")
        return notes

    def method_checks(self) -> list[Check]:
        doubts = " ".join(map(str, self.doubts))
        conflicts = " ".join(f"{text[0].upper()}{text[1:]}." for text in self.conflicts.values())
        return [
            Check("chains", not doubts, doubts or "The chains agree, and have enough effective draws."),
            Check("priors", not conflicts, conflicts or "No prior conflicts with the data."),
        ]

    def compared(self, level: float, method: str) -> tuple[Any, list[str], list[str]]:
        rows = self.summary(level=level)
        for column, values in (("trust", self.trust), ("guess", self.run.priors.guess)):
            rows[column] = np.nan
            for site in (site for site in self.problem.sites if site.name in values):
                rows.loc[site.labels, column] = np.broadcast_to(values[site.name], site.shape).ravel()
        rows["conflict"] = rows.index.isin(list(self.conflicts))
        notes = [f"medians and {100 * level:.6g}% credible bounds.", *map(str, self.doubts), *self._notes()]
        return rows, [f"{text[0].upper()}{text[1:]}." for text in self.conflicts.values()], [" ".join(notes)]

    def parts(self) -> tuple[list[str], Any, list[str]]:
        table, (chains, draws) = self.summary(), self.run.chains.z.shape[:2]
        above = [f"Posterior of {self.title}"]
        if isinstance(self.data, Rows):
            above.append(self.data.describe())
        thinned = f", one every {self.run.effort.thin} steps" if self.run.effort.thin > 1 else ""
        above.append(f"NUTS, {counted(chains, 'chain')} of {draws:,} draws{thinned} (seed {self.run.options.seed})")
        warned = [f"Warning: {doubt}" for doubt in self.doubts]
        warned += [f"Warning: {each.finding}" for each in self.model_checks() if not each.passed]
        warned += [f"Conflict: {text}." for text in self.conflicts.values()]
        return above, table.drop(columns="prior"), [*warned, *self._notes(), f"{table.attrs['description']}."]


def _percents(shares: Array) -> str:
    return ", ".join(f"{share:.0%}" for share in np.ravel(shares))
