"""The power of the ageing tests by simulation, for choosing a sample size."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import jax
import numpy as np
from numpyro.distributions import Distribution

from reliajax.arrays import Array, float64
from reliajax.checks import check_whole
from reliajax.inference.compiled import compiled
from .procedure import MOST_DRAWN, Procedure
from .samples import FEWEST

if TYPE_CHECKING:
    import pandas as pd


# Lives are drawn this many at a time, so that one compiled sampler serves every size.
_DRAWS = 16_384
_MOST_SIZES = 1000


def _draw(law: Distribution, seed: Array) -> Array:
    return law.sample(jax.random.key(seed), (_DRAWS,))


def _samples(name: str, law: Any, units: int, rng: np.random.Generator) -> Iterator[Array]:
    """Sorted samples without end."""
    stock = np.zeros(0)
    while True:
        while len(stock) < units:
            if isinstance(law, Distribution):
                drawn = np.asarray(compiled(_draw)(law, rng.integers(2**62)), dtype=float)
            else:
                drawn = np.asarray(law.rvs(size=_DRAWS, random_state=rng), dtype=float)
            if len(bad := drawn[~((drawn > 0) & (drawn < np.inf))]):
                raise ValueError(f"{name} gave a life of {bad[0]:g}. Give a distribution of positive, finite lives.")
            stock = np.concatenate([stock, drawn])
        yield np.sort(stock[:units])
        stock = stock[units:]


def _check_law(name: str, law: Any) -> None:
    if not (law.shape() == () if isinstance(law, Distribution) else hasattr(law, "rvs")):
        raise TypeError(
            f"{name} must be one distribution with its parameters, such as rj.Weibull(scale=100, shape=2), "
            "or one from NumPyro or scipy.stats."
        )


def _designs(sizes: Any, samples: int) -> list[tuple[int, ...]]:
    designs: list[tuple[int, ...]] = []
    for size in sizes if np.iterable(sizes) else [sizes]:
        if len(designs) == _MOST_SIZES:
            raise ValueError(f"sizes has more entries than the limit of {_MOST_SIZES:,}. Give a few, such as [20, 50].")
        design = tuple(size) if np.ndim(size) else (size,) * samples
        if len(design) != samples:
            raise ValueError(f"A size is {size!r}. Give a number of units, or for two samples a pair of them.")
        for units in design:
            check_whole("A size", units, FEWEST, MOST_DRAWN)
        designs.append(tuple(map(int, design)))
    if not designs:
        raise ValueError("sizes is empty. Give the numbers of units to try, such as [20, 50].")
    return designs


@float64
def nbu_power(
    x: Any,
    y: Any = None,
    *,
    sizes: Any = (10, 20, 50, 100),
    age: float | None = None,
    method: str | None = None,
    alternative: str = "greater",
    statistic: str = "moment",
    alpha: float = 0.05,
    trials: int = 1000,
    resamples: int = 999,
    seed: int = 0,
) -> "pd.DataFrame":
    """How often `more_nbu_test`, or `nbu_test` if there is no y, rejects on simulated samples.

    Args:
        x, y: life distributions, such as `rj.Weibull(100, 2)`, or from NumPyro or scipy.stats.
        sizes: a list of the numbers of units in each sample. An entry may be a pair, for x and y.
        method: as in the test, whose default it takes. So do `age`, `alternative` and `statistic`.
        alpha: the test rejects at a p-value of this or less.
        trials: simulated experiments for each size. A seed gives every method the same ones.
        resamples: of each simulated test.
        seed: of the random numbers.

    Returns:
        A frame with a row for each size: the power, its Monte Carlo standard error, and the share
        of trials that were untestable, as when no unit reached `age`. Those count as not rejecting.

    Example:
        >>> power = rj.nbu_power(rj.Weibull(100, 2), sizes=[20], trials=200)
    """
    import pandas as pd

    laws = {"x": x} if y is None else {"x": x, "y": y}
    method = method or ("simulated" if y is None else "permutation")
    procedure = Procedure(y is not None, age, statistic, method, alternative, resamples)
    for name, law in laws.items():
        _check_law(name, law)
    designs = _designs(sizes, len(laws))
    check_whole("trials", trials, 1, MOST_DRAWN)
    procedure.check_work(max(map(sum, designs)), trials)
    if not 0 < alpha < 1:
        raise ValueError(f"alpha is {alpha}. Give a share between 0 and 1, such as 0.05.")
    if procedure.resampled and (1 + (alternative == "two-sided")) / (resamples + 1) > alpha:
        raise ValueError(f"With {resamples} resamples no p-value can reach {alpha}. Raise resamples.")
    procedure.warn_if_published()

    rows = []
    for design in designs:
        rng, *own = np.random.default_rng([seed, *design]).spawn(1 + len(laws))
        streams = list(map(_samples, laws, laws.values(), design, own))
        pvalues = np.array([_pvalue(procedure, [next(each) for each in streams], rng) for _ in range(trials)])
        power = np.mean(pvalues <= alpha + 1e-12)
        rows.append((power, np.sqrt(power * (1 - power) / trials), np.isnan(pvalues).mean()))
    if all(len(set(design)) == 1 for design in designs):
        index = pd.Index([design[0] for design in designs], name="units")
    else:
        index = pd.MultiIndex.from_tuples(designs, names=["units of x", "units of y"])
    frame = pd.DataFrame(rows, index, ["power", "se", "untestable"])
    frame.columns.name = f"{100 * alpha:.6g}% {method}"
    return frame


def _pvalue(procedure: Procedure, samples: list[Array], rng: np.random.Generator) -> float:
    if not all(procedure.outlived_by(lives) and lives[0] < lives[-1] for lives in samples):
        return np.nan
    if procedure.two_samples:
        return procedure.compare(samples[0], samples[1], rng).pvalue
    return procedure.against_exponential(samples[0], rng).pvalue
