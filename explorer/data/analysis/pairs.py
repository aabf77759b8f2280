"""What an analysis does differently when every arm met the same items."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from explorer import checks
from explorer.algorithm.differences import MAX_PAIRED_ARMS, implied_differences
from explorer.algorithm.paired import PairedRule
from explorer.bounds import Family, MomentClass
from explorer.checks import Floats
from explorer.data import doubts
from explorer.data.analysis.class_choice import Choice
from explorer.data.arm_data import ArmData
from explorer.data.errors import counted, quoted
from explorer.data.suggestion import suggest_bound
from explorer.data.verdict import Verdict
from explorer.errors import InputError, Message, Setting
from explorer.formatting import count

# Differences that agree to this share of their size are equal, as after single precision.
_ROUNDING = 1e-6


class Pairing(NamedTuple):
    """The setting `paired` of the experiment, and where it came from."""

    setting: bool | Family = False
    from_data: bool = False
    thin: tuple[tuple[str, str], ...] = ()  # arms whose difference cannot speak for that class
    fallback: "Pairing | None" = None  # for when a claim would rest on one of those


def pairing_of(
    arms: Mapping[str, Floats],
    source: ArmData | None,
    choice: Choice,
    paired: bool | Family | None,
    bound: float | None,
    eps: float,
) -> Pairing:
    if bound is not None:
        if paired is not None:
            raise InputError("Give ", Setting("paired_B"), " or ", Setting("paired"), ", not both.")
        paired = MomentClass(choice.family.units.eps or eps, checks.positive("paired_B", bound))
        if source and not source.paired_column:
            items = Message("; name the column of items with ", Setting("paired"), ".")
            raise InputError(Setting("paired_B"), " is for arms that met the same items", items)
    if paired is None:
        paired = bool(source and source.paired_column)
    if not isinstance(paired, Family) and not checks.flag("paired", paired):
        return Pairing()
    _check(arms)
    if isinstance(paired, Family):
        return Pairing(paired)
    if choice.from_data and isinstance(choice.family, MomentClass):
        return _fitted(arms, choice.family)
    return Pairing(True)


def _check(arms: Mapping[str, Floats]) -> None:
    if len(arms) > MAX_PAIRED_ARMS:
        raise InputError(
            Setting("paired"),
            f" compares every two arms, and takes at most {MAX_PAIRED_ARMS} of them, not "
            f"{count(len(arms))}; keep fewer with ",
            Setting("where"),
            " or ",
            Setting("exclude"),
            ".",
        )
    if len(sizes := {values.size for values in arms.values()}) > 1:
        raise InputError(
            f"Paired arms need one value for each item, but these have from {count(min(sizes))} "
            f"to {count(max(sizes))}; keep the items that every arm met."
        )


def _fitted(arms: Mapping[str, Floats], family: MomentClass) -> Pairing:
    """A class fitted to the widest difference. The fallback is the one that `family` implies."""
    bound, thin = 0.0, []
    for first, second in itertools.combinations(arms, 2):
        gaps = arms[first] - arms[second]
        if gaps.any():
            bound = max(bound, suggest_bound({"": gaps}, family.eps, 0.0).B)
        if _is_thin(gaps, np.abs(arms[first]).max(), family.eps):
            thin.append((first, second))
    if not bound:
        return Pairing(True)
    fitted = Pairing(MomentClass(family.eps, bound), True, tuple(thin))
    implied = implied_differences(family)
    if isinstance(implied, MomentClass) and bound > implied.B:  # an arm in doubt did not set B
        return fitted._replace(thin=())
    if len(thin) == len(arms) * (len(arms) - 1) // 2:
        return Pairing(True)
    return fitted._replace(fallback=Pairing(True))


def _is_thin(gaps: Floats, size: float, eps: float) -> bool:
    """Equal differences say nothing of a rare large one, and rounding is no variation."""
    middle = np.median(gaps)
    noise = _ROUNDING * abs(middle) + 8 * np.spacing(size)
    spread = np.where(np.abs(gaps - middle) <= noise, middle, gaps)
    return doubts.carriers(spread, eps) < doubts.FEWEST_CARRIERS


def rests_on_thin(pairing: Pairing, rule: PairedRule, labels: list[str]) -> bool:
    """Whether the rule has enough evidence on a difference that cannot speak for its class."""
    if not pairing.thin:
        return False
    place = {label: arm for arm, label in enumerate(labels)}
    first, second = np.array([[place[a], place[b]] for a, b in pairing.thin]).T
    both_ways = np.r_[first, second], np.r_[second, first]
    evidence = rule.differences.evidence(*both_ways, rule.data.tolerance)
    return bool((evidence >= rule.threshold()).any())


def in_whole_items(verdict: Verdict, rule: PairedRule, batch_size: int) -> Verdict:
    """A table keeps only the items that every arm met, so even an arm ruled out needs them."""
    if verdict.stopped:
        return verdict
    arms, needed = len(verdict.counts), verdict.samples_needed
    return replace(
        verdict,
        next_batch=dict.fromkeys(verdict.counts, max(batch_size // arms, 1)),
        samples_needed=needed and arms * max(rule.pairs_still_needed(), 1.0),
    )


def notes_on(verdict: Verdict, pairing: Pairing) -> list[str]:
    if verdict.doubt or verdict.void:
        return []
    if pairing.thin:
        first, second = (quoted(label, verdict.counts) for label in pairing.thin[0])
        others = len(pairing.thin) - 1
        more = f" (and of {counted(others, 'other pair')} of arms)" * bool(others)
        return [
            f"The differences of {first} and {second}{more} vary too little to show how large one "
            "can be, so nothing is claimed of them."
        ]
    if not verdict.pairs_save_nothing:
        return []
    cause = "B alone allows large differences"
    if verdict.guide:
        cause = "The differences vary too little to show how large one can be"
    remedy = Message("If you know a bound for the differences, give it as ", Setting("paired_B"))
    return [Message(f"{cause}, so pairs save no samples here. ", remedy, ".")]
