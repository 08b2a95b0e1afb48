"""Patterns in the values of one or two columns."""

import numpy as np

from reliajax.arrays import Array

_SHORT = 50_000


def may_repeat(column: Array) -> bool:
    """Whether many values may come twice. In a long column some of those would meet among rows drawn at random."""
    if len(column) > _SHORT:
        column = column[np.unique(np.random.default_rng(0).integers(len(column), size=25 * int(len(column) ** 0.5)))]
    return len(set(column.tolist())) < len(column)


def is_serial(values: Array) -> bool:
    """Whether the values only number the rows, in any order and with a few left out."""
    size = len(values)
    if size < 3 or not np.isfinite(values).all() or (values % 1).any() or len(np.unique(values)) < size:
        return False
    span = np.ptp(values) + 1
    # So many counts or ages in so short a span would have several ties.
    crowded = size**2 >= 6 * span and abs(np.median(values) - values.min() - span / 2) <= span / 6
    return bool(span == size or (size >= 8 and (span <= 1.5 * size or crowded)) or values.min() >= 50 * span)


def in_pattern(values: Array) -> bool:
    """Whether a few levels come in blocks or in turn, as a test is planned."""
    levels, starts = len(np.unique(values)), np.flatnonzero(np.r_[True, values[1:] != values[:-1], True])
    blocks = len(starts) - 1 == levels and np.diff(starts).min() > 1
    in_turn = levels <= len(values) - min(levels, 3) and (values[levels:] == values[:-levels]).all()
    return levels > 1 and bool(blocks or in_turn)


def is_tabulated(ages: Array, failed: Array) -> bool:
    """Whether the ages lie on so coarse a grid that separate units would share one, and yet no two rows do."""
    grid = np.unique(ages[np.isfinite(ages)])
    if len(grid) < 2 or (grid % 1).any() or grid.max() > 2**53 or len(np.unique(ages + 1j * failed)) < len(ages):
        return False
    step = np.gcd.reduce(grid.astype(np.int64))
    return bool(np.ptp(grid) / step <= (3 if step > 1 else 1) * len(grid))


def spread(values: Array) -> float:
    """The standard deviation of the logs."""
    positive = values[(values > 0) & (values < np.inf)]
    return float(np.log(positive).std()) if len(positive) > 1 else 0.0


def ranks(values: Array) -> Array:
    _, codes, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(sizes) - sizes / 2)[codes]


def trend(time: Array, value: Array, groups: Array | None = None) -> float:
    """The correlation of the ranks, within groups."""
    known = np.isfinite(time) & np.isfinite(value)
    codes = np.unique((np.zeros(len(time)) if groups is None else groups)[known], return_inverse=True)[1]
    # Sorting by group first ranks each group's rows among themselves.
    x, y = (ranks(codes * (len(time) + 1.0) + ranks(each[known])) for each in (time, value))
    x, y = (each - (np.bincount(codes, each) / np.bincount(codes))[codes] for each in (x, y))
    return float(x @ y / np.sqrt((x @ x) * (y @ y))) if x.any() and y.any() else 0.0


def highest(codes: Array, values: Array, size: int, initial: float = 0.0) -> Array:
    """The largest value for each code, passing over NaN."""
    result = np.full(size, initial, dtype=float)
    with np.errstate(invalid="ignore"):
        np.fmax.at(result, codes, values)
    return result


def ends_a_test(ages: Array, stopped: Array) -> bool:
    """Whether these rows, and no others, are tied at the greatest age, as the survivors of a test are."""
    top = ages == np.fmax.reduce(ages)
    return bool(top.sum() > 1 and stopped[top].all() and len(np.unique(ages[~stopped])) > 2)


def is_below(low: Array, high: Array) -> bool:
    """Whether one column never passes the other, where both have a value, and is not a mere copy of it."""
    return not (low > high).any() and bool((low < high).any())


def is_bound(low: Array, high: Array) -> bool:
    """Whether a column that is below another in every row is so by more than chance, or keeps close under it."""
    both = np.isfinite(low) & np.isfinite(high)
    apart = both.sum() < 5 and not low[both].max(initial=0) >= high[both].min(initial=np.inf)
    if both.sum() > 2 and not apart and (high[both] <= 2 * low[both]).all():
        return True
    low, high, taken = np.sort(low[both]), np.sort(high[both]), np.arange(both.sum())
    choices = np.maximum(np.searchsorted(low, high, "right") - taken, 1)
    return bool(np.log(choices / (len(low) - taken)).sum() <= np.log(0.05))


def shares_grid(low: Array, high: Array) -> bool:
    """Whether most intervals end where another begins, as they do between inspections."""
    ends = high[np.isfinite(high) & ~(high <= low)]
    return len(np.unique(ends)) > 1 and bool(np.isin(ends, low).mean() >= 0.6)


def are_ends(low: Array, high: Array) -> bool:
    """Whether two columns look like the ends of intervals: in order, and tied together or left open."""
    if not is_below(low, high) or (low < 0).any() or is_serial(high):
        return False
    closed = np.isfinite(high) & (low > 0)
    near = bool(closed.any() and np.median(high[closed] / low[closed]) <= 4)
    open_ended = bool(np.isinf(high).any()) or (near and bool(np.isnan(high).any()))
    return open_ended or (not is_serial(low) and (shares_grid(low, high) or is_bound(low, high)))


def are_watched_on(sizes: Array, failures: Array, *, withdrawals: bool = False) -> bool:
    """Whether each row's units are the survivors of the row before, or with `withdrawals` some of them."""
    lost = (sizes - failures)[:-1] - sizes[1:]
    return len(sizes) > 2 and bool(failures[:-1].any()) and bool((lost >= 0 if withdrawals else lost == 0).all())
