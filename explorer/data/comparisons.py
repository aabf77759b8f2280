"""What is settled about the arms short of a winner. It all holds at every look."""

import copy
import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from explorer.algorithm import Loop
from explorer.algorithm.differences import Differences
from explorer.algorithm.paired import PairedRule
from explorer.bounds import Family
from explorer.bounds.wealth import Wealth
from explorer.checks import Floats
from explorer.undo import Undo

Interval = tuple[float, float]
Groups = Sequence[Collection[str]]
UNKNOWN: Interval = (-math.inf, math.inf)
# Each arm is tested against this many others: those whose means are surest to be good.
_CHALLENGERS = 3


class Findings(NamedTuple):
    """The fields of `Verdict` that have these names."""

    intervals: dict[str, Interval]
    differences: dict[str, Interval]
    lifts: dict[str, Interval]
    beaten_by: dict[str, str]
    margins: dict[str, Interval]


class Comparisons:
    """Feeds a loop, which seeks the highest mean, and reads its wealth in the rewards' own sign."""

    def __init__(
        self, loop: Loop, labels: Sequence[str], family: Family, sign: float, control: str | None
    ) -> None:
        self._data, self._labels, self._family = loop.data, list(labels), family
        self._tell, self._sign, self._control = loop.tell, sign, control
        self._wealth = self._unmirrored = loop.data.keep_wealth()
        if sign < 0 and control is not None:  # a ratio needs positive means
            self._unmirrored = Wealth(family, len(labels), loop.data.edition)

    def allow_dependence(self, undo: Undo) -> None:
        for wealth in (self._wealth, self._unmirrored):
            undo.save(wealth.state())
            wealth.allow_dependence()

    def tell(self, told: Mapping[int, Floats], undo: Undo) -> None:
        """Take rewards by arm, within the loop's `change`."""
        for arm, values in told.items():
            self._tell(arm, values if self._sign > 0 else -values, undo)
        if self._unmirrored is not self._wealth:
            undo.save(self._unmirrored.state())
            for arm, values in told.items():
                undo.save(self._unmirrored.rows(arm))
                self._unmirrored.add(arm, self._family.standard_points(values))

    def findings(
        self,
        doubted: Collection[str] = (),
        margins: int = 0,
        paired: PairedRule | None = None,
        apart: Groups = (),
    ) -> Findings:
        """Nothing is said of a `doubted` arm. The first few `margins` beaten arms get a margin.

        With a `paired` rule, arms are compared by the wealth of their differences. No two arms of
        a group in `apart` are compared with each other.
        """
        labels, data, doubted = self._labels, self._data, set(doubted)
        ends = self._wealth.intervals(data.options.delta)
        signed = (np.sort(self._sign * ends, axis=1) + 0.0).tolist()
        intervals = {
            label: UNKNOWN if label in doubted else (low, high)
            for label, (low, high) in zip(labels, signed, strict=True)
        }
        usable = (data.counts > 0) & np.array([label not in doubted for label in labels])
        # One martingale for each ordered pair, so that every claim holds even among tied arms.
        level = math.log(len(labels) * (len(labels) - 1)) - math.log(data.options.delta)
        if paired:
            winners = self._paired_winners(paired.differences, usable, level, apart)
        else:
            winners = self._winners(ends[:, 0], usable, level, apart)
        lead = paired.differences.interval if paired else self._wealth.difference
        return Findings(
            intervals,
            *self._against_control(doubted, paired, apart),
            {labels[arm]: labels[winner] for arm, winner in winners.items()},
            {labels[arm]: lead(winners[arm], arm, level) for arm in list(winners)[:margins]},
        )

    def ruled_out_by(self, paired: PairedRule, apart: Groups) -> dict[str, str]:
        return {
            self._labels[arm]: self._labels[by]
            for arm, by in enumerate(paired.ruled_out_by.tolist())
            if by >= 0 and self._comparable(arm, apart)[by]
        }

    def _comparable(self, arm: int, apart: Groups) -> np.ndarray:
        """For each arm, whether it shares no group with this one."""
        others = {label for group in apart if self._labels[arm] in group for label in group}
        if not others:
            return np.ones(len(self._labels), bool)
        return np.array([label not in others for label in self._labels])

    def _paired_winners(
        self, differences: Differences, usable: np.ndarray, level: float, apart: Groups
    ) -> dict[int, int]:
        """For each beaten arm, best mean first, the arm that beats it most surely."""
        arms = np.flatnonzero(usable)
        arms = arms[np.argsort(-self._data.means[arms], kind="stable")]
        table = differences.table(arms)
        for row, arm in enumerate(arms.tolist() if apart else ()):
            table[row, ~self._comparable(arm, apart)[arms]] = -math.inf
        return {
            arm: arms.item(against.argmax())
            for arm, against in zip(arms.tolist(), table.T, strict=True)
            if level <= against.max() < math.inf
        }

    def _winners(
        self, lows: Floats, usable: np.ndarray, level: float, apart: Groups
    ) -> dict[int, int]:
        """For each beaten arm, best mean first, an arm that beats it."""
        means, arms = self._data.means, np.flatnonzero(usable)
        if arms.size < 2:
            return {}
        ranked = arms[np.argsort(-means[arms], kind="stable")].tolist()
        surest = arms[np.argsort(-lows[arms], kind="stable")[:_CHALLENGERS]].tolist()
        # A search leaves its answer as the next one's first guess, so the rule's own is left alone.
        wealth = copy.deepcopy(self._wealth, {id(self._data.family): self._data.family})
        winner = np.full(means.size, -1)
        for arm in dict.fromkeys([ranked[0], *surest]):
            open_arms = usable & (winner < 0) & (means < means[arm]) & self._comparable(arm, apart)
            if open_arms.any():
                evidence = wealth.evidence(arm, 0.0)
                winner[open_arms & (level <= evidence) & (evidence < math.inf)] = arm
        return {arm: int(winner[arm]) for arm in ranked if winner[arm] >= 0}

    def _against_control(
        self, doubted: set[str], paired: PairedRule | None, apart: Groups
    ) -> tuple[dict[str, Interval], dict[str, Interval]]:
        differences: dict[str, Interval] = {}
        lifts: dict[str, Interval] = {}
        if self._control is None:
            return differences, lifts
        control, wealth = self._labels.index(self._control), self._unmirrored
        level = math.log(2 * (len(self._labels) - 1)) - math.log(self._data.options.delta)
        comparable = self._comparable(control, apart)
        for arm, label in enumerate(self._labels):
            if arm == control:
                continue
            if doubted & {label, self._control} or not comparable[arm]:
                differences[label] = UNKNOWN
                continue
            if paired:  # a ratio's wealth needs independent arms, so there is no lift
                ahead, behind = (arm, control) if self._sign > 0 else (control, arm)
                differences[label] = paired.differences.interval(ahead, behind, level)
                continue
            differences[label] = wealth.difference(arm, control, level)
            if (ratio := wealth.ratio(arm, control, level)) is not None:
                lifts[label] = ratio[0] - 1, ratio[1] - 1
        return differences, lifts
