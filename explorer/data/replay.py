"""A saved experiment, rebuilt by taking its steps again."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from explorer import checks
from explorer.bounds.prior import NEWEST_EDITION
from explorer.data import classes, saving
from explorer.data.saving import Stop
from explorer.errors import InputError
from explorer.undo import Undo

Trial = Any  # an Experiment, whose module imports this one
_DRIFT = 1e-3  # by which another release or machine may differ in the evidence, relatively


def load(kind: type[Trial], path: saving.FilePath, rules: Mapping[str, Any]) -> Trial:
    document, digest = saving.read_document(path)
    saving.supply_rules(path, document, rules)
    try:
        trial, unfounded = _replayed(kind, document)
    except (KeyError, TypeError, AttributeError, InputError) as error:
        if hasattr(error, "rule"):  # the fault is in the user's rule, not in the file
            raise
        if isinstance(error, KeyError):
            raise saving.damaged(path, f"it lacks {error}") from None
        cause = error if isinstance(error, InputError) else "a field has the wrong form"
        raise saving.damaged(path, cause) from None
    trial._files.note(path, saving.Seen(digest, trial._loop.data.total))
    if changed := _changed_rules(trial, unfounded, document["verdict"]):
        warnings.warn(saving.rule_changed(path, changed), RuntimeWarning, stacklevel=3)
    elif unfounded:
        warnings.warn(saving.rebuilt(path, unfounded.best), RuntimeWarning, stacklevel=3)
    return trial


def _changed_rules(trial: Trial, unfounded: Stop | None, saved_verdict: object) -> list[str]:
    """The user's rules that, on replay, did not do what the file records."""
    options = trial._loop.options
    differs = {
        options.sampling: trial._asked_otherwise,
        options.stopping: bool(unfounded or (trial._stop and not saved_verdict)),
    }
    if options.sampling is options.stopping:
        differs[options.sampling] |= trial._asked_otherwise
    return [rule.__name__ for rule, yes in differs.items() if yes and isinstance(rule, type)]


def _replayed(kind: type[Trial], document: dict[str, Any]) -> tuple[Trial, Stop | None]:
    """The experiment, and the saved stop if the rewards do not bear it out."""
    if not all(isinstance(document[name], list) for name in ("labels", "steps", "refuted")):
        raise TypeError
    names = (*saving.RUN_SETTINGS, "seed", "minimise", "control")
    settings = {name: document["settings"][name] for name in names}
    settings["paired"] = saving.saved_pairing(document)
    if not isinstance(document["repeats"], str | None):
        raise TypeError
    trial = kind(document["labels"], classes.class_from_dict(document["class"]), **settings)
    trial._version, trial._repeats = document["version"], document["repeats"]
    trial._questions = saving.saved_questions(document)
    edition = checks.whole("prior", document["prior"], least=1, most=NEWEST_EDITION)
    trial._begin(trial._loop.options, edition)
    if checks.flag("dependent", document.get("dependent", False)):
        trial._comparisons.allow_dependence(Undo())
    saved, is_founded = _read_stop(trial, document["verdict"]), False
    for step in document["steps"]:
        if len(step) != 1:
            raise TypeError
        action = checks.choice("a step", next(iter(step)), ("ask", "tell"))
        if action == "tell":
            trial._take(step["tell"].items())
            if saved and not trial._own_stopping:
                is_founded = is_founded or _bears_out(trial, saved)
        else:
            _ask_as_saved(trial, step["ask"])
    trial._refuted |= set(map(trial._known, document["refuted"]))
    if saved is None:
        return trial, None
    checks.whole("samples", saved.samples, most=trial._loop.data.total)
    if trial._own_stopping:  # it may have been edited, so only its verdict of today counts
        now = trial._stop and (trial._stop.best, trial._stop.samples)
        return trial, None if now == (saved.best, saved.samples) else saved
    if not is_founded and trial._wealth.dependent:  # the stop may have come before that
        is_founded = _replayed(kind, document | {"dependent": False})[1] is None
    if not is_founded:
        return trial, saved
    trial._stop = saved  # even if this release has another threshold
    return trial, None


def _read_stop(trial: Trial, saved: dict[str, Any] | None) -> Stop | None:
    if saved is None:
        return None
    threshold = checks.number("threshold", saved["threshold"])
    if checks.number("evidence", saved["evidence"]) < threshold:
        raise InputError("its verdict lacks the evidence")
    samples = checks.whole("samples", saved["samples"], least=2)
    return Stop(trial._known(saved["best"]), saved["evidence"], threshold, samples)


def _bears_out(trial: Trial, stop: Stop) -> bool:
    """Whether the rewards so far are those of this stop, and give its arm its evidence.

    Ctrl-C could leave an earlier release's sums out of step with the rewards that it saved.
    """
    data = trial._loop.data
    if data.total != stop.samples:
        return False
    is_fresh = trial._stop is None or trial._stop.samples == data.total
    found = trial._found if is_fresh else trial._loop.evidence()
    means = data.means[[trial._index[stop.best], found.leader]]
    leads = math.isclose(*means)  # rounding may have broken a tie either way
    if trial._paired:  # the means may be of different items
        leads = trial._index[stop.best] == found.leader
    return leads and found.value >= stop.evidence - _DRIFT * abs(stop.evidence)


def _ask_as_saved(trial: Trial, saved: dict[str, Any]) -> None:
    counts = {trial._known(label): checks.whole("a request", n) for label, n in saved.items()}
    total, size = sum(counts.values()), trial._loop.options.batch_size
    if not (0 < total <= max(size, len(trial._index)) if trial._paired else total == size):
        raise InputError("a request is not one batch")
    if trial._stop is None:
        asked, counts = trial._next_request().counts, dict.fromkeys(trial._index, 0) | counts
        trial._asked_otherwise |= asked != counts
        asked.update(counts)
        trial.ask()
