"""An experiment's answer so far, in numbers and in words."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from explorer import formatting
from explorer.algorithm.differences import implied_differences
from explorer.bounds import Family
from explorer.bounds.family import round_up
from explorer.data.classes import moment_bound
from explorer.data.comparisons import UNKNOWN, Interval
from explorer.data.doubts import Doubt
from explorer.data.errors import counted, listed, quoted
from explorer.data.forecast import FEASIBLE
from explorer.data.text_tables import as_html, html_table, text_table
from explorer.display import encodable
from explorer.errors import Message, Setting
from explorer.shortening import short_names

_SHOWN = 20
# Past this multiple of the samples so far, an estimate is called very uncertain.
_UNCERTAIN_MULTIPLE = 10
NO_SAVING = Message(
    "B alone allows large differences, so pairs save no samples here. Give ",
    Setting("paired"),
    " a class that holds the differences.",
)


@dataclass(frozen=True, repr=False)
class Verdict:
    """An experiment's answer so far. Every dict is by label, and in the rewards' own sign.

    Attributes:
        best: The best arm, with error probability at most `delta` if `guaranteed`; None until
            `stopped`.
        leader: The arm whose mean is best so far; None without data. Paired arms are ranked on the
            pairs that they share, and one that is ruled out never leads.
        evidence: The stopping rule's statistic. Once stopped, it keeps its value at the stop.
        threshold: What the evidence must reach. It too keeps its value at the stop.
        stopped_at: The number of samples at the stop; None until then.
        counts: Each arm's number of samples.
        means: Each arm's sample mean.
        intervals: (low, high) for each mean. With probability 1 − δ all hold, at every look.
            An arm that is in `doubt` has (−∞, ∞), here and in `differences`.
        moments: Each arm's observed value of the moment that B bounds; empty without a B.
        next_batch: What `Experiment.ask` returns.
        samples_needed: An estimate of how many more it takes: 0 once stopped, infinite for a tie,
            and None while an arm has no sample or there is a `doubt`, or with a rule of your own.
            It needs the batches that `ask` requests.
        refuted: The arms whose data have refuted B. If there is one, the verdict is `void`.
        family: The class that every arm is assumed to lie in.
        delta: The most that the probability of a wrong verdict may be.
        tolerance: Any arm whose mean is within this of the best is a right answer.
        minimise: Whether the best arm is that with the lowest mean.
        samples_needed_at_own_split: `samples_needed`, if the arms keep their shares so far.
        control: The arm that the others are compared with, or None.
        differences: (low, high) for each other arm's mean less the control's. With probability
            1 − δ all hold, at every look, and `lifts` with them.
        lifts: (low, high) for each other arm's mean over the control's, less 1: 0.1 is 10% above.
            Empty unless the class has no negative mean, as with `low=0`.
        beaten_by: For each arm that is known to be worse than another, that other; best mean
            first. With probability 1 − δ none of these is ever wrong.
        margins: (low, high) for the lead of `beaten_by[label]`, for the first three such labels.
        guide: Whether the class was fitted to the data, so that nothing here is guaranteed.
        doubt: None, or why no winner is named whatever the evidence, which is then given as 0.
            It has `arms`, `reason` and `remedy`.
        dependent: Whether the arms share users. The evidence, the differences and the arms ruled
            out then hold however the arms depend on each other, which takes more samples.
        own_rule: The label of the stopping rule if it is your own, or None.
        guaranteed: False if that rule has no guarantee. `best` then has none, though the intervals,
            the differences and `beaten_by` keep theirs.
        paired: The class of the differences between paired rewards, or None without pairs. With
            pairs there are no `lifts`, and means of different counts are of different items.
        ruled_out_by: For each paired arm that is no longer sampled, the arm whose evidence ended
            that. A best arm is ever among them with probability at most δ. That needs less
            evidence than `beaten_by`, which also vouches for every comparison.
        refuted_pairs: The two arms of each difference that has refuted the class `paired`. They
            are in `refuted` too.
    """

    best: str | None
    leader: str | None
    evidence: float
    threshold: float
    stopped_at: int | None
    counts: dict[str, int]
    means: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    moments: dict[str, float]
    next_batch: dict[str, int]
    samples_needed: float | None
    refuted: tuple[str, ...]
    family: Family
    delta: float
    tolerance: float
    minimise: bool
    samples_needed_at_own_split: float | None = None
    control: str | None = None
    differences: dict[str, Interval] = field(default_factory=dict)
    lifts: dict[str, Interval] = field(default_factory=dict)
    beaten_by: dict[str, str] = field(default_factory=dict)
    margins: dict[str, Interval] = field(default_factory=dict)
    guide: bool = False
    doubt: Doubt | None = None
    dependent: bool = False
    own_rule: str | None = None
    guaranteed: bool = True
    paired: Family | None = None
    ruled_out_by: dict[str, str] = field(default_factory=dict)
    refuted_pairs: tuple[tuple[str, str], ...] = ()

    @property
    def stopped(self) -> bool:
        """Whether the rule has named an arm. Check `void` before trusting it."""
        return self.best is not None

    @property
    def void(self) -> bool:
        """Whether the data refute the class, so that nothing here is guaranteed."""
        return bool(self.refuted)

    @property
    def samples(self) -> int:
        """The number of samples of all arms together."""
        return sum(self.counts.values())

    @property
    def ruled_out(self) -> tuple[str, ...]:
        """The arms known not to be best.

        They are those in `beaten_by` or `ruled_out_by`, or a sole winner's rivals.
        """
        if self.void:
            return ()
        if self._has_sole_winner:
            return tuple(label for label in self.counts if label != self.best)
        out = self.beaten_by | self.ruled_out_by
        return tuple(label for label in self.counts if label in out)

    @property
    def _has_sole_winner(self) -> bool:
        return self.stopped and self.guaranteed and not self.tolerance

    def beats(self, arm: str, other: str) -> bool:
        """Whether one arm is known to be better than another.

        Args:
            arm: A label.
            other: Another label.

        Returns:
            True if it is the sole winner, or if `differences` or `beaten_by` show it.
        """
        if self.void:
            return False
        if self.control in (arm, other):
            low, high = self.differences.get(other if arm == self.control else arm, UNKNOWN)
            if high < 0 if (arm == self.control) != self.minimise else low > 0:
                return True
        return (arm == self.best and self._has_sole_winner) or self.beaten_by.get(other) == arm

    @property
    def is_tied(self) -> bool:
        """Whether the two best sample means are equal, but for rounding."""
        first, second = (self.means[label] for label in self.ranking()[:2])
        return math.isclose(first, second, rel_tol=1e-12, abs_tol=1e-15 * self._observed_scale())

    def _observed_scale(self) -> float:
        _, radius, eps = self.family.units
        return max(self.moments.values()) ** (1 / (1 + eps)) if self.moments else radius

    @property
    def headline(self) -> str:
        """The answer in one sentence."""
        if self.doubt:
            even = ", even as a guide" if self.guide else ""
            return f"No winner can be named{even}: {self.doubt.reason}."
        if self.best is not None and not (self.guaranteed or self.void):
            best = quoted(self.best, self.counts)
            return f"The rule {self.own_rule} named {best}, but it has no guarantee."
        if self.guide and not self.void:
            return f"{self._answer().removesuffix('.')} (a guide, not a guarantee)."
        return self._answer()

    def _answer(self) -> str:
        end = "lowest" if self.minimise else "highest"
        if self.void:
            return "No valid verdict: the data refute B."
        if self.best is not None:
            if self.tolerance:
                within = formatting.exact(self.tolerance)
                return f"{quoted(self.best, self.counts)} has a mean within {within} of the {end}."
            return f"{quoted(self.best, self.counts)} is best: it has the {end} mean."
        if self.leader is None or not all(self.counts.values()):
            unseen = [label for label, count in self.counts.items() if not count]
            return f"Not yet: there is no sample of {listed(unseen, 5)}."
        if len(tied := self._tied_with(self.leader)) > 1:
            return f"Not yet: {listed(tied, 5)} share the {end} mean so far."
        leader = quoted(self.leader, self.counts)
        if self.paired:
            return f"Not yet: {leader} leads on the pairs so far, but that may be chance."
        return f"Not yet: {leader} has the {end} mean so far, but that may be chance."

    @property
    def notes(self) -> list[str]:
        """Sentences on the evidence, on what to do next, and on any doubt about B."""
        if self.doubt:
            return [self.doubt.remedy]
        if self.void:
            named = (
                f" The rule named {quoted(self.best, self.counts)}; disregard that."
                if self.best
                else ""
            )
            cause = f"The values of {listed(self.refuted, 5)} are too large for {self.family}"
            if self.refuted_pairs and self.paired:
                cause = refuted_differences(self.refuted_pairs, self.paired)
            effect = f", so the evidence and the intervals are void.{named}"
            return [Message(cause, effect, " Start again with a larger ", self._refuted_bound, ".")]
        notes = [self._on_evidence(), *self._on_what_next(), *self._on_ruled_out()]
        return list(map(Message, [*notes, *self._on_bound(), *self._on_pairs()]))

    @property
    def _refutes_given_differences(self) -> bool:
        return bool(self.refuted_pairs) and self.paired != implied_differences(self.family)

    @property
    def _refuted_bound(self) -> Message:
        is_theirs = self._refutes_given_differences
        return Message("bound for the differences" if is_theirs else Setting("B"))

    def _on_ruled_out(self) -> list[str]:
        if not self.ruled_out or self._has_sole_winner:
            return []
        if not self.paired:
            return [f"Ruled out, as another arm is better: {listed(self.ruled_out, 10)}."]
        beaten: dict[str, list[str]] = {}
        for label, winner in (self.beaten_by | self.ruled_out_by).items():
            beaten.setdefault(winner, []).append(label)
        groups = [f"by {quoted(a, self.counts)}: {listed(out, 10)}" for a, out in beaten.items()]
        rest = ["and more by other arms"] * (len(groups) > 3)
        return [f"Ruled out {'; '.join(groups[:3] + rest)}."]

    @property
    def pairs_save_nothing(self) -> bool:
        """Whether arms are paired, and only B itself bounds their differences."""
        is_unlimited = self.paired is not None and math.isinf(self.paired.limits[1])
        return is_unlimited and self.paired == implied_differences(self.family)

    def _on_pairs(self) -> list[str]:
        notes: list[str] = []
        if self.paired and len(set(self.counts.values())) > 1:
            notes.append("Arms are compared on the pairs that they share, and not by these means.")
        if self.pairs_save_nothing:
            notes.append(NO_SAVING)
        return notes

    def _tied_with(self, label: str) -> list[str]:
        own = self.means[label]
        tied = [other for other, x in self.means.items() if math.isclose(x, own, rel_tol=1e-12)]
        return [other for other in tied if other not in self.ruled_out_by]

    def _on_evidence(self) -> str:
        evidence, threshold = formatting.number(self.evidence), formatting.number(self.threshold)
        delta = formatting.exact(self.delta)
        whose = "each arm's" if self.dependent else "the"
        if self.own_rule and self.stopped_at is None and math.isinf(self.threshold - self.evidence):
            so_far = counted(self.samples, "sample")
            return f"After {so_far} the rule {self.own_rule} has no evidence to weigh yet."
        if self.stopped_at is None:
            return (
                f"After {counted(self.samples, 'sample')} the evidence is {evidence}, "
                f"and must reach {threshold} for δ = {delta}."
            ) + ("" if self.guaranteed else f" The rule {self.own_rule} has no guarantee.")
        stop = (
            f"After {counted(self.stopped_at, 'sample')} the evidence was {evidence}, "
            f"past the threshold of {threshold}."
        )
        if not self.guaranteed:
            return f"{stop} The risk of a wrong verdict may be far above δ = {delta}."
        if self.paired:
            return (
                f"{stop} If the pairs are independent and the difference D of any two arms "
                f"satisfies {of_differences(self.paired)}, the risk of a wrong verdict is at most "
                f"{delta}."
            )
        claim = f"The rule {self.own_rule} says that if" if self.own_rule else "If"
        return (
            f"{stop} {claim} {whose} samples are independent and "
            f"every arm has {self.family}, the risk of a wrong verdict is at most {delta}."
        )

    def _on_what_next(self) -> list[str]:
        needed, leader = self.samples_needed, self.leader
        if needed is None or leader is None:
            return []
        if self.best is not None:
            if abs(self.means[leader] - self.means[self.best]) <= self.tolerance:
                return []
            if self.own_rule:  # it need not have named the arm that was ahead
                return [f"The best sample mean is that of {quoted(leader, self.counts)}."]
            return [
                f"Later samples put {quoted(leader, self.counts)} ahead; "
                "check that the arms are unchanged."
            ]
        remedy = Message(
            "Set a ", Setting("tolerance"), ", the largest gap that does not matter to you"
        )
        if self.tolerance:
            remedy = Message("A larger ", Setting("tolerance"), " would end it sooner")
        if (gap := self._possible_shortfall(leader)) < math.inf:
            reason = f": by the intervals, no arm beats {quoted(leader, self.counts)} by more than "
            remedy = Message(remedy, reason, formatting.exact(gap))
        if needed > FEASIBLE and not self.is_tied:
            means = [self.means[label] for label in self.ranking()[:2]]
            shown = " and ".join(formatting.number(x, 3, abs(means[0] - means[1])) for x in means)
            narrow = Message("Narrow its limits")
            if self.moments:
                narrow = Message("Raise ", Setting("eps"), " or lower ", Setting("B"))
            wide = f"The class is too wide for any feasible run to part means of {shown}. "
            return [Message(wide, narrow, ", if you know that to be right. ", remedy, ".")]
        if needed > FEASIBLE and self.tolerance:
            return [Message("No feasible run would show a gap this small. ", remedy, ".")]
        if math.isinf(needed):
            tie = "If the leaders are truly tied, no number of samples parts them. "
            return [Message(tie, remedy, ".")]
        estimate = (
            f"Roughly {formatting.about(needed, 2)} more samples are needed, "
            "if the means stay as they are and the next batches are as asked."
        )
        if (own := self.samples_needed_at_own_split or math.inf) <= FEASIBLE:
            estimate += f" At the present split it is roughly {formatting.about(own, 2)}."
        if needed <= _UNCERTAIN_MULTIPLE * self.samples:
            return [estimate]
        tie = "" if self.tolerance else ", and a tie would never end"
        return [Message(estimate, f" That is very uncertain{tie}. ", remedy, ".")]

    def _possible_shortfall(self, leader: str) -> float:
        low, high = self.intervals[leader]
        rivals = [ends for label, ends in self.intervals.items() if label != leader]
        gap = max(high - ends[0] if self.minimise else ends[1] - low for ends in rivals)
        least, most = self.family.mean_range
        return round_up(gap) if 0 < gap < (most - least) / 2 else math.inf

    def _on_bound(self) -> list[str]:
        bound = moment_bound(self.family) or math.inf
        if above := [label for label, moment in self.moments.items() if moment > bound]:
            return [
                f"The observed moment of {listed(above, 5)} is above B = "
                f"{formatting.exact(bound)}. That may be chance, but if B is too small the "
                "evidence is overstated."
            ]
        return []

    def to_frame(self) -> pd.DataFrame:
        """The verdict as a table.

        Returns:
            One row for each arm, in the order of the labels. The columns are arm, samples, mean,
            low, high, moment (if the class has a B), next_batch, best, refutes_B and ruled_out. A
            control adds difference_low, difference_high, and with lifts lift_low and lift_high.
        """
        labels = list(self.counts)
        lows, highs = zip(*self.intervals.values(), strict=True)
        moments = {"moment": list(self.moments.values())} if self.moments else {}
        out, compared = set(self.ruled_out), {}
        for name, pairs in ("difference", self.differences), ("lift", self.lifts):
            for side, end in enumerate(("low", "high") if pairs else ()):
                compared[f"{name}_{end}"] = [
                    pairs[label][side] if label in pairs else math.nan for label in labels
                ]
        return pd.DataFrame(
            {
                "arm": labels,
                "samples": list(self.counts.values()),
                "mean": list(self.means.values()),
                "low": lows,
                "high": highs,
                **moments,
                "next_batch": list(self.next_batch.values()),
                "best": [label == self.best and not self.void for label in labels],
                "refutes_B": [label in self.refuted for label in labels],
                "ruled_out": [label in out for label in labels],
                **compared,
            }
        )

    def ranking(self) -> list[str]:
        """Rank the arms by their sample means.

        Returns:
            The labels, best mean first, and those without data last. Paired arms that are no
            longer sampled follow the others.
        """
        sign = 1 if self.minimise else -1
        by_mean = sorted(
            self.counts, key=lambda a: sign * self.means[a] if self.counts[a] else math.inf
        )
        return sorted(by_mean, key=self.ruled_out_by.__contains__)

    def __repr__(self) -> str:
        table = text_table(table_cells(self))
        return encodable("\n".join([self.headline, "", table, "", *self.notes]), sys.stdout)

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{as_html(note)}</p>" for note in self.notes)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{as_html(self.headline)}</b></p>'
            f"{html_table(table_cells(self))}{notes}</div>"
        )


def of_differences(family: Family) -> str:
    return family.formula.replace("X", "D")


def refuted_differences(pairs: Sequence[tuple[str, str]], family: Family) -> str:
    """A clause that names the first of these pairs of arms."""
    more = f", and of {counted(len(pairs) - 1, 'other pair')}," if len(pairs) > 1 else ""
    first, second = map(quoted, pairs[0])
    return f"The differences D of {first} and {second}{more} refute {of_differences(family)}"


def table_cells(verdict: Verdict, most: int = _SHOWN) -> list[list[str]]:
    """A header and the leading arms, as text."""
    ranking = verdict.ranking()
    shown, digits = ranking[:most], _digits(verdict)
    names = dict(zip(verdict.counts, short_names(verdict.counts, 40), strict=True))
    columns = {
        "arm": [names[label] for label in shown],
        "samples": [formatting.count(verdict.counts[a]) for a in shown],
        "mean": [
            formatting.number(verdict.means[a], digits) if verdict.counts[a] else "–" for a in shown
        ],
        "interval": [
            " to ".join(formatting.number(end, digits) for end in verdict.intervals[a])
            if math.isfinite(verdict.intervals[a][0])
            else "–"
            for a in shown
        ],
    }
    if verdict.void:
        columns["interval"] = ["void"] * len(shown)
    for name, pairs, text in (
        ("difference", verdict.differences, span_text),
        ("lift", verdict.lifts, lift_text),
    ):
        if known := {a: text(*pairs[a]) for a in shown if a in pairs and pairs[a][0] > -math.inf}:
            columns[name] = [
                known.get(a, "control" if a == verdict.control else "–") for a in shown
            ]
    if verdict.moments:
        moments = verdict.moments
        columns["moment"] = [
            formatting.number(moments[a]) if verdict.counts[a] else "–" for a in shown
        ]
    if not (verdict.stopped or verdict.void or verdict.doubt):
        columns["next batch"] = [formatting.count(verdict.next_batch[a]) for a in shown]
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    if hidden := len(ranking) - len(shown):
        rows.append([f"… and {formatting.count(hidden)} more", *[""] * (len(columns) - 1)])
    return rows


def span_text(low: float, high: float) -> str:
    return " to ".join(formatting.number(end, 3, high - low) for end in (low, high))


def lift_text(low: float, high: float) -> str:
    def signed(lift: float) -> str:
        return f"{'+' * (lift > 0)}{formatting.number(100 * lift, 3, 100 * (high - low))}%"

    return f"{signed(low)} or more" if math.isinf(high) else f"{signed(low)} to {signed(high)}"


def _digits(verdict: Verdict) -> int:
    """Enough to tell the ends of the narrowest interval apart, and to write a million in full."""
    known = [ends for ends in verdict.intervals.values() if math.isfinite(ends[0])]
    if not known:
        return 6
    size = max(abs(end) for ends in known for end in ends)
    width = min(high - low for low, high in known) or size
    whole = math.ceil(math.log10(size)) if 1 < size < 1e12 else 0
    return min(max(4, whole, math.ceil(math.log10(size / width)) + 2), 15)
