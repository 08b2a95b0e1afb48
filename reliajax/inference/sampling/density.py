"""The posterior density, in coordinates u that have no walls.

The solver's coordinates z end at p = 1, where a maximum may lie. A sampler needs the whole line, so
each parameter is mapped from the range of its prior instead.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.distributions import biject_to, constraints
from numpyro.distributions.transforms import Transform

from reliajax.arrays import Array
from reliajax.inference.likelihood.coordinates import Kind, Site
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.shear import basis_of, sheared, unsheared
from reliajax.inference.likelihood.tracing import Message, edges, log_likelihood, prior_centre, run, unwrapped
from .guess import Guess


class Stated(NamedTuple):
    """A prior that replaces the model's own. Its numbers are traced, so that new ones compile nothing."""

    prior: Any
    low: Array
    high: Array


@jax.tree_util.register_static
@dataclass(frozen=True)
class Untraced:
    """A value that is part of the compiled code."""

    value: Any


class Given(NamedTuple):
    """All that the density takes besides u."""

    inputs: Inputs
    stated: dict[str, Stated]


class Term(NamedTuple):
    """One free parameter at one point."""

    prior: Any
    u: Array
    value: Array
    z: Array
    log_prior: Array  # of the value
    log_stretch: Array  # from u to the value
    own_support: Any  # the range that the model gives it


def _transform(kind: Kind, low: Array, high: Array, support: constraints.Constraint) -> Transform:
    if kind == "interval":
        return biject_to(constraints.interval(low, high))
    if kind == "above":
        return biject_to(constraints.greater_than(low))
    if kind == "below":
        return biject_to(constraints.less_than(high))
    return biject_to(constraints.real if kind == "real" else support)


