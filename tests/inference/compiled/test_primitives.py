"""Each primitive that is translated to NumPy, held against XLA over its parameters, types and awkward values."""

import itertools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax
from jax.ad_checkpoint import checkpoint_name
from jax.extend import core
from jax.extend.core import primitives

from reliajax.inference.compiled.operations import PARAMETERS
from reliajax.inference.compiled.translation import translate

pytestmark = pytest.mark.usefixtures("x64")
FLOATS, WHOLE = ("float64", "float32"), ("int64", "int8", "uint64", "uint8")
NUMBERS, BITS, ANY = FLOATS + WHOLE, (*WHOLE, "bool"), (*FLOATS, *WHOLE, "bool")
SOME = ("float64", "int8", "bool")
# Releases of JAX that lack these write the same functions with other primitives.
NEWER = {"polynomial", "one_minus_square", "log2"}
RENAMED = {"closed_call", "eval_jaxpr"}
MODES = ("clip", "fill", "promise_in_bounds")


def values(dtype):
    """Sixteen, with every kind of edge."""
    if dtype == "bool":
        return np.arange(16) % 3 == 0
    if dtype in FLOATS:
        plain = [0.0, -0.0, 1, -1, 0.3, -0.7, 2, -2, 2.5, -3.25, 17.5, 300, -1e30, np.inf, -np.inf, np.nan]
        return np.array(plain, dtype)
    ends = np.iinfo(dtype)
    plain = np.array([0, 1, -1, 2, -2, 3, -3, 7, -7, 5, 100, -100, 11]).astype(dtype)
    return np.r_[plain, np.array([ends.min, ends.max, ends.max - 1], dtype)]


def singles(function, dtypes):
    """NumPy treats a scalar, a vector and an empty array each in its own way."""
    return [(lambda x: (function(x), function(x[0]), function(x[-1]), function(x[:0])), values(d)) for d in dtypes]


def pairs(function, dtypes):
    def at(x, y):
        return function(x, y), function(x[7], y[5]), function(x, jnp.full(x.shape, y[3])), function(x[:0], y[:0])

    return [(at, np.repeat(values(d), 16), np.tile(values(d), 16)) for d in dtypes]


def blocks(function, dtypes=SOME):
    return [(function, values(d).reshape(2, 4, 2)) for d in dtypes]


def tame(dtype):
    """Without the edges, one of which would hide all else in a sum."""
    return np.random.default_rng(0).uniform(0, 9, (2, 4, 2)).astype(int if dtype == "bool" else dtype).astype(dtype)


def reductions(function, dtypes, empty=True):
    def at(x):
        whole = [function(x, axes) for axes in ((), (1,), (0, 2), (0, 1, 2))]
        return whole + ([function(x[:0], (0,)), function(x[:0], (1,))] if empty else [])

    return blocks(at, dtypes) + [(at, tame(d)) for d in dtypes[:1]]


def indexed(function, dtypes=SOME):
    """With places that repeat, and that lie beyond either end."""
    wild = [
        np.array([1, -1, 7, 1, -9]),
        np.array([0, 2**64 - 1, 1], "uint64"),
        np.array([3, -128], "int8"),
        np.zeros(0, int),
    ]
    return [(function, values(d).reshape(2, 4, 2), at) for d, at in zip(itertools.cycle(dtypes), wild, strict=False)]


def gathers(x, at):
    rows = lax.GatherDimensionNumbers((1, 2), (1,), (1,))
    windows = lax.GatherDimensionNumbers((0, 2, 3), (), (1, 2))
    both = jnp.stack([at, at[::-1]], axis=1)
    return [
        (
            lax.gather(x, at[:, None], rows, (2, 1, 2), mode=mode),
            lax.gather(x, both, windows, (1, 2, 1), mode=mode, fill_value=1),
            jax.vmap(lambda row, own: row.at[own].get(mode=mode))(x, both.T),  # noqa: B023
        )
        for mode in MODES
    ]


def scatters(scatter):
    def at(x, places):
        windows = lax.ScatterDimensionNumbers((0, 2, 3), (), (1,))
        parts = x.ravel()[np.arange(8 * len(places)) * 3 % 16].reshape(2, -1, 2, 2)
        rows = lax.ScatterDimensionNumbers((1,), (0,), (0,))
        return [
            (
                scatter(x, places[:, None], parts, windows, mode=mode),
                jax.vmap(lambda row, own, part: scatter(row, own[:, None], part, rows, mode=mode))(  # noqa: B023
                    x, jnp.stack([places, places[::-1]]), parts[:, :, 0]
                ),
            )
            for mode in MODES
        ]

    return at


