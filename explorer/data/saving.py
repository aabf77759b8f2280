"""An experiment's file: plain JSON, written whole or not at all. See docs/file-formats.md."""

import hashlib
import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from explorer.algorithm import SAMPLING_RULES, STOPPING_RULES
from explorer.algorithm.own_rules import checked_rule
from explorer.atomic_write import atomic_write
from explorer.bounds import Family
from explorer.checks import Floats
from explorer.data import classes
from explorer.data.messages import start_of
from explorer.data.questions import Question
from explorer.errors import Answer, InputError, Message, Setting
from explorer.file_lock import Busy, file_lock
from explorer.formatting import count

FORMAT, VERSION = "klinf-explorer experiment", 3
PAIRED_VERSION = 4  # for paired experiments alone, which an older release would take as independent
QUESTIONS_VERSION = 5  # only once a question was told, which an older release would pass over
RUN_SETTINGS = ("delta", "batch_size", "sampling", "stopping", "tolerance", "bins")
_ADDED_SETTINGS = {"sampling": "track", "control": None}  # in version 3
MAX_FILE_BYTES = 500_000_000
_PATIENCE = 60.0  # seconds to wait for another save of the same file

FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Stop:
    best: str
    evidence: float
    threshold: float
    samples: int


class Seen(NamedTuple):
    """A file as an experiment last read or wrote it."""

    digest: bytes
    rewards: int


class Files:
    """The files that one experiment has read or written, so that it notices another's changes."""

    def __init__(self) -> None:
        self._seen: dict[Path, Seen] = {}

    def note(self, path: FilePath, seen: Seen) -> None:
        self._seen[_resolved(path)] = seen

    def write(
        self,
        path: FilePath,
        lines: Iterable[str],
        rewards: int,
        data: Callable[[], dict[str, Floats]],
        overwrite: bool,
    ) -> None:
        """Save an experiment with this many `rewards`. `data` gives them, if they are needed."""
        try:
            target = _resolved(path)
            with file_lock(target, _PATIENCE):
                if not overwrite and target.is_file():
                    self._check_for_loss(path, data)
                with atomic_write(target) as file:
                    digest = hashlib.sha256()
                    for line in lines:
                        file.write(line)
                        digest.update(line.encode())
                    _check_size(file.tell(), path)  # never write what cannot be loaded
                    # Before the rename, so that an interrupt cannot make our file seem another's.
                    self.note(path, Seen(digest.digest(), rewards))
        except Busy:
            raise InputError(
                f"Another program is still saving {os.fspath(path)!r}; try again, or save to "
                "another file."
            ) from None
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error

    def _check_for_loss(self, path: FilePath, data: Callable[[], dict[str, Floats]]) -> None:
        with (target := _resolved(path)).open("rb") as file:
            content, seen = file.read(MAX_FILE_BYTES), self._seen.get(target)
        if seen and seen.digest == hashlib.sha256(content).digest():
            return
        theirs, ours = _rewards_in(content), data()
        total = sum(map(len, theirs.values()))
        held = all(
            label in ours and ours[label][: len(values)].tolist() == values
            for label, values in theirs.items()
        )
        name, anyway = repr(os.fspath(path)), Setting("overwrite", "True")
        # Two copies may be told equal rewards, so those added since are never taken for ours.
        if seen and (not held or total > seen.rewards):
            raise InputError(
                f"{name} has changed since this experiment last read or wrote it, and saving would "
                "lose its new rewards; load it again and tell that copy yours, save to another "
                "file, or give ",
                anyway,
                ".",
            )
        if not held:
            message = Message(
                f"Saving replaces another experiment in {name}, which has {count(total)} rewards; "
                "if that is meant, give ",
                anyway,
                ".",
            )
            warnings.warn(message, RuntimeWarning, stacklevel=4)


def _resolved(path: FilePath) -> Path:
    return Path(path).expanduser().resolve()


def _rewards_in(content: bytes) -> dict[str, list[float]]:
    """Each arm's rewards, or none if this is no readable experiment."""
    rewards: dict[str, list[float]] = {}
    try:
        for step in json.loads(content)["steps"]:
            for label, values in step.get("tell", {}).items():
                rewards.setdefault(label, []).extend(values)
    except (ValueError, RecursionError, TypeError, KeyError, AttributeError):
        return {}
    return rewards


def document_lines(version: int, fields: dict[str, Any], steps: Iterable[object]) -> Iterator[str]:
    yield "{\n"
    head = {"format": FORMAT, "version": version, **_as_in_version(version, fields)}
    for name, value in head.items():
        yield f' "{name}": {json.dumps(value, allow_nan=False)},\n'
    yield ' "steps": ['
    for index, step in enumerate(steps):
        yield f"{',' if index else ''}\n  {json.dumps(step, allow_nan=False)}"
    yield "\n ]\n}\n"


def read_document(path: FilePath) -> tuple[dict[str, Any], bytes]:
    """An experiment's fields, as the newest version has them, and the digest of its file."""
    name = repr(os.fspath(path))
    with Path(path).expanduser().open("rb") as file:
        _check_size(os.fstat(file.fileno()).st_size, path)
        content = file.read(MAX_FILE_BYTES)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        if FORMAT.encode() in content[:200]:
            raise damaged(path, str(error)) from None
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a saved experiment; give a file from Experiment.save.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise damaged(path, f"its version is {version!r}")
    if version > QUESTIONS_VERSION:
        raise InputError(
            f"{name} has format version {version}, and this release reads up to "
            f"{QUESTIONS_VERSION}; upgrade klinf-explorer."
        )
    if version < 3:
        document |= {"prior": version, "repeats": None}
        if isinstance(document.get("settings"), dict):
            document["settings"] |= _ADDED_SETTINGS
    return document, hashlib.sha256(content).digest()


