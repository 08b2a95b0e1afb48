"""How several levels of random effects lie: which are nested in which, and which groups are tied by shared rows."""

from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import FitError
from reliajax.tables.names import listed
from . import quadrature

# The crossed groups make a dense matrix, which is differentiated twice.
_MOST_OUTER, _MOST_CELLS = 1500, 10_000_000


class Level(NamedTuple):
    """One way to group the rows, such as by lot, and the effects that it brings."""

    name: str
    sites: tuple[str, ...]
    axes: tuple[int | None, ...]  # along which each site's groups lie; None if every element is a group
    groups: int
    width: int  # effects to a group
    follows: tuple[str, ...] = ()  # the deterministic sites that have a value for each group
    within: tuple[int, ...] = ()  # the levels in which it is nested
    slots: int = 0  # the most of its groups in one cluster


class Layout(NamedTuple):
    """The groups of the `top` level are independent clusters. With no such level, all the rows are one cluster.

    The `inner` level has the most groups. Given the other levels' scores, those are independent too.
    """

    levels: tuple[Level, ...]
    top: int | None
    inner: int

    @property
    def clusters(self) -> int:
        return 1 if self.top is None else self.levels[self.top].groups

    @property
    def outer(self) -> list[int]:
        return [at for at in range(len(self.levels)) if at != self.inner]

    @property
    def outer_size(self) -> int:
        """How many scores of the outer levels a cluster has room for."""
        return sum(self.levels[at].slots * self.levels[at].width for at in self.outer)


def is_nested(fine: Array, coarse: Array) -> bool:
    """Whether each group of one level lies in one of another. Both give each term's group, or -1 for none."""
    fine, coarse = fine[fine >= 0], coarse[fine >= 0]
    parent = np.zeros(fine.max(initial=0) + 1, dtype=int)
    parent[fine] = coarse
    return bool((coarse >= 0).all() and (parent[fine] == coarse).all())


def layout_of(levels: list[Level], owners: list[Array]) -> Layout:
    places = range(len(levels))
    within = [tuple(k for k in places if k != at and is_nested(owners[at], owners[k])) for at in places]
    top = next((k for k in places if all(k in within[at] for at in places if at != k)), None)

    def slots(at: int) -> int:
        groups, first = np.unique(owners[at], return_index=True)
        first = first[groups >= 0]
        return len(first) if top is None else int(np.bincount(owners[top][first]).max())

    narrow = [at for at in places if at != top and levels[at].width in quadrature.RULES]
    names = listed([level.name for level in levels])
    if not narrow:
        raise FitError(f"A group can have up to three random effects, and those of {names} are more.")
    inner = max(narrow, key=lambda at: levels[at].groups * levels[at].width)
    layout = Layout(tuple(levels[at]._replace(within=within[at], slots=slots(at)) for at in places), top, inner)
    size, groups = layout.outer_size, levels[inner].groups * levels[inner].width
    if size > _MOST_OUTER or groups * size * (1 if top is None else size) > _MOST_CELLS:
        raise FitError(
            f"The effects of {names} tie too many groups together to be integrated out: {groups:,} effects of "
            f"{levels[inner].name} with {size:,} others. Leave out a level, or merge some of its groups."
        )
    return layout
