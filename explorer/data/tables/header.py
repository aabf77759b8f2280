"""Finding the row of column names, below any title or export details."""

from collections.abc import Sequence
from dataclasses import dataclass

from explorer.data.errors import Caution, ReadError, counted, listed
from explorer.data.tables.cells import TRUTHS, folded, is_date, is_missing, is_number, tidy
from explorer.data.tables.durations import is_duration
from explorer.data.tables.options import ReadOptions
from explorer.errors import Answer, Message, Setting

HEAD_ROWS = 100
_LONGEST_PREAMBLE = 40
_NO_HEADER = Answer("There is no header", {"header_row": 0})


@dataclass(frozen=True)
class _Row:
    number: int
    cells: dict[int, str]  # those that are not blank, by column
    has_numbers: bool
    has_known_name: bool  # holds a name that was asked for, or a usual name for the arms
    has_row_name: bool  # such as "id"

    @property
    def width(self) -> int:
        return len(self.cells)

    @property
    def could_be_names(self) -> bool:
        return not self.has_numbers and not any(map(is_missing, self.cells.values()))


def find_header(head: Sequence[Sequence[str]], options: ReadOptions) -> tuple[int, list[str]]:
    """Return the header's row number (from 1; 0 if there is none), and notes."""
    if head and (given := options.header_row) is not None:
        if given > len(head):
            raise ReadError(
                Message(Setting("header_row", str(given)), " is past the last row."), "header_row"
            )
        return given, []
    asked = set(map(folded, options.wanted))
    rows = [_describe(number, cells, asked, options) for number, cells in enumerate(head, 1)]
    rows = [row for row in rows if row.cells]
    if not rows:
        raise ReadError("The table is empty; it needs a row of column names and rows of values.")
    header, notes = _row_of(asked, rows), []
    if header is None:
        header, *below = rows[_preamble_length(rows) :]
        has_numbers = header.has_numbers and not _names_over_numbers(header, below)
        if has_numbers or (not header.has_numbers and _is_like_its_values(header, below)):
            if _recurs(header, below) and not any(map(any, head[: header.number - 1])):
                return 0, ["The table has no header, so its columns are named by letter."]
            notes.append(_accept_as_names(header, asked))
    if skipped := sum(any(map(str.strip, cells)) for cells in head[: header.number - 1]):
        notes.append(f"Row {header.number} is the header; skipped {counted(skipped, 'row')} above.")
    return header.number, notes


def _describe(number: int, cells: Sequence[str], asked: set[str], options: ReadOptions) -> _Row:
    filled = {column: tidy(cell) for column, cell in enumerate(cells) if cell.strip()}
    has_numbers = any(map(is_number, filled.values()))
    words = [cell for cell in filled.values() if any(map(str.isalpha, cell))]
    if asked:  # then no name has a meaning of its own
        return _Row(number, filled, has_numbers, not asked.isdisjoint(map(folded, words)), False)
    has_row_name = any(map(options.names_rows, filled.values()))
    return _Row(number, filled, has_numbers, any(map(options.names_arms, words)), has_row_name)


def _row_of(asked: set[str], rows: list[_Row]) -> _Row | None:
    """The first row with all these names. One alone could be a title, and numbers could be data."""
    if len(asked) < 2 or all(map(is_number, asked)):
        return None
    return next((row for row in rows if asked <= set(map(folded, row.cells.values()))), None)


def _preamble_length(rows: list[_Row]) -> int:
    """How many rows come before the header.

    Doubt favours the earlier row. A title mistaken for the header causes an error that the user
    sees, but a row of data mistaken for it would be lost silently.
    """
    best = 0
    for index, row in enumerate(rows[:-1][:_LONGEST_PREAMBLE]):
        if index and _is_better_header(row, rows[best:index], rows[index + 1 :]):
            best = index
    return best


def _is_better_header(row: _Row, above: list[_Row], below: list[_Row]) -> bool:
    """Whether `row` is a better header than the first of the rows above it."""
    widest = max(earlier.width for earlier in above)
    after_gap = row.number > above[-1].number + 1
    after_numbers = any(earlier.has_numbers for earlier in above)
    if not row.could_be_names:
        # A row with numbers or NA can be the header only if all above it is a one-cell title.
        is_title = widest == 1 < row.width and not after_numbers
        return is_title and (after_gap or _names_over_numbers(row, below))
    if row.cells == above[0].cells or _recurs(row, below):
        return False
    if all(earlier.cells.get(0, "").startswith(("# ", "```", "sep=")) for earlier in above):
        return (row.width > 1 and not after_numbers) or row.width >= below[0].width
    if row.width > widest:
        return not after_numbers or below[0].width > widest
    if above[0].has_known_name and above[0].width > 1 and not above[0].has_numbers:
        return False
    if after_numbers:
        # Export details have a different key on each row; a table of data has a header above it.
        keys = {earlier.cells.get(0) for earlier in above}
        details = len(keys) == len(above) and not any(is_number(key or "0") for key in keys)
        return (
            details
            and row.width > 1
            and (row.has_known_name or (after_gap and below[0].has_numbers))
        )
    return row.width >= below[0].width and (row.has_known_name or after_gap)


def _names_over_numbers(row: _Row, below: list[_Row]) -> bool:
    """Whether the row, despite its numbers, has a word where the rows below have numbers."""
    if row.has_known_name or row.has_row_name:
        return not _recurs(row, below)
    for column, cell in row.cells.items():
        under = [other.cells[column] for other in below[:10] if column in other.cells]
        if not is_number(cell) and under and all(map(is_number, under)):
            return not _recurs(row, below)
    return False


def _recurs(row: _Row, below: list[_Row]) -> bool:
    """Whether the row has a date, or a word that comes again below it, as a row of data does."""
    others = [other for other in below if other.cells != row.cells or row.has_numbers]
    return any(
        (is_date(cell) and any(is_date(other.cells.get(column, "")) for other in others[:3]))
        or any(other.cells.get(column) == cell for other in others)
        for column, cell in row.cells.items()
        if not is_number(cell) and not is_missing(cell)
    )


def _is_like_its_values(row: _Row, below: list[_Row]) -> bool:
    """Whether the row has "12 ms" above other durations, or "yes" above yes and no."""
    for column, cell in row.cells.items():
        under = [other.cells[column] for other in below if column in other.cells]
        if under and all(map(is_duration, [cell, *under[:10]])):
            return True
        if cell[1:] and cell.lower() in TRUTHS and cell in under:
            return True
    return False


def _accept_as_names(row: _Row, asked: set[str]) -> str:
    names = list(row.cells.values())
    try:
        numbers = [float(name.strip("%$€£ ").replace(",", ".")) for name in names]
    except ValueError:
        numbers = []
    rising = len(numbers) > 1 and numbers == sorted(set(numbers))
    is_scale = len(names) > 3 and names[1:] == [str(step) for step in range(1, len(names))]
    if rising or is_scale or not row.has_numbers or asked & set(map(folded, names)):
        word = "numbers" if row.has_numbers else "cells"
        said = f"The {word} in row {row.number} ({listed(names, 5)}) were read as column names"
        return Caution(said, "; if they are values, use ", _NO_HEADER, ".")
    raise ReadError(
        Message(
            f"Row {row.number} ({listed(names, 5)}) may hold column names or values; use ",
            Answer(f"Row {row.number} holds the names", {"header_row": row.number}),
            " for names, or ",
            _NO_HEADER,
            " if there is no header.",
        ),
        "header_row",
    )
