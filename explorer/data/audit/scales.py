"""Values that are not on one scale: totals of unequal groups, or amounts in different units."""

import numpy as np
import pandas as pd

from explorer.data.apply.ids import numbered
from explorer.data.apply.overlaps import keeping
from explorer.data.apply.rescaling import unit_sizes
from explorer.data.audit.groups import Census
from explorer.data.audit.rows import CLEAR, Gap, Means, Rows
from explorer.data.audit.segments import Segments
from explorer.data.errors import listed, quoted
from explorer.data.questions import Question, ignoring
from explorer.data.tables.cells import spelling
from explorer.data.tables.column import Column
from explorer.data.tables.labels import label_codes
from explorer.data.tables.times import holds_times
from explorer.errors import Answer

_MOST_UNITS, _MOST_SUMMARY_ROWS = 12, 20_000
_FEWEST, _MANY = 10, 1000  # in a row, if a column counts what each row sums up
_EXACT = 1e-4  # a column that leaves less unexplained is the outcome in another unit


def unequal_totals(rows: Rows, columns: list[Column], ids: list[Column]) -> Question | None:
    """The outcome is nearly proportional to another column, and the ratio gives another order.

    The `ids` that rows are merged by may be the days or segments that each row sums up.
    """
    sizes = {c: x for c in columns if (x := _sizes(rows.sample, c)) is not None}
    sums_up = bool(sizes) and _has_row_for_each_segment(rows, [*ids, *columns])
    is_first = True
    for column in sorted(sizes, key=lambda each: -np.nanmedian(sizes[each])):
        sample, size = rows.sample, sizes[column]
        left, left_overall, spread = _unexplained(sample, size)
        is_count, usual = not (size % 1 > 0).any(), np.nanmedian(size)
        is_total = sums_up and is_count and usual >= _FEWEST and left < 1.5 and spread < 0.5
        is_batch = is_count and left < 0.35 and _steps_differ(sample, size)
        if all(np.ptp(own) == 0 for own, _ in sample.by_arm(size)):
            # One number for each arm may just be its id or its price.
            most = np.nanmax(size)
            is_wide = most >= min(_MANY / 10, 4 * np.nanmin(size))
            is_telling = most >= _MANY or (is_wide and left_overall < 0.5)
            is_batch = is_total = is_count and usual >= _FEWEST and spread < 0.3 and is_telling
        if left_overall < _EXACT or not (
            is_total or is_batch or left < (0.35 if is_count else 0.1)
        ):
            continue
        # A true lead vanishes for each unit of another outcome, as revenue does for each order.
        # So only a batch's size counts for that, or a summary's largest count, such as its users.
        if question := _on_ratio(rows, column, may_vanish=is_batch or (is_total and is_first)):
            return question
        is_first = is_first and not is_total
    return _on_weights(rows, sizes) if sums_up else None


def _sizes(rows: Rows, column: Column) -> np.ndarray | None:
    numbers = None if holds_times(column) else rows.numbers(column)
    if numbers is None or (numbers > 0).mean() < 0.95 or (rows.values > 0).mean() < 0.8:
        return None
    return np.where(numbers > 0, numbers, np.nan)


def _unexplained(rows: Rows, sizes: np.ndarray) -> tuple[float, float, float]:
    """The share of the variance of the outcome's logarithm that is left in that of the ratio.

    First within the arms, then over all rows; and last, the ratio's own spread within the arms.
    """
    kept = (rows.values > 0) & (sizes > 0)
    if not kept.any():
        return np.inf, np.inf, np.inf
    arms, values = rows.arms[kept], np.log(rows.values[kept])
    logs = np.array([values, values - np.log(sizes[kept])])
    means = np.array([np.bincount(arms, each) / np.bincount(arms) for each in logs])
    within, overall = (logs - means[:, arms]).var(axis=1) + 1e-9, logs.var(axis=1) + 1e-9
    return within[1] / within[0], overall[1] / overall[0], np.sqrt(within[1])


def _steps_differ(rows: Rows, sizes: np.ndarray) -> bool:
    """Whether each arm's sizes are multiples of a step of its own, as a benchmark's batches are."""
    own = (sizes[(rows.arms == arm) & (sizes < 2**53)] for arm in {*sum(rows.pairs, ())})
    return len({np.gcd.reduce(each.astype(np.int64)) for each in own if len(each) > 4}) > 1


def _has_row_for_each_segment(rows: Rows, columns: list[Column]) -> bool:
    """Whether each arm has one row for each day, or each day and country, and so on."""
    if rows.size > _MOST_SUMMARY_ROWS:
        return False
    segments = np.zeros(rows.size, dtype=np.int64)
    for column in columns:
        census = Census.of(rows, column)
        if census.shared_rows < 0.8 * rows.size:
            continue
        if census.pairs == rows.size:
            return True
        if column.kind != "number" or holds_times(column):
            segments = numbered(segments * (census.ids + 1) + rows.ids(column) + 1)[0]
    pairs = len(pd.unique(segments * len(rows.labels) + rows.arms))
    return pairs == rows.size >= 1.6 * (segments.max() + 1)


