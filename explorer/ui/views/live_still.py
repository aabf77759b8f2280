"""What the live run shows for one batch."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from explorer.plots import Look, live, live_words
from explorer.studies.recording import MOST_SAMPLES, Trace, sample_cap
from explorer.ui.state import State


class Still(NamedTuple):
    trace: Trace
    words: live_words.Words
    plots: tuple[Any, ...]  # in the order of live_words.TITLES


def make_still(trace: Trace, selected: int, look: Look) -> Still:
    arms = live.featured(trace, selected)
    by_arm = live.means_plot(trace, arms, look), live.shares_plot(trace, arms, look)
    return Still(trace, live_words.describe(trace), (live.evidence_plot(trace, look), *by_arm))


def remedy(state: State, trace: Trace) -> tuple[str, Callable[[], object] | None]:
    """The text and action of a button for the warning, if one change of the settings mends it."""
    capped, cap = live_words.is_capped(trace), sample_cap(trace.solved)
    if trace.refuted or (capped and not trace.solved.plan.value):
        for problem in state.review.problems:
            if problem.remedy:
                return problem.remedy, partial(state.load, problem.fixed)
    elif capped and cap < MOST_SAMPLES:
        raised = min(4 * cap, MOST_SAMPLES)
        return f"Raise the cap to {raised:,}", partial(state.change, max_samples=raised)
    return "", None
