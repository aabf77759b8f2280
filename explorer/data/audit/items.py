"""Seeds, questions or data sets that every arm met."""

import numpy as np
from scipy import special

from explorer import formatting
from explorer.data.apply.ids import numbered
from explorer.data.audit.groups import Census
from explorer.data.audit.rows import CLEAR, Rows
from explorer.data.audit.segments import FEW, Comparison, Segments
from explorer.data.errors import quoted
from explorer.data.questions import Question, ignoring
from explorer.data.tables.column import Column
from explorer.data.tables.times import holds_times
from explorer.errors import Answer

_FEWEST_ITEMS = 8


def is_met_once(rows: Rows, column: Column) -> bool:
    """Whether an arm seldom has an id twice."""
    census = Census.of(rows.sample, column)
    return census.pairs >= 0.98 * census.rows


def likeness(rows: Rows, column: Column) -> float | None:
    """The correlation of two arms' outcomes on one item; None if the column names no such items."""
    is_once = is_met_once(rows, column)
    if not is_once and (rows.sample is not rows or holds_times(column)):
        return None
    # A sample holds both rows of a pair with the square of its share of the rows.
    fewest = 0.0 if rows.sample is rows else 0.25 * rows.sample.size**2 / rows.size
    if Census.of(rows.sample, column).shared < max(fewest, _FEWEST_ITEMS):
        return None
    census, ids = Census.of(rows, column), rows.ids(column)
    if 2 * census.shared < census.ids or not rows.is_whole(column):
        return None
    known = ids >= 0
    cell, keys = numbered((ids * len(rows.labels) + rows.arms)[known])
    sizes, items = np.bincount(cell), keys // len(rows.labels)
    means, arms = np.bincount(cell, rows.residuals[known]) / sizes, np.bincount(items)
    is_equal = sizes * arms[items] == np.bincount(items, sizes)[items]
    if not is_once and is_equal.mean() < 0.8:
        return None
    products = np.sum(np.bincount(items, means) ** 2) - np.sum(means**2)
    return float(np.nan_to_num(products / (arms @ (arms - 1)) / np.mean(rows.residuals**2)))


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
    answers = (
        Answer(f"Pair the arms by {name}", {"paired": column.name}),
        ignoring(column.name, "These are all that matter"),
    )
    arms = rows.involved([each.pair for each in changed])
    return Question("items", column.name, reason, other, answers, arms)


def _rests_on_few(found: Comparison, has_items: bool) -> bool:
    segments, sizes = found.segments, found.counts.sum(axis=0)
    if not (found.as_read.z > CLEAR and found.varies >= 1.5 and sizes.mean() >= 3.5):
        return False
    # Equal counts are a design's doing. Uneven ones may be those of another outcome.
    is_designed = (found.counts[0] == found.counts[1]).mean() >= 0.8
    is_outcome = segments.is_measurement or (found.is_uneven and segments.size <= FEW)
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
