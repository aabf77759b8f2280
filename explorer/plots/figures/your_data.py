"""Plots of a user's data. Each plot comes with its sentence."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from explorer.checks import Floats
from explorer.data.analysis import Analysis
from explorer.data.analysis.result import awaits_answer
from explorer.data.classes import moment_bound
from explorer.data.errors import quoted
from explorer.data.sensitivity import Sensitivity
from explorer.data.verdict import Verdict, of_differences
from explorer.formatting import count, exact, number, share
from explorer.plots import Look, figure, layer
from explorer.plots.drawing.axes import Axis
from explorer.plots.drawing.style import plain_names
from explorer.plots.figures import intervals, over_time

_MOST_TAILS, _TAIL_POINTS = 5, 150
_UNANSWERED = "The arms are not drawn until the question about the table is answered."


class Tail(NamedTuple):
    """The share of an arm's values that lie at least each distance from the class's centre."""

    distances: Floats
    shares: Floats


def leading_tails(data: Mapping[str, Floats], verdict: Verdict) -> dict[str, Tail]:
    """The leading arms' tails, at log-spaced ranks so that the largest values are all kept."""
    found = {}
    for label in verdict.ranking()[:_MOST_TAILS]:
        ordered = np.sort(np.abs(data[label] - _origin(verdict)))
        ranks = np.geomspace(1, ordered.size, _TAIL_POINTS).round().astype(int)
        distances = np.unique(ordered[-ranks])
        distances = distances[distances > 0]
        found[label] = Tail(distances, 1 - ordered.searchsorted(distances) / ordered.size)
    return found


def _origin(verdict: Verdict) -> float:
    family = verdict.family
    return family.units.centre if moment_bound(family) else family.mean_range[0]


def key(verdict: Verdict, look: Look, of_tails: bool) -> list[dict[str, str]]:
    """The arms in the plot of the tails or of the means, for the foot of its picture."""
    places = {label: place for place, label in enumerate(verdict.counts)}
    return [
        {
            "name": f"{label}: n = {count(verdict.counts[label])}",
            "colour": look.colour(places[label]),
            "dash": look.dash(places[label]).replace("solid", "none") if of_tails else "none",
        }
        for label in verdict.ranking()[: _MOST_TAILS if of_tails else intervals.MOST_ROWS]
    ]


def conditions(verdict: Verdict) -> str:
    paired = f"; paired, with {of_differences(verdict.paired)}" if verdict.paired else ""
    return (
        f"{count(verdict.samples)} values; the {'lowest' if verdict.minimise else 'highest'} mean "
        f"is best; {verdict.family}{paired}; δ = {exact(verdict.delta)}; "
        f"tolerance {exact(verdict.tolerance)}."
    )


def every_plot(
    found: Analysis, leading: Mapping[str, Tail], look: Look
) -> dict[str, tuple[Any, str]]:
    """By title, each plot with its sentence, or None with the reason that there is none."""
    verdict = found.verdict
    drawn = {
        "Difference from the control": intervals.differences(verdict, look),
        "Lift over the control": intervals.lifts(verdict, look),
        "Difference from the leader": intervals.behind_leader(verdict, look),
        "Evidence over time": over_time.evidence(found, look),
        "Intervals over time": over_time.intervals(found, look),
        "Mean of each arm": intervals.means(verdict, look),
        "Evidence as B varies": sensitivity(found, look),
        "Tails": _telling_tails(found, leading, look),
    }
    return dict.fromkeys(drawn, (None, _UNANSWERED)) if awaits_answer(found) else drawn


def _telling_tails(found: Analysis, leading: Mapping[str, Tail], look: Look) -> tuple[Any, str]:
    if not leading:
        return None, "Tails need the data."
    distances = np.unique(np.concatenate([tail.distances for tail in leading.values()]))
    if found.known_limits or distances.size == 1:
        return None, "The outcomes take only a few values, so they have no tails."
    return tails(leading, found.verdict, look)


def sensitivity(found: Analysis, look: Look) -> tuple[Any, str]:
    if found.sensitivity is not None:
        return evidence(found.sensitivity, found.verdict, look)
    if doubt := found.verdict.doubt:
        return None, f"No evidence is weighed, as {doubt.reason}."
    if found.verdict.paired and moment_bound(found.verdict.family):
        return None, "B is not varied for paired arms."
    return None, "Values within two known limits need no B."


