"""A verdict names the unit of time when the data gave one, and never one that they did not give."""

import pandas as pd
import pytest

import reliajax as rj
from reliajax.cli import main

LIVES = pd.DataFrame({"cycles": [30, 90, 120, 200, 50, 60, 80, 150], "failed": 1, "lot": list("aaaabbbb")})


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Time (h)", " hours"),
        ("age_km", " km"),
        ("time", ""),
        ("time (landings)", " [landings]"),
        ("hours (x1000)", " [hours, x1000]"),
        ("Time in thousand hours", " [time in thousand hours]"),
        ("age_k_miles", " [age_k_miles]"),
    ],
)
def test_the_unit_comes_from_the_header(header, unit):
    fit = rj.fit(rj.Exponential, LIVES.rename(columns={"cycles": header}))
    # A tenth fail by 0.10536 of the mean, which is 97.5.
    assert f"is 10.3{unit} (95% bounds: 5.14{unit} to 20.5{unit})." in fit.verdict(method="wald")[0]


@pytest.mark.parametrize(
    ("failed", "command", "said"),
    [
        (1, "fit --model exponential --method wald", "is 10.3 cycles (95%"),
        (1, "fit --model exponential --method wald --by lot", "run from 85 cycles in group b to 110 cycles in"),
        (0, "fit --model exponential --b-life 50", "is above 27.4 cycles with 95% confidence"),
        (0, "fit --model exponential --b-life 50", "The B50 life is at least 180.5 cycles."),
        (0, "fit --model exponential --reliability 10", "The reliability at 10 cycles is at least 0.96"),
        (1, "ageing --age 40 --by lot --group a --method asymptotic", "a unit of age 40 cycles"),
    ],
)
def test_each_command_names_it(failed, command, said, tmp_path, capsys):
    LIVES.assign(failed=failed).to_csv(file := tmp_path / "test.csv", index=False)
    name, *flags = command.split()
    assert main([name, str(file), *flags]) == 0
    assert said in " ".join(capsys.readouterr().out.split())


def test_a_group_and_a_saved_fit_keep_it(tmp_path):
    rj.fit(rj.Exponential, LIVES, by="lot")["a"].save(tmp_path / "fit.json")
    assert "is 11.6 cycles (" in rj.load(tmp_path / "fit.json").verdict(method="wald")[0]


@pytest.mark.slow
def test_follow_ups_name_the_unit_of_usage():
    cars = pd.DataFrame({"miles": [12, 34, 51, 90, 125, None], "failed": [1, 1, 1, 0, 0, 0]})
    fit = rj.fit(rj.FollowUp(rj.Exponential, rj.Exponential), cars)
    assert fit.verdict(method="wald")[0].count(" miles") == 3
