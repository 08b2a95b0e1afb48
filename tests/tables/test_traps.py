"""Tables that look like one thing and are another give the right data, or a message with the cure."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import reliajax as rj
from reliajax.formulas.covariates import is_text, labels_of
from reliajax.reading import read_data
from reliajax.results.saving.values import decode, encode
from reliajax.tables.faults import Faults
from reliajax.tables.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")


def read(text, **options):
    return read_data(io.StringIO(text.replace(" / ", "\n")), ReadOptions(**options))


def refused(text, message, **options):
    with pytest.raises(rj.DataError, match=message):
        read(text, **options)


def test_unit_numbers_that_restart_are_separate_units():
    text = "Vendor,Unit,Hours / A,1,100 / A,2,200 / A,3,250 / B,1,150 / B,2,300 / B,3,400"
    for data in (read(text), read(text, keep=("Vendor",), fleet=True)):
        assert isinstance(data, rj.LifeData) and data.failed.sum() == 6
    refused(text.replace("Vendor", "Colour"), "(?s)(?=.*kind='repairs').*kind='life'")
    assert isinstance(read("Vendor,Unit,Hours / A,1,100 / A,1,200 / B,2,50 / B,2,90"), rj.RecurrentData)


def test_a_column_of_units_of_measure_names_no_system():
    data = read("Time,Unit / 100,h / 200,hrs / 300,h")
    assert isinstance(data, rj.LifeData) and (data.time.tolist(), data.source.unit) == ([100, 200, 300], "hours")
    assert read("Machine,Time,Unit,Event / a,1,h,1 / a,2,h,0 / b,3,h,0").system.tolist() == ["a", "a", "b"]
    refused("Time,Unit / 100,h / 20,days / 300,h", "one unit")
    refused("Time,Unit / 100,shots / 200,shots", "kind='life'")


def test_survivors_among_the_modes_are_no_mode():
    model = rj.FailureModes(rj.Weibull)
    frame = pd.DataFrame({"Hours": [1, 2, 3, 4], "Mode": ["Wear", "Suspended", "Seal", "Wear"]})
    data = model.read(frame)
    assert data.failed.tolist() == [True, False, True, True]
    assert list(model.bind(data)[0]._families) == ["Seal", "Wear"]
    for word in ("Suspension", "S", "0"):
        unsure = frame.replace("Suspended", word)
        with pytest.raises(rj.DataError, match="(?s)(?=.*survivor_values=).*failed=True"):
            model.read(unsure)
        data = rj.read(unsure, failed="Mode", survivor_values=word)
        assert data.failed.tolist() == [True, False, True, True] and data["Mode"][0] == "Wear"
    assert read("Hours,Mode / 1,A / 2,B / 3,C", keep=("Mode",)).failed.all()


def test_the_modes_are_the_status_in_any_case():
    data = read("Hours,Mode / 1,a / 2, / 3,b", keep=("mode",), failed="Mode", survivor_values="")
    assert (data.failed.tolist(), data["mode"].tolist()) == ([True, False, True], ["a", "", "b"])


@pytest.mark.parametrize(
    ("header", "failure", "survivor"),
    [
        ("Failed (0 = yes; 1 = no)", 0, 1),
        ("Failed (yes = 0, no = 1)", 0, 1),
        ("Failed (1 = yes, 2 = no)", 1, 2),
        ("Failed (1 = yes)", 1, 0),
        ("Censored (0 = yes)", 1, 0),
        ("Censor (1 = yes)", 0, 1),
        ("Status (censored)", 0, 1),
        ("Status (running?)", "no", "yes"),
        ("Status (OK)", 0, 1),
        ("Status (failed?)", 1, 0),
        ("Status (at end of test)", "F", "S"),
    ],
)
def test_a_header_gives_the_sense_of_its_flags(header, failure, survivor):
    assert read(f"Hours|{header} / 1|{failure} / 2|{survivor} / 3|{failure}").failed.tolist() == [True, False, True]


@pytest.mark.parametrize("header", ["Status (0 = yes)", "Status (in use?)", "Event (censored)"])
def test_a_header_of_doubtful_sense_is_refused(header):
    refused(f"Hours,{header} / 1,0 / 2,1", "failure_values=")
    assert read(f"Hours,{header} / 1,0 / 2,1", failure_values=0).failed.tolist() == [True, False]


def test_yes_to_retirement_is_the_end():
    assert read("System,Time,Retirement (1 = yes) / a,2,0 / a,5,1").event.tolist() == [True, False]


def test_status_values_that_match_nothing_are_refused():
    refused("Hours,Status / 1,F / 2,S", "never holds 'failed'", failure_values="Failed")
    refused("Hours,Status / 1,1 / 2,0", "never holds '2'", failure_values=2)
    refused("Hours,Status / 1,F / 2,S", "never holds 'running'", survivor_values="running")
    refused("Hours,Status / 1,y / 2,", "never holds 'x'", failure_values="x", survivor_values="")
    with pytest.warns(rj.ReliabilityWarning, match="never holds 'sael'"):
        read("Hours,Status / 1,wear / 2,seal / 3,S", failure_values=["wear", "sael"])
    assert not read("Hours,Status / 1,S / 2,S", failure_values="F").failed.any()
    assert not read("Hours,Status / 1,0 / 2,0", failure_values=1).failed.any()


def test_a_named_index_is_a_column():
    frame = pd.DataFrame({"Hours": [5, 5, 7, 9], "Status": ["F", "F", "F", "S"]})
    assert rj.read(frame.set_index("Status")).failed.tolist() == [True, True, True, False]
    assert rj.read(frame.set_index("Status", drop=False)).failed.tolist() == [True, True, True, False]
    for sizes in (frame.groupby(["Hours", "Status"]).size(), frame.value_counts(sort=False)):
        data = rj.read(sizes)
        assert np.c_[data.time, data.failed, data.count].tolist() == [[5, 1, 2], [7, 1, 1], [9, 0, 1]]
    repairs = pd.DataFrame({"System": list("aabb"), "Time": [1, 4, 2, 5], "Event": [1, 0, 1, 0]})
    assert rj.read(repairs.set_index("System")).system.tolist() == list("aabb")
    with pytest.raises(rj.DataError, match="summary"):
        rj.read(pd.DataFrame({"Hours": [1, 3, 2]}, index=["a", "b", "Average"]))


@pytest.mark.parametrize(
    "foot",
    [
        "Average,200 / SD,100",
        "Std. Dev.,81.6",
        "MTTF,200",
        "Mean life (h):,200",
        "Min,100 / Max,300 / N,3",
        "Total,600 / Mean,200 / B10 life,77",
    ],
)
def test_statistics_at_the_foot_are_no_units(foot):
    for header in ("Part,Hours / a,100 / b,200 / c,300", "Hours,Status / 100,F / 200,F / 300,F"):
        data = read(f"{header} / {foot}")
        assert data.time.tolist() == [100, 200, 300] and "Left out" in str(data)


@pytest.mark.parametrize("foot", ["MTTF,250", "Average,200 / Weibull slope,2.1", "Max,300"])
def test_a_doubtful_statistic_is_refused(foot):
    refused(f"Part,Hours / a,100 / b,200 / c,300 / {foot}", "line 5.*looks like a summary")


@pytest.mark.parametrize(
    "text",
    [
        "Name,Hours,Status,Mode / Al,100,F,wear / Bo,250,F,seal / Max,350,S,",
        "Name,Hours,Failed,Mode / Al,100,1,wear / Bo,250,1,seal / Max,350,0, / Total,700,2,",
        "Hours,Status,Mode / 100,F,wear / 250,F,seal / 350,F,Total loss",
        "Mode,Hours,Status,Note / wear,100,F,x / seal,250,F,y / Total loss,350,F,",
        "Grade,Hours,Failed / Low,100,1 / Average,250,1 / High,350,1",
    ],
)
def test_a_unit_may_have_the_name_of_a_statistic(text):
    assert read(text).time.tolist() == [100, 250, 350]


def sheet(rows, *merges):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def test_a_merged_cell_holds_for_all_its_rows():
    rows = [["Lot", "Hours", "Status", "Qty"], [], ["a", 1, "F", 2], [None, 2, None, 3], ["b", 3, "S", 4], []]
    data = rj.read(sheet(rows, "A1:A2", "A3:A4", "C3:C4", "A5:A6", "B5:B6"))
    assert (data["Lot"].tolist(), data.failed.tolist()) == (["a", "a", "b"], [True, True, False])
    with pytest.raises(rj.DataError, match="'Qty' has a cell merged"):
        rj.read(sheet(rows, "C3:C4", "D3:D4"))


def test_rows_of_separators_are_reported():
    assert "Left out 2 empty rows" in str(read("Hours,Failed / 1,1 / , / 2,0 / ,"))
    with pytest.warns(rj.ReliabilityWarning, match="empty rows are silent owners"):
        read("Usage,Failed / 100,1 / 200,0 / , / ,")


def test_nested_and_binary_columns_become_text():
    frame = pl.DataFrame({"time": [1, 2], "where": [{"x": "p", "y": "q"}, None], "tag": [b"a", b"\xff"]})
    for source in (frame, frame.to_arrow(), pd.DataFrame(frame.to_dict(as_series=False))):
        data = decode(json.loads(json.dumps(encode(rj.read(source, failed=True)))))
        assert data.to_frame()[["where", "tag"]].to_numpy().tolist() == [["{'x': 'p', 'y': 'q'}", "a"], ["", "\\xff"]]
    assert decode(encode(np.array([b"\xff"]))).tolist() == [b"\xff"]


def test_a_categorical_of_numbers_is_a_category():
    frame = pd.DataFrame({"time": [1, 2, 3], "failed": [1, 0, 1], "rig": [10, 2, 10]})
    assert not is_text(rj.read(frame)["rig"])
    rig = rj.read(frame.astype("category"))["rig"]
    assert is_text(rig) and labels_of("rig", rig, Faults()).names == ("2", "10")


def test_odd_spaces_make_no_new_system():
    text = "Pump,Hours,Status / P 1,2,F / P\xa01,5,S / P  2,3,F / P 2\u200b,4,S"
    assert read(text).system.tolist() == ["P 1", "P 1", "P 2", "P 2"]
    frame = pd.read_csv(io.StringIO(text.replace(" / ", "\n")))
    assert "2 systems" in repr(rj.read(frame))


@pytest.mark.parametrize("header", ["Downtime hours", "Repair time", "Warranty months", "Hours (downtime)"])
def test_other_spans_of_time_are_no_ages(header):
    refused(f"Part,{header},Status / a,5,F / b,7,S", "time=")
    refused(f"System,{header},Event / a,5,1 / a,7,0", "time=", kind="repairs")
    assert read(f"System,Engine age,{header},Event / a,1,5,1 / a,2,7,0").time.tolist() == [1, 2]
    assert read(f"{header} / 5 / 7").time.tolist() == [5, 7]


def test_a_duration_beside_dates_is_asked_about():
    text = "System,Start date,End date,{} / a,2024-01-01,2024-01-11,3"
    for kind, name in (("life", "Duration"), ("repairs", "Time")):
        refused(text.format(name), f"(?s)(?=.*time='{name}').*start='Start date'", kind=kind)
        assert read(text.format(name), kind=kind, start="Start date", end="End date").time[0] == 10
        assert read(text.format(name).replace(",3", ",240"), kind=kind).time[0] == 240
    assert read(text.format("Duration").replace(",3", ",240:00:00")).time[0] == 10
    assert "not used in the reading: 'System', 'Start date'" in str(read(text.format("Hours")))
    assert read("System,Hours at repair,Event / a,5,1 / a,7,0").time.tolist() == [5, 7]


@pytest.mark.parametrize(
    "header", ["Hours between failures", "Operating hours since repair", "Hours (since last failure)", "TBF"]
)
def test_gaps_are_known_by_their_header(header):
    data = read(f"Machine,{header},Status / a,50,F / a,30,F / a,10,S / b,40,F / b,5,S")
    assert data.time.tolist() == [50, 80, 90, 40, 45]


def test_time_since_something_else_is_asked_about():
    text = "System,Hours since {},Event / a,5,1 / a,7,0"
    refused(text.format("last overhaul"), "(?s)gaps=False.*gaps=True")
    assert read(text.format("overhaul"), gaps=False).time.tolist() == read(text.format("new")).time.tolist() == [5, 7]


def test_what_is_only_named_like_a_count():
    refused("Number,Hours,Status / 4711,1,F / 1093,2,F / 2280,3,S", "count=False")
    assert read("Number,Hours,Status / 1,1,F / 1,2,F / 40,3,S").count.tolist() == [1, 1, 40]
    assert read("Hours,Status,Frequency (rpm) / 1,F,1500 / 2,S,3000").count.tolist() == [1, 1]
    assert read("System,Time,Event,Frequency (Hz) / a,1,1,50 / a,2,0,50").count.tolist() == [1, 1]
    refused("Hours,Status,Frequency (rev) / 1,F,15 / 2,S,30", "count=False")
    assert read("Hours,Status,Qty (pcs) / 1,F,15 / 2,S,30").count.tolist() == [15, 30]
    text = "Hours,Units,Failures / 100,10,1 / 200,10,0"
    refused(text, "(?s)(?=.*count='Units').*inspected='Units' and failed='Failures'")
    assert read(text, failed="Failures").count.tolist() == [10, 10]


@pytest.mark.parametrize("mark", "/.-")
def test_a_short_year_may_come_first(mark):
    text = "Start,End / 24_01_15,24_02_20".replace("_", mark)
    refused(text, "years in full")
    assert read(text.replace("15", "20"), dayfirst=True).time.tolist() == [31]
    assert read("Start,End / 05_01_24,31_01_24".replace("_", mark)).time.tolist() == [26]
    refused("Start,End / 05_01_01,24_01_01".replace("_", mark), "years in full")


def test_no_repairs_is_watching_without_one():
    data = read("System,Hours,Repairs / a,100,1 / a,300,2 / a,500,0 / b,400,0")
    assert (data.systems.end.tolist(), data.systems.repairs.tolist()) == ([500, 400], [3, 0])
    totals = read("System,Hours,Repairs / a,500,3 / b,400,0")
    assert np.c_[totals.entry, totals.time, totals.repairs].tolist() == [[0, 500, 3], [0, 400, 0]]


@pytest.mark.parametrize("none", ["9999-12-31", "31/12/9999", "1900-01-01"])
def test_a_placeholder_is_no_date(none):
    text = f"Installed,Failure date / 2024-01-01,2024-01-11 / 2024-01-01,{none}"
    data = read(text, as_of="2024-01-31")
    assert (data.time.tolist(), data.failed.tolist()) == ([10, 30], [True, False]) and "placeholder" in str(data)
    refused(text, "as_of=")
    refused(text.replace(none, "2204-01-01"), "not a likely date")


def test_as_of_covers_its_whole_day():
    text = "Pump,Installed,Failure date / a,2024-01-01,2024-01-10 12:00 / b,2024-01-01,"
    assert read(text, as_of="2024-01-10").time.tolist() == [9.5, 10]
    assert read(text, as_of="2024-01-10", kind="repairs").systems.end.tolist() == [10, 10]
    refused(text, "which is later", as_of="2024-01-10 08:00")


@pytest.mark.parametrize("month", ["2024-01", "01/2024", "Jan 2024"])
def test_a_month_is_named_as_the_fault(month):
    refused(f"Installed,Failure date / {month},{month}", "a month with no day")
    refused("Installed,Failure date / 2023-01-01,", "a month with no day", as_of=month)


def test_a_statistic_labelled_on_its_right_is_refused():
    refused("Hours,Note / 100, / 200, / 330, / 250,MTTF", "looks like a summary")
