import asyncio
import gzip
import io
import json
import threading
from base64 import b64encode
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import explorer as ex
from explorer.data.examples import EXAMPLES
from explorer.data.reading import Recipe, load_table
from explorer.errors import Answer
from explorer.ui import retained
from explorer.ui.links import lost_upload_note
from explorer.ui.state import State
from explorer.ui.tabs import Page
from explorer.ui.tasks import Queue, Task
from explorer.ui.views.your_data import YourData
from explorer.ui.views.your_data.source import Source

CLEAR = "variant,revenue\n" + "A,4\nA,6\nB,0\nB,2\n" * 100 + "B,\n"
AMBIGUOUS = "shop,day,sales,refunds\n" + "N,Mon,5,1\nS,Mon,3,0\nN,Tue,7,2\nS,Tue,1,0\n" * 5
FAULTS = Path(__file__).parents[1] / "faults"
HOSTILE = ["<img src=x onerror=window.hacked=1>", r"$$\frac{a}{b}$$", "=1+1"]


def opened(text):
    view = YourData(State())
    view.open(Source("trial.csv", text.encode()))
    return view


def send(view, *files, **how):
    """As the browser does. A file is a path, or a name and its bytes."""
    files = [(one.name, one.read_bytes()) if isinstance(one, Path) else one for one in files]
    whole, sizes = b"".join(data for _, data in files), [(name, len(data)) for name, data in files]
    piece = {"name": "", "size": len(whole), "start": 0, "data": b64encode(whole), "files": sizes}
    view.picker.on_piece(piece | how)
    return view


def buttons(view):
    """Those on show, none of which may be there twice."""

    def walk(part):
        if part.visible:
            yield from getattr(part, "actions", {}).items() if getattr(part, "text", "") else ()
            for child in part.children:
                yield from walk(child)

    found = list(walk(view.layout))
    assert len(dict(found)) == len(found)
    return dict(found)


def press(view, *starts):
    for start in starts:
        [call] = [call for label, call in buttons(view).items() if label.startswith(start)]
        call()
    return view


def choose(view, **changes):
    view.answer(Answer("", changes))


def menus(view):
    return {part.label for part in view.menus.children if part.visible}


def text_of(field):
    return field.props()["text"]


def test_the_bound_comes_from_the_data_until_one_is_given():
    view = opened(CLEAR)
    bound = view.form.fields["B"]
    assert "came from the data" in view.caveat.text
    assert "Skipped 1 missing value" in view.skipped.text
    assert (text_of(bound), text_of(view.form.fields["centre"])) == ("10", "3")
    bound.enter("20,5")
    assert view.analysis.verdict.family == ex.MomentClass(1, 20.5, centre=3)
    assert (view.analysis.verdict.best, view.caveat.text) == ("A", "")
    bound.enter("lots")
    assert "must be a number" in bound.error
    bound.enter("0.5")
    assert view.verdict.headline == "No valid verdict: the data refute B."
    bound.enter("")
    assert (text_of(bound), view.analysis.bound_from_data) == ("10", True)


def test_limits_that_miss_a_value_hide_the_old_verdict():
    view = opened(CLEAR)
    view.form.fields["bounded"].enter("Fixed limits")
    assert view.analysis.verdict.family == ex.BoundedClass(0, 6)
    assert "came from the data" in view.caveat.text
    view.form.fields["high"].enter("5")
    assert "6 is outside" in view.problem.text
    assert (view.results.visible, view.export("csv")) == (False, "")


