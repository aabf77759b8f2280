"""The question put to the data: which end is best, what is known of the arms, and at what risk."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from explorer import checks
from explorer.algorithm.options import MAX_BATCH_SIZE
from explorer.data.analysis import Analysis, MeanAnalysis, analyse
from explorer.data.analysis.class_choice import amount, class_arguments, inferred_control
from explorer.data.classes import class_to_dict
from explorer.data.errors import quoted
from explorer.data.experiment import SAMPLING, STOPPING
from explorer.data.reading import ArmData
from explorer.data.suggestion import suggest_limits
from explorer.formatting import exact
from explorer.scenarios.formats import as_text, from_text
from explorer.scenarios.typed import read_number
from explorer.ui.blocks import Box, Details
from explorer.ui.controls import Binding, Control, NumberField, Select, TextField
from explorer.ui.words import menu


def _text(_: str, entry: Any) -> str:
    return str(entry)


def _amount(name: str, entry: str) -> float | str:
    """A percentage stays as text, as `analyse` takes it."""
    if (text := entry.strip().replace(",", ".")).endswith("%"):
        amount(name, text)
        return text
    return checks.non_negative(name, read_number(name, entry))


# name: label, check, width, and what an empty field means. Those from "bounded" on are folded away.
FIELDS: dict[str, tuple[str, Callable[[str, Any], Any], float, str]] = {
    "minimise": ("Best arm", checks.flag, 9, ""),
    "control": ("control", _text, 8, ""),
    "level": ("level", checks.number, 7, "such as 0"),
    "B": ("moment bound B", checks.positive, 8.5, "auto"),
    "centre": ("centre", checks.number, 4.5, "auto"),
    "paired_B": ("B of differences", checks.positive, 8, "auto"),
    "low": ("low limit", checks.number, 5, "none"),
    "high": ("high limit", checks.number, 5, "none"),
    "delta": ("risk δ", checks.probability, 4.5, "0.05"),
    "tolerance": ("tolerance", _amount, 5.5, "0.5 or 2%"),
    "baseline": ("of baseline", checks.number, 5.5, "a mean"),
    "bounded": ("Every arm has", checks.flag, 10.5, ""),
    "eps": ("ε", checks.positive, 4, "1"),
    "split": ("intended split", _text, 10, "equal, or A=90,B=10"),
    "smallest_lift": ("smallest lift", _amount, 6.5, "such as 5%"),
    "batch_size": ("next batch", partial(checks.whole, least=1, most=MAX_BATCH_SIZE), 6, "50"),
    "sampling": ("sampling", lambda name, entry: checks.choice(name, entry, SAMPLING), 8, ""),
    "stopping": ("stopping", lambda name, entry: checks.choice(name, entry, STOPPING), 6.5, ""),
    "seed": ("seed", checks.whole, 4, "0"),
}
# The fields that a single column has. A comparison has all but the first.
_OF_ONE_MEAN = ("level", "B", "centre", "low", "high", "delta", "bounded", "eps")
# The fields that describe one set of data. The others are about the method.
OF_THE_DATA = (
    *("minimise", "control", "split", "level"),
    *("bounded", "B", "centre", "paired_B", "low", "high", "tolerance", "baseline"),
)
_DIGIT_EMS, _MOST_DIGITS = 0.64, 24
_TEXTS = ("control", "tolerance", "split", "smallest_lift")
_MENUS: dict[str, dict[str, Any]] = {
    "minimise": {"Highest mean": False, "Lowest mean": True},
    "bounded": {"A moment bound": False, "Fixed limits": True},
    "sampling": {name: name for name in SAMPLING},
    "stopping": {name: name for name in STOPPING},
}


@dataclass(frozen=True)
class Assumptions:
    """Whatever is None comes from the data."""

    minimise: bool = False
    bounded: bool = False
    eps: float = 1.0
    B: float | None = None
    centre: float | None = None
    low: float | None = None
    high: float | None = None
    delta: float = 0.05
    tolerance: float | str = 0.0
    batch_size: int = 50
    control: str | None = None
    baseline: float | None = None
    split: str | None = None
    smallest_lift: float | str | None = None
    sampling: str = "track"
    stopping: str = "mixture"
    seed: int = 0
    level: float | None = None
    paired_B: float | None = None

    def with_entry(self, name: str, entry: Any) -> "Assumptions":
        """With one value checked and changed. None, or no text, is its default."""
        label, check, *_ = FIELDS[name]
        is_empty = entry is None or not str(entry).strip()
        return replace(
            self, **{name: getattr(Assumptions, name) if is_empty else check(label, entry)}
        )

    def with_text(self, name: str, text: str) -> "Assumptions":
        return self.with_entry(name, text if name in _TEXTS else from_text(text))

    def without(self, names: Iterable[str]) -> "Assumptions":
        return replace(self, **{name: getattr(Assumptions, name) for name in names})

    def changes(self, usual: "Assumptions") -> dict[str, Any]:
        return {k: v for k, v in asdict(self).items() if v != getattr(usual, k)}

    def link(self, usual: "Assumptions") -> dict[str, str]:
        return {name: _written(value) for name, value in self.changes(usual).items()}

    def in_words(self, name: str) -> str:
        """One setting, as its field shows it."""
        value = getattr(self, name)
        if name in ("minimise", "bounded"):
            return next(text for text, one in _MENUS[name].items() if one == value).lower()
        if name == "control":
            return f"control {quoted(value)}"
        return f"{FIELDS[name][0]} = {exact(value) if isinstance(value, float) else value}"

    def analyse(self, data: ArmData) -> Analysis | MeanAnalysis:
        given = {name: getattr(self, name) for name in fields_for(data)}
        if self.control not in data:
            given.pop("control", None)
        known = [given.pop(name) for name in ("B", "eps", "centre", "low", "high")]
        if not isinstance(self.tolerance, str):
            given.pop("baseline", None)
        if given.pop("bounded"):
            family = suggest_limits(data, self.low, self.high)
            return analyse(data, family, family_from_data=None in (self.low, self.high), **given)
        return analyse(data, **class_arguments(*known), **given)


def fields_for(data: ArmData | None) -> list[str]:
    if data and len(data) == 1:
        return list(_OF_ONE_MEAN)
    unused = ["level"] if data and data.paired_column else ["level", "paired_B"]
    return [name for name in FIELDS if name not in unused]


def _written(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else as_text(value)


class _WideningField(NumberField):
    """It widens to show every digit."""

    def props(self) -> dict[str, Any]:
        shown = super().props()
        digits = min(len(str(shown["text"])), _MOST_DIGITS)
        return shown | {"width": max(shown["width"], round(_DIGIT_EMS * digits + 1.3, 1))}


class AssumptionsForm(Box):
    """Edits the `Assumptions` of a binding. An emptied field goes back to its default."""

    def __init__(self, assumed: Binding, data: Callable[[], ArmData | None]) -> None:
        self._assumed, self._data = assumed, data
        self._used: dict[str, Any] = {}  # the class and the control of the analysis on show
        self.centre: float | None = None  # the last that was shown for these data
        self.fields: dict[str, Control] = {}
        menus = _MENUS | {"control": self._controls}
        for name, (label, _, width, hint) in FIELDS.items():
            binding = Binding(partial(self._value, name), partial(self.enter, name))
            kind: Any = partial(_WideningField, whole=name in ("batch_size", "seed"))
            if name in (*menus, *_TEXTS):
                kind = partial(Select, options=menus[name]) if name in menus else TextField
            self.fields[name] = field = kind(label, binding, width=width, grow=True)
            field.placeholder = hint
        self.fields["paired_B"].meaning = (
            "A moment bound that you know for the difference of two arms on one item. With it, "
            "pairs need fewer samples."
        )
        fields, fold = list(self.fields.values()), list(FIELDS).index("bounded")
        self.more = Details("More settings", lambda: [Box("row", *fields[fold:])])
        super().__init__("row data-form", *fields[:fold], self.more)

    def show(self, found: Analysis | MeanAnalysis | None) -> None:
        assumed, fields, self._used = self._assumed.get(), self.fields, {}
        answer = found.verdict if isinstance(found, Analysis) else found
        if found and answer and (found.suggestion or not answer.doubt or assumed.bounded):
            self._used = class_to_dict(answer.family)
        self._used["control"] = inferred_control(list(self._data() or ()))
        self.centre = self._used.get("centre", self.centre)
        fields["B"].label = "B (from the data)" if assumed.B is None else FIELDS["B"][0]
        if self._used.get("kind") == "bounded":
            fields["B"].label = "B (not needed)"
        asked = set(fields_for(self._data()))
        unused = {"B", "centre", "eps"} if assumed.bounded else set()
        unused |= set() if isinstance(assumed.tolerance, str) else {"baseline"}
        for name, field in fields.items():
            field.visible = name in asked - unused
        folded = asked.intersection(list(FIELDS)[list(FIELDS).index("bounded") :])
        changed = sum(getattr(assumed, name) != getattr(Assumptions, name) for name in folded)
        self.more.title = "More settings" + f" ({changed} set)" * bool(changed)

    def _controls(self) -> dict[str, str | None]:
        """An arm that is named "control" is the control unless another is chosen."""
        labels = sorted(self._data() or ())
        return {**({} if inferred_control(labels) else {"(none)": None}), **menu(labels)}

    def _value(self, name: str) -> Any:
        value = getattr(self._assumed.get(), name)
        if name in _TEXTS and name != "control":
            return _written(value or None)
        is_unused = value is None or (name == "control" and value not in (self._data() or ()))
        return self._used.get(name) if is_unused else value

    def forget_refusals(self) -> None:
        for field in self.fields.values():
            field.entry, field.error = None, ""

    def enter(self, name: str, entry: Any) -> None:
        self._assumed.set(self.with_entries({name: entry}))

    def with_entries(self, entries: Mapping[str, Any]) -> Assumptions:
        assumed: Assumptions = self._assumed.get()
        for name, entry in entries.items():
            assumed = assumed.with_entry(name, entry)
        if entries.get("B") is not None and assumed.centre is None:
            assumed = replace(assumed, centre=self.centre)  # B is meant for the centre on show
        return assumed
