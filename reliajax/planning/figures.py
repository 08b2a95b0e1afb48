"""Checks of the numbers that a plan is given, and the form of those that it prints."""

import math
import numbers
from typing import Any


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def check_above(name: str, value: Any, least: float = 0) -> None:
    if not (_is_number(value) and least < value < math.inf):
        raise ValueError(f"{name} is {value!r}. Give one finite number above {least:g}.")


def check_share(name: str, value: Any, example: float) -> None:
    if not (_is_number(value) and 0 < value < 1):
        raise ValueError(f"{name} is {value!r}. Give a share above 0 and below 1, such as {example}.")


def check_percent(value: Any) -> None:
    if not (_is_number(value) and 0 < value < 100):
        raise ValueError(f"percent is {value!r}. Give the percent failed, above 0 and below 100: 10 for the B10 life.")


def figure(value: float, digits: int = 6) -> str:
    return f"{float(f'{value:.{digits}g}'):,.15g}" if 1e-4 <= abs(value) < 1e15 else f"{value:.{digits}g}"


def at_least(value: float) -> str:
    """Rounded up, so that a test of the printed length is long enough."""
    step = 10.0 ** (math.floor(math.log10(value)) - 5)
    return figure(math.ceil(value / step - 1e-6) * step)


def chance(value: float) -> str:
    """As a percent, which is never rounded to certainty."""
    if value < 0.001:
        return "under 0.1%"
    return "over 99.9%" if value > 0.999 else f"{100 * value:.3g}%"