def test_a_queued_analysis_says_so_and_shows_nothing_of_the_last(monkeypatch):
    queue, release = Queue(running=1, waiting=4), threading.Event()
    monkeypatch.setattr("explorer.ui.views.your_data.view.HEAVY", queue)

    async def scene():
        view = opened(CLEAR)
        assert "'A' is best" in json.dumps(view.layout.describe())
        monkeypatch.setattr("explorer.ui.views.your_data.view._LARGE_VALUES", 0)
        queue.submit(Task(lambda _: [release.wait(30)]))
        view.form.fields["minimise"].enter("Lowest mean")
        frame = json.dumps(view.layout.describe())
        release.set()
        assert "Queued" in frame
        assert "'A'" not in frame.replace(json.dumps(view.skipped.text), "")
        assert all(chart.waiting and chart.plot is None for chart in view.charts)
        assert (view.table.rows, view.export("json")) == ([], "")
        async with asyncio.timeout(30):
            while view.analysis is None:
                await asyncio.sleep(0.01)
        assert "'B' is best" in view.verdict.headline

    asyncio.run(scene())


def test_a_link_holds_an_example_and_the_assumptions():
    view = YourData(State())
    link = {"example": "doctor-visits", "minimise": "true", "B": "900", "centre": "2"}
    [note] = view.restore(link | {"delta": "7"})
    assert "between 0 and 1" in note
    assert (view.link(), view.upload()) == (link, None)
    verdict = view.analysis.verdict
    assert (verdict.family, verdict.minimise) == (ex.MomentClass(1, 900, centre=2), True)
    assert view.restore({}) == []
    assert (view.analysis, view.results.visible, view.link()) == (None, False, {})


def test_each_step_of_the_history_has_its_own_file_and_choices():
    page = Page(state := State(tab="your_data"))
    view, steps = state.views["your_data"], []

    def step():
        verdict = view.analysis and view.analysis.verdict
        return page.props()["entry"], verdict and (verdict.means, verdict.family)

    def back(entry):
        with state.session.turn():
            page.on_restore(entry)

    before = retained._bytes()
    for act in (
        bool,
        lambda: view.open(Source("a.csv", CLEAR.encode())),
        lambda: view.form.fields["B"].enter("20"),
        lambda: view.open(Source("b.csv", AMBIGUOUS.encode())),
        lambda: view.menus.fields["arm"].enter("(one column per arm)"),
        lambda: view.picker.on_example("doctor-visits"),
    ):
        act()
        steps.append(step())
    assert len({entry["step"] for entry, _ in steps}) == len(steps)
    assert retained._bytes() - before == len(CLEAR) + len(AMBIGUOUS)
    for expected in [*steps[::-1], *steps]:
        back(expected[0])
        assert step() == expected
    back(steps[1][0] | {"tokens": {"your_data": "expired"}})
    assert "no longer on the server" in state.notes[0]
    assert view.analysis is None


def test_columns_can_be_chosen_in_either_form():
    view = opened(AMBIGUOUS)
    assert (view.details.open, view.analysis) == (True, None)
    view.menus.fields["arm"].enter("shop")
    view.menus.one_value.enter("sales")
    assert view.analysis.verdict.means == {"N": 6, "S": 2}
    view.menus.fields["arm"].enter("(one column per arm)")
    assert view.analysis.verdict.means == {"sales": 4, "refunds": 0.75}
    view.menus.fields["value"].enter(["sales"])
    assert "Only the arm 'sales'" in view.problem.text


def test_an_ambiguous_file_names_the_menu_that_settles_it():
    view = YourData(State())
    view.open(Source("t.csv", "arm,value\nПлан,1\nЦена,2\n".encode("cp1251")))
    assert "Encoding" in menus(view)
    view.menus.fields["encoding"].enter("Cyrillic (1251)")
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
    assert view.menus.fields["sheet"].visible
    view.menus.fields["sheet"].enter(["June"])
    assert view.analysis.verdict.means["A"] == 5


def test_the_lowest_32_become_negated_arms():
    view = opened(
        "arm,value\n" + "".join(f"v{i},{100 + i + d}\n" for i in range(40) for d in (-1, 1))
    )
    view.form.fields["minimise"].enter("Lowest mean")
    view.use_as_arms()
    solved = view.state.solved
    assert solved.names == tuple(f"v{i}" for i in range(32))
    assert (solved.plan.best, solved.arms[0].mean) == (0, -100)
    assert solved.family.centre == -view.analysis.verdict.family.centre < 0
    assert len(view.state.notes) == 3
    assert "gave no verdict" in view.state.notes[-1]


