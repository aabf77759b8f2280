"""The geometry of the lower bound: the KLinf curves, κ*, the dual problem and t*."""

from functools import partial
from typing import Any

import param

from explorer.bounds import Fit
from explorer.plots import allocation
from explorer.plots.kappa import reward_scale
from explorer.plots.klinf_curves import probe_window
from explorer.plots.scales import count, number
from explorer.ui.base import View
from explorer.ui.blocks import Tiles, controls, formulas, grid, stack
from explorer.ui.views.dial import Choice, Dial, arm_options
from explorer.ui.views.geometry_scene import Scene, Stage, Subject

_SAMPLE_SIZES = (5, 10, 30, 100, 300, 1000, 10_000, 100_000)
_SIDES = {"Upper": "upper", "Lower": "lower"}
_ZOOMS = {"Near ★": False, "Whole": True}

_EQUATIONS = (
    r"\mathrm{KL}^U_{\inf}(\eta,x)=\min_{\kappa\in\mathcal L,\ m(\kappa)\ge x}"
    r"\mathrm{KL}(\eta,\kappa)=\max_{\lambda\in S^U(x)}\mathbb E_\eta\log g(X),"
    r"\qquad \frac{d\kappa^*}{d\eta}=\frac1g",
    r"g(X)=1-\lambda_1(X-x)-\lambda_2\big(B-|X-c|^{1+\epsilon}\big),"
    r"\qquad\text{or for bounded arms}\quad g(X)=1-\lambda(X-x)",
    r"G_j(t)=\min_x\ t_1\,\mathrm{KL}^L_{\inf}(\mu_1,x)+t_j\,\mathrm{KL}^U_{\inf}(\mu_j,x+\tau),"
    r"\qquad V=\max_t\min_{j\ne1}G_j(t),"
    r"\qquad \mathbb E[\text{samples}]\ge\frac{\log(1/2.4\delta)}{V}",
)
_SYMBOLS = {
    r"\eta": "the selected arm, or a sample of it",
    r"x": "the probe: the mean that the arm is asked to reach",
    r"\mathcal L": r"the class: \(\mathbb E|X-c|^{1+\epsilon}\le B\), or a bounded interval",
    r"c,\ B,\ \epsilon": "the class's centre, its bound, and the order of its moment less 1",
    r"\kappa^*": r"the member of the class nearest to \(\eta\) whose mean \(m\) reaches \(x\)",
    r"\mathrm{KL}^L_{\inf}": r"the mirror image, for \(m(\kappa)\le x\), with duals \(\gamma\)",
    r"S^U(x)": r"the dual region: all \(\lambda\ge0\) for which \(g\) is nowhere negative",
    r"\mu_1,\ \mu_j": "the best arm, and a rival",
    r"t^*": r"the shares of the samples that attain \(V\)",
    r"G_j": r"the evidence per sample against rival \(j\); its minimiser is the crossing \(x_j\)",
    r"\tau,\ \delta": "the tolerance, and the chance of error that is allowed",
}


