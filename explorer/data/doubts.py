"""Reasons to name no winner, whatever the evidence says."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from explorer.checks import Floats
from explorer.data.errors import counted, listed, quoted
from explorer.data.questions import Question
from explorer.errors import Answer, Message, Setting

# An arm speaks for B once this many rows carry its spread. docs/mathematics.md has the error rates.
FEWEST_CARRIERS = 4.0
_MOST_NAMED = 3
USE_MIXTURE = Answer("Use the mixture rule", {"stopping": "mixture"})


class QuestionWarning(UserWarning):
    """Another reading of a table would change the answer."""


class RepeatedUnitsWarning(QuestionWarning):
    """Several rows come from one user, so they are not independent, and give no verdict."""


class UnsupportedBoundWarning(UserWarning):
    """An arm has shown too little variation for a B fitted to it to mean anything."""


class Doubt(NamedTuple):
    """Why a verdict names no winner.

    Attributes:
        arms: The arms that get no interval, and are compared with no other.
        reason: A clause that gives the cause.
        remedy: A sentence on what to do about it.
    """

    arms: tuple[str, ...]
    reason: str
    remedy: str


def unanswered(labels: Iterable[str], question: Question) -> Doubt:
    return Doubt(tuple(labels), question.reason, question.remedy)


def warning_for(question: Question | None) -> type[QuestionWarning]:
    """Without a question, the cause is users who repeat or are shared."""
    return QuestionWarning if question and question.kind != "groups" else RepeatedUnitsWarning


def leaving_out(labels: Sequence[str]) -> Answer:
    arms = labels[0] if len(labels) == 1 else list(labels)
    return Answer(f"Leave out {listed(labels, _MOST_NAMED)}", {"exclude": arms})


def repeated_units(labels: Iterable[str], column: str) -> Doubt:
    reason = f"{quoted(column)} repeats, and one user's rows are not independent evidence"
    answer = Answer(f"One value for each {quoted(column)}", {"unit": column})
    remedy = Message("Use ", answer, " to make one value for each user.")
    return Doubt(tuple(labels), reason, remedy)


def dependent_arms(labels: Iterable[str]) -> Doubt:
    reason = "the arms share users or items, and the paper's rule needs them to be independent"
    remedy = Message("Use ", USE_MIXTURE, ", which allows for that.")
    return Doubt(tuple(labels), reason, remedy)


def carriers(values: Floats, eps: float = 1.0) -> float:
    """The effective number of rows that carry the spread round the median.

    It is k if k rows lie equally far from the median and the rest lie on it, and it nears 1 when
    one row dwarfs the others. For ε = 1 it is Kish's (Σd)²/Σd².
    """
    if not values.size:
        return 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        gaps = np.abs(values - np.median(values))
    if not 0 < (largest := gaps.max()) < np.inf:
        return 0.0
    gaps /= largest
    total, eps = gaps.sum(), min(eps, 1.0)
    gaps **= 1 + eps
    return float(total * (total / gaps.sum()) ** (1 / eps))


def too_little_variation(data: Mapping[str, Floats], eps: float) -> Doubt | None:
    """The arms whose data say nothing of their moment, so that a B fitted to them means nothing."""
    thin = tuple(label for label in data if carriers(data[label], eps) < FEWEST_CARRIERS)
    if not thin:
        return None
    names, has = listed(thin, _MOST_NAMED), "has" if len(thin) == 1 else "have"
    most = max(data[label].size for label in thin)
    if most < 2 * FEWEST_CARRIERS:
        reason = f"{names} {has} {'only' if len(thin) == 1 else 'at most'} {counted(most, 'value')}"
    else:
        reason = f"the variation in {names} rests on too few rows to show how large a value can be"
    if all(np.ptp(data[label]) == 0 for label in thin if data[label].size) and most > 1:
        reason = f"{names} {has} shown no variation, so a rare large value may have been missed"
    remedy = Message("Collect more values, or give a ", Setting("B"), " that you know beforehand")
    if len(data) - len(thin) >= 2 and len(thin) <= _MOST_NAMED:
        remedy = Message(remedy, ", or leave an arm out with ", leaving_out(thin[:1]))
    return Doubt(thin, reason, Message(remedy, "."))
