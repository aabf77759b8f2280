"""The view's own components. Their scripts write a user's text as text, never as markup."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import param

from explorer.data.examples import EXAMPLES
from explorer.data.reading import MAX_BYTES, ReadError
from explorer.data.reading.limits import check_bytes
from explorer.ui.component import Component, asset, script
from explorer.ui.views.your_data.source import Question, Source

_STYLES = [asset("components.css"), asset("your_data.css")]


class FilePicker(Component):
    """Takes a file, pasted cells or an example. Content comes in pieces, each acknowledged, so no
    message is large enough to drop the connection; what is too large is never sent."""

    examples = param.List([[one.name, one.title, one.description] for one in EXAMPLES.values()])
    most_bytes = param.Integer(MAX_BYTES)
    compact = param.Boolean(False)
    status = param.String()

    _esm = script("your_data_picker")
    _stylesheets: ClassVar[list[Any]] = _STYLES

    def __init__(
        self, on_source: Callable[[Source], object], on_error: Callable[[str], object]
    ) -> None:
        super().__init__()
        self._on_source, self._refuse = on_source, on_error
        self._received = bytearray()

    def pick_example(self, name: str) -> None:
        example = EXAMPLES[name]
        self._on_source(Source(example.title, example.path.read_bytes(), example=example))

    def _handle_msg(self, message: Any) -> None:
        if "example" in message:
            self.pick_example(message["example"])
            return
        try:
            self._receive(message)
        except ReadError as error:
            self._received = bytearray()
            self._refuse(str(error))
        self._send_msg(message["piece"])

    def _receive(self, message: dict[str, Any]) -> None:
        name, pasted = str(message["name"])[:200], bool(message["pasted"])
        if not message["start"]:
            self._received = bytearray()
        size = max(message["size"], len(self._received) + len(message["data"]))
        check_bytes(size, f"{'The text' if pasted else name}, at {size / 1e6:,.1f} MB,")
        if message["start"] != len(self._received):
            raise ReadError("Part of the upload was lost; choose the file again.")
        self._received += message["data"]
        if len(self._received) == size:
            content, self._received = bytes(self._received), bytearray()
            self._on_source(Source(name, content, pasted))


class ReaderChoices(Component):
    """The reader's options, as plain lists: a table may have thousands of columns."""

    items = param.List()

    _esm = script("your_data_choices")
    _stylesheets: ClassVar[list[Any]] = _STYLES

    def __init__(self, on_answer: Callable[[str, Any], object]) -> None:
        super().__init__()
        self._on_answer = on_answer
        self._questions: dict[str, Question] = {}

    def ask(self, questions: Sequence[Question]) -> None:
        self._questions = {question.name: question for question in questions}
        self.items = list(map(_item, questions))

    def _handle_msg(self, message: Any) -> None:
        if question := self._questions.get(message["name"]):
            values = [value for _, value in question.options]
            chosen = [values[index] for index in message["chosen"] if index < len(values)]
            if chosen or question.several:
                self._on_answer(question.name, chosen if question.several else chosen[0])


def _item(question: Question) -> dict[str, Any]:
    chosen = set(question.chosen) if question.several else {question.chosen}
    options = [[text[:80], value in chosen] for text, value in question.options]
    return question._asdict() | {"options": options, "chosen": None}


class CellTable(Component):
    """A table of text, whose first row is its header."""

    title = param.String()
    rows = param.List()
    card = param.Boolean(False)

    _esm = script("your_data_cells")
    _stylesheets: ClassVar[list[Any]] = _STYLES


class VerdictBanner(Component):
    """The verdict, with what can be done with it."""

    headline = param.String()
    notes = param.List()
    tone: Any = param.Selector(objects=["info", "success", "error"])

    _esm = script("your_data_answer")
    _stylesheets: ClassVar[list[Any]] = _STYLES

    def __init__(self, on_use: Callable[[], object], export: Callable[[str], str]) -> None:
        super().__init__()
        self._on_use, self._export = on_use, export

    def _handle_msg(self, action: Any) -> None:
        if action == "use":
            self._on_use()
        elif text := self._export(action):
            self._send_msg({"kind": action, "text": text})