class Geometry(View):
    """Four plots, linked by the state's `arm` and `probe`. `fit` is the KLinf on show."""

    side: Any = param.Selector(
        objects=["auto", "upper", "lower"], doc="auto is lower for the best arm, else upper."
    )
    sampled = param.Boolean(False, doc="Probe a sample of the arm, in place of the true arm.")
    sample_size = param.Integer(100, bounds=(1, 1_000_000))
    whole_region = param.Boolean(False, doc="Show all the dual region, not just near the optimum.")

    def build(self) -> Any:
        self.fit: Fit | None = None
        self._stage, self._lane = Stage(), self.latest()
        self.tiles = Tiles()
        self.curves = self.chart("KLinf curves", on_click=self._move_probe)
        self.kappa = self.chart("The arm η and its nearest κ*", on_click=self._click_reward)
        self.dual = self.chart("Dual region")
        self.shares = self.chart("Optimal shares t*", on_click=self._click_share)

        self.probe_dial = Dial("Probe x", self._move_probe, self.complain)
        self.arm_choice = Choice("Probed arm", self._select, 115)
        self.side_choice = Choice("Side", partial(setattr, self, "side"), 100)
        self.source_choice = Choice("Distribution η", self._choose_source, 165)
        self.zoom_choice = Choice("Dual zoom", partial(setattr, self, "whole_region"), 110)
        choices = self.arm_choice, self.side_choice, self.source_choice, self.zoom_choice

        own = [self.param[name] for name in ("side", "sampled", "sample_size", "whole_region")]
        self.follow(self._show_plan, "solved", "arm", "look")
        self.follow(self._show_probe, "solved", "arm", "probe", "look", *own)
        return stack(
            self.tiles,
            controls(self.probe_dial.field, self.probe_dial.slider, *(c.widget for c in choices)),
            grid(self.curves, self.kappa, self.shares, self.dual),
            formulas(_EQUATIONS, _SYMBOLS),
        )

    def close(self) -> None:
        super().close()
        self._stage, self.fit = Stage(), None

    @property
    def _subject(self) -> Subject:
        solved = self.state.solved
        arm = min(self.state.arm, len(solved.arms) - 1)
        usual = "lower" if arm == solved.plan.best else "upper"
        side: Any = usual if self.side == "auto" else self.side
        return Subject(arm, side, self.sample_size if self.sampled else 0)

    def _show_plan(self) -> None:
        solved, arm = self.state.solved, self._subject.arm
        plan, names, delta = solved.plan, solved.names, solved.scenario.delta
        self.tiles.show(
            ("V, the evidence per sample", number(plan.value, 4)),
            (f"Lower bound at δ = {number(delta)}", count(plan.lower_bound(delta)), "samples"),
            ("Predicted run length", count(solved.predicted_samples), "samples"),
        )
        self.shares.show(
            allocation.allocation_plot(plan, names, self.state.look, arm),
            allocation.allocation_caption(plan, names, arm),
            allocation.allocation_table(plan, names),
        )

    def _show_probe(self) -> None:
        solved, subject, x = self.state.solved, self._subject, self.state.probe
        low, high = solved.family.mean_range
        means = [arm.mean for arm in solved.arms]
        left, right = probe_window(means, solved.family, solved.plan.tolerance)
        margin = (right - left) / 4
        self.probe_dial.show(x, max(left - margin, low), min(right + margin, high))
        self.arm_choice.show(arm_options(solved.names), subject.arm)
        self.side_choice.show(_SIDES, subject.side)
        self.zoom_choice.show(_ZOOMS, self.whole_region)
        sizes = {f"Sample of {n:,}": n for n in sorted({*_SAMPLE_SIZES, self.sample_size})}
        self.source_choice.show({"The true arm": 0} | sizes, subject.sample_size)
        compute = partial(self._stage.scene, solved, subject, x, self.whole_region, self.state.look)
        self._lane.submit(compute, self._show_scene, interim=True)

    def _show_scene(self, scene: Scene) -> None:
        self.fit = scene.fit
        self.curves.show(*scene.curves)
        self.kappa.show(*scene.kappa)
        self.dual.show(*scene.dual)

    def _move_probe(self, x: float) -> None:
        self.state.probe = x

    def _click_reward(self, place: float) -> None:
        """The axis reaches far past any mean, and a click out there asks for nothing."""
        if self.fit is not None:
            low, high = self.fit.family.mean_range
            if low < (x := float(reward_scale(self.fit).reward(place))) < high:
                self._move_probe(x)

    def _click_share(self, place: float) -> None:
        self._select(allocation.arm_at(place, len(self.state.solved.arms)))

    def _select(self, arm: int) -> None:
        self.state.arm, self.side = arm, "auto"

    def _choose_source(self, size: int) -> None:
        self.param.update(sampled=bool(size), sample_size=size or self.sample_size)
