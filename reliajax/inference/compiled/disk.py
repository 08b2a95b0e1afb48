"""Code kept on disk between runs. Loading an entry runs it, so only the user's own private files are read."""

import contextlib
import hashlib
import os
import pickle
import tempfile
from pathlib import Path
from typing import Any

_MEGABYTES = os.environ.get("RELIAJAX_CACHE_MB", "")
MOST_BYTES = (int(_MEGABYTES) if _MEGABYTES.isdecimal() else 256) * 2**20
_SUFFIX = ".code"
_DIGEST = 32
_room: dict[tuple[Path, int], int] = {}  # the bytes that may be stored before a folder is looked through again


def _is_private(status: os.stat_result) -> bool:
    return not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o077)


def _folder() -> Path | None:
    """Within RELIAJAX_CACHE_DIR, or the user's cache folder. An empty value, or nowhere private, means no cache."""
    name = os.environ.get("RELIAJAX_CACHE_DIR")
    if name == "":
        return None
    try:
        parent = Path(
            name or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "reliajax"
        ).expanduser()
        for folder in (parent, parent / "code"):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder if _is_private(folder.stat()) else None
    except (OSError, RuntimeError):
        return None


def _digest(name: str, content: bytes) -> bytes:
    return hashlib.blake2b(content, digest_size=_DIGEST, key=name.encode()[:64]).digest()


def load(name: str | None) -> Any:
    """What was stored under this name, or None if nothing was or it is damaged."""
    if name is None or (folder := _folder()) is None:
        return None
    path = folder / (name + _SUFFIX)
    try:
        with path.open("rb") as file:
            content = file.read() if _is_private(os.fstat(file.fileno())) else b""
        if content[:_DIGEST] != _digest(name, content[_DIGEST:]):
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        return pickle.loads(content[_DIGEST:])
    except Exception:
        return None


def store(name: str | None, entry: Any) -> None:
    """Written whole or not at all, so that processes can share the folder. A failure costs only time, later."""
    if name is None or (folder := _folder()) is None:
        return
    with contextlib.suppress(OSError, pickle.PicklingError, TypeError, AttributeError, ValueError):
        content = pickle.dumps(entry)
        if len(content) > MOST_BYTES // 4:
            return
        with tempfile.NamedTemporaryFile(dir=folder, suffix=_SUFFIX, delete=False) as file:
            file.write(_digest(name, content) + content)
        os.replace(file.name, folder / (name + _SUFFIX))
        key = folder, MOST_BYTES
        _room[key] = _room.get(key, 0) - _DIGEST - len(content)
        if _room[key] < 0:
            # Other processes store too, so only a share of the room is this one's.
            _room[key] = (MOST_BYTES - _trim(folder)) // 8


def _trim(folder: Path) -> int:
    """If they do not all fit, drop those that have gone longest unused. Gives the bytes of the rest."""
    entries = []
    for entry in os.scandir(folder):
        with contextlib.suppress(OSError):  # another process may be trimming too
            if entry.name.endswith(_SUFFIX):
                entries.append((entry.stat().st_mtime, entry.stat().st_size, entry.path))
    if (total := sum(size for _, size, _ in entries)) > MOST_BYTES:
        for _, size, path in sorted(entries):
            if total > 7 * MOST_BYTES // 8:
                Path(path).unlink(missing_ok=True)
                total -= size
    return total
