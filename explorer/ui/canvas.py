"""A HoloViews plot that is rendered once, and afterwards only told what has changed.

HoloViews' own update takes about 11 ms for each layer, changed or not. Here a new plot of the same
structure costs a comparison for each layer, and sends only the columns, colours, labels and limits
that differ.
"""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.document import Document
from bokeh.models import Range1d
from bokeh.models.renderers.glyph_renderer import GlyphRenderer
from holoviews.core.data import disable_pipeline

from explorer.ui.structure import Layer, Outline, outline

_PADDING, _SHORT = 0.05, 16
_COORDINATES = ("x", "x0", "x1", "xs", "left", "right"), ("y", "y0", "y1", "ys", "bottom", "top")


class Canvas:
    """`figure` is the Bokeh figure."""

    @disable_pipeline()
    def __init__(self, plot: Any) -> None:
        self._outline = outline(plot)
        # With a document of its own, it touches no visitor's, and can be made in any thread.
        renderer = hv.renderer("bokeh").instance(mode="server")
        self._plot = renderer.get_plot(self._outline.overlay, doc=Document())
        self.figure = self._plot.state
        # With WebGL, which HoloViews prefers, curves go missing under text.
        self.figure.update(sizing_mode="stretch_both", margin=0, output_backend="canvas")
        # Bokeh does not repaint its outermost pixel, which would keep the old theme's colour.
        self.figure.stylesheets.append(".bk-Canvas { clip-path: inset(2px); }")
        # Nothing is ever selected or muted, and these would be half of the models to send.
        for drawn in self.figure.renderers:
            if isinstance(drawn, GlyphRenderer):
                drawn.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
        self._subplots = list(self._plot.subplots.values())
        # HoloViews skips some empty layers, and cannot fill them in later.
        self._streams = self._outline.streams and len(self._subplots) == len(self._outline.layers)
        # It picks a colour mapper by looking at the data, so it cannot pick one for no data.
        self._blind = [i for i, one in enumerate(self._outline.layers) if one.mapped and one.empty]
        if self._streams:
            for subplot, layer in zip(self._subplots, self._outline.layers, strict=True):
                if glyphs := subplot.handles.get("glyph_renderer"):
                    glyphs.name = layer.name
                if source := subplot.handles.get("source"):
                    source.data.update(_copied(source.data))
            self._set_axes(self._outline)

    @disable_pipeline()  # HoloViews would record every method call on every layer
    def update(self, plot: Any) -> bool:
        """Show `plot` in the same figure. False means that it needs a new one."""
        new = outline(plot)
        if not self._streams or new.structure != self._outline.structure:
            return False
        if not all(new.layers[index].empty for index in self._blind):
            return False
        for subplot, old, layer in zip(
            self._subplots, self._outline.layers, new.layers, strict=True
        ):
            if layer.element is not old.element:
                self._stream(subplot, layer)
                self._restyle(subplot, old, layer)
        self._set_axes(new)
        if new.dress and self._outline.dress and new.dress != self._outline.dress:
            new.dress.change_from(self._outline.dress, self.figure)
        self._outline = new
        return True

    def close(self) -> None:
        self._plot.cleanup()

    def _stream(self, subplot: Any, layer: Layer) -> None:
        element = layer.element
        if isinstance(element, hv.VLine | hv.HLine):
            subplot.handles["glyph"].location = element.data
            return
        ranges, style = {}, {}
        if layer.mapped or isinstance(element, hv.Path):
            ranges = _ranges(element) if layer.mapped else {}
            style = dict(subplot.style[subplot.cyclic_index])
        subplot.current_frame, subplot.static_source = element, False
        data, _, style = subplot.get_data(element, ranges, style)
        if layer.mapped:
            subplot._apply_transforms(element, data, ranges, style)
        source = subplot.handles["source"]
        data = subplot._postprocess_data(data)
        changed = _copied({k: v for k, v in data.items() if not _same(v, source.data.get(k))})
        if changed and _length(data) == _length(source.data):
            source.data.update(changed)
        elif changed:
            blank = {name: np.full(_length(data), np.nan) for name in source.data}
            source.data = blank | data | changed

    def _restyle(self, subplot: Any, old: Layer, new: Layer) -> None:
        glyph, renderer = subplot.handles["glyph"], subplot.handles.get("glyph_renderer")
        if new.style != old.style:
            for name, value in new.glyph_properties().items():
                if name == "visible":
                    (renderer or glyph).visible = value
                elif name in glyph.properties():
                    setattr(glyph, name, value)
        if new.name != old.name and renderer is not None:
            renderer.name = new.name
            for legend in self.figure.legend:
                for item in legend.items:
                    if renderer in item.renderers:
                        item.label = {"value": new.element.label}

    def _set_axes(self, new: Outline) -> None:
        for index, letter in enumerate("xy"):
            if (label := new.axes.get(f"{letter}label")) is not None:
                self._plot.handles[f"{letter}axis"].axis_label = label
            span = self._plot.handles[f"{letter}_range"]
            if not isinstance(span, Range1d):
                continue
            limits = [_finite(end) for end in new.axes.get(f"{letter}lim") or (None, None)]
            if None in limits:
                found = self._extent(index, bool(new.fixed.get(f"log{letter}")))
                limits = [f if end is None else end for end, f in zip(limits, found, strict=True)]
            if new.fixed.get(f"invert_{letter}axis"):
                limits.reverse()
            if limits[0] != limits[1]:
                span.update(start=limits[0], end=limits[1])

    def _extent(self, axis: int, log: bool) -> tuple[float, float]:
        """The range of what is drawn along an axis, with a margin."""
        columns = [np.empty(0)]
        for subplot in self._subplots:
            glyph, source = subplot.handles.get("glyph"), subplot.handles.get("source")
            names = (*_COORDINATES[axis], *(("base",), ("lower", "upper"))[axis])
            if source is None or not subplot.apply_ranges:
                continue
            # Bokeh takes milliseconds to say that a model lacks an attribute.
            for name in set(names).intersection(glyph.properties()):
                field = getattr(glyph, name)
                field = getattr(field, "field", field)
                if isinstance(field, str) and field in source.data:
                    columns += _flat(source.data[field])
        values = np.concatenate(columns)
        values = values[np.isfinite(values)]
        values = np.log10(values[values > 0]) if log else values
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        margin = _PADDING * (high - low) or max(abs(low) * _PADDING, 0.5 if log or not low else 0)
        low, high = low - margin, high + margin
        return (10 ** max(low, -307), 10 ** min(high, 308)) if log else (low, high)


