"""Layers and figures: ordinary HoloViews objects, made cheaply enough for every frame."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the options
import numpy as np

from explorer.plots.dress import Dress
from explorer.plots.style import Look

if hv.Store.current_backend not in hv.Store.renderers:
    hv.Store.set_current_backend("bokeh")

_COLUMNAR = (
    *(hv.Curve, hv.Scatter, hv.ErrorBars, hv.Points, hv.Labels, hv.Segments, hv.Rectangles),
    *(hv.VLines, hv.HLines, hv.VSpans, hv.HSpans),
)
_MOST_KEPT = 1024
_models: OrderedDict[Any, Any] = OrderedDict()
_lock = threading.RLock()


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
    given: dict[str, Any] = {"kdims": kdims, "vdims": vdims}
    given = {name: dims for name, dims in given.items() if dims is not None}
    options = {"show_legend": bool(label), **({"tools": ["hover"]} if hover else {}), **options}
    if not issubclass(kind, hv.Dataset):
        return kind(data, label=label, **given).opts(backend="bokeh", **options)
    if issubclass(kind, _COLUMNAR) and isinstance(data, tuple):
        columns = [np.asarray(column) for column in data]

        def blank() -> Any:
            return _styled(kind([], label=label, datatype=["dictionary"], **given), options)

        if len({column.shape for column in columns}) == 1 and columns[0].ndim == 1:
            dims = [[_identity(dim) for dim in _listed(dims)] for dims in (kdims, vdims)]
            model = _kept((kind, label, repr(dims), repr(options)), blank)
            if len(columns) == len(model.kdims) + len(model.vdims):
                return _filled(model, columns)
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
        "hooks": [Dress(look), *options.pop("hooks", [])],
    }
    return _styled(hv.Overlay(list(layers)), shared | options)


def _kept(key: Any, make: Callable[[], Any]) -> Any:
    with _lock:
        if key not in _models:
            _models[key] = make()
            if len(_models) > _MOST_KEPT:
                _models.popitem(last=False)
        _models.move_to_end(key)
        return _models[key]


def _styled(element: Any, options: dict[str, Any]) -> Any:
    """Objects with equal options share one entry in HoloViews' store, which is slow to add to."""
    kind = type(element)
    model = _kept((kind, repr(options)), lambda: kind([]).opts(backend="bokeh", **options))
    element.id = model.id
    return element


def _filled(model: Any, columns: list[np.ndarray]) -> Any:
    """A copy of an empty layer, with data. Its constructor would take a hundred times as long."""
    element = object.__new__(type(model))
    vars(element).update(vars(model), _id=None)
    element.id = model.id
    names = (dimension.name for dimension in (*model.kdims, *model.vdims))
    element.data = dict(zip(names, columns, strict=True))
    return element


def _listed(dims: Any) -> list[Any]:
    return dims if isinstance(dims, list) else [dims]


def _identity(dim: Any) -> Any:
    if isinstance(dim, hv.Dimension):
        return dim.name, dim.label, dim.unit, dim.range, dim.soft_range, dim.value_format
    return dim
