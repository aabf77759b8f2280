"""The `klinf-explorer` command.

A subcommand is a module here with `add_arguments(parser)` and `main(args) -> int`. It imports
anything slow inside `main`, and reports bad input by raising `InputError`.
"""

import argparse
import importlib
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from importlib import metadata
from typing import Any, NoReturn

from explorer.cli.output import FAILED, INTERRUPTED, MISUSED, PROGRAM, complain
from explorer.display import encodable
from explorer.errors import InputError, Message, as_sentence

SUBCOMMANDS = {
    "serve": "open the app in a browser",
    "figures": "write the paper's figures as HTML and CSV",
    "site": "write the lessons as static files, which need no Python and no network",
    "simulate": "write many seeded runs to a CSV, or resume one",
    "analyse": "say which arm in a file of outcomes is best",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(complain(f"{message}; see '{self.prog} --help'.", MISUSED))

    def format_help(self) -> str:
        return encodable(super().format_help(), sys.stdout)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=PROGRAM, description="Best-arm identification under heavy tails.")
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {_version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in SUBCOMMANDS.items():
        module = importlib.import_module(f"{__name__}.{name}")
        command = commands.add_parser(name, help=purpose, description=as_sentence(purpose))
        module.add_arguments(command)
        command.set_defaults(subcommand=module.main)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return its exit status."""
    args = build_parser().parse_args(argv)
    show_warning, warnings.showwarning = warnings.showwarning, _show_warning
    try:
        status = args.subcommand(args)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return complain("Interrupted.", INTERRUPTED)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        if argv is None:  # the process is ours, and its last flush would fail too
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except InputError as error:
        return complain(error)
    except OSError as error:
        place = f"Cannot use {error.filename}: " if error.filename else ""
        return complain(f"{place}{str(error.strerror or error).rstrip('.')}.")
    except (MemoryError, BrokenExecutor):
        return complain("The work ran out of memory or lost its workers; ask for less at once.")
    except Exception:
        logging.getLogger(__name__).exception("%s failed through a fault of its own.", PROGRAM)
        return FAILED
    finally:
        warnings.showwarning = show_warning


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    from explorer.data.reading import ReadWarning

    if not isinstance(message, ReadWarning):  # `analyse` has those in its report
        parts = message.args if isinstance(message, Warning) else [message]
        complain(Message("warning: ", *parts))


def _version() -> str:
    try:
        return metadata.version(PROGRAM)
    except metadata.PackageNotFoundError:
        return "(not installed)"
