"""New repair histories, with each system watched as it was: over the same ages, or to the same failure."""

from typing import Any

import numpy as np
from scipy.special import gammainc, gammaincinv

from reliajax.arrays import Array
from reliajax.inference.intervals.simulation import Simulator, check_size
from reliajax.inference.likelihood.prepare import padded_size
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.batch import Sets
from .data import windows
from .data.histories import Systems
from .data.recurrent_data import RecurrentData
from .quantities import evaluate

_DRAWS_AT_ONCE = 2_000_000
# Beyond this many different stretches, replicates take too long to make unasked.
_WIDEST = 20_000


def how_watched(systems: Systems) -> str:
    if not systems.at_failure.any():
        return "each system is watched over its own observed ages"
    if systems.at_failure[(systems.end > systems.entry) & (systems.count > 0)].all():
        return "each system is watched until the same number of repairs"
    return "each system is watched over its own observed ages or, if it ended at a failure, until as many repairs"


def refuse_design(design: Any) -> None:
    if design is not None:
        raise ValueError("A design applies to life data only. Repair data say themselves how each system was watched.")


class _Repairs(Simulator):
    def __init__(self, problem: Problem, inputs: Inputs, data: RecurrentData) -> None:
        self.problem, self.inputs, self.data = problem, inputs, data

    def _at(self, name: str, z: Array, first: Array, second: Array) -> Array:
        first, second = np.broadcast_arrays(first, second)
        values = evaluate(name, self.problem, self.inputs, z[None], first.ravel(), second.ravel())
        return values.reshape(first.shape)

    def _expected(self, z: Array, entry: Array, end: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(np.where(end > entry, self._at("log_expected", z, entry, end), -np.inf))

    def _sets(self, total: int, *parts: dict[str, Array]) -> Sets:
        """Sets from blocks of rows side by side. A field is a row for each set, or one row that all share."""
        edges = np.cumsum([0, *(part["time"].shape[-1] for part in parts)])
        width = padded_size(int(edges[-1]), smallest=16)
        names = [*self.data.bare().fields, "count"]

        def take(index: Array) -> Inputs:
            fields = {name: np.zeros((len(index), width), dtype=bool if name == "event" else float) for name in names}
            for part, first, last in zip(parts, edges, edges[1:], strict=False):
                for name in part.keys() & fields.keys():
                    fields[name][:, first:last] = part[name][index] if np.ndim(part[name]) == 2 else part[name]
            return Inputs(RecurrentData.from_fields(fields), self.inputs.fixed)

        return Sets(total, width, take)


class CountSimulator(_Repairs):
    """For repairs counted per interval."""

    def __init__(self, problem: Problem, inputs: Inputs, data: RecurrentData) -> None:
        super().__init__(problem, inputs, data)
        self.entry, self.end, self.count = windows.watched(data)
        self.suits_auto = len(self.end) <= _WIDEST

    def __str__(self) -> str:
        return "repairs counted in the same intervals"

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        check_size(total * len(self.end))
        # Systems that share an interval matter only through their mean count.
        counts = rng.poisson(self.count * self._expected(z, self.entry, self.end), (total, len(self.end)))
        rows = {"time": self.end, "entry": self.entry, "count": self.count, "repairs": counts / self.count}
        return self._sets(total, rows)

    def one(self, z: Array, rng: np.random.Generator) -> RecurrentData:
        counts = rng.poisson(np.minimum(self._expected(z, self.data.entry, self.data.time), 1e15))
        return self.data.with_fields(repairs=np.asarray(counts, dtype=float))


class AgeSimulator(_Repairs):
    """For repairs at known ages."""

    def __init__(self, problem: Problem, inputs: Inputs, data: RecurrentData) -> None:
        super().__init__(problem, inputs, data)
        self.systems = systems = data.systems
        self.stopped = np.flatnonzero(systems.at_failure)
        timed = ~systems.at_failure & (systems.end > systems.entry)
        self.timed = windows.merged(systems.entry[timed], systems.end[timed], systems.count[timed])
        check_size(systems.repairs.sum())
        self.suits_auto = len(self.timed[0]) + len(self.stopped) <= _WIDEST

    def __str__(self) -> str:
        return how_watched(self.systems)

    def _last_failures(self, z: Array, total: int, rng: np.random.Generator) -> Array:
        entry, repairs = self.systems.entry[self.stopped], self.systems.repairs[self.stopped]
        reached, most = rng.gamma(repairs, size=(total, len(entry))), self._expected(z, entry, np.array(1e300))
        if (reached > most).any():
            # A rate that dies away may never bring that many repairs, but the observed systems had them.
            reached = np.where(
                reached > most, gammaincinv(repairs, rng.random(reached.shape) * gammainc(repairs, most)), reached
            )
        return self._at("age_after", z, entry, np.log(reached))

    def _ages(self, z: Array, entry: Array, end: Array, expected: Array, rng: np.random.Generator) -> Array:
        """A repair somewhere in each of these stretches, which expect so many."""
        ages = self._at("age_after", z, entry, np.log(expected) + np.log1p(-rng.random(expected.shape)))
        return np.clip(ages, np.finfo(float).tiny, end)

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        check_size(total * len(self.stopped))
        entry, end, count = self.timed
        reach = np.cumsum(np.r_[0.0, count * (expected := self._expected(z, entry, end))])
        last, begun = self._last_failures(z, total, rng), self.systems.entry[self.stopped]
        earlier = np.repeat(np.arange(len(begun)), self.systems.repairs[self.stopped].astype(int) - 1)
        drawn, blocks = rng.poisson(reach[-1], total), []
        step = max(int(_DRAWS_AT_ONCE / (reach[-1] + len(earlier) + 1)), 1)
        for some in (slice(first, first + step) for first in range(0, total, step)):
            real = np.arange(drawn.max()) < drawn[some, None]
            window = np.searchsorted(reach[1:-1], reach[-1] * rng.random(real.sum()), side="right")
            time, ends = np.ones(real.shape), last[some]
            time[real] = self._ages(z, entry[window], end[window], expected[window], rng)
            before = self._ages(z, begun[earlier], ends[:, earlier], self._expected(z, begun, ends)[:, earlier], rng)
            time = np.hstack([time, before, ends])
            weight = np.hstack([real, np.ones((len(time), len(earlier) + len(begun)))])
            blocks.append(self.problem.model.condensed(time, weight))  # type: ignore[attr-defined]
            check_size(total * blocks[0][0].shape[1])
        time, weight = map(np.concatenate, zip(*blocks, strict=True))
        return self._sets(
            total,
            {"time": time, "event": True, "count": weight},
            {"time": end, "entry": entry, "count": count},
            {"time": last, "entry": begun, "count": 1.0},
        )

    def one(self, z: Array, rng: np.random.Generator) -> RecurrentData:
        systems = self.systems
        check_size(systems.count.sum())
        end = systems.end.copy()
        end[self.stopped] = self._last_failures(z, 1, rng)[0]
        origin = np.repeat(np.arange(len(end)), systems.count.astype(int))
        entry, end, stopped = systems.entry[origin], end[origin], systems.at_failure[origin]
        check_size((expected := self._expected(z, entry, end)) @ ~stopped, most=self.most_rows)
        drawn = np.where(stopped, systems.repairs[origin] - 1, rng.poisson(expected * ~stopped))
        owner = np.repeat(np.arange(len(end)), drawn.astype(int))
        ages = self._ages(z, entry[owner], end[owner], expected[owner], rng)
        codes = np.r_[owner, np.flatnonzero(stopped), np.arange(len(end))]
        time, event = np.r_[ages, end[stopped], end], np.arange(len(codes)) < len(codes) - len(end)
        order = np.lexsort((time, codes))
        fields = {"time": time[order], "event": event[order], "system": codes[order]}
        data = RecurrentData.from_fields(fields | ({"entry": entry[codes[order]]} if entry.any() else {}))
        # A row that stood for many systems has no name for each.
        data.labels = self.data.labels if (systems.count == 1).all() else np.arange(1, len(end) + 1)
        return data


def simulator_for(problem: Problem, inputs: Inputs, data: RecurrentData, design: Any) -> Simulator:
    refuse_design(design)
    return (CountSimulator if data.grouped else AgeSimulator)(problem, inputs, data)
