"""The dual problem of one KLinf: its feasible region, its objective and its optimum."""

import math
from typing import Any

import contourpy
import holoviews as hv
import numpy as np
import pandas as pd

from explorer.bounds import Fit
from explorer.checks import Floats
from explorer.plots.dual_survey import Landscape
from explorer.plots.layers import layer
from explorer.plots.scales import even_ticks, number, tooltips, unit_figure
from explorer.plots.style import Look

_DROPS = np.array([0.12, 0.45, 1.0, 2.0])  # below the optimum, in units of its value
_INSET = 0.72, 0.07, 0.25, 0.3  # left, bottom, width, height


def dual_plot(land: Landscape, look: Look, arm: int = 0) -> hv.Overlay:
    """Contours in the colour of arm number `arm`, or over an interval the objective's graph."""
    fit, colour = land.fit, look.colour(arm)
    symbol = "λ" if fit.side == "upper" else "γ"
    if len(fit.dual) == 1:
        layers = _interval_layers(land, look, colour)
        best, xlabel, ylabel = (fit.dual[0], fit.value), symbol, "E log g"
    else:
        layers = _region_layers(land, look, colour, symbol)
        best = fit.dual[0], fit.dual[1] - land.shear * fit.dual[0]
        xlabel = f"{symbol}₁ (price of the mean)"
        ylabel = (
            f"{symbol}₂ − {number(land.shear)} {symbol}₁" if land.shear else f"{symbol}₂ (moment)"
        )
    x, y = land.place([best[0]], [best[1]])
    point = x, y, [_optimum(fit)], [fit.value]
    layers.append(
        layer(hv.Scatter, point, "x", ["y", "optimum", "value"], marker="star", size=2 * look.size,
              fill_color=look.accent, line_color=look.paper,
              **tooltips(optimum="optimum", value="KLinf"))
    )  # fmt: skip
    xticks = [(0.03 + 0.94 * at, text) for at, text in even_ticks(0, land.right, 5)]
    yticks = [(0.06 + 0.88 * at, text) for at, text in even_ticks(land.bottom, land.top, 4)]
    return unit_figure(layers, look, xticks, yticks, xlabel=xlabel, ylabel=ylabel, show_grid=False)


def dual_caption(fit: Fit) -> str:
    """One sentence on where the optimum lies, and what follows for κ*."""
    shape = "interval" if len(fit.dual) == 1 else "region"
    if math.isinf(fit.value) or not fit.dual_boundary().size:
        if not fit.value:
            return f"At the edge of the class the dual {shape} is unbounded, and KLinf is 0."
        return f"At or past the edge of the class the dual {shape} is unbounded, and so is KLinf."
    if not fit.value:
        return "The objective is greatest at the origin ★, where it is 0: no constraint binds."
    peak = f"The objective peaks at {number(fit.value, 4)}, at ★ {_optimum(fit)}"
    if not fit.converged:
        return f"{peak}, but the search has not converged, so the value may be too low."
    if fit.on_boundary:
        return f"{peak}: on the {shape}'s boundary, so κ* has an extra atom."
    if fit.spike is not None and not fit.density_ratio(fit.spike) < 8:
        return f"{peak}: just inside the boundary, so κ* has a spike and no atom."
    return f"{peak}: inside the {shape}, so κ* has no extra atom."


def dual_table(land: Landscape) -> pd.DataFrame:
    """The grid under the contours."""
    columns = {"dual_1": land.firsts.ravel()}
    if len(land.fit.dual) > 1:
        columns["dual_2"] = (land.heights + land.shear * land.firsts).ravel()
    return pd.DataFrame(columns | {"objective": land.objective.ravel()})


def _optimum(fit: Fit) -> str:
    text = ", ".join(map(number, fit.dual))
    return f"({text})" if len(fit.dual) > 1 else text


