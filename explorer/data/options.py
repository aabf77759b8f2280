"""How one of the reader's options is declared. Its flag and its menu are made from that."""

from collections.abc import Mapping
from dataclasses import field, fields
from typing import Any, Literal, NamedTuple

from explorer.data.errors import ReadError
from explorer.errors import Message, Setting


class Option(NamedTuple):
    label: str  # of its menu
    help: str
    takes: Literal["column", "label", "sheet", "pair", "choice", "text", "number", "flag"]
    several: bool = False  # it takes a list, or a dict of pairs, and its flag may be repeated
    choices: Mapping[str, Any] | None = None  # by their words; only a "choice" is held to them


def option(*declaration: Any, default: Any = None, **more: Any) -> Any:
    """A dataclass's field. The arguments are those of `Option`."""
    return field(default=default, metadata={"option": Option(*declaration, **more)})


def options_of(kind: Any) -> dict[str, Option]:
    return {each.name: each.metadata["option"] for each in fields(kind) if each.metadata}


def check_choices(holder: Any) -> None:
    for name, declared in options_of(holder).items():
        given, allowed = getattr(holder, name), list((declared.choices or {}).values())
        if declared.takes == "choice" and given not in (*allowed, getattr(type(holder), name)):
            raise refusal(name, given, " or ".join(map(repr, allowed)))
        if declared.takes == "flag" and not isinstance(given, bool):
            raise refusal(name, given, "True or False")


def refusal(name: str, value: object, allowed: str) -> ReadError:
    return ReadError(Message(Setting(name, f"{value!r:.80}"), f" must be {allowed}."), name)
