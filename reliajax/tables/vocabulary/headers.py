"""What a header suggests. It is known by the senses of its words, so that any phrase made of them is understood."""

import functools
import re
from collections.abc import Mapping
from typing import NamedTuple

from reliajax.tables.names import MULTIPLE, key, remark, standard_unit

_SENSES = {
    "time": "time times duration runtime zeit laufzeit betriebsstunden temps duree tiempo tempo",
    "distance": "usage mileage distance odometer odo laufleistung kilometrage",
    "age": "age ages",
    "life": "life lives lifetime lifetimes lifespan survival endurance ttf lebensdauer",
    "other span": "down downtime outage stoppage mttr ttr restore fix maintenance labor labour man technician lead "
    "wait waiting delay response turnaround idle lost warranty guarantee contract rated target expected planned "
    "nominal remaining per",
    "gap": "tbf interarrival interarrivals interfailure interfailures inter gap gaps",
    "date": "date datetime timestamp startdate enddate",
    "lower": "lower left lo xl",
    "upper": "upper right hi xr",
    "start": "start started begin beginn from install installed installation commissioned commissioning fitted sold "
    "sale shipped ship",
    "end": "end ended ende stop stopped finish exit removed removal returned return until",
    "entry": "entry tl",
    "limit": "limit tr",
    "truncation": "trun trunc truncation truncated",
    "last": "last previous prev prior",
    "seen": "seen as",
    "failed": "fail fails failed failure event observed dead died death broken ausfall ausgefallen claim claimed "
    "breakdown broke",
    "failures": "failures events deaths claims breakdowns",
    "repair": "repair repaired replacement replaced",
    "repairs": "repairs replacements",
    "retired": "retired",
    "retirement": "retirement",
    "censored": "censored suspended suspension suspensions survived survivor survivors running working alive zensiert",
    "censoring": "cens censor censoring cnsr",  # programs disagree on what 1 means here
    "status": "status stat statut estado delta",
    "outcome": "state outcome result condition zustand etat",
    "type": "type kind category class",
    "flag": "flag indicator ind code value",
    "mode": "mode modes cause causes mechanism reason fault defect",
    "count": "count counts qty quantity freq frequency frequencies weights anzahl cantidad quantite",
    "number": "n no nr num number",
    "units": "units items parts devices pcs pieces ea",
    "inspected": "inspected examined checked tested inspection",
    "risk": "risk",
    "replied": "replied reply responded answered followed",
    "system": "system sys machine engine vehicle asset equipment truck pump",
    "unit": "unit id serial sn",
    "asset": "aircraft plane tail car bus train turbine robot device locomotive anlage maschine",
    "specimen": "specimen sample item part component coupon subject patient cell probe",
    "phase": "phase stage",
    "order": "order sequence seq",
    "row": "row rows rownames index unnamed obs",
    "reading": "reading measurement degradation wear drift crack depth loss increase change drop strength",
    "batch": "vendor supplier manufacturer make maker brand lot batch group model design material treatment product",
    "stress": "celsius kelvin fahrenheit degrees temp temperature volt volts voltage stress strain load level humidity "
    "rh pressure speed current force torque",
    "detail": "plant site line year cost price operator inspector shift rig stand station cavity position grade length "
    "width thickness diameter sex gender name remark remarks note notes comment comments",
    "": "of to at in on or and is has had the still since between before first new total found f s y yes up made "
    "operating operation run service test elapsed flight interval bound endpoint late delayed final reported driven "
    "owner observation history column fu aging ageing exposure",
}
_SENSE_OF = {word: sense for sense, words in _SENSES.items() for word in words.split()}
_MEASURE = re.compile(r"hz|rpm|\b(?:cpm|bpm|per|k?g|lbs?|m?l)\b|/|%", re.I)
_SYMBOL = re.compile(r"[kMmµ]?(?:V|A|W|Nm?|Pa|J)|[cmµ]m|bar|psi|dB|°?[CFK]|[$€£¥]")
_PHYSICAL = re.compile(
    r"k?hz|rpm|[km]v|[km]a|k[wn]|nm|[kmg]?pa|mm|bar|psi|ksi|db|deg[cfk]?|percent|pct|inches|microns|newtons|pounds|grams"
)
MODE_NAME = r"(?:.* )?(?:modes?|causes?)(?: (?:id|name|no|number|code))?"
_AGES = ("time", "distance", "span", "age", "life")
_LABELS = ("system", "unit", "asset", "specimen", "row", "order", "phase")
_OF_STATUS = ("failed", "failures", "censored", "censoring", "status")


