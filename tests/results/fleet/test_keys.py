"""Groups keep the names that the user gave them."""

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import reliajax as rj


@pytest.mark.parametrize("first", [10**17 + 1, 7])
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_whole_numbers_beside_a_null_stay_whole(first, order, tmp_path):
    rows = {"part": [first, first + 1, None], "hours": [20, 200, 55], "failed": [1, 1, 1]}
    rows = {name: [cells[at] for at in order] for name, cells in rows.items()}
    frame = pd.DataFrame(rows | {"part": pd.array(rows["part"], "Int64")})
    frame.to_parquet(path := tmp_path / "parts.parquet")
    for source in (frame, rows, pl.DataFrame(rows), pl.LazyFrame(rows), pa.table(rows), path, dd.from_pandas(frame, 2)):
        fits = rj.fit_many(rj.Exponential, source, by="part")
        assert fits.index.tolist() == [first, first + 1, pd.NA] and fits.index.dtype == "Int64"
        assert fits["scale"].tolist() == pytest.approx([20, 200, 55])


def test_a_tuple_is_one_name():
    rows = {"part": [("b", 1), ("a", 2), ("b", 1)], "hours": [20.0, 200, 40], "site": ["x"] * 3}
    for source in (rows, pd.DataFrame(rows)):
        fits = rj.fit_many(rj.Exponential, source, by="part")
        assert fits.index.tolist() == [("a", 2), ("b", 1)] and fits.index.nlevels == 1
        assert fits["scale"].tolist() == pytest.approx([200, 30])
        assert rj.fit_many(rj.Exponential, source, by=["part", "site"]).index[0] == (("a", 2), "x")
