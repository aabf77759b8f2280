"""The page, and its views one at a time in a notebook.

from explorer import ui
ui.extension()
state = ui.State()
ui.view("geometry", state)      # in one cell
state.probe = 2.3               # in another
"""

from typing import Any

import holoviews as hv
import panel as pn

from explorer.ui.component import asset
from explorer.ui.frame import Frame, build_view
from explorer.ui.mount import Mount
from explorer.ui.serving import app, serve
from explorer.ui.sidebar import Settings
from explorer.ui.state import State

__all__ = ["State", "app", "extension", "page", "serve", "settings", "view"]

pn.config.respect_explicit_sizing = True  # or a plot that fills its card stretches every layout


def extension() -> None:
    """Prepare a notebook to show views. It needs no network."""
    try:
        from IPython import get_ipython
        from IPython.display import Javascript, display
    except ImportError:
        pass
    else:
        if get_ipython() is not None:
            display(Javascript(asset("share_mathjax.js")))
    pn.extension("mathjax", inline=True)
    hv.extension("bokeh", inline=True, logo=False)


def page(state: State | None = None) -> Frame:
    """The whole page."""
    return Frame(state or State())


def view(name: str, state: State | None = None) -> Any:
    """One view: geometry, live, cost, impossibility, guarantees, race, your_data or lessons."""
    built = build_view(name, state or State())
    built.stand_alone()
    return built


def settings(state: State) -> Any:
    """The sidebar: widgets for the state's scenario."""
    return Mount(state, Settings(state), max_width=320)
