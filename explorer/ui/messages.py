"""The messages above the views: what the page waits for, and what is wrong, with its remedy."""

from functools import partial
from typing import Any

import panel as pn

from explorer.ui.blocks import Note, stack
from explorer.ui.state import State

_MOST_PROBLEMS = 3


def messages(state: State) -> pn.Column:
    status, notes = Note(tone="info"), Note(tone="warning")
    problems = [Note() for _ in range(_MOST_PROBLEMS)]
    explanation, back = Note(takes_focus=True), partial(state.param.update, tab="lessons")
    explanation.on_other_action = lambda: state.views["lessons"].open_next()
    column = stack(status, notes, *problems, explanation)

    def show(*_: Any) -> None:
        status.show(state.status)
        notes.show("\n".join(state.notes), None, "Dismiss", partial(state.param.update, notes=[]))
        found = state.review.problems if state.review else ()
        for note, problem in zip(problems, found, strict=False):
            mend = partial(state.load, problem.fixed)
            tone = "error" if state.review.solved is None else "warning"
            note.show(problem.text, tone, problem.remedy, mend)
        for note in problems[len(found) :]:
            note.show("")
        answer, verdict = state.explanation or ("", None)
        has_next = bool(answer) and "lessons" in state.views and state.views["lessons"].has_next
        explanation.other_action = "Next lesson" * has_next
        explanation.show(answer, verdict, "Back to the lesson", back)
        column.visible = any(note.visible for note in column)

    state.param.watch(show, ["status", "notes", "review", "explanation"])
    show()
    return column
