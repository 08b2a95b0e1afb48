"""A NumPyro model seen as a log-likelihood of one flat vector of coordinates.

The priors give only the supports. The likelihood is the log density of the observed sites.
"""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.errors import FitError
from reliajax.inference.compiled import own_families, version
from .coordinates import FLOOR, Box, Site
from .differences import differenced
from .model import Model
from .shear import basis_of, sheared, unsheared
from .tracing import Inputs, Message, log_likelihood, run

# Differences, and the rounding in a far covariate, leave a height and its slope a little apart.
_SLACK = 1e-3
_SINGULAR_BY_DIFFERENCES = 1e-6
_BY_DIFFERENCES = Caution(
    "slower route",
    "JAX cannot take this model's second derivatives as the solver needs them, so they are finite differences. "
    "That is slower, and standard errors are good to about four digits.",
)


@dataclass(frozen=True)
class Observation:
    """One observed site of a model."""

    name: str
    distribution: type
    size: int
    discrete: bool
    drawable: bool  # whether sampling the site gives data like those observed, as far as its form tells
    crossed: bool = False  # whether every value meets every distribution, as shapes (n, 1) and (n,) make them
    has_scores: bool = True  # whether its terms are independent and have exact slopes, as r* needs


@dataclass(frozen=True)
class Problem:
    """A model, with what one trace showed of it. Equal problems share compiled code."""

    model: Model
    parameters: tuple[Site, ...]
    fixed: frozenset[str]
    observations: tuple[Observation, ...]
    deterministics: tuple[tuple[str, tuple[int, ...]], ...] = ()  # the name and shape of each numpyro.deterministic
    versions: tuple[bytes, ...] = ()  # of the user's own families in it
    by_differences: bool = False  # whether the model lacks second derivatives
    is_marginal: ClassVar[bool] = False  # whether latent sites are integrated out, so that no trace gives `loglik`

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_hash"}

    def check_unchanged(self) -> None:
        self.model.check_as_bound()
        if self.versions and self.versions != tuple(map(version, own_families(self.model))):
            raise FitError(f"Something that {self.model.name} reads has changed since it was fitted. Fit it again.")

    @property
    def is_own(self) -> bool:
        """Whether a user wrote the model or a family in it, so that nothing is known of its likelihood."""
        return bool(self.versions) or not self.model.row_wise

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """What a user should know of the model, and of how it is fitted."""
        return (*self.model.cautions, _BY_DIFFERENCES) if self.by_differences else self.model.cautions

    @functools.cached_property
    def _hash(self) -> int:
        return hash((self.model, self.parameters, self.fixed, self.observations, self.deterministics, self.versions))

    @functools.cached_property
    def sites(self) -> tuple[Site, ...]:
        """The free parameters."""
        return tuple(site for site in self.parameters if site.name not in self.fixed)

    @functools.cached_property
    def size(self) -> int:
        return sum(site.size for site in self.sites)

    @functools.cached_property
    def labels(self) -> list[str]:
        """A name for each free number, such as `beta[2]`."""
        return [label for site in self.sites for label in site.labels]

    @functools.cached_property
    def spans(self) -> dict[str, slice]:
        """Where each free parameter's coordinates lie."""
        ends = np.cumsum([site.size for site in self.sites], dtype=int).tolist()
        return {site.name: slice(end - site.size, end) for site, end in zip(self.sites, ends, strict=True)}

    @functools.cached_property
    def coordinate_names(self) -> list[str]:
        return [label for site in self.sites for label in site.labels[: site.size]]

    @functools.cached_property
    def basis(self) -> Array | None:
        """From z to each parameter's own coordinates, if those differ."""
        return basis_of(self.model.leans, self.coordinate_names)

    def per_coordinate(self, of_site: Callable[[Site], Any], dtype: type = float) -> Array:
        return np.array([of_site(site) for site in self.sites for _ in range(site.size)], dtype=dtype)

    @functools.cached_property
    def box(self) -> Box:
        box = Box(
            self.per_coordinate(lambda site: FLOOR if site.closed_below else -math.inf),
            self.per_coordinate(lambda site: 0.0 if site.kind == "interval" else math.inf),
            self.per_coordinate(lambda site: site.kind not in ("real", "other"), bool),
        )
        if self.by_differences:
            box = box._replace(singular=np.array([_SINGULAR_BY_DIFFERENCES]))
        return box._replace(slack=np.array([_SLACK])) if self.by_differences or self.basis is not None else box

    @functools.cached_property
    def is_spread(self) -> Array:
        return self.per_coordinate(lambda site: site.is_spread, bool)

    def _value(self, site: Site, z: Array, support: Any = None) -> Array:
        z = sheared(self.basis, z) if site.is_sheared else z
        return site.value(z[self.spans[site.name]].reshape(site.free_shape), support)

    def supplier(self, z: Array) -> Callable[[Message], Array]:
        sites = {site.name: site for site in self.sites}
        return lambda msg: self._value(sites[msg["name"]], z, msg["fn"].support)

    def completed(self, parameter: Callable[[Message], Array]) -> Callable[[Message], Array]:
        """From what chooses the parameters, what also gives any random effects a middling group's values."""
        return parameter

    def with_new_groups(self, z: Array, inputs: Inputs, key: Array) -> Array:
        """Where to simulate one data set: z, and then newly drawn scores of any random effects."""
        return z

    def is_of_new_group(self, z: Array) -> bool:
        """Whether there are random effects that z does not give, over which a question must average."""
        return False

    def trace(self, z: Array, inputs: Inputs) -> dict[str, Message]:
        return run(self.model, inputs, self.supplier(z))

    def smooth(self, function: Callable[[Array], Array], z: Array) -> Array:
        """`function(z)`, with two derivatives even if it runs a model that lacks them."""
        return differenced(function, z) if self.by_differences else function(z)

    def loglik(self, z: Array, inputs: Inputs) -> Array:
        return self.smooth(lambda z: log_likelihood(self.trace(z, inputs), inputs.keep), z)

    @property
    def is_plain(self) -> bool:
        return all(site.has_fixed_range for site in self.sites)

    def params(self, z: Array, inputs: Inputs) -> dict[str, Array]:
        """Every parameter by name, the fixed ones too."""
        if self.is_plain:
            values = {site.name: self._value(site, z) for site in self.sites} | inputs.fixed
        else:
            values = {name: site["value"] for name, site in self.trace(z, inputs).items()}
        return {site.name: values[site.name] for site in self.parameters}

    def deterministic_values(self, z: Array, inputs: Inputs) -> dict[str, Array]:
        sites = run(self.model, inputs, self.supplier(z), kinds=("deterministic",)) if self.deterministics else {}
        return {name: jnp.asarray(sites[name]["value"], dtype=float) for name, _ in self.deterministics}

    def values(self, z: Array, inputs: Inputs) -> Array:
        """The free parameters as one vector, in the order of `labels`."""

        def at(z: Array) -> Array:
            params = self.params(z, inputs)
            return joined([params[site.name] for site in self.sites])

        return at(z) if self.is_plain else self.smooth(at, z)

    def split(self, values: Array) -> dict[str, Array]:
        """Undo `values`, along the last axis."""
        parts, start = {}, 0
        for site in self.sites:
            stop = start + math.prod(site.shape)
            parts[site.name] = values[..., start:stop].reshape(values.shape[:-1] + site.shape)
            start = stop
        return parts

    def locate(self, choose: Callable[[Message], Array], inputs: Inputs) -> Array:
        """The coordinates of the values that `choose` gives to the free parameters."""
        trace = run(self.model, inputs, self.completed(choose))
        return self.placed(
            [site.coordinates(trace[site.name]["value"], trace[site.name]["fn"].support) for site in self.sites]
        )

    def placed(self, parts: Iterable[Array]) -> Array:
        """The z of these coordinates of each free parameter."""
        return unsheared(self.basis, joined(parts))

    def coordinates(self, params: dict[str, Array], inputs: Inputs) -> Array:
        if self.is_plain:
            return self.placed(
                [site.coordinates(jnp.broadcast_to(params[site.name], site.shape)) for site in self.sites]
            )
        return self.locate(lambda msg: params[msg["name"]], inputs)

    def derivatives(self, inputs: Inputs) -> Callable[[Array], tuple[Array, Array, Array]]:
        """The log-likelihood with its gradient and the observed information."""
        return derivatives_of(lambda z: self.loglik(z, inputs))


def derivatives_of(function: Callable[[Array], Array]) -> Callable[[Array], tuple[Array, Array, Array]]:
    """What gives a function's value, gradient and negative Hessian, by forward-over-reverse."""

    def gradient(z: Array) -> tuple[Array, tuple[Array, Array]]:
        value, slope = jax.value_and_grad(function)(z)
        return -slope, (value, slope)

    def evaluate(z: Array) -> tuple[Array, Array, Array]:
        information, (value, slope) = jax.jacfwd(gradient, has_aux=True)(z)
        return value, slope, information

    return evaluate


def joined(parts: Iterable[Array]) -> Array:
    """Arrays of any shapes as one vector. Out of a kernel, each further array costs as much as a small fit."""
    flat = [jnp.ravel(part) for part in parts]
    return jnp.concatenate(flat, dtype=float) if flat else jnp.zeros(0)
