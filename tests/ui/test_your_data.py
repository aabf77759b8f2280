import io
import json

import numpy as np
import pandas as pd
import pytest

import explorer as ex
from explorer.ui.state import State
from explorer.ui.views.your_data import YourData
from explorer.ui.views.your_data.source import WIDE, Source

CLEAR = "variant,revenue\n" + "A,4\nA,6\nB,0\nB,2\n" * 100 + "B,\n"
AMBIGUOUS = "shop,day,sales,refunds\n" + "N,Mon,5,1\nS,Mon,3,0\nN,Tue,7,2\nS,Tue,1,0\n" * 5
HOSTILE = ["<img src=x onerror=window.hacked=1>", r"$$\frac{a}{b}$$", "=1+1"]


def opened(text):
    view = YourData(State())
    view.open(Source("trial.csv", text.encode()))
    return view


def test_the_bound_comes_from_the_data_until_one_is_given():
    view = opened(CLEAR)
    bound = view.form.widgets["B"]
    assert "came from the data" in view.caveat.text
    assert "Skipped 1 missing value" in view.skipped.text
    assert (bound.value, view.form.widgets["centre"].value) == ("10", "3")
    bound.value = "20"
    assert view.analysis.verdict.family == ex.MomentClass(1, 20, centre=3)
    assert (view.analysis.verdict.best, view.caveat.text) == ("A", "")
    bound.value = "lots"
    assert "must be a number" in view.form.error.text
    bound.value = "0.5"
    assert (view.verdict.headline, view.verdict.tone) == (
        "No valid verdict: the data refute B.",
        "error",
    )
    bound.value = ""
    assert (bound.value, view.analysis.bound_from_data) == ("10", True)


def test_limits_that_miss_a_value_hide_the_old_verdict():
    view = opened(CLEAR)
    view.form.widgets["bounded"].value = True
    assert view.analysis.verdict.family == ex.BoundedClass(0, 6)
    assert "came from the data" in view.caveat.text
    view.form.widgets["high"].value = "5"
    assert "6 is outside" in view.problem.text
    assert (view.results.visible, view.export("csv")) == (False, "")


def test_columns_can_be_chosen_in_either_form():
    view = opened(AMBIGUOUS)
    assert (view.reading.open, view.analysis) == (True, None)
    view.answer("arm", "shop")
    view.answer("value", "sales")
    assert view.analysis.verdict.means == {"N": 6, "S": 2}
    view.answer("arm", WIDE)
    assert view.analysis.verdict.means == {"sales": 4, "refunds": 0.75}
    view.answer("value", ["sales"])
    assert "Only the arm 'sales'" in view.problem.text


def test_an_ambiguous_file_names_the_menu_that_settles_it():
    view = YourData(State())
    view.open(Source("t.csv", "arm,value\nПлан,1\nЦена,2\n".encode("cp1251")))
    assert "“Encoding”" in view.problem.text
    view.answer("encoding", "cp1251")
    assert view.analysis.verdict.leader == "Цена"


def test_a_sheet_can_be_chosen():
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for name, top in ("May", 3), ("June", 9):
            pd.DataFrame({"A": [1, top], "B": [0, 4]}).to_excel(
                writer, sheet_name=name, index=False
            )
    view = YourData(State())
    view.open(Source("t.xlsx", book.getvalue()))
    assert "sheet" in [item["name"] for item in view.choices.items]
    view.answer("sheet", "June")
    assert view.analysis.verdict.means["A"] == 5


def test_the_lowest_32_become_negated_arms():
    view = opened(
        "arm,value\n" + "".join(f"v{i},{100 + i + d}\n" for i in range(40) for d in (-1, 1))
    )
    view.form.widgets["minimise"].value = True
    view.use_as_arms()
    solved = view.state.solved
    assert solved.names == tuple(f"v{i}" for i in range(32))
    assert (solved.plan.best, solved.arms[0].mean) == (0, -100)
    assert solved.family.centre == -view.analysis.verdict.family.centre < 0
    assert len(view.state.notes) == 2


