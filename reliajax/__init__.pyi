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
from .decisions.stress_strength import stress_strength as stress_strength
from .decisions.systems import k_of_n as k_of_n
from .decisions.systems import parallel as parallel
from .decisions.systems import series as series
from .degradation.data import DegradationData as DegradationData
from .degradation.gamma_process import GammaProcess as GammaProcess
from .degradation.general_path import Degradation as Degradation
from .degradation.wiener import Wiener as Wiener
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
from .life.data.design import Design as Design
from .life.data.life_data import LifeData as LifeData
from .life.fits.rank_regression import rank_regression as rank_regression
from .life.fits.weibayes import weibayes as weibayes
from .life.likelihood.observed import observe as observe
from .life.models.cumulative_exposure import CumulativeExposure as CumulativeExposure
from .life.models.life import Life as Life
from .life.models.mixture import Mixture as Mixture
from .life.models.modes import FailureModes as FailureModes
from .life.models.trunsored import Trunsored as Trunsored
from .life.nonparametric.curve import kaplan_meier as kaplan_meier
from .life.nonparametric.curve import turnbull as turnbull
from .life.nonparametric.logrank import logrank_test as logrank_test
from .loading import load as load
from .planning.demonstration import plan_demonstration as plan_demonstration
from .planning.estimation import plan_test as plan_test
from .ranking import rank_models as rank_models
from .reading import read as read
from .repairable.data.recurrent_data import RecurrentData as RecurrentData
from .repairable.imperfect.model import ImperfectRepair as ImperfectRepair
from .repairable.log_linear import LogLinear as LogLinear
from .repairable.power_law.model import PowerLaw as PowerLaw
from .results.guesses.comparison import compare as compare
from .typed import Fit as Fit
from .typed import Fleet as Fleet
from .typed import Posterior as Posterior
from .warranty.follow_up.data import FollowUpData as FollowUpData
from .warranty.follow_up.model import FollowUp as FollowUp
from .warranty.nevada.reading import read_nevada as read_nevada

__version__: str
__all__ = [
    "BirnbaumSaunders",
    "Chen",
    "CumulativeExposure",
    "DataError",
    "Defective",
    "Degradation",
    "DegradationData",
    "Design",
    "Exponential",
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
    "Trunsored",
    "Weibull",
    "Weibull3",
    "Wiener",
    "compare",
    "example",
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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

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
        random: the sites of your own model that are random effects, to be integrated out. A vector whose prior has
            parameters of its own need not be named. With `()`, every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found."""

@overload
def posterior(
    model: Trunsored,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Trunsored,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: CumulativeExposure,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: CumulativeExposure,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Wiener,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Wiener,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: GammaProcess,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: GammaProcess,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Life,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Life,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: PowerLaw,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: PowerLaw,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: LogLinear,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: LogLinear,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Degradation,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Degradation,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: FailureModes,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: FailureModes,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Mixture,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Mixture,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: ImperfectRepair,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: ImperfectRepair,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: FollowUp,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: FollowUp,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: FunctionType,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: FunctionType,
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: _Is[type[Family]],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: _Is[type[Family]],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Callable[..., object],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

@overload
def posterior(
    model: Callable[..., object],
    data: _Is[Any],
    *,
    priors: _Is[Mapping[str, Any] | None] = None,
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
            support must lie within the parameter's range.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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

    The arguments are those of `rj.posterior`. The data only set the size of default priors, and the design."""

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
        guesses: a parameter's name, several names, or a dict of the values to try. Every combination is tried.
        truth: values to simulate from, in place of the fit's estimates.
        design: an `rj.Design`, in place of the fit's.
        alpha, nuisance: as for `rj.shrink`."""

def shrink(fit: Fit, guess: Mapping[str, Any], *, alpha: float = 0.05, nuisance: str = "profile") -> Shrunk:
    """Move the estimate towards a guess of some of the parameters, if the data accept that guess.

    Args:
        guess: values by name, or by element such as "beta[1]".
        alpha: the level of the two-sided test of the guess.
        nuisance: "profile" refits the other parameters under the guess. "plug-in" holds them at their
            estimates, which rejects a right guess too often."""
