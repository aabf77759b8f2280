"""`select_best`: the best of some simulators, in one call."""

import contextlib
import math
import time
import warnings
from collections.abc import Mapping
from typing import Any

from explorer import checks, formatting
from explorer.algorithm import SamplingRule, StoppingRule
from explorer.algorithm.many_arms import MANY_ARMS
from explorer.bounds import Family, OutsideClassWarning
from explorer.bounds.family import as_family
from explorer.checks import Floats
from explorer.data import classes, saving
from explorer.data.errors import counted
from explorer.data.experiment import Experiment
from explorer.data.limits import MAX_VALUES
from explorer.errors import InputError, Message, Setting, annotate
from explorer.experiments import pilot
from explorer.experiments.designs import Design
from explorer.experiments.progress import Progress
from explorer.experiments.replications import Replications
from explorer.experiments.selection import Selection
from explorer.experiments.selector import Budget, Selector


def select_best(
    designs: Mapping[str, Design],
    family: Family | None = None,
    delta: float = 0.05,
    tolerance: float = 0.0,
    minimise: bool = False,
    seed: int | None = 0,
    batch_size: int | str = "auto",
    workers: int | None = 1,
    executor: Any = None,
    checkpoint: saving.FilePath | None = None,
    paired: bool | Family = False,
    *,
    max_samples: int = 1_000_000,
    max_seconds: float | None = None,
    sampling: str | type[SamplingRule] = "auto",
    stopping: str | type[StoppingRule] = "mixture",
    progress: bool | None = None,
) -> Selection:
    """Run simulators until the one with the best mean is known, or the budget is spent.

    Replication i of a design depends on the seed, the label and i alone. So with a fixed
    `batch_size`, a seed gives the same run on any executor. "auto" reads a clock, so its runs may
    stop at different places, each with the same guarantee.

    Ctrl-C gives a warning, and returns what is known so far. After an error in a replication or in
    a rule, the exception has that as its attribute `partial`.

    Args:
        designs: A function for each label. `f(rng)` returns one replication, a number, and takes
            all its randomness from that NumPy generator. `f(rng, size)` returns `size` of them.
        family: The `MomentClass` or `BoundedClass` that every design is known to lie in. Without
            one, B is fitted to a pilot of 100 replications of each, and fitted again if later ones
            outgrow it. The pilot counts as evidence, and the verdict is only a guide.
        delta: The most that the probability of a wrong verdict may be.
        tolerance: Any design whose mean is within this of the best is a right answer. Without
            one, tied designs run until the budget is spent.
        minimise: The best design has the lowest mean, as for costs and waiting times.
        seed: Fixes every replication, and the rule's own draws. None takes a fresh one.
        batch_size: The replications between two looks at the data. "auto" times the simulators
            and the solver, and follows the paper's best size, m*.
        workers: The number of local processes. With 1, the designs run in this one.
        executor: A `concurrent.futures` executor or a Dask client, in place of local processes.
        checkpoint: A file that keeps every finished replication. The same call goes on from
            there, and may have another budget or other workers.
        paired: Give every design the same generator for replication i, and weigh the differences.
            It may also be a class that every difference of two designs is known to lie in. With
            a `MomentClass`, only that saves replications. With no `family`, the pilot fits one.
            Vectorised designs share a generator for a block, and must draw the same shapes in
            the same order, or the pairs are not independent and there is no guarantee.
        max_samples: The most replications of all designs together, with those in the checkpoint.
        max_seconds: The time after which this call starts no more replications.
        sampling: "track", "contenders" or your own subclass of `SamplingRule`. "auto" is
            "contenders" from 20 designs on, and otherwise the paper's "track".
        stopping: "mixture", the paper's "glr", or your own subclass of `StoppingRule`.
        progress: Show the leader and the time to go. By default, only at a terminal or in a
            notebook.

    Returns:
        The verdict by label, with an account of the run. At the end of the budget, `stopped` is
        False and `best` is None.

    Raises:
        InputError: An argument cannot be used, which is found before any design is called. Or a
            replication failed, and then it is a `ReplicationError`.
    """
    budget = _checked_budget(max_samples, max_seconds)
    size = _checked_batch_size(batch_size)
    shown = None if progress is None else checks.flag("progress", progress)
    family = None if family is None else as_family(family)
    labels = _checked_labels(designs, family, budget)
    if isinstance(sampling, str) and sampling == "auto":
        sampling = "contenders" if len(labels) >= MANY_ARMS else "track"
    settings: dict[str, Any] = {
        "delta": delta,
        "batch_size": size or len(labels),
        "sampling": sampling,
        "stopping": stopping,
        "tolerance": tolerance,
        "minimise": minimise,
        "paired": paired,
    }
    # An experiment checks the rest, before a worker starts or the checkpoint is touched.
    began = time.perf_counter()
    trial = Experiment(labels, family or pilot.ANY_CLASS, seed=seed, **settings)
    checked, solving = trial.settings, time.perf_counter() - began
    kept = saving.with_rules_named({name: checked[name] for name in settings if name in checked})
    kept |= {"batch_size": size or "auto", "family": family and classes.class_to_dict(family)}
    source = Replications(designs, seed, bool(paired), workers, executor, checkpoint, kept, family)

    def start(family: Family, fitted_to: Mapping[str, Floats] | None) -> Experiment:
        chosen: dict[str, Any] = settings | {"seed": source.seed}
        if fitted_to is not None and checked.get("paired") is True:
            chosen["paired"] = pilot.fitted_differences(family, fitted_to)
        return Experiment(labels, family, **chosen)

    with source, Progress(shown) as line:
        if source.seed != checked["seed"]:  # it is a fresh one, or the checkpoint's
            trial = start(trial.family, None)
        found = _run(Selector(source, trial, start, family is None, size, budget, solving), line)
        done = counted(found.samples, "replication")
        line.show(lambda: f"{done}. {found.headline}", last=True)
    if found.ending == "interrupted":
        warnings.warn(
            f"Interrupted after {done}; the result has them.", RuntimeWarning, stacklevel=2
        )
    elif found.void:
        warnings.warn(found.notes[0], OutsideClassWarning, stacklevel=2)
    return found


