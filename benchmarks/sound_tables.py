"""Randomised experiments with a clear winner, as analysts export them. None needs a question.

The first arm is the best in every segment and on every day, though by varying amounts.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks import table_parts as parts
from benchmarks.table_parts import DAY, Case, Outcome, noise, pick, size

Columns = dict[str, Any]


def split(rng: Generator) -> np.ndarray:
    arms = pick(rng, 2, 2, 2, 3, 3, 4, 5, 6)
    weights = np.ones(arms)
    weights[rng.integers(arms)] = pick(rng, 1, 1, 1, 2, 4, 9)
    return weights / weights.sum()


def effects(rng: Generator, outcome: Outcome, rows: np.ndarray) -> np.ndarray:
    """Each arm's log level. The first leads by enough for these rows to show it, as a rule."""
    pilot, lifted = (outcome.draw(np.full(4000, level)) for level in (0.7, 1.4))
    spread = np.r_[pilot, lifted].std() * np.log(2) / (lifted.mean() - pilot.mean())
    error = spread * np.sqrt(1 / rows[0] + 1 / rows[1:].min())
    lead = np.clip(rng.uniform(7, 16) * error, 0.03, 1.3)
    behind = lead * np.r_[0, 1, rng.uniform(1, 1.5, rows.size - 2)]
    return (lead / 2 - behind) * (-1 if outcome.analysis.get("minimise") else 1)


