"""Finds zeros that are more likely a historian's mark for a bad reading than an idle filter."""

import numpy as np

from hybridcli.arrays import Floats

_LONGEST = 3
_REGULAR = 0.15
"""Faults at random times vary by about 0.7 of the time between them, in this measure."""


def stray_zeros(values: Floats) -> int:
    """How often headloss is exactly 0 for a few readings, and then goes on as before."""
    live = np.flatnonzero(values != 0)
    steps = np.diff(live)
    gaps = np.flatnonzero((steps > 1) & (steps <= _LONGEST + 1))
    before, after = values[live[gaps]], values[live[gaps + 1]]
    resumed = np.abs(after - before) < 0.15 * before
    if not resumed.any():
        return 0
    high = np.partition(values, top := len(values) * 98 // 100)[top]
    running = before > 0.2 * high
    beats = np.diff(live[gaps[running]])
    if len(beats) > 3 and np.median(np.abs(beats - np.median(beats))) < _REGULAR * np.median(beats):
        return 0  # Backwashes on a timer, of a filter whose headloss hardly climbs.
    count = int((running & resumed).sum())
    return count if 2 * count >= running.sum() else 0  # Else such zeros are how a backwash reads.
