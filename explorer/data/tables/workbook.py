"""XLSX workbooks."""

import io
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple
from zipfile import ZipFile

import numpy as np
import pandas as pd

from explorer.data.errors import Caution, ReadError, counted, quoted
from explorer.data.limits import ByteBudget, check_grid
from explorer.data.tables.cells import as_text
from explorer.data.tables.column import OBJECT, Column, Grid, name_columns
from explorer.data.tables.header import find_header
from explorer.data.tables.labels import is_total
from explorer.data.tables.options import ReadOptions
from explorer.data.tables.sheets import Sheet, choose_sheets, head_of, rows_of, sheet_notes
from explorer.data.tables.stacking import stack

# A formula that no spreadsheet has calculated, as in a workbook that a script wrote.
_UNCALCULATED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
# XlsxWriter saves 0 as the result of each formula, and asks whoever opens the file to calculate.
_ASKS_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_ZERO_RESULT = b"</f><v>0</v>"
# openpyxl does not say what is hidden in a sheet that it reads row by row.
_HIDDEN = re.compile(
    rb"""<(?:\w++:)?(col|row)(?=\s)"""
    rb"""(?=[^<>]*\s(?:hidden=["'](?:1|true)|(?:width|ht)=["']0(?:\.0*)?["']))([^<>]*)>"""
)
_POSITION = re.compile(rb"""\s(r|min|max)=["'](\d{1,9})["']""")


class _Formula(str):
    """The text of a formula, in place of the result that was not saved."""


class _Cells(NamedTuple):
    rows: list[list[Any]]
    xml: bytes


def read_workbook(data: bytes, options: ReadOptions, budget: ByteBudget) -> Grid:
    """Read one sheet, or several as an arm each."""
    try:
        sheets, cells, notes = _read_cells(data, options, budget)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, XML or openpyxl
        raise ReadError(
            "The file is damaged, or is an archive other than an XLSX workbook; "
            "save the table again as XLSX or CSV."
        ) from error
    book: dict[str, Any] = {
        "sheets": [sheet.name for sheet in sheets],
        "hidden_sheets": [sheet.name for sheet in sheets if sheet.hidden],
    }
    try:
        grid = _joined(cells, options, len(sheets) > 1)
    except ReadError as error:
        vars(error).update(book)  # other sheets may do
        raise
    read = {"sheet": grid.sheet or tuple(sheet.name for sheet in cells)} if len(sheets) > 1 else {}
    return replace(grid, notes=[*notes, *grid.notes], format={**grid.format, **read}, **book)


def _joined(cells: dict[Sheet, _Cells], options: ReadOptions, has_several: bool) -> Grid:
    grids = {}
    for sheet, held in cells.items():
        try:
            grids[sheet.name] = _grid(held, options)
        except ReadError as error:
            raise error.reworded(f"In {quoted(sheet.name)}: " * has_several, error) from None
    if len(grids) > 1:
        return stack(grids, "sheet", options)
    [(name, grid)] = grids.items()
    return replace(grid, sheet=name)


def _grid(cells: _Cells, options: ReadOptions) -> Grid:
    rows, head = cells.rows, head_of(cells.rows, options)
    header_row, notes = find_header(head, options)
    header = head[header_row - 1] if header_row else []
    hidden_rows, hidden_columns = _hidden(cells)
    columns = []
    for index, (_, *held) in enumerate(zip_longest(header, *rows[header_row:])):
        columns.append(Column.of(pd.Series(held, dtype=OBJECT)))
        columns[-1].uncalculated = _Formula in map(type, held)
        columns[-1].hidden = bool(hidden_columns[index])
    if unseen := sum(bool(rows[i]) for i in np.flatnonzero(hidden_rows) if i >= header_row):
        notes.append(Caution(f"Read, though hidden or filtered out: {counted(unseen, 'row')}."))
    numbers = range(header_row + 1, len(rows) + 1)
    return Grid(name_columns(columns, header), numbers, notes, format={"header_row": header_row})


def _hidden(cells: _Cells) -> tuple[np.ndarray, np.ndarray]:
    """Which rows and which columns are hidden, filtered out or in a collapsed group."""
    rows = np.zeros(len(cells.rows), dtype=bool)
    columns = np.zeros(max(map(len, cells.rows), default=0), dtype=bool)
    for tag, attributes in _HIDDEN.findall(cells.xml):
        if ends := [int(number) for _, number in _POSITION.findall(attributes)]:
            (rows if tag == b"row" else columns)[max(min(ends) - 1, 0) : max(ends)] = True
    return rows, columns


def _read_cells(
    data: bytes, options: ReadOptions, budget: ByteBudget
) -> tuple[list[Sheet], dict[Sheet, _Cells], list[str]]:
    """Every sheet, the cells of those that are chosen, and notes on that choice."""
    # Imported here because it is slow to load, and most files are CSV.
    from openpyxl.reader.excel import ExcelReader, load_workbook

    with ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than an entry declares, so these sizes can be trusted.
        budget.spend(sum(entry.file_size for entry in archive.infolist()), "The unpacked workbook")
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    with closing(reader.archive) as archive:
        reader.read()
        stale = bool(_ASKS_TO_CALCULATE.search(archive.read(reader.parser.workbook_part_name)))
        paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        sheets = [Sheet(worksheet, options) for worksheet in reader.wb.worksheets]
        chosen, cells, size = choose_sheets(sheets, options.sheet), {}, 0
        for sheet in chosen:
            rows = list(rows_of(sheet.worksheet))
            check_grid(size := size + len(rows), max(map(len, rows), default=0))
            cells[sheet] = _Cells(rows, archive.read(paths[sheet.name]))
        notes = sheet_notes(sheets, chosen, options.sheet not in (None, ()))
    if any(_lacks_results(xml, stale) for _, xml in cells.values()):
        with closing(load_workbook(io.BytesIO(data), read_only=True)) as book:
            for sheet, (rows, _) in cells.items():
                _put_formulas(rows, rows_of(book[sheet.name]), stale)
    return sheets, cells, notes


def _lacks_results(xml: bytes, stale: bool) -> bool:
    return b"</f>" in xml and bool((stale and _ZERO_RESULT in xml) or _UNCALCULATED.search(xml))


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
