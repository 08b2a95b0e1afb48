import hashlib
import json
from pathlib import Path

import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
import pytest

import reliajax as rj

SAVED = Path(__file__).parents[1] / "data" / "saved"
# The log-likelihood of each kind of fit in the version 1 files, which must open for ever.
VERSION_1 = {
    "life": -135.152720,
    "trunsored": -293.032888,
    "intervals": -189.287193,
    "regression": -146.254296,
    "repairs": -346.490299,
    "follow_up": -130.495443,
}


def waiting(data):
    numpyro.sample("y", dist.Exponential(1 / numpyro.sample("mean", dist.LogNormal())), obs=data["wait"])


@pytest.mark.parametrize("path", sorted((SAVED / "1").glob("*.json")), ids=lambda path: path.stem)
def test_version_1_files_open_whole(path, tmp_path):
    saved = json.loads(path.read_text())["fit"]
    fit = rj.load(path, model=waiting if path.stem == "own_model" else None)
    assert fit.params == pytest.approx(dict(saved["params"]["items"]), rel=1e-7)
    assert fit.loglik == pytest.approx(VERSION_1.get(path.stem, saved["loglik"]), abs=1e-6)
    fit.save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())["fit"]
    assert [again[part] for part in ("model", "data", "fixed", "design")] == [
        saved[part] for part in ("model", "data", "fixed", "design")
    ]


def test_version_2_files_open_whole():
    post = rj.load(SAVED / "2" / "posterior.json")
    assert post.samples["shape"].shape == (40,) and post.data.count.sum() == 70 and "shape" in post.trust
    assert post.b_life(10).iloc[0, 0] == pytest.approx(3405.8824)
    fit = rj.load(SAVED / "2" / "started.json")
    assert fit.loglik == pytest.approx(VERSION_1["life"], abs=1e-6) and fit.inputs.start["shape"] > 0
    pooled = rj.load(SAVED / "2" / "pooled.json")
    assert pooled.loglik == pytest.approx(-345.471810, abs=1e-6) and len(pooled.groups) == 41


@pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
def test_version_3_files_open_whole():
    fleet = rj.load(SAVED / "3" / "fleet.json")
    assert fleet.b_life(10, method="wald")["estimate"][:2].tolist() == pytest.approx([420.612, 660.112], abs=1e-3)
    assert fleet.table["status"].to_dict() == {"a": "converged", "b": "converged", "c": "bad_data"}


@pytest.mark.slow
@pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
def test_version_3_files_of_draws_open_whole():
    posteriors, lot = (rj.load(SAVED / "3" / f"{name}.json") for name in ("posteriors", "known_group"))
    assert list(posteriors) == ["a", "b"] and "shape" in posteriors["a"].trust
    assert lot.pooled.loglik == pytest.approx(-345.471810, abs=1e-6) and lot.inference == "system 252"


@pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
def test_saved_fits_of_imperfect_repair_and_step_stress_open_whole():
    repairs, stepped = (rj.load(SAVED / "1" / f"{name}.json") for name in ("imperfect", "step_stress"))
    assert repairs.model == rj.ImperfectRepair(kind=2) and repairs.data.failures() == 48
    steps = {"start": [0, 100], "end": [100, 300], "volts": [10, 20]}
    assert stepped.model == rj.CumulativeExposure(rj.Exponential, formula="log(volts)", profile=steps)
    # One failure in 350 hours at 10 volts, and three in 140 at 20.
    assert stepped.params["log(volts)"] == pytest.approx(np.log2(140 / 3 / 350))


def test_a_loaded_fit_does_all_that_the_first_did(tmp_path):
    frame = pd.DataFrame(
        {
            "hours": [31, 58.1, 90, 104, 104],
            "failed": [1, 1, 1, 1, 0],
            "note": ["=1+1", "</script>", "", "ü", "007"],
            "seen": pd.to_datetime(["2024-01-01", None, "2024-03-01", "2024-04-01", "2024-05-01"]),
            "load": [0.1, np.nan, np.inf, 1, 2],
        }
    )
    first = rj.fit(rj.Weibull, frame, design=rj.Design(end=[104, 104, 200, np.inf, 104]))
    first.save(tmp_path / "fit.json")
    second = rj.load(tmp_path / "fit.json")
    json.loads((tmp_path / "fit.json").read_text(), parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))
    pd.testing.assert_frame_equal(second.data.to_frame(), first.data.to_frame(), check_exact=True)
    assert (repr(second), repr(second.data), second.design) == (repr(first), repr(first.data), first.design)
    pd.testing.assert_frame_equal(second.b_life(10), first.b_life(10), check_exact=True)
    assert [path.name for path in tmp_path.iterdir()] == ["fit.json"]


def test_a_users_model_must_be_given_again():
    with pytest.raises(rj.DataError, match=r"your own model waiting.*model=\.\.\."):
        rj.load(SAVED / "1" / "own_model.json")
    with pytest.raises(rj.DataError, match="not the model"):
        rj.load(SAVED / "1" / "life.json", model=rj.Exponential)


def resigned(text, old, new):
    document = json.loads(text.replace(old, new))
    canonical = json.dumps(document["fit"], sort_keys=True, separators=(",", ":"))
    return json.dumps(document | {"sha256": hashlib.sha256(canonical.encode()).hexdigest()})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[1, 2]", "not a fit"),
        (lambda text: text.replace("8064.0", "8065.0"), "checksum"),
        (lambda text: text.replace('"version": 1', '"version": 99'), "newer.*Upgrade"),
        (lambda text: resigned(text, '"Weibull"', '"load"'), "no family called 'load'"),
        (lambda text: resigned(text, '"float64"', '"V8"'), "no array type"),
        (
            lambda text: resigned(text, '"formula": "arrhenius(celsius)"', '''"formula": "I(open('ran', 'w'))"'''),
            "damaged",
        ),
    ],
)
def test_a_damaged_newer_or_hostile_file_gets_a_clear_error(tmp_path, monkeypatch, change, message):
    monkeypatch.chdir(tmp_path)
    Path("fit.json").write_text(change((SAVED / "1" / "regression.json").read_text()))
    with pytest.raises(rj.DataError, match=message):
        rj.load("fit.json")
    assert not Path("ran").exists()
