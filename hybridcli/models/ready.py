"""Starts numba, which takes a fifth of a second before the first kernel of any method runs."""

from hybridcli.models.jit import kernel


@kernel()
def start_numba() -> None:
    """Loading a kernel starts numba's runtime, so this one need do nothing."""
