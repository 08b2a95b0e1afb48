"""The columns of life data are found by their names, and nothing in doubt is guessed."""

import datetime
import io
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import reliajax as rj
from reliajax.life.data.reading import read_life
from reliajax.reading import read_data
from reliajax.tables.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
EXAMPLES = Path(rj.__file__).parent / "examples"


def read(text, **options):
    return read_data(io.StringIO(text.replace(" / ", "\n")), ReadOptions(**options))


def with_status(header, failure, survivor, **options):
    return read(f"hours;{header} / 10;{failure} / 20;{survivor} / 30;{failure}", **options)


def same(first, second):
    return first.fields.keys() == second.fields.keys() and all(
        np.array_equal(first.fields[name], second.fields[name]) for name in first.fields
    )


def check_against_pandas(path):
    frame, data = pd.read_csv(path, dtype=str), rj.read(path)
    frame = frame.drop(columns=list(data.columns)).map(float)
    extras = {"count": frame.get("count"), "entry": frame.get("entry")}
    if "lower" in frame:
        assert same(data, rj.LifeData.from_intervals(frame["lower"], frame["upper"], **extras))
    else:
        assert same(
            data, rj.LifeData(frame.get("time", frame.get("hours")), frame.get("status", frame.get("failed")), **extras)
        )
    again = rj.read(data.to_frame())
    assert (again.upper == data.upper).all() and (again.count == data.count).all() and (again.entry == data.entry).all()
    assert list(again.columns) == list(data.columns)


def test_bundled_files(hard):
    for path in [*EXAMPLES.glob("*.csv"), *hard("ties").parent.glob("*.csv")]:
        if path.stem not in ("valve_seats", "alloy_cracks", "negative_time"):
            check_against_pandas(path)
    assert "every unit is taken as failed" in repr(rj.read(EXAMPLES / "air_conditioners.csv"))
    with pytest.raises(rj.DataError, match=r"Row 2 \(line 3 of negative_time.csv\): time is -3"):
        rj.read(hard("negative_time"))


def test_reference_files(reference):
    names = (
        "aarset alloy_fatigue bearing_cage circuit_pack device_a growth_failure_terminated growth_grouped_helicopter "
        "growth_milhdbk189 halfbeak heat_exchanger ic_device_alt_interval power_transformer_simulated proschan_aircon "
        "shock_absorber warranty_minitab_compressor"
    )
    for path in map(reference, names.split()):
        if path.read_text().startswith("system"):
            with pytest.raises(rj.DataError, match="repairs"):
                read_life(path)
        else:
            check_against_pandas(path)


@pytest.mark.parametrize(
    "case",
    [
        "status F S", "Status failed Suspended", "failed yes no", "Failed? TRUE FALSE", "failed T F", "event 1.0 0.0",
        "censored 0 1", "censored no yes", "is_censored F T", "censored F C", "Censor F C", "Censor no yes",
        "suspended false true", "state F S", "result Fail Pass", "anything Failed Running", "F/S f s",
        "status(0=failed) 0 1", "Censor(1=failure,0=suspension) 1 0",
        "status(1=censored,2=dead) 2 1", "failed(1/0) 1 0",
    ],
)  # fmt: skip
def test_status_in_any_spelling(case):
    assert with_status(*case.split()).failed.tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("case", "cure"),
    [
        ("status 2 1", {"failure_values": 2}),
        ("status 1 2", {"survivor_values": 2}),
        ("Censor 1 0", {"failed": "censor"}),
        ("cens 0 1", {"censored": "cens"}),
        ("flag 1 0", {"failed": "flag"}),
        ("outcome 0 1", {"failure_values": 0}),
        ("status cracked whole", {"failure_values": ["Cracked"]}),
        ("look cracked ok", {"failed": "look", "failure_values": "cracked"}),
        ("failed x ", {"failure_values": "x", "survivor_values": ""}),
        ("mode wear ", {"failed": "mode", "survivor_values": ""}),
        ("status(0=kaputt) 0 1", {"failure_values": 0}),
    ],
)
def test_a_doubtful_status_is_refused_until_it_is_explained(case, cure):
    with pytest.raises(rj.DataError, match="failure_values=|censored="):
        with_status(*case.split(" "))
    assert with_status(*case.split(" "), **cure).failed.tolist() == [True, False, True]


