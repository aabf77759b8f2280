"""XLSX workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any

import pandas as pd

from explorer.data.errors import ReadError, SheetChoiceError, listed, quoted
from explorer.data.limits import ByteBudget, check_grid
from explorer.data.tables.cells import as_text, folded, is_number
from explorer.data.tables.column import OBJECT, Column, Grid, name_columns
from explorer.data.tables.durations import is_duration
from explorer.data.tables.header import HEAD_ROWS, find_header
from explorer.data.tables.labels import is_total
from explorer.data.tables.options import ReadOptions
from explorer.data.tables.stacking import stack
from explorer.errors import Message, Setting

# A formula that no spreadsheet has calculated, as in a workbook that a script wrote.
_UNCALCULATED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
# XlsxWriter saves 0 as the result of each formula, and asks whoever opens the file to calculate.
_ASKS_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_ZERO_RESULT = b"</f><v>0</v>"


class _Formula(str):
    """The text of a formula, in place of the result that was not saved."""


def read_workbook(data: bytes, options: ReadOptions, budget: ByteBudget) -> Grid:
    """Read one sheet, or all those with numbers if they have the same columns."""
    try:
        sheets, cells = _read_cells(data, options, budget)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, XML or openpyxl
        raise ReadError(
            "The file is damaged, or is an archive other than an XLSX workbook; "
            "save the table again as XLSX or CSV."
        ) from error
    grids = {sheet: _grid(rows, options) for sheet, rows in cells.items()}
    if len(grids) > 1:
        grid = stack(grids, "sheet", options)
        return replace(grid, sheets=sheets, format={**grid.format, "sheet": tuple(grids)})
    ((sheet, grid),) = grids.items()
    notes = [f"Sheet {quoted(sheet)} was read."] if len(sheets) > 1 else []
    return replace(
        grid,
        notes=[*notes, *grid.notes],
        sheet=sheet,
        sheets=sheets,
        format={**grid.format, **({"sheet": sheet} if notes else {})},
    )


def _header(rows: list[list[Any]], options: ReadOptions) -> tuple[int, list[str], list[str]]:
    head = [list(map(as_text, row)) for row in rows[: HEAD_ROWS + (options.header_row or 0)]]
    header_row, notes = find_header(head, options)
    return header_row, head[header_row - 1] if header_row else [], notes


def _grid(rows: list[list[Any]], options: ReadOptions) -> Grid:
    header_row, header, notes = _header(rows, options)
    columns = []
    for cells in zip_longest(header, *rows[header_row:]):
        columns.append(Column.of(pd.Series(cells[1:], dtype=OBJECT)))
        columns[-1].uncalculated = _Formula in map(type, cells)
    row_numbers = range(header_row + 1, len(rows) + 1)
    return Grid(
        name_columns(columns, header), row_numbers, notes, format={"header_row": header_row}
    )


def _read_cells(
    data: bytes, options: ReadOptions, budget: ByteBudget
) -> tuple[list[str], dict[str, list[list[Any]]]]:
    # Imported here because it is slow to load, and most files are CSV.
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than an entry declares, so these sizes can be trusted.
        budget.spend(sum(entry.file_size for entry in archive.infolist()), "The unpacked workbook")
        books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        stale = any(map(_ASKS_TO_CALCULATE.search, books))
        parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        uncalculated = any(
            b"</f>" in part and ((stale and _ZERO_RESULT in part) or _UNCALCULATED.search(part))
            for part in parts
        )
    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
        sheets, cells, size = [sheet.title for sheet in book.worksheets], {}, 0
        for sheet in _choose_sheets(book.worksheets, options):
            cells[sheet.title] = rows = list(_rows(sheet))
            check_grid(size := size + len(rows), max(map(len, rows), default=0))
    if uncalculated:
        with closing(load_workbook(io.BytesIO(data), read_only=True)) as book:
            for title, rows in cells.items():
                _put_formulas(rows, _rows(book[title]), stale)
    return sheets, cells


def _put_formulas(rows: list[list[Any]], written: Iterator[list[Any]], stale: bool) -> None:
    """Put in each formula whose result is not known, to be refused if its column is used."""
    zeros, calculated = [], set()
    for row, entries in zip(rows, written, strict=True):
        row += [None] * (len(entries) - len(row))
        for index, entry in enumerate(entries):
            text = getattr(entry, "text", entry)  # an array formula is an object
            if not (isinstance(text, str) and text.startswith("=")) or text == row[index]:
                continue
            if row[index] is None:
                row[index] = _Formula(text)
            elif row[index] != 0:
                calculated.add(index)
            elif stale and not (row is rows[-1] and any(is_total(as_text(c)) for c in row)):
                zeros.append((row, index, text))  # a row of totals is left out anyway
    for row, index, text in zeros:
        if index not in calculated:  # beside other results, a 0 is one too
            row[index] = _Formula(text)


def _rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # some writers declare a size that cuts the data short
    width = 0
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        row = list(cells)
        while row and row[-1] is None:
            row.pop()
        width = max(width, len(row))
        check_grid(number, width)
        yield row


def _choose_sheets(sheets: list[Any], options: ReadOptions) -> list[Any]:
    names, choice = [sheet.title for sheet in sheets], options.sheet
    if choice is None:
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        likely = [sheet for sheet in visible if len(visible) == 1 or _has_numbers(sheet)]
        if len(likely) == 1 or _have_same_columns(likely, options):
            return likely
        problem = "The workbook has several sheets"
    else:
        for sheet in sheets:
            if sheet.title.strip().casefold() == str(choice).strip().casefold():
                return [sheet]
        if isinstance(choice, int) and 0 <= choice < len(sheets):
            return [sheets[choice]]
        problem = f"The workbook has no sheet {choice!r}"
    advice = f"{problem}; choose one of {listed(names)} with "
    raise SheetChoiceError(Message(advice, Setting("sheet", ""), "."), names)


def _has_numbers(sheet: Any) -> bool:
    cells = (as_text(cell) for row in islice(_rows(sheet), HEAD_ROWS) for cell in row)
    return any(is_number(c) or is_duration(c) or c.lower() in ("yes", "no") for c in cells)


def _have_same_columns(sheets: list[Any], options: ReadOptions) -> bool:
    heads = (islice(_rows(sheet), HEAD_ROWS + (options.header_row or 0)) for sheet in sheets)
    try:
        headers = [_header(list(head), options)[1] for head in heads]
    except ReadError:
        return False
    return len({frozenset(map(folded, header)) - {""} for header in headers}) == 1
