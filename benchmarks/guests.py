"""Visitors who speak the page's protocol but paint nothing, as if their browsers were elsewhere.

The server does for each all that it does for a browser: it builds the page, sends the document
over a websocket, and waits for a receipt after each frame.
"""

import asyncio
import itertools
import json
import re
import threading
from collections.abc import Coroutine
from typing import Any, TypeVar

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PAINT_SECONDS = 0.02  # a quick laptop, which asks the most of the server
PATIENCE = 300

_COMPONENT = re.compile(r'esm\.ReactiveESM","id":"(\w+)","attributes":\{"name":"(\w+)"')
_FRAME = re.compile(r'"(?:attr":"frame","new|frame)":([1-9]\d*)')
Result = TypeVar("Result")


class Guest:
    """`frames` counts those it has received, and `faults` holds what went wrong."""

    def __init__(self) -> None:
        self.frames, self.faults = 0, list[str]()
        self._ids = itertools.count()
        self._components: dict[str, str] = {}
        self._drawn, self._leaving = asyncio.Event(), False

    async def join(self, url: str, query: str = "") -> "Guest":
        """Open the page, and wait for its first plots."""
        client = AsyncHTTPClient(max_clients=100)
        page = await client.fetch(f"{url}?{query}", request_timeout=PATIENCE)
        (token,) = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())
        address = HTTPRequest(f"{url.replace('http', 'ws', 1)}/ws", request_timeout=PATIENCE)
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token])
        self._listener = asyncio.create_task(self._listen())
        await asyncio.wait_for(self._drawn.wait(), PATIENCE)
        return self

    async def tell(self, component: str, data: Any) -> None:
        """Send what this component's script sends when it is used."""
        if isinstance(data, dict):
            data = _mapping(data)
        self._event("data_event", {"model": {"id": self._components[component]}, "data": data})

    async def leave(self) -> None:
        self._leaving = True
        self._socket.close()
        await self._listener

    async def _listen(self) -> None:
        while (header := await self._socket.read_message()) is not None:
            head = json.loads(header)
            size = 2 + 2 * head.get("num_buffers", 0)
            _, content, *_ = [await self._socket.read_message() for _ in range(size)]
            self._receive(head["msgtype"], str(content))
        if not self._leaving:
            self.faults.append("The server closed the connection.")

    def _receive(self, kind: str, content: str) -> None:
        if kind == "ERROR":
            self.faults.append(content)
        elif kind == "ACK":
            self._send("PULL-DOC-REQ", {})
        elif kind == "PULL-DOC-REPLY":
            self._components = {name: model for model, name in _COMPONENT.findall(content)}
            self._event("document_ready", {})
        if self._components and (frames := _FRAME.findall(content)):
            asyncio.get_running_loop().call_later(PAINT_SECONDS, self._painted, int(frames[-1]))

    def _painted(self, frame: int) -> None:
        self.frames += 1
        self._drawn.set()
        self._event("data_event", {"model": {"id": self._components["Receipt"]}, "data": frame})

    def _event(self, name: str, values: dict[str, Any]) -> None:
        data = {"type": "event", "name": name, "values": _mapping(values)}
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        self._send("PATCH-DOC", {"events": [event]})

    def _send(self, kind: str, content: Any) -> None:
        if not self._leaving:
            for part in ({"msgid": str(next(self._ids)), "msgtype": kind}, {}, content):
                self._socket.write_message(json.dumps(part))


def _mapping(values: dict[str, Any]) -> dict[str, Any]:
    return {"type": "map", "entries": list(values.items())}


class Hall:
    """An event loop for guests, in a thread of its own, for the length of a `with` block."""

    def __enter__(self) -> "Hall":
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)

    def run(self, *actions: Coroutine[Any, Any, Result]) -> list[Result]:
        """Start these at once, and wait for them all."""
        started = [asyncio.run_coroutine_threadsafe(action, self._loop) for action in actions]
        return [one.result() for one in started]
