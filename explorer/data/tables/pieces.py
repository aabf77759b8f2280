"""Long delimited text, cut at line breaks and parsed on several cores.

pandas does this itself only for a path, and only without a limit on rows.
"""

import io
import itertools
import os
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from explorer.data.tables.pandas_version import IS_PANDAS_2

_LINE_BREAK = re.compile(b"\n")
_MOST_THREADS = 1 if IS_PANDAS_2 else 8  # its parser swaps the warning filters, unsafe in threads
_BLOCK = 2**18  # bytes that stay in the processor's cache


def count_lines(text: memoryview) -> int:
    """The number of line breaks, several times as fast as `bytes.count`."""
    cells = np.frombuffer(text, np.uint8)
    blocks = (cells[start : start + _BLOCK] for start in range(0, cells.size, _BLOCK))
    return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def lines_per_piece(width: int) -> int:
    """Few enough to stay in the cache, and enough to repay pandas' set-up of each column."""
    return min(max(400_000 // width, 20_000), 64_000)


def parse_in_pieces(
    parse: Callable[..., pd.DataFrame], text: memoryview, lines: int, separator: str, width: int
) -> list[np.ndarray] | None:
    """The columns of the text, or None if it is short, or a piece has a row that is too long.

    A cut inside quotation marks leaves them open, so that piece fails too, and nothing is misread.
    """
    if (pieces := lines // lines_per_piece(width)) < 2:
        return None
    marks = np.linspace(0, len(text), pieces, endpoint=False)[1:].astype(int)
    breaks = (_LINE_BREAK.search(text, mark) for mark in marks)
    cuts = sorted({0, len(text), *(found.end() for found in breaks if found)})
    # pandas lets the first row of each of its chunks be too long. So a piece is one chunk, and
    # starts with a blank row.
    blank = (separator * (width - 1) + "\n").encode()

    def columns(span: tuple[int, int]) -> list[np.ndarray]:
        piece = io.BytesIO(blank + text[slice(*span)])
        table = parse(piece, names=range(width), low_memory=False)
        return [cells.to_numpy()[1:] for _, cells in table.items()]

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        try:
            parts = list(pool.map(columns, itertools.pairwise(cuts)))
        except pd.errors.ParserError:
            return None
        return list(pool.map(np.concatenate, zip(*parts, strict=True)))
