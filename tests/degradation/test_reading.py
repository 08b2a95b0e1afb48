"""Readings in long and wide tables."""

import io

import numpy as np
import pytest

import reliajax as rj

READINGS = [("A", 100, 0.5), ("A", 200, 1.1), ("A", 300, 1.4), ("B", 100, 0.7), ("B", 300, 2.0), ("C", 100, 0.4)]
LONG = "unit,hours,wear / A,100,0.5 / B,100,0.7 / C,100,0.4 / A,200,1.1 / B,300,2.0 / A,300,1.4"


def read(text, **options):
    return rj.read(io.StringIO(text.replace(" / ", "\n")), **options)


def rows(data):
    return sorted(zip(data.unit, data.time, data.value, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "hours,A,B,C / 100,0.5,0.7,0.4 / 200,1.1,, / 300,1.4,2.0,",
        "unit,100 h,200 h,300 h / A,0.5,1.1,1.4 / B,0.7,,2.0 / C,0.4,,",
        "Specimen;100;200;300 / A;0,5;1,1;1,4 / B;0,7;;2,0 / C;0,4;;",
        "Wear report,,, / ,,, / unit,1.0E+02,200,300 / A,0.5,1.1,1.4 / B,0.7,,2.0 / C,0.4,,",
        "# Exported today / unit,100,200,300 / A,0.5,1.1,1.4 / B,0.7,,2.0 / C,0.4,,",
        "hours,A,B,C,Remarks / 100,0.5,0.7,0.4,seen / 200,1.1,,,seen / 300,1.4,2.0,,seen",
    ],
)
def test_every_layout_gives_the_same_readings(text):
    data = read(text, kind="degradation")
    assert rows(data) == READINGS
    assert rows(rj.read(data.to_frame(), kind="degradation")) == READINGS


def test_a_gap_is_named():
    assert "unit B at 200" in repr(read("hours,A,B,C / 100,0.5,0.7,0.4 / 200,1.1,, / 300,1.4,2.0,", kind="degradation"))


def test_a_time_that_is_misspelt_is_not_dropped_in_silence():
    with pytest.warns(rj.ReliabilityWarning, match="'about 200' holds numbers but has no time"):
        read("unit,100,about 200,300 / A,0.5,1.1,1.4 / B,0.7,1.2,2.0", kind="degradation")


def test_a_bad_cell_does_not_hide_its_column():
    with pytest.raises(rj.DataError, match="#DIV/0!"):
        read("unit,100,200,300 / A,#DIV/0!,1.1,1.4 / B,0.7,1.2,2.0", kind="degradation")


def test_readings_are_not_taken_for_repairs(worn):
    assert rows(rj.read(worn)) == rows(rj.DegradationData(*worn.to_numpy().T.tolist()))
    assert rj.example("alloy_cracks").sizes() == {"units": 21, "readings": 262}


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("B,400,", r"(?i)line 8.*wear.*(remove|delete)"),
        ("B,300,2.1", r"(?i)line 8.*'B' is read twice at 300: 2.1 here, and 2 in .*Keep one"),
        ("B,-5,2.1", r"(?i)line 8.*-5"),
        (",400,2.1", r"(?i)line 8.*unit is missing"),
        ("B,400,broke", r"(?i)line 8.*broke"),
    ],
)
def test_a_bad_reading_is_named(row, said):
    with pytest.raises(rj.DataError, match=said):
        read(f"{LONG} / {row}", kind="degradation")


def test_arrays_are_checked_too():
    with pytest.raises(rj.DataError, match=r"value is (nan|NaN|missing|empty) for unit 'b' at 2"):
        rj.DegradationData(["a", "b"], [1, 2], [0.5, np.nan])


def test_a_unit_keeps_its_conditions(worn):
    with pytest.raises(rj.DataError, match="one value for a unit's whole life"):
        rj.fit(rj.Wiener(threshold=10, formula="volts"), worn.assign(volts=np.arange(240) // 24))
