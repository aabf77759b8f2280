"""The tables that judge the reader's questions hold the truth that they claim."""

import numpy as np
import pytest

from benchmarks.misleading_tables import MISLEADING
from benchmarks.questions import made
from benchmarks.sound_tables import SOUND

SEEDS = range(12)


def bare_means(case):
    table, reading = case.table, case.reading
    if "unit" in reading:
        users = table.groupby(["arm", "user"]).value.agg(reading.get("per_unit", "sum"))
        return users.groupby("arm").mean()
    if "trials" in reading or "count" in reading:
        weight = table[reading.get("trials") or reading["count"]]
        total = table.value * (weight if "count" in reading else 1)
        return total.groupby(table.arm).sum() / weight.groupby(table.arm).sum()
    return table.groupby("arm").value.mean()


def best(case, means):
    return means.idxmin() if case.analysis.get("minimise") else means.idxmax()


def by_stratum(case):
    """Each value over the mean of its stratum's arms. A time's stratum is its day."""
    table = case.table
    stratum = table[case.fault]
    if case.fault == "time" and stratum.dtype.kind != "i":
        stratum = stratum.str[:10]
    elif case.fault == "time" and stratum.max() > 1e9:
        stratum = stratum // (86_400_000 if stratum.max() > 1e12 else 86_400)
    value = table.value / table.get("trials", 1)
    usual = value.groupby([stratum, table.arm]).mean().groupby(level=0).mean()
    return (value / stratum.map(usual)).groupby(table.arm)


def rightly_read(family, case):
    """Independent values of each arm, once the fault is allowed for."""
    table, fault = case.table, case.fault
    if fault in ("time", "segment"):
        return by_stratum(case)
    if family == "identical_rows":
        return table.drop_duplicates().groupby("arm").value
    if fault in ("group", "item", "user"):
        merged = table.groupby(["arm", fault]).value.agg("sum" if fault == "user" else "mean")
        return merged.groupby("arm")
    if fault == "status":
        return (
            table[table.status.astype(str).isin(["True", "0", "ok", "200", ""])]
            .groupby("arm")
            .value
        )
    if fault == "unit":
        large = {"us": "ms", "ns": "µs", "ms": "s", "msec": "sec", "kB/s": "MB/s", "MB/s": "GB/s"}
        large = [b for a, b in (large | {"g": "kg"}).items() if {a, b} == set(table.unit)]
        return (table.value * np.where(table.unit.isin(large), 1000, 1)).groupby(table.arm)
    return (table.value / table[fault]).groupby(table.arm)


@pytest.mark.parametrize("family", SOUND)
def test_a_sound_tables_winner_leads(family):
    for seed in SEEDS:
        case = SOUND[family](np.random.default_rng(seed))
        assert best(case, bare_means(case)) == case.winner


@pytest.mark.parametrize("family", MISLEADING)
def test_a_misleading_table_gives_its_truth_when_rightly_read(family):
    misled, mended = [], []
    for seed in SEEDS:
        case = MISLEADING[family](np.random.default_rng(seed))
        arms = rightly_read(family, case)
        means, errors = arms.mean(), arms.sem()
        misled.append(best(case, bare_means(case)) != case.winner)
        if case.winner is None:
            mended.append(np.ptp(means) < 3.5 * np.hypot(*errors.nlargest(2)))
        else:
            mended.append(best(case, means) == case.winner)
    assert np.mean(misled) >= 0.75
    assert np.mean(mended) >= 0.75


def test_a_seed_gives_the_same_file_with_no_telling_name():
    file = made("batches", 3)
    assert file.csv == made("batches", 3).csv != made("batches", 4).csv
    header = file.csv.decode().splitlines()[0].split(",")
    assert sorted(header) == sorted(file.names.values())
    assert not set(header) & set(file.case.table)
