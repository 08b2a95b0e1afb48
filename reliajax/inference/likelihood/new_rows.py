"""A user's model at new covariates.

New rows take the places of the last rows of the data, so that every shape stays as the model knows it. The other rows
must then come out as before. If they do not, as when the model centres on a mean, a prediction would be wrong.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.inference.compiled import compiled
from reliajax.tables.names import listed
from reliajax.tables.rows import Rows, is_numeric
from .marginal import Marginal
from .problem import Inputs, Problem
from .tracing import CountedRows, Message, prior_centre, run
from .user_data import Changed, is_frame

_SAME = 1e-9
_ENTANGLED = (
    "In this model a row's {site} depends on the other rows, as it does when a column is centred on its mean. New rows "
    "would move that centre. Work such figures out before the fit, and let the model take them as plain numbers."
)


class Placed(NamedTuple):
    """Some new rows, within data that the model can take."""

    data: Changed
    places: Array  # in those data
    rows: Array  # which of the new rows they are
    fresh: tuple[str, ...]  # the effects of which they need new ones


def site_at(
    problem: Problem, z: Array, inputs: Inputs, site: str, names: tuple[str, ...] = (), change: Any = None
) -> Message:
    """One site of a run, in which `change(message, value)` gives the value of each of those that `names` has."""
    own = problem.supplier(z)

    def supply(msg: Message) -> Array:
        return change(msg, own(msg)) if msg["name"] in names else own(msg)

    return run(problem.model, inputs, supply, kinds=("sample", "deterministic"))[site]


def law_of(site: Message) -> Any:
    """Of an observed value, before any censoring."""
    return site["fn"].unrecorded() if isinstance(site["fn"], CountedRows) else site["fn"]


def _figures(
    problem: Problem, site: str, rows: int, alike: tuple[str, ...], centred: tuple[str, ...], inputs: Inputs, z: Array
) -> Array:
    """By row, all that settles the site. Every group has the same effects of the sites `alike`.

    Those that are `centred` are at the middle of their priors, which may differ by the groups of another level.
    """

    def change(msg: Message, value: Array) -> Array:
        return jnp.full_like(value, value.ravel()[0] if msg["name"] in alike else prior_centre(msg["fn"]))

    found = site_at(problem, z, inputs, site, alike + centred, change)
    leaves = [found["value"]] if found["type"] == "deterministic" else jax.tree.leaves(law_of(found))
    by_row = [jnp.reshape(leaf, (rows, -1)) for leaf in leaves if jnp.shape(leaf)[:1] == (rows,)]
    return jnp.hstack([jnp.zeros((rows, 1)), *by_row], dtype=float)


def _differ(one: Array, other: Array) -> bool:
    return not np.allclose(one, other, rtol=_SAME, atol=_SAME * np.abs(np.nan_to_num(other)).mean(), equal_nan=True)


def _columns_of(data: Any) -> Mapping[str, Any]:
    if isinstance(data, Rows):
        return data.columns
    if is_frame(data):
        return {name: data[name] for name in data.columns}
    if not isinstance(data, Mapping):
        raise TypeError("To ask about new covariates, fit the model to a dict or a frame, whose columns have names.")
    return data


class NewRows:
    """`effects` are the sites that may have a value for each group. `z` is any likely point."""

    def __init__(self, problem: Problem, inputs: Inputs, site: str, effects: tuple[str, ...], z: Array) -> None:
        self.problem, self.inputs, self.site, self.effects = problem, inputs, site, effects
        constant = getattr(problem.model, "constant_data", None)
        self.data, self.is_constant = constant[0] if constant else inputs.data, bool(constant)
        # A spread or a coefficient of 0 would hide what it multiplies.
        rng, box = np.random.default_rng(0), problem.box
        z = np.minimum(np.where(z <= box.lower, -1.0, z) * rng.uniform(0.999, 1.0, len(z)) + 1e-6, box.upper - 1e-3)
        self.z = np.r_[z, rng.normal(size=problem.score_count if isinstance(problem, Marginal) else 0)]
        self.total = self._length()
        arrays = {name: np.asarray(each) for name, each in _columns_of(self.data).items() if np.ndim(each)}
        self.columns = {name: each for name, each in arrays.items() if len(each) == self.total}
        self._usual = self._figures({})
        self.read = [name for name in self.columns if self._depends_on(name)]
        self.groupings = {name: found for name in self.read if (found := self._effects_of(name))}

    def _length(self) -> int:
        def shape(z: Array) -> Array:
            name = (
                self.site if self.site not in dict(self.problem.deterministics) else self.problem.observations[0].name
            )
            return site_at(self.problem, z, self.inputs, name)["value"]

        return (*jax.eval_shape(shape, self.z).shape, 1)[0]

    def changed(self, columns: Mapping[str, Array]) -> Changed:
        data = self.data
        if isinstance(data, Rows):
            data = data.from_fields(data.fields, data.columns | dict(columns))
        elif is_frame(data):
            data = (data if hasattr(data, "assign") else data.to_pandas()).assign(**columns)
        else:
            data = type(data)({**data, **columns})
        return Changed.of(data, self.is_constant)

    def _figures(
        self, columns: Mapping[str, Array], alike: tuple[str, ...] = (), centred: tuple[str, ...] = ()
    ) -> Array:
        kernel = compiled(_figures, self.problem, self.site, self.total, alike, centred)
        return np.asarray(kernel(self.inputs._replace(data=self.changed(columns)), self.z))

    def _depends_on(self, name: str, alike: tuple[str, ...] = (), centred: tuple[str, ...] = ()) -> bool:
        usual = self._figures({}, alike, centred) if alike or centred else self._usual
        return _differ(self._figures({name: np.roll(self.columns[name], 1, axis=0)}, alike, centred), usual)

    def _least(self, matters: Any) -> tuple[str, ...]:
        """The fewest effects with which, once they are alike, something no longer `matters`; none if none will do."""
        needed = () if not self.effects or matters(self.effects) else self.effects
        for name in needed:
            if (fewer := tuple(each for each in needed if each != name)) and not matters(fewer):
                needed = fewer
        return needed

    def _effects_of(self, name: str) -> tuple[str, ...]:
        """Those that a column indexes. A wafer's prior may be centred on its lot's effect, which then counts too."""
        found = self._least(lambda alike: self._depends_on(name, alike)) if self.columns[name].ndim == 1 else ()
        while found and (rest := [each for each in self.effects if each not in found]):
            if not self._depends_on(name, (), found):
                break
            if not (above := [each for each in rest if not self._depends_on(name, (each,), found)]):
                break
            found += (above[0],)
        return found

    def checked(self, new: Any, option: str) -> tuple[dict[str, Array], bool]:
        """The columns that were given, of one length, and whether they were plain values."""
        if not (isinstance(new, Mapping | Rows) or is_frame(new)):
            raise TypeError(f"{option} must be a dict of values or lists, or a frame, not {type(new).__name__}.")
        given, needed = _columns_of(new), [name for name in self.read if name not in self.groupings]
        if missing := [name for name in needed if name not in given]:
            raise ValueError(f"{option} gives no value for {listed(missing)}. The model reads {listed(self.read)}.")
        if isinstance(new, Mapping) and (unknown := [name for name in given if name not in _columns_of(self.data)]):
            raise ValueError(
                f"{option} gives {listed(unknown)}, which the data lack. The model reads {listed(self.read)}."
            )
        columns = {name: np.asarray(given[name]) for name in self.columns if name in given}
        lengths = {len(each) for name, each in columns.items() if each.ndim == self.columns[name].ndim}
        if len(lengths) > 1 or 0 in lengths:
            raise ValueError(f"In {option}, give each covariate one value, or lists of one length, which are paired.")
        total = max(lengths, default=1)
        # A column that was the same throughout the data may be read too.
        kept = [name for name in columns if name in self.read or (self.columns[name] == self.columns[name][0]).all()]
        return {name: self._like(name, columns[name], total, option) for name in kept}, not lengths

    def _like(self, name: str, values: Array, total: int, option: str) -> Array:
        own = self.columns[name]
        if values.shape not in (own.shape[1:], (total, *own.shape[1:])):
            raise ValueError(f"In {option}, {name} has the shape {values.shape}. A row of it has {own.shape[1:]}.")
        values = np.broadcast_to(values, (total, *own.shape[1:]))
        if name in self.groupings or not is_numeric(own):
            return values
        bad = ~np.isfinite(values).reshape(total, -1).all(axis=1) if is_numeric(values) else np.ones(total, dtype=bool)
        if bad.any():
            row = int(bad.argmax())
            raise DataError(f"In {option}, row {row + 1}: {name} is {values[row].tolist()!r}. Give finite numbers.")
        return values

    def _put(self, columns: Mapping[str, Array], places: Array) -> dict[str, Array]:
        changed = {}
        for name, values in columns.items():
            own = self.columns[name]
            is_exact = is_numeric(own) and (values.astype(own.dtype) == values).all()
            changed[name] = own.astype(own.dtype if is_exact else float if is_numeric(own) else object)
            changed[name][places] = values
        return changed

    def _tried(self, columns: Mapping[str, Array], places: Array, alike: tuple[str, ...] = ()) -> Array | None:
        """The figures of the new rows, or None if the other rows' changed."""
        try:
            found, usual = self._figures(self._put(columns, places), alike), self._figures({}, alike)
        except (IndexError, KeyError, TypeError, ValueError) as error:
            if len(places) > 1:
                return None
            shown = ", ".join(
                f"{name} = {each[0].tolist() if is_numeric(each) else each[0]!r}" for name, each in columns.items()
            )
            raise DataError(f"The model cannot take {shown} ({error}). Give values like those in the data.") from None
        others = np.setdiff1d(np.arange(self.total), places)
        return None if _differ(found[others], usual[others]) else found[places]

    def _by_place(self, row: Mapping[str, Array]) -> tuple[str, ...]:
        """The effects that have a value for each row."""

        def matters(alike: tuple[str, ...]) -> bool:
            last, before = (self._tried(row, np.array([self.total - back]), alike) for back in (1, 2))
            return last is None or before is None or _differ(last, before)

        if self.total < 2 or not matters(()):
            return ()
        if not (found := self._least(matters)):
            raise ValueError(_ENTANGLED.format(site=self.site))
        return found

    def _check_indices(self, columns: Mapping[str, Array]) -> None:
        """JAX gives the last entry for any index past it."""
        last = np.array([self.total - 1])
        for name, values in columns.items():
            own = self.columns[name]
            if own.dtype.kind not in "iu" or own.ndim > 1 or not len(odd := np.flatnonzero(~np.isin(values, own))):
                continue
            row = {key: each[odd[:1]] for key, each in columns.items()}
            far, further = (self._tried(row | {name: own.max(keepdims=True) + step}, last) for step in (1000, 2000))
            near = self._tried(row | {name: own.max(keepdims=True)}, last)
            if far is None or further is None or near is None or name not in self.read:
                continue
            if not _differ(far, further) and (np.isnan(far).any() or not _differ(far, near)):
                raise DataError(
                    f"{name} is {values[odd[0]]}, but the model uses it as an index, and the data have only "
                    f"{listed(map(str, np.unique(own)))}. Give one of those."
                )

    def placed(self, columns: Mapping[str, Array], total: int, most: int) -> Iterator[Placed]:
        """The new rows, up to `most` at a time. One whose group is not given, or not in the data, is of a new group."""
        is_new = {
            name: ~np.isin(columns[name], self.columns[name]) if name in columns else np.ones(total, dtype=bool)
            for name in self.groupings
        }
        columns = dict(columns)
        for name, new in is_new.items():
            own, known = self.columns[name], columns.get(name, np.zeros(total))[~new]
            columns[name] = np.repeat(own[-1:], total)
            columns[name][~new] = known
        self._check_indices(columns)
        of_rows = self._by_place({name: each[:1] for name, each in columns.items()})
        kinds = np.array([np.zeros(total, dtype=bool), *is_new.values()]).T
        for kind in np.unique(kinds, axis=0):
            fresh = {
                *of_rows,
                *(each for name, new in zip(is_new, kind[1:], strict=True) if new for each in self.groupings[name]),
            }
            rows, size = np.flatnonzero((kinds == kind).all(axis=1)), max(min(most, self.total // 2), 1)
            while len(rows):
                some = {name: each[rows[:size]] for name, each in columns.items()}
                places = np.arange(self.total - len(rows[:size]), self.total)
                if self._tried(some, places) is not None:
                    yield Placed(self.changed(self._put(some, places)), places, rows[:size], tuple(sorted(fresh)))
                    rows = rows[size:]
                elif size == 1:
                    raise ValueError(_ENTANGLED.format(site=self.site))
                else:
                    size = 1  # a run of rows may have held all of some group
