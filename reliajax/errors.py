"""The two ways a request can fail, and the one kind of warning."""


class DataError(ValueError):
    """The input is bad. The message names the row, the value and the cure.

    Example:
        >>> try:
        ...     rj.LifeData([120, -5])
        ... except rj.DataError as error:
        ...     message = str(error)
    """


class FitError(RuntimeError):
    """The likelihood has no maximum, or none was found. The message says why, and what to try.

    Example:
        >>> try:
        ...     rj.fit(rj.Weibull, rj.LifeData([500, 700], [0, 0]))
        ... except rj.FitError as error:
        ...     message = str(error)
    """


class ReliabilityWarning(UserWarning):
    """There is an answer, but it should not be trusted without reading this.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=rj.ReliabilityWarning):
        ...     fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
    """
