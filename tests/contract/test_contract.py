"""What every model owes, in every kind of result and for every question that the result has.

A test is one duty of one model and kind, and a cell is one question within it. `make test-contract` runs all but a
seeded sample of the tests, which `make test` runs.
"""

import ast
import functools
import pickle
import random
import shlex
import traceback
from pathlib import Path

import dask.dataframe
import numpy as np
import pandas as pd
import pytest
from contract_models import CASES, FAMILIES
from contract_questions import ask, figures, questions_of, show

import reliajax as rj
from reliajax.api import as_model
from reliajax.cli import main
from reliajax.inference.compiled import kernel
from reliajax.inference.likelihood.model import Model
from reliajax.refusals import Refusal
from scripts.write_stubs import subject_of

pytestmark = pytest.mark.filterwarnings("ignore::reliajax.ReliabilityWarning")

EVERY = CASES | FAMILIES
# Nearly all the time goes in tracing and compiling. So every model answers every question in every kind of result by
# its quickest method. One model of a subject also takes the default methods, and compares every question after each
# change; the others compare those that reach all that a change could spoil.
THOROUGH = ("weibull", "power law", "path")
TELLING = "params table loglik bic b_life reliability mtbf forecast failure_chance defectives"
SAMPLING = {"draws": 64, "chains": 1, "warmup": 100, "target_accept": 0.85}
KINDS = ("fit", "posterior", "prior", "fleet", "posteriors", "groups", "group", "drawn groups")
STUBS = Path(rj.__file__).with_name("typed.pyi")
TYPED = dict(
    zip(KINDS, ("Fit", "Posterior", "Posterior", "Fleet", "PosteriorFleet", "Groups", "Group", "Groups"), strict=True)
)
# What a kind of result may refuse, whatever its model.
REFUSES = {
    "prior": "PRIOR_HAS_NO_DATA NO_CHANGES",
    "fleet": "ONE_GROUP_ONLY",
    "posteriors": "ONE_GROUP_ONLY",
    "groups": "ONE_GROUP_ONLY POOLED_ONLY",
    "drawn groups": "ONE_GROUP_ONLY POOLED_ONLY",
    "group": "POOLED_ONLY",
}
SAMPLED_APART = ("backtest", "failure_chance", "overhaul", "projection", "mtbf", "intensity", "expected_repairs")
# Each value is an integral, and with random effects an integral of integrals, so there they are not compared.
COSTLY = ("replacement", "remaining_life")
# They need nothing of a family that its other answers do not, and cost more than all of those.
OF_ANY_FAMILY = (
    "backtest",
    "forecast",
    "goodness_of_fit",
    "plot_profile",
    "plot_region",
    "region",
    "spares",
    "changes",
)
# Their answers follow the rows of the table, or draw a number for each.
BY_ROW = {
    "simulate",
    "failure_chance",
    "residuals",
    "goodness_of_fit",
    "test_common_scale",
    "projection",
    "predict",
    "changes",
    "groups_of",
}


def part(case, name="a"):
    return case.table[case.table["part"] == name].reset_index(drop=True)


def one(case, table):
    return table.drop(columns="part") if case.read is None else rj.read(table.drop(columns="part"), **case.read)


def refusable(make):
    try:
        return make()
    except ValueError as error:
        if isinstance(error.args[0], Refusal):
            return error.args[0]
        raise


