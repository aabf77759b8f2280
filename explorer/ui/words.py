"""The page's names for the settings that a message mentions, and for the entries of a menu."""

from collections.abc import Iterable

from explorer.data.recipe import OPTIONS
from explorer.errors import InputError, Setting, spelled
from explorer.shortening import short_names

_MENU_LETTERS = 16  # that a closed menu widens to show

SYMBOLS = {"eps": "ε", "delta": "δ", "batch_size": "m", "max_samples": "the cap on samples"}
SYMBOLS |= {"moment_low": "low", "moment_high": "high", "minimise": "“Lowest mean”"}
SYMBOLS |= {"paired_B": "“B of differences”"}
_ALSO_ELSEWHERE = ("arm", "value", "count")  # the reader's options only where a value is asked for


def on_page(message: str | InputError) -> str:
    return spelled(message, _spell, lambda answer: f"“{answer.label}”")


def menu(names: Iterable[str]) -> dict[str, str]:
    """Users' names by their entries. A closed menu hides a long one's end, so any that differ
    only there are shortened."""
    names = list(dict.fromkeys(names))
    pairs = zip(short_names(names, _MENU_LETTERS), names, strict=True)
    return {name if name.startswith(short[:-1]) else short: name for short, name in pairs}


def _spell(setting: Setting) -> str:
    name = SYMBOLS.get(setting.name, setting.name.replace("_", " "))
    if setting.name in OPTIONS and (
        setting.value is not None or setting.name not in _ALSO_ELSEWHERE
    ):
        return f"“{OPTIONS[setting.name].label}” {setting.value or ''}".rstrip()
    return f"{name} = {setting.value}" if setting.value else name
