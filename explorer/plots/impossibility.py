"""The lower bound on samples as the class widens, and words for the κ that no bound allows."""

import math

import holoviews as hv
import numpy as np
import pandas as pd

from explorer.bounds import Family
from explorer.plots.kappa import reward_scale
from explorer.plots.layers import layer
from explorer.plots.scales import Ticks, count, number, share, tooltips, unit_figure
from explorer.plots.style import Look
from explorer.studies.impossibility import Impostor

_SYMBOLS = {"B": "B", "eps": "ε"}


def growth_plot(
    table: pd.DataFrame, column: str, now: tuple[float, float], xlabel: str, look: Look
) -> hv.Overlay:
    """`lower_bound` against "B" or "eps" on log axes, with a star at `now`.

    The class widens to the right, so the axis of ε runs downwards.
    """
    xs, ys = table[column].to_numpy(), table["lower_bound"].to_numpy()
    across, xticks = _log_axis(np.r_[xs, now[0]], 6)
    up, yticks = _log_axis(np.r_[ys, now[1]], 4)
    if column == "eps":
        across, xticks = 1 - across, [(1 - place, text) for place, text in xticks]
    line = across[:-1], up[:-1]
    hover = tooltips(setting=_SYMBOLS[column], samples="lower bound")
    columns = ["y", "setting", "samples"]
    note = [0.02], [0.97], [f"★ your class: {count(now[1])} samples"]
    layers = [
        layer(hv.Curve, line, "x", "y", color=look.ink, line_width=look.width),
        layer(hv.Scatter, (*line, xs, ys), "x", columns, color=look.ink, size=0.8 * look.size,
              **hover),
        layer(hv.Scatter, (across[-1:], up[-1:], [now[0]], [now[1]]), "x", columns, marker="star",
              color=look.accent, size=2 * look.size, **hover),
        layer(hv.Labels, note, ["x", "y"], "text", text_align="left", text_baseline="top",
              text_font_style="bold", **look.text(look.accent)),
    ]  # fmt: skip
    return unit_figure(layers, look, xticks, yticks, xlabel=xlabel, ylabel="samples (log)")


def growth_caption(table: pd.DataFrame, column: str, held: str) -> str:
    """One sentence on the two ends of the curve, that starts with what is `held` fixed."""
    first, last = table.iloc[0], table.iloc[-1]
    start, end = (
        f"{count(row['lower_bound'])} at {_SYMBOLS[column]} = {number(row[column])}"
        for row in (first, last)
    )
    if last["lower_bound"] < 1.001 * first["lower_bound"]:
        return f"{held}, the samples needed stay at {end}: far atoms do not help here."
    return f"{held}, the samples needed grow from {start} to {end}."


def impostor_caption(twin: Impostor, family: Family, name: str) -> str:
    """One sentence on what κ does to the arm, and on whether the class allows it."""
    spread = family.units.radius
    target = number(twin.x, 4, spread)
    if twin.atom is None:
        mean = number(twin.arm.mean, 4, spread)
        return f"The mean of {name}, {mean}, is already at least {target}; raise the target."
    moved = f"Moving {share(twin.atom_mass)} of its mass to {reward_scale(twin).label(twin.atom)}"
    done = f"{moved} lifts the mean of {name} to {target} for a KL of {number(twin.divergence)}"
    if family.violation(twin.kappa) is None:
        return f"{done}, and the class {family} allows this κ; lower the budget until it does not."
    return f"{done}; only the bound {family} rules this κ out, and without one no run could stop."


def _log_axis(values: np.ndarray, most: int) -> tuple[np.ndarray, Ticks]:
    """The places of positive values from 0 to 1, and at most `most` round ticks."""
    logs = np.log10(values)
    margin = max(0.08 * float(np.ptp(logs)), 0.1)
    low, high = float(logs.min()) - margin, float(logs.max()) + margin
    powers = range(math.floor(low), math.ceil(high) + 1)
    step = math.ceil((high - low) / most)
    choices = [
        [k * 10.0**p for p in powers for k in ks] for ks in (range(1, 10), (1, 2, 5), (1, 3))
    ]
    for ticks in [*choices, [10.0**p for p in powers if p % step == 0]]:
        shown = [tick for tick in ticks if low <= math.log10(tick) <= high]
        if len(shown) <= most:
            break
    places = [(math.log10(tick) - low) / (high - low) for tick in shown]
    return (logs - low) / (high - low), list(zip(places, map(number, shown), strict=True))
