"""Columns of numbers as people write them, converted without a Python step per row.

With its digits masked, a column has few different shapes: "$9,999.99", "(99)". Each shape is
parsed once, and the digits of all its cells are then cut out and converted as one array.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from explorer.data.errors import Caution, ReadError, quoted
from explorer.data.tables.cells import (
    BOOLEANS,
    TRUTHS,
    Spelling,
    ascii_digits,
    is_date,
    is_infinite,
    is_missing,
    is_number,
    spelling,
    tidy,
)
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.durations import (
    NANOSECONDS,
    compound_nanoseconds,
    is_compound,
    with_one_unit,
)
from explorer.data.tables.texts import Texts
from explorer.errors import Answer, Message

_MARK_NAMES = {".": "point", ",": "comma"}
_USE = {
    mark: Answer(f"Use a decimal {name}", {"decimal": mark}) for mark, name in _MARK_NAMES.items()
}
_GROUPED = re.compile(r"\d{1,3}(,\d{3})*")
_MEASURES = {"ms": "milliseconds", "s": "seconds"}


@dataclass(frozen=True)
class _Shape:
    text: str
    spelling: Spelling
    members: np.ndarray  # positions among the column's distinct texts


class Numbers(NamedTuple):
    arrays: list[np.ndarray]  # with NaN where a value is missing
    notes: list[str]
    unit: str  # a currency sign, "%", "ms", "s" or nothing
    decimal: str | None = None  # the mark that they were read with; None if no cell has one

    @property
    def measure(self) -> str:
        return self.unit if self.unit in _MEASURES else ""


def read_numbers(grid: Grid, columns: list[Column], decimal: str | None) -> Numbers:
    """Read each column as floats, all in one unit."""
    refuse_formulas(grid, columns)
    parsed = [_WrittenNumbers(grid, column) for column in columns]
    unit, notes = _time_unit(parsed) or _unit(parsed)
    proved = [decimal or column.proved_mark() for column in parsed]
    shared = set(filter(None, proved))
    arrays, used = [], set[str]()
    for column, mark in zip(parsed, proved, strict=True):
        if mark is None:
            mark = next(iter(shared)) if len(shared) == 1 else column.assumed_mark(notes)
        arrays.append(column.values(mark, unit))
        used |= column.column.marks
        if any(s.spelling.ambiguous or len(s.spelling.marks) == 1 for s in column.shapes):
            used.add(mark)
        words = {tidy(column.texts.distinct[members[0]]).lower() for members, _ in column.booleans}
        if words - BOOLEANS.keys():
            notes.append("Yes was read as 1 and no as 0.")
        elif words:
            notes.append("TRUE was read as 1 and FALSE as 0.")
    if "," in shared:
        notes.append("The comma was read as the decimal mark.")
    return Numbers(arrays, list(dict.fromkeys(notes)), unit, used.pop() if len(used) == 1 else None)


def read_counts(grid: Grid, column: Column, decimal: str | None) -> Numbers:
    """Read a column that should hold whole numbers, in which 10,000 is not ten."""
    grouped = column.texts and all(map(_GROUPED.fullmatch, column.present))
    usual = "." if grouped and grid.usual_decimal == "." else None
    return read_numbers(grid, [column], decimal or usual)


def refuse_formulas(grid: Grid, columns: Iterable[Column | None]) -> None:
    for column in columns:
        if column is not None and column.uncalculated and (texts := column.texts):
            found = texts.among({text for text in texts.distinct if text.startswith("=")})
            if found.any():
                row = int(found.argmax())
                raise ReadError(
                    f"{quoted(texts[row])} in {grid.place(column, row)} is a formula with no saved "
                    "result; open the workbook in a spreadsheet, recalculate it and save it."
                )


class _WrittenNumbers:
    """One column's text cells, sorted by shape. A cell that is no number is an error."""

    def __init__(self, grid: Grid, column: Column) -> None:
        self.grid, self.column = grid, column
        self.texts = column.texts or Texts(np.zeros(0, dtype=int), [""])
        self.shapes: list[_Shape] = []
        self.booleans: list[tuple[np.ndarray, float]] = []
        self.compounds: list[tuple[str, np.ndarray]] = []  # durations such as 00:01:02
        self.buffer = _joined(self.texts.distinct)
        self.starts = np.append(0, np.flatnonzero(self.buffer == 0) + 1)
        codes, shapes = pd.factorize(_masked(self.buffer))
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        used = np.zeros(len(codes), dtype=bool)
        used[self.texts.codes] = True
        for text, members in zip((shape.decode() for shape in shapes), groups, strict=True):
            members = members[used[members]]
            if is_missing(text) or not len(members):
                continue
            if form := spelling(text) or with_one_unit(text):
                self.shapes.append(_Shape(text, form, members))
            elif is_compound(text):
                self.compounds.append((text, members))
            elif (truth := TRUTHS.get(tidy(text).lower())) is not None:
                self.booleans.append((members, truth))
            else:
                raise self._no_number(members)
            if self.booleans and (self.shapes or self.compounds or self._has_stored_numbers()):
                raise self._no_number(self.booleans[0][0])
        # Only beside other durations is 5 m five minutes.
        for index, shape in enumerate(self.shapes):
            if shape.spelling.unit == "m":
                if not self.timed():
                    raise self._no_number(shape.members)
                self.shapes[index] = replace(shape, spelling=replace(shape.spelling, unit="min"))

    def timed(self) -> list[np.ndarray]:
        """The members of each shape that is a duration."""
        simple = [shape.members for shape in self.shapes if shape.spelling.unit in NANOSECONDS]
        return simple + [members for _, members in self.compounds]

    def untimed(self) -> str | None:
        """A cell that holds a number other than 0, with no unit of time."""
        for shape in self.shapes:
            if shape.spelling.unit not in NANOSECONDS and shape.text.strip() != "0":
                return self.cite(shape.members)
        if self.booleans:
            return self.cite(self.booleans[0][0])
        stored = self.column.numbers
        if stored is None or self.column.measure or not (plain := np.abs(stored) > 0).any():
            return None
        row = int(plain.argmax())
        return f"{quoted(self.column.cell(row))} in {self.grid.place(self.column, row)}"

    def _has_stored_numbers(self) -> bool:
        return self.column.numbers is not None and not np.isnan(self.column.numbers).all()

    def _no_number(self, members: np.ndarray) -> ReadError:
        text = self.texts.distinct[members[0]]
        problem = "is infinite" if is_infinite(text) else "is not a number"
        if text.startswith("="):
            problem = "is a formula with no saved result"
        elif not is_infinite(text) and self._may_be_units(members):
            return ReadError(
                f"{self.cite(members)} is not a number. If that row gives the columns' units, "
                "delete it, as the header must be a single row; otherwise correct the cell."
            )
        return ReadError(f"{self.cite(members)} {problem}; correct it, or clear it to skip it.")

    def _may_be_units(self, members: np.ndarray) -> bool:
        """Whether these texts are only in the first row, and that row has no number or date."""
        first = (column.cell(0) for column in self.grid.columns)
        is_data = any(is_number(cell) or is_date(cell) for cell in first)
        return not is_data and not np.isin(self.texts.codes[1:], members).any()

    def cite(self, members: np.ndarray) -> str:
        """The first cell that holds one of these texts, and its place."""
        row = int(np.isin(self.texts.codes, members).argmax())
        return f"{quoted(self.texts[row].strip())} in {self.grid.place(self.column, row)}"

    def proved_mark(self) -> str | None:
        """The decimal mark that some cell can only be read with, as 1.5 or 1.234.567."""
        proofs = {s.spelling.marks: s for s in reversed(self.shapes) if len(s.spelling.marks) == 1}
        if len(proofs) > 1:
            raise ReadError(
                f"{self.cite(proofs['.'].members)} needs a decimal point, but "
                f"{self.cite(proofs[','].members)} needs a decimal comma; write them one way."
            )
        return next(iter(proofs), self.column.decimal)

    def assumed_mark(self, notes: list[str]) -> str:
        """The mark to use when no cell proves one. An error if it matters and nothing tells."""
        doubtful = [shape for shape in self.shapes if shape.spelling.ambiguous]
        if not doubtful:
            return "."
        commas = [shape for shape in doubtful if "," in shape.text]
        if self.grid.usual_decimal == "." and not commas:
            return "."
        cell = self.cite((commas or doubtful)[0].members)
        # Beside 987, or after a dollar sign, 1,234 is a whole number too.
        whole = len(doubtful) < len(self.shapes) or doubtful[0].spelling.unit in ("$", "£")
        if self.grid.usual_decimal == "." and whole and len(commas) == len(doubtful):
            note = f"The comma of {cell} was read as marking thousands; if not, use "
            notes.append(Caution(note, _USE[","], "."))
            return "."
        raise ReadError(
            Message(
                f"{cell} is ambiguous, as its mark may separate thousands or decimals; "
                "name the decimal mark with ",
                _USE["."],
                " or ",
                _USE[","],
                ".",
            ),
            "decimal",
        )

    def values(self, mark: str, unit: str) -> np.ndarray:
        distinct = np.full(len(self.texts.distinct), np.nan)
        for members, truth in self.booleans:
            distinct[members] = truth
        for shape in self.shapes:
            if mark not in shape.spelling.marks:
                raise ReadError(
                    Message(
                        f"{self.cite(shape.members)} is not a number with a decimal "
                        f"{_MARK_NAMES[mark]}; correct it, or use ",
                        _USE[shape.spelling.marks],
                        ".",
                    ),
                    "decimal",
                )
            distinct[shape.members] = _in_unit(
                self._convert(shape, mark), shape.spelling.unit, unit
            )
        for _, members in self.compounds:
            lengths = compound_nanoseconds([ascii_digits(self.texts.distinct[i]) for i in members])
            if np.isnan(lengths).any():
                raise self._no_number(members[np.isnan(lengths)])
            distinct[members] = _in_unit(lengths, "ns", unit)
        values, stored = distinct[self.texts.codes], self.column.numbers
        if stored is not None and self.column.measure:
            stored = _in_unit(stored, self.column.measure, unit)
        if stored is not None:
            values = np.where(np.isnan(stored), values, stored) if self.column.texts else stored
        if (infinite := np.isinf(values)).any():
            place = self.grid.place(self.column, int(infinite.argmax()))
            raise ReadError(
                f"The value in {place} is infinite; correct it, or clear it to skip it."
            )
        return values

    def _convert(self, shape: _Shape, mark: str) -> np.ndarray | float:
        start, end = (len(shape.text[:index].encode()) for index in shape.spelling.span)
        wanted, written = f"0123456789eE+-{mark}".encode(), shape.text.encode()
        keep = [index for index in range(start, end) if written[index] in wanted]
        if not keep:
            return 0.0
        cells = sliding_window_view(self.buffer, end)[self.starts[shape.members]]
        digits = np.ascontiguousarray(cells[:, keep])
        digits[digits == ord(",")] = ord(".")
        with np.errstate(over="ignore"):
            values = digits.view(f"S{len(keep)}").ravel().astype(float)
        if shape.spelling.unit == "%":
            values /= 100
        return -values if shape.spelling.negative else values