def _as_in_version(version: int, fields: dict[str, Any]) -> dict[str, Any]:
    """Before version 3, sampling tracked t*, a moment class had no limits, and the version was the
    prior's edition."""
    record, limits = fields["class"], ("low", "high")
    if version >= 3:
        return fields | {"class": record | {name: record.get(name) for name in limits}}
    old = {name: value for name, value in fields.items() if name not in ("prior", "repeats")}
    old["class"] = {name: value for name, value in record.items() if value is not None}
    old["settings"] = {k: v for k, v in fields["settings"].items() if k not in _ADDED_SETTINGS}
    return old


def with_rules_named(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A file never holds code, so a user's rule is written as {"own": the name of its class}.

    A class of differences is written as the arms' class is.
    """
    plain = {k: {"own": v.__name__} if isinstance(v, type) else v for k, v in settings.items()}
    if isinstance(paired := plain.get("paired"), Family):
        plain["paired"] = classes.class_to_dict(paired)
    return plain


def saved_pairing(document: dict[str, Any]) -> bool | Family:
    """The `paired` setting, which the paired version must have, and no earlier one may."""
    settings = document["settings"]
    if document["version"] < PAIRED_VERSION:
        if "paired" in settings:
            raise InputError("its version has no pairs")
        return False
    if document["version"] > PAIRED_VERSION and "paired" not in settings:
        return False
    return settings["paired"] is True or classes.class_from_dict(settings["paired"])


def saved_questions(document: dict[str, Any]) -> tuple[Question, ...]:
    if document["version"] < QUESTIONS_VERSION:
        if "questions" in document:
            raise InputError("its version has no questions")
        return ()
    if not document["questions"]:
        raise TypeError
    return tuple(map(_question, document["questions"]))


def _question(saved: dict[str, Any]) -> Question:
    kind, column, reason, other = (saved[name] for name in ("kind", "column", "reason", "other"))
    answers = tuple(Answer(each["label"], {**each["changes"]}) for each in saved["answers"])
    texts = [kind, column, reason, other, *saved["arms"]]
    if not (answers and isinstance(saved["arms"], list) and all(isinstance(t, str) for t in texts)):
        raise TypeError
    return Question(kind, column, reason, other, answers, tuple(saved["arms"]))


def supply_rules(path: FilePath, document: dict[str, Any], given: Mapping[str, Any]) -> None:
    """Put the classes that the caller gave in place of their names."""
    settings, file = document.get("settings"), repr(os.fspath(path))
    if not isinstance(settings, dict):
        return  # the replay reports the damage
    needed = {}
    for setting, names in ("sampling", SAMPLING_RULES), ("stopping", STOPPING_RULES):
        saved, rule = settings.get(setting), given[setting]
        if rule is not None:
            rule = checked_rule(setting, rule, names)
        if isinstance(saved, dict):
            if not (isinstance(name := saved.get("own"), str) and 0 < len(name) < 200):
                raise damaged(path, f"its {setting} rule has no name")
            needed[setting], settings[setting] = name, rule
        elif rule not in (None, saved):
            raise InputError(
                f"{file} used the built-in rule {saved!r:.60}, and an experiment cannot change "
                "its rules; leave out ",
                Setting(setting),
                ".",
            )
    if any(getattr(settings[setting], "__name__", None) != needed[setting] for setting in needed):
        rules = " and ".join(f"the {setting} rule {name!r}" for setting, name in needed.items())
        arguments = ", ".join(f"{setting}={name}" for setting, name in needed.items())
        raise InputError(
            f"{file} needs {rules}, which its author wrote, and a file holds no code; define "
            f"{'them' if len(set(needed.values())) > 1 else 'it'} under the same name, and call "
            f"Experiment.load(path, {arguments})."
        )


def rule_changed(path: FilePath, names: list[str]) -> Message:
    return Message(
        f"On the rewards in {os.fspath(path)!r}, {' and '.join(names)} did not do what the file "
        "records, so the code may have changed. The verdict was worked out again with the rules "
        "as they are now."
    )


def damaged(path: FilePath, cause: str | InputError) -> InputError:
    # The cause's own remedy, after its semicolon, does not apply to a file.
    cause = start_of(cause, min(len(str(cause).partition("; ")[0].rstrip(".")), 200))
    return InputError(f"{os.fspath(path)!r} is damaged (", cause, "); restore it from a copy.")


def rebuilt(path: FilePath, best: str) -> Message:
    return Message(
        f"The rewards in {os.fspath(path)!r} do not bear out its saved verdict for {best!r:.60}, "
        "as can happen after Ctrl-C in an earlier release. The verdict was worked out again from "
        "the rewards. If you told the interrupted ones a second time, they are in the file twice; "
        "start again without the repeat."
    )


def _check_size(size: int, path: FilePath) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{os.fspath(path)!r} is over the limit of {MAX_FILE_BYTES // 10**6} MB for a saved "
            "experiment; use shorter labels, and tell values in larger batches."
        )