def test_all_failed_is_never_silent_beside_a_possible_status():
    with pytest.warns(rj.ReliabilityWarning, match="'tila'"):
        with_status("tila", "rikki", "ehjä")
    assert with_status("flag", 1, 0, failed=True).failed.all()


def test_a_possible_count_is_never_passed_over_in_silence():
    assert read("age,failed,# of units / 5,1,2 / 7,0,30").count.tolist() == [2, 30]
    text = "age,failed,number of fans / 5,1,2 / 7,0,30"
    with pytest.warns(rj.ReliabilityWarning, match="count='number of fans'"):
        read(text)
    assert read(text, count=False).count.tolist() == [1, 1]


def test_two_status_columns_must_agree():
    assert read("time,failed,censored / 1,1,0 / 2,0,1").failed.tolist() == [True, False]
    with pytest.raises(rj.DataError, match="(?s)(?=.*failed='failed').*censored='censored'"):
        read("time,failed,censored / 1,1,0 / 2,0,0")


@pytest.mark.parametrize(
    ("text", "message", "cure"),
    [
        ("hours,cycles,failed / 5,50,1", "'hours', 'cycles'", {"time": "Hours"}),
        ("hours,hours,failed / 50,5,1", "'hours', 'hours.1'", {"time": "hours.1"}),
        ("p,q,failed / 5,70,1", "time='p'", {"time": "p"}),
        ("time,lower,upper / 5,1,9", "lower='lower' and upper='upper'", {"time": "time"}),
        ("n,time,failed / 1,5,1 / 2,6,1 / 3,7,0", "count=False", {"count": False}),
        ("start,stop,event / 2,5,1", "time='stop' and entry='start'", {"entry": "start", "time": "stop"}),
        ("start,end / 2001,2006", "start='start' and end='end'", {"start": "start", "end": "end"}),
        ("time (h),entry (days) / 5,1", "one unit", {"entry": False}),
    ],
)
def test_doubtful_columns_are_asked_for(text, message, cure):
    with pytest.raises(rj.DataError, match=message):
        read(text)
    assert read(text, **cure).time[0] == 5


def test_layouts_of_other_programs():
    minitab = read("Start,End,Frequency / *,10,2 / 10,20,3 / 20,*,40")
    states = "Number in State,Last Inspected,State F or S,State End Time (hr),Subset ID"
    grouped = read(f"{states} / 2,0,F,10,a / 3,10,F,20,a / 40,,S,20,a")
    flagged = read("lower,upper,count,status / 0,10,2,F / 10,20,3,F / 20,20,40,S")
    for data in (minitab, grouped, flagged):
        assert same(data, rj.LifeData.from_intervals([0, 10, 20], [10, 20, np.inf], [2, 3, 40]))
    plain = read("Number in State,State F or S,State End Time / 2,F,10 / 40,S,20")
    assert same(plain, rj.LifeData([10, 20], [1, 0], [2, 40]))
    assert (grouped.source.unit, grouped.source.label) == ("hours", "State End Time (hr)")


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y %H:%M", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y/%m/%d"]
)
def test_dates_in_any_form(form):
    a, b, c = (f'"{datetime.date(*day):{form}}"' for day in [(2024, 2, 1), (2024, 3, 15), (2025, 2, 1)])
    data = read(f"Start,End,Status / {a},{b},F / {a},{c},S")
    assert (data.time.tolist(), data.failed.tolist(), data.source.unit) == ([43, 366], [True, False], "days")


def test_day_and_month_are_never_guessed():
    text = "installed,removed,status / 01/02/2024,01/03/2024,F"
    with pytest.raises(rj.DataError, match="'01/02/2024'.*dayfirst="):
        read(text)
    assert (read(text, dayfirst=True).time[0], read(text, dayfirst=False, unit="hours").time[0]) == (29, 24)
    for rows, message in [("13/02/2024,02/14/2024", "one way"), ("24-01-15,24-02-20", "years in full")]:
        with pytest.raises(rj.DataError, match=message):
            read(f"start,end / {rows}")


