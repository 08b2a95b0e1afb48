"""What a question may ask of whoever answers it, and how a model's questions get onto its results.

A subject writes each question once, as a method of a subclass of `Result`. It names a quantity and the shape of
its table, and leaves the bounds to `bounds`. A kind of result, such as `Fit`, supplies that method and the few others
that are left open here, and `for_model` joins the two sides.
"""

import functools
import inspect
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from reliajax.arrays import Array, PyTree, float64
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.intervals.site_simulation import SiteSimulator
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.coordinates import labels_of
from reliajax.inference.likelihood.model import Model, Params
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.user_model import UserModel
from reliajax.results.answers import plain
from reliajax.tables.rows import Rows
from .answers import Interval, frame_of
from .content import Curve
from .display import Display
from .draws import Draws, Plausible, Weigh
from .sample_size import SampleSize, sample_size
from .saving.document import Content, write

if TYPE_CHECKING:
    from pandas import DataFrame

R = TypeVar("R")


class Answering(Display):
    """What `question` needs of whatever it is put to: a result, or a system of them."""

    unlisted = "checked asks_apart group_by_group"

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        """The request, if it can be met here."""
        raise NotImplementedError

    def asks_apart(self, is_apart: bool) -> bool:
        """Whether it has groups, and puts such a question to each in turn."""
        return False

    def group_by_group(self, ask: Callable[[Any], "DataFrame"]) -> "DataFrame":
        raise NotImplementedError


def question(
    methods: tuple[str, ...] | None = None, *, apart: bool | None = None
) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Make `ask(self, request, ...)` a method that takes level, side, method and seed, and runs in float64.

    `methods` are those that it allows, if they are not the result's usual ones. If it is `apart`, a fleet puts it to
    each group's own result in turn; if that is None, only a fleet that has no batches does.
    """

    def decorate(ask: Callable[..., R]) -> Callable[..., R]:
        def asked(
            self: Answering,
            *args: Any,
            level: float = 0.95,
            side: str = "both",
            method: str = "auto",
            seed: int = 0,
            **own: Any,
        ) -> R:
            request = Request(level, side, method, seed)
            if apart is not False and self.asks_apart(bool(apart)):
                return self.group_by_group(lambda each: getattr(each, ask.__name__)(*args, **request.options, **own))
            return ask(self, self.checked(request, methods), *args, **own)

        signature, shared = inspect.signature(ask), list(inspect.signature(asked).parameters.values())[2:-1]
        first, _, *others = signature.parameters.values()
        public: Any = functools.wraps(ask)(float64(functools.wraps(ask)(asked)))
        public.__signature__ = signature.replace(parameters=[first, *others, *shared])
        public.methods = methods
        return public

    return decorate


class Goal(NamedTuple):
    """What a fleet's screen tests each group against."""

    words: str  # for a group that fails it
    what: Quantity | str  # or a parameter's label
    psi: float
    low_is_bad: bool
    argument: float = 0.0
    at: Rows | None = None
    shown: Callable[[Array], Array] = np.asarray  # from the quantity to the figure that the user named


class Check(NamedTuple):
    name: str
    passed: bool
    finding: str


class OfOneDataSet:
    """What a fit and a posterior are, and a fleet or a known group is not."""