@pytest.mark.parametrize(
    "rows", ["0,0\n0,0", "5,5\n5,5", "-1,2", "1e-60,3e-60\n2e-60,0", "1e90,1\n2,1"]
)
def test_degenerate_data_still_draw(rows):
    view = opened(f"A,B\n{rows}\n")
    assert "Not yet" in view.verdict.headline
    assert view.means.figure is not None
    assert view.evidence.figure is not None


def test_the_tail_plot_shows_true_shares():
    view = opened("A,B\n" + "".join(f"{-i},{i / 2}\n" for i in range(1, 1001)))
    distances, shares = view._tails["A"]
    assert distances[-5:].tolist() == [996, 997, 998, 999, 1000]
    assert shares == pytest.approx((1001 - distances) / 1000)


def upload(visitor, path):
    visitor.page.locator("input[accept*=xlsx]").set_input_files(path)


def downloaded(visitor, kind):
    with visitor.page.expect_download() as event:
        visitor.page.get_by_label(f"Download the results as {kind}").click()
    return event.value.path().read_text(encoding="utf-8-sig")


def test_from_upload_to_arms_in_a_browser(visit, tmp_path):
    visitor = visit("tab=your_data")
    page = visitor.page
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(101_000_000)
    upload(visitor, tmp_path / "huge.csv")
    visitor.see("huge.csv, at 101.0 MB, is over the limit of 100 MB")

    # Larger than one message to the server may be.
    header, *rows = AMBIGUOUS.splitlines()
    padded = "".join(f"{row},{'x' * 1000}\n" for row in rows) * 1100
    (tmp_path / "large.csv").write_text(f"{header},remark\n{padded}")
    upload(visitor, tmp_path / "large.csv")
    visitor.see("Choose under")
    page.locator("select[aria-label=Arms]").select_option(label="shop")
    visitor.see("Several columns")
    page.locator("select[aria-label=Values]").select_option(label="sales")
    visitor.see("'N' is best")
    assert json.loads(downloaded(visitor, "JSON"))["samples"] == 22_000

    page.get_by_role("button", name="Doctor visits").click()
    visitor.see("'Free care' is best")
    visitor.see("They are not independent")
    visitor.see("RAND Health Insurance Experiment")
    visitor.enter("B (from the data)", 5000)
    visitor.see("Sample next")
    page.get_by_role("button", name="Use as arms").click()
    page.locator(".arm", has_text="Free care").get_by_text("3.555").wait_for()


def test_pasted_labels_stay_text_in_a_browser(visit):
    visitor = visit("tab=your_data")
    page = visitor.page
    page.get_by_role("button", name="Paste cells").click()
    page.get_by_label("Pasted cells").fill("\t".join(HOSTILE) + "\n" + "9\t4\t1\n7\t2\t0\n" * 50)
    page.get_by_role("button", name="Read the cells").click()
    visitor.see(f"'{HOSTILE[0]}' is best")
    visitor.see("Preview and columns").click()
    for label in HOSTILE:
        page.get_by_role("columnheader", name=label).wait_for()
        page.get_by_role("cell", name=label).wait_for()
    assert np.allclose(visitor.chart_data("Mean of each")["Points 1"]["mean"], [8, 3, 0.5])
    visitor.click_chart("Mean of each", 8, 3)
    page.locator(".bk-tooltip-row-value", has_text=HOSTILE[0]).wait_for()
    assert page.evaluate("window.hacked") is None
    typeset = "[...Bokeh.documents[0].all_models].filter((m) => /TeX|MathML/.test(m.type)).length"
    assert page.evaluate(typeset) == 0
    arms = pd.read_csv(io.StringIO(downloaded(visitor, "CSV")))["arm"].tolist()
    assert arms == [*HOSTILE[:2], "'=1+1"]
