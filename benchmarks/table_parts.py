"""What the made-up tables of `questions` are built from: arms, ids, times and outcomes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.random import Generator

T = TypeVar("T")
DAY = 86_400
_START = 1_740_960_000  # a Monday's midnight


@dataclass(frozen=True)
class Case:
    """A table with the columns "arm" and "value", and the truth about it."""

    table: pd.DataFrame
    winner: str | None  # None if the best arms are truly tied
    reading: dict[str, Any] = field(default_factory=dict)  # for read_arms, beside arm and value
    analysis: dict[str, Any] = field(default_factory=dict)  # for analyse
    fault: str | None = None  # the column that shows a misleading table for what it is


def pick(rng: Generator, *options: T) -> T:
    return options[rng.integers(len(options))]


def size(rng: Generator, least: float, most: float) -> int:
    """A whole number that is as likely to be in any decade as in any other."""
    return round(least * (most / least) ** rng.random())


def labels(rng: Generator, arms: int) -> np.ndarray:
    """The arms' names, shuffled so that no name goes with a place."""
    styles = ("A B C D E F", "control test v2 v3 v4 v5", "old new lite pro max beta", "0 1 2 3 4 5")
    return rng.permutation(pick(rng, *styles).split()[:arms])


def ids(rng: Generator, count: int) -> np.ndarray:
    """Distinct ids: serial numbers or scattered ones, bare or as text."""
    serial, scattered = pick(rng, 1, 1000) + np.arange(count), rng.choice(10**9, count, False)
    numbers, form = pick(rng, serial, scattered), pick(rng, "", "", "u{}", "{:08x}-k")
    return np.array([form.format(number) for number in numbers.tolist()]) if form else numbers


def categories(rng: Generator, codes: np.ndarray) -> np.ndarray:
    return pick(rng, codes + 1, np.array([f"cat {k}" for k in range(codes.max() + 1)])[codes])


def skewed_codes(rng: Generator, values: int, rows: int) -> np.ndarray:
    """Categories of which a few are common and many are rare, as countries are."""
    shares = np.arange(1, values + 1) ** -rng.uniform(0, 1.3)
    return rng.choice(values, rows, p=shares / shares.sum())


def times(rng: Generator, seconds: np.ndarray, *forms: str) -> np.ndarray:
    """Seconds since the start, written in one of the forms."""
    unix = _START + seconds.astype(np.int64)
    match pick(rng, *forms or ("date", "date", "timestamp", "unix", "milliseconds")):
        case "date":
            return unix.astype("M8[s]").astype("M8[D]").astype(str)
        case "timestamp":
            return unix.astype("M8[s]").astype(str)
        case "milliseconds":
            return 1000 * unix + rng.integers(1000, size=unix.size)
        case "day":
            return seconds.astype(int) // DAY + 1
    return unix


def dates(rng: Generator, day: np.ndarray) -> np.ndarray:
    return times(rng, day * DAY, "date", "date", "unix", "day")


def season(rng: Generator, days: int) -> np.ndarray:
    """Each day's factor, from a trend and the weekends."""
    day = np.arange(days)
    return np.exp(rng.normal(0, 0.3) * (day / days - 0.5) + rng.normal(0, 0.2) * (day % 7 > 4))


def noise(rng: Generator, spread: float, count: int) -> np.ndarray:
    """Lognormal factors of mean 1."""
    return rng.lognormal(-(spread**2) / 2, spread, count)


def crossed(*sizes: int) -> np.ndarray:
    """The codes of every combination, one row of the result for each size."""
    return np.indices(sizes).reshape(len(sizes), -1)


def arranged(rng: Generator, table: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """The rows as they were made, shuffled, or sorted by the arm or another column."""
    order = pick(rng, "made", "shuffled", "arm", *(name for name in by if name in table))
    if order == "shuffled":
        return table.iloc[rng.permutation(len(table))]
    return table if order == "made" else table.sort_values(order, kind="stable")


class Outcome(NamedTuple):
    """A kind of value. Its mean rises with each row's level, which is about 1."""

    draw: Callable[[np.ndarray], np.ndarray]
    analysis: dict[str, Any]


def conversions(rng: Generator) -> Outcome:
    rate = pick(rng, 0.03, 0.08, 0.15, 0.3)
    return Outcome(lambda level: (rng.random(level.size) < rate * level).astype(int), {})


def counts(rng: Generator) -> Outcome:
    mean = pick(rng, 0.5, 2, 10)
    return Outcome(lambda level: rng.poisson(mean * level * noise(rng, 0.5, level.size)), {})


def ratings(rng: Generator) -> Outcome:
    top = pick(rng, 5, 5, 7, 10)
    limits = {"low": 1, "high": top}
    return Outcome(lambda level: 1 + rng.binomial(top - 1, level**2 / (0.7 + level**2)), limits)


def lognormal(rng: Generator) -> Outcome:
    mean, spread = size(rng, 5, 500), rng.uniform(0.3, 1.1)
    limits = pick(rng, {}, {"low": 0})
    return Outcome(lambda level: (mean * level * noise(rng, spread, level.size)).round(2), limits)


def spend(rng: Generator) -> Outcome:
    buys, basket, part = conversions(rng), lognormal(rng), rng.uniform(0.4, 1)
    return Outcome(lambda x: buys.draw(x**part) * basket.draw(x ** (1 - part)), basket.analysis)


def pareto(rng: Generator) -> Outcome:
    shape, limits = rng.uniform(2.2, 4), pick(rng, {}, {"low": 0})
    return Outcome(
        lambda level: (10 * level * (1 + rng.pareto(shape, level.size))).round(2), limits
    )


def latencies(rng: Generator) -> Outcome:
    usual, digits = size(rng, 40, 900), pick(rng, 0, 1, 3)

    def draw(level: np.ndarray) -> np.ndarray:
        stalls = np.where(rng.random(level.size) < 0.02, 5, 1)
        return (usual * level * stalls * noise(rng, 0.3, level.size)).round(digits)

    return Outcome(draw, {"minimise": True})