def _run(selector: Selector, progress: Progress) -> Selection:
    try:
        return selector.result(selector.run(progress))
    except KeyboardInterrupt:
        selector.gather()
        return selector.result("interrupted")
    except Exception as error:
        # A faulty rule may fail again, and that must not hide the first exception.
        with contextlib.suppress(Exception):
            selector.gather()
        with contextlib.suppress(Exception):
            found = selector.result("error")
            done = counted(found.samples, "replication")
            annotate(error, f"Its attribute `partial` has the verdict on {done}.", partial=found)
        raise


def _checked_budget(max_samples: int, max_seconds: float | None) -> Budget:
    now = time.monotonic()
    seconds = math.inf if max_seconds is None else checks.positive("max_seconds", max_seconds)
    samples = checks.whole("max_samples", max_samples, least=1, most=MAX_VALUES)
    return Budget(samples, now, now + seconds)


def _checked_batch_size(batch_size: int | str) -> int | None:
    if not isinstance(batch_size, str) and batch_size is not None:
        return checks.whole("batch_size", batch_size, least=1, most=MAX_VALUES)
    if batch_size != "auto":
        raise InputError(
            Setting("batch_size"), f" must be 'auto' or a whole number, not {batch_size!r:.60}."
        )
    return None


def _checked_labels(designs: Any, family: Family | None, budget: Budget) -> list[str]:
    if not isinstance(designs, Mapping) or len(labels := list(designs)) < 2:
        raise InputError(
            Setting("designs"),
            " must be a dict from two or more labels to functions, such as {'A': f, 'B': g}, "
            f"not {designs!r:.60}.",
        )
    if budget.samples < (least := len(labels) * (1 if family else pilot.PILOT)):
        start = Message(Setting("max_samples"), f" = {formatting.count(budget.samples)} is less")
        if family:
            raise InputError(start, " than one replication of each design; raise it.")
        raise InputError(
            start,
            f" than the {formatting.count(least)} replications of the pilot; raise it, or give a ",
            Setting("family"),
            ", which needs no pilot.",
        )
    return labels
