"""A likelihood with latent states integrated out all at once, which is exact where their joint density is normal.

That holds for a linear state-space model, a Gaussian process, or crossed effects on normal data. As with random
effects, the states' coordinates may follow the parameters' in z. With none, each is 0.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import cho_solve, solve_triangular

from reliajax.arrays import Array
from .coordinates import Site
from .problem import Problem, derivatives_of, joined
from .tracing import Inputs, Message, log_density, log_likelihood


@dataclass(frozen=True, kw_only=True)
class WithStates(Problem):
    states: tuple[Site, ...]

    is_marginal = True
    __hash__ = Problem.__hash__

    @classmethod
    def of(cls, joint: Problem) -> "WithStates":
        """From the problem in which the states are parameters."""
        states = tuple(site for site in joint.parameters if site.name in joint.model.latent)
        shared = tuple(site for site in joint.parameters if site not in states)
        observations = tuple(dataclasses.replace(each, has_scores=False) for each in joint.observations)
        return cls(joint.model, shared, joint.fixed, observations, joint.deterministics, states=states)

    @property
    def _total(self) -> int:
        return sum(site.size for site in self.states)

    def _with_states(self, parameter: Callable[[Message], Array], u: Array) -> Callable[[Message], Array]:
        parts = jnp.split(u, np.cumsum([site.size for site in self.states])[:-1])
        own = {site.name: site.value(part.reshape(site.shape)) for site, part in zip(self.states, parts, strict=True)}
        return lambda msg: own[msg["name"]] if msg["name"] in own else parameter(msg)

    def completed(self, parameter: Callable[[Message], Array]) -> Callable[[Message], Array]:
        return self._with_states(parameter, jnp.zeros(self._total))

    def supplier(self, z: Array) -> Callable[[Message], Array]:
        parameter = super().supplier(z)
        return self._with_states(parameter, z[self.size :]) if len(z) > self.size else self.completed(parameter)

    def _density(self, z: Array, inputs: Inputs, u: Array, with_data: bool = True) -> Array:
        sites = self.trace(joined([z[: self.size], u]), inputs)
        is_log = np.repeat([site.kind != "real" for site in self.states], [site.size for site in self.states])
        total = sum(log_density(sites[site.name]).sum() for site in self.states) + (is_log * u).sum()
        return total + log_likelihood(sites, inputs.keep) if with_data else total

    def _peak(self, z: Array, inputs: Inputs, with_data: bool = True) -> tuple[Array, Array]:
        """The states' mean, and the lower triangular root of their precision."""
        _, slope, bend = derivatives_of(lambda u: self._density(z, inputs, u, with_data))(jnp.zeros(self._total))
        root = jnp.linalg.cholesky(bend)
        return cho_solve((root, True), slope), root

    def loglik(self, z: Array, inputs: Inputs) -> Array:
        centre, root = self._peak(z, inputs)
        return self._density(z, inputs, centre) - jnp.log(jnp.diag(root) / np.sqrt(2 * np.pi)).sum()

    def with_drawn_states(self, z: Array, inputs: Inputs, key: Array, with_data: bool = True) -> Array:
        """z, and then states that are drawn given the data."""
        centre, root = self._peak(z, inputs, with_data)
        moves = solve_triangular(root.T, jax.random.normal(key, centre.shape))
        return joined([z[: self.size], centre + moves])

    def with_new_groups(self, z: Array, inputs: Inputs, key: Array) -> Array:
        return self.with_drawn_states(z, inputs, key, with_data=False)
