"""The entry points that serve every kind of model."""

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import jax

from reliajax.arrays import PyTree, float64, keep_precisions_apart
from reliajax.distributions.family import is_family
from reliajax.errors import DataError
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import prepare, prepare_padded
from reliajax.inference.likelihood.user_model import UserModel
from reliajax.inference.sampling.priors import as_priors
from reliajax.inference.sampling.run import Sampling, run_priors
from reliajax.inference.solver import kernel
from reliajax.life.models.life import Life, classes_for_own_model
from reliajax.reading import read_data
from reliajax.results.fit import Fit, fit_model
from reliajax.results.posterior.posterior import Posterior, sample_model
from reliajax.results.posterior.prior import Prior
from reliajax.tables.rows import Rows

if TYPE_CHECKING:
    from pandas import DataFrame

    from reliajax.results.fleet.fleet import Fleet

_life: Callable[[Any], Life] = functools.cache(Life)


def as_model(model: Any) -> Model:
    """A built-in model, a bare family or a user's function, as the engine takes it."""
    if isinstance(model, Model):
        return model
    if is_family(model):
        return _life(model)
    if isinstance(model, type) and issubclass(model, Model):
        raise TypeError(f"Call {model.__name__}(...) to make the model, as in rj.Trunsored(rj.Weibull).")
    if not callable(model) or isinstance(model, type) or hasattr(model, "log_prob"):
        raise TypeError(
            f"{model!r} is not a model. The first argument is a family such as rj.Weibull, a model such as "
            "rj.Trunsored(rj.Weibull), or your own NumPyro function of the data."
        )
    return UserModel(model, read_data, classes_for_own_model)


def _stated(model: Any, *options: object) -> Model:
    """The model that has the parameters which these options name. One that is no dict is refused further on."""
    return as_model(model).naming([name for each in options if isinstance(each, Mapping) for name in each])


def read_one(model: Model, data: Any) -> PyTree:
    """One data set as the model takes it."""
    data = model.read(data)
    if isinstance(data, Rows) and len(data.row_shape) != 1:
        raise DataError(f"These are {len(data)} data sets, one a row. Fit them with rj.fit_many.")
    return data


def _keys(by: Any) -> tuple[str, ...]:
    return () if by is None else tuple(by) if isinstance(by, list | tuple) else (by,)


@float64
def fit(
    model: Any,
    data: Any,
    *,
    fixed: Mapping[str, Any] | None = None,
    design: Any = None,
    start: Mapping[str, Any] | None = None,
    by: Any = None,
    random: Any = None,
) -> "Fit | Fleet":
    """Fit a model by maximum likelihood: to one data set or, with `by`, to each group of a table.

    Args:
        model: a family such as `rj.Weibull`, a model such as `rj.Trunsored(rj.Weibull)`, or a NumPyro
            function of the data, whose priors give only the range of each parameter.
        data: the model's kind of data, a frame or a path. Your own model takes any arrays, and one such
            as `model(x, y=None)` takes a dict or a frame by name.
        fixed: values at which to hold some parameters.
        design: an `rj.Design` that says how the data were recorded. It matters only to simulation.
        start: values of some parameters to climb from, besides the model's own starts. The highest maximum wins.
        by: the column, or list of columns, that names each row's group. The result is then a fleet, whose
            answers have a row for each group. The data may be a Dask frame.
        random: the sites of your own model that are random effects, to be integrated out. A vector need not be named
            if its prior has parameters of its own, if it is a series, or if it has a value for every row. With `()`,
            every site is a plain parameter.

    Raises:
        DataError: the data are bad.
        FitError: the likelihood has no maximum, or none was found.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> b10 = fit.b_life(10)

    Notes:
        A fit maximises over parameters, so it must tell them from latent values. `rj.posterior` draws both.

        - A site whose prior has its own parameters, or with a value for every row, or steps in time (`scan`,
          `GaussianRandomWalk`) is integrated out: group by group, or all at once, up to 500 values, if the model
          is normal in them.
        - If it cannot be, as with a random walk under counts, a `FitError` points to
          `rj.posterior`. If its prior is fixed, it is maximised, with a warning.
        - One with a fixed prior, and a value for each of five or more groups, is maximised, and the fit says so.
          That is a warning if each value has four rows or fewer, or the estimates look like draws from the prior.
        - One that nothing observed depends on, as under `obs_mask=`, is left out.
        - Any other number or vector is a parameter.

        `random=["z"]` integrates a vector out, and `random=()` makes every site a parameter. A weight from
        `handlers.scale` is a power of the density, as in NumPyro. Where nothing depends on the values that a mask
        hides, they keep their prior, so that chains do not wander there.

        The solver starts from the centres of the priors, and then from eight scattered places. If those do not come
        back to the same peak, it tries up to 96. `start={"decay": 0.1}` adds a start, and the highest maximum wins.
        Your own family gets the same search, in a fleet too; `rj.mle` and a model of over 40 parameters do not. No
        search is sure, so give a start if you know one. A second peak within the 95% bounds of the first gets a
        warning. A mixture's bounds and draws keep to one order of its components.

        A covariate may lie far from 0, as a timestamp does, if the model is linear in its coefficient and an
        intercept.

        `Uniform(1, 3)` keeps a fit between 1 and 3. A bound that stops at such an end says so in its description, and
        warns unless the end is a natural one: 0, or that of a chance or a correlation.

        `odeint` has only reverse derivatives, `while_loop` only forward ones, and a censored gamma only first ones.
        Such a model gets a fit, bounds and a posterior from finite differences, which is slower, and the printed
        result says so. Its default bounds are not calibrated, and its random effects need `rj.posterior`.

        Each fit looks at what your function or family computes now, down to the globals that it reads. An earlier fit
        either keeps its own code or asks to be fitted again.
    """
    model = _stated(model, fixed, start).with_random(random)
    if by is not None:
        from reliajax.results.fleet.making import Recipe, make_fleet

        if design is not None:
            raise ValueError("A design describes one data set, and a fleet's bounds need none. Leave out design=.")
        return make_fleet(model, data, _keys(by), Recipe(fixed, start))
    return fit_model(model, read_one(model, data), fixed, design, start)


