"""The one way in which kernels are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_FILES = [Path(__file__), *sorted(Path(__file__).parent.glob("bounds/kernels/*.py"))]
_SOURCES = b"".join(path.read_bytes() for path in _FILES)
_EDITION = hashlib.sha256(_SOURCES).hexdigest()[:8]


def _compiler(flags: set[str], *, inner: bool) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        # Numba's cache misses a change to a callee in another file; the name makes it notice.
        function.__qualname__ += f"_{_EDITION}"
        options: dict[str, Any] = {
            "nogil": True,
            "error_model": "numpy",
            "fastmath": flags,
            "no_cpython_wrapper": inner,
            "no_cfunc_wrapper": True,
        }
        try:
            return cast(Function, numba.njit(cache=not inner, **options)(function))
        except RuntimeError:  # no folder is writable, so every start compiles
            return cast(Function, numba.njit(**options)(function))

    return decorate


# Called from Python. Infinities and NaN keep their meaning in every kernel.
kernel = _compiler({"contract"}, inner=False)
# Called from kernels only, which saves compiling a wrapper.
step = _compiler({"contract"}, inner=True)
# Sums may be reordered, so that they vectorise. Terms that cancel belong in a `step`.
summing_kernel = _compiler({"contract", "reassoc", "nsz"}, inner=False)
summing_step = _compiler({"contract", "reassoc", "nsz"}, inner=True)
