import functools
import re
import subprocess
import sys

import jax
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
import pytest

import reliajax as rj
from reliajax.inference.likelihood import prepare as posing
from reliajax.inference.solver import batch, chunks, groups


def fleet(sizes, seed=0):
    rng = np.random.default_rng(seed)
    life, end = 100 * rng.weibull(2, sum(sizes)), rng.uniform(80, 300, sum(sizes))
    part = np.repeat([f"part {at:02}" for at in range(len(sizes))], sizes)
    return pd.DataFrame({"part": part, "time": np.minimum(life, end), "failed": life < end}).sample(
        frac=1, random_state=0
    )


def assert_rows_equal_single_fits(model, frame, result, **options):
    for name, rows in frame.groupby("part"):
        fit = rj.fit(model, rows.drop(columns="part"), **options)
        expected = fit.params | {f"se_{key}": se for key, se in fit.se.items()} | {"loglik": fit.loglik}
        assert result.loc[name, list(expected)].to_dict() == pytest.approx(expected, rel=1e-6, nan_ok=True)
        assert result.loc[name, "status"] == fit.status


@pytest.mark.parametrize(
    ("model", "fixed"), [(rj.Weibull, None), (rj.Weibull, {"shape": 2.0}), (rj.Trunsored(rj.Weibull), None)], ids=str
)
def test_each_row_equals_a_single_fit(model, fixed):
    frame = fleet([20, 33, 64, 17, 40])
    result = rj.fit_many(model, frame, by="part", fixed=fixed)
    assert result.index.tolist() == sorted(set(frame["part"]))
    assert_rows_equal_single_fits(model, frame, result, fixed=fixed)


def test_small_groups_are_not_padded_to_the_largest():
    frame = fleet([2, 3, 100_000], seed=1).assign(failed=True)
    assert_rows_equal_single_fits(rj.Weibull, frame, rj.fit_many(rj.Weibull, frame, by="part"))
    grouped = groups.RowRuns(rj.LifeData(frame["time"]), np.array([2, 3, 100_000]))
    widths = [each.sets.width for each in groups.batches(rj.Life(rj.Weibull), grouped, np.arange(3), None)]
    assert widths[0] == 16 and widths[1] < 125_000


def test_a_bad_group_gets_a_reason_and_spoils_no_other():
    good = fleet([12, 9])
    bad = pd.DataFrame(
        {
            "part": ["negative", "negative", "running", "running", "tied", "tied", None, None],
            "time": [5, -3, 10, 20, 7, 7, 4, 9],
            "failed": [True, True, False, False, True, True, True, True],
        }
    )
    result = rj.fit_many(rj.Weibull, pd.concat([bad, good], ignore_index=True), by="part")
    assert_rows_equal_single_fits(rj.Weibull, good, result)
    refused = result.loc[["negative", "running", "tied"]]
    assert refused["status"].tolist() == ["bad_data", "no_maximum", "no_maximum"]
    assert refused[["scale", "se_shape", "loglik"]].isna().all(axis=None)
    for reason, words in zip(refused["reason"], ["Row 2", "has failed", "Fix the shape"], strict=True):
        assert words in reason
    assert result.loc[result.index.isna(), "status"].item() == "converged"
    assert rj.fit_many(rj.Weibull, bad[:2], by="part")["scale"].isna().all()


def test_rows_of_arrays_are_data_sets_across_several_chunks(capsys):
    time = np.random.default_rng(0).weibull(1.5, (2500, 9))
    time[7, 3], time[2400] = np.nan, 1.0
    result = rj.fit_many(rj.Weibull, rj.LifeData(np.minimum(time, 2), time < 2), progress=True)
    assert result["status"].value_counts().to_dict() == {"converged": 2498, "bad_data": 1, "no_maximum": 1}
    assert "position 3" in result["reason"][7] and "/2499" in capsys.readouterr().err
    for row in (0, 8, 1023, 1024, 1025, 2499):
        fit = rj.fit(rj.Weibull, rj.LifeData(np.minimum(time[row], 2), time[row] < 2))
        assert result.loc[row, ["scale", "shape"]].to_dict() == pytest.approx(fit.params, rel=1e-7)


