"""A menu for each of the reader's options, made from its declaration."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from explorer.data.recipe import OF_THE_FORMAT, OPTIONS, Recipe, from_pairs
from explorer.errors import Message, Setting, as_sentence
from explorer.formatting import exact
from explorer.ui.blocks import Box
from explorer.ui.controls import Binding, Button, Checkbox, Checkboxes, Control, Select, TextField
from explorer.ui.views.your_data.source import LAYOUT, Source
from explorer.ui.words import menu

WIDE: Any = ()  # in place of an arm column: there is one column per arm

_USUAL = ("sheet", "arm", "value", "unit", "paired", "time")  # the others show once they are used
_NEEDS = {"per_unit": "unit", "successes": "trials"}


class ReaderMenus(Box):
    """They show how the table was read. A change gives `choose` all that the user has chosen."""

    def __init__(self, choose: Callable[[Recipe], object]) -> None:
        self._choose, self._source, self._shown, self._has_all = choose, Source(), Recipe(), False
        order = sorted(OPTIONS, key=lambda name: (name not in _USUAL, name in OF_THE_FORMAT[1:]))
        self.fields = {name: self._control(name, OPTIONS[name].several) for name in order}
        self.one_value, self.more = self._control("value", False), Button("", self._toggle)
        controls = list(self.fields.values())
        controls.insert(order.index("value"), self.one_value)
        super().__init__("row data-choices", *controls, self.more)

    def show(self, source: Source) -> None:
        detected = source.table.format if source.table else {}
        shown = (source.data and source.data.recipe) or replace(source.given, **detected)
        if source.content is not self._source.content:
            self._has_all = False
            for control in self.fields.values():
                control.entry, control.error = None, ""
        self._source, self._shown = source, shown
        said = Message(source.problem or "", *(source.data.notes if source.data else ()))
        wanted = {*_USUAL, *source.given.options, *(shown.options.keys() - OF_THE_FORMAT)}
        wanted |= {part.name for part in said.parts if isinstance(part, Setting)}
        for name, control in self.fields.items():
            is_wanted = name in wanted or self._has_all or source.table is None
            control.visible = is_wanted and self._applies(name)
        self.one_value.visible = source.table is not None and not self._is_wide
        self.more.visible = source.table is not None
        self.more.label = "Fewer options" if self._has_all else "More options"

    def _toggle(self) -> None:
        self._has_all = not self._has_all
        self.show(self._source)

    @property
    def _is_wide(self) -> bool:
        return self._shown.arm is None and isinstance(self._shown.value, tuple)

    def _applies(self, name: str) -> bool:
        sheets = self._options("sheet")
        if name == "sheet":
            return len(sheets) > 1
        if name in ("separator", "encoding"):
            return not sheets and not (name == "encoding" and self._source.pasted)
        if name in _NEEDS:
            return bool(getattr(self._shown, _NEEDS[name]))
        if name == "value":
            return self._source.table is not None and self._is_wide
        return name in OF_THE_FORMAT or self._source.table is not None

    def _control(self, name: str, several: bool) -> Control:
        option = OPTIONS[name]
        binding = Binding(partial(self._get, name, several), partial(self._set, name))
        meaning = as_sentence(option.help)
        if option.takes == "flag":
            return Checkbox(option.label, binding, width=11, meaning=meaning)
        if option.takes == "pair":
            field = TextField(option.label, binding, width=13, grow=True, meaning=meaning)
            field.placeholder = option.help.rpartition(": ")[2]
            return field
        entries = partial(self._options if several else self._entries, name)
        kind = Checkboxes if several else Select
        return kind(option.label, binding, entries, width=30 if several else 8, meaning=meaning)

    def _options(self, name: str) -> dict[str, Any]:
        option, source = OPTIONS[name], self._source
        if option.takes == "sheet":
            return {one + " (hidden)" * is_hidden: one for one, is_hidden in source.sheets.items()}
        if option.takes == "label":
            return {label: label for label in sorted({*(source.data or ()), *self._shown.exclude})}
        if option.takes == "column":
            return menu(source.table.columns if source.table else ())
        return dict(option.choices or {})

    def _entries(self, name: str) -> dict[str, Any]:
        """Those of a menu of which one is chosen. They hold its value, however unusual."""
        blank = "(none)" if OPTIONS[name].takes == "column" else "Automatic"
        entries: dict[str, Any] = {"Choose…" if name in ("arm", "value") else blank: None}
        entries = entries if getattr(Recipe, name) is None else {}
        entries |= ({"(one column per arm)": WIDE} if name == "arm" else {}) | self._options(name)
        value = self._get(name, False)
        return entries if value in entries.values() else entries | {str(value): value}

    def _get(self, name: str, several: bool) -> Any:
        value = getattr(self._shown, name)
        if name == "ratings":
            return "; ".join(f"{k}={exact(v)}" for k, v in (value or {}).items())
        if name == "where":
            return "; ".join(f"{k}={v}" for k, kept in (value or {}).items() for v in kept)
        if several:
            return value if isinstance(value, tuple) else (value,)
        if name == "value" and isinstance(value, tuple):
            return value[0] if value else None
        return WIDE if name == "arm" and self._is_wide else value

    def _set(self, name: str, value: Any) -> None:
        given = self._source.given
        if OPTIONS[name].takes == "pair":
            value = from_pairs(name, filter(str.strip, value.split(";")))
        if name in LAYOUT:
            self._choose(self._laid_out(name, value))
        else:
            change: dict[str, Any] = {name: (value or None) if name == "sheet" else value}
            self._choose(replace(given, **change))

    def _laid_out(self, name: str, value: Any) -> Recipe:
        """The arms and values on show stay. Inferred counts stay inferred, and so are checked."""
        given, table = self._source.given, self._source.table
        stay = {role: getattr(self._shown, role) for role in ("arm", "value")}
        stay = {role: None if column == value else column for role, column in stay.items()}
        if name == "arm":
            given = replace(given, exclude=())
            if value == WIDE and table:
                columns = table.value_columns or table.columns
                return replace(given.changed(value=columns, count=None, trials=None), arm=None)
            if self._is_wide and len(self._shown.value_columns) > 1:
                stay["value"] = None
        return replace(given, **stay).changed(**{name: value})
