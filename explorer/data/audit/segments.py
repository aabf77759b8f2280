"""Comparing the arms within each value of a column: a day, a country, a status or a question."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from explorer import formatting
from explorer.data.apply.ids import first_rows
from explorer.data.apply.overlaps import keeping
from explorer.data.audit.rows import Gap, Rows
from explorer.data.errors import ReadError, quoted
from explorer.data.questions import Question, ignoring
from explorer.data.tables.column import Column
from explorer.data.tables.times import holds_times, read_times
from explorer.errors import Answer

_MOST_PERIODS, _MOST_NUMBERS, _MOST_CELLS = 40, 60, 4_000_000
_CLEAR, _REVERSED = 1.5, -3.0  # in standard errors
_FEW = 6  # values of a status, or of a short list of segments


class Segments:
    """Each arm's count, mean and sum of squares in each segment. Times are put in periods."""

    def __init__(self, rows: Rows, column: Column) -> None:
        self.rows, self.column = rows, column
        self.starts = None  # each period's first time
        if (times := _times(rows, column)) is not None:
            self.codes, self.starts = _periods(times)
        else:
            self.codes = rows.ids(column) + 1  # blanks are a segment too
        self.size = int(self.codes.max()) + 1
        self._by_arm: dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    @property
    def is_usable(self) -> bool:
        if self.size * len(self.rows.labels) > _MOST_CELLS and 4 * self.size > self.rows.size:
            return False
        is_measured = self.starts is None and self.column.kind == "number"
        return 1 < self.size <= self.rows.size / 3 and (
            not is_measured
            or self.size <= _MOST_NUMBERS
            or self.rows.sample.could_be_ids(self.column)
        )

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
    def could_be_a_cause(self) -> bool:
        """Whether the segments may come before the arm, and are not just another outcome of it.

        Within another outcome, such as whether anything was bought, a true lead often vanishes.
        """
        if self.starts is not None:
            return True
        by_segment = pd.Series(self.rows.values).groupby(self.codes).agg(["size", "min", "max"])
        is_large = by_segment["size"] >= max(0.1 * self.rows.size, 20)
        return not (is_large & (by_segment["min"] == by_segment["max"])).any()

    @cached_property
    def are_named(self) -> bool:
        """Whether they are words, and not just bands of the outcome."""
        ends = (
            pd.Series(self.rows.values).groupby(self.codes).agg(["min", "max"]).sort_values("min")
        )
        are_bands = (ends["min"].to_numpy()[1:] >= ends["max"].to_numpy()[:-1]).all()
        return self.column.kind == "text" and not self.column.is_yes_no and not are_bands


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
        """How much more the gaps differ than chance would have them; 0 if chance may explain it."""
        centre = np.average(self.gaps, weights=1 / self.variances)
        spread, freedom = ((self.gaps - centre) ** 2 / self.variances).sum(), len(self.gaps) - 1
        return (
            float(spread / freedom)
            if freedom > 1 and special.chdtrc(freedom, spread) < 1e-3
            else 0.0
        )


def uneven_segments(rows: Rows, column: Column) -> Question | None:
    """The arms met different segments, and within them the lead is reversed or gone."""
    if not any(each.is_uneven for each in Segments(rows.sample, column).comparisons()):
        return None
    segments = Segments(rows, column)
    changed = [each for each in segments.comparisons() if each.is_uneven and _is_overturned(each)]
    if not changed:
        return None
    found, name = min(changed, key=lambda each: each.within.z), quoted(column.name)
    first, second = found.pair
    within = found.means @ found.weights / found.weights.sum()
    reason = f"the arms are unevenly spread over {name}, and that may be what sets them apart"
    period = "value" if segments.starts is None else "period"
    other = (
        f"Over all rows, {rows.both(first, second, tuple(rows.as_read.means[[first, second]]))}. "
        f"Within each {period} of {name}, {rows.both(first, second, tuple(within))}."
    )
    answers = [*_fair_parts(found), ignoring(column.name)]
    arms = rows.involved([each.pair for each in changed])
    return Question("segments", column.name, reason, other, tuple(answers), arms)


def _is_overturned(found: Comparison) -> bool:
    segments, is_timed = found.segments, found.segments.starts is not None
    if not (found.as_read.z > _CLEAR or (is_timed and found.within.z < _REVERSED)):
        return False
    if found.within.z < _REVERSED:
        return is_timed or segments.size <= _FEW or segments.column.kind != "number"
    if not (found.as_read.is_lost(found.within) and segments.could_be_a_cause):
        return False
    more, fewer = found.shares.max(axis=0), found.shares.min(axis=0)
    is_lopsided = segments.size <= _FEW and (more > 3 * fewer + 0.05).any()
    return is_timed or is_lopsided or segments.are_named


