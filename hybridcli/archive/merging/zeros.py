"""Finds zeros that are more likely a historian's mark for a bad reading than an idle filter."""

import numpy as np

from hybridcli.arrays import Floats

_LONGEST = 3


def stray_zeros(values: Floats) -> int:
    """How often headloss is exactly 0 for a few readings, and then goes on as before."""
    live = np.flatnonzero(values)
    gaps = np.flatnonzero((np.diff(live) > 1) & (np.diff(live) <= _LONGEST + 1))
    if not len(gaps):
        return 0
    before, after = values[live[gaps]], values[live[gaps + 1]]
    running = before > 0.2 * np.percentile(values, 98)
    return int((running & (np.abs(after - before) < 0.15 * before)).sum())
