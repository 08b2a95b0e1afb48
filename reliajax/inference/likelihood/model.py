"""What the library asks of a model, beyond being a NumPyro function of the data."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

from reliajax.arrays import Array, PyTree
from reliajax.cautions import Caution
from reliajax.tables.options import DEFAULTS, ReadOptions
from .coordinates import Site
from .layout import Layout
from .shear import Lean

Params = dict[str, Array]


@dataclass(frozen=True)
class StandIn:
    """A positive quantity that may have a prior in place of one parameter, which it settles given the others."""

    name: str
    site: str

    def of(self, params: Params) -> Array:
        raise NotImplementedError

    def solved(self, value: Array, params: Params) -> Array:
        """The site's value at which the quantity has this one."""
        raise NotImplementedError


class Model:
    """A built-in model: a frozen dataclass, so that equal models share compiled code.

    It must write `__call__` and `read`; every other hook has a default. Its data are `Rows`, and a row with
    count 0 must add nothing to its likelihood.
    """

    # Whether each row adds its own term to the likelihood, so that rows can be padded and split.
    row_wise = True
    # Whether, once it is bound, it can be run on any one row of any such table.
    is_by_row: ClassVar[bool] = True
    # The first version of the saved format that knew it.
    saved_since: ClassVar[int] = 1
    # Whether the likelihood is known to have a spike, so that the estimate is its highest proper maximum.
    has_spikes = False
    # Whether each of its starts is near a peak of its own, which bounds must reach if it is high enough.
    starts_are_peaks = False
    # Whether it mixes components that could take each other's place.
    has_components = False
    # Whether some of its units never fail.
    has_durables: ClassVar[bool] = False
    # Whether what gets compiled depends on each data set, so that a fleet's groups cannot be fitted in batches.
    fits_apart = False
    # Whether, with nothing fixed, data with no failure have no maximum, for a reason that their units alone settle.
    needs_failures: ClassVar[bool] = False
    # Once it is bound: whether its first formula gives a row one value for all its life, so that terms can be tested.
    has_steady_terms = False
    formula_acts_on = "the life"
    # For a model that has no family to change, what to try if it misses the data.
    richer = ""
    # With random effects: whether every group has as many rows, and whether it gives a new group's life itself.
    has_full_groups = False
    averages_new_groups = False
    # What binding it to the data showed that a user should know. Those that cast doubt were given as warnings.
    cautions: tuple[Caution, ...] = ()
    # Once it is bound: the sites that are random effects, the parameters at whose 0 they vanish, and the
    # deterministic sites that depend on them.
    random: Any = ()
    spreads: Any = ()
    by_group: Any = ()
    # Whether a row feels them only through one weighted sum of their scores, which is normal.
    effects_add_up = False
    # If they are of several levels, how those lie.
    layout: Layout | None = None
    # The latent sites that are integrated out all at once, and those that are left out as nothing depends on them.
    latent: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    # Its questions, and what it adds to a fit: subclasses of `Result`, the most particular first.
    results: ClassVar[tuple[type, ...]] = ()

    def __call__(self, data: Any) -> None:
        raise NotImplementedError

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> PyTree:
        """The model's own kind of data, from that kind, a frame or a path."""
        raise NotImplementedError

    def bind(self, data: Any) -> tuple["Model", Any]:
        """The model to compile, once it has seen the data, and only as much of them as it reads."""
        return self, data.bare()

    def columns_beside(self, data: Any) -> dict[str, Array]:
        """The columns that its formulas may read."""
        return data.columns

    @property
    def grouping(self) -> tuple[str, ...]:
        """The columns that name the groups of random effects."""
        return ()

    @property
    def has_normal_scores(self) -> bool:
        """With random effects, whether a group's scores are exactly normal given its data."""
        return False

    def owners(self, data: Any) -> Array | None:
        """With random effects, the group of each term of the likelihood. None leaves the engine to trace them."""
        return None

    def level_owners(self, data: Any) -> list[Array] | None:
        """The same at each of several levels."""
        return None

    def at_level(self, level: int) -> "Model":
        """With several levels, the model whose `group_names` and `shared_by_groups` are those of this one."""
        return self

    def lumping(self, effects: tuple[str, ...]) -> tuple["Model", tuple[str, ...]] | None:
        """A model in which fewer standard normal sites give each row what these effects do, and those sites."""
        return None

    @property
    def ties(self) -> dict[str, tuple[str, str]]:
        """By name, each correlation of random effects, with the spreads of the two."""
        return {}

    def implied_by(self, fixed: Params) -> Params:
        """Values for the parameters that have no meaning while these are held."""
        return {}

    def regrouped(self, data: Any, owners: Array, groups: int) -> tuple["Model", Any]:
        """With random effects, the model for so many groups, and the data with these as their `owners`."""
        raise NotImplementedError

    def group_names(self, data: Any) -> tuple[str, Array] | None:
        """With random effects, what a group is called and each one's name. Any further groups are padding."""
        return None

    def shared_by_groups(self, data: Any) -> int:
        """With random effects, how many coefficients only the differences between groups can show."""
        return 1

    def naming(self, names: Iterable[str]) -> "Model":
        """The model in which these parameters exist, if it has several ways to name them."""
        return self

    def stand_in(self, name: str) -> StandIn | None:
        """The quantity of this name, which is no parameter, if it may have a prior."""
        return None

    def with_random(self, names: Any) -> "Model":
        """The model with `random=` as the user gave it."""
        if names is not None and len(names):
            raise ValueError(
                f"random= names sites of a model of your own. For {self.name}, put (1 | column) in its formula."
            )
        return self

    def result_classes(self, observed: tuple[type, ...], data: Any) -> tuple[type, ...]:
        """`results`, unless they depend on the data or on `observed`, the distribution of each observed site."""
        return self.results

    @property
    def name(self) -> str:
        return repr(self)

    @property
    def equation(self) -> str:
        """The parameterisation, as results print it."""
        return ""

    @property
    def title(self) -> str:
        return self.name + (f": {self.equation}" if self.equation else "")

    @property
    def meaning(self) -> object:
        """Once it is bound: what else two data sets must have given it, for its parameters to mean the same."""
        return self.equation, [(each.terms.codings, each.terms.origin) for each in self.predictors]

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that its formulas read."""
        return ()

    @property
    def predictors(self) -> list[Any]:
        """Once it is bound, a `Predictor` for each formula."""
        return []

    @property
    def leans(self) -> tuple[Lean, ...]:
        """Once it is bound, how to measure the coefficients of any covariates that lie far from 0."""
        return tuple(lean for each in self.predictors for lean in each.leans)

    @property
    def integrated(self) -> tuple[str, ...]:
        """Once it is bound, the sites that are no parameters. As random=, they give the same model again."""
        return (*self.random, *self.latent, *self.dropped)

    @property
    def explains(self) -> tuple[str, ...]:
        """The other columns that its likelihood is of, such as each failure's mode."""
        return ()

    @property
    def relabel(self) -> Callable[[Params], Params] | None:
        """For a model with several starts and a symmetry: what puts equivalent parameters in one order."""
        return None

    def component_order(self, params: Params) -> Array:
        """If it `has_components`: which way round they are."""
        raise NotImplementedError

    def has_one_ridge(self, data: Any) -> bool:
        """Whether the log-likelihood of such data is concave in some coordinates, so that a profile has no rival."""
        return False

    @property
    def fans_out(self) -> int:
        """If its two parameters are a place on log time and a width, 1; or -1 if the second is a slope. Else 0."""
        return 0

    def telling_age(self, data: Any) -> Array:
        """If it `fans_out`: the log of the age of which the data tell most."""
        raise NotImplementedError

    def check_as_bound(self) -> None:
        """Raise if the model no longer computes what it did when it was bound."""

    def ordered(self, sites: list[Site]) -> list[Site]:
        """The parameters in the order that users see, where that is not the order of sampling."""
        return sites

    def starts(self, data: Any, fixed: Params) -> list[Params] | None:
        """Start values, traced with the solver, which climbs from each and keeps the best.

        None leaves it to the priors. A NaN start gives up at once.
        """
        return None

    def why_no_maximum(self, data: Any, fixed: Params) -> str | None:
        """After a failed fit: the reason and the cure, if the data prove that there is no maximum."""
        return None

    def advice(self, data: Any, fixed: Params) -> str:
        """What to try when the solver found no maximum and `why_no_maximum` has no proof."""
        return "Hold a parameter at a known value with fixed={...}, or use a simpler model."

    def bound_without_failures(self, data: Any, fixed: Params, level: float) -> Any:
        """What can be said of data with no failures, which have no fit; None if nothing can."""
        return None
