"""Formulas, read without running them.

Formulaic does the algebra of terms. Each factor is then checked against a small grammar and worked
out by walking its syntax tree, so no formula, even one from a saved file, ever reaches `eval`.
"""

import ast
import functools
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array

KELVIN_PER_EV = 11604.518
_ZERO_CELSIUS = 273.15
_LONGEST = 4000
_MOST_TERMS = 4096
_HIGHEST_DEGREE = 10
_MOST_LEVELS = 4

_FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    "log": np.log, "log10": np.log10, "log2": np.log2, "exp": np.exp, "sqrt": np.sqrt, "abs": np.abs, "I": np.positive,
}  # fmt: skip
_OPERATORS: dict[type, Callable[..., Array]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.USub: np.negative, ast.UAdd: np.positive,
}  # fmt: skip
_GRAMMAR = (
    "A term may hold column names (in backticks if they have spaces or signs), numbers, + - * / ** and the functions "
    f"arrhenius, {', '.join(_FUNCTIONS)}, C and poly. Put anything else in a column of its own."
)
_NOT_CELSIUS = re.compile(r"kelvin|fahrenheit|(?:^t|temp[a-z]*|deg|°)[ _(\[]*[kf][)\]]?$", re.I)

Expression = Callable[[Mapping[str, Array]], Array]


@dataclass(frozen=True)
class Factor:
    """One part of a term: a column, a function of columns, a category or a polynomial."""

    name: str
    kind: str  # "column" (a number or a category, as its values decide), "number", "category" or "poly"
    columns: tuple[str, ...]
    value: Expression
    degree: int = 1
    raw: bool = False
    levels: tuple[Any, ...] = ()
    reference: Any = None


class Varying(NamedTuple):
    """A term such as (1 + x | lot)."""

    by: tuple[str, ...]  # the columns that name a group
    has_intercept: bool
    slopes: tuple[tuple[int, ...], ...]  # as a formula's terms
    are_tied: bool  # whether the effects may be correlated

    @property
    def group(self) -> str:
        return ":".join(self.by)


class Formula(NamedTuple):
    factors: tuple[Factor, ...]
    terms: tuple[tuple[int, ...], ...]  # of positions in `factors`; the intercept is the empty term
    varying: tuple[Varying, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for factor in self.factors for name in factor.columns))


def _arrhenius(kelvin: Array) -> Array:
    return np.where(kelvin > 0, KELVIN_PER_EV / kelvin, np.nan)


