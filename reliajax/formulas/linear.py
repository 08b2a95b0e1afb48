"""A linear predictor in a NumPyro model: its coefficients' priors, and a least-squares start for them."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.inference.likelihood.shear import Lean, basis_of
from reliajax.inference.solver.newton import invert
from .formula import parse
from .terms import Terms

# A column is collinear if the others leave less than this share of its variation unexplained.
COLLINEAR = 1e-10
# And it is constant if its spread is below this share of its size.
CONSTANT = 1e-11
_FEW_COLUMNS = 4


class Predictor(NamedTuple):
    """A formula's part in a model."""

    terms: Terms
    prefix: str  # of its coefficients' names
    key: str  # the column of the data that holds its matrix

    @property
    def names(self) -> list[str]:
        return [self.prefix + name for name in self.terms.names]

    @property
    def has_effects(self) -> bool:
        return bool(parse(self.terms.text).varying)

    @property
    def slope_key(self) -> str:
        """The column of the data that holds the matrix of the slopes that vary by group."""
        return f"{self.key} slopes"

    @property
    def keys(self) -> list[str]:
        return [self.key, self.slope_key] if any(self.terms.slopes) else [self.key]

    @property
    def leans(self) -> list[Lean]:
        return [Lean(self.prefix + moved, self.prefix + slope, by) for moved, slope, by in self.terms.leans]

    def basis(self, fixed: dict[str, Array]) -> Array | None:
        """What brings the free columns that lie far from 0 near it, when it multiplies the matrix."""
        return basis_of(self.leans, ["" if name in fixed else name for name in self.names])

    def sample(self, matrix: Array, count: Array, law: type, centre: Array, spread: float, effect: float) -> Array:
        """Declare the coefficients, and give each row's value.

        The priors are free of each covariate's unit and origin. A slope is normal, with `effect` as the
        spread of the change over one standard deviation of its column, or between two levels. At the
        mean of the units the predictor follows `law(centre, spread)`.
        """
        weight = count / jnp.maximum(count.sum(), 1e-300)
        mean = weight @ matrix
        deviation = jnp.sqrt(weight @ (matrix - mean) ** 2)
        deviation = jnp.where(deviation > CONSTANT * jnp.abs(mean), deviation, jnp.where(mean == 0, 1.0, jnp.abs(mean)))
        values = {}
        for at, (name, column) in enumerate(zip(self.names, self.terms.columns, strict=True)):
            if not column.is_intercept:
                unit = 1.0 if column.is_indicator else deviation[at]
                values[name] = numpyro.sample(name, dist.Normal(0.0, effect / unit))
                centre = centre - values[name] * mean[at]
        for name in self.names:
            if name not in values:
                values[name] = numpyro.sample(name, law(centre, spread))
        if self.has_effects and len(values) <= _FEW_COLUMNS:
            # This runs at every node of a quadrature, where a product with a narrow matrix costs more than its sum.
            rows = sum(values[name] * matrix[:, at] for at, name in enumerate(self.names)) + jnp.zeros(len(matrix))
        else:
            rows = matrix @ self.vector(values)
        # One row is one set of conditions, whose life is a single distribution.
        return rows[0] if len(rows) == 1 else rows

    def vector(self, values: dict[str, Array]) -> Array:
        """The coefficients in the order of the columns, with 0 for any that is not given."""
        return jnp.array([values.get(name, 0.0) for name in self.names], dtype=float)

    def free(self, fixed: dict[str, Array]) -> Array:
        return np.array([name not in fixed for name in self.names], dtype=bool)

    def has_free_constant(self, fixed: dict[str, Array]) -> bool:
        """Whether the same amount can be added to every row: by the intercept or, with none, by the family."""
        return bool(self.free(fixed)[self.terms.intercepts].all())

    def least_squares(self, matrix: Array, weight: Array, target: Array, fixed: dict[str, Array]) -> "Line":
        """The coefficients that come closest to `target`. They are NaN if the free columns are collinear."""
        if (basis := self.basis(fixed)) is None:
            return self._least_squares(matrix, weight, target, fixed)
        line = self._least_squares(matrix @ basis, weight, target, fixed)
        return Line(basis @ line.coefficients, basis @ line.lift, lambda values: basis @ line.through(values))

    def _least_squares(self, matrix: Array, weight: Array, target: Array, fixed: dict[str, Array]) -> "Line":
        held, intercepts, shifts = self.vector(fixed), self.terms.intercepts, self.has_free_constant(fixed)
        used = self.free(fixed)
        if shifts and intercepts.any():
            used[np.argmax(intercepts)] = False
        weight = weight / weight.sum()
        if not self.free(fixed).all():
            target = target - matrix @ held
        mean = weight @ matrix if shifts else jnp.zeros(len(used))
        scaled = ((matrix - mean) * jnp.sqrt(weight)[:, None]).T
        gram = jnp.where(used & used[:, None], scaled @ scaled.T, np.eye(len(used)))
        size = jnp.sqrt(jnp.diag(gram))
        scaling = size * size[:, None]
        inverse, _, smallest = invert(gram / scaling, jnp) if len(used) else (gram, None, 1.0)
        sound = (smallest > COLLINEAR) & ((size > CONSTANT * jnp.abs(mean)) | ~used).all()
        inverse = jnp.where(sound, inverse / scaling * used, jnp.nan)

        def through(weighted_target: Array) -> Array:
            total = weighted_target.sum()
            slopes = inverse @ (weighted_target @ matrix - mean * total)
            return slopes + intercepts * (total - mean @ slopes) if shifts else slopes

        return Line(held + through(weight * target), intercepts * 1.0 if shifts else through(weight), through)


class Line(NamedTuple):
    coefficients: Array
    lift: Array  # the change in them that comes closest to adding 1 to every row
    through: Callable[[Array], Array]  # the change that fits other values, each times its share of the weight
