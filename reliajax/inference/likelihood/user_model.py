"""A user's own NumPyro function, made into a model that the engine can compile."""

import contextlib
import dataclasses
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

import jax
import numpy as np
import numpyro.distributions as dist
from numpyro import handlers

from reliajax.arrays import Array, PyTree
from reliajax.cautions import Caution, warn
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import fingerprint, snapshot
from reliajax.inference.likelihood.discovery import discover
from reliajax.tables.arrays import is_traced
from reliajax.tables.names import listed
from reliajax.tables.options import DEFAULTS, ReadOptions
from reliajax.tables.rows import Rows
from .latent import MAXIMISED, MAY_BE_EFFECTS, Sorter, Treatment
from .layout import Layout
from .marginal import Marginal
from .mistakes import explained
from .model import Model
from .prepare import prepare
from .probes import add_up, spreads_of
from .problem import Problem
from .shear import Lean, has_far_column
from .tracing import Message, site_shape
from .user_data import Changed, is_frame, plain, traceable

_NO_SPREAD = (
    "A spread that falls towards 0 is one that the data do not show. Take it out of the model, hold it with "
    "fixed={...}, or use rj.posterior."
)


def _unread_fields(data: Rows, jaxpr: Any) -> Iterator[Caution]:
    read = {id(atom) for equation in jaxpr.eqns for atom in equation.invars}
    # The fields come first among the leaves, in sorted order.
    for name, variable in zip(sorted(data.fields), jaxpr.jaxpr.invars, strict=False):
        column = data.fields[name]
        matters = name in ("upper", "entry", "limit") or (
            name == "count" and not is_traced(column) and column.max() > 1
        )
        if matters and id(variable) not in read:
            yield Caution(
                "unread field",
                "The data have {name} values, which the model never reads, so the fit ignores them. "
                "Use data.{name} in the model, or write its likelihood with rj.observe.",
                {"name": name},
            )


def _crossed_sites(problem: Problem) -> Iterator[Caution]:
    for site in problem.observations:
        if site.crossed:
            yield Caution(
                "crossed site",
                "The site {name!r} has {terms:,} terms, as its values and its distribution differ in shape, "
                "like (n, 1) and (n,), so that each value meets every row's distribution. Give both one shape.",
                {"name": site.name, "terms": site.size},
            )


def _within_handlers(function: Any) -> Callable[..., None]:
    """The function itself, if handlers such as `reparam` wrap it."""
    return _within_handlers(function.fn) if isinstance(function, handlers.Messenger) and function.fn else function


def _takes_one_argument(function: Any) -> bool:
    try:
        inspect.signature(_within_handlers(function)).bind(None)
    except TypeError:
        return False
    except ValueError:
        pass  # it has no signature to tell by
    return True


