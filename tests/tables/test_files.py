"""However a file is saved, it gives the same data or a message that names the cause."""

import datetime
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import reliajax as rj
from reliajax.tables.files import limits
from reliajax.tables.files.opening import open_grid

CLEAN = "part,hours,status,count\nMüller,1234.5,F,2\nb,12000.25,S,1200\nc,88.125,F,1\n"
ROWS = [["part", "hours", "status", "count"], ["Müller", 1234.5, "F", 2], ["b", 12000.25, "S", 1200]]
ROWS.append(["c", 88.125, "F", 1])
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    return rj.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def check_clean(data):
    assert data.time.tolist() == [1234.5, 12000.25, 88.125]
    assert data.failed.tolist() == [True, False, True]
    assert data.count.tolist() == [2, 1200, 1]
    assert [column.tolist() for column in data.columns.values()] == [["Müller", "b", "c"]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file := io.BytesIO(), "w", 8) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"<v />", b"<v></v>").replace(old, new))
    return file.getvalue()


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1234", "1.234").replace("12000", "12.000").replace("1200", "1.200"),
    "thousands spaces": GERMAN.replace("1234", "1\xa0234").replace("12000", "12 000"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace(",1200\n", ',"1,200"\n'),
    "sep line": "sep=;\n" + GERMAN,
    "titles with commas": "Life test, rig 3\nMarch, April\n\n" + GERMAN,
    "details": "Exported,2024-01-05\nUnit,hours\nRows,3\n\n" + CLEAN,
    "group names": "Details,Time,,\n" + CLEAN,
    "units row": CLEAN.replace("count\n", "count\n,h,F/S,-\n"),
    "empty rows": CLEAN.replace("\nb", "\n\n,,,\n  \nb") + ",,,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "headers": CLEAN.replace("hours,status,count", " Time To Failure (h) ,STATUS,Qty"),
    "total": CLEAN + "Total,13322.875,,1203\n",
    "total and mean": CLEAN + "\nTOTAL:,,,1203\nAverage,4441,,\n",
    "subtotal": CLEAN.replace("\nc", "\nLot 1 Total,13234.75,,1202\nc") + "Grand Total,13322.875,,1203\n",
    "footnote": CLEAN + "\nChecked by the lab\n",
    "fenced": f"```csv\n{CLEAN}```\n",
    "xlsx": workbook(Notes=[["Read me first"]], Data=[["Life test"], [], *ROWS, ["Total", "=SUM(B4:B6)"]]),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_same_data(form):
    check_clean(read(SAVED[form]))


def test_frames_and_parquet(tmp_path):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    frame.to_parquet(tmp_path / "lives.dat")
    polars = pl.DataFrame(frame.to_dict("list"))
    sources = [frame, frame.convert_dtypes(), frame.astype(str), frame.astype(object), frame.to_dict("list")]
    sources += [frame.astype("category"), frame.reindex([0, 9, 1, 2]), polars, polars.lazy(), pa.table(frame)]
    for source in [*sources, tmp_path / "lives.dat", io.StringIO(CLEAN)]:
        check_clean(rj.read(source))


def test_missing_cells_in_frames():
    columns = {"lower": [1, 5], "upper": [3, None], "mode": ["wear", None]}
    for frame in (columns, pd.DataFrame(columns).convert_dtypes(), pl.DataFrame(columns), pa.table(columns)):
        data = rj.read(frame)
        assert (data.upper.tolist(), data["mode"].tolist()) == ([3, np.inf], ["wear", ""])


def test_a_code_page_is_detected_and_can_be_given():
    text = CLEAN.replace("Müller", "Подшипник передний")
    assert read(text.encode("cp1251"))["part"][0] == "Подшипник передний"
    assert read(CLEAN.replace("Müller", "Łódź").encode("cp1250"), encoding="cp1250")["part"][0] == "Łódź"


def test_every_guess_is_reported():
    said = str(read(("Title\n" + GERMAN + "Total;;;1203\n").encode("cp1252")))
    for part in ("3 failed", "1,200 still", "'hours'", "cp1252", "semicolons", "line 2", "comma", "totals in line 6"):
        assert part in said


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("hours;failed\n1,234;1\n950;0", 1234, 1.234), ("hours\tfailed\n1.234\t1", 1.234, 1234)]
    + [('hours,failed\n"1,234",1', 1234, 1.234), ("hours\n1,234\n2,500", 1234, 1.234)],
)
def test_a_mark_that_the_column_does_not_settle_is_asked_for(text, point, comma):
    with pytest.raises(rj.DataError, match=r"line 2.*1\.234 or 1234.*decimal="):
        read(text)
    assert (read(text, decimal=".").time[0], read(text, decimal=",").time[0]) == (point, comma)


@pytest.mark.parametrize(("other", "first"), [("2,5", 1.234), ("0,125", 1.234), ("2.5", 1234), ("1,234,567", 1234)])
def test_one_value_settles_the_mark(other, first):
    assert read(f"hours;failed\n1,234;1\n{other};0").time[0] == first


