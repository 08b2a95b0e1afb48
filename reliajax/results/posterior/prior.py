"""What the priors alone imply, asked as a posterior is."""

import functools
from typing import Any

from reliajax.refusals import Refusal
from .posterior import Posterior


class Prior(Posterior):
    """Draws from the priors. `rj.prior` makes it. The data give only the default priors' sizes, and the design."""

    inference, has_seen_data = "prior", False

    @functools.cached_property
    def conflicts(self) -> dict[str, str]:
        return {}

    def check(self) -> Any:
        raise ValueError(Refusal.PRIOR_HAS_NO_DATA)

    def refit_to(self, data: Any) -> "Prior":
        raise ValueError(Refusal.PRIOR_HAS_NO_DATA)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        above = [f"Priors of {self.title}", f"{len(self.z):,} draws (seed {self.run.options.seed}), before the data"]
        table = self.summary()
        return above, table[["estimate", "lower", "upper", "prior"]], [f"{table.attrs['description']}."]
