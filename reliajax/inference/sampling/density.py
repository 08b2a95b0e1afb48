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
from reliajax.inference.likelihood.model import StandIn
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.shear import basis_of, sheared, unsheared
from reliajax.inference.likelihood.tracing import Message, edges, log_likelihood, prior_centre, run, unwrapped
from .guess import Guess

# Among the priors, the name of a posterior that takes the place of them all.
EARLIER = "earlier posterior"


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
    stated: dict[str, Any]  # by site a `Stated`; or by EARLIER, that posterior's own `Given`
    stretch: Array = 1.0  # with 0, the height at u is the density of the parameters themselves


class Term(NamedTuple):
    """One free parameter at one point."""

    prior: Any
    u: Array
    value: Array
    z: Array
    log_prior: Array  # of the value
    log_stretch: Array  # from u to the value
    own_support: Any  # the range that the model gives it
    drawn: Array  # what the prior is of: the value, or a quantity that stands in for it


class Point(NamedTuple):
    """One run of a model."""

    terms: dict[str, Term]
    sites: dict[str, Message]
    problem: Problem
    inputs: Inputs

    def loglik(self) -> Array:
        if self.problem.is_marginal:
            return self.problem.loglik(self.problem.placed(term.z for term in self.terms.values()), self.inputs)
        return log_likelihood(self.sites, self.inputs.keep)


# From a site, its prior's kind, that prior, the map from u to the prior's range, and the site's own range: its u.
Choose = Callable[[Site, Kind, Any, Any, Any], Array]


