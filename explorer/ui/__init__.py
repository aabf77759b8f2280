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

from explorer.ui.frame import Frame, build_view
from explorer.ui.serving import app, serve
from explorer.ui.settings import Settings
from explorer.ui.state import State

__all__ = ["Settings", "State", "app", "extension", "page", "serve", "view"]


def extension() -> None:
    """Prepare a notebook to show views. It needs no network."""
    try:
        from IPython import get_ipython
        from IPython.display import Javascript, display
    except ImportError:
        pass
    else:
        if get_ipython() is not None:
            # JupyterLab's own MathJax settings make Panel's copy blank the output.
            display(Javascript("if (!window.MathJax?.tex2svg) delete window.MathJax"))
    pn.extension("mathjax", inline=True)
    hv.extension("bokeh", inline=True, logo=False)


def page(state: State | None = None) -> Frame:
    """The whole page."""
    return Frame(state or State())


def view(name: str, state: State | None = None) -> Any:
    """One view: geometry, live, cost, impossibility, guarantees, race, your_data or lessons."""
    return build_view(name, state or State())
