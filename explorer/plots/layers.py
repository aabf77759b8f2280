"""Layers and figures: ordinary HoloViews objects, made cheaply enough for every frame."""

import threading
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the options

from explorer.plots.style import FONT, Look

if hv.Store.current_backend not in hv.Store.renderers:
    hv.Store.set_current_backend("bokeh")

_COLUMNAR = (hv.Curve, hv.Scatter, hv.ErrorBars, hv.Points, hv.Labels, hv.Segments, hv.Rectangles)
_KEPT_STYLES = 1024
_styles: OrderedDict[Any, Any] = OrderedDict()
_lock = threading.Lock()


def layer(
    kind: Any,
    data: Any,
    kdims: Any = None,
    vdims: Any = None,
    *,
    label: str = "",
    hover: bool = False,
    **options: Any,
) -> Any:
    """`kind(data, kdims, vdims, label=label).opts(**options)`, many times faster.

    A `label` puts the layer in the legend. With `hover`, its dimensions show under the pointer.
    """
    given = {name: dims for name, dims in (("kdims", kdims), ("vdims", vdims)) if dims is not None}
    if issubclass(kind, _COLUMNAR) and isinstance(data, tuple | dict):
        given["datatype"] = ["dictionary"]
    options = {"show_legend": bool(label), **({"tools": ["hover"]} if hover else {}), **options}
    if not issubclass(kind, hv.Dataset):
        return kind(data, label=label, **given).opts(backend="bokeh", **options)
    return _styled(kind(data, label=label, **given), options)


def figure(
    layers: Iterable[Any],
    look: Look,
    *,
    xlabel: str,
    ylabel: str,
    legend: str | None = None,
    **options: Any,
) -> hv.Overlay:
    """Layers in the shared style. `legend` is a position, such as "top_left" or "top".

    `options` are an Overlay's: xlim, ylim, logx, logy, xticks, yticks, hooks and so on.
    """
    shared = {
        "xlabel": xlabel,
        "ylabel": ylabel,
        "title": "",
        "responsive": True,
        "min_height": 160,
        "toolbar": None,
        "default_tools": [],
        "shared_axes": False,
        "show_grid": True,
        "show_legend": legend is not None,
        "legend_position": legend or "top_right",
        "hooks": [_Dress(look), *options.pop("hooks", [])],
    }
    return _styled(hv.Overlay(list(layers)), shared | options)


def _styled(element: Any, options: dict[str, Any]) -> Any:
    """Objects with equal options share one entry in HoloViews' store, which is slow to add to."""
    key = type(element), repr(options)
    with _lock:
        if key not in _styles:
            _styles[key] = type(element)([]).opts(backend="bokeh", **options)
            if len(_styles) > _KEPT_STYLES:
                _styles.popitem(last=False)
        _styles.move_to_end(key)
        element.id = _styles[key].id
    return element


@dataclass(frozen=True)
class _Dress:
    """A hook that gives the Bokeh figure its look."""

    look: Look

    def __call__(self, plot: Any, _: Any) -> None:
        look, fig = self.look, plot.state
        fig.update(
            background_fill_color=look.paper,
            border_fill_color=look.paper,
            outline_line_color=None,
            min_border_top=6,
            min_border_right=14,
        )
        for grid in fig.grid:
            grid.update(grid_line_color=look.faint)
        for axis in fig.axis:
            # Panel's theme hides these lines, and overrides any value left at Bokeh's default.
            axis.update(axis_line_color=look.muted, axis_line_alpha=0.7)
            axis.update(major_tick_line_color=look.muted, major_tick_line_alpha=0.7)
            axis.update(minor_tick_line_color=None, major_tick_in=0, major_tick_out=4)
            axis.update(axis_label_text_font_style="normal", axis_label_standoff=4)
            _set_type(axis, "axis_label", look.ink, look)
            _set_type(axis, "major_label", look.muted, look)
        for key in fig.legend:
            key.update(background_fill_color=look.paper, background_fill_alpha=0.8)
            key.update(border_line_color=None, padding=3, spacing=1, margin=4, click_policy="none")
            key.update(glyph_width=40 if look.projector else 28, glyph_height=16, label_height=16)
            _set_type(key, "label", look.ink, look)


def _set_type(model: Any, part: str, colour: str, look: Look) -> None:
    values = {"color": colour, "font": FONT, "font_size": look.font_size}
    model.update(**{f"{part}_text_{name}": value for name, value in values.items()})
