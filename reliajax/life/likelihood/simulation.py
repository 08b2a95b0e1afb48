"""New life data under a design. Only failures are drawn one by one, so a billion survivors cost a row."""

import functools
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Defective, Lifetime
from reliajax.errors import DataError
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import CannotSimulate, Simulator, check_size, sets_of, with_new_groups
from reliajax.inference.likelihood.prepare import padded_size
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.inference.solver.batch import Sets
from reliajax.life.data.design import Cohorts, Design, Plan, classes, merged, plan
from reliajax.life.data.life_data import LifeData
from reliajax.tables.rows import is_numeric
from .quantities import lifetime_of

# Replicates lump similar ages into this many cohorts: the law of an interval hardly depends on finer detail.
_MOST_COHORTS = 192
_check_size = functools.partial(check_size, other_cure="; or group the failures with rj.Design(inspections=[...])")
_MOST_AUTO_COHORTS = 1024
_BLOCK = 4096
_LATTICE = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37])


def hazard_kernel(life: Lifetime, time: Array) -> Array:
    return -life.log_sf(time)


def rate_kernel(life: Lifetime, time: Array) -> Array:
    return life.log_hazard(time)


def age_kernel(life: Lifetime, hazard: Array) -> Array:
    return life.time_at_hazard(jnp.log(hazard))


def through_rows(kernel: Any, life: Lifetime, rows: Array, values: Array) -> Array:
    """A function of each row's life, in blocks of one compiled size."""
    rows, flat = np.broadcast_to(rows, values.shape).ravel(), values.ravel()

    def block(index: Array) -> Array:
        return compiled(kernel)(life.take(rows[index]) if np.prod(life.batch_shape) > 1 else life, flat[index])

    return in_blocks(block, len(flat), _BLOCK).reshape(values.shape)


class Draws(NamedTuple):
    """The rows of many data sets, set after set."""

    set: Array
    row: Array  # of the observed data
    lower: Array
    upper: Array
    count: Array


