"""The dual objective on a grid, over a window that makes its peak legible."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.arms import Discrete
from explorer.bounds import Fit, klinf_lower, klinf_upper
from explorer.checks import Floats

_MOST_VALUES = 2000  # the objective of a larger arm is drawn from a summary of about this size


@dataclass(frozen=True, eq=False)
class Landscape:
    """The objective on a grid over the part of the region that is in view.

    Heights are λ₂ − shear·λ₁, which opens up a thin diagonal sliver. With one dual variable, the
    grid is a line and the heights are the objective itself.
    """

    fit: Fit
    outline: Floats
    firsts: Floats
    heights: Floats
    objective: Floats
    right: float
    bottom: float
    top: float
    shear: float = 0.0
    is_zoomed: bool = False

    def place(self, firsts: Any, heights: Any) -> tuple[Floats, Floats]:
        """Into the unit square, with a margin that keeps an optimum on an axis in view."""
        x = np.asarray(firsts) / self.right
        y = (np.asarray(heights) - self.bottom) / (self.top - self.bottom)
        return np.clip(0.03 + 0.94 * x, -1e4, 1e4), np.clip(0.06 + 0.88 * y, -1e4, 1e4)


def survey(fit: Fit, whole: bool = False) -> Landscape | None:
    """Evaluate the objective near the optimum, or over the `whole` region. None if KLinf is ∞."""
    outline = fit.dual_boundary()
    if math.isinf(fit.value) or not outline.size:
        return None
    light = _lightened(fit)
    if len(fit.dual) == 1:
        return _survey_interval(fit, light, outline, whole)
    first, second = fit.dual
    widest = outline[outline[:, 0].argmax()]
    zoom = not whole and fit.value > 0 and second > 1e-290 and 0 < 2.3 * first < widest[0]
    right = 2.3 * first if zoom else widest[0]
    firsts = right * (1 - np.cos(np.linspace(0, np.pi, 34))) / 2
    firsts = np.sort(np.r_[firsts, min(first, right)])
    low, high = _edges(outline, firsts)
    if zoom:
        # How far up and down the objective stays positive.
        steps = second * np.geomspace(1e-7, 1e3, 61)
        reach = [
            steps[light.objective(np.c_[0 * steps + first, second + way * steps]) > 0].max(
                initial=0
            )
            for way in (1, -1)
        ]
        room = max(*reach, steps[0])
        shear = second / first if sum(reach) < 0.4 * second else 0.0
        level = second - shear * first
        floor, ceiling = level - 3 * room, level + 2.4 * room
    else:
        is_sliver = (high - low).max() < 0.15 * high.max()
        shear, floor, ceiling = widest[1] / widest[0] if is_sliver else 0.0, -np.inf, np.inf
    low, high = (np.clip(edge - shear * firsts, floor, ceiling) for edge in (low, high))
    heights = low + (high - low) * np.linspace(0, 1, 18)[:, None] ** 1.5
    firsts = np.broadcast_to(firsts, heights.shape)
    objective = light.objective(np.stack([firsts, heights + shear * firsts], axis=-1))
    bottom, top = float(low.min()), float(high.max())
    # Where the grid is cut short of the boundary, it runs on past the frame.
    margin = 0.07 * (top - bottom)
    bottom, top = bottom + margin * (bottom == floor), top - margin * (top == ceiling)
    right /= 1.04 if zoom else 1
    return Landscape(fit, outline, firsts, heights, objective, right, bottom, top, shear, zoom)


def _lightened(fit: Fit) -> Fit:
    """The same fit for a large finite arm, whose runs of values become two points each."""
    if not fit.arm.is_finite or fit.arm.nodes()[0].size <= _MOST_VALUES:
        return fit
    values, masses = fit.arm.atoms
    if values.size > _MOST_VALUES:
        # Runs shorten towards the tails, down to single values.
        tail = np.geomspace(1, values.size / 2, _MOST_VALUES // 8).astype(int)
        starts = np.unique(np.r_[0, tail, values.size - tail])
        sizes = np.diff(np.r_[starts, values.size])
        least, greatest = values[starts], values[starts + sizes - 1]
        offsets = values - np.repeat(least, sizes)
        mass, first, second = (np.add.reduceat(masses * offsets**k, starts) for k in range(3))
        # The run's least value and one other keep its mean and its variance.
        reach = second / np.where(first > 0, first, np.inf)
        moved = np.minimum(first / np.where(reach > 0, reach, np.inf), mass)
        values = np.r_[least, np.minimum(least + reach, greatest)]
        masses = np.r_[mass - moved, moved]
    solve = klinf_upper if fit.side == "upper" else klinf_lower
    return solve(Discrete(values, masses), fit.x, fit.family)


def _edges(outline: Floats, firsts: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest λ₂ at each λ₁. Chords of a convex region stay inside it."""
    widest = int(outline[:, 0].argmax())
    upper, lower = outline[1 : widest + 1], outline[widest:][::-1]
    return np.interp(firsts, *lower.T), np.interp(firsts, *upper.T)


def _survey_interval(fit: Fit, light: Fit, outline: Floats, whole: bool) -> Landscape:
    end = float(outline.max())
    zoom = not whole and 0 < 6 * fit.dual[0] < end
    right = 3 * fit.dual[0] if zoom else end
    firsts = np.sort(np.r_[np.linspace(0, right, 120), min(fit.dual[0], right)])
    objective = light.objective(firsts[:, None])
    depth = -float(objective[np.isfinite(objective)].min(initial=0))
    if fit.value and not whole:
        depth = min(depth, 3 * fit.value)
    top = fit.value + 0.1 * (fit.value + depth or 1)
    return Landscape(fit, outline, firsts, objective, objective, right, -depth, top, 0.0, zoom)
