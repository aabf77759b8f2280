"""How often the reader questions a sound table, and how often a misleading one gets a winner.

Every table is read from CSV, with its columns shuffled and given names that mean nothing.
A sound file counts if its bare values name the true winner, and a misleading one if they name
a false one.
"""

import argparse
import sys
import warnings
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import explorer as ex
from benchmarks.harness import Ratio, report
from benchmarks.misleading_tables import MISLEADING
from benchmarks.sound_tables import SOUND
from benchmarks.table_parts import Case
from explorer.data.analysis.result import Analysis
from explorer.data.errors import ReadWarning
from explorer.data.questions import Question

FAMILIES = SOUND | MISLEADING
SOUND_FILES, MISLEADING_FILES = 60, 50  # of each family
_COLUMN_OPTIONS = {"arm", "value", "count", "trials", "unit", "time"}


@dataclass(frozen=True)
class File:
    """A case as the reader meets it."""

    case: Case
    csv: bytes
    names: dict[str, str]  # what each column is called in the CSV

    @property
    def reading(self) -> dict[str, Any]:
        given = {"arm": "arm", "value": "value"} | self.case.reading
        return {k: self.names[v] if k in _COLUMN_OPTIONS else v for k, v in given.items()}

    def read(self) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ReadWarning)
            return ex.read_arms(self.csv, **self.reading)

    def winner(self, data: Any) -> str | None:
        found = ex.analyse(data, vary_bound=False, **self.case.analysis)
        return found.verdict.best if isinstance(found, Analysis) else None

    def about(self, question: Question) -> str | None:
        """The real name of the column in question."""
        return next((real for real, name in self.names.items() if name == question.column), None)


def disguised(case: Case, rng: np.random.Generator) -> File:
    columns = rng.permutation(list(case.table)).tolist()
    numbers = rng.choice(900, len(columns), replace=False) + 100
    names = {column: f"zq{number}" for column, number in zip(columns, numbers, strict=True)}
    table = case.table[columns].rename(columns=names)
    return File(case, table.to_csv(index=False).encode(), names)


def made(family: str, seed: int) -> File:
    """The file that a line of `--list` is about."""
    rng = np.random.default_rng([zlib.crc32(family.encode()), seed])
    return disguised(FAMILIES[family](rng), rng)


@dataclass
class Tally:
    """What became of some files."""

    files: int = 0
    refused: int = 0
    counted: int = 0
    failed: int = 0
    doubted: int = 0  # sound files that lost their winner with no question
    right_column: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(count + vars(other)[name] for name, count in vars(self).items()))

    def share(self, name: str, count: int, **target: Any) -> Ratio:
        detail = f"{count} of {self.counted} counted, from {self.files} files"
        return Ratio(
            name, count / self.counted if self.counted else np.nan, **target, detail=detail
        )


def judged(file: File) -> tuple[Tally, list[str]]:
    """One file's tally, and what went wrong with it."""
    try:
        data = file.read()
    except ex.InputError as error:
        sound = file.case.fault is None  # to refuse a sound file is to question it
        return Tally(1, refused=1, counted=sound, failed=sound), [f"Refused: {error}"]
    truth, fault, bare = file.case.winner, file.case.fault, file.winner(dict(data))
    asked = [f"[{each.kind}, {file.about(each)}] {each.text}" for each in data.questions]
    if fault is None:
        if bare != truth:
            return Tally(1), []
        if not asked and file.winner(data) != truth:
            return Tally(1, counted=1, doubted=1), ["No winner, and no question."]
        return Tally(1, counted=1, failed=bool(asked)), asked
    if bare in (None, truth):
        return Tally(1), []
    failed = (named := file.winner(data)) not in (None, truth)
    right = fault in map(file.about, data.questions)
    lines = [f"{named!r} is named, against [{fault}] {file.names[fault]!r}.", *asked]
    return Tally(1, counted=1, failed=failed, right_column=right), lines if failed else []


def tallied(family: str, options: argparse.Namespace) -> Tally:
    total, first = Tally(), 1000 * options.seed
    for seed in range(first, first + (SOUND_FILES if family in SOUND else MISLEADING_FILES)):
        tally, lines = judged(file := made(family, seed))
        total += tally
        if lines and options.list:
            print(f"{family} {seed}: {file.reading} {file.case.analysis}", *lines, sep="\n    ")
        if lines and options.save:
            options.save.mkdir(parents=True, exist_ok=True)
            (options.save / f"{family}-{seed}.csv").write_bytes(file.csv)
    return total


def hillstrom(path: Path, listing: bool) -> Iterator[Ratio]:
    """The questions on a real randomised test of e-mails, under its own names and under others."""
    table = pd.read_csv(path)
    for value in ("visit", "conversion", "spend"):
        case = Case(table, "Mens E-Mail", {"arm": "segment", "value": value})
        own = File(case, table.to_csv(index=False).encode(), {name: name for name in table})
        for names, file in ("its own", own), ("other", disguised(case, np.random.default_rng(0))):
            questions = file.read().questions
            for question in questions if listing else ():
                print(f"    [{question.kind}, {file.about(question)}] {question.text}")
            name = f"questions on Hillstrom's {value}, under {names} names"
            yield Ratio(name, len(questions), at_most=0)


def measure(options: argparse.Namespace) -> Iterator[Ratio]:
    sound, misleading = Tally(), Tally()
    for family in options.family or FAMILIES:
        tally = tallied(family, options)
        if family in SOUND:
            sound += tally
            yield tally.share(f"{family}: share questioned", tally.failed)
        else:
            misleading += tally
            yield tally.share(f"{family}: share with a false winner", tally.failed)
            yield tally.share(f"{family}: share asked about the right column", tally.right_column)
    if sound.files:
        yield sound.share("sound files with a question", sound.failed, at_most=0.02)
        yield sound.share("sound files with no winner and no question", sound.doubted)
    if misleading.files:
        yield misleading.share("misleading files with a false winner", misleading.failed, at_most=0)
        yield misleading.share("those asked about the right column", misleading.right_column)
    yield Ratio("files refused", sound.refused + misleading.refused)
    if options.hillstrom:
        yield from hillstrom(options.hillstrom, options.list)


def parsed(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("hillstrom", nargs="?", type=Path, help="Hillstrom's e-mail test, as CSV")
    add("--seed", type=int, default=0, help="the files' own seeds start at 1,000 times this")
    add("--family", action="append", choices=FAMILIES, help="only this family; may be repeated")
    add("--list", action="store_true", help="print each failure's family, seed and questions")
    add("--save", type=Path, metavar="FOLDER", help="write each failure's CSV there")
    return parser.parse_args(arguments)


if __name__ == "__main__":
    sys.exit(report(measure(parsed(sys.argv[1:]))))
