"""The leader against one rival: the least of n_b·KLinf^L(b, x) + n_j·KLinf^U(j, x + τ) over x.

All arms lie in one table whose rows are z, a and the weights; arm k has the columns from
`starts[k]` to `starts[k + 1]`. Each rival has a row of `memory`, so that the next call starts
where this one ended. The search runs in ξ = log((high − x)/(x − low)), in which both functions
are nearly straight on a log scale at any gap.
"""

import math

from explorer.bounds.kernels.bracket import advance, open_bracket
from explorer.bounds.kernels.dual import Solution, resting_point, solve
from explorer.bounds.kernels.passes import Sample, sample_of
from explorer.checks import Counts, Floats
from explorer.jit import kernel, step

# The columns of `memory`.
XI, LEADER_THETA, LEADER_LIFT, RIVAL_THETA, RIVAL_LIFT = range(5)
MEMORY_COLUMNS = 5
XI_LIMIT = 36.0  # beyond it, x is an end of the interval to a float


@step
def arm_of(table: Floats, starts: Counts, arm: int, sign: float, eps: float) -> Sample:
    first, last = starts[arm], starts[arm + 1]
    return sample_of(table[0][first:last], table[1][first:last], table[2][first:last], sign, eps)


@step
def position(xi: float, low: float, high: float) -> tuple[float, float]:
    """x, and how fast it falls with ξ."""
    from_high, from_low = 1.0 / (1.0 + math.exp(-xi)), 1.0 / (1.0 + math.exp(xi))
    span = high - low
    return (
        high - span * from_high if xi < 0.0 else low + span * from_low,
        span * from_high * from_low,
    )


@step
def solve_pair(
    leader: Sample, rival: Sample, x: float, tolerance: float, memory: Floats, tol: float
) -> tuple[Solution, Solution]:
    down = solve(leader, -x, memory[LEADER_THETA], memory[LEADER_LIFT], tol)
    up = solve(rival, x + tolerance, memory[RIVAL_THETA], memory[RIVAL_LIFT], tol)
    memory[LEADER_THETA], memory[LEADER_LIFT] = down.theta, down.lift
    memory[RIVAL_THETA], memory[RIVAL_LIFT] = up.theta, up.lift
    return down, up


@step
def _meeting(left: tuple[float, float, float], right: tuple[float, float, float]) -> float:
    """The height at which a falling and a rising tangent meet. Each is (x, value, slope)."""
    fall, rise = -left[2] / (right[2] - left[2]), right[2] / (right[2] - left[2])
    return rise * left[1] + fall * right[1] + rise * left[2] * (right[0] - left[0])


@kernel
def separate(
    table: Floats,
    starts: Counts,
    eps: float,
    best: int,
    counts: Floats,
    tolerance: float,
    tol: float,
    memory: Floats,
    out: Floats,
) -> None:
    """Write each rival's minimum into `out[0]`, bounded from below, and its x into `out[1]`.

    A dual point stays feasible when x moves by d, and its objective falls by log(1 − λ₁·d). So
    any two dual points give a lower bound at every x, whose minimum has a closed form. An arm of
    two values has a kink, and there the tangents from both sides do better. The result is the best
    such bound: an inexact solve or search can only make it smaller.
    """
    leader = arm_of(table, starts, best, -1.0, eps)
    leader_rest, leader_floor = resting_point(leader)
    high = min(-leader_rest, 1.0 - tolerance)
    for arm in range(counts.size):
        if arm == best:
            continue
        rival = arm_of(table, starts, arm, 1.0, eps)
        rival_rest, rival_floor = resting_point(rival)
        low = max(rival_rest - tolerance, -1.0)
        n_b, n_j = counts[best], counts[arm]
        bound, x = n_b * leader_floor + n_j * rival_floor, 0.5 * (low + high)
        bracket, xi = open_bracket(-XI_LIMIT, XI_LIMIT, 2.0), memory[arm, XI]
        left = right = (math.nan, math.nan, math.nan)
        for _ in range(100 if low < high else 0):
            x, speed = position(xi, low, high)
            down, up = solve_pair(leader, rival, x, tolerance, memory[arm], 0.1 * tol)
            total = n_b * down.value + n_j * up.value
            push, pull = n_b * down.slope, n_j * up.slope
            d = (push - pull) / (n_b + n_j) / down.slope / up.slope if push != pull else 0.0
            d = min(max(d, low - x), high - x)
            lower = total - n_b * math.log1p(down.slope * d) - n_j * math.log1p(-up.slope * d)
            if push > pull:
                left = (x, total, pull - push)
            else:
                right = (x, total, pull - push)
            for candidate in (lower, _meeting(left, right)):
                if bound < candidate < math.inf:
                    bound = candidate
            if (total < math.inf and total - bound <= tol * total) or bracket.last < 1e-13:
                break
            newton = math.log(pull / push) / ((down.bend + up.bend) * speed)
            bracket, xi = advance(bracket, xi, push > pull, newton)
        memory[arm, XI] = min(max(xi, -8.0), 8.0)
        out[0, arm], out[1, arm] = bound, x
