"""Values on their way to becoming arms."""

from dataclasses import dataclass, replace

import numpy as np

_MOST_SCANNED = 4  # up to this many arms, a pass for each is quicker than one sort


@dataclass(frozen=True)
class Outcomes:
    labels: list[str]
    codes: np.ndarray  # each value's position among the labels
    values: np.ndarray
    rows: np.ndarray  # each value's row in the grid, or the first of those merged into it
    times: np.ndarray | None = None

    def take(self, kept: np.ndarray) -> "Outcomes":
        times = None if self.times is None else self.times[kept]
        codes, values, rows = self.codes[kept], self.values[kept], self.rows[kept]
        return replace(self, codes=codes, values=values, rows=rows, times=times)

    def by_arm(self) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray] | None]:
        """Each arm's values, and their times."""
        if (arms := len(self.labels)) <= _MOST_SCANNED:
            rows = [np.flatnonzero(self.codes == arm) for arm in range(arms)]
        else:
            ends = np.cumsum(np.bincount(self.codes, minlength=arms))[:-1]
            rows = np.split(np.argsort(self.codes, kind="stable"), ends)

        def split(array: np.ndarray) -> dict[str, np.ndarray]:
            return dict(zip(self.labels, map(array.take, rows), strict=True))

        return split(self.values), None if self.times is None else split(self.times)
