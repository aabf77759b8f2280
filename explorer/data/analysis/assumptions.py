"""What an analysis rests on, and the signs in its data that this may not hold."""

import numpy as np

from explorer import formatting
from explorer.data.analysis.arrivals import FIRST_ROWS
from explorer.data.analysis.class_choice import Choice, fitted_part
from explorer.data.analysis.pairs import Pairing
from explorer.data.analysis.split import SplitCheck
from explorer.data.arm_data import ArmData
from explorer.data.errors import counted, quoted
from explorer.data.propose import hints
from explorer.data.verdict import Verdict, of_differences
from explorer.errors import Answer, Message

_SCALES = ((1, 5), (0, 5), (1, 7), (1, 10), (0, 10))


def assumptions_of(
    verdict: Verdict, source: ArmData | None, choice: Choice, pairing: Pairing
) -> list[str]:
    bound = f"Every arm has {verdict.family}, and that was known before the data were seen."
    if choice.known:
        bound = f"{choice.known}, so the bounded class is used: no other value can occur."
    elif verdict.guide:
        fitted = "That" if fitted_part(verdict.family) == verdict.family else "The moment bound"
        bound = (
            f"Every arm has {verdict.family}. {fitted} came from the data, so the answer is a "
            "guide: a rare large value that they missed could overturn it."
        )
        if choice.doubt and len(choice.doubt.arms) == len(verdict.counts):
            bound = "A bound on the size of the values is needed, and these data give none."
    sentences = [
        _on_independence(verdict, source),
        bound,
        *_on_differences(verdict, pairing),
        "No value was left out, or recorded later, because of its size.",
        f"The {'lowest' if verdict.minimise else 'highest'} mean is best.",
    ]
    if source and source.unit_column and source.times:
        sentences.append(FIRST_ROWS)
    if verdict.tolerance:
        within = formatting.exact(verdict.tolerance)
        sentences.append(f"Any arm whose mean is within {within} of that is a right answer.")
    if verdict.control is not None:
        sentences.append(f"{quoted(verdict.control)} is the control, and was chosen beforehand.")
    if verdict.own_rule and verdict.guaranteed:
        sentences.append(f"The rule {verdict.own_rule} has the guarantee that it claims.")
    winner = "the winner, " * verdict.guaranteed
    sentences.append(
        f"Then {winner}the arms' intervals, the differences and the arms ruled out each have a "
        f"risk of at most {formatting.exact(verdict.delta)} of being wrong, however often you look."
    )
    if not verdict.guaranteed:
        sentences.append(f"The winner has no guarantee, as the rule {verdict.own_rule} has none.")
    return list(map(Message, sentences))


def _on_independence(verdict: Verdict, source: ArmData | None) -> str:
    draws = "independent draws from one distribution that does not change over time."
    if verdict.paired:
        named = f" in {quoted(source.paired_column)}" if source and source.paired_column else ""
        return (
            f"The items{named} are {draws} The arms' values on one item may depend on each other "
            "in any way. The answer is about all such items, and not only these."
        )
    each = "Each arm's values are"
    if source and source.unit_column:
        each = f"Each {quoted(source.unit_column)} gives one value, and each arm's values are"
    relation = "may depend on" if verdict.dependent else "are independent of"
    return f"{each} {draws} The arms {relation} each other."


def _on_differences(verdict: Verdict, pairing: Pairing) -> list[str]:
    if verdict.paired is None or pairing.setting is True:  # it follows from the arms' class
        return []
    claim = f"On an item, the difference D of any two arms has {of_differences(verdict.paired)}"
    if pairing.from_data:
        return [f"{claim}. That too came from the data."]
    return [f"{claim}, and that was known before the data were seen."]


def warnings_about(verdict: Verdict, source: ArmData | None, split: SplitCheck | None) -> list[str]:
    found = [split.sentence] if split and split.broken else []
    if source and source.shared_units and not (verdict.doubt or verdict.paired):
        found.append(
            f"The arms share {counted(source.shared_units, 'user')}, so their values are not "
            "independent of each other. The answer allows for that, and so needs more samples."
        )
    if source and (leader := _leader_if_blanks_are_zero(verdict, source)) != verdict.leader:
        skipped = (
            f"Blank values were skipped. If a blank means 0, {quoted(leader or '')} leads; use "
        )
        found.append(Message(skipped, Answer("Read blanks as zero", {"missing": "zero"}), "."))
    if source and verdict.guide and (advice := scale_advice(source)):
        found.append(advice)
    return list(map(Message, found))


def scale_advice(source: ArmData) -> str | None:
    if (scale := _likely_scale(source)) is None:
        return None
    low, high = scale
    limits = Answer(f"The scale is {low} to {high}", {"low": low, "high": high})
    return Message("If these are ratings on a fixed scale, give ", limits, " for a guarantee.")


def _likely_scale(source: ArmData) -> tuple[int, int] | None:
    """The usual scale that holds a column of ratings. Only the user can know that it is theirs."""
    is_named = hints.are_ratings(source.value_columns)
    if not is_named and (not source.count_column or any((x % 1).any() for x in source.values())):
        return None
    least, most = min(map(np.min, source.values())), max(map(np.max, source.values()))
    return next((ends for ends in _SCALES if ends[0] <= least and most <= ends[1]), None)


def slowest_wins(verdict: Verdict, source: ArmData | None) -> str | None:
    """A reminder for times, of which the lowest is usually wanted."""
    if source is None or verdict.minimise:
        return None
    if not (source.measure or hints.are_waiting_times(source.value_columns)):
        return None
    lowest = Answer("The lowest is best", {"minimise": True})
    return Message("The longest time counts as best here; if shorter is better, use ", lowest, ".")


def skipped_blanks(source: ArmData | None) -> dict[str, int]:
    """By arm, the blanks that would each have been one more value. A short column has none."""
    if source and source.missing and source.layout == "long":
        return {} if source.unit_column or source.paired_column else source.blanks
    return {}


def _leader_if_blanks_are_zero(verdict: Verdict, source: ArmData) -> str | None:
    if not (blanks := skipped_blanks(source)):
        return verdict.leader
    means = {
        label: verdict.means[label] * count / (count + blanks.get(label, 0))
        for label, count in verdict.counts.items()
        if count
    }
    return (min if verdict.minimise else max)(means, key=means.__getitem__)
