"""Put to any result every question that it has, and reduce the answers to figures that can be compared."""

import inspect
import numbers

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import reliajax as rj
from reliajax.refusals import Refusal
from reliajax.results.display import Display, TestResult
from reliajax.results.posterior.weighing import Evidence
from reliajax.results.result import Result
from reliajax.tables.rows import Rows

# These give what was passed in, or are kinds of result and duties in their own right.
NOT_QUESTIONS = {"model", "data", "save", "posterior", "groups"}


def questions_of(result):
    skipped = NOT_QUESTIONS | ({"region", "plot_region"} if result.problem.size < 2 else set())
    return [name for name in dir(result) if not name.startswith("_") and name not in skipped]


def _arguments(result, case, question, unit):
    """By name, so that a new question is covered unasked if it asks for nothing new."""
    first, second = (result.problem.labels * 2)[:2]
    needed = {
        "time": [40 * unit, 70 * unit], "percent": [10, 50], "age": 30 * unit, "horizon": 20 * unit, "periods": 2,
        "planned_cost": 1, "failure_cost": 8, "overhaul_cost": 3, "repair_cost": 1, "use": case.at or {},
        "name": first, "function": second, "first": first, "second": second, "fixes": {"m1": 0.7, "m2": 0.5},
        "repair_time": 2 * unit, "ends": [50 * unit],
    }  # fmt: skip
    optional = {"period": 10 * unit, "at": case.at, "replicates": 99, "sets": 3}
    if question == "lr_test":
        return {"null": {first: 1.02 * result.params[first]}}
    if question == "changes":
        # Twice the records: those of a second lot like the first.
        table = (
            case.table if isinstance(result, rj.Fleet) else case.table[case.table["part"] == "a"].drop(columns="part")
        )
        more = table.assign(**{name: table[name] + 1000 for name in ("system",) if name in table})
        later = pd.concat([table, more], ignore_index=True)
        # The parts share their systems' names, so only a fleet can read them together.
        return {"later": later if {"part", "system"} <= set(later) else rj.read(later, **case.read)}
    if question == "groups_of":
        return {"level": result.at_level(result.level_count - 1).group_index.name}
    if question == "predict":
        return {"new": case.table.drop(columns="part").iloc[[0, -1]]}
    if question == "screen":
        goal = {"b_life": 30 * unit} if hasattr(result, "b_life") else {"mtbf": 8 * unit}
        if not hasattr(result, "b_life") and not hasattr(result, "overhaul"):
            return {"above": {result.labels[0]: 1.0}}
        return goal | ({"at": case.at} if _takes_conditions(result, case) else {})
    arguments = {}
    for name, parameter in inspect.signature(getattr(result, question)).parameters.items():
        if parameter.kind == parameter.VAR_KEYWORD and _takes_conditions(result, case):
            arguments["at"] = case.at
        elif parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD:
            assert name in needed, f"{question} needs {name}: give the contract a value for it."
            arguments[name] = needed[name]
        elif optional.get(name) and (name != "at" or _takes_conditions(result, case)):
            arguments[name] = optional[name]
    return arguments


def _takes_conditions(result, case):
    ask = getattr(result, "b_life", None) or getattr(result, "mtbf", None)
    return bool(case.at and ask) and "at" in inspect.signature(ask).parameters


def ask(result, case, question, *, quick=False, unit=1):
    """The answer, or its declared refusal. A `quick` one has the cheapest method that the question allows."""
    try:
        if not inspect.isfunction(getattr(type(result), question, None)):
            return getattr(result, question)
        call, arguments = getattr(result, question), _arguments(result, case, question, unit)
        takes_method = quick and {"method", "options"} & inspect.signature(call).parameters.keys()
        for method in ("plug-in", "wald") if takes_method else ():
            try:
                return call(**arguments, method=method)
            except ValueError as error:
                if not str(error).startswith(f"method is {method!r}"):
                    raise
        return call(**arguments)
    except ValueError as error:
        if isinstance(error.args[0], Refusal):
            return error.args[0]
        raise


def figures(answer):
    """Every number in an answer. A kind of answer that the contract does not know fails it."""
    if isinstance(answer, pd.DataFrame):
        numeric = answer.select_dtypes(["number", "bool"]).drop(columns=["ess", "r_hat"], errors="ignore")
        return numeric.to_numpy(dtype=float)
    if isinstance(answer, rj.Fleet):
        return figures(answer.params)
    if isinstance(answer, Result):
        return figures(answer.params)
    if isinstance(answer, dict):
        return np.concatenate([np.zeros(0), *(np.ravel(figures(each)) for each in answer.values())])
    if isinstance(answer, Evidence):
        return np.array([answer.log, answer.se])
    if isinstance(answer, TestResult | tuple):
        return np.array(list(answer), dtype=float)
    if isinstance(answer, numbers.Real | np.ndarray):
        return np.atleast_1d(answer).astype(float)
    if isinstance(answer, Rows):
        return np.array([answer.failures()])
    if isinstance(answer, Display):
        return figures(answer.parts()[1]) if answer.parts()[1] is not None else np.zeros(0)
    assert isinstance(answer, str | Axes) or type(answer).__name__ in ("InferenceData", "DataTree"), type(answer)
    return np.zeros(0)


def show(answer, *, draws=True):
    """As text, in a notebook, and as a picture."""
    assert repr(answer)
    if hasattr(answer, "_repr_html_"):
        assert answer._repr_html_()
    has_own_plot = isinstance(answer, pd.DataFrame) and inspect.isfunction(getattr(type(answer), "plot", None))
    if draws and has_own_plot and getattr(answer, "curve", True) is not None:
        answer = answer.plot()
    if isinstance(answer, Axes):
        assert answer.has_data()
        answer.figure.canvas.draw()
    plt.close("all")
