"""KLinf^U by its dual: Newton's method on the slope θ, round Halley's on the lift r.

For a fixed θ the best r makes κ = η/g a probability (E e = 0), or is 0 if even that leaves mass
over; the rest is then the extra atom at y. The best θ gives κ the mean x. Where the value is
positive it is unimodal in θ, so the sign of κ's miss of x narrows a bracket. `passes` has the
notation.
"""

import math
from typing import NamedTuple

from explorer.bounds.kernels.bracket import advance, open_bracket
from explorer.bounds.kernels.passes import (
    Sample,
    Sums,
    Tangent,
    derivative_sums,
    least_denominator,
    mean_log,
    sample_of,
    tangent_at,
)
from explorer.checks import Floats
from explorer.jit import kernel, step

# Past y^p = e^322 ≈ 1e140 the data look like a point from y, and a closed form is exact.
_FAR = 322.0
# After a Newton move this small, what is left is rounding.
_POLISHED = 1e-9
_MAX_MOVES = 200
_CROWDED = 200_000


class Solution(NamedTuple):
    value: float  # the objective at a feasible dual point, so never above KLinf
    slope: float  # λ₁, the derivative in x
    bend: float  # the derivative of log λ₁ in x
    theta: float
    lift: float
    denominator: float
    y: float
    leftover: float  # 1 − E[1/g]
    shortfall: float  # E[(x − z)/g]
    finished: float  # 0 if the search ran out of moves


@step
def _best_lift(
    sample: Sample, x: float, line: Tangent, least: float, lift: float, tol: float, rough: bool
) -> tuple[float, Sums, float]:
    """The best r from a guess, the sums there, and the relative error left in r: 0 if final.

    If `rough`, it ends as soon as the direction in which θ must move is certain.
    """
    bracket = open_bracket(math.log(least) - 150.0, math.log(least) + 340.0, 4.0)
    boundary_open, polished = True, False
    for _ in range(_MAX_MOVES):
        d0 = least + lift
        sums = derivative_sums(sample, x, line, lift, d0)
        e, ee = sums.e, sums.ee
        if (lift == 0.0 and e >= 0.0) or e == 0.0:
            return lift, sums, 0.0
        boundary_open = boundary_open and e > 0.0
        error = abs(e / ee) * max(1.0, abs(sums.eee / ee))
        if error <= tol or polished or bracket.high - bracket.low < 1e-13:
            return lift, sums, 0.0
        # Halley's move on the harmonic mean of D, which is exact for a single pole.
        variance = ee - e * e
        move = -d0 * e * (1.0 - e) / variance if variance > 0.0 else -math.inf
        if e > -1e6 and variance > 0.0:
            skew = e * e - ee - e * ee + ee * ee + sums.eee - e * sums.eee
            damping = 1.0 - e * (skew / variance) / variance
            move /= max(damping, 0.02)
        if rough and error < 0.1 and lift + move > 0.0:
            correction = sums.ve * (e / ee)
            if 8.0 * error * abs(correction) < abs(sums.v - correction):
                return lift, sums, error
        polished = error < _POLISHED
        if lift == 0.0:
            lift = move if 0.0 < move < math.inf else least
        elif boundary_open and not lift + move > 0.0:
            lift = 0.0
        else:
            newton = math.log1p(move / lift) if move > -lift else math.nan
            if abs(newton) < _POLISHED:
                lift, polished = lift + move, True
            else:
                bracket, log_lift = advance(bracket, math.log(lift), e > 0.0, newton)
                lift = math.exp(log_lift)
    return lift, derivative_sums(sample, x, line, lift, least + lift), 0.0


@step
def _far_solution(gap: float, room: float, eps: float) -> Solution:
    """The limit in which κ moves a mass gap/y out to y = (room/gap)^(1/ε)."""
    p, log_y = 1.0 + eps, math.log(room / gap) / eps
    value, d0 = math.exp(math.log(gap) - log_y), eps * math.exp(p * log_y)
    slope, theta = p / eps * value / gap, p * room / gap
    return Solution(
        value, slope, 1.0 / (eps * gap), theta, 0.0, d0, math.exp(log_y), value, gap, 1.0
    )


@step
def _miss(
    sums: Sums, x: float, line: Tangent, lift: float, d0: float
) -> tuple[float, float, float]:
    """By how much κ's mean falls short of x, and how fast that falls with θ (times D₀) and x."""
    reach = line.y - x
    if lift == 0.0 and sums.e >= 0.0:
        miss = sums.v - reach * sums.e
        spread = max(sums.vv - reach * (2.0 * sums.ve - reach * sums.ee), 0.0)
        drift = d0 * sums.e * line.y / (line.eps * line.theta)
        return miss, drift + spread + reach * miss, 1.0 - reach * line.theta / d0
    lever = sums.ve / sums.ee
    miss = sums.v - lever * sums.e
    return miss, sums.vv - lever * sums.ve + lever * miss, 1.0


