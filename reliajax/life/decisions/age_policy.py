"""Replace a unit when it fails, or at a planned age if it gets there (Barlow and Hunter's policy).

In the long run that costs (share + (1 - share)·F) / A for each unit of time, counted in failure costs. F is the
chance of failing before the age, A is the area under the reliability up to it, and `share` is the cost of a
planned replacement. Each quantity here takes the share as its argument.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import expit

from reliajax.arrays import Array
from reliajax.distributions import Defective, Lifetime
from reliajax.distributions.areas import area_between, areas, in_order, log_knots
from reliajax.distributions.threshold import Threshold
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.likelihood.quantities import OfLife
from reliajax.numerics import bisect_points
from .remaining import LongRun

# A smaller saving counts as none. It comes at an age that hardly any unit reaches.
LEAST_SAVING = 1e-6
_HALVINGS = 20


class Best(NamedTuple):
    """The best of the ages at which the cost has a minimum. If there is none, the saving is negative."""

    log_age: Array
    log_cost: Array
    mean_life: Array
    saving: Array  # the share of the cost of running to failure


class Costs(NamedTuple):
    """Of planned ages."""

    log_cost: Array
    earliness: Array  # positive while the cost still falls with the age: so far it has been dearer than the risk now is
    slope: Array  # of the log cost, against log age


class Policy(NamedTuple):
    """The costs of one life."""

    life: Lifetime
    share: Array
    knots: Array

    @classmethod
    def of(cls, life: Lifetime, share: Array) -> "Policy":
        return cls(life, share, log_knots(life))

    def _costs(self, log_age: Array, area: Array, log_sf: Array) -> Costs:
        log_cost = jnp.log(self.share - (1 - self.share) * jnp.expm1(log_sf)) - jnp.log(area)
        log_hazard = jnp.maximum(self.life.log_hazard_inside(jnp.exp(log_age)).reshape(log_age.shape), log_cost - 200)
        earliness = log_cost - jnp.log1p(-self.share) - log_hazard
        return Costs(log_cost, earliness, jnp.exp(log_age + log_sf) / area * jnp.expm1(-earliness))

    def at(self, log_age: Array) -> tuple[Costs, Array]:
        """The costs of one age, and the mean life."""
        panels, log_sf = areas(self.life, in_order(jnp.append(self.knots, log_age)))
        place, places = (self.knots <= log_age).sum(), np.arange(len(panels))
        area, own = jnp.where(places <= place, panels, 0.0).sum(), jnp.where(places[:-1] == place, log_sf, 0.0).sum()
        return self._costs(log_age, area, own), panels.sum()

    def _search(self) -> tuple[Array, Array, Array]:
        """Whether the cost has a minimum, the log age of the lowest, and how fast the earliness falls there."""
        knots, (panels, log_sf) = self.knots, areas(self.life, self.knots)
        totals = jnp.cumsum(panels)[:-1]
        cost, earliness, slope = self._costs(knots, totals, log_sf)
        turns = (earliness[:-1] > 0) & (earliness[1:] <= 0)
        # The depth of each valley, as if its slope were straight.
        depth = cost[:-1] - jnp.nan_to_num(jnp.diff(knots) * slope[:-1] ** 2 / jnp.diff(slope) / 2)
        found = turns.any()
        panel = jnp.where(found, jnp.argmin(jnp.where(turns, depth, jnp.inf)), len(knots) // 2)

        def probe(log_age: Array) -> tuple[Array, Array]:
            area = totals[panel] + area_between(self.life, knots[panel], log_age)
            own = self._costs(log_age, area, self.life.log_sf_inside(jnp.exp(log_age)).reshape(())).earliness
            return own > 0, own

        first, last = ((knots[at], earliness[at]) for at in (panel, panel + 1))
        low, high = bisect_points(probe, first, last, _HALVINGS)
        return found, (low[0] + high[0]) / 2, (low[1] - high[1]) / (high[0] - low[0])

    def best(self) -> Best:
        """A Newton step from the root carries the age's first derivatives. The cost is level there, and gains two."""
        found, log_age, fall = jax.lax.stop_gradient(self)._search()
        (log_cost, earliness, slope), mean = self.at(log_age)
        is_smooth = found & (jnp.abs(earliness) < 1e-4 * fall)
        step = jnp.where(is_smooth, earliness, 0.0) / jnp.where(is_smooth, fall, 1.0)
        log_age, log_cost = log_age + step, log_cost + slope * step / 2
        if isinstance(self.life, Threshold):
            # A hazard that leaps at the threshold puts a corner in the cost.
            corner = jnp.log(jnp.maximum(self.life.threshold, 1e-300)).reshape(())
            is_best = ~found | (jnp.log(self.share) - corner <= log_cost + 1e-9)
            log_age = jnp.where(is_best, corner, log_age)
            log_cost, found = jnp.where(is_best, jnp.log(self.share) - corner, log_cost), True
        saving = -jnp.expm1(jnp.minimum(log_cost + jnp.log(mean), 1.0))
        return Best(log_age, log_cost, mean, jnp.where(found, saving, -1.0))