class Header(NamedTuple):
    words: tuple[str, ...]
    senses: frozenset[str]  # with "?" for any word that is not known
    said: str  # in brackets, or in a row of units

    def has(self, *senses: str) -> bool:
        return not self.senses.isdisjoint(senses)

    def only(self, *senses: str) -> bool:
        return self.senses <= {"", *senses}

    def reads(self, pattern: str) -> bool:
        """Whether a phrase, in which the order of words matters, is among the words or in the brackets."""
        return re.search(rf"\b(?:{pattern})\b", " ".join([*self.words, key(self.said)]).strip()) is not None

    @property
    def is_timed(self) -> bool:
        return self.has(*_AGES) or self.words == ("t",)

    @property
    def is_condition(self) -> bool:
        """Whether the column is of something that units share, or that was done to them."""
        return not self.is_timed and self.has("batch", "stress", "physical")

    @property
    def is_described(self) -> bool:
        """Whether the column is a label, or a measurement of anything but age."""
        counting = self.has("count", "units") or "size" in self.words
        return not (self.is_timed or counting) and (self.is_condition or self.has("detail", "type", *_LABELS))

    @property
    def is_mode(self) -> bool:
        return self.has("mode") or self.words in (("failure", "type"), ("failure", "code"))

    @property
    def gaps(self) -> bool | None:
        """Whether times are those between repairs. None for "hours since overhaul", which may be either."""
        event = "(?:failure|fail|repair|replacement|breakdown|fault|event)s?"
        if self.has("gap") or self.reads(
            rf"between {event}|since (?:the )?(?:(?:last|prev|previous|prior)$|(?:\w+ )?{event})"
        ):
            return True
        return None if self.reads(r"between|since(?! (?:new|start|install|commission|deliver|manufactur))") else False


def _sense(word: str, alone: bool) -> str:
    if word in _SENSE_OF and not (word == "s" and not alone):
        return _SENSE_OF[word]
    if standard_unit(word) and (len(word) > 1 or word == "h"):
        return "span"
    if word in ("0", "1", "2"):
        return "flag"
    if MULTIPLE.fullmatch(word) or word in ("s", "t", "d"):
        return "?" if alone else ""
    return "physical" if _PHYSICAL.fullmatch(word) else "?"


def _parts(word: str) -> list[str]:
    """Two known words that were run together, as in "truntime", "kilohours" and "hoursl"; or else the word itself."""
    if _sense(word, False) != "?":
        return [word]
    for first, second in ((word[:at], word[at:]) for at in range(len(word) - 1, 0, -1)):
        one, other = (_sense(part, False) if len(part) > 2 else "?" for part in (first, second))
        prefixed = other != "?" and (first in ("k", "t", "fu") or MULTIPLE.fullmatch(first))
        # "Percentage" is no age.
        paired = "?" not in (one, other) and other and (second != "age" or one in ("start", "entry", "end"))
        if prefixed or paired or (one in _AGES and second in ("l", "u", "r")):
            return [first, second]
    return [word]


