"""`rj.rank_models`: fit several models to the same data."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from reliajax.api import as_model, read_one
from reliajax.arrays import float64
from reliajax.cautions import Caution, gathering, warn
from reliajax.checks import check_choice
from reliajax.collector import collector_paused
from reliajax.distributions import Exponential
from reliajax.errors import DataError, FitError
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.user_model import UserModel
from reliajax.reading import read_data
from reliajax.results.fit import fit_model
from reliajax.results.ranking import CRITERIA, Ranking
from reliajax.tables.options import ReadOptions
from reliajax.tables.rows import Rows
from reliajax.waiting import doing


@float64
def rank_models(data: Any, models: Any = None, *, criterion: str = "aicc") -> Ranking:
    """Fit each model to the same data, and rank them. One that cannot be fitted is listed with its reason.

    Args:
        data: any kind of data, a frame or a path. A table is read as the first model that can read it does.
        models: a list of families, models or your own functions. By default, the usual ones for the kind of data.
            For life data they are Weibull, LogNormal, LogLogistic, Gamma, Exponential and Chen, each with and
            without a defective fraction.
        criterion: "aicc" or "bic". Both take the number of units, failed or not, as the sample size.

    Raises:
        FitError: none of the models has a maximum.

    Example:
        >>> best = rj.rank_models(rj.example("generator_fans"), [rj.Weibull, rj.LogNormal]).best

    Notes:
        - Sample size. AICc and BIC both count units, failed or not, as `fit.bic` does. Under heavy censoring AICc is
          then close to AIC. Counting failures would choose the exponential for any three failures, however tightly
          grouped.
        - p estimated at 1. The fit is the plain family's, but p still counts as a parameter, so the plain family comes
          first. Its status is `boundary`. To ask whether any units are durable, use `fit.test_defective()`.
        - Chen has no scale, so its rank depends on the unit of time.
    """
    check_choice("criterion", criterion, tuple(CRITERIA))
    if models is None:
        data = _read(data, [])
        models = data.usual_rivals()
    if isinstance(models, str) or not isinstance(models, Iterable) or not (models := list(models)):
        raise TypeError("models must be a list such as [rj.Weibull, rj.Trunsored(rj.LogNormal)].")
    models = list(dict.fromkeys(map(as_model, models)))
    data = _read(data, models)
    outcomes: dict[str, Any] = {}
    cautions: dict[str, list[Caution]] = {}
    for model in models:
        twins = sum(name.split(" #")[0] == model.name for name in outcomes)
        name = model.name + (f" #{twins + 1}" if twins else "")
        try:
            with gathering() as cautions[name], doing("fitting each model"), collector_paused():
                outcomes[name] = fit_model(model, _read_by(model, data), None)
        except (DataError, FitError) as error:
            outcomes[name] = error
    return Ranking(data, outcomes, cautions, criterion)


def _read(source: Any, models: list[Model]) -> Rows:
    """The data for all the models. Where none of them says which kind it needs, life data come first."""
    if isinstance(source, Rows):
        if len(source.row_shape) != 1:
            raise DataError(f"These are {len(source)} data sets, one a row. Rank the models on one at a time.")
        return source
    columns = dict.fromkeys(name for model in models for name in (*model.covariates, *model.explains))
    options = ReadOptions(keep=tuple(columns))
    readers: list[Callable[..., Rows]] = [model.read for model in models if not isinstance(model, UserModel)]
    readers = readers or [as_model(Exponential).read, read_data]
    return _first_to_succeed([partial(reader, source, options) for reader in readers])


def _first_to_succeed(attempts: list[Callable[[], Rows]]) -> Rows:
    """Only its warnings are given. If all fail, so is the first one's error."""
    errors = []
    for attempt in attempts:
        try:
            with gathering() as doubts:
                data = attempt()
        except DataError as error:
            errors.append(error)
            continue
        warn(*doubts)
        return data
    raise errors[0]


def _read_by(model: Model, data: Rows) -> Rows:
    own = read_one(model, data)
    if type(own) is not type(data):
        raise DataError(f"{model.name} is not a model of {data.kind}. Read the table with rj.read(..., kind=).")
    return own
