import pickle

import numpy as np
import pytest
from contract_models import CASES
from contract_questions import ask, figures, questions_of, show
from scipy import optimize, special

import reliajax as rj
from reliajax.refusals import Refusal

FAMILIES = rj.Weibull, rj.LogNormal, rj.LogLogistic


@pytest.fixture(scope="module")
def fits():
    return [rj.fit(family, rj.example("generator_fans")) for family in FAMILIES]


@pytest.fixture(scope="module")
def average(fits):
    return rj.average(*fits)


def test_the_fans(average):
    """The figures are SciPy's, from each family's own profile."""
    weights = average.weights[[each.__name__ for each in FAMILIES]]
    assert weights.tolist() == pytest.approx([0.251066, 0.458880, 0.290053], abs=1e-6)
    assert average.b_life(10).iloc[0].tolist() == pytest.approx([3029.29, 1441.07, 5532.67], rel=1e-5)
    lower = average.b_life(10, level=0.975, side="lower").iloc[0]
    assert lower["lower"] == pytest.approx(1441.07, rel=1e-5) and lower["upper"] == np.inf


def test_wald_bounds_are_those_of_a_mixture_of_normals(average):
    ends = np.log([fit.b_life(1, method="wald").iloc[0] for fit in average.fits.values()])
    se = (ends[:, 2] - ends[:, 0]) / special.ndtri(0.975)

    def bound(tail):
        return optimize.brentq(lambda at: average.weights @ special.ndtr((at - ends[:, 0]) / se) - tail, 0, 20)

    assert np.log(average.b_life(1, method="wald").iloc[0, 1:]).tolist() == pytest.approx([bound(0.025), bound(0.975)])


def test_one_fit_is_its_own_average_and_a_ranking_gives_its_fits(fits, average):
    alone = rj.average(fits[0]).reliability([1000, 8000])
    np.testing.assert_allclose(alone, fits[0].reliability([1000, 8000], method="profile"), rtol=1e-6)
    ranked = rj.average(rj.rank_models(fits[0].data, [*FAMILIES, rj.Trunsored(rj.Exponential), rj.Exponential]))
    assert set(average.fits) < set(ranked.fits) and ranked.weights.sum() == pytest.approx(1)


def test_a_forecast_pools_the_futures(average):
    own = np.array([fit.forecast(1, period=2000, method="plug-in").total for fit in average.fits.values()])
    total = average.forecast(1, period=2000, method="plug-in").total
    assert total["estimate"] == pytest.approx(average.weights @ own[:, 0])
    assert own[:, 2].min() <= total["upper"] <= own[:, 2].max()


def test_it_is_kept(average, tmp_path):
    average.save(tmp_path / "average.json")
    for again in (rj.load(tmp_path / "average.json"), pickle.loads(pickle.dumps(average))):
        np.testing.assert_allclose(again.b_life(10, method="wald"), average.b_life(10, method="wald"))


def test_what_cannot_be_averaged(fits, average):
    with pytest.raises(ValueError, match="different data"):
        rj.average(fits[0], rj.fit(rj.Weibull, rj.LifeData([1, 2, 4])))
    with pytest.raises(TypeError, match="fits of life data"):
        rj.average(rj.Weibull)
    with pytest.raises(ValueError, match=Refusal.ONE_MODEL_ONLY):
        average.interval("shape")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")
def test_it_answers_every_question_that_it_has_within_the_range_of_its_fits():
    case = CASES["formula"]
    table = case.table[case.table["part"] == "a"].drop(columns="part")
    average = rj.average([rj.fit(rj.Life(each, formula="log(volts)"), table) for each in FAMILIES[:2]])
    for question in set(questions_of(average)) - {"fits", "weights", "fixed"}:
        show(answer := ask(average, case, question, quick=True))
        assert not np.isnan(figures(answer)).any(), question
        if "estimate" in getattr(answer, "columns", ()):
            own = np.array([ask(fit, case, question, quick=True)["estimate"] for fit in average.fits.values()])
            assert ((own.min(0) * 0.999 <= answer["estimate"]) & (answer["estimate"] <= own.max(0) * 1.001)).all(), (
                question
            )
