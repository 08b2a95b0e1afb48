"""How many units fail in each coming period: the expected numbers, and simulated futures.

A future is one draw of the parameters followed by one draw of the failures, so the spread of many
futures holds both kinds of uncertainty.
"""

import functools
from typing import NamedTuple, Protocol

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.data.design import classes
from reliajax.life.likelihood.quantities import lifetime_of
from .retirement import Retirement

# For simulation, more groups than this are lumped with their like. Expected numbers stay exact.
_MOST_GROUPS = 256
_MOST_CONDITIONS = 64
# Draws by ages in one call of the kernel: for many draws, and for one draw at many ages.
_BLOCK, _LONG_BLOCK = (64, 128), (1, 16384)
_CELLS = 2_000_000
_FUTURES, _MOST_BINOMIALS = 32_768, 8_000_000


def _log_sf_kernel(problem: Problem, inputs: Inputs, z: Array, rows: Array, ages: Array) -> Array:
    return jax.vmap(lambda each: lifetime_of(problem, each, inputs).take(rows).log_sf(ages))(z)


class Lives:
    """The life of each row of the data, at any values of the parameters."""

    def __init__(self, problem: Problem, inputs: Inputs, centre: Array, count: Array) -> None:
        self.problem, self.inputs, self.centre, self.count = problem, jax.device_put(inputs), centre, count
        life = jax.device_get(compiled(lifetime_of, problem)(centre, self.inputs))
        varying = [np.ravel(leaf) for leaf in jax.tree.leaves(life) if np.size(leaf) > 1]
        if any(len(leaf) < len(count) for leaf in varying):
            raise ValueError("This model does not give a life to every row of its data, so it cannot forecast them.")
        self.varies = bool(varying)
        # Rows with one label have the same life.
        self.label = classes([leaf[: len(count)] for leaf in varying])[1] if varying else np.zeros(len(count), int)

    def log_sf(self, z: Array, rows: Array, ages: Array) -> Array:
        """By draw, row and age."""
        shape, rows = ages.shape, np.broadcast_to(rows[:, None], ages.shape).ravel()
        ages, back = (ages.ravel(), slice(None)) if self.varies else np.unique(ages.ravel(), return_inverse=True)
        height, width = _LONG_BLOCK if len(z) == 1 and len(ages) > 32 * _BLOCK[1] else _BLOCK
        call, values = compiled(_log_sf_kernel, self.problem), np.empty((len(z), len(ages)))
        for top in range(0, len(z), height):
            draws = np.minimum(np.arange(top, top + height), len(z) - 1)
            for left in range(0, len(ages), width):
                cells = np.minimum(np.arange(left, left + width), len(ages) - 1)
                part = values[top : top + height, left : left + width]
                part[:] = np.asarray(call(self.inputs, z[draws], rows[cells], ages[cells]))[
                    : len(part), : part.shape[1]
                ]
        # Where an unbounded defective share has used up every unit, none survives.
        return np.where(np.isnan(values), -np.inf, values)[:, back].reshape(len(z), *shape)

    @functools.cached_property
    def _mix(self) -> tuple[Array, Array]:
        """Rows that stand for the conditions in the data, and the share of the units in each."""
        share = np.bincount(self.label, self.count) / self.count.sum()
        rows = np.unique(self.label, return_index=True)[1]
        if len(rows) <= _MOST_CONDITIONS:
            return rows, share
        spread = (np.arange(4 * _MOST_CONDITIONS) + 0.5) / (4 * _MOST_CONDITIONS)
        return rows[np.searchsorted(np.cumsum(share), spread)], np.full(len(spread), 1 / len(spread))

    def log_sf_of_new(self, z: Array, ages: Array) -> Array:
        """By draw and age, for a unit whose conditions are drawn from those of the data."""
        rows, share = self._mix
        failed = share @ -np.expm1(self.log_sf(z, rows, np.broadcast_to(ages, (len(rows), len(ages)))))
        with np.errstate(divide="ignore"):
            return np.log1p(-np.minimum(failed, 1.0))


