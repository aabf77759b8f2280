"""The rule for arms that meet the same items or random numbers. docs/mathematics.md proves it."""

import math

import numpy as np

from explorer.algorithm.differences import Differences, log_total
from explorer.algorithm.rule import RuleData
from explorer.algorithm.sampling.rule import SamplingRule, water_fill
from explorer.algorithm.stopping.rule import StoppingRule
from explorer.bounds import Family
from explorer.checks import Counts, Floats

_LONGEST = 1e18  # pairs; a forecast beyond this is infinite


class PairedRule(SamplingRule, StoppingRule):
    """Sample the standing arms alike, rule out any that another beats, and name the one left.

    With a tolerance, name the leader once no standing arm can be more than that above it.

    Attributes:
        differences: The wealth of every two arms.
        ruled_out_by: For each arm, the one whose wealth against it passed the threshold, or −1.
    """

    label = "Paired"
    guaranteed = True

    def __init__(self, data: RuleData, family: Family) -> None:
        super().__init__(data)
        seen = self._observations
        seen.keep_rewards()
        self.differences = seen.keep(Differences, family, seen.edition, seen.rewards)
        self.ruled_out_by = np.full(data.n_arms, -1)
        self._ruled_out_at = np.full(data.n_arms, math.inf)  # the evidence that did it

    @property
    def standing(self) -> Counts:
        """The arms that are not ruled out. There is always one."""
        return np.flatnonzero(self.ruled_out_by < 0)

    @property
    def leader(self) -> int:
        """The standing arm whose worst mean difference from another is best."""
        arms = self.standing
        return int(arms[self._least_leads(arms).argmax()])

    def _least_leads(self, arms: Counts) -> Floats:
        leads = self.differences.leads(arms)
        np.fill_diagonal(leads, math.inf)
        return leads.min(axis=1)

    def allot(self, size: int, rng: np.random.Generator) -> Counts:
        """Whole replications: as many as fit in `size`, and at least one."""
        arms, given = self.standing, np.zeros(self.data.n_arms, np.int64)
        counts = self.data.counts[arms]
        level = max((counts + water_fill(counts, size)).min(), counts.min() + 1)
        given[arms] = np.maximum(level - counts, 0)
        return given

    def look(self) -> None:
        """Rule out at a tolerance of 0 alone, since small losses would add up along a chain."""
        arms, level = self.standing, self.threshold()
        table = self.differences.table(arms)
        table[~np.isfinite(table)] = -math.inf
        if not table.max() >= level:
            return
        # Only a standing arm rules another out, so the last one stays. The worst go first.
        for loser in np.argsort(self._least_leads(arms), kind="stable"):
            winner = table[:, loser].argmax()
            if table[winner, loser] >= level:
                self.ruled_out_by[arms[loser]] = arms[winner]
                self._ruled_out_at[arms[loser]] = table[winner, loser]
                table[loser] = -math.inf

    def reinstate(self) -> None:
        """Forget what earlier looks ruled out, so that the next one stands alone."""
        self.ruled_out_by[:], self._ruled_out_at[:] = -1, math.inf

    def threshold(self) -> float:
        return math.log(self.data.n_arms - 1) - math.log(self.data.delta)

    def weigh(self) -> tuple[int, float]:
        leader, evidence = self.leader, self._ruled_out_at.copy()
        leaders, rivals = self._against_rivals(leader)
        evidence[rivals] = self.differences.evidence(leaders, rivals, self.data.tolerance)
        return leader, float(evidence.min())

    def _against_rivals(self, leader: int) -> tuple[Counts, Counts]:
        rivals = self.standing[self.standing != leader]
        return np.full(rivals.size, leader), rivals

    def samples_still_needed(self) -> float:
        """An estimate, if every bet keeps its growth so far. Each arm must have a sample."""
        leader, counts = self.leader, self.data.counts
        leaders, rivals = self._against_rivals(leader)
        end = self._pairs_needed(leaders, rivals, self.data.tolerance).max(initial=0)
        leaves = np.minimum(self._pairs_needed(leaders, rivals, 0.0), end)
        return float(np.maximum(np.r_[leaves, end] - counts[np.r_[rivals, leader]], 0).sum())

    def pairs_still_needed(self) -> float:
        """The same estimate, as the leader's further samples."""
        leaders, rivals = self._against_rivals(self.leader)
        end = self._pairs_needed(leaders, rivals, self.data.tolerance).max(initial=0)
        return float(max(end - self.data.counts[self.leader], 0))

    def _pairs_needed(self, leaders: Counts, rivals: Counts, tolerance: float) -> Floats:
        prior = np.log(self.differences.family.prior_of(self._observations.edition).up.weights)
        pairs, level = self.differences.pairs(leaders, rivals), self.threshold()
        rates = (self.differences.by_bet(leaders, rivals, tolerance) - prior) / pairs[:, None]
        # The log wealth is convex in the number of pairs, and starts at 0, so it crosses once.
        low, high = pairs.astype(np.float64), np.full(pairs.size, _LONGEST)
        for _ in range(16):
            middle = np.sqrt(low * high)
            is_enough = log_total(prior + middle[:, None] * rates) >= level
            low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
        return np.where(high < _LONGEST, np.ceil(low), math.inf)
