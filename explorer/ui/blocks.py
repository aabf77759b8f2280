"""What views are laid out with: a grid, a row of controls, headline figures, notes, formulas."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import panel as pn
import param
from panel.custom import Child

from explorer.ui.component import Component, script

_GAP = "10px"
_NO_SCROLL_BUTTON = ".scroll-button { display: none; }"  # unseen, but it takes a cell and a gap


def stack(*objects: Any, **params: Any) -> pn.Column:
    """Objects one under another, as wide as there is room for."""
    styles = {"gap": _GAP, "min-width": "0"} | params.pop("styles", {})
    sheets = [_NO_SCROLL_BUTTON, *params.pop("stylesheets", [])]
    return pn.Column(
        *objects, sizing_mode="stretch_width", margin=0, styles=styles, stylesheets=sheets, **params
    )


def grid(*cards: Any, columns: int = 2, least: int = 340) -> pn.Column:
    """At most `columns` cards to a row, and fewer where one would be under `least` pixels wide."""
    share = f"calc((100% - {columns - 1} * {_GAP}) / {columns} - 1px)"
    track = f"minmax(min(100%, max({least}px, {share})), 1fr)"
    # In a stylesheet, not inline, so that `visible = False` still hides it.
    rule = f":host {{ display: grid; grid-template-columns: repeat(auto-fit, {track}); }}"
    return stack(*cards, stylesheets=[rule])


def controls(*widgets: Any) -> pn.Row:
    """Widgets in a row that wraps on a narrow screen."""
    styles = {"flex-wrap": "wrap", "align-items": "center", "gap": "10px 12px", "min-width": "0"}
    for widget in widgets:
        if isinstance(widget, pn.viewable.Layoutable):
            widget.param.update(margin=0, align="center")
    return pn.Row(*widgets, sizing_mode="stretch_width", margin=(2, 0, 0, 0), styles=styles)


class Tiles(Component):
    """A row of headline figures."""

    items = param.List()

    _esm = script("tiles")

    def show(self, *tiles: Sequence[str]) -> None:  # type: ignore[override]
        """Each tile is (label, value) or (label, value, note)."""
        self.items = [list(tile) for tile in tiles]


class Note(Component):
    """Plain text. It takes no room while it is empty."""

    text = param.String()
    tone: Any = param.Selector(objects=["plain", "info", "success", "warning", "error"])
    action = param.String(doc="The text of a button beside it, if there is one.")
    other_action = param.String(doc="The text of a second button.")
    takes_focus = param.Boolean(False, doc="When it appears, so that the keyboard goes on from it.")

    _esm = script("note")

    def __init__(self, text: str = "", tone: str = "plain", **params: Any) -> None:
        super().__init__(text=text, tone=tone, visible=bool(text), **params)
        self._on_action: Callable[[], object] | None = None
        self.on_other_action: Callable[[], object] | None = None

    def show(  # type: ignore[override]
        self,
        text: str,
        tone: str | None = None,
        action: str = "",
        on_action: Callable[[], object] | None = None,
    ) -> None:
        self._on_action = on_action
        self.param.update(text=text, tone=tone or self.tone, action=action, visible=bool(text))

    def _handle_msg(self, pressed: Any) -> None:
        if (action := self.on_other_action if pressed == 1 else self._on_action) is not None:
            action()


class Details(Component):
    """A section that is built when it is first opened."""

    title = param.String()
    open = param.Boolean(False)
    body = Child()

    _esm = script("details")

    def __init__(self, title: str, build: Callable[[], Iterable[Any]], **params: Any) -> None:
        super().__init__(title=title, body=stack(), **params)
        self._build = build
        self._fill()

    @param.depends("open", watch=True)
    def _fill(self) -> None:
        if self.open and not self.body.objects:
            self.body.objects = list(self._build())


def formulas(equations: Sequence[str], symbols: Mapping[str, str]) -> Details:
    """Typeset equations, and what their symbols mean.

    Equations and symbols are TeX without delimiters. A meaning is text, and may hold \\(TeX\\).
    """

    def typeset(text: str, **styles: str) -> pn.pane.LaTeX:
        styles = {"overflow": "auto hidden", "font-size": "var(--ex-type, 14px)", **styles}
        return pn.pane.LaTeX(
            text,
            renderer="mathjax",
            sizing_mode="stretch_width",
            margin=0,
            styles=styles | {"color": "var(--ex-ink)"},
        )

    def build() -> list[Any]:
        shown = [typeset(_breakable(tex), padding="4px 0") for tex in equations]
        meanings = [
            typeset(rf"\({tex}\) : {meaning}", padding="0 2em 0 0")
            for tex, meaning in symbols.items()
        ]
        return [*shown, grid(*meanings)]

    return Details("Formula and symbols", build)


def _breakable(equation: str) -> str:
    """MathJax keeps a formula on one line, so each part between wide spaces is one of its own."""
    return "\u2003\u2003 ".join(rf"\(\displaystyle {tex}\)" for tex in equation.split(r"\qquad"))
