"""The page's names for the settings that a message mentions, and for the entries of a menu."""

from collections.abc import Iterable

from explorer.errors import InputError, Setting, spelled
from explorer.shortening import short_names

_MENU_LETTERS = 16  # that a closed menu widens to show

SYMBOLS = {"eps": "ε", "delta": "δ", "batch_size": "m", "max_samples": "the cap on samples"}
SYMBOLS |= {"moment_low": "low", "moment_high": "high", "minimise": "“Lowest mean”"}
ROW_LABELS = {
    "trials": "Trials",
    "ratings": "Ratings",
    "totals": "Totals",
    "unit": "User column",
    "per_unit": "Per user",
    "missing": "Blanks",
    "time": "Time",
    "where": "Keep rows",
    "exclude": "Exclude",
}
READER_LABELS = {
    "arm": "Arms",
    "value": "Values",
    "count": "Counts",
    **ROW_LABELS,
    "sheet": "Sheet",
    "header_row": "Header row",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}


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
    if setting.name in (ROW_LABELS if setting.value is None else READER_LABELS):
        return f"“{READER_LABELS[setting.name]}” {setting.value or ''}".rstrip()
    return f"{name} = {setting.value}" if setting.value else name
