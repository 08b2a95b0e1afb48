"""`rj.load`: a saved result, made whole again."""

import dataclasses
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from reliajax.api import as_model
from reliajax.arrays import float64
from reliajax.cautions import Caution, counted, gathering, warn
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import own_families
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.likelihood.user_model import UserModel
from reliajax.inference.sampling.density import EARLIER
from reliajax.names import public
from reliajax.results.fit import Fit, fit_model
from reliajax.results.pooling.pooled import Pooled
from reliajax.results.posterior.posterior import Posterior
from reliajax.results.posterior.prior import Prior
from reliajax.results.result import Result
from reliajax.results.saving import document
from reliajax.results.saving.draws import decode_draws, decode_sampling, run_of
from reliajax.results.saving.models import OwnModel, decode_model
from reliajax.results.saving.values import decode, decode_names
from reliajax.tables.names import listed
from reliajax.tables.rows import Rows


def _fit(model: Model, saved: dict[str, Any]) -> tuple[Fit, str | None]:
    """The fit, and how it differs from the file's. Fitting again takes a moment, and restores all that it could do."""
    fit = fit_model(model, saved["data"], saved["fixed"], saved["design"], saved.get("start"))
    names, loglik = list(saved["params"]), float(saved["loglik"])
    if list(fit.params) == names and math.isclose(fit.loglik, loglik, rel_tol=1e-9, abs_tol=1e-6):
        return fit, None
    now = f"it gives {', '.join(fit.params)} with log-likelihood {fit.loglik:.10g}"
    return fit, f"{now}, and the file has {', '.join(names)} with {loglik:.10g}"


def _with_earlier(priors: Any, model: Model) -> Any:
    """Saved priors, with any earlier posterior made whole. Code of the user's is taken to be the same in both."""
    if not priors or EARLIER not in priors:
        return priors
    own = model.function if isinstance(model, UserModel) else model if own_families(model) else None
    return {EARLIER: _restored(Path("the earlier posterior"), priors[EARLIER], own)}


def _posterior(model: Model, saved: dict[str, Any]) -> tuple[Posterior | None, str | None]:
    """The same for draws, which are not made again."""
    data, draws = saved["data"], saved["draws"]
    bound, bound_data = model.bind(data)
    problem, inputs = prepare_padded(bound, bound_data, saved["fixed"])
    if problem.model.random:
        problem = dataclasses.replace(problem, nodes=int(np.clip(saved["nodes"], 1, 201)))  # type: ignore[call-arg]
    if problem.labels != draws["labels"]:
        return None, f"it has {listed(problem.labels)}, and the file has {listed(draws['labels'])}"
    run, logliks = run_of(draws | {"priors": _with_earlier(draws["priors"], model)}, problem, inputs)
    kind = Prior if draws["kind"] == Prior.inference else Posterior
    result = kind.for_model(problem, bound_data)(model, data, bound_data, problem, inputs, run, saved["design"])
    result.conflicts, result.lacks_maximum = draws["conflicts"], draws["lacks_maximum"]
    if np.allclose(logliks, draws["logliks"], rtol=1e-9, atol=1e-6, equal_nan=True):
        return result, None
    return (
        result,
        f"its log-likelihood at the first draw is {logliks[0]:.10g}, and the file has {draws['logliks'][0]:.10g}",
    )


def _fleet(model: Model, saved: dict[str, Any]) -> tuple[Result, str | None]:
    """The same for a fleet. Its draws would fill any file, so they are made again from their seed."""
    from reliajax.results.fleet.making import make_again
    from reliajax.results.fleet.separate import Grouped, KeptFaults, Recipe

    data, parts = saved["data"], saved["fleet"]
    coded = parts["codes"] and (decode(parts["codes"]), decode_names(parts["names"]))
    if parts["bad"]:
        data.faults = KeptFaults(*decode(parts["bad"]))
    sampling = parts["sampling"] and decode_sampling(parts["sampling"])
    sampling = sampling and sampling._replace(priors=_with_earlier(sampling.priors, model))
    recipe = Recipe(saved["fixed"], saved["start"], sampling)

    def restore(at: int, own: Rows) -> Posterior | None:
        if (kept := saved.get("drawn", {}).get(str(at))) is None:
            return None
        return _posterior(model, saved | kept | {"data": own, "design": None, "draws": decode_draws(kept["draws"])})[0]

    fleet, then = make_again(model, Grouped(data, coded), recipe, restore), decode(parts["table"])
    if list(fleet.table) != list(then):
        return fleet, f"its table has {listed(fleet.table)}, and the file has {listed(then)}"
    # Medians that are drawn again move a little, and a few of them much.
    held, within, allowed = (fleet.labels, 0.1, len(fleet) / 2) if recipe.sampling else (["loglik"], 1e-9, 0)
    moved = np.flatnonzero(~np.isclose(fleet.table[held], then[held], within, 1e-6, equal_nan=True).all(axis=1))
    if len(moved) > allowed:
        return fleet, f"the figures of {counted(len(moved), 'group')} differ, as for {fleet.group_index[moved[0]]!r}"
    return fleet, None


