"""Sets of sheets, and whatever a workbook hides."""

import io
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

from explorer.data.errors import Caution, ReadError, SheetChoiceError
from explorer.data.reading import load_table
from explorer.data.tables.loading import load_grid
from explorer.data.tables.options import ReadOptions

SHEETS = Path(__file__).parents[1] / "faults/sheets.xlsx"
ARM = [["x"], [1], [2]]


def workbook(change=lambda book: None, hidden=(), state="hidden", **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = state if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def load(content, **options):
    return load_grid(content, ReadOptions(**options))


def cautions(grid):
    return [note for note in grid.notes if isinstance(note, Caution)]


def test_the_likeliest_set_of_sheets_is_offered_first():
    with pytest.raises(SheetChoiceError) as error:
        load_table(SHEETS)
    offered = [answer.changes["sheet"] for answer in error.value.message.answers]
    assert offered == [["A", "B"], "Summary", "A", "B"]
    for sheet in (["A", "B"], (1, 2), ("a", np.int64(2), "B")):
        data = load_table(SHEETS, sheet=sheet).arms(value="revenue")
        assert {arm: values.mean() for arm, values in data.items()} == {"A": 5, "B": 8}
        assert load(SHEETS, sheet=sheet).format == {"sheet": ("A", "B"), "header_row": 1}
    assert load(SHEETS, sheet=["B"]).format["sheet"] == "B"
    assert "sheet" not in load(workbook(A=ARM)).format
    with pytest.raises(SheetChoiceError, match="no sheet 'C'"):
        load(SHEETS, sheet=["A", "C"])


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_named_whether_left_out_or_read(state):
    content = workbook(hidden="CD", state=state, A=ARM, B=ARM, C=ARM, D=[["rate"], [3]])
    for given in (None, ["A", "B"]):
        grid = load(content, sheet=given)
        (note,) = cautions(grid)
        assert note.startswith("Hidden sheets left out: 'C', 'D'.")
        assert [answer.changes for answer in note.answers] == [{"sheet": ["A", "B", "C"]}]
    assert grid.hidden_sheets == ["C", "D"]
    taken, left = cautions(load(content, **note.answers[0].changes))
    assert (taken, left.answers) == ("Read, though hidden in the workbook: 'C'.", [])


def test_data_that_are_only_on_a_hidden_sheet_are_offered():
    with pytest.raises(SheetChoiceError, match=r"hidden: 'B'.*sheet='B'") as error:
        load(workbook(hidden="B", A=[["Read me"]], B=ARM))
    assert (error.value.sheets, error.value.hidden_sheets) == (["A", "B"], ["B"])


def test_a_sheet_with_no_numbers_is_named_and_is_a_caution_if_it_is_an_empty_arm():
    grid = load(workbook(A=ARM, B=ARM, Notes=[["Read me"]]))
    assert "Sheets left out, as having no numbers: 'Notes'." in grid.notes
    assert not cautions(grid)
    assert "'C'" in cautions(load(workbook(A=ARM, B=ARM, C=[["x"]])))[0]
    with pytest.raises(ReadError, match="In 'C': The table is empty"):
        load(workbook(A=ARM, C=[]), sheet=["A", "C"])


def test_hidden_columns_are_marked_and_hidden_rows_are_read():
    def hide(book):
        sheet = book["B"]
        sheet.column_dimensions["A"].hidden = True
        sheet.column_dimensions["B"].width = 30
        sheet.column_dimensions.group("C", "D", hidden=True)
        sheet.row_dimensions[2].hidden = sheet.row_dimensions[9].hidden = True

    rows = [list("abcde"), [1, 2, 3, 4, 5], [6, 7, 8, 9, 10]]
    content = workbook(hide, A=rows, B=rows)
    assert not any(column.hidden for column in load(content, sheet="A").columns)
    for grid in (load(content, sheet="B"), load(content), load(content).take(np.array([2, 3]))):
        assert [column.name for column in grid.columns if column.hidden] == ["a", "c", "d"]
        assert grid.columns[0].numbers[:2].tolist() == [1, 6]
        assert grid.notes[-1].endswith("hidden or filtered out: 1 row.")
