"""The view's own parts. `web/your_data*.js` draws them."""

import io
from base64 import b64decode
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from explorer import checks
from explorer.data.examples import EXAMPLES
from explorer.data.limits import check_bytes
from explorer.data.reading import MAX_BYTES, ReadError
from explorer.formatting import number
from explorer.ui.render.part import Part
from explorer.ui.views.your_data.saved import Saved, is_saved_by_us, read_saved
from explorer.ui.views.your_data.source import File, Source, example_source, joined

_SAVED_AS = {end: f"verdict.{end}" for end in ("csv", "json", "html")} | {"recipe": "recipe.json"}


class FilePicker(Part):
    """Takes files, pasted cells, a recipe or an example.

    Content comes in pieces, each acknowledged, so no message is large enough to drop the
    connection. Of what is too large, only the size is sent.
    """

    kind = "dataPicker"

    def __init__(
        self,
        on_source: Callable[[Source], object],
        on_recipe: Callable[[Saved], object],
        on_files: Callable[[Sequence[File]], object],
        on_error: Callable[[str], object],
        status: Callable[[], str],
    ) -> None:
        super().__init__()
        self._open, self._refuse, self._status = on_source, on_error, status
        self._follow, self._change_files = on_recipe, on_files
        self.source, self._received = Source(), bytearray()  # what is on show, and what is to come

    def props(self) -> dict[str, Any]:
        return {
            "examples": [[one.name, one.title, one.description] for one in EXAMPLES.values()],
            "mostBytes": MAX_BYTES,
            "limit": f"{number(MAX_BYTES / 1e6)} MB",
            "compact": bool(self.source.name),
            "files": self.source.names,
            "status": self._status(),
        }

    def on_example(self, name: str) -> None:
        self._received = bytearray()
        self._open(example_source(checks.choice("example", name, EXAMPLES)))

    def on_remove(self, name: str) -> None:
        if name in self.source.names and len(self.source.names) > 1:  # or else it has just gone
            self._change_files([file for file in self.source.files if file[0] != name])

    def on_piece(self, piece: dict[str, Any]) -> None:
        data, received = b64decode(piece["data"]), self._received if piece["start"] else bytearray()
        self._received, size = bytearray(), max(piece["size"], len(received) + len(data))
        try:
            name = "The text" if piece.get("pasted") else str(piece["name"])[:200]
            check_bytes(size, f"{name}, at {number(size / 1e6, 4)} MB,")
            if piece["start"] != len(received):
                raise ReadError("Part of the upload was lost; choose the file again.")
            received += data
            if len(received) < size:
                self._received = received
                return
            whole = io.BytesIO(received)
            self._take([(str(one)[:200], whole.read(int(n))) for one, n in piece["files"]], piece)
        except ReadError as error:
            self._refuse(error.message)

    def _take(self, files: list[File], how: dict[str, Any]) -> None:
        """Nothing changes unless all of it can be used."""
        recipes = [file for file in files if is_saved_by_us(file[1])]
        if len(recipes) > 1:
            raise ReadError("Several of these are recipes or analyses; bring one.")
        saved = [read_saved(*file) for file in recipes]
        if tables := [file for file in files if file not in recipes]:
            if how.get("adds") and self.source.names:
                self._change_files([*self.source.files, *tables])
            else:
                self._open(replace(joined(tables), pasted=bool(how.get("pasted"))))
        for one in saved:
            self._follow(one)


class CellTable(Part):
    """A table of text, whose first row is its header. With a title, it is a card."""

    kind = "dataCells"
    rows: Sequence[Sequence[str]] = ()

    def __init__(self, title: str = "") -> None:
        super().__init__()
        self.title = title

    def props(self) -> dict[str, Any]:
        return {"title": self.title, "rows": self.rows}


class VerdictBanner(Part):
    """The verdict, with what can be done with it. Its children are the questions."""

    kind = "dataVerdict"

    def __init__(self, on_use: Callable[[], object], export: Callable[[str], str]) -> None:
        super().__init__()
        self._use, self._export = on_use, export
        self.headline, self.tone, self.has_arms = "", "info", True
        self.sentences: list[str] = []  # with the headline; none turns the buttons off

    def props(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("headline", "sentences", "tone", "has_arms")}

    def on_use(self, _: Any) -> None:
        self._use()

    def on_save(self, kind: str) -> None:
        if text := self._export(checks.choice("format", kind, _SAVED_AS)):
            # The byte-order mark tells spreadsheets that the file is UTF-8.
            self.download(_SAVED_AS[kind], "\ufeff" * (kind == "csv") + text)
