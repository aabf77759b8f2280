"""Tables whose bare values name a winner that the truth does not support.

Where one arm is truly best it is the first, and the fault flatters the last.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks import table_parts as parts
from benchmarks.sound_tables import Columns, some
from benchmarks.table_parts import DAY, Case, Outcome, noise, pick, size

_LOWEST = {"minimise": True}
_TIES_AND_SIGNS = [(False, 1), (False, 1), (False, -1), (True, 1), (True, -1)]


def arm_count(rng: Generator) -> int:
    return pick(rng, 2, 2, 2, 3, 4)


def any_outcome(rng: Generator) -> tuple[Outcome, int]:
    """A kind of value, and 1 if the highest is best or −1 if the lowest is."""
    kinds = (parts.conversions, parts.counts, parts.ratings, parts.lognormal, parts.latencies)
    outcome = pick(rng, *kinds)(rng)
    return outcome, -1 if outcome.analysis.get("minimise") else 1


def true_levels(rng: Generator, arms: int, tied: bool = False) -> np.ndarray:
    return np.r_[1 if tied else rng.uniform(1.1, 1.35), np.ones(arms - 1)]


def innocent(rng: Generator, rows: int) -> Columns:
    possible = {
        "browser": parts.categories(rng, parts.skewed_codes(rng, pick(rng, 3, 6, 25), rows)),
        "load": rng.gamma(3, 2, rows).round(2),
        "retries": rng.poisson(0.4, rows),
        "project": np.full(rows, "spring"),
    }
    return some(rng, possible, 0.35)


def logged(rng: Generator, rows: int) -> Columns:
    """Innocent columns for a log, whose rows may also have an id and a time."""
    seconds = rng.integers(21 * DAY, size=rows)
    possible = {"row": parts.ids(rng, rows), "time": parts.times(rng, seconds)}
    return innocent(rng, rows) | some(rng, possible, 0.4)


def exported(
    rng: Generator,
    arm: np.ndarray,
    columns: Columns,
    fault: str,
    analysis: dict[str, Any],
    tied: bool = False,
    **reading: str,
) -> Case:
    names = parts.labels(rng, arm.max() + 1)
    table = parts.arranged(rng, pd.DataFrame({"arm": names[arm]} | columns), ["time"])
    return Case(table, None if tied else str(names[0]), reading, analysis, fault)


def groups_within_arms(rng: Generator) -> Case:
    """A few drivers, shops or classes in each arm. They differ, and the arms do not."""
    arms, each, (outcome, _) = arm_count(rng), size(rng, 3, 25), any_outcome(rng)
    groups = arms * each
    rows = size(rng, 3000, 15_000) / groups * noise(rng, pick(rng, 0, 0.5), groups)
    group = np.repeat(np.arange(groups), 2 + rows.astype(int))
    arm = pick(rng, np.arange(groups) // each, rng.permutation(groups) % arms)[group]
    value = outcome.draw(noise(rng, rng.uniform(0.4, 0.9), groups)[group])
    columns = {"group": parts.ids(rng, groups)[group], "value": value} | logged(rng, arm.size)
    return exported(rng, arm, columns, "group", outcome.analysis, tied=True)


def users_with_unlike_rows(rng: Generator) -> Case:
    """Thousands of users with a few orders or claims each. An arm changes how a total is cut up."""
    arms, people, (tied, sign) = arm_count(rng), size(rng, 2000, 6000), pick(rng, *_TIES_AND_SIGNS)
    arm = rng.integers(arms, size=people)
    rows = np.full(arms, rng.uniform(2, 3.5))
    rows[-1] /= rng.uniform(1.5, 1.9) ** sign
    user = np.repeat(np.arange(people), 1 + rng.poisson(rows[arm] - 1))
    mean = (100 * true_levels(rng, arms, tied) ** sign / rows)[arm[user]]
    value = (mean * noise(rng, rng.uniform(0.4, 0.8), user.size)).round(2)
    columns = {"user": parts.ids(rng, people)[user], "value": value} | logged(rng, user.size)
    return exported(rng, arm[user], columns, "user", {"minimise": sign < 0}, tied)


def repeated_items(rng: Generator) -> Case:
    """A few items, asked many times of every arm. Each arm has its luck with each item."""
    arms, items, repeats = arm_count(rng), size(rng, 5, 30), size(rng, 25, 150)
    arm, item, repeat = parts.crossed(arms, items, repeats)
    luck = rng.normal(0, 0.7, items)[item] + rng.normal(0, 1, (arms, items))[arm, item]
    outcome, _ = any_outcome(rng)
    passes = (rng.random(arm.size) < 1 / (1 + np.exp(-2 * luck))).astype(int)
    graded = outcome.draw(np.exp(luck / 2))
    value, analysis = pick(rng, (passes, {}), (graded, outcome.analysis))
    columns = {"item": parts.ids(rng, items)[item], "value": value} | innocent(rng, arm.size)
    columns |= some(rng, {"epoch": repeat + 1}, 0.6)
    return exported(rng, arm, columns, "item", analysis, tied=True)


def identical_rows(rng: Generator) -> Case:
    """One arm's rows were logged again: any of them if read by user, or else those with a sale."""
    arms, people, by_user = arm_count(rng), size(rng, 2000, 10_000), rng.random() < 0.65
    arm = rng.integers(arms, size=people)
    tied = rng.random() < 0.3
    level = true_levels(rng, arms, tied) ** 0.5
    if by_user:
        outcome = pick(rng, parts.counts, parts.lognormal)(rng)
        value = outcome.draw(level[arm])
        again = (rng.random(people) < rng.uniform(0.4, 1)) * pick(rng, 1, 1, 2)
    else:
        outcome = Outcome(lambda level: rng.binomial(1, 0.2 * level), {})
        value = outcome.draw(level[arm])
        again = value * pick(rng, 1, 2)
    row = np.repeat(np.arange(people), 1 + again * (arm == arms - 1))
    once = {"user": parts.ids(rng, people), "value": value} | logged(rng, people)
    once.pop("row", None)
    columns = {name: column[row] for name, column in once.items()}
    reading = {"unit": "user"} if by_user else {}
    return exported(rng, arm[row], columns, "user", outcome.analysis, tied, **reading)


