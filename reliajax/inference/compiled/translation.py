"""A traced JAX function as NumPy source. A small fit runs in less time this way than XLA needs to compile it.

The model and its derivatives are still JAX's. This only carries out their arithmetic, one primitive a line, and
gives up on a primitive, a parameter or a type that it does not know.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jax.extend.core import Literal

from reliajax.arrays import Array
from .operations import ELEMENTWISE, OF_ANY, PARAMETERS, SHAPED
from .program import Program

_CALLS = {"jit": "jaxpr", "remat2": "jaxpr"}
_CALLS |= dict.fromkeys(("closed_call", "eval_jaxpr", "custom_jvp_call", "custom_vjp_call"), "call_jaxpr")
_UNDERSTOOD = {name: {*listed.split(), *OF_ANY} for name, listed in PARAMETERS.items()}
_SAME = ("stop_gradient", "copy", "device_put", "name")
_MODES = ("CLIP", "FILL_OR_DROP", "PROMISE_IN_BOUNDS")
_LINE_SECONDS = 2e-6
_USUAL_STEPS = 4  # of a while loop
_LARGE = 2048  # elements of an array that is worth freeing early


class _Unknown(Exception):
    """The trace has something that NumPy is not taught to do."""


class _Value(NamedTuple):
    name: str
    shape: tuple[int, ...]  # as it is held: a broadcast is put off until something needs it


class _Line(NamedTuple):
    results: tuple[_Value, ...]
    source: str
    reads: Sequence[_Value]
    seconds: float
    inner_seconds: float  # a guess at those of the functions that it calls


class _Module:
    def __init__(self) -> None:
        self.source: list[str] = []
        self.constants: dict[str, Array] = {}
        self.numbers: dict[tuple[str, bytes], _Value] = {}
        self.names, self.size = 0, 0

    def name(self) -> str:
        self.names += 1
        return f"v{self.names}"

    def constant(self, value: Array, aval: Any) -> _Value:
        value = np.array(value, _dtype(aval))
        key = (value.dtype.str, value.tobytes()) if value.ndim == 0 else (self.name(), b"")
        if key not in self.numbers:
            self.numbers[key] = _Value(self.name(), value.shape)
            self.constants[self.numbers[key].name] = value[()]
        return self.numbers[key]

    def function(self, closed: Any) -> tuple[str, float]:
        """Write a function, and give its name and a guess at the seconds of one call."""
        body, name = _Function(self), self.name()
        arguments = [_Value(self.name(), each.aval.shape) for each in closed.jaxpr.invars]
        outputs = zip(body.inline(closed, arguments), closed.jaxpr.outvars, strict=True)
        results = [body.whole(value, each.aval.shape) for value, each in outputs]
        needed, text = set(results), [f"return ({''.join(each.name + ', ' for each in results)})"]
        seconds = inner_seconds = 0.0
        for line in reversed(body.lines):
            if needed.isdisjoint(line.results):
                continue
            last = {each for each in line.reads if each not in needed and each.name not in self.constants}
            text += [f"del {each.name}" for each in last if math.prod(each.shape) > _LARGE]
            text.append(line.source)
            needed.update(line.reads)
            seconds, inner_seconds, self.size = (
                seconds + line.seconds,
                inner_seconds + line.inner_seconds,
                self.size + 1,
            )
        text.append(f"spend({seconds + 10 * _LINE_SECONDS})")
        self.source += [f"def {name}({_listed(arguments)}):", *(f"    {each}" for each in reversed(text))]
        return name, seconds + inner_seconds


def _dtype(aval: Any) -> np.dtype:
    if not isinstance(dtype := aval.dtype, np.dtype) or dtype.kind not in "biuf" or dtype == np.float16:
        raise _Unknown
    return dtype


def _listed(values: Sequence[_Value]) -> str:
    return ", ".join(each.name for each in values)


def _plain(parameter: object) -> object:
    """With Python's own numbers, which print as source."""
    if isinstance(parameter, tuple | list):
        return tuple(map(_plain, parameter))
    return parameter.item() if isinstance(parameter, np.generic) else parameter


