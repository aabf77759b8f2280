"""The live run's buttons and scrubber, as one component that is cheap to update on every frame."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import param

from explorer.ui.component import Component, asset, script

_AT_REST = {"batch": 1, "computed": 1, "text": "", "speed": 1.0}
_AT_REST |= dict.fromkeys(("moving", "at_end", "complete"), False)


class Transport(Component):
    """`actions` are what the controls call, by name. Those that have a value are given it."""

    speeds = param.List([0.1, 0.25, 0.5, 1, 2, 4, 10])
    status = param.Dict(_AT_REST)

    _esm = script("transport")
    _stylesheets: ClassVar[list[Any]] = [*Component._stylesheets, asset("transport.css")]

    def __init__(self, actions: Mapping[str, Callable[..., object]]) -> None:
        super().__init__()
        self._actions = actions

    def tell(self, **status: Any) -> None:
        self.status = self.status | status

    def download(self, html: str) -> None:
        self._send_msg(html)

    def _handle_msg(self, message: Any) -> None:
        value = message.get("value")
        self._actions[message["do"]](*(() if value is None else (value,)))