def products(x):
    wider = {"f": "float64", "u": "uint64", "i": "int64", "b": "float64"}[x.dtype.kind]
    axes = [(((1,), (1,)), ((0,), (0,))), (((), ()), ((), ())), (((2, 0), (0, 2)), ((1,), (1,)))]
    plain = [lax.dot_general(x, x[::-1], each, preferred_element_type=kind) for each in axes for kind in (None, wider)]
    return plain, lax.dot_general(x[:0], x[:0], (((0,), (0,)), ((), ())), precision="highest")


def loops(x):
    def counted(row):
        return lax.while_loop(lambda s: s[0].sum() < 99, lambda s: (s[0] + x[0, 0, 0], s[1] + 1), (row, 0))

    return counted(x), counted(x + 99), jax.vmap(counted)(x)


def scans(x):
    def step(carry, row):
        return (carry[0] + row * x[0], carry[1] + 1), carry[0] * row

    both = [lax.scan(step, (x[1], 0), x, reverse=back, unroll=1 + back) for back in (False, True)]
    return both, lax.scan(lambda carry, _: (carry * 2, None), x, length=3)[0]


def closed_call(x):
    if primitives.closed_call_p.name == "eval_jaxpr":
        return primitives.closed_call_p.bind(x, call_jaxpr=jax.make_jaxpr(lambda x: (jnp.sin(x), x.sum()))(x))
    return jax.grad(jax.checkpoint(lambda x: lax.scan(lambda c, r: (c * r * jnp.sin(x[0]), None), x[0], x)[0].sum()))(x)


def with_own_slope(x):
    doubled = jax.custom_vjp(lambda x: 2 * x)
    doubled.defvjp(lambda x: (2 * x, None), lambda _, slope: (2 * slope,))
    return doubled(x)


def newer(name, function):
    return singles(function, FLOATS) if hasattr(lax, name) else []


