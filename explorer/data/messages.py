"""Cutting a message short without losing the settings that it names."""

from explorer.errors import InputError, Message


def start_of(text: str | InputError, length: int) -> Message:
    """The first `length` characters. A setting that the cut falls in becomes plain text."""
    kept: list[object] = []
    for part in Message(text).parts:
        if len(str(part)) > length:
            return Message(*kept, str(part)[:length])
        kept.append(part)
        length -= len(str(part))
    return Message(*kept)


def shortened(text: str | InputError, length: int) -> Message:
    """The whole text if it fits in `length` characters, or else its start and an ellipsis."""
    return Message(start_of(text, length), "…" if len(str(text)) > length else "")