def test_several_columns_can_name_a_group():
    frame = fleet([30, 30]).assign(plant=lambda rows: rows.index % 2)
    result = rj.fit_many(rj.Weibull, rj.read(frame), by=["part", "plant"])
    own = frame.query("part == 'part 01' and plant == 0")
    assert result.loc[("part 01", 0), "loglik"] == pytest.approx(rj.fit(rj.Weibull, own).loglik)
    with pytest.raises(rj.DataError, match="'lot'"):
        rj.fit_many(rj.Weibull, frame, by="lot")
    with pytest.raises(rj.DataError, match="by="):
        rj.fit_many(rj.Weibull, frame)


def waiting(data):
    numpyro.sample("y", dist.Exponential(1 / numpyro.sample("mean", dist.LogNormal())), obs=data["time"])


def centred(data):
    spread = numpyro.sample("mean", dist.LogNormal())
    numpyro.sample("y", dist.Normal(data["time"].mean(), spread), obs=data["time"])


def about_the_median(data):
    centre = numpyro.sample("mean", dist.Normal()) + jax.numpy.median(data["time"].round(-2))
    numpyro.sample("y", dist.Normal(centre), obs=data["time"])


def lives(data):
    rj.observe("life", rj.Exponential(numpyro.sample("mean", dist.LogNormal())), data)


@pytest.mark.parametrize(
    ("model", "closed_form"),
    [
        (waiting, lambda rows: rows["time"].mean()),
        (centred, lambda rows: rows["time"].std(ddof=0)),
        (about_the_median, lambda rows: rows["time"].mean() - rows["time"].round(-2).median()),
        (lives, lambda rows: rows["time"].sum() / rows["failed"].sum()),
    ],
    ids=["padded", "spoilt by padding", "by a median", "life data"],
)
def test_a_users_model(model, closed_form):
    frame = fleet([5, 8, 11])
    expected = [closed_form(rows) for _, rows in frame.groupby("part")]
    assert rj.fit_many(model, frame, by="part")["mean"].tolist() == pytest.approx(expected)


def test_sizes_from_10_to_1000_share_at_most_8_shapes():
    assert len({posing.padded_size(rows) for rows in range(10, 1001)}) <= 8
    assert all(rows <= posing.padded_size(rows) < 1.3 * rows for rows in (70_000, 10**6, 10**7))


@pytest.mark.usefixtures("x64")
class TestPureKernel:
    def test_it_runs_under_jit_and_vmap_with_a_status_for_each_set(self):
        time = np.array([[1.0, 2, 4, 7], [3, 3, 3, 3], [1, -2, 3, 4]])
        result = jax.jit(jax.vmap(lambda time: rj.mle(rj.Weibull, rj.LifeData(time, [1, 1, 1, 0]))))(time)
        fit = rj.fit(rj.Weibull, rj.LifeData(time[0], [1, 1, 1, 0]))
        assert {name: value[0] for name, value in result.params.items()} == pytest.approx(fit.params)
        assert result.se["shape"][0] == pytest.approx(fit.se["shape"])
        late = rj.LifeData(time, [1, 1, 1, 0], entry=[[5], [0], [0]])
        assert np.isnan(late.time[0, :3]).all()
        assert result.converged.tolist() == [True, False, False] and np.isnan(result.params["scale"][1:]).all()

    def test_its_derivatives_in_the_data_match_the_closed_form(self):
        def scale(time):
            return rj.mle(rj.Weibull, rj.LifeData(time, np.array([1, 1, 0])), fixed={"shape": 2.0}).params["scale"]

        def closed_form(time):
            return ((time**2).sum() / 2) ** 0.5

        time = np.array([1.0, 2.0, 5.0])
        ours, expected = (
            jax.jit(lambda t, f=f: (jax.grad(f)(t), jax.hessian(f)(t)))(time) for f in (scale, closed_form)
        )
        for mine, theirs in zip(ours, expected, strict=True):
            np.testing.assert_allclose(mine, theirs, rtol=1e-6)

    @pytest.mark.parametrize("model", [rj.Life(rj.Weibull), rj.Trunsored(rj.Gamma)], ids=str)
    def test_the_batch_kernel_exports_for_cuda_without_host_callbacks(self, model):
        data = rj.LifeData(np.ones((256, 16)))
        problem, inputs = posing.prepare(model, data.take(0), None)
        layout = chunks.Layout(chunks.devices(), 1, 256)
        fit = functools.partial(chunks.over_sets, functools.partial(batch.fit_set, problem))
        kernel = jax.jit(
            lambda data: chunks.spread(
                layout, fit, inputs._replace(data=rj.LifeData.from_fields(data)), np.full(256, 25), None
            )
        )
        text = jax.export.export(kernel, platforms=["cuda"])(data.fields).mlir_module()
        assert "stablehlo.while" in text and not re.findall(r"stablehlo.(?:custom_call|send|recv|infeed|outfeed)", text)


