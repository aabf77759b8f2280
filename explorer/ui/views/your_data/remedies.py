"""A button for each remedy that a message names."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from explorer.data.errors import listed, quoted
from explorer.data.recipe import OPTIONS
from explorer.errors import Answer, Message, Setting
from explorer.ui.blocks import Action
from explorer.ui.views.your_data.source import Source

Setter = Callable[[str, Any], object]

_READING = {
    "missing": "Read blanks as zero",
    "unit": "One value for each {}",
    "exclude": "Leave out {}",
    "time": "Use {} as the time",
    "count": "Use {} as the counts",
    "trials": "Use {} as the trials",
    "totals": "Read as {} totals",
    "decimal": "Use {} as the decimal mark",
}


def remedies(
    messages: Iterable[str | None], source: Source, answer: Setter, assume: Setter
) -> list[Action]:
    """A suggested value is looked up among the menu's own, and never parsed."""
    found: list[Action] = []
    if likeliest := source.likeliest:
        value = likeliest.get("value", list(likeliest.get("ratings", ())))
        named = listed([value] if isinstance(value, str) else value, 3)
        by = f"by {quoted(likeliest['arm'])}" if "arm" in likeliest else "as arms"
        found.append((f"Use {named} {by}", partial(answer, "columns", likeliest)))
    questions = source.questions()

    def take(chosen: Answer) -> None:
        for name, value in chosen.changes.items():
            if name == "exclude":
                value = [*questions[name][1], *([value] if isinstance(value, str) else value)]
            (answer if name in OPTIONS else assume)(name, value)

    for part in Message(*filter(None, messages)).parts:
        if isinstance(part, Answer):
            found.append((part.label, partial(take, part)))
        elif isinstance(part, Setting) and part.name in _READING and part.name in questions:
            options, chosen = questions[part.name]
            for value in options.values():
                if value and part.value in (repr(value), quoted(value)):
                    entry = [*chosen, value] if part.name == "exclude" else value
                    label = _READING[part.name].format(quoted(value))
                    found.append((label, partial(answer, part.name, entry)))
    return found