def _on_ratio(rows: Rows, column: Column, may_vanish: bool) -> Question | None:
    if (sizes := _sizes(rows, column)) is None:
        return None
    kept = sizes > 0
    ratios = Means.of(rows.arms[kept], rows.values[kept] / sizes[kept], len(rows.labels))

    def relative(found: Means, pair: tuple[int, int]) -> Gap:
        return Gap(np.log(found.means[pair[0]] / found.means[pair[1]]), found.gap(*pair).z)

    changed = [
        pair
        for pair in rows.pairs
        for gap, new in [(relative(rows.as_read, pair), relative(ratios, pair))]
        if gap.z > CLEAR
        and (
            (new.z < -3 and new.size < (-0.01 if may_vanish else -0.1 * gap.size - 0.1))
            or (may_vanish and gap.size > 0.1 and gap.is_lost(new))
        )
    ]
    if not changed:
        return None
    name, pair = quoted(column.name), min(changed, key=lambda each: ratios.gap(*each).z)
    reason = f"the values seem to be totals, and the arms differ in {name}"
    other = (
        f"As they are, {rows.both(*pair, tuple(rows.as_read.means[[*pair]]))}. "
        f"Divided by {name}, {rows.both(*pair, tuple(ratios.means[[*pair]]))}."
    )
    answers = Answer(f"Divide by {name}", {"divide_by": column.name}), ignoring(column.name)
    return Question("totals", column.name, reason, other, answers, rows.involved(changed))


def _on_weights(rows: Rows, sizes: dict[Column, np.ndarray]) -> Question | None:
    """A quiet day's average counts as much as a busy day's, which can change the arms' order."""
    column = max(sizes, key=lambda each: np.nanmedian(sizes[each]))
    weights = np.nan_to_num(sizes[column])
    if (weights % 1 > 0).any() or np.median(weights) < _FEWEST:
        return None
    means = np.bincount(rows.arms, weights * rows.values) / np.bincount(rows.arms, weights)
    changed = [
        (a, b) for a, b in rows.pairs if rows.as_read.gap(a, b).z > 1.5 and means[a] < means[b]
    ]
    if not changed:
        return None
    name, pair = quoted(column.name), changed[0]
    reason = f"the values may be averages, and weighing them by {name} changes the arms' order"
    other = f"Weighed, {rows.both(*pair, tuple(means[[*pair]]))}. Bring a row for each outcome."
    answers = (ignoring(column.name),)
    return Question("summary", column.name, reason, other, answers, rows.involved(changed))


def mixed_units(rows: Rows, column: Column) -> Question | None:
    """Cells such as ms and s, or USD and JPY, that may say what each value is measured in."""
    if not (labels := _few_labels(rows, column)):
        return None
    convertible = unit_sizes(labels)
    if not (convertible or are_currencies(labels)):
        return None
    # "d" and "m" may as well be desktop and mobile, but then the arms have them alike.
    segments, codes = Segments.by(rows, column), label_codes(rows.cells(column))[1]
    shares = np.array([segments.of(arm)[0] / rows.as_read.counts[arm] for arm in rows.ranked[:40]])
    is_lopsided = np.ptp(shares, axis=0).max() > 0.2 + 3 / np.sqrt(rows.size / len(rows.ranked))
    is_lopsided |= np.ptp(shares, axis=0).max() == 1
    reason = f"the values mix {listed(labels, 5)} in {column}"
    if convertible is None:
        answers = *(keeping(column, label) for label in labels[:3]), ignoring(column.name)
        other = "Unless they are converted, the arms cannot be compared."
        return Question("measures", column.name, reason, other, answers) if is_lopsided else None
    factors = np.where(codes < 0, np.nan, convertible[0][codes])
    if not (is_lopsided or _unexplained(rows, 1 / factors)[0] < 0.7):
        return None
    kept, other = codes >= 0, "They are not on one scale."
    found = Means.of(rows.arms[kept], (rows.values * factors)[kept], len(rows.labels))
    for pair in sorted(rows.pairs, key=lambda each: found.gap(*each).size)[:1]:
        other = f"In {quoted(convertible[1])}, {rows.both(*pair, tuple(found.means[[*pair]]))}."
    answers = Answer("Convert to one unit", {"measured_in": column.name}), ignoring(column.name)
    return Question("measures", column.name, reason, other, answers)


def mixed_currencies(rows: Rows, column: Column) -> list[str]:
    labels = _few_labels(rows.sample, column)
    return labels if labels and are_currencies(labels) else []


def are_currencies(labels: list[str]) -> bool:
    return all((form := spelling(f"1 {label}")) and form.unit for label in labels)


def _few_labels(rows: Rows, column: Column) -> list[str]:
    """The column's words, if there are several, but few, and they are short."""
    if column.kind != "text" or column.variety[0] > _MOST_UNITS:
        return []
    if not (unit_sizes(some := sorted({*column.present})) or are_currencies(some)):
        return []
    cells = rows.cells(column)
    labels = label_codes(cells)[0] if len(cells.written.used()) <= _MOST_UNITS else []
    return labels if len(labels) > 1 else []