def _argument_names(function: Any, data: Any) -> tuple[str, ...] | None:
    """The function's arguments that a dict or a frame holds, if its first is among them or it needs several."""
    if not (isinstance(data, Mapping) or is_frame(data)):
        return None
    try:
        arguments = inspect.signature(_within_handlers(function)).parameters.values()
    except ValueError:
        return None
    given = list(data.columns if is_frame(data) else data)
    named = [each for each in arguments if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    needed = [each.name for each in named if each.default is each.empty]
    if not named or (named[0].name not in given and len(needed) < 2 and not any(a.name in given for a in named[1:])):
        return None
    names, unused = (
        [each.name for each in named if each.name in given],
        [key for key in given if key not in {a.name for a in named}],
    )
    if any(each.kind == each.VAR_KEYWORD for each in arguments):
        names, unused = [*names, *(key for key in unused if isinstance(key, str))], []
    # With a key left over, an argument that stays None is likely that key misspelt, and would go unobserved.
    open_ones = [each.name for each in named if each.default is None and unused and not is_frame(data)]
    if lacking := [name for name in needed + open_ones if name not in given]:
        raise DataError(
            f"The model takes {lacking[0]!r}, which the data lack. They have {listed(map(str, given))}. "
            f"Name them as its arguments are named{f', or give {lacking[0]!r} as None' * (lacking[0] in open_ones)}."
        )
    return tuple(names)


def _unmasked(law: dist.Distribution) -> dist.Distribution:
    if isinstance(law, dist.Independent):
        return _unmasked(law.base_dist).to_event(law.reinterpreted_batch_ndims)
    is_wrapped = isinstance(law, dist.ExpandedDistribution | dist.MaskedDistribution)
    return _unmasked(law.base_dist).expand(law.batch_shape) if is_wrapped else law


class _Edits(handlers.Messenger):
    """Takes off the masks that a model can do without, and keeps from the engine the sites that it leaves out."""

    def __init__(self, model: "UserModel") -> None:
        self.model = model
        super().__init__()

    def process_message(self, msg: Message) -> None:
        if msg["type"] == "sample" and msg["name"] in self.model.unmasked:
            msg["fn"] = _unmasked(msg["fn"])
        elif msg["type"] == "sample" and msg["name"] in self.model.dropped:
            msg["value"], msg["stop"] = msg["fn"].support.feasible_like(np.zeros(site_shape(msg))), True
        elif msg["type"] == "deterministic" and msg["name"] in self.model.hidden:
            msg["stop"] = True


@dataclass(frozen=True)
class UserModel(Model):
    """A NumPyro function of the data. `reader` turns a table into one of the library's kinds of data."""

    function: Callable[..., None] = field(compare=False)
    reader: Callable[[Any, ReadOptions], Rows] = field(compare=False)
    classes_for: Callable[[tuple[type, ...], Any, bool], tuple[type, ...]] = field(compare=False)
    # What the function computes, which may change between calls when it reads a global.
    key: Any = None
    # Data that the function needs as plain values, because it indexes by them or calls NumPy.
    constant_data: tuple[Any] | None = field(default=None, compare=False)

    # The arguments that it takes from a dict or a frame; None if it takes the data whole.
    by_name: tuple[str, ...] | None = None
    cautions: tuple[Caution, ...] = ()
    # The function as it stood when it was bound, and the shapes of the data then.
    frozen: Any = field(default=None, compare=False)
    example: Any = field(default=None, compare=False)
    named: tuple[str, ...] | None = field(default=None, compare=False)  # what random= gave
    random: tuple[str, ...] = ()
    spreads: tuple[str, ...] = ()
    by_group: tuple[str, ...] = ()
    layout: Layout | None = None
    effects_add_up: bool = False
    latent: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()  # the deterministic sites that depend on either of those
    unmasked: tuple[str, ...] = ()
    own_leans: tuple[Lean, ...] = ()

    row_wise = False

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"frozen": None}

    def __call__(self, data: Any) -> None:
        function = self.frozen or self.function
        if isinstance(data, Changed):
            data = data.data
        else:
            data = plain(data) if self.constant_data is None else self.constant_data[0]
        with _Edits(self):
            if self.by_name is None:
                function(data)
            else:
                function(**{name: np.asarray(data[name]) if is_frame(data) else data[name] for name in self.by_name})

    @property
    def leans(self) -> tuple[Lean, ...]:
        return self.own_leans

    @property
    def name(self) -> str:
        return getattr(function := _within_handlers(self.function), "__name__", type(function).__name__)

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> PyTree:
        data = self._read(data, options)
        return data.past_age_zero(self.name, fleet=options.fleet) if isinstance(data, Rows) else data

    def _read(self, data: Any, options: ReadOptions) -> PyTree:
        """A table reaches the function as its columns or, if it cannot use those, as life data."""
        if isinstance(data, str | os.PathLike):
            return self.reader(data, options)
        if not is_frame(data) or self._takes(traceable(data)) or self._is_by_name(data):
            return data
        try:
            rows = self.reader(data, options)
        except DataError:
            if self._takes_constant(data):
                return data
            raise
        return rows if self._takes(rows) or self._takes_constant(rows) else data

    def _is_by_name(self, data: Any) -> bool:
        try:
            return _argument_names(self.function, data) is not None
        except DataError:
            return not _takes_one_argument(self.function)

    def _takes(self, data: Any) -> bool:
        try:
            discover(self, data)
        except Exception:
            return False
        return True

    def _takes_constant(self, data: Any) -> bool:
        """Whether the function runs on these data, or fails for a reason that is not their kind."""
        try:
            discover(dataclasses.replace(self, constant_data=(data,)), ())
        except Exception as error:
            return not (isinstance(error, AttributeError) or "rj.LifeData" in str(error))
        return True

    def _traced(self, data: Any, by_name: tuple[str, ...] | None) -> tuple["UserModel", Any, Problem, Any]:
        model = dataclasses.replace(self, frozen=snapshot(self.function), by_name=by_name)
        try:
            return model, (arrays := traceable(data)), *discover(model, arrays)
        except (TypeError, IndexError, AttributeError, KeyError):
            if is_traced(*jax.tree.leaves(data)):
                raise
        model = dataclasses.replace(model, constant_data=(data,))
        return model, (), *discover(model, ())

    def _traced_either_way(self, data: Any) -> tuple["UserModel", Any, Problem, Any]:
        """By name if the data are named like its arguments, or else whole. The first failure is the one to tell."""
        try:
            names = _argument_names(self.function, data)
            if names is None and not _takes_one_argument(self.function):
                raise TypeError(
                    f"{self.name} takes {inspect.signature(_within_handlers(self.function))}. Give the data as a dict "
                    "or a frame with those names, or write a model of one argument."
                )
            return self._traced(data, names)
        except Exception as error:
            if isinstance(data, Mapping) or is_frame(data):
                with contextlib.suppress(Exception):
                    return self._traced(data, None)
            raise explained(error, self.name, data) from None

    def _as_stated(self) -> "UserModel":
        """With every site a parameter."""
        return dataclasses.replace(self, **Treatment()._asdict(), spreads=(), effects_add_up=False, own_leans=())

    def bind(self, data: Any) -> tuple["UserModel", PyTree]:
        model, arrays, problem, jaxpr = self._as_stated()._traced_either_way(data)
        cautions = (*(_unread_fields(arrays, jaxpr) if isinstance(arrays, Rows) else ()), *_crossed_sites(problem))
        if is_traced(*jaxpr.consts):
            model = dataclasses.replace(model, key=object())
        else:
            example = jax.tree.map(lambda leaf: jax.ShapeDtypeStruct(leaf.shape, leaf.dtype), arrays)
            key = (fingerprint(jaxpr), problem.parameters, id(self.function))
            model = dataclasses.replace(model, key=key, example=example)
        model = model._treated(arrays, [*jax.tree.leaves(arrays), *jaxpr.consts])
        warn(*cautions, *(each for each in model.cautions if each.kind == MAXIMISED))
        return dataclasses.replace(model, cautions=cautions + model.cautions), arrays

    def _treated(self, arrays: PyTree, numbers: list[Array]) -> "UserModel":
        """With its latent sites and its coordinates settled. `numbers` are all the arrays that it reads."""
        sorter = Sorter(*prepare(self, arrays, None), self.named, can_run=not is_traced(*numbers))
        is_far = sorter.probe and any(has_far_column(np.asarray(each)) for each in numbers)
        for treatment in sorter.treatments():
            model = dataclasses.replace(self, **treatment._asdict())
            if sorter.probe and is_far:
                model = dataclasses.replace(model, own_leans=sorter.probe.leans(model.integrated))
            if not (model.random and sorter.probe):
                return model
            problem, inputs = prepare(model, arrays, None)
            marginal = cast(Marginal, problem)
            if (spreads := spreads_of(marginal, inputs)) is not None:
                return dataclasses.replace(model, spreads=spreads, effects_add_up=add_up(marginal, inputs))
        raise sorter.refusal()

    def with_random(self, names: Any) -> Model:
        if names is None:
            return self
        names = [names] if isinstance(names, str) else names
        if not (isinstance(names, list | tuple | set) and all(isinstance(name, str) for name in names)):
            raise TypeError(f'random is {names!r}. Give the names of the sites that are effects, such as ["z"].')
        return dataclasses.replace(self, named=tuple(names))

    def advice(self, data: Any, fixed: dict[str, Any]) -> str:
        about_effects = (str(each) for each in self.cautions if each.kind in (MAXIMISED, MAY_BE_EFFECTS))
        return next(about_effects, _NO_SPREAD if self.latent else super().advice(data, fixed))

    def check_as_bound(self) -> None:
        if self.example is not None and fingerprint(discover(self._as_stated(), self.example)[1]) != self.key[0]:
            raise FitError(f"Something that {self.name} reads has changed since it was fitted. Fit it again.")

    def why_no_maximum(self, data: Any, fixed: dict[str, Any]) -> str | None:
        if isinstance(data, Rows) and data.failures() == 0:
            return "The data hold no failures, so the likelihood has no maximum. Try a posterior, with rj.posterior."
        return None

    def result_classes(self, observed: tuple[type, ...], data: Any) -> tuple[type, ...]:
        return () if self.latent else self.classes_for(observed, data, bool(self.random))