UNARY = "floor ceil sqrt rsqrt exp log log1p expm1 sin cos tan sinh cosh tanh atan asinh is_finite"
UNARY += " lgamma digamma erf erfc erf_inv logistic"
CASES = {
    **{name: singles(getattr(lax, name), FLOATS) for name in UNARY.split()},
    **{name: singles(getattr(lax, name), NUMBERS) for name in ("neg", "square")},
    **{name: pairs(getattr(lax, name), NUMBERS) for name in ("add", "sub", "mul", "div", "rem")},
    **{name: pairs(getattr(lax, name), ANY) for name in ("eq", "ne", "lt", "le", "gt", "ge", "max", "min")},
    **{name: pairs(getattr(lax, f"bitwise_{name}"), BITS) for name in ("and", "or", "xor")},
    "not": singles(lax.bitwise_not, BITS),
    "abs": singles(lax.abs, (*FLOATS, "int64", "int8")),
    "sign": singles(lax.sign, NUMBERS) + singles(lambda x: 1 / lax.sign(x), FLOATS),
    "add_any": singles(jax.grad(lambda x: (x * x + x).sum()), FLOATS),
    "atan2": pairs(lax.atan2, FLOATS),
    "pow": pairs(lax.pow, FLOATS) + [(lax.pow, values(d), values("int8")) for d in FLOATS],
    "integer_pow": singles(lambda x: [lax.integer_pow(x, y) for y in (0, 1, 2, 5, -1, -2)], FLOATS)
    + singles(lambda x: [lax.integer_pow(x, y) for y in (0, 2, 5)], WHOLE),
    "polygamma": singles(lambda x: [lax.polygamma(jnp.asarray(m, x.dtype), x) for m in (0, 1, 2, 3, 1.5, -1)], FLOATS),
    "polynomial": newer("polynomial", lambda x: [lax.polynomial(x, each) for each in ([2.0], [1.0, -2, 3])]),
    "one_minus_square": newer("one_minus_square", lambda x: lax.one_minus_square(x)),
    "log2": newer("log2", lambda x: lax.log2(x)),
    "clamp": pairs(lambda x, y: (lax.clamp(x, y, x * x), lax.clamp(x, x * x, y), lax.clamp(y, x, x)), NUMBERS),
    "select_n": pairs(lambda x, y: [lax.select_n(x < y, x, y), lax.select_n(x < y, x)], SOME)
    + pairs(lambda x, y: lax.select_n((x < y).astype("int32") + (x <= y), x, y, -x), FLOATS),
    "convert_element_type": singles(lambda x: [lax.convert_element_type(x, d) for d in (*ANY, "int32")], ANY)
    + [(lambda x: [x.astype(d) for d in WHOLE], np.array([2.0**63, -(2.0**63), 2.0**64, 1e300, 127.9, -128.9, 255.5]))],
    "bitcast_convert_type": singles(lambda x: lax.bitcast_convert_type(x, "int64"), ("float64", "uint64"))
    + blocks(lambda x: lax.bitcast_convert_type(x.T, "float32"), ["int32"]),
    "reduce_sum": reductions(lax.reduce_sum, NUMBERS),
    "reduce_prod": reductions(lax.reduce_prod, NUMBERS),
    "reduce_and": reductions(lax.reduce_and, BITS),
    "reduce_or": reductions(lax.reduce_or, BITS),
    "reduce_max": reductions(lax.reduce_max, ANY, empty=False)
    + [(lambda x: x[:0].max(0, initial=-np.inf), tame(float))],
    "reduce_min": reductions(lax.reduce_min, ANY, empty=False)
    + [(lambda x: x[:0].min(0, initial=np.inf), tame(float))],
    "argmax": blocks(lambda x: (lax.argmax(x, 1, "int32"), lax.argmax(x.ravel(), 0, "int64"), x[:0].argmax(2)), ANY),
    "argmin": blocks(lambda x: (lax.argmin(x, 1, "int32"), lax.argmin(x.ravel(), 0, "int64"), x[:0].argmin(2)), ANY),
    "cumsum": blocks(lambda x: (lax.cumsum(x, 1), lax.cumsum(x, 0, reverse=True), lax.cumsum(x[:0], 0)), NUMBERS),
    "reshape": blocks(lambda x: (x.T.reshape(4, 4), x[0, 0, 0].reshape(1, 1), x[:0].reshape(0, 3))),
    "squeeze": blocks(lambda x: (lax.squeeze(x[:1, :, :1], (0, 2)), lax.squeeze(x[:1, :0], (0,)))),
    "transpose": blocks(lambda x: (x.transpose(1, 2, 0), x[:0].T)),
    "rev": blocks(lambda x: (lax.rev(x, (0, 1)), lax.rev(x[:0], (2,)))),
    "concatenate": blocks(lambda x: (lax.concatenate([x, x[:, :0], x[:, 1:]], 1), lax.concatenate([x, x], 0))),
    "stack": blocks(
        lambda x: (jnp.stack([x, x[::-1]], 2), jnp.stack([x[0, 0, 0], x[1, 1, 1]]), jnp.stack([x[:0]] * 2))
    ),
    "unstack": blocks(lambda x: (jnp.unstack(x, axis=1), jnp.unstack(x[0, 0]), jnp.unstack(x[:0], axis=2))),
    "split": blocks(lambda x: (lax.split(x, (1, 0, 3), 1), lax.split(x, (2,), 0))),
    "slice": blocks(lambda x: (lax.slice(x, (0, 1, 0), (2, 4, 1), (1, 2, 3)), lax.slice(x, (1, 4, 0), (1, 4, 2)))),
    "iota": [(lambda: [lax.broadcasted_iota(d, shape, 1) for d in NUMBERS for shape in ((2, 3, 1), (2, 0))],)],
    "pad": blocks(lambda x: [lax.pad(y, x[1, 3, 1], [(1, 0, 0), (0, 2, 1), (1, 1, 2)]) for y in (x, x[:, :0])]),
    "broadcast_in_dim": blocks(
        lambda x: (
            lax.broadcast_in_dim(x[:, :1], (2, 3, 4, 2), (0, 2, 3)),
            lax.broadcast_in_dim(jnp.full((2, 3), x[1, 1, 1]), (2, 0, 3), (0, 2)),
            jnp.maximum(x[:, :1, :1], x[:1, :, :1]).max(axis=2),
        )
    ),
    "dot_general": blocks(products, ANY) + [(products, tame(d)) for d in FLOATS],
    "dynamic_slice": indexed(
        lambda x, at: [lax.dynamic_slice(x, (i, i, i), (1, 2, size)) for i in at for size in (0, 2)]
    ),
    "dynamic_update_slice": indexed(lambda x, at: [lax.dynamic_update_slice(x, x[:1, 2:], (i, i, i)) for i in at]),
    "gather": indexed(gathers),
    "scatter": indexed(scatters(lax.scatter)),
    "scatter-add": indexed(scatters(lax.scatter_add), ("float64", "int8")),
    "while": [(loops, tame(d)) for d in ("float64", "int64")],
    "scan": blocks(scans, ("float64", "int8")),
    "cond": indexed(lambda x, at: [lax.switch(i, [jnp.flip, lambda x: x, jnp.ones_like], x) for i in at]),
    "jit": blocks(jax.jit(lambda x: (x, x.T, np.arange(3), 2))),
    **dict.fromkeys(RENAMED, [(closed_call, tame(float))]),
    "custom_jvp_call": singles(jax.nn.relu, FLOATS),
    "custom_vjp_call": singles(with_own_slope, FLOATS),
    "remat2": singles(jax.value_and_grad(lambda x: jax.checkpoint(jnp.sin)(x).sum()), FLOATS),
    "stop_gradient": singles(lax.stop_gradient, FLOATS),
    "copy": singles(jnp.copy, SOME),
    "device_put": singles(jax.device_put, SOME),
    "name": singles(lambda x: checkpoint_name(x, "kept"), SOME),
}


