"""Errors that are advice for the user, with the settings that they name kept as data.

Python calls a setting `eps`, the command `--eps` and the page ε. A message is a list of parts, so
each of them spells the settings in its own way, and none has to search the English.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self


class Setting(NamedTuple):
    """An argument named in a message, by its name in Python.

    Attributes:
        name: Such as "eps".
        value: The text of a value that the message suggests, as in `decimal=','`. It is empty
            for `decimal=`, and None where the message only names the setting.
    """

    name: str
    value: str | None = None

    def __str__(self) -> str:
        return self.name if self.value is None else f"{self.name}={self.value}"


@dataclass(frozen=True)
class Answer:
    """A way to go on: a button on the page, flags for the command, and arguments in Python.

    Attributes:
        label: What it does, in a few words.
        changes: The arguments of `read_arms` or of `analyse` to give, with their values.
    """

    label: str
    changes: Mapping[str, Any]

    def __str__(self) -> str:
        return ", ".join(f"{name}={value!r}" for name, value in self.changes.items())


class Message(str):
    """A sentence as Python words it, which remembers the settings and the answers in it.

    Args:
        parts: Text, settings, answers, messages, errors and warnings, joined without spaces.
    """

    parts: tuple[str | Setting | Answer, ...]

    def __new__(cls, *parts: Any) -> Self:
        flat: list[str | Setting | Answer] = []
        for part in parts:
            if isinstance(part, InputError):
                part = part.message
            elif isinstance(part, Warning) and len(part.args) == 1:
                part = part.args[0]
            if isinstance(part, Message):
                flat += part.parts
            else:
                flat.append(part if isinstance(part, Setting | Answer) else str(part))
        message = super().__new__(cls, "".join(map(str, flat)))
        message.parts = tuple(flat)
        return message

    @property
    def answers(self) -> list[Answer]:
        """The ways to go on that it offers."""
        return [part for part in self.parts if isinstance(part, Answer)]

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts


class InputError(ValueError):
    """Input that cannot be used, with the cause and, where there is one, the remedy.

    Args:
        parts: As for `Message`.

    Attributes:
        message: The sentence, which `spelled` words for the command or the page.
    """

    def __init__(self, *parts: Any) -> None:
        self.message = Message(*parts)
        super().__init__(self.message)

    def __str__(self) -> str:
        return str(self.message)

    @property
    def setting(self) -> str | None:
        """The name of the first setting in the message, which is the one at fault."""
        for part in self.message.parts:
            if not isinstance(part, str):
                return part.name if isinstance(part, Setting) else next(iter(part.changes), None)
        return None


def spelled(
    text: str | InputError | Warning,
    spell: Callable[[Setting], str],
    offer: Callable[[Answer], str] = str,
) -> str:
    """The text, with `spell(setting)` in place of each setting, and `offer(answer)` likewise."""
    return "".join(
        spell(part) if isinstance(part, Setting) else part if isinstance(part, str) else offer(part)
        for part in Message(text).parts
    )


def annotate(error: Exception, note: str, **attributes: Any) -> None:
    """`add_note` and `setattr`, which a frozen exception would refuse."""
    vars(error).update(attributes, __notes__=[*getattr(error, "__notes__", ()), note])


def as_sentence(clause: str) -> str:
    """Unlike `str.capitalize`, it keeps the capitals within."""
    return f"{clause[0].upper()}{clause[1:]}."
