"""Says what the library is doing, once a call has taken two seconds. RELIAJAX_QUIET=1 turns that off."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator

PATIENCE = 2.0
_GLANCE = 0.2


class Wait:
    """The outermost call that is running. Calls within it, on any thread, are part of the same wait."""

    current: "Wait | None" = None
    watcher: threading.Thread | None = None

    def __init__(self, name: str) -> None:
        self.name, self.due = name, time.monotonic() + PATIENCE
        self.tasks: list[str] = []
        self.said: set[str] = set()

    def __enter__(self) -> None:
        if Wait.current is None:
            Wait.current = self
            if Wait.watcher is None:
                Wait.watcher = threading.Thread(target=_watch, name="reliajax-wait", daemon=True)
                Wait.watcher.start()

    def __exit__(self, *error: object) -> None:
        if Wait.current is self:
            Wait.current = None

    def tell(self) -> None:
        text = ", ".join(dict.fromkeys(self.tasks))
        if time.monotonic() < self.due or text in self.said or (self.said and not text):
            return
        self.said.add(text)
        self.due = time.monotonic() + PATIENCE
        if not is_quiet() and sys.stderr:
            with contextlib.suppress(OSError, ValueError):
                print(f"reliajax: {self.name} is {text or 'still working'}...", file=sys.stderr, flush=True)


def is_quiet() -> bool:
    return os.environ.get("RELIAJAX_QUIET", "0") not in ("", "0")


def _watch() -> None:
    # It ends when idle, as Jupyter sends a thread's output to the cell that started it.
    while True:
        time.sleep(_GLANCE)
        if wait := Wait.current:
            wait.tell()
        else:
            Wait.watcher = None
            return


def _forget() -> None:
    Wait.current = Wait.watcher = None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)


@contextlib.contextmanager
def doing(task: str) -> Iterator[None]:
    """Name a part of the work, in words that follow "fit is"."""
    tasks = wait.tasks if (wait := Wait.current) else []
    tasks.append(task)
    try:
        yield
    finally:
        tasks.remove(task)


def hush() -> None:
    """Say nothing more in this call, as a progress bar has taken over or the user wants none."""
    if wait := Wait.current:
        wait.due = float("inf")