def _first(given: Given) -> Given:
    """That of the posterior whose priors were not an earlier one."""
    return _first(given.stated[EARLIER]) if EARLIER in given.stated else given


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
    # Below 1, it flattens the priors of parameters that have no upper and lower end. At 0 every prior is flat.
    prior_power: float = 1.0
    stand_in: StandIn | None = None
    earlier: "Density | None" = None  # of a posterior that is the prior, and whose u this shares

    def check_unchanged(self) -> None:
        self.problem.check_unchanged()
        if self.earlier:
            self.earlier.check_unchanged()

    @functools.cached_property
    def _basis(self) -> Array | None:
        """As the problem's, among the parameters whose priors leave them free to have any sign."""
        if self.earlier:
            return self.earlier._basis
        problem, is_real = self.problem, np.repeat(self.kinds, [site.size for site in self.problem.sites]) == "real"
        return basis_of(problem.model.leans, np.where(is_real, problem.coordinate_names, "").tolist())

    def _run(self, given: Given, choose: Choose) -> list[Point]:
        """Run the model at the u that `choose` gives each parameter; before it, that of each earlier posterior."""
        if self.earlier:
            *points, last = self.earlier._run(given.stated[EARLIER], choose)
            return [*points, last, self._settled(given, last.terms)]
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
            terms[site.name] = Term(prior, u, value, site.coordinates(value, own), log_prior, stretch, own, value)
            return value

        trace = run(self.problem.model, given.inputs, self.problem.completed(supply))
        if self.stand_in:
            values, term = {name: each.value for name, each in terms.items()}, terms[self.stand_in.site]
            value = self.stand_in.solved(term.value, values | given.inputs.fixed)
            return [self._settled(given, terms | {self.stand_in.site: term._replace(value=value)})]
        # A model may sample its parameters in another order than it lists them.
        return [Point({name: terms[name] for name in sites}, trace, self.problem, given.inputs)]

    def _settled(self, given: Given, known: dict[str, Term]) -> Point:
        """The model at the values of these terms."""
        sites, terms = {site.name: site for site in self.problem.sites}, {}

        def supply(msg: Message) -> Array:
            site, term, own = sites[msg["name"]], known[msg["name"]], msg["fn"].support
            log_prior = jnp.where(site.has_fixed_range or jnp.all(own(term.value)), term.log_prior, -jnp.inf)
            terms[site.name] = term._replace(z=site.coordinates(term.value, own), log_prior=log_prior, own_support=own)
            return term.value

        trace = run(self.problem.model, given.inputs, self.problem.completed(supply))
        return Point({name: terms[name] for name in sites}, trace, self.problem, given.inputs)

    def _points(self, u: Array, given: Given) -> list[Point]:
        u = sheared(self._basis, u)
        return self._run(given, lambda site, *_: u[self.problem.spans[site.name]].reshape(site.free_shape))

    def at(self, u: Array, given: Given) -> tuple[dict[str, Term], dict[str, Message]]:
        """The free parameters, and every site of the model."""
        return self._points(u, given)[-1][:2]

    def parts(self, u: Array, given: Given) -> tuple[dict[str, Term], Array, Array]:
        """The free parameters, the log-likelihood, and that of the data behind any earlier posterior."""
        *earlier, own = self._points(u, given)
        return own.terms, own.loglik(), sum((each.loglik() for each in earlier), 0.0)

    def __call__(self, u: Array, given: Given) -> Array:
        """The log density, up to a constant."""
        return self.problem.smooth(lambda u: self._height(u, given), u)

    def _height(self, u: Array, given: Given) -> Array:
        terms, loglik, earlier = self.parts(u, given)
        total = loglik + earlier
        for kind, term in zip(self.kinds, terms.values(), strict=True):
            is_bounded = kind in ("interval", "other")
            if self.prior_power:
                total += (term.log_prior + given.stretch * term.log_stretch) * (1.0 if is_bounded else self.prior_power)
            elif is_bounded:
                total += term.log_stretch
        return jnp.where(jnp.isfinite(total), total, -jnp.inf)

    @property
    def first(self) -> "Density":
        return self.earlier.first if self.earlier else self

    def name_of(self, site: str) -> str:
        """What the prior of this site is of."""
        stand_in = self.first.stand_in
        return stand_in.name if stand_in and stand_in.site == site else site

    def report(self, u: Array, given: Given) -> tuple[Array, Array, dict[str, Array]]:
        """The solver's coordinates, the values, and for each guess the chance here that it is right."""
        terms, _ = self.at(u, given)
        guesses = {name: term for name, term in terms.items() if isinstance(unwrapped(term.prior), Guess)}
        trust = {self.name_of(name): unwrapped(term.prior).trust_given(term.drawn) for name, term in guesses.items()}
        z, values = (
            self.problem.placed(term.z for term in terms.values()),
            {name: term.value for name, term in terms.items()},
        )
        relabel = self.problem.model.relabel
        # Like components swap places from draw to draw, unless a prior or a fixed value tells them apart.
        if relabel and not _first(given).stated and not given.inputs.fixed:
            values = relabel(values)
            z = self.problem.coordinates(values, given.inputs)
        return z, joined(values[name] for name in terms), trust

    def draw(self, key: Array, given: Given) -> Array:
        """A u from the priors alone."""
        keys = dict(zip(self.problem.spans, jax.random.split(key, len(self.kinds)), strict=True))

        def choose(site: Site, kind: Kind, prior: Any, transform: Any, own: Any) -> Array:
            batch = site.shape[: len(site.shape) - prior.event_dim]
            return transform.inv(prior.expand(batch).sample(keys[site.name]))

        return unsheared(self._basis, joined(term.u for term in self._run(given, choose)[-1].terms.values()))

    def locate(self, z: Array, given: Given, *, is_exact: bool = False) -> Array:
        """The u nearest the solver's z. Where z is NaN, or the prior rules it out, it is the prior's centre.

        Unless it `is_exact`, it keeps away from the ends of a range, where a climb would hardly move.
        """
        stand_in = self.first.stand_in
        stated = {stand_in.site: stand_in.of(self.problem.params(z, given.inputs))} if stand_in else {}
        if self.earlier and not self.problem.is_plain:  # a range may have moved with the data
            stated = self.problem.params(z, given.inputs) | stated
        z = sheared(self.problem.basis, z)

        def choose(site: Site, kind: Kind, prior: Any, transform: Any, own: Any) -> Array:
            value = site.value(z[self.problem.spans[site.name]].reshape(site.free_shape), own)
            u = transform.inv(stated.get(site.name, value))
            if kind == "interval" and not is_exact:
                u = jnp.clip(u, -30.0, 3.0)
            centre = transform.inv(jnp.broadcast_to(prior_centre(prior), site.shape))
            return jnp.where(jnp.isfinite(u), u, jnp.where(jnp.isfinite(centre), centre, 0.0))

        return unsheared(self._basis, joined(term.u for term in self._run(given, choose)[-1].terms.values()))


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

    def locate(self, z: Array, given: Given, *, is_exact: bool = False) -> Array:
        model, u = self.problem.model, super().locate(z, given)
        return u.at[0].set((model.telling_age(given.inputs.data) - u[0]) * jnp.exp(-model.fans_out * u[1]))
