"""A model of paths as it is compiled. The engine integrates each unit's coefficients out."""

import itertools
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from scipy.special import erfcx

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.distributions import normal_tails
from reliajax.formulas.correlations import MOST_CORRELATION, root_rows, spreads_and_ties
from reliajax.formulas.groups import GROUP_CODE, CodedGroups
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.coordinates import Site
from reliajax.inference.likelihood.model import Params
from reliajax.inference.likelihood.prepare import padded_size
from reliajax.inference.likelihood.problem import Inputs
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.numerics import gauss_hermite
from reliajax.tables.faults import Faults
from . import rough_path
from .data import DegradationData
from .model import Bound
from .passage import Passage
from .path_life import Coefficients, PathTails
from .paths import Path
from .units import STATE

# Columns of bound data, the same in every row: the least-squares values, and their sizes, which scale the priors.
CENTRE, REACH = "~centre", "~reach"
_IMPOSSIBLE = -1e6


def _path_at(path: Path, time: Array, values: Array) -> Array:
    return path(time, *values.T)


def _scores_given_data(problem: Any, inputs: Inputs, z: Array) -> tuple[Array, Array]:
    """The mean and the covariance of each unit's scores."""
    points, log_weight = gauss_hermite(min(problem.nodes, 7), problem.width)
    peaks, heights = problem.weighed(z, inputs, points)
    share, scores = jax.nn.softmax(heights + log_weight[:, None], axis=0)[..., None], jax.vmap(peaks.placed)(points)
    apart = scores - (mean := (share * scores).sum(axis=0))
    return mean, ((share * apart)[..., None] * apart[..., None, :]).sum(axis=0)


