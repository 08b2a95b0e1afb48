"""Small published data sets, bundled with their credits."""

from importlib import resources
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reliajax.reading import Data

# What each holds, who collected it, and where this copy comes from.
_CREDITS = {
    "integrated_circuits": ("a 1,370-hour life test of integrated circuits", "Meeker (1987)", "SurPyval"),
    "generator_fans": ("diesel generator fans, in hours", "Nelson (1982)", "R's survival"),
    "turbine_wheels": ("turbine wheels, each inspected once for cracks", "Nelson (1982)", "R's survival"),
    "motor_insulation": ("motor insulation at four temperatures", "Meeker and Escobar (1998)", "R's survival"),
    "valve_seats": ("valve seats replaced in diesel engines, in days", "Nelson and Doganaksoy (1989)", "R's survival"),
    "air_conditioners": ("hours between air-conditioner failures on two aircraft", "Proschan (1963)", "R's boot"),
    "alloy_cracks": (
        "fatigue cracks in an alloy, which fail at 1.6 inches",
        "Hudak and others (1978), as read by Lu and Meeker (1993)",
        "R's nlme",
    ),
}


def example(name: str) -> "Data":
    """A bundled data set, as `rj.read` gives it. Printing it shows who collected it.

    The names are integrated_circuits, generator_fans, turbine_wheels, motor_insulation, valve_seats,
    air_conditioners and alloy_cracks.

    Args:
        name: which one.

    Example:
        >>> data = rj.example("generator_fans")
    """
    from reliajax.reading import read

    if name not in _CREDITS:
        raise ValueError(f"There is no example {name!r}. Choose one of {', '.join(_CREDITS)}.")
    with resources.as_file(resources.files(__name__) / f"{name}.csv") as path:
        data = read(path)
    credit = "Contents: {}. Source: {}, as copied in {}.".format(*_CREDITS[name])
    data.add_note(credit)
    return data
