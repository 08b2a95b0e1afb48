"""What a posterior's density says beyond its draws: its peak, its evidence, and how much its priors sway it."""

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import jax
import numpy as np
from scipy.special import ndtri, softmax

from reliajax.arrays import Array
from reliajax.cautions import Caution, gathering, warn
from reliajax.inference.sampling.density import EARLIER
from reliajax.inference.sampling.evidence import log_evidence
from reliajax.inference.sampling.peaks import highest_point
from reliajax.inference.sampling.priors import improper_priors, own_priors
from reliajax.names import Listed
from reliajax.refusals import Refusal
from reliajax.results.display import filled
from reliajax.tables.names import listed

if TYPE_CHECKING:
    from pandas import DataFrame

_STARTS = 3
_ROUGH = 0.1  # a standard error of the log evidence that could change a comparison
_POWER = 1.25  # near enough to 1 for the draws to serve, reweighted
# In standard deviations of the answer, as the prior's weight doubles. A normal prior with a third of the information
# moves a bound about so far.
_SENSITIVE = 0.25
_VAGUE = (
    "The priors of {names} are vague defaults. The evidence falls by about 2.3 for each that is made ten times as "
    "wide, so do not compare models by it until you state those priors."
)
_MIRRORED = Caution(
    "rough evidence",
    "Components that can swap places give the posterior several equal peaks, and the chains may not have seen them "
    "all. The log evidence may then be short, by 0.69 for two components.",
)


@dataclasses.dataclass(frozen=True, repr=False)
class Evidence(Listed):
    """The chance of the data under a model and its priors. The difference of two logs is a log Bayes factor.

    Attributes:
        log, se: its natural log, and the Monte Carlo standard error of that.
    """

    log: float
    se: float
    _notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return "\n".join(
            filled([f"Log evidence {self.log:.3f}, with a standard error of {self.se:.2g}.", *self._notes])
        )


def mode_of(posterior: Any) -> Array:
    """The free parameters at the peak of their density."""
    parts = posterior.density_parts
    heights = np.nan_to_num(parts.height - parts.stretch.sum(axis=0), nan=-np.inf)
    density, given = posterior.density
    if (values := highest_point(density, given, posterior.z[np.argsort(-heights)[:_STARTS]])) is None:
        raise ValueError(Refusal.NO_MODE)
    return values


def _joined_evidence(posterior: Any, seed: int) -> tuple[float, float]:
    """Of its data together with those behind any earlier posterior."""
    density, given = posterior.density
    return log_evidence(density, given, posterior.u.reshape(posterior.run.chains.z.shape), seed)


def evidence_of(posterior: Any, seed: int) -> Evidence:
    earlier = posterior.run.options.priors.get(EARLIER)
    if not earlier and improper_priors(*posterior.density):
        raise ValueError(Refusal.IMPROPER_PRIOR)
    (log, se), cautions = _joined_evidence(posterior, seed), []
    model, notes = posterior.problem.model, [f"By bridge sampling, from {len(posterior.z):,} draws."]
    if earlier:
        before = _joined_evidence(earlier, seed)
        log, se = log - before[0], float(np.hypot(se, before[1]))
        notes.append("It is that of the new data, given the earlier ones.")
    elif model.row_wise and (vague := own_priors(posterior.problem, posterior.run.options.priors)):
        cautions.append(Caution("vague priors", _VAGUE, {"names": listed(vague)}))
    if model.relabel and not earlier:
        cautions.append(_MIRRORED)
    if posterior.doubts or not se < _ROUGH:
        why = "the chains are in doubt" if posterior.doubts else f"its standard error is {se:.2g}"
        cautions.append(Caution("rough evidence", "The evidence is rough, as {why}. Take more draws.", {"why": why}))
    warn(*cautions)
    return Evidence(log, se, (*notes, *(f"Warning: {each}" for each in cautions)))


def _log_prior(posterior: Any) -> Array:
    """By draw. A positive parameter's is that of its log, and the priors within a hierarchy are part of the model."""
    parts, density, run = posterior.density_parts, posterior.density[0], posterior.run
    is_top = [site.name not in {*run.priors.nested, *run.effects} for site in posterior.problem.sites]
    is_open = np.array([kind in ("above", "below") for kind in density.kinds])
    return parts.earlier + (parts.prior + is_open[:, None] * parts.stretch)[is_top].sum(axis=0)


def _reweighted(posterior: Any, logs: Array) -> Any:
    """The posterior with its draws taken in proportion to these weights, each as nearly as whole numbers allow."""
    run, total = posterior.run, len(logs)
    chosen = np.searchsorted(np.cumsum(softmax(logs)), (np.arange(total) + 0.5) / total).clip(max=total - 1)
    chains = jax.tree.map(lambda part: part.reshape(total, *part.shape[2:])[chosen].reshape(part.shape), run.chains)
    given = posterior.stated_model, posterior.data, posterior.bound_data, posterior.problem, posterior.inputs
    return type(posterior)(*given, run._replace(chains=chains), posterior.stated_design)


def _figures(answer: Any) -> Array:
    if not {"estimate", "lower", "upper"} <= set(getattr(answer, "columns", ())):
        raise TypeError("Give a function that returns a question's frame, such as lambda post: post.b_life(10).")
    return answer[["estimate", "lower", "upper"]].to_numpy(dtype=float).T


def sensitivity_of(posterior: Any, ask: Callable[[Any], "DataFrame"] | None) -> "DataFrame":
    import pandas as pd

    from reliajax.results.frames import Noted

    ask = ask or (lambda each: each.summary().loc[each.problem.labels])
    answer, logs = ask(posterior), _log_prior(posterior)
    with gathering():
        others = [ask(_reweighted(posterior, (power - 1) * logs)) for power in (1 / _POWER, _POWER)]
    own, weaker, stronger = figures = np.array([_figures(each) for each in (answer, *others)])
    with np.errstate(all="ignore"):
        usual, less, more = np.where((figures > 0).all(axis=(0, 1)), np.log(figures), figures)
        sides = np.where(np.isfinite(sides := np.abs(usual[1:] - usual[0])), sides, 0.0)
        spread = sides.sum(axis=0) / np.count_nonzero(sides, axis=0) / ndtri((1 + answer.attrs.get("level", 0.95)) / 2)
        shift = np.nan_to_num(np.abs(more - less) / spread, posinf=np.inf).max(axis=0) / (2 * np.log2(_POWER))
    columns = {"estimate": own[0], "weaker": weaker[0], "stronger": stronger[0], "shift": shift}
    frame = pd.DataFrame(columns | {"sensitive": shift > _SENSITIVE}, answer.index)
    notes = [
        f"The estimates with the priors raised to the powers {1 / _POWER:g} and {_POWER:g}. shift is the most that an "
        "estimate or a bound moves as their weight doubles, in standard deviations of the answer.",
        f"{frame['sensitive'].sum():,} of {len(frame):,} lean on the priors, with a shift above {_SENSITIVE:g}.",
    ]
    return Noted.of(frame, f"Sensitivity to the priors of {posterior.name}", notes)