@dataclass(frozen=True, repr=False)
class BoundPath(CodedGroups, Bound):
    path: Path
    varying: tuple[str, ...]
    groups: int  # units, with padding
    skips_start: bool  # whether the readings at time 0 are left out
    is_destructive: bool = False
    has_censored: bool = False
    averages_new_groups = has_full_groups = has_level_residuals = True
    to_let_units_differ = "Let a coefficient vary."

    @property
    def random(self) -> tuple[str, ...]:
        return ("score",) * bool(self.varying)

    @property
    def spreads(self) -> tuple[str, ...]:
        return tuple(f"sd({name})" for name in self.varying)

    @property
    def origin(self) -> float:
        return self.path.origin

    @property
    def correlations(self) -> list[str]:
        """Of three, the last is partial, so that each is free to lie anywhere between -1 and 1."""
        pairs = itertools.combinations(self.varying, 2)
        return [f"corr({a}, {b})" if a == self.varying[0] else f"corr({a}, {b} | {self.varying[0]})" for a, b in pairs]

    @property
    def ties(self) -> dict[str, tuple[str, str]]:
        return dict(zip(self.correlations, itertools.combinations(self.spreads, 2), strict=True))

    @property
    def richer(self) -> str:  # type: ignore[override]
        others = " or ".join(
            f"rj.Degradation({each!r})" for each in ("power", "exponential") if each != self.stated.path
        )
        return f"Try {others}, or a path of your own."

    @property
    def has_normal_scores(self) -> bool:
        is_linear = self.path.is_linear or (self.varying == ("intercept",) and not self.path.may_break)
        return is_linear and not self.has_censored

    @property
    def law(self) -> str:
        varying = f", with {' and '.join(self.varying)} normal between units" if self.varying else ""
        return f"{'ln(reading)' if self.stated.log else 'reading'} = {self.path.equation} + N(0, sigma²){varying}"

    def remarks(self, data: DegradationData, left_out: int) -> list[str]:
        remarks = []
        if self.skips_start:
            remarks.append(
                f"The {left_out:,} readings at time 0 are all {data.common_start():g}, as if by definition. They "
                "carry no noise, so they are left out (keep_start=)."
            )
        if not self.varying:
            remarks.append("The scatter about the path is taken as a real difference between units, not as error.")
        return remarks

    def level(self, reading: Array, xp: Any = jnp) -> Array:
        return xp.log(reading) if self.stated.log else reading

    def reading(self, level: Array) -> Array:
        return np.exp(level) if self.stated.log else level

    def rows(self, data: DegradationData) -> DegradationData:
        data = data.take(data.time > 0) if self.skips_start else data
        rows = self.coded(data, Faults())
        rows.columns[GROUP_CODE] = data.fields["unit"]
        return rows.with_fields(side=data.field("side", 0.0)) if self.has_censored else rows

    def shared_by_groups(self, data: Any) -> int:
        return super().shared_by_groups(data) + (0 if self.varying else len(self.path.names) - 1)

    def ordered(self, sites: list[Site]) -> list[Site]:
        first = [*self.path.names, *(self.terms.names if self.terms else ())]
        return sorted(sites, key=lambda site: first.index(site.name) if site.name in first else len(first))

    def coefficients(self, params: Params, xp: Any = jnp) -> Coefficients:
        factor, width = root_rows([params[name] for name in self.correlations], xp), len(self.varying)
        rows = {name: params[f"sd({name})"] * xp.array(factor[at][:width]) for at, name in enumerate(self.varying)}
        root = xp.stack([rows.get(name, xp.zeros(width)) for name in self.path.names])
        return Coefficients(xp.array([params[name] for name in self.path.names]), root, params["sigma"] * (not width))

    def __call__(self, data: DegradationData) -> None:
        ones, level = np.ones((1, len(self.path.names))), self.level(data.value)
        centre, reach = (
            dict(zip(self.path.names, data.columns.get(key, ones)[0], strict=False)) for key in (CENTRE, REACH)
        )
        params = {name: numpyro.sample(name, dist.Normal(centre[name], 5 * reach[name])) for name in self.path.names}
        pace = self.pace(data)
        for name, spread in zip(self.varying, self.spreads, strict=True):
            params[spread] = numpyro.sample(spread, dist.HalfNormal(reach[name]))
        for name in self.correlations:
            params[name] = numpyro.sample(name, dist.Uniform(-MOST_CORRELATION, MOST_CORRELATION))
        params["sigma"] = numpyro.sample("sigma", dist.HalfNormal(jnp.ptp(level) + 1e-300))
        parts = self.coefficients(params)
        own = dict(zip(self.path.names, parts.mean, strict=True))
        if self.varying:
            is_data = GROUP_CODE in data.columns
            scores = numpyro.sample("score", dist.Normal().expand((self.groups if is_data else 1, len(self.varying))))
            scores = [each.at[data[GROUP_CODE]].get(mode="promise_in_bounds") if is_data else each for each in scores.T]
            for at, name in enumerate(self.varying):
                own[name] += sum(parts.root[self.path.names.index(name), k] * scores[k] for k in range(at + 1))
        terms = self._log_density(data, data.time * pace, list(own.values()), params["sigma"])
        self.observe(terms, self.life(parts, pace, data), data)

    def _about(self, path: Array, sigma: Array, data: DegradationData) -> Array:
        """The log density of each reading or, if it is censored, the log of the chance that the truth is beyond it."""
        level = self.level(data.value)
        density = dist.Normal(path, sigma, validate_args=False).log_prob(level) - (level if self.stated.log else 0.0)
        if (side := data.fields.get("side")) is None:
            return density
        return jnp.where(side == 0, density, normal_tails.log_upper_tail(side * (level - path) / sigma))

    def _log_density(self, data: DegradationData, time: Array, values: list[Array], sigma: Array) -> Array:
        if not self.path.may_break:
            return self._about(self.path(time, *values), sigma, data)
        # Where the path has no value the reading is impossible, and no NaN may get into a derivative.
        still, level = jax.lax.stop_gradient([time, *values]), self.level(data.value)
        whole = jnp.abs(self.path(*still) - level) < 1e50 * jax.lax.stop_gradient(sigma)
        path = self.path(*(jnp.where(whole, own, frozen) for own, frozen in zip([time, *values], still, strict=True)))
        return jnp.where(whole, self._about(jnp.where(whole, path, level), sigma, data), _IMPOSSIBLE)

    def life(self, parts: Coefficients, pace: Array, data: Any) -> Passage:
        """That of a new unit, or of the known one whose state the row gives."""
        width, threshold = len(self.varying), self.stated.threshold
        if STATE in data.columns:
            mean, root = data[STATE][0, :width], data[STATE][0, width : width + width**2].reshape(width, width)
            parts = Coefficients(parts.mean + parts.root @ mean, parts.root @ root, 0.0)
        # With no spread at all, the life would be a step, which has no slope to follow.
        at = np.array([self.path.names.index(name) for name in self.varying], dtype=int), np.arange(width)
        least = 1e-7 * jax.lax.stop_gradient(parts.mean[at[0]])
        diagonal = parts.root[at]
        root = parts.root.at[at].set(jnp.where(diagonal < 0, -1, 1) * jnp.sqrt(diagonal**2 + least**2 + 1e-250))
        limit = np.inf if threshold is None else float(self.level(threshold, np))
        tails = PathTails(self.path, limit, self.sign, STATE in data.columns)
        return Passage(tails, parts._replace(root=root), pace, self.span, data)

    def starts(self, data: DegradationData, fixed: Params) -> list[Params]:
        names = [*self.path.names, *(self.terms.names if self.terms else ())]
        matrix, level = data.columns.get(LIFE_MATRIX, np.zeros((len(data), 0))), self.level(data.value)

        def misses(values: Array) -> Array:
            return (rough_path.levels(self.path, data.time, matrix, values) - level) * data.count

        values = jnp.array([fixed.get(name, data[CENTRE][0, at]) for at, name in enumerate(names)])
        if fixed.keys() & set(names):
            values = rough_path.refitted(misses, values, np.array([name not in fixed for name in names]))
        start, miss = dict(zip(names, values, strict=True)), -jnp.nan_to_num(misses(values), posinf=0.0, neginf=0.0)
        if not self.varying:
            return [start | {"sigma": jnp.sqrt(miss @ miss / data.count.sum())}]
        slopes = jax.jacfwd(misses)(values)[:, [names.index(name) for name in self.varying]]
        noise, covariance = rough_path.spreads(miss, jnp.nan_to_num(slopes), data.count, data[GROUP_CODE], self.groups)
        spread, ties = spreads_and_ties(covariance)
        start |= dict(zip(self.correlations, ties, strict=True))
        return [start | dict(zip(self.spreads, spread, strict=True)) | {"sigma": jnp.sqrt(noise)}]

    def why_no_maximum(self, data: Any, fixed: Params) -> str | None:
        names, times = [name for name in self.path.names if name not in fixed], len(np.unique(data.time))
        if data.censored[data.count > 0].all():
            return "Every reading is censored, so the path has nothing to settle on. Add exact readings."
        if times < len(names) and not self.terms:
            return (
                f"Readings at {counted(times, 'time')} cannot settle the {len(names)} coefficients of the path. "
                f"Hold one at a known value, as in fixed={{{names[0]!r}: ...}}, or add readings at other times."
            )
        if still := [name for name in self.varying if fixed.get(f"sd({name})") == 0 and self.correlations]:
            rest = [name for name in self.varying if name not in still]
            return f"With sd({still[0]}) held at 0, its correlation has no meaning. Give the model varying={rest}."
        return super().why_no_maximum(data, fixed)

    def advice(self, data: Any, fixed: Params) -> str:
        hold = "one at a known value with fixed={...}, try another path, or use rj.posterior."
        if self.varying[1:]:
            return f"Let fewer coefficients vary, as in varying={list(self.varying[-1:])}; hold {hold}"
        return f"Hold {hold}"

    def at_times(self, time: Array, values: Array) -> Array:
        """On the host, the level at each time on the clock, with a row of coefficients for each."""
        size, rows = len(time), np.minimum(np.arange(padded_size(len(time))), len(time) - 1)
        values = np.broadcast_to(values, (size, len(self.path.names)))
        return np.asarray(compiled(_path_at, self.path)(time[rows], values[rows]))[:size]

    def simulated(self, params: Params, data: DegradationData, rng: np.random.Generator) -> Array:
        """A reading for each row; NaN where the new unit's path has broken."""
        parts, used = self.coefficients(params, np), (data.time > 0) | (not self.skips_start)
        own = parts.mean + rng.normal(size=(len(data.order.first), len(self.varying))) @ parts.root.T
        time = data.time * self.pace_at(params, self.coded(data, Faults()))
        level = self.at_times(time, own[data.fields["unit"]]) + params["sigma"] * rng.normal(size=len(data))
        return np.where(used, self.reading(level), data.value)

    def new_paths(self, params: Params, time: Array, total: int, rng: np.random.Generator) -> Array:
        """By new unit and time on the clock, what it would read but for errors of measurement."""
        parts = self.coefficients(params, np)
        own = parts.mean + rng.normal(size=(total, len(self.varying))) @ parts.root.T
        levels = self.at_times(np.tile(time, total), np.repeat(own, len(time), axis=0)).reshape(total, -1)
        return self.reading(levels + parts.scatter * rng.normal(size=(total, 1)))

    def states(self, result: Any, z: Array) -> Array:
        """By unit, the mean of its scores given its readings, and a root of their covariance."""
        units = len(result.data.order.first)
        if not self.varying:
            return np.zeros((units, 1))
        mean, covariance = jax.device_get(compiled(_scores_given_data, result.problem)(result.inputs, z))
        root = np.linalg.cholesky(covariance[:units] + 1e-14 * np.eye(len(self.varying)))
        return np.c_[mean[:units], root.reshape(units, -1)]

    def own_values(
        self, params: Params, states: Array, rng: np.random.Generator | None, total: int = 1, pace: Array = 1.0
    ) -> Params:
        """By draw and unit, each coefficient that varies. With no `rng` it is the mean."""
        parts, width = self.coefficients(params, np), len(self.varying)
        if not width:
            return {}
        moves = rng.normal(size=(total, len(states), 1, width)) if rng else np.zeros((1, 1, 1, width))
        scores = states[:, :width] + (states[:, width:].reshape(-1, width, width) * moves).sum(axis=3)
        values = parts.mean + scores @ parts.root.T
        return {name: values[..., self.path.names.index(name)] for name in self.varying}

    def own_levels(self, fit: Any, units: Array, time: Array) -> Array:
        """The fitted path of each of these units, at its time on the clock."""
        own = {
            name: each[0, units]
            for name, each in self.own_values(fit.params, self.states(fit, fit.centre), None).items()
        }
        values = np.broadcast_arrays(time, *((fit.params | own)[name] for name in self.path.names))[1:]
        return self.at_times(time, np.stack(values, axis=1))

    def residuals(self, fit: Any) -> Array:
        """By row of the bound data, in standard deviations from the unit's own path."""
        rows = fit.bound_data
        fitted = self.own_levels(fit, rows[GROUP_CODE], rows.time * self.pace_at(fit.params, rows))
        scores, side = (self.level(rows.value, np) - fitted) / fit.params["sigma"], rows.censored
        # A censored reading has the mean of the residuals that lie beyond it.
        return np.where(side == 0, scores, side * np.sqrt(2 / np.pi) / erfcx(side * scores / np.sqrt(2)))
