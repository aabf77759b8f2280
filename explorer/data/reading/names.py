"""What a column's name suggests that it holds."""

import re

from explorer.data.reading.cells import tidy

_ARM = re.compile(
    r"(test |ab )?(arm|variant|variation|group|treatment|condition|bucket|label|version)"
    r"( ?id| name| no)?"
)
_ROW_NAME = re.compile(
    r"unnamed: \d+|#|(.* )?id|index|idx|row( ?names?| number)?|no\.?|nr\.?|obs|observation"
    r"|trial|run|round|replicate|day|week|month|year|date|timestamp"
)
_COUNT = re.compile(r"counts?|freq|frequency")


def folded(name: str) -> str:
    """A name without the differences that people overlook."""
    return " ".join(tidy(name).casefold().replace("_", " ").split())


def suggests_arm(name: str) -> bool:
    return _ARM.fullmatch(folded(name)) is not None


def suggests_row_name(name: str) -> bool:
    return _ROW_NAME.fullmatch(folded(name)) is not None and not suggests_arm(name)


def suggests_control(name: str) -> bool:
    return folded(name) in ("control", "ctrl", "baseline", "placebo", "original")


def suggests_count(name: str) -> bool:
    return _COUNT.fullmatch(folded(name)) is not None