class _Reader:
    """Turns one factor's syntax tree into a function of the columns, refusing all that is not in the grammar."""

    def __init__(self, source: str, quoted: dict[str, str]) -> None:
        self.source, self.quoted = source, quoted
        self.name = re.sub(r"\w+", lambda word: f"`{quoted[word[0]]}`" if word[0] in quoted else word[0], source)
        self.columns: dict[str, None] = {}

    def refuse(self, cure: str = _GRAMMAR) -> ValueError:
        return ValueError(f"The term {self.name} is not allowed in a formula. {cure}")

    def factor(self) -> Factor:
        node = ast.parse(self.source, mode="eval").body
        if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in ("C", "poly")):
            return self.made("number", self.expression(node))
        if node.func.id == "C":
            options = self.options(node, "levels", "reference")
            levels = options.get("levels", [])
            if not isinstance(node.args[0], ast.Name) or not isinstance(levels, list | tuple):
                raise self.refuse("Write C(column), C(column, reference='A') or C(column, levels=['A', 'B']).")
            value = self.expression(node.args[0])
            return self.made("category", value, levels=tuple(levels), reference=options.get("reference"))
        options = self.options(node, "degree", "raw")
        degree = options.get("degree", 1)
        if type(degree) is not int or not 1 <= degree <= _HIGHEST_DEGREE:
            raise self.refuse(f"Give a whole degree from 1 to {_HIGHEST_DEGREE}, as in poly(volts, 2).")
        return self.made("poly", self.expression(node.args[0]), degree=degree, raw=bool(options.get("raw")))

    def made(self, kind: str, value: Expression, **options: Any) -> Factor:
        if not self.columns:
            raise self.refuse("It names no column.")
        return Factor(self.name, kind, tuple(self.columns), value, **options)

    def options(self, call: ast.Call, *names: str) -> dict[str, Any]:
        """The arguments after the first, which must be plain values."""
        given = dict(zip(names, call.args[1:], strict=False)) | {str(word.arg): word.value for word in call.keywords}
        cure = f"After the column it takes only plain values for {' and '.join(f'{name}=' for name in names)}."
        if not call.args or len(given) != len(call.args) - 1 + len(call.keywords) or not set(given) <= set(names):
            raise self.refuse(cure)
        try:
            return {name: ast.literal_eval(node) for name, node in given.items()}
        except (ValueError, TypeError):
            raise self.refuse(cure) from None

    def expression(self, node: ast.expr) -> Expression:
        match node:
            case ast.Name(id=word):
                name = self.quoted.get(word, word)
                self.columns[name] = None
                return lambda columns: columns[name]
            case ast.Constant(value=int() | float() as number):
                constant = np.float64(number)
                return lambda columns: constant
            case ast.UnaryOp(op=sign) if type(sign) in _OPERATORS:
                return self.applied(_OPERATORS[type(sign)], node.operand)
            case ast.BinOp(op=ast.BitXor()):
                raise self.refuse("Write a power with **, as in I(volts ** 2).")
            case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
                return self.applied(_OPERATORS[type(operator)], node.left, node.right)
            case ast.Call(func=ast.Name(id="arrhenius")):
                return self.arrhenius(node)
            case ast.Call(
                func=ast.Name(id=word) | ast.Attribute(value=ast.Name(id="np"), attr=word), args=[inner], keywords=[]
            ) if word in _FUNCTIONS:
                return self.applied(_FUNCTIONS[word], inner)
        raise self.refuse()

    def applied(self, function: Callable[..., Array], *nodes: ast.expr) -> Expression:
        parts = [self.expression(node) for node in nodes]
        return lambda columns: function(*(part(columns) for part in parts))

    def arrhenius(self, call: ast.Call) -> Expression:
        unit = self.options(call, "unit").get("unit")
        inner = call.args[0]
        if unit is None and isinstance(inner, ast.Name) and _NOT_CELSIUS.search(self.quoted.get(inner.id, inner.id)):
            raise self.refuse(
                "arrhenius takes degrees Celsius, and this column's name suggests another unit. "
                f"Say which, as in {self.name[:-1]}, unit='K'); 'C' and 'F' are the others."
            )
        if unit == "K":
            return self.applied(_arrhenius, inner)
        if unit == "F":
            return self.applied(lambda degrees: _arrhenius((degrees - 32) / 1.8 + _ZERO_CELSIUS), inner)
        if unit not in (None, "C"):
            raise self.refuse("The unit is 'C', 'K' or 'F'.")
        return self.applied(lambda degrees: _arrhenius(degrees + _ZERO_CELSIUS), inner)


def _without_backticks(text: str) -> tuple[str, dict[str, str]]:
    """The text with a plain word for each name in backticks, and the names by those words."""
    stem = "_column"
    while stem in text:
        stem += "_"
    words = {name: f"{stem}{at}" for at, name in enumerate(dict.fromkeys(re.findall(r"`([^`]*)`", text)))}
    return re.sub(r"`([^`]*)`", lambda found: f" {words[found[1]]} ", text), {w: name for name, w in words.items()}


def _check_expansion(text: str) -> None:
    """Products and powers of sums multiply out, so a short formula could take for ever to expand."""
    from formulaic.parser.algos.tokenize import tokenize

    text = " ".join(
        part.token if part.kind.value in ("operator", "context", "value") else "x" for part in tokenize(text)
    )
    text = text.replace("[", "(").replace("]", ")")
    powers = re.findall(r"(?:\*\*|\^)[\s+-]*([\w.]*)", text)
    of_sums = all(re.findall(r"(\)?)\s*(?:\*\*|\^)", text)) and not re.search(r"\( x \) (?:\*\*|\^)", text)
    if not (of_sums and all(power.isdigit() and len(power) == 1 for power in powers)):
        raise ValueError("Outside a function, ** crosses terms. For a power of a column write I(volts ** 2).")
    size, total = [1.0], [0.0]
    # An upper bound on the number of terms, kept for each open bracket.
    for token in re.findall(r"(?:\*\*|\^)[\s+-]*\d|[\w.]+|[()+*-]", text):
        if token == "(":
            size.append(1.0)
            total.append(0.0)
        elif token == ")" and len(size) > 1:
            inner = size.pop() + total.pop()
            size[-1] *= inner
        elif token in "+-":
            total[-1], size[-1] = total[-1] + size[-1], 1.0
        elif token == "*":
            size[-1] = 2 * size[-1] + 1
        elif token[0] in "*^":
            size[-1] = min(size[-1], _MOST_TERMS + 1) ** int(token[-1])
        if size[-1] + total[-1] > _MOST_TERMS:
            raise ValueError("The formula multiplies out to too many terms. Write out those that you need.")


