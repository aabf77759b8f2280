"""Say which arm of a table is best and how long there is to go, or where one column's mean lies."""

import argparse
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.cli.output import in_flags, say
from explorer.cli.reading_flags import add_reading_arguments, read
from explorer.data.recipe import read_saved_json, was_minimised
from explorer.display import encodable
from explorer.errors import Answer, InputError, Message, Setting, spelled

if TYPE_CHECKING:
    from explorer.data.analysis import Analysis, MeanAnalysis
    from explorer.data.reading import ArmData

_GLUE = "\0"  # stands for a space at which no line may break
_QUESTION = (
    *("minimise", "delta", "control", "tolerance", "baseline", "split", "smallest_lift"),
    *("batch_size", "sampling", "stopping", "seed", "level", "paired_B"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    parser.add_argument("--report", metavar="FILE", help="also write one offline HTML file")

    add = parser.add_argument_group(
        "what is known of every arm",
        "E|X - centre|^(1+eps) <= B, and any limits. With both limits, no B is needed.",
    ).add_argument
    add("--B", type=float, help="known beforehand (default: from the data, with no guarantee)")
    add("--eps", type=float, help="(default: 1)")
    add("--centre", "--center", type=float, help="(default: 0 with --B, else from the data)")
    add("--low", type=float, help="the least possible value")
    add("--high", type=float, help="the greatest possible value")
    add(
        "--paired-B",
        metavar="B",
        type=float,
        help="with --paired: E|D|^(1+eps) <= this, for the difference D of any two arms on an item",
    )

    add = parser.add_argument_group("the question").add_argument
    add("--minimise", "--minimize", action="store_true", help="the lowest mean is best")
    add("--delta", type=float, default=0.05, help="the risk of a wrong verdict (default: 0.05)")
    add("--level", type=float, help="for a single column: is its mean above or below this?")
    add("--control", metavar="LABEL", help="the arm to compare with (default: one named control)")
    add("--tolerance", default="0", help="a gap too small to matter, as 0.5 or 2%% (default: 0)")
    add("--baseline", type=float, help="the mean, known beforehand, that a tolerance is a %% of")
    add("--split", metavar="SHARES", help="the intended split, to check: equal, or A=90,B=10")
    add(
        "--smallest-lift",
        metavar="LIFT",
        help="such as 5%%: how long would a test take to show it?",
    )
    add("--batch-size", metavar="N", type=int, default=50, help="the next batch (default: 50)")
    add(
        "--sampling",
        choices=("track", "contenders"),
        default="track",
        help="how the next batch is shared; contenders suits many arms (default: track)",
    )
    add("--stopping", choices=("mixture", "glr"), default="mixture", help="glr is the paper's rule")
    add("--seed", type=int, default=0, help="for drawing the next batch (default: 0)")


def main(args: argparse.Namespace) -> int:
    from explorer.data.analysis import analyse

    known = _class_options(args)
    saved = None if args.recipe is None else read_saved_json(args.recipe)  # once: it may be a pipe
    data = read(args, saved)
    if saved and was_minimised(saved):  # forgetting it would name the worst arm
        args.minimise = True
        data.notes.append(Message("The lowest mean is best, as in the recipe's analysis."))
    found = analyse(data, **known, **{name: getattr(args, name) for name in _QUESTION})
    if args.report is not None:
        from explorer.ui.report import write_report

        title = ", ".join(Path(name).name for name in args.file if name != "-") or "Piped data"
        write_report(args.report, found, data, title=title, spell=in_flags)
    if args.json:
        for text in filter(None, [found.caveat, *found.warnings]):
            print(encodable(f"warning: {in_flags(text)}", sys.stderr), file=sys.stderr)
        print(found.to_json(data, map(in_flags, data.notes)))
    else:
        say(_report(found, data))
    return 0


def _class_options(args: argparse.Namespace) -> dict[str, Any]:
    from explorer.data.analysis.class_choice import class_arguments

    is_bounded = args.B is None and None not in (args.low, args.high)
    if is_bounded and (args.eps, args.centre) != (None, None):
        limits = Message(Setting("low"), " with ", Setting("high"))
        unused = Message(Setting("eps"), " or ", Setting("centre"))
        raise InputError(limits, " needs no ", unused, "; drop those, or add ", Setting("B"), ".")
    eps = 1.0 if args.eps is None else args.eps
    return class_arguments(args.B, eps, args.centre, args.low, args.high)


def _report(found: "Analysis | MeanAnalysis", data: "ArmData") -> str:
    from explorer.data.analysis import Analysis
    from explorer.data.analysis.result import table_of
    from explorer.data.errors import Caution
    from explorer.data.text_tables import text_table

    next_step, curve = [], None
    if isinstance(found, Analysis):
        next_step, curve = found.next_step, found.sensitivity
    warnings = list(found.warnings)
    if found.caveat:
        own = " Give your own with ", Setting("B"), "."
        warnings.append(Message(found.caveat, *own))
    cautions = [note for note in data.notes if isinstance(note, Caution)]
    offered = Message(*found.summary).answers
    account = [n for n in data.account if not any(a in offered for a in Message(n).answers)]
    blocks = [
        _wrapped(found.summary),
        _wrapped(Message("WARNING: ", text) for text in warnings),
        _wrapped([found.recipe.description if found.recipe else None, *cautions]),
        text_table(table_of(found)),
        _wrapped(note for note in account if note not in cautions),
        _wrapped([*found.details, *next_step]),
        _wrapped([curve.sentence if curve else None, found.advice]),
    ]
    return "\n\n".join(filter(None, blocks))


def _wrapped(sentences: Iterable[str | None]) -> str:
    return "\n".join(_filled(text) for text in sentences if text)


def _filled(text: str) -> str:
    """A flag stays on one line with its value, so that it can be copied."""

    def unbroken(part: Setting | Answer) -> str:
        return in_flags(Message(part)).replace(" ", _GLUE)

    whole = encodable(spelled(text, unbroken, unbroken), sys.stdout)
    lines = textwrap.fill(whole, 100, break_on_hyphens=False, break_long_words=False)
    return lines.replace(_GLUE, " ")
