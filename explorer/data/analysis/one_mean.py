"""The analysis of a single column: an interval for its mean, and its side of a level."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from explorer import checks
from explorer.bounds import Family, MomentClass
from explorer.bounds.family import round_up
from explorer.bounds.prior import ONE_MEAN_EDITION
from explorer.bounds.sequence import LARGEST_E_VALUE
from explorer.bounds.wealth import LARGE_BATCH, Wealth
from explorer.checks import Floats
from explorer.data.analysis.arrivals import arrivals
from explorer.data.analysis.assumptions import scale_advice
from explorer.data.analysis.class_choice import Choice
from explorer.data.analysis.mean_result import MeanAnalysis
from explorer.data.argument_checks import checked_rewards
from explorer.data.arm_data import ArmData
from explorer.data.doubts import repeated_units, unanswered
from explorer.data.errors import listed, quoted
from explorer.data.propose import hints
from explorer.errors import InputError, Message, Setting

_MOST_LOOKS, _CURVE_POINTS = 60, 161
_WIDEST = 1e12  # the most that B is multiplied by, in the search for the largest


def refuse_lone_arm(source: ArmData) -> None:
    """Raise if the table that gave only one arm seems to have been meant as a comparison."""
    (label,) = source
    is_named_as_arm = hints.is_an_arm(label)
    is_one_of_several = source.assumed_wide or len(source.value_columns) > 1
    if source.arm_column or source.passed_over or is_one_of_several or is_named_as_arm:
        unread = f" ({listed(source.passed_over)} gave no arm)" if source.passed_over else ""
        raise InputError(
            f"Only the arm {quoted(label)} has values{unread}, and a comparison needs two; "
            "check the data, or choose other columns. For its mean alone, give a ",
            Setting("level"),
            " to compare it with.",
        )


def analyse_mean(
    label: str,
    values: Floats,
    choice: Choice,
    source: ArmData | None,
    level: float | None,
    delta: float,
    vary_bound: bool,
) -> MeanAnalysis:
    family, delta = choice.family, checks.probability("delta", delta)
    level = None if level is None else checks.number("level", level)
    values = checked_rewards(label, values, family)
    doubt = choice.doubt
    if source and source.repeats:
        doubt = repeated_units([label], source.repeats.column)
    questions = sorted(source.questions if source else (), key=lambda q: not q.bears_on(label))
    further = questions
    if questions and questions[0].bears_on(label):
        doubt, further = unanswered([label], questions[0]), questions[1:]
    warnings = _warnings(source, choice.from_data) if source else ()
    found = MeanAnalysis(
        label=label,
        samples=values.size,
        mean=float(values.mean()),
        interval=(-math.inf, math.inf),
        family=family,
        delta=delta,
        level=level,
        bound_from_data=choice.from_data,
        suggestion=choice.fitted,
        known_limits=choice.known,
        doubt=doubt,
        measure=source.measure if source else "",
        warnings=(*(question.text for question in further), *warnings),
        questions=tuple(questions),
        recipe=source.recipe if source else None,
    )
    if doubt:
        return found
    ordered = np.sort(values) if values.size >= LARGE_BATCH else values
    wealth = _wealth(ordered, family)
    if wealth.refutes_class(delta):
        return replace(found, void=True)
    interval = _interval(wealth, delta)
    found = replace(found, interval=interval, evidence=_curve(wealth, family, interval, level))
    came = arrivals(source.times if source else None, with_rate=False)
    timeline = _timeline(values, came.times[label], family, delta) if came.times else None
    found = replace(found, timeline=timeline, notes=came.notes)
    if level is None:
        return found
    found = replace(found, side=_side(interval, level), e_value=_e_value(wealth, family, level))
    if found.side and vary_bound and isinstance(family, MomentClass):
        found = replace(found, largest_bound=_largest_bound(ordered, family, level, delta))
    return found


def _warnings(source: ArmData, from_data: bool) -> tuple[str, ...]:
    found = [scale_advice(source) if from_data else None]
    if source.passed_over:
        unread = listed(source.passed_over)
        found.append(
            f"No arms are compared: every row counts for one mean, and {unread} is not read."
        )
    return tuple(map(Message, filter(None, found)))


def _wealth(values: Floats, family: Family) -> Wealth:
    wealth = Wealth(family, 1, ONE_MEAN_EDITION)
    wealth.add(0, family.standard_points(values))
    return wealth


def _interval(wealth: Wealth, delta: float) -> tuple[float, float]:
    low, high = wealth.intervals(delta)[0].tolist()
    return low, high


def _side(interval: tuple[float, float], level: float) -> Literal["above", "below"] | None:
    return "above" if interval[0] > level else "below" if interval[1] < level else None


def _e_value(wealth: Wealth, family: Family, level: float) -> float | None:
    low, high = family.mean_range
    if not low <= level <= high:
        return None
    evidence = float(wealth.log_e_values(0, np.array([level]))[0])
    return math.exp(evidence) if evidence < math.log(LARGEST_E_VALUE) else LARGEST_E_VALUE


def _curve(
    wealth: Wealth, family: Family, interval: tuple[float, float], level: float | None
) -> pd.DataFrame:
    """The evidence against the means in and round the interval, and out to the level."""
    (low, high), margin = interval, (interval[1] - interval[0]) / 2
    means = np.linspace(low - margin, high + margin, _CURVE_POINTS)
    if level is not None:
        means = np.r_[means, np.linspace(level, low, _CURVE_POINTS // 4)]
    means = np.unique(np.clip(means, *family.mean_range))
    return pd.DataFrame({"mean": means, "evidence": wealth.log_e_values(0, means)})


def _timeline(values: Floats, times: np.ndarray, family: Family, delta: float) -> pd.DataFrame:
    """A look takes every row up to its time, so the order of rows within a time does not matter."""
    order = times.argsort(kind="stable")
    values, times = values[order], times[order]
    places = np.linspace(0, values.size - 1, _MOST_LOOKS + 1)[1:].round().astype(int)
    counts = np.unique(times.searchsorted(times[places], side="right"))
    wealth, ends = Wealth(family, 1, ONE_MEAN_EDITION), []
    for part in np.split(values, counts[:-1]):
        wealth.add(0, family.standard_points(part))
        ends.append(_interval(wealth, delta))
    lows, highs = zip(*ends, strict=True)
    means = np.cumsum(values)[counts - 1] / counts
    return pd.DataFrame(
        {"time": times[counts - 1], "samples": counts, "mean": means, "low": lows, "high": highs}
    )


def _largest_bound(values: Floats, family: MomentClass, level: float, delta: float) -> float:
    """The largest B of two digits that was tried, and that still keeps the level out."""

    def holds(bound: float) -> bool:
        wealth = _wealth(values, replace(family, B=bound))
        return _side(_interval(wealth, delta), level) is not None

    good, bad = family.B, round_up(min(_WIDEST * family.B, 1e290))
    if holds(bad):  # as when a known limit decides it
        return math.inf
    while good < (middle := _between(good, bad)) < bad:
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good


def _between(low: float, high: float) -> float:
    return float(f"{math.sqrt(low) * math.sqrt(high):.2g}")