def _groupings(text: str, quoted: dict[str, str]) -> list[tuple[str, ...]]:
    """Those of "lot/wafer" are (lot,) and (lot, wafer)."""
    if not re.fullmatch(r"[\w.]+(\s*[/:]\s*[\w.]+)*", text):
        raise ValueError(
            "After the | of a random effect comes a column, as in (1 | lot); or nested ones, as in (1 | lot/wafer). "
            "For crossed effects write (1 | lot) + (1 | oven)."
        )
    nests = [[quoted.get(name.strip(), name.strip()) for name in part.split(":")] for part in text.split("/")]
    return [tuple(dict.fromkeys(name for nest in nests[: at + 1] for name in nest)) for at in range(len(nests))]


def _without_effects(text: str) -> tuple[str, list[tuple[str, bool, str]]]:
    """The formula less its random effects; and of each, what varies, whether it is tied, and by what."""
    found, rest, depth, opened, bar, done = [], "", 0, 0, 0, 0
    for mark in re.finditer(r"""'[^']*'|"[^"]*"|[()|]""", text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if mark[0] == "(" and depth == 1:
            opened = mark.start()
        elif mark[0] == "|" and depth:
            bar = bar or mark.start()
        elif mark[0] == ")" and not depth and bar:
            before, varies, by = text[done:opened].rstrip(), text[opened + 1 : bar], text[bar + 1 : mark.start()]
            is_alone = (before.endswith("+") or not text[:opened].strip()) and re.match(
                r"\s*($|[+-])", text[mark.end() :]
            )
            if not is_alone or not varies.strip() or varies.count("(") != varies.count(")"):
                raise ValueError("A random effect is a term of its own, as in 'log(volts) + (1 | lot)'.")
            found.append((varies, not by.startswith("|"), by.removeprefix("|").strip()))
            rest, done, bar = (rest + before.removesuffix("+")) or "1", mark.end(), 0
    return rest + text[done:], found


def _terms(plain: str, text: str, quoted: dict[str, str], factors: dict[str, Factor]) -> tuple[tuple[int, ...], ...]:
    """Of one part of a formula, whose new factors join `factors`."""
    import formulaic

    try:
        _check_expansion(plain)
        parsed = formulaic.Formula(plain)
        if not isinstance(parsed, formulaic.SimpleFormula):
            raise ValueError(
                f"The formula {text!r} has several parts. Give only what follows the ~, as in 'arrhenius(celsius)': "
                "the times and statuses come from the data."
            )
        terms = [[part for part in term.factors if part.expr != "1"] for term in parsed]
        for part in (part for term in terms for part in term):
            if part.eval_method.value == "lookup":
                name = quoted.get(part.expr, part.expr)
                factors[part.expr] = Factor(name, "column", (name,), operator.itemgetter(name))
            else:
                factors[part.expr] = _Reader(part.expr, quoted).factor()
    except (formulaic.errors.FormulaicError, SyntaxError, RecursionError, OverflowError, MemoryError) as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        raise ValueError(f"The formula {text!r} cannot be read: {reason}. {_GRAMMAR}") from None
    place = {source: at for at, source in enumerate(factors)}
    return tuple(tuple(place[part.expr] for part in term) for term in terms)


def _check_effects(varying: list[Varying]) -> None:
    seen: set[tuple[frozenset[str], frozenset[int]]] = set()
    for each in varying:
        own = {(frozenset(each.by), frozenset(term)) for term in ((),) * each.has_intercept + each.slopes}
        if not own:
            raise ValueError(f"Nothing varies by {each.group}. Write (1 | {each.group}), or leave the term out.")
        if own & seen:
            raise ValueError(
                f"The formula has an effect of {each.group} twice. Give it once; for a slope that is independent of "
                f"the intercept, write (1 + x || {each.group})."
            )
        seen |= own
    if len({by for by, _ in seen}) > _MOST_LEVELS:
        raise ValueError(
            f"A formula can have effects of up to {_MOST_LEVELS} levels. Give one of few groups as C(column)."
        )


@functools.lru_cache(maxsize=256)
def parse(text: str) -> Formula:
    """The terms of the right-hand side of a formula. Anything outside the grammar raises ValueError."""
    if not text.strip() or len(text) > _LONGEST:
        raise ValueError(f"Give a formula of 1 to {_LONGEST:,} characters, such as 'arrhenius(celsius) + log(volts)'.")
    plain, quoted = _without_backticks(text)
    plain, effects = _without_effects(plain.strip().removeprefix("~"))
    factors: dict[str, Factor] = {}
    terms, varying = _terms(plain, text, quoted, factors), []
    for varies, are_tied, by in effects:
        own = _terms(varies, text, quoted, factors)
        varying += [Varying(each, () in own, tuple(filter(None, own)), are_tied) for each in _groupings(by, quoted)]
    _check_effects(varying)
    return Formula(tuple(factors.values()), terms, tuple(varying))
