"""What every arm can do."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from explorer import checks
from explorer.checks import Floats

Seed = int | np.random.Generator | np.random.SeedSequence | None


class Arm(ABC):
    """A distribution of rewards on the real line."""

    @property
    @abstractmethod
    def mean(self) -> float:
        """E X, which is infinite or NaN where it does not exist."""

    @abstractmethod
    def moment(self, p: float, centre: float = 0.0) -> float:
        """E|X − centre|^p, which may be infinite."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest possible reward."""

    @abstractmethod
    def nodes(self, focus: Sequence[float] = ()) -> tuple[Floats, Floats]:
        """Values and weights that integrate against the arm, refined round each `focus` point."""

    @abstractmethod
    def _draw(self, size: int, rng: np.random.Generator) -> Floats: ...

    @property
    def is_finite(self) -> bool:
        """Whether `nodes` is the arm itself, so that it needs no refinement."""
        return False

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        """The values that carry mass, in order, and their masses."""
        return np.empty(0), np.empty(0)

    def density(self, points: ArrayLike) -> Floats:
        """The density of the continuous part."""
        return np.zeros(np.shape(points))

    def has_density_at(self, point: float) -> bool:
        """Whether the density is positive there, even if too small for a float."""
        return False

    def sample(self, size: int, seed: Seed = None) -> Floats:
        """Independent rewards."""
        return self._draw(checks.whole("size", size), np.random.default_rng(seed))

    def bulk(self, tail: float = 1e-3) -> tuple[float, float]:
        """A range that leaves out about `tail` of the mass on each side, for plots."""
        values, weights = self.nodes()
        order = np.argsort(values)
        ends = np.searchsorted(np.cumsum(weights[order]), [tail, 1 - tail])
        low, high = values[order[np.minimum(ends, values.size - 1)]]
        return float(low), float(high)
