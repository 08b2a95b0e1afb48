"""A question is written once, and any kind of result answers it."""

import inspect
import pickle

import numpy as np
import pytest

import reliajax as rj
from reliajax.inference.intervals.request import Answer
from reliajax.results.result import Result


class Guessed(Result):
    """A third kind of result, which knows no subject: the estimate, give or take a half on the working scale."""

    kind = "guessed"

    def checked(self, request, methods):
        return request

    def bounds(self, quantity, arguments, request, at=None):
        target = self.fit.derived(quantity, arguments, at)
        return Answer(*(target.natural(target.centre + step) for step in (0, -0.5, 0.5)), request, "")


def guessed(fit):
    result = Guessed.for_model(fit.problem, fit.data)(
        fit.stated_model, fit.data, fit.bound_data, fit.problem, fit.inputs
    )
    result.fit, result.centre = fit, fit.centre
    return result


@pytest.fixture(scope="module")
def fans():
    return rj.fit(rj.Weibull, rj.example("generator_fans"))


def test_a_new_kind_of_result_gets_every_subjects_questions(fans):
    b10 = fans.params["scale"] * (-np.log(0.9)) ** (1 / fans.params["shape"])
    assert guessed(fans).b_life(10).iloc[0].tolist() == pytest.approx(b10 * np.exp([0, -0.5, 0.5]))
    seats = rj.fit(rj.PowerLaw(), rj.example("valve_seats"))
    mtbf = 700 / seats.params["shape"] / (700 / seats.params["scale"]) ** seats.params["shape"]
    assert guessed(seats).mtbf(700).iloc[0].tolist() == pytest.approx(mtbf * np.exp([0, -0.5, 0.5]))
    assert not hasattr(guessed(seats), "b_life") and not hasattr(guessed(fans), "goodness_of_fit")


def test_a_question_shows_its_options_and_checks_them(fans):
    assert list(inspect.signature(fans.b_life).parameters) == [
        "percent",
        "at",
        "defective_only",
        "level",
        "side",
        "method",
        "seed",
    ]
    with pytest.raises(ValueError, match="method is 'exact'"):
        fans.b_life(10, method="exact")
    with pytest.raises(ValueError, match="every unit can fail"):
        fans.defectives()


def test_only_public_names_are_offered(fans):
    assert {"b_life", "params", "save"} <= set(dir(fans)) and not {"maximum", "bounds", "verdict"} & set(dir(fans))
    assert "time" in dir(fans.data) and "fields" not in dir(fans.data)


def test_a_fit_whose_class_is_joined_from_several_can_be_pickled():
    fit = rj.fit(rj.Trunsored(rj.Weibull, formula="arrhenius(celsius)"), rj.example("motor_insulation"))
    assert pickle.loads(pickle.dumps(fit)).params == fit.params
