"""JAX's primitives in NumPy: a line of source for each, and the few functions that those lines call."""

import math
from collections.abc import Callable, Sequence

import jax
import numpy as np
from scipy import special

from reliajax.arrays import Array

Axes = Sequence[Sequence[int]]
Body = Callable[..., tuple[Array, ...]]

# Earlier releases give NaN for the derivatives of the log gamma function at 0 and at infinity.
_LACKS_LIMITS = jax.__version_info__ < (0, 11)
_SIGNS = {"add": "+", "add_any": "+", "sub": "-", "mul": "*", "div": "/", "and": "&", "or": "|", "xor": "^"}
_SIGNS |= {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_IN_NUMPY = {"max": "maximum", "min": "minimum", "is_finite": "isfinite", "rem": "fmod", "not": "invert"}
_IN_NUMPY |= {name: name for name in ("abs", "floor", "ceil", "square", "sqrt")}
_COSTLY_IN_NUMPY = {
    name: name for name in ("exp", "log", "log1p", "expm1", "sin", "cos", "tan", "sinh", "cosh", "tanh")
}
_COSTLY_IN_NUMPY |= {"pow": "power", "atan": "arctan", "atan2": "arctan2", "asinh": "arcsinh"}
_IN_SCIPY = {"erf": "erf", "erfc": "erfc", "erf_inv": "erfinv", "logistic": "expit"}

# These broadcast their operands. Each has its source, and about how many nanoseconds an element takes.
ELEMENTWISE: dict[str, tuple[str, float]] = {
    **{name: (f"{{0}} {sign} {{1}}", 0.7) for name, sign in _SIGNS.items()},
    **{name: (f"np.{own}({{all}})", 1.0) for name, own in _IN_NUMPY.items()},
    **{name: (f"np.{own}({{all}})", 5.0) for name, own in _COSTLY_IN_NUMPY.items()},
    **{name: (f"special.{own}({{all}})", 20.0) for name, own in _IN_SCIPY.items()},
    "neg": ("-{0}", 0.7),
    "rsqrt": ("1 / np.sqrt({0})", 2.0),
    "integer_pow": ("{0} ** {y}", 3.0),
    "sign": ("run.sign({0})", 2.0),
    "lgamma": ("run.lgamma({0})", 20.0),
    "digamma": ("run.digamma({0})", 20.0),
    "polygamma": ("run.polygamma({0}, {1})", 200.0),
    "polynomial": ("run.polynomial({all})", 10.0),
    "one_minus_square": ("(1 + {0}) * (1 - {0})", 2.0),
    "log2": ("np.log2({0})", 5.0),
    "clamp": ("np.minimum(np.maximum({1}, {0}), {2})", 2.0),
    "select_n": ("np.where({0}, {2}, {1})", 1.5),
    "convert_element_type": ("{0}.astype('{dtype}')", 1.0),
}

# These take their operands at full shape.
SHAPED = {
    "reduce_sum": "np.add.reduce({0}, {axes}, '{dtype}')",
    "reduce_prod": "np.multiply.reduce({0}, {axes}, '{dtype}')",
    "reduce_and": "np.bitwise_and.reduce({0}, {axes})",
    "reduce_or": "np.bitwise_or.reduce({0}, {axes})",
    "reduce_max": "np.maximum.reduce({0}, {axes})",
    "reduce_min": "np.minimum.reduce({0}, {axes})",
    "argmax": "np.argmax({0}, {axes[0]}).astype('{index_dtype}')",
    "argmin": "np.argmin({0}, {axes[0]}).astype('{index_dtype}')",
    "cumsum": "run.cumulative_sum({0}, {axis}, {reverse})",
    "bitcast_convert_type": "{0}.view('{dtype}')",
    "reshape": "{0}.reshape({shape})",
    "squeeze": "{0}.reshape({shape})",
    "transpose": "{0}.transpose({permutation})",
    "rev": "np.flip({0}, {dimensions})",
    "concatenate": "np.concatenate(({all},), {dimension})",
    "stack": "np.stack(({all},), {axis})",
    "iota": "np.indices({shape}, '{dtype}')[{dimension}]",
    "pad": "run.pad({0}, {1}, {padding_config}, {shape})",
    "dot_general": "run.dot({0}, {1}, {dimension_numbers}, '{dtype}')",
    "dynamic_slice": "run.dynamic_slice({shape}, {all})",
    "dynamic_update_slice": "run.dynamic_update({all})",
}

# Every primitive that is translated, and those of its parameters that are understood.
# One that has any other is compiled, as the parameter may change what it does.
_OF_JIT = "in_shardings out_shardings in_layouts out_layouts donated_invars ctx_mesh name keep_unused inline"
_OF_SCATTER = "update_jaxpr update_consts dimension_numbers indices_are_sorted unique_indices mode"
PARAMETERS = {
    **dict.fromkeys(ELEMENTWISE, ""),
    **dict.fromkeys(("reduce_sum", "reduce_prod", "reduce_and", "reduce_or", "reduce_max", "reduce_min"), "axes"),
    **dict.fromkeys(("argmax", "argmin"), "axes index_dtype"),
    **dict.fromkeys(("stop_gradient", "copy", "dynamic_update_slice"), ""),
    **dict.fromkeys(("squeeze", "rev"), "dimensions"),
    **dict.fromkeys(("stack", "unstack"), "axis"),
    **dict.fromkeys(("scatter", "scatter-add"), _OF_SCATTER),
    "mul": "out_dtype",
    "integer_pow": "y",
    "polynomial": "unroll",
    "convert_element_type": "new_dtype weak_type",
    "bitcast_convert_type": "new_dtype",
    "cumsum": "axis reverse",
    "reshape": "new_sizes dimensions",
    "transpose": "permutation",
    "concatenate": "dimension",
    "iota": "dtype shape dimension",
    "pad": "padding_config",
    "dot_general": "dimension_numbers precision preferred_element_type",
    "dynamic_slice": "slice_sizes",
    "broadcast_in_dim": "shape broadcast_dimensions",
    "slice": "start_indices limit_indices strides",
    "split": "sizes axis",
    "gather": "dimension_numbers slice_sizes unique_indices indices_are_sorted mode fill_value",
    "while": "cond_nconsts cond_jaxpr body_nconsts body_jaxpr",
    "scan": "reverse length jaxpr unroll num_consts num_carry ft_in ft_out",
    "cond": "branches",
    "jit": f"jaxpr compiler_options_kvs {_OF_JIT}",
    **dict.fromkeys(("closed_call", "eval_jaxpr"), "call_jaxpr"),
    "custom_jvp_call": "call_jaxpr jvp_jaxpr_fun num_consts symbolic_zeros",
    "custom_vjp_call": "call_jaxpr fwd_jaxpr_thunk num_consts bwd out_trees symbolic_zeros",
    "remat2": "jaxpr prevent_cse differentiated policy",
    "device_put": "devices srcs copy_semantics",
    "name": "name",
}
# These have every derivative, in both modes.
SMOOTH = PARAMETERS.keys() - {"while", "custom_vjp_call"}
# These say where or how exactly to work, and not what the answer is.
OF_ANY = ("sharding", "out_sharding", "accuracy")


def _chosen(condition: Array, first: Array, second: Array) -> Array:
    chosen: Array = np.where(condition, first, second)
    return chosen[()]


def sign(x: Array) -> Array:
    """That of -0 is -0."""
    return _chosen(x == 0, x, np.sign(x))


def lgamma(x: Array) -> Array:
    return np.where(x == -np.inf, np.inf, special.gammaln(x))[()]


def digamma(x: Array) -> Array:
    return np.where((x == 0) & _LACKS_LIMITS, np.nan, special.psi(x))[()]


def polygamma(order: Array, x: Array) -> Array:
    is_odd, is_whole = order % 2 == 1, (order >= 0) & (order == np.floor(order))
    value = np.where(is_odd, 1, -1) * special.gamma(order + 1) * special.zeta(order + 1, x)
    # At a pole, an odd order has one sign on both sides.
    value = np.where(((x <= 0) & (x == np.floor(x)) & ~is_odd) | ((x == np.inf) & _LACKS_LIMITS), np.nan, value)
    return np.where(order == 0, digamma(x + 0), np.where(is_whole, value, np.nan)).astype(x.dtype)[()]


def whole_quotient(x: Array, y: Array) -> Array:
    """Rounded towards 0. Dividing by 0 sets every bit."""
    return np.where(y == 0, ~np.zeros_like(x), (x - np.fmod(x, y)) // y)[()]


def whole_remainder(x: Array, y: Array) -> Array:
    return _chosen(y == 0, x, np.fmod(x, y))


def saturated(x: Array, dtype: str) -> Array:
    """A float as an integer, which stops at the ends of its type and is 0 for NaN."""
    ends = np.iinfo(dtype)
    low, high = np.array([ends.min, ends.max], dtype)
    return np.where(x >= float(ends.max), high, np.where(x <= ends.min, low, np.where(x == x, x, 0).astype(dtype)))[()]


def polynomial(x: Array, *coefficients: Array) -> Array:
    """The constant term comes first."""
    total = coefficients[-1] if len(coefficients) > 1 else coefficients[0] + np.zeros_like(x)
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def cumulative_sum(values: Array, axis: int, reverse: bool) -> Array:
    if reverse:
        return np.flip(np.cumsum(np.flip(values, axis), axis, values.dtype), axis)
    return np.cumsum(values, axis, values.dtype)


def pad(values: Array, filler: Array, widths: Sequence[Sequence[int]], shape: tuple[int, ...]) -> Array:
    whole = np.full(shape, filler, values.dtype)
    places = (slice(low, size - high, gap + 1) for (low, high, gap), size in zip(widths, shape, strict=True))
    whole[tuple(places)] = values
    return whole


def dot(left: Array, right: Array, axes: Sequence[Axes], dtype: str) -> Array:
    summed, batch = axes
    own = [[at for at in range(each.ndim) if at not in (*summed[k], *batch[k])] for k, each in enumerate((left, right))]
    shared = [left.shape[at] for at in batch[0]]
    first, second = [left.shape[at] for at in own[0]], [right.shape[at] for at in own[1]]
    inner = math.prod(left.shape[at] for at in summed[0])
    left = left.transpose(*batch[0], *own[0], *summed[0]).reshape(*shared, math.prod(first), inner)
    right = right.transpose(*batch[1], *summed[1], *own[1]).reshape(*shared, inner, math.prod(second))
    return (left.astype(dtype, copy=False) @ right.astype(dtype, copy=False)).reshape((*shared, *first, *second))


def _window(whole: Array, sizes: tuple[int, ...], starts: Sequence[Array]) -> tuple[slice, ...]:
    """A window that would stick out is moved back in, as XLA moves it."""
    firsts = (min(max(int(at), 0), end - size) for at, end, size in zip(starts, whole.shape, sizes, strict=True))
    return tuple(slice(first, first + size) for first, size in zip(firsts, sizes, strict=True))


def dynamic_slice(sizes: tuple[int, ...], whole: Array, *starts: Array) -> Array:
    return whole[_window(whole, sizes, starts)]


def dynamic_update(whole: Array, part: Array, *starts: Array) -> Array:
    whole = np.array(whole)
    whole[_window(whole, part.shape, starts)] = part
    return whole


def _places(whole: Array, starts: Array, axes: Axes, shape: tuple[int, ...]) -> tuple[tuple[Array, ...], Array]:
    """For windows laid out in `shape`: each element's index in `whole`, and whether its window lay inside.

    `axes` are the five lists of XLA's gather or scatter, which mean the same in both.
    """
    window, dropped, indexed, batch_of_whole, batch_of_starts = axes
    outer = [at for at in range(len(shape)) if at not in window]
    kept = [at for at in range(whole.ndim) if at not in (*dropped, *batch_of_whole)]
    grid, index = np.indices(shape, sparse=True), [np.zeros((1,) * len(shape), int)] * whole.ndim
    inside = np.ones((1,) * len(shape), bool)
    for axis, at in zip(kept, window, strict=True):
        index[axis] = grid[at]
    for axis, at in zip(batch_of_whole, batch_of_starts, strict=True):
        index[axis] = grid[outer[at]]
    for column, axis in enumerate(indexed):
        start = np.expand_dims(starts[..., column], tuple(window))
        start = (np.minimum(start, 2**62) if start.dtype == np.uint64 else start).astype(int)
        moved = np.clip(start, 0, whole.shape[axis] - (shape[window[kept.index(axis)]] if axis in kept else 1))
        index[axis], inside = index[axis] + moved, inside & (moved == start)
    return tuple(np.broadcast_to(each, shape) for each in index), np.broadcast_to(inside, shape)


def gather(whole: Array, starts: Array, axes: Axes, shape: tuple[int, ...], filler: Array) -> Array:
    index, inside = _places(whole, starts, axes, shape)
    return whole[index] if filler is None else np.where(inside, whole[index], np.asarray(filler, whole.dtype))


def scatter(whole: Array, starts: Array, parts: Array, axes: Axes, adds: bool, clips: bool) -> Array:
    index, inside = _places(whole, starts, axes, parts.shape)
    if not clips:
        index, parts = tuple(each[inside] for each in index), parts[inside]
    whole = np.array(whole)
    if adds:
        np.add.at(whole, index, parts)
    else:
        whole[index] = parts
    return whole


def while_loop(goes_on: Body, body: Body, first: int, second: int, *values: Array) -> tuple[Array, ...]:
    """Under `vmap` there is a condition for each member, and those that have ended keep their state."""
    for_test, for_body, state = values[:first], values[first : first + second], values[first + second :]
    while (going := goes_on(*for_test, *state)[0]).any():
        new = body(*for_body, *state)
        if not going.all():
            masks = (going.reshape(going.shape + (1,) * (each.ndim - going.ndim)) for each in new)
            new = tuple(map(np.where, masks, new, state))
        state = new
    return state


def scan(body: Body, length: int, reverse: bool, constant: int, carried: int, *values: Array) -> tuple[Array, ...]:
    shared, state, steps = values[:constant], values[constant : constant + carried], values[constant + carried :]
    rows, order = [], slice(None, None, -1 if reverse else 1)
    for at in range(length)[order]:
        outputs = body(*shared, *state, *(each[at] for each in steps))
        state = outputs[:carried]
        rows.append(outputs[carried:])
    return *state, *map(np.stack, zip(*rows[order], strict=True))