def _interval_layers(land: Landscape, look: Look, colour: str) -> list[Any]:
    end = float(land.outline.max())
    (start, stop), (zero, _) = land.place([0, end], [0, 0])
    text = f"the interval {'goes on to' if land.is_zoomed else 'ends at'} {number(end)}"
    graph = *land.place(land.firsts, land.heights), land.firsts, land.objective
    return [
        layer(hv.Rectangles, ([start], [0.0], [min(stop, 2)], [1.0]), color=look.faint, alpha=0.5),
        layer(hv.HLines, ([zero],), color=look.muted, line_width=1),
        layer(hv.VLines, ([start, min(stop, 2)],), color=look.ink, line_width=look.thin),
        layer(hv.Curve, graph, "x", ["y", "dual", "objective"], color=colour, line_width=look.width,
              **tooltips(dual="dual variable", objective="E log g")),
        layer(hv.Labels, ([0.05], [0.1 if zero > 0.3 else 0.9], [text]), ["x", "y"], "text",
              text_align="left", **look.text(look.muted)),
    ]  # fmt: skip


def _region_layers(land: Landscape, look: Look, colour: str, symbol: str) -> list[Any]:
    firsts, seconds = land.outline.T
    edge = land.place(firsts, seconds - land.shear * firsts)
    xs, ys = land.place(land.firsts, land.heights)
    duals = land.firsts, land.heights + land.shear * land.firsts
    samples = tuple(grid[::2, ::2].ravel() for grid in (xs, ys, *duals, land.objective))
    hover = tooltips(first=f"{symbol}₁", second=f"{symbol}₂", objective="E log g")

    shapes = [{"x": edge[0], "y": edge[1]}, *_level_sets(land, xs, ys)]

    inset, spot, note = np.empty((2, 0)), np.empty((2, 0)), ""
    if land.is_zoomed:
        corner, size = np.array(_INSET[:2]), np.array(_INSET[2:]) / land.outline.max(axis=0)
        inset, spot = (corner + size * land.outline).T, (corner + size * land.fit.dual)[:, None]
        note = "whole region"
    left, bottom, width, height = _INSET
    panel = np.array([[left - 0.03], [0.01], [1], [bottom + height + 0.04]])[:, : bool(note)]
    return [
        layer(hv.Polygons, shapes, fill_color=colour, fill_alpha=0.16,
              line_color=colour, line_alpha=0.7, line_width=0.7 * look.thin),
        layer(hv.Curve, edge, "x", "y", color=look.ink, line_width=1.3 * look.thin),
        layer(hv.Scatter, samples, "x", ["y", "first", "second", "objective"], alpha=0, size=10,
              **hover),
        layer(hv.Rectangles, tuple(panel), fill_color=look.paper, line_color=look.faint),
        layer(hv.Curve, tuple(inset), "x", "y", color=look.ink, line_width=1),
        layer(hv.Scatter, tuple(spot), "x", "y", color=look.accent, size=0.7 * look.size),
        layer(hv.Labels, ([left + width / 2], [bottom + height + 0.04], [note]), ["x", "y"], "text",
              text_baseline="bottom", **look.text(look.muted)),
    ]  # fmt: skip


def _level_sets(land: Landscape, xs: Floats, ys: Floats) -> list[dict[str, Floats]]:
    """Where the objective is above each level. It is concave, so the sets are nested and convex."""
    drops = land.fit.value - land.objective
    known = np.isfinite(drops)
    usual = float(np.median(drops[known])) if known.any() else 1.0
    unit = land.fit.value if land.is_zoomed else usual or 1.0
    # The square root is nearly linear about a smooth peak, so a coarse grid gives round contours.
    depth = np.sqrt(np.clip(np.where(known, drops / unit, np.inf), 0, 4 * _DROPS[-1]))
    contours = contourpy.contour_generator(xs, ys, depth, fill_type="OuterOffset")
    rings: list[Any] = [ring for drop in _DROPS for ring in contours.filled(-1, math.sqrt(drop))[0]]
    return [{"x": ring[:, 0], "y": ring[:, 1]} for ring in rings]
