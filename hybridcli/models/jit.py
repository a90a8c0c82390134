"""Compiles kernels on first use, with the GIL released and the result cached where possible."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

F = TypeVar("F", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):
    """The cache only saves time, so nothing that is wrong with it may stop a run.

    A power cut can leave its files empty or cut short, and a disk can fill.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that it can compile, which takes a third of a second.
        # Code that is already compiled needs only its runtime.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()  # An empty index, to which the kernel is added once it is compiled.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # Saving reads the index too.
            super().save_overload(sig, data)


def kernel(**options: Any) -> Callable[[F], F]:
    """``numba.njit`` with this project's defaults.

    The cache does not notice edits to a kernel that is called from another file. So kernels
    that call each other share a file, or the caller closes over a ``checksum`` of the others.

    One that takes microseconds should have ``nogil=False``: getting the GIL back takes longer.
    """

    def compile_lazily(function: F) -> F:
        compiled = numba.njit(**{"nogil": True, "error_model": "numpy", **options})(function)
        with suppress(RuntimeError):  # No writable cache folder: a read-only install with no home.
            compiled._cache = _ForgivingCache(function)  # As cache=True does with numba's own.
        return cast(F, compiled)

    return compile_lazily


def inlined(function: F) -> F:
    """A part of a kernel, compiled into each caller and never called from Python."""
    settings = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(error_model="numpy", **settings)(function))
