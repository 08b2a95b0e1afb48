"""Which names are public. `make stubs` writes them out for editors and type checkers."""

import importlib
import sys
import time
import warnings
from typing import Any, ClassVar

from reliajax.collector import collector_paused
from reliajax.waiting import Wait, doing

VERSION = "0.2.0"
IMPORTED_AT = time.time()
_MODULES = {
    "ageing.nbu": "more_nbu_test nbu_test",
    "ageing.power": "nbu_power",
    "api": "fit fit_many mle posterior prior",
    "decisions.assumed": "assume",
    "decisions.stress_strength": "stress_strength",
    "decisions.systems": "k_of_n parallel series",
    "degradation.data": "DegradationData",
    "degradation.gamma_process": "GammaProcess",
    "degradation.general_path": "Degradation",
    "degradation.wiener": "Wiener",
    "distributions": (
        "BirnbaumSaunders Chen Defective Exponential Family Gamma GeneralisedGamma Gompertz InverseGaussian "
        "LinearFailureRate LogLogistic LogNormal LogNormal3 Makeham Normal SmallestExtremeValue Weibull Weibull3"
    ),
    "errors": "DataError FitError ReliabilityWarning",
    "examples": "example",
    "inference.sampling.guess": "Guess",
    "life.average": "average",
    "life.cox": "cox",
    "life.data.design": "Design",
    "life.data.life_data": "LifeData",
    "life.fits.rank_regression": "rank_regression",
    "life.fits.weibayes": "weibayes",
    "life.likelihood.observed": "observe",
    "life.models.cumulative_exposure": "CumulativeExposure",
    "life.models.life": "Life",
    "life.models.mixture": "Mixture",
    "life.models.modes": "FailureModes",
    "life.models.spline": "Spline",
    "life.models.trunsored": "Trunsored",
    "life.nonparametric.curve": "kaplan_meier turnbull",
    "life.nonparametric.logrank": "logrank_test",
    "loading": "load",
    "planning.demonstration": "plan_demonstration",
    "planning.estimation": "plan_test",
    "ranking": "rank_models",
    "rates.data": "ExposureData",
    "rates.exact": "failure_rate",
    "rates.model": "ConstantRate",
    "reading": "read",
    "repairable.data.recurrent_data": "RecurrentData",
    "repairable.imperfect.model": "ImperfectRepair",
    "repairable.log_linear": "LogLinear",
    "repairable.power_law.model": "PowerLaw",
    "results.fit": "Fit",
    "results.fleet.fleet": "Fleet",
    "results.guesses.comparison": "compare",
    "results.guesses.efficiency": "shrinkage_efficiency",
    "results.guesses.shrinkage": "shrink",
    "results.posterior.posterior": "Posterior",
    "warranty.claims.model": "Warranty",
    "warranty.follow_up.data": "FollowUpData",
    "warranty.follow_up.model": "FollowUp",
    "warranty.nevada.reading": "read_nevada",
}
HOMES = {name: f".{module}" for module, names in _MODULES.items() for name in names.split()}
_FAMILIES = [name for name in _MODULES["distributions"].split() if name not in ("Defective", "Family")]
COMMAND_LINE_MODELS = {
    name.lower(): name for name in (*_FAMILIES, "ConstantRate", "ImperfectRepair", "LogLinear", "PowerLaw")
}


def public(name: str) -> Any:
    """What a public name stands for, or None. Only the library's own modules are ever imported."""
    if name not in HOMES:
        return None
    if "ipykernel" in sys.modules and "tqdm.auto" not in sys.modules:
        # NumPyro imports this, and it complains of a missing widget that we never use.
        with warnings.catch_warnings(action="ignore"):
            importlib.import_module("tqdm.auto")
    with Wait("the first call"), doing("loading the library"), collector_paused():
        return getattr(importlib.import_module(HOMES[name], __package__), name)


def unlisted_in(kind: type) -> set[str]:
    return {name for base in kind.__mro__ for name in vars(base).get("unlisted", "").split()}


class Listed:
    """An object that users hold. What only the library asks of it stays out of `dir`, and so of tab completion."""

    unlisted: ClassVar[str] = "unlisted"  # each class adds its own names, with spaces between

    def __dir__(self) -> list[str]:
        hidden = unlisted_in(type(self))
        return [name for name in super().__dir__() if name not in hidden]