def _is_unusual(equation: Any) -> bool:
    """Whether a parameter has a value, or an operand a shape or a type, for which NumPy's form would be wrong."""
    given, operands = equation.params, [atom.aval for atom in equation.invars]
    match name := equation.primitive.name:
        case "mul":
            return given.get("out_dtype") is not None
        case "integer_pow":
            return operands[0].dtype.kind != "f" and not 0 <= given["y"] < 128
        case "reshape":
            return given["dimensions"] is not None
        case "pad":
            return min(map(min, given["padding_config"]), default=0) < 0
        case "bitcast_convert_type":
            return operands[0].shape != equation.outvars[0].aval.shape
        case "broadcast_in_dim":
            return list(given["broadcast_dimensions"]) != sorted(given["broadcast_dimensions"])
        case "dot_general":
            is_narrowed = not all(np.can_cast(_dtype(each), equation.outvars[0].aval.dtype) for each in operands)
            return is_narrowed or not isinstance(given["precision"], tuple | None)
        case "gather" | "scatter" | "scatter-add":
            applies = name == "scatter" and given["update_jaxpr"] is not None
            return applies or given["mode"].name not in _MODES or not (operands[0].size and operands[0].ndim)
        case "reduce_max" | "reduce_min":
            return not operands[0].size and operands[0].dtype.kind != "f"
        case "scan":
            return not given["length"]
    return False


class _Function:
    def __init__(self, module: _Module) -> None:
        self.module = module
        self.lines: list[_Line] = []
        self.known: dict[str, _Value] = {}

    def line(self, source: str, reads: Sequence[_Value], shape: tuple[int, ...], nanoseconds: float = 0.0) -> _Value:
        if source not in self.known:
            result = self.known[source] = _Value(self.module.name(), shape)
            elements = max(math.prod(each.shape) for each in (result, *reads))
            seconds = _LINE_SECONDS + 1e-9 * nanoseconds * elements
            self.lines.append(_Line((result,), f"{result.name} = {source}", reads, seconds, 0.0))
        return self.known[source]

    def whole(self, value: _Value, shape: tuple[int, ...]) -> _Value:
        return value if value.shape == shape else self.line(f"np.full({shape}, {value.name})", [value], shape, 1.0)

    def inline(self, closed: Any, arguments: Sequence[_Value]) -> list[_Value]:
        jaxpr = getattr(closed, "jaxpr", closed)
        if jaxpr.effects:
            raise _Unknown
        values = dict(zip(jaxpr.invars, arguments, strict=True))
        for variable, constant in zip(jaxpr.constvars, getattr(closed, "consts", ()), strict=True):
            values[variable] = self.module.constant(constant, variable.aval)

        def read(atom: Any) -> _Value:
            return self.module.constant(atom.val, atom.aval) if isinstance(atom, Literal) else values[atom]

        for equation in jaxpr.eqns:
            results = self.equation(equation, [read(atom) for atom in equation.invars])
            values.update(zip(equation.outvars, results, strict=True))
        return [read(atom) for atom in jaxpr.outvars]

    def equation(self, equation: Any, reads: list[_Value]) -> Sequence[_Value]:
        name, given = equation.primitive.name, equation.params
        if name not in _UNDERSTOOD or not given.keys() <= _UNDERSTOOD[name] or _is_unusual(equation):
            raise _Unknown
        if name in _CALLS:
            return self.inline(given[_CALLS[name]], reads)
        if name in _SAME or not equation.outvars:
            return reads[: len(equation.outvars)]
        result = equation.outvars[0].aval
        if name == "broadcast_in_dim":
            own = dict(zip(given["broadcast_dimensions"], reads[0].shape, strict=False))
            shape = tuple(own.get(axis, 1) for axis in range(result.ndim)) if own else ()
            return reads if shape == reads[0].shape else [self.line(f"{reads[0].name}.reshape({shape})", reads, shape)]
        if name in ELEMENTWISE:
            return [self.elementwise(equation, reads)]
        reads = [self.whole(value, atom.aval.shape) for value, atom in zip(reads, equation.invars, strict=True)]
        if name in ("while", "scan", "cond"):
            return self.control(equation, reads)
        if name in ("slice", "split", "unstack"):
            pieces = zip(_pieces(name, given, len(equation.outvars)), equation.outvars, strict=True)
            return [self.line(f"{reads[0].name}[{index}]", reads, each.aval.shape) for index, each in pieces]
        nanoseconds = 10.0 if name.startswith(("gather", "scatter")) else 1.5
        return [self.line(self.shaped(name, given, reads, result), reads, result.shape, nanoseconds)]

    def elementwise(self, equation: Any, reads: list[_Value]) -> _Value:
        name, dtype = equation.primitive.name, _dtype(equation.outvars[0].aval)
        first, shapes = _dtype(equation.invars[0].aval), {each.shape for each in reads} - {()}
        shape = tuple(np.broadcast_shapes(*shapes)) if len(shapes) > 1 else next(iter(shapes), ())
        source, nanoseconds = ELEMENTWISE[name]
        if name == "convert_element_type" and first == dtype:
            return reads[0]
        if name == "convert_element_type" and first.kind == "f" and dtype.kind in "iu":
            source, nanoseconds = "run.saturated({0}, '{dtype}')", 6.0
        elif name == "select_n" and len(reads) != 3:
            source = "np.choose({0}, ({all},)[1:], mode='clip')"
        elif name == "select_n" and not reads[0].shape and reads[1].shape == reads[2].shape:
            source = "{2} if {0} else {1}"
        elif name in ("div", "rem") and dtype.kind != "f":
            source = "run.whole_quotient({all})" if name == "div" else "run.whole_remainder({all})"
        elif name == "pow" and dtype.itemsize < 8:
            source += ".astype('{dtype}')"
        source = source.format(*(each.name for each in reads), all=_listed(reads), dtype=dtype, **equation.params)
        return self.line(source, reads, shape, nanoseconds)

    def shaped(self, name: str, given: dict[str, Any], reads: list[_Value], result: Any) -> str:
        dtype = _dtype(result)
        if name == "gather":
            drops = given["mode"].name == "FILL_OR_DROP"
            filler = self.module.constant(given["fill_value"], result).name if drops else None
            return f"run.gather({_listed(reads)}, {_plain(given['dimension_numbers'])}, {result.shape}, {filler})"
        if name in ("scatter", "scatter-add"):
            axes, clips = _plain(given["dimension_numbers"]), given["mode"].name == "CLIP"
            return f"run.scatter({_listed(reads)}, {axes}, {name != 'scatter'}, {clips})"
        if name in ("reduce_max", "reduce_min") and not math.prod(reads[0].shape):
            return f"np.full({result.shape}, {'-np.inf' if name == 'reduce_max' else 'np.inf'}, '{dtype}')"
        fields = {key: _plain(value) for key, value in given.items()} | {"shape": result.shape, "dtype": dtype}
        return SHAPED[name].format(*(each.name for each in reads), all=_listed(reads), **fields)

    def control(self, equation: Any, reads: list[_Value]) -> Sequence[_Value]:
        name, given, function = equation.primitive.name, equation.params, self.module.function
        if name == "while":
            (test, _), (body, seconds) = function(given["cond_jaxpr"]), function(given["body_jaxpr"])
            call = f"run.while_loop({test}, {body}, {given['cond_nconsts']}, {given['body_nconsts']}, {_listed(reads)})"
            seconds *= _USUAL_STEPS
        elif name == "scan":
            body, seconds = function(given["jaxpr"])
            layout = _plain([given["length"], given["reverse"], *_scan_counts(given)])
            call, seconds = f"run.scan({body}, *{layout}, {_listed(reads)})", seconds * given["length"]
        else:
            branches, each_seconds = zip(*map(function, given["branches"]), strict=True)
            call, seconds = f"({', '.join(branches)},)[{reads[0].name}]({_listed(reads[1:])})", max(each_seconds)
        results = tuple(_Value(self.module.name(), each.aval.shape) for each in equation.outvars)
        self.lines.append(_Line(results, f"{_listed(results)}, = {call}", reads, _LINE_SECONDS, seconds))
        return results


