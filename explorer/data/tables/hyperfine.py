"""The timings that `hyperfine --export-json` writes."""

from typing import Any

import numpy as np

from explorer.data.errors import Caution, ReadError, listed
from explorer.data.tables.column import Column, Grid
from explorer.data.tables.texts import Texts


def is_hyperfine(document: dict[str, Any]) -> bool:
    results = document.get("results")
    return isinstance(results, list) and any(
        isinstance(r, dict) and "command" in r for r in results
    )


def read_hyperfine(document: dict[str, Any]) -> Grid:
    try:
        results = list(map(_as_version_1, document["results"]))
        commands = [str(result["command"]) for result in results]
        times = [np.array(result["times"], dtype=float).reshape(-1) for result in results]
        seconds = np.concatenate(times)
        failed = [any(code != 0 for code in result.get("exit_codes", ())) for result in results]
    except (ValueError, KeyError, TypeError, OverflowError, AttributeError):
        raise ReadError(
            "The JSON is not hyperfine's, with a 'command' and its 'times' or 'measurements' in "
            "seconds in each of its 'results'; export it again with --export-json, or save a CSV."
        ) from None
    if len(set(commands)) < len(commands):
        commands = [f"{command} ({number})" for number, command in enumerate(commands, 1)]
    notes: list[str] = []
    if names := [
        command for command, has_failed in zip(commands, failed, strict=True) if has_failed
    ]:
        notes.append(Caution(f"Some runs of {listed(names)} failed, and their times were kept."))
    codes = np.repeat(np.arange(len(times)), [len(each) for each in times])
    labels = Column("command", texts=Texts(codes, [*commands, ""]))
    values = Column("seconds", numbers=seconds, measure="s", fetch_texts=lambda: Texts.of(seconds))
    return Grid([labels, values], range(1, len(seconds) + 1), notes, ".", "run", labels=labels)


def _as_version_1(result: dict[str, Any]) -> dict[str, Any]:
    """Version 2 has a record for each run, and keeps a command's name apart from the command."""
    if (runs := result.get("measurements")) is None:
        return result
    clocks = [run["time_wall_clock"] for run in runs]
    if any(clock.get("unit", "second") != "second" for clock in clocks):
        raise ValueError("not in seconds")
    return {
        "command": result.get("name") or result["command"],
        "times": [clock["value"] for clock in clocks],
        "exit_codes": [run.get("exit_code", 0) for run in runs],
    }
