"""A user's simulators: how each is called, with which generator, and what it must return."""

import bisect
import hashlib
import inspect
import math
import struct
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from explorer import checks, formatting
from explorer.algorithm.streams import generator
from explorer.checks import Floats
from explorer.data.argument_checks import checked_labels
from explorer.data.errors import quoted
from explorer.errors import InputError, Setting

Design = Callable[..., Any]

MAX_INDEX = 2**31
_OWN_STREAMS, _COMMON_STREAMS = 20, 21  # purposes of `generator` that nothing else uses
# A block is a sixteenth of the replications before it, which bounds the share that goes unused.
# Seeded runs and checkpoints depend on these bounds.
_BLOCK_STARTS = [0]
while _BLOCK_STARTS[-1] <= MAX_INDEX:
    _BLOCK_STARTS.append(_BLOCK_STARTS[-1] + min(max(_BLOCK_STARTS[-1] // 16, 8), 2**20))


class ReplicationError(InputError):
    """A replication failed, or gave a value that cannot be used. To skip it would bias the mean.

    Any exception that the design raised is its `__cause__`.

    Args:
        *parts: The pieces of the message, as for `InputError`.

    Attributes:
        design: The design's label.
        index: The replication's number, from 0. `run_replication` runs it again alone.
    """

    design: str
    index: int


class Call(NamedTuple):
    """One call of a design: a replication, or a block of them if the design is vectorised."""

    label: str
    start: int
    size: int


class Unusable(Exception):
    """What a call returned is not one number for each replication."""

    def __init__(self, problem: str, offset: int | None = None) -> None:
        self.problem, self.offset = problem, offset  # of the value at fault, if it is one alone


class Designs:
    """Labelled simulators. A replication depends on the seed, the label and its index alone."""

    def __init__(self, functions: Mapping[str, Design], seed: int, paired: bool) -> None:
        if not isinstance(functions, Mapping):
            raise InputError(
                Setting("designs"),
                " must be a dict from labels to functions, such as {'A': f, 'B': g}, "
                f"not {functions!r:.60}.",
            )
        labels = checked_labels(functions, fewest=1)
        self.functions = dict(zip(labels, functions.values(), strict=True))
        self.labels, self.seed, self.paired = tuple(labels), seed, paired
        self._size_passed = {label: _size_passing(label, f) for label, f in self.functions.items()}
        self.vectorised = [label for label in labels if self._size_passed[label]]
        self._streams = {label: _stream(label, paired) for label in labels}
        if paired and 0 < len(self.vectorised) < len(labels):
            single = next(label for label in labels if not self._size_passed[label])
            raise InputError(
                Setting("paired"),
                f" designs must share their random numbers, but {quoted(self.vectorised[0])} is "
                f"vectorised and {quoted(single)} is not; write them all in one way.",
            )

    def call_for(self, label: str, index: int) -> Call:
        """The call that makes a replication."""
        if not self._size_passed[label]:
            return Call(label, index, 1)
        block = bisect.bisect(_BLOCK_STARTS, index)
        start, end = _BLOCK_STARTS[block - 1 : block + 1]
        return Call(label, start, end - start)

    def bound(self, call: Call) -> Callable[[], Any]:
        """The design with its arguments."""
        function, passed = self.functions[call.label], self._size_passed[call.label]
        rng = generator(self.seed, *self._streams[call.label], call.start)
        if passed == "by name":
            return lambda: function(rng, size=call.size)
        return (lambda: function(rng, call.size)) if passed else lambda: function(rng)

    def values(self, call: Call, returned: Any) -> Floats:
        """What a call returned, as finite numbers. Otherwise it raises `Unusable`."""
        if not self._size_passed[call.label]:
            return np.array([_number(returned, 0)])
        try:
            given = np.asarray(returned)
        except Exception:  # it is ragged, or its own conversion failed
            given = np.empty(())
        if given.shape != (call.size,):
            found = f"an array of shape {given.shape}" if given.ndim else f"{returned!r:.60}"
            raise Unusable(f"returned {found}, not {formatting.count(call.size)} numbers in a row")
        if given.dtype.kind in "biuf" and not np.ma.is_masked(returned):
            values = given.astype(np.float64)
            if np.isfinite(values).all():
                return values
        return np.array([_number(value, offset) for offset, value in enumerate(returned)])

    def error(self, call: Call, problem: Any, offset: int | None = None) -> ReplicationError:
        """The error for a call, or for the replication at an offset within it."""
        index = call.start + (offset or 0)
        which = f"Replication {index} of {quoted(call.label)}"
        if offset is None and call.size > 1:
            last = index + call.size - 1
            which = f"The call for replications {index} to {last} of {quoted(call.label)}"
        options = f"seed={self.seed}" + (", paired=True" if self.paired else "")
        error = ReplicationError(
            f"{which} ",
            problem,
            "" if str(problem).endswith(".") else ".",
            " To skip it would bias the mean. Run it again alone with "
            f"explorer.run_replication(designs, {call.label!r}, {index}, {options}).",
        )
        error.design, error.index = call.label, index
        return error


def run_replication(
    designs: Mapping[str, Design], label: str, index: int, *, seed: int = 0, paired: bool = False
) -> Any:
    """Run one replication of `select_best` again, alone and in this process, as for a debugger.

    Args:
        designs: As given to `select_best`. Only the one with this label is needed.
        label: The design's label.
        index: The replication's number, from 0.
        seed: The seed of the selection.
        paired: Whether the selection was paired.

    Returns:
        What the design returns, unchecked. A vectorised design runs the whole block that holds
        the replication, and its one value is picked out. The design's exceptions are not caught.
    """
    known = Designs(designs, checks.whole("seed", seed), bool(paired))
    index = checks.whole("index", index, most=MAX_INDEX)
    call = known.call_for(checks.choice("label", label, known.functions), index)
    returned = known.bound(call)()
    if label in known.vectorised and hasattr(returned, "__len__"):
        return list(returned)[index - call.start] if len(returned) == call.size else returned
    return returned


def _stream(label: str, paired: bool) -> tuple[int, ...]:
    """By label and not by place, so that adding or moving a design changes no other."""
    if paired:
        return (_COMMON_STREAMS,)
    digest = hashlib.sha256(label.encode("utf-8", "surrogatepass")).digest()
    return (_OWN_STREAMS, *struct.unpack("<2I", digest[:8]))


def _size_passing(label: str, function: Any) -> str | None:
    """How a vectorised design is given its size, or None for one that makes one replication."""
    if not callable(function):
        raise InputError(
            f"The design {quoted(label)} must be a function of a generator, such as "
            f"lambda rng: rng.normal(), not {function!r:.60}."
        )
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # some compiled functions have none
        return None

    def accepts(*arguments: Any, **named: Any) -> bool:
        try:
            signature.bind(*arguments, **named)
        except TypeError:
            return False
        return True

    # In `lambda rng, size=size: ...` and `partial(f, size=3)`, it is a setting of the design's.
    size = signature.parameters.get("size")
    unset = size is not None and (size.default is None or size.default is size.empty)
    if unset and accepts(None, size=1):
        return "by name"
    if accepts(None):
        return None
    if accepts(None, 1):
        return "by place"
    raise InputError(
        f"The design {quoted(label)} must take a generator, as f(rng), or a generator and a number "
        f"of replications, as f(rng, size), but it takes {signature!s:.80}."
    )


def _number(value: Any, offset: int) -> float:
    if not isinstance(value, float):
        try:
            # float() alone would read text, and drop a mask or an imaginary part.
            if isinstance(value, str | bytes | bytearray) or np.ma.is_masked(value):
                raise TypeError
            if np.ndim(value) or np.asarray(value).dtype.kind not in "biufO":
                raise TypeError
            value = float(value)
        except OverflowError:
            raise Unusable("returned a number too large for a float", offset) from None
        except Exception:
            raise Unusable(f"returned {value!r:.60}, which is not a real number", offset) from None
    if not math.isfinite(value):
        raise Unusable(f"returned {float(value)}, which is not a finite number", offset)
    return value
