"""An arm η beside the distribution κ* that KLinf moves it to.

    fit = klinf_upper(samples, x, family)
    chart.show(kappa_plot(fit, look, arm=1), kappa_caption(fit, "Arm 2"), lambda: kappa_table(fit))

Every plot has the same layers, whatever the arm, so one can be streamed into another's figure.
"""

import math
from typing import Any, NamedTuple, Protocol

import holoviews as hv
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from explorer.arms import Arm
from explorer.bounds.fit import Fit
from explorer.checks import Floats
from explorer.plots.layers import layer
from explorer.plots.scales import MassScale, RewardScale, number, share, tooltips, unit_figure
from explorer.plots.style import Look

_LABEL_GAP = 0.025  # between a stem and its label, in widths of the plot
MOST_STEMS = 48  # more point masses than this are pooled with their neighbours
_BODY = 0.1  # the mass on each side of the stretch that is drawn to a linear scale
_NEEDLE = 0.006  # the half-width given to a spike that is too narrow to draw


class Reweighted(Protocol):
    """An arm with its mass moved so that its mean reaches x. A `Fit` is one."""

    @property
    def arm(self) -> Arm: ...
    @property
    def x(self) -> float: ...
    @property
    def atom(self) -> float | None: ...
    @property
    def atom_mass(self) -> float: ...
    @property
    def spike(self) -> float | None: ...
    @property
    def spike_mass(self) -> float: ...
    @property
    def spike_width(self) -> float: ...
    def density_ratio(self, points: ArrayLike) -> Floats: ...


class _Pair(NamedTuple):
    """The density, or the masses, of both distributions at some rewards."""

    rewards: Floats
    eta: Floats
    kappa: Floats


def reward_scale(fit: Reweighted) -> RewardScale:
    """The horizontal axis of `kappa_plot`. Its `reward` turns a click into a reward."""
    arm = fit.arm
    values, masses = arm.atoms
    points = [*values[:1], *values[-1:], *(y for y in (fit.atom, fit.spike) if y is not None)]
    if arm.is_finite:
        ends = np.searchsorted(np.cumsum(masses), [_BODY, 1 - _BODY])
        low, high = values[np.minimum(ends, values.size - 1)].tolist()
    else:
        low, high = arm.bulk(_BODY)
        points += arm.bulk(1e-4)
    unit = (high - low) / 2
    if not unit:  # nearly all the mass is at one value
        gaps = [abs(point - low) for point in (*points, fit.x)]
        unit = min((gap for gap in gaps if 0 < gap < math.inf), default=abs(low) or 1.0)
        points += [low - unit / 10, low + unit / 10]
    return RewardScale.holding(low / 2 + high / 2, max(unit, 1e-12 * abs(low)), points)


def kappa_plot(
    fit: Reweighted, look: Look, arm: int = 0, *, name: str = "κ*", narrow: bool = False
) -> hv.Overlay:
    """η in the colour of arm number `arm`, and κ* with its extra atom or its spike labelled.

    Densities are curves and point masses are stems. Where there is no κ*, η is drawn alone.
    """
    across = reward_scale(fit)
    smooth, stems = _densities(fit, across), _masses(fit, across)
    # A density has units and a mass has none. Per a fitting length, both suit one axis.
    tallest = float(smooth.eta[np.isfinite(smooth.eta)].max(initial=0)) or 1.0
    length = 1000.0 ** -round(math.log10(tallest) / 3)
    smooth = _Pair(smooth.rewards, length * smooth.eta, length * smooth.kappa)
    peak = length * _peak(fit)
    heights = np.r_[smooth.eta, stems.eta, stems.kappa, fit.atom_mass, peak]
    most = float(heights[np.isfinite(heights)].max())
    least = min(
        [*stems.eta, fit.atom_mass or most, peak or most, most / 10 if smooth.eta.size else most]
    )
    up = MassScale.holding(most, least, room=3 if peak else 2 if smooth.eta.size else 0.5)

    colour, exists = look.colour(arm), not _is_unreachable(fit)
    xs, kappa = across.place(smooth.rewards), up.place(smooth.kappa)
    at, eta_mass = across.place(stems.rewards), up.place(stems.eta)
    crowded = at.size > 12
    columns = ["y", "reward", "eta", "kappa"]
    hover = tooltips(reward="reward", eta="η", kappa=name)
    layers = [
        layer(hv.Area, (xs, up.place(smooth.eta)), "x", "y", label="η", color=colour,
              fill_alpha=0.4, line_alpha=0),
        layer(hv.Segments, (at, 0 * at, at, eta_mass), label="η", color=colour, alpha=0.55,
              line_width=(2 if crowded else 5) * look.width),
        layer(hv.Curve, (xs, kappa if exists else np.nan * xs, *smooth), "x", columns, label=name,
              color=look.ink, line_width=0.8 * look.width, **hover),
        layer(hv.Scatter, (at, up.place(stems.kappa), *stems), "x", columns, label=name,
              color=look.ink, size=look.size * (0.55 if crowded else 1), **hover),
        _changes(stems, at, up, look, length=0.58 if narrow else 0.42),
        *_extra(fit, across, up, smooth, look),
    ]  # fmt: skip
    density = "density" if length == 1 else f"mass per {number(length)}"
    kinds = [kind for kind, n in ((density, xs.size), ("mass", at.size or fit.atom_mass)) if n]
    return unit_figure(
        layers,
        look,
        across.ticks(),
        up.ticks(),
        xlabel="reward" if across.is_linear else "reward (log scale in the tails)",
        ylabel=", ".join(kinds) + (" (log)" if kinds in (["density"], ["mass"]) else ""),
        legend="right",
    )


