"""The leader's KLinf^L against each rival's KLinf^U, with their crossings and the probe.

    curves = trace_curves(arms, family, best, crossings)        # the slow part: do it in a thread
    drawing = CurveDrawing(curves, names, look, selected=1)     # keep it while only the probe moves
    chart.show(drawing.plot(fit), curves_caption(curves, names, fit, "Arm 2"))

Arms may be true or empirical, and may lie outside the class.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from explorer.arms import Arm, as_arm
from explorer.bounds import Family, klinf_curve
from explorer.bounds.fit import Fit, Side
from explorer.checks import Floats
from explorer.plots.layers import layer
from explorer.plots.scales import even_ticks, number, unit_figure
from explorer.plots.style import Look, plain

SYMBOLS = {"upper": "KLinfᵁ", "lower": "KLinfᴸ"}
_BESIDE = ((-1.2, 0), (1.2, 0), (0, 1.3), (0, -1.3))  # in half-sizes of a label


@dataclass(frozen=True, eq=False)
class Trace:
    """One arm's KLinf on one side, as a function of x."""

    xs: Floats
    values: Floats
    side: Side
    mean: float

    def at(self, x: float) -> float:
        return float(np.interp(x, self.xs, self.values))


@dataclass(frozen=True, eq=False)
class Curves:
    """A trace for each arm. With a `tolerance`, a rival meets the leader that far to the right."""

    traces: tuple[Trace, ...]
    best: int
    crossings: Floats
    tolerance: float
    window: tuple[float, float]
    family: Family


def probe_window(means: ArrayLike, family: Family, tolerance: float = 0.0) -> tuple[float, float]:
    """The stretch of x in which the arms compete."""
    low, high = family.mean_range
    inside = np.clip(np.asarray(means, dtype=float), low, high)
    least, most = float(inside.min()), float(inside.max())
    span = max(most - least, tolerance)
    span = span if span > 1e-9 * (high - low) else (high - low) / 4
    return max(least - 0.15 * span - tolerance, low), min(most + 0.2 * span + tolerance, high)


