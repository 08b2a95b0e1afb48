"""A long file is split in bulk, and gives just what it would cell by cell: the same data, or the same complaint."""

import subprocess
import sys

import numpy as np
import pytest
from cures import attempt

from reliajax.tables.files import delimited

ROWS = [f"P{at // 7},{at % 97 + 1}.25,{'FS'[at % 3 > 0]},{at % 4 + 1},{at % 5}" for at in range(1200)]
HEADER = "part,hours,status,count,lot"


def file(row=None, *, head=HEADER, foot="\n"):
    return "\n".join([head, *ROWS[:600], *([] if row is None else [row]), *ROWS[600:]]) + foot


IN_BULK = {
    "clean": file(),
    "no last line end": file(foot=""),
    "crlf": file().replace("\n", "\r\n"),
    "title and units": file(head=f"Life test\n\n{HEADER}\n,h,,,"),
    "decimal commas": file().replace(",", ";").replace(".", ","),
    "tabs": file().replace(",", "\t"),
    "spaces and accents": file(" Mu\u0308ller  x , 5 , F ,1,2"),
    "quotes": file('"a,b","5",F,1,2'),
    "padded label": file("a,5,F,1,007"),
    "labels that would merge": file("a,5,F,1,1.1\nb,6,F,1,1.10"),
    "long label": file("a,5,F,1,12345678901234567"),
    "gap in a label": file("a,5,F,1,"),
    "exponent": file("a,1e+3,F,1,2"),
    "mark": file("a,5+,S,1,2"),
    "negative": file("a,-5,F,1,2"),
    "no number": file("a,1_0,F,1,2"),
    "no age": file("a,,F,1,2"),
    "odd status": file("a,5,maybe,1,2"),
    "serial numbers": "serial,hours\n" + "".join(f"S{at},{at + 1}\n" for at in range(2500)),
}
BY_CELL = {
    "empty line": file(""),
    "empty row": file(",,,,"),
    "short row": file("a,5,F,1"),
    "long row": file("a,1,000,F,1,2"),
    "two lines": file('"a\nb",5,F,1,2'),
    "open quote": file('"a,5,F,1,2'),
    "subtotal": file("Total,,,1500,"),
    "total": file(foot="\nTotal,,,3000,\n"),
    "footnote": file(foot="\n\nChecked by the lab\n"),
    "either mark": file().replace(",", ";").replace(".25", ".250"),
}


@pytest.mark.parametrize("form", IN_BULK | BY_CELL)
def test_bulk_and_cells_agree(form, monkeypatch):
    text, taken, bulk_table = (IN_BULK | BY_CELL)[form], [], delimited.bulk_table
    slow, slow_said = attempt(text)
    monkeypatch.setattr(delimited, "BULK_FROM", 1000)
    monkeypatch.setattr(delimited, "bulk_table", lambda *given: taken.append(bulk_table(*given)) or taken[-1])
    fast, said = attempt(text)
    assert any(table is not None for table in taken) == (form in IN_BULK)
    assert said == slow_said and sorted(str(fast).splitlines()) == sorted(str(slow).splitlines())
    for own, other in [] if slow is None else [(fast.fields, slow.fields), (fast.columns, slow.columns)]:
        np.testing.assert_equal(own, other)
        assert [column.dtype for column in own.values()] == [column.dtype for column in other.values()]


def test_a_long_file_is_exact_and_needs_no_pandas(tmp_path):
    times = np.random.default_rng(0).lognormal(0, 3, 120_000)
    (path := tmp_path / "long.csv").write_text("part,time\n" + "".join(f"a,{time!r}\n" for time in times.tolist()))
    assert path.stat().st_size > delimited.BULK_FROM and (attempt(path)[0].time == times).all()
    code = "import sys, reliajax; reliajax.read(sys.argv[1]); print({'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "set()"


@pytest.mark.parametrize("systems", [3, 2000])
def test_histories_are_seen_whole_in_a_long_shuffled_table(systems):
    rng = np.random.default_rng(0)
    wagon, end = np.repeat(np.arange(systems), 6000 // systems), rng.uniform(500, 900, systems)
    event = np.diff(wagon, append=systems) == 0
    columns = {"turbine": wagon, "hours": end[wagon] * np.where(event, rng.random(6000), 1), "status": event * 1}
    order = rng.permutation(6000)
    data, said = attempt({name: column[order] for name, column in columns.items()})
    assert said == "" and data.describe().startswith(f"{systems:,} systems: {6000 - systems:,} repairs")