def primitives_in(jaxpr):
    return {each.primitive.name for each in jaxpr.eqns}.union(*map(primitives_in, core.subjaxprs(jaxpr)))


def test_every_primitive_that_is_translated_has_cases():
    assert CASES.keys() == PARAMETERS.keys() and all(CASES[name] for name in CASES.keys() - NEWER)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(name for name in CASES if CASES[name]))
def test_numpy_equals_xla(name):
    functions, arguments = zip(*((function, rest) for function, *rest in CASES[name]), strict=True)
    traced = jax.jit(lambda arguments: [f(*each) for f, each in zip(functions, arguments, strict=True)]).trace(
        arguments
    )
    assert (RENAMED if name in RENAMED else {name}) & primitives_in(traced.jaxpr.jaxpr)
    expected = jax.tree.leaves_with_path(traced.lower().compile({"xla_backend_optimization_level": 0})(arguments))
    for ours, (path, theirs) in zip(translate(traced.jaxpr)(jax.tree.leaves(arguments)), expected, strict=True):
        theirs, where = np.asarray(theirs), jax.tree_util.keystr(path)
        if theirs.dtype.kind == "f":
            precision = 1e-12 if theirs.itemsize == 8 else 1e-5
            np.testing.assert_allclose(ours, theirs, precision, precision / 10, strict=True, err_msg=where)
        else:
            np.testing.assert_array_equal(ours, theirs, strict=True, err_msg=where)


@pytest.mark.parametrize(
    "function",
    [
        jnp.linalg.eigvalsh,
        lambda x: jax.debug.print("{}", x),
        lambda x: x * 1j,
        lambda x: jnp.exp(x.astype("float16")),
        lambda x: x.astype("bfloat16"),
        lambda x: x.at[1].apply(jnp.square),
        lambda x: x.at[1].multiply(2.0),
        lambda x: lax.gather(
            x, np.zeros((1, 1), int), lax.GatherDimensionNumbers((1,), (0,), (0,)), (1, 2), mode="one_hot"
        ),
        lambda x: lax.mul(x, x, out_dtype="float32"),
        lambda x: lax.integer_pow(x.astype("int8"), 200),
        lambda x: lax.reshape(x, (4,), (1, 0)),
        lambda x: lax.pad(x, 0.0, [(-1, 0, 0), (0, 0, 0)]),
        lambda x: lax.bitcast_convert_type(x, "int32"),
        lambda x: lax.broadcast_in_dim(x, (2, 2, 1), (1, 0)),
        lambda x: lax.dot(x, x, precision=lax.DotAlgorithmPreset.F32_F32_F32),
        lambda x: lax.reduce_max(x.astype(int)[:0], (0,)),
        lambda x: lax.scan(lambda c, r: (c, r), 0.0, x[:0]),
    ],
)
def test_what_numpy_would_get_wrong_is_left_to_xla(function):
    assert translate(jax.make_jaxpr(function)(np.eye(2))) is None


def test_so_is_a_parameter_that_a_later_release_adds():
    closed = jax.make_jaxpr(lax.sin)(1.0)
    assert translate(closed) is not None
    closed.eqns[0].params["in_degrees"] = None
    assert translate(closed) is None
