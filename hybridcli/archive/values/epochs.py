"""Times written as a count of days, seconds or finer since some epoch."""

import numpy as np
from numpy.typing import NDArray

from hybridcli.archive.values.ticks import DAY, MINUTE, NONE, SECOND, Stamps
from hybridcli.arrays import Ints

_COUNTS = (  # (least, most, microseconds per count, count at 1970). The ranges do not meet.
    (2.6e4, 1.1e5, DAY, 25569),  # a spreadsheet's days
    (3e8, 7e9, SECOND, 0),
    (3e11, 7e12, 1000, 0),
    (3e14, 7e15, 1, 0),
    (1.2e17, 1.8e17, 0.1, 116444736e9),  # Windows FILETIME
    (6.25e17, 6.6e17, 0.1, 621355968e9),  # .NET ticks
    (6.6e17, 7e18, 0.001, 0),
)


def read_counts(counts: NDArray[np.float64]) -> Stamps:
    """Days, seconds or finer since an epoch. All but a spreadsheet's days are in UTC."""
    clock, offset = np.full((2, len(counts)), NONE)
    for least, most, size, origin in _COUNTS:
        rows = (counts >= least) & (counts < most)
        if size == DAY:
            clock[rows] = read_days(counts[rows] - origin)
        else:  # A float this large has lost its last digits.
            clock[rows], offset[rows] = (
                np.round((counts[rows] - origin) * size, -1 if size < 1 else 0),
                0,
            )
    return Stamps(clock, offset if (offset == 0).any() else None)


def read_days(days: NDArray[np.float64]) -> Ints:
    """The roundest time that each rounded number of days can stand for."""
    places = next((n for n in range(3, 9) if np.allclose(days.round(n), days, 0, 1e-10)), 9)
    micros, precision = days * DAY, 0.51 * DAY / 10**places
    snapped = np.round(micros, -3)
    for step in (SECOND, MINUTE):
        rounded = np.round(micros / step) * step
        snapped = np.where(np.abs(rounded - micros) <= precision, rounded, snapped)
    return snapped.astype(np.int64)
