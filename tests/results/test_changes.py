import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliajax as rj
from reliajax.cli import main


def extracts(parts=40, units=60, worse=3):
    """The first few parts fail six times as often after the first extract."""
    rng, part = np.random.default_rng(0), np.repeat(np.arange(parts), units)
    then, hazard = rng.uniform(200, 500, len(part)), rng.exponential(size=len(part))
    so_far = (then / 1200) ** 1.5
    life = 1200 * np.where((part < worse) & (hazard > so_far), so_far + (hazard - so_far) / 6, hazard) ** (1 / 1.5)
    names = np.array([f"P{each}" for each in range(parts)])[part]
    return [
        pd.DataFrame({"part": names, "hours": np.minimum(life, age), "failed": life < age})
        for age in (then, then + 200)
    ]


def test_the_fans():
    fans = rj.example("generator_fans")
    earlier = rj.LifeData(np.minimum(fans.time, 4000), fans.failed & (fans.time <= 4000), fans.count)
    row = rj.fit(rj.Weibull, earlier).changes(fans).iloc[0]
    # The one-sided p-value of the likelihood ratio is 0.848.
    assert [row["observed"], row["expected"]] == pytest.approx([3, 6.91095], 1e-5) and 0.75 < row["pvalue"] < 0.9


def test_a_constant_rate_has_the_binomial_test():
    earlier = pd.DataFrame({"site": ["a", "b"], "failures": [4, 0], "exposure": [900.0, 900]})
    later = earlier.assign(failures=[9, 6], exposure=1000.0)
    changes = rj.fit(rj.ConstantRate(), earlier, by="site").changes(later)
    assert changes["pvalue"].tolist() == pytest.approx([stats.binom.sf([4, 5], 9, 0.1).mean(), 1e-6 / 2])
    assert changes["flagged"].all() and changes.loc["a", "expected"] == pytest.approx(4 / 9)


def test_a_fleet_flags_what_got_worse_and_lists_the_rest():
    earlier, later = extracts()
    later = later.replace({"part": {"P39": "Q"}}).drop(index=38 * 60).sample(frac=1, random_state=0)
    with pytest.warns(rj.ReliabilityWarning, match="fewer units.*P38"):
        changes = rj.fit(rj.Weibull, earlier, by="part").changes(later)
    assert set(changes.index[changes["flagged"]]) == {"P0", "P1", "P2"}
    assert (changes.new, changes.vanished, changes.loc["P38", "status"]) == (["Q"], ["P39"], "records missing")
    assert changes.loc["P5", "observed"] == np.diff(
        [each.query("part == 'P5'")["failed"].sum() for each in (earlier, later)]
    )


@pytest.mark.slow
def test_the_report_of_a_fleet(tmp_path, capsys):
    earlier, later = (each.replace({"part": {"P1": "</script><b>"}}) for each in extracts(units=14))
    paths = {name: str(tmp_path / name) for name in ("may.csv", "june.csv", "may.json", "june.html", "all.csv")}
    earlier.to_csv(paths["may.csv"], index=False)
    later.to_csv(paths["june.csv"], index=False)
    assert main(["fit", paths["may.csv"], "--by", "part", "--save", paths["may.json"]]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "worst 30 of 40" in said and '--formula "(1 | part)"' in said and "no upper bound" in said
    assert main(["changes", paths["may.json"], paths["june.csv"], "--csv", paths["all.csv"]]) == 0
    assert len(pd.read_csv(paths["all.csv"])) == 40
    assert (
        main(["fit", paths["june.csv"], "--by", "part", "--since", paths["may.json"], "--report", paths["june.html"]])
        == 0
    )
    page = (tmp_path / "june.html").read_text("utf-8")
    assert all(words in page for words in ("Look first", "more failures (95% prediction", "Since the earlier extract"))
    rows = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert len(rows) == 40 and "</script><b>" in [row[0] for row in rows[:8]] and "<b>" not in page
    assert not re.search(r"e\+\d\d\d?\b", re.sub(r'src="[^"]*"|1e\+308', "", page))
