"""Settings of the whole process, which suit the command but are not a library's to change."""

import gc
import os
import sys


def tune() -> None:
    """Together these save about a quarter of a year's run."""
    # pandas and numba load many objects that live for good; searching them finds no garbage.
    gc.set_threshold(100_000)
    # Our own threads fill the cores, and no matrix here is large enough to want more.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A thread that returns from compiled code would wait 5 ms for one that is busy in Python.
    sys.setswitchinterval(0.0003)
    # Once it has freed a block this large, glibc reuses smaller ones rather than map each anew.
    bytes(30 << 20)
