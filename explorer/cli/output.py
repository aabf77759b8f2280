"""What the command prints: settings as flags, in characters that the stream can encode."""

import os
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from explorer.display import encodable
from explorer.errors import Answer, InputError, Setting, spelled

PROGRAM = "klinf-explorer"
FAILED, MISUSED, INTERRUPTED = 1, 2, 130


def in_flags(text: str | InputError) -> str:
    return spelled(text, _flag, _flags)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def entries(given: Any) -> Iterator[str]:
    """What follows a flag, each time that it is repeated, to give this argument."""
    if isinstance(given, Mapping):
        for key, some in given.items():
            yield from (f"{key}{'=' * (each[:2] != '>=')}{each}" for each in entries(some))
    elif isinstance(given, list | tuple):
        yield from map(str, given)
    else:
        yield "tab" if given == "\t" else str(given)


def say(text: str) -> None:
    print(encodable(text, sys.stdout), flush=True)


def complain(sentence: str | InputError, status: int = FAILED) -> int:
    """Print one line on standard error, and return the exit status."""
    line = f"{PROGRAM}: {' '.join(in_flags(sentence).split())}"
    print(encodable(line, sys.stderr), file=sys.stderr)
    return status


def _flag(setting: Setting) -> str:
    flag = flag_of(setting.name)
    return f"{flag} {setting.value}" if setting.value else flag


def _flags(answer: Answer) -> str:
    words = []
    for name, given in answer.changes.items():
        for entry in [] if given is True else entries(given):
            text = entry if isinstance(given, int | float) else _for_shell(entry)
            words.append(flag_of(name) + ("=" if entry.startswith("-") else " ") + text)
        words += [flag_of(name)] * (given is True)
    return " ".join(words)


def _for_shell(text: str) -> str:
    """Always in quotes, which set a user's text apart from the sentence round it."""
    if os.name == "nt":
        return '"' + text.replace('"', '""') + '"'
    return "'" + text.replace("'", "'\\''") + "'"