@pytest.mark.parametrize(
    "rows", ["0,0\n0,0", "5,5\n5,5", "-1,2", "1e-60,3e-60\n2e-60,0", "1e90,1\n2,1"]
)
def test_degenerate_data_still_draw(rows):
    view = opened(f"A,B\n{rows}\n")
    assert view.verdict.headline.startswith("No winner can be named")
    assert view.means.props()["plot"]
    assert "Observed means only" in view.means.caption
    assert (view.evidence.plot, text_of(view.form.fields["B"])) == (None, "")
    view.form.fields["B"].enter("1e181")
    assert view.evidence.props()["plot"]


@pytest.mark.parametrize(
    ("name", "button", "options"),
    [
        ("blank_revenue", "Read blanks as zero", {"missing": "zero"}),
        ("repeat_users", "One total for each 'user_id'", {"unit": "user_id"}),
        ("stray_label", "Leave out '(not set)'", {"exclude": "(not set)"}),
        ("hms_pages", "Use 'duration' by", {"value": "duration"}),
    ],
)
def test_one_button_applies_a_remedy(name, button, options):
    path = FAULTS / f"{name}.csv"
    view = opened(path.read_text())
    press(view, button)
    expected = ex.analyse(load_table(path).arms(**options))
    assert view.analysis.verdict.means == expected.verdict.means
    assert view.verdict.headline == expected.summary[0]


def test_every_assumption_reaches_the_analysis_and_the_link():
    text = "arm,value\n" + "Old 1,0\nOld 1,2\nTRUE,4\nTRUE,6\n" * 100
    view = opened(text)
    entries = {"control": "TRUE", "centre": "0", "B": "40", "low": "0", "tolerance": "2%"}
    entries |= {"baseline": "5", "split": "Old 1=9,TRUE=1", "smallest_lift": "10%"}
    for name, entry in (entries | {"sampling": "contenders"}).items():
        view.form.fields[name].enter(entry)
    expected = ex.analyse(
        load_table(text.encode()).arms(),
        ex.MomentClass(1, 40, low=0),
        control="TRUE",
        tolerance=0.1,
        split={"Old 1": 9, "TRUE": 1},
        smallest_lift=0.1,
        sampling="contenders",
    )
    again = opened(text)
    assert again.restore(view.link()) == []
    for one in (view, again):
        assert (one.analysis.verdict, one.analysis.planned) == (expected.verdict, expected.planned)
        assert "split is not being kept" in one.caveat.text
        assert (one.compared.visible, one.over_time.visible) == (True, False)
    view.use_as_arms()
    assert (view.state.solved.family, view.state.notes) == (ex.MomentClass(1, 40, low=0), [])


def test_several_files_are_arms_and_rows_can_be_filtered():
    old, new = b"os,time\nmac,12 ms\npc,20 ms\n", gzip.compress(b"os,time\nmac,9 ms\npc,30 ms\n")
    view = YourData(State())
    send(view, ("old.csv", old), ("new.csv.gz", new))
    assert view.analysis.verdict.means == {"old": 16, "new": 19.5}
    view.menus.fields["where"].enter("mac")
    assert "“Keep rows” 'mac' must be COLUMN=VALUE" in view.menus.fields["where"].error
    view.menus.fields["where"].enter("os = mac")
    assert view.analysis.verdict.means == {"old": 12, "new": 9}


def test_inferred_ratings_are_shown_and_can_be_scored_anew():
    view = opened("item,1 star,2 stars,3 stars\nA,10,20,70\nB,50,30,20\n")
    assert text_of(view.menus.fields["ratings"]) == "1 star=1; 2 stars=2; 3 stars=3"
    view.menus.fields["ratings"].enter("1 star=0; 2 stars=0; 3 stars=1")
    assert view.analysis.verdict.means == pytest.approx({"A": 0.7, "B": 0.2})


