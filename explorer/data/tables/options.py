"""How bytes become a table. Each option is detected from the file where it is None."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from explorer import formatting
from explorer.data.options import check_choices, option, refusal

if TYPE_CHECKING:  # the command's flags are made from this module, and need no pandas
    from explorer.data.tables.column import Column, Grid

_LAST_HEADER_ROW = 10_000
_SEPARATORS = {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Space": " ", "Bar |": "|"}
ENCODINGS = {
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


@dataclass(frozen=True, kw_only=True)
class Format:
    sheet: str | int | tuple[str | int, ...] | None = option(
        "Sheets", "a workbook's sheet; with several, each is an arm", "sheet", several=True
    )
    header_row: int | None = option(
        "Header row",
        "the row of column names, from 1; 0 if there is none",
        "number",
        choices={"No header": 0} | {f"Row {row}": row for row in range(1, 51)},
    )
    separator: str | None = option(
        "Separator", "what lies between cells, such as ';' or tab", "text", choices=_SEPARATORS
    )
    decimal: str | None = option(
        "Decimal mark", "the decimal mark", "choice", choices={"Point": ".", "Comma": ","}
    )
    encoding: str | None = option(
        "Encoding", "a text file's encoding, such as cp1252", "text", choices=ENCODINGS
    )

    def __post_init__(self) -> None:
        check_choices(self)
        if isinstance(self.sheet, list):
            object.__setattr__(self, "sheet", tuple(self.sheet))
        if self.separator not in (None, *",;\t| :~^"):
            raise refusal("separator", self.separator, "a tab, a space or one of , ; | : ~ ^")
        if not isinstance(self.encoding, str | None):
            raise refusal("encoding", self.encoding, "a name such as 'cp1252'")
        row = self.header_row
        if row is not None and (type(row) is not int or not 0 <= row <= _LAST_HEADER_ROW):
            last = formatting.count(_LAST_HEADER_ROW)
            raise refusal("header_row", row, f"a row number up to {last}, or 0 for no header")


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Format):
    # Columns that will be asked for, where known: they help to find the header.
    arm: str | None = None
    wanted: tuple[str, ...] = ()
    # What names mean is the caller's knowledge. These help to find a header if none is `wanted`,
    names_arms: Callable[[str], bool] = lambda name: False
    names_rows: Callable[[str], bool] = lambda name: False
    # and these to join files that each have their own name for the outcome.
    value_columns: "Callable[[Grid], list[Column]]" = lambda grid: []
    differ_in_unit: Callable[[list[str]], bool] = lambda names: False