def kappa_caption(fit: Fit, name: str) -> str:
    """One sentence on what κ* does to the arm that is called `name`."""
    spread = fit.family.units.radius
    x, upper = number(fit.x, 4, spread), fit.side == "upper"
    if math.isinf(fit.value):
        edge = number(fit.family.mean_range[upper], 4, spread)
        return f"No κ* exists: means in the class end at {edge}, so KLinf at {x} is infinite."
    if not fit.value:
        mean = number(fit.arm.mean, 4, spread)
        bound = "least" if upper else "most"
        return f"The mean of {name}, {mean}, is already at {bound} {x}, so κ* is η and KLinf is 0."
    aim = f"To {'lift' if upper else 'lower'} the mean of {name} to {x}"
    if not fit.dual[0]:
        aim = f"To bring {name} inside the class"
    if fit.atom is not None:
        place = reward_scale(fit).label(fit.atom)
        return f"{aim}, κ* moves {share(fit.atom_mass)} of its mass to an extra atom at {place}."
    if fit.spike is not None and _has_spike(fit):
        place = reward_scale(fit).label(fit.spike)
        moved = f"{share(fit.spike_mass)} of its mass into a spike near {place}"
        return f"{aim}, κ* moves {moved}{'' if _peak(fit) else ', too narrow to draw to scale'}."
    return f"{aim}, κ* only reweights the rewards that η has: there is no extra atom."


def kappa_table(fit: Reweighted) -> pd.DataFrame:
    """What `kappa_plot` draws, in the units of the rewards."""
    across = reward_scale(fit)
    parts = {"density": _densities(fit, across), "mass": _masses(fit, across)}
    if fit.atom is not None:
        parts["extra atom"] = _Pair(np.array([fit.atom]), np.zeros(1), np.array([fit.atom_mass]))
    frames = [
        pd.DataFrame({"part": part, "reward": pair.rewards, "eta": pair.eta, "kappa": pair.kappa})
        for part, pair in parts.items()
        if pair.rewards.size
    ]
    return pd.concat(frames, ignore_index=True)


def _is_unreachable(fit: Reweighted) -> bool:
    return isinstance(fit, Fit) and math.isinf(fit.value)


def _ratio(fit: Reweighted, rewards: Floats) -> Floats:
    return np.nan * rewards if _is_unreachable(fit) else fit.density_ratio(rewards)


def _has_spike(fit: Reweighted) -> bool:
    """A gentle rise in dκ*/dη is not worth the name."""
    return fit.spike is not None and fit.spike_mass > 0 and not fit.density_ratio(fit.spike) < 8


def _peak(fit: Reweighted) -> float:
    """The density at the top of the spike, or 0 if there is none that floats can resolve."""
    if fit.spike is None or not _has_spike(fit) or fit.spike_width <= 1e-12 * abs(fit.spike):
        return 0.0
    peak = float(fit.arm.density(fit.spike) * fit.density_ratio(fit.spike))
    return peak if 1e-300 < peak < math.inf else 0.0


