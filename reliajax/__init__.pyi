# Written by `make stubs`. Do not edit.
# mypy: disable-error-code="overload-overlap, overload-cannot-match, misc, override"

from collections.abc import Callable, Iterable, Mapping
from types import FunctionType
from typing import Annotated, Any, TypeAlias, TypeVar, overload

from reliajax.results.guesses.efficiency import Efficiency
from reliajax.results.guesses.shrinkage import Shrunk
from . import typed
from .ageing.nbu import more_nbu_test as more_nbu_test
from .ageing.nbu import nbu_test as nbu_test
from .ageing.power import nbu_power as nbu_power
from .api import fit_many as fit_many
from .api import mle as mle
from .decisions.assumed import assume as assume
from .decisions.stress_strength import stress_strength as stress_strength
from .decisions.systems import k_of_n as k_of_n
from .decisions.systems import parallel as parallel
from .decisions.systems import series as series
from .degradation.data import DegradationData as DegradationData
from .degradation.gamma_process import GammaProcess as _GammaProcess
from .degradation.general_path import Degradation as _Degradation
from .degradation.wiener import Wiener as _Wiener
from .distributions import BirnbaumSaunders as BirnbaumSaunders
from .distributions import Chen as Chen
from .distributions import Defective as Defective
from .distributions import Exponential as Exponential
from .distributions import Family as Family
from .distributions import Gamma as Gamma
from .distributions import GeneralisedGamma as GeneralisedGamma
from .distributions import Gompertz as Gompertz
from .distributions import InverseGaussian as InverseGaussian
from .distributions import LinearFailureRate as LinearFailureRate
from .distributions import LogLogistic as LogLogistic
from .distributions import LogNormal as LogNormal
from .distributions import LogNormal3 as LogNormal3
from .distributions import Makeham as Makeham
from .distributions import Normal as Normal
from .distributions import SmallestExtremeValue as SmallestExtremeValue
from .distributions import Weibull as Weibull
from .distributions import Weibull3 as Weibull3
from .errors import DataError as DataError
from .errors import FitError as FitError
from .errors import ReliabilityWarning as ReliabilityWarning
from .examples import example as example
from .inference.sampling.guess import Guess as Guess
from .life.average import average as average
from .life.cox import cox as cox
from .life.data.design import Design as Design
from .life.data.life_data import LifeData as LifeData
from .life.fits.rank_regression import rank_regression as rank_regression
from .life.fits.weibayes import weibayes as weibayes
from .life.likelihood.observed import observe as observe
from .life.models.cumulative_exposure import CumulativeExposure as _CumulativeExposure
from .life.models.life import Life as _Life
from .life.models.mixture import Mixture as _Mixture
from .life.models.modes import FailureModes as _FailureModes
from .life.models.spline import Spline as _Spline
from .life.models.trunsored import Trunsored as _Trunsored
from .life.nonparametric.curve import kaplan_meier as kaplan_meier
from .life.nonparametric.curve import turnbull as turnbull
from .life.nonparametric.logrank import logrank_test as logrank_test
from .loading import load as load
from .planning.demonstration import plan_demonstration as plan_demonstration
from .planning.estimation import plan_test as plan_test
from .ranking import rank_models as rank_models
from .rates.data import ExposureData as ExposureData
from .rates.exact import failure_rate as failure_rate
from .rates.model import ConstantRate as _ConstantRate
from .reading import read as read
from .repairable.data.recurrent_data import RecurrentData as RecurrentData
from .repairable.imperfect.model import ImperfectRepair as _ImperfectRepair
from .repairable.log_linear import LogLinear as _LogLinear
from .repairable.power_law.model import PowerLaw as _PowerLaw
from .results.guesses.comparison import compare as compare
from .typed import Fit as Fit
from .typed import Fleet as Fleet
from .typed import Posterior as Posterior
from .warranty.claims.model import Warranty as _Warranty
from .warranty.follow_up.data import FollowUpData as FollowUpData
from .warranty.follow_up.model import FollowUp as _FollowUp
from .warranty.nevada.reading import read_nevada as read_nevada

