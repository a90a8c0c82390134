"""How a sensor is logged: its spacing, its noise and its rounding."""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.cycles.filters import quantile, thin


def spacing(t: Floats) -> tuple[float, float]:
    """The base interval between readings, and the longest ordinary wait for one.

    A historian that logs on change waits a varying whole number of its scans. The scan is then
    the base interval, unless it is so fine that it says nothing about the readings.
    """
    waits = np.round(thin(np.diff(t)), 6)
    usual, scan = quantile(waits, 0.5), quantile(waits, 0.02)
    even = np.mean(np.abs(waits - usual) < 0.25 * usual)
    if even > 0.85:
        return usual, usual
    patience = min(quantile(waits, 0.95), 4 * usual)
    scans = waits / scan
    if even < 0.7 and usual < 8.5 * scan and np.mean(np.abs(scans - np.rint(scans)) < 0.1) > 0.9:
        return scan, patience
    return usual, patience


def noise(y: Floats, lag: int) -> float:
    """The standard deviation of the readings about their trend, rounding included.

    It comes from second differences ``lag`` readings apart, so that noise which is correlated
    over the width of an edge filter counts in full.
    """
    steps = np.abs(thin(np.diff(y)))
    steps = steps[steps > 0]
    if len(steps) < 2:
        return 0.0
    lag = max(1, min(lag, len(y) // 8))
    bends = thin(y[2 * lag :] - 2 * y[lag:-lag] + y[: -2 * lag])
    scatter = quantile(np.abs(bends), 0.7) / (1.036 * 6**0.5)
    return max(scatter, float(steps.min()) / 12**0.5)


def repeat(y: Floats) -> float:
    """The mean number of readings in a row that share a value."""
    return len(y) / (1 + int(np.count_nonzero(np.diff(y))))
