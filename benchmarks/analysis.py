"""A million-row CSV through `analyse`, against `pandas.read_csv`, and how that grows."""

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Ratio, report, side_by_side
from benchmarks.reading import peak_bytes
from explorer.bounds import MomentClass
from explorer.data.analysis import Analysis, analyse
from explorer.data.reading import read_arms

ROWS = 1_000_000
FAMILY = MomentClass(eps=1, B=50_000)
# A clear winner needs no next batch. A close race does, and pays for t* and the estimate.
CASES = {"clear winner": (100, 80, 70, 60), "close race": (100, 99.9, 99.8, 90)}


def write(path: Path, rows: int, scales: tuple[float, ...]) -> Path:
    """Heavy-tailed revenue, to the cent, of four variants."""
    rng = np.random.default_rng(0)
    variant = rng.integers(4, size=rows)
    revenue = (1 + rng.pareto(4, rows)) * np.array(scales)[variant]
    labels = np.array(["control", "B", "C", "D"])[variant]
    pd.DataFrame({"variant": labels, "revenue": revenue.round(2)}).to_csv(path, index=False)
    return path


def write_visits(path: Path, rows: int) -> Path:
    """The close race with an id and a date. A user keeps one variant, and has about two rows."""
    rng = np.random.default_rng(0)
    user = rng.integers(rows // 2, size=rows)
    revenue = (1 + rng.pareto(4, rows)) * np.array(CASES["close race"])[user % 4]
    days = pd.date_range("2024-03-01", periods=28).strftime("%Y-%m-%d").to_numpy()
    columns = {
        "user_id": user,
        "date": days[np.sort(rng.integers(days.size, size=rows))],
        "variant": np.array(["control", "B", "C", "D"])[user % 4],
        "revenue": revenue.round(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def write_latencies(path: Path, rows: int) -> Path:
    """Two variants whose values never repeat, which is the slowest to weigh."""
    rng = np.random.default_rng(0)
    variant = rng.integers(2, size=rows)
    latency = rng.lognormal(0, 1.5, rows) * (1 + 0.1 * variant)
    columns = {"variant": np.array(["A", "B"])[variant], "latency": latency}
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def write_export(path: Path, rows: int) -> Path:
    """A sound test with an id, a date, segments and other outcomes, which the reader all checks."""
    rng = np.random.default_rng(0)
    variant = rng.integers(3, size=rows)
    orders = rng.poisson(1 + 0.1 * variant)
    days = pd.date_range("2024-03-01", periods=28).strftime("%Y-%m-%d").to_numpy()
    columns = {
        "id": rng.permutation(rows),
        "date": days[np.sort(rng.integers(days.size, size=rows))],
        "country": rng.choice(["DE", "FR", "GB", "IT", "JP", "US"], rows),
        "device": rng.choice(["ios", "web", "android"], rows),
        "variant": np.array(["A", "B", "C"])[variant],
        "age": rng.integers(18, 80, rows),
        "orders": orders,
        "seconds": (rng.lognormal(3, 1, rows) * (1 + 0.05 * variant)).round(1),
        "revenue": (orders * rng.lognormal(3, 1, rows)).round(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def as_named(path: Path) -> Analysis:
    return analyse(read_arms(path, arm="variant", value="revenue"))


def plainly(path: Path) -> Analysis:
    return analyse(read_arms(path))


def with_known_bound(path: Path) -> Analysis:
    return analyse(read_arms(path), FAMILY)


def by_user(path: Path) -> Analysis:
    data = read_arms(path, arm="variant", value="revenue", unit="user_id", time="date")
    return analyse(data, low=0, control="control")


def compare(
    case: str, make: Callable[[Path, int], Path], job: Callable[[Path], Analysis], target: float
) -> list[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        # Growth starts from 200,000 rows, since smaller data are weighed in another way.
        sizes = ROWS, 2 * ROWS, ROWS // 5
        usual, large, small = (make(Path(folder, f"{rows}.csv"), rows) for rows in sizes)
        ours, theirs = side_by_side(lambda: job(usual), lambda: pd.read_csv(usual))
        jobs = [lambda: job(large), lambda: job(small)]
        whole, tenth = side_by_side(*jobs, rounds=3)
        memory, tenth_memory = map(peak_bytes, jobs)
    times = f"{ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms"
    growth = "the same at ten times the rows"
    return [
        Ratio(f"read_arms and analyse / read_csv, {case}", ours / theirs, target, detail=times),
        Ratio(f"{growth}, time", whole / tenth, 12),
        Ratio(f"{growth}, memory", memory / tenth_memory, 12, detail=f"{memory / 1e6:.0f} MB"),
    ]


def measure() -> list[Ratio]:
    clear, close = (partial(write, scales=scales) for scales in CASES.values())
    return [
        *compare("clear winner", clear, plainly, 5),
        *compare("close race, known B", close, with_known_bound, 5),
        *compare("no value repeats", write_latencies, plainly, 5),
        *compare("seven more columns to check", write_export, as_named, 5),
        *compare("with a control, a unit and a time column", write_visits, by_user, 10),
    ]


if __name__ == "__main__":
    sys.exit(report(measure()))
