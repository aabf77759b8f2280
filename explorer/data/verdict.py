"""Where an experiment stands, in numbers and in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd

from explorer.bounds import Family
from explorer.bounds.family import round_up
from explorer.data.classes import moment_bound
from explorer.data.reading.errors import counted, listed, quoted

_SHOWN = 20
# An estimate this many times the samples so far rests on a gap that is mostly noise.
_FAR_OFF = 10


@dataclass(frozen=True, repr=False)
class Verdict:
    """An experiment's answer so far. Every dict is by label, and in the rewards' own sign.

    best            The best arm, with error probability at most `delta`; None until `stopped`.
    leader          The arm whose mean is best so far; None without data.
    evidence        The stopping rule's statistic, and `threshold` what it must reach. Once
                    stopped, both stay as they were after `stopped_at` samples.
    intervals       (low, high) for each mean. With probability 1 − δ all hold, at every look.
    moments         Each arm's observed value of the moment that B bounds; empty without a B.
    next_batch      What `Experiment.ask` returns.
    samples_needed  An estimate of how many more it takes: 0 once stopped, infinite for a tie, and
                    None while an arm has no sample.
    refuted         The arms whose data have refuted B. If there is one, the verdict is `void`.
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

    @property
    def stopped(self) -> bool:
        return self.best is not None

    @property
    def void(self) -> bool:
        """Whether the data refute the class, so that nothing here is guaranteed."""
        return bool(self.refuted)

    @property
    def samples(self) -> int:
        return sum(self.counts.values())

    @property
    def headline(self) -> str:
        """The answer in one sentence."""
        end = "lowest" if self.minimise else "highest"
        if self.void:
            return "No valid verdict: the data refute B."
        if self.best is not None:
            if self.tolerance:
                return f"{quoted(self.best)} has a mean within {self.tolerance:g} of the {end}."
            return f"{quoted(self.best)} is best: it has the {end} mean."
        if self.leader is None or self.samples_needed is None:
            unseen = [label for label, count in self.counts.items() if not count]
            return f"Not yet: there is no sample of {listed(unseen, 5)}."
        if len(level := self._level_with(self.leader)) > 1:
            return f"Not yet: {listed(level, 5)} share the {end} mean so far."
        return f"Not yet: {quoted(self.leader)} has the {end} mean so far, but that may be chance."

    @property
    def notes(self) -> list[str]:
        """Sentences on the evidence, on what to do next, and on any doubt about B."""
        if self.void:
            named = f" The rule named {quoted(self.best)}; disregard that." if self.best else ""
            return [
                f"The values of {listed(self.refuted, 5)} are too large for {self.family}, so the "
                f"evidence and the intervals are void.{named} Start again with a larger B."
            ]
        return [self._on_evidence(), *self._on_what_next(), *self._on_bound()]

    def _level_with(self, label: str) -> list[str]:
        return [other for other, mean in self.means.items() if mean == self.means[label]]

    def _on_evidence(self) -> str:
        if self.stopped_at is None:
            return (
                f"After {counted(self.samples, 'sample')} the evidence is {self.evidence:,.2f}, "
                f"and must reach {self.threshold:,.2f} for δ = {self.delta:g}."
            )
        return (
            f"After {counted(self.stopped_at, 'sample')} the evidence was {self.evidence:,.2f}, "
            f"past the threshold of {self.threshold:,.2f}. If the samples are independent and "
            f"every arm has {self.family}, the risk of a wrong verdict is at most {self.delta:g}."
        )

    def _on_what_next(self) -> list[str]:
        needed, leader = self.samples_needed, self.leader
        if needed is None or leader is None:
            return []
        if self.best is not None:
            if abs(self.means[leader] - self.means[self.best]) <= self.tolerance:
                return []
            return [f"Later samples put {quoted(leader)} ahead; check that the arms are unchanged."]
        remedy = "Set a tolerance, the largest gap that does not matter to you"
        if self.tolerance:
            remedy = "A larger tolerance would end it sooner"
        if (gap := self._possible_shortfall(leader)) < math.inf:
            remedy += f": by the intervals, no arm beats {quoted(leader)} by more than {gap:g}"
        if math.isinf(needed):
            return [f"If the leaders are truly tied, no number of samples parts them. {remedy}."]
        estimate = (
            f"Roughly {_about(needed)} more samples are needed, if the means stay as they are."
        )
        if needed <= _FAR_OFF * self.samples:
            return [estimate]
        return [f"{estimate} That is very uncertain, and a tie would never end. {remedy}."]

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
                f"The observed moment of {listed(above, 5)} is above B = {bound:g}. That may be "
                "chance, but if B is too small the evidence is overstated."
            ]
        return []

    def to_frame(self) -> pd.DataFrame:
        """One row for each arm, in the order of the labels."""
        labels = list(self.counts)
        lows, highs = zip(*self.intervals.values(), strict=True)
        moments = {"moment": list(self.moments.values())} if self.moments else {}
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
            }
        )

    def ranking(self) -> list[str]:
        """The labels, best mean first, and those without data last."""
        sign = 1 if self.minimise else -1
        return sorted(
            self.counts, key=lambda a: sign * self.means[a] if self.counts[a] else math.inf
        )

    def __repr__(self) -> str:
        return "\n".join([self.headline, "", text_table(table_cells(self)), "", *self.notes])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{as_html(note)}</p>" for note in self.notes)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{as_html(self.headline)}</b></p>'
            f"{html_table(table_cells(self))}{notes}</div>"
        )


