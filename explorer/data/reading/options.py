"""The user's answers to what a file leaves open."""

from dataclasses import dataclass

from explorer.data.reading.errors import ReadError


@dataclass(frozen=True)
class Options:
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    # Columns that will be asked for, where known: they help to find the header.
    arm: str | None = None
    wanted: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ReadError(f"decimal={self.decimal!r} must be '.' or ','.", "decimal")
        separator = self.separator
        if separator is not None and separator not in set(",;\t| :~^"):
            raise ReadError(
                f"separator={separator!r} must be a tab, a space or one of , ; | : ~ ^.",
                "separator",
            )
        row = self.header_row
        if row is not None and (type(row) is not int or not 0 <= row <= 10_000):
            raise ReadError(
                f"header_row={row!r} must be a row number up to 10,000, or 0 for no header.",
                "header_row",
            )
