"""One run of a NumPyro model, in which we choose each parameter's value, and the log-likelihood of its sites."""

import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from numpyro import handlers

from reliajax.arrays import Array
from .coordinates import elementwise
from .model import Model

Message = dict[str, Any]

# NumPyro keeps one stack of handlers for all threads.
_TRACING = threading.RLock()


class Inputs(NamedTuple):
    """All that a compiled likelihood takes besides the coordinates."""

    data: Any
    fixed: dict[str, Array]
    keep: Array = None  # which rows are real, for padded data that have no counts
    observed: dict[str, Array] | None = None  # simulated values to put in place of the observed ones
    start: dict[str, Array] | None = None  # values of some parameters, to climb from before the model's own starts


class CountedRows(dist.Distribution):
    """The observed site of a built-in model: each row of `data` adds its count times one unit's log-likelihood."""

    support = dist.constraints.real
    pytree_data_fields = ("data",)
    data: Any

    def unit_log_prob(self, value: Array) -> Array:
        raise NotImplementedError

    def unrecorded(self) -> dist.Distribution:
        """The law of one unit's value, whatever was then recorded of it."""
        raise NotImplementedError

    def accrued(self) -> Array:
        """The hazard that one unit of each row has run while it was watched, which is the failures to expect of it."""
        raise NotImplementedError

    def chance_terms(self, value: Array) -> tuple[Array, Array]:
        """The independent terms that chance decides, and how often each was seen."""
        return self.unit_log_prob(value), self.data.count

    def stops_at_event(self) -> Array | None:
        """Whether watching ended at the last event, so that their number was no chance. None if it cannot have."""
        return None

    def pivot(self, value: Array) -> Array:
        """If it `stops_at_event`: a rising function of each age, whose law is free of the parameters."""
        raise NotImplementedError

    def log_prob(self, value: Array, intermediates: object = None) -> Array:
        each = self.unit_log_prob(value)
        return jnp.where(self.data.count == 0, 0.0, self.data.count * each) if "count" in self.data.fields else each


class _Supply(handlers.Messenger):
    def __init__(self, parameter: Callable[[Message], Array], observation: Callable[[Message], Array]) -> None:
        self.parameter, self.observation, self.inner = parameter, observation, dict[str, bool]()
        super().__init__()

    def process_message(self, msg: Message) -> None:
        if msg["type"] == "param":
            raise TypeError(
                f"The model declares {msg['name']!r} with numpyro.param. Use numpyro.sample with a prior, "
                "whose support is then the parameter's range."
            )
        if msg["type"] == "control_flow":
            msg["kwargs"]["substitute_stack"].append(("substitute", lambda inner: self._within(msg, inner)))
        elif msg["type"] == "sample" and msg["is_observed"]:
            msg["value"] = self.observation(msg)
        # The sites of a scan come by again when it ends, with all their steps stacked.
        elif msg["type"] == "sample" and (msg["value"] is None or msg["name"] in self.inner):
            msg["is_scanned"] = self.inner.get(msg["name"], False)
            msg["value"] = self.parameter(msg)

    def _within(self, flow: Message, msg: Message) -> Array:
        """For a parameter inside `cond` its value, and inside `scan` those of all the steps, in their order."""
        if msg["type"] != "sample" or msg["value"] is not None:
            return None
        self.inner[msg["name"]] = "history" in flow["kwargs"]
        if "history" not in flow["kwargs"]:
            return self.parameter(msg)
        _, _, steps, length, reverse = flow["args"]
        law, length = msg["fn"], len(jax.tree.leaves(steps)[0]) if length is None else length
        values = self.parameter(msg | {"fn": law.expand((length, *law.batch_shape))})
        return values[::-1] if reverse else values


def run(
    model: Model,
    inputs: Inputs,
    parameter: Callable[[Message], Array],
    observation: Callable[[Message], Array] | None = None,
    kinds: tuple[str, ...] = ("sample",),
) -> dict[str, Message]:
    """The sites of these kinds in one run, in which `parameter` chooses the value of each free parameter."""
    supply = _Supply(
        lambda msg: inputs.fixed[msg["name"]] if msg["name"] in inputs.fixed else parameter(msg),
        observation or (lambda msg: (inputs.observed or {}).get(msg["name"], msg["value"])),
    )
    with _TRACING, handlers.block(), handlers.trace() as trace, supply:
        model(inputs.data)
    return {name: site for name, site in trace.items() if site["type"] in kinds}


def edges(support: Any) -> tuple[Array, Array]:
    support = elementwise(support)
    return getattr(support, "lower_bound", -jnp.inf), getattr(support, "upper_bound", jnp.inf)


def unwrapped(prior: dist.Distribution) -> dist.Distribution:
    while isinstance(prior, dist.ExpandedDistribution | dist.Independent):
        prior = prior.base_dist
    return prior


def layers(law: dist.Distribution) -> list[dist.Distribution]:
    """A distribution, and each within it that it only expands, regroups or masks."""
    found = [law]
    while isinstance(found[-1], dist.ExpandedDistribution | dist.Independent | dist.MaskedDistribution):
        found.append(found[-1].base_dist)
    return found


def prior_centre(prior: Any) -> Array:
    """A prior's median or else its mean, or NaN."""
    prior = layers(prior)[-1]
    for centre in (lambda: prior.guessed, lambda: prior.icdf(0.5), lambda: prior.mean):
        try:
            return centre()
        except (AttributeError, NotImplementedError, ImportError):
            continue
    return jnp.nan


def site_shape(msg: Message) -> tuple[int, ...]:
    return tuple(msg["fn"].shape(msg["kwargs"].get("sample_shape", ())))


def log_density(site: Message) -> Array:
    """The terms of a site's log density, with its weights."""
    terms = site["fn"].log_prob(site["value"])
    return jnp.asarray(terms if site["scale"] is None else terms * site["scale"])


def log_terms(sites: dict[str, Message], keep: Array = None) -> Iterator[Array]:
    """The terms of the log-likelihood, an array for each observed site."""
    for site in sites.values():
        if site.get("is_observed"):
            terms = log_density(site)
            if keep is not None and jnp.shape(terms)[:1] == keep.shape:
                terms = jnp.where(keep.reshape(keep.shape + (1,) * (terms.ndim - 1)), terms, 0.0)
            yield terms


def parted_terms(sites: dict[str, Message], keep: Array = None) -> Iterator[Array]:
    """The same, with a term for each value of an event that is only independent values."""

    def parted(site: Message) -> dist.Distribution:
        law = site["fn"]
        while isinstance(law, dist.Independent) and np.ndim(site["scale"]) == 0:
            law = law.base_dist
        return law

    return log_terms({name: site | {"fn": parted(site)} for name, site in sites.items()}, keep)


def log_likelihood(sites: dict[str, Message], keep: Array = None) -> Array:
    return sum((jnp.sum(terms) for terms in log_terms(sites, keep)), 0.0)