def table_cells(verdict: Verdict, most: int = _SHOWN) -> list[list[str]]:
    """A header and the leading arms, as text."""
    ranking = verdict.ranking()
    shown, digits = ranking[:most], _digits(verdict)
    columns = {
        "arm": [label if len(label) <= 40 else label[:39] + "…" for label in shown],
        "samples": [f"{verdict.counts[a]:,}" for a in shown],
        "mean": [f"{verdict.means[a]:,.{digits}g}" if verdict.counts[a] else "–" for a in shown],
        "interval": [
            "{1:,.{0}g} to {2:,.{0}g}".format(digits, *verdict.intervals[a]) for a in shown
        ],
    }
    if verdict.void:
        columns["interval"] = ["void"] * len(shown)
    if verdict.moments:
        moments = verdict.moments
        columns["moment"] = [figure(moments[a]) if verdict.counts[a] else "–" for a in shown]
    if not (verdict.stopped or verdict.void):
        columns["next batch"] = [f"{verdict.next_batch[a]:,}" for a in shown]
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    if hidden := len(ranking) - len(shown):
        rows.append([f"… and {hidden:,} more", *[""] * (len(columns) - 1)])
    return rows


def _digits(verdict: Verdict) -> int:
    """Enough to tell the ends of the narrowest interval apart, and to write a million in full."""
    size = max(abs(end) for ends in verdict.intervals.values() for end in ends)
    width = min(high - low for low, high in verdict.intervals.values()) or size
    whole = math.ceil(math.log10(size)) if 1 < size < 1e12 else 0
    return min(max(4, whole, math.ceil(math.log10(size / width)) + 2), 15)


def figure(value: float) -> str:
    """Four digits, or the whole of a number that is short enough to read."""
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def _about(count: float) -> str:
    return f"{round_up(count):,.0f}" if count < 1e12 else f"{count:.1e}"


def _printable(text: str) -> str:
    return text if text.isprintable() else repr(text)[1:-1]


def text_table(cells: Sequence[Sequence[str]]) -> str:
    rows = [[_printable(cell) for cell in row] for row in cells]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows)
    return "\n".join(map(str.rstrip, lines))


def as_html(text: str) -> str:
    """A user's text, safe from the browser and from typesetters, which pair $ in one element."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def html_table(rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{as_html(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"
