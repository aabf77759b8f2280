"""The formulas at the foot of the view: those of a comparison, and those of one mean."""

EQUATIONS = [
    r"\mathbb{E}\,|X - c|^{1+\varepsilon} \le B \quad\text{for every arm}",
    r"\text{name } b \text{ once}\quad \min_{j \ne b}\ \min_x\ \log W_{b,j}(x,\ x + \tau)"
    r" \ \ge\ \log\frac{K - 1}{\delta}",
]
SYMBOLS = {
    "B": r"the moment bound. With \(\varepsilon = 1\), it is at least each arm's variance plus the "
    "squared distance of its mean from the centre",
    r"c,\ \varepsilon": r"the centre, best near the values, and the order: lower \(\varepsilon\) "
    "allows heavier tails",
    "W_{b,j}": "the winnings from betting that the leader's mean is above the first argument and "
    "the rival's below the second. This mixture rule is not in the paper",
    r"\tau": "the tolerance: a gap too small to matter",
    r"K,\ \delta": "the number of arms, and the risk of a wrong verdict",
}
MEAN_EQUATIONS = [
    r"\mathbb{E}\,|X - c|^{1+\varepsilon} \le B",
    r"\text{rule out the mean } x \text{ once}\quad \max(L(x),\ U(x))"
    r" \ \ge\ \frac{2}{\delta}",
]
MEAN_SYMBOLS = {
    "B": r"the moment bound. With \(\varepsilon = 1\), it is at least the variance plus the "
    "squared distance of the mean from the centre",
    r"c,\ \varepsilon": SYMBOLS[r"c,\ \varepsilon"],
    r"L,\ U": r"the winnings from betting that the mean is above \(x\), and that it is below. The "
    "evidence is the logarithm of their average",
    r"\delta": "the risk that the interval ever misses the mean",
}
