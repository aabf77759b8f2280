"""The paper's stopping rule."""

import numpy as np

from explorer.algorithm.observations import Observations
from explorer.algorithm.stopping.rule import StoppingRule
from explorer.bounds.empirical import Empirical
from explorer.bounds.table import Search


class LikelihoodRatio(StoppingRule):
    """Stop when Z ≥ β(n, δ). Z is computed from the raw samples, and bounded from below."""

    label = "Likelihood ratio"
    from_paper = True

    def __init__(self, data: Observations) -> None:
        super().__init__(data)
        self._samples = data.keep(Empirical)
        self._search = Search(data.n_arms, data.tolerance, tol=1e-7)

    def threshold(self) -> float:
        data = self.data
        return data.family.threshold(data.total, data.options.delta, data.n_arms)

    def weigh(self) -> tuple[int, float]:
        leader, counts = self.data.leader, self.data.counts.astype(np.float64)
        return leader, float(self._search.separation(self._samples.table(), leader, counts).min())