@functools.lru_cache(len(KINDS) + 1)
def result_of(name, kind):
    """The result, its refusal, or None if such a model has no such kind."""
    case = EVERY[name]
    if kind in ("groups", "drawn groups", "group"):
        source = result_of(name, {"groups": "fit", "drawn groups": "posterior", "group": "groups"}[kind])
        if kind == "group":
            return source[next(iter(source))] if isinstance(source, rj.Fleet) else None
        return refusable(lambda: source.groups) if "groups" in dir(source) else None
    more = {} if as_model(case.model).fits_apart else {"draws": 256}  # importance sampling tunes itself on its draws
    make = {
        "fit": lambda: rj.fit(case.model, one(case, part(case))),
        "posterior": lambda: result_of(name, "fit").posterior(**SAMPLING),
        "prior": lambda: rj.prior(case.model, one(case, part(case)), priors=case.priors, draws=64),
        "fleet": lambda: rj.fit(case.model, case.table, by="part"),
        "lone": lambda: rj.fit(case.model, part(case), by="part"),
        "posteriors": lambda: rj.posterior(case.model, case.table, by="part", **SAMPLING | more),
    }
    return refusable(make[kind])


def check_declared(refusal, name, kind):
    assert refusal.name in f"{EVERY[name].refuses} {REFUSES.get(kind, '')}".split(), f"it refuses: {refusal}"


def ready(name, kind):
    """The result, or None if there is none to ask."""
    result = result_of(name, kind)
    if isinstance(result, Refusal):
        return check_declared(result, name, kind)
    return result


@functools.lru_cache(256)
def _answer_of(name, kind, question, quick):
    return ask(result_of(name, kind), EVERY[name], question, quick=quick)


def answer_of(name, kind, question, quick):
    return _answer_of(
        name,
        kind,
        question,
        quick
        or (name not in THOROUGH and question not in ("forecast", "spares", "failure_chance"))
        or (question in COSTLY and name == "path"),
    )


def each_cell(questions, check):
    """One failure must not hide the rest."""
    faults = []
    for question in questions:
        try:
            check(question)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            faults.append(f"{question}: {type(error).__name__}: {str(error)[:600]} ({place.filename}:{place.lineno})")
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


def comparable(result):
    """Its questions that have figures."""
    skipped = COSTLY if result.problem.model.random else ()
    return [each for each in questions_of(result) if not each.startswith(("plot", "to_")) and each not in skipped]


def compared(name, result):
    return [each for each in comparable(result) if name in THOROUGH or each in TELLING.split()]


def assert_alike(found, wanted, rtol=1e-5, atol=1e-7):
    if isinstance(wanted, Refusal):
        assert found is wanted
    else:
        np.testing.assert_allclose(figures(found), figures(wanted), rtol=rtol, atol=atol)


def answers_or_refuses(name, kind, tmp_path):
    """And every answer can be shown."""
    if (result := ready(name, kind)) is None:
        return

    def check(question):
        if isinstance(answer := answer_of(name, kind, question, False), Refusal):
            check_declared(answer, name, kind)
            return
        show(answer, draws=question not in COSTLY or (kind == "fit" and name == "weibull"))
        statuses = result.table.get("status", ()) if isinstance(result, rj.Fleet) else [getattr(result, "status", "")]
        is_explained = "boundary" in set(statuses) and question in ("se", "cov", "summary", "table")
        is_explained |= question in ("screen", "changes") and "could not be tested" in answer.attrs.get(
            "description", ""
        )
        assert is_explained or not np.isnan(figures(answer)).any(), f"NaN in\n{answer}"
        if isinstance(answer, pd.DataFrame) and {"lower", "upper"} <= set(answer):
            assert (answer["lower"] <= answer["upper"]).all(), f"crossed bounds in\n{answer}"

    show(result)
    assert isinstance(result, rj.Fit if kind == "fit" else rj.Posterior if kind in KINDS[1:3] else object)
    assert isinstance(result, rj.Fleet) == (kind in ("fleet", "posteriors", "groups", "drawn groups"))
    assert name in FAMILIES or set(questions_of(result)) <= typed_members(subject_of(EVERY[name].model), kind)
    each_cell([each for each in questions_of(result) if name not in FAMILIES or each not in OF_ANY_FAMILY], check)


