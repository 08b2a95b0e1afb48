"""What an editor and a type checker make of results. The contract holds the stubs against the running results too."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).with_name("user_script.py")
ROOT = SCRIPT.parents[2]
WRONG = {at for at, line in enumerate(SCRIPT.read_text().splitlines(), 1) if line.endswith("  # wrong")}

pytestmark = pytest.mark.slow


def run(*command):
    return subprocess.run([sys.executable, "-m", *map(str, command)], capture_output=True, text=True, cwd=ROOT).stdout


def test_the_stubs_are_those_of_the_code():
    from scripts.write_stubs import stubs

    assert [path.name for path, text in stubs().items() if path.read_text("utf-8") != text] == [], "Run make stubs."


def test_mypy_flags_just_what_is_wrong():
    said = run("mypy", SCRIPT)
    assert {int(line) for line in re.findall(r"user_script.py:(\d+): error", said)} == WRONG, said


def test_pyright_flags_just_what_is_wrong():
    found = json.loads(run("pyright", "--outputjson", "--pythonpath", sys.executable, SCRIPT))["generalDiagnostics"]
    errors = {each["range"]["start"]["line"] + 1: each["message"] for each in found if each["severity"] == "error"}
    assert errors.keys() == WRONG, {line: errors.get(line) for line in errors.keys() ^ WRONG}


@pytest.mark.parametrize(
    ("typed", "offered", "withheld"),
    [
        ("rj.fit(rj.Weibull, data).", "b_life aic forecast", "mtbf bounds problem to_arviz screen"),
        ("rj.fit(rj.Weibull, data, by='part').", "b_life screen table", "aic mtbf"),
        ("rj.fit(rj.Weibull, data).posterior().", "b_life to_arviz", "aic"),
        ("rj.fit(lambda data: None, data, fixed=held).", "aic estimate", "b_life mtbf"),
        ("rj.fit(rj.PowerLaw(), data).", "mtbf crow_amsaa", "b_life"),
        ("rj.fit(rj.Trunsored(rj.Weibull), data).", "defectives pattern", "mtbf"),
        ("rj.posterior(rj.Wiener(), data).groups.", "remaining_life", "forecast"),
        ("rj.fit(rj.Weibull, data).b_life(10, ", "level= side= method= seed= at=", "request="),
    ],
)
def test_jedi_completes_the_right_names(typed, offered, withheld):
    import jedi

    script = jedi.Script(f"import reliajax as rj\ndata = rj.read('x.csv')\n{typed}", project=jedi.Project(ROOT))
    names = {each.name for each in script.complete()}
    assert set(offered.split()) <= names and not set(withheld.split()) & names