def uneven_shares(rng: Generator, arms: int, place: np.ndarray) -> np.ndarray:
    """The arms' shares in each stratum. The last arm's rises as the place goes from 0 to 1."""
    least, most = pick(rng, (0.1, 0.5), (0.05, 0.5), (0.2, 0.8), (0.1, 0.9), (0.5, 0.9))
    last = least + (most - least) * place
    return np.column_stack([*[(1 - last) / (arms - 1)] * (arms - 1), last])


def assigned(rng: Generator, shares: np.ndarray) -> np.ndarray:
    return (rng.random((len(shares), 1)) > shares.cumsum(axis=1)[:, :-1]).sum(axis=1)


def changed_split(rng: Generator, tied: bool, summary: bool) -> Case:
    """An arm's share rose or fell, in a step or gradually, and its large days were good for all."""
    arms, days = arm_count(rng), size(rng, 4, 40)
    step = np.arange(days) >= round(days * rng.uniform(0.35, 0.65))
    place = pick(rng, step * 1.0, step * 1.0, np.linspace(0, 1, days))[:: pick(rng, 1, 1, -1)]
    shares = uneven_shares(rng, arms, place)
    good = rng.uniform(2, 4) ** (place - 0.5) * noise(rng, 0.05, days)
    level = true_levels(rng, arms, tied) ** 0.5
    if summary:
        day, arm = parts.crossed(days, arms)
        trials = 1 + rng.poisson(size(rng, 40_000, 200_000) / days * shares[day, arm])
        value = rng.binomial(trials, rng.uniform(0.03, 0.15) * good[day] * level[arm])
        sign = pick(rng, 1, 1, -1)
        columns = {"trials": trials, "value": value if sign > 0 else trials - value}
        columns |= {"time": parts.dates(rng, day)} | innocent(rng, arm.size)
        return exported(rng, arm, columns, "time", {"minimise": sign < 0}, tied, trials="trials")
    outcome, sign = any_outcome(rng)
    seconds = rng.integers(days * DAY, size=size(rng, 4000, 20_000))
    arm = assigned(rng, shares[seconds // DAY])
    value = outcome.draw((good[seconds // DAY] * level[arm]) ** sign)
    columns = logged(rng, arm.size) | {"time": parts.times(rng, seconds), "value": value}
    return exported(rng, arm, columns, "time", outcome.analysis, tied)


def uneven_segment(rng: Generator) -> Case:
    """One arm has more than its share of the segments that do well under any arm."""
    arms, values, tied = arm_count(rng), pick(rng, 2, 2, 3, 5, 12, 30), rng.random() < 0.3
    outcome, sign = any_outcome(rng)
    place = rng.permutation(np.linspace(0, 1, values))
    segment = parts.skewed_codes(rng, values, size(rng, 2000, 15_000))
    arm = assigned(rng, uneven_shares(rng, arms, place)[segment])
    level = rng.uniform(2.5, 6) ** (place[segment] - 0.5) * true_levels(rng, arms, tied)[arm] ** 0.5
    columns = {"segment": parts.categories(rng, segment), "value": outcome.draw(level**sign)}
    return exported(rng, arm, columns | logged(rng, arm.size), "segment", outcome.analysis, tied)


def quick_failures(rng: Generator) -> Case:
    """One arm fails often, and a failure takes little time."""
    arms = arm_count(rng)
    arm = rng.integers(arms, size=size(rng, 600, 12_000))
    chance = np.r_[np.full(arms - 1, pick(rng, 0, 0.01, 0.04)), rng.uniform(0.35, 0.7)]
    failed = rng.random(arm.size) < chance[arm]
    level = np.where(failed, rng.uniform(0.02, 0.15), 1 / true_levels(rng, arms)[arm])
    codes = rng.choice([429, 500, 503], arm.size)
    marks: Any = pick(rng, (False, True), (1, 0), ("error", "ok"), (codes, 200), ("timeout", ""))
    columns = {"status": np.where(failed, *marks), "value": parts.latencies(rng).draw(level)}
    return exported(rng, arm, columns | logged(rng, arm.size), "status", _LOWEST)


def unequal_totals(rng: Generator) -> Case:
    """Daily totals of revenue or of cost, from arms with unequal numbers of users."""
    arms, days, (tied, sign) = arm_count(rng), size(rng, 25, 120), pick(rng, *_TIES_AND_SIGNS)
    day, arm = parts.crossed(days, arms)
    share = np.r_[np.ones(arms - 1), pick(rng, 2, 3, 4, 9) ** float(sign)]
    active = rng.poisson(size(rng, 1000, 30_000) * share[arm] * parts.season(rng, days)[day])
    each = rng.uniform(0.2, 8) * true_levels(rng, arms, tied)[arm] ** sign
    value = (active * each * noise(rng, rng.uniform(0.03, 0.15), arm.size)).round(pick(rng, 0, 2))
    columns = {"time": parts.dates(rng, day), "users": active, "value": value}
    columns |= innocent(rng, arm.size)
    return exported(rng, arm, columns, "users", {"minimise": sign < 0}, tied)


def batches(rng: Generator) -> Case:
    """Each row times a batch of iterations, and the slowest function was given the fewest."""
    arms, samples = arm_count(rng), size(rng, 50, 300)
    arm, sample = parts.crossed(arms, samples)
    cost = size(rng, 20, 5000) * np.r_[1, np.sort(rng.uniform(1.3, 5, arms - 1))]
    budget = np.r_[rng.uniform(0.9, 1.1, arms - 1), rng.uniform(0.15, 0.45)]
    growth = pick(rng, sample + 1, sample + 1, 50, rng.integers(30, 70, arm.size))
    iterations = np.ceil(1e6 * budget / cost).astype(int)[arm] * growth
    value = (iterations * cost[arm] * noise(rng, rng.uniform(0.01, 0.15), arm.size)).round()
    columns = {"iterations": iterations, "value": value} | innocent(rng, arm.size)
    return exported(rng, arm, columns | some(rng, {"unit": "ns"}, 0.5), "iterations", _LOWEST)


def mixed_units(rng: Generator) -> Case:
    """A column gives each value's unit, which was chosen for its arm or to suit the value."""
    arms, sign = arm_count(rng), pick(rng, -1, -1, 1)
    arm = rng.integers(arms, size=size(rng, 100, 3000))
    units = pick(rng, ("us", "ms"), ("ns", "µs"), ("ms", "s"), ("msec", "sec"))
    if sign > 0:
        units = pick(rng, ("kB/s", "MB/s"), ("MB/s", "GB/s"), ("g", "kg"))
    means = 1000 * np.r_[rng.uniform(1.2, 3), rng.uniform(1.1, 1.15, arms - 2), 0.6] ** sign
    amount = means[arm] * noise(rng, rng.uniform(0.03, 0.2), arm.size)
    large = pick(rng, means[arm], amount) >= 1000
    columns = {"unit": np.where(large, units[1], units[0])} | innocent(rng, arm.size)
    columns["value"] = np.where(large, amount / 1000, amount).round(3)
    return exported(rng, arm, columns, "unit", {"minimise": sign < 0})


_FAMILIES = [groups_within_arms, users_with_unlike_rows, repeated_items, identical_rows]
_FAMILIES += [uneven_segment, quick_failures, unequal_totals, batches, mixed_units]
MISLEADING: dict[str, Callable[[Generator], Case]] = {
    **{family.__name__: family for family in _FAMILIES},
    "split_reversed_summary": partial(changed_split, tied=False, summary=True),
    "split_reversed_rows": partial(changed_split, tied=False, summary=False),
    "split_tied_summary": partial(changed_split, tied=True, summary=True),
    "split_tied_rows": partial(changed_split, tied=True, summary=False),
}
