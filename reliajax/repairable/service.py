"""How much of the time is a system up, and how many spares will a fleet use?"""

import numbers
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import expit

from reliajax.arrays import Array
from reliajax.distributions import Lifetime
from reliajax.inference.intervals.request import Request
from reliajax.life.decisions.spares import Positions, verdict_on_stock
from reliajax.names import public
from reliajax.results.fleet.fleet import Fleet

if TYPE_CHECKING:
    from pandas import DataFrame

    from reliajax.life.decisions.frames import Stock

_MOST_UNITS = 5_000_000


def _mean_repair(given: Any, request: Request, unit: str | None) -> tuple[Array, str]:
    """Its estimate, lower and upper, and where they come from."""
    if isinstance(given, numbers.Real) and not isinstance(given, bool) and 0 < float(given) < np.inf:
        return np.full(3, float(given)), f"repairs take {float(given):g} on average"
    life = public("assume")(given) if isinstance(given, Lifetime) else given
    if isinstance(life, Fleet) or not hasattr(life, "mean_life"):
        raise ValueError(
            f"repair_time is {given!r:.60}. Give the mean time that a repair takes, in the unit of the ages; or one "
            "fit of repair times."
        )
    if (own := getattr(getattr(life, "data", None), "time_unit", None)) and unit and own != unit:
        raise ValueError(f"The ages are in {unit}, and the repair times in {own}. Fit them in {unit} too.")
    mean = life.mean_life(level=request.level, side=request.side, seed=request.seed)
    if not np.isfinite(mean.iloc[0, 0]):
        raise ValueError("The mean of these repair times is infinite. Fit a family such as rj.LogNormal.")
    return mean.to_numpy()[
        0
    ], f"with the doubt about the mean repair time of {mean.iloc[0, 0]:.4g} added (Zou and Donner)"


def availability_of(result: Any, time: Any, repair_time: Any, request: Request, **at: Any) -> "DataFrame":
    """MTBF/(MTBF + MTTR). The distances from the two estimates to their bounds add in squares, on the log scale."""
    falling = request.mirror()
    repair, how = _mean_repair(repair_time, falling, result.data.time_unit)
    frame = result.intensity(time, **at, **falling.as_asked.options)
    with np.errstate(divide="ignore", invalid="ignore"):
        rates, repair = np.log(frame[["estimate", "lower", "upper"]].to_numpy().T), np.log(repair)
        down = rates[0] + repair[0]
        low, high = (np.hypot(rates[side] - rates[0], repair[side] - repair[0]) for side in (1, 2))
    # A group with no estimate may still have one bound.
    ends = [
        np.where(np.isfinite(down), down + sign * gap, rates[side] + repair[side])
        for sign, gap, side in ((1, high, 2), (-1, low, 1))
    ]
    frame[["estimate", "lower", "upper"]] = expit(-np.array([down, *ends]).T)
    frame.attrs["description"] += f"; {how}"
    return frame


def stock_of(result: Any, horizon: Any, units: Any, age: Any, request: Request) -> "Stock":
    from reliajax.life.decisions.frames import Stock

    ages, whose = None, "the systems in the data"
    if units is not None or age is not None:
        if result.problem.model.predictors:
            raise ValueError("With a formula, spares are for the systems in the data. Leave out units= and age=.")
        positions = Positions.of(1 if units is None else units, 0.0 if age is None else age)
        if positions.units.sum() > _MOST_UNITS:
            raise ValueError(f"units is {units!r}, and the limit is {_MOST_UNITS:,}.")
        ages = np.repeat(positions.age, positions.units.astype(int))
        whose = f"{len(ages):,} {'' if ages.any() else 'new '}system{'s' if len(ages) > 1 else ''}"
    options = request.as_asked.options
    frame = result.forecast(horizon, ages=ages, **options)
    upper = frame if request.side == "upper" else result.forecast(horizon, ages=ages, **options | {"side": "upper"})
    stock = upper["upper"].rename("stock")
    notes = [verdict_on_stock(stock, f"{100 * request.level:g}%"), *frame.notes]
    return Stock.of(frame, f"Spares for {whose}, at one a repair", notes, stock=stock, cautions=frame.cautions)
