"""Which of a workbook's sheets are read, and what is said of the others."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from numbers import Integral
from typing import Any

from explorer.data.errors import Caution, ReadError, SheetChoiceError, listed
from explorer.data.limits import check_grid
from explorer.data.tables.cells import TRUTHS, as_text, folded, is_number
from explorer.data.tables.durations import is_duration
from explorer.data.tables.header import HEAD_ROWS, find_header
from explorer.data.tables.options import ReadOptions
from explorer.errors import Answer, Message, Setting

_MOST_SETS, _MOST_ANSWERS = 3, 6


def rows_of(worksheet: Any) -> Iterator[list[Any]]:
    worksheet.reset_dimensions()  # some writers declare a size that cuts the data short
    width = 0
    for number, cells in enumerate(worksheet.iter_rows(values_only=True), 1):
        row = list(cells)
        while row and row[-1] is None:
            row.pop()
        width = max(width, len(row))
        check_grid(number, width)
        yield row


def head_of(rows: Iterable[list[Any]], options: ReadOptions) -> list[list[str]]:
    return [list(map(as_text, row)) for row in islice(rows, HEAD_ROWS + (options.header_row or 0))]


class Sheet:
    """One of openpyxl's worksheets, as far as its first rows show it."""

    def __init__(self, worksheet: Any, options: ReadOptions) -> None:
        self.worksheet, self.options = worksheet, options
        self.name: str = worksheet.title
        self.hidden: bool = worksheet.sheet_state != "visible"

    @cached_property
    def head(self) -> list[list[str]]:
        return head_of(rows_of(self.worksheet), self.options)

    @cached_property
    def has_numbers(self) -> bool:
        cells = (cell for row in self.head for cell in row)
        return any(is_number(c) or is_duration(c) or (c[1:] and c.lower() in TRUTHS) for c in cells)

    @cached_property
    def columns(self) -> frozenset[str] | None:
        """Their folded names, or None if the header is in doubt."""
        try:
            row, _ = find_header(self.head, self.options)
        except ReadError:
            return None
        return frozenset(map(folded, self.head[row - 1] if row else ())) - {""}

    def fits(self, others: list["Sheet"]) -> bool:
        """Whether it could be one more arm: it shares a column with them all, or none has names."""
        own, theirs = self.columns, [other.columns or frozenset() for other in others]
        return own is not None and (bool(own.intersection(*theirs)) or not own.union(*theirs))


def choose_sheets(sheets: list[Sheet], given: object) -> list[Sheet]:
    """Those given, or else all the visible ones with numbers, if they have the same columns."""
    if given not in (None, ()):
        each = given if isinstance(given, tuple) else [given]
        return list(dict.fromkeys(_find(sheets, one) for one in each))
    if len(sheets) == 1:
        return sheets
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    likely = [sheet for sheet in visible if sheet.has_numbers]
    if len(visible) == 1 and not likely and not any(sheet.has_numbers for sheet in sheets):
        return visible
    if len(likely) == 1 or (
        len({s.columns for s in likely}) == 1 and likely[0].columns is not None
    ):
        return likely
    raise _choice_error("The workbook has several sheets", sheets)


def sheet_notes(sheets: list[Sheet], read: list[Sheet], was_given: bool) -> list[str]:
    """Every sheet is named, as read or as left out."""
    notes: list[str] = []
    if len(sheets) > 1:
        form = "Sheet {} was read." if len(read) == 1 else "Sheets {} were read."
        notes.append(form.format(_listed(read)))
    if taken := [sheet for sheet in read if sheet.hidden]:
        notes.append(Caution(f"Read, though hidden in the workbook: {_listed(taken)}."))
    left = [sheet for sheet in sheets if sheet not in read]
    if visible := [sheet for sheet in left if not sheet.hidden]:
        note = (
            f"Sheets left out{'' if was_given else ', as having no numbers'}: {_listed(visible)}."
        )
        is_empty_arm = not was_given and any(sheet.fits(read) for sheet in visible)
        notes.append(Caution(note) if is_empty_arm else note)
    if hidden := [sheet for sheet in left if sheet.hidden]:
        parts: list[object] = [f"Hidden sheets left out: {_listed(hidden)}."]
        if more := [sheet for sheet in hidden if sheet.fits(read) and sheet.has_numbers]:
            both = [sheet.name for sheet in sheets if sheet in read or sheet in more]
            answer = Answer(f"Read {_listed(more, 3)} too", {"sheet": both})
            parts += [f" To read {_listed(more)} too, use ", answer, "."]
        notes.append(Caution(*parts))
    return notes


def offers(choices: Sequence[Sequence[str]]) -> Message:
    """An answer for each of these sets of sheets, as far as there is room."""
    parts: list[object] = []
    for names in choices[:_MOST_ANSWERS]:
        is_one = len(names) == 1
        label = f"Read {listed(names, 4)}" + ("" if is_one else " as arms")
        parts += [" or ", Answer(label, {"sheet": names[0] if is_one else list(names)})]
    return Message(*parts[1:])


def _find(sheets: list[Sheet], given: object) -> Sheet:
    name = str(given).strip().casefold()
    named = [sheet for sheet in sheets if sheet.name == given]
    if named := named or [sheet for sheet in sheets if sheet.name.strip().casefold() == name]:
        return named[0]
    if isinstance(given, Integral) and 0 <= int(given) < len(sheets):
        return sheets[int(given)]
    raise _choice_error(f"The workbook has no sheet {given!r:.80}", sheets)


def _choice_error(problem: str, sheets: list[Sheet]) -> SheetChoiceError:
    names, hidden = [sheet.name for sheet in sheets], [s.name for s in sheets if s.hidden]
    filled = [sheet for sheet in sheets if sheet.has_numbers] or sheets
    likely = [sheet for sheet in filled if not sheet.hidden] or filled
    message = Message(
        f"{problem}; choose from {listed(names)}",
        f" (hidden: {listed(hidden)})" if hidden else "",
        " with ",
        Setting("sheet", ""),
        ". With several, each is an arm. The likeliest: ",
        offers([*_likely_sets(likely), *([sheet.name] for sheet in likely)]),
        ".",
    )
    return SheetChoiceError(message, names, hidden)


def _likely_sets(sheets: list[Sheet]) -> list[tuple[str, ...]]:
    """The sheets that have some column, first those that have the most cells of header alike."""
    having: dict[str, list[str]] = {}
    for sheet in sheets:
        for column in sorted(sheet.columns or [""]):
            having.setdefault(column, []).append(sheet.name)
    shared = Counter(tuple(names) for names in having.values() if len(names) > 1)
    return sorted(shared, key=lambda names: -shared[names] * len(names))[:_MOST_SETS]


def _listed(sheets: list[Sheet], most: int = 30) -> str:
    return listed([sheet.name for sheet in sheets], most)