@step
def solve(sample: Sample, x: float, theta: float, lift: float, tol: float) -> Solution:
    """KLinf^U(sample, x), from a guess at θ (0 for none) and r."""
    eps, gap, room = sample.eps, x - sample.mean, 1.0 - sample.moment
    p = 1.0 + eps
    if gap <= 0.0 and room >= 0.0:
        return Solution(0.0, 0.0, 0.0, 0.0, 0.0, math.inf, 0.0, 0.0, gap, 1.0)
    if x >= 1.0:
        return Solution(math.inf, math.inf, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, gap, 1.0)
    if eps > 0.0 and room > 0.0 and p * math.log(room / gap) > eps * _FAR:
        return _far_solution(gap, room, eps)

    # The value is positive exactly where θ·gap > room.
    low, high = -40.0 * max(eps, 1.0), math.log(p) + (_FAR + 23.0) * eps / p
    if room > 0.0:
        low = max(low, math.log(room / gap))
    elif gap < 0.0:
        high = min(high, math.log(room / gap))
    at = math.log(p)
    if room > 0.0:
        at += eps * math.log(1e-3 + max(x, 0.0) + (room / gap) ** (1.0 / eps))
    if not low < at < high:
        at = 0.5 * (max(low, high - 2.0) + high) if at >= high else low + math.log(p)
    # A guess far too steep is worse than none: the moment is lost in the rounding of θ·z.
    if theta > 0.0 and low < math.log(theta) < min(high, at + 10.0):
        at = math.log(theta)
    elif eps > 0.0 and theta > 0.0:
        lift = 0.0
    bracket = open_bracket(low, high, 1.5 * eps)

    # θ is fixed in the bounded class. Outside the moment class, θ = 0 comes first.
    fixed, settled = eps == 0.0 or room < 0.0, False
    saved_lift = lift
    for moves in range(_MAX_MOVES):
        line = tangent_at(0.0 if fixed else math.exp(at), eps)
        least = least_denominator(x, line)
        lift, sums, error = _best_lift(sample, x, line, least, lift, tol, not (fixed or settled))
        d0 = least + lift
        miss, stiffness, pull = _miss(sums, x, line, lift, d0)
        if fixed:
            if eps == 0.0 or miss <= 0.0:
                break
            fixed, lift = False, saved_lift
            continue
        newton = miss * (d0 / line.theta) / stiffness if stiffness > 0.0 else math.nan
        scale = min(eps, 1.0)
        if abs(newton) <= tol * scale or miss == 0.0 or settled or moves == _MAX_MOVES - 1:
            if error == 0.0:
                break
            settled = True
            continue
        previous = at
        # Next to a pole the stiffness cancels, and a small move may still be a tenth out.
        if abs(newton) < _POLISHED * scale and abs(newton) * sums.vv < 10.0 * scale * stiffness:
            at, settled = at + newton, True
        else:
            bracket, at = advance(bracket, at, miss < 0.0, newton)
            settled = bracket.high - bracket.low < 1e-15 * max(1.0, abs(at))
        turn, reach = line.theta * math.expm1(at - previous), line.y - x
        # With no pole near, so small a move needs no pass to confirm it.
        sure = max(abs(newton) / scale, error) < 1e-8 and at == previous + newton
        sure = sure and not sums.careful and line.theta < 1e4
        if lift > 0.0 or error > 0.0:
            # Follow the curve E e = 0 to first order.
            ahead = lift - (turn * (sums.v - sums.ve) + d0 * sums.e) / sums.ee - turn * reach
            sure = sure and 0.0 < ahead < math.inf
            lift = ahead if 0.0 < ahead < math.inf else 0.25 * lift
            leftover = 0.0
        else:
            leftover = sums.e + turn * (sums.v - sums.ve - reach * (sums.e - sums.ee)) / d0
            sure = sure and leftover > 0.0
        if sure:
            line = tangent_at(math.exp(at), eps)
            d0 = least_denominator(x, line) + lift
            sums = Sums(
                leftover, sums.ee, sums.eee, leftover * (line.y - x), sums.vv, sums.ve, False
            )
            break

    slope = line.theta / d0
    if eps == 0.0 and lift == 0.0:
        pull = 0.0
    if eps == 0.0 or (lift > 0.0 and not stiffness > 1e-12 * sums.vv):
        stiffness = sums.vv  # only λ₁ matters: |z| is constant, or the class is bounded
    bend = slope + pull * pull / (stiffness * slope) if slope > 0.0 else 0.0
    value = mean_log(sample, x, line, lift, d0, sums)
    value = 0.0 if value < 0.0 else value
    finished = 1.0 if moves < _MAX_MOVES - 1 and value < math.inf else 0.0
    return Solution(value, slope, bend, line.theta, lift, d0, line.y, sums.e, sums.v, finished)


@step
def resting_point(sample: Sample) -> tuple[float, float]:
    """The x below which KLinf^U is flat, and its value there: the mean and 0 inside the class."""
    if sample.moment <= 1.0:
        return sample.mean, 0.0
    flat = solve(sample, -2.0, 0.0, 0.0, 1e-13)
    # Any atom is at 0, and adds nothing to the mean.
    return -2.0 * (1.0 - flat.leftover) - flat.shortfall, flat.value


@kernel
def solve_along(
    z: Floats, a: Floats, w: Floats, sign: float, eps: float, xs: Floats, theta: float, out: Floats
) -> None:
    """Write the `Solution` at each x into a row of `out`, each from the one before."""
    sample = sample_of(z, a, w, sign, eps)
    # Among very many samples one lies next to y, and the boundary is a slow place to start.
    lift = 0.02 if z.size > _CROWDED else 0.0
    for row in range(xs.size):
        found = solve(sample, xs[row], theta, lift, 2e-15)
        theta, lift = found.theta, found.lift
        for column in range(len(found)):
            out[row, column] = found[column]