def test_running_totals_get_a_button():
    rates = ("A", 5), ("B", 9)
    rows = [f"2024-03-0{d},{arm},{100 * d},{k * d}" for d in range(1, 7) for arm, k in rates]
    view = opened("\n".join(["date,variant,visitors,conversions", *rows]))
    view.problem.actions["Read as running totals"]()
    assert view.analysis.verdict.counts == {"A": 600, "B": 600}


def bring(view, text):
    view.open(Source("next.csv", text.encode()))


def test_settings_go_on_to_the_next_file_and_are_listed():
    view = opened(CLEAR)
    for name, entry in {"minimise": "Lowest mean", "control": "A", "B": "40", "low": "0"}.items():
        view.form.fields[name].enter(entry)
    assert view.kept.text == ""
    for change in (
        lambda: bring(view, CLEAR.replace("A,6", "A,7")),
        lambda: choose(view, decimal="."),
        lambda: view.skipped.actions["Read blanks as zero"](),
    ):
        change()
        verdict = view.analysis.verdict
        assert (verdict.best, verdict.control) == ("B", "A")
        assert verdict.family == ex.MomentClass(1, 40, centre=3, low=0)
        for words in ("lowest mean", "control 'A'", "B = 40", "centre = 3", "low limit = 0"):
            assert words in view.kept.text
    view.form.fields["low"].enter("-1")
    assert "low limit" not in view.kept.text
    view.kept.actions["Clear B"]()
    assert (view.analysis.bound_from_data, view.analysis.verdict.best) == (True, "B")
    view.kept.actions["Clear all"]()
    assert (view.link(), view.kept.text) == ({"low": "-1"}, "")


def test_a_links_settings_reach_the_file_and_what_does_not_suit_it_is_said():
    view = YourData(State())
    view.restore({"minimise": "true", "control": "Old", "high": "5"})
    assert "lowest mean; control 'Old'; high limit = 5" in view.kept.text
    bring(view, CLEAR)
    assert (view.analysis, "6 is above" in view.problem.text) == (None, True)
    view.kept.actions["Clear the limits"]()
    assert (view.analysis.verdict.best, view.analysis.verdict.control) == ("B", None)
    assert "'Old' is not among these arms" in view.kept.text
    assert view.form.fields["control"].props()["chosen"] == ["(none)"]
    bring(view, CLEAR.replace("A,", "Old,"))
    assert (view.analysis.verdict.control, "not among" in view.kept.text) == ("Old", False)


def test_an_example_and_a_file_each_have_their_own_settings():
    def example(minimise):
        one = replace(EXAMPLES["flight-delays"], minimise=minimise)
        view.open(Source("example", CLEAR.encode(), example=one))
        assert (view.analysis.verdict.minimise, view.assumed.B) == (minimise, None)
        choose(view, decimal=".")
        assert view.kept.text == ""

    view = YourData(State())
    example(minimise=True)
    bring(view, CLEAR)
    assert (view.analysis.verdict.best, view.link(), view.kept.text) == ("A", {}, "")
    view.restore({"minimise": "true", "B": "40"})
    example(minimise=True)
    example(minimise=False)
    view.form.fields["delta"].enter("0.01")
    bring(view, CLEAR)
    assert view.link() == {"minimise": "true", "B": "40", "delta": "0.01"}


def test_notices_about_a_file_go_with_it():
    view = opened("A,B\n" + "1,2\n3,1\n5,4\n0,3\n" * 3)
    view.use_as_arms()
    assert "gave no verdict" in view.state.notes[-1]
    view.state.notes = [*view.state.notes, lost_upload_note(), "About something else."]
    view.form.fields["low"].enter("lots")
    bring(view, CLEAR)
    assert (view.state.notes, view.form.fields["low"].error) == (["About something else."], "")


def test_a_plot_that_does_not_apply_has_no_card():
    def cards():
        return {chart.name for chart in view.charts if chart.visible}

    view = opened(CLEAR)
    view.form.fields["control"].enter("B")
    always = {"Mean of each arm", "Tails", "Difference from the control"}
    assert cards() == always | {"Evidence as B varies"}
    press(view, "No value is below 0")
    view.form.fields["high"].enter("6")
    view.enlarge("Tails")
    assert cards() == {"Tails"}
    view.enlarge()
    assert cards() == always | {"Lift over the control"}


