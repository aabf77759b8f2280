"""What the visitor brought, and the choices with which it is read."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from explorer.data.examples import EXAMPLES, Example
from explorer.data.limits import check_bytes
from explorer.data.reading import ArmData, ReadError, Recipe, Table
from explorer.data.reading.sources import load_for
from explorer.data.recipe import OF_THE_FORMAT
from explorer.data.tables.cells import folded
from explorer.ui.views.your_data.kept import Kept
from explorer.ui.views.your_data.saved import Saved
from explorer.ui.views.your_data.settings import Assumptions

File = tuple[str, bytes]  # its name and its content
LAYOUT = ("arm", "value", "count", "trials", "ratings")  # the options that say what a row is


class Step(NamedTuple):
    """What there was before a choice. The source is not yet read."""

    source: "Source"
    assumed: Assumptions


class LastPaste(NamedTuple):
    """The choices made for pasted cells, which hold for the next paste with these columns."""

    columns: list[str]
    given: Recipe


@dataclass(frozen=True, eq=False)
class Source:
    """Content and choices. `read` gives a copy that also has either `data` or a `problem`.

    One without a name has no content yet, and may hold a recipe for the file to come.
    """

    name: str = ""
    content: bytes = field(default=b"", repr=False)
    pasted: bool = False
    example: Example | None = None
    sizes: tuple[tuple[str, int], ...] = ()  # of each file by name, if `content` joins several
    given: Recipe = field(default_factory=Recipe)  # the user's own choices; the rest is inferred
    follows: Saved | None = None  # where `given` came from, if nothing is to be inferred
    earlier: Step | None = None
    offered: Saved | None = None  # how an earlier file was read
    last_paste: LastPaste | None = None
    is_as_last_paste: bool = False  # whether `given` came from that
    kept: Kept = field(default_factory=Kept)  # the settings from before these values
    sheets: Mapping[str, bool] = field(default_factory=dict)  # a workbook's: whether each is hidden
    table: Table | None = None
    data: ArmData | None = None
    problem: ReadError | None = None

    @property
    def bulk(self) -> bytes:
        """What it shares with other readings of the file, which `retained` counts once."""
        return self.content

    @property
    def link(self) -> str:
        """The name of the example that this is, if it is read as it comes."""
        return self.example.name if self.example and not self.given.options else ""

    @property
    def names(self) -> list[str]:
        """Those of the user's own files."""
        is_file = bool(self.name) and not (self.pasted or self.example)
        return [name for name, _ in self.sizes] or [self.name] * is_file

    @property
    def files(self) -> list[File]:
        whole = io.BytesIO(self.content)
        return [(name, whole.read(n)) for name, n in self.sizes] or [(self.name, self.content)]

    @property
    def unread(self) -> "Source":
        return replace(self, table=None, data=None, problem=None)

    def choosing(self, given: Recipe) -> "Source":
        """The same content with other choices. Other columns end the following of a recipe."""
        follows = self.follows if _agree(given, self.given, LAYOUT) else None
        return self.following(follows, given)

    def following(self, saved: Saved | None, given: Recipe) -> "Source":
        fresh = replace(self.unread, offered=None, last_paste=None, is_as_last_paste=False)
        return replace(fresh, given=given, follows=saved)

    def after(self, last: "Source") -> "Source":
        """New content, with what goes on to it from the last.

        A recipe in use reads it. Choices made by hand are offered, or kept for a like paste. An
        `ignore` answered a question about the old rows, so only a saved recipe's own goes on.
        """
        if last.follows:
            own = tuple(name for name in last.given.ignore if name in last.follows.recipe.ignore)
            return replace(self, given=replace(last.given, ignore=own), follows=last.follows)
        given, offered, paste = replace(last.given, ignore=()), last.offered, last.last_paste
        if given.options and last.table and not last.example:
            paste = LastPaste(last.table.columns, given) if last.pasted else None
            if last.data and last.data.recipe:
                offered = Saved(last.name, replace(last.data.recipe, ignore=()))
        return replace(self, offered=offered, last_paste=paste if self.pasted else None)

    def with_files(self, files: Sequence[File]) -> "Source":
        """Other files under the same choices. A lone file has no column that names the files."""
        given = self.given
        if not self.follows and 1 in (len(files), len(self.names)):
            given = replace(given, arm=None, exclude=())
        return replace(joined(files), given=given, follows=self.follows)

    def loads_like(self, other: "Source") -> bool:
        is_same = self.content is other.content and self.follows == other.follows
        return is_same and _agree(self.given, other.given, OF_THE_FORMAT)

    def reads_like(self, other: "Source") -> bool:
        is_same = self.given == other.given and self.last_paste is other.last_paste
        return is_same and self.loads_like(other)

    def read(self) -> "Source":
        if kept := self._as_last_paste():
            return kept.read()
        table, given, data, problem = self.table, self.given, None, None
        try:
            table = table or self._load(given)
            is_recut = self.earlier and not (self.follows or self.loads_like(self.earlier.source))
            if is_recut and not _fits(given, table):  # the columns chosen were of another sheet
                given = Recipe(**{name: getattr(given, name) for name in OF_THE_FORMAT})
            data = table.arms(recipe=given) if self.follows else table.arms(**_of_arms(given))
        except ReadError as error:
            problem = error.with_traceback(None)
        book: Any = table or problem
        sheets = {name: name in book.hidden_sheets for name in getattr(book, "sheets", ())}
        found = replace(self, given=given, table=table, data=data, problem=problem)
        found = replace(found, sheets=sheets or self.sheets)
        return found if found._could_reuse() else replace(found, offered=None)

    def _as_last_paste(self) -> "Source | None":
        if self.last_paste is None:
            return None
        columns, given = self.last_paste
        try:
            table = self._load(given)
        except ReadError:
            return None
        if sorted(map(folded, table.columns)) != sorted(map(folded, columns)):
            return None
        return replace(self.following(None, given), table=table, is_as_last_paste=True)

    def _could_reuse(self) -> bool:
        if self.offered is None or (self.data and self.data.recipe == self.offered.recipe):
            return False
        recipe = self.offered.recipe
        if self.table and _fits(recipe, self.table):
            return True
        try:  # its sheets or its header row may be what is missing
            return self.problem is not None and _fits(recipe, self._load(recipe))
        except ReadError:
            return False

    def _load(self, given: Recipe) -> Table:
        if self.pasted:
            return load_for(self.content.decode(errors="replace"), given, pasted=True)
        opened = []
        for name, content in self.files:
            opened.append(file := io.BytesIO(content))
            file.name = name
        return load_for(opened, given)


def joined(files: Sequence[File]) -> Source:
    """A browser gives no folders, so unlike files of one name are numbered."""
    if len(files) == 1:
        return Source(*files[0])
    check_bytes(sum(len(content) for _, content in files), "The size of the files together")
    named: dict[str, bytes] = {}
    for name, content in files:
        (stem, dot, extension), number = name.partition("."), 1
        while named.setdefault(name, content) != content:
            name = f"{stem} {(number := number + 1)}{dot}{extension}"
    if len(named) == 1:
        raise ReadError("That file is here already; add another, for the next arm.")
    sizes = tuple((name, len(content)) for name, content in named.items())
    return Source(f"{len(named)} files", b"".join(named.values()), sizes=sizes)


@cache
def example_source(name: str) -> Source:
    example = EXAMPLES[name]
    return Source(example.title, example.path.read_bytes(), example=example)


def _of_arms(given: Recipe) -> dict[str, Any]:
    return {name: value for name, value in given.options.items() if name not in OF_THE_FORMAT}


def _agree(one: Recipe, other: Recipe, names: Sequence[str]) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in names)


def _fits(recipe: Recipe, table: Table) -> bool:
    return {*map(folded, recipe.columns)} <= {*map(folded, table.columns)}
