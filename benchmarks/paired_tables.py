"""How often paired tables of equal arms get a winner, when their classes come from the data.

Given the path of the HumanEval scores of crux-eval/eval-arena, as JSON Lines, it also counts the
models that pairs rule out: `python -m benchmarks.paired_tables FILE`.
"""

import sys
from collections.abc import Callable

import numpy as np

import explorer as ex
from benchmarks.harness import Ratio, report
from explorer.data.analysis import Analysis

Noise = Callable[[np.random.Generator, int], np.ndarray]
DELTA, SIZES, RUNS = 0.05, (20, 100, 500, 2_000), 250

# The second arm less the first. Each has a mean of 0.
DIFFERENCES: dict[str, Noise] = {
    "normal": lambda rng, n: rng.normal(size=n),
    "lognormal": lambda rng, n: rng.lognormal(0, 1.5, n) - np.exp(1.125),
    "Pareto(2.1)": lambda rng, n: rng.pareto(2.1, n) - 1 / 1.1,
    "a steady gain and a rare loss": lambda rng, n: 1 - 100.0 * (rng.random(n) < 0.01),
}


def hidden_loss(rng: np.random.Generator, n: int) -> np.ndarray:
    """A sample that has missed the loss looks like any sound win, so no rule can catch it."""
    return rng.normal(1, 0.3, n) - 100.0 * (rng.random(n) < 0.01)


def false_winners(name: str, difference: Noise, target: float | None) -> Ratio:
    rates = []
    for size in SIZES:
        rng, wrong = np.random.default_rng(size), 0
        for _ in range(RUNS):
            shared = 20 * rng.lognormal(size=size)
            found = ex.analyse({"A": shared, "B": shared + difference(rng, size)}, paired=True)
            assert isinstance(found, Analysis)
            wrong += found.verdict.stopped
        rates.append(wrong / RUNS)
    detail = ", ".join(f"{rate:.1%} at {size}" for rate, size in zip(rates, SIZES, strict=True))
    return Ratio(f"false winners, {name}", max(rates), target, detail=detail)


def on_humaneval(path: str) -> Ratio:
    found = ex.analyse(ex.read_arms(path, arm="model", value="pass1", paired="example_id"))
    assert isinstance(found, Analysis)
    rivals, out = len(found.verdict.counts) - 1, len(found.verdict.ruled_out)
    return Ratio("HumanEval models ruled out", out, at_least=20, detail=f"of {rivals}")


def measure() -> list[Ratio]:
    found = [false_winners(name, noise, DELTA) for name, noise in DIFFERENCES.items()]
    return [*found, false_winners("a noisy gain and a rare loss", hidden_loss, None)]


if __name__ == "__main__":
    sys.exit(report(map(on_humaneval, sys.argv[1:]) if sys.argv[1:] else measure()))
