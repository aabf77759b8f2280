"""Truncated means with confidence radii, for successive elimination."""

import math

import numpy as np

from explorer.bounds import Family
from explorer.checks import Counts, Floats


class TruncatedMeans:
    """The estimator of Bubeck, Cesa-Bianchi and Lugosi (2013), made valid at all times.

    In standard units E|z|^p ≤ 1, with p at most 2. Let L_t = log(2K·t(t+1)/δ). An arm's t-th
    sample counts as 0 if it exceeds b_t = (t/L_t)^(1/p) in size. It then has a bias of at most
    b_t^(1−p) and a variance of at most b_t^(2−p), and Bernstein's inequality at level L_t, summed
    over arms, sides and times, fails with probability at most δ.
    """

    def __init__(self, family: Family, n_arms: int, delta: float) -> None:
        self._p = min(family.moment_order, 2.0)
        self._base_level = math.log(2 * n_arms) - math.log(delta)
        self._counts, self._sums, self._bias, self._variance = np.zeros((4, n_arms))
        self._active = np.ones(n_arms, dtype=bool)

    def _level_and_cut(self, t: Floats) -> tuple[Floats, Floats]:
        level = self._base_level + np.log(t * (t + 1))
        return level, (t / level) ** (1 / self._p)

    def add(self, arm: int, points: Floats) -> None:
        z = points[0]
        _, cuts = self._level_and_cut(self._counts[arm] + np.arange(1.0, z.size + 1))
        self._counts[arm] += z.size
        self._sums[arm] += z[np.abs(z) <= cuts].sum()
        self._bias[arm] += (cuts ** (1 - self._p)).sum()
        self._variance[arm] += (cuts ** (2 - self._p)).sum()

    def eliminate(self) -> tuple[Counts, Floats, Floats]:
        """Drop each arm that lies wholly below another. Returns the rest, their means and radii."""
        level, cut = self._level_and_cut(self._counts)
        means = self._sums / self._counts
        radii = (
            self._bias + np.sqrt(2 * self._variance * level) + 2 * cut * level / 3
        ) / self._counts
        self._active &= means + radii >= (means - radii)[self._active].max()
        return np.flatnonzero(self._active), means[self._active], radii[self._active]