def test_numbers_are_read_to_the_last_digit():
    times = np.random.default_rng(0).lognormal(0, 12, 5000)
    text = "time;failed\n" + "".join(f"{time!r};1\n" for time in times.tolist())
    assert (read(text).time == times).all() and (read(text.replace(".", ",")).time == times).all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("hours,failed\n12,1\n1,000,1\n", "3 values on line 3"),
        ("hours,failed,note\n12,1,\n1,000,1,\n", "4 values on line 3"),
        ('hours,failed,note\n1,1,"a\n2,1,b\n3,0,c\n', "quote.* line 2"),
        ('hours,failed,note\n1,1,"\n2,1,b\n3,0,"\n', "quote.* line 2"),
        ('hours,failed,note\n1,1,"two\nlines"\n\n-2,1,\n', r"Row 2 \(line 5"),
        ("hours;failed\n1,5;1\n2,5;1\n3.5;0\n", "'3.5'"),
        ("hours,failed\n1_0,1\n", "'1_0'"),
        ("hours,failed\nn/a,Failed\n5,Failed\n6,S\n", "line 2"),
        ("part,hours,status\nD,n/a,F\nE,5,F\n", "line 2"),
        ("hours,failed\n5,1\nhours,failed\n6,0\n", "line 3"),
        ("hours,failed\n5,1\nabout 6,\n", "line 3"),
        ("lower,upper\n1,2\n3,#N/A\n", "'#N/A'"),
        ("12,1\n15,0\n", "header_row=0"),
        ("part,hours\na,5\nb,7\nAverage,9\n", "summary"),
        ("hours,failed\n", "no rows"),
        ("", "empty"),
        (CLEAN.replace("b,", "ééé,").encode() + b"\xe9,1,F,1", "Line 5.*not UTF-8"),
        (b"\xd0\xcf\x11\xe0" + bytes(20), r"\.xls"),
        (b"PK\x03\x04 damaged", "damaged"),
        (b"PAR1\0 damaged", "damaged"),
        (workbook(A=ROWS, B=ROWS), "sheet='A'"),
        (workbook(A=[["lower", "upper"], [1, "=A2*2"]]), "row 2.*formula '=A2\\*2'"),
        (edited(workbook(A=[["time", "failed"], [1, "=A2"]]), b"<v></v>", b"<v>0</v>"), "formula"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_bad_file_names_its_cause(content, message):
    with pytest.raises(rj.DataError, match=message):
        read(content)


def test_remarks_and_groups_are_not_totals():
    assert len(read("hours,failed,note\n5,1,\n6,0,\n9,1,total loss\n")) == 3
    assert len(read("oil,hours,failed\nTotal,5,1\nTotal,5,1\nOther,6,0\nTotal,16,1\n")) == 4
    with pytest.warns(rj.ReliabilityWarning, match="sum of the rows"):
        assert len(read("hours\n3\n5\n7\n9\n24\n")) == 5


def test_overrides_of_the_layout():
    assert read("12,1\n15,0\n", header_row=0, time="column 1", failed="column 2").failed.tolist() == [True, False]
    assert read("time,failed\n1,1\nhours,failed\n7,1\n", header_row=3).time.tolist() == [7]
    check_clean(read(CLEAN.replace(",", ":"), separator=":"))
    for sheet in ("b", 2):
        check_clean(read(workbook(A=ROWS[:2], B=ROWS), sheet=sheet))
    for options in ({"sheet": "A"}, {"decimal": "x"}, {"encoding": "nope"}, {"header_row": 40}, {"kind": "x"}):
        with pytest.raises(rj.DataError, match=next(iter(options))):
            read(CLEAN, **options)


def test_saved_formulas_dates_and_durations_in_a_workbook():
    book = workbook(A=[["lower", "upper"], [1, "=A2*2"]])
    assert read(edited(book, b"<v></v>", b"<v>2</v>")).upper.tolist() == [2]
    assert read(edited(book, b'<c r="B2">', b'<c r="B2" t="str">')).upper.tolist() == [np.inf]
    dates = [["Installed", "Failed"], [datetime.date(2024, 2, 1), datetime.datetime(2024, 3, 1, 12)]]
    assert read(workbook(A=dates)).time.tolist() == [29.5]
    assert read(workbook(A=[["hours"], [datetime.timedelta(hours=100.5)]])).time.tolist() == [100.5]


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(rj.DataError, match="out of all proportion"):
        read(edited(workbook(A=ROWS), b"<sheetData>", b"<sheetData>" + b" " * 20_000_000))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(rj.DataError, match="the limit is"):
        rj.read(tmp_path / "huge.csv")
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    for content in ("hours,failed\n" + "1,1\n" * 50 + "," * 50, workbook(A=[[1] * 50] + [[1]] * 50)):
        with pytest.raises(rj.DataError, match="1,000 cells"):
            read(content)


def test_only_local_files_are_read(tmp_path):
    for source, message in [(tmp_path.as_uri(), "URL"), (tmp_path, "folder"), (tmp_path / "no.csv", "no file")]:
        with pytest.raises(rj.DataError, match=message):
            rj.read(source)


def test_a_grid_keeps_its_cells_and_places():
    grid = open_grid(io.StringIO("Returns\n\n;Feb;Mar\nJan;3;4\nFeb;;2\n"))
    assert grid.cells[1:].tolist() == [["", "Feb", "Mar"], ["Jan", "3", "4"], ["Feb", "", "2"]]
    assert grid.place(2) == "line 4 of the file"
    frame = pd.DataFrame({"Feb": [3, None]}, index=pd.Index(["Jan", "Feb"], name="shipped"))
    assert open_grid(frame).cells.tolist() == [["shipped", "Feb"], ["Jan", 3], ["Feb", ""]]


def test_a_clean_csv_needs_no_heavy_import(hard):
    heavy = {"pandas", "pyarrow", "openpyxl", "charset_normalizer", "polars"}
    code = f"import sys, reliajax; reliajax.read(sys.argv[1]); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, hard("ties")], text=True).strip() == "set()"
