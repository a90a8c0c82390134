"""Spikes and dips too short to survive averaging, found among the readings themselves."""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.detection.points import Points

_STANDS_OUT = 5.0
_BELONGS = 2.5
_PER_NOISE_ESTIMATE = 150


def lift_short_lived(
    points: Points, quantum: float
) -> tuple[Points, list[tuple[int, int, float, float]]]:
    """The points without its short-lived excursions, and each one's start, stop, size and error.

    A running median follows a step but not an excursion of up to two points' worth of readings.
    Anything longer fills at least one point, so the fit sees its full size.
    """
    from scipy.ndimage import median_filter

    y, n = points.readings, len(points.readings)
    rise = np.median(np.diff(points.y) / np.diff(points.t))
    level = y - rise * points.times
    rest = level - median_filter(level, 4 * points.width + 1, mode="nearest")
    noise = np.maximum(_local_noise(rest), max(quantum / 2, 1e-6 * float(np.ptp(y)), 1e-300))
    side = np.sign(rest) * (np.abs(rest) > _BELONGS * noise)
    bounds = np.flatnonzero(np.diff(side, prepend=np.nan, append=np.nan))
    peaks = np.flatnonzero(np.abs(rest) > _STANDS_OUT * noise)
    calm, found = y.copy(), []
    for run in np.unique(np.searchsorted(bounds, peaks, "right")).tolist():
        start, stop = int(bounds[run - 1]), int(bounds[run])
        depth = np.abs(rest[start:stop])
        deep = start + np.flatnonzero(depth > depth.max() / 2)
        if start > 0 and stop < n:
            calm[start:stop] -= rest[start:stop]
            size = float(np.median(rest[deep]))
            found.append((int(deep[0]), int(deep[-1]) + 1, size, float(noise[start])))
    return points.with_readings(calm), found


def _local_noise(rest: Floats) -> Floats:
    """A robust standard deviation that follows the noise along the cycle."""
    blocks = max(len(rest) // _PER_NOISE_ESTIMATE, 1)
    length = len(rest) // blocks
    sizes = np.sort(np.abs(rest[: blocks * length]).reshape(blocks, length))
    # Many readings are their own median, so an upper quantile says more than the middle one.
    noise = sizes[:, int(0.85 * length)] / 1.44
    noise = np.maximum(noise, np.median(noise))
    return np.interp(np.arange(len(rest)), (np.arange(blocks) + 0.5) * length, noise)
