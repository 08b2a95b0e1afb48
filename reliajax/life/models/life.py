"""The plain model of life, written once as a NumPyro model."""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.distributions import Exponential, Gompertz, Lifetime, LogLogistic, LogNormal, Weibull, WeibullLine
from reliajax.distributions.family import is_family
from reliajax.distributions.linear_failure_rate import RisingHazard
from reliajax.distributions.threshold import Threshold
from reliajax.formulas import binding
from reliajax.formulas.formula import parse
from reliajax.inference.likelihood.model import Model, Params, StandIn
from reliajax.life.data.calendar import REPORT_DELAY, SALE_LAG
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import life_from_table, open_life_table, read_life
from reliajax.life.fits.life import LifeFit
from reliajax.life.fits.weibayes import Weibayes
from reliajax.life.likelihood import existence, sharp_ends
from reliajax.life.likelihood.life_prior import b_life_named
from reliajax.life.likelihood.observed import Observed, observe
from reliajax.life.likelihood.one_family import OneFamily
from reliajax.life.likelihood.rough_line import log_ages, rough_line, typical_age
from reliajax.life.own_conditions import OwnLifeQuestions
from reliajax.life.questions import LifeQuestions
from reliajax.life.regression import model as regression
from reliajax.life.regression.pooled import KnownDefectives, LifeGroups, PooledLife, PooledLifeFit
from reliajax.results.pooling.pooled import Pooled, PooledFit
from reliajax.results.predicting import Predicting
from reliajax.tables.faults import Faults
from reliajax.tables.options import DEFAULTS, ReadOptions
from .threshold import WithThreshold


def classes_for_own_model(observed: tuple[type, ...], data: Any, is_pooled: bool) -> tuple[type, ...]:
    """A user's function is a model of life if all that it observes is the life data that it was given."""
    if observed == (Observed,) and isinstance(data, LifeData):
        pooled = (PooledLifeFit, LifeGroups, PooledLife, KnownDefectives) * is_pooled
        return OwnLifeQuestions, *pooled, LifeFit, LifeQuestions
    return Predicting, *(PooledFit, Pooled) * is_pooled


_FROM_SHIPMENT = Caution(
    "lags",
    "These ages run from the shipment to the report, and this model takes them as lives, which makes its shape too "
    "steep. Fit rj.Warranty.",
)


