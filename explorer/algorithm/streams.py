"""Seeded rewards."""

import numpy as np

from explorer.arms import Arm
from explorer.checks import Floats

_FIRST_BLOCK, _LARGEST_BLOCK = 512, 8192


def generator(seed: int, *purpose: int) -> np.random.Generator:
    """One of the independent generators that a seed gives."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=purpose))


class RewardStream:
    """One arm's rewards. They are drawn in fixed blocks, so the i-th depends on the seed alone,
    and rules that are given one seed meet the same rewards however they ask for them."""

    def __init__(self, arm: Arm, seed: int, index: int) -> None:
        self._arm, self._rng = arm, generator(seed, 1, index)
        self._waiting: Floats = np.empty(0)
        self._block = _FIRST_BLOCK

    def take(self, count: int) -> Floats:
        if count > self._waiting.size:
            blocks, size = [self._waiting], self._waiting.size
            while size < count:
                blocks.append(self._arm.sample(self._block, self._rng))
                size, self._block = size + self._block, min(2 * self._block, _LARGEST_BLOCK)
            self._waiting = np.concatenate(blocks)
        taken, self._waiting = self._waiting[:count], self._waiting[count:]
        return taken