def test_a_question_stands_once_at_the_verdict_and_its_answer_can_be_undone():
    view = send(YourData(State()), FAULTS / "duplicate_rows.csv")
    [question], [block] = view.analysis.questions, view.verdict.children
    assert (view.verdict.tone, view.verdict.sentences) == ("warning", [view.verdict.headline])
    assert question.reason in view.verdict.headline
    assert block.text == question.other
    assert list(block.actions) == [answer.label for answer in question.answers]
    assert "Count identical" not in view.caveat.text + view.findings.text + view.skipped.text
    press(view, "Keep them all")
    assert "Ignored, as asked: 110 rows are identical" in view.skipped.text
    assert view.menus.fields["ignore"].props()["chosen"] == ["user_id"]
    press(view, "Undo")
    assert (view.analysis.questions, list(buttons(view))) == ((question,), list(block.actions))
    press(view, "Count identical rows once")
    assert view.analysis.verdict.means == pytest.approx({"A": 9.29, "B": 10.29}, abs=0.01)
    assert view.how.text.endswith("Identical rows count once.")
    assert view.source.given == Recipe(drop_duplicates=True)  # no guess was confirmed


def test_the_rare_menus_are_folded_until_they_are_used():
    view = opened(CLEAR)
    usual = {"Arms", "Values", "User column", "Paired by", "Time", "More options"}
    assert menus(view) == usual
    press(view, "Read blanks as zero")
    assert menus(view) == usual | {"Blanks"}
    view.menus.more.press()
    assert {"Divide by", "Ignore", "Separator"} < menus(view)
    assert view.menus.fields["separator"].props()["chosen"] == ["Comma"]
    view.menus.fields["missing"].enter("Skip")
    assert view.source.given == Recipe()


@pytest.mark.parametrize(
    ("name", "answer"),
    [("daily_totals", "Divide by"), ("time_unit_column", "Convert"), ("paired_seeds", "Pair")],
)
def test_a_bound_for_other_values_is_flagged(name, answer):
    view = press(send(YourData(State()), FAULTS / f"{name}.csv"), "Use '")
    view.form.fields["B"].enter("1e12")
    assert view.kept.text == ""
    press(view, answer)
    assert "Check that these hold" in view.kept.text


def test_pairs_are_offered_and_take_a_bound_of_their_own():
    view = press(send(YourData(State()), FAULTS / "paired_seeds.csv"), "Use 'cost'")
    view.form.enter("minimise", True)
    bound = view.form.fields["paired_B"]
    assert (view.analysis.verdict.best, bound.visible) == (None, False)
    press(view, "Pair the arms by 'seed'")
    assert (view.analysis.verdict.best, bound.visible) == ("new", True)
    bound.enter("500")
    assert view.analysis.verdict.paired == ex.MomentClass(1, 500)
    view.menus.fields["paired"].enter("(none)")
    assert (view.analysis.verdict.paired, bound.visible) == (None, False)


def test_the_next_file_is_read_the_same_way():
    last = press(opened(AMBIGUOUS), "Use '")
    choose(last, value="refunds", where={"day": "Tue"})
    table, means = ("next.csv", AMBIGUOUS.replace("7,2", "7,3").encode()), {"N": 3, "S": 0}
    recipe, analysis = ((f"{k}.json", last.export(k).encode()) for k in ("recipe", "json"))
    for drops in [[recipe], [table]], [[table], [analysis]], [[table, recipe]]:
        view = YourData(State())
        for files in drops:
            send(view, *files)
        assert (view.analysis.verdict.means, "is in use" in view.reuse.text) == (means, True)
    bring(view, CLEAR)
    assert "No single column is named" in view.problem.text
    assert (press(view, "Stop using it").analysis.verdict.best, view.reuse.text) == ("A", "")
    send(view, table, ("bad.json", recipe[1].replace(b'"version": 1', b'"version": 9')))
    assert view.problem.text.startswith("In 'bad.json', the recipe cannot be used")
    assert ("version 9" in view.problem.text, view.analysis.verdict.best) == (True, "A")

    assert send(last, table).analysis is None
    assert press(last, "Read it the same way").analysis.verdict.means == means
    press(last, "Stop using it", "Use '")
    bring(last, CLEAR)
    assert last.reuse.text == ""  # it does not fit


