"""The notice of settings that were given for other data, with buttons that clear them."""

from collections.abc import Callable, Collection
from functools import partial

from explorer.data.errors import quoted
from explorer.data.reading import ArmData
from explorer.ui.blocks import Note
from explorer.ui.views.your_data.settings import FIELDS, Assumptions, fields_for

# What may not suit other data, by the button that clears it.
_CLEARED_TOGETHER = {
    "Clear B": ("B", "centre", "paired_B"),
    "Clear the limits": ("low", "high", "bounded"),
    "Clear the tolerance": ("tolerance", "baseline"),
    "Clear the level": ("level",),
    "Clear the split": ("split",),
}


class KeptSettings(Note):
    def __init__(self, clear: Callable[[Collection[str]], object]) -> None:
        super().__init__()
        self._clear = clear

    def compare(self, assumed: Assumptions, kept: Assumptions, data: ArmData | None) -> None:
        """List what is still as it was `kept`. There are no `data` until a table has been read."""
        changed, labels = assumed.changes(Assumptions()), data or ()
        asked = fields_for(data) if data else FIELDS
        given = {name: changed[name] for name in asked if name in changed}
        lacks_control = bool(labels) and "control" in given and assumed.control not in labels
        if lacks_control:
            del given["control"]
        names = [name for name, value in given.items() if value == getattr(kept, name)]
        buttons = {
            label: group for label, group in _CLEARED_TOGETHER.items() if set(group) & set(names)
        }
        sentences = []
        if names:
            opening = "Settings kept from before" if labels else "Set for your data"
            sentences.append(f"{opening}: {'; '.join(map(assumed.in_words, names))}.")
        if buttons and labels:
            sentences.append("Check that these hold for the new values.")
        if lacks_control:
            control = quoted(str(assumed.control))
            sentences.append(f"The control {control} is not among these arms, so it is not used.")
            buttons["Clear the control"] = ("control",)
        tone = "warning" if buttons and labels else "info"
        if not any(set(names) <= set(group) for group in buttons.values()):
            buttons["Clear all"] = (*names, *["control"] * lacks_control)
        actions = [(label, partial(self._clear, group)) for label, group in buttons.items()]
        self.show(" ".join(sentences), tone, *actions if sentences else ())