def typed_members(subject, kind):
    """What the stubs offer for such a result. For a model of the user's, they allow the questions of every subject."""
    classes = {each.name: each for each in ast.parse(STUBS.read_text("utf-8")).body if isinstance(each, ast.ClassDef)}
    names = [subject + TYPED[kind]] if subject else classes
    owners = [each for name in names for each in (name, *map(ast.unparse, classes[name].bases)) if each in classes]
    members = [member for each in owners for member in classes[each].body if isinstance(member, ast.FunctionDef)]
    loose = (each.args.posonlyargs[1].annotation.slice for each in members if each.name == "__getattribute__")
    return {each.name for each in members} | {name for each in loose for name in ast.literal_eval(each)}


def of_group(answer, name):
    rows = answer[answer.index.get_level_values(0) == name]
    return rows[[each for each in ("estimate", "lower", "upper") if each in rows]]


def bounded_questions(single, fleet):
    """Those that both answer with a frame of estimates."""
    shared = set(comparable(single)) & set(comparable(fleet))
    return sorted(shared - {"params", "fixed", "interval", "summary", "check", "changes", "alarms"})


def agrees_across_results(name, kind, tmp_path):
    if (fleet := ready(name, kind)) is None:
        return
    group = next(iter(fleet))
    single = {"fleet": "fit", "lone": "fit", "posteriors": "posterior", "groups": "group"}[kind]
    # A fleet's posteriors draw their effects, and so have no known groups.
    assert {*questions_of(fleet[group]), "groups_of"} == {*questions_of(result_of(name, single)), "groups_of"}

    def check(question):
        # Draws from the likelihood are the default of both, and so are held together too.
        for quick in (True, False) if single == "fit" and question in ("forecast", "spares") else (single == "fit",):
            wanted, found = (answer_of(name, each, question, quick) for each in (single, kind))
            if isinstance(wanted, Refusal) or isinstance(found, Refusal):
                assert found is wanted
                continue
            found, wanted = figures(of_group(found, group)), figures(wanted[["estimate", "lower", "upper"]])
            if kind == "posteriors":
                assert_within(found[:, 0], wanted)
            # The spares for repairs are a forecast too.
            elif kind == "groups" and question in ("forecast", *["spares"] * (not hasattr(fleet, "b_life"))):
                np.testing.assert_allclose(found, wanted, rtol=0.1, atol=1)
            else:
                np.testing.assert_allclose(found[:, 0], wanted[:, 0], rtol=1e-4, atol=1e-7)
                np.testing.assert_allclose(found, wanted, rtol=1e-4 if quick else 0.03, atol=1e-7 if quick else 1)
        if kind == "lone" and question == "forecast":
            whole, own = (answer_of(name, each, question, False) for each in (kind, single))
            np.testing.assert_allclose(whole.total, own.total, rtol=0.03, atol=1)
            assert whole["upper"].dtype == own["upper"].dtype

    each_cell(bounded_questions(result_of(name, single), fleet), check)


def assert_within(estimates, bounded):
    """Estimates from ample data lie within each other's bounds, which for a count are whole numbers."""
    slack = 1e-6 * np.abs(np.nan_to_num(bounded[:, 0], posinf=0)) + (bounded[:, 1:] == bounded[:, 1:].round()).all(1)
    slack += (
        0.1 * np.nan_to_num(bounded[:, 0], posinf=0) * (bounded[:, 1] == bounded[:, 2])
    )  # a plug-in answer has no width
    assert ((bounded[:, 1] - slack <= estimates) & (estimates <= bounded[:, 2] + slack)).all(), (estimates, bounded)


def posterior_is_near_the_fit(name, kind, tmp_path):
    fit, posterior = result_of(name, "fit"), result_of(name, "posterior")

    def check(question):
        wanted, found = (answer_of(name, each, question, False) for each in ("fit", "posterior"))
        if isinstance(wanted, pd.DataFrame) and "estimate" in wanted:
            assert_within(found["estimate"].to_numpy(), figures(wanted[["estimate", "lower", "upper"]]))

    each_cell(bounded_questions(fit, posterior), check)
    assert len(rj.compare(fit, posterior, method="wald").table) >= 2 * fit.problem.size


