"""What goes on from one table, or one choice, to the next, and what is shown beside a verdict."""

import io
import json

import pandas as pd
import pytest

import explorer as ex
from explorer.data.reading import Recipe
from explorer.errors import Answer, Message
from explorer.ui.state import State
from explorer.ui.views.your_data import YourData
from explorer.ui.views.your_data.answers import beside_buttons
from explorer.ui.views.your_data.settings import Assumptions
from tests.ui.test_your_data import (
    CLEAR,
    FAULTS,
    bring,
    buttons,
    choose,
    menus,
    opened,
    press,
    send,
)

THREE = "variant,ms\n" + "A,1\nA,3\nB,5\nB,7\nC,9\nC,11\n" * 100
BINARY = "variant,bought\n" + "A,1\nA,1\nA,0\nB,0\nB,0\nB,1\n" * 100


def fresh(*files):
    return send(YourData(State()), *files)


def paste(view, text):
    return send(view, ("Pasted cells", text.encode()), pasted=True)


def saved(view, kind="json"):
    return "last.json", view.export(kind).encode()


def cards(view):
    return {chart.name for chart in view.charts if chart.visible}


def test_a_corrected_paste_keeps_the_choices_and_says_so():
    view = paste(YourData(State()), THREE)
    choose(view, exclude="C")
    for between in (None, None, "", "x,y\n1,2\n3,4\n"):
        if between is not None:
            assert paste(view, between).reading.given == Recipe()
        paste(view, THREE + "A,2\n")
        assert (view.analysis.verdict.best, view.analysis.verdict.counts["A"]) == ("B", 201)
        assert "choices were kept" in view.reuse.text
        assert "left out: 'C'" in view.how.text
    assert press(view, "Forget my choices").analysis.verdict.best == "C"
    assert press(view, "Undo").analysis.verdict.best == "B"
    bring(view, THREE)  # a file is only offered them
    assert (view.analysis.verdict.best, "left out: 'C'" in view.reuse.text) == ("C", True)


def test_an_ignore_goes_on_only_in_a_saved_recipe():
    text = (FAULTS / "duplicate_rows.csv").read_text()
    view = paste(YourData(State()), text)
    choose(view, ignore="user_id")
    recipe = saved(view, "recipe")
    assert (bool(paste(view, text).analysis.verdict.doubt), view.reuse.text) == (True, "")
    choose(view, ignore="user_id", missing="zero")
    bring(view, text)
    assert "A blank value counts as 0" in view.reuse.text
    assert press(view, "Read it the same way").analysis.verdict.doubt
    choose(view, ignore="user_id")
    bring(view, text)
    assert (view.reading.given.missing, view.reading.given.ignore) == ("zero", ())
    send(view, recipe)
    bring(view, text)
    assert (view.reading.given.ignore, view.analysis.verdict.doubt) == (("user_id",), None)


def test_an_analysis_brings_its_settings():
    last, table = opened(THREE), ("next.csv", THREE.encode())
    entries = {"minimise": True, "control": "B", "delta": 0.01, "tolerance": "0.5", "B": 90}
    for name, entry in entries.items():
        last.form.enter(name, entry)
    for drops in [[saved(last)], [table]], [[table], [saved(last)]], [[table, saved(last)]]:
        view = YourData(State())
        for files in drops:
            send(view, *files)
        assert (view.assumed, view.analysis.verdict) == (last.assumed, last.analysis.verdict)
        assert view.kept.text.startswith("Settings from 'last.json': lowest mean; control 'B'")
        assert "no settings" not in view.reuse.text
    send(view, saved(opened(THREE)))
    assert (view.analysis.verdict.best, "highest mean" in view.kept.text) == ("C", True)
    assert press(view, "Undo").assumed == last.assumed


@pytest.mark.parametrize(
    ("text", "entries", "taken"),
    [
        (THREE, {}, {}),
        (THREE, {"low": 0}, {"low": 0}),
        (THREE, {"bounded": True}, {}),
        (THREE, {"low": 0, "high": 20}, {"low": 0, "high": 20}),
        (BINARY, {}, {}),
        ("gain\n" + "1\n3\n" * 50, {"level": 1, "delta": 0.1}, {"level": 1, "delta": 0.1}),
    ],
    ids=range(6),
)
def test_a_class_from_the_old_data_is_never_taken_as_known(text, entries, taken):
    last = opened(text)
    for name, entry in entries.items():
        last.form.enter(name, entry)
    assert fresh(("next.csv", text.encode()), saved(last)).assumed == Assumptions(**taken)


@pytest.mark.parametrize("damage", [{"settings": {"delta": 7}}, {"class": None}, {"settings": 3}])
def test_damaged_settings_change_nothing(damage):
    view = opened(THREE)
    send(view, ("last.json", json.dumps(json.loads(view.export("json")) | damage).encode()))
    assert view.problem.text.startswith("In 'last.json', the settings are damaged")
    assert (view.reading.follows, view.assumed) == (None, Assumptions())