def test_sheets_are_ticked_and_hidden_ones_are_marked():
    view = send(YourData(State()), FAULTS / "sheets.xlsx")
    assert view.menus.fields["sheet"].visible
    view.menus.fields["sheet"].enter(["A", "B"])
    assert view.analysis.verdict.means == pytest.approx({"A": 5, "B": 8})
    press(view, "Undo", "Read 'A', 'B' as arms")
    assert view.menus.fields["sheet"].props()["chosen"] == ["A", "B"]

    with pd.ExcelWriter(book := io.BytesIO(), engine="openpyxl") as writer:
        pd.DataFrame({"A": [1, 3], "B": [0, 4]}).to_excel(writer, sheet_name="May", index=False)
        pd.DataFrame({"C": [1, 5], "D": [0, 2]}).to_excel(writer, sheet_name="Old", index=False)
        writer.book["Old"].sheet_state = "hidden"
    send(view, ("t.xlsx", book.getvalue()))
    choose(view, value=["A", "B"])
    view.menus.fields["sheet"].enter(["Old (hidden)"])
    assert view.analysis.verdict.means == {"C": 3, "D": 1}


def test_files_are_added_one_at_a_time_and_removed():
    view = send(YourData(State()), ("run.csv", b"ms\n1\n3\n"))
    send(view, ("run.csv", b"ms\n1\n3\n"), adds=True)
    assert "here already" in view.problem.text
    send(view, ("run.csv", b"ms\n5\n7\n"), adds=True)
    send(view, ("new.csv", b"ms\n8\n10\n"), adds=True)
    assert view.analysis.verdict.means == {"run": 2, "run 2": 6, "new": 9}
    view.picker.on_remove("run 2.csv")
    assert view.picker.props()["files"] == ["run.csv", "new.csv"]
    assert view.analysis.verdict.means == {"run": 2, "new": 9}
    assert send(view, ("other.csv", b"ms\n4\n6\n")).analysis.mean == 5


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
    visitor.see("huge.csv, at 101 MB, is over the limit of 100 MB")

    # Larger than one message to the server may be.
    draws = np.random.default_rng(0).integers(0, 9, (22_000, 2))
    rows = (f"{'SN'[i % 2]},{a + 4 * (i % 2)},{b},{'x' * 1000}" for i, (a, b) in enumerate(draws))
    (tmp_path / "large.csv").write_text("\n".join(["shop,sales,refunds,remark", *rows]))
    upload(visitor, tmp_path / "large.csv")
    visitor.choose("Arms", "shop")
    visitor.see("Several columns")
    visitor.choose("Values", "sales")
    visitor.see("'N' is best")
    assert json.loads(downloaded(visitor, "JSON"))["samples"] == 22_000
    visitor.choose("Best arm", "Lowest mean")
    visitor.see("'S' is best")
    page.reload()
    visitor.see("'S' is best")
    page.go_back()
    visitor.see("'N' is best")
    with page.expect_download() as event:
        page.get_by_label("Download the picture of Tails as SVG").click()
    picture = event.value.path().read_text()
    assert "large.csv: 22,000 values" in picture
    assert "N: n = 11,000" in picture

    # Too many distinct values for a link.
    (tmp_path / "wide.csv").write_text("P,Q\n" + "".join(f"{i + 5},{i / 2}\n" for i in range(999)))
    upload(visitor, tmp_path / "wide.csv")
    visitor.see("'P' is best")
    visitor.press("Use as arms")
    arm = page.locator(".arm:visible", has_text="249.5")
    arm.wait_for()
    page.reload()
    arm.wait_for()
    page.go_back()
    visitor.see("'P' is best")
    page.go_forward()
    arm.wait_for()


