"""A table's figures as words, where a figure would mislead."""

from typing import TYPE_CHECKING

import numpy as np

from reliajax.results.display import number

if TYPE_CHECKING:
    from pandas import DataFrame

NO_UPPER, NO_LOWER = "no upper bound", "no lower bound"
_SAYS_NOTHING = 1e4  # times the estimate


def empty_bounds(frame: "DataFrame") -> dict[str, tuple[np.ndarray, str]]:
    """For each column of bounds, such as "upper shape": which of them say nothing, and what to write there."""
    found: dict[str, tuple[np.ndarray, str]] = {}
    for name in (str(each)[6:] for each in frame if str(each).startswith("upper ") and str(each)[6:] in frame):
        estimate, lower, upper = (
            frame[each].to_numpy(dtype=float) for each in (name, f"lower {name}", f"upper {name}")
        )
        # Only a positive figure has a scale on which a bound can be absurd.
        with np.errstate(over="ignore", invalid="ignore"):
            is_positive = (lower >= 0) & (estimate > 0) & (estimate < np.inf)
            is_high = (upper == np.inf) | (is_positive & (upper > _SAYS_NOTHING * estimate) & (upper > 1))
            is_low = (lower == -np.inf) | (is_positive & (lower * _SAYS_NOTHING < estimate))
        found |= {f"upper {name}": (is_high, NO_UPPER), f"lower {name}": (is_low, NO_LOWER)}
    return found


def in_words(frame: "DataFrame") -> "DataFrame":
    """For a terminal."""
    frame = frame.copy()
    for name, (is_empty, words) in empty_bounds(frame).items():
        frame[name] = np.where(is_empty, words, [number(each) if each == each else "-" for each in frame[name]])
    return frame
