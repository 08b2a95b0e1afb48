import base64
import json
from html.parser import HTMLParser
from importlib import resources
from pathlib import Path

import pandas as pd
import pytest

import reliajax as rj
from reliajax.cli import main
from reliajax.life.data import life_data
from reliajax.report.page import render
from reliajax.results.content import Plot, Report

EXAMPLES = resources.files("reliajax.examples")
NAMES = ["<script>alert(1)</script>", r"$x^2\bad$", "_a", "=cmd|' /C calc'!A0", "time=3", "bell\x07"]


SORTER = (Path(rj.__file__).parent / "report" / "sortable.js").read_text("utf-8")


class Page(HTMLParser):
    """A page's text and images. Reading it checks that it loads nothing, and runs only our own sorter."""

    def __init__(self, html):
        super().__init__()
        self.text, self.images, self.script = "", 0, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        assert tag not in ("link", "iframe", "object", "a")
        self.script = dict(attributes).get("type", "code") if tag == "script" else None
        for name, value in attributes:
            assert name != "href" and not name.startswith("on")
            if name == "src":
                assert base64.b64decode(value.removeprefix("data:image/png;base64,")).startswith(b"\x89PNG")
                self.images += 1

    def handle_endtag(self, tag):
        self.script = None

    def handle_data(self, data):
        if self.script:
            assert data.strip() == SORTER.strip() if self.script == "code" else "<" not in data and json.loads(data)
            return
        self.text += data + "|"


@pytest.fixture
def report(tmp_path):
    def page(*arguments):
        assert main([*map(str, arguments), "--report", str(tmp_path / "out.html")]) == 0
        found = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
        first = "Findings" if arguments[0] == "fit" and "--by" in arguments else "Verdict"
        assert all(f"|{heading}|" in found.text for heading in (first, "The data as read", "Method"))
        assert "could not be drawn" not in found.text
        return found

    return page


def test_the_best_model(report, monkeypatch):
    monkeypatch.setattr(life_data, "RIVAL_FAMILIES", ("Weibull",))
    page = report("fit", EXAMPLES / "integrated_circuits.csv", "--model", "best", "--method", "wald")
    for words in ("Trunsored(Weibull) has the lowest AICc", "The defective share is 0.674%", "|28.367|", "|-303.03|"):
        assert words in page.text
    assert page.images == 2


def test_repairs(report):
    page = report("fit", EXAMPLES / "valve_seats.csv", "--method", "wald")
    assert "Wearing out." in page.text and "|MTBF at age 761|348.36|" in page.text and page.images == 2


def test_ageing(report):
    page = report("ageing", EXAMPLES / "air_conditioners.csv", "--by", "aircraft", "--method", "asymptotic")
    assert "|ninth|12|108.08|" in page.text and page.images == 2


def test_no_failures(report, tmp_path):
    (tmp_path / "test.csv").write_text("hours ($\\bad$),status,count\n1000,0,3\n")
    page = report("fit", tmp_path / "test.csv", "--model", "exponential")
    assert "|scale|1001.4|" in page.text and page.images == 1  # 3,000 hours over -ln(0.05)


def test_a_forecast(report, tmp_path):
    (tmp_path / "chart.csv").write_text(
        "Lot,Shipped,2024-01,2024-02,2024-03\n2024-01,900,20,50,60\n2024-02,900,,30,40\n"
    )
    flags = ["--periods", 2, "--method", "plug-in", "--cost", 10, "--csv", tmp_path / "out.csv"]
    page, table = report("forecast", tmp_path / "chart.csv", *flags), pd.read_csv(tmp_path / "out.csv")
    assert list(table["date"]) == ["2024-04", "2024-05"] and page.images == 3
    assert f"in the next 2 months are {table['estimate'].sum():.0f} (" in page.text


def test_the_names_of_groups_stay_text(report, tmp_path):
    rows = [(name, hours * size, 1) for size, name in enumerate(NAMES, 1) for hours in (3, 5)] + [("idle", 4, 0)]
    pd.DataFrame(rows, columns=["<b>part", "hours", "status"]).to_csv(tmp_path / "parts.csv", index=False)
    page = report("fit", tmp_path / "parts.csv", "--by", "<b>part")
    assert all(f"|{name}|" in page.text for name in [*NAMES[:-1], r"bell\x07"])
    assert "Fits by <b>part" in page.text and "idle: None of the 1" in page.text and page.images == 4


def test_large_data_are_cut_and_a_plot_that_fails_is_a_warning():
    def refuse(ax):
        raise ValueError("no band; use method='wald'")

    data = rj.read({"hours": range(1, 100_001)})
    html = render(Report("Title", data, [], [], [Plot("", refuse)], []), warned=["Careful."])
    text = Page(html).text
    assert "200 of the 100,000 rows" in text and "|100000|100000|" in text and len(html) < 50_000
    assert "Careful." in text and "could not be drawn: no band" in text
