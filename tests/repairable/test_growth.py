"""Crow's extended projection against his figures, his formula, and exact bounds; and the unit in a verdict."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliajax as rj
from reliajax.cli import main

pytestmark = pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")
MODEL, FIXES = rj.PowerLaw(), {"seal": 0.8, "relay": 0.6, "fan": 0.7}
# Made up.
MODES = "plug seal plug relay other seal cable other seal fan other relay"
TEST = pd.DataFrame(
    {
        "hours": [4, 9, 21, 30, 55, 80, 120, 150, 210, 260, 330, 410, 500],
        "mode": [*MODES.split(), None],
        "event": [1] * 12 + [0],
    }
)


def by_hand(shape=None):
    now = 12 * (shape or 11 / np.log(500 / TEST.hours[:12]).sum())
    potential = now - (3 * 0.8 + 2 * 0.6 + 0.7)
    unseen = 3 * 2 / np.log(500 / np.array([9, 30, 260])).sum()
    return 500 / np.array([now, potential + 0.7 * unseen, potential])


@pytest.fixture(scope="module")
def fit():
    return rj.fit(MODEL, TEST)


def test_crows_example(reference):
    frame = pd.concat([pd.read_csv(reference("crow_extended_failures")), pd.DataFrame({"hours": [400]})])
    fit = rj.fit(MODEL, frame.assign(event=frame["mode"].notna()))
    found = fit.projection(reference("crow_extended_fixes"))
    assert found["estimate"].tolist() == pytest.approx([7.84708, 11.2942, 14.9285], rel=4e-6)


def test_the_formula_and_the_exact_bounds_on_what_was_demonstrated(fit):
    found = fit.projection(FIXES)
    assert found["estimate"].tolist() == pytest.approx(by_hand())
    assert ((found["lower"] < found["estimate"]) & (found["estimate"] < found["upper"])).all()
    steady = rj.fit(MODEL, TEST, fixed={"shape": 1}).projection(FIXES, level=0.9)
    assert steady["estimate"].tolist() == pytest.approx(by_hand(shape=1))
    assert steady.iloc[0, 1:].tolist() == pytest.approx(500 / stats.gamma.ppf([0.95, 0.05], [13, 12]), rel=0.02)
    stopped = rj.fit(MODEL, TEST.assign(hours=np.minimum(TEST.hours, 410)))
    exact = stopped.mtbf(method="exact", side="lower").iloc[0, 1:].tolist()
    assert stopped.projection(FIXES, side="lower").iloc[0, 1:].tolist() == pytest.approx(exact, rel=0.03)


def test_fixes_that_do_nothing_change_nothing(fit):
    found = fit.projection(dict.fromkeys(FIXES, 0.0)).to_numpy()
    assert found == pytest.approx(np.tile(found[0], (3, 1)))


def test_the_unit_the_order_counts_and_systems_side_by_side_change_nothing(fit):
    found = fit.projection(FIXES).to_numpy()
    other = rj.fit(MODEL, TEST.assign(hours=TEST.hours * 1e9).sample(frac=1, random_state=0))
    assert other.projection(FIXES).to_numpy() == pytest.approx(1e9 * found)
    two = pd.concat([TEST, TEST[-1:]]).assign(system=list("ab" * 7))
    assert rj.fit(MODEL, two).projection(FIXES).to_numpy() == pytest.approx(2 * found)
    rows, counted = pd.concat([TEST, TEST[1:2]]), TEST.assign(count=1 + (TEST.index == 1))
    assert rj.fit(MODEL, rows).projection(FIXES).to_numpy() == pytest.approx(rj.fit(MODEL, counted).projection(FIXES))


def test_every_way_to_give_the_fixes_and_the_modes(fit, tmp_path):
    (file := tmp_path / "fixes.csv").write_text(
        "Fix list\n\nFailure mode;Owner;EF\nSeal;Al;0,8\nrelay;Bo;0,6\nfan;Al;0,7\n"
    )
    for fixes in (file, pd.Series(FIXES), {"mode": list(FIXES), "effectiveness": list(FIXES.values())}):
        assert fit.projection(fixes)["estimate"].tolist() == pytest.approx(by_hand())
    # Each class numbers its own modes, and A modes have none.
    kinds = TEST["mode"].map({"plug": "BC", "cable": "BC", "other": "A"} | dict.fromkeys(FIXES, "BD"))
    numbers = TEST["mode"].map({"plug": 1, "cable": 2, "seal": 1, "relay": 2, "fan": 3})
    classed = rj.fit(MODEL, TEST.assign(classification=kinds, mode=numbers))
    for fixes in ({1: 0.8, 2: 0.6, 3: 0.7}, {"BD1": 0.8, "BD 2": 0.6, "bd3": 0.7}):
        assert classed.projection(fixes)["estimate"].tolist() == pytest.approx(by_hand())
    with pytest.raises(rj.DataError, match="age 260: '3' is a BD mode, and has no effectiveness"):
        classed.projection({1: 0.8, 2: 0.6})
    with pytest.warns(rj.ReliabilityWarning, match=r"No mode is BC.*fixed=\{'shape': 1\}"):
        rj.fit(MODEL, TEST.assign(classification=kinds.replace("BC", "A"))).projection(FIXES)
    renamed = rj.fit(MODEL, TEST.rename(columns={"mode": "what broke"}))
    assert renamed.projection(FIXES, mode="what broke")["estimate"].tolist() == pytest.approx(by_hand())
    with pytest.raises(rj.DataError, match="other columns are 'what broke'"):
        renamed.projection(FIXES)


@pytest.mark.parametrize(
    ("change", "fixes", "message"),
    [
        ({}, FIXES | {"fan": 70}, "mode 'fan': the effectiveness is 70"),
        ({}, FIXES | {"fan": None}, "mode 'fan': the effectiveness is"),
        ({}, FIXES | {"FAN": 0.5}, "given twice"),
        ({}, {}, "empty"),
        ({}, {"pump": 0.5}, "No failure awaits any of the fixes"),
        ({}, FIXES | dict.fromkeys(["plug", "cable", "other"], 1.0), r"more failures than.*fixed=\{'shape': 1\}"),
        ({"mode": TEST["mode"].replace("cable", "")}, FIXES, "age 120: mode is empty"),
        ({"entry": 1.0}, FIXES, "not watched from new"),
    ],
)
def test_bad_input(change, fixes, message):
    with pytest.raises(rj.DataError, match=message):
        rj.fit(MODEL, TEST.assign(**change)).projection(fixes)


def test_a_misspelt_fix_is_not_dropped_silently(fit):
    with pytest.warns(rj.ReliabilityWarning, match="'pulg' are not used"):
        fit.projection(FIXES | {"pulg": 0.5})


def test_a_fleet_a_saved_fit_and_the_command_line(fit, tmp_path, capsys):
    fit.save(tmp_path / "fit.json")
    assert rj.load(tmp_path / "fit.json").projection(FIXES).to_numpy() == pytest.approx(fit.projection(FIXES))
    both = pd.concat([TEST.assign(build="a"), TEST.assign(build="b", hours=2 * TEST.hours)])
    found = rj.fit(MODEL, both, by="build").projection(FIXES)
    assert found["estimate"].tolist() == pytest.approx([*by_hand(), *2 * by_hand()])
    TEST.to_csv(file := tmp_path / "test.csv", index=False)
    pd.Series(FIXES, name="effectiveness").rename_axis("mode").to_csv(fixes := tmp_path / "fixes.csv")
    assert main(["fit", str(file), "--fixes", str(fixes), "--method", "wald"]) == 0
    now, after, _ = by_hand()
    assert f"from the demonstrated {now:.3g} hours to {after:.3g} hours" in " ".join(capsys.readouterr().out.split())
    assert main(["fit", str(file), "--fixes", str(fixes), "--csv", str(fixes)]) == 2


@pytest.mark.slow
@pytest.mark.filterwarnings("default:The group .b. has no projection")
def test_groups_on_the_command_line_keep_their_report_and_their_bad_rows(tmp_path, capsys):
    bad = TEST.assign(build="b", hours=TEST.hours.replace(21, -21))
    pd.concat([TEST.assign(build="a"), bad]).to_csv(file := tmp_path / "test.csv", index=False)
    pd.Series(FIXES, name="effectiveness").rename_axis("mode").to_csv(fixes := tmp_path / "fixes.csv")
    outputs = ["--json", "--report", str(tmp_path / "out.html")]
    assert main(["fit", str(file), "--fixes", str(fixes), "--by", "build", *outputs]) == 0
    first, second = json.loads(capsys.readouterr().out)
    assert first["figures"]["projected MTBF"]["estimate"] == pytest.approx(by_hand()[1])
    assert second["status"] == "bad_data" and "-21" in second["reason"]
    assert "projected MTBF" in (tmp_path / "out.html").read_text()


@pytest.mark.slow
def test_a_posterior_agrees_and_heeds_its_prior(fit):
    import numpyro.distributions as dist

    posterior = fit.posterior()
    assert posterior.projection(FIXES).iloc[0].tolist() == pytest.approx(posterior.mtbf().iloc[0].tolist(), rel=1e-3)
    steady = fit.posterior(priors={"shape": dist.LogNormal(0, 0.01)}).projection(FIXES)
    assert steady["estimate"].tolist() == pytest.approx(by_hand(shape=1), rel=0.1)


@pytest.mark.parametrize(
    ("column", "unit", "per"), [("hours", " hours", " per hour"), ("age (kh)", " [kh]", " per [kh]"), ("age", "", "")]
)
def test_a_verdict_names_the_unit_that_the_data_gave(column, unit, per):
    trend, mtbf, *_ = rj.fit(rj.LogLinear(), TEST.rename(columns={"hours": column})).verdict(method="wald")
    assert f"At age 500{unit}, the highest" in mtbf and mtbf.endswith(f"{unit}).") and mtbf[-3 - len(unit)].isdigit()
    assert trend.count(" per ") == 3 * bool(per) and f"{per})." in trend


def test_the_modes_of_a_test_are_not_its_systems():
    frame = {"hours": [5, 9, 14, 30], "kind": ["A", "BD", "BD", "BC"], "mode": ["A", "BD1", "BD1", "BC2"]}
    assert rj.read(frame, kind="repairs", failed=True).sizes()["systems"] == 1
