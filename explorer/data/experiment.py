"""A real experiment: ask what to sample, and tell the rewards. It runs the same loop as `run`."""

import copy
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer import checks, formatting
from explorer.algorithm import (
    SAMPLING_RULES,
    STOPPING_RULES,
    Loop,
    RunOptions,
    SamplingRule,
    StoppingRule,
)
from explorer.algorithm.differences import DifferenceOutside, checked_differences
from explorer.algorithm.options import MAX_BATCH_SIZE
from explorer.algorithm.own_rules import checked_rule
from explorer.algorithm.paired import PairedRule
from explorer.algorithm.streams import generator
from explorer.bounds import Family, OutsideClassWarning
from explorer.bounds.family import as_family
from explorer.bounds.prior import NEWEST_EDITION
from explorer.bounds.record import Record
from explorer.checks import Floats
from explorer.data import classes, doubts, replay, saving
from explorer.data.argument_checks import checked_labels, checked_rewards
from explorer.data.comparisons import Comparisons
from explorer.data.doubts import Doubt
from explorer.data.errors import listed, quoted
from explorer.data.forecast import samples_still_needed
from explorer.data.limits import MAX_VALUES
from explorer.data.questions import Question
from explorer.data.reading import ArmData
from explorer.data.saving import Stop
from explorer.data.sensitivity import Sensitivity, bound_sensitivity
from explorer.data.suggestion import Suggestion, suggest_bound
from explorer.data.verdict import Verdict, refuted_differences
from explorer.errors import InputError, Message, Setting
from explorer.undo import Undo

STOPPING = ("mixture", "glr")
SAMPLING = ("track", "contenders")
_MARGINS = 3


class _Request(NamedTuple):
    """The next batch, with the loop and the generator as they are once it has been asked for."""

    counts: dict[str, int]
    loop: Loop
    rng: np.random.Generator


