"""Upkeep of an arm's table: rows z, a and weight, with columns in the order of z."""

import numpy as np

from explorer.checks import Counts, Floats
from explorer.jit import kernel, summing_kernel


@kernel
def merge(old: Floats, new: Floats, out: Floats) -> int:
    """Merge sorted samples (rows z, a) into a table of counts. Returns the columns written."""
    i = j = size = 0
    while i < old.shape[1] or j < new.shape[1]:
        if j == new.shape[1] or (i < old.shape[1] and old[0, i] <= new[0, j]):
            out[0, size], out[1, size], out[2, size] = old[0, i], old[1, i], old[2, i]
            i, size = i + 1, size + 1
        elif size and out[0, size - 1] == new[0, j]:
            out[2, size - 1] += 1.0
            j += 1
        else:
            out[0, size], out[1, size], out[2, size] = new[0, j], new[1, j], 1.0
            j, size = j + 1, size + 1
    return size


@summing_kernel
def describe(table: Floats, starts: Counts, out: Floats) -> None:
    """Write each arm's mean, moment and E|z| into the rows of `out`."""
    for arm in range(starts.size - 1):
        first, last = starts[arm], starts[arm + 1]
        z, a, w = table[0][first:last], table[1][first:last], table[2][first:last]
        mean = moment = size = 0.0
        for i in range(z.size):
            mean += w[i] * z[i]
            moment += w[i] * a[i]
            size += w[i] * abs(z[i])
        out[0, arm], out[1, arm], out[2, arm] = mean, moment, size


@kernel
def trim_tails(z: Floats, a: Floats, w: Floats) -> float:
    """Take the least equal mass off both tails that brings the moment to 1. Returns the total.

    A tail ends at 0. The moment that stays is summed from the inside, because subtracting a far
    outlier from the whole would cancel.
    """
    size, split = z.size, 0
    while split < size and z[split] < 0.0:
        split += 1
    inside = np.empty(size)  # the moment strictly between a point and 0
    total = 0.0
    for i in range(split - 1, -1, -1):
        inside[i], total = total, total + w[i] * a[i]
    total = 0.0
    for i in range(split, size):
        inside[i], total = total, total + w[i] * a[i]

    low, high, removed = 0, size - 1, 0.0
    while True:
        left, right = low < split, high >= split and z[high] > 0.0
        if not (left or right):
            return removed
        cut = min(w[low] if left else 1.0, w[high] if right else 1.0)
        rest = rate = 0.0
        if left:
            rest, rate = inside[low] + (w[low] - cut) * a[low], a[low]
        if right:
            rest, rate = rest + inside[high] + (w[high] - cut) * a[high], rate + a[high]
        kept = min(max((1.0 - rest) / rate, 0.0), cut)
        if left:
            w[low], removed = (w[low] - cut) + kept, removed + (cut - kept)
        if right:
            w[high], removed = (w[high] - cut) + kept, removed + (cut - kept)
        if rest <= 1.0:
            return removed
        low += left and w[low] == 0.0
        high -= right and w[high] == 0.0
