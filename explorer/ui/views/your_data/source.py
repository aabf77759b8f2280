"""What the visitor brought, and the choices with which it is read."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from explorer.data.examples import Example
from explorer.data.reading import (
    ArmData,
    ColumnChoiceError,
    ReadError,
    Table,
    load_pasted,
    load_table,
)
from explorer.data.wording import reworded

WIDE: Any = ()  # in place of an arm column: there is one column per arm

_LABELS = {
    "arm": "Arms",
    "value": "Values",
    "count": "Counts",
    "sheet": "Sheet",
    "header_row": "Header row",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}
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


class Question(NamedTuple):
    """One choice that the visitor can make. With `several`, `chosen` is a list."""

    name: str
    label: str
    options: list[tuple[str, Any]]
    chosen: Any
    several: bool = False


@dataclass(frozen=True)
class Source:
    """After `read`, it has either `data` or a `problem`."""

    name: str
    content: bytes = field(repr=False)
    pasted: bool = False
    example: Example | None = None
    options: dict[str, Any] = field(default_factory=dict)  # how the bytes become a table
    columns: dict[str, Any] = field(default_factory=dict)  # and how that becomes arms
    sheets: tuple[str, ...] = ()
    table: Table | None = None
    data: ArmData | None = None
    problem: str = ""

    def read(self) -> "Source":
        found = replace(self, data=None, problem="")
        try:
            table = self.table or self._load()
            found = replace(found, table=table, sheets=tuple(table.sheets))
            data = table.arms(**self._arguments(table))
        except ColumnChoiceError as error:  # its list of columns is in the menus already
            cause = str(error).partition("; choose from ")[0]
            return replace(found, problem=f"{cause}. Choose under “Arms” and “Values” above.")
        except ReadError as error:
            sheets = tuple(getattr(error, "sheets", found.sheets))
            return replace(found, problem=on_page(str(error)), sheets=sheets)
        wide = data.arm_column is None
        columns = {
            "arm": WIDE if wide else data.arm_column,
            "value": data.value_columns if wide else data.value_columns[0],
            "count": data.count_column,
        }
        return replace(found, data=data, columns=columns)

    def _load(self) -> Table:
        if self.pasted:
            return load_pasted(self.content.decode(errors="replace"), **self.options)
        return load_table(self.content, **self.options)

    def _arguments(self, table: Table) -> dict[str, Any]:
        if self.columns.get("arm") == WIDE:
            return {"value": self.columns.get("value", table.value_columns)}
        return self.columns

    def answered(self, name: str, value: Any) -> "Source":
        """The same content with one choice changed, still to be read."""
        if name not in ("arm", "value", "count"):
            return replace(self, options=self.options | {name: value}, columns={}, table=None)
        columns = {key: old for key, old in self.columns.items() if old != value}
        if name == "arm" and WIDE in (value, self.columns.get("arm")):
            columns = {}
        return replace(self, columns=columns | {name: value})

    def questions(self) -> list[Question]:
        def ask(name: str, options: dict[str, Any]) -> Question:
            listed = [("Automatic", None), *options.items()]
            return Question(name, _LABELS[name], listed, self.options.get(name))

        asked = self._column_questions(self.table) if self.table else []
        if len(self.sheets) > 1:
            asked.append(ask("sheet", {sheet: sheet for sheet in self.sheets}))
        asked += [ask("header_row", _HEADER_ROWS), ask("decimal", {"Point": ".", "Comma": ","})]
        if not self.sheets:
            asked.append(ask("separator", _SEPARATORS))
        if not (self.sheets or self.pasted):
            asked.append(ask("encoding", _ENCODINGS))
        return asked

    def _column_questions(self, table: Table) -> list[Question]:
        names = [(name, name) for name in table.columns]

        def ask(name: str, *first: tuple[str, Any]) -> Question:
            return Question(name, _LABELS[name], [*first, *names], self.columns.get(name))

        arm = ask("arm", ("Choose…", None), ("(one column per arm)", WIDE))
        if arm.chosen == WIDE:
            chosen = self._arguments(table)["value"]
            return [arm, Question("value", _LABELS["value"], names, chosen, several=True)]
        return [arm, ask("value", ("Choose…", None)), ask("count", ("(none)", None))]


def on_page(message: str) -> str:
    """A message of the reader, with the page's names for its options."""
    return reworded(message, lambda name: f"“{_LABELS[name]}”")
