"""A recipe that reads the user's files, and the settings of the analysis that it came in."""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from explorer.data.errors import quoted
from explorer.data.reading import ReadError, Recipe
from explorer.data.recipe import as_recipe
from explorer.errors import InputError, Message
from explorer.ui.views.your_data.settings import FIELDS, Assumptions

_JSON_OBJECT = re.compile(rb"(?:\xef\xbb\xbf)?\s*\{")
_OUR_FORMAT = re.compile(rb'"format"\s*:\s*"klinf-explorer ')


class Saved(NamedTuple):
    name: str  # of the file that it came from
    recipe: Recipe
    settings: Assumptions | None = None  # only an analysis has them


def is_saved_by_us(content: bytes) -> bool:
    """Whether it is a recipe, an analysis or another of our documents, and so no table."""
    return bool(_JSON_OBJECT.match(content) and _OUR_FORMAT.search(content))


def read_saved(name: str, content: bytes) -> Saved:
    try:
        recipe, document = as_recipe(content), json.loads(content)
    except ReadError as error:
        raise error.reworded(f"In {quoted(name)}, the ", error) from None
    if "recipe" not in document:
        return Saved(name, recipe)
    try:
        settings = Assumptions()
        for field, entry in _entries(document).items():
            settings = settings.with_entry(field, entry)
    except (InputError, LookupError, TypeError, AttributeError) as error:
        cause = Message(": ", error) if isinstance(error, InputError) else "; save it again."
        raise ReadError(Message(f"In {quoted(name)}, the settings are damaged", cause)) from None
    return Saved(name, recipe, settings)


def _entries(analysis: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of a comparison or of one mean, as the form takes them."""
    given = analysis.get("settings") or {name: analysis[name] for name in ("delta", "level")}
    # A rule of the user's own is saved as a dict, and the page cannot run it.
    plain = {k: v for k, v in given.items() if k in FIELDS and not isinstance(v, dict)}
    return plain | {"tolerance": str(given.get("tolerance", 0))} | _class_given(analysis)


def _class_given(analysis: Mapping[str, Any]) -> dict[str, Any]:
    """Only what was surely the user's: a bound from the old data would pass for a known one."""
    family, is_fitted = analysis["class"], analysis["bound_from_data"]
    if family["kind"] == "moment":
        names = ["eps", "low", "high"] + ([] if is_fitted else ["B", "centre"])
    else:  # limits such as those of 0/1 outcomes are found again in the new data
        names = [] if is_fitted or analysis.get("known_limits", True) else ["low", "high"]
    entries = {name: family.get(name) for name in names}
    paired = analysis.get("settings", {}).get("paired")
    return entries | (
        {"paired_B": paired.get("B")} if isinstance(paired, dict) and not is_fitted else {}
    )