def test_values_with_unlike_names_are_warned_of_before_the_verdict():
    view = fresh(("a.csv", b"ms\n50\n52\n"), ("b.csv", b"ms\n40\n42\n"))
    send(view, ("c.csv", b"secs\n5\n7\n"), adds=True)
    assert "'ms' in 'a', 'b'; 'secs' in 'c'" in view.skipped.text
    assert view.results.children[:2] == [view.skipped, view.verdict]
    report = view.export("html")
    assert report.index("different names") < report.index("<h1>")


def test_nothing_ranks_the_arms_while_a_question_withholds_the_winner():
    view = fresh(FAULTS / "ramp_up.csv")
    assert (cards(view), view.table.visible) == (set(), False)
    words = view.export("html").partition("<script>")[0]
    assert ("<figure>" in words, "<table" in words) == (False, False)
    view.answer(view.analysis.questions[0].answers[0])
    assert ("Mean of each arm" in cards(view), view.table.visible) == (True, True)


def test_the_sheets_stay_after_a_wrong_tick():
    view = fresh(FAULTS / "sheets.xlsx")
    boxes = view.menus.fields["sheet"]
    boxes.enter(["A", "B", "Summary"])
    assert view.problem.text
    assert set(boxes.props()["chosen"]) == {"A", "B", "Summary"}
    assert menus(view) & {"Sheets", "Separator", "Encoding"} == {"Sheets"}
    boxes.enter(["A", "B"])
    assert view.analysis.verdict.means == pytest.approx({"A": 5, "B": 8})


def test_hidden_rows_are_said_and_an_empty_sheet_keeps_the_boxes():
    with pd.ExcelWriter(book := io.BytesIO(), engine="openpyxl") as writer:
        pd.DataFrame({"A": [1, 3], "B": [0, 4]}).to_excel(writer, sheet_name="May", index=False)
        writer.book["May"].row_dimensions[2].hidden = True
        writer.book.create_sheet("Empty")
    view = fresh(("t.xlsx", book.getvalue()))
    assert "hidden or filtered out: 1 row" in view.skipped.text
    view.menus.fields["sheet"].enter(["Empty"])
    assert (view.analysis, "Sheets" in menus(view)) == (None, True)


def test_undo_takes_back_settings_and_readings_in_order():
    view = opened(THREE)
    choose(view, exclude="C")
    data = view.reading.data
    press(view, "The lowest is best")
    choose(view, low=0, high=20)
    view.form.enter("delta", 0.01)
    assert view.reading.data is data  # a setting does not read the table again
    assert press(view, "Undo").assumed == Assumptions(minimise=True, low=0, high=20)
    assert press(view, "Undo").assumed == Assumptions(minimise=True)
    assert press(view, "Undo").analysis.verdict.best == "B"
    assert press(view, "Undo").analysis.verdict.best == "C"
    assert "Undo my last choice" not in buttons(view)


def test_a_menu_on_the_same_file_flags_only_settings_with_a_scale():
    view = opened(CLEAR)
    view.form.enter("minimise", True)
    choose(view, decimal=".")
    assert view.kept.text == ""
    view.form.enter("low", 0)
    choose(view, decimal=None)
    assert "before the table was read in this way: low limit = 0." in view.kept.text


def test_the_control_menu_offers_only_what_can_be_had():
    assert "(none)" in opened(CLEAR).form.fields["control"].options
    menu = opened(CLEAR.replace("B,", "control,")).form.fields["control"].props()
    assert (menu["options"], menu["chosen"]) == (["A", "control"], ["control"])


def test_outcomes_of_0_and_1_have_no_tails():
    view = opened(BINARY)
    assert cards(view) == {"Mean of each arm"}
    choose(view, low=0, high=1)
    assert cards(view) == {"Mean of each arm"}


def test_a_long_number_widens_its_field():
    bound = opened(CLEAR).form.fields["B"]
    usual = bound.props()["width"]
    bound.enter("123456789012345")
    assert bound.props()["width"] > usual


def test_a_limit_that_was_given_is_not_said_to_come_from_the_data():
    found = ex.analyse({"A": [4, 6] * 50, "B": [0, 2] * 50}, low=0)
    assert "≤ 10 came from the data" in found.caveat
    assert "X ≥ 0. The moment bound came from the data" in found.assumptions[1]


def test_a_sentence_that_only_repeats_its_buttons_is_left_out():
    one, other = Answer("Read 'C' too", {"sheet": "C"}), Answer("Go on", {"ignore": "x"})
    assert beside_buttons(Message("Left out: 'C'.", " To read 'C' too, use ", one, ".")) == (
        "Left out: 'C'."
    )
    assert beside_buttons(Message("Odd.", " Use ", one, " or ", other, ".")) == "Odd."
    condition = Message("Odd. Use ", one, ". If it is right, use ", other, ".")
    assert beside_buttons(condition) == condition
