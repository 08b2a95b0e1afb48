"""`rj.Warranty`: a life, and all that lies between a shipment and a claim."""

import functools
from dataclasses import KW_ONLY, dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, warn
from reliajax.checks import check_choice
from reliajax.distributions import Family, Weibull
from reliajax.distributions.family import is_family
from reliajax.distributions.threshold import check_plain_family
from reliajax.errors import DataError
from reliajax.inference.likelihood.model import Model, Params
from reliajax.life.data.calendar import LOT_AGE, LOT_WARRANTY, REPORT_DELAY, SALE_LAG, last_seen
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import read_life
from reliajax.life.forecast.retirement import Retirement, as_plain
from reliajax.life.likelihood import existence
from reliajax.life.likelihood.observed import observe
from reliajax.life.likelihood.rough_line import rough_line, typical_age
from reliajax.tables.faults import Faults
from reliajax.tables.options import DEFAULTS, ReadOptions
from reliajax.warranty.nevada.reading import read_nevada
from . import options as checked
from .chances import NODE_WEIGHTS, NODES, Cover, ObservedClaims, Parts
from .chart import CYCLES, LOT_START, as_chart, in_whole_periods, is_in_whole_periods
from .results import ClaimFit, ClaimQuestions

_MOST_ESTIMATED, _MOST_PERIODS = 37, 2048
_ALIKE = (
    "A chart alone cannot tell a lag or a delay from a life that starts slowly, nor one from the other. Give {name} as "
    "chances by period; or read a list that has both dates, with rj.read_nevada(..., {option}=)."
)
_SHORT = Caution(
    "short season",
    "The data cover less than one whole cycle, so they can hardly tell the season from ageing. Give the season as "
    "factors, or leave it out.",
)


@dataclass(frozen=True, repr=False)
class Warranty(Model):
    """Claims by lot and period, where units are sold late, claims are reported late, and some units have left.

    Ages, lags and delays are in the chart's periods, and the life counts from the sale.

    Args:
        family: of the lives, such as `rj.Weibull`.
        sales_lag: the chances that a unit is sold 0, 1, 2, … periods after its shipment, or a distribution of that
            time. By default it is estimated if the data have dates of sale, and is 0 if not.
        reporting_delay: the same, from a failure to its report.
        season: True, to estimate a yearly wave in the hazard; the number of periods in a cycle, to estimate that one;
            or a factor for each period of the cycle, from January on.
        retirement: the distribution of the age at which units leave service unseen, or the chance of each period.
        warranty: its length from the sale. By default the chart's.
        usage: the distribution of the usage in a period, such as miles a month; or a fit of `rj.FollowUp`.
        usage_limit: the usage at which the warranty ends, if that comes first.
        life_in: "time", or "usage" for a life in miles, which heavy users reach sooner.

    Example:
        >>> chart = {"Lot": ["2024-01", "2024-02"], "Shipped": [900, 800], "2024-01": [2, None], "2024-02": [7, 1]}
        >>> fit = rj.fit(rj.Warranty(reporting_delay=[0.7, 0.3]), rj.read_nevada(chart))

    Notes:
        A unit starts at the beginning of the period of its sale. In a chart with no dates, a season's factors count
        from the first lot's period. Their logs are made to average 0.

        `alarms` works as follows. After each period, a lot's claims are set against what the other lots predict, by a
        likelihood ratio of rates from 1.25 to 10 times theirs. Ville's inequality bounds the chance that it ever gets
        high enough, so you may look every month. `alarm_age` is the first period in which it did, by today's standard.
        Flagged lots are left out of the standard, and a shortfall is no alarm. `.lots` has every lot, and `.plot()`
        draws the claims by lot and age with the alarms marked.
    """

    family: type[Family] = Weibull
    _: KW_ONLY
    sales_lag: Any = None
    reporting_delay: Any = None
    season: Any = None
    retirement: Any = None
    warranty: float | None = None
    usage: Any = None
    usage_limit: float | None = None
    life_in: str = "time"
    is_by_row = False

    @float64
    def __post_init__(self) -> None:
        if not is_family(self.family) or self.family.earliest_age < 0:
            raise TypeError(f"Warranty takes a family of positive lives, such as rj.Weibull, not {self.family!r}.")
        check_plain_family("Warranty", self.family)
        check_choice("life_in", self.life_in, ("time", "usage"))
        plain: dict[str, Any] = {
            name: checked.as_lag(name, getattr(self, name)) for name in ("sales_lag", "reporting_delay")
        }
        plain |= {name: checked.positive_or_none(name, getattr(self, name)) for name in ("warranty", "usage_limit")}
        plain |= {"season": checked.as_season(self.season), "usage": checked.as_rates(self.usage, plain["warranty"])}
        plain["retirement"] = None if self.retirement is None else as_plain(self.retirement)
        if (plain["usage"] is None) != (plain["usage_limit"] is None and self.life_in == "time"):
            raise ValueError("usage= goes with usage_limit=, or with life_in='usage'. Give both, or neither.")
        for name, value in plain.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        given = [
            name for name in ("sales_lag", "reporting_delay", "season", "retirement", "usage") if getattr(self, name)
        ]
        return f"Warranty({', '.join([self.family.__name__, *(f'{name}=…' for name in given)])})"

    @property
    def equation(self) -> str:
        return self.family.formula

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> LifeData:
        if not isinstance(data, LifeData):
            is_life = LOT_AGE in getattr(data, "columns", data if isinstance(data, dict) else ())
            data = read_life(data, options.keeping(LOT_AGE), reader=self.name) if is_life else read_nevada(data)
        chart = as_chart(data, self.name)
        has_effects = (
            repr(self) != repr(Warranty(self.family))
            or self.warranty
            or chart.columns.keys() & {SALE_LAG, REPORT_DELAY}
        )
        return in_whole_periods(chart) if has_effects else read_life(chart, options, reader=self.name)

    def _span(self, name: str, column: str, option: str, data: LifeData) -> Any:
        """The chances, or how many of them are to be estimated."""
        seen = data.columns.get(column, np.full(len(data), np.nan))
        seen = seen[(data.count > 0) & (seen < last_seen(data))]
        if isinstance(given := getattr(self, name), tuple):
            return given
        if not len(seen):
            if given == checked.ESTIMATE:
                raise DataError(_ALIKE.format(name=name, option=option))
            return (1.0,)
        if seen.max() >= _MOST_ESTIMATED:
            raise DataError(
                f"A {column} of {seen.max():g} periods is too long to estimate. Use longer periods, with unit=."
            )
        return int(seen.max()) + 1

    def bind(self, data: LifeData) -> tuple[Model, LifeData]:
        lag = self._span("sales_lag", SALE_LAG, "sold_on", data)
        delay = self._span("reporting_delay", REPORT_DELAY, "reported_on", data)
        if (reach := 16 * int(np.ceil(max(last_seen(data).max(), 1) / 16))) > _MOST_PERIODS:
            raise DataError(f"The oldest lot has {last_seen(data).max():,.0f} periods. Use longer ones, with unit=.")
        if self.season is True and data.time_unit not in CYCLES:
            raise DataError("The data do not say how long a period is. Give the periods in a year, as in season=12.")
        season = CYCLES[str(data.time_unit)] if self.season is True else self.season or (1.0,)
        is_short = (
            isinstance(season, int) and np.ptp(data[LOT_START] + np.where(data.failed, data.time, 0)) + 1 < season
        )
        warn(*(cautions := (_SHORT,) * bool(is_short)))
        kept = [
            LOT_START,
            *(name for name, own in ((SALE_LAG, lag), (REPORT_DELAY, delay)) if name in data.columns and own != (1.0,)),
        ]
        has_unsold = SALE_LAG in kept and bool((data[SALE_LAG] >= data.time)[~data.failed & (data.time > 0)].any())
        end = self.warranty or float(np.max(data.columns.get(LOT_WARRANTY, np.inf)))
        bound = Claims(self, lag, delay, season, end, reach, has_unsold, is_in_whole_periods(data), cautions)
        bound.check_possible(data)
        return bound, data.from_fields(data.fields, {name: np.asarray(data[name], dtype=float) for name in kept})


