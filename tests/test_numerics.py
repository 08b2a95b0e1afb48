import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special, stats

from reliajax import numerics
from reliajax.inference.compiled.translation import translate

SHARES = np.random.default_rng(0).uniform(0.001, 0.999, 20)


@pytest.mark.parametrize("way", [1, -1])
def test_both_bisections_find_normal_quantiles_from_either_side(x64, way):
    ends = np.full(20, -9.0 * way), np.full(20, 9.0 * way)
    traced = numerics.bisect(lambda z: way * jax.scipy.special.ndtr(z) < way * SHARES, *ends, 30)
    on_host = numerics.bisect_on_host(lambda z: way * special.ndtr(z) < way * SHARES, *ends, 30)
    for found in traced, on_host:
        np.testing.assert_allclose(found.past - found.short, way * 18 / 2**30)
        np.testing.assert_allclose(found.middle, special.ndtri(SHARES), rtol=0, atol=9 / 2**30)


def test_each_end_keeps_what_was_found_there(x64):
    short, past = numerics.bisect_points(lambda x: (x**3 < 5, x**3), (0.0, 0.0), (2.0, 8.0), 20)
    assert short[0] < np.cbrt(5) < past[0] < short[0] + 2e-6
    np.testing.assert_allclose([short[1], past[1]], [short[0] ** 3, past[0] ** 3], rtol=1e-14)


def test_a_traced_bisection_can_run_in_numpy(x64):
    def log(y):
        return numerics.bisect(lambda x: jnp.exp(x) < y, -9.0, 9.0, 50).middle

    assert translate(jax.make_jaxpr(jax.vmap(log))(SHARES)) is not None


def test_the_least_whole_number_is_scipys_poisson_quantile():
    means = np.geomspace(1e-3, 1e6, 20)
    found = numerics.least_whole(lambda k: stats.poisson.cdf(k, means) >= SHARES, -1, np.ceil(2 * means + 50))
    np.testing.assert_array_equal(found, stats.poisson.ppf(SHARES, means))


def test_the_search_of_whole_numbers_ends_where_nothing_passes_or_floats_are_sparse():
    assert numerics.least_whole(lambda k: False, 0, 7) == 7
    assert numerics.least_whole(lambda k: k >= 3e20, 0, 1e30) == 3e20


@pytest.mark.parametrize("size", [3, 10, 13, 32])
def test_each_rule_is_exact_up_to_its_degree(size):
    for rule, degree in (numerics.gauss_legendre, 2 * size - 1), (numerics.gauss_lobatto, 2 * size - 3):
        (nodes, weights), powers = rule(size), np.arange(degree + 1)
        np.testing.assert_allclose(weights @ nodes[:, None] ** powers, 1 / (powers + 1), rtol=1e-8)


def test_a_rule_is_moved_to_each_range():
    low, high = np.array([[0.0, -2], [3, 1]]), np.array([[1.0, 0.5], [3, 4]])
    nodes, weights = numerics.gauss_between(low, high, 10)
    np.testing.assert_allclose((weights * np.exp(nodes)).sum(axis=0), np.exp(high) - np.exp(low), rtol=1e-13)


@pytest.mark.parametrize("width", [1, 2, 3])
def test_the_hermite_rule_gives_the_mean_of_a_lognormal(width):
    points, log_weight = numerics.gauss_hermite(15, width)
    log_mean = special.logsumexp(log_weight + (stats.norm.logpdf(points) + points / 2).sum(axis=1))
    assert log_mean == pytest.approx(width / 8, abs=1e-9)
