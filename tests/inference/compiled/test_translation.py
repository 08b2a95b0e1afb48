"""The NumPy form of a trace, held against XLA's."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax
from jax.scipy import special

import reliajax as rj
from reliajax.api import as_model
from reliajax.inference.compiled.translation import translate
from reliajax.inference.likelihood.prepare import prepare_padded

pytestmark = pytest.mark.usefixtures("x64")
X = np.random.default_rng(0).normal(size=(3, 4, 5))
INDEX = np.array([[2, 0], [-1, 7]])


def stops_apart(x):
    return jax.vmap(lambda row: lax.while_loop(lambda s: s[0].sum() < 9, lambda s: (s[0] + 1, s[1] + 1), (row, 0)))(x)


CASES = {
    "broadcasts": lambda x: (x[:, None, :, :1] + jnp.ones((2, 1, 5)), jnp.zeros((2, 3)).sum(0), jnp.full((2,), 1.5)),
    "tails": lambda x: (jnp.log(x), jnp.sqrt(x), x**-3, jnp.exp(90 * x), jnp.maximum(x, jnp.nan)),
    "special": lambda x: jax.hessian(lambda a: (special.gammaln(a) + special.erf(a) + special.expit(a)).sum())(
        x[0] ** 2
    ),
    "integers": lambda x: [each((10 * x).astype(int), -3) for each in (lax.div, lax.rem, jnp.floor_divide, jnp.mod)],
    "reductions": lambda x: (x.max((0, 2)), x.argmin(1), (x > 0).any(2), (x > 0).sum(), lax.cumsum(x, 1, reverse=True)),
    "layout": lambda x: (x.T[::2, ::-1], jnp.split(x, [1], 2), lax.pad(x, 7.0, [(1, 0, 0), (0, 2, 1), (0, 0, 2)])),
    "products": lambda x: (jnp.einsum("abc,adc->dab", x, x), x[0, 0] @ x[1, 1], jnp.outer(x[0, 0], x[1, 1])),
    "indexing": lambda x: (
        x[INDEX],
        x[:, INDEX, 1],
        jnp.take(x, INDEX, axis=2),
        jax.vmap(lambda r, i: r[i])(x[:2], INDEX),
    ),
    "its slope": lambda x: jax.hessian(lambda a: (a[:, INDEX] ** 3).sum())(x[0]),
    "updates": lambda x: (
        x.at[INDEX[1]].add(1.0),
        x.at[1, :, 2].set(0.0),
        lax.dynamic_update_slice(x, x[:2], (2, 0, 0)),
    ),
    "nothing": lambda x: (x[:0].min(0, initial=1.0), x[:0].sum(0), x[:, :0].max(initial=0.0)),
    "windows": lambda x: lax.dynamic_slice(x, (x.argmax(), 1, 4), (2, 2, 2)),
    "loops": lambda x: (stops_apart(x[0]), lax.scan(lambda c, r: (c + r, c * r), x[0], x, reverse=True)),
    "a loop's slope": lambda x: jax.hessian(lambda a: lax.scan(lambda c, r: (c * r + a, c), a, x[0])[1].sum())(x[1, 0]),
    "bits": lambda x: (lax.bitcast_convert_type(x, jnp.int64), lax.bitcast_convert_type(x.argmax(), jnp.uint64)),
    "other slopes": lambda x: jax.hessian(lambda a: (jnp.tanh(a) + jnp.log2(a**2) + special.log_ndtr(a)).sum())(x[0]),
    "branches": lambda x: lax.switch(x.argmax() % 3, [jnp.sin, jnp.cos, jnp.tanh], x),
}


def check(function, *args):
    program = translate(jax.make_jaxpr(function)(*args))
    for ours, theirs in zip(program(jax.tree.leaves(args)), jax.tree.leaves(jax.jit(function)(*args)), strict=True):
        np.testing.assert_allclose(ours, np.asarray(theirs), rtol=1e-10, atol=1e-11, strict=True)


@pytest.mark.parametrize("name", CASES)
def test_primitives(name):
    check(CASES[name], X)


@pytest.mark.parametrize("model", [rj.Trunsored(rj.LogNormal), rj.Gamma, rj.Chen], ids=str)
def test_a_models_derivatives(model):
    data = rj.LifeData.from_intervals([1, 2, 0, 4], [1, 3, 2, np.inf], entry=[0, 1, 0, 0])
    problem, inputs = prepare_padded(as_model(model), data, None)
    check(lambda z, inputs: problem.derivatives(inputs)(z), np.full(problem.size, -0.3), inputs)
