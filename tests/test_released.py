"""A program written for a release keeps working. Each file in data/released pins one release's calls and flags."""

import inspect
import json
import pkgutil
import re
from pathlib import Path

import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
import pytest

import reliajax as rj
from reliajax.api import as_model
from reliajax.cli import main
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.results.fit import Fit
from reliajax.results.posterior.posterior import Posterior

RELEASES = [json.loads(path.read_text()) for path in (Path(__file__).parent / "data" / "released").glob("*.json")]
LIVES = pd.DataFrame({"time": [1.0, 2, 3], "failed": 1, "x": [1.0, 2, 4], "mode": ["a", "b", "a"]})
MODELS = {
    "own": (lambda y: numpyro.sample("y", dist.Normal(numpyro.sample("mu", dist.Normal())), obs=y), np.ones(3)),
    "life": (rj.Weibull, LIVES),
    "trunsored": (rj.Trunsored(rj.Weibull), LIVES),
    "formula": (rj.Life(rj.Weibull, formula="x"), LIVES),
    "p_formula": (rj.Trunsored(rj.Weibull, p_formula="x"), LIVES),
    "modes": (rj.FailureModes(rj.Weibull), LIVES),
    "repairs": (rj.PowerLaw(), rj.RecurrentData(None, [1, 2, 3], [1, 1, 0])),
    "follow-up": (rj.FollowUp(), rj.FollowUpData([1, 2], [1, 0])),
}
HOMES = {
    "Region": "results.region",
    "Forecast": "life.forecast.frame:PeriodForecast",
    "Shrunk": "results.guesses.shrinkage",
    "Efficiency": "results.guesses.efficiency",
    "Comparison": "results.guesses.comparison",
    "Nonparametric": "life.nonparametric.curve",
    "Weibayes": "life.fits.weibayes",
    "AgeingResult": "ageing.result",
}


def owner_called(name):
    if name in HOMES:
        return pkgutil.resolve_name(f"reliajax.{HOMES[name]}" + ("" if ":" in HOMES[name] else f":{name}"))
    if " " not in name:
        return rj if name == "rj" else getattr(rj, name)
    subject, kind = name.split()
    model = as_model(MODELS[subject][0])
    bound, data = model.bind(model.read(MODELS[subject][1]))
    return (Fit if kind == "fit" else Posterior).for_model(prepare_padded(bound, data, None)[0], data)


def breaks(released, function):
    """How today's signature fails calls that a released one took. That is written as "x; y=1; *; z=None"."""
    now = [p for p in inspect.signature(function).parameters.values() if "VAR" not in p.kind.name]
    defaults = {p.name: None if p.default is p.empty else getattr(p.default, "__name__", repr(p.default)) for p in now}
    parts = released.split("; ")
    old = {part.partition("=")[0]: part.partition("=")[2] for part in parts if part != "*"}
    in_order = list(old)[: parts.index("*")] if "*" in parts else list(old)
    faults = [f"lost {name}" for name in old if name not in defaults]
    faults += [f"changed {name}" for name, value in old.items() if value and defaults.get(name, value) != value]
    faults += [f"needs {name}" for name, value in defaults.items() if value is None and name not in old]
    return faults + ["reordered"] * ([p.name for p in now if p.kind != p.KEYWORD_ONLY][: len(in_order)] != in_order)


def test_each_kind_of_break_is_seen():
    assert breaks("x; y=1; *; z=None", lambda x, y=1, w=0, *, z=None, v=2: None) == []
    assert breaks("x; y=1; *; z=None", lambda y, x, *, w: None) == ["lost z", "changed y", "needs w", "reordered"]
    assert breaks("x; y=1", lambda x, y=2: None) == ["changed y"]


@pytest.mark.parametrize(("owner", "calls"), [each for release in RELEASES for each in release["calls"].items()])
def test_released_calls_are_still_taken(owner, calls, x64):
    found = owner_called(owner)
    assert [name for name in calls if not hasattr(found, name)] == []
    assert {name: faults for name, old in calls.items() if old and (faults := breaks(old, getattr(found, name)))} == {}


@pytest.mark.parametrize(("command", "flags"), [each for release in RELEASES for each in release["flags"].items()])
def test_released_flags_are_still_taken(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags.split()) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