def _ranges(element: Any) -> dict[str, Any]:
    """What colour mappers need. HoloViews' own version is slow, and remembers earlier frames."""
    ranges: dict[str, Any] = {}
    for dimension in element.dimensions():
        values = element.dimension_values(dimension)
        if values.dtype.kind in "SUO":
            ranges[dimension.label] = {"factors": list(dict.fromkeys(values))}
        else:
            ranges[dimension.label] = dict.fromkeys(("data", "combined"), element.range(dimension))
    return ranges


def _copied(data: Any) -> dict[str, Any]:
    """The caller may go on to change its arrays in place, and the change must be noticed."""

    def copy(column: Any) -> Any:
        if not isinstance(column, np.ndarray):
            return column
        # Each array travels in websocket frames of its own, which a short list does not need.
        return column.tolist() if column.size <= _SHORT else column.copy()

    return {name: copy(column) for name, column in data.items()}


def _finite(value: Any) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None


def _flat(column: Any) -> list[np.ndarray]:
    if len(column) and isinstance(column[0], list | np.ndarray):
        return [array for part in column for array in _flat(part)]
    return [np.asarray(column, dtype=float)]


def _length(data: Any) -> int:
    return len(next(iter(data.values()), ()))


def _same(new: Any, old: Any) -> bool:
    if old is None or len(new) != len(old):
        return False
    if isinstance(new, np.ndarray) and isinstance(old, np.ndarray) and new.dtype.kind in "fiub":
        return new.dtype == old.dtype and new.tobytes() == old.tobytes()
    if len(new) and isinstance(new[0], list | np.ndarray):
        return all(isinstance(b, type(a)) and _same(a, b) for a, b in zip(new, old, strict=True))
    return all(a == b or (a != a and b != b) for a, b in zip(new, old, strict=True))
