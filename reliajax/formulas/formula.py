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

ONE_GROUPING = (
    "Effects can be integrated out for one column of groups, and not nested or crossed. Give a column of few levels "
    "as C(column), or write the model as a function and use rj.posterior."
)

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


class Formula(NamedTuple):
    factors: tuple[Factor, ...]
    terms: tuple[tuple[int, ...], ...]  # of positions in `factors`; the intercept is the empty term
    group: str | None = None  # the column of (1 | column)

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


def _without_group(text: str, quoted: dict[str, str]) -> tuple[str, str | None]:
    """The formula less its term (1 | column), and that column."""
    found = list(re.finditer(r"(?:^|\+)\s*\(([^()|]*)\|([^()|]*)\)\s*(?=$|[+-])", text))
    if not found:
        if re.search(r"\([^'\"]*\|", text):
            raise ValueError("A random effect is a term of its own, as in 'log(volts) + (1 | lot)'.")
        return text, None
    varying, column = (part.strip() for part in found[0].groups())
    if len(found) > 1 or re.search(r"[/:+*]", column):
        raise ValueError(f"The formula has effects of several columns. {ONE_GROUPING}")
    if varying != "1" or not re.fullmatch(r"[\w.]+", column):
        raise ValueError(
            "Only the intercept can vary by group, as in (1 | lot). For a slope that varies too, write the model as "
            "a function, whose effects rj.fit integrates out."
        )
    return (text[: found[0].start()] or "1") + text[found[0].end() :], quoted.get(column, column)


@functools.lru_cache(maxsize=256)
def parse(text: str) -> Formula:
    """The terms of the right-hand side of a formula. Anything outside the grammar raises ValueError."""
    import formulaic

    if not text.strip() or len(text) > _LONGEST:
        raise ValueError(f"Give a formula of 1 to {_LONGEST:,} characters, such as 'arrhenius(celsius) + log(volts)'.")
    plain, quoted = _without_backticks(text)
    plain, group = _without_group(plain.strip().removeprefix("~"), quoted)
    factors: dict[str, Factor] = {}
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
    return Formula(tuple(factors.values()), tuple(tuple(place[part.expr] for part in term) for term in terms), group)