@dataclass(frozen=True)
class Density:
    """A problem with its priors. Equal densities share compiled code."""

    problem: Problem
    kinds: tuple[Kind, ...]  # of each free parameter's prior
    key: Any = None  # what any priors of the user's own classes compute
    prior_power: float = 1.0  # below 1, it flattens the priors of parameters that have no upper and lower end

    def check_unchanged(self) -> None:
        self.problem.check_unchanged()

    @functools.cached_property
    def _basis(self) -> Array | None:
        """As the problem's, among the parameters whose priors leave them free to have any sign."""
        problem, is_real = self.problem, np.repeat(self.kinds, [site.size for site in self.problem.sites]) == "real"
        return basis_of(problem.model.leans, np.where(is_real, problem.coordinate_names, "").tolist())

    def _run(
        self, given: Given, choose: Callable[[Site, Kind, Any, Any, Any], Array]
    ) -> tuple[dict[str, Term], dict[str, Message]]:
        """Run the model at the u that `choose(site, kind, prior, transform, own support)` gives each parameter."""
        sites = {site.name: (site, kind) for site, kind in zip(self.problem.sites, self.kinds, strict=True)}
        terms = {}

        def supply(msg: Message) -> Array:
            (site, kind), own = sites[msg["name"]], msg["fn"].support
            prior, low, high = given.stated.get(site.name) or (msg["fn"], *edges(own))
            prior = prior.value if isinstance(prior, Untraced) else prior
            transform = _transform(kind, low, high, own)
            u = choose(site, kind, prior, transform, own)
            value = transform(u)
            log_prior = prior.log_prob(value)
            if site.name not in given.stated:
                log_prior *= 1.0 if msg["scale"] is None else msg["scale"]
            log_prior = jnp.sum(log_prior)
            if site.name in given.stated and not site.has_fixed_range:
                log_prior = jnp.where(jnp.all(own(value)), log_prior, -jnp.inf)
            stretch = jnp.sum(transform.log_abs_det_jacobian(u, value))
            terms[site.name] = Term(prior, u, value, site.coordinates(value, own), log_prior, stretch, own)
            return value

        trace = run(self.problem.model, given.inputs, self.problem.completed(supply))
        # A model may sample its parameters in another order than it lists them.
        return {name: terms[name] for name in sites}, trace

    def at(self, u: Array, given: Given) -> tuple[dict[str, Term], dict[str, Message]]:
        """The free parameters, and every site of the model."""
        u = sheared(self._basis, u)
        return self._run(given, lambda site, *_: u[self.problem.spans[site.name]].reshape(site.free_shape))

    def __call__(self, u: Array, given: Given) -> Array:
        """The log density, up to a constant."""
        return self.problem.smooth(lambda u: self._height(u, given), u)

    def _height(self, u: Array, given: Given) -> Array:
        terms, sites = self.at(u, given)
        if self.problem.is_marginal:
            total = self.problem.loglik(self.problem.placed(term.z for term in terms.values()), given.inputs)
        else:
            total = log_likelihood(sites, given.inputs.keep)
        for kind, term in zip(self.kinds, terms.values(), strict=True):
            total += (term.log_prior + term.log_stretch) * (1.0 if kind in ("interval", "other") else self.prior_power)
        return jnp.where(jnp.isfinite(total), total, -jnp.inf)

    def report(self, u: Array, given: Given) -> tuple[Array, Array, dict[str, Array]]:
        """The solver's coordinates, the values, and for each guess the chance here that it is right."""
        terms, _ = self.at(u, given)
        guesses = {name: term for name, term in terms.items() if isinstance(unwrapped(term.prior), Guess)}
        trust = {name: unwrapped(term.prior).trust_given(term.value) for name, term in guesses.items()}
        z, values = (
            self.problem.placed(term.z for term in terms.values()),
            {name: term.value for name, term in terms.items()},
        )
        relabel = self.problem.model.relabel
        # Like components swap places from draw to draw, unless a prior or a fixed value tells them apart.
        if relabel and not given.stated and not given.inputs.fixed:
            values = relabel(values)
            z = self.problem.coordinates(values, given.inputs)
        return z, joined(values[name] for name in terms), trust

    def draw(self, key: Array, given: Given) -> Array:
        """A u from the priors alone."""
        keys = dict(zip(self.problem.spans, jax.random.split(key, len(self.kinds)), strict=True))

        def choose(site: Site, kind: Kind, prior: Any, transform: Any, own: Any) -> Array:
            batch = site.shape[: len(site.shape) - prior.event_dim]
            return transform.inv(prior.expand(batch).sample(keys[site.name]))

        return unsheared(self._basis, joined(term.u for term in self._run(given, choose)[0].values()))

    def locate(self, z: Array, given: Given) -> Array:
        """The u nearest the solver's z. Where z is NaN, or the prior rules it out, it is the prior's centre."""
        z = sheared(self.problem.basis, z)

        def choose(site: Site, kind: Kind, prior: Any, transform: Any, own: Any) -> Array:
            u = transform.inv(site.value(z[self.problem.spans[site.name]].reshape(site.free_shape), own))
            if kind == "interval":
                u = jnp.clip(u, -30.0, 3.0)
            centre = transform.inv(jnp.broadcast_to(prior_centre(prior), site.shape))
            return jnp.where(jnp.isfinite(u), u, jnp.where(jnp.isfinite(centre), centre, 0.0))

        return unsheared(self._basis, joined(term.u for term in self._run(given, choose)[0].values()))


@dataclass(frozen=True)
class Unfanned(Density):
    """The same for a model that `fans_out`, with the place counted in widths from its telling age.

    With few failures the likelihood of a place and a width fans out along a curve, whose far end a proposal misses.
    In these coordinates it is a plain hill.
    """

    def _fanned(self, u: Array, given: Given) -> tuple[Array, Array]:
        age, power = self.problem.model.telling_age(given.inputs.data), self.problem.model.fans_out
        return jnp.stack([age - u[0] * jnp.exp(power * u[1]), u[1]]), power * u[1]

    def __call__(self, u: Array, given: Given) -> Array:
        plain, log_stretch = self._fanned(u, given)
        return super().__call__(plain, given) + log_stretch

    def report(self, u: Array, given: Given) -> tuple[Array, Array, dict[str, Array]]:
        return super().report(self._fanned(u, given)[0], given)

    def locate(self, z: Array, given: Given) -> Array:
        model, u = self.problem.model, super().locate(z, given)
        return u.at[0].set((model.telling_age(given.inputs.data) - u[0]) * jnp.exp(-model.fans_out * u[1]))
