"""One unit in several rows, each a spell from an entry to a stop: whether a table has such rows."""

from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array


class Pairs(NamedTuple):
    """Each row that a later one of its unit follows, and that later row."""

    earlier: Array
    later: Array


def pairs_of(units: Array, entry: Array, time: Array) -> Pairs:
    order = np.lexsort((time, entry, units))
    same = units[order[1:]] == units[order[:-1]]
    return Pairs(order[:-1][same], order[1:][same])


def clashes(pairs: Pairs, entry: Array, time: Array, failed: Array) -> Array:
    """Which pairs cannot be of one life."""
    return failed[pairs.earlier] | (entry[pairs.later] < time[pairs.earlier])


def restarts(units: Array, entry: Array) -> bool:
    """Whether some name is new more than once, as it is where each group of a fleet numbers its units from 1."""
    return bool(np.bincount(units[entry == 0], minlength=1).max() > 1)


def links(entry: Array, time: Array, failed: Array) -> tuple[Array, Array, Array]:
    """Each late entry age, how many rows begin at it, and how many survivors stop at it."""
    ages, starts = np.unique(entry[entry > 0], return_counts=True)
    stops = np.sort(time[~failed & (time > entry)])
    return ages, starts, np.searchsorted(stops, ages, "right") - np.searchsorted(stops, ages)


def explains_chains(units: Array, entry: Array, time: Array, failed: Array) -> bool:
    """Whether these labels string the rows into lives, and account for the rows that begin where another stops."""
    pairs = pairs_of(units, entry, time)
    met = int((entry[pairs.later] == time[pairs.earlier]).sum())
    # A few bad rows among many good ones are to be named, and do not unmake the column.
    if met < max(2, len(pairs.later) / 2) or clashes(pairs, entry, time, failed).sum() > met / 10:
        return False
    return met >= 5 or met == np.minimum(*links(entry, time, failed)[1:]).sum()


def chain_beyond_chance(entry: Array, time: Array, failed: Array) -> bool:
    """Whether rows begin where survivors stop more often than ages as round as theirs would bring about."""
    ages, starts, stops = links(entry, time, failed)
    if np.minimum(starts, stops).sum() < 2:
        return False
    from scipy import special

    usual = _usual_stops(ages, np.sort(time[~failed]))
    as_many = np.exp(special.xlogy(starts, usual) - usual - special.gammaln(starts + 1))

    def chance(hits: Array, each: Array) -> float:
        return float(special.bdtrc(hits.sum() - 1, len(hits), each.mean())) if hits.mean() > 2 * each.mean() else 1.0

    if (stops == starts).any() and chance(stops == starts, as_many) < 0.02 and starts[stops == starts].sum() > 1:
        return bool((stops >= starts).mean() >= 0.9 or chance(stops == starts, as_many) < 1e-4)
    # Where ages are crowded, other survivors stop at the same ages too.
    every = len(ages) >= 8 and (stops >= starts).all()
    return bool(every and np.log(special.gammainc(starts, usual)).sum() < np.log(1e-4))


def _usual_stops(ages: Array, stops: Array) -> Array:
    """How many survivors stop at an age near to each of these, and as round as it is."""
    scale = next((10.0**d for d in range(7) if np.allclose(ages * 10.0**d, np.rint(ages * 10.0**d), 0, 1e-6)), 1e7)
    ages, stops = (np.rint(np.minimum(each * scale, 2.0**53)).astype(np.int64) for each in (ages, stops))
    steps = np.full(len(ages), max(np.gcd.reduce(ages), 1))
    for step in (digit * 10**power for power in range(15) for digit in (1, 5)):
        steps = np.where((ages % step == 0) & (step > steps), step, steps)
    usual = np.empty(len(ages))
    for step in np.unique(steps):
        own, round_stops, reach = steps == step, stops[stops % step == 0], max(4 * step, np.ptp(stops) // 10)
        low, high = np.maximum(ages[own] - reach, stops[0]), np.minimum(ages[own] + reach, stops[-1])
        near = np.searchsorted(round_stops, high, "right") - np.searchsorted(round_stops, low)
        usual[own] = np.maximum(near, 1) / np.maximum(high // step - (low - 1) // step, 1)
    return usual
