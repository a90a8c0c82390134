"""Starts numba, which takes over half a second before the first kernel of any method runs."""

from hybridcli.models.jit import kernel


@kernel()
def start_numba() -> None:
    """Loading a kernel makes numba load all that it knows, so this one need do nothing."""
