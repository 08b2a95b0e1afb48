"""The likelihood of counts of failures, as one observed NumPyro site, and new counts like them."""

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln

from reliajax.arrays import Array
from reliajax.distributions import Exponential
from reliajax.distributions.logspace import exp_keeping_log
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import Simulator, check_size, sets_of, with_new_groups
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.chunks import Sets
from reliajax.life.likelihood.observed import Observed
from .data import ExposureData

_MOST_AUTO_ROWS = 1024


class ObservedCounts(Observed):
    """A constant rate is an exponential life, in which the questions about life find their answers."""

    pytree_data_fields = ("log_rate",)

    def __init__(self, log_rate: Array, data: ExposureData) -> None:
        self.log_rate = log_rate
        super().__init__(Exponential(exp_keeping_log(-log_rate)), data)  # type: ignore[arg-type]

    def accrued(self) -> Array:
        return jnp.exp(self.log_rate) * self.data.exposure

    def unit_log_prob(self, events: Array) -> Array:
        time = self.data.exposure
        return events * (self.log_rate + jnp.log(jnp.where(time > 0, time, 1.0))) - self.accrued() - gammaln(events + 1)

    def chance_terms(self, events: Array) -> tuple[Array, Array]:
        return self.log_rate + 0 * events, self.data.count * events

    def stops_at_event(self) -> None:
        return None

    def sample(self, key: Array, sample_shape: tuple[int, ...] = ()) -> Array:
        return jax.random.poisson(key, self.accrued(), sample_shape + self.batch_shape).astype(float)


def expected_counts(problem: Problem, inputs: Inputs, z: Array) -> Array:
    return problem.trace(z, inputs)["failures"]["fn"].accrued()


class CountSimulator(Simulator):
    def __init__(self, problem: Problem, inputs: Inputs, data: ExposureData) -> None:
        self.problem, self.inputs, self.data = problem, inputs, data
        self.suits_auto = len(inputs.data) <= _MOST_AUTO_ROWS

    def __str__(self) -> str:
        return "new counts in the same exposures" + (", and new effects" if self.problem.model.random else "")

    def _counts(self, z: Array, total: int, rng: np.random.Generator) -> Array:
        """By set and row. A row that stands for several has their mean."""
        kernel, count = compiled(expected_counts, self.problem), self.inputs.data.count
        places = [
            with_new_groups(self.problem, self.inputs, z, rng) for _ in range(total if self.problem.model.random else 1)
        ]
        means = np.array([kernel(self.inputs, each) for each in places]) * count
        return rng.poisson(np.minimum(means, 1e15), (total, len(count))).astype(float)

    def _merged(self, data: ExposureData, events: Array) -> dict[str, Array]:
        return {"events": events, "time": data.count * data.exposure + 0 * events}

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        data = self.inputs.data
        check_size(total * len(data))
        rows = jax.tree.map(lambda leaf: np.broadcast_to(leaf, (total, *leaf.shape)), data)
        fields = self._merged(data, self._counts(z, total, rng)) | {"count": 1.0 * (rows.count > 0)}
        return sets_of(rows.with_fields(**fields), self.inputs)

    def one(self, z: Array, rng: np.random.Generator) -> ExposureData:
        events = self._counts(z, 1, rng)[0, : len(self.data)]
        return ExposureData.from_fields(self._merged(self.data, events), self.data.columns)
