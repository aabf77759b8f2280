"""The outcomes that were read, with the other cells of their rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple, TypeVar

import numpy as np

from explorer import formatting
from explorer.data.apply.ids import ids_in, numbered
from explorer.data.apply.outcomes import Outcomes
from explorer.data.errors import ReadError, quoted
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.numbers import read_counts
from explorer.data.tables.times import holds_times

CLEAR = 2.5  # standard errors; the stopping rule names no winner on a smaller lead
SAMPLE = 30_000  # rows that show whether a column is worth a pass over them all
_ALL_PAIRS, _MOST_ARMS = 8, 40
T = TypeVar("T")


class Gap(NamedTuple):
    """One arm's mean less another's, and that in standard errors."""

    size: float
    z: float

    def is_lost(self, other: "Gap") -> bool:
        """Whether most of this lead is gone in another reading."""
        return other.size < 0.2 * self.size or (other.size < 0.5 * self.size and other.z < CLEAR)


class Means(NamedTuple):
    """By arm."""

    counts: np.ndarray
    means: np.ndarray
    variances: np.ndarray  # of the means

    @classmethod
    def of(cls, arms: np.ndarray, values: np.ndarray, size: int) -> "Means":
        counts = np.bincount(arms, minlength=size)
        means = np.bincount(arms, values, size) / counts
        squares = np.bincount(arms, (values - means[arms]) ** 2, size)
        return cls(counts, means, squares / (counts * (counts - 1.0)))

    def gap(self, first: int, second: int) -> Gap:
        size = self.means[first] - self.means[second]
        return Gap(size, size / np.sqrt(self.variances[first] + self.variances[second]))


class Rows:
    def __init__(self, grid: Grid, outcomes: Outcomes, decimal: str | None) -> None:
        self.grid, self.outcomes, self.decimal = grid, outcomes, decimal
        self.labels, self.size = outcomes.labels, len(outcomes.values)
        self._cells: dict[Column, Column] = {}
        self._ids: dict[Column, np.ndarray] = {}
        self._found: dict[tuple[object, Column], Any] = {}

    def once(self, work_out: Callable[["Rows", Column], T], column: Column) -> T:
        """Several checks need the same facts about a column."""
        if (work_out, column) not in self._found:
            self._found[work_out, column] = work_out(self, column)
        return self._found[work_out, column]

    @cached_property
    def sample(self) -> "Rows":
        if self.size <= 2 * SAMPLE:
            return self
        # `choice` without replacement would shuffle every row.
        drawn = np.sort(np.random.default_rng(0).integers(self.size, size=SAMPLE))
        drawn = drawn[np.diff(drawn, prepend=-1) > 0]
        return Rows(self.grid, self.outcomes.take(drawn), self.decimal)

    @cached_property
    def arms(self) -> np.ndarray:
        return self.outcomes.codes.astype(np.int64)

    @cached_property
    def scale(self) -> float:
        return float(np.abs(self.outcomes.values).max()) or 1.0

    @cached_property
    def values(self) -> np.ndarray:
        """In units of `scale`, so that no square overflows."""
        return self.outcomes.values / self.scale

    @cached_property
    def as_read(self) -> Means:
        return Means.of(self.arms, self.values, len(self.labels))

    @cached_property
    def residuals(self) -> np.ndarray:
        return self.values - self.as_read.means[self.arms]

    @cached_property
    def ranked(self) -> list[int]:
        """The arms that have values, highest mean first."""
        order = np.argsort(-self.as_read.means, kind="stable")
        return [int(arm) for arm in order if self.as_read.counts[arm]]

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The comparisons to check, higher mean first. Either end may be the one that is wanted."""
        arms, half = self.ranked, _MOST_ARMS // 2
        if len(arms) <= _ALL_PAIRS:
            return list(combinations(arms, 2))
        arms = arms if len(arms) <= _MOST_ARMS else arms[:half] + arms[-half:]
        return [(arms[0], arm) for arm in arms[1:]] + [(arm, arms[-1]) for arm in arms[1:-1]]

    @cached_property
    def frame(self) -> Grid:
        """A table for `cells` to be parsed in. A summary has more outcomes than rows."""
        return replace(self.grid, columns=[], row_numbers=range(self.size))

    def cells(self, column: Column) -> Column:
        """The column, with a cell for each outcome."""
        if column not in self._cells:
            self._cells[column] = column.take(self.outcomes.rows)
        return self._cells[column]

    def ids(self, column: Column) -> np.ndarray:
        """A number from 0 for each outcome's cell, with none left out; -1 for a blank."""
        if column not in self._ids:
            is_most = 2 * self.size > len(column)
            ids = ids_in(column)[self.outcomes.rows] if is_most else ids_in(self.cells(column))
            is_used = np.zeros(ids.max(initial=-1) + 2, dtype=bool)
            is_used[ids] = True  # a blank marks the last
            if not is_used[:-1].all():
                ids = np.r_[is_used[:-1].cumsum() - 1, -1][ids]
            self._ids[column] = ids
        return self._ids[column]

    def ids_by_arm(self, column: Column) -> np.ndarray:
        """A number from 0 for each outcome's cell and arm together."""
        return numbered((self.ids(column) + 1) * len(self.labels) + self.arms)[0]

    def numbers(self, column: Column) -> np.ndarray | None:
        if column.kind != "number":
            return None
        if column.texts is None and column.numbers is not None:
            return column.numbers[self.outcomes.rows]
        try:
            return read_counts(self.frame, self.cells(column), self.decimal).arrays[0]
        except ReadError:
            return None

    def is_whole(self, column: Column) -> bool:
        return (numbers := self.numbers(column)) is None or not (numbers % 1 > 0).any()

    def could_be_ids(self, column: Column) -> bool:
        """Not if it holds fractions, or rises and falls with the outcome, as a measurement does."""
        if (numbers := self.numbers(column)) is None or holds_times(column):
            return True
        if not self.is_whole(column):
            return False
        cells, values, different = [], [], 0
        for own, rows in self.by_arm(numbers):
            cells.append(_ranks(own))
            values.append(_ranks(self.values[rows]))
            different += len(np.unique(own)) - 1
        first, second = np.concatenate(cells), np.concatenate(values)
        match = (first @ second) ** 2 / (first @ first) / (second @ second)
        return not (match > 0.99 or (match > 0.25 and match * different > 12))

    def has_hump(self, column: Column) -> bool:
        """Ids and days are about equally common along their range, but a measurement is not."""
        if (numbers := self.numbers(column)) is None or holds_times(column):
            return False
        places = []
        for own, _ in self.by_arm(numbers):
            different, place = np.unique(own, return_inverse=True)
            places.append(4 * place // len(different))
        quarters = np.bincount(np.concatenate(places), minlength=4)
        return bool(quarters.min() < 0.13 * quarters.sum())

    def by_arm(self, numbers: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Each arm's numbers that are not blank, and their places."""
        known = np.flatnonzero(~np.isnan(numbers))
        known = known[np.argsort(self.outcomes.codes[known], kind="stable")]
        for rows in np.split(known, np.flatnonzero(np.diff(self.arms[known])) + 1):
            yield numbers[rows], rows

    def name(self, arm: int) -> str:
        return quoted(self.labels[arm], self.labels)

    def both(self, first: int, second: int, means: tuple[float, float]) -> str:
        """Two arms' means, which are in units of `scale`, in words."""
        one, other = (mean * self.scale for mean in means)
        shown = [formatting.number(mean, 3, abs(one - other) or np.inf) for mean in (one, other)]
        return f"{self.name(first)} averages {shown[0]}, against {shown[1]} for {self.name(second)}"

    def involved(self, pairs: list[tuple[int, int]]) -> tuple[str, ...]:
        return tuple(self.labels[arm] for arm in sorted({arm for pair in pairs for arm in pair}))


def _ranks(numbers: np.ndarray) -> np.ndarray:
    """From −½ to ½. Equal numbers share their mean rank."""
    _, place, counts = np.unique(numbers, return_inverse=True, return_counts=True)
    return (counts.cumsum() - counts / 2)[place] / len(numbers) - 0.5