def _known(pooled: Result | None, place: int | None, level: int) -> Result:
    """The known groups of a pooled result, or the one at this place."""
    if not isinstance(pooled, Pooled):
        raise DataError("The file holds known groups, and this model has no random effects.")
    groups = pooled.at_level(level).groups
    return groups if place is None else groups.own(place)


_DECODERS: dict[str, Callable[[Any], Any]] = {"draws": decode_draws, "fleet": dict, "known": dict, "drawn": dict}


@float64
def load(path: str | os.PathLike[str], *, model: Any = None) -> Any:
    """A fit, a posterior, a fleet or any other result that its `save` wrote, able to do all that the first one could.

    Args:
        path: of the file.
        model: the same model again, if it was your own function or used your own family. A file holds no code.
            For an average, give the list that its `.model` had.

    Raises:
        DataError: the file is damaged, is from a newer release, or does not go with `model`.

    Example:
        >>> rj.fit(rj.Weibull, rj.example("generator_fans")).save("fans.json")
        >>> fit = rj.load("fans.json")
    """
    path = Path(path).expanduser()
    content = document.read(path)
    if "call" in content:
        return _called(path, content)
    if "averaged" not in content:
        return _restored(path, content, model)
    models = [None] * len(content["averaged"]) if model is None else model
    if not isinstance(models, list | tuple) or len(models) != len(content["averaged"]):
        raise DataError(f"{path.name} is an average of {len(content['averaged'])} fits. Give model= a list of as many.")
    return public("average")([_restored(path, *each) for each in zip(content["averaged"], models, strict=True)])


def _called(path: Path, content: dict[str, Any]) -> Any:
    try:
        arguments = decode(content["arguments"])
        if content["call"] == "cox":
            with gathering():
                return public("cox")(arguments["data"], arguments["formula"])
        family, params = decode_model({"family": arguments["family"]}), arguments["params"]
        life = family(**{name: params[name] for name in family.parameters})
        return public("assume")(public("Defective")(life, params["p"]) if "p" in params else life)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise DataError(f"{path.name} is damaged, or needs a newer reliajax: {error}") from None


def _restored(path: Path, content: dict[str, Any], model: Any) -> Any:
    try:
        chosen = decode_model(content["model"]) if model is None else None
        saved = {key: _DECODERS.get(key, decode)(part) for key, part in content.items() if key != "model"}
        named = [*(saved["fixed"] or ()), *(saved["draws"]["labels"] if "draws" in saved else ())]
        restore = _fleet if "fleet" in saved else _posterior if "draws" in saved else _fit
        restored = None if chosen is None else restore(chosen.naming(named), saved)
    except OwnModel as own:
        raise DataError(
            f"{path.name} was fitted with your own {own}, and a saved fit holds no code. "
            "Give that model again, as rj.load(path, model=...)."
        ) from None
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError, FitError) as error:
        raise DataError(f"{path.name} is damaged, or needs a newer reliajax: {error}") from None
    result, difference = restored or restore(as_model(model).with_random(saved.get("random", ())).naming(named), saved)
    if difference and (model is not None or result is None):
        raise DataError(f"This is not the model that {path.name} was fitted with: {difference}.")
    if difference:
        figures = {"file": path.name, "difference": difference}
        warn(Caution("fitted differently", "This release fits {file} differently: {difference}.", figures))
    return _known(result, saved["known"]["place"], saved["known"].get("level", 0)) if "known" in saved else result
