"""The notice of settings that were given for other data, with buttons that clear them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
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


@dataclass(frozen=True)
class Kept:
    """Settings that were not given for the values on show, and words for where they came from."""

    settings: Assumptions = field(default_factory=Assumptions)
    origin: str = "kept from before"
    is_whole: bool = False  # they took the place of the user's, so even the usual direction is said

    def rescaled(self, assumed: Assumptions) -> "Kept":
        """For another reading of the same table, which only a setting with a scale may not suit."""
        scaled = {name for group in _CLEARED_TOGETHER.values() for name in group}
        given = {k: v for k, v in assumed.changes(Assumptions()).items() if k in scaled}
        if (settings := replace(self.settings, **given)) == self.settings:
            return self
        return Kept(settings, "given before the table was read in this way")


class KeptSettings(Note):
    def __init__(self, clear: Callable[[Collection[str]], object]) -> None:
        super().__init__()
        self._clear = clear

    def compare(self, assumed: Assumptions, kept: Kept, data: ArmData | None) -> None:
        """List what is still as it was `kept`. There are no `data` until a table has been read."""
        changed, labels = assumed.changes(Assumptions()), data or ()
        asked = fields_for(data) if data else FIELDS
        given = {name: changed[name] for name in asked if name in changed}
        lacks_control = bool(labels) and "control" in given and assumed.control not in labels
        if lacks_control:
            del given["control"]
        names = [name for name, value in given.items() if value == getattr(kept.settings, name)]
        is_highest = "minimise" in asked and not (assumed.minimise or kept.settings.minimise)
        said = ["minimise"] * (kept.is_whole and is_highest) + names
        buttons = {
            label: group for label, group in _CLEARED_TOGETHER.items() if set(group) & set(names)
        }
        sentences = []
        if said:
            opening = f"Settings {kept.origin}" if labels or kept.is_whole else "Set for your data"
            sentences.append(f"{opening}: {'; '.join(map(assumed.in_words, said))}.")
        if buttons and labels:
            sentences.append("Check that these hold for the new values.")
        if lacks_control:
            control = quoted(str(assumed.control))
            sentences.append(f"The control {control} is not among these arms, so it is not used.")
            buttons["Clear the control"] = ("control",)
        tone = "warning" if buttons and labels else "info"
        if names and not any(set(names) <= set(group) for group in buttons.values()):
            buttons["Clear all"] = (*names, *["control"] * lacks_control)
        actions = [(label, partial(self._clear, group)) for label, group in buttons.items()]
        self.show(" ".join(sentences), tone, *actions if sentences else ())