def shuffled(case, table):
    return one(case, table.sample(frac=1, random_state=1))


def counted(case, table):
    """Equal rows as one, and rows that count for nothing."""
    table = table.value_counts(dropna=False).reset_index()
    return one(case, pd.concat([table, table.iloc[:3].assign(count=0, time=7.0)], ignore_index=True))


def in_start_stop_rows(case, table):
    table = table.assign(unit=range(len(table)), start=0.0)
    earlier = table.assign(time=table["time"] / 4, failed=0, **({"mode": ""} if "mode" in table else {}))
    rows = pd.concat([earlier, table.assign(start=table["time"] / 4)], ignore_index=True).drop(columns="part")
    return rj.read(rows, kind="life", system="unit", entry="start", time="time")


def in_minutes(case, table):
    return one(case, table.assign(**{name: 60 * table[name] for name in ("time", "usage") if name in table}))


def ignores_what_does_not_matter(name, change, tmp_path):
    case, fit = EVERY[name], result_of(name, "fit")
    other, unit = rj.fit(case.model, CHANGES[change](case, part(case))), 60 if change == "unit" else 1

    def check(question):
        wanted, found = answer_of(name, "fit", question, True), ask(other, case, question, quick=True, unit=unit)
        if unit == 1 or isinstance(wanted, Refusal):
            assert_alike(found, wanted, rtol=2e-3)
            return
        # Each figure is a time, a rate or a pure number.
        found, wanted = figures(found), figures(wanted)
        assert np.any([np.isclose(found, wanted * each, rtol=2e-3, atol=0) for each in (1, 60, 1 / 60)], axis=0).all()

    of_parameters = set(dir(rj.Fit)) | {"params", "se", "loglik", "modes", "truncated", "trend", "crow_amsaa"}
    skipped = BY_ROW | ({"region"} if name != "weibull" else set())
    skipped |= of_parameters | {"expected_information"} if unit != 1 else set()
    each_cell([each for each in compared(name, fit) if each not in skipped], check)
    if "failure_chance" in dir(fit):
        found, wanted = (ask(each, case, "failure_chance", quick=True, unit=u) for each, u in ((other, unit), (fit, 1)))
        assert found[["count", "expected"]].sum().tolist() == pytest.approx(wanted[["count", "expected"]].sum(), 2e-3)


CHANGES = {"order": shuffled, "counts": counted, "start/stop": in_start_stop_rows, "unit": in_minutes}


def same_answers(name, kind, other, *, but=(), rtol=1e-6):
    case, result = EVERY[name], result_of(name, kind)
    assert questions_of(other) == questions_of(result)

    def check(question):
        quick = kind in ("fit", "fleet")
        assert_alike(ask(other, case, question, quick=quick), answer_of(name, kind, question, quick), rtol)

    each_cell([each for each in compared(name, result) if each not in but], check)


def same_on_dask(name, kind, tmp_path):
    case, frame = EVERY[name], dask.dataframe.from_pandas(EVERY[name].table, npartitions=2)
    if ready(name, kind) is not None:
        with dask.config.set(scheduler="synchronous"):
            if isinstance(fleet := refusable(lambda: rj.fit(case.model, frame, by="part")), Refusal):
                check_declared(fleet, name, kind)
                return
            same_answers(name, kind, fleet, rtol=1e-4)
            fleet.save(tmp_path / "saved.json")
            assert rj.load(tmp_path / "saved.json", **own_model(case)).table.index.equals(fleet.table.index)


def same_when_compiled(name, kind, tmp_path):
    """A first answer from small data is worked out in NumPy."""
    case, fit = EVERY[name], result_of(name, kind)
    for question in compared(name, fit):
        answer_of(name, kind, question, True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel._Shaped, "_wants_numpy", lambda self, calls: False)
        same_answers(name, kind, rj.fit(case.model, one(case, part(case))), but=BY_ROW, rtol=1e-4)


