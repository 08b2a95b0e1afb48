"""How much is read. A file beyond these is refused before it can fill the memory."""

from reliajax.errors import DataError

MAX_BYTES = 1_000_000_000
MAX_CELLS = 100_000_000
_CURE = "Keep only the columns needed, group equal rows with a count, or split the file."


def check_bytes(size: int, origin: str) -> None:
    if size > MAX_BYTES:
        raise DataError(f"{origin} holds {size:,} bytes, and the limit is {MAX_BYTES:,}. {_CURE}")


def check_cells(cells: int, origin: str) -> None:
    if cells > MAX_CELLS:
        raise DataError(f"{origin} spans over {MAX_CELLS:,} cells, which is the limit. {_CURE}")
