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

    Notes:
        An answer outside the data gets a warning if:

        - It needs ten times the cumulative hazard that the data reach, as a median does from 7% failed; or a forecast
          is for ten times the failures so far.
        - It lies at twice the last age, or at three times the hazard where under 22% have failed, and even its lower
          bound is beyond the data. For degradation the factor on the age is 3. Once 90% have failed, the age alone is
          no reason.
        - It lies at 1.5 times the last age, and the data hint at a misfit, with a p-value below 0.15.
        - A rival that fits as well answers outside the bounds. A fit tries the lognormal against the Weibull, and the
          log-linear rate against the power law.
        - It is a B-life so early that under 0.3 failures are expected by then, or under 0.55 for B5 and below.
        - A covariate lies three widths outside its tested range.

        The data "run out" where hardly another failure is expected of them and under ten units are left, so one old
        survivor does not carry them further. With covariates, that age is carried to the conditions that you ask
        about.

        With a million units everything is significant, so a stretch must miss by over 10%, and the last periods by
        over 25%. With fewer than four failures nothing is tested, and with fewer than twenty only a gross misfit
        shows. With random effects, the failures of one group count as one.

        A model that misses the data in one place may be right in another. A B-life, a reliability or a count of
        repairs that is within 25% of the hazard that needs no model gets a line under it, and no warning. So does a
        rate, a mean or a forecast, if only the first few of many failures are amiss.
    """
