"""A verdict in a few sentences that need no knowledge of moments or nats."""

import math

from explorer import formatting
from explorer.data.doubts import leaving_out
from explorer.data.errors import counted, listed, quoted
from explorer.data.forecast import FEASIBLE, in_days
from explorer.data.verdict import Verdict, lift_text, span_text
from explorer.errors import Message, Setting

_MOST_NAMED = 3
# Arms that together have under this share of the largest arm's rows are probably stray labels.
_STRAY_SHARE = 0.01


def summarise(verdict: Verdict, per_day: float | None, measure: str = "") -> list[str]:
    """The headline, then what is settled, then what is still to do."""
    if verdict.void:
        remedy = Message("The values are larger than assumed; give a larger ", Setting("B"), ".")
        if verdict._refutes_given_differences:
            larger = "The differences are larger than assumed; give a larger "
            remedy = Message(larger, Setting("paired_B"), ".")
        return [verdict.headline, remedy]
    settled = _against_control(verdict, measure) or _among_arms(verdict, measure)
    if settled and (out := verdict.ruled_out) and not verdict._has_sole_winner:
        settled = f"{listed(out, 5)} {'is' if len(out) == 1 else 'are'} ruled out: {settled}"
    sentences = [verdict.headline, settled, _still_to_do(verdict, per_day)]
    if not any(sentences[1:]):
        sentences.append(_means(verdict, measure))
    return [Message(sentence) for sentence in sentences if sentence]


def _against_control(verdict: Verdict, measure: str) -> str | None:
    known = {a: ends for a, ends in verdict.differences.items() if math.isfinite(ends[0])}
    if verdict.control is None or not known:
        return None
    order = [label for label in verdict.ranking() if label in known]
    wins = {label for label in order if verdict.beats(label, verdict.control)}
    settled = wins | {label for label in order if verdict.beats(verdict.control, label)}
    order.sort(key=lambda label: label not in settled)
    control, clauses = quoted(verdict.control, verdict.counts), []
    for label in order[:_MOST_NAMED]:
        (low, high), lift = known[label], verdict.lifts.get(label)
        if label not in settled:
            span = _with_measure(span_text(low, high), measure)
            clauses.append(
                f"{quoted(label, verdict.counts)} may be better or worse than {control} ({span})"
            )
            continue
        verb = "beats" if label in wins else "loses to"
        if low <= 0 <= high:  # a winner needs a little less evidence than an interval clear of 0
            most = high if (label in wins) != verdict.minimise else -low
            amount = _with_measure(formatting.number(most), measure)
            clauses.append(f"{quoted(label, verdict.counts)} {verb} {control} by up to {amount}")
            continue
        span = _with_measure(span_text(*sorted(map(abs, (low, high)))), measure)
        relative = f" (a change of {lift_text(*lift)})" if lift else ""
        clauses.append(f"{quoted(label, verdict.counts)} {verb} {control} by {span}{relative}")
    if rest := len(order) - len(clauses):
        clauses.append(f"the table has {counted(rest, 'more arm')}")
    return "; ".join(clauses) + "."


def _among_arms(verdict: Verdict, measure: str) -> str | None:
    clauses = [
        f"{quoted(verdict.beaten_by[label], verdict.counts)} beats "
        f"{quoted(label, verdict.counts)} by "
        + _with_measure(span_text(max(low, 0.0), high), measure)
        for label, (low, high) in verdict.margins.items()
    ]
    return "; ".join(clauses) + "." if clauses else None


def _still_to_do(verdict: Verdict, per_day: float | None) -> str | None:
    if verdict.doubt:
        return verdict.doubt.remedy
    best, own = verdict.samples_needed, verdict.samples_needed_at_own_split
    if verdict.stopped or best is None or (own is None and not verdict.paired):
        return None
    counts, out = verdict.counts, set(verdict.ruled_out)
    fewest = min((label for label in counts if label not in out), key=counts.__getitem__)
    few = _STRAY_SHARE * max(counts.values())
    small = [count for count in counts.values() if count < few]
    if counts[fewest] < few and sum(small) < few and len(counts) - len(small) >= 2:
        return Message(
            f"{quoted(fewest, counts)} has only {counted(counts[fewest], 'value')}, too few to "
            "judge; if it is no real arm, leave it out with ",
            leaving_out([fewest]),
            ".",
        )
    if best > FEASIBLE:
        cause = "the gap is tiny beside the values that are assumed possible"
        if verdict.is_tied:
            cause = "the leaders are level"
        return f"No feasible number of samples would settle it, as {cause}."

    if own is None:  # the arms are paired
        items, days = best / len(counts), in_days(best / per_day if per_day else None)
        more = "1 more item" if items <= 1 else f"about {formatting.about(items, 2)} more items"
        return f"If the differences stay as they are, it needs {more}{days}, each met by every arm."

    def amount(samples: float) -> str:
        days = in_days(samples / per_day if per_day else None)
        return f"{formatting.about(samples, 2)} more samples{days}"

    if own > FEASIBLE:
        return f"If the means stay as they are, it needs about {amount(best)} at the best split."
    if amount(own) == amount(best):
        return (
            f"If the means stay as they are, it needs about {amount(own)} at the present split, "
            "which is about the best one."
        )
    return (
        f"If the means stay as they are, it needs about {amount(own)} at the present split, or "
        f"{amount(best)} at the best one."
    )


def _means(verdict: Verdict, measure: str) -> str:
    first, second = verdict.ranking()[:2]
    if not verdict.counts[second]:
        return "A comparison needs values of every arm."
    gap = abs(verdict.means[first] - verdict.means[second]) or math.inf
    one, other = (
        _with_measure(formatting.number(verdict.means[label], 3, gap), measure)
        for label in (first, second)
    )
    first, second = (quoted(label, verdict.counts) for label in (first, second))
    return f"{first} averages {one}, against {other} for {second}."


def _with_measure(text: str, measure: str) -> str:
    return f"{text} {measure}".rstrip()
