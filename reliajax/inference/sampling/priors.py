"""The user's priors: checked against the model, made ready to trace, and put into words."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array
from reliajax.distributions import Family
from reliajax.inference.compiled import compiled, fingerprint, trace_now
from reliajax.inference.compiled.identity import foreign_parts
from reliajax.inference.likelihood.coordinates import Kind, Site
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.tracing import edges, unwrapped
from .density import Density, Given, Stated, Untraced
from .guess import Guess


def prepare_density(problem: Problem, inputs: Inputs, priors: Mapping[str, Any] | None) -> tuple[Density, Given]:
    if not isinstance(priors, Mapping | None):
        raise TypeError('priors must be a dict by name, such as {"shape": rj.Guess(2, factor=1.5)}.')
    if not problem.sites:
        raise ValueError("Every parameter is fixed, so there is no posterior to draw. Free one.")
    sites = {site.name: site for site in problem.sites}
    kinds, stated = {name: site.kind for name, site in sites.items()}, {}
    for name, prior in (priors or {}).items():
        if name in problem.fixed:
            raise ValueError(f"{name} is fixed, so it can have no prior. Leave it out of fixed= or of priors=.")
        if name not in sites:
            raise ValueError(
                f"There is a prior for {name!r}, but {problem.model.name} has no such parameter. "
                f"Its free parameters are {', '.join(sites)}."
            )
        kinds[name], stated[name] = _stated(sites[name], prior)
    density, given = Density(problem, tuple(kinds.values())), Given(inputs, stated)
    if any(isinstance(part, type) for part in foreign_parts(jax.tree.structure(stated))):
        # A prior of the user's own class may read a global that has changed.
        density = dataclasses.replace(density, key=fingerprint(trace_now(density, np.zeros(problem.size), given)))
    return density, given


def _stated(site: Site, prior: Any) -> tuple[Kind, Stated]:
    name = site.name
    if not isinstance(prior, dist.Distribution):
        raise TypeError(
            f"The prior for {name} is {prior!r}. Give a NumPyro distribution such as dist.LogNormal(0.7, 0.2), "
            "or rj.Guess(value, factor=1.5). To hold the parameter at a value, use fixed=."
        )
    if isinstance(prior, Guess) and (site.low, site.high) == (0, 1):
        prior = prior.of_a_fraction()
    shape, support = tuple(prior.shape()), prior.support
    if len(shape) > len(site.shape) or any(a not in (1, b) for a, b in zip(shape[::-1], site.shape[::-1])):  # noqa: B905
        raise ValueError(f"The prior for {name} has shape {shape}, but {name} has shape {site.shape}.")
    if support is None or constraints.is_dependent(support) or support.is_discrete:
        raise ValueError(f"The prior for {name} must be continuous, with a known support. {_title(prior)} is not.")
    kind = Site.of(name, support, site.shape).kind
    if (kind == "other") != (site.kind == "other"):
        raise ValueError(f"The prior for {name} has the support {support}, which is not that of {name} in the model.")
    low, high = (np.asarray(edge, dtype=float) for edge in edges(support))
    _check_range(name, (low, high), (-np.inf if site.low is None else site.low, site.high), prior)
    return kind, Stated(_traceable(prior, site), low, high)


def _check_range(name: str, reach: tuple[Array, Array], own: tuple[Array, Array], prior: Any = None) -> None:
    low, high = own[0], np.inf if own[1] is None else own[1]
    if np.all(reach[0] >= low) and np.all(reach[1] <= high):
        return
    cure = "Choose one within that range, such as dist.LogNormal for a positive value or dist.Beta for a fraction, "
    cure += "or cut it off, as dist.TruncatedNormal(..., low=, high=) does."
    if isinstance(prior, Guess) and prior.axis == "linear":
        cure = "Give the guess a factor= instead of a margin=."
    raise ValueError(
        f"The prior for {name} has the wrong support: it reaches from {_numbers(reach[0])} to {_numbers(reach[1])}, "
        f"but {name} lies between {_numbers(low)} and {_numbers(high)}. {cure}"
    )


def _traceable(prior: dist.Distribution, site: Site) -> dist.Distribution | Untraced:
    """The prior with float64 leaves or, if it does not survive being taken apart, as a constant."""
    try:
        leaves = jax.tree.map(lambda leaf: np.asarray(leaf, dtype=float), prior)
        jax.eval_shape(_log_prob, leaves, np.ones(site.shape))
    except (AttributeError, TypeError, ValueError):
        return Untraced(prior)
    return leaves


def _log_prob(prior: Any, value: Array) -> Array:
    return prior.log_prob(value)


def _title(prior: Any) -> str:
    names = [kind.__name__ for kind in type(prior).__mro__]
    return next(name for name in names if not name.startswith("_")).removesuffix("Distribution")


def _recipe(prior: Any) -> tuple[Untraced, list[Any]]:
    """A distribution's name and arguments, as a pytree."""
    prior = unwrapped(prior)
    if isinstance(prior, Guess):
        width = {"log": "factor", "logit": "factor on the odds", "linear": "margin"}[prior.axis]
        arguments = {"value": prior.value, width: prior.width, "trust": prior.trust}
    elif isinstance(prior, Family):
        arguments = prior.params
    else:
        arguments = {name: getattr(prior, name, None) for name in prior.arg_constraints}
    parts: list[Any] = [(Untraced(name), jnp.asarray(value)) for name, value in arguments.items() if value is not None]
    if hasattr(prior, "base_dist") and set(arguments) <= {"low", "high"}:
        parts.insert(0, (Untraced(""), _recipe(prior.base_dist)))
    return Untraced(_title(prior)), parts


