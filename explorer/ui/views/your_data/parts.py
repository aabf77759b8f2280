"""The view's own parts. `web/your_data*.js` draws them."""

from base64 import b64decode
from collections.abc import Callable, Sequence
from typing import Any

from explorer import checks
from explorer.data.examples import EXAMPLES
from explorer.data.limits import check_bytes
from explorer.data.reading import MAX_BYTES, ReadError
from explorer.formatting import number
from explorer.ui.render.part import Part
from explorer.ui.views.your_data.source import Source, example_source


class FilePicker(Part):
    """Takes a file, pasted cells or an example.

    Content comes in pieces, each acknowledged, so no message is large enough to drop the
    connection. Of what is too large, only the size is sent.
    """

    kind = "dataPicker"

    def __init__(
        self,
        on_source: Callable[[Source], object],
        on_error: Callable[[str], object],
        status: Callable[[], str],
    ) -> None:
        super().__init__()
        self._open, self._refuse, self._status = on_source, on_error, status
        self.compact, self._received = False, bytearray()

    def props(self) -> dict[str, Any]:
        return {
            "examples": [[one.name, one.title, one.description] for one in EXAMPLES.values()],
            "mostBytes": MAX_BYTES,
            "limit": f"{number(MAX_BYTES / 1e6)} MB",
            "compact": self.compact,
            "status": self._status(),
        }

    def on_example(self, name: str) -> None:
        self._received = bytearray()
        self._open(example_source(checks.choice("example", name, EXAMPLES)))

    def on_piece(self, piece: dict[str, Any]) -> None:
        name, pasted, data = str(piece["name"])[:200], piece["pasted"], b64decode(piece["data"])
        received = self._received if piece["start"] else bytearray()
        self._received, size = bytearray(), max(piece["size"], len(received) + len(data))
        try:
            check_bytes(size, f"{'The text' if pasted else name}, at {number(size / 1e6, 4)} MB,")
            if piece["start"] != len(received):
                raise ReadError("Part of the upload was lost; choose the file again.")
        except ReadError as error:
            self._refuse(error.message)
            return
        received += data
        if len(received) == size:
            files = tuple((str(one)[:200], int(part)) for one, part in piece.get("files", ()))
            self._open(Source(name, bytes(received), pasted, files=files))
        else:
            self._received = received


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
    """The verdict, with what can be done with it. Its buttons are off with no `sentences`."""

    kind = "dataVerdict"

    def __init__(self, on_use: Callable[[], object], export: Callable[[str], str]) -> None:
        super().__init__()
        self._use, self._export = on_use, export
        self.headline, self.tone, self.has_arms = "", "info", True
        self.sentences: list[str] = []  # the headline is one of them

    def props(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("headline", "sentences", "tone", "has_arms")}

    def on_use(self, _: Any) -> None:
        self._use()

    def on_save(self, kind: str) -> None:
        if text := self._export(checks.choice("format", kind, ("csv", "json", "html"))):
            # The byte-order mark tells spreadsheets that the file is UTF-8.
            self.download(f"verdict.{kind}", "\ufeff" * (kind == "csv") + text)
