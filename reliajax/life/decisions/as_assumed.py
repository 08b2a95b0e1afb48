"""The decisions of an estimate that has no likelihood behind it, and so stands for one distribution."""

from typing import TYPE_CHECKING, Any

from reliajax.distributions import Lifetime
from reliajax.names import Listed, public

if TYPE_CHECKING:
    from pandas import DataFrame

    from .frames import Replacement, Spares


class AsAssumed(Listed):
    unlisted = "assumed asked_as_assumed"

    def assumed(self) -> tuple[Lifetime, str]:
        """The distribution, and what a user should know of it."""
        raise NotImplementedError

    def asked_as_assumed(self, question: str, *args: Any, **options: Any) -> Any:
        life, said = self.assumed()
        answer = getattr(public("assume")(life), question)(*args, **options)
        answer.notes = [*answer.notes, said]
        return answer

    def remaining_life(self, age: Any, *, percent: Any = None) -> "DataFrame":
        """The life left at each age, as `rj.assume` gives it."""
        return self.asked_as_assumed("remaining_life", age, percent=percent)

    def replacement(self, *, planned_cost: float, failure_cost: float) -> "Replacement":
        """The best age to replace, as `rj.assume` gives it."""
        return self.asked_as_assumed("replacement", planned_cost=planned_cost, failure_cost=failure_cost)

    def spares(self, horizon: Any, *, units: Any = 1, age: Any = 0.0, level: float = 0.95) -> "Spares":
        """The spares needed, as `rj.assume` gives them."""
        return self.asked_as_assumed("spares", horizon, units=units, age=age, level=level)