class LifeSimulator(Simulator):
    def __init__(self, problem: Problem, inputs: Inputs, z: Array, data: LifeData, design: Design | None) -> None:
        self.problem, self.inputs, self.data, self.design = problem, inputs, data, design
        life = self.life_at(z := self.with_groups(z, np.random.default_rng(0)))
        self.varies = bool(life.batch_shape)
        conditions = []
        if not problem.model.row_wise:
            self._check_users_model(life, z)
        if self.varies:
            columns = [column for _, column in sorted(data.columns.items()) if is_numeric(column)]
            conditions = [key for column in columns for key in np.reshape(column, (len(data), -1)).T]
        self.plan = plan(data, design, conditions)
        self.conditions = conditions
        self.suits_auto = len(self._coarse.cohorts.row) <= _MOST_AUTO_COHORTS and data.failures() < 2000

    def __str__(self) -> str:
        return self.plan.description + (", and new effects for the groups" if self.problem.model.random else "")

    @property
    def suits_forecasts(self) -> bool:
        # Failures that are only counted between common inspections cost the same however many they are.
        plan = self.plan
        return self.suits_auto or (not plan.exact.any() and len(plan.cohorts.row) * len(plan.grid) <= 4096)

    @property
    def _has_intervals(self) -> bool:
        return not self.plan.exact.all() or bool(self.plan.cohorts.spacing.any())

    def with_groups(self, z: Array, rng: np.random.Generator) -> Array:
        return with_new_groups(self.problem, self.inputs, z, rng)

    def life_at(self, z: Array, data: LifeData | None = None) -> Lifetime:
        inputs = self.inputs if data is None else self.inputs._replace(data=data)
        return jax.device_get(compiled(lifetime_of, self.problem)(z, inputs))

    def check_could_give_the_data(self) -> None:
        data, design = self.data, self.design
        if design is not None and design.failures is not None and data.failures() > design.failures:
            raise DataError(f"The design stops at failure {design.failures}, but the data hold {data.failures():,.0f}.")
        if design is not None and design.end is not None:
            end = np.broadcast_to(design.end, data.row_shape)
            for row in np.flatnonzero((data.time > end * (1 + 1e-9)) & (data.count > 0))[:1]:
                raise DataError(
                    f"Row {row + 1} (index {row}) runs to {data.time[row]:g}, past the design's end of {end[row]:g}. "
                    "Give the age at which watching ended."
                )

    def _check_users_model(self, life: Lifetime, z: Array) -> None:
        """Replicates are other rows, so each life must depend on its row alone, and be observed as given."""
        problem, inputs, as_given = self.problem, self.inputs, []

        def look(data: LifeData) -> None:
            site = next(s for s in problem.trace(z, inputs._replace(data=data)).values() if s["is_observed"])
            seen = site["fn"].data.fields
            same = seen.keys() == data.fields.keys() and all(seen[name] is data.fields[name] for name in seen)
            as_given.append(same and site["scale"] is None)

        jax.eval_shape(look, self.data)
        if not as_given[0]:
            raise CannotSimulate(
                "This model changes or weights the data before it observes them, so it cannot be simulated. "
                "Make the change before the fit, or use method='profile'."
            )
        rows = len(self.data)
        lopsided = np.r_[np.arange(rows // 2, rows)[::-1], np.zeros(rows + 1, dtype=int)]
        other = self.data.take(lopsided)
        other = other.with_fields(time=1.37 * other.time, failed=~other.failed)
        try:
            pairs = zip(*map(jax.tree.leaves, (life.take(lopsided), self.life_at(z, other))), strict=True)
            follows_rows = all(np.allclose(a, b, rtol=1e-10, atol=0) for a, b in pairs)
        except (TypeError, ValueError):
            follows_rows = False
        if not follows_rows:
            raise CannotSimulate(
                "In this model a unit's life depends on more than its own row's columns (on a mean, say, or on an "
                "outside array), so it cannot be simulated. Make such values columns, or use method='profile'."
            )

    @functools.cached_property
    def _coarse(self) -> Plan:
        cohorts, data = self.plan.cohorts, self.data
        keys = [cohorts.end, data.entry[cohorts.row], data.limit[cohorts.row], cohorts.spacing]
        if len(cohorts.row) <= _MOST_COHORTS:
            return self.plan
        ranks = []
        for key in keys:
            label = classes([key])[1]
            below = np.cumsum(np.bincount(label, cohorts.count)) - np.bincount(label, cohorts.count) / 2
            ranks.append(below[label] / cohorts.count.sum())
        for bins in (_MOST_COHORTS, 48, 14, 6, 3):
            # Each class is stood for by the member nearest its middle.
            order = np.argsort(sum(np.abs(rank * bins % 1 - 0.5) for rank in ranks), kind="stable")
            lumps = [np.floor(rank * bins)[order] for rank in ranks] + [
                key[cohorts.row][order] for key in self.conditions
            ]
            lumped = merged(cohorts.take(order), lumps)
            if len(lumped.row) <= _MOST_COHORTS:
                break
        return self.plan._replace(cohorts=lumped)

    def one(self, z: Array, rng: np.random.Generator) -> LifeData:
        draws = self._draw(self.plan, z, 1, rng)
        order = np.lexsort((draws.upper, draws.lower))
        data = self.completed(self._as_data(*(part[order] for part in draws[1:])), z, rng).lean()
        data.source = f"Simulated, assuming {self}."
        return data

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        draws = self._draw(self._coarse, z, total, rng)
        lengths = np.bincount(draws.set, minlength=total)
        longest = int(lengths.max())
        width = padded_size(longest, smallest=16) if longest <= 64 else 1 << (longest - 1).bit_length()
        place = draws.set * width + np.arange(len(draws.set)) - (np.cumsum(lengths) - lengths)[draws.set]

        def table(values: Array, padding: Any) -> Array:
            spread = np.full(total * width, padding, dtype=values.dtype)
            spread[place] = values
            return spread.reshape(total, width)

        row, lower, upper = (table(part, part[0]) for part in draws[1:4])
        data = self._as_data(row, lower, upper, table(draws.count, 0))
        return sets_of(self.completed(data, z, rng), self.inputs)

    def completed(self, data: LifeData, z: Array, rng: np.random.Generator) -> LifeData:
        """For a model that records more of a failure than its age."""
        return data

    def _as_data(self, row: Array, lower: Array, upper: Array, count: Array) -> LifeData:
        fields = {"time": lower, "failed": upper < np.inf, "count": count}
        if self._has_intervals:
            fields["upper"] = upper
        fields |= {name: self.data.fields[name][row] for name in ("entry", "limit") if name in self.data.fields}
        return LifeData.from_fields(fields, {name: column[row] for name, column in self.data.columns.items()})

    def _draw(self, plan: Plan, z: Array, total: int, rng: np.random.Generator) -> Draws:
        if self.problem.is_of_new_group(z):
            each = [self._draw(plan, self.with_groups(z, rng), 1, rng) for _ in range(total)]
            which = np.repeat(np.arange(total), [len(one.set) for one in each])
            return Draws(*map(np.concatenate, zip(*each, strict=True)))._replace(set=which)
        life, cohorts, data = self.life_at(z), plan.cohorts, self.data
        if isinstance(life, Defective) and np.any(life.p < 1) and plan.failures is None:
            # Durable units would be watched for ever.
            last = np.where(data.failed, data.upper, data.time)[data.count > 0].max()
            cohorts = cohorts._replace(end=np.where(np.isinf(cohorts.end), last, cohorts.end))
        cohorts = cohorts._replace(end=np.maximum(cohorts.end, data.entry[cohorts.row]))
        failures = plan.failures
        complete = np.isinf(cohorts.end).all() and "limit" not in data.fields and not self._has_intervals
        if failures is None and complete and cohorts.count.sum() <= len(_LATTICE):
            # A small test run to its last failure can have the lattice too.
            failures = int(cohorts.count.sum())
        with np.errstate(invalid="ignore", divide="ignore"):
            if failures is not None:
                return _until_a_failure(life, data, cohorts, failures, total, rng)
            return _until_the_end(life, data, plan._replace(cohorts=cohorts), total, rng)


def _shared_out(units: Array, chance: Array, total: int, rng: np.random.Generator) -> Array:
    """Multinomial counts by set, cohort and cell. A few units with two outcomes are quicker by coin tosses."""
    if chance.shape[1] > 2 or units.sum() > 4 * len(units):
        return rng.multinomial(units, chance, size=(total, len(units)))
    tosses = rng.random((total, units.sum())) < np.repeat(chance[:, 0], units)
    failures = np.add.reduceat(tosses, np.cumsum(units) - units, axis=1, dtype=np.int64)
    return np.stack([failures, units - failures], axis=2)


def _until_the_end(life: Lifetime, data: LifeData, plan: Plan, total: int, rng: np.random.Generator) -> Draws:
    """Share each cohort among its windows and its survivors, then time the failures that need it."""
    cohorts = plan.cohorts
    entry, limit = data.entry[cohorts.row, None], data.limit[cohorts.row, None]
    end = np.minimum(cohorts.end[:, None], limit)
    edges = np.hstack([np.clip(np.r_[0.0, plan.grid, np.inf], entry, end), limit])
    # A family on the whole line can fail before age 0, and the likelihood allows for that.
    edges = np.where(edges == 0, life.earliest_age, edges)
    hazard = through_rows(hazard_kernel, life, cohorts.row[:, None], edges)
    hazard[:, -1] = np.where(np.isinf(limit[:, 0]), np.inf, hazard[:, -1])
    gain = np.nan_to_num(np.maximum(np.diff(hazard), 0), posinf=np.inf)
    chance = np.nan_to_num(np.exp(hazard[:, :1] - hazard[:, :-1]) * -np.expm1(-gain))
    if not (chance.sum(axis=1) > 0).all():
        raise CannotSimulate("Under this fit some units could not have been recorded at all. Use method='profile'.")
    chance /= chance.sum(axis=1, keepdims=True)
    _check_size(total * chance.size / 4)
    counts = _shared_out(cohorts.count.astype(np.int64), chance, total, rng).ravel()

    cell = np.flatnonzero(counts)
    count = counts[cell]
    which, cell = np.divmod(cell, chance.size)
    timed = np.tile(np.r_[plan.exact, False], len(chance))[cell]
    if (count[timed] > 1).any():
        _check_size(count[timed].sum(dtype=float))
        copies = np.repeat(np.arange(len(cell)), np.where(timed, count, 1))
        which, cell, count, timed = (
            which[copies],
            cell[copies],
            np.where(timed, 1, count)[copies],
            timed[copies],
        )
    cohort = cell // chance.shape[1]
    closing = np.hstack([edges[:, 1:-1], np.full_like(limit, np.inf)])
    lower, upper = edges[:, :-1].ravel()[cell], closing.ravel()[cell]

    cell, mine = cell[timed], cohort[timed]
    reached = hazard[:, :-1].ravel()[cell] - np.log1p((1 - rng.random(len(cell))) * np.expm1(-gain.ravel())[cell])
    age = through_rows(age_kernel, life, cohorts.row[mine], reached)
    age = np.clip(age, np.maximum(lower[timed], life.earliest_age + 1e-300), upper[timed])
    lower = np.maximum(lower, 0)
    lower[timed] = upper[timed] = np.minimum(age, 1e300)
    if cohorts.spacing.any():
        spacing, phase = cohorts.spacing[mine], cohorts.phase[mine]
        check = phase + np.ceil((np.maximum(age, 1e-9 * spacing) - phase) / spacing) * spacing
        lower[timed] = np.where(spacing > 0, np.maximum(check - spacing, entry[mine, 0]), age)
        upper[timed] = np.where(spacing > 0, np.minimum(check, end[mine, 0]), age)
    return Draws(which, cohorts.row[cohort], lower, upper, count.astype(float))


def _evenly_random(total: int, dimensions: int, rng: np.random.Generator) -> Array:
    """Uniform points. In few dimensions they are a shifted lattice, which halves the error of a simulated quantile."""
    if dimensions > len(_LATTICE):
        return rng.random((total, dimensions))
    return (np.arange(total)[:, None] * _LATTICE[:dimensions] + rng.random(dimensions)) % 1


def _until_a_failure(
    life: Lifetime, data: LifeData, cohorts: Cohorts, failures: int, total: int, rng: np.random.Generator
) -> Draws:
    """Draw each cohort's first failures from exponential spacings, and stop all at the chosen one."""
    depth = int(min(failures, cohorts.count.max()))
    _check_size(total * len(cohorts.row) * depth)
    entry, at_risk = data.entry[cohorts.row], cohorts.count[:, None] - np.arange(depth)
    spacings = -np.log1p(-_evenly_random(total, at_risk.size, rng)).reshape(total, *at_risk.shape) / np.maximum(
        at_risk, 1
    )
    at_entry = np.where(entry > 0, through_rows(hazard_kernel, life, cohorts.row, entry), 0.0)
    reached = at_entry[:, None] + np.cumsum(spacings, axis=2)
    age = np.maximum(through_rows(age_kernel, life, cohorts.row[:, None], reached), life.earliest_age + 1e-300)
    age = np.where((at_risk > 0) & (age <= cohorts.end[:, None]), age, np.inf)

    stop = np.sort(age.reshape(total, -1), axis=1)[:, failures - 1]
    failed = (age <= stop[:, None, None]) & (age < np.inf)
    # With too few defectives the chosen failure never comes; the test then lasts as long as it was seen to.
    longest = np.maximum(np.where(failed, age, 0).max(axis=(1, 2)), data.time.max())
    withdrawn = np.minimum(stop[:, None], cohorts.end)
    withdrawn = np.maximum(np.where(np.isinf(withdrawn), longest[:, None], withdrawn), entry)

    lower = np.concatenate([age, withdrawn[:, :, None]], axis=2)
    count = np.concatenate([failed, (cohorts.count - failed.sum(axis=2))[:, :, None]], axis=2)
    which, cohort, slot = kept = np.nonzero(count)
    return Draws(which, cohorts.row[cohort], lower[kept], np.where(slot < depth, lower[kept], np.inf), count[kept])
