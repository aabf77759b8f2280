"""The base of the page's own small components, whose scripts and styles are in `web/`.

They write text with `textContent`, so a user's words are never markup. Unlike Panel's panes, they
change without making Bokeh lay the page out again.
"""

from importlib.resources import files
from typing import Any, ClassVar

import panel as pn
from bokeh.models.ui.ui_element import UIElement
from panel.custom import JSComponent


def asset(name: str) -> str:
    return (files("explorer.ui") / "web" / name).read_text(encoding="utf-8")


def script(name: str) -> str:
    return asset("dom.js") + asset(f"{name}.js")


class Component(JSComponent):
    _stylesheets: ClassVar[list[Any]] = [asset("components.css")]
    _debounce = 0  # Panel would wait 50 ms before it reports a change
    __abstract = True

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str) -> None:
        # At each change Panel would tag every model below, plots and all. Children tag their own.
        if (tag := f"__ref:{ref}") not in props.tags:
            props.tags.append(tag)

    def _render_mimebundle(self, model: Any, doc: Any, *args: Any, **options: Any) -> Any:
        # In a notebook Panel inlines each stylesheet in turn, and Bokeh then revisits every model.
        if pn.config.inline:
            with doc.models.freeze():
                for element in model.select({"type": UIElement}):
                    pn.io.notebook.patch_inline_stylesheets(element)
        return super()._render_mimebundle(model, doc, *args, **options)