def _guessed(prior: Any) -> tuple[Array, ...]:
    return (prior.value, prior.trust) if isinstance(prior, Guess) else ()


def _recipes(density: Density, given: Given) -> dict[str, Any]:
    def at(u: Array) -> dict[str, Any]:
        terms, _ = density.at(u, given)
        return {
            name: (_recipe(term.prior), edges(term.own_support), _guessed(unwrapped(term.prior)))
            for name, term in terms.items()
        }

    # A second point shows which priors depend on other parameters.
    u = density.locate(np.full(density.problem.size, np.nan), given)
    return jax.vmap(at)(jnp.stack([u, u + np.linspace(0.1, 0.2, len(u))]))


def _numbers(values: Array) -> str:
    values = np.ravel(values)
    if (values == values[0]).all():
        return f"{values[0]:.4g}"
    return f"[{', '.join(f'{value:.4g}' for value in values[:6])}{', ...' * (len(values) > 6)}]"


def _varies(pair: Array) -> bool:
    return not np.allclose(pair[0], pair[1], rtol=1e-9, atol=0, equal_nan=True)


def _words(recipe: tuple[Untraced, list[Any]]) -> str:
    title, parts = recipe
    arguments = [
        _words(value)
        if isinstance(value, tuple)
        else name.value + (" set by other parameters" if _varies(value) else f"={_numbers(value[0])}")
        for name, value in parts
    ]
    return f"{title.value}({', '.join(arguments)})"


class Described(NamedTuple):
    words: dict[str, str]
    nested: list[str]  # the parameters whose priors depend on others
    guess: dict[str, Array]
    trust: dict[str, Array]  # in each guess, before the data


def describe(density: Density, given: Given) -> Described:
    """Each prior in words. This also checks the ranges that only the data could tell."""
    recipes = jax.device_get(compiled(_recipes, density)(given))
    for name, stated in given.stated.items():
        low, high = recipes[name][1]
        _check_range(name, (stated.low, stated.high), (low[0], high[0]))
    words = {site.name: _words(recipes[site.name][0]) for site in density.problem.sites}
    nested = [name for name, (recipe, *_) in recipes.items() if any(map(_varies, jax.tree.leaves(recipe)))]
    guess, trust = ({name: pair[at][0] for name, (*_, pair) in recipes.items() if pair} for at in range(2))
    return Described(words, nested, guess, trust)
