import inspect
import io
import os
import subprocess
import sys
from importlib import resources

import pandas as pd
import pytest

import reliajax as rj
from reliajax.cli import _parser, main
from reliajax.cli.output import as_csv, show
from reliajax.cli.wording import with_flags

VALVES = str(resources.files("reliajax.examples") / "valve_seats.csv")
FILES = {
    "life.csv": "lot,hours,status,volts\na,3,1,5\nb,9,1,\nc,12,0,7\n",
    "chart.csv": "Lot,Shipped,2024-01,2024-02\n2024-01,100,1,2\n2024-02,100,,2\n",
    "ages.csv": "Month,Shipped,Month 1,Month 2\n1,100,1,2\n2,100,1,\n",
}


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("fit", "FILE"),
        ("fit .", "folder"),
        ("fit life.csv --model weibul", "weibull"),
        ("fit life.csv --csv life.csv", "overwrite the input"),
        ("fit life.csv --report ./link.csv", "overwrite the input"),
        ("fit life.csv --csv out --report out", "overwrite the file of --csv"),
        ("fit absent.csv --report .", "is a folder"),
        ("fit absent.csv --save nowhere/fit.json", "no folder"),
        ("fit life.csv --csv out.xlsx", "End its name in .csv"),
        ("fit life.csv --report out.pdf", "End its name in .html"),
        ("fit life.csv --csv - --json", "both print"),
        ("fit life.csv --at volts=3", "--formula"),
        ("fit life.csv --formula log(volts)", "line 3"),
        ("fit life.csv --formula volts --model weibull3", "takes no formula"),
        ("fit life.csv --modes lot --defective", "--defective"),
        ("fit life.csv --usage-model gamma", "holds life data"),
        ("fit life.csv --sheet 2", "--sheet does not apply"),
        ("fit VALVES --defective", "holds repairs"),
        ("fit chart.csv", "reliajax forecast"),
        ("fit ages.csv", "reliajax forecast"),
        ("forecast VALVES", "reliajax fit"),
        ("forecast chart.csv --returns life.csv --csv life.csv", "overwrite the input"),
        ("forecast chart.csv --plot plot.docx", ".png"),
        ("ageing life.csv --by lot", "--group"),
        ("ageing life.csv --by lot --group z", "'a', 'b', 'c'"),
        ("ageing life.csv --by lot --group c", "Row 3 of the data: the unit is censored"),
    ],
)
def test_a_mistake_is_one_message_and_touches_no_file(tmp_path, monkeypatch, capsys, command, words):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    os.link("life.csv", "link.csv")
    assert main([VALVES if word == "VALVES" else word for word in command.split()]) == 2
    out, err = capsys.readouterr()
    assert out == "" and words in err and err.count("\n") == 1
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == FILES | {"link.csv": FILES["life.csv"]}


@pytest.mark.parametrize(
    ("python", "shell"),
    [
        ("such as fixed={'shape': 2.0}, or wait", "such as --fix shape=2.0, or wait"),
        ("with fixed={'log(volts)': ...}.", 'with --fix "log(volts)=VALUE".'),
        ("Hold it with fixed={...}.", "Hold it with --fix NAME=VALUE."),
        ("Give count='No. of units' or count=False.", 'Give --count "No. of units" or --count none.'),
        ("Give by='age' (first_period=).", "Give --by age (--first-period)."),
        ("give survivor_values=''.", 'give --survivor-values "".'),
        ("A lot's 'time=3' is in lot=7.csv; give time=.", "A lot's 'time=3' is in lot=7.csv; give --time."),
        ("as in arrhenius(kelvin, unit='K');", "as in arrhenius(kelvin, unit='K');"),
    ],
)
def test_advice_names_flags_and_leaves_the_users_text_alone(python, shell):
    assert with_flags(python) == shell == with_flags(shell)


@pytest.mark.parametrize(("command", "reader"), [("fit", "read"), ("forecast", "read_nevada")])
def test_every_option_of_a_reader_has_a_flag(command, reader):
    options = set(inspect.signature(getattr(rj, reader)).parameters) - {"source"}
    assert options <= vars(_parser().parse_args([command, "file"])).keys()


def test_a_terminal_gets_no_control_codes_and_nothing_it_cannot_encode():
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii", newline="")
    show("Größe\x1b[2J\r\udcff", terminal)
    assert terminal.buffer.getvalue() == rb"Gr\xf6\xdfe\x1b[2J\r\udcff" + b"\n"


def test_csv_keeps_text_from_running_and_numbers_as_numbers():
    names = ["=cmd|' /C calc'!A0", " @SUM(A1)", "-2+3", "a;=1", "-5", "x-1"]
    back = pd.read_csv(io.StringIO(as_csv(pd.DataFrame({"+name": names, "mu": -1.5}))))
    assert list(back["'+name"]) == ["'=cmd|' /C calc'!A0", "' @SUM(A1)", "'-2+3", "a;'=1", "-5", "x-1"]
    assert list(back["mu"]) == [-1.5] * 6


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "reliajax", "fit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "--report" in done.stdout and "argparse" in imported
    assert not imported & {"jax", "numpy", "pandas", "jinja2"}