def test_running_units_need_a_date():
    text = "install date,failure date / 2024-01-01,2024-01-11 / 2024-01-21,"
    with pytest.raises(rj.DataError, match="line 3.*as_of="):
        read(text)
    for as_of in ("2024-01-31", datetime.date(2024, 1, 31), pd.Timestamp("2024-01-31"), np.datetime64("2024-01-31")):
        assert same(read(text, as_of=as_of), rj.LifeData([10, 10], [1, 0]))
    seen = "start date,failure date,last seen / 45292,45302, / 45312,,2024-01-31"
    assert same(read(seen), rj.LifeData([10, 10], [1, 0]))
    with pytest.raises(rj.DataError, match="which is later"):
        read(text, as_of="2024-01-15")
    with pytest.raises(rj.DataError, match="'soon', which is not a date"):
        read(text + "soon", as_of="2024-01-31")


def test_typed_dates_and_durations():
    start = pd.Series(pd.to_datetime(["2024-03-30"])).dt.tz_localize("Europe/Berlin")
    frame = pd.DataFrame({"start": start, "end": start + pd.DateOffset(days=2)})
    for source in (frame, pl.from_pandas(frame), pd.DataFrame({"age": frame["end"] - frame["start"]})):
        assert rj.read(source, unit="hours").time.tolist() == [47]  # the clocks went forward


def test_repairs_are_not_life_data():
    seats = pd.read_csv(EXAMPLES / "valve_seats.csv")
    disguises = [seats, seats.sample(frac=1, random_state=0), seats[["system", "time"]], seats[seats.event == 1]]
    disguises += [seats.rename(columns={"system": "wagon"}), seats.rename(columns={"event": "status"})]
    for frame in disguises:
        with pytest.raises(rj.DataError, match="repairs"):
            read_life(frame)
    with pytest.raises(rj.DataError, match="repairs"):
        read_life(seats, ReadOptions(fleet=True, keep=("system",)))
    assert len(rj.read(seats, kind="life")) == len(seats)
    assert len(read("system,time,event / a,1,1 / b,2,0 / c,3,1")) == 3
    lives = "system,time,event / a,1,0 / a,2,1 / a,3,0 / b,1,1 / b,4,0 / b,4,0"
    with pytest.raises(rj.DataError, match="kind='life'"):
        read(lives)
    assert len(read(lives, kind="life")) == len(read(lives.replace("system", "machine"))) == 6


def test_other_columns_keep_their_meaning():
    data = read("time;failed;id;lot;volts;size;site / 1;1;007;1.1;1,5;3;NA / 2;0;7;1.10;;4;EU")
    assert [data[name].tolist() for name in ("id", "lot", "site")] == [["007", "7"], ["1.1", "1.10"], ["NA", "EU"]]
    assert np.array_equal(data["volts"], [1.5, np.nan], equal_nan=True) and data["size"].dtype == np.int64


def test_kept_columns_get_no_role():
    data = read(" Cycles ,hours,failed / 7,5,1", keep=("cycles",))
    assert (data.time.tolist(), data["cycles"].tolist(), list(data.columns)) == ([5], [7], ["cycles"])
    with pytest.raises(rj.DataError, match="no column 'lot'.*'hours', 'failed'"):
        read("hours,failed / 5,1", keep=("lot",))


def test_a_fleet_records_bad_rows():
    data = read("g,time,failed / a,1,1 /  / b,-2,1 / c,oops,0 / d,4,maybe / a,5,0", fleet=True, keep=("g",))
    found = data.faults.by_group(lambda rows: rows)
    assert list(data["g"][sorted(found)]) == ["b", "c", "d"] and "line 5" in found[2] and "'oops'" in found[2]
    frame = pd.DataFrame({"time": [1, None, -1], "failed": [1, None, 1]}, index=["x", "y", "z"])
    assert "Row 3 (index z)" in read_life(frame, ReadOptions(fleet=True)).faults.by_group(lambda rows: rows)[1]


def test_a_frame_of_our_own_reads_back_whatever_else_it_holds():
    data = read("hours,cycles,n,limit,entry,event / 5,50,2,9,1,1 / 6,60,3,,0,0", time="cycles", limit=False)
    del data.columns["limit"]
    assert same(rj.read(data.to_frame()), data)
    truncated = rj.LifeData.from_intervals([1, 2], [2, 2], [3, 1], [0.5, 0], [9, np.inf])
    assert same(read(truncated.to_frame().to_csv(index=False)), truncated)
