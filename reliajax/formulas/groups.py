"""The groups of a formula's random effects: each row's number at each level, and what the engine asks about them."""

import dataclasses
import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.inference.likelihood.layout import Layout, Level, layout_of
from reliajax.inference.likelihood.prepare import padded_size
from reliajax.tables.faults import Faults
from .covariates import label, labels_of
from .effects import GROUP_CODE as GROUP_CODE
from .effects import Block, blocks_of, code_column, lump_site
from .formula import parse
from .linear import Predictor

Bound = TypeVar("Bound", bound="WithGroups")


def grouping_of(formulas: Iterable[str]) -> tuple[str, ...]:
    """The columns that name the groups of a model's formulas."""
    return tuple(dict.fromkeys(name for text in formulas for each in parse(text).varying for name in each.by))


def group_codes(by: tuple[str, ...], columns: dict[str, Array], count: Array) -> Array:
    """Each row's group from 0. Several columns make a group of each combination that occurs."""
    faults, name = Faults(), ":".join(by)
    found = [labels_of(each, columns[each], faults) for each in by]
    faults.raise_first()
    codes = found[0].codes
    for each in found[1:]:
        codes = np.unique(codes * len(each.names) + each.codes, return_inverse=True)[1]
    if np.count_nonzero(np.bincount(codes, count)) < 2:
        raise DataError(
            f"Every unit has the same {name}, so the data show no spread from one to another. Leave out (1 | {name})."
        )
    return codes


class CodedGroups:
    """A bound model whose data number each row's group, and which is compiled for so many `groups`."""

    def owners(self, data: Any) -> Array:
        return data[GROUP_CODE]

    def regrouped(self: Any, data: Any, owners: Array, groups: int) -> tuple[Any, Any]:
        renumbered = data.from_fields(data.fields, data.columns | {GROUP_CODE: owners})
        return dataclasses.replace(self, groups=groups), renumbered


@dataclass(frozen=True, repr=False)
class WithGroups(CodedGroups):
    """What the engine asks of a bound model whose `predictors` may have effects."""

    groups: int = field(default=0, kw_only=True)  # of the first level; with padding, if it is the only one
    layout: Layout | None = field(default=None, kw_only=True)
    lumped: tuple[str, ...] = field(default=(), kw_only=True)  # the scores for which one site stands
    shown: int = field(default=0, kw_only=True)  # the level whose groups it names

    @property
    def predictors(self) -> list[Predictor]:
        raise NotImplementedError

    @property
    def blocks(self) -> list[Block]:
        return [block for each in self.predictors for block in blocks_of(each)]

    @property
    def groupings(self) -> list[tuple[str, ...]]:
        """The columns that make each level."""
        found: dict[frozenset[str], tuple[str, ...]] = {}
        for block in self.blocks:
            found.setdefault(frozenset(block.by), block.by)
        return list(found.values())

    def level_of(self, by: tuple[str, ...]) -> int:
        return [set(each) for each in self.groupings].index(set(by))

    @property
    def sizes(self) -> list[int]:
        return [level.groups for level in self.layout.levels] if self.layout else [self.groups]

    def _named(self, word: str, level: int | None = None) -> tuple[str, ...]:
        blocks = [block for block in self.blocks if level in (None, self.level_of(block.by))]
        return tuple(name for block in blocks for name in block.named(word))

    @property
    def random(self) -> tuple[str, ...]:
        return self._named("score")

    @property
    def by_group(self) -> tuple[str, ...]:
        return self._named("effect")

    @property
    def spreads(self) -> tuple[str, ...]:
        return self._named("sd")

    @property
    def ties(self) -> dict[str, tuple[str, str]]:
        pairs = (pair for block in self.blocks for pair in itertools.combinations(block.named("sd"), 2))
        return dict(zip((name for block in self.blocks for name in block.ties), pairs, strict=True))

    @property
    def effect_names(self) -> list[str]:
        """Of every site that the effects bring, in the order that users see."""
        shared = [name for block in self.blocks for name in (*block.named("sd"), *block.ties)]
        return [*shared, *self.random, *self.by_group]

    def grouped(self: Bound, columns: dict[str, Array], count: Array) -> tuple[Bound, dict[str, Array]]:
        """Itself, for the groups that these columns name; and the columns, with each row's group at each level."""
        codes = [group_codes(by, columns, count) for by in self.groupings]
        columns = columns | {code_column(level): each for level, each in enumerate(codes)}
        if len(codes) < 2:
            return dataclasses.replace(self, groups=padded_size(codes[0].max() + 1, 16) if codes else 0), columns
        levels = []
        for at, by in enumerate(self.groupings):
            sites, follows = self._named("score", at), self._named("effect", at)
            levels.append(Level(":".join(by), sites, (0,) * len(sites), int(codes[at].max()) + 1, len(sites), follows))
        layout = layout_of(levels, codes)
        for (at, one), (other_at, other) in itertools.combinations(enumerate(layout.levels), 2):
            if other_at in one.within and at in other.within:
                raise DataError(
                    f"Each {one.name} has just one {other.name}, so their effects cannot be told apart. "
                    f"Give the formula (1 | {one.name}) alone."
                )
        return dataclasses.replace(self, groups=levels[0].groups, layout=layout), columns

    def level_owners(self, data: Any) -> list[Array]:
        return [data[code_column(level)] for level in range(len(self.sizes))]

    def at_level(self, level: int) -> Any:
        return dataclasses.replace(self, shown=level)

    def lumping(self, effects: tuple[str, ...]) -> tuple[Any, tuple[str, ...]] | None:
        """A row's normal effects on one predictor add up to one."""
        has_some = [each for each in self.predictors if any(b.named("score")[0] in effects for b in blocks_of(each))]
        if len(has_some) == len(effects):
            return None
        return dataclasses.replace(self, lumped=effects), tuple(map(lump_site, has_some))

    def implied_by(self, fixed: dict[str, Any]) -> dict[str, Array]:
        still = {name for name, value in fixed.items() if name in self.spreads and np.ndim(value) == 0 and value == 0}
        return {name: 0.0 for name, pair in self.ties.items() if still & set(pair)}

    def group_names(self, data: Any) -> tuple[str, Array]:
        by, first = self.groupings[self.shown], np.unique(data[code_column(self.shown)], return_index=True)[1]
        cells = [np.asarray(data[name])[first] for name in by]
        if len(by) == 1:
            return by[0], cells[0]
        return ":".join(by), np.array([":".join(map(label, each)) for each in zip(*cells, strict=True)], dtype=object)

    def shared_by_groups(self, data: Any) -> int:
        def constant_columns(predictor: Predictor) -> int:
            matrix, codes = data[predictor.key], data[code_column(self.shown)]
            first = np.unique(codes, return_index=True)[1]
            return int((matrix == matrix[first[codes]]).all(axis=0).sum()) + (not predictor.terms.intercepts.any())

        own = [each for each in self.predictors if any(self.level_of(b.by) == self.shown for b in blocks_of(each))]
        return max(map(constant_columns, own))