def test_pasted_labels_stay_text_in_a_browser(visit, tmp_path):
    visitor = visit("tab=your_data")
    page = visitor.page
    page.get_by_role("button", name="Paste cells").click()
    page.get_by_label("Pasted cells").fill("\t".join(HOSTILE) + "\n" + "9\t4\t1\n7\t2\t0\n" * 50)
    page.get_by_role("button", name="Read the cells").click()
    visitor.see(f"'{HOSTILE[0]}' is best")
    page.reload()
    visitor.see(f"'{HOSTILE[0]}' is best")
    assert page.get_by_label("Pasted cells").input_value().startswith("\t".join(HOSTILE))
    visitor.see("Preview and columns").click()
    for label in HOSTILE:
        page.get_by_role("columnheader", name=label).wait_for()
        page.get_by_role("cell", name=label).wait_for()
    assert np.allclose(visitor.chart_data("Mean of each")["Points 1"]["mean"], [8, 3, 0.5])
    visitor.click_chart("Mean of each", 8, 3)
    page.locator(".bk-tooltip-row-value", has_text=HOSTILE[0]).wait_for()
    assert page.evaluate("window.hacked") is None
    arms = pd.read_csv(io.StringIO(downloaded(visitor, "CSV")))["arm"].tolist()
    assert arms == [*HOSTILE[:2], "'=1+1"]

    (report := tmp_path / "report.html").write_text(downloaded(visitor, "a report"), "utf-8")
    page.goto(report.as_uri())
    page.locator(".plot > svg text", has_text="<img src=x").first.wait_for()
    assert f"'{HOSTILE[0]}' is best" in page.locator("h1").inner_text()
    assert page.evaluate("[window.hacked, document.images.length]") == [None, 0]


def test_files_and_a_recipe_are_brought_one_at_a_time_in_a_browser(visit, tmp_path):
    v = visit("tab=your_data&your_data.minimise=true")
    for name, start in ("old", 50), ("new", 30), ("newer", 10):
        (path := tmp_path / f"{name}.csv").write_text(
            "cost\n" + "".join(f"{start + i % 7}\n" for i in range(300))
        )
        with v.page.expect_file_chooser() as chooser:
            v.press("Choose a file" if name == "old" else "Add a file as an arm")
        chooser.value.set_files(path)
        v.see("The mean of 'cost'" if name == "old" else f"'{name}' is best")
    v.press("Remove newer.csv")
    v.see("'new' is best")

    upload(v, FAULTS / "failed_requests.csv")
    v.press("Use 'elapsed' by 'label'")
    v.press("Keep the rows where 'success' is 'true'")
    v.see("'steady' is best")
    with v.page.expect_download() as event:
        v.page.get_by_label("Download the recipe").click()
    v.press("Undo my last choice")
    v.see("No winner can be named")
    v.page.locator(".data-verdict").evaluate(
        """(target, text) => {
          const dataTransfer = new DataTransfer()
          dataTransfer.items.add(new File([text], "saved.json"))
          target.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, composed: true}))
        }""",
        event.value.path().read_text(),
    )
    v.see("The recipe from 'saved.json' is in use")
    v.see("'steady' is best")


def test_a_single_column_is_compared_with_a_level(visit, tmp_path):
    rows = [f"2024-{1 + i // 28:02}-{1 + i % 28:02},{3 + (i * 7) % 11 - 5}" for i in range(300)]
    (path := tmp_path / "gains.csv").write_text("\n".join(["date,gain", *rows]))
    v = visit("tab=your_data")
    upload(v, path)
    v.see("The mean of 'gain' lies between")
    assert not v.page.get_by_role("button", name="Use as arms").is_visible()
    v.enter("level", 0)
    v.see("The mean of 'gain' is above 0 (a guide, not a guarantee).")
    v.press("Take 'date' as the time")
    v.wait_for_chart("The interval over time")
    assert json.loads(downloaded(v, "JSON"))["side"] == "above"
