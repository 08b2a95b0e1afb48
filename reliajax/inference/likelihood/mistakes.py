"""A mistake in a user's model, told by its line and its cure instead of by JAX's tracers."""

import sysconfig
import traceback
from pathlib import Path
from typing import Any

from jax import errors

from reliajax.errors import DataError
from reliajax.tables.names import listed

_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), str(Path(__file__).parents[2]))
_CURES = {
    errors.TracerBoolConversionError: (
        "asks whether a parameter is true or greater, as `if`, `and`, `max` and `min` do. Write it with "
        "jnp.where, &, jnp.maximum or jnp.minimum"
    ),
    errors.TracerArrayConversionError: (
        "hands a parameter to NumPy, SciPy or pandas, which cannot differentiate it. Use jax.numpy or jax.scipy, "
        "as in jnp.exp for np.exp, and jnp.asarray(values)[index] to index by it"
    ),
    errors.TracerIntegerConversionError: "counts or indexes by a parameter. Parameters must be continuous",
    errors.NonConcreteBooleanIndexError: "picks rows by a parameter, so that their number varies. Use jnp.where",
    errors.ConcretizationTypeError: "needs a plain number, as float() and the math module do. Use jax.numpy",
}


def explained(error: Exception, name: str, data: Any) -> Exception:
    """The error to raise in place of one that came from running the model `name`."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(_LIBRARIES)]
    is_ours = frames[-1].filename.startswith(_LIBRARIES[-1]) and not isinstance(error, errors.JAXTypeError)
    if is_ours and (isinstance(error, DataError) or not own or isinstance(error, TypeError)):
        return error
    place = f"In {name}, line {own[-1].lineno}" if own else f"In {name}"
    if own and own[-1].line:
        place += f" ({own[-1].line})"
    if cure := next((cure for kind, cure in _CURES.items() if isinstance(error, kind)), None):
        return TypeError(f"{place}: this {cure}.")
    said = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
    if isinstance(error, KeyError) and (hasattr(data, "columns") or isinstance(data, dict)):
        return DataError(
            f"{place}: there is no {said}. The data have {listed(map(str, getattr(data, 'columns', data)))}."
        )
    if "shape" in said.lower() or "broadcast" in said.lower():
        said += ". Give each array a value for every row, or one for all"
    elif "abstract array" in said or "valid JAX" in said or "requires ndarray" in said:
        said = "JAX was given text, a list or a Series. Make it an array of numbers, with codes for labels"
    elif "prng" in said.lower() or "rng_key" in said or (isinstance(error, AssertionError) and not str(error)):
        said = "the model draws random numbers, as a subsample does. Leave all that is random to numpyro.sample"
    kind = next(
        (kind for kind in (ValueError, IndexError, NameError, AttributeError) if isinstance(error, kind)), TypeError
    )
    return kind(f"{place}: {said}.")
