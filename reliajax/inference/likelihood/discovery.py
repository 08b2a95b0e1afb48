"""What one trace, with no arithmetic, shows of a model: its parameters, observations and deterministic sites."""

import contextlib
import math
from typing import Any

import jax
import jax.numpy as jnp
import numpyro.distributions as dist

from reliajax.arrays import Array, PyTree
from reliajax.inference.compiled import trace_now
from .coordinates import Site
from .model import Model
from .problem import Observation, Problem
from .tracing import CountedRows, Inputs, Message, layers, log_density, log_likelihood, run, site_shape


def discover(model: Model, data: Any) -> tuple[Problem, Any]:
    """Trace the model once, with no arithmetic, to learn its sites. Also gives the trace's jaxpr."""
    parameters: dict[str, Site] = {}
    observations: list[Observation] = []
    shapes: dict[str, tuple[int, ...]] = {}

    def parameter(msg: Message) -> Array:
        prior, name = msg["fn"], msg["name"]
        if prior.support.is_discrete:
            raise TypeError(f"The parameter {name!r} is discrete. Sum it out of the model, or pass it as data.")
        site = parameters[name] = Site.of(name, prior.support, site_shape(msg))
        return site.value(jnp.full(site.free_shape, site.neutral), prior.support)

    def trace(data: PyTree) -> PyTree:
        sites = run(model, Inputs(data, {}), parameter, kinds=("sample", "deterministic"))
        # New data need new effects, and a weighted or masked prior does not say how to draw those.
        has_law = not any(_is_weighted(sites[name]) for name in (*model.random, *model.latent))
        observations[:] = (_observation(site, has_law) for site in sites.values() if site.get("is_observed"))
        named = {name: site["value"] for name, site in sites.items() if site["type"] == "deterministic"}
        shapes.update({name: jnp.shape(value) for name, value in named.items()})
        # A user's function is known by this trace, and so by its priors too.
        densities = []
        for name in () if model.row_wise else parameters:
            with contextlib.suppress(NotImplementedError):
                densities.append(log_density(sites[name]))
        return log_likelihood(sites), named, densities

    jaxpr = jax.make_jaxpr(trace)(data) if model.row_wise else trace_now(trace, data)
    if not observations:
        raise TypeError("The model observes nothing. Pass the data to numpyro.sample as obs=, or call rj.observe.")
    sites = tuple(model.ordered(list(parameters.values())))
    return Problem(model, sites, frozenset(), tuple(observations), tuple(shapes.items())), jaxpr


def _is_masked(site: Message) -> bool:
    return any(isinstance(layer, dist.MaskedDistribution) for layer in layers(site["fn"]))


def _is_weighted(site: Message) -> bool:
    return site["scale"] is not None or _is_masked(site)


def _observation(site: Message, has_law: bool) -> Observation:
    kind = type(layers(site["fn"])[-1])
    # A factor, a mask or a weight says nothing of how new data would be recorded.
    drawable = has_law and not (
        _is_weighted(site)
        or issubclass(kind, dist.Unit)
        or kind.sample is dist.Distribution.sample
        or issubclass(kind, CountedRows)  # whose draw of lives is not yet a draw of data
    )
    kind = dist.MaskedDistribution if _is_masked(site) else kind
    value_shape = jnp.shape(site["value"])
    try:
        shape = jnp.broadcast_shapes(site["fn"].batch_shape, value_shape[: len(value_shape) - site["fn"].event_dim])
    except ValueError:
        raise TypeError(
            f"The site {site['name']!r} observes values of shape {value_shape}, but its distribution has the shape "
            f"{site['fn'].shape()}. Give each array a value for every row, or one for all."
        ) from None
    sizes = [math.prod(each) for each in (shape, site["fn"].batch_shape, value_shape)]
    discrete = bool(getattr(site["fn"].support, "is_discrete", False))
    crossed = sizes[0] > max(sizes[1:]) and len(set(shape) - {1}) == 1 and sizes[1] == sizes[2]
    return Observation(site["name"], kind, sizes[0], discrete, drawable, crossed)
