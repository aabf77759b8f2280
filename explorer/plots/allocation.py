"""The optimal shares t*, under the costs G_j that they make equal."""

import math
from collections.abc import Sequence

import holoviews as hv
import numpy as np
import pandas as pd

from explorer.bounds import Plan
from explorer.plots.layers import layer
from explorer.plots.scales import even_ticks, number, share, tooltips, unit_figure
from explorer.plots.style import Look, plain

_BARS, _COSTS = 0.52, 0.76  # the heights of the tallest bar, and of the line G = V


def allocation_plot(plan: Plan, names: Sequence[str], look: Look, selected: int) -> hv.Overlay:
    """A bar for each arm's share. Above each rival's is its G_j, to scale against a line at V."""
    count, most = len(names), float(plan.weights.max())
    middles, half = (np.arange(count) + 0.5) / count, 0.34 / count
    tops, labels = _BARS * plan.weights / most, [plain(name) for name in names]
    colours = [look.colour(index) for index in range(count)]
    bars = middles - half, 0 * tops, middles + half, tops, labels, plan.weights, colours
    band = [selected / count], [0.0], [(selected + 1) / count], [1.0]

    roomy = count <= (6 if look.projector else 8)
    named = list(range(count)) if roomy else [selected]
    shares = (
        np.clip(middles[named], 0.08, 0.92),
        tops[named],
        [share(plan.weights[i]) for i in named],
    )
    rivals = np.delete(np.arange(count), plan.best)
    heights = _COSTS * (np.minimum(plan.costs / plan.value, 1.2) if plan.value else np.ones(count))
    costs = middles[rivals], heights[rivals], [labels[i] for i in rivals], plan.costs[rivals]
    line = f"each rival's cost Gⱼ = V = {number(plan.value, 4)}"
    layers = [
        layer(hv.Rectangles, band, color=look.colour(selected), fill_alpha=0.1, line_alpha=0),
        layer(hv.Rectangles, bars, None, ["arm", "share", "colour"], color="colour", line_alpha=0,
              **tooltips(arm="arm", share="t*")),
        layer(hv.Labels, shares, ["x", "y"], "text", text_baseline="bottom", **look.text()),
        layer(hv.HLines, ([_COSTS],), color=look.muted, line_width=look.thin, line_dash="6 4"),
        layer(hv.Scatter, costs, "x", ["y", "arm", "cost"], marker="diamond", color=look.ink,
              size=14 if roomy else 9, **tooltips(arm="arm", cost="Gⱼ")),
        layer(hv.Labels, ([0.99], [0.995], [line]), ["x", "y"], "text", text_align="right",
              text_baseline="top", **look.text()),
    ]  # fmt: skip
    if roomy:
        xticks = [(x, plain(name, 40 // count + 1)) for x, name in zip(middles, names, strict=True)]
    else:
        xticks = [(middles[i], str(i + 1)) for i in range(0, count, math.ceil(count / 12))]
    yticks = [(_BARS * place, text) for place, text in even_ticks(0, most, 3)]
    return unit_figure(
        layers, look, xticks, yticks, xlabel="arm", ylabel="share t*", show_grid=False
    )


def allocation_caption(plan: Plan, names: Sequence[str], selected: int) -> str:
    """One sentence on the selected arm's share."""
    if not plan.value:
        return "No shares can separate the leaders, so V is 0 and t* splits the samples among them."
    given = f"{plain(names[selected], 24)} gets {share(plan.weights[selected])} of the samples"
    if not plan.converged:
        return f"{given}, roughly: the search has not made the rivals' costs Gⱼ equal."
    return (
        f"{given}; these shares make every rival equally hard to rule out. Click to select an arm."
    )


def allocation_table(plan: Plan, names: Sequence[str]) -> pd.DataFrame:
    columns = {"share": plan.weights, "crossing": plan.crossings, "cost": plan.costs}
    return pd.DataFrame({"arm": list(names)} | columns)


def arm_at(x: float, count: int) -> int:
    """The arm whose column of `allocation_plot` holds x."""
    return min(max(int(x * count), 0), count - 1)