class Retiring(Lives):
    """The same units, of which some leave service unseen. Its `log_sf` is that of having no claim."""

    def __init__(self, lives: Lives, retirement: Retirement) -> None:
        vars(self).update(vars(lives))
        self._lives, self._retirement = lives, retirement

    def log_sf(self, z: Array, rows: Array, ages: Array) -> Array:
        if not len(rows):
            return np.zeros((len(z), *ages.shape))
        blocks = np.array_split(z, 1 + min(100 * len(z) * len(rows) // _CELLS, len(z) - 1))
        return np.concatenate(
            [self._retirement.log_unclaimed(functools.partial(self._lives.log_sf, some, rows), ages) for some in blocks]
        )


class AtRisk(NamedTuple):
    """Units at risk, in groups that are alike."""

    row: Array
    count: Array
    known: Array  # the last age at which they were known to work
    age: Array  # their age now, which is negative if they are yet to be shipped
    end: Array  # the age after which a failure does not count

    def take(self, index: Array) -> "AtRisk":
        return AtRisk(*(part[index] for part in self))

    def edges(self, steps: Array) -> Array:
        """The age last known, then the age after each step. Between the first two, failures go unseen."""
        known = self.known[:, None]
        return np.hstack([known, np.maximum(np.minimum(self.age[:, None] + steps, self.end[:, None]), known)])


def hazards(log_sf: Array) -> Array:
    """The cumulative hazard gained between one age and the next."""
    with np.errstate(invalid="ignore"):
        return np.clip(np.nan_to_num(-np.diff(log_sf), nan=0.0), 0.0, 1e300)


def chances(gain: Array) -> Array:
    """The chance of failing in each spell, for a unit that works at the start of the first."""
    before = np.concatenate([np.zeros_like(gain[..., :1]), np.cumsum(gain[..., :-1], axis=-1)], axis=-1)
    return np.exp(-before) * -np.expm1(-gain)


class Foresight(Protocol):
    """What a forecast needs to know of the units at risk."""

    def expected(self, z: Array) -> Array:
        """The failures expected in each period, at one value of the parameters."""

    def futures(self, z: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The failures in each period of many futures, and those expected at each of the draws `z`."""


class Outlook:
    """The units now running and those yet to be shipped, over some periods."""

    def __init__(
        self,
        lives: Lives,
        groups: AtRisk,
        steps: Array,
        shipments: Array,
        warranty: float,
        retirement: Retirement | None = None,
    ) -> None:
        """`steps` run from 0 to the end of the last period. `shipments` has a number for each period."""
        self.lives, self.steps, self.warranty = Retiring(lives, retirement) if retirement else lives, steps, warranty
        self.shipped_in = np.flatnonzero(shipments)
        if len(groups.row):
            first, label = classes([groups.age, lives.label[groups.row], groups.known, groups.end])
            groups = groups.take(first)._replace(count=np.bincount(label, groups.count))
        self.groups = groups
        self.scale: tuple[Array, Array] | None = None  # a factor and an offset for the hazards of lumped groups
        if len(groups.row) > _MOST_GROUPS:
            self._lump()
        self.count = np.r_[self.groups.count, shipments[self.shipped_in]].astype(np.int64)

    def _gains_of(self, groups: AtRisk, z: Array) -> Array:
        return hazards(self.lives.log_sf(z, groups.row, groups.edges(self.steps)))

    def _lump(self) -> None:
        """Let one member stand for each run of like groups, with its hazards scaled to those of the whole run."""
        groups, centre = self.groups, self.lives.centre[None]
        pieces = np.array_split(np.arange(len(groups.row)), -(-len(groups.row) * len(self.steps) // _CELLS))
        failures = np.concatenate([chances(self._gains_of(groups.take(piece), centre)[0]) for piece in pieces])
        failures *= groups.count[:, None]
        order = np.argsort(failures.sum(axis=1) / groups.count if self.lives.varies else groups.age, kind="stable")
        groups, failures = groups.take(order), failures[order]
        weight = np.cumsum(failures[:, 1:].sum(axis=1) / max(failures[:, 1:].sum(), 1e-300) + 0.1 / len(order))
        starts = np.unique(np.searchsorted(weight, weight[-1] * np.arange(_MOST_GROUPS) / _MOST_GROUPS))
        middles = np.searchsorted(weight, (weight[starts] + weight[np.r_[starts[1:], len(order)] - 1]) / 2)
        count = np.add.reduceat(groups.count, starts)
        with np.errstate(divide="ignore"):
            failed = np.cumsum(np.add.reduceat(failures, starts), axis=1) / count[:, None]
            wanted = hazards(np.log1p(-np.minimum(np.c_[np.zeros(len(count)), failed], 1.0)))
        # The member must be at risk in every spell in which any of its run is.
        known, age = groups.known[middles], groups.age[middles]
        earliest, latest = np.minimum.reduceat(groups.known, starts), np.maximum.reduceat(groups.age, starts)
        uneven = (age <= known) & (wanted[:, 0] > 0) | (age < known) & (wanted[:, 1] > 0)
        known, age = np.where(uneven, earliest, known), np.where(uneven, latest, age)
        self.groups = AtRisk(groups.row[middles], count, known, age, np.full(len(count), np.inf))
        own = self._gains_of(self.groups, centre)[0]
        self.scale = np.where(own > 0, wanted / np.where(own > 0, own, 1.0), 0.0), np.where(own > 0, 0.0, wanted)

    def _gains(self, z: Array) -> Array:
        """By draw, group and spell: the unseen one first, then each period."""
        gain = self._gains_of(self.groups, z)
        if self.scale is not None:
            with np.errstate(over="ignore"):
                gain = np.minimum(gain * self.scale[0] + self.scale[1], 1e300)
        if not len(self.shipped_in):
            return gain
        new = hazards(self.lives.log_sf_of_new(z, np.minimum(self.steps, self.warranty)))
        in_service = np.maximum(np.arange(len(self.steps)) - self.shipped_in[:, None], 0)
        return np.concatenate([gain, np.c_[np.zeros(len(z)), new][:, in_service]], axis=1)

    def expected(self, z: Array) -> Array:
        return (self.count @ chances(self._gains(z[None])[0]))[1:]

    def futures(self, z: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        cells = max(len(self.count), 1) * len(self.steps)
        repeats = max(min(_FUTURES, _MOST_BINOMIALS // cells) // len(z), 1)
        block = max(_CELLS // cells // _BLOCK[0], 1) * _BLOCK[0]
        futures, expected = [], []
        for first in range(0, len(z), block):
            gain = self._gains(z[first : first + block])
            expected.append((self.count @ chances(gain))[:, 1:])
            working, failed = np.tile(self.count, (repeats, len(gain), 1)), []
            for risk in np.moveaxis(-np.expm1(-gain), 2, 0):
                lost = rng.binomial(working, risk)
                working -= lost
                failed.append(lost.sum(axis=2).ravel())
            futures.append(np.stack(failed[1:], axis=1))
        return np.concatenate(futures), np.concatenate(expected)
