"""A fit to claims and follow-ups: how far does a unit go before it fails?"""

import functools
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import betaincinv

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.plotting import Axes
from reliajax.results.content import Plot
from reliajax.results.display import unit_of_age, with_bounds
from reliajax.results.fit import Fit
from . import race
from .data import FollowUpData
from .questions import ClaimRate, FollowUpQuestions
from .simulation import site_of

if TYPE_CHECKING:
    from pandas import DataFrame


def _expected_information(problem: Problem, z: Array, inputs: Inputs) -> Array:
    """One unit's: the observed information of data with a row at each node, counted by its chance."""
    site, sides = site_of(problem, z, inputs), np.array([True, False])

    def rows(claim: Array) -> tuple[Array, Array]:
        nodes, weights = race.mesh(site.lifetime, site.usage, claim).rule()
        return jnp.exp(nodes), weights * jnp.exp(race.log_density(site.lifetime, site.usage, nodes, claim))

    miles, (claims, others) = jax.vmap(rows)(sides)
    count = jnp.concatenate([claims, site.response * others, (1 - site.response) * others.sum(keepdims=True)])
    failed = np.append(np.repeat(sides, len(claims)), False)
    ideal = FollowUpData.from_fields({"usage": jnp.append(miles, 0.0), "failed": failed, "count": count})
    return problem.derivatives(inputs._replace(data=ideal))(z)[2]


class FollowUpFit(FollowUpQuestions, Fit):
    """A fit of `rj.FollowUp`."""

    heading = "Warranty claims with follow-ups"
    # Every step of every refit is a quadrature, so unasked there are just enough replicates to put 10 in each tail.
    unasked_batch = 512

    @functools.cached_property
    @float64
    def expected_information(self) -> "DataFrame":
        """The expected Fisher information of this many units at the estimate, laid out as `information`.

        The entry of a response that is estimated at 0 or 1 is infinite.
        """
        top = self.maximum
        information = self.data.units() * np.asarray(
            compiled(_expected_information, self.problem)(top.z, self.inputs_for(ClaimRate()))
        )
        on_edge = np.isnan(top.se)
        slope = np.where(on_edge, 1.0, np.diag(top.jacobian))
        information = np.where(on_edge | on_edge[:, None], 0.0, information / slope / slope[:, None])
        return self.labelled(information + np.diag(np.where(on_edge, np.inf, 0.0)))

    def parameter_bounds(self, label: str, request: Request) -> Answer:
        if label != "response" or request.method != "auto" or label in self.problem.fixed:
            return super().parameter_bounds(label, request)
        # Among the owners with no claim, the number of replies is binomial whatever the two laws are.
        _, replies, silent = self.data.tally()
        lower = betaincinv(replies, silent + 1, request.tails[0]) if replies else 0.0
        upper = betaincinv(replies + 1, silent, request.tails[-1]) if silent else 1.0
        return Answer.exact(self.params[label], [lower, upper], request, "binomial (Clopper-Pearson)", high=1.0)

    def cautions(self) -> list[Caution]:
        notes = ["Assumed: life and usage are independent, and whether an owner replies does not depend on the usage."]
        if self.data.tally()[1] == 0 and any(label.startswith("usage_") for label in self.problem.labels):
            notes.append("With no replies, only the forms of the two families tell life from usage.")
        return [Caution("assumption", note) for note in notes] + super().cautions()

    def conclusions(self, level: float, method: str) -> list[str]:
        _, replies, silent = self.data.tally()
        b10, rate = self.b_life(10, level=level, method=method), self.claim_rate(level=level, method=method)
        return [
            f"The B10 life, by which a tenth of the units fail, is {with_bounds(b10, level, unit_of_age(self.data))}.",
            f"The share that fails within the warranty is {with_bounds(100 * rate, level, '%')}.",
            f"Of the {replies + silent:,.0f} owners with no claim, {replies:,.0f} gave their usage."
            + (" The silent ones are taken to have used their units as much." if replies and silent else ""),
        ]

    @float64
    def plot(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "profile") -> Axes:
        """The share failed against usage: the fit with its bounds, and an estimate that assumes no family."""
        from .plots import plot_follow_ups

        return plot_follow_ups(self, ax, level, method)

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        lives = [(self.b_life(percent, level=level, method=method), [f"B{percent} life"]) for percent in (1, 10, 50)]
        return [*lives, (self.claim_rate(level=level, method=method), ["share failing within the warranty"])]

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        caption = "The share failed against usage: the fit, and an estimate with no family."
        return [Plot(caption, functools.partial(self.plot, **band))]
