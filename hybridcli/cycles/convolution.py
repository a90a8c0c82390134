"""The convolution filter that proposes edges. It is linear in the readings."""

import numpy as np

from hybridcli.arrays import Floats


def rising_edge(y: Floats, width: int) -> Floats:
    """The mean of ``width`` readings after each step, less that of as many before it.

    This is the convolution with ``[1, ..., 1, -1, ..., -1] / width``; the falling-edge filter is
    its negative. A narrow one finds edges, and a wide one tells a ramp from a level. There is a
    score for each of the n - 1 steps, and the series is held level beyond its ends.
    """
    padded = np.concatenate([np.full(width - 1, y[0]), y, np.full(width - 1, y[-1])])
    # Summing differences keeps the running total small, so one wild value costs no precision.
    total = np.concatenate([[0.0], np.cumsum(padded[width:] - padded[:-width])])
    return (total[width:] - total[:-width]) / width


def despike(y: Floats) -> Floats:
    """The running median of three, which removes lone readings and keeps edges sharp."""
    smooth = y.copy()
    before, here, after = y[:-2], y[1:-1], y[2:]
    smooth[1:-1] = np.maximum(np.minimum(before, here), np.minimum(np.maximum(before, here), after))
    return smooth
