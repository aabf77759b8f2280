"""The evidence and the intervals as they stood through a test, from a column of times."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from explorer import formatting
from explorer.algorithm import Evidence, Loop, RunOptions, StoppingRule
from explorer.algorithm.paired import PairedRule
from explorer.checks import Counts, Floats
from explorer.data.comparisons import Comparisons, Findings, Groups
from explorer.data.errors import quoted
from explorer.data.verdict import Verdict
from explorer.undo import NoUndo

# Looks × arms stays near `_BUDGET`, since each look solves for every arm's intervals.
_MOST_LOOKS, _FEWEST_LOOKS, _BUDGET = 60, 4, 1_200
_PAIRED_BUDGET = 24_000  # looks × pairs of arms
_DAY = np.timedelta64(1, "D")


class Settled(NamedTuple):
    """A finding of the verdict, and the look since which it has held without a break.

    Attributes:
        kind: "best", "ruled out", or "above" or "below" the control.
        arm: The arm that it is about.
        time: The time of that look.
        samples: The number of samples by then.
        sentence: The same in words.
    """

    kind: str
    arm: str
    time: pd.Timestamp | float
    samples: int
    sentence: str


@dataclass(frozen=True, eq=False)
class Timeline:
    """Up to 60 looks in order of time. The last is the verdict's. Each array has a row a look.

    Attributes:
        times: Each look takes the rows up to this time, which is a datetime64 or a float.
        samples: The number of samples of all arms by then.
        evidence: The stopping rule's statistic, for the leader at that look.
        threshold: What the evidence must reach.
        means: By label, the sample means; NaN before an arm's first sample.
        intervals: By label, rows of (low, high) for the mean. A doubted arm is left out.
        differences: The same for the mean less the control's; empty without a control.
        lifts: The same for the relative lift; empty where `Verdict.lifts` is.
        settled: When each finding was settled, earliest first.
    """

    times: np.ndarray
    samples: Counts
    evidence: Floats
    threshold: Floats
    means: dict[str, Floats]
    intervals: dict[str, Floats]
    differences: dict[str, Floats]
    lifts: dict[str, Floats]
    settled: tuple[Settled, ...]

    @property
    def news(self) -> tuple[Settled, ...]:
        """`settled`, less what follows from a winner that was named at the same look."""
        won = [event.samples for event in self.settled if event.kind == "best"]
        return tuple(e for e in self.settled if e.kind == "best" or e.samples not in won)

    def to_frame(self) -> pd.DataFrame:
        """The looks as a table.

        Returns:
            One row for each look and arm, with the columns time, samples, evidence, threshold,
            arm, mean, low and high, and with a control the ends of the difference and the lift.
        """
        shared = {"time": self.times, "samples": self.samples}
        shared |= {"evidence": self.evidence, "threshold": self.threshold}
        kinds = {"": self.intervals, "difference_": self.differences, "lift_": self.lifts}
        frames = []
        for label, means in self.means.items():
            columns: dict[str, Any] = {**shared, "arm": label, "mean": means}
            for prefix, ends in kinds.items():
                if label in ends:
                    columns[f"{prefix}low"], columns[f"{prefix}high"] = ends[label].T
            frames.append(pd.DataFrame(columns))
        return pd.concat(frames).sort_index(kind="stable").reset_index(drop=True)


def samples_per_day(times: Mapping[str, np.ndarray] | None) -> float | None:
    """None unless the times are dates, and differ."""
    stamps = [part for part in (times or {}).values() if part.size]
    if not stamps or stamps[0].dtype.kind != "M":
        return None
    every = np.concatenate(stamps)
    first, last = every.min(), every.max()
    if not first < last:
        return None
    days = float((last - first) / _DAY)
    if all(time == time.astype("M8[D]") for time in (first, last)):
        # A date stands for its whole period: a day, or a week if the dates are weekly.
        days += float(np.diff(np.sort(pd.unique(every))).min() / _DAY)
    return every.size / days


def make_timeline(
    data: Mapping[str, Floats],
    times: Mapping[str, np.ndarray],
    verdict: Verdict,
    stopping: str | type[StoppingRule],
    apart: Groups = (),
) -> Timeline:
    """No time may be blank, and paired arms must have the same times."""
    labels, sign = list(data), -1.0 if verdict.minimise else 1.0
    affordable = _BUDGET // len(labels)
    if verdict.paired:
        affordable = min(affordable, _PAIRED_BUDGET // math.comb(len(labels), 2))
    most = min(max(affordable, _FEWEST_LOOKS), _MOST_LOOKS)
    cuts = _cuts(np.concatenate([times[label] for label in labels]), most)
    parts = [_between(cuts, times[label], data[label]) for label in labels]
    options = RunOptions(
        verdict.delta, sampling="uniform", stopping=stopping, tolerance=verdict.tolerance
    )
    inner = verdict.family.mirrored() if sign < 0 else verdict.family
    loop = Loop(inner, len(labels), options, paired=verdict.paired)
    rule = loop.stopping if isinstance(loop.stopping, PairedRule) else None
    comparisons = Comparisons(loop, labels, verdict.family, sign, verdict.control)
    undo = NoUndo()  # the loop is thrown away after any exception
    if verdict.dependent:
        comparisons.allow_dependence(undo)
    doubted = verdict.doubt.arms if verdict.doubt else ()
    weighed, found, out, totals, means = [], [], [], [], []
    for look in range(cuts.size):
        comparisons.tell({arm: values[look] for arm, values in enumerate(parts)}, undo)
        if rule:  # as in the verdict, which is one look
            rule.reinstate()
        evidence = loop.check()
        weighed.append(evidence._replace(value=0.0) if verdict.doubt else evidence)
        found.append(comparisons.findings(doubted, 0, rule, apart))
        out.append(comparisons.ruled_out_by(rule, apart) if rule and not doubted else {})
        totals.append(loop.data.total)
        means.append(sign * loop.data.means)

    def over_time(name: str) -> dict[str, Floats]:
        looks = [getattr(findings, name) for findings in found]
        known = (label for label, ends in looks[-1].items() if not np.isinf(ends).all())
        return {label: np.array([look[label] for look in looks]) for label in known}

    settled = [
        _settled(kind, label, verdict, cuts[look], totals[look])
        for (kind, label), look in _since(verdict, weighed, found, out).items()
    ]
    return Timeline(
        cuts,
        np.array(totals),
        np.array([evidence.value for evidence in weighed]),
        np.array([evidence.threshold for evidence in weighed]),
        dict(zip(labels, np.transpose(means), strict=True)),
        over_time("intervals"),
        over_time("differences"),
        over_time("lifts"),
        tuple(sorted(settled, key=lambda event: event.samples)),
    )


def _cuts(times: np.ndarray, most: int) -> np.ndarray:
    """Every distinct time if there are few, and else times with equal numbers of rows between."""
    ordered = np.sort(times.view(np.int64) if times.dtype.kind == "M" else times).view(times.dtype)
    distinct = ordered[np.r_[ordered[1:] != ordered[:-1], True]]
    if distinct.size <= most:
        return distinct
    return np.unique(ordered[np.arange(1, most + 1) * ordered.size // most - 1])


def _between(cuts: np.ndarray, times: np.ndarray, values: Floats) -> list[Floats]:
    looks = cuts.searchsorted(times).astype(np.uint8)
    ends = np.bincount(looks, minlength=cuts.size).cumsum()
    return np.split(values[looks.argsort(kind="stable")], ends[:-1])


def _since(
    verdict: Verdict, weighed: list[Evidence], found: list[Findings], dropped: list[dict[str, str]]
) -> dict[tuple[str, str], int]:
    """For each finding of the verdict, the first look of its last unbroken run.

    A winner is also above the control, and an arm below the control is also ruled out. Each test
    has its own threshold, so a finding holds from the first that implies it.
    """
    labels, control = list(verdict.counts), verdict.control
    looks = [
        replace(
            verdict,
            best=labels[look.leader] if look.is_enough else None,
            ruled_out_by=by,
            **known._asdict(),
        )
        for look, known, by in zip(weighed, found, dropped, strict=True)
    ]
    held: dict[tuple[str, str], list[bool]] = {}
    if verdict.best is not None:
        held["best", verdict.best] = [look.best == verdict.best for look in looks]
    good, bad = ("below", "above") if verdict.minimise else ("above", "below")
    for label in verdict.differences:
        assert control is not None
        for kind, pair in (good, (label, control)), (bad, (control, label)):
            if verdict.beats(*pair):
                held[kind, label] = [look.beats(*pair) for look in looks]
    out = [set(look.ruled_out) for look in looks]
    for label in verdict.ruled_out:
        rivals = [*verdict.differences] if label == control else [control]
        held["ruled out", label] = [
            label in beaten or any(look.beats(a, label) for a in rivals if a is not None)
            for look, beaten in zip(looks, out, strict=True)
        ]
    if len(labels) == 2 and verdict.best is not None and verdict._has_sole_winner:
        held = dict.fromkeys(held, held["best", verdict.best])  # they are one finding
    # The verdict itself vouches for the last look.
    return {
        finding: max((look + 1 for look, holds in enumerate(each[:-1]) if not holds), default=0)
        for finding, each in held.items()
    }


def _settled(kind: str, label: str, verdict: Verdict, cut: Any, samples: int) -> Settled:
    time = pd.Timestamp(cut) if isinstance(cut, np.datetime64) else float(cut)
    state = {
        "best": "known to be within the tolerance" if verdict.tolerance else "known to be best",
        "ruled out": "ruled out",
    }.get(kind) or f"known to be {kind} {quoted(verdict.control or '', verdict.counts)}"
    if kind == "best" and not verdict.guaranteed:
        state = f"named by {verdict.own_rule}, with no guarantee,"
    sentence = (
        f"{quoted(label, verdict.counts)} has been {state} since {formatting.instant(time)}, after "
        f"{formatting.count(samples)} samples."
    )
    return Settled(kind, label, time, samples, sentence)
