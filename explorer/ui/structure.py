"""Tell what in a HoloViews plot fixes its Bokeh figure from what can be changed in place."""

from typing import Any, NamedTuple

import holoviews as hv
import pandas as pd

from explorer.plots.dress import Dress

# Drawn by one glyph from one source. Any other kind of layer is drawn afresh each time.
_STREAMED = {
    *(hv.Curve, hv.Scatter, hv.Points, hv.Area, hv.Spread, hv.ErrorBars, hv.Histogram, hv.Labels),
    *(hv.Segments, hv.Rectangles, hv.Path, hv.Contours, hv.Polygons, hv.Image),
    *(hv.VLine, hv.HLine, hv.VLines, hv.HLines, hv.VSpans, hv.HSpans),
}
_AXES = ("xlim", "ylim", "xlabel", "ylabel")
_PARTS = ("line", "fill", "text")
_RESTYLED = {
    *("color", "alpha", "line_dash", "line_width", "marker", "size", "visible"),
    *("text_align", "text_baseline", "text_font_size", "x_offset", "y_offset"),
    *(f"{part}_{quality}" for part in _PARTS for quality in ("color", "alpha")),
}


class Layer(NamedTuple):
    element: Any
    name: str
    style: dict[str, Any]  # the options that can be changed in place
    mapped: bool  # some of its look is computed from its data
    structure: Any

    @property
    def empty(self) -> bool:
        return not len(self.element)

    def glyph_properties(self) -> dict[str, Any]:
        general = [quality for quality in ("color", "alpha") if quality in self.style]
        spread = {f"{part}_{name}": self.style[name] for part in _PARTS for name in general}
        return spread | self.style


class Outline(NamedTuple):
    overlay: hv.Overlay
    layers: list[Layer]
    axes: dict[str, Any]
    fixed: dict[str, Any]
    dress: Dress | None

    @property
    def streams(self) -> bool:
        return all(type(layer.element) in _STREAMED for layer in self.layers)

    @property
    def structure(self) -> Any:
        labels = [layer.element.label for layer in self.layers]
        legend = [label and labels.index(label) for label in labels]
        return repr(self.fixed), list(self.axes), legend, [one.structure for one in self.layers]


def outline(plot: Any) -> Outline:
    overlay = plot if isinstance(plot, hv.Overlay) else hv.Overlay([plot])
    fixed = dict(_options(plot, "plot"))
    axes = {name: fixed.pop(name) for name in _AXES if name in fixed}
    hooks = fixed.get("hooks", [])
    dress = next((hook for hook in hooks if isinstance(hook, Dress)), None)
    fixed["hooks"] = [Dress if hook is dress else hook for hook in hooks]
    return Outline(overlay, [_layer(*pair) for pair in enumerate(overlay)], axes, fixed, dress)


def to_frame(plot: Any) -> pd.DataFrame:
    """Every layer's data in one long table."""
    frames = []
    for layer in outline(plot).layers:
        element = layer.element
        if isinstance(element, hv.Dataset | hv.NdOverlay) and len(element):
            columns = {d.label: element.dimension_values(d) for d in element.dimensions()}
            frames.append(pd.DataFrame({"layer": layer.name} | columns))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame({"layer": []})


def _options(element: Any, group: str) -> dict[str, Any]:
    options = hv.Store.lookup_options("bokeh", element, group, defaults=False)
    return options.kwargs if options is not None else {}


def _layer(index: int, element: Any) -> Layer:
    dimensions = [(dimension.name, dimension.label) for dimension in element.dimensions()]
    names = [name for name, _ in dimensions]
    options = _options(element, "style")
    mapped = {
        name
        for name, value in options.items()
        if isinstance(value, hv.dim) or (isinstance(value, str) and value in names)
    }
    style = {k: v for k, v in options.items() if k in _RESTYLED and k not in mapped}
    fixed = {k: v for k, v in options.items() if k not in style} | _options(element, "plot")
    fixed = {name: value for name, value in fixed.items() if name not in _AXES}
    structure = type(element), dimensions, list(style), repr(fixed)
    shaded = isinstance(element, hv.Contours | hv.Image) and bool(element.vdims)
    name = element.label or f"{type(element).__name__} {index}"
    return Layer(element, name, style, bool(mapped) or shaded, structure)
