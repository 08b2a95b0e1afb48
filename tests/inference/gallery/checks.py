"""What each model of the gallery is held against: SciPy for its maximum, and plain NumPyro for its posterior.

All the gallery's data are simulated.
"""

import jax
import numpy as np
import pytest
from numpyro import infer
from numpyro.diagnostics import effective_sample_size
from scipy import optimize

import reliajax as rj
from reliajax.inference.compiled import compiler_options

# A sound model gets no warning.
MARKS = [pytest.mark.slow, pytest.mark.filterwarnings("error::reliajax.ReliabilityWarning")]
SHARES = np.array([0.1, 0.5, 0.9])


def _quickly(function):
    """As one program, compiled with the library's cheap options."""
    return jax.jit(function, compiler_options=compiler_options())


def check_maximum(fit, loglik, start, values=None):
    """`loglik` takes the numbers of `start`, which are the fit's parameters in order, or else its `values`."""

    def lack(numbers):
        with np.errstate(all="ignore"):
            return np.nan_to_num(-np.sum(loglik(*numbers)), nan=np.inf)

    options = {"xatol": 1e-7, "fatol": 1e-10, "maxiter": 20_000, "adaptive": True}
    best = optimize.minimize(lack, start, method="Nelder-Mead", options=options)
    assert best.success and fit.loglik == pytest.approx(-best.fun, abs=2e-4)
    assert np.hstack(list(values or fit.params.values())) == pytest.approx(best.x, rel=2e-3, abs=2e-4)
    return fit


def _effective(draws):
    """Of each quantile, by quantile and element."""
    below = 1.0 * (draws[:, None] <= np.quantile(draws, SHARES, axis=0))
    return np.clip(np.abs(effective_sample_size(below[None])), 50, len(draws))


def check_posterior(model, data, names=None, post=None, **options):
    """Each share of our draws that lies below a quantile of NumPyro's, to 4.5 times its Monte Carlo error."""
    post = post or rj.posterior(model, data, chains=2)
    with jax.enable_x64(True):
        sampler = infer.NUTS(model, target_accept_prob=0.9, init_strategy=infer.init_to_median, **options)
        plain = infer.MCMC(sampler, num_warmup=400, num_samples=2000, progress_bar=False)
        theirs = jax.device_get(_quickly(lambda key: plain.run(key, **data) or plain.get_samples())(jax.random.key(0)))
    for name in names or post.params:
        ours, other = (np.reshape(each[name], (len(each[name]), -1)) for each in (post.samples, theirs))
        varies = np.ptp(other, axis=0) > 1e-9
        ours, other = ours[:, varies], other[:, varies]
        below = (ours[:, None] <= np.quantile(other, SHARES, axis=0)).mean(axis=0)
        error = np.sqrt((SHARES * (1 - SHARES))[:, None] * (1 / _effective(ours) + 1 / _effective(other)))
        assert np.abs((below - SHARES[:, None]) / error).max() < 4.5, name
    return post


def check_terms(model, data, post):
    """What `az.loo` gets is NumPyro's own log-likelihood at our draws."""
    terms = post.to_arviz(predictive=False).log_likelihood
    with jax.enable_x64(True):
        some = {name: post.samples[name][:5] for name in post.params}
        theirs = _quickly(lambda draws: infer.log_likelihood(model, draws, **data))(some)
    assert set(terms.data_vars) == set(theirs) and terms.attrs["left_out"].startswith("one observation")
    for name, values in theirs.items():
        np.testing.assert_allclose(terms[name].values[0, :5], np.reshape(values, (5, -1)), rtol=1e-8, atol=1e-10)


def check(model, data, loglik, start, **options):
    """All three, for a model that needs no more."""
    fit = check_maximum(rj.fit(model, data), loglik, start)
    check_terms(model, data, check_posterior(model, data, **options))
    return fit
