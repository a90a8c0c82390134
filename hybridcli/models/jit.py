"""Compiles kernels on first use, with the GIL released and the result cached where possible."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[F], F]:
    """``numba.njit`` with this project's defaults.

    The cache does not notice edits to a kernel that is called from another file. So kernels
    that call each other share a file, or the caller closes over a ``checksum`` of the others.
    """

    def compile_lazily(function: F) -> F:
        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return cast(F, numba.njit(cache=True, **settings)(function))
        except RuntimeError:  # No writable cache folder: a read-only install with no home.
            return cast(F, numba.njit(**settings)(function))

    return compile_lazily


def inlined(function: F) -> F:
    """A part of a kernel, compiled into each caller and never called from Python."""
    settings = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(error_model="numpy", **settings)(function))