class Result(Answering):
    """A model's parameters as some data show them."""

    kinds: ClassVar[frozenset[type]] = frozenset()  # those of its bases that are a kind of result, and do not only ask
    inference: str  # in words
    params: Any
    data: PyTree
    centre: Array  # the coordinates of the estimate
    # What suits a subject's draws from the likelihood to a test that was stopped by time.
    weigh: ClassVar[Weigh | None] = None
    low_is_bad: ClassVar[bool] = True  # of its `headline`
    unlisted = (
        "kinds inference typical centre weigh own_rows saved all_bounds model_curve "
        "stated_design stated_model bound_data problem inputs for_model inputs_for bounds plausible unit_draws "
        "parameter_bounds function_bounds parameter_draws refit_to tabulate compared title sample_size "
        "random_coordinates data_curve simulator make_simulator named_bounds of_own_data headline goal_of "
        "to_expect low_is_bad name blend method_checks model_checks misfit_groups further_checks failed_checks"
    )

    def __init_subclass__(cls, *, is_kind: bool = False) -> None:
        inherited = (base.kinds for base in cls.__bases__ if issubclass(base, Result))
        own = [each for each, applies in ((cls, is_kind), (OfOneDataSet, issubclass(cls, OfOneDataSet))) if applies]
        cls.kinds = frozenset(own).union(*inherited)

    def __init__(
        self, model: Model, data: Any, bound_data: Any, problem: Problem, inputs: Inputs, design: Any = None
    ) -> None:
        # The model and the data as the user gave them; `problem.model` and `bound_data` are what was compiled.
        self.stated_model, self.data, self.bound_data = model, data, bound_data
        self.problem, self.inputs, self.stated_design = problem, inputs, design

    @classmethod
    def for_model(cls, problem: Problem, data: Any) -> type[Self]:
        """This kind of result, with the questions of a model."""
        observed = tuple(site.distribution for site in problem.observations)
        classes: tuple[Any, ...] = (*problem.model.result_classes(observed, data), cls)
        return _joined_classes(classes)

    @property
    def model(self) -> Any:
        """As it was given, but that a family is within its `rj.Life`."""
        return self.stated_model.function if isinstance(self.stated_model, UserModel) else self.stated_model

    @property
    def fixed(self) -> dict[str, Any]:
        """The parameters that were held, with their values."""
        return {name: plain(value) for name, value in self.inputs.fixed.items()}

    @property
    def name(self) -> str:
        return self.problem.model.name

    @property
    def title(self) -> str:
        return self.problem.model.title

    @functools.cached_property
    @float64
    def sample_size(self) -> SampleSize:
        return sample_size(self.problem, self.inputs, self.centre, self.data)

    def inputs_for(self, quantity: Quantity, at: Rows | None = None) -> Inputs:
        return Inputs(quantity.rows(self.problem, self.inputs.data) if at is None else at, self.inputs.fixed)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Rows | None = None) -> Answer:
        """The quantity at each argument. `at` is one row of conditions, in place of the data."""
        raise NotImplementedError

    def parameter_bounds(self, label: str, request: Request) -> Answer:
        raise NotImplementedError

    def function_bounds(self, function: Callable[[Params], Array], request: Request) -> Answer:
        raise NotImplementedError

    def all_bounds(self, request: Request) -> tuple[Answer, list[str]]:
        """Of each parameter that a summary shows, with their labels."""
        if not (labels := self.problem.labels):
            raise ValueError("Every parameter is fixed, so none has bounds. The table has each log-likelihood.")
        return Answer.joined([self.parameter_bounds(label, request) for label in labels]), labels

    def parameter_draws(self, request: Request) -> Draws:
        """For the units in the data, and a request whose method is among `DRAW_METHODS`."""
        raise NotImplementedError

    def unit_draws(self, request: Request) -> Draws:
        """The same for one unit's model, which with random effects is a new group's or one known group's."""
        return self.parameter_draws(request)

    def plausible(self, request: Request, *, of_one_unit: bool = True) -> Plausible:
        draws = self.unit_draws(request) if of_one_unit else self.parameter_draws(request)
        return Plausible(self.problem, self.inputs, self.data, self.bound_data, draws)

    def blend(self) -> list[tuple[float, "Result"]]:
        """The results whose draws are its own, each with its share. Only an average has several."""
        return [(1.0, self)]

    def saved(self) -> Content:
        raise NotImplementedError

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, the data and the estimates or draws as JSON, for `rj.load`."""
        write(self.saved(), path)

    @property
    def own_rows(self) -> Array:
        """Which rows of the data its questions are about."""
        return np.ones(len(self.data), dtype=bool)

    def refit_to(self, data: Any) -> Self:
        """The same model and options on other data."""
        raise NotImplementedError

    def compared(self, level: float, method: str) -> tuple["DataFrame", list[str], list[str]]:
        """For `rj.compare`: a row for each parameter, the conflicts, and any other notes."""
        raise NotImplementedError

    def method_checks(self) -> list[Check]:
        """Of how the result was found."""
        return []

    def model_checks(self, at: int = 0) -> list[Check]:
        """Of the model against the data or, in a fleet, against those of the group at this place."""
        return []

    def misfit_groups(self) -> list[int]:
        """For a fleet, the places of the groups that fail any of those."""
        return []

    def further_checks(self) -> list[Check]:
        """Those of one data set that simulate or fit again, and so bear only on some questions."""
        return []

    @float64
    def failed_checks(self) -> list[str]:
        """The findings of the model's checks that failed."""
        return [each.finding for each in (*self.model_checks(), *self.further_checks()) if not each.passed]

    @float64
    def check(self) -> "DataFrame":
        """A frame with a row for each check: whether it `passed`, and its `finding` in words."""
        from .frames import frame_of_checks

        return frame_of_checks([*self.method_checks(), *self.model_checks(), *self.further_checks()])

    @property
    def typical(self) -> Array:
        """Coordinates amid those of `parameter_draws`."""
        return self.centre

    def random_coordinates(self, rng: np.random.Generator) -> Array:
        """Where to simulate one data set."""
        return self.centre

    def of_own_data(self, figure: Callable[[Any], float]) -> Array:
        """A figure of the data, such as their size, laid out to go with an answer. A fleet has one for each group."""
        return figure(self.bound_data)

    def headline(self, **options: Any) -> tuple["DataFrame", str]:
        """The one figure by which to rank groups, and its name."""
        return self.estimate(self.problem.labels[0], **options), self.problem.labels[0]

    def to_expect(self, horizon: float, level: float) -> "DataFrame | None":
        """The failures to come in one stretch of time, if its subject forecasts them."""
        return None

    def goal_of(self, **goal: Any) -> Goal:
        """A subject adds its own kinds of goal, and with none given says what wearing out is."""
        if unknown := goal.keys() - {"above", "below"}:
            raise TypeError(f"{self.stated_model.name} has no goal called {unknown.pop()}=.")
        limits = [(side, *pair) for side, given in goal.items() for pair in (given or {}).items()]
        if len(limits) != 1:
            raise ValueError(f'Give one goal, such as above={{"{self.problem.labels[-1]}": 1}}.')
        [(side, label, value)] = limits
        site = next((site for site in self.problem.sites if label in site.labels), None)
        if site is None:
            raise no_such_parameter(label, self.problem, self.fixed)
        if not site.is_plain or not site.admits(np.asarray(value, dtype=float)):
            raise ValueError(
                f"{label} cannot be tested against {value}: that must lie in its range, which must be fixed."
            )
        return Goal(f"{label} {side} {value:g}", label, site.coordinates(np.float64(value), xp=np), side == "below")

    def data_curve(self, data: Any) -> Curve | None:
        """A subject's data as a picture, in which simulated data can be held against them."""
        return None

    def model_curve(self, ages: Array, **options: Any) -> "DataFrame":
        """The model's own heights for `data_curve`, with bounds."""
        raise NotImplementedError

    @property
    @float64
    def design(self) -> str:
        """In words, how `simulate` and the simulated intervals take the data to have been recorded."""
        return str(self.simulator)

    @float64
    def simulate(self, *, seed: int = 0, design: Any = None) -> PyTree:
        """New data from a fit, or from one draw of a posterior, recorded as the observed data were (see `design`)."""
        simulator = self.simulator if design is None else self.make_simulator(design)
        rng = np.random.default_rng(seed)
        return simulator.one(self.random_coordinates(rng), rng)

    @functools.cached_property
    def simulator(self) -> Simulator:
        simulator = self.make_simulator(self.stated_design)
        simulator.check_could_give_the_data()
        return simulator

    def make_simulator(self, design: Any) -> Simulator:
        if design is not None:
            raise ValueError("A design applies to life data only. This model samples its observed sites as they are.")
        return SiteSimulator(self.problem, self.inputs, self.centre, self.data)

    def tabulate(self, answer: Answer, index: Any = None, name: str | None = None) -> "DataFrame":
        """An answer as the user gets it."""
        return frame_of(answer, index, name)

    @question()
    def interval(self, request: Request, name: str) -> Interval:
        """Bounds (lower, upper) on a parameter or a deterministic site, or on one element such as "beta[1]".

        Args:
            side: "both", or "lower" or "upper" for one bound; the other is then the end of the range.
            method: for a fit, "wald", "profile", "bootstrap" or "calibrated". "auto" calibrates when failures
                are few, and profiles otherwise. A posterior has its draws, and takes none.
            seed: for the two methods that simulate.
        """
        answers, shape = self.named_bounds(name, request)
        lower, upper = (plain(end.reshape(shape)) for end in Answer.joined(answers)[1:3])
        return Interval.of(lower, upper, answers[0])

    @question()
    def estimate(self, request: Request, function: Callable[[Params], Array] | str) -> "DataFrame":
        """A function of the dict of parameters, with bounds: a frame with a row for each value.

        For a fit it must be differentiable, and written with `jax.numpy`. The dict also knows the model's
        `numpyro.deterministic` sites, and the name of one, or of a parameter, can stand in for the function.
        """
        if not isinstance(function, str):
            return self.tabulate(self.function_bounds(function, request))
        answers, shape = self.named_bounds(function, request)
        return self.tabulate(Answer.joined(answers), labels_of(function, shape))

    def named_bounds(self, name: str, request: Request) -> tuple[list[Answer], tuple[int, ...]]:
        """Of a parameter, a deterministic site, or an element of either; and its shape."""
        shapes = {site.name: site.shape for site in self.problem.sites} | dict(self.problem.deterministics)
        shape = shapes.get(name, ())
        if function := _deterministic(name, self.problem):
            return [self.function_bounds(function, request)], shape
        return [self.parameter_bounds(label, request) for label in labels_of(name, shape)], shape


