"""Which sites of a user's model are latent, and what a fit does with each.

A site is latent if its prior has parameters of its own, if it is a series, or if it has a value for every row. It is
integrated out: group by group, or all at once where that is exact. A vector that may as well be coefficients, or one
with a fixed prior that cannot be integrated, is maximised, and the fit says so.
"""

import collections
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.tables.names import listed
from .effects import scaled_effects
from .layout import Layout
from .marginal import group_count
from .own_levels import own_layout
from .probes import Probe
from .problem import Inputs, Problem, joined
from .scores import standardised
from .structure import structure_of

# Kinds of caution. The second is printed with the fit, and is a warning only if the estimates bear it out.
MAXIMISED, MAY_BE_EFFECTS = "maximised effects", "possible effects"
MOST_STATES = 500
# A vector of so many groups may be a sample of a population. With so few terms to each, maximising it is biased.
_MANY_GROUPS, _FEW_TERMS = 5, 4

_INTEGRABLE = (
    "Latent sites can be integrated out if each term of the likelihood has one group of them, of up to three; or, "
    f"outside jit, one group at each of several levels of normal effects; or up to {MOST_STATES} values, if the whole "
    "model is normal in them"
)
_FREE = "{listed} may be random effects, but they are fitted as free parameters, with no regard to their prior. "
_CHOOSE = _FREE + "Pass random={names} to integrate them out, or random=() to keep them so."
_STUCK = (
    _FREE + "They cannot be integrated out, so use rj.posterior, which draws them, or pass random=() to keep them so."
)
_AT_ONCE = "The latent values of {listed} are integrated out, exactly. rj.posterior draws them."
_DROPPED = "The fit leaves out {listed}, on which nothing that is observed depends. rj.posterior draws them."


class Treatment(NamedTuple):
    """The fields of a `UserModel` that say what becomes of its sites."""

    random: tuple[str, ...] = ()
    by_group: tuple[str, ...] = ()
    layout: Layout | None = None
    latent: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    unmasked: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()


def _caution(kind: str, words: str, names: Any) -> tuple[Caution, ...]:
    return (Caution(kind, words, {"listed": listed(names), "names": list(names)}),) if names else ()


