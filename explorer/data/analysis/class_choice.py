"""The class and the settings of an analysis, from what the user left open."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from explorer import checks, formatting
from explorer.bounds import BoundedClass, Family, MomentClass
from explorer.checks import Floats
from explorer.data.doubts import Doubt, too_little_variation
from explorer.data.errors import quoted
from explorer.data.reading import ArmData
from explorer.data.suggestion import Suggestion, suggest_bound
from explorer.errors import InputError, Setting

# Among more arms than this, differences are slow, so they are worked out only when asked for.
_MOST_FOR_INFERRED_CONTROL = 32
BINARY = "Every outcome is 0 or 1"


class Choice(NamedTuple):
    family: Family
    from_data: bool = False
    known: str | None = None  # a clause on why the values have limits that nobody gave
    fitted: Suggestion | None = None
    doubt: Doubt | None = None


def class_arguments(
    bound: float | None, eps: float, centre: float | None, low: float | None, high: float | None
) -> dict[str, Any]:
    """For `analyse`: the class if B is known, and else what it needs to choose one."""
    if bound is not None:
        return {"family": MomentClass(eps, bound, centre or 0.0, low, high)}
    return {"eps": eps, "centre": centre, "low": low, "high": high}


def choose_class(
    data: Mapping[str, Floats],
    eps: float,
    centre: float | None,
    low: float | None,
    high: float | None,
    ratings: Collection[float] = (),
) -> Choice:
    """Both limits, 0 and 1, or counted `ratings` need no B. Otherwise B is fitted to the data."""
    if low is not None and high is not None:
        return Choice(BoundedClass(low, high))
    eps = checks.positive("eps", eps)
    least = -math.inf if low is None else checks.number("low", low)
    most = math.inf if high is None else checks.number("high", high)
    _check_limits(data, least, most)
    if least <= 0 and most >= 1 and (set(ratings) == {0, 1} or _is_binary(data)):
        return Choice(BoundedClass(0.0, 1.0), known=BINARY)
    if len(set(ratings)) > 1:
        # A table may have no column for a low rating that nobody gave.
        bottom = min(*ratings, 1.0) if low is None else least
        top = max(ratings) if high is None else most
        ends = " to ".join(map(formatting.exact, (bottom, top)))
        return Choice(BoundedClass(bottom, top), known=f"Every rating is from {ends}")
    doubt = too_little_variation(data, eps)
    # One wild row under a stray label must not set B for the arms that can be compared.
    doubted = set(doubt.arms if doubt else ())
    sound = {label: values for label, values in data.items() if label not in doubted}
    fitted = suggest_bound(sound if len(sound) >= 2 else data, eps, centre)
    family = MomentClass(eps, fitted.B, fitted.centre, low, high)
    if doubt and len(sound) < 2:  # B then rests on a doubted arm, and so would every interval
        return Choice(family, True, doubt=doubt._replace(arms=tuple(data)))
    return Choice(family, True, None, fitted, doubt)


def fitted_part(family: Family) -> Family:
    """What the data gave of a class that was fitted to them. Limits beside a B are the user's."""
    return replace(family, low=None, high=None) if isinstance(family, MomentClass) else family


def counted_outcomes(source: ArmData | None) -> list[float]:
    """The outcomes that a table of ratings or of trials has room for, unless users add them up."""
    if source is None or source.unit_column:
        return []
    return [0.0, 1.0] if source.trials_column else list((source.ratings or {}).values())


def _check_limits(data: Mapping[str, Floats], low: float, high: float) -> None:
    """A B fitted to values past a limit might leave the class empty, and be blamed for it."""
    for label, values in data.items():
        for name, limit, side, past in (
            ("low", low, "below", values.min(initial=low)),
            ("high", high, "above", values.max(initial=high)),
        ):
            if past != limit:
                raise InputError(
                    f"Arm {quoted(label)}: The value {formatting.exact(past)} is {side} ",
                    Setting(name),
                    f" = {formatting.exact(limit)}; move that limit, or remove it.",
                )


def _is_binary(data: Mapping[str, Floats]) -> bool:
    """Zeros alone may be revenue of which none has come yet, so there must be a 1."""
    arms = data.values()
    return all(((x == 0) | (x == 1)).all() for x in arms) and any(np.any(x) for x in arms)


def inferred_control(labels: list[str]) -> str | None:
    named = [label for label in labels if label.strip().casefold() == "control"]
    return named[0] if len(named) == 1 and len(labels) <= _MOST_FOR_INFERRED_CONTROL else None


def absolute_tolerance(tolerance: float | str, baseline: float | None) -> float:
    """A baseline taken from the data would move between looks, and void the guarantee."""
    if not (isinstance(tolerance, str) and tolerance.rstrip().endswith("%")):
        if baseline is not None:
            raise InputError(
                Setting("baseline"),
                " needs a percentage, such as ",
                Setting("tolerance", "'2%'"),
                ".",
            )
        return amount("tolerance", tolerance)
    if baseline is None:
        raise InputError(
            Setting("tolerance"),
            " is a percentage, so say of what with ",
            Setting("baseline"),
            ", a mean that you knew beforehand.",
        )
    size = checks.positive("baseline", abs(checks.number("baseline", baseline)))
    return float(f"{amount('tolerance', tolerance) * size:.15g}")


def amount(name: str, given: float | str) -> float:
    """A number that is not negative, or its text, which may be a percentage."""
    if isinstance(given, str):
        text = given.strip()
        try:
            given = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            raise InputError(
                Setting(name), f" must be a number or a percentage, not {quoted(text)}."
            ) from None
    return checks.non_negative(name, given)