__version__: str
__all__ = [
    "BirnbaumSaunders",
    "Chen",
    "ConstantRate",
    "CumulativeExposure",
    "DataError",
    "Defective",
    "Degradation",
    "DegradationData",
    "Design",
    "Exponential",
    "ExposureData",
    "FailureModes",
    "Family",
    "Fit",
    "FitError",
    "Fleet",
    "FollowUp",
    "FollowUpData",
    "Gamma",
    "GammaProcess",
    "GeneralisedGamma",
    "Gompertz",
    "Guess",
    "ImperfectRepair",
    "InverseGaussian",
    "Life",
    "LifeData",
    "LinearFailureRate",
    "LogLinear",
    "LogLogistic",
    "LogNormal",
    "LogNormal3",
    "Makeham",
    "Mixture",
    "Normal",
    "Posterior",
    "PowerLaw",
    "RecurrentData",
    "ReliabilityWarning",
    "SmallestExtremeValue",
    "Spline",
    "Trunsored",
    "Warranty",
    "Weibull",
    "Weibull3",
    "Wiener",
    "assume",
    "average",
    "compare",
    "cox",
    "example",
    "failure_rate",
    "fit",
    "fit_many",
    "k_of_n",
    "kaplan_meier",
    "load",
    "logrank_test",
    "mle",
    "more_nbu_test",
    "nbu_power",
    "nbu_test",
    "observe",
    "parallel",
    "plan_demonstration",
    "plan_test",
    "posterior",
    "prior",
    "rank_models",
    "rank_regression",
    "read",
    "read_nevada",
    "series",
    "shrink",
    "shrinkage_efficiency",
    "stress_strength",
    "turnbull",
    "weibayes",
]
_T = TypeVar("_T")
_Is: TypeAlias = Annotated[_T, "for type checkers"]

@overload
def fit(
    model: Trunsored,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.TrunsoredFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Trunsored,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.TrunsoredFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: CumulativeExposure,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.CumulativeExposureFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: CumulativeExposure,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.CumulativeExposureFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Wiener,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.WienerFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Wiener,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.WienerFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: GammaProcess,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.GammaProcessFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: GammaProcess,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.GammaProcessFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Life,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.LifeFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Life,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.LifeFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: PowerLaw,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.PowerLawFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: PowerLaw,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.PowerLawFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: LogLinear,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.LogLinearFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: LogLinear,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.LogLinearFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Degradation,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.DegradationFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Degradation,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.DegradationFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: FailureModes,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.FailureModesFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: FailureModes,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.FailureModesFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Mixture,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.MixtureFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Mixture,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.MixtureFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Spline,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.SplineFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Spline,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.SplineFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: ImperfectRepair,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.ImperfectRepairFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: ImperfectRepair,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.ImperfectRepairFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: FollowUp,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.FollowUpFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: FollowUp,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.FollowUpFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Warranty,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.WarrantyFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Warranty,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.WarrantyFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: ConstantRate,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.ConstantRateFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: ConstantRate,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.ConstantRateFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: FunctionType,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> Fit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: FunctionType,
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> Fleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: _Is[type[Family]],
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> typed.FamilyFit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: _Is[type[Family]],
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> typed.FamilyFleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Callable[..., object],
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: None = None,
    random: _Is[Any] = None,
) -> Fit:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def fit(
    model: Callable[..., object],
    data: _Is[Any],
    *,
    fixed: _Is[Mapping[str, Any] | None] = None,
    design: _Is[Any] = None,
    start: _Is[Mapping[str, Any] | None] = None,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = None,
) -> Fleet:
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)"""

@overload
def posterior(
    model: Trunsored,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.TrunsoredPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Trunsored,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.TrunsoredPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: CumulativeExposure,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.CumulativeExposurePosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: CumulativeExposure,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.CumulativeExposurePosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Wiener,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.WienerPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Wiener,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.WienerPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: GammaProcess,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.GammaProcessPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: GammaProcess,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.GammaProcessPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Life,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.LifePosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Life,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.LifePosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: PowerLaw,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.PowerLawPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: PowerLaw,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.PowerLawPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: LogLinear,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.LogLinearPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: LogLinear,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.LogLinearPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Degradation,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.DegradationPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Degradation,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.DegradationPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: FailureModes,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.FailureModesPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: FailureModes,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.FailureModesPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Mixture,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.MixturePosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Mixture,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.MixturePosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Spline,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.SplinePosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Spline,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.SplinePosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: ImperfectRepair,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.ImperfectRepairPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: ImperfectRepair,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.ImperfectRepairPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: FollowUp,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.FollowUpPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: FollowUp,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.FollowUpPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Warranty,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.WarrantyPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Warranty,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.WarrantyPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: ConstantRate,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.ConstantRatePosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: ConstantRate,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.ConstantRatePosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: FunctionType,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> Posterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: FunctionType,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> Fleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: _Is[type[Family]],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> typed.FamilyPosterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: _Is[type[Family]],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> typed.FamilyPosteriorFleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Callable[..., object],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: None = None,
    random: _Is[Any] = (),
) -> Posterior:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def posterior(
    model: Callable[..., object],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | Posterior | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 1000,
    chains: _Is[int] = 4,
    warmup: _Is[int] = 500,
    target_accept: _Is[float | None] = None,
    seed: _Is[int] = 0,
    by: _Is[str | int | list[Any] | tuple[Any, ...]],
    random: _Is[Any] = (),
) -> Fleet:
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})"""

