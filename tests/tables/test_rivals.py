"""Made-up tables that could pass for something else: each is read rightly, or its rivals are shown with their calls."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cures import as_flags, attempt, in_python, outcomes

import reliajax as rj
from reliajax.cli import main

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
TABLES = Path(__file__).parents[1] / "data" / "tables"


def table(name):
    return next(TABLES.glob(f"{name}.*"))


def read(text, **options):
    return rj.read(io.StringIO(text.replace(" / ", "\n")), **options)


PLAIN = {
    "destructive_as_lives": ("12 units: one reading each", {"time": "Weeks", "value": "Peel"}),
    "readings_as_lives": ("4 units: 16 readings", {"unit": "Tyre", "value": "Tread"}),
    "age_covariate": ("8 units: 5 failed", {"time": "Survival"}),
    "truncation_right": ("8 right truncated", {"limit": "Truncated at"}),
    "truncation_left": ("8 entered late", {"entry": "TruncTime"}),
    "turbines": ("3 systems: 9 repairs", {"system": "turbine"}),
    "robots": ("3 systems: 9 repairs", {"system": "robot"}),
    "growth_phases": ("1 system: 9 repairs", {"time": "time"}),
    "frequencies": ("1,504 units: 19 failed", {"count": "Frequencies"}),
    "prefixed_bounds": ("25 units: 25 failed (25 between", {"lower": "Torque lower (Nm)"}),
    "doubled_tab": ("19 units: 3 failed", {"count": "Count"}),
    "forecast_dates": ("5 units: 3 failed", {"time": "Hours"}),
}
IN_DOUBT = {
    "oven_as_reading": ("18 units: one reading each", {"value": "Load (N)"}),
    "run_outs": ("9 units: 5 failed, 4 still running", {"time": "Cycles"}),
    "repeated_number": ("8 units: 8 failed", {"time": "Hours"}),
    "aircraft": ("3 systems: 9 repairs", {"system": "aircraft"}),
    "removal_flag": ("4 units: 2 failed", {"start": "Installed", "end": "Last seen", "failed": "Removed"}),
}


def is_right(data, counts, roles):
    return counts in data.describe() and roles.items() <= data.source.roles.items()


@pytest.mark.parametrize("name", PLAIN)
def test_the_values_settle_it(name):
    assert is_right(rj.read(table(name)), *PLAIN[name])


@pytest.mark.parametrize("parse", [in_python, as_flags])
@pytest.mark.parametrize("name", IN_DOUBT)
def test_one_call_picks_the_right_rival(name, parse):
    data, said = attempt(table(name))
    assert said and (data is None or is_right(data, *IN_DOUBT[name]))
    assert any(is_right(each, *IN_DOUBT[name]) for each in outcomes(table(name), {}, parse, steps=1))


@pytest.mark.parametrize("name", IN_DOUBT)
def test_each_rival_counts_what_its_line_says(name):
    lines = attempt(table(name))[1].splitlines()[1:]
    assert len(lines) > 1
    for line in lines:
        assert f" for {attempt(table(name), **in_python(line)[0])[0].outline()}" in line


def test_one_bad_cell_changes_no_reading():
    with pytest.raises(rj.DataError, match="line 5.*'E', which is not a known status") as error:
        rj.read(table("stray_letter"))
    assert "repairs" not in str(error.value)
    frame = pd.read_csv(table("readings_as_lives"), dtype=str)
    frame.loc[6, "Tread"] = "worn"
    with pytest.raises(rj.DataError, match="Row 7.*Tread is 'worn'"):
        rj.read(frame)


def test_the_phases_of_a_growth_test_are_one_history():
    for options in ({}, {"kind": "repairs", "system": False}):
        data = rj.read(table("growth_phases"), **options)
        ages = data.time[data.repairs > 0]
        assert data.systems.end.tolist() == [1000] and 9 / np.log(1000 / ages).sum() == pytest.approx(0.5583, abs=1e-4)


def test_as_of_ends_the_systems_of_a_log_of_ages():
    assert rj.read(table("no_end_rows")).systems.end.tolist() == [95, 130, 170]
    for as_of in (400, "400"):
        assert rj.read(table("no_end_rows"), as_of=as_of).systems.end.tolist() == [400] * 3
    assert read("System,Hours,Seen / a,4,9 / a,6,9 / b,2,7", as_of="Seen").systems.end.tolist() == [9, 7]
    with pytest.raises(rj.DataError, match="line 7.*170, after as_of, 150"):
        rj.read(table("no_end_rows"), as_of=150)


def test_one_systems_failures_by_date():
    said = attempt(table("failure_dates"))[1]
    assert all(option in said for option in ("kind='repairs'", "start=", "as_of="))
    data = rj.read(table("failure_dates"), kind="repairs", start="2024-01-01", as_of="2024-12-31")
    assert (data.time[data.event].tolist(), data.systems.end.tolist()) == ([18, 61, 86, 162, 273], [365])
    assert "kind='repairs'" in attempt(table("failure_dates"), start="2024-01-01")[1]


def test_run_outs_at_a_stated_age():
    assert read("Cycles / 5 / 9 / 10 / 12", run_out=10).failed.tolist() == [True, True, False, False]
    assert read("Cycles,Status / 5,S / 9,F / 10,F", run_out=10).failed.tolist() == [False, True, False]
    assert "No unit reached" in attempt("Cycles\n5\n9", run_out=1e6)[1]
    assert "Give the age" in attempt("Cycles\n5\n9", run_out="all")[1]


def test_a_status_marks_readings_that_are_only_bounds():
    frame = pd.read_csv(table("destructive_as_lives")).assign(Status="Exact")
    assert rj.read(frame).describe() == rj.read(frame, kind="degradation", failed="Status").describe()
    frame.loc[0, "Status"] = "Right"
    data = rj.read(frame, kind="degradation")
    assert data.censored.tolist() == [1] + [0] * 11 and "to lie above 1 censored reading" in repr(data)
    assert (data["Status"] == "Right").sum() == 1 and data.value.tolist() == frame["Peel"].tolist()


def test_rows_of_start_and_stop_are_known_by_their_chains():
    text = "Loco,day1,day2,status / a,0,20,1 / a,20,50,1 / a,50,90,0 / b,0,35,1 / b,35,70,0 / c,0,64,0"
    assert read(text).describe() == "3 systems: 3 repairs; 1 never failed" and read(text).time.max() == 90


def test_a_fit_reads_as_read_does():
    with pytest.raises(rj.DataError, match="(?s)seems to hold repairs.*system='turbine'.*kind='life'"):
        rj.fit(rj.Weibull, table("turbines"))
    with pytest.raises(rj.DataError, match="run_out=2000000"):
        rj.fit(rj.Weibull, table("run_outs"))


def test_the_printed_reading_accounts_for_every_column():
    line = str(rj.read(table("truncation_right"))).splitlines()[1]
    assert "time from 'Days', limit from 'Truncated at'. Other columns, not used in the reading: 'Lot'." in line


@pytest.mark.parametrize(("name", "units"), [("forecast_words", "333 units"), ("forecast_dates", "5 units")])
def test_a_forecast_reads_what_a_fit_reads(name, units, capsys):
    assert main(["forecast", str(table(name)), "--method", "plug-in", "--periods", "1"]) == 0
    assert units in capsys.readouterr().out


def test_an_end_makes_one_history_but_a_retired_unit_does_not():
    assert read("Hours,Event / 3.5,Failure / 9.5,Failure / 12.5,End").describe() == "1 system: 2 repairs"
    with pytest.raises(rj.DataError, match="line 3.*'Retired', which is not a known status"):
        read("Serial,Hours,Status / a,5,Failed / b,9,Retired / c,7,Retired / d,3,Failed")


@pytest.mark.parametrize("header", ["Failure number,Hours", "Row,Cumulative hours"])
def test_numbered_failures_may_be_lives_or_one_history(header):
    reached = {data.describe().partition(";")[0] for data in outcomes(f"{header}\n1,30\n2,55\n3,170", {})}
    assert reached == {"3 units: 3 failed, 0 still running", "1 system: 3 repairs"}


@pytest.mark.parametrize("count", [[1] * 5, [1, 1, 1, 1, 46]])
def test_one_part_cut_from_a_fleet_is_no_system(count):
    frame = pd.DataFrame({"part": "a", "hours": [120, 190, 240, 280, 300], "failed": [1] * 4 + [0], "count": count})
    assert rj.fit(rj.Weibull, frame).data.units() == rj.read(frame).units() == sum(count)
