"""A posterior's draws and priors in a saved file. A prior is looked up among NumPyro's distributions and ours."""

import inspect
from typing import Any

import jax
import numpy as np
import numpyro.distributions as dist

from reliajax.arrays import Array, float64
from reliajax.distributions import Family
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.sampling.density import EARLIER
from reliajax.inference.sampling.guess import Guess
from reliajax.inference.sampling.nuts import Chains, Effort
from reliajax.inference.sampling.priors import Described
from reliajax.inference.sampling.run import Run, Sampling
from .models import public_class
from .values import decode, encode

_CHECKED = 4


def _prior_class(name: str, home: str) -> Any:
    found = (
        public_class(name, dist.Distribution)
        if home == "reliajax"
        else getattr(dist, name)
        if name in dist.__all__
        else None
    )
    if not (isinstance(found, type) and issubclass(found, dist.Distribution)):
        raise ValueError(f"there is no distribution called {name!r}")
    return found


def _recipe(prior: Any) -> Any:
    if not isinstance(prior, dist.Distribution):
        return encode(np.asarray(prior) if hasattr(prior, "dtype") else prior)
    kind = type(prior)
    if isinstance(prior, Guess):
        arguments = {
            "value": prior.value,
            "margin" if prior.axis == "linear" else "factor": prior.width,
            "trust": prior.trust,
        }
    elif isinstance(prior, Family):
        arguments = prior.params
    else:
        arguments = {
            name: getattr(prior, name)
            for name in inspect.signature(kind.__init__).parameters
            if name not in ("self", "validate_args")
        }
    home = kind.__module__.partition(".")[0]
    return {
        "prior": kind.__name__,
        "from": home,
        "arguments": {name: _recipe(value) for name, value in arguments.items()},
    }


def _from_recipe(part: Any) -> Any:
    if not (isinstance(part, dict) and "prior" in part):
        return decode(part)
    return _prior_class(part["prior"], part["from"])(
        **{name: _from_recipe(each) for name, each in part["arguments"].items()}
    )


def _encode_prior(prior: Any) -> Any:
    """None for one that its arguments do not make again, as with a user's own class. Its words are saved anyway."""
    if not isinstance(prior, dist.Distribution | None):
        return {"posterior": prior.saved().parts}
    try:
        again = _from_recipe(recipe := _recipe(prior))
        leaves = zip(jax.tree.leaves(again), jax.tree.leaves(prior), strict=True)
        return (
            recipe
            if type(again) is type(prior) and all(np.allclose(a, b, rtol=1e-6, atol=0) for a, b in leaves)
            else None
        )
    except (AttributeError, TypeError, ValueError, AssertionError):
        return None


def _located(problem: Problem, inputs: Inputs, values: Array) -> tuple[Array, Array]:
    """The draws' coordinates, and the log-likelihood of the first few, by which the model is known again."""
    z = jax.vmap(lambda row: problem.coordinates(problem.split(row), inputs))(values)
    return z, jax.vmap(problem.loglik, (0, None))(z[:_CHECKED], inputs)


@float64
def encode_draws(posterior: Any) -> dict[str, Any]:
    run = posterior.run
    logliks = np.asarray(compiled(_located, posterior.problem)(posterior.inputs, posterior.values)[1])
    plain = {
        "kind": posterior.inference,
        "labels": posterior.problem.labels,
        "values": run.chains.values,
        "trust": run.chains.trust,
        "statistics": run.chains.statistics,
        "logliks": logliks,
        "described": dict(zip(Described._fields, run.priors, strict=True)),
        "effort": dict(zip(Effort._fields, run.effort, strict=True)),
        "options": {name: value for name, value in zip(Sampling._fields, run.options, strict=True) if name != "priors"},
        "conflicts": posterior.conflicts,
        "lacks_maximum": posterior.lacks_maximum,
    }
    plain |= {"effects": sorted(run.effects)} if run.effects else {}
    priors = {name: _encode_prior(prior) for name, prior in run.options.priors.items()}
    return {name: encode(part) for name, part in plain.items()} | {"priors": priors}


def encode_sampling(options: Sampling) -> dict[str, Any]:
    """For a fleet, whose draws are made again."""
    priors = {name: _encode_prior(prior) for name, prior in (options.priors or {}).items()}
    if lost := [name for name, recipe in priors.items() if recipe is None]:
        raise TypeError(
            f"The prior of {lost[0]} cannot be saved, and a fleet needs it to draw again. Use one of NumPyro's own "
            "distributions or an rj.Guess, or pickle the fleet."
        )
    return {name: encode(value) for name, value in options._replace(priors=None)._asdict().items()} | {"priors": priors}


def _decode_priors(part: dict[str, Any]) -> dict[str, Any]:
    """An earlier posterior stays the content of a file, as it needs its model."""
    return {name: each["posterior"] if name == EARLIER else _from_recipe(each) for name, each in part.items()}


def decode_sampling(part: dict[str, Any]) -> Sampling:
    return Sampling(**part)._replace(priors=_decode_priors(part["priors"]))


def decode_draws(part: dict[str, Any]) -> dict[str, Any]:
    priors = _decode_priors(part["priors"])
    return {name: decode(each) for name, each in part.items() if name != "priors"} | {"priors": priors}


def run_of(saved: dict[str, Any], problem: Problem, inputs: Inputs) -> tuple[Run, Array]:
    """The run that `decode_draws` describes, and the log-likelihoods to hold against the saved ones."""
    values = saved["values"]
    z, logliks = jax.device_get(compiled(_located, problem)(inputs, values.reshape(-1, values.shape[2])))
    z = np.clip(z, problem.box.lower, problem.box.upper).reshape(*values.shape[:2], -1)
    chains = Chains(None, z, values, saved["trust"], saved["statistics"])
    options = Sampling(priors=saved["priors"], **saved["options"])
    run = Run(None, None, Described(**saved["described"]), chains, Effort(**saved["effort"]), options)
    return run._replace(effects=frozenset(saved.get("effects", ()))), logliks
