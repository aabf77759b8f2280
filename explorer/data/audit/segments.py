"""Comparing the arms within each value of a column: a day, a country, a status or a question."""

from collections.abc import Iterator
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from explorer.data.audit.rows import Gap, Rows
from explorer.data.errors import ReadError
from explorer.data.tables.column import Column
from explorer.data.tables.times import holds_times, read_times

_MOST_PERIODS, _MOST_RANGES, MOST_NUMBERS, _MOST_CELLS = 40, 20, 60, 4_000_000
FEW = 6  # values of a status, or of a short list of segments


class Segments:
    """Each arm's count, mean and sum of squares in each segment. Times are put in periods."""

    def __init__(self, rows: Rows, column: Column) -> None:
        self.rows, self.column = rows, column
        self.codes, self.starts = self._cut()
        self.size = int(self.codes.max()) + 1
        self._by_arm: dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    def _cut(self) -> tuple[np.ndarray, np.ndarray | None]:
        """Each row's segment, which is 0 for a blank; and, for times, when each period starts."""
        times = _times(self.rows, self.column)
        return (self.rows.ids(self.column) + 1, None) if times is None else _periods(times)

    @classmethod
    def by(cls, rows: Rows, column: Column) -> Self:
        return rows.once(cls, column)

    @property
    def is_usable(self) -> bool:
        if self.size * len(self.rows.labels) > _MOST_CELLS and 4 * self.size > self.rows.size:
            return False
        if not 1 < self.size <= self.rows.size / 3:
            return False
        if self.starts is not None or self.column.kind != "number" or self.size <= FEW:
            return True
        # The outcomes of one row of a summary share its cells, but that makes it no segment.
        different, cells = self.column.variety
        is_common = 2 * different <= cells or cells < len(self.column)
        is_code = self.size <= MOST_NUMBERS or not self.rows.sample.has_hump(self.column)
        return is_common and is_code and self.rows.sample.is_whole(self.column)

    def of(self, arm: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if arm not in self._by_arm:
            own = np.flatnonzero(self.rows.arms == arm)
            codes, values = self.codes[own], self.rows.values[own]
            counts = np.bincount(codes, minlength=self.size).astype(float)
            means = np.bincount(codes, values, self.size) / np.maximum(counts, 1)
            squares = np.bincount(codes, (values - means[codes]) ** 2, self.size)
            self._by_arm[arm] = counts, means, squares
        return self._by_arm[arm]

    def comparisons(self) -> Iterator["Comparison"]:
        if self.is_usable:
            found = (Comparison(self, *pair) for pair in self.rows.pairs)
            yield from (each for each in found if len(each.common))

    def cell(self, segment: int) -> str:
        return self.rows.cells(self.column).cell(int((self.codes == segment).argmax())).strip()

    @cached_property
    def summary(self) -> tuple[np.ndarray, ...]:
        """The count, mean, least and greatest value of each segment that has rows, by mean."""
        counts, values = np.bincount(self.codes), self.rows.values
        means = np.bincount(self.codes, values) / counts
        least, most = np.full((2, self.size), [[np.inf], [-np.inf]])
        np.minimum.at(least, self.codes, values)
        np.maximum.at(most, self.codes, values)
        order = np.argsort(means)[: np.count_nonzero(counts)]
        return tuple(each[order] for each in (counts, means, least, most))

    @cached_property
    def is_step_to_outcome(self) -> bool:
        """Whether a large segment has just one outcome, as those who bought nothing have."""
        counts, _, least, most = self.summary
        return bool(((counts >= max(0.1 * self.rows.size, 20)) & (least == most)).any())

    @cached_property
    def are_bands(self) -> bool:
        """Whether the segments only say how large the outcome is."""
        _, _, least, most = self.summary
        return bool((least[1:] >= most[:-1]).all())

    @cached_property
    def is_measurement(self) -> bool:
        """Whether the cells are numbers along which the outcome rises or falls, with a hump."""
        if self.starts is not None or (numbers := self.rows.numbers(self.column)) is None:
            return False
        if self.size <= 3:  # blanks, and two values such as 0 and 1
            return False
        means = (np.bincount(self.codes, self.rows.values) / np.bincount(self.codes))[self.codes]
        known = ~np.isnan(numbers)
        follows = abs(np.corrcoef(numbers[known], means[known])[0, 1]) > 0.6
        return bool(follows and self.rows.sample.has_hump(self.column))


class Ranges(Segments):
    """For a column of many values: its blanks, its zeros, and the rest in order, in equal parts."""

    def _cut(self) -> tuple[np.ndarray, None]:
        if (cells := self.rows.numbers(self.column)) is None:
            texts = self.rows.cells(self.column).written
            cells = np.array(texts.distinct, dtype="U24")[texts.codes]
            codes = np.where(self.rows.ids(self.column) < 0, 0, 2)
        else:
            codes = np.where(np.isnan(cells), 0, 1 + (cells != 0))
        filled = cells[codes == 2]
        some = np.sort(filled[:: len(filled) // 1000 + 1])
        step = max(len(some) // _MOST_RANGES, 20)
        codes[codes == 2] += np.unique(some[step::step]).searchsorted(filled, side="right")
        return codes, None

    @property
    def is_usable(self) -> bool:
        return len(self.column) >= 0.5 * self.rows.size  # a summary has too few rows to cut

    @cached_property
    def is_measurement(self) -> bool:
        """Numbers that thin out towards an end, as outcomes do and ids or ages do not."""
        if (numbers := self.rows.numbers(self.column)) is None:
            return False
        parts = np.histogram(numbers[np.isfinite(numbers)], 6)[0]
        return bool(parts.min() < 0.65 * parts.mean())


class Comparison:
    """Two arms in the segments that both have. The first has the higher mean overall."""

    def __init__(self, segments: Segments, first: int, second: int) -> None:
        self.segments, self.pair = segments, (first, second)
        both = np.array([segments.of(first), segments.of(second)])
        self.all_counts = both[:, 0]
        self.common = np.flatnonzero(self.all_counts.min(axis=0) > 0)
        self.counts, self.means, squares = both[:, :, self.common].transpose(1, 0, 2)
        self.gaps, self.weights = self.means[0] - self.means[1], 1 / (1 / self.counts).sum(axis=0)
        # A small segment borrows some spread from the others. The larger estimate counts.
        usual = squares.sum() / max((self.counts - 1).sum(), 1) + 1e-30
        pooled = (squares.sum(axis=0) + 2 * usual) / self.counts.sum(axis=0) / self.weights
        apart = (squares / self.counts / np.maximum(self.counts - 1, 1)).sum(axis=0)
        self.variances = np.maximum(pooled, apart)
        self.as_read = segments.rows.as_read.gap(first, second)

    @property
    def shares(self) -> np.ndarray:
        """Of each arm's rows, by segment."""
        return self.all_counts / self.all_counts.sum(axis=1, keepdims=True)

    @property
    def imbalance(self) -> float:
        """The share of one arm's rows that would have to move, for the arms to be spread alike."""
        return float(np.ptp(self.shares, axis=0).sum() / 2)

    @property
    def overlaps(self) -> bool:
        """Whether most rows of both arms are in segments that the other has too."""
        return bool(self.shares[:, self.common].sum(axis=1).min() >= 0.8)

    @cached_property
    def is_uneven(self) -> bool:
        counts = self.all_counts[:, self.all_counts.any(axis=0)]
        expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
        return bool(
            special.chdtrc(counts.shape[1] - 1, ((counts - expected) ** 2 / expected).sum()) < 0.01
        )

    @cached_property
    def within(self) -> Gap:
        """The gaps' average, with the weights of Mantel and Haenszel."""
        total = self.weights @ self.gaps
        return Gap(total / self.weights.sum(), total / np.sqrt(self.weights**2 @ self.variances))

    @cached_property
    def varies(self) -> float:
        """How many times more the gaps differ than by chance; 0 if chance may explain it.

        A gap may be the same everywhere, or the same share of each segment's level.
        """
        levels = np.average(self.means, axis=0, weights=self.counts)
        spreads = []
        for shape in (np.ones(len(levels)), levels):
            fitted = (
                shape * ((shape / self.variances) @ self.gaps) / (shape**2 / self.variances).sum()
            )
            spreads.append(((self.gaps - fitted) ** 2 / self.variances).sum())
        spread, freedom = np.fmin(*spreads), len(levels) - 1
        return spread / freedom if freedom > 1 and special.chdtrc(freedom, spread) < 0.003 else 0.0


def _times(rows: Rows, column: Column) -> np.ndarray | None:
    """Dates, or numbers that only rise down the table, as a day's number does."""
    if holds_times(column):
        try:
            return read_times(
                rows.frame, rows.cells(column), np.arange(rows.size), rows.decimal, []
            )
        except ReadError:
            return None
    if (numbers := rows.numbers(column)) is None or not (numbers % 1 == 0).all():
        return None
    # The table may be sorted by arm first.
    falls = np.diff(numbers) < 0
    if (falls & (np.diff(rows.arms) == 0)).any() or falls.sum() >= len(rows.ranked):
        return None
    is_count = rows.ids(column).max() > 1 and not falls.any()
    is_count = is_count or numbers.max() - numbers.min() < MOST_NUMBERS
    return numbers if is_count and rows.could_be_ids(column) else None


def _periods(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's period from 1, or 0 with no time; and when each period starts."""
    known = np.sort(times[~np.isnan(times)])
    starts = np.unique(known)
    if len(starts) > 3 * _MOST_PERIODS:
        days = (
            np.unique(known.astype("M8[D]")).astype(known.dtype)
            if known.dtype.kind == "M"
            else starts
        )
        parts = min(_MOST_PERIODS, len(known) // 20 + 2)
        starts = (
            days
            if 5 <= len(days) <= 3 * _MOST_PERIODS
            else np.unique(known[:: len(known) // parts + 1])
        )
    return np.where(np.isnan(times), 0, starts.searchsorted(times, side="right")), starts
