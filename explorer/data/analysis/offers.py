"""Ways to settle a comparison sooner, offered while it has no winner."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from explorer import formatting
from explorer.algorithm.differences import MAX_PAIRED_ARMS
from explorer.bounds import MomentClass
from explorer.checks import Floats
from explorer.data.arm_data import ArmData
from explorer.data.doubts import leaving_out
from explorer.data.errors import listed, quoted
from explorer.data.questions import Question
from explorer.data.suggestion import suggest_bound
from explorer.data.verdict import Verdict
from explorer.errors import InputError, Message, as_sentence

_HOPELESS = 5.0  # standard errors behind the leader
_WORTHWHILE = 2.0  # the factor by which B, and the samples still needed, must fall


@dataclass(frozen=True)
class Offer(Question):
    """A question that withholds nothing. It has one answer, and need not be answered."""

    def bears_on(self, arm: str | None) -> bool:
        return False

    @property
    def remedy(self) -> Message:
        return Message(self.other, " Use ", self.answers[0], ".")

    @property
    def text(self) -> Message:
        return Message(f"{as_sentence(self.reason)} ", self.remedy)


def offer_of_pairs(verdict: Verdict, source: ArmData | None) -> Offer | None:
    if source is None or source.paired_column or len(source) > MAX_PAIRED_ARMS:
        return None
    answers = (answer for note in source.notes for answer in Message(note).answers)
    answer = next((answer for answer in answers if answer.changes.get("paired")), None)
    if answer is None:
        return None
    if (column := answer.changes["paired"]) == source.time_column:  # any two arms share their days
        return None
    other = "Compared item by item, they may need far fewer samples."
    return Offer("pairs", column, f"the arms share values of {quoted(column)}", other, (answer,))


def offer_to_leave_out(
    verdict: Verdict,
    arms: Mapping[str, Floats],
    column: str,
    centre: float | None,
    without: Callable[[list[str]], Verdict],
) -> Offer | None:
    """For a B from the data. `without` gives the verdict on the other arms, with their own B."""
    if not (far := _far_arms(verdict, arms, centre)):
        return None
    try:
        then = without(far)
    except InputError:  # as when the tolerance is too large for their class
        return None
    now, needed = verdict.samples_needed or math.inf, then.samples_needed or math.inf
    them, are, sets = ("it", "is", "sets") if len(far) == 1 else ("them", "are", "set")
    if then.best is not None:
        result = "within the tolerance" if then.tolerance else "best"
        other = f"Without {them}, {quoted(then.best, verdict.counts)} is {result}, as a guide."
    elif _WORTHWHILE * needed < now:
        other = f"Without {them}, about {formatting.about(needed, 2)} more samples would do."
    else:
        return None
    reason = f"{listed(far, 3)} {are} far behind, and {sets} B for every arm"
    return Offer("far arm", column, reason, other, (leaving_out(far),), tuple(far))


def _far_arms(verdict: Verdict, arms: Mapping[str, Floats], centre: float | None) -> list[str]:
    """The hopeless arms that a class fitted to the others would not hold. Two arms always stay."""
    family, (leader, _, *rest) = verdict.family, verdict.ranking()
    if not (rest and isinstance(family, MomentClass)):
        return []
    noise = {label: float(values.std()) / math.sqrt(values.size) for label, values in arms.items()}

    def is_hopeless(label: str) -> bool:
        gap = abs(verdict.means[label] - verdict.means[leader])
        return gap > _HOPELESS * math.hypot(noise[label], noise[leader])

    hopeless = {*filter(is_hopeless, rest), *set(verdict.ruled_out).intersection(rest)}
    if not (hopeless := hopeless - {verdict.control}):
        return []
    kept = suggest_bound({a: x for a, x in arms.items() if a not in hopeless}, family.eps, centre)
    if _WORTHWHILE * kept.B > family.B:
        return []
    with np.errstate(over="ignore"):
        moments = {a: np.mean(np.abs(arms[a] - kept.centre) ** (1 + family.eps)) for a in hopeless}
    return [label for label in rest if moments.get(label, 0.0) > kept.B]
