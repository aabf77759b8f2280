"""What `analyse` returns, and its forms: sentences, a table and JSON."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from explorer import formatting
from explorer.algorithm.many_arms import MANY_ARMS, contenders_advice
from explorer.bounds import MomentClass
from explorer.data.analysis.class_choice import BINARY, fitted_part
from explorer.data.analysis.forms import Shown, advice_on, as_json, caveat_on, source_record
from explorer.data.analysis.planning import PlannedTest
from explorer.data.analysis.split import SplitCheck
from explorer.data.classes import class_to_dict
from explorer.data.errors import quoted
from explorer.data.questions import Question
from explorer.data.reading import MAX_ARMS, ArmData
from explorer.data.recipe import Recipe
from explorer.data.saving import with_rules_named
from explorer.data.sensitivity import Sensitivity
from explorer.data.suggestion import Suggestion
from explorer.data.timeline import Timeline
from explorer.data.verdict import NO_SAVING, Verdict, of_differences, table_cells
from explorer.errors import Message

FORMAT, VERSION = "klinf-explorer analysis", 1
_MOST_SETTLED = 8


@dataclass(frozen=True, repr=False)
class Analysis(Shown):
    """What a table of outcomes says. Show `summary` first, then `warnings`, then the rest.

    Attributes:
        verdict: The winner, the intervals, and what is settled.
        settings: Those of the `Experiment` that gave it.
        bound_from_data: Whether the class was fitted to the data, so that all this is a guide.
        suggestion: The B that the data suggest; None if the class has no B, or they suggest none.
        sensitivity: The evidence against B; None if the class has no B, the verdict has a doubt,
            the arms are paired, or the stopping rule is your own.
        timeline: The evidence and the intervals over time; None without times, or if no arm has
            a valid interval.
        split: The arms' shares against those intended; None if none were given, or with pairs.
        planned: How long a new test would take; None without a smallest lift, or with pairs.
        samples_per_day: The rate at which the values came; None without dates.
        known_limits: Why the bounded class was chosen, such as "Every outcome is 0 or 1"; or None.
        summary: Two or three sentences that need no knowledge of moments or nats, and then the
            text of any question that offers a way to settle it sooner.
        warnings: Sentences on what in these data may bias the answer, to show beside it.
        assumptions: Sentences on all that the guarantee rests on.
        questions: The reader's questions. If one withholds the winner, it is the first, and its
            reason is that of the verdict's `doubt`. Last come any of the kinds "pairs" and "far
            arm", which withhold nothing, and have one answer: a way to settle it sooner.
        recipe: How the table was read, or None.
        differences_from_data: Whether the class of paired arms' differences was fitted to the data.
        notes: Further sentences for `details`, on what was not worked out, and why.
    """

    verdict: Verdict
    settings: dict[str, Any]
    bound_from_data: bool = False
    suggestion: Suggestion | None = None
    sensitivity: Sensitivity | None = None
    timeline: Timeline | None = None
    split: SplitCheck | None = None
    planned: PlannedTest | None = None
    samples_per_day: float | None = None
    known_limits: str | None = None
    summary: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    recipe: Recipe | None = None
    differences_from_data: bool = False
    notes: tuple[str, ...] = ()

    @property
    def binary(self) -> bool:
        """Whether the bounded class was chosen because every outcome is 0 or 1."""
        return self.known_limits == BINARY

    @property
    def days_needed(self) -> tuple[float, float] | None:
        """The samples still needed as days: at the present split, and at the best one."""
        own, best = self.verdict.samples_needed_at_own_split, self.verdict.samples_needed
        own = best if self.verdict.paired else own
        if own is None or best is None or not self.samples_per_day:
            return None
        return own / self.samples_per_day, best / self.samples_per_day

    @property
    def items_needed(self) -> float | None:
        """The samples still needed as items, each met by every arm; None without pairs."""
        needed = self.verdict.samples_needed
        return needed and needed / len(self.verdict.counts) if self.verdict.paired else None

    @property
    def _verdict_notes(self) -> list[str]:
        """`notes` has the advice on the differences' bound, as `analyse` takes it."""
        return [note for note in self.verdict.notes if note != NO_SAVING]

    @property
    def details(self) -> list[str]:
        """The verdict's notes, when each thing was settled, and the split, the plan and lifts."""
        split = self.split
        notes = [note for note in self._verdict_notes if note not in self.summary]
        if self.known_limits:
            notes.append(f"{self.known_limits}, so the bounded class is used, and needs no B.")
        if self.timeline:
            notes += [event.sentence for event in self.timeline.news[:_MOST_SETTLED]]
        if split and not split.broken:
            notes.append(split.sentence)
        if self.planned:
            notes.append(self.planned.sentence)
        return list(map(Message, [*notes, *self.notes]))

    @property
    def next_step(self) -> list[str]:
        """The largest parts of the next batch, and advice on sharing it; empty if none is due."""
        verdict, arms = self.verdict, len(self.verdict.counts)
        if verdict.stopped or verdict.void or verdict.doubt:
            return []
        if verdict.paired:
            return ["Sample next: the same new items for every arm. No other item is counted."]
        wanted = [(label, n) for label, n in Counter(verdict.next_batch).most_common() if n]
        parts = [f"{formatting.count(n)} of {quoted(label)}" for label, n in wanted[:3]]
        if rest := sum(n for _, n in wanted[3:]):
            parts.append(f"and {formatting.count(rest)} of others")
        batch = f"Sample next: {', '.join(parts)}."
        is_wasteful = arms >= MANY_ARMS and self.settings["sampling"] == "track"
        return [batch, contenders_advice(arms)] if is_wasteful else [batch]

    @property
    def caveat(self) -> str | None:
        """What must be said beside the verdict when B was not known beforehand."""
        if not self.bound_from_data or awaits_answer(self):
            return None
        if self.suggestion is None and isinstance(self.verdict.family, MomentClass):
            return Message(
                "These data cannot show how large a value can be, so they suggest no B, and there "
                "are no intervals."
            )
        if self.verdict.doubt and len(self.verdict.doubt.arms) == len(self.verdict.counts):
            return None  # nothing is claimed
        fitted = fitted_part(self.verdict.family)
        caveat = caveat_on(fitted, self.suggestion, "the largest observed moment")
        if self.differences_from_data and (paired := self.verdict.paired):
            return f"{caveat} So did {of_differences(paired)}, for the difference D of two arms."
        return caveat

    @property
    def advice(self) -> str | None:
        """The class that the data suggest, where the one in use is another."""
        if self.verdict.doubt:
            return None
        return advice_on(self.verdict.family, self.suggestion, self.bound_from_data)

    def to_frame(self) -> pd.DataFrame:
        """The verdict as a table.

        Returns:
            The verdict's rows, each with the conditions under which it was reached.
        """
        verdict = self.verdict
        return verdict.to_frame().assign(
            verdict=verdict.headline,
            evidence=verdict.evidence,
            threshold=verdict.threshold,
            delta=verdict.delta,
            bound=verdict.family.formula,
            bound_from_data=self.bound_from_data,
        )

    def to_json(self, source: ArmData, remarks: Iterable[str]) -> str:
        """Strict JSON, with null for what is unknown or infinite. A void verdict names no arm.

        Args:
            source: The data that were analysed.
            remarks: The source's notes, with their settings spelled for the command or the page.

        Returns:
            The text of one object, which docs/file-formats.md describes.
        """
        verdict, fitted, curve = self.verdict, self.suggestion, self.sensitivity
        notes = [self.caveat, *self._verdict_notes, curve and curve.sentence, self.advice]
        notes += [note for note in self.details if note not in notes]
        days, timeline, split = self.days_needed, self.timeline, self.split
        document = {
            "format": FORMAT,
            "version": VERSION,
            "headline": verdict.headline,
            "stopped": verdict.stopped and not verdict.void,
            "best": None if verdict.void else verdict.best,
            "void": verdict.void,
            **({"guaranteed": verdict.guaranteed} if verdict.own_rule else {}),
            "leader": verdict.leader,
            "evidence": verdict.evidence,
            "threshold": verdict.threshold,
            "samples": verdict.samples,
            "samples_needed": verdict.samples_needed,
            "arms": verdict.to_frame().to_dict("records"),
            "class": class_to_dict(verdict.family),
            "settings": with_rules_named(self.settings),
            "bound_from_data": self.bound_from_data,
            "known_limits": self.known_limits,
            "suggested": fitted and {"centre": fitted.centre, "B": fitted.B},
            "largest_B": curve and curve.largest,
            "evidence_against_B": curve and curve.to_frame().to_dict("records"),
            "notes": [note for note in notes if note],
            "summary": list(self.summary),
            "warnings": list(self.warnings),
            "assumptions": list(self.assumptions),
            "doubt": verdict.doubt and verdict.doubt._asdict(),
            "dependent": verdict.dependent,
            "control": verdict.control,
            "differences": verdict.differences,
            "lifts": verdict.lifts,
            "ruled_out": verdict.ruled_out,
            "beaten_by": verdict.beaten_by,
            "margins": verdict.margins,
            "samples_needed_at_own_split": verdict.samples_needed_at_own_split,
            "items_needed": self.items_needed,
            "paired": verdict.paired and class_to_dict(verdict.paired),
            "days_needed": days and {"own_split": days[0], "best_split": days[1]},
            "split": split and asdict(split) | {"broken": split.broken},
            "planned": self.planned and asdict(self.planned),
            "timeline": timeline and timeline.to_frame().to_dict("records"),
            "settled": timeline and [event._asdict() for event in timeline.settled],
            **self._reading_record(),
            "data": source_record(source, remarks),
        }
        return as_json(document)

    def _cells(self) -> list[list[str]]:
        return table_cells(self.verdict)


def awaits_answer(found: Shown) -> bool:
    """Whether a question withholds the winner, so that any order of the arms may mislead."""
    return isinstance(found, Analysis) and any(
        question.bears_on(found.verdict.leader) for question in found.questions
    )


def table_of(found: Shown) -> list[list[str]]:
    """A header and a row for every arm, as text."""
    return table_cells(found.verdict, MAX_ARMS) if isinstance(found, Analysis) else found._cells()
