"""Simulated data, written in a random layout, come back the same or with a question whose cure leads to them."""

import pytest
from cures import attempt
from tables.layouts import LAYOUTS, essence, outcome, written


@pytest.mark.parametrize("seed", range(4 * len(LAYOUTS)))
def test_the_same_data_come_back_or_the_reader_speaks(seed):
    assert outcome(*written(seed, 0.35, 0.5, foreign=seed % 2)) in ("right", "warned", "asked")


def test_ordinary_headers_need_no_question_whatever_the_strays_are_called():
    wrong, doubted = [], []
    for seed in range(6 * len(LAYOUTS)):
        text, truth = written(seed, 0, seed % 2)
        data, said = attempt(text, decimal=".")
        # A status in unknown words must be asked about, and "Turbine" with no ends may group separate lives.
        if "rikki" not in text:
            wrong += [seed] * (essence(data) != essence(truth))
            doubted += [seed] * (bool(said) and LAYOUTS[seed % len(LAYOUTS)] != "repairs with no ends")
    assert (wrong, doubted) == ([], [])
