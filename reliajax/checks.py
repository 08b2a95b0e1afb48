"""Checks of the plain options that many calls take."""

import numbers
from typing import Any


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise ValueError(f"level is {level}. Give a share between 0 and 1, such as 0.95.")


def check_choice(name: str, value: Any, choices: tuple[Any, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} is {value!r}. Choose one of {', '.join(map(repr, choices))}.")


def check_whole(name: str, value: object, least: int, most: int | None = None) -> None:
    """`most` keeps an option that sets the size of the work from asking for more memory or time than anyone has."""
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    if most is not None and int(value) > most:
        raise ValueError(f"{name} is {int(value):,}, above the limit of {most:,}. Give that many or fewer.")
