"""Text files: the encoding, the separator, and the cells."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables.cells import is_value
from reliajax.tables.columns.table import Table
from . import limits
from .bulk import bulk_table
from .grid import HEAD, Grid, Known, count_known, heads_readings
from .limits import check_cells
from .spacing import ragged_gap, with_tabs

if TYPE_CHECKING:
    import _csv

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_CORE_OF = {"cp932": "shift_jis", "gb18030": "gb2312", "cp949": "euc_kr", "cp950": "big5"}
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_NO_SEPARATOR = "\x1f"
_SPACES = {"\t": "\t", " ": " ", _NO_SEPARATOR: None}
BULK_FROM = 500_000  # characters; below this, importing Arrow takes longer than it saves
_ENDS = BULK_FROM // 2
_CHUNK = 2000  # rows held as lists at a time; more would keep the garbage collector busy


class Text(NamedTuple):
    """A text file whose encoding and separator are settled."""

    text: str
    separator: str
    origin: str
    notes: list[str]
    caveat: str  # the guess at the encoding, if there was one

    def grid(self) -> Grid:
        cells, lines, widths, blank = _split(self.text, self.separator, self.origin)
        return Grid(cells, lines, self.origin, self.notes, self.separator, widths, blank=blank, caveat=self.caveat)

    def table(self, known: Known, header_row: int | None, decimal: str | None) -> Table:
        long = len(self.text) > BULK_FROM and self.separator != " " and self.separator.isascii()
        table = self._in_bulk(known, header_row, decimal) if long else None
        return self.grid().table(known, header_row) if table is None else table

    def _in_bulk(self, known: Known, header_row: int | None, decimal: str | None) -> Table | None:
        """The header, units and footnotes are sought as ever, among the first and last lines."""
        content, kept = self.text.encode(errors="surrogatepass"), 2 * HEAD
        end = len(content) - len(last := content[-_ENDS:]) + len(last.rstrip(b"\n"))
        head, tail = content[:_ENDS].split(b"\n")[:-1][:kept], content[end - _ENDS : end].split(b"\n")[1:][-kept:]
        try:
            grid = self._replace(text=b"\n".join([*head, *tail]).decode(errors="replace")).grid()
            outline = grid.table(known, header_row)
        except DataError:
            return None
        first = int(outline.lines[0])
        regular = (
            first <= HEAD
            and len(outline) == len(head + tail) - first + 1
            and len(outline.columns) == grid.cells.shape[1]
        )
        if min(len(head), len(tail)) <= HEAD or not regular:
            return None
        outline.decimal = decimal
        start = sum(len(line) + 1 for line in head[: first - 1])
        return bulk_table(outline, memoryview(content)[start:end], first, self.separator)


def read_text(content: bytes | str, origin: str, known: Known, encoding: str | None, separator: str | None) -> Text:
    notes: list[str] = []
    text = content if isinstance(content, str) else _decode(content, origin, encoding, notes)
    caveat = f" {notes[0]}" if notes else ""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise DataError(
            f"Line {line} of {origin} has a NUL byte, so the file is damaged or is not text. "
            "Save it as CSV, xlsx or Parquet, or give its encoding=."
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.I):
        separator, text = separator or declared[1], text[declared.end() :]
    asked, separator = separator, separator or _guess_separator(text[:200_000], known)
    head = text[:200_000].split("\n")[:HEAD]
    if asked in (None, " ") and separator in _SPACES and (gap := ragged_gap(head, _SPACES[separator])):
        text, separator = with_tabs(text, gap), "\t"
        notes += [] if asked else ["Values are separated by runs of spaces and tabs (separator=)."]
    elif asked is None and separator not in (",", _NO_SEPARATOR):
        notes.append(f"Values are separated by {_SEPARATORS[separator]} (separator=).")
    if len(text) > limits.MAX_CELLS:
        check_cells(text.count(separator) + text.count("\n"), origin)
    return Text(text, separator, origin, notes, caveat)


def _decode(content: bytes, origin: str, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None:
        head = content[:2000]
        if 4 * head.count(0) > len(head):
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        else:
            try:
                return content.decode()
            except UnicodeDecodeError as error:
                _check_not_mixed(content, error.start, origin)
                encoding = _code_page(content)
        notes.append(f"The text is not UTF-8 and was read as {encoding}; if names look wrong, give encoding=.")
    try:
        return content.decode(encoding)
    except LookupError:
        raise DataError(f"There is no encoding {encoding!r}. Give one such as 'utf-8' or 'cp1252'.") from None
    except UnicodeError:
        raise DataError(f"{origin} is not {encoding} text. Give its encoding=, or save it as UTF-8.") from None


def _check_not_mixed(content: bytes, at: int, origin: str) -> None:
    """UTF-8 with a stray byte is no code page, and reading it as one would garble every good accent."""
    near = content[max(0, at - 100_000) : at + 100_000].decode(errors="replace")
    bad = near.count("\ufffd")
    if content.startswith(codecs.BOM_UTF8) or sum(not c.isascii() for c in near) - bad > 2 * bad:
        line = content.count(b"\n", 0, at) + 1
        raise DataError(
            f"Line {line} of {origin} has the byte {content[at]:#x}, which is not UTF-8 as the rest is. "
            "Retype that value, or give encoding=."
        )


def _code_page(content: bytes) -> str:
    """Detection is unsure on a few accents, so those go to the commonest code page."""
    foreign = b"\n".join(itertools.islice((line[:500] for line in io.BytesIO(content) if not line.isascii()), 200))
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", foreign):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    page = best.encoding if best else "latin-1"
    # Korean and Chinese pages take almost any pair of bytes, but real text keeps to their older, smaller sets.
    if page in _CORE_OF and not _decodes(foreign, _CORE_OF[page]):
        return next((other for other, core in _CORE_OF.items() if _decodes(foreign, core)), page)
    return page


def _decodes(content: bytes, encoding: str) -> bool:
    text = content.decode(encoding, errors="replace")
    # Japanese in half-width letters is rare, and is what Korean or Chinese bytes look like in its page.
    return len(re.findall("[\ufffd\uff61-\uff9f]", text)) <= len(content) // 500


def _lines(text: str) -> Iterator[str]:
    # One StringIO of the whole text would take four bytes a character.
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _reader(text: str, separator: str) -> "_csv.Reader":
    lines = _lines(text)
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _guess_separator(text: str, known: Known) -> str:
    """The one that gives a header of known names and, after that, the most rows of one width."""
    scores: dict[str, tuple[int, int]] = {}
    for separator in _SEPARATORS:
        if separator not in text or (separator == " " and scores):
            continue
        try:
            found = itertools.islice(_reader(text, separator), HEAD)
            rows = [[cell.strip() for cell in row] for row in found if any(row)]
        except csv.Error:
            continue
        widths = Counter(len(row) for row in rows)
        # Far down, a row that ends with a number is data.
        named = [row for row in rows[:20] + [row for row in rows[20:] if not is_value(row[-1])] if len(row) > 1]
        headers = [row for row in named if 2 * sum(map(is_value, row)) < len(row)]
        headers = [row for row in headers if 2 * widths[1] < len(rows) + 2 * (count_known(row, known) > 1)]
        headers += [row for at, row in enumerate(rows[:20]) if heads_readings(rows, at)]
        if separator == " ":
            headers = [row for row in headers if 2 * widths[len(row)] > len(rows)]
        if headers:
            scores[separator] = max((count_known(row, known), widths[len(row)]) for row in headers)
        elif rows and len(rows[0]) > 1 and not widths[1] and separator != " ":
            scores[separator] = (-1, max(widths.values()))  # no header: 12,1 is two values, not one
    return max(scores, key=scores.__getitem__, default=_NO_SEPARATOR)


def _split(text: str, separator: str, origin: str) -> tuple[Array, Array, Array, Array]:
    """The rows with a value, their lines and widths, and the lines that hold only separators."""
    # The last line is a sentinel, which a quote that is never closed swallows.
    reader = _reader(text + "\n\n", separator)
    blocks, ends, widths = [], [np.zeros(1, dtype=int)], []
    total = widest = 0
    try:
        while chunk := [(row, reader.line_num) for row in itertools.islice(reader, _CHUNK)]:
            rows = [row for row, _ in chunk]
            sizes = np.fromiter(map(len, rows), dtype=np.int32)
            width = int(sizes.max())
            total, widest = total + len(rows), max(widest, width)
            check_cells(total * widest, origin)
            ends.append(np.array([line for _, line in chunk]))
            _check_quotes(rows, ends[-2][-1], ends[-1], separator, origin)
            if sizes.min() < width:
                rows = [row + [""] * (width - len(row)) for row in rows]
            flat = np.fromiter(map(str.strip, itertools.chain.from_iterable(rows)), dtype=object)
            blocks.append(flat.reshape(len(rows), width))
            widths.append(sizes)
    except csv.Error:
        raise DataError(f"A value near line {reader.line_num} of {origin} never ends. Close its quotes.") from None
    lines = np.concatenate(ends)[:-1] + 1
    if widths[-1][-1] > (separator == " "):
        raise DataError(f"A quote opened on line {lines[-1]} of {origin} is never closed. Close it, or remove it.")
    cells = np.full((total, widest), "", dtype=object)
    for at, block in enumerate(blocks):
        cells[at * _CHUNK : at * _CHUNK + len(block), : block.shape[1]] = block
    filled = (cells != "").any(axis=1)
    if not filled.any():
        raise DataError(f"{origin} is empty. It needs a header and a row for each unit.")
    sizes = np.concatenate(widths)
    return cells[filled], lines[filled], sizes[filled], lines[~filled & (sizes > 1)]


def _check_quotes(rows: list[list[str]], before: int, ends: Array, separator: str, origin: str) -> None:
    """Two stray quotes, such as ditto marks, would make one value of all the rows between them."""
    spans = np.diff(ends, prepend=before)
    for at in np.flatnonzero(spans > 1).tolist():
        for cell in rows[at]:
            inner = [line.split(separator) for line in cell.split("\n")[1:]]
            if inner and all(len(row) == len(rows[at]) > 1 and any(map(is_value, row)) for row in inner):
                raise DataError(
                    f"A quote on line {ends[at] - spans[at] + 1} of {origin} runs on over the rows below it. "
                    "Close it, or remove it."
                )
