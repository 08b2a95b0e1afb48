"""What a distribution, a fit or a posterior expects of a unit on test."""

from typing import Any

import jax
import numpy as np

from reliajax.arrays import Array, float64
from reliajax.distributions import Lifetime
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Request
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.life.likelihood.conditions import conditions_of
from reliajax.life.likelihood.quantities import Reliability, lifetime_of
from reliajax.life.likelihood.simulation import hazard_kernel
from reliajax.life.questions import LifetimeQuestions
from reliajax.results.draws import DRAW_METHODS, about_estimate
from reliajax.results.fit import Fit
from reliajax.results.fleet.fleet import Fleet
from .goals import Goal


def _hazards(problem: Problem, inputs: Inputs, ages: Array, z: Array) -> Array:
    return jax.vmap(lambda point: -lifetime_of(problem, point, inputs).log_sf_inside(ages))(z)


@float64
def hazards_of(truth: Any, goal: Goal, duration: float, replace: bool, at: Any, seed: int) -> Array:
    """The cumulative hazard at the end of the test, for each draw of the parameters."""
    if goal.in_lives:
        raise ValueError("This plan counts in lives, and a life distribution needs ages. Give the plan a time=.")
    ages = duration * np.array([1.0, 0.5])
    if isinstance(truth, Lifetime) and not truth.batch_shape and at is None:
        whole, half = np.asarray(compiled(hazard_kernel)(truth, ages))[:, None]
    elif isinstance(truth, LifetimeQuestions) and not isinstance(truth, Fleet):
        row, *more = conditions_of(truth.problem.model, at).rows
        if more:
            raise ValueError("Give at= one value for each covariate: the conditions of the test.")
        inputs = truth.inputs_for(quantity := Reliability(), row)
        quantity.suited(truth.problem, inputs)
        request = truth.checked(Request(seed=seed), DRAW_METHODS)
        z = (about_estimate(truth, request) if isinstance(truth, Fit) else truth.parameter_draws(request)).z
        kernel = compiled(_hazards, truth.problem)
        whole, half = in_blocks(lambda index: kernel(inputs, ages, z[index]), len(z), 1024)
    else:
        raise TypeError(
            f"truth must be a number, one distribution such as rj.Weibull(4000, 1.3), or one fit or posterior of life "
            f"data, not {type(truth).__name__}. Only the last two take at=."
        )
    if replace and not np.allclose(whole, 2 * half, rtol=1e-6, atol=0):
        raise ValueError(
            "This plan replaces failed units, which assumes a constant hazard, and the truth has another. Use "
            "rj.Exponential for it, or plan with its shape and no replacement."
        )
    return whole
