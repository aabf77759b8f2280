"""The reader's messages name Python arguments. The command and the page have other names."""

import re
from collections.abc import Callable

_QUOTED = r"""(?<!\w)'(?:\\.|[^'\\])*'|(?<!\w)"(?:\\.|[^"\\])*\""""
_ARGUMENT = r"\b(arm|value|count|sheet|encoding|separator|decimal|header_row)=(?=(['\"\d-])?)"


def reworded(message: str, name: Callable[[str], str]) -> str:
    """Put `name(argument)` for each `argument=`, leaving the user's quoted text alone."""

    def replacement(match: re.Match[str]) -> str:
        return name(match[1]) + (" " if match[2] else "") if match[1] else match[0]

    return re.sub(f"{_QUOTED}|{_ARGUMENT}", replacement, message)