def _joined(texts: list[str]) -> np.ndarray:
    joined = "\0".join(texts)
    if joined.count("\0") >= len(texts):
        joined = "\0".join(text.replace("\0", " ") for text in texts)
    return np.frombuffer(ascii_digits(joined).encode(errors="replace"), dtype=np.uint8)


def _masked(buffer: np.ndarray) -> np.ndarray:
    """Each cell with its digits turned to 9, except a leading 0: 0,123 has no thousands."""
    digit = (buffer >= ord("0")) & (buffer <= ord("9"))
    inside = digit | (buffer == ord(".")) | (buffer == ord(","))
    leading_zero = buffer == ord("0")
    leading_zero[1:] &= ~inside[:-1]
    masked = np.where(digit & ~leading_zero, np.uint8(ord("9")), buffer)
    return np.array(masked.tobytes().split(b"\0"), dtype=object)


def _in_unit(values: np.ndarray | float, written: str, unit: str) -> np.ndarray:
    if written not in NANOSECONDS:
        return np.asarray(values)
    old, new = NANOSECONDS[written], NANOSECONDS[unit]
    with np.errstate(over="ignore"):
        return np.multiply(values, old / new) if old >= new else np.divide(values, new / old)


def _time_unit(columns: list[_WrittenNumbers]) -> tuple[str, list[str]] | None:
    """Durations are in milliseconds if any is written in those or less, and else in seconds."""
    timed = [column for column in columns if column.timed() or column.column.measure]
    if not timed:
        return None
    if plain := next(filter(None, (column.untimed() for column in columns)), None):
        shapes = timed[0].timed()
        duration = timed[0].cite(shapes[0]) if shapes else f"the durations in {timed[0].column}"
        raise ReadError(f"{plain} and {duration} are in different units; convert them to one.")
    written = {shape.spelling.unit for column in columns for shape in column.shapes}
    unit = "ms" if written & {"ns", "us", "ms"} else "s"
    notes = [f"Durations were read in {_MEASURES[unit]}."]
    for column in columns:
        short = [m for text, m in column.compounds if text.count(":") == 1 and "." not in text]
        if short:
            cell = column.cite(short[0])
            notes.append(Caution(f"{cell} was read as minutes and seconds, not hours and minutes."))
            break
    return unit, notes


def _unit(columns: list[_WrittenNumbers]) -> tuple[str, list[str]]:
    """Say which sign was dropped. Values in two units cannot be compared."""
    units: dict[str, tuple[_WrittenNumbers, _Shape]] = {}
    for column in columns:
        for shape in column.shapes:
            units.setdefault(shape.spelling.unit, (column, shape))
    if "%" not in units:
        units.pop("", None)
    if len(units) > 1:
        first, second, *_ = (column.cite(shape.members) for column, shape in units.values())
        raise ReadError(f"{first} and {second} are in different units; convert them to one.")
    if "%" in units:
        return "%", ["Percentages were read as fractions: 5% is 0.05."]
    return "".join(units), [f"The currency sign {unit} was ignored." for unit in units]
