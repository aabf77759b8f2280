"""The first rows of a text file, and the separator that they use."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice

from explorer.data.limits import check_grid
from explorer.data.tables.cells import is_number
from explorer.data.tables.durations import with_one_unit

# Commas come late: they are common inside cells of files that use the others.
_SEPARATORS = "\t;,|"
DECLARED = re.compile(rb'"?sep=([,;\t|])"?\r?\n', re.IGNORECASE)
_HEAD_BYTES = 4_000_000


def first_rows(data: bytes, separator: str, rows: int) -> tuple[list[list[str]], list[int]]:
    """Return up to `rows` rows of cells, and the offset in `data` at which each ends."""
    stream = io.BytesIO(data)

    def next_line() -> str:
        line = stream.readline(_HEAD_BYTES) if stream.tell() < _HEAD_BYTES else b""
        return line.decode(errors="ignore")

    reader = csv.reader(iter(next_line, ""), delimiter=separator, skipinitialspace=True)
    head, ends = [], []
    with suppress(csv.Error):  # a huge cell only shortens the sample
        for cells in islice(reader, rows):
            check_grid(0, len(cells))
            head.append(cells)
            ends.append(stream.tell())
    return head, ends


def find_separator(data: bytes) -> str:
    if declared := DECLARED.match(data):
        return declared[1].decode()
    present = [separator for separator in _SEPARATORS if separator.encode() in data[:100_000]]
    scores = {separator: _score(first_rows(data, separator, 60)[0]) for separator in present}
    best = max(scores.values(), default=0)
    if best:
        return next(separator for separator, score in scores.items() if score >= 0.7 * best)
    lines = [line for line in data[:100_000].splitlines()[:60] if line.strip()]
    if all(with_one_unit(line.decode(errors="ignore")) for line in lines):  # 12 ms is one cell
        return ","
    widths = {len(line.split()) for line in lines}
    return " " if len(widths) == 1 and widths != {1} else ","


def _score(head: list[list[str]]) -> int:
    """A point for each row that is split, and another if that sets a number apart."""
    return sum(1 + any(map(is_number, cells)) for cells in head if len(cells) > 1)
