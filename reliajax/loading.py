"""`rj.load`: a saved result, made whole again."""

import dataclasses
import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from reliajax.api import as_model
from reliajax.arrays import float64
from reliajax.cautions import Caution, warn
from reliajax.errors import DataError, FitError
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.results.fit import fit_model
from reliajax.results.posterior.posterior import Posterior
from reliajax.results.posterior.prior import Prior
from reliajax.results.saving.document import content_of
from reliajax.results.saving.draws import decode_draws, run_of
from reliajax.results.saving.models import OwnModel, decode_model
from reliajax.results.saving.values import decode
from reliajax.tables.names import listed


def _fit(model: Model, saved: dict[str, Any]) -> tuple[Any, str | None]:
    """The fit, and how it differs from the file's. Fitting again takes a moment, and restores all that it could do."""
    fit = fit_model(model, saved["data"], saved["fixed"], saved["design"], saved.get("start"))
    names, loglik = list(saved["params"]), float(saved["loglik"])
    if list(fit.params) == names and math.isclose(fit.loglik, loglik, rel_tol=1e-9, abs_tol=1e-6):
        return fit, None
    now = f"it gives {', '.join(fit.params)} with log-likelihood {fit.loglik:.10g}"
    return fit, f"{now}, and the file has {', '.join(names)} with {loglik:.10g}"


def _posterior(model: Model, saved: dict[str, Any]) -> tuple[Any, str | None]:
    """The same for draws, which are not made again."""
    data, draws = saved["data"], saved["draws"]
    bound, bound_data = model.bind(data)
    problem, inputs = prepare_padded(bound, bound_data, saved["fixed"])
    if problem.model.random:
        problem = dataclasses.replace(problem, nodes=int(np.clip(saved["nodes"], 1, 201)))  # type: ignore[call-arg]
    if problem.labels != draws["labels"]:
        return None, f"it has {listed(problem.labels)}, and the file has {listed(draws['labels'])}"
    run, logliks = run_of(draws, problem, inputs)
    kind = Prior if draws["kind"] == Prior.kind else Posterior
    result = kind.for_model(problem, bound_data)(model, data, bound_data, problem, inputs, run, saved["design"])
    result.conflicts, result.lacks_maximum = draws["conflicts"], draws["lacks_maximum"]
    if np.allclose(logliks, draws["logliks"], rtol=1e-9, atol=1e-6, equal_nan=True):
        return result, None
    return (
        result,
        f"its log-likelihood at the first draw is {logliks[0]:.10g}, and the file has {draws['logliks'][0]:.10g}",
    )


@float64
def load(path: str | os.PathLike[str], *, model: Any = None) -> Any:
    """A fit or a posterior that its `save` wrote, able to do all that the first one could.

    Args:
        model: the same model again, if it was your own function or used your own family. A file holds no code.

    Raises:
        DataError: the file is damaged, is from a newer release, or does not go with `model`.
    """
    path = Path(path).expanduser()
    content = content_of(path)
    try:
        chosen = decode_model(content["model"]) if model is None else None
        saved = {
            key: (decode_draws if key == "draws" else decode)(part) for key, part in content.items() if key != "model"
        }
        restore = _posterior if "draws" in saved else _fit
        restored = None if chosen is None else restore(chosen, saved)
    except OwnModel as own:
        raise DataError(
            f"{path.name} was fitted with your own {own}, and a saved fit holds no code. "
            "Give that model again, as rj.load(path, model=...)."
        ) from None
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError, FitError) as error:
        raise DataError(f"{path.name} is damaged, or needs a newer reliajax: {error}") from None
    result, difference = restored or restore(as_model(model).with_random(saved.get("random", ())), saved)
    if difference and (model is not None or result is None):
        raise DataError(f"This is not the model that {path.name} was fitted with: {difference}.")
    if difference:
        figures = {"file": path.name, "difference": difference}
        warn(Caution("fitted differently", "This release fits {file} differently: {difference}.", figures))
    return result
