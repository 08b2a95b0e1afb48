"""Each group's own fit answers a question, and the walks to their bounds are made together.

The question is put to every fit, which stops at the first bounds that it lacks. Those are found in batches, and the
question is put again. So a fit keeps its own methods, notes and checks.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import jax
import numpy as np

from reliajax.cautions import Caution, gathering
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals import methods
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import sets_of
from reliajax.inference.intervals.targets import Target
from reliajax.results.fit import Fit, batched_answers
from .slab import SetMaxima

T = TypeVar("T")
_FEWEST = 8  # fits that are worth a batch
_MOST_ROUNDS = 12


class _Lacking(Exception):
    """Its arguments are a target, a request, and what tells them from others."""


def _form(fit: Fit) -> Hashable:
    leaves, structure = jax.tree.flatten(fit.inputs.data)
    return fit.problem, structure, tuple(leaf.shape for leaf in leaves), fit.inputs.start is None


def _answers(fits: list[Fit], target: Target, request: Request) -> list[Answer] | None:
    """None if anything must be said of any of them, which its own fit will then say."""
    first, data = fits[0], jax.tree.map(lambda *leaves: np.stack(leaves), *(fit.inputs.data for fit in fits))
    tops = SetMaxima(first.problem, sets_of(data, first.inputs), np.stack([fit.centre for fit in fits], axis=1))
    with gathering() as cautions:
        whole = methods.answer(tops, target.among(tops), request)
    if cautions or whole.detail.endswith(methods.SPARSE):
        return None
    figures = np.reshape(whole[:3], (3, len(fits), -1)).swapaxes(0, 1)
    return [whole._replace(estimate=own[0], lower=own[1], upper=own[2]) for own in figures]


def ask_together(fits: Mapping[int, Fit], ask: Callable[[Fit], T]) -> dict[int, tuple[T, list[Caution]]]:
    """By place, the answers with their cautions. Those that are left out are best asked in the usual way."""
    alike, known, answers = defaultdict(list), dict[tuple[int, Hashable], Answer](), {}
    for at, fit in fits.items():
        alike[_form(fit)].append(at)
    waiting = [(form, at) for form, places in enumerate(alike.values()) if len(places) >= _FEWEST for at in places]

    def answerer(at: int) -> Callable[[Fit, Target, Request], Answer | None]:
        def answer(fit: Fit, target: Target, request: Request) -> Answer | None:
            if fit is not fits[at] or target.name is None or request.method not in ("profile", "r*"):
                return None
            if (at, key := (target.name, request)) not in known:
                raise _Lacking(target, request, key)
            return known[at, key]

        return answer

    for _ in range(_MOST_ROUNDS):
        lacking = defaultdict[tuple[int, Hashable], dict[int, Any]](dict)
        for form, at in waiting:
            try:
                with gathering() as cautions, batched_answers(answerer(at)):
                    answers[at] = ask(fits[at]), cautions
            except _Lacking as lack:
                lacking[form, lack.args[2]][at] = lack.args
            except (FitError, DataError):
                continue
        waiting = []
        for (form, key), asked in lacking.items():
            target, request, _ = next(iter(asked.values()))
            if len(asked) >= _FEWEST and (found := _answers([fits[at] for at in asked], target, request)):
                known.update(((at, key), each) for at, each in zip(asked, found, strict=True))
                waiting += [(form, at) for at in asked]
    return answers
