"""How far does a unit go before it fails, and how many fail under warranty?"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import expit

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.questions import LifetimeQuestions
from reliajax.results.content import Curve
from reliajax.results.result import question
from . import race
from .plots import weighted_estimate
from .simulation import FollowUpSimulator, site_of

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class ClaimRate(Quantity):
    """Psi is the log of the odds of a claim."""

    scale_name = "logit"
    draws_at_once = 64  # each needs an integral

    def rows(self, problem: Problem, data: Any) -> Any:
        return data.one_row()

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        site = site_of(problem, z, inputs)
        claim, none = race.log_chances(site.lifetime, site.usage)
        return claim - none

    def natural(self, psi: Array) -> Array:
        return expit(psi)


class FollowUpQuestions(LifetimeQuestions):
    """For `rj.FollowUp`. The questions of life are about the mileage to failure."""

    age_name = "usage"

    def make_simulator(self, design: Any) -> Simulator:
        if design is not None:
            raise ValueError("A design applies to life data only. For a known share, use fixed={'response': share}.")
        return FollowUpSimulator(self.problem, self.inputs_for(ClaimRate()), self.bound_data)

    def data_curve(self, data: Any) -> Curve:
        miles, share = weighted_estimate(data)
        return Curve(miles, 100 * share, data.miles.max(), "Percent failed")

    @question()
    def claim_rate(self, request: Request) -> "DataFrame":
        """The chance that a unit fails within its warranty."""
        return self.tabulate(self.bounds(ClaimRate(), np.zeros(1), request), ["claim rate"])