@functools.lru_cache(maxsize=4096)
def header(name: str, unit: str = "") -> Header:
    """The senses of a column's name, and of the `unit` that a row of units gives it."""
    words = [part for word in key(re.sub(r"(?<=[^\W\d_]{3})(?=\d)", " ", name)).split() for part in _parts(word)]
    said = f"{remark(name)} {unit}".strip()
    senses = {_sense(word, len(words) == 1) for word in words}
    if words[-1:] == ["to"]:
        senses.add("end")
    if words[-1:] in (["l"], ["u"], ["r"]) and (len(words) == 1 or senses & set(_AGES)):
        senses = senses - {"?"} | {"lower" if words[-1] == "l" else "upper"} | ({"?"} if len(words) == 1 else set())
    if words[:1] == ["column"] or words == ["no"]:
        senses = {"?"} if words[0] == "column" else {"row"}
    if standard_unit(said) and said not in ("S", "D", "Y") and not senses & {"count", "stress"}:
        senses.add("span")
    elif _SYMBOL.fullmatch(said) or standard_unit(said) or (_MEASURE.search(said) and not senses & set(_OF_STATUS)):
        senses.add("physical")
    if senses & set(_AGES) and any(_SENSE_OF.get(word) == "other span" for word in key(said).split()):
        senses.add("other span")
    return Header(tuple(words), frozenset(senses), said)


def _as_age(head: Header) -> float:
    if head.words in (("end",), ("stop",), ("to",), ("exit",), ("until",)):
        return 2.5
    if not head.is_timed and not head.has("gap"):
        return 1.0 if head.words in (("x",), ("y",)) or "strength" in head.words else -3.0 * head.is_described
    # "Hours at repair" and "repair mileage" are ages all the same.
    then = head.reads("at|since|between|before|until|first|to repair first|repair (?:age|mileage|odometer|miles|km)")
    if head.has("other span", "repair", "repairs") and not then and not head.has("failed"):
        return -3.0
    if head.has("lower", "upper", "entry", "limit", "truncation", "start") and not head.reads("since"):
        return 0.5
    if head.has("end") and not head.has("outcome", "failed"):
        return 2.5
    allowed = (*_AGES, *_OF_STATUS, "number", "retirement", "outcome", "end", "gap", "inspected", "reading", "repair")
    plain = head.only(*allowed) or head.gaps is True
    if not head.has("time", "distance", "span", "life", "failed", "gap"):
        return 4.0 if head.words == ("t",) else 2.5 if plain else 2.0  # a bare age is as often a covariate
    if head.words in (("hour",), ("day",), ("week",), ("month",), ("cycle",), ("h",)):
        return 3.5
    return (5.0 if plain else 3.0) + 0.5 * head.has("life", "failed")


def _as_bounds(head: Header) -> dict[str, float]:
    found = {}
    for role, sides in (("entry", ("entry", "lower")), ("limit", ("limit", "upper"))):
        if head.has("truncation") and not head.has("flag", "type"):
            found[role] = 5.0 if head.has(*sides) else 0.0 if head.has("lower", "upper") else 3.0
        elif head.has(role) and head.only(role, "date", "end", *_AGES):
            found[role] = 5.0
    if head.has("truncation", "censored", "censoring"):
        return found
    for role, end in (("lower", "start"), ("upper", "end")):
        if head.has(role) or (head.has(end) and "interval" in head.words):
            found[role] = 1.5 if not head.only(role, end, "end", *_AGES) else 3.25 if head.is_timed else 2.75
    if head.has("last") and head.has("inspected"):
        found["lower"] = 2.75
    return found


def _as_moments(head: Header) -> dict[str, float]:
    if head.has("lower", "upper", "truncation") or head.reads("since"):
        return {}
    plain = 2.5 if head.only("start", "entry", "end", "failed", "repair", "date", *_AGES) else 1.5
    if head.has("start", "entry") or head.reads("^(?:date )?in service"):
        return {"start": plain}
    if head.has("seen", "censored", "censoring"):
        return {"as_of": 2.5, "end": 0.5}
    return {"end": plain} if head.has("end", "failed", "repair") else {}


