"""Whether the arms get the shares of the traffic that they were meant to."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, logsumexp

from explorer import checks, formatting
from explorer.checks import Floats
from explorer.data.errors import listed, quoted
from explorer.errors import InputError, Setting

Split = str | Mapping[str, float] | Sequence[float]
# Dirichlet priors round the intended shares, for a gross, a moderate and a slight departure.
_CONCENTRATIONS = np.array([1.0, 100.0, 10_000.0])


@dataclass(frozen=True)
class SplitCheck:
    """The arms' shares of the rows, against those intended. It may be read at every look.

    Attributes:
        intended: Each arm's intended share. They sum to 1.
        observed: Each arm's share of the rows, blank ones included.
        evidence: The log of a Dirichlet mixture's likelihood over that of the intended shares.
        threshold: log(1/δ). If the split is kept, the evidence ever gets there with chance ≤ δ.
    """

    intended: dict[str, float]
    observed: dict[str, float]
    evidence: float
    threshold: float

    @property
    def broken(self) -> bool:
        """Whether the counts are too far from the intended split for chance."""
        return self.threshold <= self.evidence < math.inf

    @property
    def sentence(self) -> str:
        """The finding in one sentence."""
        if not self.broken:
            return "The counts agree with the intended split."
        meant, seen = self.intended, self.observed
        arm = max(meant, key=lambda a: (meant[a] - seen[a]) / math.sqrt(meant[a]))
        return (
            f"The intended split is not being kept: {quoted(arm)} has "
            f"{formatting.share(seen[arm])} of the rows, not {formatting.share(meant[arm])}. Rows "
            "may be lost or misassigned, which can bias every figure here."
        )


def check_split(counts: Mapping[str, int], split: Split, delta: float) -> SplitCheck:
    shares = intended_shares(list(counts), split)
    n = np.array(list(counts.values()), dtype=np.float64)
    alpha = n.size * _CONCENTRATIONS[:, None] * shares
    total = alpha.sum(axis=1)
    logs = (gammaln(alpha + n) - gammaln(alpha)).sum(axis=1)
    logs += gammaln(total) - gammaln(total + n.sum())
    evidence = float(logsumexp(logs) - math.log(logs.size) - n @ np.log(shares))
    intended, observed = (dict(zip(counts, x.tolist(), strict=True)) for x in (shares, n / n.sum()))
    return SplitCheck(intended, observed, evidence, -math.log(delta))


def intended_shares(labels: list[str], split: Split) -> Floats:
    """From "equal", "50:50", "A=90,B=10", or a dict from label to weight."""
    if isinstance(split, str):
        split = _parsed(labels, split)
    if isinstance(split, Mapping):
        if set(split) != set(labels):
            raise _bad_split(
                labels, f"must give a share to each of {listed(labels, 5)}, and no more"
            )
        weights = [checks.positive("split", split[label]) for label in labels]
    elif isinstance(split, Iterable):
        weights = [checks.positive("split", weight) for weight in split]
        # Arms come in the order of their first rows, which is chance.
        if len(weights) != len(labels) or len(set(weights)) > 1:
            raise _bad_split(labels, "must name its arms, unless it is even among them all")
    else:
        raise _bad_split(labels, f"cannot be {split!r:.60}")
    shares = np.array(weights) / max(weights)
    if shares.min() < 1e-12:
        raise _bad_split(labels, "gives an arm next to nothing")
    return shares / shares.sum()


def _parsed(labels: list[str], text: str) -> Mapping[str, float] | list[float]:
    if text.strip().lower() in ("equal", "even"):
        return [1.0] * len(labels)
    try:
        if "=" in text:
            pairs = [part.rpartition("=") for part in text.split(",")]
            return {label.strip(): float(share.strip(" %")) for label, _, share in pairs}
        parts = text.replace("/", ":").replace(",", ":").split(":")
        return [float(part.strip(" %")) for part in parts]
    except ValueError:
        raise _bad_split(labels, f"cannot be {quoted(text)}") from None


def _bad_split(labels: list[str], problem: str) -> InputError:
    example = ",".join(f"{label:.30}=1" for label in labels[:3]) + ",…" * (len(labels) > 3)
    return InputError(Setting("split"), f" {problem}; give 'equal', or weights as in {example!r}.")
