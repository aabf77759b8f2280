"""Bounded KLinf of equally weighted samples, straight from the raw values.

`dual.solve` gives the same answer. This one reads a third of the memory and writes none, which is
most of the time on a large sample. With d = x − X (mirrored by `sign`), it maximises
E log(1 + λ·d) over 0 ≤ λ ≤ 1/room. At the optimum no g is below 1/n, so none needs special care.
"""

import math

from explorer.bounds.kernels.bracket import advance, open_bracket
from explorer.bounds.kernels.elementary import log_given_excess
from explorer.bounds.kernels.jit import kernel, step, summing_step
from explorer.checks import Floats

_GROUP = 8


@step
def _below(value: float, x: float, scale: float) -> float:
    return (x - value) * scale


@summing_step
def _powers(values: Floats, x: float, scale: float, lam: float) -> tuple[float, float, float]:
    """The sums of u, u² and u³, for u = d/g. Two points share a division."""
    half = values.size // 2
    front, back = values[:half], values[half:]
    first = second = third = 0.0
    for i in range(half):
        d, e = _below(front[i], x, scale), _below(back[i], x, scale)
        g, h = 1.0 + lam * d, 1.0 + lam * e
        inverse = 1.0 / (g * h)
        u, v = d * (h * inverse), e * (g * inverse)
        uu, vv = u * u, v * v
        first, second, third = first + (u + v), second + (uu + vv), third + uu * u + vv * v
    if back.size > half:
        d = _below(back[half], x, scale)
        u = d / (1.0 + lam * d)
        first, second, third = first + u, second + u * u, third + u * u * u
    return first, second, third


@step
def _times(g: float, excess: float, more: float) -> tuple[float, float]:
    return g + g * more, excess + g * more


@summing_step
def _sum_of_logs(values: Floats, x: float, scale: float) -> float:
    width, total = values.size // _GROUP, 0.0
    rows = values[: _GROUP * width].reshape(_GROUP, width)
    for i in range(width):
        g, excess = 1.0, 0.0
        for row in range(_GROUP):
            g, excess = _times(g, excess, _below(rows[row, i], x, scale))
        total += log_given_excess(g, excess)
    for value in values[_GROUP * width :]:
        total += math.log1p(_below(value, x, scale))
    return total


@kernel
def solve_plain(values: Floats, x: float, scale: float, at_end: bool) -> tuple[float, float, float]:
    """The value, λ·room and E[d/g]/room, given scale = sign/room. NaN if the search fails.

    `at_end` says that a value lies on the bound, so that g has a pole at λ·room = 1.
    """
    bracket, lam, end_open = open_bracket(0.0, 1.0, 1.0), 0.0, not at_end
    for _ in range(100):
        first, second, third = _powers(values, x, scale, lam)
        if (lam == 0.0 and first <= 0.0) or (lam == 1.0 and first >= 0.0):
            break
        newton = first / second
        halley = newton / max(1.0 - newton * third / second, 0.25)
        # Halley's error is cubic in the move, against the distance to 0 or to the nearest pole.
        if abs(newton) < 1e-4 * min(lam, 1.0 - lam):
            lam, first = lam + halley, 0.0
            break
        if bracket.high - bracket.low < 1e-16 * lam:
            break
        if end_open and lam + halley >= 1.0:
            lam, end_open = 1.0, False
        else:
            bracket, lam = advance(bracket, lam, first < 0.0, halley)
    else:
        return math.nan, lam, math.nan
    return max(_sum_of_logs(values, x, scale * lam) / values.size, 0.0), lam, first / values.size
