"""A hundred or so cells that stand for a large arm, and bound its wealth at any B from both sides.

A bet's log factor is concave in (z, a), and rises with a = |z|^(1+ε). Within a cell, a lies above
its tangent and below its chord. So the cell's two ends, on the tangent, give a lower bound of the
sum over its values, and its mean, on the chord, gives an upper bound.
"""

from typing import NamedTuple

import numpy as np

from explorer.bounds import Family
from explorer.checks import Counts, Floats


class Cells(NamedTuple):
    """For each cell, its least, mean and greatest value, and how many values it holds."""

    values: Floats  # in three rows
    counts: Counts

    @classmethod
    def of(cls, ordered: Floats, most: int) -> "Cells":
        """Halve the cells that blur the most, until there are about `most`."""
        starts = np.zeros(1, np.int64)
        while True:
            counts = np.append(starts[1:], ordered.size) - starts
            low, high = ordered[starts], ordered[starts + counts - 1]
            blur = (high - low) * counts**0.6
            if starts.size >= most or not blur.any():
                break
            worst = np.argsort(-blur)[: 1 + starts.size // 3]
            worst = worst[blur[worst] > 0]
            # Between neighbouring floats, the middle may round up to the greater.
            middle = np.minimum(low / 2 + high / 2, np.nextafter(high, low))[worst]
            starts = np.sort(np.append(starts, ordered.searchsorted(middle, "right")))
        means = np.clip(np.add.reduceat(ordered, starts) / counts, low, high)
        return cls(np.array([low, means, high]), counts)

    def bounds(self, family: Family) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
        """Standard points and weights, a column a cell: for the lower bound, and for the upper."""
        z, a = family.standard_points(self.values.ravel()).reshape(2, 3, -1)
        width = z[2] - z[0]
        up = (z[1] - z[0]) / np.where(width > 0, width, np.inf)
        slope = family.moment_order * a[1] / np.where(z[1] != 0, z[1], np.inf)
        ends = np.array([z[::2], a[1] + slope * (z[::2] - z[1])])
        middles = np.array([z[1], a[0] + up * (a[2] - a[0])])
        counts = self.counts[None].astype(float)
        return (ends, counts * [1 - up, up]), (middles[:, None], counts)


def in_order(values: Floats) -> Floats:
    """Sorted values. Those that rise or fall already are quick."""
    for either in (values, values[::-1]):
        if (either[1:] >= either[:-1]).all():
            return np.ascontiguousarray(either)
    return np.sort(values)
