"""Notice that a design has been edited since a checkpoint was begun.

It is only a hint. It does not look into other modules, and a mended design changes too.
"""

import contextlib
import functools
import hashlib
from collections.abc import Iterator, Sequence
from types import CodeType, FunctionType, MethodType
from typing import Any

from explorer.data.errors import listed
from explorer.errors import Message, Setting

_DEEPEST = 6


def fingerprint(design: Any) -> str:
    """A digest of its code, and of the numbers and text that it is bound to or names."""
    return hashlib.sha256(ascii(list(_parts(design, 0))).encode()).hexdigest()[:16]


def edited_designs(labels: Sequence[str]) -> Message:
    return Message(
        f"The code or parameters of {listed(labels, 5)} seem to have changed since the ",
        Setting("checkpoint"),
        " was begun. Its replications are used all the same; if the change could alter "
        "their values, the verdict is void, and you should give another path.",
    )


def _parts(thing: Any, depth: int) -> Iterator[Any]:
    if isinstance(thing, int | float | str | bytes):
        yield thing
    elif depth < _DEEPEST:
        for inner in _contents(thing, depth):
            yield from _parts(inner, depth + 1)


def _contents(thing: Any, depth: int) -> Iterator[Any]:
    """Lists and dicts are left out, since a design often counts or logs in one."""
    if isinstance(thing, tuple):
        yield from thing[:100]
    elif isinstance(thing, CodeType):
        yield from (thing.co_code, *thing.co_names, *thing.co_consts)
    elif isinstance(thing, functools.partial):
        yield from (thing.func, thing.args, *thing.keywords.items())
    elif isinstance(thing, MethodType):
        yield from (thing.__func__, *getattr(thing.__self__, "__dict__", {}).items())
    elif isinstance(thing, FunctionType):
        yield from (thing.__code__, thing.__defaults__, *(thing.__kwdefaults__ or {}).items())
        named = [thing.__globals__.get(name) for name in thing.__code__.co_names]
        for cell in thing.__closure__ or ():
            with contextlib.suppress(ValueError):  # it is not bound yet
                named.append(cell.cell_contents)
        for value in named:
            if not isinstance(value, FunctionType) or value.__module__ == thing.__module__:
                yield value
    elif depth == 0 and callable(thing):
        yield MethodType(type(thing).__call__, thing)
