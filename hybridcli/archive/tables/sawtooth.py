"""Tells headloss by its shape, a slow rise and a sudden fall, where names do not settle it."""

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats


def is_sawtooth(values: Floats) -> bool:
    """``values`` are in order of time, with NaN for gaps."""
    values = values[np.isfinite(values)]
    if len(values) < 20 or len(np.unique(values)) < 8 or not len(falls(values)):
        return False
    steps = np.diff(values)
    rises = steps[steps > 0]
    if len(rises) and np.isclose(rises, np.median(rises), rtol=0.02).mean() > 0.9:
        return False  # A timer or a counter that is reset at each wash.
    for lag in (1, 4, 16, 64, 256):
        changes = values[lag:] - values[:-lag]
        moved = np.count_nonzero(changes)
        # Noise goes up half the time. The margin allows for chance in a short series.
        if moved >= 15 * lag and (changes > 0).sum() / moved > 0.62 + 0.5 * np.sqrt(lag / moved):
            return True
    return False


def falls(values: Floats) -> NDArray[np.intp]:
    """The rows at which a series loses much of its range within three readings."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 4:
        return known[:0]
    series = values[known]
    low, high = np.percentile(series, [2, 98])
    return known[3:][series[:-3] - series[3:] > 0.35 * (high - low)]


def fall_together(one: Floats, other: Floats) -> bool:
    """Whether two series are washed at the same moments, as two sensors on one filter are."""
    first, second = falls(one), falls(other)
    return len(one) == len(other) and np.isin(first, second).sum() > 0.6 * max(
        len(first), len(second)
    )
