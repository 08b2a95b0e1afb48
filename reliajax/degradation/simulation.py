"""New readings of new units, at the times and conditions of the observed ones."""

from typing import Any

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import CannotSimulate, Simulator, check_size, sets_of
from reliajax.inference.likelihood.model import Params
from reliajax.inference.likelihood.prepare import padded
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.batch import Sets
from .data import DegradationData

_MOST_TRIES = 200


def _params(problem: Problem, fixed: Params, z: Array) -> Params:
    return problem.params(z, Inputs(None, fixed))


def params_at(result: Any, z: Array) -> Params:
    return jax.device_get(compiled(_params, result.problem)(result.inputs.fixed, z))


class ReadingSimulator(Simulator):
    def __init__(self, result: Any) -> None:
        self.result, self.model, self.data = result, result.problem.model, result.data
        self.suits_auto = not self.model.spreads and "side" not in self.data.fields

    suits_forecasts = False

    def __str__(self) -> str:
        exactly = ", with none censored" if "side" in self.data.fields else ""
        return f"new units, each read at the times and under the conditions of an observed one{exactly}"

    def _readings(self, params: Params, rng: np.random.Generator) -> DegradationData:
        """A unit whose path breaks before its last reading could not have been read so, and is drawn again."""
        codes, values = self.data.fields["unit"], np.full(len(self.data), np.nan)
        for _ in range(_MOST_TRIES):
            if not (again := (np.bincount(codes, ~np.isfinite(values)) > 0)[codes]).any():
                new = self.data.with_fields(value=values, side=np.zeros(len(values))).lean()
                new.source, vars(new)["order"] = self.data.source, self.data.order
                return new
            values = np.where(again, self.model.simulated(params, self.data, rng), values)
        raise CannotSimulate("At these parameters the path has no value at the times of the readings.")

    def one(self, z: Array, rng: np.random.Generator) -> DegradationData:
        new = self._readings(params_at(self.result, z), rng)
        new.columns = {name: new[name] for name in self.model.covariates}
        return new

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        observed, params = self.result.inputs.data, params_at(self.result, z)
        check_size(total * len(observed))
        new = [padded(self.model.rows(self._readings(params, rng)), len(observed)).fields for _ in range(total)]
        rows = jax.tree.map(lambda leaf: np.broadcast_to(leaf, (total, *leaf.shape)), observed)
        fields = {name: np.stack([each[name] for each in new]) for name in observed.fields}
        return sets_of(rows.with_fields(**fields), self.result.inputs)
