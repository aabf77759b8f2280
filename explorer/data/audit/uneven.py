"""Arms that met different days, countries or statuses, which may be all that sets them apart."""

from http import HTTPStatus

import numpy as np

from explorer import formatting
from explorer.data.apply.overlaps import keeping
from explorer.data.audit.rows import CLEAR, Rows
from explorer.data.audit.segments import FEW, MOST_NUMBERS, Comparison, Ranges, Segments
from explorer.data.errors import listed, quoted
from explorer.data.questions import Question, ignoring
from explorer.data.tables.column import Column
from explorer.errors import Answer

_REVERSED = -3.0  # in standard errors
_USUAL_SPLITS = np.array([1, 2, 4, 9])
_MANY = 12  # values, above which a column is also tried in ranges


def uneven_segments(rows: Rows, column: Column) -> Question | None:
    """The arms met different segments, and within them the lead is reversed or gone."""
    by_value = Segments.by(rows.sample, column)
    has_many = by_value.starts is None and by_value.size > _MANY
    for cut in (Segments, Ranges) if has_many else (Segments,):
        if any(_may_matter(each, rows) for each in cut.by(rows.sample, column).comparisons()):
            uneven = (each for each in cut.by(rows, column).comparisons() if each.is_uneven)
            if changed := list(filter(_is_overturned, uneven)):
                return _on_segments(rows, column, changed)
    return _on_failures(rows, column)


def _may_matter(sampled: Comparison, rows: Rows) -> bool:
    """Whether a comparison in the sample is worth a pass over all the rows."""
    segments = sampled.segments
    if not sampled.is_uneven or segments.rows is rows:
        return sampled.is_uneven
    if isinstance(segments, Ranges) and segments.is_measurement and not _has_gaps(sampled):
        return False
    bias = abs(sampled.as_read.size - sampled.within.size) * segments.rows.scale
    return bias > 0.1 * abs(rows.as_read.gap(*sampled.pair).size) * rows.scale


def _on_segments(rows: Rows, column: Column, changed: list[Comparison]) -> Question:
    found, name = min(changed, key=lambda each: each.within.z), quoted(column.name)
    first, second = found.pair
    within = found.means @ found.weights / found.weights.sum()
    reason = f"the arms are unevenly spread over {name}, and that may be what sets them apart"
    part = "value" if found.segments.starts is None else "period"
    part = "range" if isinstance(found.segments, Ranges) else part
    place = f"Compared within each {part} of {name}"
    if part == "value" and len(found.common) == 1:
        place = f"Where {name} is {quoted(found.segments.cell(found.common[0]) or 'blank')}"
    other = (
        f"Over all rows, {rows.both(first, second, tuple(rows.as_read.means[[first, second]]))}. "
        f"{place}, {rows.both(first, second, tuple(within))}."
    )
    answers = [*_fair_parts(found), ignoring(column.name)]
    arms = rows.involved([each.pair for each in changed])
    return Question("segments", column.name, reason, other, tuple(answers), arms)


def _on_failures(rows: Rows, column: Column) -> Question | None:
    """An arm that always failed shares no segment with the others, but HTTP's codes show it."""
    if column.kind != "number" or not {*column.present} <= {str(s.value) for s in HTTPStatus}:
        return None
    if (codes := rows.numbers(column)) is None or rows.size < 2 * len(rows.ranked):
        return None
    failed, passed = (np.bincount(rows.arms, x) for x in (codes >= 400, codes == 200))
    broken = [arm for arm in rows.ranked if failed[arm] > 0.9 * rows.as_read.counts[arm]]
    if not (passed > 0).any() or rows.ranked[-1] not in broken or passed[broken].any():
        return None
    labels = tuple(rows.labels[arm] for arm in broken)
    reason = f"{quoted(column.name)} seems to hold HTTP codes, by which {listed(labels, 3)} failed"
    other = "A request that fails is often quick, so its time says nothing."
    leave = Answer(f"Leave out {listed(labels, 3)}", {"exclude": list(labels)})
    return Question("segments", column.name, reason, other, (leave, ignoring(column.name)), labels)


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
    if isinstance(segments, Ranges):
        if _has_gaps(found):
            return _is_gross(found, is_reversed)
        return found.overlaps and not (segments.is_measurement or segments.are_bands)
    if segments.size <= FEW:
        return _is_gross(found, is_reversed)
    if segments.column.kind == "number":
        return segments.size <= MOST_NUMBERS and found.overlaps and not segments.is_measurement
    return is_reversed or not segments.are_bands


def _is_gross(found: Comparison, is_reversed: bool) -> bool:
    """Whether a few segments are too uneven to pass for another outcome of a randomised test."""
    segments, imbalance, sizes = found.segments, found.imbalance, found.all_counts.sum(axis=1)
    is_named = not (segments.are_bands or segments.is_measurement)
    # Any other outcome is yes or no, or else a ladder with most rows at its foot.
    counts = segments.summary[0]
    is_ladder = len(counts) < 3 or counts[0] > 0.45 * counts.sum()
    if is_named and not is_ladder and imbalance > 0.25:
        return True
    # Arms of the sizes that a test would choose were probably assigned at random.
    off = np.abs(np.log(sizes.max() / sizes.min() / _USUAL_SPLITS)).min()
    is_randomised = off < 2.5 * np.sqrt((1 / sizes).sum())
    # Beside a purchase, nearly every other measure is one of the same keenness, and reverses it.
    if is_randomised and (segments.rows.values == 0).mean() > 0.4:
        return imbalance > (0.38 if is_reversed else 0.55)
    if is_reversed or isinstance(segments, Ranges) or _is_status(found.shares):
        return True
    return is_named and imbalance > (0.55 if is_randomised else 0.2)


def _is_status(shares: np.ndarray) -> bool:
    """Whether one arm is often where the other seldom is, as in a failure."""
    more, fewer = shares.max(axis=0), shares.min(axis=0)
    return bool(more[more > 6 * fewer].sum() > 0.25)


def _has_gaps(ranged: Comparison) -> bool:
    """Whether blanks and zeros, which a failure often leaves, set one arm apart."""
    empty = ranged.shares[:, :2].sum(axis=1)
    return _is_status(np.column_stack([empty, 1 - empty]))


def _fair_parts(found: Comparison) -> list[Answer]:
    """The rows in which the two arms can be compared."""
    segments, column = found.segments, found.segments.column
    largest = found.common[np.argsort(-found.weights)][:2]
    if isinstance(segments, Ranges):
        if largest[0] < 2 and found.weights.max() > found.weights.sum() / 2:
            return [keeping(column, segments.cell(largest[0]))]
        numbers = segments.rows.numbers(column)
        if numbers is None or (segments.codes < 2).mean() < 0.01:
            return []
        return [_from(column, formatting.exact(numbers[segments.codes >= 2].min()))]
    if segments.starts is None:
        return [keeping(column, segments.cell(each)) for each in largest]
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
    return [_from(column, text)]


def _from(column: Column, least: str) -> Answer:
    label = f"Keep the rows where {quoted(column.name)} is {least} or above"
    return Answer(
        f"Keep the rows from {least} on" if "-" in least[1:] else label,
        {"where": {column.name: f">={least}"}},
    )


def _differ(some: np.ndarray, others: np.ndarray) -> bool:
    share = (some[0] + others[0]) / (some.sum() + others.sum())
    variance = share * (1 - share) * (1 / some.sum() + 1 / others.sum())
    return bool(abs(some[0] / some.sum() - others[0] / others.sum()) > 3 * np.sqrt(variance) + 0.01)
