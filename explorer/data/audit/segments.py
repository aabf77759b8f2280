"""Comparing the arms within each value of a column: a day, a country, a status or a question."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import special

from explorer import formatting
from explorer.data.apply.ids import first_rows
from explorer.data.apply.overlaps import keeping
from explorer.data.audit.rows import CLEAR, Gap, Rows
from explorer.data.errors import ReadError, quoted
from explorer.data.questions import Question, ignoring
from explorer.data.tables.column import Column
from explorer.data.tables.times import holds_times, read_times
from explorer.errors import Answer

_MOST_PERIODS, _MOST_NUMBERS, _MOST_CELLS = 40, 60, 4_000_000
_REVERSED = -3.0  # in standard errors
_USUAL_SPLITS = np.array([1, 2, 4, 9])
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

    @classmethod
    def by(cls, rows: Rows, column: Column) -> "Segments":
        if (cls, column) not in rows.found:
            rows.found[cls, column] = cls(rows, column)
        return rows.found[cls, column]

    @property
    def is_usable(self) -> bool:
        if self.size * len(self.rows.labels) > _MOST_CELLS and 4 * self.size > self.rows.size:
            return False
        if not 1 < self.size <= self.rows.size / 3:
            return False
        if self.starts is not None or self.column.kind != "number" or self.size <= _FEW:
            return True
        # The outcomes of one row of a summary share its cells, but that makes it no segment.
        different, cells = self.column.variety
        is_common = 2 * different <= cells or cells < len(self.column)
        is_code = self.size <= _MOST_NUMBERS or not self.rows.sample.has_hump(self.column)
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
        if self.size <= 3:  # as 0 and 1 are
            return False
        means = (np.bincount(self.codes, self.rows.values) / np.bincount(self.codes))[self.codes]
        known = ~np.isnan(numbers)
        follows = abs(np.corrcoef(numbers[known], means[known])[0, 1]) > 0.6
        return bool(follows and self.rows.sample.has_hump(self.column))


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


def uneven_segments(rows: Rows, column: Column) -> Question | None:
    """The arms met different segments, and within them the lead is reversed or gone."""
    if not any(each.is_uneven for each in Segments.by(rows.sample, column).comparisons()):
        return None
    segments = Segments.by(rows, column)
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
    segments, lead, within = found.segments, found.as_read, found.within
    is_reversed = within.z < _REVERSED
    if segments.starts is not None:  # an arm cannot have changed the time
        is_unsure = within.size < 0.7 * lead.size and within.z < -_REVERSED
        return is_reversed or (lead.z > CLEAR and (is_unsure or lead.is_lost(within)))
    # Any other column may be an outcome too, and within one of those a true lead shrinks.
    is_gone = within.size < 0.25 * lead.size and within.z < CLEAR
    if not (lead.z > CLEAR and (is_reversed or (is_gone and not segments.is_step_to_outcome))):
        return False
    if segments.size <= _FEW:
        return _is_gross(found, is_reversed)
    if segments.column.kind == "number":
        return segments.size <= _MOST_NUMBERS and found.overlaps and not segments.is_measurement
    return is_reversed or not segments.are_bands


def _is_gross(found: Comparison, is_reversed: bool) -> bool:
    """Whether a few segments are too uneven to pass for another outcome of a randomised test."""
    segments, more, fewer = found.segments, found.shares.max(axis=0), found.shares.min(axis=0)
    imbalance, sizes = (more - fewer).sum() / 2, found.all_counts.sum(axis=1)
    # Arms of the sizes that a test would choose were probably assigned at random.
    off = np.abs(np.log(sizes.max() / sizes.min() / _USUAL_SPLITS)).min()
    is_randomised = off < 2.5 * np.sqrt((1 / sizes).sum())
    # Beside a purchase, nearly every other measure is one of the same keenness, and reverses it.
    if is_randomised and (segments.rows.values == 0).mean() > 0.4:
        return bool(imbalance > (0.38 if is_reversed else 0.55))
    is_status = more[more > 6 * fewer].sum() > 0.25  # such as a failure, which one arm has
    is_named = not (segments.are_bands or segments.is_measurement)
    return bool(
        is_reversed or is_status or (is_named and imbalance > (0.2, 0.55)[int(is_randomised)])
    )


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


def changing_lead(rows: Rows, column: Column, has_items: bool) -> Question | None:
    """The lead changes from value to value, and the values are too few to settle it.

    If another column `has_items` that each arm met once, the rows of a value are not mere repeats.
    """
    if not any(each.varies for each in Segments.by(rows.sample, column).comparisons()):
        return None
    changed = [
        each for each in Segments.by(rows, column).comparisons() if _rests_on_few(each, has_items)
    ]
    if not changed:
        return None
    found, name = max(changed, key=lambda each: each.as_read.z), quoted(column.name)
    (first, second), number = found.pair, formatting.count(len(found.gaps))
    ahead, behind = (formatting.count((sign * found.gaps > 0).sum()) for sign in (1, -1))
    reason = f"the lead changes from one {name} to another, far more than by chance"
    other = (
        f"There are {number} different {name}. {rows.name(first)} has the higher mean in {ahead} "
        f"of them, and {rows.name(second)} in {behind}. If they are a sample of many more, as test "
        f"questions are, there are only {number} comparisons, which do not settle it. If they are "
        "all that matter, as countries may be, every row counts."
    )
    answers = Answer(f"Pair the arms by {name}", {"paired": column.name}), ignoring(column.name)
    arms = rows.involved([each.pair for each in changed])
    return Question("items", column.name, reason, other, answers, arms)


def _rests_on_few(found: Comparison, has_items: bool) -> bool:
    segments, sizes = found.segments, found.counts.sum(axis=0)
    if not (found.as_read.z > CLEAR and found.varies >= 1.5 and sizes.mean() >= 3.5):
        return False
    # Equal counts are a design's doing. Uneven ones may be those of another outcome.
    is_designed = (found.counts[0] == found.counts[1]).mean() >= 0.8
    is_outcome = segments.is_measurement or (found.is_uneven and segments.size <= _FEW)
    if not is_designed and (is_outcome or not found.overlaps):
        return False
    # The more values there are, the further one of them strays by chance.
    z = np.where(found.counts.min(axis=0) >= 2, found.gaps / np.sqrt(found.variances), 0)
    is_reversed = z.min() < special.ndtri(0.01 / len(sizes))
    items = len(found.gaps)
    by_item = found.gaps.mean() / found.gaps.std(ddof=1) * np.sqrt(items)
    is_settled = special.stdtr(items - 1, -by_item) < 1e-5
    are_repeats = is_designed and not has_items and (items >= 5 or found.gaps.min() <= 0)
    return not is_settled and bool(is_reversed or are_repeats)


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