def trace(
    arm: Arm | ArrayLike,
    side: Side,
    family: Family,
    window: tuple[float, float],
    through: Sequence[float] = (),
    points: int = 32,
) -> Trace:
    """KLinf over all the class's means: finely in `window`, and exactly at each x in `through`."""
    arm, (low, high), upper = as_arm(arm), family.mean_range, side == "upper"
    mean = min(max(arm.mean, low), high)
    rising, flat = (window[1], window[0]) if upper else (window[0], window[1])
    edge, other_edge = (high, low) if upper else (low, high)
    steps = np.linspace(0, 1, points)
    beyond = np.r_[np.linspace(0, 1, points // 3 + 2)[1:-1] ** 2, 0.95, 0.99, 0.9999]
    xs = np.r_[
        other_edge,
        mean + (flat - mean) * steps[:: max(points // 8, 1)],
        mean + (rising - mean) * steps**1.3,
        rising + (edge - rising) * beyond,
        [x for x in through if math.isfinite(x)],
    ]
    xs = np.unique(np.clip(xs, low, high))
    return Trace(xs, klinf_curve(arm, xs, family, side), side, arm.mean)


def trace_curves(
    arms: Sequence[Arm | ArrayLike],
    family: Family,
    best: int,
    crossings: ArrayLike | None = None,
    *,
    tolerance: float = 0.0,
    window: tuple[float, float] | None = None,
    points: int = 32,
) -> Curves:
    """Solve for the curves. `crossings` has an x for each arm, NaN for none, as in a `Plan`.

    Give a `window` to hold the x axis still from one frame to the next.
    """
    given = [as_arm(arm) for arm in arms]
    meet = np.full(len(given), np.nan) if crossings is None else np.array(crossings, dtype=float)
    meet[best] = np.nan
    window = window or probe_window([arm.mean for arm in given], family, tolerance)
    traces = tuple(
        trace(arm, "lower", family, window, meet.tolist(), points)
        if index == best
        else trace(arm, "upper", family, window, [meet[index] + tolerance], points)
        for index, arm in enumerate(given)
    )
    return Curves(traces, best, meet, tolerance, window, family)


class CurveDrawing:
    """The layers that stay while the probe moves.

    `extra` is one more trace of the `selected` arm, such as its other side or a sample's.
    """

    def __init__(
        self,
        curves: Curves,
        names: Sequence[str],
        look: Look,
        selected: int | None = None,
        extra: Trace | None = None,
    ) -> None:
        self._curves, self._look, self._selected = curves, look, selected
        self._names = [plain(name, 12) for name in names]
        self._labelled: tuple[Any, Any] = None, None
        meetings = _meetings(curves)
        heights = meetings[:, 2::2].max(axis=1)
        if heights.size:
            # A distant rival's crossing would flatten the one under study.
            studied = heights[meetings[:, 0] == selected].max(initial=heights.min())
            heights = np.r_[heights[heights <= 12 * studied], 2 * studied]
        if not (heights[np.isfinite(heights)] > 0).any():
            heights = np.array([one.at(x) for one in curves.traces for x in curves.window]) / 2
        self._top = 1.2 * float(heights[np.isfinite(heights)].max(initial=0)) or 1.0
        self._layers = [self._curve(index, one) for index, one in enumerate(curves.traces)]
        extra = extra or Trace(np.empty(0), np.empty(0), "upper", math.nan)
        self._layers += [self._curve(selected or 0, extra, is_extra=True)]
        self._layers += self._crossings(meetings)

    def plot(self, probe: Fit | None = None) -> hv.Overlay:
        """The curves, with a line at the probe's x and a dot at its value. Both stay in view."""
        look, (left, right), top = self._look, self._curves.window, self._top
        xs, values = ([], []) if probe is None else ([probe.x], [probe.value])
        if probe is not None and math.isfinite(probe.x):
            step = (right - left) / 4
            left -= step * math.ceil(max(left - probe.x, 0) / step)
            right += step * math.ceil(max(probe.x - right, 0) / step)
            if 0.9 * top < probe.value < math.inf:
                top *= 2 ** math.ceil(math.log2(probe.value / (0.9 * top)))
        dot = (np.array(xs), np.where(np.isfinite(values), values, np.nan))
        moving = [
            layer(hv.VLines, (np.array(xs),), color=look.accent, line_width=look.thin),
            layer(
                hv.Scatter, dot, "x", "KLinf", hover=True, color=look.accent, size=0.8 * look.size
            ),
            self._labels(left, right, top),
        ]
        margin = 0.01 * (right - left)
        return unit_figure(
            [*self._layers, *moving],
            look,
            [(left + at * (right - left), text) for at, text in even_ticks(left, right, 7)],
            [(at * top, text) for at, text in even_ticks(0, top, 4)],
            xlabel="mean x",
            ylabel="KLinf",
            xlim=(left - margin, right + margin),
            ylim=(-0.26 * top, top),
        )

    def _curve(self, index: int, one: Trace, is_extra: bool = False) -> Any:
        look = self._look
        style = look.line(index)
        if is_extra:
            style |= {"line_width": look.thin, "line_dash": "solid"}
        elif self._selected not in (None, index) and index != self._curves.best:
            style["line_width"] = 0.75 * look.width
        # A flat stretch at 0 would hide those of the other arms.
        rises = one.values > 0
        shown = (
            rises | np.r_[rises[1:], False][: rises.size] | np.r_[False, rises[:-1]][: rises.size]
        )
        values = np.where(np.isfinite(one.values), one.values, np.nan)[shown]
        curve = [f"{self._names[index]}, {SYMBOLS[one.side]}"] * values.size
        data = (one.xs[shown], values, curve)
        return layer(hv.Curve, data, "x", ["KLinf", "curve"], hover=True, **style)

    def _crossings(self, meetings: Floats) -> list[Any]:
        look, best = self._look, self._curves.best
        rivals = meetings[:, 0].astype(int).tolist()
        ends = np.r_[meetings[:, 1:3], meetings[:, 3:5]]
        colours = [look.colour(index) for index in [best] * len(rivals) + rivals]
        names = [self._names[index] for index in rivals] * 2
        return [
            layer(hv.Segments, tuple(meetings[:, 1:].T), color=look.muted, line_width=1),
            layer(hv.Scatter, (*ends.T, names, colours), "x", ["KLinf", "rival", "colour"],
                  hover_tooltips=[("crossing of", "@rival"), ("x", "@x"), ("KLinf", "@KLinf")],
                  line_color="colour", fill_color=look.paper, line_width=0.8 * look.width,
                  size=look.size + (2 if len(rivals) < 8 else -3)),
        ]  # fmt: skip

    def _closest_rival(self) -> int:
        traces, best = self._curves.traces, self._curves.best
        return max(set(range(len(traces))) - {best}, key=lambda index: traces[index].mean)

    def _labels(self, left: float, right: float, top: float) -> Any:
        """Each arm's name under its mean, where there is room. The leader goes first."""
        key = left, right, top
        if self._labelled[0] == key:
            return self._labelled[1]
        curves, look = self._curves, self._look
        letter = (right - left) * (0.03 if look.projector else 0.021)
        first = [curves.best, self._selected if self._selected is not None else curves.best]
        kept: list[tuple[float, str, str]] = []
        for index in dict.fromkeys([*first, *range(len(curves.traces))]):
            name = self._names[index]
            half = letter * len(name) / 2
            x = min(max(curves.traces[index].mean, left + half), right - half)
            if all(abs(x - at) > half + letter * len(other) / 2 for at, other, _ in kept):
                kept.append((x, name, look.colour(index)))
        rows = [(x, -0.16 * top, name, colour) for x, name, colour in kept]
        rival = first[1] if first[1] != curves.best else self._closest_rival()
        for index in (curves.best, rival):
            spot = _clearest_spot(curves, index, (left, right), top, (3.2 * letter, 0.11 * top))
            rows.append((*spot, SYMBOLS[curves.traces[index].side], look.colour(index)))
        data = tuple(map(np.array, zip(*rows, strict=True)))
        labels = layer(hv.Labels, data, ["x", "y"], ["text", "colour"], text_font_style="bold",
                       **look.text("colour"))  # fmt: skip
        self._labelled = key, labels
        return labels


def curves_caption(curves: Curves, names: Sequence[str], probe: Fit, name: str) -> str:
    """One sentence on the probe of the arm that is called `name`, and on what the rings are."""
    x = number(probe.x, 4, curves.window[1] - curves.window[0])
    value = "infinite" if math.isinf(probe.value) else number(probe.value, 4)
    text = f"{SYMBOLS[probe.side]} of {name} is {value} at x = {x}"
    if (_meetings(curves)[:, 2::2].max(axis=1) <= 0).any():
        return f"{text}; the leaders' curves meet at 0, so nothing tells them apart."
    leader = plain(names[curves.best], 16)
    if curves.tolerance:
        return f"{text}; rings mark where each rival most cheaply beats {leader} by the tolerance."
    return f"{text}; rings mark the crossings, where each rival most cheaply meets {leader}."


def curves_table(curves: Curves, names: Sequence[str]) -> pd.DataFrame:
    """Every curve's points, with its crossings marked."""
    frames = []
    for index, (name, one) in enumerate(zip(names, curves.traces, strict=True)):
        meet = (
            curves.crossings if index == curves.best else curves.crossings[index] + curves.tolerance
        )
        columns = {"x": one.xs, "klinf": one.values, "crossing": np.isin(one.xs, meet)}
        frames.append(pd.DataFrame({"arm": name, "side": one.side} | columns))
    return pd.concat(frames, ignore_index=True)


def _meetings(curves: Curves) -> Floats:
    """A row for each crossing: the rival, then x and KLinf on the leader's curve and on its own."""
    leader, shift = curves.traces[curves.best], curves.tolerance
    rows = [
        (index, x, leader.at(x), x + shift, curves.traces[index].at(x + shift))
        for index, x in enumerate(curves.crossings.tolist())
        if math.isfinite(x)
    ]
    return np.array(rows, dtype=float).reshape(-1, 5)


def _clearest_spot(
    curves: Curves, index: int, window: tuple[float, float], top: float, half: tuple[float, float]
) -> tuple[float, float]:
    """Where a label of half-size `half` lies beside one curve and farthest from all the rest."""
    xs = np.linspace(*window, 150)
    heights = np.array([np.interp(xs, one.xs, one.values) for one in curves.traces])
    own = np.c_[xs, np.minimum(heights[index], 2 * top)][::3]
    own = own[own[:, 1] >= min(0.15 * top, own[:, 1].max())]
    spots = np.concatenate([own + np.multiply(half, step) for step in _BESIDE])
    low, high = np.add((window[0], 0), half), np.subtract((window[1], top), half)
    spots = spots[((low <= spots) & (spots <= high)).all(axis=1)]
    if not spots.size:
        return math.nan, math.nan
    lines = [np.c_[xs, row][row < top] for row in np.delete(heights, index, axis=0)]
    lines += [np.c_[np.full(8, x), np.linspace(0, top, 8)] for x in _meetings(curves)[:, 1]]
    taken = np.concatenate([*lines, own])
    clearance = (np.abs(spots[:, None] - taken) / half).max(axis=2).min(axis=1)
    x, y = spots[clearance.argmax()].tolist()
    return x, y