def _as_status(head: Header) -> dict[str, float]:
    if head.is_timed or head.has("truncation", "date", "lower", "upper") or "interval" in head.words:
        return {}
    found: dict[str, float] = {}
    if (
        head.only(*_OF_STATUS, "number", "units", "count")
        and "=" not in head.said
        and not head.reads("(?:no|nr|number)$")
    ):
        found |= {"failures": 5.0} if head.has("failed", "failures") else {}
        found |= {"survivors": 5.0} if head.has("censored", "censoring") else {}
    plain = head.only(*_OF_STATUS, "flag", "outcome", "unit", "end", "other span") or head.reads("y n|yes no")
    typed = head.only("censoring", "type") or head.words == ("right", "censored")
    if (head.has(*_OF_STATUS) and (plain or typed)) or head.reads("^(?:state |status )?(?:f (?:or )?s|s (?:or )?f)$"):
        return found | {"status": 5.0}
    events = ("repair", "retired", "retirement")
    if head.has(*events) and head.only(*events, "end", "failed", "type", "flag"):
        return found | {"status": 0.0, "event": 5.0}
    if head.words == ("event", "type"):
        return {"status": 1.5, "event": 5.0}
    if head.words in (("e",), ("removed",)):
        return {"status": 1.5, "survivors": 4.5} if head.has("end") else {"status": 1.5}
    vague = head.has(*_OF_STATUS, "repair", "end") or head.is_mode or (head.has("outcome") and head.only("outcome"))
    return found | {"status": 0.0} if vague else found


def _as_counts(head: Header) -> dict[str, float]:
    if head.has("physical") or head.is_timed:
        return {}
    if head.has("inspected") and head.only("inspected", "number", "units") and "inspection" not in head.words:
        return {"inspected": 5.0}
    of_repairs = head.has("repairs") or (head.has("repair") and head.has("number", "count"))
    if of_repairs and head.only("repairs", "repair", "number", "count"):
        return {"repairs": 5.0}
    sure = head.has("count") or head.reads(r"(?:of|n|no|num|number) (?:units|items|parts|devices)|number in \w+")
    if sure and (head.only("count", "number", "units", "unit") or head.reads("^number in (?:state|group)$")):
        counting = ("count", "number", "units", "failures", "repairs")
        return {"count": 5.0 if not head.said or header(head.said).only(*counting) else 0.0}
    if head.words in (("n",), ("num",), ("number",), ("units",)):
        return {"count": 3.0}
    perhaps = head.has("count") or (head.reads("^(?:n|no|num|number)") and not head.has("row", "risk"))
    return {"count": -1.5} if perhaps or head.words in (("weight",), ("wt",), ("repeats",), ("size",), ("0",)) else {}


def _as_labels(head: Header) -> dict[str, float]:
    found = {}
    if head.only(*_LABELS, "number", "flag") or (head.words[-1:] in (("id",), ("name",)) and not head.is_condition):
        named = head.has("system") or (head.has("unit") and head.only("unit", "number", "flag", "detail"))
        if named or head.has("asset", "specimen", "unit"):
            found["system"] = 2.5 if named else 1.5 if head.has("asset") else 0.5
    if head.words == ("s", "n"):
        found["system"] = 2.5
    if head.has("reading") or head.words in (("value",), ("y",)):
        found["value"] = 1.5
    if head.has("distance") or head.reads("miles|kms?|kilomet(?:er|re)s"):
        plain = head.only("distance", "span", "failed", "system", "reading", "last") or head.reads("at")
        found["usage"] = 5.0 if plain else 0.0
    return found


@functools.lru_cache(maxsize=4096)
def roles_of(head: Header) -> Mapping[str, float]:
    """The evidence of a header for each role of which it says anything: 5 names the role, and 0 only hints at it."""
    found = {"time": _as_age(head)}
    for part in (_as_bounds, _as_moments, _as_status, _as_counts, _as_labels):
        found |= part(head)
    return found


def is_known(name: str) -> bool:
    """Whether a cell reads as the name of a column that has a role."""
    head = header(name)
    roles = roles_of(head)
    strong = any(weight >= (3.5 if role == "time" else 2.5) for role, weight in roles.items() if role != "system")
    vague = head.senses in ({"outcome"}, {"type"}, {"age"}, {"system"})
    return (strong or vague) and not any(map(str.isdigit, head.words))
