"""What `analyse` returns for a single column, and its forms: sentences, a table and JSON."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from explorer import formatting
from explorer.bounds import Family
from explorer.bounds.sequence import LARGEST_E_VALUE
from explorer.data.analysis.arrivals import FIRST_ROWS
from explorer.data.analysis.class_choice import fitted_part
from explorer.data.analysis.forms import Shown, advice_on, as_json, caveat_on, source_record
from explorer.data.classes import class_to_dict
from explorer.data.doubts import Doubt
from explorer.data.errors import counted, quoted
from explorer.data.questions import Question
from explorer.data.reading import ArmData
from explorer.data.recipe import Recipe
from explorer.data.suggestion import Suggestion
from explorer.errors import Message, Setting
from explorer.shortening import short_names

FORMAT, VERSION = "klinf-explorer mean", 1


@dataclass(frozen=True, eq=False, repr=False)
class MeanAnalysis(Shown):
    """What a single column says of its mean. Show `summary` first, then `caveat`, then the rest.

    Attributes:
        label: The column's name.
        samples: The number of values.
        mean: Their average.
        interval: (low, high) for the true mean. With probability 1 − δ it holds at every look.
            It is (−∞, ∞) if there is a `doubt`, or the analysis is `void`.
        family: The class that the values' distribution is assumed to lie in.
        delta: The most that the probability of a wrong interval, or a wrong `side`, may be.
        level: What the mean is compared with, or None.
        side: "above" or "below" once the interval is clear of `level`, and None until then.
        e_value: The evidence against the mean being `level`, cut off at 1e300. None if there is
            no level or no interval, or if no member of the class has that mean.
        largest_bound: The largest B, to two digits, at which `side` holds. It is infinite if a
            B 1e12 times as large still gives it, and None without a B or a side.
        bound_from_data: Whether the class was fitted to the data, so that all this is a guide.
        suggestion: The B that the data suggest; None if the class has no B, or they suggest none.
        known_limits: Why the bounded class was chosen, such as "Every outcome is 0 or 1"; or None.
        doubt: None, or why there is no interval. It has a `reason` and a `remedy`.
        void: Whether the data refute B.
        evidence: A table of candidate means, and the logarithm of the e-value against each; None
            if there is no interval.
        timeline: A table of up to 60 looks, with the columns time, samples, mean, low and high;
            None without times or an interval.
        measure: "ms" or "s" if the values are durations, and otherwise empty.
        warnings: Sentences to show beside the answer.
        questions: The reader's questions. If one withholds the interval, it is the first.
        recipe: How the table was read, or None.
        notes: Further sentences for `details`.
    """

    label: str
    samples: int
    mean: float
    interval: tuple[float, float]
    family: Family
    delta: float
    level: float | None = None
    side: Literal["above", "below"] | None = None
    e_value: float | None = None
    largest_bound: float | None = None
    bound_from_data: bool = False
    suggestion: Suggestion | None = None
    known_limits: str | None = None
    doubt: Doubt | None = None
    void: bool = False
    evidence: pd.DataFrame | None = None
    timeline: pd.DataFrame | None = None
    measure: str = ""
    warnings: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    recipe: Recipe | None = None
    notes: tuple[str, ...] = ()

    @property
    def headline(self) -> str:
        """The answer in one sentence."""
        subject = f"mean of {quoted(self.label)}"
        if self.doubt:
            even = ", even as a guide" if self.bound_from_data else ""
            return f"There is no interval for the {subject}{even}: {self.doubt.reason}."
        if self.void:
            return f"There is no valid interval for the {subject}: the data refute B."
        answer = f"The {subject} lies {self._between}"
        if self.level is not None:
            level = self._measured(formatting.exact(self.level))
            answer = f"The {subject} is {self.side} {level}"
            if not self.side:
                answer = f"Not yet: the {subject} may be above or below {level}"
        return answer + (" (a guide, not a guarantee)." if self.bound_from_data else ".")

    @property
    def summary(self) -> tuple[str, ...]:
        """Two or three sentences that need no knowledge of moments or nats."""
        average = self._measured(self._number(self.mean))
        seen = f"The average of {counted(self.samples, 'value')} is {average}"
        if self.doubt:
            rest = [f"{seen}.", self.doubt.remedy]
        elif self.void:
            larger = "The values are larger than assumed; give a larger "
            rest = [f"{seen}.", Message(larger, Setting("B"), ".")]
        elif self.level is None:
            lone = "There is one column, so no arms are compared; to test its mean, give a "
            rest = [f"{seen}.", Message(lone, Setting("level"), ".")]
        else:
            rest = [f"{seen}, and the true mean lies {self._between}."]
        return tuple(map(Message, [self.headline, *rest]))

    @property
    def caveat(self) -> str | None:
        """What must be said beside the answer when B was not known beforehand."""
        if not self.bound_from_data or self.doubt:
            return None
        return caveat_on(fitted_part(self.family), self.suggestion, "the observed moment")

    @property
    def advice(self) -> str | None:
        """The class that the data suggest, where the one in use is another."""
        return None if self.doubt else advice_on(self.family, self.suggestion, self.bound_from_data)

    @property
    def details(self) -> list[str]:
        """The evidence against the level, and how much the answer depends on B."""
        notes, fitted = [], self.suggestion
        if self.e_value is not None and self.level is not None:
            size = "over " * (self.e_value == LARGEST_E_VALUE) + formatting.number(self.e_value)
            notes.append(
                f"The e-value against a mean of {formatting.exact(self.level)} is {size}. It must "
                f"reach {formatting.number(1 / self.delta)} for δ = {formatting.exact(self.delta)}."
            )
        elif self.side:
            notes.append(f"No distribution with {self.family} has its mean at the level.")
        if self.largest_bound == math.inf:
            notes.append("The answer holds at every B that was tried.")
        elif self.largest_bound:
            times = ""
            if fitted and fitted.moment and fitted.centre == self.family.units.centre:
                ratio = formatting.number(self.largest_bound / fitted.moment)
                times = f", {ratio} times the observed moment"
            bound = formatting.number(self.largest_bound)
            notes.append(f"The answer holds up to B = {bound}{times}.")
        if self.known_limits:
            notes.append(f"{self.known_limits}, so the bounded class is used, and needs no B.")
        return list(map(Message, [*notes, *self.notes]))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Sentences on all that the guarantee rests on."""
        bound = f"The values have {self.family}, and that was known before they were seen."
        if self.known_limits:
            bound = f"{self.known_limits}, so the bounded class is used: no other value can occur."
        elif self.bound_from_data and self.doubt and not self.suggestion:
            bound = "A bound on the size of the values is needed, and these data give none."
        elif self.bound_from_data:
            fitted = "That" if fitted_part(self.family) == self.family else "B"
            bound = (
                f"The values have {self.family}. {fitted} came from the data, so the answer is a "
                "guide: a rare large value that they missed could overturn it."
            )
        sentences = (
            "The values are independent draws from one distribution, which does not change.",
            bound,
            "No value was left out, or recorded later, because of its size.",
            *[FIRST_ROWS] * bool(self.recipe and self.recipe.unit and self.timeline is not None),
            "Then the interval, and with it the side of any level, has a risk of at most "
            f"{formatting.exact(self.delta)} of being wrong, however often you look.",
        )
        return tuple(map(Message, sentences))

    def to_frame(self) -> pd.DataFrame:
        """The answer as a table.

        Returns:
            One row, with the conditions under which it was reached.
        """
        row = {"column": self.label, "samples": self.samples, "mean": self.mean}
        row |= {"low": self.interval[0], "high": self.interval[1], "level": self.level}
        row |= {"side": self.side, "e_value": self.e_value, "verdict": self.headline}
        row |= {"delta": self.delta, "bound": self.family.formula}
        return pd.DataFrame([row | {"bound_from_data": self.bound_from_data}])

    def to_json(self, source: ArmData, remarks: Iterable[str]) -> str:
        """Strict JSON, with null for what is unknown or infinite.

        Args:
            source: The data that were analysed.
            remarks: The source's notes, with their settings spelled for the command or the page.

        Returns:
            The text of one object, which docs/file-formats.md describes.
        """
        fitted = self.suggestion
        document = {
            "format": FORMAT,
            "version": VERSION,
            "headline": self.headline,
            "column": self.label,
            "samples": self.samples,
            "mean": self.mean,
            "low": self.interval[0],
            "high": self.interval[1],
            "level": self.level,
            "side": self.side,
            "e_value": self.e_value,
            "delta": self.delta,
            "void": self.void,
            "doubt": self.doubt and self.doubt._asdict(),
            "class": class_to_dict(self.family),
            "bound_from_data": self.bound_from_data,
            "known_limits": self.known_limits,
            "suggested": fitted and {"centre": fitted.centre, "B": fitted.B},
            "largest_B": self.largest_bound,
            "summary": self.summary,
            "warnings": self.warnings,
            "notes": [note for note in (self.caveat, *self.details, self.advice) if note],
            "assumptions": self.assumptions,
            "timeline": None if self.timeline is None else self.timeline.to_dict("records"),
            **self._reading_record(),
            "data": source_record(source, remarks),
        }
        return as_json(document)

    def _cells(self) -> list[list[str]]:
        is_known = math.isfinite(self.interval[0])
        interval = " to ".join(map(self._number, self.interval)) if is_known else "–"
        row = [*short_names([self.label], 40), formatting.count(self.samples)]
        return [
            ["column", "samples", "mean", "interval"],
            [*row, self._number(self.mean), interval],
        ]

    def _number(self, value: float) -> str:
        """With enough digits to tell the interval's ends from each other, and from the level."""
        gaps = [self.interval[1] - self.interval[0]]
        if self.level is not None:
            gaps += [abs(end - self.level) for end in self.interval if end != self.level]
        return formatting.number(value, 3, min(gaps))

    @property
    def _between(self) -> str:
        return self._measured("between " + " and ".join(map(self._number, self.interval)))

    def _measured(self, text: str) -> str:
        return f"{text} {self.measure}".rstrip()