def _deterministic(label: str, problem: Problem) -> Callable[[Params], Array] | None:
    """The function that picks a deterministic site, or one element of it, if the label names one."""
    for name, shape in problem.deterministics:
        if label == name:
            return lambda values: values[name]  # noqa: B023
        if label.startswith(f"{name}[") and label in (labels := labels_of(name, shape)):
            return lambda values: values[name].ravel()[labels.index(label)]  # noqa: B023
    return None


def no_such_parameter(label: str, problem: Problem, params: dict[str, Any]) -> ValueError:
    for site in problem.parameters:
        if site.name in problem.fixed and label in (site.name, *site.labels):
            return ValueError(f"{label} was fixed at {params[site.name]}, so it has no interval.")
    return ValueError(
        f"There is no parameter {label!r}. The free parameters are {', '.join(problem.labels)}; "
        "for a function of them, use estimate()."
    )


@functools.cache
def _joined_classes(classes: tuple[Any, ...]) -> type[Any]:
    """One class of those that suit the last, which is the kind of result."""
    suited = [each for each in classes if each.kinds <= classes[-1].kinds]
    bases = tuple(each for each in suited if not any(other is not each and issubclass(other, each) for other in suited))
    if len(bases) == 1:
        return bases[0]
    name = bases[0].__name__.replace("Questions", classes[-1].__name__)
    namespace = {"__module__": bases[0].__module__, "__doc__": bases[-1].__doc__}
    return type(name, bases, namespace | {"__reduce__": lambda self: (_blank, (classes,), self.__getstate__())})


def _blank(classes: tuple[Any, ...]) -> Result:
    """For pickle, which cannot find a joined class by its name."""
    return object.__new__(_joined_classes(classes))
