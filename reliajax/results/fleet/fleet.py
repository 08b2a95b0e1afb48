"""Many groups' results in one. It answers a subject's questions as a fit does, with a row for each group."""

import functools
from collections.abc import Callable, Hashable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from reliajax.arrays import Array, PyTree, float64
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.likelihood.coordinates import labels_of
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.answers import frame_of
from reliajax.results.draws import Plausible
from reliajax.results.result import Check, Result, question
from .in_turn import in_turn, index_with, one_frame

if TYPE_CHECKING:
    from pandas import DataFrame, Index

SHOWN = 10
T = TypeVar("T")


class Fleet(Result, is_kind=True):
    """A result for each group. `rj.fit` and `rj.posterior` make it with `by=`, and a pooled result has it as `groups`.

    Attributes:
        table: a row for each group, with its estimates.

    Example:
        >>> fleet = rj.fit(rj.Weibull, rj.example("air_conditioners"), by="aircraft")
        >>> one = fleet["seventh"]

    Notes:
        On a Dask frame:

        The result, its row numbers, errors and warnings are those of the same table in pandas. No process reads the
        whole of a table of more than 20,000 rows:

        - An excerpt is read first: the top and foot of the table, and each column's first different values and
          extremes.
        - Each partition is read together with that excerpt. If it would change a guess, such as the decimal mark or a
          formula's levels, the rows that show this join the excerpt, and the partitions are done again.
        - A formula's basis and centre come from sums over all the partitions.

        A few guesses rest on all the rows at once: whether most systems look like repair histories, whether a column
        is mostly text, and whether an unlabelled last row is a total. In a large table that is on the borderline,
        these can differ from pandas. Partitions that cannot agree raise `rj.DataError`.

        `save` and `backtest` gather the whole table. With a client, the shuffled table stays on the workers while the
        fleet lives. Without one, the source is read three times or more.

        Several workers on one GPU must share its memory, of which each would otherwise take three quarters. Start each
        with `XLA_PYTHON_CLIENT_MEM_FRACTION` set to its share, such as 0.2 for four, and with one thread. Chunks are
        sized to that share. With several GPUs, give each worker its own through `CUDA_VISIBLE_DEVICES`, and keep the
        client off them with `JAX_PLATFORMS=cpu`. One worker a GPU is simplest.

        On an accelerator:

        The table goes to the device once, and stays. The walk to a bound is one compiled loop over the groups, and so
        is a forecast. Groups that need more steps go on in a chunk of their own size. A chunk holds up to four million
        rows, and is halved until the compiler's own count shows that two fit in half of the device's memory. With
        several devices, or a table of more than a quarter of that memory, each chunk is sent from the host instead.

        In a fleet of posteriors:

        Each group has `draws` times `chains` draws, by adaptive importance sampling (Cappé and others 2008). It passes
        if their effective number, `ess` in the table, is a quarter of that, and none has 25 times its share of the
        weight. A group that fails three tries is redone by NUTS, with the status `nuts`; that is slow, so it is done
        for the worst 8 in every 500. Any other, or one that NUTS doubts too, is `doubtful`, with a warning. Importance
        sampling suits models of a few parameters. Draws are kept while they fit in 512 MB, and are otherwise drawn
        again, alike, for each question.

        `backtest` and `failure_chance` run in batch too, for more than eight groups. A spline or a degradation model
        is fitted group by group, in a few milliseconds each, and groups whose data have one shape then share the
        search for their bounds.

        These take the groups one at a time, and so are slow for many: the methods `"calibrated"` and `"bootstrap"`,
        `overhaul`, `spares`, a repair forecast with a formula, `by_system` or `ages`, a forecast by `"wald"` or of a
        model of your own, and the mean life of all the units in a trunsored model. Their warnings come once, with the
        number of groups. A repair question with no `time` is about the highest age in the whole table.

        In `changes`:

        If nothing has changed, each of a part's failures fell in the new stretch with a chance that is its share of
        all the hazard run. The p-value is the one-sided mid-p of that binomial law, narrowed for what the later fit
        has absorbed. So it allows for the doubt in the earlier fit, and tests even a part that had no failures. Of the
        flags, at most the share 1 − `level` are false on average.
    """

    # `problem` and `inputs` are those of one group, which stands for all. A subclass writes `own` and `of_own_data`,
    # and either `asks_apart` or bounds whose arrays go by group and value.
    table: "DataFrame"
    group_index: "Index"
    unlisted = "design simulate labels group_index by_group place_of own over_groups checks_of kept_results"

    @property
    def labels(self) -> list[str]:
        return [label for site in self.problem.parameters for label in site.labels]

    @property
    def params(self) -> "DataFrame":
        """The estimates, as a frame."""
        return self.table[self.labels]

    def own(self, at: int) -> Result:
        """The result of the group at this place."""
        raise NotImplementedError

    def kept_results(self) -> dict[int, Any]:
        """If it asks every question apart: by place, the results of the groups that have one."""
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self.group_index)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.group_index)

    def __contains__(self, name: Hashable) -> bool:
        return name in self.group_index

    def place_of(self, name: Hashable) -> int:
        at = self.group_index.get_loc(name) if name in self else None
        if not isinstance(at, int | np.integer):
            raise KeyError(f"There is no group {name!r}. The first are {self.group_index[:3].tolist()}.")
        return int(at)

    @float64
    def __getitem__(self, name: Hashable) -> Result:
        """One group's own result."""
        return self.own(self.place_of(name))

    def asks_apart(self, is_apart: bool) -> bool:
        return is_apart

    def group_by_group(self, ask: Callable[[Any], "DataFrame"]) -> "DataFrame":
        return one_frame(self.group_index, lambda at: ask(self.own(at)), is_tidy=False)

    def over_groups(self, request: Request, work: Callable[[Plausible], T]) -> tuple[dict[int, T], dict[int, str]]:
        """As `in_turn`, what `work` makes of the draws of each group that has any. It may be sent to a worker."""
        return in_turn(self.group_index, lambda at: work(self.own(at).plausible(request)))

    def checks_of(self, at: int) -> list[Check]:
        status, reason = self._outcomes[at]
        found = Check("estimate", not reason, reason or f"Its status is {status!r}.")
        return [found, *self.model_checks(at)]

    @functools.cached_property
    def _outcomes(self) -> list[list[str]]:
        return self.table[["status", "reason"]].to_numpy().tolist()

    @float64
    def check(self) -> "DataFrame":
        """A frame with a row for each group and check: whether it `passed`, and its `finding` in words.

        Of the checks that fail by chance, the share among all that fail is held to that of one fit.
        """
        from reliajax.results.frames import frame_of_checks

        own = [self.checks_of(at) for at in range(len(self))]
        return frame_of_checks([each for some in own for each in some], self.group_index.repeat(list(map(len, own))))

    def make_simulator(self, design: PyTree) -> Simulator:
        raise ValueError(Refusal.ONE_GROUP_ONLY)

    def by_group(self, columns: dict[str, Array], inner: "Index") -> "DataFrame":
        """A frame with a row for each group and each entry of `inner`."""
        import pandas as pd

        tiled = inner[np.tile(np.arange(len(inner)), len(self))]
        return pd.DataFrame(columns, index=index_with(self.group_index.repeat(len(inner)), tiled))

    def tabulate(self, answer: Answer, index: Any = None, name: str | None = None) -> "DataFrame":
        """With several values for each group, the index has their levels too."""
        import pandas as pd

        each, (estimate, lower, upper) = answer.estimate.shape[1], map(np.ravel, answer[:3])
        inner = index if isinstance(index, pd.Index) else pd.Index(range(each) if index is None else index, name=name)
        answer = answer._replace(estimate=estimate, lower=lower, upper=upper)
        return frame_of(answer, self.by_group({}, inner).index if each > 1 else self.group_index)

    @question()
    def interval(self, request: Request, name: str) -> "DataFrame":
        """A parameter or a deterministic site, with its bounds in each group, as a frame."""
        answers, shape = self.named_bounds(name, request)
        return self.tabulate(Answer.joined(answers), labels_of(name, shape))

    @question()
    def summary(self, request: Request) -> "DataFrame":
        """A frame with a row for each group and free parameter: estimate, lower and upper."""
        import pandas as pd

        answer, labels = self.all_bounds(request)
        frame = self.tabulate(answer, labels, "parameter")
        return frame if labels[1:] else frame.set_index(pd.Index(labels * len(self), name="parameter"), append=True)

    @float64
    def plot(
        self,
        ax: Axes | None = None,
        *,
        answer: "DataFrame | None" = None,
        worst: int = 20,
        low_is_bad: bool = True,
        **options: Any,
    ) -> Axes:
        """The worst groups with their bounds: those whose most hopeful bound is worst, so that noise does not lead.

        Args:
            answer: a question's frame, with one row a group. By default the B10 life, the MTBF, or for a model of
                your own its first parameter; `options` such as `at` and `level` go to that question.
            worst: how many to show.
            low_is_bad: False for an answer such as a rate, of which less is better.
        """
        from .plots import plot_worst

        answer, label = self.headline(**options) if answer is None else (answer, "Estimate")
        low_is_bad = low_is_bad and (self.low_is_bad or label == "Estimate")
        return plot_worst(answer, self.group_index, label, ax, worst, low_is_bad)

    def parts(self) -> tuple[list[str], "DataFrame", list[str]]:
        counts = ", ".join(f"{count:,} {status}" for status, count in self.table["status"].value_counts().items())
        held = "".join(f"; {name} held at {value}" for name, value in self.fixed.items())
        above = [self.title + held, f"{len(self):,} groups, each apart ({self.inference}): {counts}"]
        more = "summary() has the bounds, and .table has every group, with a reason for any that has no answer."
        return above, self.table.head(SHOWN).drop(columns="reason"), [first_of(len(self)) + more]


def first_of(groups: int) -> str:
    return f"These are the first {SHOWN}. " if groups > SHOWN else ""
