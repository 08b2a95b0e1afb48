"""Which vectors of a user's model are random effects, and which parameters are their spreads."""

from collections.abc import Iterable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.tables.names import listed
from .effects import scaled_effects
from .marginal import NOT_BY_GROUP, Marginal
from .problem import Inputs, Problem, joined
from .scores import can_be_scored
from .tracing import edges, prior_centre, run, site_shape

MAXIMISED = "maximised effects"  # the kind of caution


def _sources(problem: Problem, data: Any) -> tuple[dict[str, set[str]], dict[str, set[str]], dict[str, bool]]:
    """The parameters that reach each site's prior or value, those that reach its range, and if it has scores."""
    scored: dict[str, bool] = {}

    def trace(values: dict[str, Array], data: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        sites = run(problem.model, Inputs(data, {}), lambda msg: values[msg["name"]], kinds=("sample", "deterministic"))
        priors = {name: sites[name]["fn"] for name in values}
        scored.update({name: can_be_scored(prior) for name, prior in priors.items()})
        named = {name: [sites[name]["value"]] for name, _ in problem.deterministics}
        parts = {name: jax.tree.leaves(prior) for name, prior in priors.items()} | named
        traced = {name: [each for each in own if isinstance(each, jax.core.Tracer)] for name, own in parts.items()}
        return traced, {name: edges(prior.support) for name, prior in priors.items()}

    values = {site.name: jax.ShapeDtypeStruct(site.shape, float) for site in problem.parameters}
    jaxpr, shapes = jax.make_jaxpr(trace, return_shape=True)(values, data)
    reached = {id(variable): {name} for name, variable in zip(sorted(values), jaxpr.jaxpr.invars, strict=False)}

    def behind(variables: Iterable[Any]) -> set[str]:
        return set().union(*(reached.get(id(variable), ()) for variable in variables))

    for equation in jaxpr.eqns:
        reached.update(dict.fromkeys(map(id, equation.outvars), behind(equation.invars)))
    outputs = jax.tree.unflatten(jax.tree.structure(shapes), jaxpr.jaxpr.outvars)
    priors, ranges = ({name: behind(own) - {name} for name, own in part.items()} for part in outputs)
    return priors, ranges, scored


def random_sites(problem: Problem, data: Any, named: tuple[str, ...] | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The effects, and the deterministic sites that depend on them. An empty `named` turns the search off."""
    vectors = [site.name for site in problem.parameters if site.size > 1]
    if unknown := [name for name in named or () if name not in vectors]:
        known = f"Its vectors are {listed(vectors)}" if vectors else "It has none"
        raise ValueError(f"random names {unknown[0]!r}, which is no vector that {problem.model.name} samples. {known}.")
    if named == () or not vectors:
        return (), ()
    priors, ranges, scored = _sources(problem, data)
    random = tuple(name for name in vectors if name in (named or ()) or priors[name] - ranges[name])
    for name in random:
        if not scored[name]:
            raise FitError(f"The random effects {name} have a joint prior that is not normal. {NOT_BY_GROUP}")
    for site in problem.parameters:
        if site.name not in random and (above := priors[site.name] & set(random)):
            raise FitError(f"The prior of {site.name} depends on the random effects {listed(above)}. {NOT_BY_GROUP}")
    return random, tuple(name for name, _ in problem.deterministics if priors[name] & set(random))


def _middle(problem: Problem, inputs: Inputs) -> Array:
    """The centre of the priors."""
    z = problem.locate(lambda msg: jnp.broadcast_to(prior_centre(msg["fn"]), site_shape(msg)), inputs)
    return jnp.where(jnp.isfinite(z), z, problem.per_coordinate(lambda site: site.neutral))


def unnamed_effects(problem: Problem, inputs: Inputs) -> list[Caution]:
    """A notice, if some vectors that will be fitted as parameters look like effects."""
    if not any(site.size > 1 and site.kind == "real" for site in problem.sites):
        return []
    names = sorted(scaled_effects(problem, inputs, np.asarray(compiled(_middle, problem)(inputs))))
    words = (
        "{listed} may be random effects, as another parameter only scales them, but they are fitted as free "
        "parameters, with no regard to their prior. Pass random={names} to integrate them out, or random=() to "
        "keep them so."
    )
    return [Caution(MAXIMISED, words, {"listed": listed(names), "names": names})] if names else []


def _probe(problem: Marginal, inputs: Inputs) -> tuple[Array, Array]:
    """Whether the groups are independent, and which coordinates end the pull of some effect as they fall."""
    rng = np.random.default_rng(0)
    z = jnp.minimum(_middle(problem, inputs) + rng.uniform(0.01, 0.05, problem.size), problem.box.upper - 0.1)
    owners, independent = problem.traced_owners(lambda scores: joined(problem.terms(z, inputs, scores)))
    independent &= (owners[-problem.groups :] == np.arange(problem.groups)).all()
    scores = rng.uniform(0.1, 0.5, (problem.groups, problem.width))

    def pulls(z: Array) -> tuple[Array, Array]:
        value, slope = jax.value_and_grad(lambda scores: problem.terms(z, inputs, scores)[0].sum())(scores)
        return value, jnp.abs(slope).sum(axis=0)

    falls = np.eye(problem.size)
    value, pull = jax.vmap(pulls)(jnp.vstack([z, z - 60 * falls, z - 80 * falls]))
    low, lower = jnp.split(value[1:], 2)
    levels_off = jnp.abs(low - lower) < 1e-8 * (1 + jnp.abs(low))
    return independent, levels_off & (pull[1 : 1 + problem.size] < 1e-8 * pull[0]).any(axis=1)


def spreads_of(problem: Marginal, inputs: Inputs) -> tuple[str, ...]:
    """The parameters at whose 0 the groups are alike in some effect. Nested and crossed effects are refused."""
    independent, ends_pull = jax.device_get(compiled(_probe, problem)(inputs))
    if not independent:
        raise FitError(
            f"Some term of the likelihood depends on the effects {listed(problem.model.random)} of several groups. "
            f"{NOT_BY_GROUP}"
        )
    return tuple(site.name for site in problem.sites if site.low == 0 and ends_pull[problem.spans[site.name]].any())
