"""The `klinf-explorer` command.

A subcommand is a module here with `add_arguments(parser)` and `main(args) -> int`. It imports
anything slow inside `main`, and reports bad input by raising `ValueError`.
"""

import argparse
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from importlib import metadata
from typing import Any, NoReturn

PROGRAM = "klinf-explorer"
FAILED, MISUSED, INTERRUPTED = 1, 2, 130

SUBCOMMANDS = {
    "serve": "open the app in a browser",
    "figures": "write the paper's figures as HTML and CSV",
    "simulate": "write many seeded runs to a CSV, or resume one",
    "analyse": "say which arm in a file of outcomes is best",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(MISUSED, f"{PROGRAM}: {message}; see '{self.prog} --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=PROGRAM, description="Best-arm identification under heavy tails.")
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {_version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in SUBCOMMANDS.items():
        module = importlib.import_module(f"{__name__}.{name}")
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(name, help=purpose, description=description)
        module.add_arguments(command)
        command.set_defaults(subcommand=module.main)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy code page has no δ
            stream.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            status = args.subcommand(args)
            sys.stdout.flush()
            return status
        except KeyboardInterrupt:
            return complain("Interrupted.", INTERRUPTED)
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return FAILED
        except ValueError as error:
            return complain(str(error))
        except OSError as error:
            place = f"Cannot use {error.filename}: " if error.filename else ""
            return complain(f"{place}{str(error.strerror or error).rstrip('.')}.")
        except (MemoryError, BrokenExecutor):
            return complain("The work ran out of memory or lost its workers; ask for less at once.")


def complain(sentence: str, status: int = FAILED) -> int:
    print(f"{PROGRAM}: {' '.join(sentence.split())}", file=sys.stderr)
    return status


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    complain(f"warning: {message}")


def _version() -> str:
    try:
        return metadata.version(PROGRAM)
    except metadata.PackageNotFoundError:
        return "(not installed)"
