"""The bets of the mixture rule. They are fixed before any data, and depend on the class alone.

Any bets from the dual region, with any weights that sum to 1, keep the guarantee. The choices here
only decide how soon a run stops: a bet of weight w costs about log(1/w) nats of evidence.
docs/mathematics.md gives the reasons for them.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from explorer.checks import Counts, Floats

# Every bet keeps this share of its wealth back, so that rounding cannot make a factor negative.
_RESERVE = 1e-6
# Between neighbouring bets, about 1% of the growth rate is lost.
_SPACING = 0.4
_BAND_WIDTH = 0.25
_INTERIOR_WEIGHT = 0.05
_UNCOUPLED_WEIGHT = 0.15


@dataclass(frozen=True, eq=False)
class Prior:
    """Bets with the factor (1 + μ·(|z|^p − 1) − λ·z) / (1 − λ·x), in standard units.

    Against a pair of arms, the leader's bet k and the rival's bet l together have the weight
    `weights[k] · weights[l] · coupling[band[k], band[l]]`, and these sum to 1.
    """

    lam: Floats
    mu: Floats
    weights: Floats
    band: Counts
    coupling: Floats
    class_bets: Floats  # values of μ with λ = 0, which bet against the class itself


@lru_cache(maxsize=64)
def moment_prior(eps: float) -> Prior:
    """Bets along the boundary of the dual region, and a few inside it for arms with a tight B."""
    p = 1 + eps
    # A bet with its atom at y suits a run of about y^p = e^(2·hardness) samples.
    hardness = np.arange(-3, 12, _SPACING * math.sqrt(min(p, 2) / 2))
    boundary_weights = _plateau(hardness, 1.0, 3.5)
    tightness, shrink = np.meshgrid(np.arange(-1.2, 2.0, 0.3), 0.5 ** np.arange(1.0, 13))
    interior_weights = np.exp(-0.5 * (tightness - 0.3) ** 2) * _plateau(-np.log(shrink), 0.0, 2.5)

    y = np.exp(np.r_[hardness * 2 / p, tightness.ravel() * math.sqrt(2 / p) / max(1, eps / 4)])
    mu = np.r_[np.ones(hardness.size), shrink.ravel()] / (1 + eps * y**p)
    weights = np.r_[
        (1 - _INTERIOR_WEIGHT) * boundary_weights / boundary_weights.sum(),
        _INTERIOR_WEIGHT * interior_weights.ravel() / interior_weights.sum(),
    ]
    return _coupled(p * y**eps * mu, mu, weights, class_bets=0.5 ** np.arange(16.0))


@cache
def bounded_prior() -> Prior:
    """Bets (r − z)/(r − x), with r − 1 geometric. The boldest serves every wide gap."""
    hardness = np.arange(-4, 12, _SPACING)
    weights = _plateau(hardness, -1.0, 4.0)
    weights[0] = 2.0
    lam = 1 / (1 + np.exp(hardness))
    lam[0] = 1.0
    return _coupled(lam, np.zeros(lam.size), weights / weights.sum(), class_bets=np.zeros(1))


def _plateau(hardness: Floats, start: float, end: float) -> Floats:
    """Flat over common problems. Harder ones pay only the logarithm of their hardness."""
    easy, hard = np.maximum(start - hardness, 0), np.maximum(hardness - end, 0)
    return np.exp(-2 * easy) / (1 + hard**2 / 3)


def _coupled(lam: Floats, mu: Floats, weights: Floats, class_bets: Floats) -> Prior:
    """Favour the pairs of bets that can be best together.

    At the crossing, the rival's λ is the leader's times N_leader/N_rival, which is seldom below 1
    and mostly near it. So the second bet of a pair need not be paid for in full.
    """
    levels, band = np.unique(np.round(np.log(lam) / _BAND_WIDTH), return_inverse=True)
    log_ratio = _BAND_WIDTH * (levels[None, :] - levels[:, None])
    likely = np.exp(-np.where(log_ratio > 0, log_ratio / 1.2, -log_ratio / 0.25))
    likely /= (likely * np.bincount(band, weights)).sum(axis=1, keepdims=True)
    coupling = _UNCOUPLED_WEIGHT + (1 - _UNCOUPLED_WEIGHT) * likely
    kept = 1 - _RESERVE
    return Prior(kept * lam, kept * mu, weights, band.astype(np.int64), coupling, kept * class_bets)
