"""The bets of the mixture rule. They are fixed before any data, and depend on the class alone."""

import math
import os
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from explorer.checks import Counts, Floats

P = dict(
    step=0.4,
    y0=1.0,
    y1=3.0,
    inner=0.15,
    rho=0.85,
    shift=0.3,
    sd=0.6,
    tail=2.0,
    b0=1.0,
    b1=2.0,
    low=0.5,
)
P.update(eval(os.environ.get("PRIOR", "{}")))
_MARGIN = 1e-6


@dataclass(frozen=True, eq=False)
class Prior:
    lam: Floats
    mu: Floats
    weights: Floats
    band: Counts
    coupling: Floats
    class_bets: Floats


def _plateau(t, start, end):
    return (
        1
        / (1 + np.maximum(t - end, 0) ** 2 / P["tail"])
        * np.exp(-np.maximum(start - t, 0) / P["low"])
    )


def _prior(lam, mu, weights, class_bets):
    weights = weights / weights.sum()
    level = np.round(np.log(lam) / 0.25)
    levels, band = np.unique(level, return_inverse=True)
    mass = np.bincount(band, weights)
    d = 0.25 * (levels[None, :] - levels[:, None])
    near = np.exp(-0.5 * ((d - P["shift"]) / P["sd"]) ** 2)
    near /= (near * mass).sum(axis=1, keepdims=True)
    coupling = P["rho"] * near + 1 - P["rho"]
    return Prior(
        lam * (1 - _MARGIN),
        mu * (1 - _MARGIN),
        weights,
        band.astype(np.int64),
        coupling,
        class_bets,
    )


@lru_cache(maxsize=64)
def moment_prior(eps: float) -> Prior:
    p = 1 + eps
    h = P["step"] * math.sqrt(2 / p)
    logy = np.arange(-3 / p * 2, 24 / p, h)
    y = np.exp(logy)
    mu = 1 / (1 + eps * y**p)
    lam = p * y**eps * mu
    w = _plateau(logy * p / 2, P["y0"], P["y1"])
    w *= (1 - P["inner"]) / w.sum()
    yy = np.exp(np.arange(-1.5, 2.1, 0.3) * math.sqrt(2 / p))
    s = 0.6 ** np.arange(1, 15)
    m = np.outer(1 / (1 + eps * yy**p), s)
    l = p * yy[:, None] ** eps * m
    wi = np.outer(np.exp(-0.5 * (np.log(yy) - 0.3) ** 2), _plateau(-np.log(s), 0, 2.5))
    wi *= P["inner"] / wi.sum()
    return _prior(
        np.r_[lam, l.ravel()],
        np.r_[mu, m.ravel()],
        np.r_[w, wi.ravel()],
        0.5 ** np.arange(14) * (1 - _MARGIN),
    )


@cache
def bounded_prior() -> Prior:
    t = np.arange(-5, 12, 0.4)
    lam = 1 / (1 + np.exp(t))
    return _prior(lam, 0 * lam, _plateau(t, P["b0"] - 2, P["b1"] + 2), np.zeros(1))
