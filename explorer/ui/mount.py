"""One part of the page on its own, as in a notebook's cell, with the page's theme."""

from typing import Any, ClassVar

import param
from panel.custom import Child

from explorer.ui.blocks import stack
from explorer.ui.component import Component, asset, script
from explorer.ui.messages import messages
from explorer.ui.state import State
from explorer.ui.widgets import material_theme


class Mount(Component):
    body = Child()
    classes = param.String()
    theme_config = param.Dict(doc="Material widgets take their theme from their ancestors.")

    _esm = script("mount")
    _stylesheets: ClassVar[list[Any]] = [asset("frame.css")]

    def __init__(self, state: State, part: Any, **params: Any) -> None:
        super().__init__(body=stack(messages(state), part), **params)
        self._state = state
        state.param.watch(self._restyle, "look")
        self._restyle()

    def _restyle(self, *_: Any) -> None:
        state = self._state
        self.classes = state.theme + (" projector" if state.projector else "")
        self.theme_config = material_theme(state.look)
