"""Says so when a kernel has to be compiled, as on the first run after an install."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from numba.core import event

MESSAGE = "Compiling for this machine. This takes a moment, once for each method."
_UNSAID = [MESSAGE]  # Several stages compile, and once is enough.


class _FirstCompilation(event.Listener):
    """numba raises this event only when its cache does not have the kernel."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say

    def on_start(self, _: object) -> None:
        if _UNSAID:
            self._say(_UNSAID.pop())

    def on_end(self, _: object) -> None:
        """Nothing to add."""


def announce_compiling(say: Callable[[str], None]) -> AbstractContextManager[object]:
    return event.install_listener("numba:compile", _FirstCompilation(say))