def _scan_counts(given: dict[str, Any]) -> tuple[int, int]:
    """How many of a scan's operands are constants, and how many are carried. Later JAX gives them as trees."""
    if "num_carry" in given:
        return given["num_consts"], given["num_carry"]
    constants, carried, _ = given["ft_in"].unpack()
    return len(constants), len(carried)


def _pieces(name: str, given: dict[str, Any], total: int) -> list[str]:
    """The index of each piece that a primitive cuts out."""
    if name == "slice":
        starts, ends = given["start_indices"], given["limit_indices"]
        ranges = zip(starts, ends, given["strides"] or [1] * len(starts), strict=True)
        return [", ".join(f"{start}:{end}:{stride}" for start, end, stride in ranges) or "()"]
    before = ":, " * given["axis"]
    if name == "unstack":
        return [f"{before}{at}" for at in range(total)]
    ends = np.cumsum(given["sizes"]).tolist()
    return [f"{before}{end - size}:{end}" for size, end in zip(given["sizes"], ends, strict=True)]


def translate(closed: Any) -> Program | None:
    """The program that does what a closed jaxpr does, if there can be one."""
    module = _Module()
    try:
        dtypes = [_dtype(each.aval).str for each in closed.jaxpr.invars]
        name, seconds = module.function(closed)
    except (_Unknown, KeyError, AttributeError):  # another release of JAX may give other parameters
        return None
    return Program("\n".join(module.source), name, module.constants, dtypes, seconds, module.size)