@overload
def prior(
    model: Trunsored,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.TrunsoredPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: CumulativeExposure,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.CumulativeExposurePosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: Wiener,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.WienerPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: GammaProcess,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.GammaProcessPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: Life,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.LifePosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: PowerLaw,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.PowerLawPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: LogLinear,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.LogLinearPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: Degradation,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.DegradationPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: FailureModes,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.FailureModesPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: Mixture,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.MixturePosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: Spline,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.SplinePosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: ImperfectRepair,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.ImperfectRepairPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: FollowUp,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.FollowUpPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: Warranty,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.WarrantyPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: ConstantRate,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.ConstantRatePosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: FunctionType,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> Posterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: _Is[type[Family]],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> typed.FamilyPosterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

@overload
def prior(
    model: Callable[..., object],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
    fixed: _Is[Mapping[str, Any] | None] = None,
    draws: _Is[int] = 4000,
    seed: _Is[int] = 0,
) -> Posterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)"""

class GammaProcess(_GammaProcess):
    'In a time t, the reading moves towards the threshold by an independent gamma step of shape `shape`·t.\n\nThe mean speed is shape / rate.\n\nArgs:\n    threshold: the reading at which a unit fails.\n    formula: the covariates that act on the log of the life. "(1 | unit)" makes the rate gamma between units.\n    rises: whether a unit fails by rising to the threshold. By default, if it starts below.\n    initial: what a new unit reads, if none was read at time 0 and it is not 0.\n\nExample:\n    >>> fit = rj.fit(rj.GammaProcess(threshold=1.6), rj.example("alloy_cracks"))'

class Degradation(_Degradation):
    'A reading is the unit\'s path plus normal noise. The path\'s coefficients are jointly normal between units.\n\nWith one reading a unit, as in a destructive test, nothing varies but the level, and its scatter is real.\n\nArgs:\n    path: "linear", "power", "exponential", or your own function of the time and each coefficient, written with\n        `jax.numpy`. Defaults of its coefficients are taken as starts.\n    threshold: the reading at which a unit fails.\n    formula: the covariates that act on the log of the life, such as "arrhenius(celsius)".\n    rises: whether a unit fails by rising to the threshold. By default, if it starts below.\n    varying: the coefficients that differ between units, up to three. By default all, except that a power\n        path\'s intercept does only if the readings at time 0 do.\n    log: whether the path and the noise are those of the log of the reading.\n    keep_start: whether to fit the readings at time 0 even if they are all the same, as by definition.\n\nExample:\n    >>> fit = rj.fit(rj.Degradation("exponential", threshold=1.6), rj.example("alloy_cracks"))\n\nNotes:\n    - Readings at time 0 that are all the same are so by definition. They carry no noise and would shrink `sigma`,\n      so a path leaves them out and says so. `keep_start=True` keeps them.\n    - Times far from 0, such as dates, would lose digits on the way back to an intercept. Where that changes no\n      model, a linear or exponential path counts from the first reading, and has `level_at_45000`, say, in place of\n      `intercept`.\n    - A process starts at the readings at time 0, or else at `initial=`, which is 0 by default.'

class Wiener(_Wiener):
    'In a time t, the reading changes by an independent N(drift·t, sigma²·t). It fails at its first passage.\n\nArgs:\n    threshold: the reading at which a unit fails.\n    formula: the covariates that act on the log of the life. "(1 | unit)" makes the drift normal between units.\n    rises: whether a unit fails by rising to the threshold. By default, if it starts below.\n    initial: what a new unit reads, if none was read at time 0 and it is not 0.\n\nExample:\n    >>> fit = rj.fit(rj.Wiener(threshold=1.6), rj.example("alloy_cracks"))'

class CumulativeExposure(_CumulativeExposure):
    '`rj.Life` with a `formula` whose stresses change with age. A unit keeps the exposure that it has had so far.\n\nThe parameters are those at a constant stress, and so are the questions, which take it as `at=`.\n\nArgs:\n    family: of the lives, such as `rj.Weibull`.\n    formula: the stresses that act on the log of the scale, such as "log(volts)".\n    shape_formula: the covariates of the log of the shape, or of sigma.\n    profile: a frame, a dict of columns or a path, with a row for each step: its `start`, `end` or `duration`,\n        and each stress that changes. A ramp has the stress\'s last value too, in a column such as `volts_end`.\n        The formula\'s other columns are read from the data.\n    by: the column of both the profile and the data that says which units had which steps.\n\nExample:\n    >>> steps = {"start": [0, 100], "end": [100, 200], "volts": [5, 8]}\n    >>> model = rj.CumulativeExposure(rj.Weibull, formula="log(volts)", profile=steps)'

class Life(_Life):
    "Every unit's life follows a distribution of `family`.\n\nA `formula` such as \"arrhenius(celsius) + log(volts)\" makes the log of its scale linear in covariates, and\na `shape_formula` that of its shape or sigma. In either, \"(1 | lot)\" adds a normal effect for each lot.\n\nArgs:\n    family: of the lives, such as `rj.Weibull`.\n    formula: the covariates and effects of the log of the scale.\n    shape_formula: the covariates of the log of the shape, or of sigma.\n\nExample:\n    >>> model = rj.Life(rj.Weibull, formula=\"arrhenius(celsius)\")\n    >>> fit = rj.fit(model, rj.example(\"motor_insulation\"))\n\nNotes:\n    Random effects are integrated out as follows.\n\n    Each group's integral is by Gauss-Hermite quadrature, with the nodes moved to its peak and scaled to its width.\n    One effect starts with 25 nodes, or with 9 from 20,000 rows on. At the estimate the next finer rule is tried,\n    and the fit goes on with it if it moves the log-likelihood by more than 0.0002 (or 0.00001 a group), an\n    estimate by 2% of its standard error, or the information by 2%. Past 10,000 groups that share of a standard\n    error grows, up to 10%, so that the cost stays in proportion. If even the finest has not settled, a warning\n    says so. `rj.mle` and `rj.fit_many` keep to the first rule, and make no such check.\n\n    With several levels, the one with the most groups gets such a quadrature, given the effects of the others.\n    Those get nodes too if they are nested, and fixed draws if they are crossed. All are placed by the normal law\n    that fits at the joint peak, so uncensored lognormal lives are integrated exactly, as `lmer(REML=FALSE)` does.\n    A finer rule is tried here too, and may move the log-likelihood by 0.01 (or 0.0001 a group) and an estimate by\n    5% of its standard error. If it is needed and would cost too much, a warning gives the error. Crossed levels\n    may have 1,500 effects besides those of the largest.\n\n    Laplace's approximation is the rule with one node. On sparse counts it can overstate a spread tenfold, so only\n    a large fit of several levels starts with it, and keeps it only if it passes that check.\n\n    With random shapes the mean life is strictly infinite, through groups that nobody will meet. So the mean, the\n    life left and the cost of running to failure take any unit that outlasts 20 median lives, and nearly all of a\n    usual group, to fail then. The answer's note says so, and a warning comes if a cut ten times later would add a\n    tenth to the mean.\n\n    `fit.posterior()` samples the same marginal likelihood, and has `groups` too. A spread's default prior is\n    half-normal, of width 1 for a scale, 0.5 for a shape and 2 for p. `goodness_of_fit` and `test_common_shape`\n    refuse a pooled fit.\n\n    A family with no scale, such as Chen or one of your own, has its time stretched by the exponential of the\n    terms. There is then no `Intercept`: the family's parameters describe a unit at the mean of each term.\n\n    In `rj.fit_many` that mean and the `poly` basis are those of the whole table, so that groups can be compared.\n    So are the levels, unless a group lacks one.\n\n    Default priors depend on neither the unit of time nor the unit or origin of a covariate. The effect of one\n    standard deviation of a term, or of a level, is Normal(0, 4) on the log scale and Normal(0, 2.5) on the logit\n    of p. At the mean of the terms, the log scale is Normal(log of the typical age, 4), and p is uniform.\n\n    A known group's answer is the median and the quantiles of draws: of the shared parameters from their\n    likelihood, and then of the group's effects given its data. A draw near an edge that the data rule out, such as\n    a correlation of 1, is drawn again. `seed` changes the draws.\n\n    The groups of `test_common_shape` are the distinct conditions, or the levels of the column `by`. One with too\n    few failures is left out and named. With a handful of failures a group use `bartlett=True`, which corrects the\n    statistic by simulation. To test the relation itself, fit `C(celsius)` and pass the Arrhenius fit to its\n    `lr_test`."

class Mixture(_Mixture):
    "A share `weight` of the units follows the family `first`, and the rest `second` (by default the same).\n\nThe parameters are the first family's with the suffix _1, the second's with _2, and `weight`. Of\ntwo like components, the first has the shorter median life.\n\nArgs:\n    first, second: the families of the two populations.\n\nExample:\n    >>> fit = rj.fit(rj.Mixture(rj.Exponential), rj.LifeData([1, 2, 3, 4, 300, 500, 900]))"

class FailureModes(_FailureModes):
    'Competing risks: every mode has its own life distribution, and a unit fails by the first.\n\nThe parameters are named like `wear.shape`. The fit\'s reliability, B-life and mean life are the\nwhole unit\'s, and `fit.modes` has a fit for each mode alone.\n\nArgs:\n    family: one family for all the modes, or a dict of families by mode.\n    column: the column that names each failure\'s mode. Units still running may leave it empty.\n\nExample:\n    >>> data = {"hours": [3, 9, 12, 20, 5, 6, 8, 15], "mode": ["leak"] * 4 + ["wear"] * 4}\n    >>> fit = rj.fit(rj.FailureModes(rj.Weibull), data)'

class Spline(_Spline):
    'Royston and Parmar\'s flexible life: on Weibull paper, a smooth curve in place of a straight line.\n\nArgs:\n    knots: how many times it may bend, from 0, which is the Weibull, to 10. They lie at even quantiles of the\n        failures. Before the first failure and after the last the curve is straight.\n    formula: covariates with proportional hazards. A coefficient is the log of a hazard ratio, so unlike those of\n        `rj.Life`, a positive one shortens the life.\n\nExample:\n    >>> fit = rj.fit(rj.Spline(1), rj.example("generator_fans"))\n\nNotes:\n    The log of the cumulative hazard is a natural cubic spline in log age, with `knots` at even quantiles of the\n    failures. It is straight before the first failure and after the last, so it knows no more of those ages than a\n    Weibull does. Where such a spline would fall between two failures, it is kept all but level. With `formula=`,\n    the hazards are proportional: a coefficient is the log of a hazard ratio, and a positive one shortens life. A\n    fleet fits its groups one at a time.'

class Trunsored(_Trunsored):
    'Only a fraction p of the units is defective and can fail; their lives follow `family`.\n\nThis is Hirose\'s (2000) trunsored model, also called the limited failure population or cure\nmodel. With `bounded=False`, p may pass 1, as the test of p = 1 needs. `formula` puts covariates\non the log of the defectives\' scale, and `p_formula` on the logit of p.\n\nArgs:\n    family: of the defective units\' lives.\n    formula, p_formula: the covariates of their scale, and of their share.\n    shape_formula: the covariates of the log of the shape, or of sigma.\n    bounded: whether p is held to 1 or less.\n\nExample:\n    >>> fit = rj.fit(rj.Trunsored(rj.Weibull), rj.example("integrated_circuits"))\n\nNotes:\n    - `fit.defectives()`: p times the number of units, with bounds, never fewer than have failed. Units that\n      entered late have passed a screen, so each counts by its chance of being defective at entry. A model in which\n      all units can fail refuses it.\n    - `fit.reliability`, `b_life`, `mean_life`: About all the units, so a B-life beyond p and the mean are\n      infinite. `defective_only=True` asks about the defective ones.\n    - `fit.test_defective()`: The test of p = 1 against p < 1.\n    - `fit.pattern`: `"A"`, `"B"` or `"C"`, as below.\n    - `fit.truncated(limit=None)`: The conditional fit to the failures alone. With one common age it equals the\n      trunsored fit when p < 1. Lots of different ages need `limit`, the age that each row\'s lot has reached.\n    - `rj.Trunsored(family, bounded=False)`: The model in which p may pass 1.\n    - `rj.Trunsored(family, p_formula="(1 | lot)")`: A share for each lot, pooled, which finds the bad lots.\n\n    In `test_defective`, `bartlett=True` divides the statistic by its mean in 8,192 data sets simulated with p = 1.\n    That mean is taken from the side p < 1 alone, doubled. Under heavy censoring the other side stays near 0, and\n    including it would make the test reject too often.'

class ConstantRate(_ConstantRate):
    'Failures come at a rate that is the same at every age, so their count is Poisson\'s.\n\nIt takes failures and exposures, lives or repairs. A `formula` makes ln(rate) linear in covariates, and\n"(1 | site)" in it gives each site an effect.\n\nArgs:\n    formula: the covariates, such as "vendor + load".\n\nExample:\n    >>> fit = rj.fit(rj.ConstantRate(), rj.ExposureData([3, 5], [41_000, 62_000]))\n    >>> yearly = fit.rate(per=8760)'

class ImperfectRepair(_ImperfectRepair):
    "A system fails as a unit of `family` would at its virtual age, which each repair sets back.\n\nAfter a gap x, a virtual age v becomes v + q·x with `kind=1`, where a repair undoes only the wear since the one\nbefore, and q·(v + x) with `kind=2`, where it undoes some of all the wear. So q = 0 is as good as new, and\nq = 1 as bad as old.\n\nArgs:\n    family: of a new system's time to failure.\n    kind: which of Kijima's two models, 1 or 2.\n\nExample:\n    >>> fit = rj.fit(rj.ImperfectRepair(), rj.example(\"valve_seats\"))"

class LogLinear(_LogLinear):
    'Repairs come as a Poisson process at the rate exp(g0 + g1·t), which is finite and positive when new.\n\nA negative g1 is a system that improves, and a positive one a system that wears out.\n\nArgs:\n    formula: the covariates of the log of the rate, and any effect, such as "(1 | system)".\n\nExample:\n    >>> fit = rj.fit(rj.LogLinear(), rj.example("valve_seats"))\n\nNotes:\n    It has every question, `trend`, `test_trend`, `test_common_scale`, `plot`, posteriors, `fit_many` and saving,\n    and on the command line it is `--model loglinear`. Exact bounds, `crow_amsaa`, `unbiased_shape`,\n    `goodness_of_fit`, `test_common_shape`, `projection` and `plot_duane` are the power law\'s alone.'

class PowerLaw(_PowerLaw):
    'Repairs come as a Poisson process, with M(t) = (t / scale)^shape expected by age t.\n\nThis is the Crow-AMSAA model. A shape below 1 is a system that improves, and above 1 one that wears out.\nA `formula` makes ln(scale) linear in covariates, and "(1 | system)" in it gives each system an effect.\n\nArgs:\n    formula: the covariates, and any effect.\n\nExample:\n    >>> fit = rj.fit(rj.PowerLaw(), rj.example("valve_seats"))\n\nNotes:\n    `method="exact"` gives Crow\'s bounds, for repairs at known ages on systems watched from new:\n\n    - On the shape it is a chi-square interval. `"auto"` uses it for one system, or for several watched to one set\n      age.\n    - On the intensity and the instantaneous MTBF it needs such a test, and holds at its end only. `"auto"` uses it\n      there below 50 repairs. It is conservative if the test ended at a set age.\n\n    A forecast\'s `method` is `"bootstrap"`, `"wald"` or `"plug-in"`. `"auto"` is the power law\'s exact mixture, or\n    else draws from the likelihood. From a posterior the estimate is the median of the repairs expected, as a few\n    draws of a trend can carry their mean anywhere.\n\n    The log-likelihood of counts per interval includes the Poisson factorials. BIC takes the repairs as the sample\n    size.'

def shrinkage_efficiency(
    fit: Fit,
    guesses: str | Iterable[str] | Mapping[str, Any],
    *,
    truth: Mapping[str, Any] | None = None,
    design: Any = None,
    trials: int = 5000,
    alpha: float = 0.05,
    nuisance: str = "profile",
    seed: int = 0,
) -> Efficiency:
    """Simulate data like a fit's, and compare `rj.shrink` with maximum likelihood over a range of guesses.

    Args:
        fit: from `rj.fit`.
        trials, seed: how many data sets to simulate, and from which random numbers.
        guesses: a parameter's name, several names, or a dict of the values to try. Every combination is tried.
        truth: values to simulate from, in place of the fit's estimates.
        design: an `rj.Design`, in place of the fit's.
        alpha, nuisance: as for `rj.shrink`.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> study = rj.shrinkage_efficiency(fit, {"shape": [1, 2]}, trials=100)"""

def shrink(fit: Fit, guess: Mapping[str, Any], *, alpha: float = 0.05, nuisance: str = "profile") -> Shrunk:
    """Move the estimate towards a guess of some of the parameters, if the data accept that guess.

    Args:
        fit: from `rj.fit`.
        guess: values by name, or by element such as "beta[1]".
        alpha: the level of the two-sided test of the guess.
        nuisance: "profile" refits the other parameters under the guess. "plug-in" holds them at their
            estimates, which rejects a right guess too often.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> shrunk = rj.shrink(fit, {"shape": 1.5})"""

class Warranty(_Warranty):
    'Claims by lot and period, where units are sold late, claims are reported late, and some units have left.\n\nAges, lags and delays are in the chart\'s periods, and the life counts from the sale.\n\nArgs:\n    family: of the lives, such as `rj.Weibull`.\n    sales_lag: the chances that a unit is sold 0, 1, 2, … periods after its shipment, or a distribution of that\n        time. By default it is estimated if the data have dates of sale, and is 0 if not.\n    reporting_delay: the same, from a failure to its report.\n    season: True, to estimate a yearly wave in the hazard; the number of periods in a cycle, to estimate that one;\n        or a factor for each period of the cycle, from January on.\n    retirement: the distribution of the age at which units leave service unseen, or the chance of each period.\n    warranty: its length from the sale. By default the chart\'s.\n    usage: the distribution of the usage in a period, such as miles a month; or a fit of `rj.FollowUp`.\n    usage_limit: the usage at which the warranty ends, if that comes first.\n    life_in: "time", or "usage" for a life in miles, which heavy users reach sooner.\n\nExample:\n    >>> chart = {"Lot": ["2024-01", "2024-02"], "Shipped": [900, 800], "2024-01": [2, None], "2024-02": [7, 1]}\n    >>> fit = rj.fit(rj.Warranty(reporting_delay=[0.7, 0.3]), rj.read_nevada(chart))\n\nNotes:\n    A unit starts at the beginning of the period of its sale. In a chart with no dates, a season\'s factors count\n    from the first lot\'s period. Their logs are made to average 0.\n\n    `alarms` works as follows. After each period, a lot\'s claims are set against what the other lots predict, by a\n    likelihood ratio of rates from 1.25 to 10 times theirs. Ville\'s inequality bounds the chance that it ever gets\n    high enough, so you may look every month. `alarm_age` is the first period in which it did, by today\'s standard.\n    Flagged lots are left out of the standard, and a shortfall is no alarm. `.lots` has every lot, and `.plot()`\n    draws the claims by lot and age with the alarms marked.'

class FollowUp(_FollowUp):
    'The mileage to failure follows `life`, and the mileage at the end of the warranty follows `usage`.\n\nThe two are independent. Every failure within the warranty is claimed. Each other owner reports the\nfinal mileage with the chance `response`, which must not depend on that mileage.\n\nThe parameters are each family\'s, as `life_scale` or `usage_mu`, and `response`. For Suzuki\'s scheme,\nin which a known share of the owners is followed up, fit with `fixed={"response": share}`.\n\nArgs:\n    life: the family of the mileage to failure.\n    usage: the family of the mileage at the end of the warranty.\n\nExample:\n    >>> data = rj.FollowUpData([12, 34, 51, 90, 125, float("nan")], [1, 1, 1, 0, 0, 0])\n    >>> fit = rj.fit(rj.FollowUp(rj.Exponential, rj.Exponential), data)\n\nNotes:\n    `summary`, `interval`, `estimate`, `posterior` and `rj.fit_many` work as for any model. By default the bounds\n    on `response` are exact binomial ones. The others are calibrated by simulation if there are fewer than 50\n    claims and at most 800 known mileages, which compiles for longer than most models; `method="profile"` is\n    quicker. Both hold their level in simulation.'