def _densities(fit: Reweighted, across: RewardScale) -> _Pair:
    if fit.arm.is_finite:
        return _Pair(*np.empty((3, 0)))
    rewards = across.reward(np.linspace(0, 1, 160))
    nudge = 1e-5 * np.diff(rewards).min()
    # Both sides of each end of the support, so that a jump is drawn upright.
    ends = [end + side * nudge for end in fit.arm.support for side in (-1, 1)]
    near = [end for end in ends if rewards[0] < end < rewards[-1]]
    if fit.spike is not None and _peak(fit):
        reach = math.asinh(abs(fit.spike - across.middle) / 4 / fit.spike_width)
        near += list(fit.spike + fit.spike_width * np.sinh(np.linspace(-reach, reach, 41)))
    rewards = np.unique(np.r_[rewards, np.clip(near, rewards[0], rewards[-1])])
    with np.errstate(all="ignore"):
        eta = fit.arm.density(rewards)
        return _Pair(rewards, eta, np.where(eta > 0, eta * _ratio(fit, rewards), 0.0))


def _masses(fit: Reweighted, across: RewardScale) -> _Pair:
    values, eta = fit.arm.atoms
    kappa = eta * _ratio(fit, values)
    if values.size <= MOST_STEMS:
        return _Pair(values, eta, kappa)
    edges = across.reward(np.linspace(0, 1, MOST_STEMS + 1)[1:-1])
    starts = np.unique(np.r_[0, np.searchsorted(values, edges)])
    starts = starts[starts < values.size]
    totals, eta, kappa = (np.add.reduceat(row, starts) for row in (values * eta, eta, kappa))
    return _Pair(totals / eta, eta, kappa)


def _changes(stems: _Pair, places: Floats, up: MassScale, look: Look, length: float) -> Any:
    """Beside each of a few point masses, where there is room, its mass under η and under κ*."""

    def with_room(side: int) -> list[int]:
        middles = places + side * (length / 2 + _LABEL_GAP)
        return [
            index
            for index in range(places.size if places.size <= 4 else 0)
            if (np.abs(np.r_[places, 0, 1] - middles[index]) > length / 2).all()
            and 0 < middles[index] < 1
            and abs(stems.kappa[index] / stems.eta[index] - 1) > 2e-3
        ]

    side = max((1, -1), key=lambda side: len(with_room(side)))
    shown = with_room(side)
    texts = [f"{number(stems.eta[i])} → {number(stems.kappa[i])}" for i in shown]
    data = places[shown] + side * _LABEL_GAP, np.minimum(up.place(stems.eta[shown]), 0.7), texts
    align = "left" if side > 0 else "right"
    return layer(hv.Labels, data, ["x", "y"], "text", text_align=align, **look.text())


def _extra(
    fit: Reweighted, across: RewardScale, up: MassScale, smooth: _Pair, look: Look
) -> list[Any]:
    """The atom as a starred stem, or the spike as a stretch of the density, and its label."""
    line, star, text, top = np.empty((2, 0)), np.empty((4, 0)), "", 0.0
    place = fit.atom if fit.atom is not None else fit.spike if _has_spike(fit) else None
    x = 0.0 if place is None else float(across.place(place))
    where = "" if place is None else across.label(place)
    if fit.atom is not None:
        top = float(up.place(fit.atom_mass))
        line = np.array([[x, x], [0, top]])
        star = np.array([[x], [top], [fit.atom], [fit.atom_mass]])
        text = f"atom at {where}, mass {number(fit.atom_mass, 2)}"
    elif place is not None:
        line = np.array([[x - _NEEDLE, x, x + _NEEDLE], [-0.02, 0.8, -0.02]])
        if _peak(fit):
            line = np.array([across.place(smooth.rewards), up.place(smooth.kappa)])
            line = line[:, np.abs(line[0] - x) < 0.05]
        top = float(line[1].max())
        text = f"spike near {where}, mass {number(fit.spike_mass, 2)}"
    # The label has the empty band along the top, and a thin line leads down from it.
    leader = np.array([[x, x], [min(top, 0.84), 0.84]]) if text else np.empty((2, 0))
    align = "right" if x > 0.5 else "left"
    anchor = min(x + 0.1, 0.995) if x > 0.5 else max(x - 0.1, 0.01)
    anchor = max(anchor, 0.92) if x > 0.5 else min(anchor, 0.08)
    return [
        layer(hv.Curve, tuple(leader), "x", "y", color=look.accent, line_width=1, line_dash="2 3"),
        layer(hv.Curve, tuple(line), "x", "y", color=look.accent, line_width=1.2 * look.width),
        layer(hv.Scatter, tuple(star), "x", ["y", "reward", "mass"], marker="star",
              color=look.accent, size=2 * look.size, **tooltips(reward="atom at", mass="mass")),
        layer(hv.Labels, ([anchor], [0.995], [text]), ["x", "y"], "text", text_align=align,
              text_baseline="top", text_font_style="bold", **look.text(look.accent)),
    ]  # fmt: skip