def _fair_parts(found: Comparison) -> list[Answer]:
    """The rows in which the two arms can be compared."""
    segments, column = found.segments, found.segments.column
    if segments.starts is None:
        largest = found.common[np.argsort(-found.weights)][:2]
        return [keeping(column, cell) for each in largest if (cell := segments.cell(each))]
    # Go back from the last period for as long as the split stays the same.
    periods = np.flatnonzero(found.all_counts[:, 1:].any(axis=0))
    counts = found.all_counts[:, periods + 1]
    start = len(periods) - 1
    while start and not _differ(counts[:, start - 1], counts[:, start:].sum(axis=1)):
        start -= 1
    if not start or not counts[:, start:].sum(axis=1).all():
        return []
    first = segments.starts[periods[start]]
    text = (
        formatting.exact(first)
        if first.dtype.kind == "f"
        else str(np.datetime_as_string(first, "auto"))
    )
    return [Answer(f"Keep the rows from {text} on", {"where": {column.name: f">={text}"}})]


def _differ(some: np.ndarray, others: np.ndarray) -> bool:
    share = (some[0] + others[0]) / (some.sum() + others.sum())
    variance = share * (1 - share) * (1 / some.sum() + 1 / others.sum())
    return bool(abs(some[0] / some.sum() - others[0] / others.sum()) > 3 * np.sqrt(variance) + 0.01)


def changing_order(rows: Rows, column: Column) -> Question | None:
    """The arms' order changes from value to value, and the values are too few to settle it."""
    if not any(each.varies for each in Segments(rows.sample, column).comparisons()):
        return None
    changed = [each for each in Segments(rows, column).comparisons() if _rests_on_few(each)]
    if not changed:
        return None
    found, name = max(changed, key=lambda each: each.as_read.z), quoted(column.name)
    (first, second), number = found.pair, formatting.count(len(found.gaps))
    ahead, behind = (formatting.count((sign * found.gaps > 0).sum()) for sign in (1, -1))
    reason = f"the arms' order changes from one {name} to another, far more than by chance"
    other = (
        f"Of its {number} values, {rows.name(first)} is higher in {ahead}, and {rows.name(second)} "
        f"in {behind}. If they are a sample of many more, as questions are, the evidence is "
        f"{number} pairs, and does not settle it. If they are all that matter, as countries may "
        "be, the rows stand."
    )
    answers = Answer(f"Pair the arms by {name}", {"paired": column.name}), ignoring(column.name)
    arms = rows.involved([each.pair for each in changed])
    return Question("items", column.name, reason, other, answers, arms)


def _rests_on_few(found: Comparison) -> bool:
    if not (found.as_read.z > _CLEAR and found.varies >= 1.5):
        return False
    # Equal counts are a design's doing. Uneven ones may be those of another outcome.
    is_designed = (found.counts[0] == found.counts[1]).mean() >= 0.8
    if (
        found.is_uneven
        and found.segments.column.kind == "number"
        and found.segments.size <= _MOST_NUMBERS
    ):
        return False
    is_reversed = (found.gaps / np.sqrt(found.variances)).min() < _REVERSED
    items = len(found.gaps)
    by_item = found.gaps.mean() / found.gaps.std(ddof=1) * np.sqrt(items)
    is_settled = special.stdtr(items - 1, -by_item) < 1e-5
    return not is_settled and bool(is_reversed or (is_designed and found.gaps.min() <= 0))


def _times(rows: Rows, column: Column) -> np.ndarray | None:
    """Dates, or numbers that only rise down the table, as a day's number does."""
    if holds_times(column):
        try:
            return read_times(rows.grid, rows.cells(column), np.arange(rows.size), rows.decimal, [])
        except ReadError:
            return None
    if (numbers := rows.numbers(column)) is None or not (numbers % 1 == 0).all():
        return None
    # The table may be sorted by arm first.
    falls = ((np.diff(numbers) < 0) & (np.diff(rows.arms) == 0)).any()
    if falls or (np.diff(numbers) < 0).sum() >= len(rows.ranked):
        return None
    is_count = len(first_rows(rows.ids(column))) > 2 and (np.diff(numbers) >= 0).all()
    is_count = is_count or numbers.max() - numbers.min() < _MOST_NUMBERS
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
