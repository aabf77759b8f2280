"""What the visitor brought, and the choices with which it is read."""

import io
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from explorer.data.examples import EXAMPLES, Example
from explorer.data.reading import ArmData, ReadError, Table, load_pasted, load_table
from explorer.data.recipe import from_pairs
from explorer.formatting import exact
from explorer.ui.views.your_data.settings import Assumptions
from explorer.ui.words import menu

WIDE: Any = ()  # in place of an arm column: there is one column per arm

_SEPARATORS = {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Space": " ", "Bar |": "|"}
_ENCODINGS = {
    "UTF-8": "utf-8",
    "UTF-16": "utf-16",
    "Western (1252)": "cp1252",
    "Central European (1250)": "cp1250",
    "Cyrillic (1251)": "cp1251",
    "Greek (1253)": "cp1253",
    "Turkish (1254)": "cp1254",
    "Hebrew (1255)": "cp1255",
    "Arabic (1256)": "cp1256",
    "Baltic (1257)": "cp1257",
    "Thai (874)": "cp874",
    "Japanese (932)": "cp932",
    "Chinese (GB18030)": "gb18030",
    "Chinese (Big5)": "cp950",
    "Korean (949)": "cp949",
    "Mac Roman": "mac_roman",
}
_HEADER_ROWS = {"No header": 0} | {f"Row {row}": row for row in range(1, 51)}
_COLUMNS = ("arm", "value", "values", "count", "trials", "ratings")
_ROWS = ("unit", "per_unit", "missing", "time", "where", "exclude", "totals")
TYPED = {"ratings": "poor=1; good=2", "where": "country=DE; device=phone"}  # with an example

Question = tuple[dict[str, Any], Any]  # the options by label, and what is chosen


@dataclass(frozen=True, eq=False)
class Source:
    """Content and choices. `read` gives a copy that also has either `data` or a `problem`."""

    name: str
    content: bytes = field(repr=False)
    pasted: bool = False
    example: Example | None = None
    options: dict[str, Any] = field(default_factory=dict)  # how the bytes become a table
    columns: dict[str, Any] = field(default_factory=dict)  # and how that becomes arms
    rows: dict[str, Any] = field(default_factory=dict)  # and which rows count, and how
    files: tuple[tuple[str, int], ...] = ()  # the name and size of each, if `content` joins several
    kept: Assumptions = field(default_factory=Assumptions)  # the settings from before these values
    sheets: tuple[str, ...] = ()
    table: Table | None = None
    data: ArmData | None = None
    problem: str = ""
    likeliest: dict[str, Any] = field(default_factory=dict)  # the columns that may mend it

    @property
    def bulk(self) -> bytes:
        """What it shares with other readings of the file, which `retained` counts once."""
        return self.content

    @property
    def link(self) -> str:
        """The name of the example that this is, if it is read as it comes."""
        is_plain = not (self.options or self.columns or self.rows)
        return self.example.name if self.example and is_plain else ""

    def read(self) -> "Source":
        found = self
        try:
            table = self.table or self._load()
            found = replace(found, table=table, sheets=tuple(table.sheets))
            return replace(found, data=table.arms(**self._arguments(table)))
        except ReadError as error:
            sheets = tuple(getattr(error, "sheets", found.sheets))
            likeliest = getattr(error, "suggestion", {})
            return replace(found, problem=error.message, sheets=sheets, likeliest=likeliest)

    def _load(self) -> Table:
        if self.pasted:
            return load_pasted(self.content.decode(errors="replace"), **self.options)
        whole, files = io.BytesIO(self.content), []
        for name, size in self.files:
            files.append(file := io.BytesIO(whole.read(size)))
            file.name = name
        return load_table(files or self.content, **self.options)

    def _arguments(self, table: Table) -> dict[str, Any]:
        given = self.columns | self.rows
        if given.get("arm") == WIDE:
            given |= {"arm": None, "value": given.get("value", table.value_columns)}
        for name in TYPED:
            if isinstance(text := given.get(name), str):
                given[name] = from_pairs(name, filter(str.strip, text.split(";")))
        return given

    def _shown(self) -> dict[str, Any]:
        """The columns chosen, and those inferred."""
        if (data := self.data) is None:
            return self.columns
        if data.arm_column is None:
            return {"arm": WIDE, "value": data.value_columns} | self.columns
        found = {"arm": data.arm_column, "count": data.count_column, "trials": data.trials_column}
        if not data.ratings:
            return found | {"value": data.value_columns[0]} | self.columns
        scores = "; ".join(f"{name}={exact(score)}" for name, score in data.ratings.items())
        return found | {"ratings": scores} | self.columns

    def answered(self, name: str, value: Any) -> "Source":
        """The same content with one choice changed, still to be read."""
        unread = replace(self, table=None, data=None, problem="", likeliest={})
        if name == "columns":
            return replace(unread, columns={"arm": WIDE} | value)
        if name in _ROWS:
            return replace(unread, rows={k: v for k, v in (self.rows | {name: value}).items() if v})
        if name not in _COLUMNS:
            return replace(unread, options=self.options | {name: value}, columns={})
        # Inferred counts stay inferred, so that the reader still checks that they are counts.
        kept = {k: v for k, v in self._shown().items() if k in ("arm", "value", *self.columns)}
        if name == "arm":
            kept = {} if WIDE in (value, kept.get("arm")) else kept
            unread = replace(unread, rows={k: v for k, v in self.rows.items() if k != "exclude"})
        elif name in ("value", "count", "trials"):
            kept.pop("ratings", None)
        elif name == "ratings" and value:
            kept = {k: v for k, v in kept.items() if k == "arm" and v != WIDE}
        kept = {k: v for k, v in kept.items() if v != value} | {
            name.replace("values", "value"): value
        }
        return replace(unread, columns={k: v for k, v in kept.items() if v not in (None, "")})

    def questions(self) -> dict[str, Question]:
        """The choices that apply, by name. That of several columns is "values"."""
        menus: dict[str, Any] = {
            "header_row": _HEADER_ROWS,
            "decimal": {"Point": ".", "Comma": ","},
        }
        if len(self.sheets) > 1:
            menus["sheet"] = {sheet: sheet for sheet in self.sheets}
        if not self.sheets:
            menus["separator"] = _SEPARATORS
        if not (self.sheets or self.pasted):
            menus["encoding"] = _ENCODINGS
        asked: dict[str, Question] = {
            name: ({"Automatic": None} | menu, self.options.get(name))
            for name, menu in menus.items()
        }
        if self.table is None:
            return asked
        names, chosen = menu(self.table.columns), (self._shown() | self.rows).get
        asked["arm"] = {"Choose…": None, "(one column per arm)": WIDE} | names, chosen("arm")
        asked |= {name: ({"(none)": None} | names, chosen(name)) for name in ("unit", "time")}
        asked["missing"] = {"Skip": None, "Read as zero": "zero"}, chosen("missing")
        asked["where"] = {}, chosen("where", "")
        if chosen("unit"):
            asked["per_unit"] = {"Sum": None, "Mean": "mean"}, chosen("per_unit")
        if labels := sorted({*(self.data or ()), *chosen("exclude", ())}):
            asked["exclude"] = {label: label for label in labels}, chosen("exclude", [])
        if chosen("arm") == WIDE:
            return asked | {"values": (names, set(chosen("value", self.table.value_columns)))}
        asked |= {name: ({"(none)": None} | names, chosen(name)) for name in ("count", "trials")}
        totals = {"Automatic": None, "Running": "running", "Separate": "separate"}
        asked["totals"] = totals, chosen("totals")
        asked["ratings"] = {}, chosen("ratings", "")
        return asked | {"value": ({"Choose…": None} | names, chosen("value"))}


@cache
def example_source(name: str) -> Source:
    example = EXAMPLES[name]
    return Source(example.title, example.path.read_bytes(), example=example)
