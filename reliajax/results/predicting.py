"""Any site of a user's model at new covariates."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.cautions import warn
from reliajax.checks import check_choice
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import METHODS, Answer, Request
from reliajax.inference.intervals.targets import OnItsScale
from reliajax.inference.likelihood.effects import scaled_effects
from reliajax.inference.likelihood.new_rows import NewRows, Placed, law_of, site_at
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.inference.likelihood.tracing import Message, layers, site_shape
from reliajax.refusals import Refusal
from reliajax.tables.names import listed
from .checks.reach import untested
from .draws import DRAW_METHODS, Draws, about_estimate, normal_moves, with_flat_priors
from .fit import Fit
from .pooling.groups import Known
from .posterior.posterior import Posterior, quantiles
from .result import Result, question

if TYPE_CHECKING:
    from pandas import DataFrame

_BLOCK, _AT_ONCE = 512, 32  # draws
_VALUES, _MOST_ROWS = 32_768, 256  # simulated for each new row, and rows at once


@dataclass(frozen=True)
class _SiteValue(OnItsScale):
    """The argument is a place in a deterministic site."""

    site: str = ""

    def value(self, problem: Problem, z: Array, inputs: Inputs) -> Array:
        return problem.deterministic_values(z, inputs)[self.site]


def _mean(law: Any) -> Array:
    try:
        return law.mean
    except NotImplementedError:
        return jnp.nan


def _drawn(
    problem: Problem, site: str, fresh: tuple[str, ...], inputs: Inputs, places: Array, z: Array, seeds: Array
) -> Array:
    """For each draw: a new value of the site at these places, and then its mean."""

    def one(own: tuple[Array, Array]) -> Array:
        *keys, key = jax.random.split(jax.random.key(own[1]), len(fresh) + 1)

        def anew(msg: Message, _: Array) -> Array:
            return (
                msg["fn"]
                .expand(site_shape(msg)[: len(site_shape(msg)) - msg["fn"].event_dim])
                .sample(keys[fresh.index(msg["name"])])
            )

        found = site_at(problem, own[0], inputs, site, fresh, anew)
        both, shape = [found["value"]] * 2, jnp.shape(found["value"])
        if found["type"] == "sample":
            law = law_of(found)
            both = [law.expand(shape[: len(shape) - law.event_dim]).sample(key), _mean(law)]
        return jnp.stack([jnp.broadcast_to(each, shape)[places].astype(float) for each in both]).ravel()

    return jax.lax.map(one, (z, seeds), batch_size=_AT_ONCE)


class Predicting(Result):
    """For a model of the user's."""

    unlisted = "new_rows"

    @functools.cached_property
    def _effects(self) -> tuple[str, ...]:
        """The sites of which a new group would have its own."""
        if self.problem.model.random or not isinstance(self, Posterior):
            return tuple(self.problem.model.random)
        found = scaled_effects(self.problem, self.inputs, self.centre) | set(self.run.priors.nested)
        return tuple(site.name for site in self.problem.sites if site.name in found and site.size > 1)

    @functools.cached_property
    def _new_rows(self) -> dict[str, NewRows]:
        return {}

    def __getstate__(self) -> Any:
        state = super().__getstate__()
        return state | {"_new_rows": {}} if isinstance(state, dict) else state

    def new_rows(self, site: str) -> NewRows:
        if site not in self._new_rows:
            centre = np.nan_to_num(np.resize(self.centre, self.problem.size))
            self._new_rows[site] = NewRows(self.problem, self.inputs, site, self._effects, centre)
        return self._new_rows[site]

    def _site(self, site: str | None) -> tuple[str, bool]:
        """Its name, and whether it is observed."""
        observed = [each.name for each in self.problem.observations]
        names = [*observed, *dict(self.problem.deterministics), *self.problem.model.by_group]
        if (site is None and len(observed) > 1) or site not in (None, *names):
            raise ValueError(f"site is {site!r}. Name an observed or a deterministic site: {listed(names)}.")
        return site or observed[0], (site or observed[0]) in observed

    def _shape(self, site: str, total: int) -> tuple[int, ...]:
        """Of one row's values."""

        def check(z: Array) -> Array:
            found = site_at(self.problem, z, self.inputs, site)
            if found["type"] == "sample" and not _can_draw(layers(law_of(found))[-1]):
                raise ValueError(Refusal.NOT_DRAWABLE)
            return found["value"]

        shape = jax.eval_shape(check, self.centre).shape
        if shape[:1] != (total,):
            raise ValueError(f"{site} has no value for each row, so new rows do not change it. Use estimate({site!r}).")
        return shape[1:]

    def _draws(self, is_observed: bool, request: Request) -> Draws | None:
        """None where the likelihood's own bounds will do."""
        if not isinstance(self, Fit):
            return self.parameter_draws(request)
        if not (is_observed or self.problem.model.random):
            # With few data a profile is too narrow, and calibrating it would take simulations for every row.
            is_small = request.method == "auto" and self.has_few_failures() and self.problem.size
            return with_flat_priors(self.maximum, request.seed) if is_small else None
        check_choice("method", request.method, DRAW_METHODS)
        if self.problem.model.random:
            return self.parameter_draws(request)
        is_auto = request.method == "auto" and self.problem.size
        return (is_auto and with_flat_priors(self.maximum, request.seed)) or about_estimate(self, request)

    def _simulated(self, site: str, some: Placed, z: Array, total: int, seed: int) -> tuple[Array, Array]:
        """So many values and their means, by figure and draw."""
        kernel, inputs = compiled(_drawn, self.problem, site, some.fresh), self.inputs._replace(data=some.data)
        seeds = np.random.default_rng([seed, 8]).integers(2**62, size=total)
        found = in_blocks(lambda at: kernel(inputs, some.places, z[at % len(z)], seeds[at]), total, _BLOCK)
        values, means = np.split(found, 2)
        if np.isnan(values).any():
            row = some.rows[np.isnan(values).any(axis=1).argmax() * len(some.rows) // len(values)]
            raise ValueError(f"At row {row + 1} of new, {site} is NaN for some likely parameters. Define it there.")
        return values, means

    def _predicted(self, site: str, some: Placed, draws: Draws, request: Request) -> Answer:
        values, means = self._simulated(site, some, draws.z, max(_VALUES, len(draws.z)), request.seed)
        if draws.best is not None:
            means = self._simulated(site, some, draws.best[None], 1, request.seed)[1]
        answer, mean = quantiles(values, request._replace(method="prediction")), means.mean(axis=1)
        estimate, word = (mean, "mean") if np.isfinite(mean).all() else (answer.estimate, "median")
        return answer._replace(estimate=estimate, detail=f"the {word} and quantiles of new values, from {draws.detail}")

    def _credible(self, site: str, some: Placed, draws: Draws, request: Request) -> Answer:
        values = self._simulated(site, some, draws.z, len(draws.z) * (4 if some.fresh else 1), request.seed)[0]
        answer = quantiles(values, request._replace(method=draws.method))
        if draws.best is None:
            return answer
        estimate = self._simulated(site, some, draws.best[None], 1, request.seed)[0][:, 0]
        return answer._replace(estimate=estimate, detail=f"quantiles of {draws.detail}")

    def _confident(self, site: str, some: Placed, each: int, request: Request) -> Answer:
        """The likelihood's own bounds, on the scale that keeps them in the site's range."""
        assert isinstance(self, Fit)
        check_choice("method", request.method, METHODS)
        top, box = self.maximum, self.problem.box
        moves = (
            normal_moves(top.top.covariance, _BLOCK, np.random.default_rng(0)) * np.geomspace(1, 300, _BLOCK)[:, None]
        )
        far = np.clip(top.lifted + np.where(box.logarithmic, moves.clip(-5, 5), moves), box.lower, box.upper)
        kernel = compiled(_drawn, self.problem, site, ())
        seen = np.asarray(kernel(self.inputs._replace(data=some.data), some.places, far, np.zeros(_BLOCK, dtype=int)))
        scale = "linear" if (seen < 0).any() or not (seen[0] > 0).all() else "log"
        scale = "logit" if scale == "log" and not (seen > 1).any() and (seen[0] < 1).all() else scale
        places = (some.places[:, None] * each + np.arange(each)).ravel()
        return self.bounds(_SiteValue(scale_name=scale, site=site), places, request, some.data)  # type: ignore[arg-type]

    @question((*METHODS, "plug-in"), apart=True)
    def predict(self, request: Request, new: Any, *, site: str | None = None) -> "DataFrame":
        """A site of your model at new covariates: a frame with a row for each new row.

        An observed site gets its mean, with prediction bounds for one new value. A deterministic site gets confidence
        or credible bounds.

        Args:
            new: a dict of values or lists, or a frame, named as the data were. A row whose lot is left out, or is not
                in the data, is of a new lot.
            site: by default the observed one.
        """
        import pandas as pd

        from .frames import with_cautions

        if isinstance(self, Known):
            raise ValueError(Refusal.POOLED_ONLY)
        site, is_observed = self._site(site)
        rows = self.new_rows(site)
        shape, (columns, _) = self._shape(site, rows.total), rows.checked(new, "new")
        total, each = (
            len(new) if hasattr(new, "columns") else max(map(len, columns.values()), default=1),
            int(np.prod(shape)),
        )
        draws, figures = self._draws(is_observed, request), np.empty((3, total, each))
        for some in rows.placed(columns, total, max(_MOST_ROWS // each, 1)):
            if draws is None:
                answer = self._confident(site, some, each, request)
            else:
                answer = (self._predicted if is_observed else self._credible)(site, some, draws, request)
            figures[:, some.rows] = np.reshape(answer[:3], (3, -1, each))
        index = new.index if isinstance(new, pd.DataFrame) else pd.RangeIndex(total, name="row")
        if shape:
            index = pd.MultiIndex.from_product([index.to_flat_index(), range(each)], names=[index.name, "element"])
        frame = self.tabulate(Answer.of(figures.reshape(3, -1), answer.request, answer.detail), index)
        # A column that never varied, such as the number tried, had no effect to estimate.
        varied = {name: each for name, each in columns.items() if name in rows.read and name not in rows.groupings}
        outside = list(untested(varied, rows.columns))
        far = [caution for caution, is_far in outside if is_far]
        warn(*far)
        return with_cautions(frame, far, [str(caution) for caution, is_far in outside if not is_far], None)


def _can_draw(law: Any) -> bool:
    return not isinstance(law, dist.Unit) and type(law).sample is not dist.Distribution.sample
