"""Each made-up table reads rightly at once, or by following the message, in Python and at the command line."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from cures import as_flags, attempt, in_python, lives, outcomes

import reliajax as rj
from reliajax.cli import main
from reliajax.formulas.covariates import is_text
from reliajax.tables.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
TABLES = Path(__file__).parents[1] / "data" / "tables"
INF = np.inf
SPAN = {"start": "2021-01-01", "as_of": "2022-06-30"}


def source(table):
    return table.replace(" / ", "\n") if " / " in table else next(TABLES.glob(f"{table}.*"))


def units(text):
    """Life data from a shorthand: 5 failed, 7+ runs, 2-4 is an interval, *3 a count and @1 an entry."""
    rows = []
    for item in text.split():
        (item, _, entry), count = item.partition("*")[0].partition("@"), item.partition("*")[2]
        lower, _, upper = item.rstrip("+").partition("-")
        rows.append([float(lower), INF if "+" in item else float(upper or lower), float(count or 1), float(entry or 0)])
    return lives(rj.LifeData.from_intervals(*np.transpose(rows)))


PLAIN = {
    "left_right": "0-3 3+*99 0-6*5 6+*95 0-9*20 9+*80",
    "left_right_interval": "0-10*4 10-30*4 30-50*2 50+*2",
    "right": "100 200 300+",
    "hours_lower_upper": "100-200*2 200-400*3 400-800*4 800+*11",
    "inspected_failed": "400+*35 0-1000 1000+*49 0-1400 1400+*29 1800+*70 0-2200 2200+*19",
    "inspected_failed_more": "400+*35 0-1000*3 1000+*47 0-1400*5 1400+*25 0-1800*19 1800+*51",
    "stress_as_system": "900 1400 400 650 1100 120 260 380 2000+*3",
    "stress_as_system_counts": "900 1400 400 650 1100 120 260 380 2000+*34",
    "two_level_stress": "174 189 60 75",
    "start_end_miles": "0-20000 20000-30000*9 30000-40000*30 40000+*60",
    "spaces_then_tabs": "610 900+*40",
    "aligned_tabs": "610 900+*40",
    "units_row": "610 900+",
    "two_ages": "610 900+ 1250",
    "Hours from,Hours until,Status / 10,20,F / 20,30,F / 30,,S": "10-20 20-30 30+",
    "Lower,Upper,Failed,Removed / 0,4,2,0 / 4,8,3,1 / 8,9,1,10": "0-4*2 4-8*3 8+ 8-9 9+*10",
    "hoursl,hoursu,event,truntime / 9,9,L-censored,2 / 9,20,interval,2 / 20,20,R-censored,0": "2-9@2 9-20@2 20+",
    "Von,Bis / 0,10 / 10,20 / 20,": "0-10 10-20 20+",
    "Life,Status / 5,F / 7,S": "5 7+",
    "Hours / 100 / 150+ / >200 / <50": "100 150+ 200+ 0-50",
    "Hours;Status / 1,5;F / 2,5 +;S": "1.5 2.5+",
    "lower,upper / ,100 / 100,200 / 200+,": "0-100 100-200 200+",
    "Hours,Kind / 5,left censored / 6,exact / 7,right censored": "0-5 6 7+",
    "Hours,Status,Side / 5,F,Left / 7,S,Right / 3,F,Right": "5 7+ 3",
    "Lower,Upper,Censoring / 5,,Exact / ,6,Left / 7,,Right / 1,2,Interval": "5 0-6 7+ 1-2",
    "Hours  Event type \t Count / 610 \t Failed\t\t1 / 900\tStill running    40": "610 900+*40",
    "Test 3 /  / Hours Event Count / 610\tFailed 1 / 900 Censored\t40": "610 900+*40",
    "lower\tupper\tcount / \t10\t2 / 10\t20\t3 / 20\t\t40": "0-10*2 10-20*3 20+*40",
    "Hours\tStatus\tMode / 100\tF\twear / 200\tstill running": "100 200+",
    "Hours / 1 250 / 2 500": "1250 2500",
    "610\tF / 900\tS": "610 900+",
    "Hours,Status,Cost / ,,EUR / 610,F,12.5 / 900,S,0": "610 900+",
    "Hours,Event,Supplier / 9,1,A / 20,0,A / 4,1,B / 15,0,B / 1,1,C / 17,0,C": "9 4 1 20+ 15+ 17+",
    "Hours,Status,Nr,Grad / 610,F,4711,85 / 900,S,1093,85 / 1250,F,2280,105 / 1730,F,8812,105": "610 900+ 1250 1730",
    "Hours,Status,Censoring / 5,Failed,Left / 7,Censored,Right / 3,Failed,None": "0-5 7+ 3",
    "Hours,Failed,Art / 5,0,left censored / 7,0,right censored / 3,1,": "0-5 7+ 3",
    "Hours,Failed,Left censored / 5,1,1 / 7,0,0 / 3,1,0": "0-5 7+ 3",
    "Hours,Status,License side / 5,F,Left / 7,S,Right / 3,F,Right": "5 7+ 3",
    "Hours,Event,kV / 9,1,26 / 20,0,26 / 4,1,28 / 15,0,28 / 1,1,32 / 7,0,32": "9 4 1 20+ 15+ 7+",
    "Hours,Status,Pos / 10,F,1 / 23,S,2 / 31,F,3 / 35,F,4 / 17,F,1 / 24,S,2 / 33,F,3": "10 23+ 31 35 17 24+ 33",
    "Start,End,Frequency / 21500,32500,1 / 32500,43210,9 / 43210,*,30": "21500-32500 32500-43210*9 43210+*30",
    "Time to failure   Status\tCount / 610 F 1 / 900 S 40": "610 900+*40",
}


@pytest.mark.parametrize("table", PLAIN)
def test_a_plain_table_needs_no_option(table):
    data, said = attempt(source(table))
    assert said == "" and lives(data) == units(PLAIN[table])


# Each reading that fits the table.
REFUSED = {
    "time_time2": ["1-2 2-4 4-8 8+*2", "1 2 4 8+*2"],
    "l_u_t": ["120-130@15 20+@12 135-140@18 90-110@10 150+@20 100-125@14", "15 12 18 10 20 14"],
    "count_pcs": ["610 900+*40 1250 1730*2 2000+*55", "610 900+ 1250 1730 2000+"],
    "count_german": ["610 900+*40 1250 1730*2 2000+*55"],
    "failures_counted": ["25 55 97*2 146*4 201*3"],
    "shift_jis": ["1250 900+*40 1730*2"],
    "words_in_rows": ["113+ 3164 13221 13334 13786", "113+ 3164+ 13221 13334 13786"],
    "Hours,Status / 5,L / 7,R": ["0-5 7+", "5 7+", "5+ 7"],
    "Hours,Status / 5,dead / 7,left / 3,alive": ["5 7+ 3+", "5 0-7 3+"],
    "Hours,Censoring / 5, / 7,Right": ["5 7+"],
    "Lower,Upper,Status / 5,5,F / 7,,S / ,3,L / 4,6,I": ["5 7+ 0-3 4-6"],
    "time,time2,status / 5,,1 / 7,,0 / 3,,2 / 4,6,3": ["5 7+ 0-3 4-6"],
    "Hours,Status / 5,0 / 7,1 / 3,-1": ["5 7+ 0-3"],
    "Hours,Status / 5,1 / 7,2": ["5 7+", "5+ 7"],
    "Hours,Status / 5,S / 7,N": ["5 7+", "5+ 7"],
    "Hours,Status / 5,wear / 6,seal / 8,leak / 7,OK": ["5 6 8 7+"],
    "Hours,Cens / 5,1 / 7,0": ["5 7+", "5+ 7"],
    "Hours,Flag / 5,1 / 7,0": ["5 7+", "5+ 7", "5 7"],
    "Hours,Units,Failures / 4,35,0 / 9,50,3": ["4+*35 0-9*3 9+*47"],
    "Hours,Units,Failures / 4,10,1 / 9,10,0": ["0-4 4+*9 9+*10", "4*10 9+*10"],
    "Hours,Failed,Survived / 4,0,39 / 9,4,49": ["4+*39 9*4 9+*49", "4+*39 0-9*4 9+*49"],
    "Hours,Inspected,Cracked / 4,39,0 / 8,53,4 / 12,33,2": ["4+*39 0-8*4 8+*49 0-12*2 12+*31"],
    "start,stop,event / 2,5,1 / 3,9,1": ["3 6", "2-5 3-9", "5@2 9@3"],
    "time,lower,upper / 5,1,9 / 6,2,8": ["5 6", "1-9 2-8"],
    "n,time / 1,5 / 2,6 / 3,7": ["5 6 7", "5 6*2 7*3"],
    "Hours,Status / 5,LC / 7,RC / 3,F": ["0-5 7+ 3"],
    "Hours,Left censored / 5,1 / 7,0": ["0-5 7"],
    "time,n.risk,n.event,n.censor / 1,10,2,1 / 2,7,3,0 / 3,4,1,3": ["1*2 1+ 2*3 3 3+*3"],
    "Hours,Status,Found / 1,F,2 / 2,F,3 / 3,F,5 / 6,S,": ["1 2 3 6+", "1-2 2-3 3-5 6+"],
}
WARNED = {
    "spanish_yes_no": ["1250 900+ 1730 2000+ 640", "1250 900 1730 2000 640"],
    "no_header": ["610 900+ 1250", "610+ 900 1250+"],
    "Hours,Antal / 100,3 / 200,5 / 300,12 / 400,7": ["100*3 200*5 300*12 400*7", "100 200 300 400"],
    "lower,upper,Stk / 0,100,14 / 100,200,19 / 200,,45": ["0-100*14 100-200*19 200+*45"],
    "Hours,Status,Zugang (h) / 61,F,20 / 90,S,0 / 125,F,70": ["61@20 90+ 125@70", "61 90+ 125"],
    "Hours,Bis / 10,15 / 23,30 / 29,42": ["10-15 23-30 29-42", "10 23 29"],
    "Age,Überleben,Status / 41,610,F / 55,900,S / 38,1250,F": ["610 900+ 1250", "41 55+ 38"],
    "Hours,Zensur / 5,links / 7,rechts / 3,links": ["0-5 7+ 0-3"],
    "Hours,N,Failed / 4,35,0 / 8,50,1 / 12,30,1": ["4+*35 0-8 8+*49 0-12 12+*29", "4+*35 8*50 12*30"],
    "Hours,Geprüft,Riss / 4,35,0 / 8,50,3 / 12,30,5": ["4+*35 0-8*3 8+*47 0-12*5 12+*25"],
    "Hours,Event,Werk / 9,Failed,A / 20,Censored,A / 4,Failed,B / 20,Censored,B / 20,Censored,C": ["9 4 20+*3"],
    "Hours,Last inspected,Status / 9,5,F / 8,,S": ["5-9 8+", "9 8+"],
    "Pump hours,Status,Failure ref / 10,F,1212 / 13,S,8001 / 11,F,3401": ["10 13+ 11"],
    "Hours,Failed,Checked / 10,1,3 / 23,0,4 / 31,1,2": ["10 23+ 31", "0-10 10+*2 23+*4 0-31 31+"],
    "Hours,Status,Ilość / 610,F,1 / 2000,S,55": ["610 2000+*55"],
    "Hours,Status,Units in lot / 61,F,3 / 70,F,1 / 73,F,2 / 200,S,9": ["61*3 70 73*2 200+*9"],
    "Days,Antal / 13,24 / 27,39 / 44,46 / 61,31": ["13*24 27*39 44*46 61*31"],
    "lower,upper,Stk / 0,6.1,25 / 6.1,19.9,36 / 19.9,35,22 / 35,,73": ["0-6.1*25 6.1-19.9*36 19.9-35*22 35+*73"],
    "Hours,Cracked,Sound / 4,0,39 / 8,4,49 / 12,31,2": ["4+*39 0-8*4 8+*49 0-12*31 12+*2"],
    "Hours,Failed,Entfernt / 41,1,0 / 83,1,3 / 90,1,0 / 150,1,5": ["41 83 83+*3 90 150 150+*5"],
    "Eintritt,Age / 62,75 / 70,81 / 65,90 / 71,74 / 68,88": ["75@62 81@70 90@65 74@71 88@68"],
    "Einlauf,Hours / 500,650 / 500,1900 / 500,740": ["650@500 1900@500 740@500"],
    "Curing time,Vida / 2,610 / 2,900 / 4,750 / 4,820 / 8,500 / 8,530": ["610 900 750 820 500 530"],
}


@pytest.mark.parametrize("parse", [in_python, as_flags])
@pytest.mark.parametrize("table", REFUSED | WARNED)
def test_the_cures_lead_to_each_reading(table, parse):
    data, said = attempt(source(table))
    assert said and (data is None) == (table in REFUSED)
    reached = [lives(data) for data in outcomes(source(table), {}, parse)]
    assert all(units(reading) in reached for reading in (REFUSED | WARNED)[table])


@pytest.mark.parametrize("table", ["time_time2", "count_pcs", "no_header", "Hours,Status / 5,L / 7,R"])
def test_each_cure_settles_the_matter(table):
    cures = in_python(attempt(source(table))[1])
    assert len(cures) > 1 and [attempt(source(table), **cure)[1] for cure in cures] == [""] * len(cures)


@pytest.mark.parametrize("parse", [in_python, as_flags])
@pytest.mark.parametrize(
    ("table", "options", "repairs"),
    [
        ("failures_counted", {}, 11),
        ("failures_counted", {"kind": "repairs"}, 11),
        ("System,Hours / a,100 / a,500+ / b,300+", {}, 1),
        ("Hours,Event,Wagen / 9,1,a / 20,0,a / 4,1,b / 15,0,b / 1,1,c / 17,0,c", {}, 3),
        ("System,Hours,Event,Antal / a,1,1,1 / a,2,1,9 / a,3,1,1 / a,5,1,1 / a,7,0,1", {}, 12),
        ("Wagen,Hours / a,1 / a,2 / b,3 / b,4", {"kind": "repairs"}, 4),
        ("System,Hours,Event,Antal / a,10,1,2 / a,20,1,1 / a,30,0,0 / b,15,1,3 / b,40,0,0", {}, 6),
        ("id,start,stop,event / 1,0,219,1 / 1,219,373,1 / 1,373,414,0 / 2,0,8,1 / 2,8,26,0", {}, 3),
        ("Asset,Date,Status / P1,2021-02-03,Closed / P2,2021-05-17,Closed / P1,2021-09-30,Open", SPAN, 3),
        ("Asset,Date,Status / P1,2021-02-03,F / P2,2021-05-17,F / P1,2021-09-30,F", SPAN, 3),
        ("Hours,Event,Loco / 9,1,5 / 20,0,5 / 4,1,10 / 20,0,10 / 1,1,15 / 20,0,15", {}, 3),
        ("Hours,Event,Plant / 9,1,A / 20,0,A / 4,1,B / 15,0,B / 1,1,C / 17,0,C", {}, 3),
        ("Date / 2021-02-03 / 2021-05-17", SPAN, 2),
    ],
)
def test_the_cures_lead_to_repairs(table, options, repairs, parse):
    reached = outcomes(source(table), options, parse)
    assert repairs in [data.repairs.sum() for data in reached if isinstance(data, rj.RecurrentData)]


def test_the_words_of_each_kind_can_be_named():
    text = source("Von,Bis,Art / 5,,genau / 7,,rechts / 3,,links / 4,6,zwischen")
    words = {"failure_values": "genau", "survivor_values": "rechts", "left_values": "links"}
    data = attempt(text, lower="Von", upper="Bis", interval_values="zwischen", **words)[0]
    assert lives(data) == units("5 7+ 0-3 4-6")
    assert "lower= and upper=" in attempt("Hours,Status\n5,Interval\n7,Right")[1]
    assert "is in both" in attempt(text, time="Von", left_values="links", failure_values="links")[1]


def test_naming_one_kind_leaves_the_others_their_meaning():
    table = source("left_right")
    assert lives(rj.read(table, survivor_values="Right")) == units(PLAIN["left_right"])
    [cure] = in_python(attempt(table, failure_values="Left")[1])
    assert lives(rj.read(table, **cure)) == units(PLAIN["left_right"])


def test_what_was_guessed_can_be_stated():
    for table in map(source, ("inspected_failed", "left_right_interval", "start_end_miles", "no_header")):
        data = attempt(table)[0]
        assert lives(rj.read(table, **data.source.roles)) == lives(data)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Hours,Status / 5,F / 7+,F", "line 3.*the mark on Hours and the status differ"),
        ("Hours,Inspected,Failed / 4,35,2 / 8,50,1 / 9,-3,0", "line 4.*count is -3"),
        ("Lower,Upper,Censoring / 2,5,Left / 7,,Right", "line 2.*left censored, but Lower is 2"),
        ("Hours,At risk,Failed / 1,50,2 / 2,48,3 / 3,45,5", "the same units"),
        ("Hours,At risk,Failed / 1,100,2 / 2,90,3 / 3,80,5", "the same units"),
        ("nevada", "rj.read_nevada"),
        ("Lote,Enviados,2024-01,2024-02 / 2024-01,100,1,2 / 2024-02,100,,2", "rj.read_nevada"),
        ("shift_jis", "(?s)稼働時間.*cp932.*encoding="),
        ("Hours Count Volts / 5 2 20 / 7 30", "missing on line 3"),
    ],
)
def test_a_fault_is_named(table, message):
    options = {"inspected": "Inspected"} if "Inspected" in table else {}
    assert re.search(message, attempt(source(table), **options)[1])


def test_a_log_of_dates_is_repairs_from_one_start():
    log = source("work_orders")
    assert "start=" in attempt(log)[1] and "as_of=" in attempt(log)[1]
    data = rj.read(log, start="2021-01-01", as_of="2022-06-30")
    assert data.time[data.event].tolist() == [33, 136, 272, 375, 425] and data.systems.end.tolist() == [545, 545]
    assert data.labels.tolist() == ["P1", "P2"]
    assert "before the start" in attempt(log, start="2021-03-01")[1]
    mixed = log.read_text().replace("1004,P2,2022-01-11,Corrective", "1004,P2,2022-01-11,Service")
    assert "'Type' holds" in attempt(mixed, start="2021-01-01", as_of="2022-06-30")[1]
    parts = source("Serial,Failure date / a,2024-01-11 / b,")
    assert lives(attempt(parts, start="2024-01-01", as_of="2024-01-31")[0]) == units("10 30+")


def test_what_repeats_among_named_units_is_no_system():
    table = source("Serial,Colour,Failure date / a,red,2021-01-11 / b,red,2021-01-21 / c,blue,")
    assert lives(attempt(table, **SPAN)[0]) == units("10 20 545+")


def test_rows_of_start_and_stop_keep_the_first_entry():
    table = source("id,start,stop,event / 1,5,20,1 / 1,20,30,0 / 2,0,8,1 / 2,8,26,0")
    assert attempt(table, entry="start", time="stop")[0].entry.tolist() == [5, 5, 0, 0]
    assert "two entries" in attempt(table.replace("1,20,30", "1,25,30"), entry="start", time="stop")[1]


def test_a_star_is_a_survivor_with_a_warning():
    data, said = attempt(source("Hours / 100 / 150* / 200"))
    assert lives(data) == units("100 150+ 200") and "star" in said


def test_numbers_inspected_and_found_are_offered_in_any_language():
    table = source("Hours,Provade,Trasiga / 4,20,1 / 8,20,3 / 12,20,8")
    reached = map(lives, outcomes(table, {}, steps=1))
    assert units("0-4 4+*19 0-8*3 8+*17 0-12*8 12+*12") in reached


def test_inspections_keep_their_groups_in_a_fleet():
    frame = pd.DataFrame({"g": list("aabb"), "Hours": [4, 8] * 2, "Inspected": [9, 7, 5, 6], "Failed": [0, 3, 5, 9]})
    data = rj.Life(rj.Weibull).read(frame, ReadOptions(keep=("g",), fleet=True, inspected="Inspected"))
    assert lives(data.take(data["g"] == "a")) == units("4+*9 0-8*3 8+*4")
    assert "Failed is 9, but Inspected only 6" in data.faults.by_group(lambda rows: rows)[3]


def test_a_categorical_is_a_category_however_its_levels_look():
    frame = pd.DataFrame({"time": [1, 2, 3], "failed": [1, 0, 1], "rig": ["1", "2", "2b"]})
    assert not is_text(rj.read(frame)["rig"])
    for typed in (frame.astype({"rig": "category"}), pl.from_pandas(frame).cast({"rig": pl.Categorical})):
        model = rj.Life(rj.Weibull, formula="rig")
        assert model.bind(model.read(typed))[0].terms.names == ["Intercept", "rig[T.2]", "rig[T.2b]"]


def test_a_forecast_takes_life_data_in_hours(capsys):
    flags = ["--unit", "hours", "--period", "730", "--periods", "2", "--method", "plug-in", "--csv", "-"]
    assert main(["forecast", str(source("forecast_hours")), *flags]) == 0
    assert len(pd.read_csv(io.StringIO(capsys.readouterr().out))) == 2