def test_the_pure_kernel_refuses_float32():
    with pytest.raises(TypeError, match="needs float64"):
        rj.mle(rj.Weibull, rj.LifeData([1, 2, 3]))


def test_an_accelerator_gets_larger_chunks_of_bounded_size():
    class Gpu:
        platform = "gpu"

    assert chunks.Layout.of(10**4, 50, (Gpu(),)).chunk >= 10**4
    assert chunks.Layout.of(10**9, 50, (Gpu(), Gpu())).chunk * 50 < 10**7


def test_four_devices_give_the_answers_of_one(tmp_path):
    time = np.random.default_rng(0).weibull(2, (5000, 6))
    np.save(tmp_path / "time.npy", time)
    script = (
        "import jax, numpy as np, reliajax as rj; jax.config.update('jax_num_cpu_devices', 4);"
        "from reliajax.inference.solver.chunks import devices; assert len(devices()) == 4;"
        "np.save('fits.npy', rj.fit_many(rj.Weibull, rj.LifeData(np.load('time.npy'))).iloc[:, :5])"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    np.testing.assert_allclose(
        np.load(tmp_path / "fits.npy"), rj.fit_many(rj.Weibull, rj.LifeData(time)).iloc[:, :5], rtol=1e-9
    )


def test_an_empty_row_and_an_added_one_leave_the_others_in_their_groups():
    # The reader drops the empty row and gives system b an end, so the number of rows is unchanged.
    frame = pd.DataFrame({"part": [None, *"aaabb"], "age": [np.nan, 2, 5, 9, 3, 4], "event": [np.nan, 1, 1, 0, 1, 1]})
    fits = rj.fit_many(rj.PowerLaw(), frame, by="part")
    assert fits["shape"].to_dict() == pytest.approx({"a": 2 / np.log(81 / 10), "b": 2 / np.log(4 / 3)})


def line(data):
    slope = numpyro.sample("slope", dist.Normal(0, 10))
    numpyro.sample("y", dist.Normal(slope * data["x"], 0.3), obs=data["y"])


def plane(data):
    slopes = numpyro.sample("slope", dist.Normal(0, 10).expand([2]))
    numpyro.sample("y", dist.Normal(data["x"] @ slopes, 0.3), obs=data["y"])


@pytest.mark.parametrize("sets", [6, 4])
@pytest.mark.parametrize(("model", "shape"), [(line, (6,)), (plane, (6, 2))], ids=["vector", "matrix"])
def test_a_shared_array_is_refused_with_a_cure(model, shape, sets):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=shape), rng.normal(size=(sets, 6))
    with pytest.raises(rj.DataError, match=rf"data\['x'\].*np.broadcast_to\(x, \({sets}, "):
        rj.fit_many(model, {"x": x, "y": y})
    if sets == 6:
        fits = rj.fit_many(model, {"x": np.broadcast_to(x, (sets, *x.shape)), "y": y})
        np.testing.assert_allclose(fits.filter(regex="^slope").T, np.linalg.lstsq(x.reshape(6, -1), y.T)[0], rtol=1e-6)


def test_an_entry_a_set_is_taken_where_it_can_be_nothing_else():
    x, y = np.arange(1.0, 7), np.random.default_rng(0).normal(size=(6, 6))
    for data in ({"x": x[:, None], "y": y, "unused": x}, {"x": x, "y": y[:, :5]}):
        np.testing.assert_allclose(rj.fit_many(line, data)["slope"], data["y"].mean(axis=1) / x, rtol=1e-6)
    with pytest.raises(rj.DataError, match="each row, and there are 4"):
        rj.fit_many(line, {"part": np.array([0, 0, 1, 1]), "x": x, "y": y[0, :4]}, by="part")
