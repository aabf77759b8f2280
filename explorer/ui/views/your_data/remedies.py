"""A button for each remedy that a message names."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from explorer.data.errors import listed, quoted
from explorer.errors import Message, Setting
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
_ASSUMING = {
    Setting("low", "0"): ("No value is below 0", 0.0),
    Setting("sampling", "'contenders'"): ("Sample the contenders", "contenders"),
    Setting("stopping", "'mixture'"): ("Use the mixture rule", "mixture"),
    Setting("minimise"): ("The lowest is best", True),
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
    for part in Message(*filter(None, messages)).parts:
        if not isinstance(part, Setting):
            continue
        if part.name == "low" and any(
            (values < 0).any() for values in (source.data or {}).values()
        ):
            continue
        if part in _ASSUMING:
            label, value = _ASSUMING[part]
            found.append((label, partial(assume, part.name, value)))
        elif part.name in _READING and part.name in questions:
            options, chosen = questions[part.name]
            for value in options.values():
                if value and part.value in (repr(value), quoted(value)):
                    entry = [*chosen, value] if part.name == "exclude" else value
                    label = _READING[part.name].format(quoted(value))
                    found.append((label, partial(answer, part.name, entry)))
    return found
