"""One column of a table, whatever file it came from."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from explorer.data.errors import quoted
from explorer.data.tables.cells import TRUTHS, as_text, is_date, is_missing, is_number, tidy
from explorer.data.tables.durations import is_duration
from explorer.data.tables.texts import PackedTexts, Texts

_KIND_SAMPLE = 200
_VARIETY_SAMPLE = 5_000
# Given a type or a name in place of a dtype, pandas swaps the warning filters: unsafe in threads.
OBJECT = np.dtype(object)
DATETIME = np.dtype("datetime64[us]")


@dataclass(eq=False)
class Column:
    """Cells held as numbers (NaN elsewhere), as text (blank elsewhere), or some of each."""

    name: str = ""
    named: bool = True
    numbers: np.ndarray | None = None
    texts: Texts | None = None
    decimal: str | None = None  # the mark that `numbers` are known to have been written with
    marks: frozenset[str] = frozenset()  # the decimal marks that they were parsed with, if any
    # A column parsed straight to numbers can fetch what that lost: 007 as a label, NA from blank.
    fetch_texts: Callable[[], Texts] | None = field(default=None, repr=False)
    fetch_blank: Callable[[], np.ndarray | None] | None = field(default=None, repr=False)
    dates: np.ndarray | None = None  # in place of numbers and texts, where the source has the type
    measure: str = ""  # "s" if `numbers` are known to be durations
    uncalculated: bool = False  # some cells are a workbook's formulas, in place of their results
    hidden: bool = False  # in the workbook that it comes from

    @classmethod
    def of(cls, cells: pd.Series) -> "Column":
        """A column of a workbook or a DataFrame, whose cells have types of their own."""
        if cells.dtype.kind in "iuf":
            numbers = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
            if cells.dtype.kind == "f" and (size := cells.dtype.itemsize) < 8:
                return cls(numbers=numbers, fetch_texts=lambda: _short_float_texts(numbers, size))
            return cls(numbers=numbers, fetch_texts=lambda: Texts.of(cells))
        if cells.dtype.kind == "m":
            seconds = pd.TimedeltaIndex(cells).to_numpy() / np.timedelta64(1, "s")
            return cls(numbers=seconds, measure="s", fetch_texts=lambda: Texts.of(cells))
        if cells.dtype.kind == "M":
            index = pd.DatetimeIndex(cells)
            dates = (index.tz_convert(None) if index.tz else index).to_numpy().astype(DATETIME)
            return cls(dates=dates, fetch_texts=lambda: Texts.of(cells))
        if (
            isinstance(cells.dtype, pd.CategoricalDtype)
            and cells.cat.categories.dtype.kind in "iuf"
        ):
            if cells.cat.categories.dtype.kind == "f":
                return cls.of(cells.astype(cells.cat.categories.dtype))
            cells = cells.astype(OBJECT)
        if cells.dtype != object or pd.api.types.infer_dtype(cells) == "string":
            return cls(texts=Texts.of(cells))
        objects = np.where(cells.isna(), "", cells.to_numpy())
        numbers = np.array([_stored_number(cell) for cell in objects], dtype=float)

        def texts_of(kept: np.ndarray) -> Texts:
            return Texts.of(np.array([as_text(cell) for cell in kept], dtype=object))

        texts = texts_of(np.where(np.isnan(numbers), objects, ""))
        return cls(numbers=numbers, texts=texts, fetch_texts=lambda: texts_of(objects))

    def take(self, rows: np.ndarray) -> "Column":
        return replace(
            self,
            numbers=None if self.numbers is None else self.numbers[rows],
            texts=self.texts.take(rows) if self.texts else None,
            dates=None if self.dates is None else self.dates[rows],
            fetch_texts=lambda: self.written.take(rows),
            fetch_blank=lambda: self.blank[rows],
        )

    def __bool__(self) -> bool:
        return True  # and not by its length

    def __len__(self) -> int:
        held = self.dates if self.numbers is None else self.numbers
        return (self.texts or self.written).rows if held is None else len(held)

    def __str__(self) -> str:
        return f"column {quoted(self.name)}"

    @cached_property
    def written(self) -> Texts:
        """Every cell as text."""
        texts = self.fetch_texts() if self.fetch_texts else self.texts
        assert texts is not None
        return texts

    def cell(self, row: int) -> str:
        if self.dates is not None:
            return "" if np.isnat(self.dates[row]) else str(pd.Timestamp(self.dates[row]))
        if self.numbers is not None and not np.isnan(self.numbers[row]):
            return as_text(float(self.numbers[row]))
        return self.texts[row] if self.texts else ""

    @cached_property
    def blank(self) -> np.ndarray:
        """Which cells hold nothing at all, not even NA."""
        if self.dates is not None:
            return np.isnat(self.dates)
        if self.numbers is None:
            return (self.texts or self.written).blank()
        blank = np.isnan(self.numbers)
        if self.texts:
            return blank & self.texts.blank()
        exact = self.fetch_blank() if self.fetch_blank and blank.any() else None
        return blank if exact is None else exact

    @cached_property
    def kind(self) -> Literal["empty", "number", "date", "text"]:
        """What most cells hold, so that a few bad cells do not turn numbers into text."""
        if self.dates is not None:
            return "empty" if self.blank.all() else "date"
        if self.texts is None:
            return "empty" if self.numbers is None or np.isnan(self.numbers).all() else "number"
        present = Counter(self.present)
        if not present:
            return "empty"
        numbers = (c for c in present if is_number(c) or (self.uncalculated and c.startswith("=")))
        if 2 * sum(present[cell] for cell in numbers) >= present.total():
            return "number"
        dates = sum(n for cell, n in present.items() if is_date(cell))
        return "date" if 2 * dates > present.total() else "text"

    @cached_property
    def present(self) -> list[str]:
        """A sample of the cells that are not missing."""
        return [tidy(cell) for cell in self._sample(_KIND_SAMPLE) if not is_missing(cell)]

    @cached_property
    def is_yes_no(self) -> bool:
        return self._mostly(lambda cell: cell.lower() in TRUTHS) and (
            {cell.lower() for cell in self.present} not in ({"t"}, {"f"}, {"n"}, {"y"})
        )

    @cached_property
    def is_duration(self) -> bool:
        return self._mostly(is_duration)

    def _mostly(self, test: Callable[[str], bool]) -> bool:
        if self.texts is None or self.kind not in ("text", "date"):
            return False
        passed = sum(n for cell, n in Counter(self.present).items() if test(cell))
        return passed > 0.7 * len(self.present)

    @cached_property
    def variety(self) -> tuple[int, int]:
        """The number of different cells in a sample, and the size of that sample."""
        if self.texts is None and self.numbers is not None:
            numbers = self.numbers[_drawn(len(self), _VARIETY_SAMPLE)]
            if not np.isnan(numbers).any():
                return len(np.unique(numbers)), len(numbers)
        elif self.numbers is None and isinstance(self.texts, PackedTexts):
            some = self.texts.take(_drawn(len(self), _VARIETY_SAMPLE))
            if some.is_plain() and not some.blank().any():
                return len(some.used()), some.rows
        cells = self._sample(_VARIETY_SAMPLE)
        return len({tidy(cell) for cell in set(cells)}), len(cells)

    @property
    def repeats(self) -> bool:
        """Whether cells often come again, as labels do."""
        different, cells = self.variety
        return different <= 0.75 * cells

    @cached_property
    def varies(self) -> bool:
        """Whether two cells differ. A sample could miss a rare outcome, so all are looked at."""
        if self.texts is None and self.numbers is not None:
            return bool(self.kind != "empty" and np.nanmin(self.numbers) < np.nanmax(self.numbers))
        cells = (tidy(self.written.distinct[code]) for code in self.written.used())
        present = (cell for cell in cells if not is_missing(cell))
        first = next(present, None)
        return any(cell != first for cell in present)

    def _sample(self, size: int) -> list[str]:
        """Cells that are not blank, from all over the column."""
        if len(self) > size:
            drawn = _drawn(len(self), size).tolist()
            cells = [cell for row in drawn if (cell := self.cell(row)).strip()]
            if 2 * len(cells) > size:
                return cells
        rows = np.random.default_rng(0).permutation(np.flatnonzero(~self.blank))[:size]
        return [cell for row in rows.tolist() if (cell := self.cell(row))]


def _drawn(rows: int, size: int) -> np.ndarray:
    """At random, since a fixed stride can fall in step with arms that take turns."""
    return np.random.default_rng(0).choice(rows, min(rows, size), replace=False)


def _short_float_texts(numbers: np.ndarray, size: int) -> Texts:
    """With the digits of their own type: the float32 0.1 is not 0.10000000149."""
    codes, distinct = pd.factorize(numbers)
    return Texts(codes, [*(as_text(float(str(x))) for x in distinct.astype(f"f{size}")), ""])


def _stored_number(cell: object) -> float:
    if isinstance(cell, bool) or not isinstance(cell, float | int | Decimal | Real):
        return np.nan
    try:
        return float(cell)
    except OverflowError:
        return np.inf


@dataclass(frozen=True, eq=False)
class Grid:
    """Named columns of equal length, and what is known of where they came from."""

    columns: list[Column]
    row_numbers: Any  # as the user sees them: a range, or anything that an array can index
    notes: list[str]
    usual_decimal: str | None = None  # the mark that this kind of source normally uses
    row_word: str = "row"
    sheet: str | None = None
    sheets: Sequence[str] = ()
    hidden_sheets: Sequence[str] = ()
    labels: Column | None = None  # the arms, where the source itself says which they are
    # The options with which another file is read in just this way, whether given or detected.
    format: Mapping[str, Any] = field(default_factory=dict)

    def take(self, rows: np.ndarray) -> "Grid":
        numbers = self.row_numbers
        numbers = rows + numbers.start if isinstance(numbers, range) else numbers[rows]
        columns = [column.take(rows) for column in self.columns]
        labels = None if self.labels is None else columns[self.columns.index(self.labels)]
        return replace(self, columns=columns, row_numbers=numbers, labels=labels)

    def row(self, position: int) -> str:
        return f"{self.row_word} {self.row_numbers[position]}"

    def place(self, column: Column, position: int) -> str:
        return f"{self.row(position)}, {column}"

    def blank_rows(self, candidates: np.ndarray) -> np.ndarray:
        """Which of the rows marked in `candidates` are blank in every column."""
        for column in self.columns:
            if not candidates.any():
                break
            candidates = candidates & column.blank
        return candidates


def name_columns(columns: list[Column], header: Sequence[str]) -> list[Column]:
    """Give each column a name of its own, and drop those with neither name nor content."""
    names = [" ".join(tidy(name).split()) for name in header]
    names += [""] * (len(columns) - len(names))
    uses = Counter(names)
    for position, (column, name) in enumerate(zip(columns, names, strict=False)):
        column.named = bool(name)
        if not name:
            name = f"Column {_letters(position)}"
        elif uses[name] > 1:
            name = f"{name} (column {_letters(position)})"
        column.name = name
    return [column for column in columns if column.named or column.kind != "empty"]


def _letters(position: int) -> str:
    rest, last = divmod(position, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)
