"""CSV, TSV and pasted cells.

The first rows decide how pandas' C parser reads each column: straight to floats where they hold
plain numbers, and as text otherwise. If a later cell is not plain, all are read again as text.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from explorer.data.errors import Caution, ReadError
from explorer.data.limits import check_grid, most_rows
from explorer.data.tables.cells import GAPS, is_number, spelling, tidy
from explorer.data.tables.column import OBJECT, Column, Grid, name_columns
from explorer.data.tables.dialect import DECLARED, find_separator, first_rows
from explorer.data.tables.header import HEAD_ROWS, find_header
from explorer.data.tables.options import ReadOptions
from explorer.data.tables.pieces import count_lines, parse_in_pieces
from explorer.data.tables.texts import WORD, PackedTexts, Texts
from explorer.errors import Answer, Message, Setting

_PLAIN = {mark: re.compile(rf"[-+]?\d*[{mark}]?\d+([eE][-+]?\d+)? *") for mark in ".,"}
_WITH_COMMA = re.compile(r"-?\d+(,\d+)?")
_TO_NINES = str.maketrans("12345678", "99999999")
_FLOAT = np.dtype(float)
_MOST_STRAY_LINES = 5  # blank lines that an editor may leave at the end
_LONGEST_PACKED = 64
_FIRST_BYTE = np.dtype("S1")  # the cheapest way to have pandas step over a column


def read_delimited(data: bytes, options: ReadOptions) -> Grid:
    """Read UTF-8 text. Row numbers count a quoted line break as a spreadsheet does: not at all."""
    data = _with_plain_lines(data)
    separator = options.separator or find_separator(data)
    if options.header_row == 1 and DECLARED.match(data):  # a spreadsheet does not show that line
        options = replace(options, header_row=2)
    head, ends = first_rows(data, separator, HEAD_ROWS + (options.header_row or 0))
    header_row, notes = _header(head, separator, options)
    sample = head[header_row:]
    width = max(map(len, head[max(header_row - 1, 0) :]), default=0)
    header = _with_row_name_cell(head[header_row - 1], sample) if header_row else [""] * width
    start = ends[header_row - 1] if header_row else 0
    body = _Body(data, start, separator, header_row + 1, len(header), width)

    samples = [[row[i] for row in sample if i < len(row)] for i in range(len(header))]
    proved = [_proved_marks(cells) for cells in samples]
    usual = "." if separator in ", " and not any("," in marks for marks in proved) else None
    mark = options.decimal or ("," if separator != "," and {","} in proved else ".")
    certain = bool(options.decimal or usual) or data.find(mark.encode(), start) < 0
    dtypes = [
        _dtype(cells, tidy(name) == options.arm, mark if certain or marks == {mark} else None)
        for name, cells, marks in zip(header, samples, proved, strict=True)
    ]
    columns = body.columns(dtypes, mark)
    for column, cells, marks in zip(columns, samples, proved, strict=True):
        if (numbers := column.numbers) is not None:
            column.decimal = mark if marks == {mark} else None
            if mark in "".join(cells) or (np.floor(numbers) < numbers).any():
                column.marks = frozenset(mark)
    found = {"header_row": header_row, "separator": separator}
    if any(column.decimal for column in columns) and set().union(*proved) == {mark}:
        found["decimal"] = mark
    rows = range(header_row + 1, header_row + 1 + len(columns[0])) if columns else range(0)
    grid = Grid(name_columns(columns, header), rows, notes, usual, format=found)
    if b'"' in data and body.lines > len(rows):
        grid.notes.extend(_stray_quote_notes(grid, columns, separator))
    return grid


def _header(head: list[list[str]], separator: str, options: ReadOptions) -> tuple[int, list[str]]:
    """Lines such as 1,5 may be two cells or one number, so a doubt about the header offers both."""
    lines = [separator.join(row) for row in head if row]
    if not ("," in "".join(lines) and all(map(_WITH_COMMA.fullmatch, lines))):
        return find_header(head, options)
    changes = {"separator": ";", "decimal": ",", "header_row": 0}
    answer = Answer("Each line is one number, with a decimal comma", changes)
    offer = Message(" If each line is one number with a decimal comma, use ", answer, ".")
    try:
        header_row, notes = find_header(head, options)
    except ReadError as error:
        raise error.reworded(error, offer) from None
    return header_row, [Caution(n, offer) if isinstance(n, Caution) else n for n in notes]


def _with_plain_lines(data: bytes) -> bytes:
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.startswith(b"```"):  # copied from a chat or a README
        data = data.rstrip().removesuffix(b"```")
    if data.endswith((b"\n\n", b"\n\r\n")):  # blank rows can cost a second pass
        trimmed = data.rstrip(b"\r\n")
        # In a single column, many are blank values, which sorting has put last.
        is_one_column = not any(mark in trimmed.partition(b"\n")[0] for mark in b",;\t|")
        if not (is_one_column and data.count(b"\n", len(trimmed)) > _MOST_STRAY_LINES):
            data = trimmed
    return data.removesuffix(b"\x1a")


def _with_row_name_cell(header: list[str], sample: list[list[str]]) -> list[str]:
    """R writes no header cell above its row numbers."""
    rows = [row for row in sample if row]
    longer = all(len(row) == len(header) + 1 and row[0].isdigit() for row in rows)
    numbered = longer and len(header) > 1 and len({row[0] for row in rows}) == len(rows) > 1
    return ["", *header] if numbered and any(row[-1].strip() for row in rows) else header


def _proved_marks(cells: list[str]) -> set[str]:
    shapes = set("\0".join(cells).translate(_TO_NINES).split("\0"))
    return {form.marks for form in map(spelling, shapes) if form and len(form.marks) == 1}


def _all_plain(cells: list[str], mark: str) -> bool:
    present = [cell for cell in cells if cell not in GAPS]
    return bool(present) and all(map(_PLAIN[mark].fullmatch, present))


def _dtype(cells: list[str], is_arm: bool, certain_mark: str | None) -> Any:
    if certain_mark and not is_arm and _all_plain(cells, certain_mark):
        return _FLOAT
    longest = max((len(cell.encode()) for cell in set(cells)), default=0)
    return (
        np.dtype(f"S{(longest + 3) // WORD * WORD + WORD}")
        if 0 < longest <= _LONGEST_PACKED
        else OBJECT
    )


def _is_packed(dtype: Any) -> bool:
    return dtype.kind == "S"


def _held(cells: np.ndarray, dtype: Any) -> Texts | None:
    """The cells as text, or None if one fills its packed width and so may have been cut short."""
    if not (_is_packed(dtype) and len(cells) and isinstance(cells[0], bytes)):
        return Texts.of(cells)
    texts = PackedTexts(np.ascontiguousarray(cells, dtype=dtype))
    return None if texts.bytes[:, -1].any() else texts


class _Body:
    """The rows below the header, which can be parsed more than once."""

    def __init__(
        self, data: bytes, start: int, separator: str, first_row: int, width: int, widest: int
    ) -> None:
        self.data, self.start, self.separator = data, start, separator
        self.first_row, self.width = first_row, width
        self.lines = count_lines(memoryview(data)[start:])
        # Spare columns catch the cells of long rows, which pandas would sometimes drop.
        self.spare = max(widest - width, 0) + 1

    def columns(self, dtypes: list[Any], mark: str) -> list[Column]:
        packed = sum(dtype.itemsize for dtype in dtypes if _is_packed(dtype))
        if packed and packed * self.lines > 4 * len(self.data) + 10**6:
            dtypes = [OBJECT if _is_packed(dtype) else dtype for dtype in dtypes]  # mostly blank
        try:
            parsed = self._parse(dtypes, mark)
        except ReadError:
            raise
        except ValueError:  # a cell further down is no plain number
            parsed = self._parse([OBJECT if dtype is _FLOAT else dtype for dtype in dtypes])
        texts = {
            i: _held(parsed[i], dtypes[i]) for i in range(self.width) if parsed[i].dtype != float
        }
        if cut := [index for index, held in texts.items() if held is None]:
            whole = self._parse([OBJECT if i in cut else _FIRST_BYTE for i in range(self.width)])
            texts |= {index: Texts.of(whole[index]) for index in cut}
        return [
            Column(
                numbers=parsed[index],
                fetch_texts=partial(self._texts, index),
                fetch_blank=partial(self._blank, index),
            )
            if parsed[index].dtype == float
            else Column(texts=texts[index])
            for index in range(self.width)
        ]

    def _texts(self, index: int) -> Texts:
        def parsed(dtype: Any) -> np.ndarray:
            dtypes = [dtype if other == index else _FIRST_BYTE for other in range(self.width)]
            return self._parse(dtypes)[index]

        short = np.dtype(f"S{WORD}")  # as numbers that label arms are
        return _held(parsed(short), short) or Texts.of(parsed(OBJECT))

    def _blank(self, index: int) -> np.ndarray | None:
        if self._first_bytes is None:
            return None
        return ~self._first_bytes[index].astype(bool)

    @cached_property
    def _first_bytes(self) -> list[np.ndarray] | None:
        # Every way to write a missing value has an N; without one, all gaps are blank.
        if all(self.data.find(letter, self.start) < 0 for letter in (b"N", b"n")):
            return None
        return self._parse([_FIRST_BYTE] * self.width)

    def _stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.data)
        stream.seek(self.start)
        return stream

    def _parse(self, dtypes: list[Any], mark: str = ".") -> list[np.ndarray]:
        width, most = self.width + self.spare, most_rows(self.width)
        # No column is categorical: pandas then swaps the warning filters, which threads share.
        parse = partial(
            pd.read_csv,
            sep=self.separator,
            decimal=mark,
            header=None,
            dtype=dict(enumerate([*dtypes, *[_FIRST_BYTE] * self.spare])),
            keep_default_na=False,
            na_values={index: GAPS for index, dtype in enumerate(dtypes) if dtype is _FLOAT},
            skip_blank_lines=False,
            skipinitialspace=self.data.find(b" ", self.start) >= 0,  # it slows the parser
            nrows=most + 1,
        )
        parsed = None
        if self.lines < most:  # or else the limit on rows must hold for the whole
            text = memoryview(self.data)[self.start :]
            parsed = parse_in_pieces(parse, text, self.lines, self.separator, width - 1)
        if parsed is None:
            try:
                table = parse(self._stream(), names=range(width))
            except (pd.errors.ParserError, pd.errors.EmptyDataError):
                return self._parse_slowly()
            parsed = [cells.to_numpy() for _, cells in table.items()]
        check_grid(len(parsed[0]), self.width)
        for index in range(self.width, len(parsed)):
            if (filled := np.asarray(parsed[index], dtype=_FIRST_BYTE).view(np.uint8) > 32).any():
                raise self._long_row(int(filled.argmax()))
        return parsed

    def _parse_slowly(self) -> list[np.ndarray]:
        """Read what pandas refuses, or find the row at fault."""
        rows: list[list[str]] = []
        finished = False

        def lines() -> Iterator[str]:
            nonlocal finished
            yield from io.TextIOWrapper(self._stream(), encoding="utf-8", newline="")
            finished = True

        try:
            for cells in csv.reader(lines(), delimiter=self.separator, skipinitialspace=True):
                if finished:
                    raise csv.Error
                if any(map(str.strip, cells[self.width :])):
                    raise self._long_row(len(rows))
                rows.append(cells[: self.width] + [""] * (self.width - len(cells)))
                check_grid(len(rows), self.width)
        except csv.Error:
            raise ReadError(
                f"A quotation mark in row {self.first_row + len(rows)} is never closed; "
                "close it or remove it."
            ) from None
        return list(np.array(rows, dtype=OBJECT).reshape(len(rows), self.width).T)

    def _long_row(self, position: int) -> ReadError:
        offer, found = Message(), find_separator(self.data)
        if found != self.separator and found.encode() in self.data[: self.start]:
            answer = Answer(f"Split the cells at {found!r}", {"separator": found})
            offer = Message(" The likeliest is ", answer, ".")
        elif self.width == 1 and self.separator == ",":
            answer = Answer("Each line is one cell", {"separator": ";"})
            offer = Message(" If each line is one cell, use ", answer, ".")
        return ReadError(
            Message(
                f"Row {self.first_row + position} has more cells than the header's {self.width}; "
                f"put quotes around any cell that holds {self.separator!r}, or set ",
                Setting("separator", ""),
                " or ",
                Setting("header_row", ""),
                " if either was misjudged.",
                offer,
            )
        )


def _stray_quote_notes(grid: Grid, columns: list[Column], separator: str) -> Iterator[str]:
    """Two stray quotation marks make one cell of all the rows between them."""
    width = len(columns)
    for position, column in enumerate(columns):
        for code, text in enumerate(column.texts.distinct if column.texts else ()):
            if "\n" not in text or separator not in text:
                continue
            first, second, *_ = (line.split(separator) for line in text.split("\n", 2))
            like_a_row = len(first) == width - position and len(second) in (width, position + 1)
            if like_a_row and any(map(is_number, first + second)):
                place = grid.place(column, int((column.written.codes == code).argmax()))
                yield Caution(
                    f"The quoted cell in {place} seems to hold whole rows, which were not read; "
                    "look there for a stray quotation mark."
                )
                return
