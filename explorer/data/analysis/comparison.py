"""One look at a table of outcomes, as the command and the page report it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer import checks
from explorer.bounds import Family, MomentClass
from explorer.bounds.wealth import LARGE_BATCH
from explorer.checks import Floats
from explorer.data.analysis import class_choice, pairs
from explorer.data.analysis.arrivals import arrivals
from explorer.data.analysis.assumptions import (
    assumptions_of,
    skipped_blanks,
    slowest_wins,
    warnings_about,
)
from explorer.data.analysis.mean_result import MeanAnalysis
from explorer.data.analysis.offers import Offer, offer_of_pairs, offer_to_leave_out
from explorer.data.analysis.one_mean import analyse_mean, refuse_lone_arm
from explorer.data.analysis.planning import PlannedTest, plan_test
from explorer.data.analysis.result import Analysis
from explorer.data.analysis.split import Split, check_split
from explorer.data.analysis.summary import summarise
from explorer.data.argument_checks import checked_labels, checked_values
from explorer.data.doubts import too_little_variation
from explorer.data.errors import listed, quoted
from explorer.data.experiment import Experiment
from explorer.data.reading import ArmData
from explorer.data.reading.lists import read_if_written
from explorer.data.sensitivity import bound_sensitivity
from explorer.data.suggestion import Suggestion, suggest_bound
from explorer.data.timeline import make_timeline
from explorer.data.verdict import Verdict
from explorer.errors import Answer, InputError, Message, Setting

# What only a comparison has, with the values that ask for nothing. A command always gives them.
_COMPARING: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(("control", "baseline", "split", "smallest_lift", "paired_B"), (None,)),
    "paired": (None, False),
    "tolerance": (0, "0"),
    "minimise": (False,),
    "batch_size": (50,),
    "sampling": ("track",),
    "stopping": ("mixture",),
    "seed": (0,),
}


def analyse(
    data: Mapping[str, ArrayLike] | ArrayLike,
    family: Family | None = None,
    *,
    eps: float = 1.0,
    centre: float | None = None,
    low: float | None = None,
    high: float | None = None,
    control: str | None = None,
    tolerance: float | str = 0.0,
    baseline: float | None = None,
    split: Split | None = None,
    smallest_lift: float | str | None = None,
    level: float | None = None,
    paired: bool | Family | None = None,
    paired_B: float | None = None,
    family_from_data: bool = False,
    vary_bound: bool = True,
    **settings: Any,
) -> Analysis | MeanAnalysis:
    """Say which arm is best, what else is settled, and how long there is to go.

    Of a single column it gives an interval for the mean, and says on which side of `level` that
    lies. It raises no warning: a refuted B or repeated users show in the result.

    Args:
        data: What `read_arms` gives, or a dict from each label to its values: numbers, yes and no,
            or durations. For one mean, it may also be a plain list of numbers.
        family: The class that every arm is known to lie in. Without one, outcomes of 0 and 1 and
            counts of ratings get the bounded class. Others get a B from the data, which makes the
            answer only a guide.
        eps: ε, for a B from the data.
        centre: The centre for a B from the data. By default it too comes from the data.
        low, high: Known limits of the values, without a `family`. Both together need no B.
        control: The arm to compare the others with. By default, one that is labelled "control".
        tolerance: A gap too small to matter: a number, or a percentage such as "2%" of `baseline`.
        baseline: A mean that was known beforehand.
        split: The intended shares, to check: "equal", or a dict from label to weight.
        smallest_lift: An improvement that matters, such as 0.05 or "5%". The data are then also
            read as a pilot, to say how long a test would take to show it.
        level: What a single column's mean is compared with. A table that was meant as a
            comparison, and has only one arm, is refused unless this is given.
        paired: As for `Experiment`: the arms' i-th values are of the same item. Data that were read
            with `paired` are taken so by default. Give the class of the differences if you know
            it. Otherwise it comes from the data if B does, and else follows from the arms' class.
        paired_B: Short for `paired=MomentClass(eps, paired_B)`, with the ε of the arms' class.
        family_from_data: Whether `family` was chosen after seeing the data.
        vary_bound: Whether to work out the `sensitivity`.
        **settings: The other options of `Experiment`, such as `delta` and `minimise`.

    Returns:
        The verdict, with its summary, its assumptions and its course over time. It is a
        `MeanAnalysis` for a single column, and else an `Analysis`.
    """
    data = read_if_written(_by_label(data))
    as_given = _checked_arms(data)
    source = data if isinstance(data, ArmData) else None
    # Sorted values are far quicker to weigh. At one look only pairs or a user's rule see the order.
    arms, in_pairs = as_given, paired or paired_B is not None or (source and source.paired_column)
    if not (in_pairs or any(isinstance(value, type) for value in settings.values())):
        arms = {label: np.sort(x) if x.size >= LARGE_BATCH else x for label, x in arms.items()}
    if level is None and source and len(arms) == 1:
        refuse_lone_arm(source)
    if level is not None and len(arms) > 1:
        raise InputError(
            Setting("level"),
            f" is for one mean, but these data have the arms {listed(list(arms), 5)}; "
            "keep one, or drop the level.",
        )
    if family is None:
        ratings = class_choice.counted_outcomes(source)
        choice = class_choice.choose_class(arms, eps, centre, low, high, ratings)
    elif (low, high) != (None, None):
        raise InputError("Give ", Setting("low"), " and ", Setting("high"), " in the class itself.")
    elif checks.flag("family_from_data", family_from_data):
        choice = class_choice.Choice(family, True, doubt=too_little_variation(arms, 1.0))
    else:
        choice = class_choice.Choice(family)
    if len(arms) == 1:
        ((label, values),) = as_given.items()
        delta = settings.pop("delta", 0.05)
        asked: dict[str, Any] = {"control": control, "tolerance": tolerance, "baseline": baseline}
        asked |= {
            "split": split,
            "smallest_lift": smallest_lift,
            "paired": paired,
            "paired_B": paired_B,
        }
        _refuse_comparing(label, asked | settings)
        vary_bound = checks.flag("vary_bound", vary_bound)
        return analyse_mean(label, values, choice, source, level, delta, vary_bound)
    settings["control"] = class_choice.inferred_control(list(arms)) if control is None else control
    settings["tolerance"] = class_choice.absolute_tolerance(tolerance, baseline)
    pairing = pairs.pairing_of(arms, source, choice, paired, paired_B, eps)
    found = _compared(arms, as_given, source, choice, pairing, settings)
    found = _with_design(found, arms, source, split, smallest_lift)
    verdict = found.verdict
    if isinstance(verdict.family, MomentClass) and not verdict.doubt:
        if choice.fitted is None or centre is not None:
            found = replace(found, suggestion=_suggestion(arms, verdict.family))
        can_vary = all(verdict.counts.values()) and not (verdict.own_rule or verdict.paired)
        if checks.flag("vary_bound", vary_bound) and can_vary:
            curve = bound_sensitivity(
                arms, verdict.family, found.settings, known=verdict, dependent=verdict.dependent
            )
            found = replace(found, sensitivity=curve)

    def without(far: list[str]) -> Verdict:
        rest = {label: values for label, values in arms.items() if label not in far}
        refitted = class_choice.choose_class(rest, eps, centre, low, high)
        again = pairs.pairing_of(rest, source, refitted, paired, paired_B, eps)
        return _weighed(rest, source, refitted, again, settings)[0]

    is_asking = any(each.bears_on(verdict.ranking()[0]) for each in found.questions)
    wants_more = not (verdict.stopped or verdict.void or is_asking)
    offers = [offer_of_pairs(verdict, source)] if wants_more else []
    if wants_more and choice.fitted and not verdict.doubt:
        column = (source.arm_column if source else None) or ""
        offers.append(offer_to_leave_out(verdict, arms, column, centre, without))
    return _in_words(found, source, list(filter(None, offers)))


def _weighed(
    arms: Mapping[str, Floats],
    source: ArmData | None,
    choice: class_choice.Choice,
    pairing: pairs.Pairing,
    settings: Mapping[str, Any],
) -> tuple[Verdict, Experiment, pairs.Pairing]:
    """The verdict of one look, with the experiment and the pairing that gave it."""
    trial = Experiment(list(arms), choice.family, paired=pairing.setting, **settings)
    trial._take(arms.items(), source)
    rule = trial._paired_rule
    if rule and pairing.fallback and pairs.rests_on_thin(pairing, rule, list(arms)):
        return _weighed(arms, source, choice, pairing.fallback, settings)
    verdict = trial._make_verdict(choice.from_data, choice.doubt, pairing.thin)
    if rule:
        verdict = pairs.in_whole_items(verdict, rule, trial.settings["batch_size"])
    return verdict, trial, pairing


def _compared(
    arms: Mapping[str, Floats],
    as_given: Mapping[str, Floats],
    source: ArmData | None,
    choice: class_choice.Choice,
    pairing: pairs.Pairing,
    settings: Mapping[str, Any],
) -> Analysis:
    """The verdict, its course over time, and the questions and assumptions that go with it."""
    verdict, trial, pairing = _weighed(arms, source, choice, pairing, settings)
    withholding = trial._open_question()
    further = [question for question in trial._questions if question != withholding]
    came, timeline = arrivals(source.times if source else None, bool(verdict.paired)), None
    has_intervals = not verdict.void and any(a > -math.inf for a, _ in verdict.intervals.values())
    if came.times and has_intervals:
        apart: list[Collection[str]] = [*pairing.thin, *(set(each.arms) for each in further)]
        timeline = make_timeline(as_given, came.times, verdict, trial.settings["stopping"], apart)
    return Analysis(
        verdict,
        trial.settings,
        choice.from_data,
        choice.fitted,
        timeline=timeline,
        samples_per_day=came.per_day,
        known_limits=choice.known,
        warnings=tuple(question.text for question in further),
        assumptions=tuple(assumptions_of(verdict, source, choice, pairing)),
        questions=(*filter(None, [withholding]), *further),
        recipe=source.recipe if source else None,
        differences_from_data=pairing.from_data,
        notes=(*came.notes, *pairs.notes_on(verdict, pairing), *_on_lifts(verdict, arms)),
    )


def _with_design(
    found: Analysis,
    arms: Mapping[str, Floats],
    source: ArmData | None,
    split: Split | None,
    lift: float | str | None,
) -> Analysis:
    """The check of the split, and the plan of a new test. Both are for arms with their own rows."""
    notes = list(found.notes)
    if split is not None:
        checked = check_split(_assigned(arms, source), split, found.verdict.delta)
        if found.verdict.paired or (source and source.paired_column):
            notes.append("Every arm has every item, so there is no split to check.")
        # One user's rows go to one arm together, so their counts are no test of the split.
        elif not ((source and source.repeats) or any(q.kind == "groups" for q in found.questions)):
            found = replace(found, split=checked)
    if lift is not None and found.verdict.paired:
        notes.append("No new test is planned, as a lift does not say how pairs would differ.")
    elif lift is not None:
        found = replace(found, planned=_planned(found, arms, lift))
    return replace(found, notes=tuple(notes))


def _by_label(data: Any) -> Mapping[str, ArrayLike]:
    """A flat list of values is one column."""
    if isinstance(data, Mapping):
        return data
    is_list = isinstance(data, list | tuple) and all(map(np.isscalar, data[:1]))
    if not (is_list or getattr(data, "ndim", None) == 1):
        raise InputError(
            Setting("data"),
            " must be a dict from labels to values, or one list of values; "
            "read a table with read_arms.",
        )
    name = getattr(data, "name", None)
    return {name if isinstance(name, str) and name else "values": data}


def _refuse_comparing(label: str, given: Mapping[str, Any]) -> None:
    for name, value in given.items():
        if value not in _COMPARING.get(name, ()):
            raise InputError(
                f"Only the arm {quoted(label)} has values, and a comparison needs two; "
                "for its mean alone, leave out ",
                Setting(name),
                ".",
            )


def _checked_arms(data: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    labels = checked_labels(data, fewest=1 if data else 2)
    arms = {label: checked_values(label, data[label]) for label in labels}
    if not any(map(len, arms.values())):
        raise InputError("There are no values to analyse; give some.")
    return arms


def _assigned(arms: Mapping[str, Floats], source: ArmData | None) -> dict[str, int]:
    """A row whose value is blank was assigned to its arm all the same."""
    skipped = skipped_blanks(source)
    return {label: values.size + skipped.get(label, 0) for label, values in arms.items()}


def _planned(found: Analysis, arms: Mapping[str, Floats], lift: float | str) -> PlannedTest | None:
    lift = checks.positive("smallest_lift", class_choice.amount("smallest_lift", lift))
    verdict = found.verdict
    baseline = verdict.control or max(verdict.counts, key=verdict.counts.__getitem__)
    if verdict.void or (verdict.doubt and baseline in verdict.doubt.arms):
        return None
    shares = {label: count / verdict.samples for label, count in verdict.counts.items()}
    if found.split:
        shares = found.split.intended
    return plan_test(
        arms[baseline],
        baseline,
        shares,
        verdict.family,
        lift,
        found.settings,
        found.samples_per_day,
    )


def _suggestion(arms: Mapping[str, Floats], family: MomentClass) -> Suggestion | None:
    """Advice to lower B on data that cannot speak for it would lead to a false winner."""
    if too_little_variation(arms, family.eps):
        return None
    return suggest_bound(arms, family.eps, family.centre or None)


def _in_words(found: Analysis, source: ArmData | None, offers: list[Offer]) -> Analysis:
    verdict = found.verdict
    summary = summarise(verdict, found.samples_per_day, source.measure if source else "")
    if source and source.assumed_wide:
        first = Message(
            "Each column was taken for an arm; if they are different measures, this means nothing."
        )
        summary = [first, *(summary if verdict.doubt else summary[:2])]
    warnings = [*found.warnings, *warnings_about(verdict, source, found.split)]
    if reminder := slowest_wins(verdict, source):
        (summary if verdict.stopped and len(summary) < 3 else warnings).append(reminder)
    return replace(
        found,
        summary=(*summary, *(offer.text for offer in offers)),
        warnings=tuple(warnings),
        questions=(*found.questions, *offers),
    )


def _on_lifts(verdict: Verdict, arms: Mapping[str, Floats]) -> list[str]:
    if not verdict.differences or verdict.lifts or verdict.doubt or verdict.paired:
        return []
    if verdict.family.mean_range[0] >= 0 or any(x.min(initial=0) < 0 for x in arms.values()):
        return []
    need = "Lifts need means that cannot be negative; if no value can be, give "
    return [Message(need, Answer("No value is below 0", {"low": 0}), ".")]
