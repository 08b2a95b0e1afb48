"""How many replacements do some positions need, if each failure is replaced by a new unit?

Each life is moved onto a lattice over the horizon, in the way that keeps its mean. Sums of lives are then products
of transforms, and the chance of k or more replacements is one dot product. Arrays begin with the draw.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from reliajax.arrays import Array
from reliajax.numerics import gauss_between, gauss_legendre, least_whole

# The transforms are damped, so that only this much of a sum wraps round to the start of the lattice.
_WRAPPED = 1e-11
_NEGLIGIBLE = 1e-9
_GAUSS = gauss_legendre(2)[0]
# The first cell is halved again and again, as the density may be infinite at 0, or the whole life lie within it.
_HALVES = 0.5 ** np.arange(1, 17)
_FIRST_NODES, _FIRST_WEIGHTS = (part.T for part in gauss_between(_HALVES, 2 * _HALVES, 3))


def lattice_times(cells: int) -> Array:
    """Where the chance of having failed is needed, as shares of the horizon, which ends amid the last cell."""
    return np.r_[_FIRST_NODES.ravel(), (np.arange(1, cells)[:, None] + _GAUSS).ravel(), cells - 0.5] / (cells - 0.5)


def _cell_means(failed: Array) -> Array:
    split = _FIRST_NODES.size
    first = failed[..., :split] @ _FIRST_WEIGHTS.ravel() + _HALVES[-1] * failed[..., split - _FIRST_NODES.shape[1]]
    return np.concatenate([first[..., None], (failed[..., split:-1:2] + failed[..., split + 1 : -1 : 2]) / 2], axis=-1)


class Counts(NamedTuple):
    """The law of the total for each draw: its moments and, where it was worked out, each count's chance."""

    mean: Array
    variance: Array
    third: Array  # central moment
    first: Array  # the count at which a row of `cumulative` begins; NaN where there is none
    cumulative: Array

    @classmethod
    def joined(cls, parts: list["Counts"]) -> "Counts":
        width = max(part.cumulative.shape[1] for part in parts)
        padded = [np.pad(part.cumulative, [(0, 0), (0, width - part.cumulative.shape[1])], "edge") for part in parts]
        mean, variance, third, first = (np.concatenate([part[at] for part in parts]) for at in range(4))
        return cls(mean, variance, third, first, np.concatenate(padded))

    @property
    def sd(self) -> float:
        return float(np.sqrt(self.variance.mean() + self.mean.var()))

    def cdf(self, count: int) -> float:
        """Over all the draws. A large count follows the gamma law that has its three moments."""
        is_exact, width = ~np.isnan(self.first), self.cumulative.shape[1]
        place = count - self.first[is_exact]
        exact = np.where(place < 0, 0.0, self.cumulative[is_exact, np.clip(place, 0, width - 1).astype(int)])
        mean, variance, third = (part[~is_exact] for part in self[:3])
        sd = np.sqrt(np.maximum(variance, 1e-12))
        skew, score = third / sd**3, (count + 0.5 - mean) / sd
        shape = 4 / np.clip(skew**2, 1e-8, 1e4)
        tail = special.gammainc(shape, np.maximum(shape + np.where(skew < 0, -score, score) * np.sqrt(shape), 0))
        return (exact.sum() + np.where(skew < 0, 1 - tail, tail).sum()) / len(self.mean)

    def quantile(self, share: float) -> int:
        """The least count that is enough with this chance."""
        ample = int((self.mean + np.sqrt(self.variance / (1 - share))).max()) + 2
        return int(least_whole(lambda count: self.cdf(count) >= share - 1e-9, -1, ample))


def coarseness(new: Array) -> Array:
    """The chance that two lives fall to one lattice point. Where it is large, the lattice blurs the life."""
    return np.square(np.diff(_cell_means(new), prepend=0.0)).sum(axis=-1)


class Renewals:
    """From the chances of having failed by `lattice_times`: `new` by draw, and `now` by draw and class of age."""

    def __init__(self, new: Array, now: Array) -> None:
        self.once, new, now = now[..., -1], np.minimum(_cell_means(new), 1 - 1e-12), _cell_means(now)
        cells = new.shape[-1]
        damping = _WRAPPED ** (np.arange(cells) / (2 * cells))
        self.life = fft.rfft(np.diff(new, prepend=0.0) * damping, 2 * cells)
        # These weights pick the horizon's own term out of a transform.
        waves = np.arange(cells + 1)
        weights = np.where(waves % cells, 2, 1) * np.exp(1j * np.pi * waves * (cells - 1) / cells)
        self.first = fft.rfft(now * damping, 2 * cells) * (weights / (2 * cells * damping[-1]))

    def moments(self) -> tuple[Array, Array, Array]:
        """One position's mean, and its second and third central moments. The sums over k are geometric."""
        more = self.life / (1 - self.life)
        series = np.stack([more, more * (3 + 2 * more), more * (7 + more * (12 + 6 * more))], axis=-1)
        mean, square, cube = np.moveaxis((self.first @ series).real, -1, 0) + self.once
        return mean, np.maximum(square - mean**2, 0.0), cube - 3 * mean * square + 2 * mean**3

    def chances(self, draws: Array, most: int) -> Array:
        """At these draws, one position's chance of each count."""
        tails = [np.ones_like(self.once[draws]), self.once[draws]]
        going, first, life = np.arange(len(draws)), self.first[draws], self.life[draws]
        power = life
        while len(going) and len(tails) < most:
            tails.append(np.zeros_like(tails[0]))
            tails[-1][going] = reached = (first @ power[..., None])[..., 0].real
            power = power * life
            if (left := reached.max(axis=1) > _NEGLIGIBLE).mean() < 0.7:
                going, first, life, power = going[left], first[left], life[left], power[left]
        return -np.diff(np.stack(tails, axis=-1), append=0.0)

    def counts(self, units: Array, widest: int) -> Counts:
        """For so many positions of each class. It is exact where the total spans no more than `widest` counts."""
        each = self.moments()
        mean, variance, third = (moment @ units for moment in each)
        reach = (each[0] + 14 * np.sqrt(each[1])).max(axis=1) + 16
        span = 16 * np.sqrt(variance) + reach
        exact, first = np.flatnonzero((span <= widest) & (reach <= widest / 4)), np.full(len(mean), np.nan)
        if not len(exact):
            return Counts(mean, variance, third, first, np.ones((len(mean), 1)))
        width = fft.next_fast_len(int(span[exact].max()) + 1, real=True)
        first[exact] = np.maximum(np.round(mean[exact] - width / 2), 0)
        waves = fft.rfft(self.chances(exact, int(reach[exact].max())), width)
        # The counts wrap round, so only those near the mean need room.
        wrapped = fft.irfft((waves ** units[:, None]).prod(axis=1), width)
        cumulative, places = np.ones((len(mean), width)), (first[exact, None] + np.arange(width)) % width
        cumulative[exact] = np.take_along_axis(wrapped, places.astype(int), axis=1).cumsum(axis=1)
        return Counts(mean, variance, third, first, cumulative)
