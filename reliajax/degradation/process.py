"""Wear that gathers by independent steps, at a rate that may differ between units.

The law of the rate is conjugate to that of the steps. So a unit's history counts only through how long it has run and
how far it has come, each step has an exact law given the earlier ones, and so has the life that is left.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from scipy.special import ndtri_exp

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.formulas.formula import parse
from reliajax.formulas.groups import GROUP_CODE
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.coordinates import Site
from reliajax.inference.likelihood.model import Params
from reliajax.inference.likelihood.prepare import padded, padded_size
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.tables.faults import Faults
from .data import DegradationData
from .model import Bound, Degrading, checked_number, trend
from .passage import Passage
from .steps import STARTS, ProcessTails, Steps
from .units import STATE


@dataclass(frozen=True, repr=False)
class Process(Degrading):
    """A process as the user stated it."""

    initial: float | None = field(default=None, kw_only=True)
    steps: ClassVar[type[Steps]]

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "initial", checked_number("initial", self.initial))

    def _initial(self, data: DegradationData) -> float | None:
        """What every unit reads when new; None if they differ."""
        new, faults = data.value[data.time == 0], Faults(data.name_row)
        if self.initial is not None:
            faults.check(
                (data.time == 0) & (data.value != self.initial),
                lambda row: f"the reading at time 0 is {data.value[row]:g}, not {self.initial:g}. Leave out initial=.",
            )
            faults.raise_first()
            return self.initial
        if len(new):
            return None if np.ptp(new) else float(new[0])
        first = data.order.first
        back = data.value[first] - trend(data) * data.time[first]
        if abs(back.mean()) > max(4 * back.std() / np.sqrt(len(back)), 0.1 * np.ptp(data.value)):
            raise DataError(
                f"No unit was read at time 0, and the readings lead back to about {back.mean():.3g}, not to 0. Give "
                "the level of a new unit as initial=, or use rj.Degradation, which estimates it."
            )
        return 0.0

    def bind(self, data: DegradationData) -> tuple["BoundProcess", DegradationData]:
        varying = parse(self.formula).varying if self.formula else ()
        if varying[1:] or any(each.slopes for each in varying):
            raise ValueError("The rate can have one effect, of the unit. Write (1 | unit) alone.")
        group = varying[0].group if varying else None
        if group not in (None, "unit", data.unit_name):
            raise ValueError(f"The rate can vary only by unit. Write (1 | unit), and give {group} as C({group}).")
        if group and len(data.order.first) < 2:
            raise DataError(f"One unit shows no spread between units. Leave out (1 | {group}).")
        faults = Faults(data.name_row)
        faults.check(
            data.censored != 0,
            lambda row: (
                f"the reading {data.value[row]:g} is censored, and {type(self).__name__} needs the exact level from "
                "which each step starts. Use rj.Degradation, which allows for it."
            ),
        )
        faults.raise_first()
        initial = self._initial(data)
        start = float(np.median(data.value[data.time == 0])) if initial is None else initial
        bound = BoundProcess(**self.settings(data, start), steps=self.steps, initial=initial, differ=bool(group))
        bound.check_names(["initial", *self.steps.start(np.ones(()), np.ones(()), np.ones(()))])
        if self.steps.is_monotone:
            self._check_steps(bound, data)
        return bound, bound.rows(data)

    def _check_steps(self, bound: "BoundProcess", data: DegradationData) -> None:
        (since, before, *_), faults = bound.before(data), Faults(data.name_row)
        faults.check(
            (data.time > since) & (bound.sign * (data.value - before) <= 0),
            lambda row: (
                f"unit {data.unit[row]} reads {data.value[row]:g} at {data.time[row]:g}, after {before[row]:g} at "
                f"{since[row]:g}, but a gamma process must {'rise' if bound.sign > 0 else 'fall'} at every step. If "
                "the readings are rounded or noisy, use rj.Wiener or rj.Degradation; if this one is wrong, remove it."
            ),
        )
        faults.raise_first()


def _step_tails(model: "BoundProcess", params: Params, pace: Array, rows: Any) -> tuple[Array, Array]:
    step, rise, elapsed, risen = (rows.fields[name] for name in ("step", "rise", "elapsed", "risen"))
    return model.steps.step_tails(model.steps.given(params, pace * elapsed, risen), pace * step, rise)


@dataclass(frozen=True, repr=False)
class BoundProcess(Bound):
    steps: type[Steps]
    initial: float | None  # None if the readings at time 0 differ, and so have a normal law of their own
    differ: bool  # whether the rate does, between units
    to_let_units_differ = "Add (1 | unit) to the formula."

    @property
    def spreads(self) -> tuple[str, ...]:
        return (self.steps.spread,) * self.differ

    @property
    def rate_name(self) -> str:
        return self.steps.spread[3:-1]

    @property
    def forward(self) -> float:
        """What a change of the reading is multiplied by, to give a step."""
        return self.sign if self.steps.is_monotone else 1.0

    @property
    def law(self) -> str:
        start = "N(initial, sd(initial)²)" if self.initial is None else f"{self.initial:g}"
        varying = f", with {self.rate_name} {'gamma' if self.steps.is_monotone else 'normal'} between units"
        moves = "changes" if not self.steps.is_monotone else "rises" if self.sign > 0 else "falls"
        return f"from {start}, the reading {moves} {self.steps.equation}{varying if self.differ else ''}"

    def remarks(self, data: DegradationData, left_out: int) -> list[str]:
        if self.initial is None and left_out:
            return [f"{left_out:,} units were not read at time 0, and are followed from their first reading."]
        return []

    def before(self, data: DegradationData) -> tuple[Array, Array, Array, Array]:
        """By row, the time and the level before it, and those from which its unit has been followed."""
        before, first = data.order.before, data.order.first[data.fields["unit"]]
        if self.initial is None:
            return data.time[before], data.value[before], data.time[first], data.value[first]
        opens, zeros = before == np.arange(len(data)), np.zeros(len(data))
        since, level = np.where(opens, 0.0, data.time[before]), np.where(opens, self.initial, data.value[before])
        return since, level, zeros, zeros + self.initial

    def rows(self, data: DegradationData) -> DegradationData:
        """Each step with its history; and, where they differ, the readings at time 0, whose step is 0."""
        since, level, began, start = self.before(data)
        steps = {"step": data.time - since, "rise": self.forward * (data.value - level)}
        history = {"elapsed": since - began, "risen": self.forward * (level - start)}
        rows = self.coded(data, Faults()).with_fields(**steps, **history)
        rows.columns[GROUP_CODE] = data.fields["unit"]
        return rows.take((data.time > since) | ((data.time == 0) & (self.initial is None)))

    def ordered(self, sites: list[Site]) -> list[Site]:
        return [site.as_spread() if site.name in self.spreads else site for site in sites]

    def _rough(self, data: Any, pace: Array = 1.0) -> tuple[Array, Array]:
        """The mean and the variance of the steps, per unit of time."""
        step, rise, moved = pace * data.fields["step"], data.fields["rise"], data.count * (data.fields["step"] > 0)
        speed = moved @ rise / (moved @ step)
        return speed, moved @ (rise - speed * step) ** 2 / (moved @ step)

    def _new(self, data: Any) -> tuple[Array, Array]:
        """The mean and the spread of the readings at time 0."""
        share = data.count * (data.time == 0) / (data.count * (data.time == 0)).sum()
        return share @ data.value, jnp.sqrt(share @ (data.value - share @ data.value) ** 2)

    def __call__(self, data: DegradationData) -> None:
        if "step" not in data.fields:
            data = data.with_fields(**dict.fromkeys(("step", "rise", "elapsed", "risen"), data.time))
        speed, noise = self._rough(data)
        priors = self.steps.priors(speed, noise + (1e-4 * speed) ** 2 * data.time.max(), data.time.max())
        priors = {name: prior for name, prior in priors.items() if self.differ or name != self.steps.spread}
        if self.initial is None:
            mean, spread = self._new(data)
            priors |= {"initial": dist.Normal(mean, 10 * spread), "sd(initial)": dist.HalfNormal(5 * spread)}
        params = {self.steps.spread: 0.0} | {name: numpyro.sample(name, prior) for name, prior in priors.items()}
        pace, fields = self.pace(data), data.fields
        moved, state = fields["step"] > 0, self.steps.given(params, pace * fields["elapsed"], fields["risen"])
        step, rise = jnp.where(moved, fields["step"], self.span), jnp.where(moved, fields["rise"], 1.0)
        terms = self.steps.log_density(state, pace * step, rise)
        if self.initial is None:
            new = dist.Normal(params["initial"], params["sd(initial)"], validate_args=False)
            terms = jnp.where(moved, terms, new.log_prob(data.value))
        self.observe(terms, self.life(params, pace, data), data)

    def life(self, params: Params, pace: Array, data: Any) -> Passage:
        """That of a new unit, or of the known one whose state the row gives."""
        since, level, elapsed, risen = 0.0, self.initial, 0.0, 0.0
        if STATE in data.columns:
            since, level, elapsed, risen = data[STATE][0]
        elif level is None:
            level = params["initial"] + params["sd(initial)"] * STARTS
        threshold = self.sign * np.inf if self.stated.threshold is None else self.stated.threshold
        distance = self.sign * self.forward * jnp.maximum(self.sign * (threshold - level), 1e-60)
        state = self.steps.given(params, jnp.ravel(pace)[0] * elapsed, risen)
        return Passage(ProcessTails(self.steps), (state, distance), pace, self.span, data, since)

    def starts(self, data: DegradationData, fixed: Params) -> list[Params]:
        pace: Array = 1.0
        start, moved = {}, data.count * (data.fields["step"] > 0)
        step, rise = data.fields["step"], data.fields["rise"]
        for predictor in self.predictors:
            # Each unit's speed so far is steadier than that of one step.
            speed = jnp.abs(rise + data.fields["risen"]) / jnp.where(moved > 0, step + data.fields["elapsed"], 1.0)
            slowness = -jnp.log(jnp.where(speed > 0, speed, 1.0))
            line = predictor.least_squares(data[LIFE_MATRIX], moved * (speed > 0), slowness, fixed)
            start, pace = (
                dict(zip(predictor.names, line.coefficients, strict=True)),
                jnp.exp(-data[LIFE_MATRIX] @ line.coefficients),
            )
        speed, noise = self._rough(data, pace)
        # The covariance of a step with the way that came before it shows how the units' speeds differ.
        earlier = pace * data.fields["elapsed"]
        shared = moved @ ((rise - speed * pace * step) * (data.fields["risen"] - speed * earlier))
        apart = jnp.sqrt(jnp.fmax(shared / (moved @ (pace * step * earlier)), 0.01 * noise / (pace * data.time).max()))
        if self.differ:
            noise = jnp.maximum(noise - apart**2 * (moved @ (pace * step) ** 2) / (moved @ (pace * step)), noise / 100)
        start |= dict(zip(("initial", "sd(initial)"), self._new(data), strict=True))
        return [start | self.steps.start(speed, noise, apart)]

    def why_no_maximum(self, data: Any, fixed: Params) -> str | None:
        moved = data.take(data.fields["step"] > 0)
        speeds = moved.fields["rise"] / moved.fields["step"]
        if self.differ:
            speeds = (
                speeds
                - speeds[np.unique(moved[GROUP_CODE], return_index=True)[1]][
                    np.unique(moved[GROUP_CODE], return_inverse=True)[1]
                ]
            )
        if np.ptp(speeds) <= 1e-9 * np.abs(moved.fields["rise"] / moved.fields["step"]).max():
            whose, cure = (" of each unit", ", or leave out (1 | unit)") if self.differ else ("", "")
            return f"The steps{whose} are too few, or too even, to show any noise. Add readings{cure}."
        return super().why_no_maximum(data, fixed)

    def _whole(self, params: Params) -> Params:
        return {self.steps.spread: np.float64(0.0)} | {name: np.float64(value) for name, value in params.items()}

    def simulated(self, params: Params, data: DegradationData, rng: np.random.Generator) -> Array:
        (since, _, _, start), codes, order, params = (
            self.before(data),
            data.fields["unit"],
            data.order,
            self._whole(params),
        )
        rates = self.steps.rates(self.steps.given(params, 0.0, 0.0), rng, order.first.shape)
        step = (data.time - since) * self.pace_at(params, self.coded(data, Faults()))
        rise, risen = self.forward * self.steps.drawn(params, rates[codes], step, rng), np.empty(len(data))
        risen[order.rows] = np.cumsum(rise[order.rows])
        if self.initial is None:
            new = rng.normal(params["initial"], params["sd(initial)"], len(order.first))[codes]
            start = np.where(data.time[order.first][codes] == 0, new, start)
        return start + (risen - (risen - rise)[order.first][codes])

    def new_paths(self, params: Params, time: Array, total: int, rng: np.random.Generator) -> Array:
        """By new unit and time on the clock, what it would read."""
        params = self._whole(params)
        rates = self.steps.rates(self.steps.given(params, 0.0, 0.0), rng, (total, 1))
        start: Array = self.initial
        if start is None:
            start = rng.normal(params["initial"], params["sd(initial)"], (total, 1))
        return start + self.forward * self.steps.drawn(params, rates, np.diff(time, prepend=0), rng).cumsum(axis=1)

    def states(self, result: Any, z: Array) -> Array:
        """By unit: its last time and level, how long it has been followed, and how far it has come."""
        data, last = result.data, result.data.order.last
        since, before, began, start = self.before(data)
        time, level = data.time[last], data.value[last]
        states = np.c_[time, level, time - began[last], self.forward * (level - start[last])]
        if (threshold := self.stated.threshold) is not None:
            # A unit that has been past the threshold failed on the way to the first such reading.
            past = data.order.rows[(self.sign * (data.value - threshold) >= 0)[data.order.rows]]
            units, at = np.unique(data.fields["unit"][past], return_index=True)
            rows = past[at]
            rise = data.value[rows] - before[rows]
            share = np.divide(threshold - before[rows], rise, out=np.zeros(len(rows)), where=rise != 0)
            states[units, 0], states[units, 1] = since[rows] + share * (data.time - since)[rows], threshold
        return states

    def own_values(
        self, params: Params, states: Array, rng: np.random.Generator | None, total: int = 1, pace: Array = 1.0
    ) -> Params:
        state = self.steps.given(self._whole(params), pace * states[:, 2], states[:, 3])
        return {self.rate_name: self.steps.rates(state, rng, (total, len(states)))} if self.differ else {}

    def residuals(self, fit: Any) -> Array:
        """By row of the bound data, the normal score of each step given the unit's earlier ones."""
        rows: Any = padded(fit.bound_data, padded_size(len(fit.bound_data)))
        params = self._whole(fit.params)
        larger, smaller = jax.device_get(compiled(_step_tails, self)(params, self.pace_at(params, rows), rows))
        scores = np.where(larger < smaller, -ndtri_exp(larger), ndtri_exp(smaller))
        if self.initial is None:
            scores = np.where(rows.time > 0, scores, (rows.value - params["initial"]) / params["sd(initial)"])
        return scores[: len(fit.bound_data)]
