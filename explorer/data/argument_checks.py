"""Checks of what a user hands to an experiment."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from explorer import checks, formatting
from explorer.bounds import Family
from explorer.checks import Floats
from explorer.data.errors import quoted
from explorer.data.limits import MAX_ARMS
from explorer.errors import InputError, Setting


def checked_labels(labels: Iterable[str], fewest: int = 2) -> list[str]:
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        raise InputError(
            Setting("labels"), f" must be a list of names, such as ['A', 'B'], not {labels!r:.60}."
        )
    names = list(labels)
    if not fewest <= len(names) <= MAX_ARMS:
        most, given = formatting.count(MAX_ARMS), formatting.count(len(names))
        raise InputError(f"Give between 2 and {most} arms to compare, not {given}.")
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"The label {name!r:.60} is not text; use str(label).")
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise InputError(
            f"The label {quoted(name)} occurs {formatting.count(times)} times; "
            "give each arm its own."
        )
    return list(map(str, names))


def checked_values(label: str, given: Any) -> Floats:
    """A fresh array of finite numbers."""
    return checks.rewards(f"The values of {quoted(label)}", given)


def checked_rewards(label: str, given: Any, family: Family) -> Floats:
    """A fresh array of rewards that the class takes, so that no later step can fail."""
    values = checked_values(label, given)
    if values.size:
        extremes = np.array([values.min(), values.max()])
        try:
            family.admit(extremes)
            family.standard_points(extremes)
        except InputError as error:
            raise InputError(f"Arm {quoted(label)}: ", error) from None
    return values