@dataclass(frozen=True)
class _OfPolicy(LongRun):
    def of_best(self, best: Best, pays: Array) -> Array:
        raise NotImplementedError

    def policy(self, problem: Problem, z: Array, inputs: Inputs, share: Array) -> Policy:
        life = self.life(problem, z, inputs)
        return Policy.of(life.fragile if isinstance(life, Defective) else life, share)

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        life, best = self.life(problem, z, inputs), self.policy(problem, z, inputs, argument).best()
        psi = self.of_best(best, best.saving > LEAST_SAVING)
        # Once a durable unit is fitted, running to failure costs nothing more.
        return jnp.where(life.p < 1, jnp.inf, psi).reshape(()) if isinstance(life, Defective) else psi


@dataclass(frozen=True)
class BestAge(_OfPolicy):
    """Psi is its log, and infinite if planned replacement does not pay."""

    def of_best(self, best: Best, pays: Array) -> Array:
        return jnp.where(pays, best.log_age, jnp.inf)

    def gap(self, problem: Problem, z: Array, inputs: Inputs, argument: Array, psi: Array) -> Array:
        policy = self.policy(problem, z, inputs, argument)
        return policy.best().log_age - psi if isinstance(policy.life, Threshold) else policy.at(psi)[0].earliness


@dataclass(frozen=True)
class ServicePerCost(_OfPolicy):
    """The time in service that the cost of one failure buys, under the best policy. Psi is its log."""

    def of_best(self, best: Best, pays: Array) -> Array:
        return jnp.where(best.saving > 0, -best.log_cost, jnp.log(best.mean_life))


@dataclass(frozen=True)
class CostLeft(_OfPolicy):
    """The best policy's cost, over that of running to failure. Psi is a logit, infinite at the least saving."""

    scale_name = "logit"

    def of_best(self, best: Best, pays: Array) -> Array:
        saving = jnp.where(pays, best.saving, 0.5)
        return jnp.where(pays, jnp.log1p(-saving) - jnp.log(saving - LEAST_SAVING), jnp.inf)

    def gap(self, problem: Problem, z: Array, inputs: Inputs, argument: Array, psi: Array) -> Array:
        wanted = LEAST_SAVING + (1 - LEAST_SAVING) * jax.nn.sigmoid(-psi)
        return wanted - self.policy(problem, z, inputs, argument).best().saving

    def natural(self, psi: Array) -> Array:
        return np.where(psi == np.inf, 1.0, (1 - LEAST_SAVING) * expit(psi))


@dataclass(frozen=True)
class CostAtAge(OfLife):
    """The argument is the share and the planned age. Psi is the log of the cost rate, counted in failure costs."""

    paired = True
    costly = True
    draws_at_once = 64

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        return Policy.of(self.life(problem, z, inputs), argument[0]).at(jnp.log(argument[1]))[0].log_cost