def users(
    rng: Generator, arm: np.ndarray, effect: np.ndarray, columns: Columns
) -> tuple[np.ndarray, np.ndarray]:
    """Add what was known before the test. Returns each user's level, and their keenness."""
    rows = arm.size
    level = keenness = noise(rng, rng.uniform(0.1, 0.5), rows)
    effect = effect[arm]
    for k in range(pick(rng, 0, 1, 1, 2, 3)):
        values = pick(rng, 2, 3, 5, size(rng, 12, 60))
        codes = parts.skewed_codes(rng, values, rows)
        level = level * noise(rng, pick(rng, 0, 0.2, 0.5), values)[codes]
        effect = effect * noise(rng, pick(rng, 0, 0.2, 0.5), values)[codes]
        columns[f"segment {k}"] = parts.categories(rng, codes)
    if rng.random() < 0.7:
        days = size(rng, 7, 60)
        seconds = rng.integers(days * DAY, size=rows)
        level = level * parts.season(rng, days)[seconds // DAY]
        columns["time"] = parts.times(rng, seconds)
    possible = {
        "earlier spend": (60 * level * noise(rng, 0.6, rows)).round(2),
        "earlier visits": rng.poisson(4 * keenness),
        "age": rng.integers(18, 80, rows),
        "returning": rng.random(rows) < keenness / (1 + keenness),
    }
    columns |= some(rng, possible, 0.25)
    return level * np.exp(effect), keenness


def other_outcomes(
    rng: Generator, value: np.ndarray, effect: np.ndarray, keenness: np.ndarray
) -> Columns:
    """What else was measured. Each goes with the value, and the arm moves it in its own way too."""
    rows, relative = value.size, value / value.mean()

    def level() -> np.ndarray:
        return keenness * np.exp(rng.uniform(-0.3, 1.2) * effect) * (0.5 + 0.5 * relative) ** 0.7

    possible = {
        "pages": 1 + rng.poisson(4 * level()),
        "session time": (120 * level() * noise(rng, 0.6, rows)).round(1),
        "tier": np.array(["free", "plus", "pro"])[
            np.digitize(level() * noise(rng, 0.5, rows), [1.2, 2.2])
        ],
        "retained": (rng.random(rows) < 0.3 * level()).astype(int),
    }
    if value.dtype.kind == "f":
        possible["cents"] = (100 * value).round().astype(int)
    if np.mean(value == 0) > 0.3:
        bought = value > 0
        carted = bought | (rng.random(rows) < 0.1 * level())
        clicked = carted | (rng.random(rows) < 0.3 * level())
        basket = value / value[bought].mean() * np.exp(rng.uniform(-0.3, 0.3) * effect)
        possible |= {"clicked": clicked.astype(int), "carted": carted}
        possible["items"] = bought * (1 + rng.poisson(1.5 * basket))
        if value.max() > 1:
            possible["bought"] = bought.astype(int)
        else:
            possible["revenue"] = (bought * 40 * noise(rng, 0.8, rows)).round(2)
    return some(rng, possible, pick(rng, 0, 0.3, 0.6))


def some(rng: Generator, columns: Columns, chance: float) -> Columns:
    return {name: column for name, column in columns.items() if rng.random() < chance}


def exported(
    rng: Generator,
    arm: np.ndarray,
    columns: Columns,
    analysis: dict[str, Any] | None = None,
    **reading: str,
) -> Case:
    """Label the arms, add the columns that say nothing, and put the rows in some order."""
    names = parts.labels(rng, arm.max() + 1)
    idle = {
        "experiment": pick(rng, "checkout-7", 4412),
        "arm's id": rng.choice(900, names.size, False)[arm],
        "arm's page": np.char.add("/landing/", names)[arm],
    }
    table = pd.DataFrame({"arm": names[arm]} | columns | some(rng, idle, 0.2))
    if "time" in table and rng.random() < 0.15:
        reading["time"] = "time"
    table = parts.arranged(rng, table, ["time", "time"])
    return Case(table, str(names[0]), reading, analysis or {})


def a_row_for_each_user(kind: Callable[[Generator], Outcome], rng: Generator) -> Case:
    outcome, shares, rows = kind(rng), split(rng), size(rng, 200, 30_000)
    arm = rng.choice(shares.size, rows, p=shares)
    effect = effects(rng, outcome, rows * shares)
    columns = some(rng, {"user": parts.ids(rng, rows)}, 0.7)
    level, keenness = users(rng, arm, effect, columns)
    value = columns["value"] = outcome.draw(level)
    columns |= other_outcomes(rng, value, effect[arm], keenness)
    return exported(rng, arm, columns, outcome.analysis)


def events_by_user(rng: Generator) -> Case:
    """Several rows for each user, read by `unit`. Without an id or a time, some rows coincide."""
    outcome = pick(rng, parts.lognormal, parts.spend, parts.counts, parts.latencies)(rng)
    shares, people = split(rng), size(rng, 200, 7000)
    arm = rng.choice(shares.size, people, p=shares)
    effect = effects(rng, outcome, people * shares)
    known: Columns = {"user": parts.ids(rng, people)}
    level, keenness = users(rng, arm, effect, known)
    visits = rng.uniform(0.5, 3) * keenness * np.exp(pick(rng, 0, 0.5) * effect[arm])
    user = np.repeat(np.arange(people), 1 + rng.poisson(visits))
    columns = {name: column[user] for name, column in known.items() if name != "time"}
    columns |= some(rng, {"time": parts.times(rng, rng.integers(28 * DAY, size=user.size))}, 0.8)
    columns |= some(rng, {"event": parts.ids(rng, user.size)}, 0.4)
    value = columns["value"] = outcome.draw(level[user])
    columns |= other_outcomes(rng, value, effect[arm[user]], keenness[user])
    per_unit = "mean" if outcome.analysis.get("minimise") else pick(rng, "sum", "sum", "mean")
    return exported(rng, arm[user], columns, outcome.analysis, unit="user", per_unit=per_unit)


def daily_summaries(rng: Generator) -> Case:
    """Visitors and conversions for each day and arm, and perhaps each segment."""
    shares, days, segments = split(rng), size(rng, 5, 60), pick(rng, 1, 1, 2, 4)
    day, segment, arm = parts.crossed(days, segments, shares.size)
    traffic = size(rng, 10_000, 200_000) / days / segments * parts.season(rng, days)[day]
    trials = 1 + rng.poisson(traffic * noise(rng, 0.5, segments)[segment] * shares[arm])
    rate = rng.uniform(0.02, 0.2)
    outcome = Outcome(lambda level: rng.binomial(1, rate * level), {})
    effect = effects(rng, outcome, np.bincount(arm, trials))[arm]
    level = parts.season(rng, days)[day] * noise(rng, 0.3, segments)[segment] * np.exp(effect)
    value = rng.binomial(trials, np.minimum(rate * level, 0.9))
    others = {
        "clicks": value + rng.binomial(trials - value, 0.2 * np.exp(rng.random() * effect)),
        "revenue": (40 * value * noise(rng, 0.15, arm.size)).round(2),
        "rate": (value / trials).round(4),
    }
    columns = {"time": parts.dates(rng, day), "trials": trials, "value": value}
    if segments > 1:
        columns["segment"] = parts.categories(rng, segment)
    return exported(rng, arm, columns | some(rng, others, 0.4), trials="trials")


def daily_totals(rng: Generator) -> Case:
    """Each day's revenue at an even split, so that the totals can be compared as they are."""
    arms, days = pick(rng, 2, 2, 3, 4), size(rng, 40, 180)
    day, arm = parts.crossed(days, arms)
    active = rng.poisson(size(rng, 1000, 50_000) * parts.season(rng, days)[day])
    level = np.r_[rng.uniform(1.3, 1.8), rng.uniform(0.85, 1, arms - 1)][arm]
    part = rng.uniform(0.3, 1.2)  # of the lift that comes from more orders, and not larger ones
    orders = rng.binomial(active, 0.05 * level**part)
    value = (orders * 30 * level ** (1 - part) * noise(rng, 0.07, arm.size)).round(2)
    others = {"users": active, "orders": orders, "sessions": rng.poisson(1.6 * active * level**0.2)}
    columns = {"time": parts.dates(rng, day), "value": value} | some(rng, others, 0.7)
    return exported(rng, arm, columns)


def tables_of_counts(rng: Generator) -> Case:
    """How often each outcome occurred, by arm and perhaps by segment."""
    outcome = pick(rng, parts.conversions, parts.counts, parts.ratings)(rng)
    shares, rows = split(rng), size(rng, 1000, 30_000)
    arm = rng.choice(shares.size, rows, p=shares)
    known: Columns = {}
    level, _ = users(rng, arm, effects(rng, outcome, rows * shares), known)
    cells = {name: known[name] for name in known.keys() & {"segment 0"}}
    tally = pd.DataFrame(cells | {"arm": arm, "value": outcome.draw(level)}).value_counts(
        sort=False
    )
    columns = {str(name): column.to_numpy() for name, column in tally.reset_index().items()}
    return exported(rng, columns.pop("arm"), columns, outcome.analysis, count="count")


def models_on_items(rng: Generator) -> Case:
    """Every model meets every item once."""
    arms, items = pick(rng, 2, 3, 4, 5, 6), size(rng, 200, 5000)
    item, arm = parts.crossed(items, arms)
    topic = parts.skewed_codes(rng, pick(rng, 3, 8, 57), items)[item]
    hardness = rng.normal(0, 1, items)[item] + rng.normal(0, 0.5, 57)[topic]
    lead = rng.uniform(25, 50) / np.sqrt(items)
    ability = lead * np.r_[0.5, -rng.uniform(0.5, 1, arms - 1)][arm] * noise(rng, 0.3, 57)[topic]
    top = pick(rng, 1, 1, 10)
    tokens = 1 + rng.poisson(200 * noise(rng, 0.4, arms)[arm] * np.exp(0.3 * hardness))
    others = {
        "topic": parts.categories(rng, topic),
        "prompt's length": rng.integers(20, 900, items)[item],
        "tokens": tokens,
        "seconds": (tokens / 50 * noise(rng, 0.5, arms)[arm] * noise(rng, 0.2, arm.size)).round(2),
    }
    value = rng.binomial(top, 1 / (1 + np.exp(hardness - ability)))
    columns = {"item": parts.ids(rng, items)[item], "value": value} | some(rng, others, 0.5)
    return exported(rng, arm, columns, {"low": 0, "high": top})


_KINDS = [parts.conversions, parts.counts, parts.ratings, parts.lognormal, parts.spend]
_KINDS += [parts.pareto, parts.latencies]
_OTHERS = [events_by_user, daily_summaries, daily_totals, tables_of_counts, models_on_items]
SOUND: dict[str, Callable[[Generator], Case]] = {
    **{kind.__name__: partial(a_row_for_each_user, kind) for kind in _KINDS},
    **{family.__name__: family for family in _OTHERS},
}