@float64
def fit_many(
    model: Any,
    data: Any,
    *,
    by: Any = None,
    fixed: Mapping[str, Any] | None = None,
    progress: bool | None = None,
) -> "DataFrame":
    """Fit a model to each of many data sets, in compiled batches.

    Args:
        model, fixed: as for `rj.fit`.
        data: a frame, a path or data from `rj.read`, with `by`; a Dask frame, with `by`; or arrays
            in which each row is a data set.
        by: the column, or list of columns, that names each row's data set.
        progress: whether to show a progress bar. By default it appears after two seconds.

    Returns:
        A frame with a row for each data set: each parameter, se_<name>, loglik, status and reason.
        The status is "converged", "boundary", "no_maximum" or "bad_data". The last two have a reason
        and NaN for every figure.

    Example:
        >>> table = rj.fit_many(rj.Weibull, rj.example("air_conditioners"), by="aircraft")

    Notes:
        For a model of your own, every array of a dict has an entry for each data set along its first axis. To share an
        array `x` among the sets, give `np.broadcast_to(x, (sets, *x.shape))`. An array that the model could take
        either way, such as six values beside six sets of six, is refused; `x[:, None]` says that it has an entry a
        set.

        Groups are sorted into widths of 16, 64, 256 and so on, and each width compiles once; a width with few groups
        joins the next. Memory is bounded by working in chunks. A progress bar appears after two seconds;
        `progress=False` hides it. Your own model is padded only if a trial shows that padding leaves its likelihood
        alone, and otherwise compiles once for each group size.
    """
    from reliajax.results.fleet.making import Recipe, fit_table

    return fit_table(_stated(model, fixed), data, _keys(by), Recipe(fixed), progress)


def mle(
    model: Any, data: Any, *, fixed: Mapping[str, Any] | None = None, start: Mapping[str, Any] | None = None
) -> kernel.MLE:
    """The fit as a pure JAX function, for your own `jit`, `vmap` and `grad`.

    It raises nothing about the data, and looks for no other peak: check `.converged`. Derivatives with respect to
    the data or the fixed values are implicit, so they cost no pass through the solver's loop. It needs float64.

    Args:
        model, fixed, start: as for `rj.fit`.
        data: the model's kind of data, whose arrays may be traced.

    Example:
        >>> import jax
        >>> with jax.enable_x64(True):
        ...     found = rj.mle(rj.Weibull, rj.LifeData([310.0, 470.0, 820.0]))
    """
    single = [
        leaf for leaf in jax.tree.leaves(data) if str(getattr(leaf, "dtype", "")) in ("float32", "float16", "bfloat16")
    ]
    if not jax.enable_x64.value or single:
        raise TypeError(
            "rj.mle needs float64, and float32 would lose the digits that a likelihood's maximum depends on. Call "
            "it with float64 arrays inside `with jax.enable_x64(True):`, placed outside your jit, or run "
            "jax.config.update('jax_enable_x64', True) first."
        )
    keep_precisions_apart()
    model = _stated(model, fixed, start)
    model, data = model.bind(read_one(model, data))
    problem, inputs = prepare(model, data, fixed, start)
    return compiled(kernel.mle, problem).nested(inputs)