def evidence(curve: Sensitivity, verdict: Verdict, look: Look) -> tuple[Any, str]:
    bounds, values, bound = curve.bounds, curve.evidence, moment_bound(verdict.family)
    fits = bounds >= curve.observed
    # Evidence at a B below the observed moment can be huge, so it does not set the axis.
    top = 1.25 * values[fits].max(initial=2 * curve.threshold)
    bottom = min(values.min(), 0) - 0.06 * top
    left, right = bounds[0] / 1.15, bounds[-1] * 1.15
    edge = max(curve.observed, left)

    def marks(label: str, chosen: np.ndarray, **style: Any) -> Any:
        label = label if chosen.any() else ""
        points = bounds[chosen], np.minimum(values[chosen], top - 0.04 * (top - bottom))
        return layer(hv.Scatter, points, "B", "evidence", label=label, **style)

    off_scale = bool((values[bounds == bound] > top).any())
    in_use = f"B in use = {number(bound or 0)}" + (", off the top" if off_scale else "")
    largest = f"largest B = {number(curve.largest or 0)}"
    layers = [
        layer(
            hv.Rectangles,
            ([left], [bottom], [edge], [top]),
            label="below an observed moment",
            color=look.faint,
            line_alpha=0,
        ),
        layer(
            hv.Curve,
            ([left, right], [curve.threshold] * 2),
            "B",
            "evidence",
            label="threshold",
            color=look.muted,
            line_dash="6 4",
            line_width=look.thin,
        ),
        layer(hv.Curve, (bounds, values), "B", "evidence", hover=True, **look.line(0)),
        marks(
            in_use,
            bounds == bound,
            marker="triangle" if off_scale else "circle",
            color=look.ink,
            size=1.2 * look.size,
        ),
        marks(
            largest,
            bounds == curve.largest,
            color=look.accent,
            marker="diamond",
            size=1.7 * look.size,
        ),
    ]
    plot = figure(
        layers,
        look,
        xlabel="moment bound B",
        ylabel="evidence",
        legend="top_right",
        x=Axis(float(left), float(right), log=True, words=number),
        y=Axis(float(bottom), float(top)),
    )
    return plot, curve.sentence


def tails(found: Mapping[str, Tail], verdict: Verdict, look: Look) -> tuple[Any, str]:
    order, origin = list(verdict.counts), _origin(verdict)
    drawn = {label: tail for label, tail in found.items() if tail.distances.size}
    if not drawn:
        return (
            None,
            f"Every value of the leading arms is {number(origin, 6)}, so they have no tails.",
        )
    farthest = max(drawn, key=lambda label: drawn[label].distances[-1])
    reach = drawn[farthest].distances[-1]
    # The axis omits the nearest fifth of the values, which can be arbitrarily close to 0.
    left = (
        min(
            tail.distances[min((tail.shares > 0.8).sum(), tail.shares.size - 1)]
            for tail in drawn.values()
        )
        / 1.5
    )
    layers, names = [], plain_names(order, 16)
    for label, tail in found.items():
        arm = order.index(label)
        name = names[arm] if label in drawn else ""
        last = tail.distances[-1:], tail.shares[-1:]
        steps = (
            np.repeat(np.r_[tail.distances.min(initial=left), tail.distances], 2)[1:-1],
            np.repeat(tail.shares, 2),
        )
        layers += [
            layer(hv.Curve, steps, "distance", "share", label=name, hover=True, **look.line(arm)),
            layer(hv.Scatter, last, "distance", "share", **look.points(arm)),
        ]
    least = min(tail.shares[-1] for tail in drawn.values())
    plot = figure(
        layers,
        look,
        xlabel=f"distance from {number(origin, 6)}",
        ylabel="share this far",
        legend="bottom_left",
        x=Axis(float(left), float(1.5 * reach), log=True, words=number),
        y=Axis(float(least / 2), 1.5, log=True, words=share),
    )
    part = f"The best {len(found)} of {count(len(order))} arms. " if len(found) < len(order) else ""
    return plot, (
        f"{part}A straight, shallow line is a heavy tail. {quoted(farthest, order)} reaches "
        f"farthest, to {number(reach)}."
    )