@dataclass(frozen=True, repr=False)
class Claims(Model):
    """A whole number in place of chances or factors is how many periods they have, and they are estimated."""

    stated: Warranty
    lag: Any
    delay: Any
    season: Any
    end: float  # of the warranty
    reach: int  # periods
    has_unsold: bool  # whether some are known to be unsold, so that a share may never be
    is_chart: bool  # if not, it has no effects and exact ages
    cautions: tuple[Caution, ...] = ()

    results = ClaimFit, ClaimQuestions
    saved_since = 3
    richer = "Try a sales_lag, a reporting_delay, a season or a retirement, or another family."
    is_by_row = False

    @property
    def name(self) -> str:
        return self.stated.name

    @property
    def equation(self) -> str:
        wave = f"; the hazard is times exp(season_cos·cos + season_sin·sin) of 2π·period/{self.season}"
        return self.stated.equation + (wave if isinstance(self.season, int) else "")

    def bind(self, data: LifeData) -> tuple[Model, LifeData]:
        return self.stated.bind(data)

    @functools.lru_cache(maxsize=64)  # noqa: B019
    def cover(self, reach: int, end: float, retiring: Retirement | None = None) -> Cover:
        stated = self.stated
        retiring = Retirement(stated.retirement) if stated.retirement else retiring
        edges = np.minimum(np.arange(reach + 1.0), end)
        ages = edges[:-1, None] + np.diff(edges)[:, None] * np.r_[NODES, 1.0]
        limit, rates = stated.usage_limit or np.inf, np.array(stated.usage or ())

        def staying(ages: Array) -> Array:
            share = retiring.staying(ages) if retiring else np.ones(ages.shape)
            if stated.life_in == "usage" or not len(rates):
                return share
            with np.errstate(divide="ignore"):
                return share * checked.share_below(rates, limit / ages)

        step, at_edges = 1e-3 * np.diff(edges)[:, None], staying(edges)
        leaving = NODE_WEIGHTS * (np.maximum(staying(ages[:, :3] - step) - staying(ages[:, :3] + step), 0) + 1e-200)
        leaving *= (-np.diff(at_edges) / leaving.sum(axis=1))[:, None]
        used = rates.reshape(-1, 4).mean(axis=1) if stated.life_in == "usage" else None
        return Cover(ages, np.c_[leaving, at_edges[1:]], used, limit)

    def check_possible(self, data: LifeData) -> None:
        """A claim that the given chances rule out would spoil the fit unseen."""
        lags, delays = (np.ones(each) if isinstance(each, int) else np.array(each) for each in (self.lag, self.delay))
        # This also caches the cover, which cannot be worked out within a trace.
        covered = self.cover(self.reach, self.end).weight.sum(axis=1) * (np.arange(self.reach) < self.end)
        is_possible = np.convolve(np.convolve(covered, lags), delays)[: self.reach] > 0
        faults, period = Faults(), np.where(data.failed, np.ceil(data.upper - 1e-6), 1).astype(int)
        bad = data.failed & (data.count > 0) & ~is_possible[np.clip(period - 1, 0, self.reach - 1)]
        words = (
            "a claim came in its lot's period {}, which the warranty, the retirement, the lag and the delay rule out"
        )
        faults.check(bad & self.is_chart, lambda row: words.format(period[row]) + ". Correct it, or widen one of them.")
        for name, chances in ((SALE_LAG, lags), (REPORT_DELAY, delays)):
            seen = np.nan_to_num(data.columns.get(name, np.full(len(data), np.nan)), nan=np.inf)
            is_known = (seen < last_seen(data)) & (data.count > 0)
            faults.check(
                is_known & (np.r_[chances, 0][np.clip(seen, 0, len(chances)).astype(int)] == 0),
                lambda row, name=name: f"{name} is {data[name][row]:g}, which has the chance 0. Let it be estimated.",  # type: ignore[misc]
            )
        if data.faults is None:
            faults.raise_first()

    def _chances(self, name: str, given: Any, is_open: bool) -> Array:
        """Estimated as the share of those left that go in each period, which can reach 0 and 1."""
        if not isinstance(given, int):
            return jnp.array(given)
        size = given - (not is_open)
        shares = numpyro.sample(f"{name}_hazard", dist.Uniform(0.0, 1.0).expand((size,))) if size else jnp.zeros(0)
        shares = jnp.concatenate([shares, jnp.ones(given - size)])
        left = [jnp.ones(())]
        for share in shares[:-1]:
            left.append(left[-1] * (1 - share))
        return numpyro.deterministic(name, shares * jnp.stack(left))

    def _log_season(self) -> Array:
        if not isinstance(self.season, int):
            return jnp.array(np.log(self.season) - np.log(self.season).mean())
        angle = 2 * np.pi * np.arange(self.season) / self.season
        return sum(
            numpyro.sample(f"season_{wave.__name__}", dist.Normal(0.0, 1.0)) * wave(angle) for wave in (np.cos, np.sin)
        )

    def _in_service(self, data: LifeData) -> LifeData:
        """Rough lives from the sale, for the priors and the start."""
        stated = self.stated
        shift = sum(
            each / 3 if isinstance(each, int) else float(np.arange(len(each)) @ each) for each in (self.lag, self.delay)
        )
        pace = float(np.median(stated.usage)) if stated.life_in == "usage" else 1.0
        if not shift and pace == 1 and self.end == np.inf:
            return data
        age = jnp.where(data.failed, (data.time + data.upper) / 2, data.time)
        age = pace * jnp.minimum(jnp.maximum(age - shift, age / (1 + 2 * shift)), self.end)
        return LifeData.from_fields({"time": age, "failed": data.failed, "count": data.count})

    def __call__(self, data: LifeData) -> None:
        family = self.stated.family
        life = family.sampled(family.priors(typical_age(self._in_service(data))))
        lag, delay = (
            self._chances("sales_lag", self.lag, self.has_unsold),
            self._chances("reporting_delay", self.delay, False),
        )
        parts = Parts(life, lag, delay, self._log_season())
        if self.is_chart:
            numpyro.sample("life", ObservedClaims(parts, self.cover(self.reach, self.end), data), obs=data.time)
        else:
            observe("life", life, data)

    def starts(self, data: LifeData, fixed: Params) -> list[Params]:
        family = self.stated.family
        start = family.start(rough_line(self._in_service(data), family.known_slope(fixed)))
        for name, size, is_open in (("sales_lag", self.lag, self.has_unsold), ("reporting_delay", self.delay, False)):
            start |= {f"{name}_hazard": np.full(size - (not is_open), 0.4)} if isinstance(size, int) else {}
        return [start | {"season_cos": 0.0, "season_sin": 0.0}]

    def why_no_maximum(self, data: LifeData, fixed: Params) -> str | None:
        return existence.why_no_maximum(self.stated.family, data, fixed)

    def advice(self, data: LifeData, fixed: Params) -> str:
        return "The claims may be too few to tell the life from the season or the lags. Give those, or hold the shape."
