"""A progress bar that stays out of sight unless the run is long."""

import time
from typing import Any

from reliajax.waiting import PATIENCE, hush, is_quiet


class Progress:
    def __init__(self, total: int, wanted: bool | None, unit: str = "fit") -> None:
        self._total, self._unit, self._done = total, unit, 0
        wanted = False if wanted is None and is_quiet() else wanted
        self._due = time.monotonic() + {True: 0.0, None: PATIENCE, False: float("inf")}[wanted]
        self._bar: Any = None
        if wanted is False:
            hush()

    def __call__(self, done: int) -> None:
        self._done += done
        if self._bar is not None:
            self._bar.update(done)
        elif time.monotonic() >= self._due:
            from tqdm import tqdm

            hush()
            self._bar = tqdm(total=self._total, initial=self._done, unit=self._unit, leave=False)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar is not None:
            self._bar.close()