@float64
def posterior(
    model: Any,
    data: Any,
    *,
    priors: Mapping[str, Any] | Posterior | None = None,
    fixed: Mapping[str, Any] | None = None,
    draws: int = 1000,
    chains: int = 4,
    warmup: int = 500,
    target_accept: float | None = None,
    seed: int = 0,
    by: Any = None,
    random: Any = (),
) -> "Posterior | Fleet":
    """Draw from the posterior with NUTS. The likelihood need have no maximum, so there need be no failures.

    Args:
        model, data, fixed, by: as for `rj.fit`.
        priors: by name, a NumPyro distribution or an `rj.Guess` to replace the model's own prior. Its
            support must lie within the parameter's range. One for a B-life, such as "B10", takes the place of
            the scale's. Or an earlier posterior of the same model, which these data then update.
        draws, warmup: how many steps each chain keeps, and how many it first spends on tuning.
        target_accept: NUTS's acceptance rate. By default it is 0.9, and chains that diverge or mix
            slowly are run again, with shorter steps or more of them between draws.
        random: effects of your own model to integrate out, as `rj.fit` does. By default they are drawn.
        chains: how many are run.
        seed: of the random numbers.

    Warns:
        ReliabilityWarning: steps diverged, R-hat is above 1.01, or the effective size is below 400.

    Example:
        >>> post = rj.posterior(rj.Weibull, rj.example("generator_fans"), priors={"shape": rj.Guess(1.5, factor=1.5)})

    Notes:
        The sampler is NumPyro's NUTS, started and scaled at the posterior's peak, which is found by climbing from the
        fit. Each step is paired with a Metropolis jump, so that chains can pass between peaks. Unless you set
        `target_accept`, chains that diverge or mix slowly are run again, up to three times, with shorter steps or
        thinning. Divergences, R-hat above 1.01 or an effective size below 400 that remain raise a
        `rj.ReliabilityWarning`. A hierarchy has no useful peak, and a model of over 200 parameters no cheap one, so
        they get plain NUTS from scattered starts.

        In `to_arviz()` a row with a count becomes that many units, so `az.loo` leaves out one unit at a time; for
        repairs it leaves out a system. Past 100 million terms the log-likelihood is left out, with a warning. Then use
        `log_likelihood="rows"`, and weight the pointwise results by the counts in `constant_data`.

        For a family of your own, each parameter's unit is found from the hazard, and its prior follows the unit of
        time. Where none fits, as for the a of a·t^b, the prior is made much wider instead, and still depends a little
        on the unit.
    """
    model = _stated(model, fixed, priors.params if isinstance(priors, Posterior) else priors).with_random(random)
    options = Sampling(as_priors(priors), draws, chains, warmup, target_accept, seed)
    if by is not None:
        from reliajax.results.fleet.making import Recipe, make_fleet

        return make_fleet(model, data, _keys(by), Recipe(fixed, sampling=options))
    return sample_model(model, read_one(model, data), fixed, options)


@float64
def prior(
    model: Any,
    data: Any,
    *,
    priors: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
    draws: int = 4000,
    seed: int = 0,
) -> Posterior:
    """Draws from the priors alone, which answer all that a posterior does: what do they imply for life?

    The data only set the size of default priors, and the design.

    Args:
        model, data, priors, fixed: as for `rj.posterior`.
        draws, seed: how many to draw, and from which random numbers.

    Example:
        >>> b10 = rj.prior(rj.Weibull, rj.example("generator_fans")).b_life(10)
    """
    model = _stated(model, fixed, priors).with_random(())
    data = read_one(model, data)
    bound, bound_data = model.bind(data)
    problem, inputs = prepare_padded(bound, bound_data, fixed)
    run = run_priors(problem, inputs, Sampling(as_priors(priors), draws, 1, 0, None, seed))
    return Prior.for_model(problem, bound_data)(model, data, bound_data, problem, inputs, run)
