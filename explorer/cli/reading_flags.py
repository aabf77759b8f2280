"""The flags that say how to read a user's files, and the reading itself."""

import argparse
import os
import shlex
import subprocess
import sys
from typing import TYPE_CHECKING, Any

from explorer.cli.output import PROGRAM, entries, flag_of
from explorer.data.recipe import OF_THE_FORMAT, OPTIONS, RecipeLike, from_pairs
from explorer.errors import InputError

if TYPE_CHECKING:
    from explorer.data.reading import ArmData

_PLACEHOLDERS = {"pair": "COLUMN=VALUE", "sheet": "NAME", "number": "N"}


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(default_of=parser.get_default)
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="+",
        help="CSV, TSV, XLSX, Parquet, JSON, JSON Lines or .gz (- for stdin); or one for each arm",
    )
    parser.add_argument(
        "--recipe",
        metavar="FILE",
        help="an earlier --json: read this file as that one was, and keep its --minimise",
    )
    meaning = parser.add_argument_group("the table (inferred where it leaves no doubt)")
    form = parser.add_argument_group("the file (detected)")
    for name, declared in OPTIONS.items():
        details: dict[str, Any] = {
            "metavar": _PLACEHOLDERS.get(declared.takes, declared.takes.upper()),
            "action": "append" if declared.several else "store",
            "type": int if declared.takes == "number" else str,
        }
        if declared.takes == "flag":
            details = {"action": "store_true", "default": None}
        elif declared.takes == "choice" and name not in OF_THE_FORMAT:
            details = {"choices": list((declared.choices or {}).values())}
        elif declared.takes == "choice":
            details["metavar"] = "CHAR"
        text = declared.help + " (repeatable)" * declared.several
        (form if name in OF_THE_FORMAT else meaning).add_argument(
            flag_of(name), help=text, **details
        )


def read(args: argparse.Namespace, recipe: RecipeLike | None = None) -> "ArmData":
    """The arms in the files. Warnings are not raised: they are in the result's notes."""
    from explorer.data.reading import ColumnChoiceError
    from explorer.data.reading.sources import read_quietly

    options = {name: given for name in OPTIONS if (given := getattr(args, name)) is not None}
    options |= {k: from_pairs(k, v) for k, v in options.items() if OPTIONS[k].takes == "pair"}
    if args.separator in ("tab", r"\t"):
        options["separator"] = "\t"
    # A list of columns has no arms beside it, and a level asks for just that.
    is_alone = getattr(args, "level", None) is not None and len(args.file) == 1
    for name in ("sheet",) if is_alone else ("sheet", "value"):
        if len(options.get(name, ())) == 1:
            options[name] = options[name][0]
    sources = [sys.stdin.buffer if name == "-" else name for name in args.file]
    try:
        return read_quietly(sources if len(sources) > 1 else sources[0], recipe=recipe, **options)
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
        flag = flag_of(name)
        words += [flag] * (given is True)
        for value in () if given is True else entries(given):
            words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
