"""Expected repairs, intensity and the best age for overhaul, read from any process."""

from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.numerics import bisect

LARGEST_LOG, HALVINGS = 700.0, 62
_STRIDE = 4.0


def _on_rows(name: str, problem: Problem, inputs: Inputs, z: Array, first: Array, second: Array) -> Array:
    def on_row(z: Array, first: Array, second: Array) -> Array:
        return getattr(problem.model, name)(first, second, **problem.params(z, inputs))

    return jax.vmap(on_row)(z, first, second)


def evaluate(name: str, problem: Problem, inputs: Inputs, z: Array, first: Array, second: Array) -> Array:
    """On the host, the process's `log_expected` or `age_after`: by pair of arguments, and then by row of `z`."""
    kernel, inputs, total = compiled(_on_rows, name, problem), inputs._replace(data=None), len(first) * len(z)

    def block(index: Array) -> Array:
        pair, draw = np.divmod(index, len(z))
        return kernel(inputs, z[draw], first[pair], second[pair])

    return in_blocks(block, total, 8192).reshape(len(first), len(z))


@dataclass(frozen=True)
class _OfProcess(Quantity):
    def rows(self, problem: Problem, data: Any) -> None:
        return None

    def _logs(self, problem: Problem, z: Array, inputs: Inputs, log_age: Array) -> tuple[Array, Array]:
        """log M and log m."""
        age = jnp.exp(log_age)

        def logs(process: Any, params: dict[str, Array]) -> tuple[Array, Array]:
            return process.log_expected(0.0, age, **params), process.log_intensity(age, **params)

        def read(sites: dict[str, Any]) -> tuple[Array, Array]:
            return logs(sites["repairs"]["fn"].process, sites["repairs"]["fn"].params)

        if not problem.model.predictors:
            return logs(problem.model, problem.params(z, inputs))
        if not (isinstance(problem, Marginal) and problem.is_of_new_group(z)):
            return read(problem.trace(z, inputs))
        (log_mean, log_rate), log_share = problem.over_new_groups(read, z, inputs)
        return logsumexp(log_mean + log_share), logsumexp(log_rate + log_share)

    def _wear(self, problem: Problem, z: Array, inputs: Inputs) -> Array:
        """Positive if the rate of repairs rises, and negative if it falls."""
        name, steady = problem.model.steady  # type: ignore[attr-defined]
        return problem.params(z, inputs)[name] - steady


@dataclass(frozen=True)
class Expected(_OfProcess):
    """The argument is the log of an age. Psi is log M."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return self._logs(problem, z, inputs, argument)[0]


@dataclass(frozen=True)
class Intensity(_OfProcess):
    """The argument is the log of an age. Psi is log m."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return self._logs(problem, z, inputs, argument)[1]


@dataclass(frozen=True)
class FinalRate(_OfProcess):
    """Psi is the log of the rate to which repairs tend, in a system that is never overhauled."""

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        wear = self._wear(problem, z, inputs)
        return jnp.where(wear == 0, self._logs(problem, z, inputs, 0.0)[1], wear * jnp.inf)


@dataclass(frozen=True)
class OverhaulAge(_OfProcess):
    """The argument is the log of an overhaul's cost in repairs. Psi is the log of the best age.

    There t·m(t) - M(t) equals that cost. Without wear-out it is never reached, and the age is infinite.
    """

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        def is_short(log_age: Array) -> Array:
            return self.gap(problem, z, inputs, argument, log_age) > 0

        # Far past the root the gap is a difference of huge logs, so the search comes up to it from below.
        low = jax.lax.while_loop(
            lambda at: is_short(at + _STRIDE) & (at < LARGEST_LOG), lambda at: at + _STRIDE, -LARGEST_LOG
        )
        log_age = bisect(is_short, low, low + _STRIDE, HALVINGS).short
        return jnp.where((self._wear(problem, z, inputs) > 0) & (low < LARGEST_LOG), log_age, jnp.inf)

    def gap(self, problem: Problem, z: Array, inputs: Inputs, argument: Array, psi: Array) -> Array:
        log_mean, log_rate = self._logs(problem, z, inputs, psi)
        return jnp.logaddexp(0.0, argument - log_mean) - (psi + log_rate - log_mean)
