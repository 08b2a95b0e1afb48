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
from reliajax.inference.likelihood.tracing import edges, layers, unwrapped
from reliajax.tables.names import listed
from .density import EARLIER, Density, Given, Stated, Untraced
from .guess import Guess


class Earlier:
    """A posterior, as the prior of another."""

    problem: Problem
    inputs: Inputs
    z: Array
    has_seen_data: bool
    density: Any  # its `Density` and `Given`


def as_priors(priors: Any) -> Mapping[str, Any] | None:
    """What the user gave, as a dict by name."""
    if isinstance(priors, Earlier):
        return {EARLIER: priors}
    if not isinstance(priors, Mapping | None):
        raise TypeError(
            'priors must be a dict by name, such as {"shape": rj.Guess(2, factor=1.5)}, or one earlier posterior. '
            "To update a fleet of posteriors, join the two tables."
        )
    return priors


def _continued(problem: Problem, inputs: Inputs, earlier: Earlier) -> tuple[Density, Given]:
    """An earlier posterior is its likelihood times its priors, so nothing of it is lost."""
    if not earlier.has_seen_data:
        raise ValueError("Those are draws from priors, and no posterior. Give the same dict of priors again.")
    then, now = earlier.problem, problem
    held = [
        {name: np.asarray(value).tolist() for name, value in each.fixed.items()} for each in (earlier.inputs, inputs)
    ]
    if held[0] != held[1]:
        raise ValueError(f"The earlier posterior has fixed={held[0]}, and this one {held[1]}. Hold the same values.")
    if now.labels != then.labels or (now.model.row_wise and then.model.row_wise and now.model.name != then.model.name):
        raise ValueError(
            f"The earlier posterior is of {then.model.name}, with {listed(then.labels)}, and this one is of "
            f"{now.model.name}, with {listed(now.labels)}. Give the same model to both, and leave random= the same."
        )
    if now.model.row_wise and then.model.row_wise and now.model.meaning != then.model.meaning:
        raise ValueError(
            "The parameters mean one thing in the earlier posterior and another here, as the model takes a centre or a "
            "basis from the data. Join the two tables, and draw one posterior."
        )
    density, given = earlier.density
    return Density(problem, density.kinds, density.key, earlier=density), Given(inputs, {EARLIER: given})


def own_priors(problem: Problem, priors: Mapping[str, Any] | None) -> list[str]:
    """The free parameters that keep the model's own priors."""
    names = [site.name for site in problem.sites]
    if EARLIER in (priors or ()):
        return []
    stand_ins = filter(None, (problem.model.stand_in(name) for name in priors or () if name not in names))
    stated = {*(priors or ()), *(each.site for each in stand_ins)}
    return [name for name in names if name not in stated]


def prepare_density(problem: Problem, inputs: Inputs, priors: Mapping[str, Any] | None) -> tuple[Density, Given]:
    if not problem.sites:
        raise ValueError("Every parameter is fixed, so there is no posterior to draw. Free one.")
    if priors and EARLIER in priors:
        return _continued(problem, inputs, priors[EARLIER])
    sites = {site.name: site for site in problem.sites}
    kinds, stated, stand_in = {name: site.kind for name, site in sites.items()}, dict[str, Stated](), None
    for name, prior in (priors or {}).items():
        if name in problem.fixed:
            raise ValueError(f"{name} is fixed, so it can have no prior. Leave it out of fixed= or of priors=.")
        if name in sites:
            kinds[name], stated[name] = _stated(sites[name], prior)
            continue
        if (found := problem.model.stand_in(name)) is None:
            raise ValueError(
                f"There is a prior for {name!r}, but {problem.model.name} has no such parameter. "
                f"Its free parameters are {', '.join(sites)}."
            )
        if stand_in or found.site not in sites or found.site in (priors or ()):
            other = f"so does that for {stand_in.name}" if stand_in else "that is fixed or has a prior too"
            raise ValueError(f"The prior for {name} takes the place of {found.site}'s, and {other}. Give only one.")
        stand_in = found
        kinds[found.site], stated[found.site] = _stated(Site.of(name, constraints.positive, ()), prior)
    density, given = Density(problem, tuple(kinds.values()), stand_in=stand_in), Given(inputs, stated)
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
    if density.earlier:
        first = describe(density.earlier, given.stated[EARLIER])
        return first._replace(words=dict.fromkeys(density.problem.spans, "the earlier posterior"), guess={})
    recipes = jax.device_get(compiled(_recipes, density)(given))
    for name, stated in given.stated.items():
        low, high = recipes[name][1]
        _check_range(name, (stated.low, stated.high), (low[0], high[0]))
    words = {density.name_of(name): _words(recipes[name][0]) for name in density.problem.spans}
    words |= {each.site: f"that which the prior of {each.name} implies" for each in filter(None, [density.stand_in])}
    nested = [name for name, (recipe, *_) in recipes.items() if any(map(_varies, jax.tree.leaves(recipe)))]
    guess, trust = (
        {density.name_of(name): pair[at][0] for name, (*_, pair) in recipes.items() if pair} for at in range(2)
    )
    return Described(words, nested, guess, trust)


def improper_priors(density: Density, given: Given) -> list[str]:
    """The parameters whose priors do not add up to 1: flat or masked ones, and those with a weight."""
    found: list[str] = []

    def look(u: Array, given: Given) -> None:
        terms, sites = density.at(u, given)
        for name, term in terms.items():
            is_weighted = name not in given.stated and sites[name]["scale"] is not None
            kinds = dist.ImproperUniform | dist.MaskedDistribution
            if is_weighted or any(isinstance(layer, kinds) for layer in layers(term.prior)):
                found.append(name)

    jax.eval_shape(look, np.zeros(density.problem.size), given)
    return found
