"""Padding and stored code change no answer."""

import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
import pandas as pd
import pytest
from numpyro import deterministic, sample

import reliajax as rj
from reliajax.api import as_model
from reliajax.inference.compiled import compiled
from reliajax.inference.compiled.identity import identity
from reliajax.inference.compiled.kernel import Kernel
from reliajax.inference.solver.groups import RowRuns, batches

LIVES = np.array([1.0, 2, 3, 6])
PARTS = pd.DataFrame({"part": list("aaabbbbccccc"), "hours": [10.0, 90, 20, 5, 15, 25, 80, 30, 40, 50, 60, 200]})
SUMMARIES = {
    "mean": jnp.mean,
    "length": lambda hours: 1.0 * len(hours),
    "long ones": lambda hours: 1.0 + (hours > 100).sum(),
}
SETTINGS = {"shape": 1}


def widths(model):
    runs = RowRuns.by_code({"hours": PARTS["hours"].to_numpy()}, pd.factorize(PARTS["part"])[0])
    return [batch.sets.width for batch in batches(as_model(model), runs, np.arange(3), None)]


@pytest.mark.parametrize("summary", SUMMARIES.values(), ids=SUMMARIES)
@pytest.mark.parametrize("place", ["prior", "deterministic"])
def test_a_model_that_sums_up_its_rows_anywhere_is_not_padded(x64, summary, place):
    def model(hours):
        mean = sample("mean", dist.LogNormal(3, summary(hours) if place == "prior" else 3))
        deterministic("ratio", mean / (summary(hours) if place == "deterministic" else 1))
        sample("hours", dist.Exponential(1 / mean), obs=hours)

    assert widths(model) == [3, 4, 5]


def test_one_that_does_not_is(x64):
    assert widths(lambda hours: sample("hours", dist.Exponential(sample("rate", dist.LogNormal())), obs=hours)) == [16]


@pytest.mark.slow
def test_a_fleets_deterministic_site_is_of_each_groups_own_rows():
    def model(hours):
        mean = sample("mean", dist.LogNormal(3, 3))
        deterministic("ratio", mean / jnp.mean(hours))
        sample("hours", dist.Exponential(1 / mean), obs=hours)

    assert rj.fit(model, PARTS, by="part").estimate("ratio", method="wald")["estimate"].tolist() == pytest.approx(
        [1] * 3
    )


@jax.jit
def raised(x):
    return x ** SETTINGS["shape"]


def cumulative_hazard_of(life, time):
    return -life.log_sf_inside(time)


@pytest.mark.parametrize(
    "power", [lambda x: x ** SETTINGS["shape"], pytest.param(raised, marks=pytest.mark.slow)], ids=["plain", "jitted"]
)
def test_a_family_follows_what_it_reads_and_an_older_fit_says_so(x64, monkeypatch, power):
    class Held(rj.Family):
        parameters = ("scale",)

        def cumulative_hazard(self, time, scale):
            return power(time / scale)

    for shape in (2, 3):
        monkeypatch.setitem(SETTINGS, "shape", shape)
        fit = rj.fit(Held, rj.LifeData(LIVES))
        assert fit.params["scale"] == pytest.approx(np.mean(LIVES**shape) ** (1 / shape))
        assert compiled(cumulative_hazard_of)(Held(1.0), 2.0) == pytest.approx(2**shape)
    Held.cumulative_hazard = lambda self, time, scale: time / scale
    assert compiled(cumulative_hazard_of)(Held(1.0), 2.0) == pytest.approx(2)
    with pytest.raises(rj.FitError, match="has changed since it was fitted"):
        fit.b_life(10, method="wald")


def test_a_model_follows_what_a_function_under_jit_reads(monkeypatch):
    def model(y):
        sample("y", dist.Normal(sample("mu", dist.Normal(0, 9)), 1), obs=raised(y))

    for shape in (1, 2):
        monkeypatch.setitem(SETTINGS, "shape", shape)
        assert rj.fit(model, LIVES).params["mu"] == pytest.approx(np.mean(LIVES**shape))


@pytest.mark.slow
def test_and_what_only_a_prior_reads():
    def model(y):
        sample("y", dist.Normal(sample("mu", dist.Normal(centre, 1)), 1), obs=y)

    for centre in (0.0, 50.0):
        assert rj.prior(model, LIVES).params["mu"] == pytest.approx(centre, abs=0.1)


def test_stored_code_is_known_by_every_number_of_a_long_constant(x64, tmp_path, monkeypatch):
    monkeypatch.setenv("RELIAJAX_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("RELIAJAX_ALWAYS_COMPILE", "1")
    for middle in (1.0, 2.0):
        table = np.insert(np.arange(5000.0), 2500, middle)
        assert Kernel(lambda x, table=table: x * table, ())(1.0)[2500] == middle


def test_a_class_is_not_the_librarys_for_bearing_its_name():
    for module in ("wave", "types", "reliajax.distributions.weibull"):
        assert identity(type("Weibull", (rj.Weibull,), {"__module__": module})) is None
    assert all(identity(rj.Life(family)) for family in (rj.Weibull, rj.Weibull3, rj.Gamma))


@pytest.mark.slow
def test_an_edit_to_a_module_named_as_a_standard_one_is_seen(tmp_path, monkeypatch):
    monkeypatch.setenv("RELIAJAX_CACHE_DIR", str(tmp_path / "cache"))
    source = "import reliajax as rj\nclass Held(rj.Family):\n    parameters = ('scale',)\n"
    script = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import wave, reliajax as rj\n"
    script += f"print(rj.fit(wave.Held, rj.LifeData({LIVES.tolist()})).params['scale'])"
    for shape in (1, 3):
        (tmp_path / "wave.py").write_text(
            source + f"    def cumulative_hazard(_, t, scale): return (t / scale) ** {shape}"
        )
        said = subprocess.check_output([sys.executable, "-B", "-c", script], timeout=120)
        assert float(said) == pytest.approx(np.mean(LIVES**shape) ** (1 / shape))