@dataclass(frozen=True, repr=False)
class Life(OneFamily):
    """Every unit's life follows a distribution of `family`.

    A `formula` such as "arrhenius(celsius) + log(volts)" makes the log of its scale linear in covariates, and
    a `shape_formula` that of its shape or sigma. In either, "(1 | lot)" adds a normal effect for each lot.

    Args:
        family: of the lives, such as `rj.Weibull`.
        formula: the covariates and effects of the log of the scale.
        shape_formula: the covariates of the log of the shape, or of sigma.

    Example:
        >>> model = rj.Life(rj.Weibull, formula="arrhenius(celsius)")
        >>> fit = rj.fit(model, rj.example("motor_insulation"))

    Notes:
        Random effects are integrated out as follows.

        Each group's integral is by Gauss-Hermite quadrature, with the nodes moved to its peak and scaled to its width.
        One effect starts with 25 nodes, or with 9 from 20,000 rows on. At the estimate the next finer rule is tried,
        and the fit goes on with it if it moves the log-likelihood by more than 0.0002 (or 0.00001 a group), an
        estimate by 2% of its standard error, or the information by 2%. Past 10,000 groups that share of a standard
        error grows, up to 10%, so that the cost stays in proportion. If even the finest has not settled, a warning
        says so. `rj.mle` and `rj.fit_many` keep to the first rule, and make no such check.

        With several levels, the one with the most groups gets such a quadrature, given the effects of the others.
        Those get nodes too if they are nested, and fixed draws if they are crossed. All are placed by the normal law
        that fits at the joint peak, so uncensored lognormal lives are integrated exactly, as `lmer(REML=FALSE)` does.
        A finer rule is tried here too, and may move the log-likelihood by 0.01 (or 0.0001 a group) and an estimate by
        5% of its standard error. If it is needed and would cost too much, a warning gives the error. Crossed levels
        may have 1,500 effects besides those of the largest.

        Laplace's approximation is the rule with one node. On sparse counts it can overstate a spread tenfold, so only
        a large fit of several levels starts with it, and keeps it only if it passes that check.

        With random shapes the mean life is strictly infinite, through groups that nobody will meet. So the mean, the
        life left and the cost of running to failure take any unit that outlasts 20 median lives, and nearly all of a
        usual group, to fail then. The answer's note says so, and a warning comes if a cut ten times later would add a
        tenth to the mean.

        `fit.posterior()` samples the same marginal likelihood, and has `groups` too. A spread's default prior is
        half-normal, of width 1 for a scale, 0.5 for a shape and 2 for p. `goodness_of_fit` and `test_common_shape`
        refuse a pooled fit.

        A family with no scale, such as Chen or one of your own, has its time stretched by the exponential of the
        terms. There is then no `Intercept`: the family's parameters describe a unit at the mean of each term.

        In `rj.fit_many` that mean and the `poly` basis are those of the whole table, so that groups can be compared.
        So are the levels, unless a group lacks one.

        Default priors depend on neither the unit of time nor the unit or origin of a covariate. The effect of one
        standard deviation of a term, or of a level, is Normal(0, 4) on the log scale and Normal(0, 2.5) on the logit
        of p. At the mean of the terms, the log scale is Normal(log of the typical age, 4), and p is uniform.

        A known group's answer is the median and the quantiles of draws: of the shared parameters from their
        likelihood, and then of the group's effects given its data. A draw near an edge that the data rule out, such as
        a correlation of 1, is drawn again. `seed` changes the draws.

        The groups of `test_common_shape` are the distinct conditions, or the levels of the column `by`. One with too
        few failures is left out and named. With a handful of failures a group use `bartlett=True`, which corrects the
        statistic by simulation. To test the relation itself, fit `C(celsius)` and pass the Arrhenius fit to its
        `lr_test`.
    """

    results = LifeFit, LifeQuestions
    needs_failures = True

    def __post_init__(self) -> None:
        if not is_family(self.family):
            raise TypeError(f"{type(self).__name__} takes a family such as rj.Weibull, not {self.family!r}.")
        for option, text in self.formulas.items():
            if not isinstance(text, str):
                raise TypeError(f"{option} must be text such as 'arrhenius(celsius)', not {text!r}.")
            parse(text)
            if issubclass(self.family, Threshold):
                raise TypeError(f"{self.family.__name__} takes no {option}. Use {self.family.base.__name__}.")
        if self.shape_formula is not None and self.shape_name is None:
            raise TypeError(f"{self.family.__name__} has no shape or sigma, so it takes no shape_formula.")

    def __call__(self, data: LifeData) -> None:
        observe("life", self.lifetime(self.family.priors(typical_age(data))), data)

    def lifetime(self, priors: dict[str, Any]) -> Lifetime:
        return self.family.sampled(priors)

    @property
    def arguments(self) -> str:
        return self.family.__name__ + "".join(f", {option}={text!r}" for option, text in self.formulas.items())

    def __repr__(self) -> str:
        return f"Life({self.arguments})"

    @property
    def name(self) -> str:
        return repr(self) if self.formulas else self.family.__name__

    @property
    def equation(self) -> str:
        return self.family.formula

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> LifeData:
        return self.read_as(self.name, data, options)

    def read_as(self, name: str, data: Any, options: ReadOptions) -> LifeData:
        """For a model of this name that takes the same data."""
        if isinstance(data, LifeData) and data.columns.keys() & {SALE_LAG, REPORT_DELAY}:
            warn(_FROM_SHIPMENT)
        # These have a finite, positive density at age 0.
        takes_zero = issubclass(self.family, Exponential | RisingHazard | Gompertz) or self.family.earliest_age < 0
        if not self.formulas:
            return read_life(data, options, reader=name, takes_zero=takes_zero)
        if not isinstance(data, LifeData):
            # The table stays at hand, so that a bad covariate's row is named as the file names it.
            table = open_life_table(data, options.keeping(*dict.fromkeys([*self.covariates, *self.explains])), name)
            data = binding.checked(self, life_from_table(table, options), table.faults, fleet=options.fleet)
        elif options.fleet:
            data = binding.checked(self, data, data.faults or Faults(), fleet=True)
        return read_life(data, options, reader=name, takes_zero=takes_zero)

    def bind(self, data: LifeData) -> tuple[Model, LifeData]:
        if self.formulas:
            return regression.bind(self, data)
        return WithThreshold(self) if issubclass(self.family, Threshold) else self, data.bare()

    def rough_line(self, data: LifeData, fixed: Params, **options: bool) -> WeibullLine:
        if self.family.earliest_age < 0:
            # Simulated lives may be negative, and a start can do without them.
            data = data.with_fields(time=jnp.maximum(data.time, 0.0))
        return rough_line(data, self.family.known_slope(fixed), **options)

    def starts(self, data: LifeData, fixed: Params) -> list[Params]:
        line = self.rough_line(data, fixed, fine=self.family is Weibull)
        further = sharp_ends.starts_at_ends(data, line) if sharp_ends.has_free_q(self.family, fixed) else []
        return [self.family.start(line), *further]

    def has_one_ridge(self, data: LifeData) -> bool:
        is_concave = self.family in (Exponential, Weibull, LogNormal, LogLogistic)
        return is_concave and not self.has_durables and not data.fields.keys() & {"entry", "limit"}

    @property
    def fans_out(self) -> int:
        return 0 if self.has_durables else {Weibull: -1, LogLogistic: -1, LogNormal: 1}.get(self.family, 0)

    def stand_in(self, name: str) -> StandIn | None:
        return b_life_named(name, None if self.has_durables else self.family)

    def telling_age(self, data: LifeData) -> Array:
        exposure = data.count * jnp.exp(logs := log_ages(data))
        return exposure @ logs / exposure.sum()

    def why_no_maximum(self, data: LifeData, fixed: Params) -> str | None:
        return existence.why_no_maximum(self.family, data, fixed)

    def advice(self, data: LifeData, fixed: Params) -> str:
        return existence.advice(self.family, data, fixed)

    def bound_without_failures(self, data: LifeData, fixed: Params, level: float) -> Weibayes | None:
        """Weibayes, if the scale is all that the model leaves free."""
        if self == Life(Exponential) and not fixed:
            return Weibayes(data, 1.0, level)
        return Weibayes(data, fixed["shape"], level) if self == Life(Weibull) and fixed.keys() == {"shape"} else None