def own_model(case):
    return {} if case.model.__module__.startswith("reliajax") else {"model": case.model}


def can_be_kept(name, kind, tmp_path):
    if (result := ready(name, kind)) is None:
        return
    result.save(tmp_path / "saved.json")
    # These run new chains, from the data and the options alone, and chains part ways after a change of rounding.
    slow = {"fit": (), "fleet": (), "posteriors": SAMPLED_APART}.get(kind, ("backtest",))
    same_answers(name, kind, rj.load(tmp_path / "saved.json", **own_model(EVERY[name])), but=slow)
    same_answers(name, kind, pickle.loads(pickle.dumps(result)), but=slow)


def on_the_command_line(name, kind, tmp_path):
    case, by = EVERY[name], ["--by", "part"] if kind == "fleet" else []
    if ready(name, kind) is None:
        return
    (case.table if by else part(case).drop(columns="part")).to_csv(tmp_path / "data.csv", index=False)
    outputs = [text for flag in ("report", "csv", "save") for text in (f"--{flag}", str(tmp_path / f"out.{flag}"))]
    flags = [*shlex.split(case.flags), *by, "--method", "wald", *outputs]
    assert main(["fit", str(tmp_path / "data.csv"), *flags]) == 0
    assert "<img" in (tmp_path / "out.report").read_text("utf-8") and len(pd.read_csv(tmp_path / "out.csv"))
    assert_alike(rj.load(tmp_path / "out.save"), result_of(name, kind))


def duties_of(name):
    case = EVERY[name]
    if name in FAMILIES:
        yield answers_or_refuses, "fit"
        return
    for kind in KINDS:
        yield from ((duty, kind) for duty in (answers_or_refuses, can_be_kept))
    yield from ((agrees_across_results, kind) for kind in ("fleet", "lone", "posteriors", "groups"))
    yield posterior_is_near_the_fit, "posterior"
    of_life = case.read is not None and case.read["kind"] == "life"
    changes = {"order": True, "counts": of_life, "start/stop": of_life, "unit": case.scales}
    yield from ((ignores_what_does_not_matter, change) for change, applies in changes.items() if applies)
    yield from ((same_on_dask, "fleet"), (same_when_compiled, "fit"))
    yield from ((on_the_command_line, kind) for kind in ("fit", "fleet") if case.flags)


def is_among(name, kind):
    return kind in CHANGES or kind in (EVERY[name].kinds.split() or [kind])


TESTS = [(name, duty, kind) for name in EVERY for duty, kind in duties_of(name) if is_among(name, kind)]
# Drawn among those that need no sampler, which alone would take all the time that there is.
SAMPLE = random.Random(24).sample([each for each in TESTS if each[2] in ("fit", "lone", *CHANGES)], 4)


@pytest.mark.parametrize(
    ("name", "duty", "kind"),
    [
        pytest.param(
            *test,
            id=f"{test[0]}-{test[1].__name__}-{test[2]}".replace(" ", "_"),
            marks=[] if test in SAMPLE else [pytest.mark.contract, pytest.mark.xdist_group(test[0])],
        )
        for test in TESTS
    ],
)
def test_the_contract(name, duty, kind, tmp_path, monkeypatch):
    # Fit after fit of one model looks like a loop, for which every kernel would be compiled.
    monkeypatch.setattr(kernel, "_LOOP", np.inf)
    duty(name, kind, tmp_path)


def test_every_public_model_is_among_the_cases():
    public = [getattr(rj, name) for name in rj.__all__]
    models = {each for each in public if isinstance(each, type) and issubclass(each, Model | rj.Family)} - {rj.Family}
    assert (
        models - {case.model if isinstance(case.model, type) else type(case.model) for case in EVERY.values()} == set()
    )


def test_the_reference_lists_every_refusal():
    reference = (Path(__file__).parents[2] / "docs" / "reference.md").read_text("utf-8")
    assert [each.name for each in Refusal if f"| {each} |" not in reference] == []
