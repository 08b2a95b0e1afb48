"""Splitting a unit into rows of start and stop changes no answer."""

import numpy as np
import pandas as pd
import pytest

import reliajax as rj
from reliajax.results.saving.values import decode, encode
from reliajax.tables.options import ReadOptions
from reliajax.tables.readings.spells import chain_beyond_chance

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
ROWS = pd.DataFrame(
    {
        "unit": [1, 1, 2, 2, 3, 3, 4, 4, 5, 6],
        "start": [0, 300, 0, 400, 0, 200, 0, 500, 0, 0],
        "stop": [300, 700, 400, 900, 200, 650, 500, 800, 450, 600],
        "failed": [0, 1, 0, 0, 0, 1, 0, 0, 1, 0],
    }
)
SPELLS = {"entry": "start", "time": "stop"}
NAMED = SPELLS | {"kind": "life", "system": "unit"}


def split(rng, size, step):
    """Simulated lives on a grid, whole and cut at random ages."""
    time, failed = step * np.ceil(1000 * rng.weibull(2, size) / step + 3), rng.random(size) < 0.5
    rows = []
    for unit, (age, ended) in enumerate(zip(time, failed, strict=True)):
        cuts = np.unique(np.r_[0, step * rng.integers(1, age / step, rng.integers(3)), age])
        rows += [(unit, a, b, ended and b == age) for a, b in zip(cuts, cuts[1:], strict=False)]
    return time, failed, pd.DataFrame(rows, columns=ROWS.columns)


@pytest.mark.parametrize("seed", range(5))
def test_rows_that_meet_become_the_whole_life(seed):
    time, failed, rows = split(np.random.default_rng(seed), 30, 1)
    data = rj.read(rows.assign(mode=np.where(rows.failed, "wear", "")).sample(frac=1, random_state=seed), **NAMED)
    order = np.argsort(data["unit"])
    np.testing.assert_equal(data.take(order).fields, rj.LifeData(time, failed).fields)
    assert (data["mode"] == "wear").tolist() == data.failed.tolist()


def test_a_column_that_explains_the_chains_is_taken_with_a_warning():
    with pytest.warns(rj.ReliabilityWarning, match="system='unit'"):
        data = rj.read(ROWS, **SPELLS)
    assert data["unit"][data.running].tolist() == [2, 4, 6] and data.time.tolist() == [700, 900, 650, 800, 450, 600]
    with pytest.warns(rj.ReliabilityWarning, match="names the units"):
        assert rj.read(ROWS.drop(columns="unit"), **SPELLS).units() == 10
    assert rj.read(ROWS, **NAMED | {"system": False}).units() == 10


def test_rows_that_differ_stay_apart_and_are_one_unit():
    rows = ROWS.assign(volts=[1, 2] + [1] * 8, start=ROWS.start.replace(400, 450))
    data = rj.read(rows, **NAMED)
    for each in (data, decode(encode(data)), rj.read(data.to_frame()), data.part(np.arange(8))):
        assert (len(each), each.units(), each["unit"][each.running].tolist()) == (8, 6, [2, 4, 6])
    assert "6 units: 3 failed, 3 still running" in data.describe() and "late" not in data.describe()
    assert data.bare().take(np.array([[0, 3], [2, 7]])).running.tolist() == [[False, True], [False, True]]


@pytest.mark.parametrize(
    ("row", "message"),
    [((2, 850, 950, 0), "unit 2 has a row from 850.*runs to 900"), ((5, 450, 500, 0), "unit 5 .*failed in its row")],
)
def test_a_row_that_cannot_be_is_named(row, message):
    rows = pd.concat([ROWS, pd.DataFrame([row], columns=ROWS.columns)], ignore_index=True)
    with pytest.raises(rj.DataError, match=f"Row 11.*{message}"):
        rj.read(rows, **NAMED)
    fleet = rj.Life(rj.Weibull).read(rows, ReadOptions(fleet=True, **NAMED))
    [(at, reason)] = fleet.faults.by_group(lambda rows: rows).items()
    assert fleet["unit"][at] == row[0] and "Row 11" in reason


def test_each_group_of_a_fleet_may_number_its_own_units():
    rows = pd.concat([ROWS.assign(part="a"), ROWS.assign(part="b")]).rename(columns={"start": "entry", "stop": "time"})
    with pytest.warns(rj.ReliabilityWarning, match="one unit"):
        fits = rj.fit_many(rj.Exponential, rows, by="part")
        data = rj.Life(rj.Weibull).read(rows, ReadOptions(fleet=True, keep=("part",)))
    assert data["part"].tolist() == ["a"] * 6 + ["b"] * 6 and np.allclose(fits["scale"], 4100 / 3)


def test_round_late_entries_seldom_pass_for_chains_and_real_chains_are_seen():
    rng, alarms, seen = np.random.default_rng(0), [], []
    for _ in range(300):
        size, step = rng.choice([10, 30, 100, 1000]), rng.choice([1, 24, 50, 100, 500])
        entry = step * np.floor(rng.uniform(0, 1500, size) / step) * (rng.random(size) < 0.7)
        time = entry + step * np.ceil(rng.uniform(1, 1500, size) / step)
        alarms.append(chain_beyond_chance(entry, time, rng.random(size) < 0.3))
    for size in [10, 30, 100] * 10:
        rows = split(rng, size, 1)[2]
        seen.append(chain_beyond_chance(*(rows[name].to_numpy() for name in ("start", "stop", "failed"))))
    assert np.mean(alarms) <= 0.01 and all(seen)
