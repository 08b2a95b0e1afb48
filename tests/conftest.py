import gc
import os
import warnings
from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest


def pytest_configure(config):
    # Scanning JAX's many lasting objects would take a large share of the time.
    gc.set_threshold(200_000)
    # Workers and subprocesses share what they compile.
    os.environ.setdefault("RELIAJAX_CACHE_DIR", str(config.rootpath / ".jax_cache"))
    os.environ.setdefault("RELIAJAX_CACHE_MB", "2048")
    os.environ.setdefault("RELIAJAX_QUIET", "1")
    os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(autouse=True)
def own_filters_last(request):
    """A test may allow one warning of those that its module makes errors. pytest lets the module have its way."""
    for mark in request.node.own_markers:
        for action, message, *_ in (each.split(":") + [""] for each in mark.args if mark.name == "filterwarnings"):
            if message:
                warnings.filterwarnings(action, message)


@pytest.fixture
def x64():
    with jax.enable_x64(True):
        yield


@pytest.fixture(scope="session")
def reference():
    """The path of a published data set that may not be bundled."""
    folder = os.environ.get("RELIAJAX_REFERENCE_DATA")
    if not folder:
        pytest.skip("RELIAJAX_REFERENCE_DATA does not name the folder of reference data")
    return lambda name: Path(folder) / f"{name}.csv"


@pytest.fixture(scope="session")
def hard():
    """The path of a made-up data set that is hard to fit."""
    return lambda name: Path(__file__).parent / "data" / "hard" / f"{name}.csv"


@pytest.fixture(scope="session")
def parts():
    """Simulated: two stresses and a vendor."""
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"volts": rng.choice([5.0, 10, 20, 30], 60), "vendor": np.tile(["B", "A", "C"], 20)})
    life = 9000 / frame["volts"] * np.where(frame["vendor"] == "B", 2, 1) * rng.weibull(2, 60)
    return frame.assign(time=np.minimum(life, 1200), failed=(life < 1200) * 1)
