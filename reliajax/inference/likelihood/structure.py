"""How the sites of a user's model depend on one another, read from one trace with no arithmetic."""

import functools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpyro.distributions as dist

from reliajax.arrays import Array, PyTree
from .problem import Problem
from .scores import can_be_scored
from .tracing import Inputs, Message, edges, layers, log_likelihood, run

_PROCESSES = (dist.GaussianRandomWalk, dist.GaussianStateSpace, dist.EulerMaruyama, dist.CAR)


class Role(NamedTuple):
    """Of one sampled site that is not observed."""

    parents: frozenset[str]  # the sites that shape its prior, and not just its range
    has_scores: bool  # whether it can be a group's effect
    is_series: bool  # whether it is drawn step by step, by `scan` or from a process
    is_flat: bool  # whether its prior only gives a range
    is_masked: bool
    shares_plate: bool  # with an observed site


class Structure(NamedTuple):
    roles: dict[str, Role]
    behind: dict[str, frozenset[str]]  # the sites that reach each prior, and each deterministic site
    observed: frozenset[str]  # those that reach the likelihood
    cells: int  # how many values the largest observed site has

    def leading_to_data(self) -> set[str]:
        """The sites that reach the likelihood, by themselves or through the priors of others."""
        found = set(self.observed)
        for _ in self.roles:
            found = found.union(*(self.behind[name] for name in found))
        return found


def _plates(site: Message) -> set[str]:
    return {frame.name for frame in site["cond_indep_stack"]}


def _cells(site: Message, data: PyTree) -> float:
    if not isinstance(layers(site["fn"])[-1], dist.Unit):
        return jnp.size(site["value"])
    # A factor may be a sum over any of the data.
    lengths = [len(leaf) for leaf in jax.tree.leaves(data) if leaf.ndim]
    return max([math.prod(site["fn"].batch_shape), *lengths]) if lengths or site["fn"].batch_shape else math.inf


@functools.lru_cache(maxsize=64)
def _structure(problem: Problem, tree: Any, arrays: tuple[jax.ShapeDtypeStruct, ...]) -> Structure:
    roles: dict[str, Role] = {}
    cells: list[Any] = []

    def trace(values: dict[str, Array], data: PyTree) -> PyTree:
        sites = run(problem.model, Inputs(data, {}), lambda msg: values[msg["name"]], kinds=("sample", "deterministic"))
        observed = [site for site in sites.values() if site.get("is_observed")]
        cells.extend(_cells(site, data) for site in observed)
        for name in values:
            prior = layers(sites[name]["fn"])
            roles[name] = Role(
                frozenset(),
                can_be_scored(prior[0]),
                sites[name].get("is_scanned", False) or isinstance(prior[-1], _PROCESSES),
                isinstance(prior[-1], dist.Uniform | dist.ImproperUniform),
                any(isinstance(layer, dist.MaskedDistribution) for layer in prior),
                any(_plates(site) & _plates(sites[name]) for site in observed),
            )
        parts = {name: jax.tree.leaves(sites[name]["fn"]) for name in values}
        parts |= {name: [sites[name]["value"]] for name, _ in problem.deterministics}
        traced = {name: [each for each in own if isinstance(each, jax.core.Tracer)] for name, own in parts.items()}
        return traced, {name: edges(sites[name]["fn"].support) for name in values}, log_likelihood(sites)

    values = {site.name: jax.ShapeDtypeStruct(site.shape, float) for site in problem.parameters}
    jaxpr, shapes = jax.make_jaxpr(trace, return_shape=True)(values, tree.unflatten(arrays))
    reached = {id(variable): frozenset([name]) for name, variable in zip(sorted(values), jaxpr.jaxpr.invars)}  # noqa: B905

    def behind(variables: Iterable[Any]) -> frozenset[str]:
        return frozenset().union(*(reached.get(id(variable), ()) for variable in variables))

    for equation in jaxpr.eqns:
        reached.update(dict.fromkeys(map(id, equation.outvars), behind(equation.invars)))
    parts, ranges, total = jax.tree.unflatten(jax.tree.structure(shapes), jaxpr.jaxpr.outvars)
    sources = {name: behind(own) - {name} for name, own in parts.items()}
    roles = {name: roles[name]._replace(parents=sources[name] - behind(ranges[name])) for name in values}
    return Structure(roles, sources, behind([total]), max(cells))


def structure_of(problem: Problem, data: PyTree) -> Structure:
    leaves, tree = jax.tree.flatten(data)
    return _structure(problem, tree, tuple(jax.ShapeDtypeStruct(leaf.shape, leaf.dtype) for leaf in leaves))
