"""What the reader tells its user: errors, warnings and notes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from explorer import formatting
from explorer.errors import Answer, InputError, Message
from explorer.shortening import short_name


class ReadError(InputError):
    """The data cannot be read.

    Args:
        message: The cause and the remedy. A `Message` keeps the settings that it names.
        option: The argument of `read_arms` that would resolve it, if one would.

    Attributes:
        option: As given.
    """

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option

    @property
    def answers(self) -> list[Answer]:
        """The ways to go on. Each has a `label`, and `changes` to give to `read_arms`."""
        return self.message.answers

    def reworded(self, *parts: Any) -> Self:
        """Replace the message, and keep the error's kind and attributes.

        Args:
            parts: As for `Message`.

        Returns:
            This error.
        """
        self.message = Message(*parts)
        self.args = (self.message,)
        return self


class ColumnChoiceError(ReadError):
    """The columns cannot be inferred, and must be chosen.

    Args:
        message: As for `ReadError`.

    Attributes:
        columns: The name of every column.
        arm_columns: Those that look like labels.
        value_columns: Those that look like values.
        suggestion: The likeliest choice, as arguments of `read_arms`; empty if there is none.
    """

    def __init__(
        self,
        message: str,
        columns: Sequence[str] = (),
        arm_columns: Sequence[str] = (),
        value_columns: Sequence[str] = (),
        suggestion: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(message)
        self.columns = list(columns)
        self.arm_columns = list(arm_columns)
        self.value_columns = list(value_columns)
        self.suggestion = dict(suggestion or {})

    @property
    def answers(self) -> list[Answer]:
        """The ways to go on, with the `suggestion` first."""
        if not (likeliest := self.suggestion):
            return super().answers
        value = likeliest.get("value", list(likeliest.get("ratings", ())))
        named = listed([value] if isinstance(value, str) else value, 3)
        by = f"by {quoted(likeliest['arm'])}" if "arm" in likeliest else "as arms"
        return [Answer(f"Use {named} {by}", likeliest), *super().answers]


class SheetChoiceError(ReadError):
    """The workbook's sheet cannot be inferred, and must be chosen.

    Args:
        message: As for `ReadError`.

    Attributes:
        sheets: The name of every sheet.
        hidden_sheets: Those that the workbook hides.
    """

    def __init__(
        self, message: str, sheets: Sequence[str] = (), hidden_sheets: Sequence[str] = ()
    ) -> None:
        super().__init__(message, "sheet")
        self.sheets, self.hidden_sheets = list(sheets), list(hidden_sheets)


class SheetOrColumnError(ColumnChoiceError, SheetChoiceError):
    """Sheets with the same columns were read together: choose either the columns or one sheet."""


class ReadWarning(UserWarning):
    """Something in the data was skipped or assumed."""


class Caution(Message):
    """A note about something skipped or assumed, which `read_arms` also gives as a warning."""


def quoted(text: str, among: Iterable[str] = ()) -> str:
    """A user's text, short and on one line, for a message. It stays unlike those it is `among`."""
    return repr(short_name(text, 60, among))


def listed(names: Sequence[str], most: int = 30) -> str:
    more = f" and {formatting.count(len(names) - most)} more" if len(names) > most else ""
    return ", ".join(quoted(name, names) for name in names[:most]) + more


def counted(number: int, noun: str) -> str:
    return f"{formatting.count(number)} {noun}" + ("" if number == 1 else "s")
