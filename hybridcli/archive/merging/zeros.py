"""Finds zeros that are more likely a historian's mark for a bad reading than an idle filter."""

import numpy as np

from hybridcli.arrays import Floats

_LONGEST = 3
_REGULAR = 0.15
"""Faults at random times vary by about 0.7 of the time between them, in this measure."""


def stray_zeros(values: Floats) -> int:
    """How often headloss is exactly 0 for a few readings, and then goes on as before."""
    live = np.flatnonzero(values)
    gaps = np.flatnonzero((np.diff(live) > 1) & (np.diff(live) <= _LONGEST + 1))
    if not len(gaps):
        return 0
    beats = np.diff(live[gaps])
    if len(beats) > 3 and np.median(np.abs(beats - np.median(beats))) < _REGULAR * np.median(beats):
        return 0  # Backwashes on a timer, of a filter whose headloss hardly climbs.
    before, after = values[live[gaps]], values[live[gaps + 1]]
    running = before > 0.2 * np.percentile(values, 98)
    return int((running & (np.abs(after - before) < 0.15 * before)).sum())
