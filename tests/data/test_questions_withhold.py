"""What an analysis and an experiment do with the reader's questions."""

import json
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import explorer as ex
from explorer.cli.analyse import _report
from explorer.data.analysis import analyse
from explorer.data.doubts import QuestionWarning
from explorer.data.errors import Caution
from explorer.data.questions import Question, ignoring
from explorer.data.reading import ArmData
from explorer.data.recipe import Recipe, as_recipe
from explorer.errors import Answer
from explorer.ui.report import report_html

FIXTURE = Path(__file__).parent / "fixtures" / "experiment-v5.json"  # never edit it
RECIPE = Recipe(arm="arm", value="y")
UNIT = ex.BoundedClass(0, 1)


def question(*arms, column="day"):
    answers = Answer("Keep one", {"where": {column: ["first of the <b> month"]}}), ignoring(column)
    return Question("segments", column, f"{column} is uneven", "The order flips.", answers, arms)


def table(*questions, notes=(), **means):
    rng, means = np.random.default_rng(0), means or {"A": 0.9, "B": 0.5, "C": 0.1}
    arms = {label: (rng.random(400) < mean) * 1.0 for label, mean in means.items()}
    known = {"arm_column": "arm", "value_columns": ["y"], "count_column": None, "missing": 0}
    times = dict.fromkeys(arms, np.arange(400.0) // 100)
    return ArmData(
        arms, **known, rows=1200, notes=notes, times=times, questions=questions, recipe=RECIPE
    )


@pytest.mark.parametrize(("arms", "minimise"), [((), False), ("AB", False), ("BC", True)])
def test_a_question_on_the_leader_withholds_every_claim(arms, minimise):
    asked, other = question(*arms), question("B", "Z", column="site")
    data = table(other, asked)
    found = analyse(data, control="B", minimise=minimise, smallest_lift="5%")
    assert found.verdict.doubt == (("A", "B", "C"), asked.reason, asked.remedy)
    assert found.questions == (asked, other)
    assert found.warnings == (other.text,)
    assert found.summary[-1].answers == list(asked.answers)
    document = json.loads(found.to_json(data, []))
    claims = "best stopped evidence ruled_out beaten_by margins lifts timeline planned largest_B"
    assert not any(document[name] for name in claims.split())
    assert {arm["low"] for arm in document["arms"]} == {None}
    assert document["differences"] == {"A": [None, None], "C": [None, None]}
    assert document["questions"] == [asked.to_dict(), other.to_dict()]
    assert as_recipe(document) == RECIPE


def test_a_question_on_other_arms_withholds_only_their_order():
    asked = question("B", "C")
    found = analyse(table(asked), control="C")
    assert found.verdict.best == "A"
    assert found.warnings == (asked.text,)
    assert analyse(table(), control="C").verdict.beats("B", "C")
    assert not found.verdict.beats("B", "C")
    assert found.verdict.beaten_by == {"B": "A", "C": "A"}
    assert list(found.timeline.differences) == list(found.timeline.lifts) == ["A"]


def test_a_question_outranks_other_doubts_and_withholds_one_mean():
    data = table(question(), A=0.5, B=0.5)
    data["B"] = np.full(400, 7.0)
    assert analyse(data).verdict.doubt.reason == "day is uneven"
    data = table(question(), A=0.9)
    found = analyse(data, level=0.5)
    assert (found.side, found.interval, found.timeline) == (None, (-np.inf, np.inf), None)
    assert json.loads(found.to_json(data, []))["questions"][0]["column"] == "day"


def test_the_command_and_the_report_show_the_reading_beside_the_verdict():
    ignored = Caution("'site' was ignored.")
    for padding in range(0, 100, 7):
        asked = question(column="d" * padding + " of week")
        data = table(asked, notes=[*(Caution(f"Note {n}.") for n in range(3)), ignored])
        text = _report(analyse(data), data)
        assert f"--where '{asked.column}=first of the <b> month'" in text
    assert max(text.index(RECIPE.description), text.index(ignored)) < text.index("samples")
    html = report_html(analyse(data), data)
    assert "<b> month" not in html
    html = unescape(html)
    assert html.index(RECIPE.description) < html.index("<h1>") < html.index(asked.remedy)
    assert f'<p class="warning">{ignored}' in html
    assert RECIPE.to_json() in html


@pytest.mark.parametrize("is_first", [True, False])
def test_an_experiment_warns_and_remembers(tmp_path, is_first):
    trial, path = ex.Experiment(["A", "B", "C"], UNIT), tmp_path / "trial"
    if not is_first:
        trial.tell(table())
        trial.save(path)
        assert (trial.verdict.best, json.loads(path.read_text())["version"]) == ("A", 3)
    with pytest.warns(QuestionWarning, match="no verdict: day is uneven"):
        trial.tell(table(question("A", "B")))
    trial.save(path)
    loaded = ex.Experiment.load(path)
    assert loaded.verdict == trial.verdict
    loaded.tell(table())
    assert loaded.verdict.best is None
    assert loaded.verdict.doubt.remedy.answers == list(question().answers)


def test_version_5_reads_and_writes_as_it_always_has(tmp_path):
    trial = ex.Experiment.load(FIXTURE)
    assert trial.verdict.headline == "No winner can be named: day is uneven."
    trial.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == FIXTURE.read_text()


@pytest.mark.parametrize(
    "junk", [None, [], 3, "text", [{}], [question().to_dict() | {"arms": "A"}]]
)
def test_damaged_questions_are_never_passed_over(tmp_path, junk):
    path = tmp_path / "edited.json"
    path.write_text(json.dumps(json.loads(FIXTURE.read_text()) | {"questions": junk}))
    with pytest.raises(ValueError, match="damaged"):
        ex.Experiment.load(path)
