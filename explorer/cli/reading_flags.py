"""The flags that say how to read a user's files, and the reading itself."""

import argparse
import os
import shlex
import subprocess
import sys
from typing import TYPE_CHECKING, Any

from explorer.cli.output import PROGRAM
from explorer.errors import InputError

if TYPE_CHECKING:
    from explorer.data.reading import ArmData

_AS_GIVEN = (
    *("arm", "count", "trials", "unit", "per_unit", "missing", "time", "totals"),
    *("sheet", "encoding", "decimal", "header_row"),
)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(default_of=parser.get_default)
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="+",
        help="CSV, TSV, XLSX, Parquet, JSON, JSON Lines or .gz (- for stdin); or one for each arm",
    )
    add = parser.add_argument_group("the file (inferred where it leaves no doubt)").add_argument
    add("--arm", metavar="COLUMN", help="the column of labels")
    add(
        "--value",
        metavar="COLUMN",
        action="append",
        help="the column of outcomes; repeat it for a file with one column per arm",
    )
    add("--count", metavar="COLUMN", help="the column of how often each outcome occurred")
    add("--trials", metavar="COLUMN", help="the column of trials; --value is successes or a rate")
    add(
        "--ratings",
        metavar="COLUMN=VALUE",
        action="append",
        help="a column that counts one rating, and that rating's value; repeat it for each",
    )
    add(
        "--totals",
        choices=("running", "separate"),
        help="whether each row includes the earlier ones, or stands alone",
    )
    add("--time", metavar="COLUMN", help="the column of when each outcome was seen")
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--separator", metavar="CHAR", help="such as ';' or tab")
    add("--decimal", metavar="CHAR", help="the decimal mark: . or ,")
    add("--header-row", metavar="N", type=int, help="the row of names, from 1; 0 if there is none")

    add = parser.add_argument_group("the rows").add_argument
    add("--unit", metavar="COLUMN", help="the column of users, each of whom gives one value")
    add("--per-unit", choices=("sum", "mean"), default="sum", help="of their rows (default: sum)")
    add("--missing", choices=("skip", "zero"), default="skip", help="blanks (default: skip)")
    add(
        "--where",
        metavar="COLUMN=VALUE",
        action="append",
        help="keep only such rows; repeat it for other columns, or for other values to keep",
    )
    add("--exclude", metavar="LABEL", action="append", help="an arm to leave out; repeatable")


def read(args: argparse.Namespace) -> "ArmData":
    """The arms in the files. Warnings are not raised: they are in the result's notes."""
    from explorer.data.choices import from_pairs
    from explorer.data.reading import ColumnChoiceError
    from explorer.data.reading.sources import read_quietly

    options = {name: getattr(args, name) for name in _AS_GIVEN}
    options["separator"] = "\t" if args.separator in ("tab", r"\t") else args.separator
    # A list of columns has no arms beside it, and a level asks for just that.
    is_alone = getattr(args, "level", None) is not None and len(args.file) == 1
    is_long = args.value and len(args.value) == 1 and not is_alone
    options["value"] = args.value[0] if is_long else args.value
    options["exclude"] = args.exclude or ()
    options |= {name: from_pairs(name, getattr(args, name) or ()) for name in ("where", "ratings")}
    sources = [sys.stdin.buffer if name == "-" else name for name in args.file]
    try:
        return read_quietly(sources if len(sources) > 1 else sources[0], **options)
    except ColumnChoiceError as error:
        if not error.suggestion:
            raise
        command = _command(args, error.suggestion)
        raise InputError(error, f" The likeliest is: {command}") from None


def _command(args: argparse.Namespace, suggestion: dict[str, Any]) -> str:
    """The command as it was given, with the suggestion added, quoted for this system's shell."""
    words = [PROGRAM, "analyse", *(f"./{n}" if n[:1] == "-" != n else n for n in args.file)]
    for name, given in (vars(args) | suggestion).items():
        if name == "file" or callable(given) or given == args.default_of(name):
            continue
        flag = "--" + name.replace("_", "-")
        if given is True:
            words.append(flag)
            continue
        if isinstance(given, dict):
            given = [f"{column}={value}" for column, value in given.items()]
        for value in map(str, given if isinstance(given, list) else [given]):
            value = "tab" if value == "\t" else value
            words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