class Experiment:
    """Find the best of some real arms, with error probability at most `delta`.

    `ask` says what to sample, `tell` takes the rewards, and `verdict` may be read at any time.
    The guarantee needs independent samples, and a `family` that was chosen before seeing them.

    Args:
        labels: A different name for each arm.
        family: The `MomentClass` or `BoundedClass` that every arm is known to lie in.
        delta: The most that the probability of a wrong verdict may be.
        batch_size: The number of samples that each `ask` shares among the arms.
        seed: Fixes the rule's own draws; None takes a fresh one. Told the rewards of a `run` with
            this seed, a batch at a time, the experiment makes the same requests and reaches the
            same verdict.
        sampling: "track" is the paper's. "contenders" needs far fewer samples with many arms.
            Or your own subclass of `SamplingRule`.
        stopping: "mixture", or the paper's "glr", which needs about three times the samples.
            Or your own subclass of `StoppingRule`, which has no guarantee unless it says so.
        tolerance: Any arm whose mean is within this of the best is a right answer.
        bins: Choose batches from this many cells for each arm, instead of from every sample.
        minimise: The best arm has the lowest mean, as for costs and latencies.
        control: The label of an arm. The verdict then has the others' `differences` from it, and
            their `lifts`. It changes neither the requests nor the stop.
        paired: The i-th rewards of any two arms come from the same item or random numbers, and
            may depend on each other in any way. The rule then bets on their differences, and asks
            for equal counts of the arms that are not ruled out, whichever built-in `sampling` is
            given. True saves samples in a bounded class. In a moment class, give the class that
            holds every difference instead, such as `MomentClass(1, 0.5)`. At most 200 arms.
    """

    def __init__(
        self,
        labels: Iterable[str],
        family: Family,
        delta: float = 0.05,
        batch_size: int = 50,
        seed: int | None = 0,
        *,
        sampling: str | type[SamplingRule] = "track",
        stopping: str | type[StoppingRule] = "mixture",
        tolerance: float = 0.0,
        bins: int | None = None,
        minimise: bool = False,
        control: str | None = None,
        paired: bool | Family = False,
    ) -> None:
        minimise = checks.flag("minimise", minimise)
        self._index = {label: arm for arm, label in enumerate(checked_labels(labels))}
        self._family, self._sign = as_family(family), -1.0 if minimise else 1.0
        self._seed = checks.seed(seed)
        self._differences = checked_differences(paired, self._family)
        self._paired = paired if isinstance(paired, Family) else bool(paired)
        try:
            self._control = None if control is None else self._known(control)
        except InputError as error:
            raise InputError(Setting("control"), ": ", error) from None
        self._repeats: str | None = None  # a column whose users had several rows each
        self._questions: tuple[Question, ...] = ()
        options = RunOptions(
            delta,
            batch_size,
            max_samples=MAX_BATCH_SIZE,
            sampling=checked_rule("sampling", sampling, {n: SAMPLING_RULES[n] for n in SAMPLING}),
            stopping=checked_rule("stopping", stopping, {n: STOPPING_RULES[n] for n in STOPPING}),
            tolerance=tolerance,
            bins=bins,
        )
        # Of its file. A loaded experiment keeps its own.
        self._version = saving.PAIRED_VERSION if paired else saving.VERSION
        self._files = saving.Files()
        self._begin(options, NEWEST_EDITION)

    def _begin(self, options: RunOptions, edition: int) -> None:
        inner = self._family.mirrored() if self._sign < 0 else self._family
        self._loop = Loop(inner, len(self._index), options, None, edition, self._differences)
        if not self._paired:
            self._loop.data.keep_distributions()  # the forecast reads them
        self._rng = generator(self._seed, 0)
        self._wealth = self._loop.data.keep_wealth()
        self._moment_sums = self._loop.data.keep(_MomentSums)
        self._comparisons = Comparisons(
            self._loop, self.labels, self._family, self._sign, self._control
        )
        self._found = self._loop.check()
        self._steps: list[tuple[str, dict[str, Any]]] = []
        self._stop: Stop | None = None
        self._refuted: set[str] = set()
        self._refuted_pairs: set[tuple[str, str]] = set()
        self._asked_otherwise = False  # than the file that it was loaded from
        self._request: _Request | None = None
        self._verdict: Verdict | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        """The arms' names, in the order given."""
        return tuple(self._index)

    @property
    def family(self) -> Family:
        """The class that every arm is assumed to lie in."""
        return self._family

    @property
    def settings(self) -> dict[str, Any]:
        """The other arguments: `Experiment(labels, family, **settings)` starts afresh."""
        options = {name: getattr(self._loop.data.options, name) for name in saving.RUN_SETTINGS}
        if self._paired:
            options["paired"] = self._paired
        return options | {"seed": self._seed, "minimise": self._sign < 0, "control": self._control}

    @property
    def _paired_rule(self) -> PairedRule | None:
        rule = self._loop.stopping
        return rule if isinstance(rule, PairedRule) else None

    @property
    def data(self) -> dict[str, Floats]:
        """A copy of each arm's rewards, in the order told."""
        parts: dict[str, list[Floats]] = {label: [np.empty(0)] for label in self._index}
        for action, entries in self._steps:
            for label, values in entries.items() if action == "tell" else ():
                parts[label].append(values)
        return {label: np.concatenate(arrays) for label, arrays in parts.items()}

    def ask(self) -> dict[str, int]:
        """Say what to sample next. The answer stays the same until something is told.

        Returns:
            The number of samples to draw from each arm, by label: all 0 once there is a verdict.
        """
        if self._stop is not None:
            return dict.fromkeys(self._index, 0)
        request = self._next_request()
        if request.loop is not self._loop:
            wanted = {label: n for label, n in request.counts.items() if n}
            with Undo() as undo:
                self._begin_step("ask", wanted, undo)
                self._loop, self._rng = request.loop, request.rng
        return dict(request.counts)

    def _ask_for(self, size: int) -> dict[str, int]:
        """A new batch of any size. It makes no copies and is no step, so no file can replay it."""
        self._request = self._verdict = None
        return dict(zip(self._index, self._loop.ask(self._rng, size=size).tolist(), strict=True))

    def _begin_step(self, action: str, entries: dict[str, Any], undo: Undo) -> None:
        undo.save([vars(self)])
        undo.save_tail(self._steps, len(self._steps))
        self._steps.append((action, entries))

    def _next_request(self, size: int | None = None) -> _Request:
        """Worked out on copies, so that reading a verdict changes no later request."""
        if self._request is None or size is not None:
            loop, rng = self._loop._fork(), copy.deepcopy(self._rng)
            counts = dict(zip(self._index, loop.ask(rng, size=size).tolist(), strict=True))
            self._request = _Request(counts, loop, rng)
        return self._request

    def tell(self, arm: str | Mapping[str, ArrayLike], values: ArrayLike | None = None) -> None:
        """Take rewards, asked for or not: `tell("A", [3, 5])` or `tell({"A": [3, 5], "B": 4})`.

        The stopping rule is checked once after each call. Later rewards never undo a stop, though
        they can make the verdict void. If `read_arms` had a question about the rewards, there is a
        warning, and no winner or interval while it bears on the leader. After users or items that
        are in several arms, the verdict of an experiment without pairs is `dependent`.

        Paired arms must each get their rewards in the same order of items, as `read_arms` gives
        them with `paired`. They may come at different times: a reward waits for its partners.

        The rewards are taken all or not at all, whatever exception cuts the call short. After
        Ctrl-C, `verdict.counts` says which.

        Args:
            arm: A label, or a dict from labels to rewards.
            values: That label's reward or rewards. Leave it out with a dict.

        Raises:
            InputError: A label or a reward cannot be used. The experiment is then unchanged.
        """
        if isinstance(arm, Mapping) == (values is not None):
            raise InputError("Give tell a label and its values, or one dict from labels to values.")
        known = len(self._refuted)
        source = arm if isinstance(arm, ArmData) else None
        self._take(arm.items() if isinstance(arm, Mapping) else [(arm, values)], source)
        if len(self._refuted) > known:
            self._warn_of_refutation()
        if source:
            self._warn_of_doubts(source)

    def _warn_of_doubts(self, source: ArmData) -> None:
        asked = self._open_question()
        is_cause = source.questions or source.repeats or _shares_units(source)
        if is_cause and (doubt := self._doubt()):
            message = Message(f"There can be no verdict: {doubt.reason}. ", doubt.remedy)
            warnings.warn(message, doubts.warning_for(asked), stacklevel=3)
        for question in source.questions:
            if question != asked:
                warnings.warn(question.text, doubts.warning_for(question), stacklevel=3)

    def _take(self, entries: Iterable[tuple[Any, Any]], source: ArmData | None = None) -> None:
        """`tell`, without its warnings."""
        if source and self._paired:
            self._check_lined_up(source)
        known = ((self._known(label), given) for label, given in entries)
        checked = {label: checked_rewards(label, given, self._family) for label, given in known}
        self._take_checked(checked, source)

    def _check_lined_up(self, source: ArmData) -> None:
        if not source.paired_column:
            raise InputError(
                "These arms' rows are not lined up by item; give read_arms the column of items as ",
                Setting("paired"),
                ", or tell a dict of columns that have the items in one order.",
            )
        if len(set(map(np.size, source.values()))) > 1:
            raise InputError(
                f"The arms were paired by {quoted(source.paired_column)}, but their numbers of "
                "values have come to differ; read them again, all together."
            )
        counts = dict(zip(self._index, self._loop.data.counts.tolist(), strict=True))
        most = max(counts.values())
        if behind := [label for label in source if counts.get(label, most) < most]:
            raise InputError(
                f"Another arm has more rewards so far than {listed(behind, 5)}, so these would be "
                "paired with the wrong items; tell the missing ones first, or leave those arms out."
            )

    def _take_checked(self, checked: Mapping[str, Floats], source: ArmData | None = None) -> None:
        """For arrays of finite floats within the class's limits, which are kept and not copied."""
        told = {label: values for label, values in checked.items() if values.size}
        loop = self._loop
        if (total := loop.data.total + sum(map(len, told.values()))) > MAX_VALUES:
            raise InputError(
                f"That makes {formatting.count(total)} values, over an experiment's limit of "
                f"{formatting.count(MAX_VALUES)}; tell a random sample of them."
            )
        if told:
            with loop.change() as undo:
                self._begin_step("tell", told, undo)
                self._apply(told, source, undo)

    def _apply(self, told: dict[str, Floats], source: ArmData | None, undo: Undo) -> None:
        loop = self._loop
        self._request = self._verdict = None
        if source and source.repeats:
            self._repeats = source.repeats.column
        if source and source.questions:
            new = [each for each in source.questions if each not in self._questions]
            self._questions, self._version = (*self._questions, *new), saving.QUESTIONS_VERSION
        if source and _shares_units(source) and not self._paired:
            self._comparisons.allow_dependence(undo)
        if self._repeats is not None or self._wealth.dependent:
            self._version = max(self._version, saving.VERSION)  # older files lack both
        labels, delta = self.labels, loop.options.delta
        try:
            self._comparisons.tell({self._index[label]: v for label, v in told.items()}, undo)
        except DifferenceOutside as error:
            raise InputError(error.worded(*(quoted(labels[arm]) for arm in error.arms))) from None
        total = loop.data.total
        if refuting := self._wealth.refutes_class(delta):
            self._refuted = self._refuted | {labels[arm] for arm in refuting}
        if (rule := self._paired_rule) and (pairs := rule.differences.refuting(delta)):
            self._refuted_pairs = self._refuted_pairs | {(labels[a], labels[b]) for a, b in pairs}
            self._refuted = self._refuted.union(*self._refuted_pairs)
        if self._stop is None:
            found = self._found = loop.check(undo)
            if found.is_enough and self._doubt() is None:
                self._stop = Stop(labels[found.leader], found.value, found.threshold, total)

    def _open_question(self) -> Question | None:
        """The first question that bears on the arm that leads, or on one that was named."""
        if not self._questions:
            return None
        ahead = [self.labels[self._leader], *([self._stop.best] if self._stop else [])]
        return next((each for each in self._questions if any(map(each.bears_on, ahead))), None)

    def _doubt(self) -> Doubt | None:
        if question := self._open_question():
            return doubts.unanswered(self.labels, question)
        if self._repeats is not None:
            return doubts.repeated_units(self.labels, self._repeats)
        if self._wealth.dependent and self._loop.options.stopping != "mixture":
            return doubts.dependent_arms(self.labels)
        return None

    def _known(self, label: object) -> str:
        if not isinstance(label, str) or label not in self._index:
            shown = quoted(label) if isinstance(label, str) else f"{label!r:.60}"
            raise InputError(f"There is no arm {shown}; use one of {listed(self.labels, 10)}.")
        return str(label)

    def _warn_of_refutation(self) -> None:
        cause = f"The values of {listed(sorted(self._refuted), 5)} refute {self._family}"
        if self._refuted_pairs and self._differences:
            cause = refuted_differences(sorted(self._refuted_pairs), self._differences)
        message = Message(
            cause, ", so any verdict is void; start again with a larger ", Setting("B"), "."
        )
        warnings.warn(message, OutsideClassWarning, stacklevel=3)

    @property
    def verdict(self) -> Verdict:
        """The answer so far. Reading it changes nothing, and never weakens the guarantee."""
        if self._verdict is None:
            self._verdict = self._make_verdict()
        return self._verdict

    def _make_verdict(
        self, guide: bool = False, doubt: Doubt | None = None, apart: Sequence[Collection[str]] = ()
    ) -> Verdict:
        """No two arms of a group in `apart`, or of one question, are compared with each other."""
        data, labels = self._loop.data, self.labels
        if self._open_question() or self._repeats is not None or doubt is None:
            doubt = self._doubt()
        apart = [*apart, *(set(each.arms) for each in self._questions)]
        stop, doubted = None if doubt else self._stop, set(doubt.arms if doubt else ())
        refuted = self._refuted - doubted

        def by_label(values: np.ndarray) -> dict[str, Any]:
            return dict(zip(labels, values.tolist(), strict=True))

        rule = self._paired_rule
        findings = self._comparisons.findings(doubted, _MARGINS, rule, apart)
        out = self._comparisons.ruled_out_by(rule, apart) if rule and not (refuted or doubt) else {}
        if refuted:
            findings = findings._replace(differences={}, lifts={}, beaten_by={}, margins={})
        bound = classes.moment_bound(self._family)
        usage = self._moment_sums.sums / np.where(data.counts, data.counts, np.nan)
        needed = (None, None) if doubt else self._samples_needed()
        return Verdict(
            best=stop.best if stop else None,
            leader=labels[self._leader] if data.total else None,
            evidence=stop.evidence if stop else 0.0 if doubt else self._found.value,
            threshold=stop.threshold if stop else self._found.threshold,
            stopped_at=stop.samples if stop else None,
            counts=by_label(data.counts),
            means=by_label(self._sign * data.means + 0.0),  # adding 0 turns −0 into 0
            moments={} if bound is None else by_label(bound * usage),
            next_batch=self.ask() if self._stop else dict(self._next_request().counts),
            samples_needed=needed[0],
            samples_needed_at_own_split=needed[1],
            refuted=tuple(label for label in labels if label in refuted),
            family=self._family,
            delta=data.options.delta,
            tolerance=data.options.tolerance,
            minimise=self._sign < 0,
            control=self._control,
            guide=guide,
            doubt=doubt,
            dependent=self._wealth.dependent,
            own_rule=self._own_stopping,
            guaranteed=type(self._loop.stopping).guaranteed,
            paired=self._differences,
            ruled_out_by=out,
            refuted_pairs=tuple(sorted(self._refuted_pairs)),
            **findings._asdict(),
        )

    @property
    def _leader(self) -> int:
        rule, data = self._paired_rule, self._loop.data
        return rule.leader if rule and data.covers_every_arm else data.leader

    def _samples_needed(self) -> tuple[float | None, float | None]:
        """A forecast with the batches as asked, and one at the split so far."""
        data = self._loop.data
        if self._stop:
            return 0.0, 0.0
        if data.options.has_own_rule or not data.covers_every_arm:
            return None, None
        if rule := self._paired_rule:
            batch = sum(self._next_request().counts.values())
            return max(rule.samples_still_needed(), float(batch)), None
        return samples_still_needed(self._next_request().loop, self._found)

    @property
    def _own_stopping(self) -> str | None:
        rule = self._loop.options.stopping
        return None if isinstance(rule, str) else rule.label

    def suggest_bound(self) -> Suggestion:
        """Fit a B to the data. A B chosen in this way has no guarantee.

        There is a warning if an arm has shown too little variation to speak for it.

        Returns:
            The B, with a new centre if the class is centred on 0 and the data lie far from there.
        """
        centre, _, eps = self._family.units
        if not eps:
            raise InputError(f"The class {self._family} has no B to suggest; use a MomentClass.")
        fitted = suggest_bound(self.data, eps, centre or None)
        if not fitted.moment:
            raise InputError(
                "These data do not vary, and suggest no ", Setting("B"), "; give one that you know."
            )
        if doubt := doubts.too_little_variation(self.data, eps):
            message = f"This B may be far too small: {doubt.reason}."
            warnings.warn(Message(message), doubts.UnsupportedBoundWarning, stacklevel=2)
        return fitted

    def sensitivity(self) -> Sensitivity:
        """Run the stopping rule on all the data, at a range of values of B.

        Returns:
            The evidence at each B, with the largest B that gives a verdict.
        """
        if doubt := self._doubt():
            raise InputError(f"No B gives a verdict: {doubt.reason}. ", doubt.remedy)
        if self._paired:
            raise InputError(
                "B cannot be varied for paired arms; tell their `data` to an experiment with "
                "another class."
            )
        if rule := self._own_stopping:
            raise InputError(
                f"Your stopping rule {rule} need not depend on B as the built-in ones do, so B "
                "cannot be varied for it; use ",
                doubts.USE_MIXTURE,
                ".",
            )
        edition, dependent = self._loop.data.edition, self._wealth.dependent
        return bound_sensitivity(self.data, self._family, self.settings, edition, None, dependent)

    def save(self, path: saving.FilePath, *, overwrite: bool = False) -> None:
        """Write the settings and every step as JSON. A failure leaves an older file untouched.

        Of a rule of your own, the file holds the name alone. Give `load` the class again.

        Args:
            path: The file to write.
            overwrite: Replace the file even if it has rewards that this experiment lacks. Without
                it, that is an error for a file that it has read or written, and else a warning.

        Raises:
            InputError: Another copy has saved rewards to the file. Nothing is written.
        """
        fields: dict[str, Any] = {
            "prior": self._loop.data.edition,
            "labels": self.labels,
            "class": classes.class_to_dict(self._family),
            "settings": saving.with_rules_named(self.settings),
            "verdict": self._stop and asdict(self._stop),
            "refuted": sorted(self._refuted),
            "repeats": self._repeats,
            **({"dependent": True} if self._wealth.dependent else {}),
        }
        if self._questions:
            fields["questions"] = [each.to_dict() for each in self._questions]
        lines = saving.document_lines(self._version, fields, self._plain_steps())
        overwrite = checks.flag("overwrite", overwrite)
        self._files.write(path, lines, self._loop.data.total, lambda: self.data, overwrite)

    def _plain_steps(self) -> Iterator[dict[str, Any]]:
        for action, entries in self._steps:
            yield {action: {label: np.asarray(v).tolist() for label, v in entries.items()}}

    @classmethod
    def load(
        cls,
        path: saving.FilePath,
        *,
        sampling: type[SamplingRule] | None = None,
        stopping: type[StoppingRule] | None = None,
    ) -> "Experiment":
        """Replay a saved experiment.

        If the file's rewards do not bear out its verdict, there is a warning, and the verdict is
        the one that they give.

        Args:
            path: A file that `save` wrote.
            sampling, stopping: The class of each rule of your own that the experiment used.

        Returns:
            An experiment that continues exactly as the original would.

        Raises:
            InputError: The file is damaged, too large, or of a newer version, or it needs a rule
                that was not given.
        """
        trial = replay.load(cls, path, {"sampling": sampling, "stopping": stopping})
        if trial._refuted:
            trial._warn_of_refutation()
        return trial

    def __repr__(self) -> str:
        return repr(self.verdict)

    def _repr_html_(self) -> str:
        return self.verdict._repr_html_()


def _shares_units(source: ArmData) -> bool:
    return bool(source.shared_units or source.paired_column)


class _MomentSums(Record):
    """Each arm's sum of |z|^(1+ε), whose mean is the observed moment over B."""

    def __init__(self, family: Family, n_arms: int) -> None:
        self.sums = np.zeros(n_arms)

    def add(self, arm: int, points: Floats) -> None:
        self.sums[arm] += points[1].sum()
