"""A class fitted to the replications, when none is known. It makes the verdict a guide."""

from collections.abc import Mapping

from explorer import formatting
from explorer.bounds import BoundedClass, Family, MomentClass
from explorer.checks import Floats
from explorer.data.analysis.class_choice import choose_class
from explorer.data.doubts import Doubt, too_little_variation
from explorer.data.suggestion import MARGIN, suggest_differences
from explorer.errors import Message, Setting

# Replications of each design. An outcome that comes once in 30 is then seen 97 times in 100.
PILOT = 100
LONGEST_PILOT = 16 * PILOT  # for a design that has shown too little variation
EPS = 1.0
ANY_CLASS = MomentClass(EPS, 1.0)  # stands in until there is a replication to fit
_REMEDY = Message("Give a ", Setting("family"), " that you know the designs to lie in")


def fitted_class(data: Mapping[str, Floats]) -> tuple[Family, Doubt | None]:
    """The class that `analyse` would choose, with any reason to name no winner."""
    labels = tuple(data)
    if (fewest := min(values.size for values in data.values())) < PILOT:
        seen = {label: values for label, values in data.items() if values.size}
        family = choose_class(seen, EPS, None, None, None).family if seen else ANY_CLASS
        reason = f"the pilot ended after {formatting.count(fewest)} of its {PILOT} rounds"
        return family, Doubt(labels, reason, Message(_REMEDY, ", or let the pilot finish."))
    choice = choose_class(data, EPS, None, None, None)
    if choice.doubt is None:
        return choice.family, None
    reason = choice.doubt.reason.replace(" too few rows ", " too few replications ")
    return choice.family, Doubt(choice.doubt.arms, reason, Message(_REMEDY, "."))


def fitted_differences(family: Family, data: Mapping[str, Floats]) -> bool | Family:
    """The setting `paired`. True takes what the class itself implies, which is the more careful."""
    return (isinstance(family, MomentClass) and suggest_differences(data, EPS)) or True


def differences_outgrow(paired: object, data: Mapping[str, Floats]) -> bool:
    """Whether the differences' moment has passed a fitted B, or now rests on too few of them."""
    if not isinstance(paired, MomentClass):
        return False
    now = suggest_differences(data, EPS)
    return now is None or now.B > MARGIN * paired.B


def further_counts(data: Mapping[str, Floats], paired: bool) -> dict[str, int]:
    """What the pilot lacks, or else as many again of each design whose spread is in doubt."""
    if lacking := {label: PILOT - x.size for label, x in data.items() if x.size < PILOT}:
        return lacking
    doubt = too_little_variation(data, EPS)
    sizes = {label: data[label].size for label in (doubt.arms if doubt else ())}
    more = {label: min(n, LONGEST_PILOT - n) for label, n in sizes.items() if n < LONGEST_PILOT}
    if paired and more:
        end = max(sizes[label] + count for label, count in more.items())
        return {label: end - x.size for label, x in data.items() if x.size < end}
    return more


def is_past_limits(family: Family, batch: Mapping[str, Floats]) -> bool:
    """A pilot of zeros and ones gives limits, which later replications may break."""
    return isinstance(family, BoundedClass) and any(
        values.size and (values.min() < family.low or values.max() > family.high)
        for values in batch.values()
    )