class Sorter:
    """`joint` is the problem in which every site is a parameter, and `named` is what random= gave."""

    def __init__(self, joint: Problem, inputs: Inputs, named: tuple[str, ...] | None, *, can_run: bool) -> None:
        self.joint, self.inputs, self.named = joint, inputs, named
        self.sites = {site.name: site for site in joint.parameters}
        self.structure = structure_of(joint, inputs.data)
        self.roles = self.structure.roles
        self.probe = Probe(joint, inputs) if can_run else None
        used = self.structure.leading_to_data()
        self.dropped = tuple(
            name for name, role in self.roles.items() if named != () and name not in used and role.parents & used
        )
        # A mask leaves a prior flat, which has no integral. Where nothing depends on what it hides, it can go.
        self.unmasked = tuple(
            name
            for name, site in self.sites.items()
            if self.roles[name].is_masked and name not in self.dropped and site.kind != "other"
            if name.endswith("_unobserved") or (self.probe and self.probe.is_padded(site))
        )

    def _numbered(self) -> set[str]:
        """Numbers such as x_1, x_2 and x_3 whose priors have parameters, which is a vector written as a loop."""
        stems = {name: re.sub(r"\d+", "", name) for name, site in self.sites.items() if site.size == 1}
        children = collections.Counter(stem for name, stem in stems.items() if self.roles[name].parents)
        return {name for name, stem in stems.items() if children[stem] >= 3}

    def _latent(self) -> tuple[list[str], list[str]]:
        """The sites that must be integrated out, and those with a fixed prior that should be."""
        numbered, cells = self._numbered(), self.structure.cells
        kept = {name: site for name, site in self.sites.items() if name not in self.dropped}
        if unknown := [name for name in self.named or () if name not in self.sites or self._is_alone(name, numbered)]:
            vectors = [name for name, site in kept.items() if site.size > 1]
            known = f"Its vectors are {listed(vectors)}" if vectors else "It has none"
            model = self.joint.model.name
            raise ValueError(f"random names {unknown[0]!r}, which is no vector that {model} samples. {known}.")
        needed, wanted = [], []
        for name, site in kept.items():
            role = self.roles[name]
            # The steps of a long series may be one short of its values.
            is_by_row = site.size >= cells - (cells >= 10) and site.size > 1 and site.kind != "other"
            if name in (self.named or ()) or (role.parents and site.size > 1):
                needed.append(name)
            elif role.is_series or name in numbered or (is_by_row and not role.is_flat):
                wanted.append(name)
        return needed, wanted

    def _is_alone(self, name: str, numbered: set[str]) -> bool:
        return self.sites[name].size == 1 and name not in numbered and name not in self.dropped

    def _behind(self, names: Any) -> tuple[str, ...]:
        return tuple(name for name, _ in self.joint.deterministics if self.structure.behind[name] & set(names))

    def _ways(self, names: tuple[str, ...]) -> Iterator[Treatment]:
        """To integrate these sites out, as far as their form tells."""
        base = Treatment(dropped=self.dropped, hidden=self._behind(self.dropped), unmasked=self.unmasked)
        base = base._replace(cautions=_caution("dropped sites", _DROPPED, self.dropped))
        if not names:
            yield base
            return
        sites, roles = [self.sites[name] for name in names], [self.roles[name] for name in names]
        others = self.roles.keys() - {*names, *self.dropped}
        if self.joint.by_differences or any(self.structure.behind[name] & set(names) for name in others):
            return
        if all(role.has_scores and not role.is_series for role in roles):
            by_groups = base._replace(
                random=names, by_group=tuple(n for n in self._behind(names) if n not in base.hidden)
            )
            if group_count(sites):
                yield by_groups
            follows = {name: self.structure.behind[name] for name in by_groups.by_group}
            if (
                self.probe
                and names[1:]
                and (layout := own_layout(self.joint, self.inputs, self.probe.near, names, follows))
            ):
                yield by_groups._replace(layout=layout)
        if all(site.kind in ("real", "above") and site.is_plain for site in sites) and self.probe:
            said = base.cautions + _caution("latent states", _AT_ONCE, names)
            yield base._replace(latent=names, hidden=self._behind(names + self.dropped), cautions=said)

    def _is_exact(self, way: Treatment) -> bool:
        if not way.latent or self.probe is None:
            return True
        return sum(self.sites[name].size for name in way.latent) <= MOST_STATES and self.probe.is_normal_in(way.latent)

    def _doubts(self, maximised: list[str]) -> tuple[Caution, ...]:
        """Of the vectors that are left, those that look like effects."""
        vectors = [self.sites[name] for name in maximised if self.sites[name].size > 1]
        vectors = [site for site in vectors if site.kind != "other"]
        if self.probe is None or not vectors or len(maximised) < 2:
            return ()
        sure, unsure = sorted(scaled_effects(self.joint, self.inputs, self.probe.centre) & set(maximised)), []
        for site in vectors:
            role = self.roles[site.name]
            is_many = site.size >= _MANY_GROUPS or (role.shares_plate and not role.is_flat)
            if site.name not in sure and is_many and (terms := self.probe.terms_to_each(site)):
                if terms <= _FEW_TERMS:
                    sure.append(site.name)
                elif site.size >= _MANY_GROUPS and not role.is_flat:
                    unsure.append(site.name)
        return _caution(MAXIMISED, _CHOOSE, sure) + _caution(MAY_BE_EFFECTS, _CHOOSE, unsure)

    def treatments(self) -> Iterator[Treatment]:
        """The best first. One by groups may yet turn out to have groups that are not independent."""
        if self.named == ():
            yield Treatment(unmasked=self.unmasked)
        needed, wanted = self._latent()
        rest = [name for name in self.sites if name not in (*needed, *wanted, *self.dropped)]
        # With nothing else to estimate, the latent values are what the user is after.
        for extra in [wanted, []] if wanted and rest else [[]]:
            left = [name for name in wanted if name not in extra and (rest or self.roles[name].is_series)]
            for way in filter(self._is_exact, self._ways(tuple(name for name in self.sites if name in needed + extra))):
                yield way._replace(cautions=way.cautions + _caution(MAXIMISED, _STUCK, left) + self._doubts(rest))

    def refusal(self) -> FitError:
        needed = self._latent()[0]
        reason = "a model that lacks second derivatives" if self.joint.by_differences else "this model"
        return FitError(
            f"The latent sites {listed(needed)} cannot be integrated out of {reason}. Use rj.posterior, which draws "
            f"them all. If they are plain parameters, pass random=(). {_INTEGRABLE}."
        )


def _prior_scores(problem: Problem, names: tuple[str, ...], inputs: Inputs, z: Array) -> Array:
    sites = problem.trace(z, inputs)
    return joined(standardised(sites[name]["fn"], sites[name]["value"]).std() for name in names)


def borne_out(problem: Problem, inputs: Inputs, z: Array) -> list[Caution]:
    """The cautions about vectors whose estimates are about as far apart as draws from their priors would be."""
    found = []
    for caution in problem.model.cautions:
        if caution.kind == MAY_BE_EFFECTS:
            names: Any = caution.figures["names"]
            spreads = np.asarray(compiled(_prior_scores, problem, tuple(names))(inputs, z))
            found += [caution] if (spreads > 0.4).any() else []
    return found
